package rules_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

func TestEveryCk(t *testing.T) {
	wantStresses(t, []stressCase{
		{"integral flange, 1.0", all, section(rules.Intermediate), 0.5, 63.0589, 107.2002},
		{"shrink fit, 1.0", all, section(rules.Intermediate, feature(rules.ShrinkFit)), 0.5, 63.0589, 107.2002},
		{"tapered keyway, 0.6", all, section(rules.Intermediate, feature(rules.TaperedKeyway)), 0.5, 37.8354, 83.0369},
		{"cylindrical keyway, 0.45", all, section(rules.Intermediate, feature(rules.CylindricalKeyway)), 0.5, 28.3765, 71.9121},
		{"radial hole, 0.5", all, section(rules.Intermediate, hole(0)), 0.5, 31.5295, 75.8020},
		{"widest radial hole", all, section(rules.Intermediate, hole(120)), 0.5, 31.5295, 75.8020},
		{"slot of unknown shape, 0.3", all, section(rules.Intermediate, feature(rules.Slot)), 0.5, 18.9177, 58.7159},
		{"thrust collar, 0.85", all, section(rules.Thrust, feature(rules.Collar)), 0.5, 53.6001, 98.8337},
		{"roller bearing, 0.85", all, section(rules.Thrust, feature(rules.RollerBearing)), 0.5, 53.6001, 98.8337},
		{"propeller shaft, 0.55", all, section(rules.Propeller), 0.5, 34.6824, 79.5018},
		{"keyed propeller, 0.55", all, section(rules.Propeller, feature(rules.TaperedKeyway)), 0.5, 34.6824, 79.5018},
		{"stern tube shaft, 0.8", all, section(rules.SternTube), 0.5, 50.4471, 95.8827},
		{"approved 0.7", all, section(rules.Intermediate, feature(rules.Spline), approvedCk(0.7)), 0.5, 44.1412, 89.6901},
		{"a bore changes nothing", all, section(rules.Intermediate, bore(200)), 0.5, 63.0589, 107.2002},
	})
	wantRefusals(t, true, []refusal{
		{all, section(rules.Intermediate, feature(rules.Spline)), "no intermediate shaft with the feature spline"},
		{all, section(rules.Intermediate, feature(rules.Collar)), "feature collar"},
		{all, section(rules.Intermediate, hole(120.1)), "wider than 0.3"},
		{all, section(rules.Propeller, hole(10)), "no propeller shaft"},
		{all, section(rules.Thrust, feature(rules.TaperedKeyway)), "no thrust shaft"},
		{all, section(rules.Thrust, feature(rules.Slot)), "no thrust shaft"},
		{all, section(rules.SternTube, feature(rules.CylindricalKeyway)), "no stern_tube shaft"},
		{all, section(rules.SternTube, feature(rules.Spline)), "no stern_tube shaft"},
	})
}

func TestLineShaftOverSpeed(t *testing.T) {
	s := section(rules.Intermediate)
	rated, rpm := 127.0, 0.8*127.0
	wantStresses(t, []stressCase{
		{"at rest", all, s, 0, 75.6707, 128.6402},
		{"astern", all, s, -0.5, 63.0589, 107.2002},
		{"last τ2", all, s, 0.7999, 43.3926, 73.7674},
		{"no τ2 at 80 %", all, s, 0.8, 43.3845, 0},
		{"nor at a rounding error below it", all, s, math.Nextafter(rpm/rated, 0), 43.3845, 0},
		{"still falling", all, s, 0.89, 35.7115, 0},
		{"level from 90 %", all, s, 0.9, 34.8085, 0},
		{"rated", all, s, 1, 34.8085, 0},
		{"end of the range", all, s, 1.05, 34.8085, 0},
		{"beyond it", all, s, 1.3, 34.8085, 0},
		{"misfiring moves nothing", "iacs kr nk", section(rules.Intermediate, misfiring), 0.9, 34.8085, 0},
		{"misfiring frees the range", "rina", section(rules.Intermediate, misfiring), 0.9, 34.8085, 59.1745},
		{"up to its end", "rina", section(rules.Intermediate, misfiring), 1.05, 34.8085, 59.1745},
		{"and no further", "rina", section(rules.Intermediate, misfiring), 1.051, 34.8085, 0},
	})
}

