package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/response"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// turbineShipRows returns the rows of one of the ship's tables as numbers. An empty cell or a word is NaN.
func turbineShipRows(t *testing.T, name string) (numbers [][]float64) {
	rows, err := csv.NewReader(strings.NewReader(readText(t, testenv.Shared(t, "data/turbine-ship/"+name)))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		var cells []float64
		for _, cell := range row {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				value = math.NaN()
			}
			cells = append(cells, value)
		}
		numbers = append(numbers, cells)
	}
	return numbers
}

// Gunter and Chen, Example 8.1: five blades excite with 10 % of a mean torque of 2,513 kN·m at 85 rpm.
func TestResponseOfTheTurbineShip(t *testing.T) {
	const si = 0.11298 // N·m for one lbf·in
	table := "id,inertia_kgm2,speed_ratio,damping_nms_rad,propeller,to,stiffness_nm_rad\n"
	for i, row := range turbineShipRows(t, "mass_elastic.csv") {
		table += strings.ReplaceAll(fmt.Sprintf("m%d,%f,%g,%f,%t,m%g,%f\n", i, si*row[2], row[3], si*row[6], i == 0, row[4], si*row[5]), "mNaN,NaN", ",")
	}
	path := tempFile(t, "v.yaml", fmt.Sprintf(`shafts: [{id: main, drive: turbine, rated_rpm: 85, rated_power_kw: %f,
  propeller: {blades: 5, excitation_percent: [10]}, model: {table: %q, damping_ratio: 0.00398}}]`, 2513*85*math.Pi/30, tempFile(t, "model.csv", table)))
	// The ship's data has no diameters, so nothing can be judged.
	points := decoded[response.Result](t, shaftwatch(t, "response", "-c", path, "--json").wantStatus(t, 3)).Shafts[0].Conditions[0].Springs[0].Points
	peak := slices.MaxFunc(points, func(a, b response.TorquePoint) int { return int(math.Copysign(1, a.TorqueKNm-b.TorqueKNm)) })
	published := slices.MaxFunc(turbineShipRows(t, "response_digitised.csv"), func(a, b []float64) int { return int(a[1] - b[1]) })
	t.Logf("%.1f kN·m at %.2f rpm; published %.1f at %.2f", peak.TorqueKNm, peak.RPM, si*published[1]/1000, published[0])
	if math.Abs(peak.TorqueKNm/(si*published[1]/1000)-1) > 0.015 || math.Abs(peak.RPM/published[0]-1) > 0.015 {
		t.Error("the peak is more than 1.5 % from the published one")
	}
}

func TestResponseOfTheBulkCarrier(t *testing.T) {
	const example = "../../examples/trial/bulk-carrier.yaml"
	page := filepath.Join(t.TempDir(), "calculation.html")
	result := decoded[response.Result](t, shaftwatch(t, "response", "-c", example, "--rpm", "53", "--rpm", "90", "--json", "--report", page).wantStatus(t, 0))
	conditions := result.Shafts[0].Conditions
	if len(conditions) != 2 || conditions[0].ID != "normal" || conditions[1].ID != "misfire" {
		t.Fatalf("conditions %+v", conditions)
	}
	// The model's first mode is at 5.3 Hz, where order 6 has its critical speed of 53 rpm.
	section := conditions[0].Sections[0]
	if at := section.Points[0]; len(section.Points) != 2 || at.RPM != 53 || at.Orders["6"] < 0.95*at.StressMPa || at.StressMPa < at.Tau1MPa {
		t.Errorf("points %+v", section.Points)
	}
	if ranges := section.BarredRanges; len(ranges) != 1 || ranges[0].FromRPM > 53 || ranges[0].ToRPM < 53 {
		t.Errorf("barred ranges %+v", ranges)
	}
	wantInOrder(t, reportText(t, page), "PASS", "Proposed barred ranges", "Equivalent dynamic system", "Tensile", "Natural frequencies", "worst cylinder misfiring", "Method")

	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(filepath.Dir(example))); err != nil {
		t.Fatal(err)
	}
	unbarred := filepath.Join(folder, "unbarred.yaml")
	if err := os.WriteFile(unbarred, []byte(strings.Replace(readText(t, example), "- {from_rpm: 47, to_rpm: 59}", "", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	wantInOrder(t, shaftwatch(t, "response", "-c", unbarred, "--condition", "normal").wantStatus(t, 1).stdout, "Proposed barred ranges", "FAIL", "is needed here")
	tuned := shaftwatch(t, "response", "-c", example, "--condition", "normal", "--tune-rpm", "52.5", "--tune-order", "6", "--tune-damping", "0.045").wantStatus(t, 0).stdout
	wantInOrder(t, tuned, "was tuned", "propeller: {archer_factor: ", "- {id: propeller, inertia_kgm2: 3")
}

func TestResponseRefuses(t *testing.T) {
	const example = "../../examples/trial/bulk-carrier.yaml"
	for want, args := range map[string][]string{
		"no shaft with a model":       {"-c", tempFile(t, "v.yaml", "shafts: [{id: main}]")},
		"engine.harmonics is missing": {"-c", tempFile(t, "v.yaml", twoMassVessel)},
		"load.zero_pitch is missing":  {"-c", example, "--condition", "zero_pitch"},
		"one of normal, misfire":      {"-c", example, "--condition", "ice"},
		"at -5 rpm":                   {"-c", example, "--rpm", "-5"},
		"--tune-order":                {"-c", example, "--tune-rpm", "50"},
		"too far from mode 1":         {"-c", example, "--tune-rpm", "80", "--tune-order", "6"},
	} {
		if o := shaftwatch(t, append([]string{"response"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("stderr %q, want %q", o.stderr, want)
		}
	}
}
