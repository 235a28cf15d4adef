package monitor

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/alarm"
	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	fatigueEvery   = 10 * time.Second
	histogramEvery = time.Hour
	// wearPrefix starts the name under which a section's wearLife is kept.
	wearPrefix = "fatigue/"
)

// wear sums one section's fatigue damage.
type wear struct {
	section *section
	series  *series // that gives the knee, if one does
	assumed fatigue.CurveAt
	// inUse is the curve that the open ranges lie on, and basis says what it is.
	inUse fatigue.CurveAt
	basis record.Basis
	alarm *alarmState
	life  wearLife
	state wearState
}

// wearLife lasts the section's life.
type wearLife struct {
	fatigue.Miner
	Assumed bool          `json:"assumed"` // some of it was counted on the default curve
	Counted time.Duration `json:"counted_ns"`
	Missed  time.Duration `json:"missed_ns"`
	Ranges  []rangeLife   `json:"ranges"`
	Time    record.Time   `json:"time"` // the end of the last cycle
	// Saved is the totals at the checkpoint, with the open ranges on the curve of that time.
	Saved *fatigue.Totals `json:"saved,omitempty"`
}

type wearState struct {
	Untold      bool // the totals have moved since the last record
	Told        record.Time
	HistogramAt record.Time
	Visits      []wearVisit
	Edge        wearEdge
}

// addFatigue adds the staircase series, and counts the damage of every section.
func addFatigue(m *Monitor) error {
	series := addSeries(m)
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			w := &wear{section: s, assumed: plant.DefaultSNCurve(s.curves[config.ConditionNormal], sh.config.RatedRPM)}
			if c := s.config.SNCurve; c != nil {
				w.series = series[c.KneeSeries]
			}
			w.hookIn()
		}
	}
	return nil
}

func (w *wear) hookIn() {
	s, m := w.section, w.section.shaft.monitor
	w.alarm = m.newAlarm(s.alarmKey(record.FatigueDamage))
	w.inUse, w.basis = w.wantedCurve()
	w.keepLife()
	buffer(m, s.name()+"/fatigue", &w.state)
	s.onCycle = append(s.onCycle, w.cycle)
	s.onStill = append(s.onStill, w.still)
	s.onPause = append(s.onPause, func() { w.flush(math.MaxInt64) })
	s.shaft.onVisit = append(s.shaft.onVisit, w.visitOver)
	m.onFinish = append(m.onFinish, w.finish)
	s.onLive = append(s.onLive, w.live)
}

// curve returns the S-N curve now in use.
func (w *wear) curve() (fatigue.CurveAt, record.Basis) {
	w.followSeries()
	return w.inUse, w.basis
}

// wantedCurve returns the S-N curve that the vessel file and the staircase series now give.
func (w *wear) wantedCurve() (fatigue.CurveAt, record.Basis) {
	c := w.section.config.SNCurve
	var basis record.Basis
	switch {
	case c == nil:
	case w.series == nil:
		basis = record.Basis{Curve: record.CurveGiven, KneeMPa: new(c.KneeMPa)}
	case w.series.result().FatigueStrength != nil:
		basis = record.Basis{Curve: record.CurveSeries, KneeMPa: new(*w.series.result().FatigueStrength * c.KneeFactor)}
	}
	if basis.KneeMPa == nil {
		return w.assumed, record.Basis{Curve: record.CurveDefault, Assumed: true}
	}
	curve := plant.SNCurve(c, *basis.KneeMPa)
	return func(float64) fatigue.SNCurve { return curve }, basis
}

// labelled adds the words that must go with a damage figure.
func (w *wear) labelled(b record.Basis, partlyAssumed bool) record.Basis {
	var notes []string
	switch {
	case b.Assumed && w.series != nil:
		notes = append(notes, record.DefaultCurveNote, "series "+w.series.config.ID+" gives no fatigue strength yet")
	case b.Assumed:
		notes = append(notes, record.DefaultCurveNote)
	case partlyAssumed:
		b.Assumed, notes = true, append(notes, "counted in part on the "+record.DefaultCurveNote)
	}
	if w.section.inferred() {
		notes = append(notes, "the stress is inferred, not measured")
	}
	b.Note = strings.Join(notes, "; ")
	return b
}

