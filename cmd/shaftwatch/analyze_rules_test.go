package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// judgedRun is the part of analyze's JSON that rests on the rule book.
type judgedRun struct {
	Failures, Doubts, Warnings []string
	Alarms                     []struct{ Kind, Section, Message, Clause string }
	Shafts                     []struct {
		Components []record.Reading
		Sections   []struct {
			Windows []struct {
				Tau1MPa    *float64 `json:"tau1_mpa"`
				Tau1Clause string   `json:"tau1_clause"`
				Tau2Clause string   `json:"tau2_clause"`
				Note       string
			}
		}
	}
}

// steadyRun is 20 s at one speed and 200 Hz: a stress of 40 MPa with a sixth order, an axial sixth
// order of 1 mm, and a bearing that warms from 50 to 56 °C.
func steadyRun(t *testing.T, rpm, amplitudeMPa float64) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time,rpm,stress,axial,bush\n")
	for i := range 4000 {
		time := float64(i) / 200
		sixth := math.Cos(6 * rpm * math.Pi / 30 * time)
		fmt.Fprintf(&text, "%.3f,%g,%.4f,%.5f,%.3f\n", time, rpm, 40+amplitudeMPa*sixth, sixth, 50+0.3*time)
	}
	return tempFile(t, "run.csv", text.String())
}

// gaugedShip has 17.892 kN·m to each MPa, and a rated torque of 859.4 kN·m.
func gaugedShip(t *testing.T, society, shaftKeys string) string {
	t.Helper()
	return oneSection(t, society, "speed: {kind: rpm, column: rpm}\n    "+shaftKeys, flangedShaft+", sensor: {unit: MPa, column: stress}")
}

func mentions(lines []string, words ...string) bool {
	return slices.ContainsFunc(lines, func(line string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(line, word) })
	})
}

func TestAnalyzeJudgesComponentsAndChannels(t *testing.T) {
	const gear, axial = "gears: [{id: c, section: s}]", "channels: [{id: c, kind: vibration, unit: mm, column: axial, "
	for _, c := range []struct {
		keys              string
		rpm, amplitudeMPa float64
		exit              int
		quantity          string
		value, limit      float64
		clause, alarm     string
	}{
		{gear, 90, 14, 0, "vibratory_torque", 250.5, 257.8, "RINA (as amended to 2015) Pt C Ch 1 Sec 9 3.6.1 a)", ""},
		{gear, 90, 15, 1, "vibratory_torque", 268.4, 257.8, "3.6.1 a)", "gear_torque"},
		{"gears: [{id: c, section: s, rated_torque_knm: 9000}]", 50, 44, 1, "torque_reversal", 110, 100, "3.6.1 b)", "gear_hammering"},
		{"generators: [{id: c, section: s, rules: rs, pole_pairs: 30, inertia_kgm2: 20000}]", 100, 10, 1, "swing", 0.12984, 0.11667, "RS 2021 Part IX 2.2.3", "rotor_swing"},
		{"couplings: [{id: c, section: s, max_torque_knm: 800, source: sheet 2}]", 90, 10, 1, "max_torque", 894.6, 800, "vessel file: sheet 2", "coupling_max_torque"},
		{axial + "orders: [{order: 6, max_amplitude: 1.1}]}]", 90, 10, 0, "order_6", 1, 1.1, "vessel file", ""},
		{axial + "max_amplitude: 0.9}]", 90, 10, 1, "amplitude", 1, 0.9, "vessel file", "channel_limit"},
		{"channels: [{id: c, kind: stern_bearing_temperature, column: bush}]", 90, 10, 0, "value", 56, 60, "ClassNK", ""},
		{"channels: [{id: c, kind: stern_bearing_temperature, column: bush, offset: 6}]", 90, 10, 1, "value", 62, 60, "D6.2.10", "channel_limit"},
		{"", 116, 10, 1, "overspeed", 116, 115, "RS 2021 Part IX 2.11.2", "overspeed"},
	} {
		t.Run(fmt.Sprint(c.quantity, c.exit), func(t *testing.T) {
			args := []string{"analyze", "-c", gaugedShip(t, "rina", c.keys), steadyRun(t, c.rpm, c.amplitudeMPa)}
			result := decoded[judgedRun](t, shaftwatch(t, append(args, "--json")...).wantStatus(t, c.exit))
			components := result.Shafts[0].Components
			i := slices.IndexFunc(components, func(r record.Reading) bool { return r.Quantity == c.quantity })
			if i < 0 {
				t.Fatalf("components: %+v", components)
			}
			r := components[i]
			wantRuleValue(t, "the value", r.Value, c.value)
			wantRuleValue(t, "the limit", r.Limit, c.limit)
			if !strings.Contains(r.Clause, c.clause) || r.Exceeded != (c.exit == 1) || mentions(result.Failures, c.clause) != r.Exceeded {
				t.Errorf("reading %+v, failures %q", r, result.Failures)
			}
			if alarms := result.Alarms; len(alarms) != c.exit || c.exit == 1 && (alarms[0].Kind != c.alarm || alarms[0].Clause != r.Clause) {
				t.Errorf("alarms: %+v", alarms)
			}
			if table := shaftwatch(t, args...).stdout; !mentions(strings.Split(table, "\n"), fmt.Sprintf("≤ %.4g", c.limit), c.clause) {
				t.Errorf("no row has the limit and its clause:\n%s", table)
			}
		})
	}
}

