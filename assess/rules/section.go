package rules

import (
	"errors"
	"fmt"
	"slices"
)

// Kind is what a length of shaft does.
type Kind string

// The kinds of section.
const (
	Intermediate        Kind = "intermediate"
	Thrust              Kind = "thrust"
	Propeller           Kind = "propeller"  // from the propeller to the fore end of the aftmost bearing
	SternTube           Kind = "stern_tube" // also a propeller shaft forward of that bearing
	Crankshaft          Kind = "crankshaft"
	GeneratorCrankshaft Kind = "generator_crankshaft"
	Generator           Kind = "generator"
	Auxiliary           Kind = "auxiliary" // drives a pump, a compressor or the like
)

// LineShaft reports whether k lies between the main engine and the propeller.
func (k Kind) LineShaft() bool {
	return k == Intermediate || k == Thrust || k == Propeller || k == SternTube
}

// Propulsion reports whether k is part of a propulsion plant.
func (k Kind) Propulsion() bool { return k.LineShaft() || k == Crankshaft }

// Feature is the detail of design that concentrates stress in a section.
type Feature string

// The features that the rules' tables tell apart.
const (
	IntegralFlange    Feature = "integral_flange"
	ShrinkFit         Feature = "shrink_fit"
	TaperedKeyway     Feature = "tapered_keyway"
	CylindricalKeyway Feature = "cylindrical_keyway"
	RadialHole        Feature = "radial_hole"
	Slot              Feature = "slot"
	Spline            Feature = "spline"
	Collar            Feature = "collar"
	RollerBearing     Feature = "roller_bearing"
)

func (f Feature) keyway() bool { return f == TaperedKeyway || f == CylindricalKeyway }

// Steel is a class of shaft material.
type Steel string

// The classes of material.
const (
	Carbon Steel = "carbon"
	Alloy  Steel = "alloy"
	// HighStrengthAlloy has passed the fatigue and cleanliness tests of ClassNK
	// Annex 6.2.2. To the other societies it is Alloy.
	HighStrengthAlloy              Steel = "high_strength_alloy"
	AusteniticStainless            Steel = "austenitic_stainless"
	PrecipitationHardenedStainless Steel = "precipitation_hardened_stainless"
	OtherMaterial                  Steel = "other"
)

// forging reports whether s is a carbon or low alloy steel, which the formulas were written for.
func (s Steel) forging() bool { return s == Carbon || s == Alloy || s == HighStrengthAlloy }

// Drive is what turns the shafting. The zero value means Diesel.
type Drive string

// The kinds of drive.
const (
	Diesel       Drive = "diesel"
	Turbine      Drive = "turbine"
	Electric     Drive = "electric"
	SlipCoupling Drive = "slip_coupling" // a diesel engine behind a fluid or electromagnetic coupling
)

func (d Drive) diesel() bool { return d == "" || d == Diesel }

// Engine is a reciprocating engine.
type Engine struct {
	Strokes, Cylinders   int
	VeeFiringIntervalDeg float64 // 0 for an in-line engine
}

// SlotShape is a longitudinal slot with semicircular ends.
type SlotShape struct {
	WidthMM, LengthMM float64
	EndRadiusMM       float64 // 0: half the width
	Count             int     // evenly spaced; 0: one
}

// Section is a cross-section of shaft, as the rules see it. Strengths are
// specified minimum values. Fields that its kind does not use are ignored.
type Section struct {
	Kind                 Kind
	Feature              Feature
	OuterMM, InnerMM     float64
	Steel                Steel
	TensileMPa, YieldMPa float64
	Drive                Drive
	Engine               Engine

	Slot   SlotShape // zero: the table's Ck for slots applies
	HoleMM float64   // diameter of a radial hole; 0 if unknown

	// ApprovedCk replaces the table's Ck with one that the society has accepted.
	ApprovedCk float64
	// NominalStressMPa is τN, the alternating stress that a crankshaft's maker designed it for.
	NominalStressMPa float64
	// Misfiring asks for the limits with one cylinder not firing.
	Misfiring bool
}

func (s Section) validate() error {
	features := []Feature{"", IntegralFlange, ShrinkFit, TaperedKeyway, CylindricalKeyway, RadialHole, Slot, Spline, Collar, RollerBearing}
	switch {
	case !s.Kind.Propulsion() && s.Kind != GeneratorCrankshaft && s.Kind != Generator && s.Kind != Auxiliary:
		return fmt.Errorf("unknown kind of section %q", s.Kind)
	case !slices.Contains(features, s.Feature):
		return fmt.Errorf("unknown feature %q", s.Feature)
	case !slices.Contains([]Drive{"", Diesel, Turbine, Electric, SlipCoupling}, s.Drive):
		return fmt.Errorf("unknown drive %q", s.Drive)
	case !positive(s.OuterMM):
		return errors.New("the outer diameter must be above 0")
	case s.InnerMM != 0 && (!positive(s.InnerMM) || s.InnerMM >= s.OuterMM):
		return errors.New("the inner diameter must be from 0 to less than the outer diameter")
	case s.ApprovedCk != 0 && (!positive(s.ApprovedCk) || s.ApprovedCk > unnotchedCk):
		return errors.New("an approved Ck must be above 0 and at most 1.45, the value of a shaft with no notch")
	}
	for _, v := range []float64{s.TensileMPa, s.YieldMPa, s.HoleMM, s.NominalStressMPa} {
		if v != 0 && !positive(v) {
			return fmt.Errorf("a strength, stress or diameter of %g is impossible", v)
		}
	}
	return nil
}

// needForging checks that the material is one that the formula of c holds for.
func (s Section) needForging(c Clause) error {
	switch {
	case s.Steel == "":
		return errors.New("the class of steel is needed")
	case !s.Steel.forging():
		return &NotCoveredError{c, fmt.Sprintf("the formula is for carbon and low alloy steel, and %s is left to the society", s.Steel)}
	case s.TensileMPa == 0:
		return errors.New("the tensile strength is needed")
	}
	return nil
}
