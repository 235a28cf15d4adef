package config_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

// ruledShaft is a vessel file with further keys on its shaft and its section.
func ruledShaft(society, shaftKeys, sectionKeys string) (*config.Vessel, error) {
	return config.Parse("vessel.yaml", []byte("rules: "+society+`
shafts:
  - id: main
    rated_rpm: 100
    speed: {kind: rpm}
    `+shaftKeys+`
    sections:
      - {id: s, kind: intermediate, feature: slot, outer_diameter_mm: 400, speed_ratio: 0.5,
         material: {tensile_mpa: 600}, sensor: {unit: MPa}, `+sectionKeys+"}\n"))
}

func TestMistakesInComponentsAndConditionsAreNamed(t *testing.T) {
	const twist = "channels: [{id: c, kind: vibration, unit: deg}]\n    "
	for _, c := range [][3]string{
		{"kr", "gears: [{id: g, section: s}]", "as kr sets none for gears, or `rules: rina`"},
		{"kr", "gears: [{id: g, section: s, rules: rs}]", "write one of rina"},
		{"rina", "gears: [{id: g, section: s}]", "rated_torque_knm is missing"},
		{"rina", "gears: [{id: g, section: x, rated_torque_knm: 9}]", "that has a sensor"},
		{"rina", "gears: [{id: s, section: s, rated_torque_knm: 9}]", "used twice"},
		{"rina", "gears: [{id: speed, section: s, rated_torque_knm: 9}]", "speed signal"},
		{"nk", "generators: [{id: g, section: s}]", "`rules: rina` or `rules: rs`"},
		{"nk", "generators: [{id: g, section: s, rules: rs}]", "inertia_kgm2 is missing"},
		{"nk", "generators: [{id: g, section: s, rules: rs, inertia_kgm2: 5}]", "pole_pairs is missing"},
		{"nk", "generators: [{id: g, section: s, vibratory_torque_knm: 5, inertia_kgm2: 5}]", "swing_deg is missing"},
		{"rina", "generators: [{id: g, section: s}]", "full_load_torque_knm is missing"},
		{"rina", "rated_power_kw: 900\n    propeller: {blades: 4}\n    generators: [{id: g, section: s}]", "share of the engine's torque"},
		{"rina", "generators: [{id: g, section: s, full_load_torque_knm: 9}]", "0 for direct current"},
		{"nk", "generators: [{id: g, section: s, rules: rs, pole_pairs: 0, inertia_kgm2: 5}]", "from 1 to 100"},
		{"nk", "generators: [{id: g, rules: rs, pole_pairs: 4, encoder: e}]", "one of this shaft's encoders"},
		{"rina", "encoders: [{id: e, kind: rpm}]\n    generators: [{id: g, pole_pairs: 4, encoder: e}]", "section is missing"},
		{"kr", "couplings: [{id: k, section: s}]", "the maker's limit"},
		{"kr", "couplings: [{id: k, section: s, power_loss_kw: 1}]", "relative_damping is missing"},
		{"kr", "dampers: [{id: d, channel: c, twist_deg: 1}]", "in deg, rad or mrad"},
		{"kr", twist + "dampers: [{id: d, channel: c}]", "the maker's limit"},
		{"kr", twist + "dampers: [{id: d, channel: c, power_loss_kw: 1}]", "damping_nms_rad is missing"},
		{"kr", twist + "dampers: [{id: d, channel: c, vibratory_torque_knm: 1}]", "stiffness_knm_rad is missing"},
		{"kr", "channels: [{id: c, kind: vibration, unit: mm, max: 2}]", "takes max_amplitude"},
		{"kr", "channels: [{id: c, kind: value, unit: bar, min: 3, max: 2}]", "swapped"},
		{"kr", "channels: [{id: c, kind: value}]", "unit is missing"},
		{"kr", "channels: [{id: c, kind: value, unit: bar, except_in_barred_range: true}]", "only for kind: vibration"},
		{"kr", "channels: [{id: c, kind: stern_bearing_temperature, unit: F}]", "°C"},
		{"kr", "channels: [{id: c, kind: vibration, unit: mm, orders: [{order: 6, max_amplitude: 1}, {order: 6, max_amplitude: 2}]}]", "listed twice"},
		{"kr", "overspeed_rpm: 100", "above rated_rpm"},
		{"kr", "condition: {initial: ice}", "normal, misfire"},
		{"kr", "barred_ranges: [{critical_rpm: 53, to_rpm: 60}]", "sets both edges"},
		{"kr", "barred_ranges: [{critical_rpm: 200}]", "below twice rated_rpm"},
		{"kr", "barred_ranges: [{critical_rpm: 53, conditions: [ice]}]", "normal, misfire"},
		{"kr", "stern_bearing: {lining: white_metal, lubricant: oil, length_mm: 900, short_approved: true}", "synthetic lining in water"},
	} {
		if _, err := ruledShaft(c[0], c[1], ""); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestMistakesInASectionsRuleKeysAreNamed(t *testing.T) {
	const first = "approved_limits: {source: x, points: [{rpm: 50, tau1_mpa: 40}"
	for keys, want := range map[string]string{
		"slot: {width_mm: 80, length_mm: 70}":              "swapped",
		"slot: {width_mm: 400, length_mm: 500}":            "below the outer diameter",
		"hole_diameter_mm: 50":                             "only for feature: radial_hole",
		"nominal_stress_mpa: 30":                           "only for crankshafts",
		"ck: 2":                                            "to 1.45",
		first + "]}":                                       "two speeds or more",
		first + ", {rpm: 40, tau1_mpa: 40}]}":              "in order of speed",
		first + ", {rpm: 60, tau1_mpa: 40, tau2_mpa: 9}]}": "below tau1_mpa",
	} {
		if _, err := ruledShaft("kr", "", keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func TestComponentsTakeTheVesselsRulesAndTheirSectionsSpeed(t *testing.T) {
	v, err := ruledShaft("rina", "rated_power_kw: 900\n    gears: [{id: g, section: s}]", "")
	if err != nil {
		t.Fatal(err)
	}
	if g := v.Shafts[0].Gears[0]; g.Rules != "rina" || g.SpeedRatio != 0.5 {
		t.Errorf("got %+v", g)
	}
}
