package rules

import (
	"errors"
	"fmt"
)

// BarredRange returns the speeds to bar around a critical speed: from
// 16·Nc/(18 − λ) to (18 − λ)·Nc/16, widened on each side by the tachometer's tolerance.
func BarredRange(criticalRPM, ratedRPM, toleranceRPM float64) (fromRPM, toRPM float64, err error) {
	lambda := criticalRPM / ratedRPM
	switch {
	case !positive(criticalRPM) || !positive(ratedRPM):
		return 0, 0, errors.New("the critical and rated speeds must be above 0")
	case toleranceRPM != 0 && !positive(toleranceRPM):
		return 0, 0, errors.New("the tachometer's tolerance must be 0 or more")
	case lambda >= 2:
		return 0, 0, errors.New("the formula gives no range at twice the rated speed or more")
	}
	return max(0, 16*criticalRPM/(18-lambda)-toleranceRPM), (18-lambda)*criticalRPM/16 + toleranceRPM, nil
}

// BarredRangeClause cites the formula of [BarredRange] in this society's text.
func (s *Society) BarredRangeClause() Clause { return s.barredRange }

// barredRule is the span of speeds that must stay free for continuous running.
type barredRule struct {
	speeds speedRange
	clause Clause
}

// Range is a barred speed range of a plant.
type Range struct {
	FromRPM, ToRPM float64
	RatedRPM       float64
	Propulsion     bool // otherwise a generating set or other auxiliary
	Misfiring      bool // barred only with a cylinder misfiring
}

// CheckBarredRange checks that a barred range lies where the rules allow one.
func (s *Society) CheckBarredRange(r Range) Check {
	rule := s.auxiliary
	if r.Propulsion {
		rule = s.propulsion
	}
	if rule == (barredRule{}) {
		return s.notCovered("barred_range", "the barred ranges of auxiliary machinery")
	}
	freeFrom, freeTo := exact(rule.speeds.transient*r.RatedRPM), exact(rule.speeds.top*r.RatedRPM)
	if r.FromRPM >= freeTo {
		return atLeast("barred_range", r.FromRPM, freeTo, "rpm", rule.clause)
	}
	c := atMost("barred_range", r.ToRPM, freeFrom, "rpm", rule.clause)
	switch {
	case c.Status == Pass:
	case !r.Misfiring:
		c.Note = fmt.Sprintf("%.4g to %.4g rpm must stay free for continuous running", freeFrom, freeTo)
	case s.misfireFree:
		c = Check{Name: c.Name, Status: Pass, Value: c.Value, Unit: c.Unit, Clause: s.misfireRange,
			Note: "allowed at any speed when misfiring, if the ship can still be navigated safely"}
	default:
		c.Status, c.Clause = Unchecked, s.misfireRange
		c.Note = "the text gives no τ2 at this speed: the society must accept this range for misfiring"
	}
	return c
}

// CheckKeyway checks that an intermediate shaft with a keyway has no barred
// range. It reports false for a section that the rule does not concern.
func (s *Society) CheckKeyway(sec Section, barredRanges int) (Check, bool) {
	if sec.Kind != Intermediate || !sec.Feature.keyway() {
		return Check{}, false
	}
	c := atMost("keyway", float64(barredRanges), 0, "barred ranges", s.keyway)
	if c.Status == Fail {
		c.Note = "a keyway is in general not to be used with a barred range"
	}
	return c, true
}

// CheckMajorCriticals checks that the major orders of an in-line engine meet
// the one-node mode outside the service speeds. oneNodeHz is 0 if unknown. It
// returns nothing where the society has no such rule, or for a vee engine.
func (s *Society) CheckMajorCriticals(e Engine, oneNodeHz, ratedRPM float64, propulsion bool) []Check {
	if s.majorCriticals == nil || e.VeeFiringIntervalDeg != 0 {
		return nil
	}
	from, to, clause := s.majorCriticals(propulsion)
	if e.Cylinders <= 0 {
		return []Check{{Name: "major_critical", Status: Unchecked, Clause: clause, Note: "the number of cylinders is needed"}}
	}
	if !positive(oneNodeHz) {
		return []Check{{Name: "major_critical", Status: Unchecked, Clause: clause, Note: "the one-node natural frequency is needed"}}
	}
	from, to = exact(from*ratedRPM), exact(to*ratedRPM)
	orders := []float64{float64(e.Cylinders)}
	if e.Strokes == 4 {
		orders = append(orders, float64(e.Cylinders)/2)
	}
	var checks []Check
	for _, order := range orders {
		rpm := exact(60 * oneNodeHz / order)
		c := atMost("major_critical", rpm, from, "rpm", clause)
		if rpm > (from+to)/2 {
			c = atLeast("major_critical", rpm, to, "rpm", clause)
		}
		if rpm == from || rpm == to { // the forbidden range includes its ends
			c.Status = Fail
		}
		c.Note = fmt.Sprintf("order %g at %.4g Hz must lie outside %.4g to %.4g rpm", order, oneNodeHz, from, to)
		checks = append(checks, c)
	}
	return checks
}
