package component

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// hammeringFloor is the share of a gear's vibratory limit below which a torque is taken for noise. Without it, an
// unloaded gear would always seem to hammer. It is the project's choice. RINA's limit is 30 % of the gear's rating, so
// under that rule the floor is 1 % of the rating.
const hammeringFloor = 1.0 / 30

// driven is a component that carries the torque measured at a section, or that of a spring of the model.
type driven struct {
	*config.Driven
	kNmPerMPa float64 // from the section's stress to the component's torque
	ratedKNm  float64 // the shaft's rated torque at the component's speed
}

func newDriven(sh *config.Shaft, c *config.Driven) driven {
	d := driven{Driven: c, ratedKNm: sh.RatedPowerKW / radPerS(c.SpeedRatio, sh.RatedRPM)}
	if c.InferFrom != "" {
		d.kNmPerMPa = 1 // its input is its own torque
	}
	for _, sec := range sh.Sections {
		if sec.ID == c.Section {
			d.kNmPerMPa = torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM) / 1e6 * sec.SpeedRatio / c.SpeedRatio
		}
	}
	return d
}

func (d driven) gauge(quantity, unit string, alarm record.AlarmKind, l limit, action string) Gauge {
	g := Gauge{Component: d.ID, Quantity: quantity, Unit: unit, Input: d.Section, Broadband: true,
		limit: l, Alarm: alarm, Severity: record.Major, Action: action}
	if d.InferFrom != "" {
		g.Input, g.InferredFrom = d.ID, d.InferFrom
	}
	return g
}

func (d driven) vibratoryTorque(alarm record.AlarmKind, l limit, action string) Gauge {
	g := d.gauge("vibratory_torque", "kN·m", alarm, l, action)
	g.OfCycle = amplitudeTimes(d.kNmPerMPa)
	return g
}

// machinery returns the named text, or one with no rules.
func machinery(name string) rules.Machinery {
	for _, text := range rules.MachineryRules() {
		if text.Name == name {
			return text
		}
	}
	return rules.Machinery{}
}

// reversedPercent is the limit for hammering. It is derived: the torque reverses, and the teeth part, once the swing
// exceeds the mean.
const reversedPercent = 100

func gear(sh *config.Shaft, c *config.Gear) []Gauge {
	const action = "Change speed until it falls. Look for a misfiring cylinder or a damaged coupling, and inspect the teeth."
	d, text := newDriven(sh, &c.Driven), machinery(c.Rules)
	torque := typedBound(c.VibratoryTorqueKNm, c.Source)
	if torque.Value == 0 {
		torque = text.GearTorqueKNm(cmp.Or(c.RatedTorqueKNm, d.ratedKNm))
	}
	gauges := []Gauge{d.vibratoryTorque(record.GearTorque, fixed(torque), action)}

	from := typedBound(c.HammeringFromRPM, c.Source)
	if from.Value == 0 && text.HammeringLambda != nil {
		from = text.HammeringLambda()
		from.Value *= sh.RatedRPM
	}
	kept := chatterFree(sh)
	if from.Value == 0 {
		from = kept.from
	}
	if from.Value == 0 {
		return gauges
	}
	below := fmt.Sprintf("below the rule's range, which starts at %.4g rpm: no limit is applied", from.Value)
	hammering := d.gauge("torque_reversal", "%", record.GearHammering, func(rpm float64) (rules.Bound, bool) {
		if rpm < from.Value {
			return rules.Bound{Clause: from.Clause, Note: below}, false
		}
		return rules.Bound{Value: reversedPercent, Clause: from.Clause}, true
	}, action)
	hammering.needsMean = true
	hammering.passable, hammering.kept = true, kept // RINA 3.6.1 b) and KR 206.2 bar such speeds
	floorMPa := hammeringFloor * torque.Value / d.kNmPerMPa
	hammering.OfCycle = func(c *resample.Cycle) float64 { return reversalPercent(c, floorMPa) }
	return append(gauges, hammering)
}

// reversalPercent is the swing toward zero as a share of the mean. Above 100, the teeth part.
func reversalPercent(c *resample.Cycle, floor float64) float64 {
	swing := -floats.Min(c.Vibration)
	if c.Mean < 0 {
		swing = floats.Max(c.Vibration)
	}
	return 100 * max(swing, 0) / max(math.Abs(c.Mean), floor)
}

const generatorAction = "Take the generator off load. Look for a misfiring cylinder, a hunting governor or a damaged coupling."

func generator(sh *config.Shaft, c *config.Generator) (gauges []Gauge) {
	text := machinery(c.Rules)
	switch {
	case c.VibratoryTorqueKNm > 0:
		gauges = append(gauges, newDriven(sh, &c.Driven).vibratoryTorque(record.GeneratorTorque, typed(c.VibratoryTorqueKNm, c.Source), generatorAction))
	case text.GeneratorTorqueKNm != nil:
		d := newDriven(sh, &c.Driven)
		gauges = append(gauges, d.vibratoryTorque(record.GeneratorTorque, func(rpm float64) (rules.Bound, bool) {
			return text.GeneratorTorqueKNm(cmp.Or(c.FullLoadTorqueKNm, d.ratedKNm), rpm/sh.RatedRPM), true
		}, generatorAction))
	}
	switch {
	case c.SwingDeg > 0:
		gauges = append(gauges, rotorSwing(sh, c, typedBound(c.SwingDeg, c.Source)))
	case c.PolePairs > 0:
		gauges = append(gauges, rotorSwing(sh, c, text.RotorSwingDeg(c.PolePairs)))
	}
	return gauges
}

