package plant

import (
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
	geared := len(sh.Gears) > 0 || sh.Propeller != nil && sh.Propeller.SpeedRatio != 1
	var ruleMM float64
	for i := range sh.Sections {
		sec := &sh.Sections[i]
		geared = geared || rules.Kind(sec.Kind).Propulsion() && sec.SpeedRatio != 1
		if rules.Kind(sec.Kind) != rules.Propeller {
			continue
		}
		a.PropellerShaftMM = max(a.PropellerShaftMM, sec.OuterDiameterMM)
		if limit := society.CheckDiameter(RuleSection(sh, sec), Rating(sh, sec)).Limit; limit != nil {
			ruleMM = max(ruleMM, *limit)
		}
	}
	if geared {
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