func (w *wear) cycle(c *Cycle) {
	life, st := &w.life, &w.state
	passed := w.settleVisits(c.MidNs())
	curve, basis := w.curve()
	span := time.Duration(c.ToNs - c.FromNs)
	if w.section.probe.input.sequencer.Retraces(c.MidNs()) {
		life.Missed, st.Untold = life.Missed+span, true
		return
	}
	w.followEdges(c, curve)
	if c.Fault == "" {
		life.Push(curve, c.RPM, c.Turns...)
		life.Counted, life.Assumed = life.Counted+span, life.Assumed || basis.Assumed
	} else if c.Fault != resample.FaultEdge {
		life.Missed += span
	}
	w.followRanges(c, curve, basis.Assumed)
	life.Time, st.Untold = record.Time(c.ToNs), true
	due := w.section.config.InitialDamage+life.Closed.Damage >= w.section.config.DamageAlarm && !w.alarm.Active
	stale := !w.section.shaft.monitor.options.Offline && life.Time.Sub(st.Told).Abs() >= fatigueEvery // a recording needs only its total
	if passed || due || stale || st.Told == 0 {
		w.tell(st.HistogramAt == 0 || life.Time.Sub(st.HistogramAt).Abs() >= histogramEvery)
	}
}

// still also lets a change of damage_alarm take effect in port.
func (w *wear) still(_, toNs int64) {
	w.flush(toNs)
	if w.life.Counted > 0 {
		w.judge(toNs, w.totals(false))
	}
}

func (w *wear) finish() {
	w.closeEdge()
	w.flush(math.MaxInt64)
	w.state = wearState{}
}

// flush tells what is untold, since no cycle may come for a long time.
func (w *wear) flush(timeNs int64) {
	if w.settleVisits(timeNs) || w.state.Untold {
		w.tell(true)
	}
}

// tell emits the totals. A section that has never had a usable cycle has none, rather than zeros.
func (w *wear) tell(withHistogram bool) {
	st := &w.state
	if st.Untold = false; w.life.Counted == 0 {
		return
	}
	totals := w.totals(withHistogram)
	if again := st.Told.Sub(totals.Time); again >= 0 && again < time.Microsecond {
		totals.Time = st.Told + 1 // or InfluxDB would keep either point
	}
	if st.Told = totals.Time; withHistogram {
		st.HistogramAt = totals.Time
	}
	w.section.shaft.monitor.emit(totals)
	w.judge(int64(totals.Time), totals)
}

func (w *wear) totals(withHistogram bool) record.Fatigue {
	s := w.section
	curve, basis := w.curve()
	sum := w.life.Totals(curve)
	f := record.Fatigue{
		Time: w.life.Time, Shaft: s.shaft.config.ID, Section: s.config.ID, Cycles: sum.Cycles, Damage: sum.Damage,
		AlarmDamage: s.config.DamageAlarm, Basis: w.labelled(basis, w.life.Assumed),
		CountedHours: w.life.Counted.Hours(), MissedHours: w.life.Missed.Hours(), BarredRanges: w.rangeTotals(sum.Damage),
	}
	if !s.shaft.monitor.options.Offline {
		f.InitialDamage = s.config.InitialDamage
		f.Damage += f.InitialDamage
	}
	if withHistogram {
		for _, bin := range sum.Histogram {
			f.Histogram = append(f.Histogram, record.RangeBin(bin))
		}
	}
	return f
}

// judge raises the alarm. Damage does not heal, so only a higher damage_alarm clears it.
func (w *wear) judge(timeNs int64, f record.Fatigue) {
	damage := f.Damage + (w.section.config.InitialDamage - f.InitialDamage)
	if damage < f.AlarmDamage {
		if w.section.shaft.monitor.level(damage, f.AlarmDamage) == alarm.Below {
			w.alarm.clear(timeNs)
		}
		return
	}
	cause := record.Cause{
		Severity: record.Major, Value: &damage, Limit: &f.AlarmDamage, Clause: "damage_alarm in the vessel file",
		Message: fmt.Sprintf("Section %s has used %.1f %% of its calculated fatigue life. The alarm is set at %.3g %%.", f.Section, 100*damage, 100*f.AlarmDamage),
		Action:  "Pass the barred ranges quickly and seldom, and have the section tested for cracks at the next opportunity.",
	}
	if damage >= 1 {
		cause.Severity, cause.Action = record.Critical, "Have the section tested for cracks without delay, and keep clear of the barred ranges until then."
	}
	if f.Note != "" {
		cause.Message += " (" + f.Note + ")"
	}
	w.alarm.raise(timeNs, cause)
}

func (w *wear) live(live *record.LiveSection) {
	if w.life.Counted > 0 {
		live.Fatigue = new(w.totals(true))
	}
}
