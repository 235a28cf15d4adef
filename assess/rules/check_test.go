package rules_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// outcome is what a check should give: its limit is 0 for none, and words must stand in its clause or note.
type outcome struct {
	status rules.Status
	limit  float64
	words  string
}

func pass(limit float64, words string) outcome { return outcome{rules.Pass, limit, words} }
func fail(limit float64, words string) outcome { return outcome{rules.Fail, limit, words} }
func unchecked(words string) outcome           { return outcome{rules.Unchecked, 0, words} }

func wantChecks(t *testing.T, name string, got []rules.Check, want ...outcome) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: got %d checks, want %d", name, len(got), len(want))
		return
	}
	for i, c := range got {
		var limit float64
		if c.Limit != nil {
			limit = *c.Limit
		}
		text := c.Clause.String() + ": " + c.Note
		if c.Status != want[i].status || !near(limit, want[i].limit) || !strings.Contains(text, want[i].words) || c.Clause.Ref == "" {
			t.Errorf("%s: %s is %s against %g (%s), want %+v", name, c.Name, c.Status, limit, text, want[i])
		}
	}
}

func TestRuleDiameter(t *testing.T) {
	shaft := func(kind rules.Kind, changes ...change) rules.Section {
		return section(kind, append([]change{steel(rules.Carbon, 600), outer(500)}, changes...)...)
	}
	mid := func(changes ...change) rules.Section { return shaft(rules.Intermediate, changes...) }
	austenitic, hardened := steel(rules.AusteniticStainless, 520), steel(rules.PrecipitationHardenedStainless, 900)
	for i, c := range []struct {
		societies string
		section   rules.Section
		want      outcome
	}{
		{all, mid(), pass(404.768, "6.2.2-1")},
		{"kr rina", mid(), pass(404.768, "this is the IACS value")},
		{all, mid(outer(404.7)), fail(404.768, "")},
		{all, mid(feature(rules.ShrinkFit)), pass(404.768, "")},
		{all, mid(feature(rules.TaperedKeyway)), pass(445.244, "")},
		{all, mid(feature(rules.CylindricalKeyway)), pass(445.244, "")},
		{all, mid(hole(133.5)), pass(445.244, "")},
		{all, mid(hole(133.6)), unchecked("0.3 of the required diameter")},
		{all, mid(hole(151)), unchecked("k1 is left to the society")},
		{all, mid(feature(rules.Slot)), pass(485.721, "")},
		{all, mid(slot(rules.SlotShape{WidthMM: 101, LengthMM: 300})), unchecked("k1 is left to the society")},
		{all, mid(slot(rules.SlotShape{WidthMM: 101})), unchecked("a slot needs")},
		{all, mid(feature(rules.Spline)), pass(465.483, "")},
		{all, mid(feature(rules.Collar)), unchecked("Table D6.2")},
		{all, mid(drive(rules.Turbine)), pass(384.529, "")},
		{all, mid(drive(rules.Electric)), pass(384.529, "")},
		{all, mid(drive(rules.SlipCoupling)), pass(384.529, "")},
		{all, mid(steel(rules.Carbon, 760)), pass(379.794, "")},
		{all, mid(steel(rules.Carbon, 800)), pass(379.794, "")},
		{all, mid(steel(rules.Alloy, 900)), pass(374.444, "")},
		{"iacs kr rina", mid(steel(rules.HighStrengthAlloy, 900)), pass(374.444, "")},
		{"nk", mid(steel(rules.HighStrengthAlloy, 900)), pass(362.278, "Annex 6.2.2")},
		{"nk", mid(steel(rules.HighStrengthAlloy, 950)), pass(374.444, "")},
		{"nk", mid(steel(rules.HighStrengthAlloy, 1000)), pass(374.444, "")},
		{all, mid(bore(200)), pass(404.768, "")},
		{all, mid(bore(205)), pass(408.654, "")},
		{all, mid(bore(300)), pass(423.935, "")},
		{all, mid(austenitic), unchecked("left to the society")},
		{all, mid(outer(0)), unchecked("outer diameter")},
		{all, shaft(rules.Propeller), pass(493.816, "6.2.4-1")},
		{all, shaft(rules.Propeller, feature(rules.TaperedKeyway)), fail(510.007, "")},
		{all, shaft(rules.Propeller, steel(rules.Alloy, 800)), pass(493.816, "")},
		{all, shaft(rules.Propeller, steel(rules.Carbon, 500)), fail(517.593, "")},
		{all, shaft(rules.Propeller, steel(rules.OtherMaterial, 500)), unchecked("left to the society")},
		{all, shaft(rules.SternTube), pass(465.483, "")},
		{all, shaft(rules.Thrust), unchecked("omits the diameter of a thrust shaft")},
		{"nk", shaft(rules.Propeller, austenitic, yield(205)), fail(573.620, "D6.2.4-2")},
		{"nk", shaft(rules.SternTube, austenitic, yield(205)), fail(519.843, "")},
		{"nk", shaft(rules.Propeller, austenitic, yield(204)), unchecked("at least 205")},
		{"nk", shaft(rules.Propeller, hardened, yield(400)), pass(470.547, "")},
		{"nk", shaft(rules.SternTube, hardened, yield(400)), pass(421.252, "")},
		{"nk", shaft(rules.Propeller, hardened, yield(399)), unchecked("at least 400")},
		{"iacs kr rina", shaft(rules.Propeller, hardened, yield(400)), unchecked("left to the society")},
	} {
		for name := range strings.FieldsSeq(c.societies) {
			got := book(t, name).CheckDiameter(c.section, rules.Rating{PowerKW: 9000, RPM: 100})
			wantChecks(t, fmt.Sprint(name, " case ", i), []rules.Check{got}, c.want)
		}
	}
	kr := book(t, "kr")
	approved := kr.CheckDiameter(mid(), rules.Rating{ApprovedDiameterMM: 400})
	wantChecks(t, "approved, at the limit, and no rating",
		[]rules.Check{approved, kr.CheckDiameter(mid(), rules.Rating{ApprovedDiameterMM: 500}), kr.CheckDiameter(mid(), rules.Rating{RPM: 100})},
		pass(400, "approved"), pass(500, "approved"), unchecked("rated power"))
	if *approved.Value != 500 || *approved.MarginPercent != 25 || !approved.Minimum {
		t.Errorf("500 mm against a least 400 mm: %+v", approved)
	}
}

