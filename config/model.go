package config

import (
	"cmp"
	"math"
	"slices"
)

// Model is a shaft's torsional mass-elastic system. Inertias and stiffnesses are at their own speeds.
type Model struct {
	place
	Masses  []Mass   `mapstructure:"masses"`
	Springs []Spring `mapstructure:"springs"`
	// Table names a CSV or xlsx file that Masses and Springs were read from, and Sheet its sheet.
	Table string `mapstructure:"table"`
	Sheet string `mapstructure:"sheet"`
	// ExcitationFactor multiplies the gas torque, the blade orders and the ripples. It is 1 unless tuning has set it.
	ExcitationFactor float64 `mapstructure:"excitation_factor"`
	// DampingRatio is the share of critical damping in every elastic mode, beside that of the masses and springs.
	DampingRatio float64 `mapstructure:"damping_ratio"`
	// MeasuredHz are natural frequencies that a trial has found. Inference tunes the model to them.
	MeasuredHz []float64 `mapstructure:"measured_hz"`
}

// Mass is a rigid rotating body.
type Mass struct {
	ID          string  `mapstructure:"id"`
	InertiaKgM2 float64 `mapstructure:"inertia_kgm2"`
	SpeedRatio  float64 `mapstructure:"speed_ratio"` // its speed over the shaft's
	// FiringAnglesDeg has, for each cylinder that drives it, the crank angle from the first cylinder's firing.
	FiringAnglesDeg []float64      `mapstructure:"firing_angles_deg"`
	Propeller       bool           `mapstructure:"propeller"`       // the blade orders act here
	DampingNmsRad   float64        `mapstructure:"damping_nms_rad"` // to the ground
	Ripple          []Ripple       `mapstructure:"ripple"`
	ViscousDamper   *ViscousDamper `mapstructure:"viscous_damper"`
}

// ViscousDamper is a ring that only a film of oil joins to its mass. A damper that has a stiffness
// is a mass and a spring of the model.
type ViscousDamper struct {
	RingInertiaKgM2 float64 `mapstructure:"ring_inertia_kgm2"`
	DampingNmsRad   float64 `mapstructure:"damping_nms_rad"`
	Component       string  `mapstructure:"component"` // the id under dampers that holds its limits
}

// SwingingInertiaKgM2 is the inertia for undamped calculations. It includes half of a viscous
// damper's ring, which is what the mass feels of a ring at its best damping.
func (m Mass) SwingingInertiaKgM2() float64 {
	if m.ViscousDamper == nil {
		return m.InertiaKgM2
	}
	return m.InertiaKgM2 + m.ViscousDamper.RingInertiaKgM2/2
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
	// Rigid marks a gear mesh or another joint that does not twist. Its stiffness is 0.
	Rigid bool `mapstructure:"rigid"`
	// Component is the id of the gear, coupling, generator or damper that carries its torque.
	Component string `mapstructure:"component"`
	// LossFactor is η in the stiffness k(1 + iη). After loading it also stands for RelativeDamping,
	// which is ψ = 2πη, or else for the relative damping of the coupling that Component names.
	LossFactor      float64 `mapstructure:"loss_factor"`
	RelativeDamping float64 `mapstructure:"relative_damping"`
	DampingNmsRad   float64 `mapstructure:"damping_nms_rad"` // between its ends
}

// SpringOf returns the index of the spring that a section lies in, or -1. The model may be nil.
func (m *Model) SpringOf(section string) int {
	if m == nil {
		return -1
	}
	return slices.IndexFunc(m.Springs, func(s Spring) bool { return slices.Contains(s.Sections, section) })
}

// SpringOfComponent returns the index of the spring that names a gear, coupling, generator or damper,
// or -1. The model may be nil.
func (m *Model) SpringOfComponent(id string) int {
	if m == nil || id == "" {
		return -1
	}
	return slices.IndexFunc(m.Springs, func(s Spring) bool { return s.Component == id })
}

// MassOfDamper returns the index of the mass whose viscous damper has that id, or -1. The model may be nil.
func (m *Model) MassOfDamper(id string) int {
	if m == nil || id == "" {
		return -1
	}
	return slices.IndexFunc(m.Masses, func(m Mass) bool { return m.ViscousDamper != nil && m.ViscousDamper.Component == id })
}

// The most that the keys for damping accept. Each is several times what a real part has, and catches a value in percent.
const (
	MostDampingRatio    = 0.2
	MostLossFactor      = 1
	MostRelativeDamping = 6
	MostArcherFactor    = 200
)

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
	unlessGiven(c, "excitation_factor", &m.ExcitationFactor, 1)
	c.between("excitation_factor", m.ExcitationFactor, 0.25, 4)
	c.between("damping_ratio", m.DampingRatio, 0, MostDampingRatio)
	for i, hz := range m.MeasuredHz {
		c.item("measured_hz", i).positive("", hz)
	}
	masses := ids{}
	for i := range m.Masses {
		masses.add(c.item("masses", i), m.Masses[i].ID)
		m.Masses[i].check(c.item("masses", i))
	}
	placed := ids{}
	for i := range m.Springs {
		m.Springs[i].check(c.item("springs", i), masses)
		m.Springs[i].checkSections(c.item("springs", i), shaft, placed)
		m.Springs[i].checkDamping(c.item("springs", i), shaft)
	}
	m.checkComponents(c, shaft)
}

