package monitor

import (
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// These limits are the project's choice.
const (
	// A cycle whose judged waveform holds less than this share of its signal has its vibration
	// above the orders. Noise and gear mesh leave far more than that in a sound measurement.
	inBandRatio = 0.25
	// No blow or burst of interference lasts this long.
	aboveBandFor = 10 * time.Second
)

// bandCheck reports a severe vibration that the band limit takes out. A speed that reads too low,
// as in rad/s or from a wrong pulse count, moves the engine's orders there, and would pass any shaft.
type bandCheck struct {
	section *section
	above   time.Duration // for which the vibration has been above the orders
}

func addBandChecks(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if s.config.Sensor != nil && s.ratedTau1MPa() > 0 {
				b := &bandCheck{section: s}
				buffer(m, s.name()+"/band", &b.above)
				s.onCycle = append(s.onCycle, b.cycle)
			}
		}
	}
	return nil
}

func (b *bandCheck) cycle(c *Cycle) {
	if c.Fault != "" {
		return
	}
	if !(c.Broadband > b.section.ratedTau1MPa()) || (slices.Max(c.Wave)-slices.Min(c.Wave))/2 > inBandRatio*c.Broadband {
		b.above = 0
		return
	}
	if b.above += time.Duration(c.ToNs - c.FromNs); b.above >= aboveBandFor {
		b.section.shaft.pickup.input.faults.bad(resample.Fault{FromNs: c.FromNs, ToNs: c.ToNs, Cause: faultAboveOrders})
	}
}