func TestBarredRangeFromACritical(t *testing.T) {
	for _, c := range [][5]float64{ // critical, rated, tolerance, from, to
		{53, 100, 0, 48.5404, 57.8694}, {53, 100, 0.5, 48.0404, 58.3694}, {400, 750, 0, 366.4122, 436.6667},
		{100, 100, 0, 94.1176, 106.25}, {53, 100, 60, 0, 117.8694},
	} {
		if from, to, err := rules.BarredRange(c[0], c[1], c[2]); err != nil || !near(from, c[3]) || !near(to, c[4]) {
			t.Errorf("%v: got %g to %g, %v", c, from, to, err)
		}
	}
	for _, c := range [][3]float64{{0, 100, 0}, {53, 0, 0}, {53, 100, -1}, {200, 100, 0}, {math.NaN(), 100, 0}} {
		if _, _, err := rules.BarredRange(c[0], c[1], c[2]); err == nil {
			t.Errorf("%v gives a range", c)
		}
	}
	for name, clause := range map[string]string{"iacs": "206.1(1)", "kr": "206.1(1)", "nk": "8.3.1-1", "rina": "3.5.5"} {
		if got := book(t, name).BarredRangeClause(); !complete(got) || !strings.HasSuffix(got.Ref, clause) {
			t.Errorf("%s cites %s", name, got)
		}
	}
}

