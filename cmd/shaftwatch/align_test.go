package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/command/align"
)

// A steel shaft of 400 mm on spans of 6 m: one span's weight, and the middle bearing's influence number.
const (
	spanKN     = 7850 * 9.80665e-12 * math.Pi / 4 * 400 * 400 * 6000
	middleKNMM = 6 * 206 * math.Pi / 64 * 400 * 400 * 400 * 400 / (6000 * 6000 * 6000)
)

// beamVessel has a cold and a hot condition that are alike, unless the alignment lists its own.
func beamVessel(t *testing.T, lengthMM int, alignment string, bearings ...string) string {
	if !strings.Contains(alignment, "conditions:") {
		alignment = "conditions: [{id: cold}, {id: hot}], " + alignment
	}
	text := fmt.Sprintf("shafts:\n- id: main\n  alignment: {segments: [{length_mm: %d, outer_diameter_mm: 400}], %s}\n  bearings:\n", lengthMM, alignment)
	for i, b := range bearings {
		text += fmt.Sprintf("  - {id: b%d, x_mm: %s}\n", i, b)
	}
	return tempFile(t, "vessel.yaml", text)
}

func aligned(t *testing.T, status int, vessel string, flags ...string) align.Shaft {
	t.Helper()
	o := shaftwatch(t, append([]string{"align", "-c", vessel, "--json"}, flags...)...).wantStatus(t, status)
	return decoded[align.Result](t, o).Shafts[0]
}

func wantReactions(t *testing.T, c align.Case, want ...float64) {
	t.Helper()
	for i, kn := range want {
		wantFigure(t, c.Condition+" "+c.Bearings[i].ID, &c.Bearings[i].ReactionKN, kn, 1e-6*math.Abs(kn))
	}
}

func TestAlignMatchesClosedForms(t *testing.T) {
	const w, k = spanKN, middleKNMM
	two := aligned(t, 0, beamVessel(t, 12000, "", "0", "6000", "12000"))
	wantReactions(t, two.Case, 3*w/8, 10*w/8, 3*w/8)
	wantFigure(t, "influence", &two.InfluenceKNMM[0][1], -k/2, 1e-6)
	wantReactions(t, aligned(t, 0, beamVessel(t, 18000, "", "0", "6000", "12000", "18000")).Case, 0.4*w, 1.1*w, 1.1*w, 0.4*w)
	wantReactions(t, aligned(t, 0, beamVessel(t, 12000, "", "0", "6000, offset_mm: -1", "12000")).Case, 3*w/8+k/2, 10*w/8-k, 3*w/8+k/2)
	overhang := beamVessel(t, 7500, "density_kg_m3: 0, loads: [{x_mm: 0, down_kn: 100}]", "1500", "7500")
	wantReactions(t, aligned(t, 1, overhang).Case, 125, -25)
}

func TestAlignConditions(t *testing.T) {
	const w, k = spanKN, middleKNMM
	vessel := beamVessel(t, 12000, `
    loads: [{x_mm: 0, down_kn: 50, buoyancy_kn: 8}, {x_mm: 12000, down_kn: 5, conditions: [laden]}],
    conditions: [{id: dock, propeller_immersion_percent: 0}, {id: hot, propeller_immersion_percent: 50},
      {id: laden, hot: true, offsets: [{bearing: b1, change_mm: -0.5}]}]`, "0", "6000, thermal_rise_mm: 0.2", "12000")
	s := aligned(t, 0, vessel)
	wantReactions(t, s.Case, 3*w/8+50, 10*w/8)
	wantReactions(t, s.Others[0], 3*w/8+46-0.1*k, 10*w/8+0.2*k)
	wantReactions(t, aligned(t, 0, vessel, "--condition", "laden").Case, 3*w/8+42+0.15*k, 10*w/8-0.3*k, 3*w/8+5+0.15*k)
	wantPhrases(t, strings.Join(aligned(t, 0, vessel, "--condition", "hot").Notes, "\n"), "1.3.1 was not applied")
}

