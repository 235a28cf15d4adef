package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/store/history"
)

// trendReplay hands the collector a section's stored cycles and windows, as the monitor once handed them out.
type trendReplay struct {
	reader
	shaft   *Shaft
	section *Section
	stored  *history.Section
	// lost is the next run of cycles that could not be judged; nextLost gives the one after.
	lost     record.Unjudged
	nextLost func() (record.Unjudged, bool)
	fedUntil record.Time    // the end of the last cycle, good or bad
	orders   []record.Order // of the last spectrum
	before   history.Trend  // the last record that had one cycle for all

	// The collector keeps no cycle and no window, so one of each serves for all.
	current  monitor.Cycle
	spectrum monitor.Window

	// The times of the first release's records, of those that may hide an excess, and of cycles
	// whose limits no known vessel file gives.
	early, hiding, strange period
}

func (r reader) trends(sh *Shaft, s *Section) (err error) {
	t := trendReplay{reader: r, shaft: sh, section: s}
	t.current = monitor.Cycle{Cycle: new(resample.Cycle), Shaft: sh.ID, Section: s.ID, Inferred: s.Inferred}
	if t.stored, err = r.past.Section(r.ctx, sh.ID, s.ID, r.from, r.to); err != nil {
		return err
	}
	var lostErr error
	next, stop := iter.Pull(func(yield func(record.Unjudged) bool) {
		lostErr = overlapping(r, r.query(record.KindUnjudged, sh.ID+"/"+s.ID), func(u record.Unjudged) record.Time { return u.Until }, func(u record.Unjudged) error {
			if !yield(u) {
				return context.Canceled
			}
			return nil
		})
	})
	defer stop()
	t.nextLost = next
	t.lost, _ = next()
	if err := t.stored.Each(r.ctx, t.take); err != nil {
		return err
	}
	t.takeLost(math.MaxInt64)
	return errors.Join(lostErr, t.remark())
}

// overlapping is store.Each for records that last some time: it includes those that began before the range.
func overlapping[T any](r reader, q store.Query, until func(T) record.Time, f func(T) error) error {
	const mostOpen = 64 // far more than a shaft has signals
	if q.From != 0 {
		earlier, err := store.List[T](r.ctx, r.store, store.Query{Kind: q.Kind, Subject: q.Subject, To: q.From, Newest: true, Limit: mostOpen})
		for _, e := range slices.Backward(earlier) {
			if err == nil && until(e) > q.From {
				err = f(e)
			}
		}
		if err != nil {
			return err
		}
	}
	return store.Each(r.ctx, r.store, q, f)
}

// takeLost hands over the faulty cycles that began before a time. Only their range of speeds is stored.
func (t *trendReplay) takeLost(before record.Time) {
	for ; t.lost.Cycles > 0 && t.lost.Time < before; t.lost, _ = t.nextLost() {
		u, n := t.lost, record.Time(t.lost.Cycles)
		for i := range n {
			c := resample.Cycle{FromNs: int64(u.Time + (u.Until-u.Time)/n*i), ToNs: int64(u.Time + (u.Until-u.Time)/n*(i+1)), Fault: u.Cause}
			if c.RPM = u.FromRPM + (u.ToRPM-u.FromRPM)*float64(i)/float64(max(n-1, 1)); t.stored.Holds(record.Time(c.MidNs())) {
				t.cycle(&monitor.Cycle{Cycle: &c, Shaft: u.Shaft, Section: u.Section, Condition: u.Condition, Inferred: t.section.Inferred})
			}
		}
		t.fedUntil = u.Until
	}
}

