package monitor_test

import (
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// voyage runs simulated ships through one monitor, and keeps what comes out.
type voyage struct {
	harness
	// stress is each section's amplitude by the start of the cycle, and faults its other cycles.
	stress map[string]map[int64]float64
	faults map[string]map[string]int
}

func newVoyage(t *testing.T, text string) *voyage {
	t.Helper()
	v := &voyage{stress: map[string]map[int64]float64{}, faults: map[string]map[string]int{}}
	v.harness = newHarness(t, parseVessel(t, text), monitor.Options{Offline: true, OnCycle: func(c *monitor.Cycle) {
		if v.stress[c.Section] == nil {
			v.stress[c.Section], v.faults[c.Section] = map[int64]float64{}, map[string]int{}
		}
		if v.faults[c.Section][c.Fault]++; c.Fault == "" {
			v.stress[c.Section][c.FromNs] = c.Amplitude
		}
	}})
	return v
}

// resume is a restart that must keep the work in progress.
func (v *voyage) resume() {
	v.t.Helper()
	if !v.restart() {
		v.t.Fatalf("the work in progress was dropped")
	}
}

// sail feeds the monitor those signals of a ship that it has a use for, and calls each after every second.
func (v *voyage) sail(ship *config.Vessel, o sim.Options, each func(second int)) *voyage {
	v.t.Helper()
	o.RateHz = 400
	s, err := sim.New(ship, o)
	must(v.t, err)
	for second := 1; !s.Done(); second++ {
		for _, out := range s.Next(time.Second) {
			if i := slices.IndexFunc(v.Inputs(), func(in monitor.Input) bool { return in.ID == out.ID }); i >= 0 {
				v.Push(i, out.Block)
			}
		}
		if each != nil {
			each(second)
		}
	}
	v.finish()
	return v
}
