package plant

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// Line is the beam of a shaft that has an alignment, in one condition.
func Line(sh *config.Shaft, c config.AlignmentCondition) alignment.Line {
	a := sh.Alignment
	line := alignment.Line{ShearDeformation: a.ShearDeformation}
	for _, s := range a.Segments {
		line.Segments = append(line.Segments, alignment.Segment(s))
	}
	for _, l := range a.Loads {
		if len(l.Conditions) == 0 || slices.Contains(l.Conditions, c.ID) {
			line.Loads = append(line.Loads, alignment.Load{XMM: l.XMM, DownKN: l.DownKN - l.BuoyancyKN*c.ImmersionPercent/100, MomentKNm: l.MomentKNm})
		}
	}
	for _, b := range sh.Bearings {
		offsetMM := b.OffsetMM
		if c.Hot {
			offsetMM += b.ThermalRiseMM
		}
		for _, change := range c.Offsets {
			if change.Bearing == b.ID {
				offsetMM += change.ChangeMM
			}
		}
		line.Bearings = append(line.Bearings, alignment.Bearing{
			ID: b.ID, XMM: b.XMM, OffsetMM: offsetMM, StiffnessKNMM: b.StiffnessKNMM, ClearanceMM: b.ClearanceMM,
		})
	}
	return line
}

// AlignmentCriteria is what a shaft's alignment is judged by in one condition. Without a
// stern_bearing to say otherwise, an aftmost stern tube bearing is white metal in oil.
func AlignmentCriteria(sh *config.Shaft, c config.AlignmentCondition) alignment.Criteria {
	a, stern := sh.Alignment, sh.SternBearing
	criteria := alignment.Criteria{
		Hot: c.Hot, MaxGearDifferenceKN: a.MaxGearDifferenceKN,
		WhiteMetal: stern == nil || rules.Lining(stern.Lining) == rules.WhiteMetal && rules.Lubricant(stern.Lubricant) == rules.Oil,
	}
	if a.Hull != nil && c.Hot && len(c.Offsets) == 0 {
		criteria.Hull = new(alignment.Hull(*a.Hull))
	}
	for i, b := range sh.Bearings {
		lengthMM, _ := bearingSizeMM(sh, i)
		criteria.Bearings = append(criteria.Bearings, alignment.BearingCriteria{
			Role: BearingRole(sh, i), AreaMM2: projectedAreaMM2(sh, i), BoreSlopeMrad: b.BoreSlopeMrad,
			MaxPressureMPa: b.MaxPressureMPa, MaxRelativeSlopeMrad: b.MaxRelativeSlopeMrad,
			MinLoadKN: b.MinLoadKN, MaxLoadKN: b.MaxLoadKN, ZeroLoadAgreed: b.ZeroLoadAgreed,
			LengthMM: lengthMM, AftEndXMM: b.AftEndXMM,
		})
	}
	return criteria
}

// BearingRole is the role of the bearing with that index. Where the file describes a
// stern_bearing and gives no bearing its role, the aftmost of an alignment takes it.
func BearingRole(sh *config.Shaft, bearing int) alignment.Role {
	b := sh.Bearings[bearing]
	rival := func(o config.Bearing) bool { return o.XMM < b.XMM || alignment.Role(o.Role) == alignment.AftSternTube }
	if b.Role == "" && sh.SternBearing != nil && sh.Alignment != nil && len(sh.Bearings) > 1 && !slices.ContainsFunc(sh.Bearings, rival) {
		return alignment.AftSternTube
	}
	return alignment.Role(b.Role)
}

// SternTubeInOil reports whether the aftmost stern tube bearing runs in oil, as it does unless the file says otherwise.
func SternTubeInOil(sh *config.Shaft) bool {
	return sh.SternBearing == nil || rules.Lubricant(sh.SternBearing.Lubricant) == rules.Oil
}

// ShortSternBearingUnderKR reports whether KR Guidance Pt 5 Ch 3, 206 may apply: to a bearing in oil that is shorter than
// twice the rule diameter. The shaft's own diameter, which is never less, stands in for that.
func ShortSternBearingUnderKR(sh *config.Shaft, ruleSet string) bool {
	for i := range sh.Bearings {
		if lengthMM, diameterMM := bearingSizeMM(sh, i); BearingRole(sh, i) == alignment.AftSternTube {
			return ruleSet == "kr" && SternTubeInOil(sh) && lengthMM < 2*diameterMM
		}
	}
	return false
}

// PropellerShaftMM is the length of the propeller shaft: as given, or up to the aftmost coupling. If neither is known, it
// is that of the whole line.
func PropellerShaftMM(sh *config.Shaft) (lengthMM float64, known bool) {
	a := sh.Alignment
	if a.PropellerShaftLengthMM > 0 {
		return a.PropellerShaftLengthMM, true
	}
	if a.Open != nil {
		return slices.MinFunc(a.Open.Couplings, func(x, y config.Flange) int { return cmp.Compare(x.XMM, y.XMM) }).XMM, true
	}
	for _, s := range a.Segments {
		lengthMM += s.LengthMM
	}
	return lengthMM, false
}

func projectedAreaMM2(sh *config.Shaft, bearing int) float64 {
	lengthMM, diameterMM := bearingSizeMM(sh, bearing)
	return lengthMM * diameterMM
}

func bearingSizeMM(sh *config.Shaft, bearing int) (lengthMM, diameterMM float64) {
	b := sh.Bearings[bearing]
	lengthMM, diameterMM = b.LengthMM, b.DiameterMM
	if stern := sh.SternBearing; stern != nil && BearingRole(sh, bearing) == alignment.AftSternTube {
		lengthMM, diameterMM = cmp.Or(lengthMM, stern.LengthMM), cmp.Or(diameterMM, stern.ShaftDiameterMM)
	}
	if diameterMM == 0 && sh.Alignment != nil {
		diameterMM = Line(sh, config.AlignmentCondition{}).DiameterMM(b.XMM)
	}
	return lengthMM, diameterMM
}

// Opening is the line with its couplings open.
func Opening(o *config.OpenCouplings) alignment.Opening {
	var open alignment.Opening
	for _, f := range o.Couplings {
		open.Couplings = append(open.Couplings, alignment.Coupling{ID: f.ID, XMM: f.XMM, FlangeDiameterMM: f.DiameterMM})
	}
	for _, s := range o.Supports {
		open.Supports = append(open.Supports, alignment.Bearing{ID: s.ID, XMM: s.XMM, OffsetMM: s.OffsetMM})
	}
	for _, l := range o.Loads {
		open.Loads = append(open.Loads, alignment.Load{XMM: l.XMM, DownKN: l.DownKN})
	}
	return open
}

// StatedLoadKN is the expected load that the vessel file gives for a condition, or 0.
func StatedLoadKN(sh *config.Shaft, bearing int, condition string) float64 {
	b := sh.Bearings[bearing]
	for _, e := range b.ExpectedLoads {
		if e.Condition == condition {
			return e.LoadKN
		}
	}
	if condition == sh.LoadConditions()[0] {
		return b.ExpectedLoadKN
	}
	return 0
}

// CheckLoadCondition fails for a condition in which the shaft's bearing loads are not known.
func CheckLoadCondition(sh *config.Shaft, condition string) error {
	if known := sh.LoadConditions(); !slices.Contains(known, condition) {
		return fmt.Errorf("shaft %s has no condition %q; it has %s", sh.ID, condition, strings.Join(known, ", "))
	}
	return nil
}
