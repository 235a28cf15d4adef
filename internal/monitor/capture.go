package monitor

import (
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	captureCycles = 12
	captureAfter  = 4 // of them come after the alarm
	// Cycles further than this from an alarm say nothing about it.
	captureReach = 5 * time.Minute
)

// recorder keeps a section's last cycles, to store the waveform around each alarm.
type recorder struct {
	section *section
	state   recorderState
}

type recorderState struct {
	Cycles  []keptCycle
	Pending []pendingCapture
}

type keptCycle struct {
	FromNs    int64
	OffsetsS  []float32 // from FromNs
	StressMPa []float32
}

type pendingCapture struct {
	Alarm  string
	TimeNs int64
	After  int // cycles since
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
			s.onStill = append(s.onStill, func(_, toNs int64) { r.store(func(p pendingCapture) bool { return p.TimeNs <= toNs }) })
			s.onPause = append(s.onPause, func() { r.store(func(pendingCapture) bool { return true }) })
			m.onRaise = append(m.onRaise, func(a record.Alarm) {
				// The first section stands in for the shaft and its components.
				own := a.Section == s.config.ID || i == 0 && sh.section(a.Section) == nil
				if own && a.Shaft == sh.config.ID && a.Bearing == "" && a.Kind != record.DataGap && len(r.state.Pending) < 64 {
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
	st.Cycles = append(st.Cycles, kept)
	for i, p := range st.Pending {
		if c.ToNs > p.TimeNs || p.TimeNs-c.ToNs > int64(captureReach) {
			st.Pending[i].After++
		}
	}
	r.store(func(p pendingCapture) bool { return p.After >= captureAfter })
}

// store emits the pending captures that are due.
func (r *recorder) store(due func(pendingCapture) bool) {
	s := r.section
	r.state.Pending = slices.DeleteFunc(r.state.Pending, func(p pendingCapture) bool {
		if !due(p) {
			return false
		}
		capture := record.Capture{Time: record.Time(p.TimeNs), Alarm: p.Alarm, Shaft: s.shaft.config.ID, Section: s.config.ID}
		for _, c := range r.state.Cycles {
			if offset := time.Duration(c.FromNs - p.TimeNs); offset.Abs() <= captureReach {
				for _, offsetS := range c.OffsetsS {
					capture.OffsetsS = append(capture.OffsetsS, float32(offset.Seconds())+offsetS)
				}
				capture.StressMPa = append(capture.StressMPa, c.StressMPa...)
			}
		}
		if len(capture.StressMPa) > 0 {
			s.shaft.monitor.emit(capture)
		}
		return true
	})
}
