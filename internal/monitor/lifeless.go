package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const faultOnlyNoise = "only_noise"

// These limits are the project's choice.
const (
	// The signal must be noise alone for this long, and for this many spectra in a row.
	lifelessFor     = 10 * time.Second
	lifelessWindows = 3
	// A gauge is alive if its mean or its vibration reaches this share of τ1.
	lifelessShare = 0.1
	// Slower than this share of the rated speed, the propeller may be turning a stopped engine.
	lifelessSpeedRatio = 0.25
	// Among at least noiseOrders orders of noise, the largest stays under noiseRatio times the
	// median. The amplitudes follow Rayleigh's distribution, so one in 2^25 goes past it.
	noiseOrders = 8
	noiseRatio  = 5
)

// lifeCheck finds a gauge on a running engine's shaft that gives nothing but noise, as one does
// that has come off or lost its telemetry.
type lifeCheck struct {
	section *section
	state   lifelessState
}

type lifelessState struct {
	Windows int   // in a row
	FromNs  int64 // of the part not yet reported
	Dead    bool
}

func addLifeless(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if sh.config.Engine != nil && s.config.Sensor != nil {
				l := &lifeCheck{section: s}
				buffer(m, s.name()+"/lifeless", &l.state)
				s.onWindow, s.onCycle = append(s.onWindow, l.window), append(s.onCycle, l.cycle)
				s.onEnd = append(s.onEnd, func() { l.state = lifelessState{} })
				s.dead = func() bool { return l.state.Dead }
			}
		}
	}
	return nil
}

func (l *lifeCheck) window(w *Window) {
	s, st := l.section, &l.state
	if w.RPM < lifelessSpeedRatio*s.shaft.config.RatedRPM || !onlyNoise(w) {
		*st = lifelessState{}
		return
	}
	if st.Windows++; st.Windows == 1 {
		st.FromNs = w.FromNs
	}
	st.Dead = st.Dead || st.Windows >= lifelessWindows && time.Duration(w.ToNs-st.FromNs) >= lifelessFor
}

// cycle reports the fault. It does so for each cycle, since the alarm would clear between two long windows.
func (l *lifeCheck) cycle(c *Cycle) {
	s, st := l.section, &l.state
	if c.Fault != "" || stressed(c.Amplitude, c.Mean, c.Limit.Tau1MPa) {
		*st = lifelessState{}
	}
	if !st.Dead {
		return
	}
	fault := resample.Fault{FromNs: st.FromNs, ToNs: c.ToNs, Cause: faultOnlyNoise}
	// Behind a gear, an open clutch looks the same. That must not sound at every departure.
	if st.FromNs = c.ToNs; s.config.SpeedRatio == 1 {
		s.probe.input.faults.bad(fault)
	} else {
		s.probe.input.faults.note(fault)
	}
}

func stressed(amplitudeMPa, meanMPa, tau1MPa float64) bool {
	return max(amplitudeMPa, math.Abs(meanMPa)) > lifelessShare*tau1MPa
}

func onlyNoise(w *Window) bool {
	if len(w.Orders) < noiseOrders || stressed(w.StressMPa, w.MeanStressMPa, w.Limit.Tau1MPa) {
		return false
	}
	sizes := make([]float64, len(w.Orders))
	for i, o := range w.Orders {
		sizes[i] = o.StressMPa
	}
	slices.Sort(sizes)
	return sizes[len(sizes)-1] < noiseRatio*sizes[len(sizes)/2]
}
