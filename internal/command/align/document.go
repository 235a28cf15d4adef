package align

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

func tone(o alignment.Outcome) report.Tone {
	return map[alignment.Outcome]report.Tone{alignment.Fail: report.Bad, alignment.Inconclusive: report.Caution}[o]
}

// Summary is the results, for a terminal.
func (r *Result) Summary() *report.Document { return r.document(false) }

// Document is the calculation sheet of Annex 6.2.13, 1.1.2: the results and what went into them.
func (r *Result) Document() *report.Document { return r.document(true) }

func (r *Result) document(withInputs bool) *report.Document {
	d := &report.Document{
		Title: "Shaft alignment calculation", Subtitle: r.vessel,
		Footer: "Calculated by shaftwatch " + buildinfo.Version() + ", which has no class approval.",
	}
	d.Add(r.banner())
	for i := range r.Shafts {
		s := &r.Shafts[i]
		if len(s.Notes) > 0 {
			d.Add(report.List(s.Notes))
		}
		if s.Measured != nil {
			d.Add(report.Heading{Text: fmt.Sprintf("Shaft %s as measured, condition %s", s.ID, s.Condition)}, report.List(s.Measured.Summary), s.measured(),
				report.Paragraph{Note: true, Text: "Offsets take " + strings.Join(s.Measured.Datum, " and ") + " to be as designed."})
		}
		for _, c := range s.cases() {
			d.Add(report.Heading{Text: fmt.Sprintf("Shaft %s, condition %s", s.ID, c.Condition)}, c.bearings(), c.peak(), c.checks())
			if jacks := c.jacks(); len(jacks.Rows) > 0 {
				d.Add(jacks, c.jackFigure())
			}
		}
		d.Add(report.Heading{Text: "Shaft " + s.ID + ", influence numbers"},
			report.Paragraph{Note: true, Text: "The change of each row's load, in kN, when the column's bearing is raised by 1 mm."}, s.influence())
		if s.Open != nil {
			d.Add(s.openCouplings()...)
		}
		if withInputs {
			d.Add(report.Heading{Text: "Shaft " + s.ID + ", along its length"})
			d.Add(s.figures()...)
			d.Add(s.inputs()...)
		}
	}
	return d
}

func (r *Result) banner() report.Banner {
	var causes []string
	for _, s := range r.Shafts {
		if s.Measured != nil && s.Measured.Verdict == r.Verdict {
			causes = append(causes, "the loads as measured")
		}
		for _, c := range s.cases() {
			for _, check := range c.Checks {
				if check.Outcome == r.Verdict {
					causes = append(causes, fmt.Sprintf("%s (%s)", strings.TrimSuffix(title(check)+" at "+check.Bearing, " at "), c.Condition))
				}
			}
		}
	}
	b := report.Banner{Tone: cmp.Or(tone(r.Verdict), report.Good), Title: strings.ToUpper(string(r.Verdict))}
	switch r.Verdict {
	case alignment.Pass:
		b.Text = "Every criterion listed below is met. Clauses are those of ClassNK Part D, Annex 6.2.13, unless they name another society."
	case alignment.Fail:
		b.Text = "Not met: " + strings.Join(causes, "; ") + "."
	default:
		b.Text = "Not decided: " + strings.Join(causes, "; ") + "."
	}
	return b
}

func title(c alignment.Check) string {
	return strings.NewReplacer("delta_b", "δB", "_", " ").Replace(c.Name)
}

func (c Case) bearings() report.Table {
	t := report.Table{Head: []string{"Bearing", "x, mm", "Offset, mm", "Load, kN", "Pressure, MPa", "Slope, mrad", "Moment, kNm", "Stress, MPa"}}
	for _, b := range c.Bearings {
		t.Add(report.Plain, b.ID, report.Exact(b.XMM), report.Fixed(b.OffsetMM, 3), report.Fixed(b.ReactionKN, 1), report.Optional(b.NominalPressureMPa, 2),
			report.Fixed(b.SlopeMrad, 3), report.Fixed(b.MomentKNm, 1), report.Fixed(b.StressMPa, 1))
	}
	return t
}

func (c Case) peak() report.Paragraph {
	var mpa, xMM float64
	for _, s := range c.Stations {
		if stress := max(s.StressMPa, -s.StressMPa); stress > mpa {
			mpa, xMM = stress, s.XMM
		}
	}
	return report.Paragraph{Text: fmt.Sprintf("The highest bending stress is %.1f MPa, at x = %.0f mm.", mpa, xMM)}
}

// checks gives one row to all the positive loads, which the table of bearings shows.
func (c Case) checks() report.Table {
	t := report.Table{Head: []string{"Criterion", "Clause", "Bearing", "Value", "Limit", "Outcome"}}
	var lightest *alignment.Check
	for i, check := range c.Checks {
		if check.Name == "positive_load" && (lightest == nil || *check.Value < *lightest.Value) {
			lightest = &c.Checks[i]
		}
	}
	for i, check := range c.Checks {
		if check.Name == "positive_load" && check.Outcome == alignment.Pass && &c.Checks[i] != lightest {
			continue
		}
		quantity := func(v *float64, prefix string) string {
			if v == nil {
				return report.Missing
			}
			return prefix + report.Digits(*v, 3) + " " + check.Unit
		}
		bound := "≤ "
		if check.Minimum {
			bound = "> "
		}
		t.Add(tone(check.Outcome), title(check), cmp.Or(check.Clause, "maker"), check.Bearing, quantity(check.Value, ""), quantity(check.Limit, bound),
			strings.TrimSuffix(string(check.Outcome)+": "+check.Note, ": "))
	}
	return t
}

