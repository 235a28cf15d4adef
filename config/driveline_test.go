package config_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

// driveline is a four-stroke rated at 750 rpm, with further keys, and with a gauged section for each of kinds.
func driveline(shaftKeys string, kinds ...string) (*config.Vessel, error) {
	text := "rules: rina\nshafts:\n  - id: main\n    rated_rpm: 750\n    rated_power_kw: 4000\n    engine: {strokes: 4}\n    speed: {kind: rpm}\n    " +
		shaftKeys + "\n    sections:\n"
	for i, kind := range kinds {
		text += "      - {id: " + string(rune('a'+i)) + ", kind: " + kind +
			", feature: integral_flange, outer_diameter_mm: 300, material: {tensile_mpa: 600}, sensor: {unit: MPa}}\n"
	}
	return config.Parse("vessel.yaml", []byte(text))
}

func TestThePropellerAndItsShaftsShareOneSpeed(t *testing.T) {
	for keys, kinds := range map[string][]string{
		"propeller: {blades: 4, speed_ratio: 0.2}": {"propeller", "stern_tube", "intermediate, speed_ratio: 1"},
		"propeller: {blades: 4}":                   {"propeller", "stern_tube, speed_ratio: 0.2"},
	} {
		v, err := driveline(keys, kinds...)
		if err != nil {
			t.Fatal(err)
		}
		if sh := v.Shafts[0]; sh.Propeller.SpeedRatio != 0.2 || sh.Sections[0].SpeedRatio != 0.2 || sh.Sections[1].SpeedRatio != 0.2 {
			t.Errorf("%s: the ratios are %g, %g and %g", keys, sh.Propeller.SpeedRatio, sh.Sections[0].SpeedRatio, sh.Sections[1].SpeedRatio)
		}
	}
}

func TestAShaftThatContradictsItselfIsRefused(t *testing.T) {
	const (
		geared = "propeller: {blades: 4, speed_ratio: 0.2}"
		curve  = "thrust, approved_limits: {source: x, points: [{rpm: 150, tau1_mpa: 45"
	)
	for _, c := range [][]string{ // the error, the shaft's keys, its sections
		{"sections[0].speed_ratio is missing", geared, "intermediate"},
		{"sections[1].speed_ratio is missing", "", "intermediate, speed_ratio: 0.2", "thrust"},
		{"propeller.speed_ratio is missing", "propeller: {blades: 4}", "intermediate, speed_ratio: 0.2"},
		{"the propeller turns at 0.2", geared, "propeller, speed_ratio: 0.25"},
		{"orders are its engine's", "", "crankshaft, speed_ratio: 5", "propeller"},
		{"orders are its engine's", "model: {masses: [{id: e, inertia_kgm2: 9, speed_ratio: 5, firing_angles_deg: [0]}, {id: p, inertia_kgm2: 9}], springs: [{from: e, to: p, stiffness_nm_rad: 9}]}", "propeller"},
		{"means a reduction gear", "ahead_pinions: 1", "propeller"},
		{"means a reduction gear", "gears: [{id: g, section: a}]", "intermediate", "propeller"},
		{"write generator_crankshaft", "", "crankshaft", "generator"},
		{"write crankshaft", geared, "generator_crankshaft"},
		{"contradicts drive", "drive: electric", "propeller"},
		{"only a part of rated_power_kw", "gears: [{id: g, section: b}]", "intermediate", "generator"},
		{"only a part of rated_power_kw", geared + "\n    ahead_pinions: 2\n    gears: [{id: g, section: a}]", "crankshaft"},
		{"share of the engine's torque", "generators: [{id: g, section: b, pole_pairs: 0}]", "intermediate", "generator"},
		{"never reaches", "barred_ranges: [{from_rpm: 1200, to_rpm: 1300}]", "propeller"},
		{"end the curve from 750 to 1125", "", curve + "}, {rpm: 749, tau1_mpa: 40}]}"},
		{"end the curve from 750 to 1125", "", curve + "}, {rpm: 1126, tau1_mpa: 40}]}"},
		{"at this speed alone", "", curve + ", tau2_mpa: 80}, {rpm: 750, tau1_mpa: 40}]}"},
	} {
		if _, err := driveline(c[1], c[2:]...); err == nil || !strings.Contains(err.Error(), c[0]) {
			t.Errorf("%q: got %v, want %q", c[1:], err, c[0])
		}
	}
}

func TestAGeneratorWithOnlyAnEncoderIsNoMainEngine(t *testing.T) {
	v, err := config.Parse("vessel.yaml", []byte(`shafts:
  - {id: set, rated_rpm: 900, speed: {kind: rpm}, encoders: [{id: e, kind: rpm}], generators: [{id: g, encoder: e, rules: rs, pole_pairs: 4}]}`))
	if err != nil || v.Shafts[0].Propulsion() {
		t.Errorf("taken for propulsion, or %v", err)
	}
}
