package rules_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

func limitAt(t *testing.T, society string, s rules.Section, lambda float64) rules.Limit {
	t.Helper()
	curve, err := book(t, society).Limits(s)
	if err != nil {
		t.Fatal(err)
	}
	return curve.At(lambda)
}

func TestEachLimitCitesItsClause(t *testing.T) {
	const (
		kr   = "KR 2016 Pt 5 Ch 4 "
		krG  = "KR 2016 Guidance Pt 5 Ch 4 "
		nk   = "ClassNK (shafting amendment) Part D "
		rina = "RINA (as amended to 2015) Pt C Ch 1 Sec 9 "
		iacs = "IACS UR M68 as in KR 2016 Pt 5 Ch 4 "
	)
	slotted := section(rules.Intermediate, slot(rules.SlotShape{WidthMM: 72, LengthMM: 280}))
	for _, c := range []struct {
		society    string
		section    rules.Section
		lambda     float64
		tau1, tau2 string
	}{
		{"iacs", section(rules.Thrust), 0.5, iacs + "202.1(1)", iacs + "202.1(2)"},
		{"kr", section(rules.Thrust), 0.5, kr + "202.1(1)", kr + "202.1(2)"},
		{"kr", section(rules.Thrust), 0.9, kr + "202.1(1)", ""},
		{"kr", slotted, 0.9, kr + "202.1(1), Guidance 202.3", ""},
		{"kr", section(rules.Thrust, approvedCk(0.7)), 0.9, kr + "202.1(1), approved Ck 0.7", ""},
		{"kr", section(rules.Thrust, drive(rules.Turbine)), 0.5, krG + "202.2", kr + "202.1(2)"},
		{"kr", section(rules.Propeller, steel(rules.AusteniticStainless, 0)), 0.5, krG + "202.1", kr + "202.1(2)"},
		{"kr", section(rules.Crankshaft), 0.5, kr + "201.1, 201.4", kr + "201.2, 201.4"},
		{"kr", section(rules.Crankshaft), 1, kr + "201.1, 201.4", ""},
		{"kr", section(rules.Crankshaft), 1.01, kr + "201.3 (τ3), 201.4", ""},
		{"kr", section(rules.Crankshaft, nominal(30)), 0.5, krG + "201.1", ""},
		{"kr", section(rules.GeneratorCrankshaft, nominal(30)), 0.5, krG + "203.1", ""},
		{"kr", section(rules.GeneratorCrankshaft), 0.5, kr + "203.1(1), 203.3", kr + "203.1(2) as corrected in 2025, 203.3"},
		{"kr", section(rules.Generator), 0.5, kr + "203.2(1), 203.3", kr + "203.2(2), 203.3"},
		{"nk", section(rules.Thrust), 0.5, nk + "8.2.2-1(1)", nk + "8.2.2-1(2)"},
		{"nk", slotted, 0.9, nk + "8.2.2-1(1), Table D8.1 note (1)", ""},
		{"nk", section(rules.Intermediate, steel(rules.HighStrengthAlloy, 900)), 0.9, nk + "8.2.2-1(1), Annex 6.2.2", ""},
		{"rina", section(rules.Thrust), 0.5, rina + "3.5.3", rina + "3.5.3"},
		{"rina", section(rules.Thrust, misfiring), 0.9, rina + "3.5.3", rina + "3.5.3, 3.4.4 a)"},
		{"rina", section(rules.Crankshaft, nominal(30)), 0.5, rina + "3.5.2 a)", rina + "3.5.2 a)"},
		{"rina", section(rules.Crankshaft), 0.5, rina + "3.5.2 b)", rina + "3.5.2 b)"},
		{"rina", section(rules.Auxiliary), 0.5, rina + "3.5.4", rina + "3.5.4"},
	} {
		if l := limitAt(t, c.society, c.section, c.lambda); l.Tau1Clause.String() != c.tau1 || l.Tau2Clause.String() != c.tau2 {
			t.Errorf("got %q and %q, want %q and %q", l.Tau1Clause, l.Tau2Clause, c.tau1, c.tau2)
		}
	}
}

func TestOutsideTheSpeedRangeTheLimitSaysSo(t *testing.T) {
	for _, c := range []struct {
		societies string
		kind      rules.Kind
		percent   int
	}{
		{all, rules.Propeller, 105}, {"rina", rules.Crankshaft, 105}, {"kr", rules.Crankshaft, 115},
		{"kr rina", rules.GeneratorCrankshaft, 110}, {"kr rina", rules.Generator, 110}, {"rina", rules.Auxiliary, 110},
	} {
		for name := range strings.FieldsSeq(c.societies) {
			top := float64(c.percent) / 100
			at := limitAt(t, name, section(c.kind), top)
			for _, lambda := range []float64{top + 0.001, -2, math.NaN()} {
				above := limitAt(t, name, section(c.kind), lambda)
				if at.Note != "" || !strings.Contains(above.Note, fmt.Sprint(c.percent, " %")) || above.Tau1MPa != at.Tau1MPa || above.Tau2MPa != 0 {
					t.Errorf("%s %s: %+v at the top of the range, %+v at λ = %g", name, c.kind, at, above, lambda)
				}
			}
		}
	}
}

