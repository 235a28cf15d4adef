package plant

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
)

// These figures describe the excitation of any plant roughly, and on the high side. They weigh one possible cause of
// a vibration against another, and bound what a sensor at a node may miss. They are the project's own choices.
const (
	// A diesel cylinder's harmonics are up to cylinderShare of its mean torque, and fall with the square of the
	// order from fallingOrder on.
	cylinderShare = 2.6
	fallingOrder  = 3
	// unevenness is how much a sound cylinder differs from the others. It is what drives the orders
	// that the firing order cancels.
	unevenness = 0.03
	// bladeShare of the mean torque is the first blade order. Its multiples fall with their square.
	bladeShare = 0.08
	// bladeReach is how near a blade order, in orders, a vibration may be the propeller's.
	bladeReach = 0.25
	// drivenAmplitude is the least amplitude, in a mode's shape, at which an excitation feeds the mode.
	drivenAmplitude = 0.2
	// steadyHz is far below any natural frequency, so the line moves as one.
	steadyHz = 1e-3
)

// Inference ties a section, in MPa, to its InferFrom: a gauge in MPa, or an encoder in degrees.
func Inference(sh *config.Shaft, sec *config.Section, model *modes.Model) infer.Params {
	return inference(sh, model, sec.InferFrom, sh.Model.SpringOf(sec.ID), 1/newtonMetresPerMPa(sec))
}

// InferredParts lists the gears, generators and couplings whose torque is inferred.
func InferredParts(sh *config.Shaft) []*config.Driven {
	var parts []*config.Driven
	for i := range sh.Gears {
		parts = append(parts, &sh.Gears[i].Driven)
	}
	for i := range sh.Generators {
		parts = append(parts, &sh.Generators[i].Driven)
	}
	for i := range sh.Couplings {
		parts = append(parts, &sh.Couplings[i].Driven)
	}
	return slices.DeleteFunc(parts, func(d *config.Driven) bool { return d.InferFrom == "" })
}

// TorqueInference ties a component's torque, in kN·m at its own speed, to its InferFrom.
func TorqueInference(sh *config.Shaft, d *config.Driven, model *modes.Model) infer.Params {
	spring := sh.Model.SpringOfComponent(d.ID)
	s := sh.Model.Springs[spring]
	ratio := cmp.Or(s.SpeedRatio, max(sh.Model.Masses[massIndex(sh, s.From)].SpeedRatio, sh.Model.Masses[massIndex(sh, s.To)].SpeedRatio))
	p := inference(sh, model, d.InferFrom, spring, ratio/d.SpeedRatio/1000)
	if sh.SharesMeanTorque(d.ID, d.InferFrom) {
		// The model gives only the sign, which follows the way that each spring is written.
		gauged := sectionNamed(sh, d.InferFrom)
		p.MeanRatio = math.Copysign(newtonMetresPerMPa(gauged)*gauged.SpeedRatio/d.SpeedRatio/1000, real(p.Transfer(steadyHz, 0).Ratio))
	}
	return p
}

// inference ties the torque in a spring to a source. perNm turns the torque into the target's unit.
func inference(sh *config.Shaft, model *modes.Model, source string, spring int, perNm float64) infer.Params {
	var perUnit float64
	var transfer func(modes.Response) modes.Transfer
	encoder := sh.Encoder(source)
	if encoder != nil {
		mass := massIndex(sh, encoder.Mass)
		perUnit = math.Pi / 180 * sh.Model.Masses[mass].SpeedRatio / encoder.SpeedRatio
		transfer = func(r modes.Response) modes.Transfer { return r.TorquePerAngle(spring, mass) }
	} else {
		perUnit = newtonMetresPerMPa(sectionNamed(sh, source))
		transfer = func(r modes.Response) modes.Transfer { return r.TorquePerTorque(spring, sh.Model.SpringOf(source)) }
	}
	p := infer.Params{Centred: encoder != nil, Orders: drivenOrders(sh)}
	p.Transfer = func(hz, order float64) modes.Transfer {
		t := transfer(model.Respond(hz, likelyLoads(sh, order)...))
		t.Ratio, t.Doubt = t.Ratio*complex(perUnit*perNm, 0), t.Doubt*perUnit*perNm
		return t
	}
	p.Most = func(hz, order, rpm float64) float64 {
		if sh.RatedPowerKW == 0 {
			return math.Inf(1)
		}
		// A cylinder's harmonics at no load are about half of those at full load.
		load := (1 + math.Pow(rpm/sh.RatedRPM, 2)) / 2
		ratedNm := 1000 * sh.RatedPowerKW / (sh.RatedRPM * math.Pi / 30)
		return load * ratedNm * perNm * model.Respond(hz, likelyLoads(sh, order)...).TorqueNm(spring)
	}
	for _, mode := range model.Modes() {
		if driven(sh.Model, mode) {
			p.NaturalHz = append(p.NaturalHz, mode.FrequencyHz)
		}
	}
	return p
}

