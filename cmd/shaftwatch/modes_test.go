package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/modes"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const twoMassVessel = `vessel: {id: aurora}
shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges: [{from_rpm: 48, to_rpm: 58}]
    sections:
      - {id: intermediate, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600}}
    model:
      masses: [{id: engine, inertia_kgm2: 40000, firing_angles_deg: [0, 60, 120, 180, 240, 300]}, {id: propeller, inertia_kgm2: 30000}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: intermediate}]
`

func TestModesOfTwoMasses(t *testing.T) {
	path, page := tempFile(t, "v.yaml", twoMassVessel), filepath.Join(t.TempDir(), "modes.html")
	shaft := decoded[modes.Result](t, shaftwatch(t, "modes", "-c", path, "--json", "--report", page).wantStatus(t, 0)).Shafts[0]
	hz := math.Sqrt(1.9e7*(1.0/40000+1.0/30000)) / (2 * math.Pi)
	// The propeller swings one degree, and the engine three quarters of one the other way.
	mpa := 1.9e7 * 1.75 * math.Pi / 180 * 1000 / (math.Pi * 450 * 450 * 450 / 16)
	if m := shaft.Modes; len(m) != 1 || math.Abs(m[0].FrequencyHz-hz) > 1e-9 || math.Abs(m[0].Sections[0].MPaPerDeg-mpa) > 1e-9 {
		t.Fatalf("modes %+v, want one at %g Hz with %g MPa per degree", m, hz, mpa)
	}
	if len(shaft.Criticals) != 14 {
		t.Errorf("%d criticals, want orders 3 to 16: order 3 is at 106 rpm", len(shaft.Criticals))
	}
	for _, c := range shaft.Criticals {
		sum := 0.0
		if c.Order == 6 || c.Order == 12 {
			sum = 6 * 0.75
		}
		if math.Abs(c.RPM-60*hz/c.Order) > 1e-9 || math.Abs(*c.VectorSum-sum) > 1e-9 || c.Barred != (c.Order == 6) || (c.Source == "major") != (sum > 0) {
			t.Errorf("critical %+v with vector sum %g", c, *c.VectorSum)
		}
	}
	if html, err := os.ReadFile(page); err != nil || strings.Count(string(html), "<svg") != 2 || !strings.Contains(string(html), "Campbell") {
		t.Errorf("the report lacks its two charts (%v)", err)
	}
	if table := shaftwatch(t, "modes", "-c", path).wantStatus(t, 0).stdout; !strings.Contains(table, "5.299") || !strings.Contains(table, "53.0") {
		t.Errorf("the table lacks the frequency or the main critical:\n%s", table)
	}
}

// Gunter and Chen, Example 8.1, written as a vessel file.
func TestModesOfTheTurbineShip(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "data/turbine-ship/mass_elastic.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	si := func(cell string) float64 {
		x, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			t.Fatal(err)
		}
		return 0.11298 * x
	}
	var masses, springs string
	for _, row := range rows[1:] {
		masses += fmt.Sprintf("{id: %s, inertia_kgm2: %f, speed_ratio: %s}, ", row[0], si(row[2]), row[3])
		if row[4] != "" {
			springs += fmt.Sprintf("{from: %s, to: %s, stiffness_nm_rad: %f}, ", row[0], row[4], si(row[5]))
		}
	}
	path := tempFile(t, "v.yaml", fmt.Sprintf("shafts: [{id: main, rated_rpm: 85, propeller: {blades: 5}, model: {masses: [%s], springs: [%s]}}]", masses, springs))
	shaft := decoded[modes.Result](t, shaftwatch(t, "modes", "-c", path, "--json").wantStatus(t, 0)).Shafts[0]
	for i, published := range []float64{177.7, 220.2, 1282.6} {
		if got := 60 * shaft.Modes[i].FrequencyHz; math.Abs(got-published) > 0.05 {
			t.Errorf("mode %d at %.2f cycles/min, published %.1f", i+1, got, published)
		}
	}
}

func TestModesRefuses(t *testing.T) {
	loose := strings.Replace(twoMassVessel, "masses: [", "masses: [{id: spare, inertia_kgm2: 1}, ", 1)
	for want, args := range map[string][]string{
		"no shaft with a model": {"-c", tempFile(t, "v.yaml", "shafts: [{id: main}]")},
		"no springs join":       {"-c", tempFile(t, "v.yaml", loose)},
		".html or .pdf":         {"-c", tempFile(t, "v.yaml", twoMassVessel), "--report", "modes.docx"},
	} {
		if o := shaftwatch(t, append([]string{"modes"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("stderr %q, want %q", o.stderr, want)
		}
	}
}
