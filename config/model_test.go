package config

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const modelVessel = `shafts:
  - id: main
    rated_rpm: 100
    sections:
      - {id: fast, kind: thrust, speed_ratio: 1, outer_diameter_mm: 200, material: {tensile_mpa: 600}}
      - {id: slow, kind: propeller, outer_diameter_mm: 400, speed_ratio: 0.25, material: {tensile_mpa: 600}}
    model:
      masses: [{id: a, inertia_kgm2: 40}, {id: b, inertia_kgm2: 30}, {id: c, inertia_kgm2: 900, speed_ratio: 0.25}]
      springs:
        - {from: a, to: b, stiffness_nm_rad: 1.9e+7, section: fast}
        - {from: b, to: c, stiffness_nm_rad: 2.5e+7, sections: [slow]}
`

func TestSpringTurnsWithItsSection(t *testing.T) {
	v, err := Parse("v.yaml", []byte(modelVessel))
	if err != nil {
		t.Fatal(err)
	}
	m := v.Shafts[0].Model
	if m.SpringOf("fast") != 0 || m.SpringOf("slow") != 1 || m.SpringOf("other") != -1 || m.Springs[1].SpeedRatio != 0.25 {
		t.Errorf("springs %+v", m.Springs)
	}
}

func TestModelMistakes(t *testing.T) {
	for _, tc := range [][3]string{
		{"to: c", "to: d", `v.yaml:11: shafts[0].model.springs[1].to is "d"`},
		{"to: c", "to: b", "the same mass"},
		{"id: b, inertia_kgm2: 30", "id: b", "masses[1].inertia_kgm2 is missing"},
		{"[slow]", "[aft]", `names "aft"`},
		{"[slow]", "[fast]", "a second time"},
		{"sections: [slow]", "speed_ratio: 1, sections: [slow]", "write the same for both"},
	} {
		if _, err := Parse("v.yaml", []byte(strings.Replace(modelVessel, tc[0], tc[1], 1))); err == nil || !strings.Contains(err.Error(), tc[2]) {
			t.Errorf("with %s: error %v, want %q", tc[1], err, tc[2])
		}
	}
}

func TestMistakesInDampingAndLoad(t *testing.T) {
	for _, tc := range [][3]string{
		{"section: fast", "section: fast, loss_factor: 0.1, relative_damping: 0.6", "say the same thing"},
		{"section: fast", "rigid: true", "stiffness_nm_rad is only for a spring that is not rigid"},
		{"section: fast", "component: gear", `component is "gear"`},
		{"inertia_kgm2: 30", "inertia_kgm2: 30, damping_nms_rad: -1", "write 0 or more"},
		{"inertia_kgm2: 30", "inertia_kgm2: 30, viscous_damper: {damping_nms_rad: 9}", "ring_inertia_kgm2 is missing"},
		{"    model:", "    model:\n      damping_ratio: 2", "damping_ratio is 2"},
		{"    model:", "    load: {law: table}\n    model:", "load.points lists 0"},
		{"    model:", "    engine: {strokes: 2, rated_mip_mpa: 20}\n    model:", "rated_mip_mpa is 20"},
	} {
		if _, err := Parse("v.yaml", []byte(strings.Replace(modelVessel, tc[0], tc[1], 1))); err == nil || !strings.Contains(err.Error(), tc[2]) {
			t.Errorf("with %s: error %v, want %q", tc[1], err, tc[2])
		}
	}
}

const modelTable = `id;inertia_kgm2;speed_ratio;firing_angles_deg;propeller;to;stiffness_nm_rad;relative_damping;sections;component;remark
engine;520,5;;0 240 480;;;450000;1,13;;coupling;with the flywheel
pinion;5;;;;;rigid;;;gear;
wheel;900;0,25;;;;6000000;;slow;;
propeller;4200;0,25;;yes;;;;;;
rotor;60;2;;;pinion;900000;;;;
`