func TestWhereABarredRangeMayLie(t *testing.T) {
	for _, c := range []struct {
		societies             string
		from, to              float64
		propulsion, misfiring bool
		want                  outcome
	}{
		{all, 70, 80, true, false, pass(80, "")},
		{all, 70, 80.1, true, false, fail(80, "80 to 105 rpm must stay free")},
		{all, 104.9, 120, true, false, fail(80, "")},
		{all, 105, 120, true, false, pass(105, "")},
		{all, 70, 80, true, true, pass(80, "")},
		{"rina", 85, 95, true, true, pass(0, "3.4.4 a)")},
		{"iacs kr nk", 85, 95, true, true, outcome{rules.Unchecked, 80, "the society must accept"}},
		{"kr", 80, 90, false, false, pass(90, "203")},
		{"kr", 80, 90.1, false, false, fail(90, "203")},
		{"rina", 80, 95, false, false, pass(95, "3.4.3")},
		{"rina", 80, 95.1, false, false, fail(95, "3.4.3")},
		{"kr rina", 110, 120, false, false, pass(110, "")},
		{"iacs nk", 40, 50, false, false, unchecked("auxiliary machinery")},
	} {
		for name := range strings.FieldsSeq(c.societies) {
			r := rules.Range{FromRPM: c.from, ToRPM: c.to, RatedRPM: 100, Propulsion: c.propulsion, Misfiring: c.misfiring}
			wantChecks(t, fmt.Sprintf("%s %+v", name, r), []rules.Check{book(t, name).CheckBarredRange(r)}, c.want)
		}
	}
}

func TestKeywayWithABarredRange(t *testing.T) {
	for _, society := range rules.Societies() {
		for _, keyway := range []rules.Feature{rules.TaperedKeyway, rules.CylindricalKeyway} {
			free, _ := society.CheckKeyway(section(rules.Intermediate, feature(keyway)), 0)
			barred, _ := society.CheckKeyway(section(rules.Intermediate, feature(keyway)), 1)
			wantChecks(t, society.Name(), []rules.Check{free, barred}, pass(0, "note"), fail(0, "not to be used"))
		}
		for _, s := range []rules.Section{section(rules.Intermediate), section(rules.Propeller, feature(rules.TaperedKeyway))} {
			if _, applies := society.CheckKeyway(s, 1); applies {
				t.Errorf("%s: the rule is applied to %+v", society.Name(), s)
			}
		}
	}
}

func TestMajorCriticals(t *testing.T) {
	two, four := rules.Engine{Strokes: 2, Cylinders: 6}, rules.Engine{Strokes: 4, Cylinders: 6}
	for _, c := range []struct {
		engine     rules.Engine
		hz         float64 // the sixth order is critical at 10 times this, in rpm
		propulsion bool
		want       []outcome
	}{
		{two, 7.99, true, []outcome{pass(80, "204")}},
		{two, 8, true, []outcome{fail(80, "order 6")}},
		{two, 10, true, []outcome{fail(110, "")}},
		{two, 11, true, []outcome{fail(110, "")}},
		{two, 11.01, true, []outcome{pass(110, "")}},
		{two, 8.99, false, []outcome{pass(90, "")}},
		{two, 9, false, []outcome{fail(90, "")}},
		{two, 11, false, []outcome{fail(110, "")}},
		{two, 4.5, true, []outcome{pass(80, "")}},
		{four, 4.5, true, []outcome{pass(80, "order 6"), fail(80, "order 3")}},
		{four, 0, true, []outcome{unchecked("frequency is needed")}},
		{rules.Engine{Strokes: 4, Cylinders: 12, VeeFiringIntervalDeg: 60}, 18, true, nil},
		{rules.Engine{}, 9, true, []outcome{unchecked("cylinders")}},
	} {
		wantChecks(t, fmt.Sprintf("%+v", c), book(t, "kr").CheckMajorCriticals(c.engine, c.hz, 100, c.propulsion), c.want...)
	}
	for name := range strings.FieldsSeq("iacs nk rina") {
		wantChecks(t, name, book(t, name).CheckMajorCriticals(two, 9, 100, true))
	}
}
