package alignment

import (
	"slices"
	"testing"
)

func shipCriteria() Criteria {
	c := Criteria{WhiteMetal: true, Bearings: []BearingCriteria{{Role: AftSternTube, AreaMM2: 1040 * 520}, {}, {}}}
	for range 5 {
		c.Bearings = append(c.Bearings, BearingCriteria{Role: Engine})
	}
	return c
}

// checked returns the checks of one name.
func checked(t *testing.T, l Line, c Criteria, name string) []Check {
	t.Helper()
	checks, err := solve(t, l).Check(c)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(checks, func(c Check) bool { return c.Name != name })
}

func wantOutcomes(t *testing.T, what string, checks []Check, want ...Outcome) {
	t.Helper()
	if !slices.EqualFunc(checks, want, func(c Check, o Outcome) bool { return c.Outcome == o }) {
		t.Fatalf("%s: got %+v, want %v", what, checks, want)
	}
}

func TestSternTubeLimits(t *testing.T) {
	c := shipCriteria()
	pressure := checked(t, ship(0), c, "nominal_pressure")
	wantOutcomes(t, "pressure", pressure, Pass)
	near(t, "pressure", []float64{*pressure[0].Value, *pressure[0].Limit}, 216454.1/(1040*520), 0.8)
	wantOutcomes(t, "0.298 mrad", checked(t, ship(0), c, "relative_slope"), Pass)
	wantOutcomes(t, "0.303 mrad", checked(t, ship(0.24), c, "relative_slope"), Fail)

	c.Bearings[0].BoreSlopeMrad = 0.2
	wantOutcomes(t, "slope bored", checked(t, ship(0.24), c, "relative_slope"), Pass)
	c.Bearings[0].MaxPressureMPa = 0.35
	wantOutcomes(t, "a stricter maker", checked(t, ship(0), c, "nominal_pressure"), Fail)
	c.Bearings[0].MaxPressureMPa, c.Bearings[0].AreaMM2 = 2, 500*520
	wantOutcomes(t, "a laxer maker", checked(t, ship(0), c, "nominal_pressure"), Fail)
	c.Bearings[0].AreaMM2 = 0
	wantOutcomes(t, "no length", checked(t, ship(0), c, "nominal_pressure"), Inconclusive)
	c.Hot = true
	wantOutcomes(t, "hot", checked(t, ship(0.24), c, "relative_slope"))
}

func TestSternTubeOnSeveralSupportPoints(t *testing.T) {
	l := uniform(3*span, 7850, 0, span, 2*span, 3*span)
	tube := BearingCriteria{Role: AftSternTube, AreaMM2: 1e5}
	c := Criteria{WhiteMetal: true, Bearings: []BearingCriteria{tube, tube, {}, {}}}
	pressure := checked(t, l, c, "nominal_pressure")
	wantOutcomes(t, "pressure", pressure, Fail)
	near(t, "both points count", one(*pressure[0].Value), 1.5*q*span/100)
	wantOutcomes(t, "slope at each end", checked(t, l, c, "relative_slope"), Pass, Pass)
	wantOutcomes(t, "moment", checked(t, l, c, "bending_moment"), Pass)
	c.Bearings[2] = tube
	wantOutcomes(t, "three points", checked(t, l, c, "relative_slope"), Inconclusive, Inconclusive, Inconclusive)
}

func TestMomentsStayBelowTheSternTubes(t *testing.T) {
	l := ship(0)
	wantOutcomes(t, "as designed", checked(t, l, shipCriteria(), "bending_moment"), Pass)
	l.Bearings[2].OffsetMM = 1.5
	wantOutcomes(t, "bearing too high", checked(t, l, shipCriteria(), "bending_moment"), Fail)
}

func TestOnlyTheAftmostEngineBearingMayCarryNothing(t *testing.T) {
	agreed := BearingCriteria{Role: Engine, ZeroLoadAgreed: true}
	l, c := uniform(2*span, 0, 0, span, 2*span), Criteria{Bearings: []BearingCriteria{{}, agreed, agreed}}
	wantOutcomes(t, "cold", checked(t, l, c, "positive_load"), Fail, Pass, Fail)
	c.Hot = true
	wantOutcomes(t, "hot", checked(t, l, c, "positive_load"), Fail, Fail, Fail)
	c.Hot, l.Bearings[1].OffsetMM = false, -1
	wantOutcomes(t, "negative", checked(t, l, c, "positive_load"), Pass, Fail, Pass)
}

func TestGearAndMakersLimits(t *testing.T) {
	l := uniform(2*span, 7850, 0, span, 2*span) // 21.8, 72.6 and 21.8 kN
	c := Criteria{Hot: true, Bearings: []BearingCriteria{{MinLoadKN: 22}, {Role: GearWheel, MaxLoadKN: 72}, {Role: GearWheel}}}
	wantOutcomes(t, "minimum", checked(t, l, c, "min_load"), Fail)
	wantOutcomes(t, "maximum", checked(t, l, c, "max_load"), Fail)
	for limit, want := range map[float64]Outcome{0: Inconclusive, 50: Fail, 51: Pass} {
		c.MaxGearDifferenceKN = limit
		gear := checked(t, l, c, "gear_difference")
		wantOutcomes(t, "gear", gear, want)
		near(t, "difference", one(*gear[0].Value), 7*q*span/8)
	}
}

// The expected margins solve the rule's equations (1) and (2) as printed, in NumPy.
func TestHullDeflectionMargins(t *testing.T) {
	l, c := ship(0.24), shipCriteria()
	c.Hot, c.Hull = true, &Hull{BulkheadXMM: 7500}
	margins := func(b2, b3 float64, outcomes ...Outcome) {
		t.Helper()
		checks := slices.Concat(checked(t, l, c, "delta_b2"), checked(t, l, c, "delta_b3"))
		wantOutcomes(t, "margins", checks, outcomes...)
		near(t, "δB2", one(*checks[0].Value), b2)
		near(t, "δB3", one(*checks[1].Value), b3)
	}
	margins(5.596723, 455.379, Inconclusive, Inconclusive)
	c.Hull.MinMarginMM = 5.5
	margins(5.596723, 455.379, Pass, Pass)
	for i := range l.Bearings {
		l.Bearings[i].StiffnessKNMM = 5000
	}
	margins(5.293115, 523.0675, Fail, Pass)
	c.Bearings[7].Role = ""
	wantOutcomes(t, "four engine bearings", checked(t, l, c, "delta_b2"), Inconclusive)
}
