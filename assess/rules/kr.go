package rules

import (
	"errors"
	"fmt"
	"math"
)

var krText = Clause{Society: "KR", Edition: "2016", Ref: "Pt 5 Ch 3 and 4"}

func krRule(ref string) Clause     { return krText.at("Pt 5 Ch 4 " + ref) }
func krGuidance(ref string) Clause { return krText.at("Guidance Pt 5 Ch 4 " + ref) }

var (
	krCrankshaftSpeeds = speedRange{transient: 0.8, atTransient: true, top: 1.15,
		aboveTop: "above the rule's range, which ends at 115 % of rated speed: the limit at 115 % is applied"}
	krGeneratorSpeeds = speedRange{transient: 0.9, atTransient: true, top: 1.1,
		aboveTop: "above the rule's range, which ends at 110 % of rated speed: the limit at 110 % is applied"}
)

func kr() *Society {
	return &Society{
		name:           "kr",
		text:           krText,
		stress:         krStress,
		barredRange:    krRule("206.1(1)"),
		keyway:         krRule("Table 5.4.1 note (2)"),
		propulsion:     barredRule{lineShaftSpeeds, krRule("202.1(2)")},
		auxiliary:      barredRule{krGeneratorSpeeds, krRule("203")},
		misfireRange:   krRule("206.1(3)"),
		sternBearing:   krSternBearing,
		majorCriticals: krMajorCriticals,
		chatterFree:    krChatterFree,
		alignment:      krAlignment,
	}
}

func krStress(s Section) (Curve, error) {
	switch {
	case s.Kind.LineShaft():
		return krLineShaft(s)
	// Where the crankshaft was designed to Annex 5-3, its τN is the limit, and
	// the stress inside a barred range is left to the society.
	case s.Kind == Crankshaft && s.NominalStressMPa > 0:
		return &formula{tau1: constant(s.NominalStressMPa), tau1Clause: krGuidance("201.1"), speeds: krCrankshaftSpeeds}, nil
	case s.Kind == GeneratorCrankshaft && s.NominalStressMPa > 0:
		return &formula{tau1: constant(s.NominalStressMPa), tau1Clause: krGuidance("203.1"), speeds: krGeneratorSpeeds}, nil
	case s.Kind == Crankshaft:
		return krCrankshaft(s)
	case s.Kind == GeneratorCrankshaft || s.Kind == Generator:
		return krGeneratorSet(s)
	}
	return nil, noLimitFor(s.Kind, krRule("101.1"))
}

// krLineShaft is 202.
func krLineShaft(s Section) (Curve, error) {
	table, tau1 := m68Ck(krRule("Table 5.4.1"), "Guidance 202.3"), krRule("202.1(1)")
	if !s.Drive.diesel() {
		tau1 = krGuidance("202.2")
		table = ckTable{
			clause:       krGuidance("Table 5.4.2"),
			intermediate: map[Feature]float64{IntegralFlange: 0.75, ShrinkFit: 0.75, TaperedKeyway: 0.45, CylindricalKeyway: 0.45},
			thrust:       0.65, propeller: 0.35, sternTube: 0.35,
		}
	}
	ck, source, err := table.ck(s)
	if err != nil {
		return nil, err
	}
	if stainless := krStainless(s.Steel); stainless != nil && s.Kind == Propeller && s.Drive.diesel() {
		return &formula{tau1: stainless, tau2: lineShaftTau2(ck, stainless),
			tau1Clause: krGuidance("202.1"), tau2Clause: krRule("202.1(2)").and(source), speeds: lineShaftSpeeds}, nil
	}
	if err := s.needForging(tau1); err != nil {
		return nil, err
	}
	return lineShaft(materialFactor(cappedTensileMPa(s)), ck, s.OuterMM, tau1.and(source), krRule("202.1(2)")), nil
}

// krStainless is τ1 of a stainless propeller shaft, Guidance 202.1, or nil for other steels.
func krStainless(steel Steel) func(lambda float64) float64 {
	var a, b, c float64
	switch steel {
	case PrecipitationHardenedStainless:
		a, b, c = 61.1, 47.3, 22.8
	case AusteniticStainless:
		a, b, c = 40.7, 30.5, 16.0
	default:
		return nil
	}
	return func(lambda float64) float64 {
		if lambda <= levelLambda {
			return a - b*lambda*lambda
		}
		return c
	}
}

// mostInLine is the most cylinders that a four-stroke is taken to have in one row.
const mostInLine = 10

// krRatedCrankMPa is a crankshaft's τ1 at rated speed, which 201 and 203.1 both set by type of engine.
func krRatedCrankMPa(e Engine) (float64, error) {
	vee := e.VeeFiringIntervalDeg
	switch {
	case e.Strokes != 2 && e.Strokes != 4:
		return 0, errors.New("KR's limit for a crankshaft needs the engine's strokes, 2 or 4")
	case e.Strokes == 4 && vee == 0 && e.Cylinders > mostInLine:
		return 0, fmt.Errorf("a four-stroke with %d cylinders is a vee engine, and KR's limit needs its firing interval", e.Cylinders)
	case e.Strokes == 4 && (vee == 0 || vee == 45 || vee == 60):
		return 21, nil
	}
	return 16, nil
}

