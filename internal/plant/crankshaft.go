package plant

import (
	"errors"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/crankshaft"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// Throw is a section's crank throw, assessed.
type Throw struct {
	Loads crankshaft.Loads
	*crankshaft.Result
	// LimitMPa is the nominal torsional stress in the crankpin at which Q falls to 1.15; 0 if there is none.
	LimitMPa float64
}

// AssessThrow checks a section's crank under a nominal torsional stress in its pin. The peak
// torque is the greater of the vessel file's and the one that peakMPa, mean included, stands for.
func AssessThrow(sh *config.Shaft, sec *config.Section, torsionMPa, peakMPa float64) (Throw, error) {
	k, crank := sec.Crankshaft, crankOf(sh, sec)
	loads, err := bendingLoads(sh, sec)
	if err != nil {
		return Throw{}, k.Errorf("running_gear", "cannot be used: %s", oneLine(err))
	}
	nmPerMPa := crank.Pin.PolarModulusMM3() / 1000
	loads.TorqueNm, loads.PeakTorqueNm = torsionMPa*nmPerMPa, max(peakMPa*nmPerMPa, 1000*k.PeakTorqueKNm)
	result, err := crankshaft.Assess(crank, loads)
	if err != nil {
		return Throw{}, k.Errorf("", "cannot be assessed: %s", oneLine(err))
	}
	return Throw{loads, result, result.TorqueLimitNm / nmPerMPa}, nil
}

func oneLine(err error) string { return strings.ReplaceAll(err.Error(), "\n", "; ") }

func crankOf(sh *config.Shaft, sec *config.Section) crankshaft.Crank {
	k := sec.Crankshaft
	c := crankshaft.Crank{
		Strokes: sh.Engine.Strokes, Crosshead: k.Crosshead, Manufacture: crankshaft.Manufacture(k.Manufacture), TensileMPa: sec.Material.TensileMPa,
		Pin:     crankPin(sec.OuterDiameterMM, sec.InnerDiameterMM, k.Pin),
		Journal: crankPin(k.Journal.OuterDiameterMM, k.Journal.InnerDiameterMM, k.Journal.CrankFillet),
		ThrowMM: k.ThrowMM, WebThicknessMM: k.WebThicknessMM, WebWidthMM: k.WebWidthMM,
		AdditionalBendingMPa: k.AdditionalBendingMPa, FlangeFilletMM: k.FlangeFilletMM,
	}
	if o := k.OilBore; o != nil {
		c.OilBore = &crankshaft.OilBore{DiameterMM: o.DiameterMM, EdgeRadiusMM: o.EdgeRadiusMM, Notch: crankNotch(o.CrankNotch)}
	}
	if f := k.ShrinkFit; f != nil {
		c.ShrinkFit = &crankshaft.ShrinkFit{
			DiameterMM: f.DiameterMM, LengthMM: f.LengthMM, WebOuterMM: f.WebOuterMM,
			LeastOversizeMM: f.LeastOversizeMM, MostOversizeMM: f.MostOversizeMM, WebYieldMPa: f.WebYieldMPa, JournalYieldMPa: f.JournalYieldMPa,
			GapMM: f.GapMM, YoungsModulusMPa: 1000 * f.YoungsModulusGPa, SlipSafety: f.SlipSafety, Friction: f.Friction,
		}
	}
	return c
}

func crankPin(diameterMM, boreMM float64, f config.CrankFillet) crankshaft.Pin {
	return crankshaft.Pin{DiameterMM: diameterMM, BoreMM: boreMM, FilletMM: f.FilletMM, RecessMM: f.RecessMM, Notch: crankNotch(f.CrankNotch)}
}

func crankNotch(n config.CrankNotch) crankshaft.Notch {
	notch := crankshaft.Notch{K: n.K, Factors: (*crankshaft.Factors)(n.Factors), Tested: (*crankshaft.Tested)(n.Tested)}
	if h := n.Hardening; h != nil {
		notch.Hardening = &crankshaft.Hardening{Treatment: crankshaft.Treatment(h.Treatment), DepthMM: h.DepthMM, SurfaceHV: h.SurfaceHV, DistanceMM: h.DistanceMM}
	}
	return notch
}

func bendingLoads(sh *config.Shaft, sec *config.Section) (crankshaft.Loads, error) {
	k := sec.Crankshaft
	if b := k.Bending; b != nil {
		return crankshaft.Loads{WebMomentNm: 1000 * b.WebMomentKNm, WebForceN: 1000 * b.WebForceKN, OilBoreMomentNm: 1000 * b.OilBoreMomentKNm}, nil
	}
	g := k.RunningGear
	engine := crankshaft.Engine{
		Strokes: sh.Engine.Strokes, RPM: sh.RatedRPM * sec.SpeedRatio, BoreMM: g.BoreMM, ThrowMM: k.ThrowMM, RodLengthMM: g.RodLengthMM,
		OscillatingMassKg: g.OscillatingMassKg, SpanMM: g.SpanMM, WebCentreMM: g.WebCentreMM, OilBoreAngleDeg: g.OilBoreAngleDeg,
	}
	for _, bar := range g.PressureBar {
		engine.PressureMPa = append(engine.PressureMPa, bar/10)
	}
	for _, rod := range g.Rods {
		engine.Rods = append(engine.Rods, crankshaft.Rod(rod))
	}
	return engine.Loads()
}

// withCrankLimit caps a section's limits at its crank's Q = 1.15 stress, if live_limit asks for
// that. Where the society gives no limit, that stress is the limit.
func withCrankLimit(sh *config.Shaft, sec *config.Section, curve rules.Curve, err error) (rules.Curve, error) {
	if sec.Crankshaft == nil || !sec.Crankshaft.LiveLimit {
		return curve, err
	}
	if _, open := errors.AsType[*rules.NotCoveredError](err); open {
		curve = nil
	} else if err != nil {
		return nil, err
	}
	throw, err := AssessThrow(sh, sec, 0, 0)
	if err != nil {
		return nil, err
	}
	if throw.LimitMPa == 0 {
		return nil, sec.Crankshaft.Errorf("live_limit", "finds no stress at which Q is 1.15; `shaftwatch crankshaft` shows why")
	}
	return crankLimit{curve, throw.LimitMPa}, nil
}

// crankLimit also caps τ2: RS 2.4.5.1 takes the largest stress of the whole speed range.
type crankLimit struct {
	class rules.Curve // nil if there is none
	mpa   float64
}

func (c crankLimit) At(lambda float64) rules.Limit {
	clause := rules.Clause{Society: "RS", Edition: "2021", Ref: "Part IX 2.4.11, Q = 1.15"}
	var l rules.Limit
	if c.class != nil {
		l = c.class.At(lambda)
	}
	if l.Tau1MPa == 0 || l.Tau1MPa >= c.mpa {
		return rules.Limit{Tau1MPa: c.mpa, Tau1Clause: clause, Note: l.Note}
	}
	if l.Tau2MPa > c.mpa {
		l.Tau2MPa, l.Tau2Clause = c.mpa, clause
	}
	return l
}
