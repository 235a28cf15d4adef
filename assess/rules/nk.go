package rules

import (
	"errors"
	"fmt"
	"math"
)

// The text is the undated amendment that moved Annexes 6.2.2 and 6.2.13 into the Rules.
var nkText = Clause{Society: "ClassNK", Edition: "(shafting amendment)", Ref: "Part D Ch 6 and 8"}

func nkRule(ref string) Clause { return nkText.at("Part D " + ref) }

func nk() *Society {
	return &Society{
		name:         "nk",
		text:         nkText,
		stress:       nkStress,
		barredRange:  nkRule("8.3.1-1"),
		keyway:       nkRule("Table D6.2 note (4)"),
		propulsion:   barredRule{lineShaftSpeeds, nkRule("8.2.2-1")},
		misfireRange: nkRule("8.3.1-1(5)"),
		diameter:     nkDiameter,
		sternBearing: nkSternBearing,
		alignment:    nkAlignment,
	}
}

// Annex 6.2.2 1.1.1 applies to steel whose tensile strength lies between these values, and not at either.
const (
	nkHighStrengthFromMPa = 800
	nkHighStrengthToMPa   = 950
)

// nkHighStrength reports whether Annex 6.2.2 lifts the cap on tensile strength.
func nkHighStrength(s Section) bool {
	return s.Kind == Intermediate && s.Steel == HighStrengthAlloy && s.TensileMPa > nkHighStrengthFromMPa && s.TensileMPa < nkHighStrengthToMPa
}

// nkStress is 8.2.2-1. The amendment omits (2); its τ2 is that of Annex 6.2.2 1.2.3.
func nkStress(s Section) (Curve, error) {
	if !s.Kind.LineShaft() {
		return nil, noLimitFor(s.Kind, nkText)
	}
	tau1 := nkRule("8.2.2-1(1)")
	switch s.Drive {
	case Turbine, Electric:
		return nil, &NotCoveredError{tau1, fmt.Sprintf("the formula is for reciprocating engines, not for %s drive", s.Drive)}
	case SlipCoupling: // its shaft may be thinner, for which KR lowers Ck
		return nil, &NotCoveredError{nkRule("8.2.2"), "the text omits its clauses on other drives and Table D8.2, which may lower Ck behind a slip coupling"}
	}
	if err := s.needForging(tau1); err != nil {
		return nil, err
	}
	ck, source, err := nkCk(nkRule("Table D8.1")).ck(s)
	if err != nil {
		return nil, err
	}
	tensileMPa := cappedTensileMPa(s)
	if nkHighStrength(s) {
		tensileMPa, tau1 = s.TensileMPa, tau1.and("Annex 6.2.2")
	}
	return lineShaft(materialFactor(tensileMPa), ck, s.OuterMM, tau1.and(source), nkRule("8.2.2-1(2)")), nil
}

func nkCk(c Clause) ckTable {
	table := m68Ck(c, "Table D8.1 note (1)")
	table.maxSlotWidthRatio = 0.2 // Table D6.2 note (6)
	return table
}

// nkFreeBoreRatio is the bore, as a share of the diameter, up to which 6.2.2-1 takes a shaft as solid.
const nkFreeBoreRatio = 0.4

// nkDiameter is the required diameter of 6.2.2 and 6.2.4.
func nkDiameter(s Section, r Rating) (float64, Clause, error) {
	var factor float64
	var c Clause
	var err error
	switch {
	case s.Kind == Intermediate:
		factor, c, err = nkIntermediateFactor(s)
	case s.Kind != Propeller && s.Kind != SternTube:
		err = &NotCoveredError{nkText, fmt.Sprintf("the text omits the diameter of a %s shaft", s.Kind)}
	case s.Steel == AusteniticStainless || s.Steel == PrecipitationHardenedStainless:
		factor, c, err = nkStainlessFactor(s)
	default:
		factor, c, err = nkPropellerFactor(s)
	}
	if err != nil {
		return 0, c, err
	}
	hollow := 1.0
	if bore := ratio(s.InnerMM, s.OuterMM); bore > nkFreeBoreRatio {
		hollow = 1 / (1 - math.Pow(bore, 4))
	}
	requiredMM := factor * math.Cbrt(r.PowerKW/r.RPM*hollow)
	// A shaft that is thinner than required fails, whatever its hole.
	if s.Feature == RadialHole && s.HoleMM > widestHoleRatio*requiredMM && s.OuterMM >= requiredMM {
		return 0, c, &NotCoveredError{nkRule("Table D6.2 note (5)"),
			fmt.Sprintf("the radial hole is wider than 0.3 of the required diameter of %.4g mm, so k1 is left to the society", requiredMM)}
	}
	return requiredMM, c, nil
}

func nkStrengthFactor(tensileMPa float64) float64 { return math.Cbrt(560 / (tensileMPa + 160)) }

