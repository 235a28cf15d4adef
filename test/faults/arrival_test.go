package faults_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

const clocklessShip = rig.Patient + `
vessel: {id: aurora}
rules: iacs
shafts:
  - id: main
    rated_rpm: 700
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: rpm, topic: gateway, rate_hz: 4000, payload: {value_path: rpm, stamp: received}}
    sections:
      - id: line
        kind: intermediate
        feature: integral_flange
        outer_diameter_mm: 450
        material: {steel: carbon, tensile_mpa: 600}
        sensor: {unit: MPa, topic: gateway, rate_hz: 4000, payload: {value_path: stress, stamp: received}}
`

// clocklessBlock is the n-th tenth of a second at 600 rpm, with 20 MPa at about order 6.
func clocklessBlock(n int) []byte {
	block := map[string][]float64{}
	for i := range 400 {
		block["rpm"] = append(block["rpm"], 600)
		block["stress"] = append(block["stress"], 30+20*math.Sin(2*math.Pi*60.01*float64(400*n+i)/4000))
	}
	payload, _ := json.Marshal(block) // the numbers are finite
	return payload
}

func TestTheBacklogOfASignalStampedOnArrivalShowsAsAGap(t *testing.T) {
	t.Parallel()
	d := rig.New(t, clocklessShip+rig.Through(testenv.StartMosquitto(t))).Start()
	gateway := d.Dial()
	go func() {
		ticker := time.NewTicker(100 * time.Millisecond)
		defer ticker.Stop()
		for n := 0; gateway.Publish(t.Context(), "gateway", clocklessBlock(n)) == nil && t.Context().Err() == nil; n++ {
			<-ticker.C
		}
	}()
	now := func() record.Time { return record.Time(time.Now().UnixNano()) }
	d.AwaitTrend(now())
	d.Stop()
	stopped := now()
	time.Sleep(3 * time.Second)
	started := now()
	settled := started.Add(6 * time.Second) // docs/reliability.md promises nothing for the first seconds
	d.Start().AwaitTrend(settled)

	middle := stopped.Add(started.Sub(stopped) / 2)
	testenv.Eventually(t, "a gap over the stop", func() bool {
		return slices.ContainsFunc(rig.Stored[record.Quality](d, store.Query{Kind: record.KindQuality}), func(q record.Quality) bool {
			return q.Time < middle && q.Until > middle
		})
	})
	for _, trend := range rig.Stored[record.Trend](d, store.Query{Kind: record.KindTrend, From: settled}) {
		if math.Abs(trend.StressMPa-20) > 0.4 {
			t.Errorf("%.1f MPa at %v after the start", trend.StressMPa, trend.Time.Sub(started))
		}
	}
}
