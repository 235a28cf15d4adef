package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/design/limits"
)

const rulesExample = "../../examples/rules/vessel.yaml"

// oneSection is a vessel file with one shaft rated 9,000 kW at 100 rpm.
func oneSection(t *testing.T, society, shaftKeys, section string) string {
	t.Helper()
	return tempFile(t, "vessel.yaml", "rules: "+society+`
shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    `+shaftKeys+`
    sections: [{id: s, `+section+"}]\n")
}

const (
	flangedShaft = "kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600}"
	alloyShaft   = "kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {steel: alloy, tensile_mpa: 800}"
	crankSection = "kind: crankshaft, outer_diameter_mm: 600, material: {tensile_mpa: 590, yield_mpa: 300}"
)

// wantRuleValue compares to 0.2 %; a want of 0 means that there is no value.
func wantRuleValue(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	switch {
	case got == nil && want != 0:
		t.Errorf("%s is missing, want %g", what, want)
	case got != nil && (want == 0 || math.Abs(*got/want-1) > 0.002):
		t.Errorf("%s is %g, want %g", what, *got, want)
	}
}

func limitPoints(t *testing.T, file string, flags ...string) []limits.Point {
	t.Helper()
	o := shaftwatch(t, append([]string{"limits", "--json", "-c", file}, flags...)...).wantStatus(t, 0)
	return decoded[limits.Table](t, o).Shafts[0].Sections[0].Points
}

func TestLimitsGivesTheWorkedValues(t *testing.T) {
	for _, c := range []struct {
		society, section, rpm string
		tau1, tau2            float64
		clause                string
	}{
		{"iacs", flangedShaft, "50", 65.87, 111.98, "IACS UR M68"},
		{"iacs", flangedShaft, "-50", 65.87, 111.98, "IACS UR M68"},
		{"iacs", flangedShaft, "100", 36.36, 0, "IACS UR M68"},
		{"kr", alloyShaft, "50", 83.21, 141.45, "KR 2016 Pt 5 Ch 4 202.1(1)"},
		{"nk", alloyShaft, "50", 83.21, 141.45, "Part D 8.2.2-1(1)"},
		{"rina", alloyShaft, "50", 65.8, 111.9, "Sec 9 3.5.3"},
		{"iacs", "kind: propeller, outer_diameter_mm: 520, material: {tensile_mpa: 600}", "50", 35.78, 82.01, "IACS"},
		{"kr", crankSection, "50", 46.33, 100.67, "KR 2016 Pt 5 Ch 4 201.1"},
	} {
		p := limitPoints(t, oneSection(t, c.society, "", c.section), "--rpm", c.rpm)[0]
		wantRuleValue(t, c.society+" τ1 of "+c.section, p.Tau1MPa, c.tau1)
		wantRuleValue(t, c.society+" τ2 of "+c.section, p.Tau2MPa, c.tau2)
		if !strings.Contains(p.Tau1Clause, c.clause) || (p.Tau2Clause != "") != (c.tau2 != 0) || p.Note != "" {
			t.Errorf("%s %s: cites %q and %q with the note %q", c.society, c.section, p.Tau1Clause, p.Tau2Clause, p.Note)
		}
	}
}

func TestLimitsComparesTheSocieties(t *testing.T) {
	file := oneSection(t, "kr", "", alloyShaft)
	p := limitPoints(t, file, "--rules", "all", "--rpm", "50")[0]
	wantRuleValue(t, "governing τ1", p.Tau1MPa, 65.84)
	if len(p.Societies) != 4 || !strings.HasPrefix(p.Tau1Clause, "RINA") {
		t.Fatalf("got %+v", p)
	}
	for _, s := range p.Societies {
		if governs := s.Rules == "rina"; s.Tau1Governs != governs || s.Tau2Governs != governs {
			t.Errorf("%s: governs %t, %t", s.Rules, s.Tau1Governs, s.Tau2Governs)
		}
	}
	table := shaftwatch(t, "limits", "-c", file, "--rules", "all", "--rpm", "50").wantStatus(t, 0).stdout
	if !strings.Contains(table, "65.84*[4]") || !strings.Contains(table, "83.21 [2]") || !strings.Contains(table, "[2] KR 2016") {
		t.Errorf("the table does not mark RINA and cite KR:\n%s", table)
	}
	wantRuleValue(t, "τ1 under --rules rina", limitPoints(t, file, "--rules", "rina", "--rpm", "50")[0].Tau1MPa, 65.84)
}

