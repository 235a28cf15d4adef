package jackrun

import (
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	// setSpan is the longest pause between runs that are averaged.
	setSpan = time.Hour
	// ledgerRuns bounds a Ledger, and so the checkpoint. It holds a run at every 30° twice over.
	ledgerRuns = 24
)

// Weighing is one run, judged alone. Its JSON form is a stored format.
type Weighing struct {
	record.JackRun
	Time      record.Time `json:"time"`
	Condition string      `json:"condition"`
	// Log is the number of the first run of the log that this one came from, or 0.
	Log    int           `json:"log,omitempty"`
	Result jackup.Result `json:"result"`
}

// Ledger is the latest runs of one bearing that have not been discarded, oldest first and without their curves.
type Ledger []Weighing

// With returns the ledger with one more run.
func (l Ledger) With(w Weighing) Ledger {
	w.Result.Runs = slices.Clone(w.Result.Runs)
	for i := range w.Result.Runs {
		w.Result.Runs[i].Curve, w.Result.Runs[i].Top = []jackup.Sample{}, 0
	}
	return append(l[max(0, len(l)+1-ledgerRuns):], w)
}

// SameState reports whether two runs weighed the line at the same offsets and in the same condition.
func (w Weighing) SameState(other Weighing) bool {
	return w.Campaign == other.Campaign && w.Stage == other.Stage && w.Condition == other.Condition
}

// Set returns the runs whose mean is the result of the last one: those of one log, or those taken one after another at
// different shaft angles. An angle that comes again starts a new set, since the bearing may have been shimmed without a
// word. A spoilt run stands alone, so that it neither borrows a load nor spoils the others, and it may be repeated.
func (l Ledger) Set() Ledger {
	var set Ledger
	for i, w := range l {
		if !w.Result.Trusted() {
			if i == len(l)-1 {
				return Ledger{w}
			}
			continue
		}
		if len(set) > 0 && !set.takes(w) {
			set = nil
		}
		set = append(set, w)
	}
	return set
}

func (l Ledger) takes(w Weighing) bool {
	last := l[len(l)-1]
	switch {
	case !w.SameState(last):
		return false
	case w.Log != 0 && w.Log == last.Log:
		return true
	}
	return w.AngleDeg != nil && w.Time.Sub(last.Time).Abs() < setSpan &&
		!slices.ContainsFunc(l, func(o Weighing) bool { return o.AngleDeg == nil || *o.AngleDeg == *w.AngleDeg })
}
