package trial

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// calculatedLines are the name and the style of each source's curve.
var calculatedLines = map[response.Source]report.Series{
	response.Own:   {Name: "Calculated, model as written", Color: report.Black, Dashed: true},
	response.Maker: {Name: "Maker's calculation", Color: report.Green, Dashed: true},
	tunedSource:    {Name: "Calculated, tuned model", Color: report.Black},
}

// calculatedBlocks is a shaft's part of the chapter "Measured against calculated".
func (r *Result) calculatedBlocks(sh *Shaft) (out []report.Block) {
	c := sh.Calculation
	if c == nil {
		return nil
	}
	for _, s := range sh.Sections {
		out = append(out, r.overlay(sh, s)...)
	}
	if t := sh.comparedTable(); len(t.Rows) > 0 {
		text := "The stresses are of all orders together. A difference is positive where the measurement lies above the calculation."
		if slices.ContainsFunc(c.Peaks, func(p Compared) bool { return p.Fitted }) {
			text += " A peak marked as fitted was not reached: it is estimated from the measured passage alone, as in the table of critical speeds."
		}
		out = append(out, t, note(text))
	}
	out = slices.Concat(out, c.tuningBlocks(), sh.notReachedBlocks(), c.notRunBlocks())
	if c.unexcited {
		out = append(out, report.Paragraph{Text: "The model has no excitation, so its stress is not calculated. The command shaftwatch response lists the keys that are needed."})
	} else if len(c.Missing) > 0 {
		out = append(out, minor("What the calculation lacks"), sentences(c.Missing))
	}
	if len(c.Curves) > 0 {
		out = append(out, note("The verdict rests on the measurement alone. No calculated figure removes a doubt, or stands in for a run."))
	}
	return out
}

// overlay draws a section's measured stress over its calculated curves, if it has any.
func (r *Result) overlay(sh *Shaft, s *Section) []report.Block {
	curves := slices.DeleteFunc(slices.Clone(sh.Calculation.Curves), func(c Curve) bool { return c.Section != s.ID })
	if len(curves) == 0 {
		return nil
	}
	chart := sh.speedChart(*s.Covered, stressLabel)
	measured := "Measured"
	if s.Inferred {
		measured = "Inferred from the measurement"
	}
	for _, run := range s.runs {
		line := report.Series{Name: measured, Color: report.Sky, Width: 2.6, Marks: run.Direction == sweep.Steady}
		for _, c := range run.Cycles {
			sh.extend(&line, c.RPM, c.StressMPa)
		}
		chart.Series = append(chart.Series, line)
	}
	chart.Series = append(chart.Series, s.transientSeries()...)
	for _, curve := range curves {
		line := calculatedLines[curve.Source]
		for _, p := range curve.Points {
			if p.RPM >= chart.X.Min && p.RPM <= chart.X.Max {
				line.Points = append(line.Points, report.Point{X: p.RPM, Y: p.StressMPa})
			}
		}
		chart.Series = append(chart.Series, line)
	}
	chart.Series = append(chart.Series, limitLines(r.curve(sh, s), chart.X, sh.config.RatedRPM)...)
	caption := fmt.Sprintf("Section %s: the measured stress, and the calculated steady stress %s.", s.Title(), response.ConditionWords(sh.Calculation.Condition))
	return []report.Block{report.Figure{Chart: chart, Caption: caption}}
}

func (sh *Shaft) comparedTable() report.Table {
	t := report.Table{Head: []string{"Section", "Order", "Against", "Measured Hz", "Calculated Hz", "Difference %", "Measured MPa", "Calculated MPa", "Difference %"}}
	for _, p := range sh.Calculation.Peaks {
		section, order, hz, mpa := sh.section(p.Section).Title(), report.Exact(p.Order), report.Digits(p.FrequencyHz, 4), report.Fixed(p.StressMPa, 1)
		if p.Fitted {
			mpa = report.Fixed(p.StressMPa, 0) + " (fitted)"
		}
		if len(p.Calculated) == 0 {
			t.Add(report.Caution, section, order, sh.Calculation.absence(p), hz, report.Missing, report.Missing, mpa, report.Missing, report.Missing)
		}
		for _, d := range p.Calculated {
			against := "model as written"
			if d.Source == response.Maker {
				against = "maker's curve"
			}
			t.Add(report.Plain, section, order, against, hz, report.Digits(d.FrequencyHz, 4), report.Fixed(d.FrequencyPercent, 1),
				mpa, report.Fixed(d.StressMPa, 1), report.Fixed(d.StressPercent, 1))
		}
	}
	return t
}

