// Package jackrun finds where jack-ups start and end in a stream of readings.
//
// The two gauges may report together or apart, and readings may come late or twice.
package jackrun

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

const (
	// settle is how long the jack must stay down, on the data's clock or in silence, for a run to end.
	settle = 3 * time.Second
	// patience is how long a jack that is still up may stay silent.
	patience = 10 * time.Minute
	// longest ends a run whose gauge never returns to rest.
	longest = 2 * time.Hour
	// restReadings are kept from before a run, for the gauges' zeros.
	restReadings = 30
)

// Watch follows one jack. It is all plain data, and its JSON form is a stored format.
type Watch struct {
	// Readings are in the order of time: the last few at rest, then the run so far.
	Readings []Reading     `json:"readings"`
	RestKN   *float64      `json:"rest_kn"`
	DialMM   *float64      `json:"dial_mm"` // the last lift before Readings
	Active   bool          `json:"active"`
	HeardAt  time.Duration `json:"heard_ns"` // uptime of the last new reading
	// DoneNs is the span of the last run. A reading from within it has been delivered again.
	DoneNs [2]int64 `json:"done_ns"`
}

// Run is a jack-up that has ended.
type Run struct {
	EndNs   int64
	Samples []jackup.Sample
}

// Add takes a reading, and returns the runs that it ends. A rise of startKN starts one.
func (w *Watch) Add(r Reading, uptime time.Duration, startKN float64) []Run {
	if r.TimeNs >= w.DoneNs[0] && r.TimeNs <= w.DoneNs[1] && w.DoneNs[1] != 0 {
		return nil
	}
	var ended []Run
	if len(w.Readings) > 0 && r.TimeNs < w.Readings[0].TimeNs-int64(patience) { // the gateway's clock was set back
		ended = w.end(startKN)
	}
	if !w.insert(r) {
		return ended
	}
	w.HeardAt = uptime
	if !w.Active && r.LoadKN != nil {
		w.idle(startKN)
	}
	if w.Active && w.over(startKN) {
		ended = append(ended, w.end(startKN)...)
	}
	if len(w.Readings) > maxReadings {
		w.Readings = compacted(w.Readings)
	}
	return ended
}

// Advance ends a run whose gauges have fallen silent, and reports whether it did.
func (w *Watch) Advance(uptime time.Duration, startKN float64) (runs []Run, changed bool) {
	silence := uptime - w.HeardAt
	if !w.Active || silence < settle {
		return nil, false
	}
	if _, down := w.downSince(startKN); silence < patience && (!down || w.dialLags()) {
		return nil, false
	}
	return w.end(startKN), true
}

// idle follows the load gauge's reading at rest, drops what is no longer needed, and looks for a rise.
func (w *Watch) idle(startKN float64) {
	var loaded []int // the last five readings with a load, newest first
	var loads []float64
	for i := len(w.Readings) - 1; i >= 0 && len(loaded) < 5; i-- {
		if load := w.Readings[i].LoadKN; load != nil {
			loaded, loads = append(loaded, i), append(loads, *load)
		}
	}
	level := slices.Sorted(slices.Values(loads))[(len(loads)-1)/2]
	if w.RestKN == nil || level < *w.RestKN {
		w.RestKN = &level
	} else if len(loaded) > 1 { // a zero drifts far more slowly than anyone pumps
		elapsed := min(w.Readings[loaded[0]].TimeNs-w.Readings[loaded[1]].TimeNs, int64(time.Minute))
		w.RestKN = new(min(level, *w.RestKN+startKN*float64(elapsed)/float64(patience)))
	}
	if loads[0] < *w.RestKN+startKN/4 {
		w.forget(loaded[0] - restReadings)
	}
	w.Active = len(loads) > 1 && min(loads[0], loads[1]) > *w.RestKN+startKN
	if w.Active && w.Readings[0].LoadKN != nil { // what came before the rest is the tail of another run
		w.forget(slices.IndexFunc(w.Readings, func(r Reading) bool { return r.LoadKN != nil && *r.LoadKN < *w.RestKN+startKN/4 }))
	}
}

