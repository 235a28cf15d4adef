package sim

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFaultsSpoilTheirSpanAndNothingElse(t *testing.T) {
	o := Options{Programme: From(53).Hold(30), RateHz: 500}
	clean := signals(t, Vessel(), o, time.Second)
	for kind, check := range map[FaultKind]func(got, was []float64, changed int) bool{
		Spikes:  func(got, _ []float64, changed int) bool { return changed >= 6 && changed <= 20 },
		Dropout: func(got, _ []float64, changed int) bool { return changed == len(got) && math.IsNaN(got[0]) },
		Flat:    func(got, _ []float64, _ int) bool { return slices.Min(got) == slices.Max(got) },
		Clipping: func(got, was []float64, _ int) bool {
			return math.Abs((slices.Max(got)-slices.Min(got))/(slices.Max(was)-slices.Min(was))-0.6) < 0.02
		},
	} {
		o.Faults = []Fault{{Kind: kind, Span: Span{10, 20}}}
		spoiled := signals(t, Vessel(), o, time.Second)
		got, was, changed := spoiled["intermediate"].Values, clean["intermediate"].Values, 0
		for i := range got {
			if got[i] != was[i] {
				changed++
			}
		}
		if !slices.Equal(got[:5000], was[:5000]) || !slices.Equal(got[10000:], was[10000:]) || !slices.Equal(spoiled["speed"].TimesNs, clean["speed"].TimesNs) {
			t.Errorf("%s reaches outside its span or its signal", kind)
		}
		if !check(got[5000:10000], was[5000:10000], changed) {
			t.Errorf("%s does not look like itself; %d samples changed", kind, changed)
		}
	}
	for kind, sign := range map[FaultKind]int{LostPulses: -1, DoubledPulses: 1} {
		o.Faults = []Fault{{Kind: kind, Span: Span{0, 30}}}
		if n := sign * (signals(t, Vessel(), o, time.Second)["speed"].Len() - clean["speed"].Len()); n < 9 || n > 20 {
			t.Errorf("%d %s in 26 revolutions, want about 13", n, kind)
		}
	}
}

func TestWheelsHaveTheirJointsAndGaps(t *testing.T) {
	for name, c := range map[string]struct {
		keys            string
		wheel           Wheel
		pulses          int
		longestInterval float64 // in pitches
	}{
		"joint":   {"", Wheel{Joint: 1.4}, 60, 1.4},
		"missing": {", missing_teeth: [30, 31]", Wheel{}, 58, 3},
	} {
		v := vesselWith(t, "pulses_per_rev: 60", "pulses_per_rev: 60"+c.keys)
		edges := signals(t, v, Options{Programme: From(60).Hold(3), Orders: []float64{99}, Wheel: c.wheel}, time.Second)["speed"].TimesNs
		var intervals []float64
		for i := range c.pulses {
			intervals = append(intervals, float64(edges[i+1]-edges[i]))
		}
		near(t, name+": a revolution", float64(edges[c.pulses]-edges[0]), 1e9, 1e-8)
		near(t, name+": the longest interval", slices.Max(intervals)/slices.Min(intervals), c.longestInterval, 1e-6)
	}
}

func TestSilenceSendsNoMessage(t *testing.T) {
	ship, err := New(Vessel(), Options{Programme: From(50).Hold(10), Faults: []Fault{{Kind: Silence, Signal: "speed", Span: Span{2, 5}}}})
	if err != nil {
		t.Fatal(err)
	}
	sent := map[string]int{}
	for !ship.Done() {
		for _, m := range ship.Messages(time.Second) {
			sent[m.Topic]++
		}
	}
	if sent["demo/main/speed"] != 7 || sent["demo/main/intermediate"] != 10 {
		t.Errorf("sent %v, want 7 of speed and 10 of stress", sent)
	}
}

func TestImpossibleRunsAreRefused(t *testing.T) {
	hold := From(50).Hold(1)
	for want, o := range map[string]Options{
		"needs a speed":      {},
		"duration above 0":   {Programme: hold.Hold(0)},
		"top speed":          {Programme: From(1e9).Hold(1)},
		"damping ratio is 2": {Programme: hold, Damping: 2},
		"rate in Hz is NaN":  {Programme: hold, RateHz: math.NaN()},
		"no fault \"rust\"":  {Programme: hold, Faults: []Fault{{Kind: "rust"}}},
		"no signal \"aft\"":  {Programme: hold, Faults: []Fault{{Kind: Flat, Signal: "aft"}}},
		"fault clipping":     {Programme: hold, Faults: []Fault{{Kind: Clipping, Signal: "speed"}}},
	} {
		if _, err := New(Vessel(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
