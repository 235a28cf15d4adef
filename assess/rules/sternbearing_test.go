package rules_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// bearing carries a shaft of 320 mm whose rule diameter is 300 mm.
func bearing(lining rules.Lining, lubricant rules.Lubricant, lengthMM, loadKN float64) rules.SternBearing {
	return rules.SternBearing{Lining: lining, Lubricant: lubricant, LengthMM: lengthMM, ShaftMM: 320, RuleShaftMM: 300, LoadKN: loadKN}
}

func around(b rules.SternBearing, shaftMM, ruleMM float64) rules.SternBearing {
	b.ShaftMM, b.RuleShaftMM = shaftMM, ruleMM
	return b
}

func proven(b rules.SternBearing) rules.SternBearing {
	b.ShortApproved, b.ApprovedPressureMPa = true, 1
	return b
}

func TestSternBearing(t *testing.T) {
	const three = "kr nk rina"
	metal := func(lengthMM, loadKN float64) rules.SternBearing {
		return bearing(rules.WhiteMetal, rules.Oil, lengthMM, loadKN)
	}
	resin := func(lengthMM, loadKN float64) rules.SternBearing {
		return bearing(rules.Synthetic, rules.Oil, lengthMM, loadKN)
	}
	rubber := func(lengthMM float64) rules.SternBearing { return bearing(rules.Synthetic, rules.Water, lengthMM, 0) }
	greased := func(lengthMM float64) rules.SternBearing { return bearing(rules.WhiteMetal, rules.Grease, lengthMM, 0) }
	for _, c := range []struct {
		societies string
		bearing   rules.SternBearing
		want      []outcome
	}{
		{three, metal(600, 500), []outcome{pass(600, ""), pass(0, "not limited")}},
		{three, metal(500, 128), []outcome{pass(480, "at most 0.8 MPa"), pass(0.8, "")}}, // 128 kN on 500 × 320 mm is 0.8 MPa
		{three, metal(500, 128.1), []outcome{fail(600, ""), fail(0.8, "")}},
		{three, metal(480, 100), []outcome{pass(480, ""), pass(0.8, "")}},
		{three, metal(479, 100), []outcome{fail(480, ""), pass(0.8, "")}},
		{three, metal(479, 200), []outcome{fail(480, ""), fail(0.8, "")}},
		{three, metal(599, 0), []outcome{{rules.Unchecked, 480, ""}, {rules.Unchecked, 0.8, "load on the bearing is needed"}}},
		{"kr rina", around(metal(620, 100), 420, 300), []outcome{fail(630, ""), pass(0.8, "")}},
		{"kr rina", around(metal(800, 300), 400, 380), []outcome{pass(760, ""), pass(0, "not limited")}},
		{"nk", around(metal(800, 300), 400, 380), []outcome{pass(760, ""), fail(0.8, "Table 1.3.1-2")}},
		{"nk", around(metal(800, 300), 399, 380), []outcome{pass(760, ""), pass(0, "not limited")}},
		{three, resin(600, 500), []outcome{pass(600, ""), pass(0, "not limited")}},
		{three, resin(500, 96), []outcome{pass(480, ""), pass(0.6, "")}},
		{three, resin(500, 96.1), []outcome{fail(600, ""), fail(0.6, "")}},
		{"nk rina", proven(resin(500, 150)), []outcome{pass(480, ""), pass(1, "approved pressure")}},
		{"kr", proven(resin(500, 150)), []outcome{fail(600, ""), fail(0.6, "")}},
		{three, rubber(1200), []outcome{pass(1200, "")}},
		{three, rubber(1199), []outcome{fail(1200, "")}},
		{three, proven(rubber(600)), []outcome{pass(600, "")}},
		{three, proven(rubber(599)), []outcome{fail(600, "")}},
		{"kr rina", around(rubber(1200), 420, 300), []outcome{pass(1200, "")}},
		{"nk", around(rubber(1200), 420, 300), []outcome{fail(1260, "(2)(b)")}},
		{"nk", proven(around(rubber(600), 420, 300)), []outcome{fail(630, "(2)(b)")}},
		{three, proven(bearing(rules.LignumVitae, rules.Water, 1199, 0)), []outcome{fail(1200, "")}},
		{"nk rina", bearing(rules.WhiteMetal, rules.Water, 1200, 0), []outcome{pass(1200, "")}},
		{"kr", bearing(rules.WhiteMetal, rules.Water, 1200, 0), []outcome{unchecked("no rule for a lining")}},
		{three, bearing(rules.LignumVitae, rules.Oil, 1200, 0), []outcome{unchecked("no rule for a lining")}},
		{"rina", greased(1199), []outcome{fail(1200, "2.4.5")}},
		{"nk", around(greased(360), 100, 90), []outcome{pass(360, "(3)"), pass(100, "")}},
		{"nk", around(greased(359), 101, 90), []outcome{fail(360, ""), fail(100, "")}},
		{"kr", greased(1200), []outcome{unchecked("no rule for a lining")}},
		{"iacs", metal(600, 100), []outcome{unchecked("no rule on stern bearings")}},
		{three, around(metal(600, 100), 320, 0), []outcome{unchecked("diameters are needed")}},
		{three, bearing("brass", rules.Water, 1200, 0), []outcome{unchecked("unknown lining")}},
	} {
		for name := range strings.FieldsSeq(c.societies) {
			wantChecks(t, fmt.Sprintf("%s %+v", name, c.bearing), book(t, name).CheckSternBearing(c.bearing), c.want...)
		}
	}
}

