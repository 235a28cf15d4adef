package plant

import (
	"errors"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// SectionLimits returns a section's permissible stresses under the vessel's rules, with all
// cylinders firing. Its λ is the shaft's speed over rated_rpm, also behind a gear.
func SectionLimits(v *config.Vessel, sh *config.Shaft, sec *config.Section) (rules.Curve, error) {
	return ConditionLimits(v, sh, sec, config.ConditionNormal)
}

// ConditionLimits is SectionLimits in an operating condition.
func ConditionLimits(v *config.Vessel, sh *config.Shaft, sec *config.Section, condition string) (rules.Curve, error) {
	if sec.ApprovedLimits != nil {
		curve, err := approvedLimits(sh, sec)
		return withCrankLimit(sh, sec, curve, err)
	}
	society, err := rules.ByName(v.Rules)
	if err != nil {
		return nil, err
	}
	curve, err := SocietyLimits(society, sh, sec, condition)
	if _, open := errors.AsType[*rules.NotCoveredError](err); open {
		return nil, sec.Errorf("", "has no limit under rules: %s: %v; write the approved curve as approved_limits%s", v.Rules, err, otherRemedy(society, sh, sec))
	} else if err != nil {
		return nil, sec.Errorf("", "has no limit: %v", err)
	}
	return curve, nil
}

// SocietyLimits returns what one society's formulas give, whatever the vessel file has approved.
func SocietyLimits(society *rules.Society, sh *config.Shaft, sec *config.Section, condition string) (rules.Curve, error) {
	section := RuleSection(sh, sec)
	section.Misfiring = condition == config.ConditionMisfire
	curve, err := society.Limits(section)
	return withCrankLimit(sh, sec, curve, err)
}

// otherRemedy offers the key ck where that is all the society leaves open.
func otherRemedy(society *rules.Society, sh *config.Shaft, sec *config.Section) string {
	section := RuleSection(sh, sec)
	section.ApprovedCk = 1
	if _, err := society.Limits(section); err == nil {
		return ", or the approved Ck as ck"
	}
	return ""
}

func approvedLimits(sh *config.Shaft, sec *config.Section) (rules.Curve, error) {
	var points []rules.Point
	for _, p := range sec.ApprovedLimits.Points {
		points = append(points, rules.Point{Lambda: p.RPM / sh.RatedRPM, Tau1MPa: p.Tau1MPa, Tau2MPa: p.Tau2MPa})
	}
	curve, err := rules.Approved(points, rules.Clause{Society: "approved", Ref: sec.ApprovedLimits.Source})
	if err != nil {
		return nil, sec.Errorf("approved_limits", "is not a curve: %v", err)
	}
	return curve, nil
}

// RuleSection returns a section as the rules see it.
func RuleSection(sh *config.Shaft, sec *config.Section) rules.Section {
	section := rules.Section{
		Kind: rules.Kind(sec.Kind), Feature: rules.Feature(sec.Feature),
		OuterMM: sec.OuterDiameterMM, InnerMM: sec.InnerDiameterMM,
		Steel: rules.Steel(sec.Material.Steel), TensileMPa: sec.Material.TensileMPa, YieldMPa: sec.Material.YieldMPa,
		Drive: rules.Drive(sh.Drive), Engine: RuleEngine(sh),
		HoleMM: sec.HoleDiameterMM, ApprovedCk: sec.Ck, NominalStressMPa: sec.NominalStressMPa,
	}
	if s := sec.Slot; s != nil {
		section.Slot = rules.SlotShape{WidthMM: s.WidthMM, LengthMM: s.LengthMM, EndRadiusMM: s.EndRadiusMM, Count: s.Count}
	}
	return section
}

// RuleEngine returns the shaft's engine, or the zero Engine if it has none.
func RuleEngine(sh *config.Shaft) rules.Engine {
	if sh.Engine == nil {
		return rules.Engine{}
	}
	return rules.Engine{Strokes: sh.Engine.Strokes, Cylinders: sh.Engine.Cylinders, VeeFiringIntervalDeg: sh.Engine.VeeFiringIntervalDeg}
}

// InitialCondition is the operating condition that a shaft starts in, unless a flag says otherwise.
func InitialCondition(sh *config.Shaft) string {
	if sh.Condition == nil {
		return config.ConditionNormal
	}
	return sh.Condition.Initial
}
