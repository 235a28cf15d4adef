package analysis

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/track"
)

// knows tells whether the vessel file still has a shaft, and on it a judged section if one is named.
func (r reader) knows(shaft, section string) bool {
	return slices.ContainsFunc(r.result.Shafts, func(sh *Shaft) bool {
		return sh.ID == shaft && (section == "" || slices.ContainsFunc(sh.Sections, func(s *Section) bool { return s.ID == section }))
	})
}

// trendReplay turns a section's stored trends back into cycles and windows.
type trendReplay struct {
	*collector
	shaft      *Shaft
	curves     map[string]rules.Curve
	condition  string
	changes    []record.Condition // yet to come
	cycleRevs  float64
	before, at *record.Trend // at waits for its successor
}

func (r reader) trends(sh *Shaft, s *Section) (err error) {
	t := trendReplay{collector: r.collector, shaft: sh, curves: map[string]rules.Curve{}, condition: config.ConditionNormal,
		cycleRevs: float64(plant.Orders(sh.config).CycleRevs)}
	for _, condition := range config.Conditions() {
		if t.curves[condition], err = plant.ConditionLimits(r.vessel, sh.config, s.config, condition); err != nil {
			return err
		}
	}
	if sh.config.Condition != nil {
		t.condition = sh.config.Condition.Initial
	}
	if t.changes, err = store.List[record.Condition](r.ctx, r.store, store.Query{Kind: record.KindCondition, Subject: sh.ID, To: r.to}); err != nil {
		return err
	}
	err = store.Each(r.ctx, r.store, r.query(record.KindTrend, sh.ID+"/"+s.ID), func(next record.Trend) error {
		if t.at != nil && next.Time.Sub(t.at.Time) > 3*(t.length(t.at)+sh.config.TrendInterval) {
			t.step(nil)
			s.sweeper.restart()
		}
		t.step(&next)
		return r.err
	})
	t.step(nil)
	return err
}

func (t *trendReplay) length(trend *record.Trend) time.Duration {
	return time.Duration(float64(t.shaft.config.WindowCycles) * t.cycleRevs / trend.RPM * float64(time.Minute))
}

// step hands on the waiting trend, now that the next is known; nil if none follows it.
func (t *trendReplay) step(next *record.Trend) {
	if at := t.at; at != nil {
		for ; len(t.changes) > 0 && t.changes[0].Time <= at.Time; t.changes = t.changes[1:] {
			t.condition = t.changes[0].Condition
		}
		half := t.length(at) / 2
		w := monitor.Window{Trend: *at, FromNs: int64(at.Time.Add(-half)), ToNs: int64(at.Time.Add(half)), Condition: t.condition}
		w.Limit = t.limit(at.RPM)
		w.Tau1MPa, w.Tau2MPa = record.Optional(w.Limit.Tau1MPa), record.Optional(w.Limit.Tau2MPa)
		t.cycle(t.worstCycle(&w, next))
		t.window(&w)
	}
	t.before, t.at = t.at, next
}

func (t *trendReplay) limit(rpm float64) rules.Limit {
	return t.curves[t.condition].At(rpm / t.shaft.config.RatedRPM)
}

// worstCycle stands for a window's worst cycle. That may have been at any speed that the window
// passed, so it counts as inside a barred range if any of those was.
func (t *trendReplay) worstCycle(w *monitor.Window, next *record.Trend) *monitor.Cycle {
	low, high := w.RPM, w.RPM
	for _, other := range []*record.Trend{t.before, next} {
		if other != nil {
			low, high = min(low, (w.RPM+other.RPM)/2), max(high, (w.RPM+other.RPM)/2)
		}
	}
	c := &monitor.Cycle{
		Cycle: &track.Cycle{FromNs: w.FromNs, ToNs: w.ToNs, RPM: w.RPM, Astern: w.Astern, Follows: t.before != nil, Amplitude: w.StressMPa},
		Shaft: w.Shaft, Section: w.Section, Condition: w.Condition, Limit: w.Limit, Unresolved: w.Unresolved, Inferred: w.Inferred,
		Barred: slices.ContainsFunc(t.shaft.config.BarredRanges, func(b config.BarredRange) bool {
			return b.AppliesIn(w.Condition) && high > b.FromRPM && low < b.ToRPM
		}),
	}
	c.Standing = torsion.Judge(w.StressMPa, w.Limit.Tau1MPa, w.Limit.Tau2MPa, c.Barred)
	if len(w.Orders) > 0 {
		c.TopOrder = w.Orders[len(w.Orders)-1].Order
	}
	if s := t.section(w.Shaft, w.Section); s.isHighest(c) || s.isWorst(c) {
		c.Vibration = synthesize(w.Orders, t.cycleRevs)
	}
	return c
}

// synthesize adds up the orders over one working cycle.
func synthesize(orders []record.Order, cycleRevs float64) []float64 {
	wave := make([]float64, int(180*cycleRevs))
	for i := range wave {
		for _, o := range orders {
			wave[i] += o.StressMPa * math.Cos((2*o.Order*float64(i)+o.PhaseDeg)*math.Pi/180)
		}
	}
	return wave
}
