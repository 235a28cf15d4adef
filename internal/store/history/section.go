package history

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// Trend is a stored trend record, cut to a range of time. It has at least one judged cycle.
type Trend struct {
	record.Trend
	// Step is 0 for a record that was read as it was made. Otherwise it is the worst of that much time.
	Step time.Duration
	// FirstRelease says that the record was stored without its judgement. Its one cycle is the one
	// with the highest stress, judged as the first release judged it.
	FirstRelease bool
}

// Worst returns the cycle that came nearest the limit that applied to it.
func (t Trend) Worst() record.Judged {
	worst, _ := t.Judged.Worst()
	return worst
}

// Section is the past of one section, from one time up to another. A time of 0 leaves that end open.
type Section struct {
	past       *Past
	shaft, id  string
	from, to   record.Time
	conditions []record.Condition
	curves     map[curveKey]rules.Curve
	spare      []float64
	// recent is the last curve that was asked for. A report asks for the same one millions of times.
	recent struct {
		curveKey
		shaft *config.Shaft
		curve rules.Curve // nil if there is none
	}
}

type curveKey struct {
	vessel    *config.Vessel
	condition string
}

// Section opens the past of a section, which the vessel file need not have any more.
func (p *Past) Section(ctx context.Context, shaft, id string, from, to record.Time) (s *Section, err error) {
	s = &Section{past: p, shaft: shaft, id: id, from: from, to: to, curves: map[curveKey]rules.Curve{}}
	s.conditions, err = store.List[record.Condition](ctx, p.store, store.Query{Kind: record.KindCondition, Subject: shaft, To: to})
	return s, err
}

func (s *Section) query(from, to record.Time) store.Query {
	return store.Query{Kind: record.KindTrend, Subject: s.shaft + "/" + s.id, From: from, To: to}
}

// Holds tells whether a time lies in the range.
func (s *Section) Holds(t record.Time) bool {
	return (s.from == 0 || t >= s.from) && (s.to == 0 || t < s.to)
}

// Trimmed returns the parts of the range of which only roll-ups are left, oldest first.
func (s *Section) Trimmed(ctx context.Context) ([]store.Tier, error) {
	tiers, err := s.past.store.Tiers(ctx, s.query(s.from, s.to))
	return slices.DeleteFunc(tiers, func(t store.Tier) bool { return t.Step == 0 }), err
}

// around returns the times of the last record before t and of the first from t on. Only those two
// can have cycles on both sides of t. For one that does not exist, it returns t.
func (s *Section) around(ctx context.Context, t record.Time) (before, after record.Time, err error) {
	found := func(q store.Query, newest bool) record.Time {
		at := t
		if q.Limit, q.Newest = 1, newest; t != 0 && err == nil {
			err = store.EachKept(ctx, s.past.store, q, func(r struct{ Time record.Time }, _ time.Duration) error {
				at = r.Time
				return nil
			})
		}
		return at
	}
	before, after = found(s.query(0, t), true), found(s.query(t, 0), false)
	return before, after, err
}

// Each calls f with all that is left of the range, in the order of time.
func (s *Section) Each(ctx context.Context, f func(Trend) error) error {
	first, _, err := s.around(ctx, s.from)
	if err != nil {
		return err
	}
	_, last, err := s.around(ctx, s.to)
	if err != nil {
		return err
	}
	if s.to != 0 {
		last++
	}
	return s.each(ctx, first, last, f)
}

func (s *Section) each(ctx context.Context, from, to record.Time, f func(Trend) error) error {
	return store.EachKept(ctx, s.past.store, s.query(from, to), func(r record.Trend, step time.Duration) error {
		if t := s.read(r, step); len(t.Judged) > 0 {
			return f(t)
		}
		return nil
	})
}

// Thinned divides a closed range into at most limit steps, and returns the record with the worst
// cycle of each. The worst of them is the worst that Each gives.
func (s *Section) Thinned(ctx context.Context, limit int) (trends []Trend, step time.Duration, err error) {
	q := s.query(s.from, s.to)
	q.Limit = limit
	if step, err = s.past.store.Step(ctx, q); err != nil {
		return nil, 0, err
	}
	keep := func(t Trend) error {
		n := len(trends)
		if t.Step = step; n == 0 || store.StepStart(t.Time, step) > store.StepStart(trends[n-1].Time, step) {
			trends = append(trends, t)
		} else if t.Score() > trends[n-1].Score() {
			trends[n-1] = t
		}
		return nil
	}
	// A record at an end of the range may owe its score to a cycle outside, so those are read apart.
	before, first, err := s.around(ctx, s.from)
	if err != nil {
		return nil, 0, err
	}
	last, after, err := s.around(ctx, s.to)
	if err != nil {
		return nil, 0, err
	}
	if last <= first+1 {
		err = s.each(ctx, before, after+1, keep)
		return trends, step, err
	}
	if err := s.each(ctx, before, first+1, keep); err != nil {
		return nil, 0, err
	}
	inner, err := store.Highest(ctx, s.past.store, s.query(first+1, last), step, func(r record.Trend) float64 { return s.judged(r).Score() })
	if err != nil {
		return nil, 0, err
	}
	for _, r := range inner {
		if t := s.read(r, step); len(t.Judged) > 0 {
			_ = keep(t) // it cannot fail
		}
	}
	err = s.each(ctx, last, after+1, keep)
	return trends, step, err
}