func massIndex(sh *config.Shaft, id string) int {
	return slices.IndexFunc(sh.Model.Masses, func(m config.Mass) bool { return m.ID == id })
}

func sectionNamed(sh *config.Shaft, id string) *config.Section {
	return &sh.Sections[slices.IndexFunc(sh.Sections, func(s config.Section) bool { return s.ID == id })]
}

// drivenOrders are the tracked orders that something drives. Without an engine, a whole order is tracked but has no cause.
func drivenOrders(sh *config.Shaft) []float64 {
	return slices.DeleteFunc(Orders(sh).Orders, func(order float64) bool {
		_, off := nearestBladeOrder(sh, order)
		return sh.Engine == nil && sh.Propeller != nil && off > 1e-3 && !slices.Contains(sh.ExtraOrders, order)
	})
}

// nearestBladeOrder returns the multiple of the blade order that is nearest to an order, and how far off it is.
func nearestBladeOrder(sh *config.Shaft, order float64) (multiple, off float64) {
	if sh.Propeller == nil {
		return 1, math.Inf(1)
	}
	blade := float64(sh.Propeller.Blades) * sh.Propeller.SpeedRatio
	multiple = max(1, math.Round(order/blade))
	return multiple, math.Abs(order - multiple*blade)
}

// driven tells whether the engine or the propeller moves enough in a mode to put energy into it.
func driven(m *config.Model, mode modes.Mode) bool {
	noCylinders := len(Cylinders(m, 1)) == 0
	for i, mass := range m.Masses {
		if (len(mass.FiringAnglesDeg) > 0 || mass.Propeller || i == 0 && noCylinders) && math.Abs(mode.Shape[i]) > drivenAmplitude {
			return true
		}
	}
	return false
}

func newtonMetresPerMPa(sec *config.Section) float64 {
	return torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM) / 1000
}

// likelyLoads lists what may drive the line near an order, in shares of the rated torque.
func likelyLoads(sh *config.Shaft, order float64) (out [][]modes.Excitation) {
	if propeller := slices.IndexFunc(sh.Model.Masses, func(m config.Mass) bool { return m.Propeller }); propeller >= 0 {
		multiple, off := nearestBladeOrder(sh, order)
		blades := []modes.Excitation{{Mass: propeller, Torque: complex(bladeShare/(multiple*multiple), 0)}}
		if sh.Engine == nil {
			return append(out, blades)
		}
		if off <= bladeReach {
			out = append(out, blades)
		}
	}
	// Below the lowest order, the governor moves all cylinders together, as order 0 does.
	step := 1.0
	if sh.Engine != nil && sh.Engine.Strokes == 4 {
		step = 0.5
	}
	order = step * math.Round(order/step)
	share := cylinderShare * min(1, math.Pow(fallingOrder/order, 2))
	cylinders := Cylinders(sh.Model, order)
	if len(cylinders) == 0 {
		return append(out, []modes.Excitation{{Mass: 0, Torque: complex(share*lumpedShare(sh, order, step), 0)}})
	}
	for i := range cylinders {
		c := &cylinders[i]
		c.Torque *= complex(share/float64(len(cylinders)), 0)
		out = append(out, []modes.Excitation{{Mass: c.Mass, Torque: complex(unevenness*cmplx.Abs(c.Torque), 0)}})
	}
	return append(out, cylinders)
}

// lumpedShare is what remains of an order when a model has no firing angles, so that its first mass is the engine.
func lumpedShare(sh *config.Shaft, order, step float64) float64 {
	if sh.Engine == nil || sh.Engine.Cylinders == 0 {
		return 1
	}
	bank := float64(sh.Engine.Cylinders)
	if sh.Engine.VeeFiringIntervalDeg != 0 {
		bank /= 2
	}
	if math.Mod(order, bank*step) == 0 {
		return 1
	}
	return unevenness / math.Sqrt(bank)
}

// RatedStressMPa is a section's mean stress at the rated power and speed; 0 if the power is not given.
func RatedStressMPa(sh *config.Shaft, sec *config.Section) float64 {
	return 1000 * sh.RatedPowerKW / (sh.RatedRPM * sec.SpeedRatio * math.Pi / 30) / newtonMetresPerMPa(sec)
}
