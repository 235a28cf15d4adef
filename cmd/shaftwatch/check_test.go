package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/internal/design"
	"github.com/shaftwatch/shaftwatch/internal/design/check"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

func TestCheckReportsEachRule(t *testing.T) {
	const (
		keyed     = "kind: intermediate, feature: tapered_keyway, outer_diameter_mm: 450, material: {tensile_mpa: 600}"
		tailShaft = "kind: propeller, outer_diameter_mm: 520, material: {tensile_mpa: 600}"
		model     = "model: {masses: [{id: a, inertia_kgm2: 40000}, {id: b, inertia_kgm2: 30000}], springs: [{from: a, to: b, stiffness_nm_rad: 1.9e+7}]}"
		barred    = "barred_ranges: [{from_rpm: 48, to_rpm: 58}]"
		oilBush   = "stern_bearing: {lining: white_metal, lubricant: oil, "
	)
	for _, c := range []struct {
		name, society, shaft, section, check string
		status                               rules.Status
		value, limit                         float64
		clause                               string
	}{
		{"thick enough", "nk", "", flangedShaft, "rule_diameter", rules.Pass, 450, 404.8, "6.2.2-1"},
		{"too thin", "iacs", "", strings.Replace(flangedShaft, "450", "400", 1), "rule_diameter", rules.Fail, 400, 404.8, "IACS"},
		{"behind a gear", "nk", "", flangedShaft + ", speed_ratio: 0.5", "rule_diameter", rules.Fail, 450, 510.0, "6.2.2-1"},
		{"approved diameter", "kr", "", flangedShaft + ", rule_diameter_mm: 440", "rule_diameter", rules.Pass, 450, 440, "approved"},
		{"thrust shaft", "nk", "", "kind: thrust, outer_diameter_mm: 450, material: {tensile_mpa: 600}", "rule_diameter", rules.Unchecked, 0, 0, "ClassNK"},
		{"low range", "kr", barred, flangedShaft, "barred_range", rules.Pass, 58, 80, "202.1(2)"},
		{"range in service", "rina", "barred_ranges: [{critical_rpm: 78}]", flangedShaft, "barred_range", rules.Fail, 83.95, 80, "3.4.3"},
		{"misfiring range", "rina", "barred_ranges: [{from_rpm: 82, to_rpm: 90, conditions: [misfire]}]", flangedShaft, "barred_range", rules.Pass, 90, 0, "3.4.4"},
		{"pitch range", "rina", "barred_ranges: [{from_rpm: 82, to_rpm: 90, conditions: [misfire, zero_pitch]}]", flangedShaft, "barred_range", rules.Fail, 90, 80, "3.4.3"},
		{"critical in service", "kr", "one_node_frequency_hz: 9", flangedShaft, "major_critical", rules.Fail, 90, 80, "204"},
		{"approved critical", "kr", "one_node_frequency_hz: 9\n    approvals: {major_criticals: letter 5}", flangedShaft, "major_critical", rules.Pass, 90, 80, "204"},
		{"critical of the model", "kr", model, flangedShaft, "major_critical", rules.Pass, 52.99, 80, "204"},
		{"unknown critical", "kr", "", flangedShaft, "major_critical", rules.Unchecked, 0, 0, "204"},
		{"keyway", "nk", barred, keyed, "keyway", rules.Fail, -1, -1, "Table D6.2 note (4)"},
		{"approved keyway", "nk", barred + "\n    approvals: {keyway: letter 6}", keyed, "keyway", rules.Pass, -1, -1, "Table D6.2 note (4)"},
		{"long bearing", "kr", oilBush + "length_mm: 1000}", tailShaft, "stern_bearing_length", rules.Pass, 1000, 987.7, "206.1(3)"},
		{"short bearing", "rina", oilBush + "length_mm: 800, load_kn: 400}", tailShaft, "stern_bearing_pressure", rules.Fail, 0.9615, 0.8, "2.4.1"},
		{"bearing without a shaft", "kr", oilBush + "length_mm: 1000}", flangedShaft, "stern_bearing_length", rules.Unchecked, 0, 0, "KR 2016"},
		{"thick tail shaft", "nk", "", tailShaft, "alignment_calculation", rules.Required, 0, 0, "6.2.13"},
		{"offset bearing", "kr", "bearings: [{id: b, x_mm: 100, offset_mm: -0.4}]", flangedShaft, "alignment_calculation", rules.Required, 0, 0, "202.2(1)"},
		{"geared plant", "rina", "propeller: {blades: 4, speed_ratio: 0.25}", flangedShaft + ", speed_ratio: 0.25, rule_diameter_mm: 400", "gear_torque", rules.Unchecked, 0, 0, "3.6.1"},
		{"no alignment behind a gear", "rina", "ahead_pinions: 1", flangedShaft + ", speed_ratio: 0.5, rule_diameter_mm: 400", "alignment_calculation", rules.NotRequired, 0, 0, "3.3.1"},
		{"tail shaft at the propeller's speed", "nk", "propeller: {blades: 4, speed_ratio: 0.25}", tailShaft, "rule_diameter", rules.Fail, 520, 783.9, "6.2.4-1"},
		{"too thin if keyed", "nk", "", strings.Replace(tailShaft, "520", "500", 1), "rule_diameter", rules.Unchecked, 500, 493.8, "6.2.4-1"},
		{"keyless", "nk", "", strings.Replace(tailShaft, "520", "500, feature: shrink_fit", 1), "rule_diameter", rules.Pass, 500, 493.8, "6.2.4-1"},
		{"no stern bearing", "kr", "", tailShaft, "stern_bearing_length", rules.Unchecked, 0, 0, "KR 2016"},
		{"generator not described", "rina", "", "kind: generator, outer_diameter_mm: 160, material: {tensile_mpa: 600}", "generator_torque", rules.Unchecked, 0, 0, "3.6.2"},
		{"range never in force", "kr", "barred_ranges: [{from_rpm: 48, to_rpm: 58, conditions: [full_pitch]}]", flangedShaft, "condition", rules.Unchecked, 0, 0, "vessel file"},
		{"range lifted by a misfire", "kr", "barred_ranges: [{from_rpm: 48, to_rpm: 58, conditions: [normal]}]", flangedShaft, "condition", rules.Unchecked, 0, 0, "vessel file"},
	} {
		t.Run(c.name, func(t *testing.T) {
			exit := 0
			if c.status == rules.Fail {
				exit = 1
			}
			o := shaftwatch(t, "check", "--json", "-c", oneSection(t, c.society, c.shaft, c.section)).wantStatus(t, exit)
			checks := decoded[check.Report](t, o).Checks
			i := slices.IndexFunc(checks, func(f check.Finding) bool { return f.Name == c.check })
			if i < 0 || checks[i].Status != c.status || !strings.Contains(checks[i].Clause, c.clause) {
				t.Fatalf("want %s to be %s by %s:\n%s", c.check, c.status, c.clause, o.stdout)
			}
			if c.value >= 0 {
				wantRuleValue(t, "the value", checks[i].Value, c.value)
				wantRuleValue(t, "the limit", checks[i].Limit, c.limit)
			}
		})
	}
}

