package monitor

import (
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// These limits are the project's choice.
const (
	// A shaft that vibrates with more than this share of τ1 at the rated speed for restlessFor is
	// turning. A real stop leaves no excitation, so nothing can keep such a vibration up.
	restlessRatio = 0.2
	restlessFor   = 10 * time.Second
	// After a sudden stop, a vibration that keeps its size for suddenFor is proof enough. The
	// ringing after a real stop dies away by more than sustainedRatio in a second.
	suddenFor      = 1500 * time.Millisecond
	sustainedRatio = 0.2
)

// standstillCheck finds a dead pick-up: the speed signal shows a stopped shaft, but a section
// goes on vibrating.
type standstillCheck struct {
	section *section
	state   standstillState
}

type standstillState struct {
	RPM, StressMPa float64       // of the last good cycle; RPM is 0 once the shaft has been seen at rest
	Restless       time.Duration // for which the stopped shaft has vibrated
	Sustained      time.Duration // the last part of that, at about StillMPa
	StillMPa       float64
}

func addStandstillChecks(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			c := &standstillCheck{section: s}
			buffer(m, s.name()+"/standstill", &c.state)
			s.onCycle, s.seemsTurning = append(s.onCycle, c.cycle), c.vibrates
		}
	}
	return nil
}

func (c *standstillCheck) cycle(cycle *Cycle) {
	if c.state.Restless = 0; cycle.Fault == "" {
		c.state.RPM, c.state.StressMPa = cycle.RPM, cycle.Amplitude
	}
}

// vibrates takes the section's amplitude over a span in which the shaft is said to stand. It tells
// whether the shaft may well be turning.
func (c *standstillCheck) vibrates(fromNs, toNs int64, amplitudeMPa float64) bool {
	s, st := c.section, &c.state
	// A shaft cannot stop within one cycle. If the speed drops to zero while the vibration
	// continues, the pick-up has failed.
	sudden := st.RPM >= slowRatio*s.shaft.config.RatedRPM && amplitudeMPa > max(st.StressMPa/2, spikeFloorRatio*s.ratedTau1MPa())
	if restless := sudden || amplitudeMPa > restlessRatio*s.ratedTau1MPa(); !restless {
		if st.Restless = 0; amplitudeMPa >= 0 && toNs > fromNs {
			st.RPM = 0
		}
		return false
	}
	span := time.Duration(toNs - fromNs)
	if st.Sustained += span; math.Abs(amplitudeMPa-st.StillMPa) > sustainedRatio*st.StillMPa || st.Restless == 0 {
		st.Sustained = min(span, time.Second) // One reading, however long, cannot show that it lasts.
	}
	st.Restless, st.StillMPa = st.Restless+span, amplitudeMPa
	if st.Restless >= restlessFor || sudden && st.Sustained >= suddenFor {
		s.shaft.pickup.input.faults.bad(resample.Fault{FromNs: fromNs, ToNs: toNs, Cause: faultStandstill})
	}
	return true
}
