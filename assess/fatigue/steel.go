package fatigue

import (
	"fmt"
	"math"
	"slices"
)

// Steel is a low-alloy forging offered for an intermediate shaft under ClassNK
// Part D, Annex 6.2.2.
type Steel struct {
	TensileMPa float64 // specified
	Tests      []TorsionTest
	Inclusions Inclusions
}

// TorsionTest is the outcome of reversed-torsion tests on one shape of specimen.
type TorsionTest struct {
	Name          string
	Concentration float64 // stress concentration factor; 1 for unnotched specimens
	DiameterMM    float64 // for the size factor
	HighCycleMPa  float64 // τC1; 0 if not known
	LowCycleMPa   float64 // τC2; 0 if not known
}

// Inclusions holds the indices of ISO 4967, method A; nil where a group was not rated.
type Inclusions struct {
	AFine, AThick, BFine, BThick, CFine, CThick, DFine, DThick, DS *float64
}

// Criterion is one requirement of the Annex that could be judged.
type Criterion struct {
	Name    string // tau_c1, tau_c2, or such as inclusions_b_fine
	Of      string // the name of the test; empty for inclusions
	Clause  string
	Value   float64
	Limit   float64
	AtLeast bool // the limit is a minimum
	Passed  bool
}

// Acceptance is the judgement of a Steel. The steel is acceptable when no
// criterion fails and nothing is missing.
type Acceptance struct {
	Criteria []Criterion
	Missing  []string
}

// Failed reports whether any criterion is not met.
func (a Acceptance) Failed() bool {
	return slices.ContainsFunc(a.Criteria, func(c Criterion) bool { return !c.Passed })
}

// ClassNK Annex 6.2.2 applies to steels whose specified tensile strength lies between these values.
const (
	annexAboveMPa = 800
	annexBelowMPa = 950
)

// AcceptSteel applies 1.2.3 and 1.3 of the Annex. An error means that the Annex
// does not cover the steel, or that a value is impossible.
func AcceptSteel(s Steel) (Acceptance, error) {
	var a Acceptance
	if !(s.TensileMPa > annexAboveMPa && s.TensileMPa < annexBelowMPa) {
		return a, fmt.Errorf("the tensile strength is %g MPa; ClassNK Annex 6.2.2 covers steels above 800 and below 950 MPa", s.TensileMPa)
	}
	for _, t := range s.Tests {
		if !(t.Concentration >= 1 && positive(t.DiameterMM) && t.HighCycleMPa >= 0 && t.LowCycleMPa >= 0) {
			return a, fmt.Errorf("%s: a test needs a concentration factor of at least 1, a diameter, and no negative strength", t.Name)
		}
		a.judgeTest(t, s.TensileMPa)
	}
	if !slices.ContainsFunc(s.Tests, func(t TorsionTest) bool { return t.Concentration == 1 }) {
		a.Missing = append(a.Missing, "a test of unnotched specimens (1.2.1)")
	}
	if !slices.ContainsFunc(s.Tests, func(t TorsionTest) bool { return t.Concentration > 1 }) {
		a.Missing = append(a.Missing, "a test of notched specimens (1.2.1)")
	}
	n := s.Inclusions
	for _, group := range []struct {
		name  string
		index *float64
		limit float64 // Table 1.2
	}{
		{"a_fine", n.AFine, 1}, {"a_thick", n.AThick, 1}, {"b_fine", n.BFine, 1.5}, {"b_thick", n.BThick, 1}, {"c_fine", n.CFine, 1},
		{"c_thick", n.CThick, 1}, {"d_fine", n.DFine, 1}, {"d_thick", n.DThick, 1}, {"ds", n.DS, 1},
	} {
		switch name, index := "inclusions_"+group.name, group.index; {
		case index == nil:
			a.Missing = append(a.Missing, name+" (1.3)")
		case !(*index >= 0):
			return a, fmt.Errorf("%s: the index is %g; it must not be negative", name, *index)
		default:
			a.Criteria = append(a.Criteria, Criterion{Name: name, Clause: "1.3", Value: *index, Limit: group.limit, Passed: *index <= group.limit})
		}
	}
	return a, nil
}

func (a *Acceptance) judgeTest(t TorsionTest, tensileMPa float64) {
	atLeast := func(name string, value, limit float64) {
		if value == 0 {
			a.Missing = append(a.Missing, name+" of "+t.Name+" (1.2.3)")
			return
		}
		a.Criteria = append(a.Criteria, Criterion{Name: name, Of: t.Name, Clause: "1.2.3", Value: value, Limit: limit, AtLeast: true, Passed: value >= limit})
	}
	shape := 1.45 / t.Concentration                  // C_K, Table D8.1, note 1
	size := 0.35 + 0.93*math.Pow(t.DiameterMM, -0.2) // C_D, 8.2.2-1(1)
	least := (tensileMPa + 160) / 6 * shape * size
	atLeast("tau_c1", t.HighCycleMPa, least)
	// The Annex builds the second limit on τC1 itself, which is the stricter
	// reading wherever τC1 passes.
	atLeast("tau_c2", t.LowCycleMPa, 1.7*max(t.HighCycleMPa, least)/math.Sqrt(shape))
}