func TestCheckPrintsValueLimitMarginAndClause(t *testing.T) {
	o := shaftwatch(t, "check", "-c", oneSection(t, "nk", "", strings.Replace(flangedShaft, "450", "400", 1))).wantStatus(t, 1)
	want := "rule diameter, s FAIL 400 mm ≥ 404.8 -1.2 % ClassNK (shafting amendment) Part D 6.2.2-1"
	if !strings.Contains(strings.Join(strings.Fields(o.stdout), " "), want) {
		t.Errorf("want the row %q in:\n%s", want, o.stdout)
	}
}

func TestCheckAsksForALimitThatTheSocietyLeavesOpen(t *testing.T) {
	o := shaftwatch(t, "check", "-c", oneSection(t, "iacs", "", crankSection)).wantStatus(t, 2)
	if !strings.Contains(o.stderr, "vessel.yaml:8") || !strings.Contains(o.stderr, "approved_limits") {
		t.Errorf("stderr: %s", o.stderr)
	}
}

func TestRulesExamplePassesUnderEverySociety(t *testing.T) {
	report := decoded[check.Report](t, shaftwatch(t, "check", "--json", "--rules", "all", "-c", rulesExample).wantStatus(t, 0))
	seen := map[string]bool{}
	for _, f := range report.Checks {
		seen[f.Rules] = true
		if f.Clause == "" || f.Status == rules.Unchecked && f.Note == "" {
			t.Errorf("no clause or no reason: %+v", f)
		}
	}
	for _, name := range design.SocietyNames() {
		if !seen[name] {
			t.Errorf("no check under %s", name)
		}
	}
	shaftwatch(t, "limits", "--rules", "all", "-c", rulesExample).wantStatus(t, 0)
}

func TestATakeOffGearLeavesTheEngineCoupledDirectly(t *testing.T) {
	file := oneSection(t, "rina", "speed: {kind: rpm}\n    gears: [{id: g, section: pto, rated_torque_knm: 9}]",
		flangedShaft+"}, {id: pto, kind: generator, outer_diameter_mm: 160, speed_ratio: 12, material: {tensile_mpa: 600}, sensor: {unit: MPa}")
	o := shaftwatch(t, "check", "-c", file).wantStatus(t, 0)
	if !strings.Contains(o.stdout, "the engine is coupled directly") {
		t.Errorf("no alignment calculation is asked for:\n%s", o.stdout)
	}
}

func TestCheckRefusesAModbusSectionThatTheDaemonWouldRefuse(t *testing.T) {
	run := func(keys string) outcome {
		return shaftwatch(t, "check", "-c", tempFile(t, "v.yaml", sim.VesselYAML+"modbus: {"+keys+"}\n"))
	}
	run(`listen: "127.0.0.1:5020", alarms: [test_alarm, spare]`).wantStatus(t, 0)
	for keys, want := range map[string]string{
		`listen: "127.0.0.1:5020", alarms: [tau1_exceeded/main/mistyped]`: "cannot raise",
		`listen: ":5020"`: "allow_anonymous",
	} {
		if o := run(keys).wantStatus(t, 2); !strings.Contains(o.stderr, want) {
			t.Errorf("%s: stderr %q, want %q", keys, o.stderr, want)
		}
	}
}
