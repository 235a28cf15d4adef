// Package faults_test kills the real program and its broker, and spoils its input and its store.
package faults_test

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// voyage passes the barred range, dwells in it, and has faulty sensors, so that alarms come and go.
func voyage(laps int) sim.Options {
	o := sim.Options{Programme: sim.From(40).Hold(10), Seed: 9, NoiseMPa: 0.2}
	for range laps {
		start := o.Programme.Seconds()
		o.Programme = o.Programme.Ramp(70, 20).Hold(10).Ramp(53, 10).Hold(40).Ramp(40, 10).Hold(30)
		o.Faults = append(o.Faults,
			sim.Fault{Kind: sim.Spikes, Span: sim.Span{FromS: start + 22, ToS: start + 25}},
			sim.Fault{Kind: sim.LostPulses, Span: sim.Span{FromS: start + 26, ToS: start + 29}},
			sim.Fault{Kind: sim.Flat, Span: sim.Span{FromS: start + 92, ToS: start + 100}})
	}
	return o
}

// outcome is all that a run leaves behind.
type outcome struct {
	points  map[string][]testenv.Row
	records map[record.Kind][]json.RawMessage // InfluxDB would hide a result that was counted twice
	totals  *record.Fatigue
}

func totals(d *rig.Daemon) *record.Fatigue { return d.Live().Shafts[0].Sections[0].Fatigue }

func finish(d *rig.Daemon, x *testenv.Influx, database string, o sim.Options, messages []sim.Message) outcome {
	d.AwaitRaw(messages)
	d.AwaitTrend(rig.At(o.Programme.Seconds() - 12))
	d.AwaitSent()
	d.Stop()
	out := outcome{points: rig.Points(x, database), records: map[record.Kind][]json.RawMessage{}}
	for _, kind := range []record.Kind{record.KindTrend, record.KindPassage, record.KindFatigue, record.KindAlarm, record.KindCapture} {
		out.records[kind] = rig.Stored[json.RawMessage](d, store.Query{Kind: kind})
	}
	out.totals = totals(d.Start())
	return out
}

func (got outcome) mustEqual(t *testing.T, want outcome) {
	t.Helper()
	rig.SamePoints(t, got.points, want.points)
	for kind, records := range want.records {
		if len(records) == 0 || !reflect.DeepEqual(got.records[kind], records) {
			t.Errorf("the store has %d %s records, and they are not the %d of an undisturbed run", len(got.records[kind]), kind, len(records))
		}
	}
	if want.totals == nil || !reflect.DeepEqual(got.totals, want.totals) {
		t.Errorf("lifetime totals:\n got %+v\nwant %+v", got.totals, want.totals)
	}
}

func undisturbed(t *testing.T, x *testenv.Influx, o sim.Options, messages []sim.Message) outcome {
	d := rig.New(t, sim.VesselYAML+rig.Patient+rig.Through(testenv.StartMosquitto(t))+rig.Into(x.URL, "calm")).Start()
	d.Publish(messages...)
	return finish(d, x, "calm", o, messages)
}

func TestKillsLoseNothingAndCountNothingTwice(t *testing.T) {
	for name, broker := range rig.Brokers() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kills, o := rig.Soak(4, 100), voyage(rig.Soak(1, 25))
			messages := rig.Simulate(t, sim.Vessel(), o)
			x := testenv.StartInflux(t, "calm", "rough")
			want := undisturbed(t, x, o, messages)

			d := rig.New(t, sim.VesselYAML+rig.Patient+broker(t)+rig.Into(x.URL, "rough")).Start()
			gateway, random := d.Dial(), rand.New(rand.NewPCG(1, 2))
			for i := range kills {
				before, sent := d.Health().Messages, make(chan error, 1)
				part := messages[i*len(messages)/kills : (i+1)*len(messages)/kills]
				go func() { sent <- rig.Send(t.Context(), gateway, part, time.Millisecond) }()
				d.Await("the load", func(h record.Health) bool { return h.Messages > before })
				time.Sleep(time.Duration(random.Int64N(int64(len(part)) * int64(time.Millisecond))))
				d.Kill()
				if i%4 == 2 { // and again, during the recovery
					d.Launch()
					time.Sleep(time.Duration(random.Int64N(int64(150 * time.Millisecond))))
					d.Kill()
				}
				d.Start()
				if err := <-sent; err != nil {
					t.Fatal(err)
				}
			}
			finish(d, x, "rough", o, messages).mustEqual(t, want)
			t.Logf("%d messages, %d torsion points and %d alarm points", len(messages), len(want.points["torsion"]), len(want.points["alarm"]))
		})
	}
}