func (t *trendReplay) take(trend history.Trend) error {
	if len(trend.Orders) > 0 {
		t.orders = trend.Orders
	}
	if trend.FirstRelease || trend.Step > 0 {
		t.takeThinned(trend)
	} else {
		t.takeWhole(&trend)
	}
	if t.before = trend; len(trend.Orders) == 0 || !t.listWindows {
		return t.err
	}
	// The result lists the records, not their windows, whose phases are not stored.
	w := monitor.Window{Trend: trend.Trend, Limit: t.stored.Limit(trend.Time, trend.RPM, trend.Judged[0].Condition)}
	w.Judged, w.Spectra = nil, nil
	return cmp.Or(t.err, t.section.Windows.add(&w, t.section.sweeper))
}

// takeWhole takes a record that has all its cycles. Each window follows its last cycle.
func (t *trendReplay) takeWhole(trend *history.Trend) {
	spectra := trend.Spectra
	for j := range trend.Judged.Cycles() {
		// The store does not know where a recording ended, so any time without cycles is taken for such an end.
		if t.takeLost(j.From); j.From.Sub(t.fedUntil).Abs() > j.Until.Sub(j.From)/2 {
			t.section.sweeper.restart()
		}
		t.takeCycle(&j)
		for last := j.Until >= trend.Judged[len(trend.Judged)-1].Until; len(spectra) > 0 && (last || spectra[0].Until < j.Until+(j.Until-j.From)/2); spectra = spectra[1:] {
			t.takeWindow(&trend.Trend, spectra[0], j.Condition)
		}
	}
}

func (t *trendReplay) takeWindow(r *record.Trend, s record.Spectrum, condition string) {
	w, orders := &t.spectrum, t.spectrum.Orders[:0]
	w.Trend, w.FromNs, w.ToNs, w.Condition = *r, int64(s.From), int64(s.Until), condition
	w.Time, w.RPM, w.StressMPa, w.MeanStressMPa = s.From+(s.Until-s.From)/2, s.RPM, s.StressMPa, s.MeanMPa
	w.Orders = append(orders, r.Orders[:min(len(r.Orders), len(s.OrdersMPa))]...)
	for i := range w.Orders {
		w.Orders[i].StressMPa = s.OrdersMPa[i]
	}
	t.window(w)
}

// takeThinned takes a record of which one cycle and one spectrum are left.
func (t *trendReplay) takeThinned(trend history.Trend) {
	sh, j := t.shaft.config, trend.Worst()
	length := time.Duration(float64(sh.WindowCycles*plant.Orders(sh).CycleRevs) / trend.RPM * float64(time.Minute))
	before := t.before
	if j.First = before.RPM == 0 || trend.Time.Sub(before.Time) > 3*(length+sh.TrendInterval); j.First {
		t.section.sweeper.restart()
		before = trend
	}
	if trend.FirstRelease {
		t.early.add(trend.Time, trend.Time)
		// The cycle with the most stress may have been permitted while a smaller one, across the edge of the range, was not.
		for _, pair := range [][2]history.Trend{{trend, before}, {before, trend}} {
			permitted, other := pair[0].Worst(), pair[1]
			if permitted.Barred && permitted.StressMPa > permitted.Tau1MPa && !t.stored.Barred(other.Time, other.RPM, permitted.Condition) {
				t.hiding.add(permitted.Time(), permitted.Time())
			}
		}
	}
	t.takeLost(j.From)
	if t.takeCycle(&j); len(trend.Orders) == 0 && !trend.FirstRelease {
		return
	}
	// The cycle may lie anywhere in its window, so the rate of the sweep comes from the windows' own speeds.
	t.section.sweeper.first = sweep.Cycle{TimeS: before.Time.Seconds(), RPM: before.RPM}
	t.section.sweeper.last = sweep.Cycle{TimeS: trend.Time.Seconds(), RPM: trend.RPM}
	t.window(&monitor.Window{
		Trend: trend.Trend, FromNs: int64(trend.Time.Add(-length / 2)), ToNs: int64(trend.Time.Add(length / 2)),
		Condition: j.Condition, Limit: t.stored.Limit(trend.Time, trend.RPM, j.Condition),
	})
}

// sameLimitShare is far more than the rounding of a stored limit, and far less than any edit.
const sameLimitShare = 1e-3

