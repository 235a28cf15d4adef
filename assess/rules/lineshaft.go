package rules

import (
	"errors"
	"fmt"
	"math"
)

// This file is what the societies share through IACS UR M68. Clause numbers
// are those of KR Pt 5 Ch 4.

// lineShaftSpeeds: τ1 up to 105 % and τ2 below 80 % of the rated speed, 202.1.
var lineShaftSpeeds = speedRange{transient: 0.8, top: 1.05,
	aboveTop: "above the rule's range, which ends at 105 % of rated speed: the limit at 105 % is applied"}

const (
	// levelLambda is the speed from which τ1 falls no further, 202.1(1).
	levelLambda = 0.9
	// These are the most tensile strength that 202.1(1) gives credit for. The first also holds for any steel in sea water.
	mostCarbonMPa = 600
	mostAlloyMPa  = 800
	// unnotchedCk is the Ck of a shaft with no stress concentration, Guidance 202.3.
	unnotchedCk = 1.45
	// thickPropellerShaftMM is the diameter from which KR (Guidance Pt 5 Ch 1 202.2) and ClassNK (6.2.13) ask for an
	// alignment calculation.
	thickPropellerShaftMM = 400
)

// These values bound a slot, by note (4) of Table 5.4.1. The ratios are shares of the outer diameter.
const (
	slotBoreRatio   = 0.7
	slotLengthRatio = 0.8
	slotWidthRatio  = 0.15
	mostSlots       = 3
)

// materialFactor is (Ts + 160)/18.
func materialFactor(tensileMPa float64) float64 { return (tensileMPa + 160) / 18 }

// sizeFactor is Cd: a thick shaft endures less stress than a thin one.
func sizeFactor(diameterMM float64) float64 { return 0.35 + 0.93*math.Pow(diameterMM, -0.2) }

// speedFactor falls as the mean torque rises along the propeller law.
func speedFactor(lambda float64) float64 {
	if lambda < levelLambda {
		return 3 - 2*lambda*lambda
	}
	return 1.38
}

// cappedTensileMPa is the strength that 202.1(1) gives credit for.
func cappedTensileMPa(s Section) float64 {
	if s.Steel == Carbon || s.Kind == Propeller || s.Kind == SternTube {
		return min(s.TensileMPa, mostCarbonMPa)
	}
	return min(s.TensileMPa, mostAlloyMPa)
}

// lineShaft is τ1 = Cr·Ck·Cd·Cλ, with its τ2.
func lineShaft(cr, ck, diameterMM float64, tau1Clause, tau2Clause Clause) *formula {
	tau1 := scaled(cr*ck*sizeFactor(diameterMM), speedFactor)
	return &formula{tau1: tau1, tau2: lineShaftTau2(ck, tau1),
		tau1Clause: tau1Clause, tau2Clause: tau2Clause, speeds: lineShaftSpeeds}
}

// lineShaftTau2 is τ2 = 1.7·τ1/√Ck, 202.1(2).
func lineShaftTau2(ck float64, tau1 func(float64) float64) func(float64) float64 {
	return scaled(1.7/math.Sqrt(ck), tau1)
}

// ckTable is one society's table of Ck.
type ckTable struct {
	clause            Clause
	intermediate      map[Feature]float64
	thrust            float64
	propeller         float64
	sternTube         float64
	slotFormula       string  // where the society prints Ck = 1.45/scf
	maxSlotWidthRatio float64 // e/do
}

// m68Ck is Table 5.4.1, cited as c.
func m68Ck(c Clause, slotFormula string) ckTable {
	return ckTable{
		clause: c,
		intermediate: map[Feature]float64{IntegralFlange: 1, ShrinkFit: 1,
			TaperedKeyway: 0.6, CylindricalKeyway: 0.45, RadialHole: 0.5, Slot: 0.3},
		thrust: 0.85, propeller: 0.55, sternTube: 0.8,
		slotFormula: slotFormula, maxSlotWidthRatio: math.Inf(1),
	}
}

