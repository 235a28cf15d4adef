package monitor_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// gensetYAML is a four-stroke rated 1,000 kW at 600 rpm, which is 15.915 kN·m. Its section
// reads in kN·m, and is far too thick for a stress alarm. A shaft's keys may be appended.
const gensetYAML = `
rules: rina
shafts:
  - id: set
    rated_rpm: 600
    rated_power_kw: 1000
    engine: {strokes: 4}
    speed: {kind: rpm, topic: speed}
    sections:
      - {id: torque, kind: intermediate, feature: integral_flange, outer_diameter_mm: 400,
         material: {tensile_mpa: 600}, sensor: {unit: kNm, topic: torque}}
`

// waveform gives a signal at a shaft angle in radians.
type waveform func(angle float64) float64

// cosines is a mean, followed by pairs of order and amplitude.
func cosines(mean float64, pairs ...float64) waveform {
	return func(angle float64) float64 {
		value := mean
		for pair := range slices.Chunk(pairs, 2) {
			value += pair[1] * math.Cos(pair[0]*angle)
		}
		return value
	}
}

type waveforms map[string]waveform // by topic

// testBed sends closed-form signals to a live monitor, in messages of 0.25 s.
type testBed struct {
	harness
	rateHz float64
	angle  float64
	ahead  time.Duration // of the gateway's clock
}

func newTestBed(t *testing.T, yaml string, options monitor.Options) *testBed {
	t.Helper()
	return &testBed{harness: newHarness(t, parseVessel(t, yaml), options), rateHz: 400}
}

// restarted carries on from a checkpoint, perhaps with another vessel file or flag.
func (b *testBed) restarted(yaml string, options monitor.Options) *testBed {
	b.t.Helper()
	b.drain()
	next := *b
	next.restartWith(parseVessel(b.t, yaml), options)
	return &next
}

// run holds a speed. The signals not named are silent.
func (b *testBed) run(seconds, rpm float64, signals waveforms) *testBed {
	b.t.Helper()
	const step = 250 * time.Millisecond
	for range int(seconds * 4) {
		start := time.Unix(epochS, 0).Add(b.now)
		b.advance(b.now + step)
		for _, topic := range b.Topics() {
			wave := signals[topic]
			if topic == "speed" {
				wave = cosines(rpm)
			}
			if wave == nil {
				continue
			}
			values := make([]float64, int(b.rateHz*step.Seconds()))
			for i := range values {
				values[i] = wave(b.angle + rpm*math.Pi/30*float64(i)/b.rateHz)
			}
			b.send(topic, start.Add(b.ahead), values)
		}
		b.angle += rpm * math.Pi / 30 * step.Seconds()
	}
	return b
}

func (b *testBed) send(topic string, start time.Time, values []float64) {
	b.t.Helper()
	must(b.t, b.offer(topic, ingest.AppendJSON(nil, ingest.Block{StartNs: start.UnixNano(), RateHz: b.rateHz, Values: values})))
}

// reading returns a quantity as the page would show it.
func (b *testBed) reading(component, quantity string) record.Reading {
	b.t.Helper()
	for _, r := range b.Live().Shafts[0].Readings {
		if r.Component == component && r.Quantity == quantity {
			return r
		}
	}
	b.t.Fatalf("no reading %s of %s", quantity, component)
	return record.Reading{}
}

// wantReading compares to 1 %; a want of NaN means none.
func (b *testBed) wantReading(component, quantity string, value, limit float64) record.Reading {
	b.t.Helper()
	r := b.reading(component, quantity)
	for name, c := range map[string]struct {
		got  *float64
		want float64
	}{"value": {r.Value, value}, "limit": {r.Limit, limit}} {
		if c.got == nil && !math.IsNaN(c.want) {
			b.t.Errorf("%s of %s has no %s, want %g", quantity, component, name, c.want)
		} else if c.got != nil && !(math.Abs(*c.got-c.want) <= 0.01*math.Abs(c.want)) {
			b.t.Errorf("%s of %s has the %s %g, want %g", quantity, component, name, *c.got, c.want)
		}
	}
	return r
}

// wantActive names every active alarm, and returns the first one named.
func (b *testBed) wantActive(ids ...string) (first record.Alarm) {
	b.t.Helper()
	var active []string
	for _, a := range b.Live().Alarms {
		if a.Active {
			active = append(active, a.ID())
		}
		if len(ids) > 0 && a.ID() == ids[0] {
			first = a
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(active)), slices.Sorted(slices.Values(ids))) {
		b.t.Fatalf("after %v the active alarms are %v, want %v", b.now, active, ids)
	}
	return first
}

// timesRaised counts how often an alarm has sounded.
func (b *testBed) timesRaised(id string) (n int) {
	for _, a := range all[record.Alarm](b) {
		if a.ID() == id && a.Event == record.Raised {
			n++
		}
	}
	return n
}
