package trial

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// trendReplay turns a section's stored trends back into cycles and windows.
type trendReplay struct {
	*collector
	shaft     *config.Shaft
	section   *Section
	curves    map[string]rules.Curve
	condition string
	changes   []record.Condition // yet to come
	cycleRevs float64
	before    record.Trend
}

func (r reader) trends(sh *Shaft, s *Section) (err error) {
	t := trendReplay{
		collector: r.collector, shaft: sh.config, section: s, curves: map[string]rules.Curve{},
		condition: plant.InitialCondition(sh.config), cycleRevs: float64(plant.Orders(sh.config).CycleRevs),
	}
	for _, condition := range config.Conditions() {
		if t.curves[condition], err = plant.ConditionLimits(r.vessel, sh.config, s.config, condition); err != nil {
			return err
		}
	}
	if t.changes, err = store.List[record.Condition](r.ctx, r.store, store.Query{Kind: record.KindCondition, Subject: sh.ID, To: r.to}); err != nil {
		return err
	}
	return store.Each(r.ctx, r.store, r.query(record.KindTrend, sh.ID+"/"+s.ID), t.take)
}

func (t *trendReplay) take(trend record.Trend) error {
	for ; len(t.changes) > 0 && t.changes[0].Time <= trend.Time; t.changes = t.changes[1:] {
		t.condition = t.changes[0].Condition
	}
	length := time.Duration(float64(t.shaft.WindowCycles) * t.cycleRevs / trend.RPM * float64(time.Minute))
	if t.before.RPM == 0 || trend.Time.Sub(t.before.Time) > 3*(length+t.shaft.TrendInterval) {
		t.section.sweeper.restart()
		t.before = trend
	}
	w := monitor.Window{Trend: trend, FromNs: int64(trend.Time.Add(-length / 2)), ToNs: int64(trend.Time.Add(length / 2)), Condition: t.condition}
	w.Limit = t.limit(w.RPM)
	w.Tau1MPa, w.Tau2MPa = record.Optional(w.Limit.Tau1MPa), record.Optional(w.Limit.Tau2MPa)
	t.cycle(t.worstCycle(&w))
	// The worst cycle may lie anywhere in its window, so the rate of the sweep comes from the windows' own speeds.
	t.section.sweeper.first = sweep.Cycle{TimeS: t.before.Time.Seconds(), RPM: t.before.RPM}
	t.section.sweeper.last = sweep.Cycle{TimeS: trend.Time.Seconds(), RPM: trend.RPM}
	t.window(&w)
	t.before = trend
	return t.err
}

func (t *trendReplay) limit(rpm float64) rules.Limit {
	return t.curves[t.condition].At(rpm / t.shaft.RatedRPM)
}

func (t *trendReplay) worstCycle(w *monitor.Window) *monitor.Cycle {
	rpm := cmp.Or(w.PeakRPM, w.RPM)
	c := &monitor.Cycle{
		Cycle: &resample.Cycle{FromNs: w.FromNs, ToNs: w.ToNs, RPM: rpm, Astern: w.Astern, Amplitude: w.StressMPa},
		Shaft: w.Shaft, Section: w.Section, Condition: w.Condition, Limit: t.limit(rpm), Unresolved: w.Unresolved, Inferred: w.Inferred,
	}
	c.Running = torsion.Running{Tau1MPa: c.Limit.Tau1MPa, Tau2MPa: c.Limit.Tau2MPa, Barred: plant.Barred(t.shaft, rpm, w.Condition)}
	c.Standing = c.Running.Judge(w.StressMPa)
	if len(w.Orders) > 0 {
		c.TopOrder = w.Orders[len(w.Orders)-1].Order
	}
	if t.section.isHighest(c) || t.section.isWorst(c) {
		c.Vibration = synthesize(w.Orders, t.cycleRevs, w.StressMPa)
	}
	return c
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