// nkIntermediateFactor is F1·k1·∛(560/(Ts + 160)).
func nkIntermediateFactor(s Section) (float64, Clause, error) {
	c := nkRule("6.2.2-1")
	if err := s.needForging(c); err != nil {
		return 0, c, err
	}
	k1 := map[Feature]float64{IntegralFlange: 1, ShrinkFit: 1, TaperedKeyway: 1.1, CylindricalKeyway: 1.1,
		RadialHole: 1.1, Slot: 1.2, Spline: 1.15}[s.Feature]
	if k1 == 0 {
		return 0, c, errors.New("an intermediate shaft needs a feature of Table D6.2, such as integral_flange")
	}
	if why, err := nkCk(c).outOfShape(s); err != nil {
		return 0, c, err
	} else if why != "" {
		return 0, c, &NotCoveredError{nkRule("Table D6.2 notes (5) and (6)"), why + ", so k1 is left to the society"}
	}
	f1 := 95.0
	if s.Drive.diesel() {
		f1 = 100
	}
	capMPa := 800.0
	switch {
	case s.Steel == Carbon:
		capMPa = 760
	case nkHighStrength(s):
		capMPa, c = nkHighStrengthToMPa, c.and("Annex 6.2.2")
	}
	return f1 * k1 * nkStrengthFactor(min(s.TensileMPa, capMPa)), c, nil
}

// nkPropellerFactor is 100·k2·∛(560/(Ts + 160)), with k2 of Table D6.3.
func nkPropellerFactor(s Section) (float64, Clause, error) {
	c := nkRule("6.2.4-1")
	if err := s.needForging(c); err != nil {
		return 0, c, err
	}
	k2 := 1.22
	switch {
	case s.Kind == SternTube:
		k2 = 1.15
	case s.Feature.keyway():
		k2 = 1.26
	}
	return 100 * k2 * nkStrengthFactor(min(s.TensileMPa, mostCarbonMPa)), c, nil
}

// nkStainlessFactor is 100·k3 of Table D6.2.4-2.
func nkStainlessFactor(s Section) (float64, Clause, error) {
	c := nkText.at("Guidance D6.2.4-2")
	aft, forward, proofMPa := 1.28, 1.16, 205.0
	if s.Steel == PrecipitationHardenedStainless {
		aft, forward, proofMPa = 1.05, 0.94, 400
	}
	switch {
	case s.YieldMPa < proofMPa:
		return 0, c, &NotCoveredError{c, fmt.Sprintf("the factor for this steel needs a proof stress of at least %g N/mm²", proofMPa)}
	case s.Kind == SternTube:
		return 100 * forward, c, nil
	}
	return 100 * aft, c, nil
}

// nkSternBearing is 6.2.10-1.
func nkSternBearing(b SternBearing) (bearingRule, error) {
	switch {
	case b.Lubricant == Oil && b.Lining == WhiteMetal:
		r := oilBearing(b, nkRule("6.2.10-1(1)(a)"))
		if b.ShaftMM >= thickPropellerShaftMM {
			r.pressureAlways = nkRule("Annex 6.2.13 Table 1.3.1-2")
		}
		return r, nil
	case b.Lubricant == Oil && b.Lining == Synthetic:
		return oilBearing(b, nkRule("6.2.10-1(1)(b)")).withApprovedPressure(b), nil
	case b.Lubricant == Water:
		r := waterBearing(b, nkRule("6.2.10-1(2)(b)"))
		actualDiameters := 3.0
		if b.provenInWater() {
			actualDiameters = 1.5
		}
		r.lengthMM = max(r.lengthMM, actualDiameters*b.ShaftMM)
		return r, nil
	case b.Lubricant == Grease:
		return bearingRule{clause: nkRule("6.2.10-1(3)"), lengthMM: 4 * b.RuleShaftMM, maxShaftMM: 100}, nil
	}
	return bearingRule{}, noBearingRule(b, nkRule("6.2.10-1"))
}

func nkAlignment(a Arrangement) (reasons []string, c Clause) {
	c = nkRule("6.2.13")
	switch lubricant := a.SternBearing.Lubricant; {
	case a.PropellerShaftMM >= thickPropellerShaftMM && lubricant == Oil:
		reasons = append(reasons, "the oil-lubricated propeller shaft is 400 mm or more")
	case a.PropellerShaftMM >= thickPropellerShaftMM && lubricant == "":
		reasons = append(reasons, "the propeller shaft is 400 mm or more, and is taken to run in oil")
	}
	if a.SternBearing.shortInOil() {
		reasons, c = append(reasons, shortInOilReason), c.and("Guidance D6.2.10")
	}
	return reasons, c
}

// SternBearingTemperatureC is the highest setting of the alarm on the metal
// temperature of an oil-lubricated stern bearing. ClassNK asks for that alarm
// where the bearing is shorter than twice the rule diameter.
func SternBearingTemperatureC() Bound {
	return Bound{Value: 60, Clause: nkText.at("Guidance D6.2.10-1(2)(b)")}
}
