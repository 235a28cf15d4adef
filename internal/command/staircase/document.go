package staircase

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Document returns the test report of a series that was read from source.
func Document(s record.Staircase, source string) *report.Document {
	d := &report.Document{Title: "Fatigue test: " + source, Subtitle: title(s), Footer: "shaftwatch has no class approval"}
	banner := report.Banner{Tone: report.Caution, Title: "No fatigue strength", Text: "The warnings say why."}
	if s.FatigueStrength != nil {
		banner = report.Banner{Tone: report.Good, Title: fmt.Sprintf("Fatigue strength %.5g %s", *s.FatigueStrength, s.Unit),
			Text: "The lower 90 % bound of the mean, less the upper 90 % bound of the standard deviation."}
		if !s.StdDevValid {
			banner.Tone, banner.Text = report.Caution, banner.Text+" The deviation formula is not valid here; see the warnings."
		}
	}
	d.Add(banner, report.Figure{Chart: chart(s), Caption: "The tests in the order they were run."},
		report.Heading{Text: "Evaluation"}, report.Facts(facts(s)))
	if s.Mean != nil {
		d.Add(report.Paragraph{Text: strings.ReplaceAll(confidenceRemark, "\n", " ")})
	}
	if len(s.Warnings) > 0 {
		d.Add(report.Heading{Text: "Warnings"}, report.List(s.Warnings))
	}
	tests := report.Table{Head: []string{"Row", "Specimen", levelName(s), "Outcome"}}
	for i, t := range s.Tests {
		tests.Add(report.Plain, strconv.Itoa(i+1), t.Specimen, fmt.Sprintf("%g", t.Stress), outcome(t))
	}
	d.Add(report.Heading{Text: "Results"}, tests)
	return d
}

func levelName(s record.Staircase) string { return strings.TrimSuffix("Level, "+s.Unit, ", ") }

func outcome(t record.SpecimenTest) string {
	switch {
	case t.Failed:
		return "failed"
	case t.Counted:
		return "ran out"
	}
	return "ran out, not counted"
}

func chart(s record.Staircase) report.Chart {
	end := float64(len(s.Tests) + 2)
	path := report.Series{Color: report.Grey, Width: 0.7}
	marks := []report.Series{
		{Name: "failed", Color: report.Red, Marks: true},
		{Name: "ran out", Color: report.Blue, Marks: true},
		{Name: "ran out, not counted", Color: report.Grey, Marks: true},
		{Name: "next", Color: report.Amber, Marks: true},
	}
	var labels []report.Label // so that a monochrome print tells the outcomes apart
	for i, t := range s.Tests {
		p := report.Point{X: float64(i + 1), Y: t.Stress}
		path.Points, labels = append(path.Points, p), append(labels, report.Label{Point: p, Text: sign(t, t.Stress, false)})
		for j := range marks {
			if marks[j].Name == outcome(t) {
				marks[j].Points = append(marks[j].Points, p)
			}
		}
	}
	if s.NextLevel != nil {
		marks[3].Points = []report.Point{{X: end - 1, Y: *s.NextLevel}}
	}
	across := func(level *float64) []report.Point {
		if level == nil {
			return nil
		}
		return []report.Point{{X: 0, Y: *level}, {X: end, Y: *level}}
	}
	all := append([]report.Series{path,
		{Name: "mean", Color: report.Black, Dashed: true, Points: across(s.Mean)},
		{Name: "fatigue strength", Color: report.Green, Points: across(s.FatigueStrength)},
	}, marks...)

	c := report.Chart{X: report.Axis{Label: "Row", Max: end}, Labels: labels}
	low, high := math.Inf(1), 0.0
	for _, series := range all {
		for _, p := range series.Points {
			low, high = min(low, p.Y), max(high, p.Y)
		}
		if len(series.Points) > 0 {
			c.Series = append(c.Series, series)
		}
	}
	margin := max(0.15*(high-low), 0.01*high)
	c.Y = report.Axis{Label: levelName(s), Min: low - margin, Max: high + margin}
	return c
}
