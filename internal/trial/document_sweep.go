package trial

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

func (sh *Shaft) rangeTable() report.Table {
	t := report.Table{Head: []string{"Range", "From, rpm", "To, rpm", "Remark"}}
	add := func(tone report.Tone, name string, r sweep.Range, remark string) {
		t.Add(tone, name, report.Fixed(r.FromRPM, 1), report.Fixed(r.ToRPM, 1), remark)
	}
	for _, d := range sh.DeclaredRanges {
		add(report.Plain, "Declared", d.Range, "")
	}
	var formulas []float64
	for _, s := range sh.Sections {
		for _, b := range s.BarredRanges {
			remark := fmt.Sprintf("peak %.1f MPa at %.1f rpm", b.PeakMPa, b.PeakRPM)
			if b.Fitted {
				remark = fmt.Sprintf("peak about %.0f MPa at %.1f rpm, by the fitted curve", b.PeakMPa, b.PeakRPM)
			}
			if b.FromOpen || b.ToOpen {
				remark += "; the data ends inside it"
			}
			add(report.Plain, "Above τ1 in "+s.Title(), b.Range, remark)
			tone, remark := report.Plain, "inside the declared range"
			if !sh.declares(b.WithTolerance) {
				tone, remark = report.Bad, "not inside a declared range"
			}
			add(tone, fmt.Sprintf("The same, with ± %g rpm for the tachometer", sh.config.TachometerToleranceRPM), b.WithTolerance, remark)
		}
	}
	for _, s := range sh.Sections {
		for _, c := range s.Criticals {
			if c.FormulaRange != nil && !slices.ContainsFunc(formulas, func(rpm float64) bool { return math.Abs(rpm/c.RPM-1) < 0.02 }) {
				formulas = append(formulas, c.RPM)
				add(report.Plain, "By the rules' formula", *c.FormulaRange, fmt.Sprintf("order %g at %.1f rpm, with the tolerance", c.Order, c.RPM))
			}
		}
	}
	return t
}

// speaksOfRanges is false for a few speeds astern or with a cylinder cut out that came near no barred range.
func (r *Result) speaksOfRanges(sh *Shaft) bool {
	return r.trial == nil || r.coversSpeeds() || slices.ContainsFunc(sh.Sections, func(s *Section) bool {
		return len(s.BarredRanges) > 0 || s.Covered != nil && slices.ContainsFunc(sh.DeclaredRanges, func(d DeclaredRange) bool {
			return d.Overlaps(*s.Covered) || d.Edges[0].Hold != nil || d.Edges[1].Hold != nil
		})
	})
}

func (r *Result) barredBlocks() []report.Block {
	return r.eachShaft(func(sh *Shaft) []report.Block {
		if !r.speaksOfRanges(sh) {
			return nil
		}
		return sh.barredBlocks()
	})
}

func (sh *Shaft) barredBlocks() []report.Block {
	ranges := sh.rangeTable()
	if len(ranges.Rows) == 0 {
		return nil
	}
	out := capped(ranges)
	if len(ranges.Rows) > len(sh.DeclaredRanges) {
		out = append(out, note("A measured range, with the tachometer's tolerance, may take the place of the formula's (ClassNK Part D 8.3.1-2; RINA Pt C Ch 1 Sec 9 3.5.5 e)."))
	}
	t := report.Table{Head: []string{"End of range, rpm", "Held at, rpm", "For, s", "Swing, ±\u00a0rpm", "Running"}}
	for _, d := range sh.DeclaredRanges {
		for _, e := range d.Edges {
			edge := report.Fixed(e.EdgeRPM, 1)
			if e.Hold == nil {
				t.Add(report.Caution, edge, report.Missing, report.Missing, report.Missing, "not shown: the speed was not held there")
				continue
			}
			tone, running := report.Plain, "stable"
			if !*e.Stable {
				tone, running = report.Bad, "unstable"
			}
			t.Add(tone, edge, report.Fixed(e.Hold.RPM, 1), report.Fixed(e.Hold.DurationS, 0), report.Fixed(e.Hold.SwingRPM, 2), running)
		}
	}
	if len(t.Rows) == 0 {
		return out
	}
	return append(out, t, note("The engine must run stably at each end of a barred range. The rules give no figure: stable here is a swing "+
		"within ± 1 % of the rated speed, held for 30 s or more no farther than 3 % of the rated speed outside the range."))
}

// ownCriticals leaves out the sections that only repeat the criticals of their source.
func (sh *Shaft) ownCriticals() []*Section {
	return slices.DeleteFunc(slices.Clone(sh.Sections), func(s *Section) bool { return s.Inferred && sh.section(s.InferredFrom) != nil })
}

func percent(ratio float64) string {
	if ratio == 0 {
		return report.Missing
	}
	return report.Fixed(100*ratio, 1)
}

func (sh *Shaft) criticalTable() report.Table {
	t := report.Table{Head: []string{"Section", "Order", "rpm", "Hz", "Order MPa", "Total MPa", "Steady total MPa", "Damping %", "Calculated Hz", "Difference %", "Remark"}}
	for _, s := range sh.ownCriticals() {
		for _, c := range s.Criticals {
			tone, calculated, remarks := report.Plain, report.Missing, []string{}
			if c.Mode > 0 {
				calculated = report.Digits(c.CalculatedHz, 4)
			}
			steady := ""
			if c.Hurried() {
				steady = fmt.Sprintf("%.0f ± %.0f", c.SteadyAt(c.RPM), math.Ceil(c.SteadyAt(c.RPM)*c.DoubtAt(c.RPM)))
			}
			if c.TooFast {
				tone, remarks = report.Caution, append(remarks, "swept too fast")
			}
			if c.Mismatch {
				tone, remarks = report.Caution, append(remarks, fmt.Sprintf("over %d %% off", mismatchPercent))
			}
			t.Add(tone, s.Title(), report.Exact(c.Order), report.Fixed(c.RPM, 1), report.Digits(c.FrequencyHz, 4), report.Fixed(c.StressMPa, 1),
				report.Fixed(c.TotalMPa, 1), steady, percent(c.DampingRatio), calculated, report.Optional(c.DifferencePercent, 1), list(remarks))
		}
	}
	if !slices.ContainsFunc(sh.Sections, func(s *Section) bool {
		return slices.ContainsFunc(s.Criticals, func(c Critical) bool { return c.Mode > 0 })
	}) {
		t = t.Without("Calculated Hz", "Difference %")
	}
	return t.WithoutEmpty()
}

