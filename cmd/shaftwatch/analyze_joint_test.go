package main

import (
	"fmt"
	"strings"
	"testing"
)

// Two tapes turn evenly at 80 rpm, and one has a joint. Taken for twist, a joint of 0.86 pitch would read as 50 MPa.
func TestAJointInATapeIsNoTwistEvenInTheFirstTurns(t *testing.T) {
	vessel := tempFile(t, "vessel.yaml", `
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: pulses, pulses_per_rev: 72, column: aft}
    encoders:
      - {id: fore, kind: pulses, pulses_per_rev: 72, column: fore}
      - {id: aft, kind: pulses, pulses_per_rev: 72, column: aft}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 400, material: {tensile_mpa: 600},
         twist: {from: fore, to: aft, length_mm: 2000}}
`)
	for _, joint := range []float64{0.86, 1.08} {
		var table strings.Builder
		table.WriteString("fore,aft\n")
		for i := range 12 * 72 {
			fmt.Fprintf(&table, "%.8f,%.8f\n", 0.75*(float64(i/72)+float64(i%72)/(71+joint)), 0.75*float64(i)/72)
		}
		result := decoded[struct {
			Shafts []struct {
				Sections []struct {
					Highest struct {
						StressMPa *float64 `json:"stress_mpa"`
					} `json:"highest"`
				} `json:"sections"`
			} `json:"shafts"`
		}](t, shaftwatch(t, "analyze", "--json", "-c", vessel, tempFile(t, "pulses.csv", table.String())).wantStatus(t, 0))
		wantFigure(t, fmt.Sprint("the stress with a joint of ", joint), result.Shafts[0].Sections[0].Highest.StressMPa, 0, 0.1)
	}
}
