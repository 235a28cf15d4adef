package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	faultOnlyNoise = "only_noise"

	lifelessFor     = 10 * time.Second
	lifelessWindows = 3
	lifelessShare   = 0.1 // of τ1, which neither its mean nor its vibration reaches
	// Slower than this share of the rated speed, the propeller may be turning a stopped engine.
	lifelessSpeedRatio = 0.25
)

// lifelessState follows a gauge on a running engine's shaft that gives nothing but noise, as one
// does that has come off or lost its telemetry.
type lifelessState struct {
	Windows int   // in a row
	FromNs  int64 // of the part not yet reported
	Dead    bool
}

func addLifeless(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if sh.config.Engine != nil && s.config.Sensor != nil {
				s.onWindow, s.onCycle = append(s.onWindow, s.lookForLife), append(s.onCycle, s.reportLifeless)
				s.onEnd = append(s.onEnd, func() { s.state.Lifeless = lifelessState{} })
			}
		}
	}
	return nil
}

func (s *section) lookForLife(w *Window) {
	st := &s.state.Lifeless
	if w.RPM < lifelessSpeedRatio*s.shaft.config.RatedRPM || !onlyNoise(w) {
		*st = lifelessState{}
		return
	}
	if st.Windows++; st.Windows == 1 {
		st.FromNs = w.FromNs
	}
	st.Dead = st.Dead || st.Windows >= lifelessWindows && time.Duration(w.ToNs-st.FromNs) >= lifelessFor
}

// reportLifeless runs for each cycle, since the alarm would clear between two long windows.
func (s *section) reportLifeless(c *Cycle) {
	st := &s.state.Lifeless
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
	if len(w.Orders) < 8 || stressed(w.StressMPa, w.MeanStressMPa, w.Limit.Tau1MPa) {
		return false
	}
	sizes := make([]float64, len(w.Orders))
	for i, o := range w.Orders {
		sizes[i] = o.StressMPa
	}
	slices.Sort(sizes)
	return sizes[len(sizes)-1] < 5*sizes[len(sizes)/2]
}
