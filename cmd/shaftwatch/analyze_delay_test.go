package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// The speed rises by 0.5 rpm/s from 50 rpm, and the stress peaks at 70 rpm. A gauge that is
// stamped 8 s late, or whose file starts 8 s early, would put the peak at 74 rpm.
func TestAnalyzeLinesUpTheGaugeWithTheSpeed(t *testing.T) {
	const vessel = `shafts: [{id: main, rated_rpm: 100, engine: {strokes: 2, cylinders: 6}, speed: {kind: rpm, column: rpm}, sections: [{id: s,
  kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {steel: carbon, tensile_mpa: 600}, sensor: {unit: MPa, column: stress%s}}]}]`
	var speed, gauge strings.Builder
	for i := range 80 * 200 {
		s := float64(i) / 200
		fmt.Fprintf(&speed, "%.3f,%.4f\n", s, 50+s/2)
		s -= 8
		turns := (50*s + s*s/4) / 60
		fmt.Fprintf(&gauge, "%.3f,%.3f\n", s+8, (2+20*math.Exp(-(s-40)*(s-40)/100))*math.Sin(6*2*math.Pi*turns))
	}
	for name, c := range map[string]struct{ keys, start string }{"delay": {", delay: 8s", "10:00:08"}, "start times": {"", "10:00:00"}} {
		o := shaftwatch(t, "analyze", "--json", "-c", tempFile(t, "v.yaml", fmt.Sprintf(vessel, c.keys)),
			tempFile(t, "speed.csv", "Start: 2025-12-21 10:00:08\ntime,rpm\n"+speed.String()),
			tempFile(t, "gauge.csv", "Start: 2025-12-21 "+c.start+"\ntime,stress\n"+gauge.String()))
		result := decoded[struct {
			Shafts []struct {
				Sections []struct{ Highest struct{ RPM *float64 } }
			}
		}](t, o)
		// One working cycle spans 0.43 rpm.
		wantFigure(t, name+": the speed of the peak", result.Shafts[0].Sections[0].Highest.RPM, 70, 0.5)
	}
}