func TestTensileCaps(t *testing.T) {
	mid := func(class rules.Steel, mpa float64) rules.Section {
		return section(rules.Intermediate, steel(class, mpa))
	}
	const m68 = "iacs kr nk"
	wantStresses(t, []stressCase{
		{"carbon below the cap", all, mid(rules.Carbon, 599), 0.5, 66.4746, 113.0068},
		{"carbon at 600", m68, mid(rules.Carbon, 600), 0.5, 66.5622, 113.1557},
		{"carbon above it", m68, mid(rules.Carbon, 700), 0.5, 66.5622, 113.1557},
		{"alloy below the cap", m68, mid(rules.Alloy, 700), 0.5, 75.3204, 128.0446},
		{"alloy at 800", m68, mid(rules.Alloy, 800), 0.5, 84.0786, 142.9336},
		{"alloy above it", m68, mid(rules.Alloy, 900), 0.5, 84.0786, 142.9336},
		{"alloy thrust shaft", m68, section(rules.Thrust, steel(rules.Alloy, 900)), 0.5, 71.4668, 131.7782},
		{"carbon thrust shaft", m68, section(rules.Thrust, steel(rules.Carbon, 700)), 0.5, 56.5779, 104.3244},
		{"alloy propeller shaft", m68, section(rules.Propeller, steel(rules.Alloy, 800)), 0.5, 36.6092, 83.9185},
		{"alloy stern tube shaft", m68, section(rules.SternTube, steel(rules.Alloy, 800)), 0.5, 53.2498, 101.2096},
		{"Cr 42.2", "rina", mid(rules.Alloy, 800), 0.5, 66.5272, 113.0962},
		{"Cr 42.2 is just below 600", "rina", mid(rules.Carbon, 600), 0.5, 66.5272, 113.0962},
		{"Cr 42.2 aft", "rina", section(rules.Propeller, steel(rules.Alloy, 800)), 0.5, 36.5899, 83.8744},
		{"high strength at 800", "nk", mid(rules.HighStrengthAlloy, 800), 0.5, 84.0786, 142.9336},
		{"high strength", "nk", mid(rules.HighStrengthAlloy, 900), 0.5, 92.8367, 157.8225},
		{"high strength at 950", "nk", mid(rules.HighStrengthAlloy, 950), 0.5, 84.0786, 142.9336},
		{"high strength above it", "nk", mid(rules.HighStrengthAlloy, 1000), 0.5, 84.0786, 142.9336},
		{"high strength elsewhere", "iacs kr", mid(rules.HighStrengthAlloy, 900), 0.5, 84.0786, 142.9336},
		{"high strength in a thrust shaft", "nk", section(rules.Thrust, steel(rules.HighStrengthAlloy, 900)), 0.5, 71.4668, 131.7782},
	})
}

func TestSlotFormula(t *testing.T) {
	slotted := func(boreMM float64, shape rules.SlotShape) rules.Section {
		return section(rules.Intermediate, bore(boreMM), slot(shape))
	}
	wantStresses(t, []stressCase{
		{"scf 3.714, Ck 0.390", all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 280}), 0.5, 24.6213, 66.9851},
		{"three, fully rounded", all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 280, EndRadiusMM: 36, Count: 3}), 0.5, 24.6213, 66.9851},
		{"largest", all, slotted(279, rules.SlotShape{WidthMM: 80, LengthMM: 319}), 0.5, 20.6031, 61.2757},
		{"narrowest, in a solid shaft", all, slotted(0, rules.SlotShape{WidthMM: 61, LengthMM: 200}), 0.5, 31.4944, 75.7598},
		{"wide", "iacs kr rina", slotted(200, rules.SlotShape{WidthMM: 100, LengthMM: 280}), 0.5, 24.9688, 67.4561},
	})
	wantRefusals(t, true, []refusal{
		{all, slotted(280, rules.SlotShape{}), "bore at the slot"},
		{all, slotted(280, rules.SlotShape{WidthMM: 72, LengthMM: 280}), "bore at the slot"},
		{all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 320}), "length is not below 0.8"},
		{all, slotted(200, rules.SlotShape{WidthMM: 60, LengthMM: 280}), "width is not above 0.15"},
		{"nk", slotted(200, rules.SlotShape{WidthMM: 80.1, LengthMM: 280}), "wider than 0.2"},
		{all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 280, EndRadiusMM: 35.9}), "end radius"},
		{all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 280, Count: 4}), "number of slots"},
	})
	wantRefusals(t, false, []refusal{
		{all, slotted(200, rules.SlotShape{WidthMM: 72, LengthMM: 71}), "length of at least its width"},
		{all, slotted(200, rules.SlotShape{LengthMM: 280}), "needs a width"},
	})
}