func TestAlignAppliesTheSternBearingsLimits(t *testing.T) {
	const vessel = `shafts:
- id: main
  stern_bearing: {lining: %s, lubricant: oil, length_mm: 50}
  alignment: {segments: [{length_mm: 6000, outer_diameter_mm: 400}], conditions: [{id: cold}, {id: hot}]}
  bearings: [{id: aft, x_mm: 0}, {id: forward, x_mm: 6000}]`
	s := aligned(t, 1, tempFile(t, "v.yaml", fmt.Sprintf(vessel, "white_metal")))
	wantFigure(t, "pressure", s.Bearings[0].NominalPressureMPa, 1000*spanKN/2/(50*400), 1e-9)
	aligned(t, 0, tempFile(t, "v.yaml", fmt.Sprintf(vessel, "synthetic")))
	aligned(t, 3, beamVessel(t, 6000, "", "0, role: aft_stern_tube, bore_slope_mrad: -0.3", "6000"))
}

func checkNamed(t *testing.T, s align.Shaft, name string) alignment.Check {
	t.Helper()
	i := slices.IndexFunc(s.Checks, func(c alignment.Check) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("no check %s in %+v", name, s.Checks)
	}
	return s.Checks[i]
}

func TestAlignNeedsAHotCondition(t *testing.T) {
	const vessel = `shafts:
- id: main
  alignment: {segments: [{length_mm: 6000, outer_diameter_mm: %d}]}
  bearings: [{id: aft, x_mm: 0, role: aft_stern_tube, length_mm: 900, bore_slope_mrad: -0.3}, {id: forward, x_mm: 6000%s}]`
	checkNamed(t, aligned(t, 3, tempFile(t, "v.yaml", fmt.Sprintf(vessel, 400, ""))), "hot_condition")
	aligned(t, 0, tempFile(t, "v.yaml", fmt.Sprintf(vessel, 400, ", thermal_rise_mm: 0.2")))
	aligned(t, 0, tempFile(t, "v.yaml", fmt.Sprintf(vessel, 399, "")))
}

func TestAlignChecksTheAftBearing(t *testing.T) {
	const vessel = `rules: %s
shafts:
- id: main
  alignment: {segments: [{length_mm: 7000, outer_diameter_mm: 400}], conditions: [{id: cold}, {id: hot}], %s}
  bearings: [{id: aft, role: aft_stern_tube, length_mm: 700, aft_end_x_mm: 825, bore_slope_mrad: -0.3, %s}, {id: forward, x_mm: 7000}]`
	run := func(status int, rules, keys, place string) align.Shaft {
		t.Helper()
		return aligned(t, status, tempFile(t, "v.yaml", fmt.Sprintf(vessel, rules, keys, place)))
	}
	wantFigure(t, "L/4", &run(0, "nk", "", "support_point: quarter_length").Bearings[0].XMM, 1000, 1e-9)
	wantFigure(t, "D/3", &run(0, "nk", "", "support_point: third_diameter").Bearings[0].XMM, 825+400.0/3, 1e-9)
	wantFigure(t, "the centre, from L/4", checkNamed(t, run(1, "nk", "", "x_mm: 1175"), "support_point").Value, 175, 1e-9)

	// With an overhang a of 1 m and a span l of 6 m, the moment is w·a²/2 at the bearing and w·(l² − a²)²/8l² in the span.
	const w = spanKN / 6
	moment := checkNamed(t, run(1, "kr", "", "x_mm: 1000"), "propeller_shaft_moment")
	wantFigure(t, "limit", moment.Limit, w/2, 1e-6)
	wantFigure(t, "largest moment", moment.Value, w*35*35/288, 0.01)
	run(0, "kr", "propeller_shaft_length_mm: 1200", "x_mm: 1000")
}

