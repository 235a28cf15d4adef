package alignment

import (
	"fmt"
	"math"
)

// supportPointMM is how far a support point may lie from its place. The rule gives no tolerance, and the project allows
// for a drawing's figures being rounded.
const supportPointMM = 5

// SupportPoints returns the two places that 1.2.2-1 allows for the single support point of an aftmost stern tube
// bearing, as distances from its aft end: a quarter of its length, and a third of the shaft's diameter.
func SupportPoints(lengthMM, diameterMM float64) (quarterLengthMM, thirdDiameterMM float64) {
	return lengthMM / 4, diameterMM / 3
}

// checkSupportPoints is 1.2.2-1. Two points stand at the ends of the bearing, and more where the designer puts them.
func (s *Solution) checkSupportPoints(aft []int, c Criteria) (checks []Check) {
	b := c.Bearings[aft[0]]
	if b.AftEndXMM == nil || b.LengthMM <= 0 || len(aft) > 2 {
		return nil
	}
	quarterMM, thirdMM := SupportPoints(b.LengthMM, b.AreaMM2/b.LengthMM)
	for k, i := range aft {
		fromEndMM := s.line.Bearings[i].XMM - *b.AftEndXMM
		offMM := min(math.Abs(fromEndMM-quarterMM), math.Abs(fromEndMM-thirdMM))
		place := fmt.Sprintf("x = %.0f mm (L/4) or %.0f mm (D/3)", *b.AftEndXMM+quarterMM, *b.AftEndXMM+thirdMM)
		if len(aft) == 2 {
			endMM := float64(k) * b.LengthMM
			offMM, place = math.Abs(fromEndMM-endMM), fmt.Sprintf("x = %.0f mm, an end of the bearing", *b.AftEndXMM+endMM)
		}
		check := Check{Name: "support_point", Clause: "1.2.2-1", Bearing: s.line.Bearings[i].ID, Unit: "mm", Note: "its place is " + place}
		checks = append(checks, check.judge(offMM, supportPointMM, offMM <= supportPointMM))
	}
	return checks
}

// checkPropellerShaft is KR Guidance Pt 5 Ch 3, 206(1)(B): nowhere on the propeller shaft is the bending moment larger
// than at the aft end of the stern tube bearing. In a model of point supports, the aftmost point stands for that end.
// The moment of the overhang always goes on rising up to that point, so no shaft could meet a limit taken aft of it.
func (s *Solution) checkPropellerShaft(aft int, lengthMM float64) Check {
	b := s.line.Bearings[aft]
	limit := max(math.Abs(s.station(b.XMM, false).MomentKNm), math.Abs(s.station(b.XMM, true).MomentKNm))
	var worst Station
	stations := append(s.Stations(), s.station(min(lengthMM, s.line.lengthMM()), false))
	for _, st := range stations {
		if st.XMM <= lengthMM+sameXMM && math.Abs(st.XMM-b.XMM) > sameXMM && math.Abs(st.MomentKNm) > math.Abs(worst.MomentKNm) {
			worst = st
		}
	}
	check := Check{Name: "propeller_shaft_moment", Clause: "KR 206(1)(B)", Bearing: b.ID, Unit: "kNm"}
	if math.Abs(worst.MomentKNm) <= limit+roundingKNm {
		return check.judge(limit, limit, true)
	}
	check.Note = fmt.Sprintf("at x = %.0f mm", worst.XMM)
	return check.judge(math.Abs(worst.MomentKNm), limit, false)
}