func TestStainlessPropellerShafts(t *testing.T) {
	hardened := section(rules.Propeller, steel(rules.PrecipitationHardenedStainless, 0))
	austenitic := section(rules.Propeller, steel(rules.AusteniticStainless, 0))
	wantStresses(t, []stressCase{
		{"hardened", "kr", hardened, 0.5, 49.275, 112.9521},
		{"hardened at 90 %", "kr", hardened, 0.9, 22.787, 0},
		{"hardened above it", "kr", hardened, 0.901, 22.8, 0},
		{"austenitic", "kr", austenitic, 0.5, 33.075, 75.8171},
		{"austenitic at 90 %", "kr", austenitic, 0.9, 15.995, 0},
		{"austenitic above it", "kr", austenitic, 0.901, 16, 0},
	})
	wantRefusals(t, true, []refusal{
		{"iacs nk rina", austenitic, "left to the society"},
		{all, section(rules.Intermediate, steel(rules.AusteniticStainless, 520)), "left to the society"},
		{all, section(rules.Propeller, steel(rules.OtherMaterial, 520)), "left to the society"},
		{"kr", section(rules.Propeller, steel(rules.AusteniticStainless, 520), drive(rules.Turbine)), "left to the society"},
	})
}

func TestDrivesOtherThanDiesel(t *testing.T) {
	for _, d := range []rules.Drive{rules.Turbine, rules.Electric, rules.SlipCoupling} {
		with := func(kind rules.Kind, f rules.Feature) rules.Section { return section(kind, feature(f), drive(d)) }
		wantStresses(t, []stressCase{
			{"flange, 0.75", "kr", with(rules.Intermediate, rules.IntegralFlange), 0.5, 47.2942, 92.8381},
			{"shrink fit, 0.75", "kr", with(rules.Intermediate, rules.ShrinkFit), 0.5, 47.2942, 92.8381},
			{"tapered keyway, 0.45", "kr", with(rules.Intermediate, rules.TaperedKeyway), 0.5, 28.3765, 71.9121},
			{"cylindrical keyway, 0.45", "kr", with(rules.Intermediate, rules.CylindricalKeyway), 0.5, 28.3765, 71.9121},
			{"collar, 0.65", "kr", with(rules.Thrust, rules.Collar), 0.5, 40.9883, 86.4275},
			{"roller bearing, 0.65", "kr", with(rules.Thrust, rules.RollerBearing), 0.5, 40.9883, 86.4275},
			{"propeller shaft, 0.35", "kr", with(rules.Propeller, ""), 0.5, 22.0706, 63.4205},
			{"stern tube shaft, 0.35", "kr", with(rules.SternTube, ""), 0.5, 22.0706, 63.4205},
			{"any drive", "rina", with(rules.Intermediate, rules.IntegralFlange), 0.5, 63.0589, 107.2002},
		})
		wantRefusals(t, true, []refusal{
			{"kr", with(rules.Intermediate, rules.RadialHole), "Table 5.4.2"},
			{"kr", with(rules.Intermediate, rules.Slot), "Table 5.4.2"},
			{"iacs", with(rules.Propeller, ""), "diesel drive"},
		})
	}
	wantRefusals(t, true, []refusal{
		{"nk", section(rules.Intermediate, drive(rules.SlipCoupling)), "Table D8.2"},
		{"nk", section(rules.Propeller, drive(rules.Turbine)), "reciprocating"},
		{"nk", section(rules.Propeller, drive(rules.Electric)), "reciprocating"},
	})
}

func TestImpossibleSections(t *testing.T) {
	wantRefusals(t, false, []refusal{
		{all, section("mast"), "unknown kind"},
		{all, section(rules.Thrust, feature("dent")), "unknown feature"},
		{all, section(rules.Thrust, drive("sail")), "unknown drive"},
		{all, section(rules.Thrust, outer(0)), "outer diameter"},
		{all, section(rules.Thrust, outer(math.NaN())), "outer diameter"},
		{all, section(rules.Thrust, bore(400)), "inner diameter"},
		{all, section(rules.Thrust, approvedCk(1.46)), "at most 1.45"},
		{all, section(rules.Thrust, steel(rules.Carbon, math.Inf(1))), "impossible"},
		{all, section(rules.Thrust, steel(rules.Carbon, 0)), "tensile strength is needed"},
		{all, section(rules.Thrust, steel("", 600)), "class of steel is needed"},
		{all, section(rules.Intermediate, feature("")), "needs its feature"},
		{"kr", section(rules.Crankshaft, engine(0, 0)), "strokes"},
		{"kr", section(rules.GeneratorCrankshaft, engine(0, 0)), "strokes"},
	})
}
