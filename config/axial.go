package config

import "slices"

// Axial is the shaft line as masses that move along it. The thrust bearing holds it to the hull.
type Axial struct {
	place
	Masses        []AxialMass   `mapstructure:"masses"`
	Springs       []AxialSpring `mapstructure:"springs"`
	ThrustBearing ThrustBearing `mapstructure:"thrust_bearing"`
}

// AxialMass is a rigid body of the axial model.
type AxialMass struct {
	ID           string  `mapstructure:"id"`
	MassKg       float64 `mapstructure:"mass_kg"`
	WaterPercent float64 `mapstructure:"water_percent"` // the water that a propeller takes along, as a share of its mass
}

// AxialSpring is a shaft or a crank throw between two masses.
type AxialSpring struct {
	From          string  `mapstructure:"from"`
	To            string  `mapstructure:"to"`
	StiffnessKNMM float64 `mapstructure:"stiffness_kn_mm"`
}

// ThrustBearing is the spring between one mass and the hull.
type ThrustBearing struct {
	Mass          string  `mapstructure:"mass"`
	StiffnessKNMM float64 `mapstructure:"stiffness_kn_mm"` // with its seating
}

// Lateral is what the alignment lacks for the whirling frequencies: the propeller as a body, in air, and its water.
type Lateral struct {
	place
	XMM           float64 `mapstructure:"propeller_x_mm"` // the aftmost load's unless given
	MassKg        float64 `mapstructure:"propeller_mass_kg"`
	PolarKgM2     float64 `mapstructure:"polar_inertia_kgm2"`
	DiametralKgM2 float64 `mapstructure:"diametral_inertia_kgm2"` // half the polar inertia unless given
	Water         Water   `mapstructure:"water_percent"`
}

// Water is what the entrained water adds to each of a propeller's figures, in percent.
type Water struct {
	Mass      float64 `mapstructure:"mass"`
	Polar     float64 `mapstructure:"polar"`
	Diametral float64 `mapstructure:"diametral"`
}

// mostWaterPercent is far above what any propeller takes along. A larger figure was meant as kg.
const mostWaterPercent = 300

// checkAxialAndLateral runs after the alignment is checked.
func (s *Shaft) checkAxialAndLateral(c checker) {
	if (s.Axial != nil || s.Lateral != nil) && s.RatedRPM > 0 {
		c.required("propeller", "its number of blades, such as {blades: 4}, which the axial and lateral critical speeds need")
	}
	if s.Axial != nil {
		s.Axial.check(c.at("axial"))
	}
	if s.Lateral != nil && c.required("alignment", "the shaft's segments, from which the lateral frequencies are worked out") && s.Alignment != nil {
		s.Lateral.check(c.at("lateral"), s.Alignment)
	}
}

func (a *Axial) check(c checker) {
	a.place = c.place
	if c.required("masses", "[{id: propeller, mass_kg: 18000, water_percent: 60}, {id: thrust, mass_kg: 9000}]") &&
		(len(a.Masses) == 0 || len(a.Masses) > maxMasses) {
		c.errorf("masses", "lists %d; write from 1 to %d", len(a.Masses), maxMasses)
	}
	masses := ids{}
	for i, m := range a.Masses {
		mc := c.item("masses", i)
		masses.add(mc, m.ID)
		mc.requiredPositive("mass_kg", m.MassKg, "the mass in kg, such as 18000")
		mc.between("water_percent", m.WaterPercent, 0, mostWaterPercent)
	}
	mass := func(c checker, key, id string) {
		if c.required(key, "the id of a mass") && !masses[id] {
			c.errorf(key, "is %q; write the id of one of the masses under axial", id)
		}
	}
	for i, s := range a.Springs {
		sc := c.item("springs", i)
		mass(sc, "from", s.From)
		mass(sc, "to", s.To)
		if s.From == s.To {
			sc.errorf("to", "is the same mass as from; write the mass at the spring's other end")
		}
		sc.requiredPositive("stiffness_kn_mm", s.StiffnessKNMM, "the axial stiffness, which is E·A/L for a plain shaft")
	}
	if tc := c.at("thrust_bearing"); c.required("thrust_bearing", "{mass: thrust, stiffness_kn_mm: 2000}") {
		mass(tc, "mass", a.ThrustBearing.Mass)
		tc.requiredPositive("stiffness_kn_mm", a.ThrustBearing.StiffnessKNMM, "the stiffness of the bearing with its seating, such as 2000")
	}
}

func (l *Lateral) check(c checker, a *Alignment) {
	l.place = c.place
	weights := slices.DeleteFunc(slices.Clone(a.Loads), func(load BeamLoad) bool { return !load.IsWeight() })
	if c.has("propeller_x_mm") || len(weights) == 0 {
		a.position(c, "propeller_x_mm", l.XMM)
	} else {
		l.XMM = weights[0].XMM
		for _, load := range weights {
			l.XMM = min(l.XMM, load.XMM)
		}
	}
	c.requiredPositive("propeller_mass_kg", l.MassKg, "the propeller's mass in air, with its cap and nut")
	c.requiredPositive("polar_inertia_kgm2", l.PolarKgM2, "the propeller's moment of inertia about the shaft, in air")
	unlessGiven(c, "diametral_inertia_kgm2", &l.DiametralKgM2, l.PolarKgM2/2)
	c.positive("diametral_inertia_kgm2", l.DiametralKgM2)
	if wc := c.at("water_percent"); c.required("water_percent", "what the entrained water adds, such as {mass: 15, polar: 25, diametral: 60}") {
		for _, share := range []struct {
			key     string
			percent float64
		}{{"mass", l.Water.Mass}, {"polar", l.Water.Polar}, {"diametral", l.Water.Diametral}} {
			wc.required(share.key, "the maker's figure, or 0 for a propeller in air")
			wc.between(share.key, share.percent, 0, mostWaterPercent)
		}
	}
}

// IsWeight reports whether the load is that of a body on the shaft: it pulls down, and in every condition.
func (l BeamLoad) IsWeight() bool { return l.DownKN > 0 && len(l.Conditions) == 0 }