// absence says why a measured peak has no calculated one. The calculation starts at the lowest speed of continuous running.
func (c *Calculation) absence(p Compared) string {
	if slices.ContainsFunc(c.Curves, func(curve Curve) bool { return curve.Section == p.Section && curve.Points[0].RPM <= p.RPM }) {
		return "no such peak is calculated"
	}
	return "below the calculated speeds"
}

func (c *Calculation) tuningBlocks() []report.Block {
	t := c.Tuning
	if t == nil {
		return nil
	}
	text := fmt.Sprintf("The model was tuned to order %g at %.1f rpm in %s", t.Order, t.RPM, t.Section)
	if t.DampingRatio > 0 {
		text += ", and to its damping of " + percent(t.DampingRatio) + " %."
	} else {
		text += ". The damping could not be measured, and is left as written."
	}
	if len(t.Changes) == 0 {
		return []report.Block{minor("The tuned model"), report.Paragraph{Text: text + " Nothing had to be changed."}}
	}
	if slices.ContainsFunc(t.Changes, func(change response.Change) bool { return change.Key == "excitation_factor" }) {
		text += " The model then gave less stress than was measured, so its excitation was raised too."
	}
	return []report.Block{minor("The tuned model"), report.Paragraph{Text: text}, response.ChangeTable(t.Changes),
		report.Paragraph{Text: "To keep the tuning, write each of these keys into its line of the vessel file."}, report.Listing(t.Keys)}
}

func (sh *Shaft) notReachedBlocks() []report.Block {
	c := sh.Calculation
	if len(c.NotReached) == 0 {
		return nil
	}
	t := report.Table{Head: []string{"Section", "Order", "Measured in passing, MPa", "Fitted to the passage, MPa", "Calculated, MPa", "At rpm", "Limit, MPa", "Remark"}}
	for _, p := range c.NotReached {
		tone, limit := report.Plain, report.Missing
		if p.LimitMPa > 0 {
			limit = report.Fixed(p.LimitMPa, 1) + " (" + p.symbol + ")"
			if p.StressMPa > p.LimitMPa {
				tone = report.Caution
			}
		}
		order, remark := report.Missing, ""
		if p.TooLow {
			tone, remark = report.Caution, "below the measurement"
		}
		if p.Order > 0 {
			order = report.Exact(p.Order)
		}
		t.Add(tone, sh.section(p.Section).Title(), order, report.Fixed(p.passedMPa, 1), report.Optional(record.Optional(p.fittedMPa), 0),
			report.Fixed(p.StressMPa, 1), report.Fixed(p.RPM, 1), limit, remark)
	}
	text := "The fitted peak is an estimate from the measured passage alone. The calculated peak is that of " + c.modelWords() + "."
	if c.Tuning != nil && c.Tuning.DampingRatio > 0 {
		text += " Both rest on the measured damping, so they share its uncertainty."
	}
	return []report.Block{minor("Calculated: the steady peak that was not reached"), t.WithoutEmpty(), note(text)}
}

func (c *Calculation) notRunBlocks() []report.Block {
	if len(c.NotRun) == 0 {
		return nil
	}
	text := "By " + c.modelWords() + ", each value comes nearest to its limit at these speeds. The barred ranges of each condition apply."
	misfiring := slices.ContainsFunc(c.NotRun, func(m response.Margin) bool { return m.Condition == config.ConditionMisfire })
	if rpm := c.best.CapRPM(config.ConditionMisfire); misfiring && !math.IsInf(rpm, 1) {
		text += fmt.Sprintf(" While a cylinder misfires they limit the speed to %g rpm, so higher speeds are left out.", rpm)
	}
	out := append([]report.Block{minor("Calculated: the conditions that were not run"), report.Paragraph{Text: text}}, response.MarginBlocks(c.NotRun)...)
	stresses := slices.DeleteFunc(slices.Clone(c.NotRun), func(m response.Margin) bool { return !m.IsStress() })
	if len(stresses) == 0 {
		return out
	}
	worst := slices.MaxFunc(stresses, func(a, b response.Margin) int { return cmp.Compare(a.Share(), b.Share()) })
	figure := c.best.StressFigure(c.best.Condition(worst.Condition), worst.Part)
	figure.Caption += " It comes from " + c.modelWords() + ", and was not measured."
	return append(out, figure)
}

// calculatedText is the comparison for a terminal.
func (sh *Shaft) calculatedText() (out []report.Block) {
	c := sh.Calculation
	if c == nil {
		return nil
	}
	if t := sh.comparedTable(); len(t.Rows) > 0 {
		out = append(out, report.Heading{Text: "Measured against calculated in " + sh.ID}, t)
	}
	return slices.Concat(out, c.tuningBlocks(), sh.notReachedBlocks(), c.notRunBlocks())
}
