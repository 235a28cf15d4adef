package main

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/check"
)

// editedExample copies a vessel file of examples/fatigue, with pairs of old and new text.
func editedExample(t *testing.T, name string, edits ...string) string {
	t.Helper()
	data, err := os.ReadFile(fatigueExample(name))
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			t.Fatalf("%q is not in %s", edits[i], name)
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return tempFile(t, name, strings.Replace(text, "specimens.csv", strconv.Quote(fatigueExample("specimens.csv")), 1))
}

// fatigueFindings runs check, and returns its findings by "check/subject".
func fatigueFindings(t *testing.T, status int, args ...string) map[string][]check.Finding {
	t.Helper()
	findings := map[string][]check.Finding{}
	for _, f := range decoded[check.Report](t, shaftwatch(t, append([]string{"check", "--json", "-c"}, args...)...).wantStatus(t, status)).Checks {
		findings[f.Name+"/"+f.Subject] = append(findings[f.Name+"/"+f.Subject], f)
	}
	return findings
}

// The first ship of Kim and Lee's Table 2: 380 hp, of which 98 % reach the shaft.
func TestCheckSetsSoderbergBesideTheOldFormulas(t *testing.T) {
	file := tempFile(t, "v.yaml", `shafts:
  - id: main
    rated_rpm: 375
    rated_power_kw: 283.4
    engine: {strokes: 4, cylinders: 5}
    sections:
      - id: tail
        kind: propeller
        outer_diameter_mm: 125
        material: {tensile_mpa: 420, yield_mpa: 206.8}
        soderberg: {torque_knm: 7.072, thrust_kn: 35.08, propeller_mass_kg: 372.4, overhang_mm: 550, propeller_diameter_mm: 1630}
`)
	findings := fatigueFindings(t, 0, file, "--superseded")
	wantFigure(t, "least diameter", findings["soderberg_diameter/tail"][0].Limit, 114.5, 0.025*114.5)
	for i, want := range []float64{118.1, 137.0, 135.1, 121.8} {
		f := findings["superseded_diameter/tail"][i]
		wantFigure(t, f.Clause, f.Limit, want, 0.025*want)
		wantPhrases(t, string(f.Status), "superseded")
	}
	if fatigueFindings(t, 0, file)["superseded_diameter/tail"] != nil {
		t.Error("the old formulas came unasked")
	}
}

// Wp = 30.918e6 mm³ and 859.44 kN·m give τ = 27.797; σc = 3.930 and σb = 25.882.
func TestCheckSoderbergWithAssumedAndMeasuredStress(t *testing.T) {
	assumed := fatigueFindings(t, 0, fatigueExample("shaft.yaml"))["soderberg_safety_factor/propeller"][0]
	wantFigure(t, "assumed", assumed.Value, 1/(55.733/300+34.123/186.158), 1e-3)
	wantPhrases(t, assumed.Note, "assumed as 0.2")
	measured := fatigueFindings(t, 1, editedExample(t, "shaft.yaml", "thrust_kn", "alternating_mpa: 20, thrust_kn"))["soderberg_safety_factor/propeller"][0]
	wantFigure(t, "measured", measured.Value, 1/(55.733/300+84.083/186.158), 1e-3)
}

func TestCheckJudgesHighStrengthSteel(t *testing.T) {
	tauC1 := fatigueFindings(t, 0, fatigueExample("shaft.yaml"))["tau_c1/intermediate, plain"][0]
	wantFigure(t, "τC1 from the series", tauC1.Value, 312.24925-36.28394, 1e-4)
	wantFigure(t, "its limit", tauC1.Limit, 1010.0/6*1.45*0.936790, 1e-3)
	for _, c := range []struct {
		old, new, want string
		status         int
	}{
		{"ds: 0.5", "ds: 1", "pass", 0},
		{"ds: 0.5", "ds: 1.5", "fail", 1},
		{"high_cycle_mpa: 190", "high_cycle_mpa: 157", "fail", 1},
		{"low_cycle_mpa: 340", "low_cycle_mpa: 320", "fail", 1},
		{", ds: 0.5", "", "unchecked", 0},
		{"file: specimens.csv, ", "", "unchecked", 0},
	} {
		if got := fatigueFindings(t, c.status, editedExample(t, "shaft.yaml", c.old, c.new))["high_strength_steel/intermediate"][0]; string(got.Status) != c.want {
			t.Errorf("%s to %s: %+v", c.old, c.new, got)
		}
	}
}

func TestCheckNamesMistakesInTheFatigueKeys(t *testing.T) {
	for _, c := range [][4]string{
		{"shaft.yaml", "knee_series: plain", "knee_series: plane", "sn_curve.knee_series is \"plane\""},
		{"shaft.yaml", "knee_factor: 0.3, ", "", "sn_curve.knee_factor is missing"},
		{"shaft.yaml", "knee_factor: 0.3", "knee_factor: 0.3, knee_mpa: 60", "keep one"},
		{"shaft.yaml", "slope: 5", "slope: -5", "sn_curve.slope is -5"},
		{"shaft.yaml", "topic: lab/plain", "unit: kN", "the file's levels are in MPa"},
		{"shaft.yaml", "file: specimens.csv", "unit: kN", "names a series in kN"},
		{"shaft.yaml", "specimens.csv", "absent.csv", "staircase_series[0].file cannot be read"},
		{"shaft.yaml", "tensile_mpa: 850", "tensile_mpa: 800", "above 800 and below 950"},
		{"shaft.yaml", ", yield_mpa: 300", "", "yield_mpa is missing"},
		{"shaft.yaml", "thrust_kn: 900, ", "", "thrust_kn is missing"},
		{"crankshaft.yaml", "kind: crankshaft", "kind: thrust", "crankshaft is only for"},
		{"crankshaft.yaml", "engine: {strokes: 4, cylinders: 6}", "", "needs the engine's strokes"},
		{"crankshaft.yaml", ", oil_bore_moment_knm: 70", "", "oil_bore_moment_knm is missing"},
		{"crankshaft.yaml", "recess_mm: 4", "tested: {torsion_mpa: 200}", "crankpin fillet: tested strengths"},
		{"crankshaft.yaml", "web_width_mm: 400", "web_width_mm: 600", "live_limit finds no stress"},
	} {
		o := shaftwatch(t, "check", "-c", editedExample(t, c[0], c[1], c[2])).wantStatus(t, 2)
		wantPhrases(t, o.stderr, c[0]+":", c[3])
	}
}
