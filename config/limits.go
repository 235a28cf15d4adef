package config

import (
	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// SectionRules holds the keys of a section that only the class rules use.
type SectionRules struct {
	Slot             *Slot           `mapstructure:"slot"`
	HoleDiameterMM   float64         `mapstructure:"hole_diameter_mm"`
	Ck               float64         `mapstructure:"ck"`                 // approved; replaces the table's
	NominalStressMPa float64         `mapstructure:"nominal_stress_mpa"` // τN of a crankshaft, from its maker
	RuleDiameterMM   float64         `mapstructure:"rule_diameter_mm"`   // approved; replaces the formula's
	ApprovedLimits   *ApprovedLimits `mapstructure:"approved_limits"`    // replaces the formula's
}

// Slot is a longitudinal slot in an intermediate shaft.
type Slot struct {
	WidthMM     float64 `mapstructure:"width_mm"`
	LengthMM    float64 `mapstructure:"length_mm"`
	EndRadiusMM float64 `mapstructure:"end_radius_mm"`
	Count       int     `mapstructure:"count"`
}

// ApprovedLimits is a limit curve from an approved calculation.
type ApprovedLimits struct {
	Source string       `mapstructure:"source"` // the document, cited in place of a clause
	Points []LimitPoint `mapstructure:"points"`
}

// LimitPoint is one point of an approved curve. RPM is the shaft's speed, also for a section behind a gear.
type LimitPoint struct {
	RPM     float64 `mapstructure:"rpm"`
	Tau1MPa float64 `mapstructure:"tau1_mpa"`
	Tau2MPa float64 `mapstructure:"tau2_mpa"`
}

// ShaftRules holds the keys of a shaft that only the class rules use.
type ShaftRules struct {
	Drive                  string           `mapstructure:"drive"`
	TachometerToleranceRPM float64          `mapstructure:"tachometer_tolerance_rpm"`
	Condition              *ConditionSource `mapstructure:"condition"`
	OneNodeFrequencyHz     float64          `mapstructure:"one_node_frequency_hz"`
	AheadPinions           int              `mapstructure:"ahead_pinions"`
	SlopeAligned           bool             `mapstructure:"slope_aligned"`
	SternBearing           *SternBearing    `mapstructure:"stern_bearing"`
	Approvals              Approvals        `mapstructure:"approvals"`
}

// SternBearing is the aftmost bearing, which carries the propeller.
type SternBearing struct {
	Lining              string  `mapstructure:"lining"`
	Lubricant           string  `mapstructure:"lubricant"`
	LengthMM            float64 `mapstructure:"length_mm"`
	ShaftDiameterMM     float64 `mapstructure:"shaft_diameter_mm"` // the propeller section's unless given
	LoadKN              float64 `mapstructure:"load_kn"`
	SlopeBored          bool    `mapstructure:"slope_bored"`
	ShortApproved       bool    `mapstructure:"short_approved"`
	ApprovedPressureMPa float64 `mapstructure:"approved_pressure_mpa"`
}

// Approvals names the documents in which the society accepts what its rules allow only by exception.
type Approvals struct {
	Keyway         string `mapstructure:"keyway"`
	MajorCriticals string `mapstructure:"major_criticals"`
}

func societyNames() []string {
	var names []string
	for _, society := range rules.Societies() {
		names = append(names, society.Name())
	}
	return names
}

// checkLimits checks the keys of a section that decide its permissible stress. Whether the
// chosen society covers the section is left to the commands that judge it.
func (s *Section) checkLimits(c checker, _ *Vessel, shaft *Shaft) {
	kind, feature := rules.Kind(s.Kind), rules.Feature(s.Feature)
	c.required("kind", "intermediate, thrust, propeller, stern_tube, crankshaft, generator_crankshaft, generator or auxiliary")
	oneOf(c, "kind", kind, rules.Intermediate, rules.Thrust, rules.Propeller, rules.SternTube,
		rules.Crankshaft, rules.GeneratorCrankshaft, rules.Generator, rules.Auxiliary)
	oneOf(c, "feature", feature, rules.IntegralFlange, rules.ShrinkFit, rules.TaperedKeyway, rules.CylindricalKeyway,
		rules.RadialHole, rules.Slot, rules.Spline, rules.Collar, rules.RollerBearing)
	orDefault(&s.Material.Steel, string(rules.Carbon))
	steel := rules.Steel(s.Material.Steel)
	oneOf(c.at("material"), "steel", steel, rules.Carbon, rules.Alloy, rules.HighStrengthAlloy,
		rules.AusteniticStainless, rules.PrecipitationHardenedStainless, rules.OtherMaterial)

	byFormula := !c.has("approved_limits") && !c.has("nominal_stress_mpa")
	if byFormula && (steel == rules.Carbon || steel == rules.Alloy || steel == rules.HighStrengthAlloy) {
		c.at("material").required("tensile_mpa", "the specified minimum tensile strength, such as 600")
	}
	if byFormula && kind == rules.Intermediate && !c.has("ck") {
		c.required("feature", "the shaft's worst notch, such as integral_flange, shrink_fit or tapered_keyway")
	}
	c.between("ck", s.Ck, 0.05, 1.45)
	c.positive("nominal_stress_mpa", s.NominalStressMPa)
	c.positive("rule_diameter_mm", s.RuleDiameterMM)
	c.positive("hole_diameter_mm", s.HoleDiameterMM)
	if c.has("kind") {
		c.onlyFor("ck", kind.LineShaft(), "intermediate, thrust, propeller and stern tube shafts")
		c.onlyFor("rule_diameter_mm", kind.LineShaft(), "intermediate, thrust, propeller and stern tube shafts")
		c.onlyFor("nominal_stress_mpa", kind == rules.Crankshaft || kind == rules.GeneratorCrankshaft, "crankshafts")
	}
	c.onlyFor("slot", feature == rules.Slot, "feature: slot")
	c.onlyFor("hole_diameter_mm", feature == rules.RadialHole, "feature: radial_hole")
	if s.Slot != nil {
		s.Slot.check(c.at("slot"), s.OuterDiameterMM)
	}
	if s.ApprovedLimits != nil {
		s.ApprovedLimits.check(c.at("approved_limits"), shaft.RatedRPM)
	}
}

// onlyFor refuses a key that would otherwise be ignored in silence.
func (c checker) onlyFor(key string, applies bool, what string) {
	if c.has(key) && !applies {
		c.errorf(key, "is only for %s; remove it", what)
	}
}

func (s *Slot) check(c checker, outerMM float64) {
	c.required("width_mm", "the slot's width, such as 80")
	if c.required("length_mm", "the slot's whole length, such as 300") && s.LengthMM < s.WidthMM {
		c.errorf("length_mm", "is %g, less than width_mm (%g); the two may be swapped", s.LengthMM, s.WidthMM)
	}
	c.positive("width_mm", s.WidthMM)
	if outerMM > 0 && s.WidthMM >= outerMM {
		c.errorf("width_mm", "is %g; write a width below the outer diameter (%g)", s.WidthMM, outerMM)
	}
	c.positive("end_radius_mm", s.EndRadiusMM)
	c.positive("count", float64(s.Count))
}

func (a *ApprovedLimits) check(c checker, ratedRPM float64) {
	c.required("source", `the document that approves the curve, such as "TVC 4711 rev B"`)
	if c.required("points", "[{rpm: 20, tau1_mpa: 45, tau2_mpa: 90}, {rpm: 80, tau1_mpa: 35, tau2_mpa: 70}, {rpm: 105, tau1_mpa: 30}]") &&
		(len(a.Points) < 2 || a.Points[0].RPM == a.Points[len(a.Points)-1].RPM) {
		c.errorf("points", "needs two speeds or more; write the curve's first and last point at least")
	}
	for i, p := range a.Points {
		pc := c.item("points", i)
		if pc.required("rpm", "the shaft's speed, such as 60") && (p.RPM < 0 || i > 0 && p.RPM < a.Points[i-1].RPM) {
			pc.errorf("rpm", "is %g; write the points in order of speed, from 0 upward", p.RPM)
		}
		pc.required("tau1_mpa", "the limit for continuous running, such as 40")
		pc.positive("tau1_mpa", p.Tau1MPa)
		if pc.has("tau2_mpa") && p.Tau2MPa < p.Tau1MPa {
			pc.errorf("tau2_mpa", "is %g, below tau1_mpa (%g); leave it out where no transient running is allowed", p.Tau2MPa, p.Tau1MPa)
		}
		if p.Tau2MPa > 0 && a.tau2Alone(i) {
			pc.errorf("tau2_mpa", "would hold at this speed alone; write it at each point up to where it ends")
		}
	}
	// A limit falls as the speed rises, so a curve that stops short, or is in a faster shaft's rpm, would be too high.
	if last := len(a.Points) - 1; last > 0 && ratedRPM > 0 && (a.Points[last].RPM < ratedRPM || a.Points[last].RPM > beyondRated*ratedRPM) {
		c.item("points", last).errorf("rpm", "is %g; end the curve from %g to %g rpm. Its speeds are those of rated_rpm, also behind a gear",
			a.Points[last].RPM, ratedRPM, beyondRated*ratedRPM)
	}
}

func (a *ApprovedLimits) tau2Alone(i int) bool {
	return (i == 0 || a.Points[i-1].Tau2MPa == 0) && (i == len(a.Points)-1 || a.Points[i+1].Tau2MPa == 0)
}

func (s *ShaftRules) check(c checker) {
	orDefault(&s.Drive, string(rules.Diesel))
	oneOf(c, "drive", rules.Drive(s.Drive), rules.Diesel, rules.Turbine, rules.Electric, rules.SlipCoupling)
	c.between("tachometer_tolerance_rpm", s.TachometerToleranceRPM, 0, 1000)
	c.positive("one_node_frequency_hz", s.OneNodeFrequencyHz)
	c.between("ahead_pinions", float64(s.AheadPinions), 0, 8)
	if s.Condition != nil {
		s.Condition.check(c.at("condition"))
	}
	if s.SternBearing != nil {
		s.SternBearing.check(c.at("stern_bearing"))
	}
}

func (b *SternBearing) check(c checker) {
	lining, lubricant := rules.Lining(b.Lining), rules.Lubricant(b.Lubricant)
	c.required("lining", "white_metal, synthetic or lignum_vitae")
	oneOf(c, "lining", lining, rules.WhiteMetal, rules.Synthetic, rules.LignumVitae)
	c.required("lubricant", "oil, water or grease")
	oneOf(c, "lubricant", lubricant, rules.Oil, rules.Water, rules.Grease)
	c.required("length_mm", "the bearing's length, such as 1100")
	c.between("length_mm", b.LengthMM, 10, 20000)
	c.between("shaft_diameter_mm", b.ShaftDiameterMM, 3, 5000)
	c.positive("load_kn", b.LoadKN)
	c.positive("approved_pressure_mpa", b.ApprovedPressureMPa)
	c.onlyFor("short_approved", lining == rules.Synthetic && lubricant == rules.Water, "a synthetic lining in water")
	c.onlyFor("approved_pressure_mpa", lining == rules.Synthetic && lubricant == rules.Oil, "a synthetic lining in oil")
}
