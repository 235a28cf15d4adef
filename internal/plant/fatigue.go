package plant

import (
	"cmp"
	"math"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// SNCurve returns a section's own curve with its knee at kneeMPa.
func SNCurve(c *config.SNCurve, kneeMPa float64) fatigue.SNCurve {
	return fatigue.SNCurve{KneeMPa: kneeMPa, KneeCycles: c.KneeCycles, Slope: c.Slope, SlopeBelowKnee: c.SlopeBelowKnee}
}

// DefaultSNCurve returns the curve assumed from a section's limits, over its shaft's speed.
//
// Where there is no τ2, LastTau2Ratio stands in. The ratio is kept at 1.2 or more, since the slope
// grows without bound as the two limits meet.
func DefaultSNCurve(limits rules.Curve, ratedRPM float64) fatigue.CurveAt {
	const leastRatio = 1.2
	lastRatio := LastTau2Ratio(limits)
	return func(rpm float64) fatigue.SNCurve {
		l := limits.At(rpm / ratedRPM)
		ratio := max(cmp.Or(l.Tau2MPa/l.Tau1MPa, lastRatio), leastRatio)
		curve, _ := fatigue.CurveFromLimits(l.Tau1MPa, ratio*l.Tau1MPa) // fails only without a τ1, which every curve has
		return curve
	}
}

// StaircaseOptions says how a series was run.
func StaircaseOptions(s *config.StaircaseSeries) fatigue.StaircaseOptions {
	return fatigue.StaircaseOptions{Modified: s.Modified, Step: s.Step}
}

// PropellerShaft returns a section with its Soderberg loads.
func PropellerShaft(sh *config.Shaft, sec *config.Section) fatigue.PropellerShaft {
	s := sec.Soderberg
	ratedKNm := sh.RatedPowerKW / (sh.RatedRPM * sec.SpeedRatio * math.Pi / 30)
	return fatigue.PropellerShaft{
		OuterDiameterMM: sec.OuterDiameterMM, InnerDiameterMM: sec.InnerDiameterMM, YieldMPa: sec.Material.YieldMPa, EnduranceMPa: s.EnduranceMPa,
		TorqueNm: 1000 * cmp.Or(s.TorqueKNm, ratedKNm), ThrustN: 1000 * s.ThrustKN, PropellerMassKg: s.PropellerMassKg, OverhangMM: s.OverhangMM,
		AlternatingMPa: s.AlternatingMPa, AlternatingRatio: s.AlternatingRatio, MomentFactor: s.MomentFactor,
		BendingNotch: s.BendingNotch, TorsionNotch: s.TorsionNotch, RequiredFactor: s.RequiredFactor, BendingLimitMPa: s.BendingLimitMPa,
	}
}

// MotorShip returns what the superseded diameter formulas ask of a propeller section.
func MotorShip(sh *config.Shaft, sec *config.Section) fatigue.MotorShip {
	engine := RuleEngine(sh)
	return fatigue.MotorShip{PowerKW: sh.RatedPowerKW, RPM: sh.RatedRPM * sec.SpeedRatio,
		Strokes: engine.Strokes, Cylinders: engine.Cylinders, PropellerDiameterMM: sec.Soderberg.PropellerDiameterMM}
}

// Steel returns a section's steel with its tests. A series that gives no strength leaves it 0.
func Steel(v *config.Vessel, sec *config.Section) fatigue.Steel {
	strength := func(givenMPa float64, id string) float64 {
		if s := v.Series(id); s != nil {
			if result, err := fatigue.EvaluateStaircase(s.Tests, StaircaseOptions(s)); err == nil {
				givenMPa, _ = result.Strength()
			}
		}
		return givenMPa
	}
	steel := fatigue.Steel{TensileMPa: sec.Material.TensileMPa, Inclusions: fatigue.Inclusions(sec.SteelTests.Inclusions)}
	for _, t := range sec.SteelTests.Torsion {
		steel.Tests = append(steel.Tests, fatigue.TorsionTest{Name: t.ID, Concentration: t.Concentration, DiameterMM: t.DiameterMM,
			HighCycleMPa: strength(t.HighCycleMPa, t.HighCycleSeries), LowCycleMPa: strength(t.LowCycleMPa, t.LowCycleSeries)})
	}
	return steel
}
