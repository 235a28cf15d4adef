package config

import "github.com/shaftwatch/shaftwatch/assess/crankshaft"

// Crankshaft is one crank throw. The crankpin's diameter and bore are those of its section.
type Crankshaft struct {
	place
	Manufacture          string       `mapstructure:"manufacture"`
	Crosshead            bool         `mapstructure:"crosshead"` // true for a two-stroke unless given
	ThrowMM              float64      `mapstructure:"throw_mm"`
	WebThicknessMM       float64      `mapstructure:"web_thickness_mm"`
	WebWidthMM           float64      `mapstructure:"web_width_mm"`
	FlangeFilletMM       float64      `mapstructure:"flange_fillet_mm"`
	AdditionalBendingMPa *float64     `mapstructure:"additional_bending_mpa"`
	Pin                  CrankFillet  `mapstructure:"pin"`
	Journal              CrankJournal `mapstructure:"journal"`
	OilBore              *OilBore     `mapstructure:"oil_bore"`
	ShrinkFit            *ShrinkFit   `mapstructure:"shrink_fit"`

	// One of these gives the bending loads.
	Bending     *CrankBending `mapstructure:"bending"`
	RunningGear *RunningGear  `mapstructure:"running_gear"`

	TorsionalStressMPa float64 `mapstructure:"torsional_stress_mpa"` // nominal, in the crankpin
	PeakTorqueKNm      float64 `mapstructure:"peak_torque_knm"`
	// LiveLimit caps the section's limits at the stress that brings Q down to 1.15.
	LiveLimit bool `mapstructure:"live_limit"`
}

// CrankFillet is the fillet of a crankpin or a journal.
type CrankFillet struct {
	CrankNotch `mapstructure:",squash"`
	FilletMM   float64 `mapstructure:"fillet_mm"`
	RecessMM   float64 `mapstructure:"recess_mm"`
}

// CrankJournal is a main journal.
type CrankJournal struct {
	CrankFillet     `mapstructure:",squash"`
	OuterDiameterMM float64 `mapstructure:"outer_diameter_mm"`
	InnerDiameterMM float64 `mapstructure:"inner_diameter_mm"`
}

// OilBore is the outlet of the oil bore in the crankpin.
type OilBore struct {
	CrankNotch   `mapstructure:",squash"`
	DiameterMM   float64 `mapstructure:"diameter_mm"`
	EdgeRadiusMM float64 `mapstructure:"edge_radius_mm"`
}

// CrankNotch replaces the rule's formulas at a fillet or an outlet.
type CrankNotch struct {
	Factors   *NotchFactors   `mapstructure:"factors"`
	K         float64         `mapstructure:"k"`
	Tested    *TestedStrength `mapstructure:"tested"`
	Hardening *Hardening      `mapstructure:"hardening"`
}

// NotchFactors are stress concentration factors from measurement or finite elements.
type NotchFactors struct {
	Bending float64 `mapstructure:"bending"`
	Shear   float64 `mapstructure:"shear"`
	Torsion float64 `mapstructure:"torsion"`
}

// TestedStrength holds fatigue strengths from tests, as local stresses.
type TestedStrength struct {
	BendingMPa   float64 `mapstructure:"bending_mpa"`
	TorsionMPa   float64 `mapstructure:"torsion_mpa"`
	PrincipalMPa float64 `mapstructure:"principal_mpa"`
}

// Hardening is the surface treatment at a notch.
type Hardening struct {
	Treatment  string  `mapstructure:"treatment"`
	DepthMM    float64 `mapstructure:"depth_mm"`
	SurfaceHV  float64 `mapstructure:"surface_hv"`
	DistanceMM float64 `mapstructure:"distance_mm"`
}

