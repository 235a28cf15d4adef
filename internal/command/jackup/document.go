package jackup

import (
	"fmt"
	"image/color"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Document sets out the verdict, the figures, and each run's curve with its fitted lines.
func (r *Result) Document() *report.Document {
	d := &report.Document{
		Title: "Jack-up of bearing " + r.Bearing, Subtitle: r.vessel,
		Footer: "Evaluated by shaftwatch " + buildinfo.Version() + ", which has no class approval.",
	}
	d.Add(r.banner(), r.facts())
	if notes := r.notes(); len(notes) > 0 {
		d.Add(notes)
	}
	numbers := make([]string, len(r.Runs))
	for i := range numbers {
		numbers[i] = strconv.Itoa(i + 1)
	}
	d.Add(report.Heading{Text: "Fitted lines"}, Fits(numbers, r.Runs))
	for i, run := range r.Runs {
		if len(run.Curve) > 0 {
			d.Add(report.Figure{Chart: Chart(run, r.jacking.Model), Caption: fmt.Sprintf(
				"Run %d, %s. Each line is solid over the range fitted and dashed to zero lift. Zeros of %s kN and %s mm were subtracted.",
				i+1, run.Name, report.Fixed(run.ZeroLoadKN, 2), report.Fixed(run.ZeroLiftMM, 3))})
		}
	}
	d.Add(report.Signatures{"Measured by", "Witnessed by"})
	return d
}

func (r *Result) banner() report.Banner {
	b := report.Banner{Title: strings.ToUpper(string(r.Verdict))}
	switch r.Verdict {
	case jackup.Pass:
		b.Tone, b.Text = report.Good, fmt.Sprintf("The bearing carries %.1f kN, within ±%g %% of the expected %.1f kN.", *r.BearingLoadKN, r.TolerancePercent, *r.ExpectedLoadKN)
	case jackup.Fail:
		b.Tone, b.Text = report.Bad, r.message(r.Findings[0])
	default:
		b.Tone, b.Text = report.Caution, r.message(r.Findings[0])
	}
	return b
}

func (r *Result) message(f jackup.Finding) string {
	if f.Run > 0 && len(r.Runs) > 1 {
		return fmt.Sprintf("Run %d: %s", f.Run, f.Message)
	}
	return f.Message
}

func (r *Result) notes() report.List {
	var notes report.List
	if r.Advice != "" {
		notes = append(notes, r.Advice)
	}
	for i, f := range r.Findings {
		if i > 0 || r.Verdict == jackup.Pass { // otherwise the banner has it
			notes = append(notes, r.message(f))
		}
	}
	if r.jacking.Note != "" {
		notes = append(notes, r.jacking.Note)
	}
	return notes
}

func (r *Result) facts() report.Facts {
	readings := "in " + strings.Join(r.units, "; ")
	if r.jack.PistonAreaMM2 > 0 {
		readings += fmt.Sprintf(", piston area %.0f mm²", r.jack.PistonAreaMM2)
	}
	facts := report.Facts{{"Bearing", fmt.Sprintf("%s, shaft %s, condition %s", r.Bearing, r.Shaft, r.Condition)}, {"Readings", readings}}
	add := func(name, format string, values ...*float64) {
		var args []any
		for _, v := range values {
			if v == nil {
				return
			}
			args = append(args, *v)
		}
		facts = append(facts, [2]string{name, fmt.Sprintf(format, args...)})
	}
	source := "as given"
	if r.jacking.FactorFromModel {
		source = "from the alignment"
	}
	add("Jack load", "%.1f kN", r.JackLoadKN)
	add("Correction factor", "%.3f, "+source, r.CorrectionFactor)
	add("Bearing load", "%.1f ± %.1f kN", r.BearingLoadKN, r.UncertaintyKN)
	add("Expected load", "%.1f kN ± %g %%", r.ExpectedLoadKN, &r.TolerancePercent)
	add("Deviation", "%+.1f %%", r.DeviationPercent)
	add("Spread of the runs", "%.1f kN", r.SpreadKN)
	add("Hysteresis", "%.1f %%", r.HysteresisPercent)
	add("Nominal pressure", "%.2f MPa", r.NominalPressureMPa)
	if r.ModelSlopeKNMM == nil {
		add("Slope once clear", "%.1f kN/mm", r.SlopeKNMM)
	}
	add("Slope once clear", "%.1f kN/mm, calculated %.1f", r.SlopeKNMM, r.ModelSlopeKNMM)
	return facts
}

// Fits lists the two fitted lines of each run, under the run's name.
func Fits(names []string, runs []jackup.RunResult) report.Table {
	t := report.Table{Head: []string{"Run", "Branch", "Lift, mm", "Range", "Readings", "At zero lift, kN", "kN/mm", "Jack load, kN"}}
	for i, run := range runs {
		number, load := names[i], report.Optional(run.JackLoadKN, 1)
		for k, fit := range []*jackup.Fit{run.Lifting, run.Lowering} {
			cells := []string{report.Missing, report.Missing, report.Missing, report.Missing, report.Missing}
			if fit != nil {
				cells = []string{report.Fixed(fit.FromMM, 2) + " to " + report.Fixed(fit.ToMM, 2), "found", strconv.Itoa(fit.Points), report.Fixed(fit.InterceptKN, 1), report.Fixed(fit.SlopeKNMM, 1)}
				if fit.Manual {
					cells[1] = "given"
				}
			}
			t.Add(report.Plain, append(append([]string{number, []string{"lifting", "lowering"}[k]}, cells...), load)...)
			number, load = "", ""
		}
	}
	return t
}

// Chart draws a run that has a curve, with its fitted lines. The model may be nil.
func Chart(run jackup.RunResult, model *alignment.Jack) report.Chart {
	topMM := max(run.Curve[run.Top].LiftMM, 0.01)
	c := report.Chart{X: report.Axis{Label: "Lift, mm", Min: -0.02 * topMM, Max: 1.04 * topMM}, Y: report.Axis{Label: "Jack load, kN"}, Height: 200}
	if model != nil {
		expected := report.Series{Name: "Calculated, without friction", Color: report.Grey, Width: 0.8}
		for i := range 101 {
			if loadKN, err := model.LoadKN(topMM * float64(i) / 100); err == nil {
				expected.Points = append(expected.Points, report.Point{X: topMM * float64(i) / 100, Y: loadKN})
			}
		}
		c.Series = append(c.Series, expected)
	}
	branch := func(name string, readings []jackup.Sample, fit *jackup.Fit, ink color.NRGBA) {
		s := report.Series{Name: name, Color: ink, Marks: len(run.Curve) < 100}
		for _, p := range readings {
			s.Points = append(s.Points, report.Point{X: p.LiftMM, Y: p.LoadKN})
		}
		c.Series = append(c.Series, s)
		if fit == nil {
			return
		}
		at := func(liftMM float64) report.Point {
			return report.Point{X: liftMM, Y: fit.InterceptKN + fit.SlopeKNMM*liftMM}
		}
		c.Series = append(c.Series,
			report.Series{Name: "Fitted line", Color: report.Black, Width: 0.9, Points: []report.Point{at(fit.FromMM), at(fit.ToMM)}},
			report.Series{Color: report.Black, Width: 0.6, Dashed: true, Points: []report.Point{at(0), at(fit.FromMM)}})
	}
	branch("Lifting", run.Curve[:run.Top+1], run.Lifting, report.Blue)
	branch("Lowering", run.Curve[run.Top+1:], run.Lowering, report.Amber)
	if run.JackLoadKN != nil {
		name := "Jack load, " + report.Fixed(*run.JackLoadKN, 1) + " kN"
		c.Series = append(c.Series, report.Series{Name: name, Color: report.Red, Marks: true, Points: []report.Point{{Y: *run.JackLoadKN}}})
	}
	return c
}