func TestWhetherAnAlignmentCalculationIsRequired(t *testing.T) {
	required := func(words string) outcome { return outcome{rules.Required, 0, words} }
	notRequired := outcome{status: rules.NotRequired}
	long, short := bearing(rules.WhiteMetal, rules.Oil, 600, 0), bearing(rules.WhiteMetal, rules.Oil, 599, 0)
	inWater := bearing(rules.Synthetic, rules.Water, 599, 0)
	for _, c := range []struct {
		societies   string
		arrangement rules.Arrangement
		want        outcome
	}{
		{"kr nk", rules.Arrangement{PropellerShaftMM: 399, SternBearing: long, AheadPinions: 1}, notRequired},
		{"kr nk", rules.Arrangement{PropellerShaftMM: 400, SternBearing: long}, required("400 mm or more")},
		{"kr nk", rules.Arrangement{PropellerShaftMM: 320, SternBearing: short}, required("shorter than twice")},
		{"kr nk", rules.Arrangement{}, unchecked("diameter is needed")},
		{"kr", rules.Arrangement{PropellerShaftMM: 400, SternBearing: inWater}, required("400 mm or more")},
		{"kr", rules.Arrangement{AheadPinions: 2}, required("pinions")},
		{"kr", rules.Arrangement{SlopeBored: true}, required("slope-bored")},
		{"kr", rules.Arrangement{BearingOffsets: true}, required("slope-aligned")},
		{"nk", rules.Arrangement{PropellerShaftMM: 400, SternBearing: inWater, SlopeBored: true}, notRequired},
		{"nk", rules.Arrangement{PropellerShaftMM: 400}, required("taken to run in oil")},
		{"rina", rules.Arrangement{}, required("coupled directly")},
		{"rina", rules.Arrangement{Drive: rules.Turbine, AheadPinions: 2}, required("turbine")},
		{"rina", rules.Arrangement{AheadPinions: 1, BearingOffsets: true}, required("offset")},
		{"rina", rules.Arrangement{AheadPinions: 1}, notRequired},
		{"rina", rules.Arrangement{Drive: rules.Electric, PropellerShaftMM: 600}, notRequired},
		{"iacs", rules.Arrangement{PropellerShaftMM: 600}, unchecked("no rule on alignment")},
	} {
		for name := range strings.FieldsSeq(c.societies) {
			wantChecks(t, fmt.Sprintf("%s %+v", name, c.arrangement), []rules.Check{book(t, name).CheckAlignment(c.arrangement)}, c.want)
		}
	}
}
