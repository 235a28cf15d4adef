package config

// Section is one place on a shaft line that is judged against a limit.
type Section struct {
	place
	SectionRules    `mapstructure:",squash"`
	SectionFatigue  `mapstructure:",squash"`
	ID              string   `mapstructure:"id"`
	RenamedFrom     string   `mapstructure:"renamed_from"` // its former id, whose lifetime totals it takes over
	Kind            string   `mapstructure:"kind"`
	Feature         string   `mapstructure:"feature"`
	OuterDiameterMM float64  `mapstructure:"outer_diameter_mm"`
	InnerDiameterMM float64  `mapstructure:"inner_diameter_mm"`
	SpeedRatio      float64  `mapstructure:"speed_ratio"` // section speed over shaft speed
	Material        Material `mapstructure:"material"`
	Sensor          *Sensor  `mapstructure:"sensor"`
	// InferFrom is the section or encoder that its stress is worked out from; after loading, set wherever it can be.
	InferFrom string `mapstructure:"infer_from"`
	Twist     *Twist `mapstructure:"twist"`
}

// Measured reports whether the section's stress comes from a sensor or from two encoders.
func (s *Section) Measured() bool { return s.Sensor != nil || s.Twist != nil }

// Material is a section's steel, with its specified minimum strengths.
type Material struct {
	Steel           string  `mapstructure:"steel"`
	TensileMPa      float64 `mapstructure:"tensile_mpa"`
	YieldMPa        float64 `mapstructure:"yield_mpa"`
	ShearModulusGPa float64 `mapstructure:"shear_modulus_gpa"`
}

func (s *Section) check(c checker, v *Vessel, shaft *Shaft) {
	s.place = c.place
	c.required("outer_diameter_mm", "the smallest diameter in millimetres, such as 450")
	c.diameters(s.OuterDiameterMM, s.InnerDiameterMM)
	unlessGiven(c, "speed_ratio", &s.SpeedRatio, 1)
	c.positive("speed_ratio", s.SpeedRatio)
	s.Material.check(c.at("material"))
	s.checkLimits(c, v, shaft)
	s.checkFatigue(c, v, shaft)
	if s.Sensor != nil {
		s.Sensor.check(c.at("sensor"), s)
	}
	if s.Twist != nil {
		s.Twist.check(c.at("twist"), s, shaft)
	}
}

func (m *Material) check(c checker) {
	c.between("tensile_mpa", m.TensileMPa, 100, 2500)
	c.positive("yield_mpa", m.YieldMPa)
	if m.TensileMPa > 0 && m.YieldMPa > m.TensileMPa {
		c.errorf("yield_mpa", "is %g, above tensile_mpa (%g); the two may be swapped", m.YieldMPa, m.TensileMPa)
	}
	unlessGiven(c, "shear_modulus_gpa", &m.ShearModulusGPa, 81)
	c.between("shear_modulus_gpa", m.ShearModulusGPa, 1, 200)
}

// diameters checks the keys outer_diameter_mm and inner_diameter_mm.
func (c checker) diameters(outerMM, innerMM float64) {
	if c.has("outer_diameter_mm") && (outerMM < 3 || outerMM > 5000) {
		c.errorf("outer_diameter_mm", "is %g; write the diameter in millimetres, from 3 to 5000", outerMM)
	} else if innerMM < 0 || outerMM > 0 && innerMM >= outerMM {
		c.errorf("inner_diameter_mm", "is %g; write a bore below the outer diameter (%g), or 0 for a solid shaft", innerMM, outerMM)
	}
}
