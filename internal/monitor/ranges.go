package monitor

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/feature/barred"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// ringCycles after a visit still belong to it: a fast passage peaks past the range's edge.
const ringCycles = 2

// rangeWatch follows a shaft through its barred ranges.
type rangeWatch struct {
	shaft  *shaft
	ranges []barred.Range
	dwell  *alarmState
	state  rangeState
}

type rangeState struct {
	Trackers []barred.Tracker
	Visits   []visit // open, or waiting for the sections
}

// visit is a stay in a range, with what the sections saw of it.
type visit struct {
	barred.Visit
	Range   int
	UntilNs int64 // the end of the last cycle that belongs to it; MaxInt64 while it is open
	Overdue bool
	Speeds  barred.Speeds

	Judged     bool
	PeakMPa    float64
	Section    string
	Incomplete bool
}

// holds tells whether a cycle belongs to the visit.
func (v *visit) holds(c *resample.Cycle) bool { return c.ToNs > v.EnterNs && c.MidNs() <= v.UntilNs }

func (w *rangeWatch) open(sh *shaft) {
	w.shaft = sh
	for _, r := range sh.config.BarredRanges {
		w.ranges = append(w.ranges, barred.Range{SpeedRange: torsion.SpeedRange{FromRPM: r.FromRPM, ToRPM: r.ToRPM}, MaxDwell: r.MaxDwell})
	}
	w.state.Trackers = make([]barred.Tracker, len(w.ranges))
	w.dwell = sh.monitor.newAlarm(record.AlarmKey{Kind: record.BarredRangeDwell, Shaft: sh.config.ID})
	buffer(sh.monitor, sh.config.ID+"/ranges", &w.state)
}

func (w *rangeWatch) observe(timeNs int64, s speedSample) {
	condition, overdue := w.shaft.conditionAt(timeNs), false
	for i, r := range w.ranges {
		tracker := &w.state.Trackers[i]
		if !w.shaft.config.BarredRanges[i].AppliesIn(condition) {
			w.closeRange(i)
			continue
		}
		if ended, ok := tracker.Observe(r, timeNs, s.RPM); ok {
			w.end(i, ended, s.ToNs+ringCycles*(s.ToNs-s.FromNs))
		}
		if !tracker.Open {
			continue
		}
		v := w.current(i, tracker.Visit)
		// A reload or a loss of the speed hides when the stay began. That is no reason to clear its alarm.
		v.Overdue = v.Overdue || w.dwell.Active && v.From == barred.Inside
		v.Speeds.Add(r, s.RPM, time.Duration(s.ToNs-s.FromNs))
		if dwell, inside := tracker.Dwell(); inside && dwell > r.MaxDwell {
			v.Overdue = true
			w.dwell.raise(timeNs, record.Cause{
				Severity: record.Major, Value: new(dwell.Seconds()), Limit: new(r.MaxDwell.Seconds()), Unit: "s",
				Message: fmt.Sprintf("The shaft has run for %.0f s in the barred range %.4g to %.4g rpm, mostly at %.1f rpm. The limit is %.4g s.",
					dwell.Seconds(), r.FromRPM, r.ToRPM, v.Speeds.UsualRPM(), r.MaxDwell.Seconds()),
				Action: fmt.Sprintf("Bring the speed below %.4g or above %.4g rpm.", r.FromRPM, r.ToRPM),
				Clause: "max_dwell in the vessel file",
			})
		}
		overdue = overdue || v.Overdue
	}
	if !overdue {
		w.dwell.clear(timeNs)
	}
}

// current returns a range's open visit, brought up to date.
func (w *rangeWatch) current(index int, latest barred.Visit) *visit {
	st := &w.state
	i := slices.IndexFunc(st.Visits, func(v visit) bool { return v.Range == index && v.UntilNs == math.MaxInt64 })
	if i < 0 {
		i, st.Visits = len(st.Visits), append(st.Visits, visit{Range: index, UntilNs: math.MaxInt64})
	}
	st.Visits[i].Visit = latest
	return &st.Visits[i]
}

