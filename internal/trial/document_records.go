package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

func (r *Result) fatigueBlocks() []report.Block {
	t := report.Table{Head: []string{"Section", "Stress cycles", "Damage", "Lifetime damage", "Worst passage", "Such passages to a damage of 1", "S-N curve"}}
	var notes []string
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			f := s.Fatigue
			if f == nil {
				continue
			}
			lifetime, passage, remaining := "", "", ""
			if s.lifetime != nil {
				lifetime = fmt.Sprintf("%.2e", *s.lifetime)
			}
			if len(s.PassageDamage) > 0 {
				worst := slices.MaxFunc(s.PassageDamage, func(a, b PassageDamage) int { return cmp.Compare(a.Damage, b.Damage) })
				passage, remaining = fmt.Sprintf("%.2e", worst.Damage), count(worst.PassagesRemaining)
			}
			t.Add(report.Plain, r.sectionTitle(sh, s), report.Fixed(f.Cycles, 0), fmt.Sprintf("%.2e", f.Damage), lifetime, passage, remaining, string(f.Curve))
			if f.Note != "" {
				notes = append(notes, s.ID+": "+f.Note)
			}
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	out := []report.Block{report.Paragraph{Text: "Damage is Miner's sum over the rainflow cycles (ASTM E1049) of this data; 1 is the whole fatigue life."}, t.WithoutEmpty()}
	for _, text := range sentences(notes) {
		out = append(out, note(text))
	}
	return out
}

func (sh *Shaft) componentBlocks() []report.Block {
	if len(sh.Components) == 0 {
		return nil
	}
	t := report.Table{Head: []string{"Component", "Quantity", "Worst", "Limit", "At rpm", "Result", "Clause"}}
	for _, c := range sh.Components {
		tone, result := report.Plain, "within"
		switch {
		case c.Exceeded:
			tone, result = report.Bad, "exceeded"
		case c.Limit == nil:
			result = "no limit"
		case c.Value == nil || c.Unresolved || c.Withheld:
			tone, result = report.Caution, "not judged"
		}
		name := words(c.Quantity)
		if c.InferredFrom != "" {
			name += ", inferred from " + c.InferredFrom
		}
		t.Add(tone, c.Component, name, quantity(c.Value, c.Unit), bound(c.Limit, c.Minimum, c.Unit), report.Optional(c.RPM, 1),
			result, strings.TrimPrefix(withNote(c.Clause, c.Note), "; "))
	}
	return append([]report.Block{t}, sh.componentFigures()...)
}

func count(n *float64) string {
	if n != nil && *n > 1e6 {
		return "≥ 1000000"
	}
	return report.Optional(n, 0)
}

func (r *Result) alarmBlocks() []report.Block {
	if len(r.Alarms) == 0 {
		return nil
	}
	t := report.Table{Head: []string{"Raised", "Cleared", "Alarm", "Cause"}}
	for _, a := range r.Alarms {
		t.Add(report.Plain, a.When(a.Time), cmp.Or(a.WhenCleared(), report.Missing), words(string(a.Kind)), a.Message)
	}
	out := capped(t)
	if slices.ContainsFunc(r.Alarms, func(a Alarm) bool { return a.Kind == record.BarredRangeDwell }) {
		out = append(out, note("Time spent in a barred range does not fail a trial, where a slow sweep is deliberate."))
	}
	return out
}

// faultTotal sums one signal's faults of one cause.
type faultTotal struct {
	Fault   // the first
	seconds float64
}

func faultTotals(faults []Fault) (totals []faultTotal) {
	for _, q := range faults {
		i := slices.IndexFunc(totals, func(t faultTotal) bool {
			return t.Shaft == q.Shaft && t.Signal == q.Signal && t.Cause == q.Cause && t.Repaired == q.Repaired
		})
		if i < 0 {
			i, totals = len(totals), append(totals, faultTotal{Fault: q})
		} else {
			totals[i].Count += q.Count
		}
		totals[i].seconds += q.Until.Sub(q.Time).Seconds()
	}
	return totals
}

func (r *Result) qualityBlocks() (out []report.Block) {
	cycles := report.Table{Head: []string{"Section", "Cycles judged", "Left out as bad", "Sampled too slowly", "Withheld near a node", "Speeds with no data"}}
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			tone, withheld := report.Plain, ""
			if s.BadCycles+s.UnresolvedCycles+s.WithheldCycles > 0 {
				tone = report.Caution
			}
			if s.Inferred {
				withheld = fmt.Sprint(s.WithheldCycles)
			}
			cycles.Add(tone, r.sectionTitle(sh, s), fmt.Sprint(s.Cycles), fmt.Sprint(s.BadCycles), fmt.Sprint(s.UnresolvedCycles), withheld,
				cmp.Or(spans(s.Uncovered), "none"))
		}
	}
	if len(cycles.Rows) > 0 {
		out = append(out, cycles.WithoutEmpty())
	}
	faults := report.Table{Head: []string{"Signal", "Fault", "Count", "Left out, s", "First at", "Treatment"}}
	for _, t := range faultTotals(r.Quality) {
		tone, seconds, treatment := report.Plain, report.Missing, "repaired"
		if !t.Repaired {
			tone, seconds, treatment = report.Caution, report.Fixed(t.seconds, 1), "kept out of the verdict and the fatigue count"
		}
		faults.Add(tone, t.Shaft+"/"+t.Signal, words(t.Cause), strconv.FormatInt(t.Count, 10), seconds, t.When(t.Time), treatment)
	}
	if len(faults.Rows) == 0 {
		out = append(out, report.Paragraph{Text: "No lost or doubled pulses, spikes, clipping, flat stretches or gaps were found."})
	} else {
		out = append(out, capped(faults)...)
	}
	if slices.ContainsFunc(r.Runs, func(run *RunResult) bool { return run.cut != nil || len(run.Excluded) > 0 }) {
		out = append(out, note("This does not cover the parts of the runs that were cut off or excluded."))
	}
	if len(r.Conditions) > 1 {
		out = append(out, note("The speeds with no data are those of the condition "+words(r.Conditions[0].ID)+"."))
	}
	return append(out, r.rangeNote()...)
}

func (r *Result) rangeNote() []report.Block {
	var names []string
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			if sensor := s.config.Sensor; sensor != nil && sensor.RawMin == nil && sensor.RawMax == nil {
				names = append(names, r.sectionTitle(sh, s))
			}
		}
	}
	if len(names) == 0 {
		return nil
	}
	return []report.Block{note("The instrument's range is not given for " + list(names) + ", so clipping is found only where it leaves equal samples.")}
}
