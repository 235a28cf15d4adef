package monitor

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/feature/barred"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// keepLife carries a section's totals through restarts, edits and changes of its name.
func (w *wear) keepLife() {
	m := w.section.shaft.monitor
	keep(m, wearPrefix+w.section.name(), &w.life)
	m.saved.kept[len(m.saved.kept)-1].merge = w.merge
	m.onSave = append(m.onSave, func() { w.life.Saved = new(w.life.Totals(w.inUse)) })
	m.onRestore = append(m.onRestore, func() {
		if w.inUse, w.basis = w.wantedCurve(); w.life.Saved != nil {
			w.holdTo(*w.life.Saved)
		}
		w.vouchForPast()
	})
}

// followSeries takes up a new knee from the staircase series.
func (w *wear) followSeries() {
	if w.series == nil {
		return
	}
	curve, basis := w.wantedCurve()
	if basis.Assumed == w.basis.Assumed && (basis.Assumed || *basis.KneeMPa == *w.basis.KneeMPa) {
		return
	}
	past := w.life.Totals(w.inUse)
	w.inUse, w.basis = curve, basis
	w.holdTo(past)
}

// holdTo keeps the past damage as it was when the curve changes. The open ranges are the largest of the
// section's life, and can be most of its damage. They are closed as half cycles on the curve of their time.
func (w *wear) holdTo(past fatigue.Totals) {
	if w.life.Totals(w.inUse).Damage != past.Damage {
		w.life.Miner = fatigue.Miner{Closed: past}
	}
}

// vouchForPast is for a checkpoint of the first release, which has totals but no history of the signals.
// At least the running time before the last cycle has been counted.
func (w *wear) vouchForPast() {
	if w.life.Counted == 0 {
		return
	}
	pickup, untilNs := w.section.shaft.pickup, int64(w.life.Time)
	pickup.knownNs = cmp.Or(pickup.knownNs, untilNs)
	for _, in := range []*input{pickup.input, w.section.probe.input} {
		if history := &in.sequencer.History; history.Latest == nil {
			history.Latest = &sequence.Span{FromNs: untilNs - int64(w.life.Counted+w.life.Missed), UntilNs: untilNs}
		}
	}
}

// merge adds the totals of the section's former name to those that it has counted under the new one.
func (w *wear) merge(data []byte) error {
	var former wearLife
	if err := json.Unmarshal(data, &former); err != nil {
		return err
	}
	life := &w.life
	if former.Saved == nil {
		former.Saved = new(former.Totals(w.inUse))
	}
	if addTotals(&life.Closed, *former.Saved); life.Saved != nil {
		addTotals(life.Saved, *former.Saved)
	}
	life.Assumed, life.Time = life.Assumed || former.Assumed, max(life.Time, former.Time)
	life.Counted, life.Missed = life.Counted+former.Counted, life.Missed+former.Missed
	for _, r := range former.Ranges {
		var edges barred.Range
		edges.FromRPM, edges.ToRPM = r.FromRPM, r.ToRPM
		sum := life.rangeOf(edges)
		sum.Inside, sum.Passages, sum.Damage = sum.Inside+r.Inside, sum.Passages+r.Passages, sum.Damage+r.Damage
	}
	return nil
}

func addTotals(sum *fatigue.Totals, more fatigue.Totals) {
	sum.Cycles, sum.Damage = sum.Cycles+more.Cycles, sum.Damage+more.Damage
	for _, bin := range more.Histogram {
		i, found := slices.BinarySearchFunc(sum.Histogram, bin, func(a, b fatigue.Bin) int { return cmp.Compare(a.FromMPa, b.FromMPa) })
		if found {
			sum.Histogram[i].Cycles += bin.Cycles
			sum.Histogram[i].Damage += bin.Damage
		} else {
			sum.Histogram = slices.Insert(sum.Histogram, i, bin)
		}
	}
}
