package monitor_test

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

func (v *voyage) sixthOrder() []record.Resonance {
	return slices.DeleteFunc(all[record.Resonance](v), func(r record.Resonance) bool { return r.Order != 6 })
}

func TestPassageGivesFrequencyAndDamping(t *testing.T) {
	for _, seconds := range []float64{12, 16, 20, 27, 40, 60, 300} { // for 30 rpm, a third of it barred
		v := newVoyage(t, sim.VesselYAML)
		programme := sim.From(40).Hold(10).Ramp(70, seconds).Hold(45).Ramp(40, seconds).Hold(10)
		v.sail(v.vessel, sim.Options{Programme: programme, CriticalRPM: 53, Damping: 0.03, NoiseMPa: 1}, func(second int) {
			if second == int(seconds)+54 && len(v.sixthOrder()) != 1 {
				t.Errorf("%g s: the first passage is not told while the speed is held", seconds)
			}
		})
		for _, r := range all[record.Resonance](v) {
			if math.Abs(r.FrequencyHz/5.3-1) > 0.02 {
				t.Errorf("%g s: %+v is no resonance of this line", seconds, r)
			}
		}
		found := v.sixthOrder()
		if len(found) != 2 || found[0].Direction != "up" || found[1].Direction != "down" {
			t.Fatalf("%g s: resonances %+v, want one each way", seconds, found)
		}
		for _, r := range found {
			t.Logf("%g s %s: %.3f Hz, damping %.4f", seconds, r.Direction, r.FrequencyHz, r.DampingRatio)
			if math.Abs(r.FrequencyHz/5.3-1) > 0.005 || math.Abs(r.DampingRatio/0.03-1) > 0.15 {
				t.Errorf("%g s %s: %.3f Hz and damping %.4f, want 5.3 and 0.03", seconds, r.Direction, r.FrequencyHz, r.DampingRatio)
			}
		}
	}
}

func TestFailingCouplingShowsInTheTrend(t *testing.T) {
	v := newVoyage(t, sim.VesselYAML)
	there := sim.From(36).Ramp(70, 50).Ramp(36, 50)
	for range 4 {
		v.sail(v.vessel, sim.Options{Programme: there, CriticalRPM: 53, Damping: 0.04}, nil).restart()
	}
	if len(v.alarms(record.ResonanceShift)) > 0 {
		t.Fatal("an alarm on a sound line")
	}
	v.sail(v.vessel, sim.Options{Programme: there, CriticalRPM: 0.92 * 53, Damping: 0.02}, nil)
	found := v.sixthOrder()
	if len(found) != 10 || found[4].FrequencyChangePercent != nil {
		t.Fatalf("resonances %+v, want ten, the first five with no change", found)
	}
	if hz, damping := *found[9].FrequencyChangePercent, *found[9].DampingChangePercent; math.Abs(hz+8) > 0.5 || math.Abs(damping+50) > 8 {
		t.Errorf("frequency changed by %.1f %% and damping by %.0f %%, want -8 and -50", hz, damping)
	}
	if len(v.alarms(record.ResonanceShift)) != 1 {
		t.Error("no alarm")
	}
}
