package config

// This file holds what drives a shaft's model and at what load. Only the calculation of the forced
// response needs these keys, so it is the one that asks for those that are missing.

// EngineExcitation is what the engine's maker gives for one cylinder.
type EngineExcitation struct {
	BoreMM          float64 `mapstructure:"bore_mm"`
	StrokeMM        float64 `mapstructure:"stroke_mm"`
	ConnectingRodMM float64 `mapstructure:"connecting_rod_mm"`
	// ReciprocatingMassKg may be 0, for harmonics that already include the inertia forces.
	ReciprocatingMassKg *float64 `mapstructure:"reciprocating_mass_kg"`
	RatedMIPMPa         float64  `mapstructure:"rated_mip_mpa"` // the mean indicated pressure at the rated torque
	// Harmonics and PressureCurve each name a table, as written in the file. At most one is set.
	Harmonics     string `mapstructure:"harmonics"`
	PressureCurve string `mapstructure:"pressure_curve"`
}

func (e *EngineExcitation) check(c checker) {
	c.between("bore_mm", e.BoreMM, 20, 2000)
	c.between("stroke_mm", e.StrokeMM, 20, 6000)
	if c.has("connecting_rod_mm") && e.ConnectingRodMM <= 0.55*e.StrokeMM {
		c.errorf("connecting_rod_mm", "is %g, too short to turn a crank with a stroke of %g mm; write the length between its bearings' centres",
			e.ConnectingRodMM, e.StrokeMM)
	}
	c.positive("connecting_rod_mm", e.ConnectingRodMM)
	if e.ReciprocatingMassKg != nil {
		c.between("reciprocating_mass_kg", *e.ReciprocatingMassKg, 0, 100_000)
	}
	c.between("rated_mip_mpa", e.RatedMIPMPa, 0.1, 5)
	if c.has("harmonics") && c.has("pressure_curve") {
		c.errorf("pressure_curve", "and harmonics say the same thing; keep one")
	}
}

// Ripple is one order of the torque of a motor or a generator.
type Ripple struct {
	Order   float64 `mapstructure:"order"`   // of the mass's own speed
	Percent float64 `mapstructure:"percent"` // of the shaft's mean torque, referred to the mass's speed
}

func (r *Ripple) check(c checker) {
	c.required("order", "the order of the mass's own speed, such as 12")
	c.between("order", r.Order, 0.01, 256)
	c.required("percent", "the amplitude as a share of the mean torque, such as 2")
	c.between("percent", r.Percent, 0, 100)
}

// The laws that a shaft's load may follow.
const (
	LoadPropeller     = "propeller"
	LoadTable         = "table"
	LoadConstantSpeed = "constant_speed"
)

// ShaftLoad says how a shaft's power depends on its speed.
type ShaftLoad struct {
	// Law is never empty after loading.
	Law       string      `mapstructure:"law"`
	Points    []LoadPoint `mapstructure:"points"`
	ZeroPitch *ZeroPitch  `mapstructure:"zero_pitch"`
}

// LoadPoint is one point of a combinator curve or a load diagram.
type LoadPoint struct {
	RPM     float64 `mapstructure:"rpm"`
	PowerKW float64 `mapstructure:"power_kw"`
}

// ZeroPitch describes a controllable-pitch propeller that gives no thrust.
type ZeroPitch struct {
	PowerKW float64 `mapstructure:"power_kw"` // at the rated speed
	// PropellerInertiaKgM2 replaces that of the propeller's mass, as flat blades carry less water with them.
	PropellerInertiaKgM2 float64 `mapstructure:"propeller_inertia_kgm2"`
}

func (l *ShaftLoad) check(c checker, shaft *Shaft) {
	oneOf(c, "law", l.Law, LoadPropeller, LoadTable, LoadConstantSpeed)
	switch {
	case len(l.Points) > 0:
		orDefault(&l.Law, LoadTable)
	case shaft.Propulsion():
		orDefault(&l.Law, LoadPropeller)
	default:
		orDefault(&l.Law, LoadConstantSpeed)
	}
	c.onlyFor("points", l.Law == LoadTable, "law: table")
	if l.Law == LoadTable && len(l.Points) < 2 {
		c.errorf("points", "lists %d; write two or more, such as [{rpm: 450, power_kw: 600}, {rpm: 750, power_kw: 4000}]", len(l.Points))
	}
	for i, p := range l.Points {
		pc := c.item("points", i)
		pc.requiredPositive("rpm", p.RPM, "the shaft's speed, such as 450")
		if i > 0 && p.RPM <= l.Points[i-1].RPM {
			pc.errorf("rpm", "is %g; write the points in rising order of speed", p.RPM)
		}
		pc.required("power_kw", "the power at that speed, such as 600")
		shaft.checkPower(pc, p.PowerKW)
	}
	c.onlyFor("zero_pitch", shaft.Propeller != nil, "a shaft with a propeller")
	if z, zc := l.ZeroPitch, c.at("zero_pitch"); z != nil {
		zc.requiredPositive("power_kw", z.PowerKW, "the power at zero pitch and the rated speed, such as 600")
		shaft.checkPower(zc, z.PowerKW)
		zc.requiredPositive("propeller_inertia_kgm2", z.PropellerInertiaKgM2, "the propeller's inertia with the water that it carries at zero pitch")
	}
}

// checkPower holds the key power_kw to twice the rating, which is more than the propeller law gives at 120 % speed.
func (s *Shaft) checkPower(c checker, powerKW float64) {
	if s.RatedPowerKW > 0 {
		c.between("power_kw", powerKW, 0, 2*s.RatedPowerKW)
	}
}