// takeCycle hands over a cycle with its stored judgement. The vessel file adds only the clauses.
func (t *trendReplay) takeCycle(j *record.Judged) {
	c := &t.current
	c.FromNs, c.ToNs, c.RPM, c.Astern, c.Follows = int64(j.From), int64(j.Until), j.RPM, j.Astern, !j.First
	c.Amplitude, c.Mean, c.TopOrder, c.Unresolved, c.Vibration = j.StressMPa, j.MeanMPa, j.TopOrder, j.TopOrder > 0, nil
	c.Condition, c.Running, c.Standing = j.Condition, j.Running(), j.Stands()
	at := j.Time()
	c.Limit = t.stored.Limit(at, j.RPM, j.Condition)
	if j.Tau1MPa > 0 && c.Limit.Tau1MPa > 0 && math.Abs(c.Limit.Tau1MPa/j.Tau1MPa-1) > sameLimitShare {
		t.strange.add(at, at)
		c.Limit.Tau1Clause = rules.Clause{Society: "stored", Ref: "with the record"}
		c.Limit.Tau2Clause = c.Limit.Tau1Clause
	}
	if t.stored.Barred(at, j.RPM, j.Condition) != j.Barred {
		t.strange.add(at, at)
	}
	c.Limit.Tau1MPa, c.Limit.Tau2MPa = j.Tau1MPa, j.Tau2MPa
	if t.section.isHighest(c) || t.section.isWorst(c) {
		c.Vibration = synthesize(t.orders, float64(plant.Orders(t.shaft.config).CycleRevs), j.StressMPa)
	}
	t.cycle(c)
	t.fedUntil = j.Until
}

// remark says where the store held less than the monitor had.
func (t *trendReplay) remark() error {
	trimmed, err := t.stored.Trimmed(t.ctx)
	if n := len(trimmed); n > 0 {
		until := when(trimmed[n-1].To)
		if trimmed[n-1].To == math.MaxInt64 {
			until = "the end"
		}
		t.result.doubtSection(t.shaft, t.section, "the records from %s to %s have been trimmed, and only the worst cycle of each %s is left; "+
			"choose a later start for a full verdict", when(trimmed[0].From), until, spokenDuration(trimmed[0].Step))
	}
	if p := t.early; p.known {
		t.result.warnSection(t.shaft, t.section, "the records from %s to %s were stored by the first release, which kept only the highest cycle of each record", when(p.from), when(p.to))
	}
	if p := t.hiding; p.known {
		t.result.doubtSection(t.shaft, t.section, "the stress was above τ1 next to the edge of a barred range, first at %s, and the first release's record "+
			"does not show whether it was also above τ1 outside the range; analyze the raw samples", when(p.from))
	}
	if p := t.strange; p.known {
		t.result.warnSection(t.shaft, t.section, "the cycles from %s to %s were judged against other limits than this report draws; their own limits decide the verdict", when(p.from), when(p.to))
	}
	return err
}

// spokenDuration writes the step of a roll-up.
func spokenDuration(d time.Duration) string {
	switch {
	case d >= time.Hour:
		return fmt.Sprintf("%g h", d.Hours())
	case d >= time.Minute:
		return fmt.Sprintf("%g min", d.Minutes())
	}
	return fmt.Sprintf("%g s", d.Seconds())
}

// synthesize adds up the orders over one working cycle, at steps of two degrees. They are means over
// a window, so the sum is scaled to the stress of its worst cycle.
func synthesize(orders []record.Order, cycleRevs, stressMPa float64) []float64 {
	wave := make([]float64, int(180*cycleRevs))
	for i := range wave {
		for _, o := range orders {
			wave[i] += o.StressMPa * math.Cos((2*o.Order*float64(i)+o.PhaseDeg)*math.Pi/180)
		}
	}
	if swing := slices.Max(wave) - slices.Min(wave); swing > 0 {
		floats.Scale(2*stressMPa/swing, wave)
	}
	return wave
}
