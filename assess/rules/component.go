package rules

import "math"

// Bound is a limit on something other than a shaft's stress. What returns it names the unit.
type Bound struct {
	Value  float64 // 0 where the rule sets none at this speed
	Clause Clause
	Note   string // set outside the rule's speed range
}

// Machinery is what one text limits in gears and generators. A nil function
// means that the text has no such rule.
type Machinery struct {
	// Name is the text's short name, such as "rina".
	Name string
	// GearTorqueKNm limits the vibratory torque in a gear step with that approved rating.
	GearTorqueKNm func(ratedKNm float64) Bound
	// HammeringLambda is the speed from which the torque in a gear may not reverse.
	HammeringLambda func() Bound
	// GeneratorTorqueKNm limits the vibratory inertia torque of a generator with that mean torque at full load.
	GeneratorTorqueKNm func(fullLoadKNm, lambda float64) Bound
	// RotorSwingDeg limits the vibration of an a.c. generator's rotor, in degrees of its shaft.
	RotorSwingDeg func(polePairs int) Bound
}

// MachineryRules lists the texts that limit gears or generators.
func MachineryRules() []Machinery {
	var texts []Machinery
	for _, s := range Societies() {
		if s.machinery != nil {
			m := *s.machinery
			m.Name = s.name
			texts = append(texts, m)
		}
	}
	return append(texts, rsMachinery())
}

// InService returns a limit on a rotor's swing as it applies at a speed. The
// texts set it at service speed alone, which is taken to start at 95 % of the
// rated speed, where RINA starts a generating set's continuous range.
func (b Bound) InService(lambda float64) Bound {
	if math.Abs(lambda) < rinaAuxiliarySpeeds.transient {
		b.Value, b.Note = 0, "below the rule's range, which starts at 95 % of rated speed: no limit is applied"
	}
	return b
}

// ChatterFreeRPM returns the speeds at which a gear may not chatter and a flexible coupling may not be overloaded,
// even inside a barred range. Both ends belong to them. It reports false if the text names no such speeds.
func (s *Society) ChatterFreeRPM(ratedRPM float64, propulsion bool) (from, to Bound, ok bool) {
	if s.chatterFree == nil {
		return from, to, false
	}
	low, high, c := s.chatterFree(propulsion)
	return Bound{Value: exact(low * ratedRPM), Clause: c}, Bound{Value: exact(high * ratedRPM), Clause: c}, true
}