// downSince returns the time from which the jack has been slack again, if it is.
func (w *Watch) downSince(startKN float64) (timeNs int64, down bool) {
	var peakKN, peakMM float64
	var restMM *float64
	for _, r := range w.Readings {
		if restMM == nil {
			restMM = r.LiftMM
		}
		if r.LiftMM != nil {
			peakMM = max(peakMM, math.Abs(*r.LiftMM-*restMM))
		}
		if r.LoadKN == nil {
			continue
		}
		rise := *r.LoadKN - *w.RestKN
		peakKN = max(peakKN, min(rise, 50*startKN)) // bounded, in case of a spike
		// The dial settles it where the gauge's zero has moved.
		seated := r.LiftMM != nil && peakMM > 0.1 && math.Abs(*r.LiftMM-*restMM) < 0.01 && rise < peakKN/3
		if slack := seated || rise < max(startKN, 0.05*peakKN); slack != down {
			timeNs, down = r.TimeNs, slack
		}
	}
	return timeNs, down
}

// latest returns the times of the last load and the last lift.
func (w *Watch) latest() (loadNs, liftNs int64) {
	for _, r := range slices.Backward(w.Readings) {
		if r.LoadKN != nil {
			loadNs = max(loadNs, r.TimeNs)
		}
		if r.LiftMM != nil {
			liftNs = max(liftNs, r.TimeNs)
		}
		if loadNs != 0 && liftNs != 0 {
			break
		}
	}
	return loadNs, liftNs
}

// dialLags reports whether the dial's readings are still to come, as after a backlog on its topic.
func (w *Watch) dialLags() bool {
	loadNs, liftNs := w.latest()
	if loadNs-liftNs <= int64(settle) {
		return false
	}
	// A dial that reports only changes is also silent, but has been up and come back.
	lifts := filled(w.Readings, liftOf)
	if lifts == nil {
		return true
	}
	travelMM := slices.Max(lifts) - slices.Min(lifts)
	return travelMM < 0.05 || math.Abs(lifts[len(lifts)-1]-lifts[0]) > travelMM/10
}

func (w *Watch) over(startKN float64) bool {
	loadNs, liftNs := w.latest()
	sinceNs, down := w.downSince(startKN)
	if !down {
		return loadNs-max(sinceNs, w.Readings[0].TimeNs) > int64(longest)
	}
	caughtUp := liftNs-sinceNs >= int64(settle) || !w.dialLags()
	return loadNs-sinceNs >= int64(settle) && caughtUp && w.steady(loadNs, startKN) || loadNs-sinceNs > int64(patience)
}

// steady reports whether the load has stopped falling, so that the run ends at the gauge's zero.
// Short of where it started, a slow valve gets more time.
func (w *Watch) steady(nowNs int64, startKN float64) bool {
	loads := filled(w.Readings, loadOf)
	loadKN, span := loads[len(loads)-1], settle
	if loadKN > *w.RestKN+startKN/4 {
		span = 10 * settle
	}
	for i, r := range slices.Backward(w.Readings) {
		if r.TimeNs <= nowNs-int64(span) {
			return loads[i]-loadKN < startKN/4
		}
	}
	return false
}

// end closes the run. One that neither lifted the shaft nor took much load was a knock or a test of the pump.
func (w *Watch) end(startKN float64) (runs []Run) {
	if w.Active {
		w.DoneNs = [2]int64{w.Readings[0].TimeNs, w.Readings[len(w.Readings)-1].TimeNs}
		earnest := func(s jackup.Sample) bool { return s.LoadKN > 6*startKN || s.LoadKN > startKN && s.LiftMM > 0.05 }
		for _, samples := range jackup.Split(w.Samples()) {
			if slices.ContainsFunc(jackup.Curve(samples), earnest) {
				runs = append(runs, Run{w.DoneNs[1], samples})
			}
		}
	}
	w.forget(len(w.Readings))
	w.RestKN, w.Active = nil, false
	return runs
}

// Lowering reports whether the shaft has come down from its highest.
func Lowering(curve []jackup.Sample) bool {
	var peakMM float64
	for _, s := range curve {
		peakMM = max(peakMM, s.LiftMM)
	}
	return len(curve) > 0 && curve[len(curve)-1].LiftMM < min(0.9*peakMM, peakMM-0.02)
}
