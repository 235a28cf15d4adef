package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// steadyRecording is an order at a steady speed about a mean of 20 MPa. Where amplitude is NaN, the cell is empty.
func steadyRecording(t *testing.T, seconds, rateHz, rpm, order float64, amplitude func(s float64) float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time,rpm,stress\n")
	for i := range int(seconds * rateHz) {
		s := float64(i) / rateHz
		stress := fmt.Sprintf("%.4f", 20+amplitude(s)*math.Sin(2*math.Pi*order*rpm/60*s))
		fmt.Fprintf(&text, "%.4f,%g,%s\n", s, rpm, strings.TrimPrefix(stress, "NaN"))
	}
	return tempFile(t, "run.csv", text.String())
}

func TestAnalyzeGivesTheClosedFormDamage(t *testing.T) {
	const curve = "sn_curve: {knee_series: plain, knee_factor: 0.3, knee_cycles: 1.0e+7, slope: 5}"
	recording := steadyRecording(t, 60, 500, 70, 6, func(float64) float64 { return 40 })
	vessel := editedExample(t, "shaft.yaml", curve, "sn_curve: {knee_mpa: 60, knee_cycles: 3.0e+6, slope: 5, slope_below_knee: 9}")
	f := decoded[struct {
		Shafts []struct {
			Sections []struct {
				Fatigue struct{ Cycles, Damage *float64 }
			}
		}
	}](t, shaftwatch(t, "analyze", "--json", "-c", vessel, recording).wantStatus(t, 0)).Shafts[0].Sections[0].Fatigue
	want := 420 / (3e6 * math.Pow(1.5, 9))
	wantFigure(t, "cycles", f.Cycles, 420, 2)
	wantFigure(t, "damage", f.Damage, want, 0.02*want)

	wantPhrases(t, shaftwatch(t, "analyze", "-c", fatigueExample("shaft.yaml"), recording).stdout, "series, knee at 82.79 MPa")
	for _, format := range []string{"--json=true", "--json=false"} {
		wantPhrases(t, shaftwatch(t, "analyze", format, "-c", editedExample(t, "shaft.yaml", curve, ""), recording).stdout, "an indicator, not a class result")
	}
}
