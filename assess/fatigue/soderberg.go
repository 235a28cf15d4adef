package fatigue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

const (
	mpaPerPSI       = 0.006894757293
	standardGravity = 9.80665 // m/s²
)

// PropellerShaft is a propeller shaft at its aft bearing, for Soderberg's
// criterion with maximum-shear stresses as K. C. Kim and J. W. Lee apply it in
// "A Comparative Study of the Rules of Ship Classification Societies on the
// Propeller Shaft Design". A field with a default takes the paper's value when 0.
type PropellerShaft struct {
	OuterDiameterMM float64
	InnerDiameterMM float64
	YieldMPa        float64
	EnduranceMPa    float64 // in reversed bending; default 27,000 psi, for mild steel

	TorqueNm        float64 // mean
	ThrustN         float64
	PropellerMassKg float64 // with its hub and the shaft inside it
	OverhangMM      float64 // from the hub's centre to the bearing's point of support

	// AlternatingMPa is a measured torsional amplitude at the present diameter.
	// Without one, it is AlternatingRatio (default 0.2) times the mean stress.
	AlternatingMPa   float64
	AlternatingRatio float64

	MomentFactor    float64 // whole bending moment over that of the weight, for eccentric thrust; default 3
	BendingNotch    float64 // k_b; default 1
	TorsionNotch    float64 // k_t; default 2
	RequiredFactor  float64 // default 2
	BendingLimitMPa float64 // default 6,000 psi
}

// Soderberg is the result for a PropellerShaft. Stresses are nominal.
type Soderberg struct {
	Shaft PropellerShaft // with the defaults filled in

	MeanShearMPa        float64
	CompressionMPa      float64
	BendingMPa          float64
	AlternatingShearMPa float64
	SafetyFactor        float64

	// LeastDiameterMM meets the required factor and the bending limit, with the
	// same loads and the same ratio of bore to diameter.
	LeastDiameterMM float64
	BendingGoverns  bool // the bending limit, not the factor, sets LeastDiameterMM
}

// Passed reports whether the shaft meets the required factor and the bending limit.
func (s Soderberg) Passed() bool {
	return s.SafetyFactor >= s.Shaft.RequiredFactor && s.BendingMPa <= s.Shaft.BendingLimitMPa
}

// These are the values that Kim and Lee use. They come from that paper, and not from a class rule.
const (
	paperEnduranceMPa     = 27000 * mpaPerPSI
	paperAlternatingRatio = 0.2
	paperMomentFactor     = 3
	paperBendingNotch     = 1
	paperTorsionNotch     = 2
	paperRequiredFactor   = 2
	paperBendingLimitMPa  = 6000 * mpaPerPSI
)

// Soderberg evaluates 1/FS = steady/yield + alternating/endurance.
func (p PropellerShaft) Soderberg() (Soderberg, error) {
	p.EnduranceMPa = cmp.Or(p.EnduranceMPa, paperEnduranceMPa)
	p.AlternatingRatio = cmp.Or(p.AlternatingRatio, paperAlternatingRatio)
	p.MomentFactor = cmp.Or(p.MomentFactor, paperMomentFactor)
	p.BendingNotch = cmp.Or(p.BendingNotch, paperBendingNotch)
	p.TorsionNotch = cmp.Or(p.TorsionNotch, paperTorsionNotch)
	p.RequiredFactor = cmp.Or(p.RequiredFactor, paperRequiredFactor)
	p.BendingLimitMPa = cmp.Or(p.BendingLimitMPa, paperBendingLimitMPa)
	if err := p.validate(); err != nil {
		return Soderberg{}, err
	}
	s := p.scaled(1)

	// Stresses fall with the square or the cube of the diameter, so the scale
	// that gives the required factor lies between these two roots.
	shortfall := p.RequiredFactor / s.SafetyFactor
	low, high := math.Cbrt(shortfall), math.Sqrt(shortfall)
	low, high = min(low, high), max(low, high)
	for range 60 {
		if middle := (low + high) / 2; p.scaled(middle).SafetyFactor < p.RequiredFactor {
			low = middle
		} else {
			high = middle
		}
	}
	forBending := math.Cbrt(s.BendingMPa / p.BendingLimitMPa)
	s.LeastDiameterMM, s.BendingGoverns = p.OuterDiameterMM*max(high, forBending), forBending > high
	return s, nil
}

// scaled gives the stresses with both diameters multiplied by scale.
func (p PropellerShaft) scaled(scale float64) Soderberg {
	outer, inner := p.OuterDiameterMM*scale, p.InnerDiameterMM*scale
	areaMM2 := math.Pi * (outer*outer - inner*inner) / 4
	polarMM3 := math.Pi * (math.Pow(outer, 4) - math.Pow(inner, 4)) / (16 * outer)
	s := Soderberg{
		Shaft:          p,
		MeanShearMPa:   1000 * p.TorqueNm / polarMM3,
		CompressionMPa: p.ThrustN / areaMM2,
		BendingMPa:     p.MomentFactor * p.PropellerMassKg * standardGravity * p.OverhangMM / (polarMM3 / 2),
	}
	s.AlternatingShearMPa = cmp.Or(p.AlternatingMPa/(scale*scale*scale), p.AlternatingRatio*s.MeanShearMPa)
	steady := math.Hypot(s.CompressionMPa, 2*s.MeanShearMPa)
	alternating := math.Hypot(p.BendingNotch*s.BendingMPa, 2*p.TorsionNotch*s.AlternatingShearMPa)
	s.SafetyFactor = 1 / (steady/p.YieldMPa + alternating/p.EnduranceMPa)
	return s
}

func (p PropellerShaft) validate() error {
	if !(p.InnerDiameterMM >= 0 && p.InnerDiameterMM < p.OuterDiameterMM) {
		return errors.New("the bore must be smaller than the outer diameter, and not negative")
	}
	if !(p.AlternatingMPa >= 0) {
		return errors.New("the alternating stress must not be negative")
	}
	return allPositive([]quantity{
		{"outer diameter", p.OuterDiameterMM}, {"yield strength", p.YieldMPa}, {"endurance limit", p.EnduranceMPa},
		{"torque", p.TorqueNm}, {"thrust", p.ThrustN}, {"propeller mass", p.PropellerMassKg}, {"overhang", p.OverhangMM},
		{"alternating ratio", p.AlternatingRatio}, {"moment factor", p.MomentFactor},
		{"bending notch factor", p.BendingNotch}, {"torsion notch factor", p.TorsionNotch},
		{"required factor", p.RequiredFactor}, {"bending limit", p.BendingLimitMPa},
	})
}

type quantity struct {
	name  string
	value float64
}

func allPositive(quantities []quantity) error {
	for _, q := range quantities {
		if !positive(q.value) {
			return fmt.Errorf("the %s is %g; it must be above zero", q.name, q.value)
		}
	}
	return nil
}