// read gives a stored record its judgement if it has none, and cuts it to the range.
func (s *Section) read(r record.Trend, step time.Duration) Trend {
	t := Trend{Trend: s.judged(r), Step: step, FirstRelease: len(r.Judged) == 0}
	if len(t.Spectra) == 1 {
		only := &t.Spectra[0]
		only.RPM, only.StressMPa, only.MeanMPa = r.RPM, r.StressMPa, r.MeanStressMPa
		only.OrdersMPa = s.amplitudes(r.Orders)
	}
	if s.Holds(t.Time) && s.Holds(t.Judged[0].From) && s.Holds(t.Judged[len(t.Judged)-1].Until) {
		return t
	}
	var inside record.Judgement
	var highest record.Judged
	for j := range t.Judged.Cycles() {
		if s.Holds(j.Time()) {
			if inside.Add(j); j.StressMPa >= highest.StressMPa {
				highest = j
			}
		}
	}
	t.Judged, t.Spectra = inside, slices.DeleteFunc(t.Spectra, func(w record.Spectrum) bool { return !s.Holds(w.From + (w.Until-w.From)/2) })
	if !s.Holds(t.Time) {
		t.Time, t.RPM, t.Tau1MPa, t.Tau2MPa = highest.Time(), highest.RPM, record.Optional(highest.Tau1MPa), record.Optional(highest.Tau2MPa)
	}
	if highest.StressMPa != record.Rounded(t.StressMPa) {
		t.StressMPa, t.PeakRPM = highest.StressMPa, highest.RPM
	}
	return t
}

// amplitudes lists the stresses of orders. Many lists are cut from one allocation.
func (s *Section) amplitudes(orders []record.Order) []float64 {
	const listsAtOnce = 64
	n := len(orders)
	if len(s.spare) < n {
		s.spare = make([]float64, listsAtOnce*n)
	}
	list := s.spare[:n:n]
	for i, o := range orders {
		list[i] = o.StressMPa
	}
	s.spare = s.spare[n:]
	return list
}

// judged completes a record of the first release. That has the limits at its window's mean speed,
// and does not say whether its cycle was barred. The vessel file of its time gives the barred
// ranges, and the shape of the limits between the two speeds.
func (s *Section) judged(r record.Trend) record.Trend {
	if len(r.Judged) > 0 {
		return r
	}
	j := record.Judged{Manner: record.Manner{Astern: r.Astern, Condition: s.ConditionAt(r.Time)}, RPM: r.RPM, StressMPa: r.StressMPa, MeanMPa: r.MeanStressMPa}
	if r.PeakRPM > 0 {
		j.RPM = r.PeakRPM
	}
	own, mean := s.Limit(r.Time, j.RPM, j.Condition), s.Limit(r.Time, r.RPM, j.Condition)
	j.Tau1MPa, j.Tau2MPa = moved(r.Tau1MPa, mean.Tau1MPa, own.Tau1MPa), moved(r.Tau2MPa, mean.Tau2MPa, own.Tau2MPa)
	if r.Tau1MPa == nil && r.Tau2MPa == nil {
		j.Tau1MPa, j.Tau2MPa = own.Tau1MPa, own.Tau2MPa
	}
	j.Barred = s.Barred(r.Time, j.RPM, j.Condition)
	j.Standing = record.StandingName(j.Running().Judge(j.StressMPa))
	if r.Unresolved && len(r.Orders) > 0 {
		j.TopOrder = r.Orders[len(r.Orders)-1].Order
	} else if r.Unresolved {
		j.TopOrder = math.SmallestNonzeroFloat32
	}
	j.From, j.Until = r.Time, r.Time
	r.Judged.Add(j)
	return r
}

// moved takes a stored limit from one speed to another, along a curve that has the given values at them.
func moved(storedMPa *float64, fromMPa, toMPa float64) float64 {
	switch {
	case storedMPa == nil && fromMPa == 0:
		return toMPa
	case storedMPa == nil:
		return 0
	case fromMPa == 0:
		return *storedMPa
	}
	return *storedMPa * toMPa / fromMPa
}

// ConditionAt returns the operating condition of the shaft at a time.
func (s *Section) ConditionAt(t record.Time) string {
	if i, _ := slices.BinarySearchFunc(s.conditions, t, func(c record.Condition, t record.Time) int {
		if c.Time <= t {
			return -1
		}
		return 1
	}); i > 0 {
		return s.conditions[i-1].Condition
	}
	if sh := s.past.ShaftAt(s.shaft, t); sh != nil {
		return plant.InitialCondition(sh)
	}
	return config.ConditionNormal
}

// Barred tells whether the vessel file of a time barred a speed.
func (s *Section) Barred(t record.Time, rpm float64, condition string) bool {
	sh, _ := s.curveAt(t, condition)
	return sh != nil && plant.Barred(sh, rpm, condition)
}

// Limit returns the limits that the vessel file of a time gives at a speed. They are 0 if it gives none.
func (s *Section) Limit(t record.Time, rpm float64, condition string) rules.Limit {
	sh, curve := s.curveAt(t, condition)
	if curve == nil {
		return rules.Limit{}
	}
	return curve.At(rpm / sh.RatedRPM)
}

// curveAt returns the shaft and the section's limits as they were at a time. Either may be nil.
func (s *Section) curveAt(t record.Time, condition string) (*config.Shaft, rules.Curve) {
	key := curveKey{s.past.At(t), condition}
	if key == s.recent.curveKey {
		return s.recent.shaft, s.recent.curve
	}
	sh := s.past.ShaftAt(s.shaft, t)
	curve, known := s.curves[key]
	if !known && sh != nil {
		if i := slices.IndexFunc(sh.Sections, func(c config.Section) bool { return c.ID == s.id }); i >= 0 {
			if found, err := plant.ConditionLimits(key.vessel, sh, &sh.Sections[i], condition); err == nil {
				curve, s.curves[key] = found, found
			}
		}
	}
	s.recent.curveKey, s.recent.shaft, s.recent.curve = key, sh, curve
	return sh, curve
}
