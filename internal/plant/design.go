package plant

import (
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// Rating returns the power and speed that a section's rule diameter is worked out from.
func Rating(sh *config.Shaft, sec *config.Section) rules.Rating {
	return rules.Rating{PowerKW: sh.RatedPowerKW, RPM: sh.RatedRPM * sec.SpeedRatio, ApprovedDiameterMM: sec.RuleDiameterMM}
}

// Arrangement describes a propulsion shaft's after end. The rule diameter in it is the society's.
func Arrangement(society *rules.Society, sh *config.Shaft) rules.Arrangement {
	a := rules.Arrangement{Drive: rules.Drive(sh.Drive), AheadPinions: sh.AheadPinions, BearingOffsets: sh.SlopeAligned}
	var ruleMM float64
	for i := range sh.Sections {
		sec := &sh.Sections[i]
		if rules.Kind(sec.Kind) != rules.Propeller {
			continue
		}
		a.PropellerShaftMM = max(a.PropellerShaftMM, sec.OuterDiameterMM)
		if limit := society.CheckDiameter(RuleSection(sh, sec), Rating(sh, sec)).Limit; limit != nil {
			ruleMM = max(ruleMM, *limit)
		}
	}
	if geared(sh) {
		a.AheadPinions = max(a.AheadPinions, 1)
	}
	for _, b := range sh.Bearings {
		a.BearingOffsets = a.BearingOffsets || b.OffsetMM != 0
		a.SlopeBored = a.SlopeBored || b.BoreSlopeMrad != 0
	}
	if b := sh.SternBearing; b != nil {
		if b.ShaftDiameterMM > 0 {
			a.PropellerShaftMM = b.ShaftDiameterMM
		}
		a.SlopeBored = a.SlopeBored || b.SlopeBored
		a.SternBearing = rules.SternBearing{
			Lining: rules.Lining(b.Lining), Lubricant: rules.Lubricant(b.Lubricant),
			LengthMM: b.LengthMM, ShaftMM: a.PropellerShaftMM, RuleShaftMM: ruleMM, LoadKN: b.LoadKN,
			ShortApproved: b.ShortApproved, ApprovedPressureMPa: b.ApprovedPressureMPa,
		}
	}
	return a
}

// geared reports whether a gear lies between the engine and the propeller.
func geared(sh *config.Shaft) bool {
	behindGear := func(sec config.Section) bool { return rules.Kind(sec.Kind).Propulsion() && sec.SpeedRatio != 1 }
	return sh.AheadPinions > 0 || sh.Propeller != nil && sh.Propeller.SpeedRatio != 1 ||
		slices.ContainsFunc(sh.Gears, sh.Reduces) || slices.ContainsFunc(sh.Sections, behindGear)
}

// Unwatched lists, as unchecked, a society's limits on parts that the shaft has and the vessel file does not describe.
func Unwatched(societyName string, sh *config.Shaft) (checks []rules.Check) {
	generator := func(sec config.Section) bool { return rules.Kind(sec.Kind) == rules.Generator }
	for _, text := range rules.MachineryRules() {
		if text.Name != societyName {
			continue
		}
		if text.GearTorqueKNm != nil && geared(sh) && !slices.ContainsFunc(sh.Gears, sh.Reduces) {
			checks = append(checks, rules.Check{Name: "gear_torque", Status: rules.Unchecked, Clause: text.GearTorqueKNm(0).Clause,
				Note: "the reduction gear's torque and hammering are not watched; write it under gears"})
		}
		if text.GeneratorTorqueKNm != nil && len(sh.Generators) == 0 && slices.ContainsFunc(sh.Sections, generator) {
			checks = append(checks, rules.Check{Name: "generator_torque", Status: rules.Unchecked, Clause: text.GeneratorTorqueKNm(0, 1).Clause,
				Note: "the generator's torque and swing are not watched; write it under generators"})
		}
	}
	if society, err := rules.ByName(societyName); err == nil && geared(sh) && len(sh.Gears) == 0 {
		if from, _, ok := society.ChatterFreeRPM(sh.RatedRPM, sh.Propulsion()); ok {
			checks = append(checks, rules.Check{Name: "gear_chatter", Status: rules.Unchecked, Clause: from.Clause,
				Note: "the reduction gear is not watched for chatter; write it under gears"})
		}
	}
	return checks
}

// A four-stroke rated below this is far more likely to stand before a gear than to turn so slowly.
const slowestFourStrokeRPM = 180

// SpeedCaution words the suspicion that rated_rpm is the propeller's and not the engine's, or returns "".
func SpeedCaution(sh *config.Shaft) string {
	if sh.Engine == nil || sh.Engine.Strokes != 4 || sh.RatedRPM == 0 || sh.RatedRPM >= slowestFourStrokeRPM {
		return ""
	}
	return fmt.Sprintf("%g rpm is slow for a four-stroke. If it is the speed behind a gear, the engine's vibration is filtered out: "+
		"write rated_rpm as the engine's speed, and a speed_ratio on the pick-up, the sections and the propeller", sh.RatedRPM)
}
