package config

import "slices"

// Model is a shaft's torsional mass-elastic system. Inertias and stiffnesses are at their own speeds.
type Model struct {
	place
	Masses  []Mass   `mapstructure:"masses"`
	Springs []Spring `mapstructure:"springs"`
}

// Mass is a rigid rotating body.
type Mass struct {
	ID          string  `mapstructure:"id"`
	InertiaKgM2 float64 `mapstructure:"inertia_kgm2"`
	SpeedRatio  float64 `mapstructure:"speed_ratio"` // its speed over the shaft's
	// FiringAnglesDeg has, for each cylinder that drives it, the crank angle from the first cylinder's firing.
	FiringAnglesDeg []float64 `mapstructure:"firing_angles_deg"`
	Propeller       bool      `mapstructure:"propeller"` // the blade orders act here
}

// Spring is a shaft or coupling between two masses.
type Spring struct {
	From           string  `mapstructure:"from"`
	To             string  `mapstructure:"to"`
	StiffnessNmRad float64 `mapstructure:"stiffness_nm_rad"`
	// SpeedRatio is its speed over the shaft's: its sections', or else 0 for that of its faster end.
	SpeedRatio float64  `mapstructure:"speed_ratio"`
	Section    string   `mapstructure:"section"`
	Sections   []string `mapstructure:"sections"` // all that carry its torque; includes Section after loading
}

// SpringOf returns the index of the spring that a section lies in, or -1. The model may be nil.
func (m *Model) SpringOf(section string) int {
	if m == nil {
		return -1
	}
	return slices.IndexFunc(m.Springs, func(s Spring) bool { return slices.Contains(s.Sections, section) })
}

// maxMasses bounds the cost of solving; calculations for class have a few dozen.
const maxMasses = 500

// check runs after the shaft's sections are checked.
func (m *Model) check(c checker, shaft *Shaft) {
	m.place = c.place
	if c.required("masses", "[{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 30000}]") &&
		(len(m.Masses) < 2 || len(m.Masses) > maxMasses) {
		c.errorf("masses", "lists %d; write from 2 to %d", len(m.Masses), maxMasses)
	}
	c.required("springs", "[{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7}]")
	masses := ids{}
	for i := range m.Masses {
		masses.add(c.item("masses", i), m.Masses[i].ID)
		m.Masses[i].check(c.item("masses", i))
	}
	placed := ids{}
	for i := range m.Springs {
		m.Springs[i].check(c.item("springs", i), masses)
		m.Springs[i].checkSections(c.item("springs", i), shaft, placed)
	}
}

func (m *Mass) check(c checker) {
	c.required("inertia_kgm2", "the moment of inertia at the mass's own speed, such as 40000")
	c.positive("inertia_kgm2", m.InertiaKgM2)
	unlessGiven(c, "speed_ratio", &m.SpeedRatio, 1)
	c.positive("speed_ratio", m.SpeedRatio)
	for i, angle := range m.FiringAnglesDeg {
		c.item("firing_angles_deg", i).between("", angle, 0, 720)
	}
}

func (s *Spring) check(c checker, masses ids) {
	for _, end := range [][2]string{{"from", s.From}, {"to", s.To}} {
		if c.required(end[0], "the id of a mass") && !masses[end[1]] {
			c.errorf(end[0], "is %q; write the id of one of the model's masses", end[1])
		}
	}
	if s.From == s.To {
		c.errorf("to", "is the same mass as from; write the mass at the spring's other end")
	}
	c.required("stiffness_nm_rad", "the torsional stiffness at the spring's own speed, such as 1.9e+7")
	c.positive("stiffness_nm_rad", s.StiffnessNmRad)
	c.positive("speed_ratio", s.SpeedRatio)
}

func (s *Spring) checkSections(c checker, shaft *Shaft, placed ids) {
	key := "sections"
	if c.has("section") {
		key, s.Sections = "section", append([]string{s.Section}, s.Sections...)
	}
	for _, id := range s.Sections {
		i := slices.IndexFunc(shaft.Sections, func(sec Section) bool { return sec.ID == id })
		switch {
		case i < 0:
			c.errorf(key, "names %q; write the id of one of this shaft's sections", id)
		case placed[id]:
			c.errorf(key, "names %q a second time; a section lies in one spring", id)
		default:
			ratio := shaft.Sections[i].SpeedRatio
			if orDefault(&s.SpeedRatio, ratio); s.SpeedRatio < 0.999*ratio || s.SpeedRatio > 1.001*ratio {
				c.errorf(key, "names %q, whose speed_ratio is %g and not the spring's %g; write the same for both", id, ratio, s.SpeedRatio)
			}
		}
		placed[id] = true
	}
}

// checkInference gives each section that lies in a spring and has no sensor its source: a gauge in
// the same spring, or else the first gauge or encoder that has a place in the model.
func (s *Shaft) checkInference(c checker) {
	sources := slices.DeleteFunc(s.signalIDs(), func(id string) bool {
		return s.Model.SpringOf(id) < 0 && !slices.ContainsFunc(s.Encoders, func(e Encoder) bool { return e.ID == id && e.Mass != "" })
	})
	for i := range s.Sections {
		sec, sc := &s.Sections[i], c.item("sections", i)
		spring := s.Model.SpringOf(sec.ID)
		inferable := !sec.Measured() && spring >= 0
		sc.onlyFor("infer_from", inferable, "a section that has no sensor, and that a spring of the model names")
		switch {
		case !inferable:
		case sc.has("infer_from") && !slices.Contains(sources, sec.InferFrom):
			sc.errorf("infer_from", "is %q; write a section with a sensor that a spring names, or an encoder with a mass", sec.InferFrom)
		case len(sources) > 0:
			beside := slices.IndexFunc(sources, func(id string) bool { return s.Model.SpringOf(id) == spring })
			orDefault(&sec.InferFrom, sources[max(beside, 0)])
		}
	}
}
