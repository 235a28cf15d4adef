// Package jackrun finds where jack-ups start and end in a stream of readings.
//
// The two gauges may report together or apart, and readings may come late or twice.
//
// No rule covers this. Each threshold here is the project's own choice, made for a jack that is pumped by hand.
package jackrun

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

const (
	// settle is how long the jack must stay down, on the data's clock or in silence, for a run to end. It is longer
	// than a pump stroke, and short enough that the fitter does not wait for the result.
	settle = 3 * time.Second
	// patience is how long a jack that is still up may stay silent. It allows for a pause in the work.
	patience = 10 * time.Minute
	// longest is the time after which a run ends although its gauge has not returned to rest.
	longest = 2 * time.Hour
	// restReadings is the number of readings that are kept from before a run, to show the gauges' zeros.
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
	// Spoilt says that the jack is still up after its run was ended. What it reads until it is slack is no run.
	Spoilt bool `json:"spoilt,omitempty"`
	// Zero is what the gauges read when the fitter said that the jack was slack. It holds for one run.
	Zero *jackup.Sample `json:"zero,omitempty"`
}

// Run is a jack-up that has ended.
type Run struct {
	EndNs   int64           `json:"end_ns"`
	Samples []jackup.Sample `json:"samples"`
	// ZeroKN is the load gauge's zero, if the fitter gave it.
	ZeroKN *float64 `json:"zero_kn,omitempty"`
	// Broken says that the run ended with the jack still up, or in a gap of the readings.
	Broken bool `json:"broken,omitempty"`
}

// Repeats reports whether a reading of that time belongs to the last run, and so has been delivered again.
func (w *Watch) Repeats(timeNs int64) bool {
	return timeNs >= w.DoneNs[0] && timeNs <= w.DoneNs[1] && w.DoneNs[1] != 0
}