// rotorSwing is measured by an encoder, or else worked out from the torque that accelerates the rotor.
func rotorSwing(sh *config.Shaft, c *config.Generator, most rules.Bound) Gauge {
	g := driven{Driven: &c.Driven}.gauge("swing", "deg", record.RotorSwing, func(rpm float64) (rules.Bound, bool) {
		b := most.InService(rpm / sh.RatedRPM)
		return b, b.Value > 0
	}, generatorAction)
	if c.Encoder != "" {
		g.Input, g.InferredFrom, g.OfCycle = c.Encoder, "", amplitudeTimes(1)
		return g
	}
	radPerS2PerMPa, cycleRevs := 1000*newDriven(sh, &c.Driven).kNmPerMPa/c.InertiaKgM2, float64(plant.Orders(sh).CycleRevs)
	g.OfWindow = func(w *resample.Window) float64 { return radPerS2PerMPa * doubleIntegral(w, cycleRevs) * 180 / math.Pi }
	return g
}

// harmonicRounding is how far from a whole number a harmonic of the working cycle may be through rounding error.
const harmonicRounding = 1e-6

// swingSamples is the number of points in a cycle at which a swing is added up. The project chose sixteen for each
// period of the 32nd harmonic. The low orders, which make nearly all of a swing, get far more.
const swingSamples = 512

// doubleIntegral is the amplitude of a window's signal integrated twice over time: a torque then
// gives the swing of a unit inertia. The harmonics of the working cycle add with their phases.
// Other orders drift through every phase, so their amplitudes add.
func doubleIntegral(w *resample.Window, cycleRevs float64) float64 {
	var wave [swingSamples]float64
	var drifting float64
	for _, line := range w.Lines {
		omega := radPerS(line.Order, w.RPM)
		phasor, harmonic := line.Phasor/complex(omega*omega, 0), line.Order*cycleRevs
		if math.Abs(harmonic-math.Round(harmonic)) > harmonicRounding {
			drifting += cmplx.Abs(phasor)
			continue
		}
		step := cmplx.Rect(1, 2*math.Pi*harmonic/float64(len(wave)))
		for i := range wave {
			wave[i] += real(phasor)
			phasor *= step
		}
	}
	return (floats.Max(wave[:])-floats.Min(wave[:]))/2 + drifting
}

func coupling(sh *config.Shaft, c *config.Coupling) (gauges []Gauge) {
	const action = "Change speed or load until it falls. Look for a misfiring cylinder, and inspect the coupling's elements."
	d := newDriven(sh, &c.Driven)
	if c.VibratoryTorqueKNm > 0 {
		g := d.vibratoryTorque(record.CouplingTorque, typed(c.VibratoryTorqueKNm, c.Source), action)
		g.passable, g.kept = c.ExceptInBarredRange, chatterFree(sh)
		gauges = append(gauges, g)
	}
	if c.MaxTorqueKNm > 0 {
		g := d.gauge("max_torque", "kN·m", record.CouplingMaxTorque, typed(c.MaxTorqueKNm, c.Source), action)
		g.Severity, g.AtOnce, g.needsMean = record.Critical, true, true
		g.OfCycle = func(c *resample.Cycle) float64 {
			return d.kNmPerMPa * max(floats.Norm(c.Wave, math.Inf(1)), floats.Norm(c.Turns, math.Inf(1)))
		}
		gauges = append(gauges, g)
	}
	if c.PowerLossKW > 0 {
		g := d.gauge("power_loss", "kW", record.PowerLoss, typed(c.PowerLossKW, c.Source), action)
		g.passable, g.kept = c.ExceptInBarredRange, chatterFree(sh)
		g.OfWindow = func(w *resample.Window) (kW float64) {
			for _, line := range w.Lines {
				kW += couplingLossKW(d.kNmPerMPa*cmplx.Abs(line.Phasor), radPerS(line.Order, w.RPM), c.StiffnessKNmRad, c.RelativeDamping)
			}
			return kW
		}
		gauges = append(gauges, g)
	}
	return gauges
}

// couplingLossKW is the heat that one harmonic of torque makes. The relative damping ψ is the
// energy lost in a cycle over the peak elastic energy.
func couplingLossKW(torqueKNm, radPerS, stiffnessKNmRad, relativeDamping float64) float64 {
	lossFactor := relativeDamping / (2 * math.Pi)
	twistRad := torqueKNm / (stiffnessKNmRad * math.Hypot(1, lossFactor))
	return lossFactor * stiffnessKNmRad * twistRad * twistRad / 2 * radPerS
}
