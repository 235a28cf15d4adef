// Package crankshaft checks one crank throw against fatigue by RS 2021 Part IX,
// 2.4, with tested strengths (Appendix IV, 4.3) and hardened surfaces (Appendix V).
//
// Describe the throw in a [Crank] and its loads in [Loads], which [Engine.Loads]
// can find from a cylinder pressure curve, then call [Assess]. Stresses are
// amplitudes. Comments cite the clauses of that text. Nothing here does I/O.
package crankshaft

import (
	"errors"
	"fmt"
	"math"
)

// RequiredQ is the least acceptability factor of 2.4.11.
const RequiredQ = 1.15

// Manufacture is how the crankshaft was made.
type Manufacture string

// The kinds of manufacture of 2.4.9.
const (
	FreeForm            Manufacture = "free_form"
	ContinuousGrainFlow Manufacture = "continuous_grain_flow"
	DropForged          Manufacture = "drop_forged"
	Cast                Manufacture = "cast"
)

// Crank is a throw between two main bearings. The symbols are those of Fig. 2.4.6.1-1.
type Crank struct {
	Strokes     int  // 2 or 4
	Crosshead   bool // false for a trunk piston engine
	Manufacture Manufacture
	TensileMPa  float64

	Pin, Journal   Pin
	OilBore        *OilBore // nil if the crankpin has none
	ThrowMM        float64  // E: half the stroke
	WebThicknessMM float64  // W
	WebWidthMM     float64  // B

	// AdditionalBendingMPa is the stress from an axial vibration calculation. In a crosshead engine it replaces 20 of
	// the 30 MPa of Table 2.4.7. In a trunk piston engine it replaces the table's 10 MPa if it is higher.
	AdditionalBendingMPa *float64
	// FlangeFilletMM is the radius between a journal and a flange; 0 if there is none.
	FlangeFilletMM float64
	// ShrinkFit makes the crankshaft semi-built.
	ShrinkFit *ShrinkFit
}

// Pin is the crankpin or the journal, with its fillet.
type Pin struct {
	DiameterMM float64 // D or D_G
	BoreMM     float64 // D_BH or D_BG
	FilletMM   float64 // R_H or R_G
	RecessMM   float64 // T_H or T_G
	Notch
}

// OilBore is the outlet of the oil bore in the crankpin.
type OilBore struct {
	DiameterMM   float64 // D_O
	EdgeRadiusMM float64 // 0 if not known
	Notch
}

// Notch is what is known of a fillet or an outlet beyond its dimensions. With
// the zero value, the rule's formulas give everything.
type Notch struct {
	// Factors are from measurement or finite elements, and lift the validity ranges.
	Factors *Factors
	// K replaces the factor of 2.4.9: 1.3 for a treated surface, or a value from tests.
	K float64
	// At most one of these may be set, and then without K.
	Tested    *Tested
	Hardening *Hardening
}

// Factors are stress concentration factors.
type Factors struct {
	Bending float64 `json:"bending"`         // α_B, β_B or γ_B
	Shear   float64 `json:"shear,omitempty"` // β_Q, at the journal fillet only
	Torsion float64 `json:"torsion"`         // α_T, β_T or γ_T
}

// Tested holds fatigue strengths from tests, as local stresses (Appendix IV, 4.3).
// Bending and torsion together select the Gough-Pollard criterion. Bending alone
// replaces the strength of 2.4.9, and torsion gets two thirds of the gain (Appendix V, 6.1 and 6.2).
type Tested struct {
	BendingMPa float64
	TorsionMPa float64
	// PrincipalMPa, alone and at the oil bore only, is the largest principal stress
	// from a torsion test, for ships contracted from 2021.
	PrincipalMPa float64
}

// Loads are the alternating loads on the throw: half of maximum minus minimum.
type Loads struct {
	WebMomentNm     float64 `json:"web_moment_nm"`      // M_BN
	WebForceN       float64 `json:"web_force_n"`        // Q_N
	OilBoreMomentNm float64 `json:"oil_bore_moment_nm"` // M_BON
	TorqueNm        float64 `json:"torque_nm"`          // M_T
	// PeakTorqueNm is M_Tmax, mean included. Only a shrink fit needs it.
	PeakTorqueNm float64 `json:"peak_torque_nm,omitempty"`
}

// PolarModulusMM3 is W_P of 2.4.5.1: torque in N·mm over nominal stress in MPa.
func (p Pin) PolarModulusMM3() float64 {
	return math.Pi / 16 * (math.Pow(p.DiameterMM, 4) - math.Pow(p.BoreMM, 4)) / p.DiameterMM
}

// overlapMM is S. The text prints D − D_G, which would deny every crank an overlap.
func (c *Crank) overlapMM() float64 {
	return (c.Pin.DiameterMM+c.Journal.DiameterMM)/2 - c.ThrowMM
}

// webMM is W, or W_red where the recess is deeper than the fillet (Fig. 2.4.6.1-2).
func (c *Crank) webMM() float64 {
	return c.WebThicknessMM - max(0, c.Pin.RecessMM-c.Pin.FilletMM)
}