func TestEveryLimitIsPositiveOrderedAndCited(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	kinds := []rules.Kind{rules.Intermediate, rules.Thrust, rules.Propeller, rules.SternTube,
		rules.Crankshaft, rules.GeneratorCrankshaft, rules.Generator, rules.Auxiliary}
	for range 2000 {
		tensileMPa := 300 + 900*random.Float64()
		s := section(kinds[random.IntN(len(kinds))], steel(rules.Alloy, tensileMPa), yield(tensileMPa*random.Float64()), outer(20+1200*random.Float64()))
		for _, society := range rules.Societies() {
			curve, err := society.Limits(s)
			if err != nil {
				continue
			}
			l := curve.At(1.3 * random.Float64())
			if l.Tau1MPa <= 0 || !complete(l.Tau1Clause) || l.Tau2MPa != 0 && (l.Tau2MPa <= l.Tau1MPa || !complete(l.Tau2Clause)) {
				t.Fatalf("%s, %+v: %+v", society.Name(), s, l)
			}
		}
	}
}

func TestUnknownSocietyListsTheKnownOnes(t *testing.T) {
	if _, err := rules.ByName("dnv"); err == nil || !strings.Contains(err.Error(), "iacs, kr, nk, rina") {
		t.Errorf("got %v", err)
	}
}

// points takes rows of λ, τ1 and τ2.
func points(rows [][3]float64) (points []rules.Point) {
	for _, r := range rows {
		points = append(points, rules.Point{Lambda: r[0], Tau1MPa: r[1], Tau2MPa: r[2]})
	}
	return points
}

func TestApprovedCurve(t *testing.T) {
	source := rules.Clause{Society: "approved", Ref: "TVC 7"}
	curve, err := rules.Approved(points([][3]float64{{0.2, 50, 100}, {0.6, 40, 60}, {0.6, 30, 70}, {0.8, 30, 50}, {1, 20, 0}}), source)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		lambda, tau1, tau2 float64
		note               string
	}{
		{0.1, 50, 100, "below"}, {0.2, 50, 100, ""}, {0.3, 47.5, 90, ""}, {-0.3, 47.5, 90, ""}, {0.6, 30, 60, ""},
		{0.7, 30, 60, ""}, {0.8, 30, 50, ""}, {0.9, 25, 0, ""}, {1, 20, 0, ""}, {1.01, 20, 0, "above"}, {math.NaN(), 20, 0, "above"},
	} {
		l := curve.At(c.lambda)
		if !near(l.Tau1MPa, c.tau1) || !near(l.Tau2MPa, c.tau2) || !strings.HasPrefix(l.Note, c.note) || (l.Note == "") != (c.note == "") ||
			l.Tau1Clause != source || (l.Tau2Clause == source) != (c.tau2 > 0) {
			t.Errorf("λ = %g: got %+v, want %g and %g", c.lambda, l, c.tau1, c.tau2)
		}
	}
	for reason, rows := range map[string][][3]float64{
		"two speeds":    {{0.5, 40, 0}, {0.5, 30, 0}},
		"0 or more":     {{-0.1, 40, 0}, {1, 30, 0}},
		"must rise":     {{0.5, 40, 0}, {0.4, 30, 0}},
		"τ1 must be":    {{0.5, 40, 0}, {1, 0, 0}},
		"at least τ1":   {{0.5, 40, 39}, {1, 30, 0}},
		"needs points ": nil,
	} {
		if _, err := rules.Approved(points(rows), source); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%v: got %v, want %q", rows, err, reason)
		}
	}
}

func TestCurvesDoNotAllocate(t *testing.T) {
	formula, _ := book(t, "kr").Limits(section(rules.Crankshaft))
	approved, _ := rules.Approved(points([][3]float64{{0, 50, 100}, {1, 40, 60}}), rules.Clause{})
	if n := testing.AllocsPerRun(10, func() { formula.At(0.5); approved.At(0.5) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func ExampleSociety_Limits() {
	kr, _ := rules.ByName("kr")
	curve, err := kr.Limits(rules.Section{
		Kind: rules.Intermediate, Feature: rules.IntegralFlange, OuterMM: 450, Steel: rules.Carbon, TensileMPa: 600,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	l := curve.At(0.5)
	fmt.Printf("τ1 %.2f MPa, %s\nτ2 %.2f MPa, %s\n", l.Tau1MPa, l.Tau1Clause, l.Tau2MPa, l.Tau2Clause)
	// Output:
	// τ1 65.87 MPa, KR 2016 Pt 5 Ch 4 202.1(1)
	// τ2 111.98 MPa, KR 2016 Pt 5 Ch 4 202.1(2)
}