// At exactly 80 % KR still gives a crankshaft a τ2 and RINA does not, and none is the stricter.
func TestNoTransientLimitGoverns(t *testing.T) {
	p := limitPoints(t, oneSection(t, "kr", "", crankSection), "--rules", "all", "--rpm", "80")[0]
	wantRuleValue(t, "governing τ2", p.Tau2MPa, 0)
	wantRuleValue(t, "KR's τ2", p.Societies[0].Tau2MPa, 70.51)
}

func TestLimitsCoversEachRulesRangeAndSaysWhereItEnds(t *testing.T) {
	for section, top := range map[string]float64{flangedShaft: 105, crankSection: 115} {
		points := limitPoints(t, oneSection(t, "kr", "", section))
		if last := points[len(points)-1]; last.RPM != top || last.Note != "" {
			t.Errorf("%s ends with %+v, want %g rpm", section, last, top)
		}
	}
	file := oneSection(t, "kr", "", flangedShaft)
	if note := limitPoints(t, file, "--rpm", "106")[0].Note; !strings.Contains(note, "105 %") {
		t.Errorf("the note at 106 rpm is %q", note)
	}
	if table := shaftwatch(t, "limits", "-c", file, "--rpm", "106").stdout; !strings.Contains(table, "above the rule's range") {
		t.Errorf("the table does not say that 106 rpm is outside the rule:\n%s", table)
	}
}

func TestApprovedCurveOverridesTheFormula(t *testing.T) {
	file := oneSection(t, "kr", "", flangedShaft+`, approved_limits: {source: TVC 7, points: [
      {rpm: 20, tau1_mpa: 90, tau2_mpa: 150}, {rpm: 100, tau1_mpa: 50, tau2_mpa: 70}]}`)
	for _, society := range []string{"kr", "rina", "all"} {
		p := limitPoints(t, file, "--rpm", "50", "--rules", society)[0]
		wantRuleValue(t, society+" τ1", p.Tau1MPa, 75)
		wantRuleValue(t, society+" τ2", p.Tau2MPa, 120)
		if p.Tau1Clause != "approved TVC 7" {
			t.Errorf("%s cites %q", society, p.Tau1Clause)
		}
	}
}

func TestLimitsFollowsTheCondition(t *testing.T) {
	file := oneSection(t, "rina", "barred_ranges: [{critical_rpm: 53}, {from_rpm: 84, to_rpm: 92, conditions: [misfire]}]", flangedShaft)
	normal := decoded[limits.Table](t, shaftwatch(t, "limits", "--json", "-c", file, "--rpm", "90")).Shafts[0]
	misfire := decoded[limits.Table](t, shaftwatch(t, "limits", "--json", "-c", file, "--rpm", "90", "--condition", "misfire")).Shafts[0]
	if len(normal.BarredRanges) != 1 || len(misfire.BarredRanges) != 2 || !strings.HasSuffix(normal.BarredRanges[0].Clause, "3.5.5") {
		t.Fatalf("ranges: normal %+v, misfiring %+v", normal.BarredRanges, misfire.BarredRanges)
	}
	wantRuleValue(t, "lower edge", &normal.BarredRanges[0].FromRPM, 48.54)
	wantRuleValue(t, "upper edge", &normal.BarredRanges[0].ToRPM, 57.87)
	wantRuleValue(t, "τ2 at 90 rpm", normal.Sections[0].Points[0].Tau2MPa, 0)
	wantRuleValue(t, "τ2 at 90 rpm, misfiring", misfire.Sections[0].Points[0].Tau2MPa, 61.78)
}