// ck returns the section's Ck, and its source if that is not the table.
func (t ckTable) ck(s Section) (ck float64, source string, err error) {
	if s.ApprovedCk != 0 {
		return s.ApprovedCk, fmt.Sprintf("approved Ck %g", s.ApprovedCk), nil
	}
	// A notch that the table does not foresee on this kind of shaft would be worse than its value.
	notched := s.Feature == RadialHole || s.Feature == Slot || s.Feature == Spline
	switch {
	case s.Kind == Intermediate && s.Feature == "":
		return 0, "", errors.New("an intermediate shaft needs its feature, such as integral_flange")
	case s.Kind == Intermediate:
		ck = t.intermediate[s.Feature]
	case s.Kind == Propeller && !notched:
		ck = t.propeller
	case s.Kind == Thrust && !notched && !s.Feature.keyway():
		ck = t.thrust
	case s.Kind == SternTube && !notched && !s.Feature.keyway():
		ck = t.sternTube
	}
	why, err := t.outOfShape(s)
	if ck == 0 {
		why, err = fmt.Sprintf("the table has no %s shaft with the feature %s", s.Kind, s.Feature), nil
	}
	switch {
	case err != nil:
		return 0, "", err
	case why != "":
		return 0, "", &NotCoveredError{t.clause, why + ", so Ck is left to the society"}
	case s.Feature == Slot && s.Slot != SlotShape{}:
		return unnotchedCk / slotConcentration(s), t.slotFormula, nil
	}
	return ck, "", nil
}

// widestHoleRatio bounds a radial hole: as a share of the outer diameter by note (3) of Table 5.4.1, and of the
// required diameter by ClassNK's Table D6.2 note (5).
const widestHoleRatio = 0.3

// outOfShape says how a hole or slot falls outside notes (3) and (4) of Table 5.4.1, beyond
// which neither the table nor the slot formula holds. It returns "" for one within them.
func (t ckTable) outOfShape(s Section) (why string, err error) {
	slot := s.Slot
	switch width := ratio(slot.WidthMM, s.OuterMM); {
	case s.Feature == RadialHole && ratio(s.HoleMM, s.OuterMM) > widestHoleRatio:
		why = "the radial hole is wider than 0.3 of the outer diameter"
	case s.Feature != Slot:
	case ratio(s.InnerMM, s.OuterMM) >= slotBoreRatio:
		why = "the bore at the slot is not below 0.7 of the outer diameter"
	case slot == SlotShape{}:
	case !positive(slot.WidthMM) || !positive(slot.LengthMM) || slot.LengthMM < slot.WidthMM || width >= 1:
		err = errors.New("a slot needs a width below the outer diameter, and a length of at least its width")
	case ratio(slot.LengthMM, s.OuterMM) >= slotLengthRatio:
		why = "the slot's length is not below 0.8 of the outer diameter"
	case width <= slotWidthRatio:
		why = "the slot's width is not above 0.15 of the outer diameter"
	case width > t.maxSlotWidthRatio:
		why = fmt.Sprintf("the slot is wider than %g of the outer diameter", t.maxSlotWidthRatio)
	case slot.EndRadiusMM != 0 && slot.EndRadiusMM < slot.WidthMM/2:
		why = "the slot's end radius is less than half its width"
	case slot.Count < 0 || slot.Count > mostSlots:
		why = "the number of slots is not 1, 2 or 3"
	}
	return why, err
}

// slotConcentration is scf of Guidance 202.3.
func slotConcentration(s Section) float64 {
	e, l, di := s.Slot.WidthMM/s.OuterMM, s.Slot.LengthMM/s.OuterMM, s.InnerMM/s.OuterMM
	hole := 2.3 - 3*e + 15*e*e + 10*e*e*di*di
	return hole + 0.8*(l-e)/math.Sqrt((1-di)*e)
}
