package jackrun

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

// These values say when readings are missing. They are the project's own choices.
const (
	// missedReadings is the number of usual intervals after which a gauge counts as silent.
	missedReadings = 5
	// unseenWork is the shortest time in which a jack can be let down and pumped up somewhere else.
	unseenWork = 30 * time.Second
)

// quiet returns the silence that is longer than the gauges' own pace explains.
func (w *Watch) quiet() time.Duration {
	var intervals []int64
	for i := max(1, len(w.Readings)-restReadings); i < len(w.Readings); i++ {
		intervals = append(intervals, w.Readings[i].TimeNs-w.Readings[i-1].TimeNs)
	}
	if len(intervals) == 0 {
		return missedReadings * time.Second
	}
	slices.Sort(intervals)
	return missedReadings * max(time.Second, time.Duration(intervals[len(intervals)/2]))
}

// gapBefore reports whether the gauges were silent before a reading, for long enough to move the jack.
func (w *Watch) gapBefore(r Reading) bool {
	if len(w.Readings) == 0 {
		return false
	}
	gap := time.Duration(r.TimeNs - w.Readings[len(w.Readings)-1].TimeNs)
	return gap >= unseenWork && gap >= w.quiet()
}

// movedUnseen reports whether the jack was worked during a long gap before a reading. The readings on the two sides of
// such a gap may be of different runs, or even of different bearings. If nothing has moved, the run goes on.
func (w *Watch) movedUnseen(r Reading, startKN float64) bool {
	if !w.gapBefore(r) {
		return false
	}
	moved := func(of func(Reading) *float64, by float64) bool {
		values := filled(w.Readings, of)
		return of(r) != nil && values != nil && math.Abs(*of(r)-values[len(values)-1]) > by
	}
	// In a pause the load may sink by all of the ram's friction.
	return moved(liftOf, movedMM) || moved(loadOf, earnestStarts*startKN)
}

// setUpAnew forgets the rest before a long gap, in which the gauges may have been moved or zeroed. If they come back
// under a real load, the old zero still serves to tell when the jack is down.
func (w *Watch) setUpAnew(r Reading, startKN float64) {
	w.forget(len(w.Readings))
	if !w.Spoilt && r.LoadKN != nil && w.RestKN != nil && *r.LoadKN < *w.RestKN+earnestStarts*startKN {
		w.RestKN = nil
	}
}

// awaitSlack drops the readings of a spoilt run until the jack is down. After hours, the gauge's zero has probably moved.
func (w *Watch) awaitSlack(r Reading, startKN float64) {
	w.forget(len(w.Readings) - 1)
	if r.TimeNs-w.DoneNs[1] > int64(longest) {
		w.RestKN = nil
	}
	w.Spoilt = w.RestKN != nil && (r.LoadKN == nil || *r.LoadKN > *w.RestKN+startKN)
}

// Silent reports whether the last readings are too old to be shown as the present ones.
func (w *Watch) Silent(uptime time.Duration) bool { return uptime-w.HeardAt > w.quiet() }

// Present returns the last readings less their zeros, if both gauges have reported.
func (w *Watch) Present() (s jackup.Sample, known bool) {
	samples := w.Samples()
	if len(samples) == 0 {
		return s, false
	}
	s = samples[len(samples)-1]
	if w.Zero != nil {
		s = jackup.Sample{LoadKN: s.LoadKN - w.Zero.LoadKN, LiftMM: s.LiftMM - w.Zero.LiftMM}
	}
	return s, true
}

// SetZero takes the fitter's word that the jack is slack now.
func (w *Watch) SetZero(uptime time.Duration, startKN float64) error {
	samples := w.Samples()
	switch {
	case len(samples) == 0 || w.Silent(uptime):
		return errors.New("the gauges are not sending, so there is nothing to zero")
	case w.Active && earnest(samples, startKN):
		return errors.New("a run is in progress; let the jack down, or cancel the run first")
	}
	w.Zero = &samples[len(samples)-1]
	w.forget(len(w.Readings) - 1)
	w.RestKN, w.Active, w.Spoilt = new(w.Zero.LoadKN), false, false
	return nil
}

// Cancel drops the run in progress, and reports whether there was one.
func (w *Watch) Cancel(startKN float64) bool {
	if !w.Active {
		return false
	}
	_, down := w.downSince(startKN)
	w.end(startKN)
	w.Spoilt = !down
	return true
}

// Settle ends a run whose jack is already down, without waiting. The fitter has turned to the next one.
func (w *Watch) Settle(startKN float64) []Run {
	if !w.Active {
		return nil
	}
	if _, down := w.downSince(startKN); !down || w.dialLags() {
		return nil
	}
	return w.end(startKN)
}