// runTable keeps the directions apart.
func (sh *Shaft) runTable() report.Table {
	t := report.Table{Head: []string{"Section", "Order", "Direction", "rpm", "Measured MPa", "Steady MPa", "Damping %", "Sweep rpm/s", "Slow enough"}}
	for _, s := range sh.ownCriticals() {
		for _, c := range s.Criticals {
			for _, p := range c.Peaks {
				tone, slow := report.Plain, "yes"
				if p.TooFast {
					tone, slow = report.Caution, "no"
				}
				if s.notable(c) {
					t.Add(tone, s.Title(), report.Exact(c.Order), string(p.Direction), report.Fixed(p.RPM, 1), report.Fixed(p.StressMPa, 1),
						report.Optional(record.Optional(p.SteadyMPa), 1), percent(p.DampingRatio), report.Fixed(math.Abs(p.RateRPMS), 3), slow)
				}
			}
		}
	}
	return t
}

// criticalBlocks has nothing to say of a few speeds astern or with a cylinder cut out, unless they show a critical.
func (r *Result) criticalBlocks() []report.Block {
	return r.eachShaft(func(sh *Shaft) []report.Block {
		if s, _ := sh.mainCritical(); s == nil && r.trial != nil && !r.coversSpeeds() {
			return nil
		}
		return sh.criticalBlocks()
	})
}

func (sh *Shaft) criticalBlocks() (out []report.Block) {
	if t := sh.criticalTable(); len(t.Rows) > 0 {
		out = append(capped(t), note("Order MPa is that order alone; Total MPa is all orders together near that speed. "+
			"Where the peak was not reached, Steady total MPa is what the fitted curve gives for running at that speed. "+
			"Resonances below 3 % of the strongest order are not listed."))
	} else {
		out = append(out, report.Paragraph{Text: "No resonance was found. One shows only where the data passes its peak and both its flanks."})
	}
	if t := sh.runTable(); len(t.Rows) > 0 {
		out = append(append(out, capped(t)...), note("The main criticals, with rising and falling speed apart. The figures are of that order alone, and Steady MPa is the peak of that one run's fitted curve."))
	}
	var measured []report.Point
	for _, s := range sh.ownCriticals() {
		for _, c := range s.Criticals {
			measured = append(measured, report.Point{X: c.RPM, Y: c.FrequencyHz})
		}
	}
	if sh.model != nil {
		out = append(out, sh.model.Diagram(measured))
	}
	return append(out, sh.trendFigures()...)
}

// trendFigures show how the main critical went from passage to passage, once there are enough to show a drift.
func (sh *Shaft) trendFigures() []report.Block {
	s, c := sh.mainCritical()
	if s == nil {
		return nil
	}
	hz, damping := report.Series{Color: report.Blue, Marks: true}, report.Series{Color: report.Green, Marks: true}
	low, high := c.FrequencyHz, c.FrequencyHz
	for _, r := range s.Resonances {
		if r.Order == c.Order && math.Abs(r.RPM/c.RPM-1) < 0.3 {
			n := float64(len(hz.Points) + 1)
			hz.Points, damping.Points = append(hz.Points, report.Point{X: n, Y: r.FrequencyHz}), append(damping.Points, report.Point{X: n, Y: 100 * r.DampingRatio})
			low, high = min(low, r.FrequencyHz), max(high, r.FrequencyHz)
		}
	}
	if len(hz.Points) < 6 {
		return nil
	}
	x, about := report.Axis{Label: "Passage", Max: float64(len(hz.Points) + 1)}, fmt.Sprintf(" of order %g in %s at each passage.", c.Order, s.ID)
	return []report.Block{
		report.Figure{Caption: "Natural frequency" + about,
			Chart: report.Chart{X: x, Y: report.Axis{Label: "Frequency, Hz", Min: 0.95 * low, Max: 1.05 * high}, Height: 140, Series: []report.Series{hz}}},
		report.Figure{Caption: "Damping" + about,
			Chart: report.Chart{X: x, Y: report.Axis{Label: "Damping, %"}, Height: 140, Series: []report.Series{damping}}},
	}
}

func (sh *Shaft) passageBlocks() []report.Block {
	if len(sh.Passages) == 0 {
		return nil
	}
	t := report.Table{Head: []string{"No.", "Entered", "Range, rpm", "Direction", "Duration, s", "Peak, MPa", "In section", "Remark"}}
	for i, p := range sh.Passages {
		tone, remark, section := report.Plain, "", p.Section
		if p.Incomplete {
			tone, remark = report.Caution, "data missing: the peak may be higher"
		}
		if s := sh.section(p.Section); s != nil {
			section = s.Title()
		}
		t.Add(tone, strconv.Itoa(i+1), p.When(p.Time), edges(sweep.Range{FromRPM: p.FromRPM, ToRPM: p.ToRPM}), p.Direction,
			report.Fixed(p.DurationS, 1), report.Optional(p.PeakStressMPa, 1), section, remark)
	}
	return capped(t.WithoutEmpty())
}
