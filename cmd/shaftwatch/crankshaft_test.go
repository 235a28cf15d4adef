package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/command/crankshaft"
	"github.com/shaftwatch/shaftwatch/internal/design/limits"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// examplePinNmPerMPa is Wp of the example's crankpin.
const examplePinNmPerMPa = 110371.4 / 32

// crankReference returns one case of the NumPy calculation beside the crankshaft package.
func crankReference(t *testing.T, name string) []float64 {
	t.Helper()
	var cases map[string][]float64
	data, err := os.ReadFile(filepath.Join(testenv.Root(), "assess", "crankshaft", "testdata", "reference.json"))
	if err = cmp.Or(err, json.Unmarshal(data, &cases)); err != nil || cases[name] == nil {
		t.Fatal(name, err)
	}
	return cases[name]
}

func runCrankshaft(t *testing.T, status int, args ...string) crankshaft.Crank {
	t.Helper()
	return decoded[crankshaft.Report](t, shaftwatch(t, append([]string{"crankshaft", "--json", "-c"}, args...)...).wantStatus(t, status)).Crankshafts[0]
}

func wantQ(t *testing.T, c crankshaft.Crank, name string, tolerance float64) {
	t.Helper()
	want := crankReference(t, name)
	if len(c.Points) != len(want) {
		t.Fatalf("%s: %d points, want %d", name, len(c.Points), len(want))
	}
	for i, p := range c.Points {
		wantFigure(t, name+" "+string(p.Place), &p.Q, want[i], tolerance)
	}
}

func TestCrankshaftWorkedExample(t *testing.T) {
	c := runCrankshaft(t, 0, fatigueExample("crankshaft.yaml"))
	wantQ(t, c, "plain", 1e-6)
	wantFigure(t, "limit", c.StressLimitMPa, crankReference(t, "torque limit")[0]/examplePinNmPerMPa, 1e-4)
	wantPhrases(t, shaftwatch(t, "crankshaft", "-c", fatigueExample("crankshaft.yaml")).stdout, "1.499", "48.31 MPa", "Verdict: pass")

	for name, keys := range map[string]string{
		"gough-pollard": "tested: {bending_mpa: 420, torsion_mpa: 270}, ",
		"induction":     "hardening: {treatment: induction, depth_mm: 4, surface_hv: 520}, ",
		"nitrided":      "hardening: {treatment: nitrided, depth_mm: 0.6}, ",
	} {
		file := editedExample(t, "crankshaft.yaml", "pin: {", "pin: {"+keys, "journal: {", "journal: {"+keys, "oil_bore: {", "oil_bore: {"+keys)
		wantQ(t, runCrankshaft(t, 0, file), name, 1e-6)
	}
}

func TestCrankshaftVerdicts(t *testing.T) {
	for _, c := range []struct {
		old, new string
		status   int
		want     string
	}{
		{"stress_mpa: 32", "stress_mpa: 48.3", 0, "Verdict: pass"},
		{"stress_mpa: 32", "stress_mpa: 48.4", 1, "FAIL"},
		{"edge_radius_mm: 6", "edge_radius_mm: 5", 1, "FAIL"},
		{"torsional_stress_mpa: 32", "", 3, "the torsional stress is not known"},
		{"web_width_mm: 400", "web_width_mm: 600", 3, "b = 2.308 is outside"},
	} {
		wantPhrases(t, shaftwatch(t, "crankshaft", "-c", editedExample(t, "crankshaft.yaml", c.old, c.new)).wantStatus(t, c.status).stdout, c.want)
	}
	wantPhrases(t, shaftwatch(t, "crankshaft", "-c", editedExample(t, "crankshaft.yaml", "pin: {", "pin: {tested: {bending_mpa: 4200}, ")).wantStatus(t, 2).stderr, "check its unit")
	boreless := editedExample(t, "crankshaft.yaml", "oil_bore: {diameter_mm: 24, edge_radius_mm: 6}", "", ", oil_bore_moment_knm: 70", "")
	if c := runCrankshaft(t, 3, boreless); c.StressLimitMPa != nil {
		t.Errorf("a limit of %g MPa without the oil bore", *c.StressLimitMPa)
	}
	wantPhrases(t, runCrankshaft(t, 3, editedExample(t, "semi-built.yaml", "peak_torque_knm: 2000", "peak_torque_knm: 900")).Doubts[0], "below the alternating torque")
	wantPhrases(t, shaftwatch(t, "crankshaft", "-c", fatigueExample("shaft.yaml")).wantStatus(t, 2).stderr, "describes no crank throw")
}

func TestCrankshaftSemiBuilt(t *testing.T) {
	c := runCrankshaft(t, 0, fatigueExample("semi-built.yaml"))
	wantQ(t, c, "semi-built", 1e-4)
	for i, want := range crankReference(t, "shrink fit") {
		wantFigure(t, c.Checks[i].Name, &c.Checks[i].LimitMM, want, 1e-5)
	}
}

