// Package staircase shows the evaluation of a staircase series, as text and as a document.
package staircase

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// testsPerChart keeps a text chart inside 80 columns.
const testsPerChart = 22

// confidenceRemark goes with every result, because a series cannot show that its own step was too small: such a series
// tends to understate the deviation. The figure comes from a test in assess/fatigue.
const confidenceRemark = "The 90 % confidence does not hold if the step is well under the true standard\n" +
	"deviation. In simulation it is about 56 % when the step is half the deviation."

// Print writes the up-and-down chart, the figures and the warnings.
func Print(w io.Writer, s record.Staircase) error {
	var text bytes.Buffer
	fmt.Fprintf(&text, "%s\n\n", title(s))
	for first := 0; first < len(s.Tests); first += testsPerChart {
		drawChart(&text, s, first, min(first+testsPerChart, len(s.Tests)))
	}
	legend := "x failed   o ran out   ? next"
	if s.Modified {
		legend += "   · ran out, not counted"
	}
	fmt.Fprintf(&text, "%s\n\n", legend)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, fact := range facts(s) {
		fmt.Fprintf(table, "%s\t%s\n", fact[0], fact[1])
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if s.Mean != nil {
		fmt.Fprintf(&text, "\n%s\n", confidenceRemark)
	}
	if len(s.Warnings) > 0 {
		fmt.Fprintf(&text, "\nWarnings\n- %s\n", strings.Join(s.Warnings, "\n- "))
	}
	_, err := text.WriteTo(w)
	return err
}

func title(s record.Staircase) string {
	method := "Staircase"
	if s.Modified {
		method = "Modified staircase"
	}
	return method + " by Dixon and Mood (RS 2021 Part IX, Section 2, Appendix IV)"
}

// drawChart draws the tests from first up to end, and after the last of the series the next one.
func drawChart(w io.Writer, s record.Staircase, first, end int) {
	columns := slices.Clone(s.Tests[first:end])
	if end == len(s.Tests) && s.NextLevel != nil {
		columns = append(columns, record.SpecimenTest{Stress: *s.NextLevel})
	}
	var levels []float64
	for _, t := range columns {
		levels = append(levels, t.Stress)
	}
	slices.Sort(levels)
	for _, level := range slices.Backward(slices.Compact(levels)) {
		line := fmt.Sprintf("%8.6g |", level)
		for i, t := range columns {
			line += "  " + sign(t, level, first+i == len(s.Tests))
		}
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
	fmt.Fprintf(w, "%8s +%s\n%8s  ", s.Unit, strings.Repeat("---", len(columns)), "row")
	for i := first; i < end; i++ {
		fmt.Fprintf(w, "%3d", (i+1)%1000)
	}
	fmt.Fprint(w, "\n\n")
}

func sign(t record.SpecimenTest, level float64, next bool) string {
	switch {
	case t.Stress != level:
		return " "
	case next:
		return "?"
	case t.Failed:
		return "x"
	case t.Counted:
		return "o"
	}
	return "·"
}

func facts(s record.Staircase) [][2]string {
	level := func(v *float64) string {
		if v == nil {
			return "none"
		}
		return strings.TrimSpace(fmt.Sprintf("%.5g %s", *v, s.Unit))
	}
	list := [][2]string{
		{"Specimens", fmt.Sprintf("%d; counted failures %d, run-outs %d", s.Specimens, s.Failures, s.Runouts)},
		{"Step d", level(s.Step)},
	}
	if s.Mean != nil {
		holds := map[bool]string{true: "holds", false: "does not hold"}
		ratio, deviation := *s.Step / *s.StdDevFormula, level(s.StdDev)
		if *s.StdDev != *s.StdDevFormula {
			deviation += ", in place of the formula's " + level(s.StdDevFormula)
		}
		list = append(list, [][2]string{
			{"Mean", level(s.Mean)},
			{"Standard deviation s", deviation},
			{"(F·B − A²)/F² > 0.3", fmt.Sprintf("%s: %.3g", holds[*s.Spread > 0.3], *s.Spread)},
			{"0.5 < d/s < 1.5", fmt.Sprintf("%s: %.3g", holds[ratio > 0.5 && ratio < 1.5], ratio)},
			{"Mean, lower 90 % bound", level(s.Mean90)},
			{"s, upper 90 % bound", level(s.StdDev90)},
		}...)
	}
	fit := "none: failures and run-outs overlap too little"
	if s.LikelihoodMean != nil {
		fit = "mean " + level(s.LikelihoodMean) + ", s " + level(s.LikelihoodStdDev)
	}
	return append(list, [][2]string{
		{"Fatigue strength", level(s.FatigueStrength)},
		{"Mean less bound on s", level(s.StrengthFromMean)},
		{"Maximum likelihood", fit},
		{"Next test", cmp.Or(s.Next, "not known without the step; give it with --step")},
	}...)
}
