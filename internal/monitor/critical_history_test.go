package monitor

import (
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestOnlyARepeatedShiftOfARealCriticalCounts(t *testing.T) {
	peaks := func(mpa float64, hz ...float64) (out []record.Resonance) {
		for _, f := range hz {
			out = append(out, record.Resonance{FrequencyHz: f, StressMPa: mpa, DampingRatio: 0.03})
		}
		return out
	}
	sound := peaks(60, 5.3, 5.31, 5.29, 5.3, 5.32, 5.3)
	for name, c := range map[string]struct {
		passages []record.Resonance
		moved    bool
	}{
		"a failed coupling":        {slices.Concat(sound, peaks(45, 4.8, 4.82)), true},
		"weak humps in a sea":      {slices.Concat(sound, peaks(11, 6.5, 6.5, 6.5)), false},
		"scattered humps":          {slices.Concat(sound, peaks(30, 6.5, 4.4, 6.1)), false},
		"a sea before the first":   {slices.Concat(peaks(11, 6.5, 6.5, 6.5, 6.5), sound), false},
		"a scattered start":        {slices.Concat(peaks(30, 6.5, 6.1, 4.4, 6.9, 5.8), sound), false},
		"and then a failed damper": {slices.Concat(peaks(30, 6.5, 6.1, 4.4, 6.9, 5.8), sound, peaks(90, 5.8, 5.8)), true},
	} {
		var h resonanceHistory
		ever := false
		for _, r := range c.passages {
			h.add(&r)
			_, _, moved := h.shift(false)
			ever = ever || moved
		}
		if ever != c.moved {
			t.Errorf("%s: moved %v, want %v", name, ever, c.moved)
		}
	}
}
