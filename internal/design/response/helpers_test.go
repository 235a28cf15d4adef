package response

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

// tangentialMPa is an invented table's entry: a spectrum that falls with the order, and is linear in the pressure.
func tangentialMPa(mip, order float64) (sin, cos float64) {
	return (0.25 + 0.16*mip) * order * math.Exp(-0.5*order), 0.05 * mip * (2 - order) * math.Exp(-0.45*order)
}

func harmonicsTable(step, top float64) string {
	table := "mip_mpa,order,sin_mpa,cos_mpa\n"
	for _, mip := range []float64{0, 1, 4} {
		for order := step; order <= top; order += step {
			sin, cos := tangentialMPa(mip, order)
			table += fmt.Sprintf("%g,%g,%.10f,%.10f\n", mip, order, sin, cos)
		}
	}
	return table
}

const twoStroke = `shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 8000
    engine: {strokes: 2, cylinders: 6, bore_mm: 500, stroke_mm: 2200, connecting_rod_mm: 2300,
             reciprocating_mass_kg: 3100, rated_mip_mpa: 2.0, harmonics: two.csv}
    propeller: {blades: 4, excitation_percent: [6], archer_factor: 28}
    barred_ranges: []
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 420, material: {tensile_mpa: 600}}
    model:
      damping_ratio: 0.01
      masses:
        - {id: fore, inertia_kgm2: 12000, firing_angles_deg: [0, 240], damping_nms_rad: 8000}
        - {id: middle, inertia_kgm2: 12000, firing_angles_deg: [120, 180], damping_nms_rad: 8000}
        - {id: aft, inertia_kgm2: 16000, firing_angles_deg: [60, 300], damping_nms_rad: 8000}
        - {id: propeller, inertia_kgm2: 30000, propeller: true}
      springs:
        - {from: fore, to: middle, stiffness_nm_rad: 2.0e+8, damping_nms_rad: 50000}
        - {from: middle, to: aft, stiffness_nm_rad: 2.0e+8, damping_nms_rad: 50000}
        - {from: aft, to: propeller, stiffness_nm_rad: 2.0e+7, section: line}
`

// fourStroke is a vee engine with a viscous damper, a coupling, a rigid mesh and a power take-off.
const fourStroke = `shafts:
  - id: main
    rated_rpm: 750
    rated_power_kw: 2500
    engine: {strokes: 4, cylinders: 6, vee_firing_interval_deg: 50, bore_mm: 320, stroke_mm: 400, connecting_rod_mm: 850,
             reciprocating_mass_kg: 130, rated_mip_mpa: 2.4, harmonics: four.csv}
    propeller: {blades: 4, speed_ratio: 0.25, excitation_percent: [0], archer_factor: 25}
    idle_rpm: 400
    gears: [{id: gear, rules: rina}]
    couplings: [{id: coupling, max_torque_knm: 90, power_loss_kw: 9, stiffness_knm_rad: 400, relative_damping: 1.1}]
    dampers: [{id: damper, power_loss_kw: 8}]
    model:
      damping_ratio: 0.005
      masses:
        - {id: crank1, inertia_kgm2: 25, firing_angles_deg: [0, 50], viscous_damper: {ring_inertia_kgm2: 20, damping_nms_rad: 5000, component: damper}}
        - {id: crank2, inertia_kgm2: 20, firing_angles_deg: [480, 530], damping_nms_rad: 100}
        - {id: crank3, inertia_kgm2: 200, firing_angles_deg: [240, 290], damping_nms_rad: 100}
        - {id: pinion, inertia_kgm2: 15}
        - {id: wheel, inertia_kgm2: 300, speed_ratio: 0.25}
        - {id: propeller, inertia_kgm2: 2500, speed_ratio: 0.25, propeller: true}
        - {id: rotor, inertia_kgm2: 8, speed_ratio: 2}
      springs:
        - {from: crank1, to: crank2, stiffness_nm_rad: 1.2e+7}
        - {from: crank2, to: crank3, stiffness_nm_rad: 1.2e+7}
        - {from: crank3, to: pinion, stiffness_nm_rad: 4.0e+5, damping_nms_rad: 1200, component: coupling}
        - {from: pinion, to: wheel, rigid: true, component: gear}
        - {from: wheel, to: propeller, stiffness_nm_rad: 5.0e+6, speed_ratio: 0.25}
        - {from: pinion, to: rotor, stiffness_nm_rad: 6.0e+4, damping_nms_rad: 60}
`

// files are the tables beside a test's vessel file, by name.
type files map[string]string

// loaded writes a vessel file, after replacing each of the edits by the next, and loads its first shaft.
func loaded(t *testing.T, text string, tables files, edits ...string) (*Plant, error) {
	t.Helper()
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			t.Fatalf("the vessel file has no %q", edits[i])
		}
		text = strings.ReplaceAll(text, edits[i], edits[i+1])
	}
	folder := t.TempDir()
	for _, set := range []files{{"two.csv": harmonicsTable(1, 16), "four.csv": harmonicsTable(0.5, 12)}, tables} {
		for name, content := range set {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	v, err := config.Parse(filepath.Join(folder, "v.yaml"), []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return Load(v, &v.Shafts[0])
}

func plantOf(t *testing.T, text string, edits ...string) *Plant {
	t.Helper()
	p, err := loaded(t, text, nil, edits...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func calculated(t *testing.T, p *Plant, o Options) *Shaft {
	t.Helper()
	s, err := p.Calculate(o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

// componentAt returns the first point of a component's quantity.
func componentAt(t *testing.T, c *Condition, id, quantity string) ComponentPoint {
	t.Helper()
	for _, part := range c.Components {
		if part.ID == id && part.Quantity == quantity {
			return part.Points[0]
		}
	}
	t.Fatalf("there is no %s of %s", quantity, id)
	return ComponentPoint{}
}