func TestAnalyzeDoesNotPassAComponentThatItCouldNotJudge(t *testing.T) {
	run := steadyRun(t, 90, 10)
	for keys, doubt := range map[string]string{
		"channels: [{id: c, kind: stern_bearing_temperature}]":                                                   "never measured",
		"channels: [{id: c, kind: vibration, unit: mm, max_amplitude: 2}]":                                       "never measured",
		"channels: [{id: c, kind: vibration, unit: mm, column: axial, orders: [{order: 90, max_amplitude: 2}]}]": "higher sample rate",
	} {
		result := decoded[judgedRun](t, shaftwatch(t, "analyze", "--json", "-c", gaugedShip(t, "kr", keys), run).wantStatus(t, 3))
		if !mentions(result.Doubts, "main/c", doubt) {
			t.Errorf("%s: doubts %q", keys, result.Doubts)
		}
	}
	ship := gaugedShip(t, "kr", "generators: [{id: c, section: s, rules: rs, pole_pairs: 30, inertia_kgm2: 20000}]")
	if result := decoded[judgedRun](t, shaftwatch(t, "analyze", "--json", "-c", ship, run).wantStatus(t, 0)); !mentions(result.Warnings, "swing was not judged", "95 %") {
		t.Errorf("below service speed: warnings %q", result.Warnings)
	}
}

// In alloy steel, 70 MPa at half speed is within KR's and ClassNK's τ1 of 83.21, and above RINA's of 65.84.
func TestAnalyzeAppliesAndCitesTheChosenSociety(t *testing.T) {
	run := steadyRun(t, 50, 70)
	for society, c := range map[string]struct {
		exit   int
		tau1   float64
		clause string
	}{
		"iacs": {0, 83.21, "IACS UR M68 as in KR 2016 Pt 5 Ch 4 202.1(1)"},
		"kr":   {0, 83.21, "KR 2016 Pt 5 Ch 4 202.1(1)"},
		"nk":   {0, 83.21, "ClassNK (shafting amendment) Part D 8.2.2-1(1)"},
		"rina": {1, 65.84, "RINA (as amended to 2015) Pt C Ch 1 Sec 9 3.5.3"},
	} {
		ship := oneSection(t, society, "speed: {kind: rpm, column: rpm}", alloyShaft+", sensor: {unit: MPa, column: stress}")
		w := decoded[judgedRun](t, shaftwatch(t, "analyze", "--json", "-c", ship, run).wantStatus(t, c.exit)).Shafts[0].Sections[0].Windows[0]
		wantRuleValue(t, society+" τ1", w.Tau1MPa, c.tau1)
		if w.Tau1Clause != c.clause || w.Tau2Clause == "" || w.Note != "" {
			t.Errorf("%s: %+v", society, w)
		}
		for line := range strings.Lines(shaftwatch(t, "analyze", "-c", ship, run).stdout) {
			if strings.Contains(line, "τ1 = ") && !strings.Contains(line, c.clause) {
				t.Errorf("%s: a limit without its clause: %s", society, line)
			}
		}
	}
}

func TestAnalyzeSaysWhenTheSpeedIsOutsideTheRule(t *testing.T) {
	const note = "above the rule's range"
	args := []string{"analyze", "-c", gaugedShip(t, "kr", ""), steadyRun(t, 110, 38)}
	result := decoded[judgedRun](t, shaftwatch(t, append(args, "--json")...).wantStatus(t, 1))
	w := result.Shafts[0].Sections[0].Windows[0]
	wantRuleValue(t, "τ1", w.Tau1MPa, 36.36)
	if !strings.Contains(w.Note, note) || !mentions(result.Failures, note) || !strings.Contains(result.Alarms[0].Message, note) {
		t.Errorf("note %q, failures %q, alarms %+v", w.Note, result.Failures, result.Alarms)
	}
	args[3] = steadyRun(t, 110, 10)
	if table := shaftwatch(t, args...).wantStatus(t, 0).stdout; !strings.Contains(table, "working cycles were "+note) {
		t.Errorf("a pass outside the rule's range does not say so:\n%s", table)
	}
}

// At 85 rpm τ1 is 40.95 MPa. Only RINA has a τ2 there, and only for misfiring.
func TestAnalyzeTakesTheConditionFromTheFlagOrTheFile(t *testing.T) {
	const barred = "barred_ranges: [{from_rpm: 82, to_rpm: 90, conditions: [misfire]}]"
	run := steadyRun(t, 85, 50)
	shaftwatch(t, "analyze", "-c", gaugedShip(t, "rina", barred), run).wantStatus(t, 1)
	shaftwatch(t, "analyze", "-c", gaugedShip(t, "rina", barred), run, "--condition", "misfire").wantStatus(t, 0)
	shaftwatch(t, "analyze", "-c", gaugedShip(t, "kr", barred), run, "--condition", "misfire").wantStatus(t, 1)
	misfiring := gaugedShip(t, "rina", barred+"\n    condition: {initial: misfire}")
	shaftwatch(t, "analyze", "-c", misfiring, run).wantStatus(t, 0)
	shaftwatch(t, "analyze", "-c", misfiring, run, "--condition", "normal").wantStatus(t, 1)
}
