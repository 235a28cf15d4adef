package main

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// gearedRun is 12 s of an engine at 750 rpm, with 45 MPa at one of its orders, in a shaft whose
// τ1 is 38.33 MPa. The speed is recorded behind a 5:1 gear, in three ways.
func gearedRun(t *testing.T, order float64) (samples, edges string) {
	t.Helper()
	var text, times strings.Builder
	text.WriteString("time,rpm,angle,stress\n")
	for i := range 24000 {
		s := float64(i) / 2000
		fmt.Fprintf(&text, "%.4f,150,%.4f,%.4f\n", s, math.Mod(900*s, 360), 20+45*math.Sin(2*math.Pi*order*12.5*s))
	}
	times.WriteString("tacho\n")
	for i := range 1800 {
		fmt.Fprintf(&times, "%.7f\n", float64(i)/150)
	}
	return tempFile(t, "run.csv", text.String()), tempFile(t, "tacho.csv", times.String())
}

func gearedShip(t *testing.T, society, ratedRPM, speed, sectionRatio string) string {
	t.Helper()
	return tempFile(t, "vessel.yaml", fmt.Sprintf(`rules: %s
shafts:
  - id: main
    rated_rpm: %s
    engine: {strokes: 4, cylinders: 6}
    speed: {%s}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 250, speed_ratio: %s,
         material: {tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
`, society, ratedRPM, speed, sectionRatio))
}

func TestAPickUpBehindTheGearGivesTheEnginesOrders(t *testing.T) {
	samples, edges := gearedRun(t, 6)
	for speed, files := range map[string][]string{
		"kind: rpm, column: rpm":                          {samples},
		"kind: angle, column: angle":                      {samples},
		"kind: pulses, pulses_per_rev: 60, column: tacho": {samples, edges},
	} {
		ship := gearedShip(t, "kr", "750", speed+", speed_ratio: 0.2", "0.2")
		run := decoded[struct {
			Shafts []struct {
				Sections []struct {
					Windows []struct {
						RPM    *float64
						Orders map[string]*float64
					}
				}
			}
		}](t, shaftwatch(t, append([]string{"analyze", "--json", "-c", ship}, files...)...).wantStatus(t, 1))
		window := run.Shafts[0].Sections[0].Windows[5]
		wantRuleValue(t, speed+": the speed", window.RPM, 750)
		wantRuleValue(t, speed+": order 6", window.Orders["6"], 45)
	}
}

func TestAFourStrokeAtAPropellersSpeedIsQuestioned(t *testing.T) {
	samples, _ := gearedRun(t, 1)
	ship := gearedShip(t, "kr", "150", "kind: rpm, column: rpm", "1")
	for _, o := range []string{shaftwatch(t, "analyze", "-c", ship, samples).stdout, shaftwatch(t, "check", "-c", ship).stdout} {
		if !strings.Contains(o, "slow for a four-stroke") {
			t.Errorf("no caution in:\n%s", o)
		}
	}
}

func TestRINACountsTheFifteenthOrderAndMissesTheGear(t *testing.T) {
	samples, _ := gearedRun(t, 15)
	ship := gearedShip(t, "rina", "750", "kind: rpm, column: rpm, speed_ratio: 0.2", "0.2")
	run := decoded[judgedRun](t, shaftwatch(t, "analyze", "--json", "-c", ship, samples).wantStatus(t, 1))
	if !mentions(run.Failures, "45.0 MPa", "3.5.3") || !mentions(run.Warnings, "not watched", "3.6.1") {
		t.Errorf("failures %q, warnings %q", run.Failures, run.Warnings)
	}
}