func TestAlignWorksBackwards(t *testing.T) {
	const design = 10 * spanKN / 8
	vessel := beamVessel(t, 12000, "", "0, tolerance_percent: 90", "6000, adjustable: true", "12000, tolerance_percent: 90")
	middle := aligned(t, 1, vessel, "--load", "b1=50+-1").Measured.Bearings[1]
	wantFigure(t, "offset", middle.OffsetMM, (50-design)/middleKNMM, 1e-6)
	wantFigure(t, "raise", middle.RaiseMM, (design-50)/middleKNMM, 0.0005)

	// As designed, the moment over the middle bearing is −wL/8.
	microstrain := -spanKN * 6000 / 8 / (math.Pi / 32 * 400 * 400 * 400) / 206 * 1e6
	wantFigure(t, "load", aligned(t, 0, vessel, "--strain", fmt.Sprintf("6000=%f", microstrain)).Measured.Bearings[1].LoadKN, design, 1e-4)

	if m := aligned(t, 3, vessel, "--load", "b1=70+-1", "--load", "b0=30+-1").Measured; m.Consistent || m.Bearings[1].OffsetMM != nil {
		t.Errorf("loads that break the equilibrium: %+v", m)
	}
	if m := aligned(t, 3, bearingsExample, "--load", "intermediate=63").Measured; m.Missing != 2 || m.Bearings[2].OffsetMM != nil {
		t.Errorf("one load for three unknowns: %+v", m)
	}
	m := aligned(t, 1, bearingsExample, "--load", "intermediate=48", "--load", "forward_tube=46", "--load", "engine1=80+-8").Measured
	if *m.Bearings[2].RaiseMM <= 0 || *m.Bearings[3].RaiseMM != 0 {
		t.Errorf("a shim would do: %v", m.Summary)
	}
}

func TestMeasuredLoadsAreNotPassedLightly(t *testing.T) {
	vessel := beamVessel(t, 12000, "", "0, tolerance_percent: 90", "6000", "12000, tolerance_percent: 90")
	aligned(t, 0, vessel, "--load", "b1=72+-2")
	aligned(t, 3, vessel, "--load", "b1=72+-20")

	// 21.8 kN by design, and 0.8 MPa on 72 × 400 mm is 23.04 kN.
	tube := beamVessel(t, 12000, "", "0, role: aft_stern_tube, length_mm: 72, bore_slope_mrad: -0.17", "6000", "12000")
	aft := aligned(t, 1, tube, "--load", "b0=24").Measured.Bearings[0]
	wantFigure(t, "most load", &aft.MaxKN, 23.04, 1e-9)
}

func TestAlignReport(t *testing.T) {
	path := filepath.Join(t.TempDir(), "align.html")
	o := shaftwatch(t, "align", "-c", bearingsExample, "--report", path).wantStatus(t, 0)
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"δB2", "1.3.1-2", "engine_flange", "Correction factor", "influence numbers"} {
		if !strings.Contains(o.stdout, want) || !strings.Contains(string(page), want) {
			t.Errorf("the table or the report lacks %q", want)
		}
	}
	shaftwatch(t, "align", "-c", bearingsExample, "--load", "intermediate=40", "--report", filepath.Join(t.TempDir(), "align.pdf")).wantStatus(t, 1)
}

func TestAlignNamesBadInput(t *testing.T) {
	good := beamVessel(t, 12000, "", "0", "6000", "12000")
	for want, args := range map[string][]string{
		"needs at least two":       {beamVessel(t, 6000, "", "0")},
		"off the shaft":            {beamVessel(t, 6000, "", "0", "6500")},
		"already stands":           {beamVessel(t, 6000, "", "0", "0")},
		"write kg/m³":              {beamVessel(t, 6000, "density_kg_m3: 7.85", "0", "6000")},
		"write one of b0, b1":      {beamVessel(t, 6000, "datum: [b0, aft]", "0", "6000")},
		"temporary support":        {beamVessel(t, 6000, "open: {couplings: [{id: c, x_mm: 3000, flange_diameter_mm: 800}]}", "0", "6000")},
		"no shaft with an":         {tempFile(t, "v.yaml", "shafts: [{id: main}]")},
		`no bearing "b7"`:          {good, "--load", "b7=3"},
		"given twice":              {good, "--load", "b1=3", "--load", "b1=4"},
		"with a decimal point":     {good, "--load", "b1=3,5"},
		`no condition "warm"`:      {good, "--condition", "warm"},
		"not a number of millimet": {good, "--strain", "b1=3"},
	} {
		if o := shaftwatch(t, append([]string{"align", "-c"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) || o.stdout != "" {
			t.Errorf("want only %q on stderr, got %q and %q", want, o.stderr, o.stdout)
		}
	}
}