// ShrinkFit joins journal and web in a semi-built crankshaft.
type ShrinkFit struct {
	DiameterMM       float64 `mapstructure:"diameter_mm"`
	LengthMM         float64 `mapstructure:"length_mm"`
	WebOuterMM       float64 `mapstructure:"web_outer_mm"`
	LeastOversizeMM  float64 `mapstructure:"least_oversize_mm"`
	MostOversizeMM   float64 `mapstructure:"most_oversize_mm"`
	WebYieldMPa      float64 `mapstructure:"web_yield_mpa"`
	JournalYieldMPa  float64 `mapstructure:"journal_yield_mpa"`
	GapMM            float64 `mapstructure:"gap_mm"`
	YoungsModulusGPa float64 `mapstructure:"youngs_modulus_gpa"`
	SlipSafety       float64 `mapstructure:"slip_safety"`
	Friction         float64 `mapstructure:"friction"`
}

// CrankBending holds the maker's alternating loads: half of maximum minus minimum.
type CrankBending struct {
	WebMomentKNm     float64 `mapstructure:"web_moment_knm"`
	WebForceKN       float64 `mapstructure:"web_force_kn"`
	OilBoreMomentKNm float64 `mapstructure:"oil_bore_moment_knm"`
}

// RunningGear is what the bending loads are worked out from, at the rated speed.
type RunningGear struct {
	BoreMM            float64    `mapstructure:"bore_mm"`
	RodLengthMM       float64    `mapstructure:"rod_length_mm"`
	OscillatingMassKg float64    `mapstructure:"oscillating_mass_kg"`
	SpanMM            float64    `mapstructure:"span_mm"`
	WebCentreMM       float64    `mapstructure:"web_centre_mm"`
	OilBoreAngleDeg   float64    `mapstructure:"oil_bore_angle_deg"`
	Rods              []CrankRod `mapstructure:"rods"` // one at mid-span unless given
	// PressureBar is the cylinder pressure at equal steps over a working cycle, from firing top dead centre.
	PressureBar []float64 `mapstructure:"pressure_bar"`
}

// CrankRod is one connecting rod on the crankpin.
type CrankRod struct {
	PositionMM     float64 `mapstructure:"position_mm"`
	FiringDelayDeg float64 `mapstructure:"firing_delay_deg"`
}

// check looks at single keys. How the dimensions fit together is for crankshaft.Assess to say.
func (k *Crankshaft) check(c checker, shaft *Shaft) {
	k.place = c.place
	if shaft.Engine == nil {
		c.errorf("", "needs the engine's strokes; write engine: {strokes: 4} or 2 on the shaft")
	} else {
		unlessGiven(c, "crosshead", &k.Crosshead, shaft.Engine.Strokes == 2)
	}
	c.required("manufacture", "free_form, continuous_grain_flow, drop_forged or cast")
	oneOf(c, "manufacture", crankshaft.Manufacture(k.Manufacture), crankshaft.FreeForm, crankshaft.ContinuousGrainFlow, crankshaft.DropForged, crankshaft.Cast)
	c.requiredPositive("throw_mm", k.ThrowMM, "half the stroke, such as 200")
	c.requiredPositive("web_thickness_mm", k.WebThicknessMM, "the web's thickness along the shaft, such as 125")
	c.requiredPositive("web_width_mm", k.WebWidthMM, "the web's width, such as 400")
	c.positive("flange_fillet_mm", k.FlangeFilletMM)
	c.positive("torsional_stress_mpa", k.TorsionalStressMPa)
	c.positive("peak_torque_knm", k.PeakTorqueKNm)
	k.Pin.check(c.at("pin"))
	k.Journal.check(c.at("journal"))
	c.at("journal").required("outer_diameter_mm", "the journal's diameter, such as 290")
	c.at("journal").diameters(k.Journal.OuterDiameterMM, k.Journal.InnerDiameterMM)
	if o := k.OilBore; o != nil {
		c.at("oil_bore").requiredPositive("diameter_mm", o.DiameterMM, "the bore's diameter, such as 24")
		o.check(c.at("oil_bore"))
	}
	if k.ShrinkFit != nil {
		k.ShrinkFit.check(c.at("shrink_fit"))
	}
	c.either("bending", "running_gear", "the maker's alternating loads, such as {web_moment_knm: 42, web_force_kn: 330}")
	if k.Bending != nil {
		k.Bending.check(c.at("bending"), k.OilBore != nil)
	}
	if k.RunningGear != nil {
		k.RunningGear.check(c.at("running_gear"), k.OilBore != nil)
	}
}