// Add takes a reading, and returns the runs that it ends. A rise of startKN starts one.
func (w *Watch) Add(r Reading, uptime time.Duration, startKN float64) []Run {
	if w.Repeats(r.TimeNs) {
		return nil
	}
	var ended []Run
	if len(w.Readings) > 0 && r.TimeNs < w.Readings[0].TimeNs-int64(patience) { // the gateway's clock was set back
		ended = w.end(startKN)
	} else if w.Active && w.movedUnseen(r, startKN) {
		ended = w.end(startKN)
	} else if !w.Active && w.gapBefore(r) {
		w.setUpAnew(r, startKN)
	}
	if !w.insert(r) {
		return ended
	}
	w.HeardAt = uptime
	if w.Spoilt {
		w.awaitSlack(r, startKN)
	}
	if !w.Active && !w.Spoilt && r.LoadKN != nil {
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

// These values follow the load gauge at rest. They are the project's own choices.
const (
	// levelReadings is the number of readings whose median is the present load. Two spikes do not move it.
	levelReadings = 5
	// restShare is the share of the starting rise within which a load counts as unchanged. It lies well below the rise
	// itself, so that the first pump stroke is kept with the run.
	restShare = 0.25
)

// idle follows the load gauge's reading at rest, drops what is no longer needed, and looks for a rise.
func (w *Watch) idle(startKN float64) {
	var loaded []int // the last readings with a load, newest first
	var loads []float64
	for i := len(w.Readings) - 1; i >= 0 && len(loaded) < levelReadings; i-- {
		if load := w.Readings[i].LoadKN; load != nil {
			loaded, loads = append(loaded, i), append(loads, *load)
		}
	}
	level := slices.Sorted(slices.Values(loads))[(len(loads)-1)/2]
	if w.RestKN == nil || level < *w.RestKN {
		w.RestKN = &level
	} else if len(loaded) > 1 { // A zero drifts far more slowly than anyone pumps.
		elapsed := min(w.Readings[loaded[0]].TimeNs-w.Readings[loaded[1]].TimeNs, int64(time.Minute))
		w.RestKN = new(min(level, *w.RestKN+startKN*float64(elapsed)/float64(patience)))
	}
	if loads[0] < *w.RestKN+restShare*startKN {
		w.forget(loaded[0] - restReadings)
	}
	w.Active = len(loads) > 1 && min(loads[0], loads[1]) > *w.RestKN+startKN
	if w.Active && w.Readings[0].LoadKN != nil { // What came before the rest is the end of another run.
		w.forget(slices.IndexFunc(w.Readings, func(r Reading) bool { return r.LoadKN != nil && *r.LoadKN < *w.RestKN+restShare*startKN }))
	}
}

// These values say when the jack is slack again. They are the project's own choices.
const (
	// slackPeakShare is the share of the highest load below which the jack is slack. It allows for the friction of the
	// ram.
	slackPeakShare = 0.05
	// highestPeakStarts bounds that highest load, as a multiple of the starting rise. Without it, one spike would make
	// a loaded jack seem slack.
	highestPeakStarts = 50
	// liftedMM and returnedMM let the dial decide where the load gauge's zero has moved. The shaft must have risen by
	// ten divisions of a usual dial, and have come back to within one.
	liftedMM   = 0.1
	returnedMM = 0.01
	// seatedPeakDivisor gives the share of the highest load below which the dial may decide so. Under more load, a dial
	// that is back at its zero has probably slipped.
	seatedPeakDivisor = 3
)

// downSince returns the time from which the jack has been slack again, if it is.
func (w *Watch) downSince(startKN float64) (timeNs int64, down bool) {
	var peakKN, peakMM float64
	var restMM *float64
	for _, r := range w.Readings {
		if r.LiftMM != nil && (restMM == nil || peakKN < restShare*startKN) { // The dial may be set until the pump starts.
			restMM = r.LiftMM
		}
		if r.LiftMM != nil {
			peakMM = max(peakMM, math.Abs(*r.LiftMM-*restMM))
		}
		if r.LoadKN == nil {
			continue
		}
		rise := *r.LoadKN - *w.RestKN
		peakKN = max(peakKN, min(rise, highestPeakStarts*startKN))
		// The dial decides where the gauge's zero has moved.
		seated := r.LiftMM != nil && peakMM > liftedMM && math.Abs(*r.LiftMM-*restMM) < returnedMM && rise < peakKN/seatedPeakDivisor
		if slack := seated || rise < max(startKN, slackPeakShare*peakKN); slack != down {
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

// These values say whether the dial has been up and has come back. They are the project's own choices.
const (
	// movedMM is the least travel that shows that the shaft moved. It is five divisions of a usual dial.
	movedMM = 0.05
	// backTravelDivisor gives the share of its travel within which the dial has come back.
	backTravelDivisor = 10
)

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
	return travelMM < movedMM || math.Abs(lifts[len(lifts)-1]-lifts[0]) > travelMM/backTravelDivisor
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

// slowValveSettles is how many times longer the load is watched while it is still above its rest. It is chosen so that
// a valve that is barely open does not end the run early.
const slowValveSettles = 10

// steady reports whether the load has stopped falling, so that the run ends at the gauge's zero.
func (w *Watch) steady(nowNs int64, startKN float64) bool {
	loads := filled(w.Readings, loadOf)
	loadKN, span := loads[len(loads)-1], settle
	if loadKN > *w.RestKN+restShare*startKN {
		span = slowValveSettles * settle
	}
	for i, r := range slices.Backward(w.Readings) {
		if r.TimeNs <= nowNs-int64(span) {
			return loads[i]-loadKN < restShare*startKN
		}
	}
	return false
}

// earnestStarts is the load, as a multiple of the starting rise, from which a run counts although the dial did not
// move. It is chosen so that a run with a dead dial is reported, and a test of the pump is not.
const earnestStarts = 6

// end closes the run. One that neither lifted the shaft nor took much load was a knock or a test of the pump.
func (w *Watch) end(startKN float64) (runs []Run) {
	if !w.Active {
		w.forget(len(w.Readings))
		return nil
	}
	_, down := w.downSince(startKN)
	loads := filled(w.Readings, loadOf)
	lastKN := loads[len(loads)-1]
	w.DoneNs = [2]int64{w.Readings[0].TimeNs, w.Readings[len(w.Readings)-1].TimeNs}
	var zeroKN *float64
	if w.Zero != nil && lastKN > w.Zero.LoadKN-restShare*startKN { // A jack that now reads less was not slack then.
		zeroKN = &w.Zero.LoadKN
	}
	for _, samples := range jackup.Split(w.Samples()) {
		if earnest(samples, startKN) {
			runs = append(runs, Run{EndNs: w.DoneNs[1], Samples: samples, ZeroKN: zeroKN})
		}
	}
	if len(runs) > 0 {
		runs[len(runs)-1].Broken, w.Zero = !down, nil
	}
	if down {
		w.RestKN = &lastKN
	}
	w.forget(len(w.Readings))
	w.Active, w.Spoilt = false, !down && len(runs) > 0
	return runs
}

func earnest(samples []jackup.Sample, startKN float64) bool {
	return slices.ContainsFunc(jackup.Curve(samples), func(s jackup.Sample) bool {
		return s.LoadKN > earnestStarts*startKN || s.LoadKN > startKN && s.LiftMM > movedMM
	})
}
