package config

import "slices"

// checkInference gives a source to each section and component that lies in a spring and has no sensor.
func (s *Shaft) checkInference(c checker) {
	sources := slices.DeleteFunc(s.signalIDs(), func(id string) bool {
		return s.Model.SpringOf(id) < 0 && !slices.ContainsFunc(s.Encoders, func(e Encoder) bool { return e.ID == id && e.Mass != "" })
	})
	// The source is a gauge in the same spring, or else the first gauge or encoder that has a place in the model.
	choose := func(c checker, from *string, spring int, measured bool, what string) {
		inferable := !measured && spring >= 0
		c.onlyFor("infer_from", inferable, what+", and that a spring of the model names")
		switch {
		case !inferable:
		case c.has("infer_from") && !slices.Contains(sources, *from):
			c.errorf("infer_from", "is %q; write a section with a sensor that a spring names, or an encoder with a mass", *from)
		case len(sources) > 0:
			beside := slices.IndexFunc(sources, func(id string) bool { return s.Model.SpringOf(id) == spring })
			orDefault(from, sources[max(beside, 0)])
		}
	}
	for i := range s.Sections {
		sec := &s.Sections[i]
		choose(c.item("sections", i), &sec.InferFrom, s.Model.SpringOf(sec.ID), sec.Measured(), "a section that has no sensor")
	}
	part := func(key string, i int, d *Driven) {
		// A generator whose only limit is the swing at its encoder needs no torque, and has no speed ratio.
		choose(c.item(key, i), &d.InferFrom, s.Model.SpringOfComponent(d.ID), d.Section != "" || d.SpeedRatio == 0, "a part that has no section")
	}
	for i := range s.Gears {
		part("gears", i, &s.Gears[i].Driven)
	}
	for i := range s.Generators {
		part("generators", i, &s.Generators[i].Driven)
	}
	for i := range s.Couplings {
		part("couplings", i, &s.Couplings[i].Driven)
	}
}

// SharesMeanTorque reports whether the mean torque of a component that the model places follows from a section's.
// It does if the section measures its mean, and the same power passes through both.
func (s *Shaft) SharesMeanTorque(component, section string) bool {
	hasMean := slices.ContainsFunc(s.Sections, func(sec Section) bool {
		return sec.ID == section && sec.Measured() && (sec.Twist == nil || sec.Twist.ZeroDeg != nil)
	})
	own, gauged := s.Model.SpringOfComponent(component), s.Model.SpringOf(section)
	return hasMean && own >= 0 && gauged >= 0 && (own == gauged || s.carriesAllPower(own) && s.carriesAllPower(gauged))
}

// carriesAllPower reports whether a spring has every cylinder on one side, and the shaft's only consumer on the
// other. Unless they are marked, the first mass is the engine and the last is the consumer.
func (s *Shaft) carriesAllPower(spring int) bool {
	masses, side := s.Model.Masses, s.Model.fromSide(spring)
	engines := slices.DeleteFunc(slices.Clone(masses), func(m Mass) bool { return len(m.FiringAnglesDeg) == 0 })
	if len(engines) == 0 {
		engines = masses[:1]
	}
	consumers := slices.DeleteFunc(slices.Clone(masses), func(m Mass) bool { return !m.Propeller })
	if len(consumers) == 0 {
		consumers = masses[len(masses)-1:]
	}
	if len(consumers) > 1 || len(s.Generators) > 1 || len(s.Generators) == 1 && s.drivesPropeller() {
		return false
	}
	return !slices.ContainsFunc(engines, func(m Mass) bool { return side[m.ID] == side[consumers[0].ID] })
}
