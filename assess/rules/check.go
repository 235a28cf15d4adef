package rules

import (
	"errors"
	"math"
	"strings"
)

// Status is the outcome of a design check.
type Status string

// The outcomes.
const (
	Pass      Status = "pass"
	Fail      Status = "fail"
	Unchecked Status = "unchecked" // the text has no rule, or a fact is missing; the note says which
	// Required and NotRequired answer whether a document must be submitted.
	Required    Status = "required"
	NotRequired Status = "not_required"
)

// Check is one comparison of a design with a rule. A number that does not exist is nil.
type Check struct {
	Name   string
	Status Status
	Value  *float64
	Limit  *float64
	Unit   string
	// Minimum is true if Limit is a least value, and false if it is a greatest.
	Minimum bool
	// MarginPercent is the distance from the limit as a share of it, negative on the wrong side.
	MarginPercent *float64
	Clause        Clause
	Note          string
}

func atMost(name string, value, limit float64, unit string, clause Clause) Check {
	return compared(Check{Name: name, Value: &value, Limit: &limit, Unit: unit, Clause: clause}, limit-value)
}

func atLeast(name string, value, limit float64, unit string, clause Clause) Check {
	return compared(Check{Name: name, Value: &value, Limit: &limit, Unit: unit, Clause: clause, Minimum: true}, value-limit)
}

func compared(c Check, spare float64) Check {
	spare = exact(spare)
	c.Status = Fail
	if spare >= 0 {
		c.Status = Pass
	}
	if *c.Limit != 0 {
		c.MarginPercent = new(100 * spare / *c.Limit)
	}
	return c
}

func (s *Society) notCovered(name, what string) Check {
	return Check{Name: name, Status: Unchecked, Clause: s.text, Note: "the text has no rule on " + what}
}

// unchecked turns the reason why a check cannot be made into its result.
func (s *Society) unchecked(name string, err error) Check {
	if nc, ok := errors.AsType[*NotCoveredError](err); ok {
		return Check{Name: name, Status: Unchecked, Clause: nc.Clause, Note: nc.Reason}
	}
	return Check{Name: name, Status: Unchecked, Clause: s.text, Note: err.Error()}
}

// Rating is the maximum continuous power through a section, and its own speed at that power.
type Rating struct {
	PowerKW, RPM float64
	// ApprovedDiameterMM is the rule diameter on the approved drawing. If set, it replaces the formula.
	ApprovedDiameterMM float64
}

// CheckDiameter checks a line shaft against its rule diameter, which is the
// result's Limit. Where the society's own formula is not implemented, that of
// IACS UR M68 is used, and both the clause and the note say so.
func (s *Society) CheckDiameter(sec Section, r Rating) Check {
	const name = "rule_diameter"
	if err := sec.validate(); err != nil {
		return s.unchecked(name, err)
	}
	if positive(r.ApprovedDiameterMM) {
		return atLeast(name, sec.OuterMM, r.ApprovedDiameterMM, "mm", Clause{Society: "approved", Ref: "rule diameter"})
	}
	if !positive(r.PowerKW) || !positive(r.RPM) {
		return s.unchecked(name, errors.New("the rated power and speed are needed"))
	}
	diameter, note := s.diameter, ""
	if diameter == nil {
		diameter, note = iacsDiameter, s.text.Society+"'s own formula is not covered: this is the IACS value"
	}
	mm, clause, err := diameter(sec, r)
	if err != nil {
		return s.unchecked(name, err)
	}
	c := atLeast(name, sec.OuterMM, mm, "mm", clause)
	c.Note = note
	return c
}

// Arrangement is what decides whether an alignment calculation must be submitted.
type Arrangement struct {
	Drive            Drive
	PropellerShaftMM float64      // actual diameter; 0 if unknown
	SternBearing     SternBearing // zero if unknown
	AheadPinions     int          // on the reduction gear's wheel; 0 for a direct drive
	SlopeBored       bool
	BearingOffsets   bool // the bearings do not lie on one straight line
}

// CheckAlignment says whether the society asks for an alignment calculation, and why.
func (s *Society) CheckAlignment(a Arrangement) Check {
	const name = "alignment_calculation"
	if s.alignment == nil {
		return s.notCovered(name, "alignment calculations")
	}
	reasons, clause := s.alignment(a)
	c := Check{Name: name, Status: Required, Clause: clause, Note: strings.Join(reasons, "; ")}
	if len(reasons) > 0 {
		return c
	}
	c.Status = NotRequired
	if a.PropellerShaftMM == 0 {
		// Unknown, it matters only if a thick shaft would change the answer.
		a.PropellerShaftMM = math.Inf(1)
		if reasons, _ = s.alignment(a); len(reasons) > 0 {
			c.Status, c.Note = Unchecked, "the propeller shaft's diameter is needed"
		}
	}
	return c
}