// These are the two parts of σ_add in 2.4.7. No calculation replaces the first.
const (
	misalignmentMPa   = 10 // with the deformation of the bedplate
	crossheadAxialMPa = 20
)

// additionalMPa is σ_add of Table 2.4.7.
func (c *Crank) additionalMPa() float64 {
	switch axial := c.AdditionalBendingMPa; {
	case c.Crosshead && axial != nil:
		return misalignmentMPa + *axial
	case c.Crosshead:
		return misalignmentMPa + crossheadAxialMPa
	case axial != nil:
		return max(misalignmentMPa, *axial)
	}
	return misalignmentMPa
}

// problems gathers what is wrong with an input, so that one error names it all.
type problems []error

func (p *problems) require(ok bool, format string, args ...any) {
	if !ok {
		*p = append(*p, fmt.Errorf(format, args...))
	}
}

func (p *problems) positive(name string, v float64) {
	p.require(v > 0 && !math.IsInf(v, 1), "the %s is %g; it must be above zero", name, v)
}

func (p *problems) notNegative(name string, v float64) {
	p.require(v >= 0 && !math.IsInf(v, 1), "the %s is %g; it must not be negative", name, v)
}

// mostTestedToTensile is the ratio of a tested fatigue strength to the tensile strength above which its unit must be
// wrong. It is the project's choice, and leaves room for a hardened surface.
const mostTestedToTensile = 2

func (c *Crank) validate(l Loads) error {
	var p problems
	p.require(c.Strokes == 2 || c.Strokes == 4, "the engine has %d strokes; it must have 2 or 4", c.Strokes)
	_, known := manufactureFactors[c.Manufacture]
	p.require(known, "the manufacture %q is not one of the rule's", c.Manufacture)
	p.positive("tensile strength", c.TensileMPa)
	p.positive("throw", c.ThrowMM)
	p.positive("web thickness, less any deep recess,", c.webMM())
	p.positive("web width", c.WebWidthMM)
	if c.AdditionalBendingMPa != nil {
		p.notNegative("additional bending stress", *c.AdditionalBendingMPa)
	}
	p.notNegative("flange fillet radius", c.FlangeFilletMM)
	p.pin(PinFillet, "crankpin", c.Pin)
	p.pin(JournalFillet, "journal", c.Journal)
	if o := c.OilBore; o != nil {
		p.positive("oil bore diameter", o.DiameterMM)
		p.notNegative("oil bore edge radius", o.EdgeRadiusMM)
		p.positive("bending moment at the oil bore", l.OilBoreMomentNm)
		p.notch(OilBoreOutlet, o.Notch)
	}
	p.positive("bending moment in the web", l.WebMomentNm)
	p.positive("radial force in the web", l.WebForceN)
	p.notNegative("alternating torque", l.TorqueNm)
	p.notNegative("peak torque", l.PeakTorqueNm)
	if c.ShrinkFit != nil {
		p.shrinkFit(c.ShrinkFit, c.Journal)
	}
	for _, s := range c.sites() {
		if t := s.Tested; t != nil {
			p.require(max(t.BendingMPa, t.TorsionMPa, t.PrincipalMPa) <= mostTestedToTensile*c.TensileMPa, "%s: a tested strength is over twice the tensile strength; check its unit", s.place)
		}
		if h := s.Hardening; h != nil && len(p) == 0 {
			p.require(h.transitionMM() < min(s.diameterMM, c.webMM())/2, "%s: the hardening reaches the middle of the pin or web", s.place)
		}
	}
	return errors.Join(p...)
}

func (p *problems) pin(place Place, name string, pin Pin) {
	p.positive(name+" diameter", pin.DiameterMM)
	p.require(pin.BoreMM >= 0 && pin.BoreMM < pin.DiameterMM, "the %s bore must be smaller than its diameter, and not negative", name)
	p.positive(name+" fillet radius", pin.FilletMM)
	p.notNegative(name+" recess", pin.RecessMM)
	p.notch(place, pin.Notch)
}

func (p *problems) notch(place Place, n Notch) {
	p.notNegative(string(place)+" K factor", n.K)
	if f := n.Factors; f != nil {
		p.require(f.Bending >= 1 && f.Torsion >= 1, "%s: given factors need bending and torsion, each at least 1", place)
		p.require(f.Shear >= 0 && (f.Shear > 0) == (place == JournalFillet), "%s: the journal fillet, and no other place, has a shear factor", place)
	}
	p.require(n.Tested == nil || n.Hardening == nil, "%s: tested strengths already include the hardening; give one or the other", place)
	p.require(n.K == 0 || n.Tested == nil && n.Hardening == nil, "%s: a K factor cannot be combined with tested strengths or hardening", place)
	if t := n.Tested; t != nil {
		bent := t.BendingMPa > 0 && t.TorsionMPa >= 0 && t.PrincipalMPa == 0
		principal := place == OilBoreOutlet && t.PrincipalMPa > 0 && t.BendingMPa == 0 && t.TorsionMPa == 0
		p.require(bent || principal, "%s: tested strengths are bending, bending and torsion, or at the oil bore a principal stress alone", place)
	}
	if n.Hardening != nil {
		p.hardening(place, n.Hardening)
	}
}
