package config

// checkLimits checks the keys of a section that decide its permissible stress.
func (s *Section) checkLimits(c checker, _ *Vessel, _ *Shaft) {
	if c.required("kind", "intermediate, thrust, propeller or stern_tube") {
		oneOf(c, "kind", s.Kind, "intermediate", "thrust", "propeller", "stern_tube")
	}
	c.at("material").required("tensile_mpa", "the specified minimum tensile strength, such as 600")
}