// checkComponents gives each gear, coupling, generator and damper at most one place.
func (m *Model) checkComponents(c checker, shaft *Shaft) {
	dampers, parts, placed := ids{}, ids{}, ids{}
	for _, d := range shaft.Dampers {
		dampers[d.ID], parts[d.ID] = true, true
	}
	for _, g := range shaft.Gears {
		parts[g.ID] = true
	}
	for _, g := range shaft.Generators {
		parts[g.ID] = true
	}
	for _, k := range shaft.Couplings {
		parts[k.ID] = true
	}
	place := func(c checker, id string, known ids, what string) {
		switch {
		case !c.has("component"):
		case !known[id]:
			c.errorf("component", "is %q; write the id of one of this shaft's %s", id, what)
		case placed[id]:
			c.errorf("component", "names %q a second time; a component has one place in the model", id)
		}
		placed[id] = true
	}
	for i, mass := range m.Masses {
		if mass.ViscousDamper != nil {
			place(c.item("masses", i).at("viscous_damper"), mass.ViscousDamper.Component, dampers, "dampers")
		}
	}
	for i, s := range m.Springs {
		place(c.item("springs", i), s.Component, parts, "gears, couplings, generators or dampers")
	}
}

// notNegative checks a damping coefficient, which a maker's table gives as 0 where there is none.
func (c checker) notNegative(key string, value float64) {
	if c.has(key) && value < 0 {
		c.errorf(key, "is %g; write 0 or more", value)
	}
}

func (s *Spring) checkDamping(c checker, shaft *Shaft) {
	c.between("loss_factor", s.LossFactor, 0, MostLossFactor)
	c.between("relative_damping", s.RelativeDamping, 0, MostRelativeDamping)
	c.notNegative("damping_nms_rad", s.DampingNmsRad)
	if c.has("loss_factor") && c.has("relative_damping") {
		c.errorf("relative_damping", "and loss_factor say the same thing; keep one")
	}
	orDefault(&s.LossFactor, s.RelativeDamping/(2*math.Pi))
	ownDamping := c.has("loss_factor") || c.has("relative_damping") || c.has("damping_nms_rad")
	for _, k := range shaft.Couplings {
		if k.ID == s.Component && !ownDamping && !s.Rigid {
			s.LossFactor = k.RelativeDamping / (2 * math.Pi)
		}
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
	c.notNegative("damping_nms_rad", m.DampingNmsRad)
	for i := range m.Ripple {
		m.Ripple[i].check(c.item("ripple", i))
	}
	if d, dc := m.ViscousDamper, c.at("viscous_damper"); d != nil {
		dc.requiredPositive("ring_inertia_kgm2", d.RingInertiaKgM2, "the inertia of the loose ring; the housing belongs to the mass")
		dc.requiredPositive("damping_nms_rad", d.DampingNmsRad, "the damping between the ring and the housing")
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
	if !s.Rigid {
		c.required("stiffness_nm_rad", "the torsional stiffness at the spring's own speed, such as 1.9e+7, or rigid: true for a gear mesh")
	}
	for _, key := range []string{"stiffness_nm_rad", "loss_factor", "relative_damping", "damping_nms_rad", "section", "sections"} {
		c.onlyFor(key, !s.Rigid, "a spring that is not rigid")
	}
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

// springRatio is the speed of a spring over the shaft's. It does not need the model to be checked yet.
func (s *Shaft) springRatio(spring int) float64 {
	sp := s.Model.Springs[spring]
	ratio := 0.0
	for _, m := range s.Model.Masses {
		if m.ID == sp.From || m.ID == sp.To {
			ratio = max(ratio, cmp.Or(m.SpeedRatio, 1))
		}
	}
	for _, sec := range s.Sections {
		if sec.ID == sp.Section || slices.Contains(sp.Sections, sec.ID) {
			ratio = sec.SpeedRatio
		}
	}
	return cmp.Or(sp.SpeedRatio, ratio, 1)
}

// drivesPropeller reports whether a spring has the propeller on one side and an engine on the other,
// unlike one in a power take-off. With no firing angles, the first mass is the engine.
func (m *Model) drivesPropeller(spring int) bool {
	side := m.fromSide(spring)
	fires := func(mass Mass) bool { return len(mass.FiringAnglesDeg) > 0 }
	propeller := slices.IndexFunc(m.Masses, func(mass Mass) bool { return mass.Propeller })
	for i, mass := range m.Masses {
		engine := fires(mass) || i == 0 && !slices.ContainsFunc(m.Masses, fires)
		if engine && propeller >= 0 && side[mass.ID] != side[m.Masses[propeller].ID] {
			return true
		}
	}
	return false
}

// fromSide returns the masses that other springs join to the From end of one.
func (m *Model) fromSide(spring int) ids {
	side := ids{m.Springs[spring].From: true}
	for grew := true; grew; {
		grew = false
		for i, s := range m.Springs {
			if i != spring && side[s.From] != side[s.To] {
				side[s.From], side[s.To], grew = true, true, true
			}
		}
	}
	return side
}
