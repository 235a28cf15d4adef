package config

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// This file refuses a shaft whose parts contradict each other, where judging it would give limits that are too high.

const engineSpeedAdvice = "write rated_rpm as the engine's speed, and a speed_ratio on all that is behind the gear, the speed pick-up too"

// beyondRated times the rated speed is past the end of every rule's range.
const beyondRated = 1.5

// Propulsion reports whether the shaft drives the ship, and is not a generating set or other auxiliary.
func (s *Shaft) Propulsion() bool {
	return s.Propeller != nil || s.hasSection(rules.Kind.Propulsion) || len(s.Sections)+len(s.Generators) == 0
}

func (s *Shaft) hasSection(is func(rules.Kind) bool) bool {
	return slices.ContainsFunc(s.Sections, func(sec Section) bool { return is(rules.Kind(sec.Kind)) })
}

// drivesPropeller is true where more than a crankshaft says that it does.
func (s *Shaft) drivesPropeller() bool {
	return s.Propeller != nil || s.hasSection(rules.Kind.LineShaft)
}

func afterEnd(k rules.Kind) bool { return k == rules.Propeller || k == rules.SternTube }

func sameRatio(a, b float64) bool { return math.Abs(a-b) <= 1e-3*math.Abs(b) }

// checkKinds tells a main engine from a generating set, whose crankshaft has other limits and speed ranges.
func (s *Shaft) checkKinds(c checker) {
	auxiliary := len(s.Generators) > 0 || s.hasSection(func(k rules.Kind) bool { return k == rules.Generator || k == rules.Auxiliary })
	for i, sec := range s.Sections {
		switch kind, sc := rules.Kind(sec.Kind), c.item("sections", i); {
		case kind == rules.Crankshaft && auxiliary && !s.drivesPropeller():
			sc.errorf("kind", "is crankshaft, a main engine's, but the shaft drives no propeller; write generator_crankshaft, or the shaft's propeller")
		case kind == rules.GeneratorCrankshaft && s.drivesPropeller():
			sc.errorf("kind", "is generator_crankshaft, but the shaft has a propeller or a line shaft; write crankshaft, or give the generating set's shafts kind: generator")
		}
	}
	if drive := rules.Drive(s.Drive); s.Engine != nil && (drive == rules.Turbine || drive == rules.Electric) {
		c.errorf("engine", "contradicts drive: %s; remove one. A generating set is a shaft of its own, with diesel drive", drive)
	}
}

// checkGearing gives the propeller and its shafts one speed. Left at the engine's, their rule
// diameters would be too small. With the engine's orders at the propeller's, most of its vibration would be filtered out.
func (s *Shaft) checkGearing(c checker) {
	ratio, lineGeared := s.writtenRatios(c)
	share := func(c checker, own *float64) {
		if !c.has("speed_ratio") && ratio == 0 && lineGeared {
			c.required("speed_ratio", "the propeller's speed over the shaft's, as the line has a gear")
		}
		unlessGiven(c, "speed_ratio", own, cmp.Or(ratio, 1))
		if ratio > 0 && !sameRatio(*own, ratio) {
			c.errorf("speed_ratio", "is %g, but the propeller turns at %g; write the same for both", *own, ratio)
		}
	}
	if s.Propeller != nil {
		share(c.at("propeller"), &s.Propeller.SpeedRatio)
	}
	for i := range s.Sections {
		sec, sc := &s.Sections[i], c.item("sections", i)
		switch kind := rules.Kind(sec.Kind); {
		case afterEnd(kind):
			share(sc, &sec.SpeedRatio)
		case kind.LineShaft() && (lineGeared || ratio > 0 && ratio != 1):
			sc.required("speed_ratio", "its speed over the shaft's, as the line has a gear; 1 on the engine's side")
		case (kind == rules.Crankshaft || kind == rules.GeneratorCrankshaft) && sec.SpeedRatio != 1:
			sc.errorf("speed_ratio", "is %g, but a shaft's speeds and orders are its engine's; %s", sec.SpeedRatio, engineSpeedAdvice)
		}
	}
	if s.Engine == nil || lineGeared || cmp.Or(ratio, 1) != 1 || s.Propeller == nil && !s.hasSection(afterEnd) {
		return
	}
	const direct = "means a reduction gear, but the propeller turns at the engine's speed; " + engineSpeedAdvice
	if s.AheadPinions > 0 {
		c.errorf("ahead_pinions", direct)
	}
	for i, g := range s.Gears {
		if s.Reduces(g) && g.Section != "" && !c.item("gears", i).has("speed_ratio") {
			c.item("gears", i).errorf("", direct)
		}
	}
}

// writtenRatios returns the first speed ratio written for the propeller or its shafts, or 0, and
// whether an intermediate or thrust shaft is behind a gear.
func (s *Shaft) writtenRatios(c checker) (propeller float64, lineGeared bool) {
	if s.Propeller != nil && c.at("propeller").has("speed_ratio") {
		propeller = s.Propeller.SpeedRatio
	}
	for i, sec := range s.Sections {
		switch kind := rules.Kind(sec.Kind); {
		case !c.item("sections", i).has("speed_ratio"):
		case afterEnd(kind):
			orDefault(&propeller, sec.SpeedRatio)
		case kind.LineShaft():
			lineGeared = lineGeared || sec.SpeedRatio != 1
		}
	}
	return propeller, lineGeared
}

// Reduces reports whether a gear lies between the engine and the propeller, and not in a power take-off.
func (s *Shaft) Reduces(g Gear) bool {
	if spring := s.Model.SpringOfComponent(g.ID); spring >= 0 && g.Section == "" {
		return s.Model.drivesPropeller(spring)
	}
	return slices.ContainsFunc(s.Sections, func(sec Section) bool { return sec.ID == g.Section && rules.Kind(sec.Kind).Propulsion() })
}

// checkModelGearing holds the model to the same speeds. A shaft with no speed signal is only solved for its modes.
func (s *Shaft) checkModelGearing(c checker) {
	if s.Engine == nil || s.Speed == nil {
		return
	}
	for i, m := range s.Model.Masses {
		if len(m.FiringAnglesDeg) > 0 && m.SpeedRatio != 1 {
			c.item("masses", i).errorf("speed_ratio", "is %g, but a shaft's speeds and orders are its engine's; %s", m.SpeedRatio, engineSpeedAdvice)
		}
	}
}
