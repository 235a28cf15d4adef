package jackrun

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

// maxReadings bounds a run, and so the checkpoint.
const maxReadings = 3000

// Reading is what one gauge or both showed at a time.
type Reading struct {
	TimeNs int64    `json:"t"`
	LoadKN *float64 `json:"kn,omitempty"`
	LiftMM *float64 `json:"mm,omitempty"`
}

func loadOf(r Reading) *float64 { return r.LoadKN }
func liftOf(r Reading) *float64 { return r.LiftMM }

// insert puts a reading in its place, and reports whether it was new. One from a single gauge
// joins the other gauge's of the same time.
func (w *Watch) insert(r Reading) bool {
	holds := func(have, want *float64) bool { return want == nil || have != nil && *have == *want }
	from := sort.Search(len(w.Readings), func(i int) bool { return w.Readings[i].TimeNs >= r.TimeNs })
	to := sort.Search(len(w.Readings), func(i int) bool { return w.Readings[i].TimeNs > r.TimeNs })
	same := w.Readings[from:to]
	if slices.ContainsFunc(same, func(o Reading) bool { return holds(o.LoadKN, r.LoadKN) && holds(o.LiftMM, r.LiftMM) }) {
		return false
	}
	for i, o := range same {
		if o.LoadKN == nil && r.LiftMM == nil {
			same[i].LoadKN = r.LoadKN
			return true
		}
		if o.LiftMM == nil && r.LoadKN == nil {
			same[i].LiftMM = r.LiftMM
			return true
		}
	}
	w.Readings = slices.Insert(w.Readings, to, r)
	return true
}

// forget drops the first n readings, and remembers where they left the dial.
func (w *Watch) forget(n int) {
	for _, r := range w.Readings[:max(n, 0)] {
		if r.LiftMM != nil {
			w.DialMM = r.LiftMM
		}
	}
	w.Readings = w.Readings[max(n, 0):]
}

// Samples pairs the gauges' readings. It is empty until both have reported.
func (w *Watch) Samples() []jackup.Sample {
	readings := w.Readings
	// A dial that reports only changes last gave its zero before the run.
	if first := slices.IndexFunc(readings, func(r Reading) bool { return r.LiftMM != nil }); first > 0 && w.DialMM != nil {
		readings = slices.Clone(readings)
		readings[0].LiftMM = w.DialMM
	}
	loads, lifts := filled(readings, loadOf), filled(readings, liftOf)
	var samples []jackup.Sample
	for i := range min(len(loads), len(lifts)) {
		samples = append(samples, jackup.Sample{LoadKN: loads[i], LiftMM: lifts[i]})
	}
	return samples
}

// filled gives one gauge's value at every reading, or nil if it has none. Across a long gap the
// value is held, since a gauge that reports only changes is silent while it stands still.
func filled(readings []Reading, of func(Reading) *float64) []float64 {
	// interpolated is the longest gap that is bridged by a straight line. It is chosen to cover a gauge that reports
	// every second or two.
	const interpolated = 3 * time.Second
	values, last := make([]float64, len(readings)), -1
	for i, r := range readings {
		if of(r) == nil {
			values[i] = values[max(last, 0)]
			continue
		}
		values[i] = *of(r)
		for k := last + 1; k < i; k++ {
			if last < 0 {
				values[k] = values[i]
			} else if gap := r.TimeNs - readings[last].TimeNs; gap > 0 && gap <= int64(interpolated) {
				values[k] += (values[i] - values[last]) * float64(readings[k].TimeNs-readings[last].TimeNs) / float64(gap)
			}
		}
		last = i
	}
	if last < 0 {
		return nil
	}
	return values
}

// compacted halves the readings, by dropping those that add least to the curve. Both ends stay.
func compacted(readings []Reading) []Reading {
	gauges := []func(Reading) *float64{loadOf, liftOf}
	var spans [2]float64
	for g, of := range gauges {
		if values := filled(readings, of); values != nil {
			spans[g] = slices.Max(values) - slices.Min(values)
		}
	}
	for share := 0.001; ; share *= 1.5 {
		var kept []Reading
		last := [2]float64{math.Inf(1), math.Inf(1)}
		for i, r := range readings {
			keep := i < restReadings || i >= len(readings)-restReadings
			for g, of := range gauges {
				keep = keep || of(r) != nil && math.Abs(*of(r)-last[g]) > share*spans[g]
			}
			if !keep {
				continue
			}
			kept = append(kept, r)
			for g, of := range gauges {
				if of(r) != nil {
					last[g] = *of(r)
				}
			}
		}
		if len(kept) <= maxReadings/2 {
			return kept
		}
	}
}
