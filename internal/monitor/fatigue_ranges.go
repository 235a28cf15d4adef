package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/feature/barred"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// rangeLife is what a barred range has cost a section. A range is known by its edges.
type rangeLife struct {
	FromRPM  float64       `json:"from_rpm"`
	ToRPM    float64       `json:"to_rpm"`
	Inside   time.Duration `json:"inside_ns"`
	Passages int64         `json:"passages"`
	Damage   float64       `json:"damage"` // of those passages
}

// wearVisit counts a stay in a barred range as a history of its own, so that its damage does not
// depend on which ranges were open before it.
type wearVisit struct {
	Range   int
	EnterNs int64
	Miner   fatigue.Miner
	Assumed bool
	ReachNs int64 // good cycles cover the stay from its start up to here
	// Over: the shaft's rangeWatch has let go of it, as Passage if it was one.
	Over    bool
	Passage *record.Passage
}

func (v *wearVisit) is(other visit) bool { return v.Range == other.Range && v.EnterNs == other.EnterNs }

func (l *wearLife) rangeIndex(r barred.Range) int {
	return slices.IndexFunc(l.Ranges, func(each rangeLife) bool { return each.FromRPM == r.FromRPM && each.ToRPM == r.ToRPM })
}

func (l *wearLife) rangeOf(r barred.Range) *rangeLife {
	if l.rangeIndex(r) < 0 {
		l.Ranges = append(l.Ranges, rangeLife{FromRPM: r.FromRPM, ToRPM: r.ToRPM})
	}
	return &l.Ranges[l.rangeIndex(r)]
}

// followRanges credits a cycle to the ranges that hold its speed, and to the stays that it belongs to.
func (w *wear) followRanges(c *Cycle, curve fatigue.CurveAt, assumed bool) {
	sh, st := w.section.shaft, &w.state
	for i, r := range sh.ranges.ranges {
		if r.Side(c.RPM) == barred.Inside && sh.config.BarredRanges[i].AppliesIn(c.Condition) {
			w.life.rangeOf(r).Inside += time.Duration(c.ToNs - c.FromNs)
		}
	}
	for _, stay := range sh.ranges.state.Visits {
		if c.Fault != "" || !stay.holds(c.Cycle) {
			continue
		}
		i := slices.IndexFunc(st.Visits, func(v wearVisit) bool { return v.is(stay) })
		if i < 0 {
			i, st.Visits = len(st.Visits), append(st.Visits, wearVisit{Range: stay.Range, EnterNs: stay.EnterNs, ReachNs: stay.EnterNs})
		}
		v := &st.Visits[i]
		v.Miner.Push(curve, c.RPM, c.Turns...)
		v.Assumed = v.Assumed || assumed
		if c.FromNs <= v.ReachNs {
			v.ReachNs = c.ToNs
		}
	}
}

func (w *wear) visitOver(_ int64, passage *record.Passage) {
	for i := range w.state.Visits {
		if v := &w.state.Visits[i]; !v.Over && !slices.ContainsFunc(w.section.shaft.ranges.state.Visits, v.is) {
			v.Over, v.Passage = true, passage
		}
	}
}

// settleVisits books the stays that ended before a time, and reports whether one was a passage.
// It goes by the section's own time, so that the totals do not depend on how far other signals have come.
func (w *wear) settleVisits(timeNs int64) (passed bool) {
	watch := &w.section.shaft.ranges
	w.state.Visits = slices.DeleteFunc(w.state.Visits, func(v wearVisit) bool {
		if i := slices.IndexFunc(watch.state.Visits, v.is); i >= 0 {
			if watch.state.Visits[i].UntilNs >= timeNs {
				return false
			}
			v.Passage = watch.passage(watch.state.Visits[i])
		}
		if v.Passage != nil {
			w.bookPassage(v)
			passed = true
		}
		return true
	})
	return passed
}

func (w *wear) bookPassage(v wearVisit) {
	s, p := w.section, v.Passage
	curve, basis := w.curve()
	cost := record.PassageDamage{
		Time: p.Time, Shaft: p.Shaft, Section: s.config.ID, Direction: p.Direction, FromRPM: p.FromRPM, ToRPM: p.ToRPM,
		Damage: v.Miner.Totals(curve).Damage, Basis: w.labelled(basis, v.Assumed),
		Incomplete: float64(v.ReachNs-v.EnterNs)/1e9 < p.DurationS,
	}
	if !cost.Incomplete {
		r := w.life.rangeOf(s.shaft.ranges.ranges[v.Range])
		r.Passages, r.Damage = r.Passages+1, r.Damage+cost.Damage
		cost.PassagesRemaining = w.remaining(w.life.Totals(curve).Damage, cost.Damage)
	}
	s.shaft.monitor.emit(cost)
}

// remaining is how many whole passages of some damage fit into what is left of the life.
func (w *wear) remaining(counted, perPassage float64) *float64 {
	return finite(new(math.Floor(max(0, 1-w.section.config.InitialDamage-counted) / perPassage)))
}

func (w *wear) rangeTotals(counted float64) []record.RangeFatigue {
	totals := []record.RangeFatigue{}
	for _, r := range w.section.shaft.ranges.ranges {
		total := record.RangeFatigue{FromRPM: r.FromRPM, ToRPM: r.ToRPM}
		if i := w.life.rangeIndex(r); i >= 0 {
			life := w.life.Ranges[i]
			if total.Hours, total.Passages = life.Inside.Hours(), life.Passages; life.Passages > 0 {
				total.DamagePerPassage = new(life.Damage / float64(life.Passages))
				total.PassagesRemaining = w.remaining(counted, *total.DamagePerPassage)
			}
		}
		totals = append(totals, total)
	}
	return totals
}