func loadWithTable(t *testing.T, table string) (*Vessel, error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "model.csv"), []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(modelVessel, "    model:")
	return Parse(filepath.Join(dir, "v.yaml"), []byte(head+`    model: {table: model.csv}
    gears: [{id: gear, vibratory_torque_knm: 9}]
    couplings: [{id: coupling, vibratory_torque_knm: 9}]`))
}

func TestModelFromATable(t *testing.T) {
	v, err := loadWithTable(t, modelTable)
	if err != nil {
		t.Fatal(err)
	}
	sh := &v.Shafts[0]
	masses := []Mass{
		{ID: "engine", InertiaKgM2: 520.5, SpeedRatio: 1, FiringAnglesDeg: []float64{0, 240, 480}},
		{ID: "pinion", InertiaKgM2: 5, SpeedRatio: 1},
		{ID: "wheel", InertiaKgM2: 900, SpeedRatio: 0.25},
		{ID: "propeller", InertiaKgM2: 4200, SpeedRatio: 0.25, Propeller: true},
		{ID: "rotor", InertiaKgM2: 60, SpeedRatio: 2},
	}
	psi := 1.13
	springs := []Spring{
		{From: "engine", To: "pinion", StiffnessNmRad: 450000, RelativeDamping: psi, LossFactor: psi / (2 * math.Pi), Component: "coupling"},
		{From: "pinion", To: "wheel", Rigid: true, Component: "gear"},
		{From: "wheel", To: "propeller", StiffnessNmRad: 6e6, SpeedRatio: 0.25, Sections: []string{"slow"}},
		{From: "rotor", To: "pinion", StiffnessNmRad: 9e5},
	}
	if !reflect.DeepEqual(sh.Model.Masses, masses) || !reflect.DeepEqual(sh.Model.Springs, springs) {
		t.Errorf("masses %+v\nsprings %+v", sh.Model.Masses, sh.Model.Springs)
	}
	if !sh.Reduces(sh.Gears[0]) || sh.Model.drivesPropeller(3) {
		t.Error("the mesh drives the propeller, and the rotor's shaft does not")
	}
}

func TestMistakesInAModelsTable(t *testing.T) {
	for _, tc := range [][3]string{
		{"relative_damping", "relativ_damping", "unknown column relativ_damping"},
		{"450000", "45x", "stiffness_nm_rad"},
		{"0 240 480", "0,240", "with spaces between them"},
		{"0 240 480", "0 240 840", "firing_angles_deg[2] is 840"},
		{"wheel;900", "wheel;", "masses[2].inertia_kgm2 is missing"},
		{";pinion;900000", ";;900000", "no mass follows it"},
	} {
		if _, err := loadWithTable(t, strings.Replace(modelTable, tc[0], tc[1], 1)); err == nil || !strings.Contains(err.Error(), tc[2]) {
			t.Errorf("with %s: error %v, want %q", tc[1], err, tc[2])
		}
	}
}

func TestModelFromAWorkbook(t *testing.T) {
	book, dir := excelize.NewFile(), t.TempDir()
	if _, err := book.NewSheet("Ballast"); err != nil {
		t.Fatal(err)
	}
	for name, propeller := range map[string]float64{"Sheet1": 30000, "Ballast": 28500.5} {
		for i, row := range [][]any{{"ID", "inertia_kgm2", "stiffness_nm_rad", "firing_angles_deg"}, {"engine", 40000, 1.9e7, 0}, {"propeller", propeller}} {
			if err := book.SetSheetRow(name, fmt.Sprint("A", i+1), &row); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := book.SaveAs(filepath.Join(dir, "model.xlsx")); err != nil {
		t.Fatal(err)
	}
	v, err := Parse(filepath.Join(dir, "v.yaml"), []byte("shafts: [{id: main, model: {table: model.xlsx, sheet: Ballast}}]"))
	if err != nil {
		t.Fatal(err)
	}
	if m := v.Shafts[0].Model; m.Masses[1].InertiaKgM2 != 28500.5 || m.Springs[0].StiffnessNmRad != 1.9e7 || len(m.Masses[0].FiringAnglesDeg) != 1 {
		t.Errorf("model %+v", m)
	}
}
