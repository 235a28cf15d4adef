package rules

import "fmt"

// IACS UR M68 is implemented as KR and ClassNK adopt it, so each citation
// names the adopting clause that it was read from.
var iacsText = Clause{Society: "IACS", Edition: "UR M68", Ref: "as adopted in KR 2016 Pt 5 Ch 4"}

func iacsClause(krRef string) Clause { return iacsText.at("as in KR 2016 Pt 5 Ch 4 " + krRef) }

func iacs() *Society {
	return &Society{
		name:         "iacs",
		text:         iacsText,
		stress:       iacsStress,
		barredRange:  iacsClause("206.1(1)"),
		keyway:       iacsClause("Table 5.4.1 note (2)"),
		propulsion:   barredRule{lineShaftSpeeds, iacsClause("202.1(2)")},
		misfireRange: iacsClause("206.1(3)"),
		diameter:     iacsDiameter,
	}
}

func iacsStress(s Section) (Curve, error) {
	if !s.Kind.LineShaft() {
		return nil, noLimitFor(s.Kind, iacsText)
	}
	tau1 := iacsClause("202.1(1)")
	if !s.Drive.diesel() {
		return nil, &NotCoveredError{tau1, fmt.Sprintf("the formula is adopted for diesel drive, not for %s drive", s.Drive)}
	}
	if err := s.needForging(tau1); err != nil {
		return nil, err
	}
	ck, source, err := m68Ck(iacsClause("Table 5.4.1"), "Guidance 202.3").ck(s)
	if err != nil {
		return nil, err
	}
	return lineShaft(materialFactor(cappedTensileMPa(s)), ck, s.OuterMM, tau1.and(source), iacsClause("202.1(2)")), nil
}

func iacsDiameter(s Section, r Rating) (float64, Clause, error) {
	if err := s.needForging(iacsText); err != nil {
		return 0, Clause{}, err
	}
	if s.Steel == HighStrengthAlloy {
		s.Steel = Alloy
	}
	mm, c, err := nkDiameter(s, r)
	return mm, iacsText.at("as in ClassNK " + c.Ref), err
}
