package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	captureCycles = 12
	captureAfter  = 4 // of them come after the alarm
	// Cycles further than this from an alarm say nothing about it.
	captureReach = 5 * time.Minute
	// While an alarm's reading keeps rising, its worst cycles are stored no more often than this.
	worstEvery = time.Minute
)

// recorder keeps a section's last cycles, to store the waveform around each alarm.
type recorder struct {
	section *section
	state   recorderState
}

type recorderState struct {
	Cycles  []keptCycle
	Pending []pendingCapture
	Worst   [2]worstCapture // of the τ1 and the τ2 alarm
}

type keptCycle struct {
	FromNs    int64
	OffsetsS  []float32 // from FromNs
	StressMPa []float32
	Judged    record.CapturedCycle // its times are from FromNs; empty for a faulty cycle
}

type pendingCapture struct {
	Alarm  string
	TimeNs int64
	After  int // cycles since
}

// worstCapture follows the worst reading of a stress alarm, which may come long after its raising.
type worstCapture struct {
	Since     record.Time
	StressMPa float64
	Due       bool // the cycles around that reading have yet to be stored
	Around    pendingCapture
	Held      record.Capture // those cycles, as far as they have come
	StoredNs  int64          // the time of the last worst reading that was stored
}

func addCaptures(m *Monitor) error {
	if m.options.Offline {
		return nil // the recording is its own capture
	}
	for _, sh := range m.shafts {
		for i, s := range sh.sections {
			r := &recorder{section: s}
			buffer(m, s.name()+"/capture", &r.state)
			s.onCycle = append(s.onCycle, r.cycle)
			s.onStill = append(s.onStill, func(_, toNs int64) { r.flush(toNs) })
			s.onPause = append(s.onPause, func() { r.flush(math.MaxInt64) })
			m.onRaise = append(m.onRaise, func(a record.Alarm) {
				// The first section stands in for the shaft and its components.
				own := a.Section == s.config.ID || i == 0 && sh.section(a.Section) == nil
				if own && a.Shaft == sh.config.ID && a.Bearing == "" && a.Kind != record.DataGap && a.Kind != record.ZeroDrift && len(r.state.Pending) < 64 {
					r.state.Pending = append(r.state.Pending, pendingCapture{Alarm: a.ID(), TimeNs: int64(a.Since)})
				}
			})
		}
	}
	return nil
}

func (r *recorder) cycle(c *Cycle) {
	st := &r.state
	var kept keptCycle
	if len(st.Cycles) == captureCycles {
		kept = st.Cycles[0]
		st.Cycles = slices.Delete(st.Cycles, 0, 1)
	}
	kept = keptCycle{FromNs: c.FromNs, OffsetsS: kept.OffsetsS[:0], StressMPa: kept.StressMPa[:0]}
	for i, stressMPa := range c.Wave {
		kept.OffsetsS = append(kept.OffsetsS, float32(float64(c.TimesNs[i]-c.FromNs)/1e9))
		kept.StressMPa = append(kept.StressMPa, float32(stressMPa))
	}
	if c.Fault == "" {
		kept.Judged = record.CapturedCycle{
			ToS: float32(float64(c.ToNs-c.FromNs) / 1e9), RPM: c.RPM, AmplitudeMPa: c.Amplitude, Tau1MPa: c.Limit.Tau1MPa, Tau2MPa: c.Limit.Tau2MPa,
		}
		if name, limitMPa := c.Running.Limit(); name == torsion.Tau2 {
			kept.Judged.Tau2MPa = limitMPa // A transient may have one at a speed for which the rules give none.
		}
	}
	st.Cycles = append(st.Cycles, kept)
	for i := range st.Pending {
		st.Pending[i].count(c)
	}
	r.followWorst(&st.Worst[0], r.section.tau1, c)
	r.followWorst(&st.Worst[1], r.section.tau2, c)
	r.store(func(p pendingCapture) bool { return p.After >= captureAfter })
	for i, a := range []*alarmState{r.section.tau1, r.section.tau2} {
		w := &st.Worst[i]
		if w.Around.After >= captureAfter && (!a.Active || time.Duration(c.ToNs-w.StoredNs).Abs() > worstEvery) {
			r.storeWorst(w)
		}
	}
}

func (p *pendingCapture) count(c *Cycle) {
	if c.ToNs > p.TimeNs || p.TimeNs-c.ToNs > int64(captureReach) {
		p.After++
	}
}

// followWorst holds the cycles around the reading that an alarm reports.
func (r *recorder) followWorst(w *worstCapture, a *alarmState, c *Cycle) {
	if w.Since != a.Since {
		r.storeWorst(w)
		*w = worstCapture{Since: a.Since}
	}
	if a.Active && a.Value != nil && *a.Value != w.StressMPa {
		// A reading that is seen for the first time may date from before a restart, and then its cycles are gone.
		w.Due = w.StressMPa != 0 || *a.Value == c.Amplitude
		w.StressMPa, w.Around = *a.Value, pendingCapture{Alarm: a.ID(), TimeNs: c.ToNs}
	}
	if w.Due && w.Around.After < captureAfter {
		w.Around.count(c)
		w.Held = r.capture(w.Around)
	}
}

func (r *recorder) storeWorst(w *worstCapture) {
	if w.Due && len(w.Held.StressMPa) > 0 {
		w.Held.WorstSince, w.StoredNs = w.Since, w.Around.TimeNs
		r.section.shaft.monitor.emit(w.Held)
	}
	w.Due, w.Held = false, record.Capture{}
}

// flush stores what waits for cycles that will not come, because the shaft stands or its speed is lost.
func (r *recorder) flush(untilNs int64) {
	r.store(func(p pendingCapture) bool { return p.TimeNs <= untilNs })
	for i := range r.state.Worst {
		r.storeWorst(&r.state.Worst[i])
	}
}

// store emits the pending captures that are due.
func (r *recorder) store(due func(pendingCapture) bool) {
	r.state.Pending = slices.DeleteFunc(r.state.Pending, func(p pendingCapture) bool {
		if !due(p) {
			return false
		}
		if capture := r.capture(p); len(capture.StressMPa) > 0 {
			r.section.shaft.monitor.emit(capture)
		}
		for i := range r.state.Worst {
			if w := &r.state.Worst[i]; w.Around.Alarm == p.Alarm && int64(w.Since) == p.TimeNs {
				w.Due = false // This capture holds the worst reading so far.
			}
		}
		return true
	})
}

// capture returns the kept cycles that lie near a time.
func (r *recorder) capture(p pendingCapture) record.Capture {
	s := r.section
	capture := record.Capture{Time: record.Time(p.TimeNs), Alarm: p.Alarm, Shaft: s.shaft.config.ID, Section: s.config.ID}
	for _, c := range r.state.Cycles {
		offset := time.Duration(c.FromNs - p.TimeNs)
		if offset.Abs() > captureReach {
			continue
		}
		fromS := float32(offset.Seconds())
		for _, offsetS := range c.OffsetsS {
			capture.OffsetsS = append(capture.OffsetsS, fromS+offsetS)
		}
		capture.StressMPa = append(capture.StressMPa, c.StressMPa...)
		if judged := c.Judged; judged.ToS > 0 {
			judged.FromS, judged.ToS = fromS, fromS+judged.ToS
			capture.Cycles = append(capture.Cycles, judged)
		}
	}
	return capture
}