// These strengths give fm. The first two are the caps of Guidance 201.2, and the others the base values of 201.4.
const (
	krMostCarbonMPa  = 590
	krMostAlloyMPa   = 835
	krBaseTensileMPa = 440
	krBaseYieldMPa   = 225
)

// krMaterialFactors is fm of 201.4, for τ1 and τ3 and for τ2, with the caps of
// Guidance 201.2. It may only raise a limit, so an unknown yield stress earns nothing.
func krMaterialFactors(s Section) (continuous, transient float64, err error) {
	if err := s.needForging(krRule("201.4")); err != nil {
		return 0, 0, err
	}
	tensileMPa := min(s.TensileMPa, krMostAlloyMPa)
	if s.Steel == Carbon {
		tensileMPa = min(s.TensileMPa, krMostCarbonMPa)
	}
	return max(1, 1+2.0/3*(tensileMPa/krBaseTensileMPa-1)), max(1, s.YieldMPa/krBaseYieldMPa), nil
}

// krCrankshaft is 201. Its τ3, for speeds above the rated one, is reported as τ1.
func krCrankshaft(s Section) (Curve, error) {
	ratedMPa, err := krRatedCrankMPa(s.Engine)
	if err != nil {
		return nil, err
	}
	fm1, fm2, err := krMaterialFactors(s)
	if err != nil {
		return nil, err
	}
	plain := func(lambda float64) float64 {
		if lambda <= 1 {
			return 45 - (45-ratedMPa)*lambda*lambda // 45 − 24λ² or 45 − 29λ²
		}
		return ratedMPa + 237*(lambda-0.8)*math.Sqrt(lambda-1)
	}
	return &formula{
		tau1: scaled(fm1, plain), tau1Clause: krRule("201.1, 201.4"), overRatedClause: krRule("201.3 (τ3), 201.4"),
		tau2: scaled(2*fm2, plain), tau2Clause: krRule("201.2, 201.4"),
		speeds: krCrankshaftSpeeds,
	}, nil
}

// krGeneratorSet is 203.
func krGeneratorSet(s Section) (Curve, error) {
	if s.Drive == Turbine || s.Drive == Electric {
		return nil, &NotCoveredError{krRule("203"), "the limits are for generators driven by diesel engines"}
	}
	fm1, fm2, err := krMaterialFactors(s)
	if err != nil {
		return nil, err
	}
	if s.Kind == Generator {
		return &formula{tau1: constant(31 * fm1), tau1Clause: krRule("203.2(1), 203.3"),
			tau2: constant(118 * fm2), tau2Clause: krRule("203.2(2), 203.3"), speeds: krGeneratorSpeeds}, nil
	}
	ratedMPa, err := krRatedCrankMPa(s.Engine)
	if err != nil {
		return nil, err
	}
	// The 2016 copy misprints this τ2 as "τ1 = 31".
	return &formula{tau1: constant(ratedMPa * fm1), tau1Clause: krRule("203.1(1), 203.3"),
		tau2: constant(90 * fm2), tau2Clause: krRule("203.1(2) as corrected in 2025, 203.3"), speeds: krGeneratorSpeeds}, nil
}

func krMajorCriticals(propulsion bool) (from, to float64, c Clause) {
	if propulsion {
		return 0.8, 1.1, krRule("204")
	}
	return 0.9, 1.1, krRule("204")
}

// krChatterFree is 206.2, which takes its speeds from 204.
func krChatterFree(propulsion bool) (from, to float64, c Clause) {
	from, to, _ = krMajorCriticals(propulsion)
	return from, to, krRule("206.2")
}

// krSternBearing is Ch 3 206.1.
func krSternBearing(b SternBearing) (bearingRule, error) {
	switch {
	case b.Lubricant == Oil && b.Lining != LignumVitae:
		return oilBearing(b, krText.at("Pt 5 Ch 3 206.1(3)")), nil
	case b.Lubricant == Water && b.Lining != WhiteMetal:
		return waterBearing(b, krText.at("Pt 5 Ch 3 206.1(2)")), nil
	}
	return bearingRule{}, noBearingRule(b, krText.at("Pt 5 Ch 3 206.1"))
}

func krAlignment(a Arrangement) (reasons []string, c Clause) {
	c = krText.at("Guidance Pt 5 Ch 1 202.2(1)")
	if a.PropellerShaftMM >= thickPropellerShaftMM {
		reasons = append(reasons, "the propeller shaft is 400 mm or more")
	}
	if a.AheadPinions >= 2 {
		reasons = append(reasons, "two or more ahead pinions drive the gear wheel")
	}
	if a.SlopeBored {
		reasons = append(reasons, "the stern bearing is slope-bored")
	}
	if a.BearingOffsets {
		reasons = append(reasons, "the bearings are slope-aligned")
	}
	if a.SternBearing.shortInOil() {
		reasons, c = append(reasons, shortInOilReason), c.and("Guidance Pt 5 Ch 3 206")
	}
	return reasons, c
}