func TestLimitsListsTheComponents(t *testing.T) {
	listed := map[string]limits.ComponentLimit{}
	o := shaftwatch(t, "limits", "--json", "-c", rulesExample, "--rpm", "900", "--rpm", "600").wantStatus(t, 0)
	for _, c := range decoded[limits.Table](t, o).Shafts[1].Components {
		if listed[fmt.Sprint(c.Component, " ", c.Quantity, " ", c.RPM)] = c; c.Clause == "" || c.Limit == nil && c.Note == "" {
			t.Errorf("no clause or no reason: %+v", c)
		}
	}
	// 1,000 kW at 900 rpm is 10.61 kN·m.
	for name, want := range map[string]float64{
		"alternator vibratory_torque 900": 26.53, "alternator vibratory_torque 600": 63.66,
		"alternator swing 900": 0.625, "alternator swing 600": 0, "coupling power_loss 900": 0.6, "speed overspeed 900": 1035,
	} {
		wantRuleValue(t, name, listed[name].Limit, want)
	}
	table := shaftwatch(t, "limits", "-c", rulesExample).stdout
	if !mentions(strings.Split(table, "\n"), "stern_bearing, value", "≤ 60 °C", "ClassNK") {
		t.Errorf("no row for the stern bearing:\n%s", table)
	}
}

func TestLimitsRefusesWhatItCannotAnswer(t *testing.T) {
	good := oneSection(t, "kr", "", flangedShaft)
	for want, args := range map[string][]string{
		"approved_limits":     {"-c", oneSection(t, "nk", "", crankSection)},
		"approved Ck as ck":   {"-c", oneSection(t, "kr", "", strings.Replace(flangedShaft, "integral_flange", "spline", 1))},
		"iacs, kr, nk, rina":  {"-c", good, "--rules", "dnv"},
		"write a shaft speed": {"-c", good, "--rpm", "NaN"},
		"normal, misfire":     {"-c", good, "--condition", "ice"},
		"has no sections":     {"-c", tempFile(t, "empty.yaml", "shafts: [{id: main}]\n")},
	} {
		if o := shaftwatch(t, append([]string{"limits"}, args...)...).wantStatus(t, 2); !strings.Contains(o.stderr, want) || o.stdout != "" {
			t.Errorf("stdout %q, stderr %q; want %q", o.stdout, o.stderr, want)
		}
	}
}

func TestLimitsStartsFromTheVesselFilesCondition(t *testing.T) {
	file := oneSection(t, "kr", "condition: {initial: zero_pitch}\n    barred_ranges: [{from_rpm: 48, to_rpm: 58, conditions: [zero_pitch]}]", flangedShaft)
	shaft := decoded[limits.Table](t, shaftwatch(t, "limits", "--json", "-c", file).wantStatus(t, 0)).Shafts[0]
	if shaft.Condition != "zero_pitch" || len(shaft.BarredRanges) != 1 {
		t.Errorf("in the condition %s, barred: %v", shaft.Condition, shaft.BarredRanges)
	}
}

// The monitor allows running at a range's edge, so the table must not call the edge barred.
func TestLimitsAllowsTheEdgesOfARange(t *testing.T) {
	file := filepath.Join(t.TempDir(), "vessel.yaml")
	shaftwatch(t, "init", file).wantStatus(t, 0) // it bars 48 to 58 rpm
	for rpm, want := range map[string]bool{"48": false, "48.1": true, "-53": true, "58": false} {
		text := shaftwatch(t, "limits", "-c", file, "--rpm="+rpm).wantStatus(t, 0).stdout
		if got := limitPoints(t, file, "--rpm="+rpm)[0].Barred; got != want || strings.Contains(text, "  barred\n") != want {
			t.Errorf("%s rpm: barred is %v, want %v:\n%s", rpm, got, want, text)
		}
	}
}
