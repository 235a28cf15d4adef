package rules

import "math"

// The text bears no edition; the latest date on its clauses is 1 July 2015.
var rinaText = Clause{Society: "RINA", Edition: "(as amended to 2015)", Ref: "Pt C Ch 1 Sec 7 and 9"}

func rinaSec7(ref string) Clause { return rinaText.at("Pt C Ch 1 Sec 7 " + ref) }
func rinaSec9(ref string) Clause { return rinaText.at("Pt C Ch 1 Sec 9 " + ref) }

// rinaAuxiliarySpeeds is 3.4.3 a). Its "<" may be a misread "≤"; this is the stricter reading.
var rinaAuxiliarySpeeds = speedRange{transient: 0.95, top: 1.1,
	aboveTop: "above the rule's range, which ends at 110 % of rated speed: the limit at 110 % is applied"}

func rina() *Society {
	return &Society{
		name:         "rina",
		text:         rinaText,
		stress:       rinaStress,
		barredRange:  rinaSec9("3.5.5"),
		keyway:       rinaSec9("Table 1 note (3)"),
		propulsion:   barredRule{lineShaftSpeeds, rinaSec9("3.4.3 a)")},
		auxiliary:    barredRule{rinaAuxiliarySpeeds, rinaSec9("3.4.3 a)")},
		misfireRange: rinaSec9("3.4.4 a)"),
		misfireFree:  true,
		topOrder:     15, // 3.4.2 e)
		sternBearing: rinaSternBearing,
		alignment:    rinaAlignment,
		machinery:    rinaMachinery(),
	}
}

func rinaStress(s Section) (Curve, error) {
	f, err := rinaFormula(s)
	if err != nil {
		return nil, err
	}
	f.speeds = rinaAuxiliarySpeeds
	if s.Kind.Propulsion() {
		f.speeds = lineShaftSpeeds
	}
	if s.Misfiring { // barred ranges, and so τ2, at any speed that the rule covers
		f.speeds.transient, f.speeds.atTransient = f.speeds.top, true
		f.tau2Clause = f.tau2Clause.and("3.4.4 a)")
	}
	return f, nil
}

// rinaMostCr caps the material factor of a line shaft in 3.5.3.
const rinaMostCr = 42.2

// rinaFormula is 3.5.2 to 3.5.4, without their speed ranges.
func rinaFormula(s Section) (*formula, error) {
	pair := func(tau1 func(float64) float64, transientFactor float64, ref string) *formula {
		return &formula{tau1: tau1, tau2: scaled(transientFactor, tau1), tau1Clause: rinaSec9(ref), tau2Clause: rinaSec9(ref)}
	}
	crankshaft := s.Kind == Crankshaft || s.Kind == GeneratorCrankshaft
	if crankshaft && s.NominalStressMPa > 0 {
		return pair(constant(s.NominalStressMPa), 1.7, "3.5.2 a)"), nil
	}
	if err := s.needForging(rinaSec9("3.5.1 a)")); err != nil {
		return nil, err
	}
	cr, cd := materialFactor(s.TensileMPa), sizeFactor(s.OuterMM)
	switch {
	case crankshaft:
		return pair(scaled(0.55*cr*cd, speedFactor), 2.3, "3.5.2 b)"), nil
	case !s.Kind.LineShaft():
		return pair(constant(0.9*cr*cd), 5.4, "3.5.4"), nil
	}
	// Table 1 is missing from the copy; its notes agree with KR's table, which stands in.
	ck, source, err := m68Ck(rinaSec9("Table 1"), "Table 1 note (4)").ck(s)
	if err != nil {
		return nil, err
	}
	return lineShaft(min(cr, rinaMostCr), ck, s.OuterMM, rinaSec9("3.5.3").and(source), rinaSec9("3.5.3")), nil
}

// rinaSternBearing is Sec 7 2.4.
func rinaSternBearing(b SternBearing) (bearingRule, error) {
	switch {
	case b.Lubricant == Oil && b.Lining == WhiteMetal:
		return oilBearing(b, rinaSec7("2.4.1")), nil
	case b.Lubricant == Oil && b.Lining == Synthetic:
		return oilBearing(b, rinaSec7("2.4.2")).withApprovedPressure(b), nil
	case b.Lubricant == Water && b.Lining == Synthetic:
		return waterBearing(b, rinaSec7("2.4.4")), nil
	case b.Lubricant == Water:
		return waterBearing(b, rinaSec7("2.4.3")), nil
	case b.Lubricant == Grease:
		return bearingRule{clause: rinaSec7("2.4.5"), lengthMM: 4 * b.RuleShaftMM}, nil
	}
	return bearingRule{}, noBearingRule(b, rinaSec7("2.4"))
}

func rinaAlignment(a Arrangement) (reasons []string, c Clause) {
	if a.Drive == Turbine {
		reasons = append(reasons, "the drive is a turbine")
	}
	if a.Drive.diesel() && a.AheadPinions == 0 {
		reasons = append(reasons, "the engine is coupled directly")
	}
	if a.BearingOffsets {
		reasons = append(reasons, "the bearings are offset from a reference line")
	}
	return reasons, rinaSec7("3.3.1")
}

// rinaMachinery is 3.6.1 and 3.6.2.
func rinaMachinery() *Machinery {
	return &Machinery{
		GearTorqueKNm: func(ratedKNm float64) Bound { return Bound{Value: 0.3 * ratedKNm, Clause: rinaSec9("3.6.1 a)")} },
		// The text's "<" and ">" leave 0.3 itself open; forbidding it is the stricter reading.
		HammeringLambda:    func() Bound { return Bound{Value: 0.3, Clause: rinaSec9("3.6.1 b)")} },
		GeneratorTorqueKNm: rinaGeneratorTorque,
		RotorSwingDeg: func(polePairs int) Bound { // 2.5 electrical degrees
			return Bound{Value: 2.5 / float64(polePairs), Clause: rinaSec9("3.6.2 a)")}
		},
	}
}

func rinaGeneratorTorque(fullLoadKNm, lambda float64) Bound {
	b := Bound{Value: 2.5 * fullLoadKNm, Clause: rinaSec9("3.6.2 b)")}
	switch lambda = math.Abs(lambda); {
	case lambda < rinaAuxiliarySpeeds.transient:
		b.Value = 6 * fullLoadKNm
	case lambda > rinaAuxiliarySpeeds.top:
		b.Note = rinaAuxiliarySpeeds.aboveTop
	}
	return b
}
