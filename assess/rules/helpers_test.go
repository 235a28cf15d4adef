package rules_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// The expected values in these tests were worked from the rule texts in a separate Python script.
const tolerance = 2e-5

func near(got, want float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func book(t testing.TB, name string) *rules.Society {
	t.Helper()
	society, err := rules.ByName(name)
	if err != nil {
		t.Fatal(err)
	}
	return society
}

// change alters a section.
type change func(*rules.Section)

// section is a solid 400 mm shaft in carbon steel of 560 N/mm², on a two-stroke engine.
func section(kind rules.Kind, changes ...change) rules.Section {
	s := rules.Section{Kind: kind, OuterMM: 400, Steel: rules.Carbon, TensileMPa: 560, Engine: rules.Engine{Strokes: 2, Cylinders: 6}}
	if kind == rules.Intermediate {
		s.Feature = rules.IntegralFlange
	}
	for _, c := range changes {
		c(&s)
	}
	return s
}

func feature(f rules.Feature) change { return func(s *rules.Section) { s.Feature = f } }
func drive(d rules.Drive) change     { return func(s *rules.Section) { s.Drive = d } }
func bore(mm float64) change         { return func(s *rules.Section) { s.InnerMM = mm } }
func outer(mm float64) change        { return func(s *rules.Section) { s.OuterMM = mm } }
func yield(mpa float64) change       { return func(s *rules.Section) { s.YieldMPa = mpa } }
func nominal(mpa float64) change     { return func(s *rules.Section) { s.NominalStressMPa = mpa } }
func approvedCk(ck float64) change   { return func(s *rules.Section) { s.ApprovedCk = ck } }
func misfiring(s *rules.Section)     { s.Misfiring = true }

func steel(class rules.Steel, tensileMPa float64) change {
	return func(s *rules.Section) { s.Steel, s.TensileMPa = class, tensileMPa }
}

func engine(strokes int, veeDeg float64) change {
	return func(s *rules.Section) { s.Engine.Strokes, s.Engine.VeeFiringIntervalDeg = strokes, veeDeg }
}

func hole(mm float64) change {
	return func(s *rules.Section) { s.Feature, s.HoleMM = rules.RadialHole, mm }
}

func slot(shape rules.SlotShape) change {
	return func(s *rules.Section) { s.Feature, s.Slot = rules.Slot, shape }
}

// stressCase holds under each of the societies named. A tau2 of 0 means none.
type stressCase struct {
	name, societies    string
	section            rules.Section
	lambda, tau1, tau2 float64
}

func wantStresses(t *testing.T, cases []stressCase) {
	t.Helper()
	for _, c := range cases {
		for name := range strings.FieldsSeq(c.societies) {
			curve, err := book(t, name).Limits(c.section)
			if err != nil {
				t.Errorf("%s, %s: %v", name, c.name, err)
			} else if l := curve.At(c.lambda); !near(l.Tau1MPa, c.tau1) || !near(l.Tau2MPa, c.tau2) {
				t.Errorf("%s, %s: τ1 %.4f and τ2 %.4f, want %g and %g", name, c.name, l.Tau1MPa, l.Tau2MPa, c.tau1, c.tau2)
			}
		}
	}
}

// refusal is a section that gets no limit, and words of the reason.
type refusal struct {
	societies string
	section   rules.Section
	reason    string
}

// wantRefusals tells a case left to the society from an impossible section.
func wantRefusals(t *testing.T, leftToSociety bool, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		for name := range strings.FieldsSeq(c.societies) {
			_, err := book(t, name).Limits(c.section)
			open, isOpen := errors.AsType[*rules.NotCoveredError](err)
			if err == nil || !strings.Contains(err.Error(), c.reason) || isOpen != leftToSociety || isOpen && !complete(open.Clause) {
				t.Errorf("%s, %+v: got %v, want a refusal with %q", name, c.section, err, c.reason)
			}
		}
	}
}

func complete(c rules.Clause) bool { return c.Society != "" && c.Edition != "" && c.Ref != "" }

const all = "iacs kr nk rina"