func (w *rangeWatch) end(index int, ended barred.Visit, untilNs int64) {
	w.current(index, ended).UntilNs = untilNs
}

func (w *rangeWatch) closeRange(index int) {
	tracker := &w.state.Trackers[index]
	if ended, ok := tracker.Close(); ok {
		w.end(index, ended, w.shaft.state.MarkNs)
	}
	tracker.Lose()
}

// close ends every visit, at the end of a recording or of a clock.
func (w *rangeWatch) close() {
	for i := range w.ranges {
		w.closeRange(i)
	}
}

func (w *rangeWatch) lose() {
	for i := range w.ranges {
		w.state.Trackers[i].Lose()
	}
}

// note credits a section's cycle to the visits that it belongs to, and returns when the last of
// them began. The speed is always known a cycle further than a section has been judged.
func (w *rangeWatch) note(section string, c *resample.Cycle) (enterNs int64, inVisit bool) {
	for i := range w.state.Visits {
		v := &w.state.Visits[i]
		if !v.holds(c) {
			continue
		}
		enterNs, inVisit = v.EnterNs, true
		if c.Fault != "" {
			v.Incomplete = v.Incomplete || c.Fault != resample.FaultEdge || v.To == barred.Inside || c.FromNs < v.ExitNs
		} else if !v.Judged || c.Amplitude > v.PeakMPa || c.Amplitude == v.PeakMPa && section < v.Section {
			v.Judged, v.PeakMPa, v.Section = true, c.Amplitude, section
		}
	}
	return enterNs, inVisit
}

// settle emits the visits that are over, once the sections have judged them or if they never will.
func (w *rangeWatch) settle(now bool) {
	for i := 0; i < len(w.state.Visits); i++ {
		v := w.state.Visits[i]
		behind := func(timeNs int64) bool {
			return slices.ContainsFunc(w.shaft.probes, func(p *probe) bool { return p.channel.State.DoneNs < timeNs }) ||
				slices.ContainsFunc(w.shaft.sections, func(s *section) bool { return s.owes(timeNs) })
		}
		if v.UntilNs == math.MaxInt64 || !now && behind(v.UntilNs) {
			continue
		}
		v.Incomplete = v.Incomplete || behind(v.ExitNs)
		w.state.Visits = slices.Delete(w.state.Visits, i, i+1)
		i--
		passage := w.passage(v)
		for _, hook := range w.shaft.onVisit {
			hook(v.EnterNs, passage)
		}
		if passage != nil {
			w.shaft.monitor.emit(*passage)
		}
	}
}

func (w *rangeWatch) passage(v visit) *record.Passage {
	if !v.Passed() || w.shaft.pickup.input.sequencer.Retraces(v.EnterNs) {
		return nil
	}
	r := w.ranges[v.Range]
	passage := &record.Passage{
		Time: record.Time(v.EnterNs), Shaft: w.shaft.config.ID, Direction: "up", FromRPM: r.FromRPM, ToRPM: r.ToRPM,
		DurationS: float64(v.ExitNs-v.EnterNs) / 1e9, Section: v.Section, Incomplete: v.Incomplete || v.Interrupted,
	}
	if v.To == barred.Under {
		passage.Direction = "down"
	}
	if v.Judged {
		passage.PeakStressMPa = &v.PeakMPa
	}
	return passage
}

func (w *rangeWatch) live() []record.LiveRange {
	ranges := []record.LiveRange{}
	for i, r := range w.ranges {
		if !w.shaft.config.BarredRanges[i].AppliesIn(w.shaft.condition()) {
			continue
		}
		live := record.LiveRange{FromRPM: r.FromRPM, ToRPM: r.ToRPM, MaxDwellS: r.MaxDwell.Seconds()}
		if dwell, inside := w.state.Trackers[i].Dwell(); inside && w.shaft.motion() == record.Turning {
			live.DwellS, live.Overdue = new(dwell.Seconds()), w.dwell.Active
		}
		ranges = append(ranges, live)
	}
	return ranges
}
