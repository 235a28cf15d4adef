package align

import (
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// smallShaftMM is the diameter below which an oil-lubricated propeller shaft needs only the cold condition (1.1.1-2).
const smallShaftMM = 400

// requireConditions makes the result inconclusive if the vessel file lacks a condition that Table 1.1.1-1 asks for with
// every kind of machinery. It looks at the file, so limiting the output to one condition does not change the verdict.
func (s *Shaft) requireConditions() {
	has := func(hot bool) bool {
		return slices.ContainsFunc(s.config.Alignment.Conditions, func(c config.AlignmentCondition) bool { return c.Hot == hot })
	}
	lacking := func(name, clause, note string) {
		s.Checks = append(s.Checks, alignment.Check{Name: name, Clause: clause, Outcome: alignment.Inconclusive, Note: note})
	}
	if !has(false) {
		lacking("cold_condition", "1.3.1", "add a condition with hot: false")
	}
	aft := s.aftBearing()
	if has(true) {
		return
	}
	if aft >= 0 && plant.SternTubeInOil(s.config) && plant.Line(s.config, config.AlignmentCondition{}).DiameterMM(s.config.Bearings[aft].XMM) < smallShaftMM {
		s.notef("The propeller shaft runs in oil and is under %d mm, so 1.1.1-2 asks for no hot condition.", smallShaftMM)
		return
	}
	lacking("hot_condition", "1.3.2", "give the maker's thermal_rise_mm, or add a condition named hot")
}

// aftBearing returns the index of a support point of the aftmost stern tube bearing, or −1.
func (s *Shaft) aftBearing() int {
	return slices.IndexFunc(s.criteria.Bearings, func(b alignment.BearingCriteria) bool { return b.Role == alignment.AftSternTube })
}

// noteAftBearing says what the checks of the aftmost stern tube bearing had to assume or leave out.
func (s *Shaft) noteAftBearing() {
	aft := s.aftBearing()
	if aft < 0 {
		return
	}
	if b := s.criteria.Bearings[aft]; b.LengthMM <= 0 {
		s.notef("The support point of %s was not checked against 1.2.2-1. Give its length_mm and aft_end_x_mm.", s.Bearings[aft].ID)
	} else if b.AftEndXMM == nil {
		quarterMM, thirdMM := alignment.SupportPoints(b.LengthMM, b.AreaMM2/b.LengthMM)
		s.notef("The support point of %s was not checked. By 1.2.2-1, a single one lies %.0f mm (L/4) or %.0f mm (D/3) from the bearing's aft end. Give that end as aft_end_x_mm.",
			s.Bearings[aft].ID, quarterMM, thirdMM)
	}
	if _, known := plant.PropellerShaftMM(s.config); !known && slices.ContainsFunc(s.cases(), func(c Case) bool { return c.criteria.PropellerShaftMM > 0 }) {
		s.notef("The alignment gives no propeller_shaft_length_mm, so KR 206(1)(B) was applied to the whole line.")
	}
}

// noteScope says which of the rule's criteria had nothing to act on, so that a pass is not read as more than it is.
func (s *Shaft) noteScope() {
	has := func(role alignment.Role) bool {
		return slices.ContainsFunc(s.criteria.Bearings, func(b alignment.BearingCriteria) bool { return b.Role == role })
	}
	switch {
	case !has(alignment.AftSternTube):
		s.notef("No bearing has role: aft_stern_tube, so 1.3.1-2 and 1.3.1-3 were not applied.")
	case s.config.SternBearing == nil:
		s.notef("The aftmost stern tube bearing is taken to be white metal in oil; stern_bearing can say otherwise.")
	}
	if !slices.ContainsFunc(s.cases(), func(c Case) bool { return !c.criteria.Hot }) {
		s.notef("No cold condition was calculated, so 1.3.1 was not applied.")
	}
	switch hull := s.config.Alignment.Hull; {
	case !slices.ContainsFunc(s.cases(), func(c Case) bool { return c.criteria.Hot }):
		s.notef("No hot condition was calculated, so 1.3.2 and 1.3.3 were not applied.")
	case hull == nil && has(alignment.Engine):
		s.notef("The alignment has no key hull, so 1.3.3 was not applied. It concerns tankers, bulk carriers and dry cargo ships with two-stroke engines.")
	case hull != nil && !slices.ContainsFunc(s.cases(), func(c Case) bool { return c.criteria.Hull != nil }):
		s.notef("No hot condition without offsets was calculated, so 1.3.3 was not applied.")
	}
	for _, c := range s.cases() {
		if slices.Min(c.solution.ReactionsKN) < 0 {
			s.notef("A negative load means that the shaft leaves that bearing. The other figures of condition %s assume that it is held down.", c.Condition)
		}
	}
}
