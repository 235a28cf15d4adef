package response

import (
	"cmp"
	"math"
	"slices"
)

// Curve is the stress of all orders together in one section, against speed. It may be ours or the maker's.
type Curve struct {
	Section, Condition string
	Points             []CurvePoint // by speed
}

// CurvePoint is one point of a Curve.
type CurvePoint struct {
	RPM       float64 `json:"rpm"`
	StressMPa float64 `json:"stress_mpa"`
}

// Curve returns a section's calculated stress at all speeds. It reports false if that was not calculated.
func (s *Shaft) Curve(section, condition string) (Curve, bool) {
	curve, c := Curve{Section: section, Condition: condition}, s.Condition(condition)
	if c == nil || c.whole.Section(section) == nil {
		return curve, false
	}
	for _, point := range c.whole.Section(section).Points {
		curve.Points = append(curve.Points, CurvePoint{point.RPM, point.StressMPa})
	}
	return curve, true
}

// mostOffShare is how far a calculated critical speed may be from another for the two to count as the same
// resonance. It is the project's choice, at four times the 5 % that a sound model keeps to.
const mostOffShare = 0.2

// PeakNear returns the highest peak that may be the same resonance as one at that speed, if there is any.
func (c Curve) PeakNear(rpm float64) (peak CurvePoint, found bool) {
	for i := 1; i+1 < len(c.Points); i++ {
		at := c.Points[i]
		if at.StressMPa >= max(c.Points[i-1].StressMPa, c.Points[i+1].StressMPa, peak.StressMPa) && at.StressMPa > 0 && math.Abs(at.RPM/rpm-1) <= mostOffShare {
			peak, found = at, true
		}
	}
	return peak, found
}

// Difference compares a peak that was measured, or that the maker gives, with the calculated one.
type Difference struct {
	Given      CurvePoint `json:"given"`
	Calculated CurvePoint `json:"calculated"`
	// The percentages say how far the given value lies above the calculated one. At one order, the
	// difference in speed is also that in frequency.
	SpeedPercent  float64 `json:"speed_percent"`
	StressPercent float64 `json:"stress_percent"`
}

// Compare finds the curve's peak for a given one. It reports false if there is none near it.
func (c Curve) Compare(given CurvePoint) (Difference, bool) {
	peak, found := c.PeakNear(given.RPM)
	if !found {
		return Difference{}, false
	}
	return Difference{given, peak, 100 * (given.RPM/peak.RPM - 1), 100 * (given.StressMPa/peak.StressMPa - 1)}, true
}

// MakerDifference compares the highest point of one of the maker's curves with this calculation.
type MakerDifference struct {
	Section   string `json:"section"`
	Condition string `json:"condition"`
	Difference
}

func (s *Shaft) compareWithMaker() {
	for _, theirs := range s.plant.Maker {
		ours, calculated := s.Curve(theirs.Section, theirs.Condition)
		top := slices.MaxFunc(theirs.Points, func(a, b CurvePoint) int { return cmp.Compare(a.StressMPa, b.StressMPa) })
		if d, found := ours.Compare(top); found {
			s.AgainstMaker = append(s.AgainstMaker, MakerDifference{theirs.Section, theirs.Condition, d})
		} else if calculated {
			s.warnings = append(s.warnings, theirs.Section+", "+words(theirs.Condition)+": the calculation has no peak near the highest point of the maker's curve")
		}
	}
}