func (f *CrankFillet) check(c checker) {
	c.requiredPositive("fillet_mm", f.FilletMM, "the fillet's radius, such as 18")
	c.between("recess_mm", f.RecessMM, 0, 1000)
	f.CrankNotch.check(c)
}

func (n *CrankNotch) check(c checker) {
	c.between("k", n.K, 0.5, 3)
	h := n.Hardening
	if h == nil {
		return
	}
	c = c.at("hardening")
	treatment := crankshaft.Treatment(h.Treatment)
	c.required("treatment", "induction, induction_nearby or nitrided")
	oneOf(c, "treatment", treatment, crankshaft.Induction, crankshaft.InductionNearby, crankshaft.Nitrided)
	c.requiredPositive("depth_mm", h.DepthMM, "the specified hardening depth, such as 4")
	switch treatment {
	case crankshaft.Induction:
		c.required("surface_hv", "the least specified surface hardness, such as 520")
	case crankshaft.InductionNearby:
		c.required("distance_mm", "the distance from the end of the hardening to the fillet")
	}
	c.between("surface_hv", h.SurfaceHV, 200, 1000)
	c.onlyFor("surface_hv", treatment == crankshaft.Induction, "treatment: induction")
	c.onlyFor("distance_mm", treatment == crankshaft.InductionNearby, "treatment: induction_nearby")
}

func (f *ShrinkFit) check(c checker) {
	c.requiredPositive("diameter_mm", f.DiameterMM, "the shrink diameter, such as 620")
	c.requiredPositive("length_mm", f.LengthMM, "the length of the fit, such as 330")
	c.requiredPositive("web_outer_mm", f.WebOuterMM, "twice the least distance from the journal's axis to the web's contour")
	c.requiredPositive("least_oversize_mm", f.LeastOversizeMM, "the oversize at the low end of its tolerance, such as 1.2")
	c.requiredPositive("most_oversize_mm", f.MostOversizeMM, "the oversize at the high end of its tolerance, such as 1.4")
	c.requiredPositive("web_yield_mpa", f.WebYieldMPa, "the web's specified minimum yield strength")
	c.requiredPositive("journal_yield_mpa", f.JournalYieldMPa, "the journal's specified minimum yield strength")
	c.positive("gap_mm", f.GapMM)
	c.between("youngs_modulus_gpa", f.YoungsModulusGPa, 100, 300)
	c.between("slip_safety", f.SlipSafety, 2, 10)
	c.between("friction", f.Friction, 0.01, 1)
}

func (b *CrankBending) check(c checker, oilBore bool) {
	c.requiredPositive("web_moment_knm", b.WebMomentKNm, "the alternating bending moment in the web")
	c.requiredPositive("web_force_kn", b.WebForceKN, "the alternating radial force in the web")
	c.onlyFor("oil_bore_moment_knm", oilBore, "a crank with an oil_bore")
	if oilBore {
		c.requiredPositive("oil_bore_moment_knm", b.OilBoreMomentKNm, "the alternating bending moment at the oil bore")
	}
}

func (g *RunningGear) check(c checker, oilBore bool) {
	c.requiredPositive("bore_mm", g.BoreMM, "the cylinder's diameter, such as 320")
	c.requiredPositive("rod_length_mm", g.RodLengthMM, "the connecting rod's length between centres, such as 850")
	c.requiredPositive("oscillating_mass_kg", g.OscillatingMassKg, "the oscillating mass of one cylinder, such as 180")
	c.requiredPositive("span_mm", g.SpanMM, "the distance between the centres of the two main bearings")
	c.requiredPositive("web_centre_mm", g.WebCentreMM, "the distance from a bearing's centre to its web's")
	c.required("pressure_bar", "the cylinder pressure at least every 5° of a working cycle, from firing top dead centre")
	if oilBore {
		c.required("oil_bore_angle_deg", "0 for an outlet on the side of the pin, 90 for one in the crank's plane")
	}
	if len(g.Rods) == 0 {
		g.Rods = []CrankRod{{PositionMM: g.SpanMM / 2}}
	}
}
