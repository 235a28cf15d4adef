package config

import "github.com/shaftwatch/shaftwatch/assess/rules"

// SectionFatigue holds the keys of a section that concern fatigue.
type SectionFatigue struct {
	SNCurve       *SNCurve    `mapstructure:"sn_curve"`       // nil: assumed from the class limits
	DamageAlarm   float64     `mapstructure:"damage_alarm"`   // the Miner sum that raises fatigue_damage
	InitialDamage float64     `mapstructure:"initial_damage"` // from service before monitoring began
	Crankshaft    *Crankshaft `mapstructure:"crankshaft"`
	Soderberg     *Soderberg  `mapstructure:"soderberg"`
	SteelTests    *SteelTests `mapstructure:"steel_tests"`
}

// SNCurve is a section's life over the amplitude of its nominal shear stress.
type SNCurve struct {
	KneeMPa float64 `mapstructure:"knee_mpa"`
	// KneeSeries names a staircase series, whose fatigue strength times KneeFactor is the knee.
	KneeSeries     string  `mapstructure:"knee_series"`
	KneeFactor     float64 `mapstructure:"knee_factor"`
	KneeCycles     float64 `mapstructure:"knee_cycles"`
	Slope          float64 `mapstructure:"slope"`
	SlopeBelowKnee float64 `mapstructure:"slope_below_knee"`
}

// Soderberg holds the loads on a propeller shaft. A key left out takes Kim and Lee's value.
type Soderberg struct {
	ThrustKN            float64 `mapstructure:"thrust_kn"`
	PropellerMassKg     float64 `mapstructure:"propeller_mass_kg"`
	OverhangMM          float64 `mapstructure:"overhang_mm"`
	TorqueKNm           float64 `mapstructure:"torque_knm"` // from the rated power and speed unless given
	AlternatingMPa      float64 `mapstructure:"alternating_mpa"`
	AlternatingRatio    float64 `mapstructure:"alternating_ratio"`
	EnduranceMPa        float64 `mapstructure:"endurance_mpa"`
	MomentFactor        float64 `mapstructure:"moment_factor"`
	BendingNotch        float64 `mapstructure:"bending_notch"`
	TorsionNotch        float64 `mapstructure:"torsion_notch"`
	RequiredFactor      float64 `mapstructure:"required_factor"`
	BendingLimitMPa     float64 `mapstructure:"bending_limit_mpa"`
	PropellerDiameterMM float64 `mapstructure:"propeller_diameter_mm"` // for the superseded formulas
}

func (s *Section) checkFatigue(c checker, v *Vessel, shaft *Shaft) {
	unlessGiven(c, "damage_alarm", &s.DamageAlarm, 0.5)
	c.positive("damage_alarm", s.DamageAlarm)
	c.between("initial_damage", s.InitialDamage, 0, 1)
	if s.SNCurve != nil {
		s.SNCurve.check(c.at("sn_curve"), v)
	}
	kind := rules.Kind(s.Kind)
	c.onlyFor("crankshaft", kind == rules.Crankshaft || kind == rules.GeneratorCrankshaft, "kind: crankshaft and generator_crankshaft")
	c.onlyFor("soderberg", kind == rules.Propeller, "kind: propeller")
	c.onlyFor("steel_tests", kind == rules.Intermediate, "kind: intermediate")
	if s.Crankshaft != nil {
		c.at("material").required("tensile_mpa", "the specified minimum tensile strength, such as 850")
		s.Crankshaft.check(c.at("crankshaft"), shaft)
	}
	if s.Soderberg != nil {
		c.at("material").required("yield_mpa", "the specified minimum yield strength, such as 300")
		s.Soderberg.check(c.at("soderberg"), shaft)
	}
	if s.SteelTests != nil {
		s.SteelTests.check(c.at("steel_tests"), v, s.Material.TensileMPa)
	}
}

func (s *SNCurve) check(c checker, v *Vessel) {
	if c.either("knee_mpa", "knee_series", "the amplitude at the knee, such as 60") == "knee_series" {
		c.seriesInMPa("knee_series", s.KneeSeries, v)
		c.required("knee_factor", "the section's strength in nominal shear over the specimens' strength, for size, notch and kind of load, such as 0.3")
	}
	c.onlyFor("knee_factor", c.has("knee_series"), "a knee from knee_series")
	c.positive("knee_mpa", s.KneeMPa)
	c.between("knee_factor", s.KneeFactor, 0.01, 2)
	c.required("knee_cycles", "the life at the knee, such as 3.0e+6")
	c.between("knee_cycles", s.KneeCycles, 1, 1e12)
	c.required("slope", "the exponent above the knee, such as 5")
	c.between("slope", s.Slope, 1, 100)
	unlessGiven(c, "slope_below_knee", &s.SlopeBelowKnee, 2*s.Slope-1)
	c.between("slope_below_knee", s.SlopeBelowKnee, 1, 200)
}

func (s *Soderberg) check(c checker, shaft *Shaft) {
	c.requiredPositive("thrust_kn", s.ThrustKN, "the thrust at full power, such as 900")
	c.requiredPositive("propeller_mass_kg", s.PropellerMassKg, "the mass of the propeller with its hub, such as 17000")
	c.requiredPositive("overhang_mm", s.OverhangMM, "the distance from the hub's centre to the bearing's point of support, such as 800")
	if shaft.RatedPowerKW == 0 {
		c.required("torque_knm", "the mean torque at full power, or rated_power_kw on the shaft")
	}
	if c.has("alternating_mpa") && c.has("alternating_ratio") {
		c.errorf("alternating_ratio", "is assumed, and alternating_mpa is measured; keep one")
	}
	c.positive("torque_knm", s.TorqueKNm)
	c.positive("alternating_mpa", s.AlternatingMPa)
	c.between("alternating_ratio", s.AlternatingRatio, 0.001, 10)
	c.between("endurance_mpa", s.EnduranceMPa, 10, 1500)
	c.between("moment_factor", s.MomentFactor, 1, 10)
	c.between("bending_notch", s.BendingNotch, 1, 10)
	c.between("torsion_notch", s.TorsionNotch, 1, 10)
	c.between("required_factor", s.RequiredFactor, 1, 10)
	c.positive("bending_limit_mpa", s.BendingLimitMPa)
	c.between("propeller_diameter_mm", s.PropellerDiameterMM, 100, 15000)
}

func (c checker) requiredPositive(key string, value float64, write string) {
	c.required(key, write)
	c.positive(key, value)
}

// either asks for exactly one of two keys, and returns the one that is there.
func (c checker) either(key, other, write string) string {
	switch {
	case !c.has(other):
		if !c.unreadable[c.join(other)] {
			c.required(key, write+", or "+other+" in its place")
		}
		return key
	case c.has(key):
		c.errorf(other, "and %s say the same thing; keep one", key)
	}
	return other
}