func TestCrankshaftLoadsFromTheRunningGear(t *testing.T) {
	var bars []string
	for deg := 0.0; deg < 720; deg += 5 {
		bars = append(bars, fmt.Sprint(3+170*math.Exp(-math.Pow(math.Remainder(deg-10, 720)/35, 2))))
	}
	l := runCrankshaft(t, 0, editedExample(t, "crankshaft.yaml", "bending: {web_moment_knm: 42, web_force_kn: 330, oil_bore_moment_knm: 70}",
		"running_gear: {bore_mm: 320, rod_length_mm: 850, oscillating_mass_kg: 180, span_mm: 490, web_centre_mm: 110, "+
			"oil_bore_angle_deg: 60, pressure_bar: ["+strings.Join(bars, ", ")+"]}")).Loads
	for i, got := range []float64{l.WebMomentNm, l.WebForceN, l.OilBoreMomentNm} {
		wantFigure(t, "load", &got, crankReference(t, "in-line")[i], 0.5)
	}
}

func TestCrankLimitNeverRaisesTheSocietys(t *testing.T) {
	limit := crankReference(t, "torque limit")[0] / examplePinNmPerMPa
	at := func(file, rules string) limits.Point {
		o := shaftwatch(t, "limits", "--json", "--rpm", "500", "--rules", rules, "-c", file).wantStatus(t, 0)
		return decoded[limits.Table](t, o).Shafts[0].Sections[0].Points[0]
	}
	alone := at(fatigueExample("crankshaft.yaml"), "iacs")
	wantFigure(t, "τ1 where the society has none", alone.Tau1MPa, limit, 1e-4)
	wantPhrases(t, alone.Tau1Clause, "Q = 1.15")

	capped, own := at(fatigueExample("crankshaft.yaml"), "rina"), at(editedExample(t, "crankshaft.yaml", "live_limit: true", ""), "rina")
	if alone.Tau2MPa != nil || *own.Tau1MPa >= limit || *own.Tau2MPa <= limit {
		t.Fatalf("the limit is not between τ1 and τ2: %+v, %+v", alone, own)
	}
	wantFigure(t, "the society's lower τ1", capped.Tau1MPa, *own.Tau1MPa, 0)
	wantFigure(t, "τ2", capped.Tau2MPa, limit, 1e-4)
}

func TestCrankshaftFromARecording(t *testing.T) {
	vessel := editedExample(t, "crankshaft.yaml", "torsional_stress_mpa: 32", "", "live_limit: true", "")
	burst := func(mpa float64) func(float64) float64 {
		return func(s float64) float64 { return 10 + (mpa-10)*min(1, 1.5*math.Exp(-(s-2)*(s-2))) }
	}
	c := runCrankshaft(t, 0, vessel, steadyRecording(t, 4, 2000, 600, 3, burst(32)))
	wantQ(t, c, "plain", 0.003)
	wantFigure(t, "peak torque", &c.Loads.PeakTorqueNm, 52*examplePinNmPerMPa, 0.1*examplePinNmPerMPa)

	overruled := editedExample(t, "crankshaft.yaml", "stress_mpa: 32", "stress_mpa: 60")
	wantPhrases(t, runCrankshaft(t, 3, overruled, steadyRecording(t, 4, 2000, 600, 3, burst(32))).Doubts[0], "60 MPa would fail")

	tooHigh := steadyRecording(t, 4, 2000, 600, 3, burst(50))
	runCrankshaft(t, 1, fatigueExample("crankshaft.yaml"), tooHigh)
	wantPhrases(t, shaftwatch(t, "analyze", "-c", fatigueExample("crankshaft.yaml"), tooHigh).wantStatus(t, 1).stdout, "τ1 = 48.3 MPa", "Q = 1.15")

	for want, recording := range map[string]string{
		"bad or missing data": steadyRecording(t, 4, 2000, 600, 3, func(s float64) float64 { return 30 + 0*math.Sqrt(math.Abs(s-2)-0.2) }),
		"resolves orders":     steadyRecording(t, 4, 200, 600, 3, burst(32)),
		"is not known":        steadyRecording(t, 4, 200, 0, 3, burst(32)),
	} {
		wantPhrases(t, strings.Join(runCrankshaft(t, 3, fatigueExample("crankshaft.yaml"), recording).Doubts, "\n"), want)
	}
	wantPhrases(t, shaftwatch(t, "crankshaft", "-c", editedExample(t, "crankshaft.yaml", "sensor: {unit: MPa, column: stress}", ""), tooHigh).wantStatus(t, 2).stderr, "sensor is missing")
}

// With next to no inertia between them, the crank carries the torque of the gauged shaft.
func TestCrankshaftInferredFromAnotherSection(t *testing.T) {
	vessel := editedExample(t, "crankshaft.yaml", "sensor: {unit: MPa, column: stress}", "", "    sections:\n", `    model:
      masses: [{id: engine, inertia_kgm2: 400}, {id: flange, inertia_kgm2: 0.01}, {id: load, inertia_kgm2: 300}]
      springs:
        - {from: engine, to: flange, stiffness_nm_rad: 5e+7, section: crank}
        - {from: flange, to: load, stiffness_nm_rad: 7e+6, section: line}
    sections:
      - {id: line, kind: thrust, feature: collar, outer_diameter_mm: 300, material: {tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
`)
	recording := steadyRecording(t, 4, 2000, 600, 3, func(float64) float64 { return 20 })
	c := runCrankshaft(t, 0, vessel, recording)
	want := 20 * math.Pi / 16 * 300 * 300 * 300 / 1000 / examplePinNmPerMPa
	wantFigure(t, "stress", c.TorsionalStressMPa, want, 0.01*want)
	wantPhrases(t, shaftwatch(t, "crankshaft", "-c", vessel, recording).stdout, "inferred through the model")
}