func (c Case) jacks() report.Table {
	t := report.Table{Head: []string{"Jack at", "x, mm", "Correction factor", "Jack load, kN", "Slope once clear, kN/mm"}}
	for _, b := range c.Bearings {
		if b.Jack != nil {
			t.Add(report.Plain, b.ID, report.Exact(b.Jack.XMM), report.Optional(b.CorrectionFactor, 3), report.Fixed(b.Jack.LoadKN, 1), report.Fixed(b.Jack.SlopeKNMM, 1))
		}
	}
	return t
}

func (s *Shaft) influence() report.Table {
	t := report.Table{Head: []string{"Bearing"}}
	for i, row := range s.InfluenceKNMM {
		t.Head = append(t.Head, strconv.Itoa(i+1))
		cells := []string{fmt.Sprintf("(%d) %s", i+1, s.Bearings[i].ID)}
		for _, k := range row {
			cells = append(cells, report.Fixed(k, 1))
		}
		t.Add(report.Plain, cells...)
	}
	return t
}

func (s *Shaft) openCouplings() []report.Block {
	gaps, supports := report.Table{Head: []string{"Coupling", "x, mm", "Sag, mm", "Gap, mm"}}, report.Table{Head: []string{"Support", "Load, kN"}}
	for _, c := range s.Open.Couplings {
		gaps.Add(report.Plain, c.ID, report.Exact(c.XMM), report.Fixed(c.SagMM, 3), report.Fixed(c.GapMM, 3))
	}
	for _, support := range s.Open.Supports {
		supports.Add(report.Plain, support.ID, report.Fixed(support.ReactionKN, 1))
	}
	return []report.Block{
		report.Heading{Text: fmt.Sprintf("Shaft %s with its couplings open, condition %s", s.ID, s.Open.Condition)},
		report.Paragraph{Note: true, Text: "Sag is positive when the aft flange is the higher, and gap when the flanges open at the bottom."}, gaps, supports,
	}
}

func (s *Shaft) measured() report.Table {
	t := report.Table{Head: []string{"Bearing", "Load, kN", "From", "Tolerance, kN", "Off design, mm", "Raise, mm", "Load after, kN"}}
	for i, b := range s.Measured.Bearings {
		outcome, load, from, off, after := alignment.Pass, report.Missing, "", report.Missing, report.Missing
		if b.LoadKN != nil {
			load, from = report.Fixed(*b.LoadKN, 1)+" ± "+report.Fixed(*b.LoadUncertaintyKN, 1), "inferred"
			if b.LoadChangeKN != nil {
				after = report.Fixed(*b.LoadKN+*b.LoadChangeKN, 1)
			}
		}
		if b.Weighed {
			from = "weighed"
		}
		if b.OffsetMM != nil {
			off = report.Fixed(*b.OffsetMM-s.Bearings[i].OffsetMM, 2) + " ± " + report.Fixed(*b.OffsetUncertaintyMM, 2)
		}
		if b.outside() {
			outcome = alignment.Fail
		}
		t.Add(tone(outcome), b.ID, load, from, fmt.Sprintf("%.1f to %.1f", b.MinKN, b.MaxKN), off, report.Optional(b.RaiseMM, 3), after)
	}
	return t
}

func (s *Shaft) inputs() []report.Block {
	a := s.config.Alignment
	segments := report.Table{Head: []string{"From x, mm", "Length, mm", "Outer, mm", "Inner, mm", "E, GPa", "Density, kg/m³", "In fluid, kg/m³"}}
	var xMM float64
	for _, seg := range a.Segments {
		segments.Add(report.Plain, exact(xMM, seg.LengthMM, seg.OuterDiameterMM, seg.InnerDiameterMM, seg.YoungsModulusGPa, seg.DensityKgM3, seg.FluidDensityKgM3)...)
		xMM += seg.LengthMM
	}
	loads := report.Table{Head: []string{"Load at x, mm", "Down, kN", "Full buoyancy, kN", "Moment, kNm", "Conditions"}}
	for _, l := range a.Loads {
		loads.Add(report.Plain, append(exact(l.XMM, l.DownKN, l.BuoyancyKN, l.MomentKNm), cmp.Or(strings.Join(l.Conditions, ", "), "all"))...)
	}
	bearings := report.Table{Head: []string{"Bearing", "Role", "Length, mm", "Stiffness, kN/mm", "Bore slope, mrad"}}
	for i, b := range s.config.Bearings {
		length, stiffness := report.Missing, "rigid"
		if b.LengthMM > 0 {
			length = report.Exact(b.LengthMM)
		}
		if b.StiffnessKNMM > 0 {
			stiffness = report.Exact(b.StiffnessKNMM)
		}
		bearings.Add(report.Plain, b.ID, strings.ReplaceAll(string(plant.BearingRole(s.config, i)), "_", " "), length, stiffness, report.Exact(b.BoreSlopeMrad))
	}
	facts := report.Facts{{"Shear deformation", map[bool]string{true: "included", false: "left out"}[a.ShearDeformation]}}
	for _, c := range a.Conditions {
		state := map[bool]string{true: "hot", false: "cold"}[c.Hot]
		facts = append(facts, [2]string{"Condition " + c.ID, fmt.Sprintf("machinery %s, propeller %g %% immersed", state, c.ImmersionPercent)})
	}
	return []report.Block{report.Heading{Text: "Shaft " + s.ID + ", the model"}, facts, segments, loads, bearings}
}

func exact(values ...float64) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		cells[i] = report.Exact(v)
	}
	return cells
}
