package plant

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
)

const (
	// unevenness is how much a sound cylinder differs from the others. It is what drives the orders
	// that the firing order cancels.
	unevenness = 0.03
	// bladeShare is the propeller's excitation over one cylinder's. Where both may drive an order, their
	// disagreement becomes doubt.
	bladeShare = 0.3
)

// Inference ties a section to its InferFrom: a gauge in MPa, or an encoder in degrees.
func Inference(sh *config.Shaft, sec *config.Section, model *modes.Model) infer.Params {
	spring, perMPa := sh.Model.SpringOf(sec.ID), newtonMetresPerMPa(sec)
	var perUnit float64
	var transfer func(modes.Response) modes.Transfer
	if i := slices.IndexFunc(sh.Encoders, func(e config.Encoder) bool { return e.ID == sec.InferFrom }); i >= 0 {
		mass := slices.IndexFunc(sh.Model.Masses, func(m config.Mass) bool { return m.ID == sh.Encoders[i].Mass })
		perUnit = math.Pi / 180 * sh.Model.Masses[mass].SpeedRatio / sh.Encoders[i].SpeedRatio
		transfer = func(r modes.Response) modes.Transfer { return r.TorquePerAngle(spring, mass) }
	} else {
		gauged := &sh.Sections[slices.IndexFunc(sh.Sections, func(s config.Section) bool { return s.ID == sec.InferFrom })]
		perUnit = newtonMetresPerMPa(gauged)
		transfer = func(r modes.Response) modes.Transfer { return r.TorquePerTorque(spring, sh.Model.SpringOf(gauged.ID)) }
	}
	p := infer.Params{Transfer: func(hz, order float64) modes.Transfer {
		t := transfer(model.Respond(hz, loads(sh, order)...))
		t.Ratio, t.Doubt = t.Ratio*complex(perUnit/perMPa, 0), t.Doubt*perUnit/perMPa
		return t
	}}
	p.Centred = slices.ContainsFunc(sh.Encoders, func(e config.Encoder) bool { return e.ID == sec.InferFrom })
	for _, mode := range model.Modes() {
		if driven(sh.Model, mode) {
			p.NaturalHz = append(p.NaturalHz, mode.FrequencyHz)
		}
	}
	return p
}

// driven tells whether the engine or the propeller moves enough in a mode to put energy into it.
func driven(m *config.Model, mode modes.Mode) bool {
	noCylinders := len(Cylinders(m, 1)) == 0
	for i, mass := range m.Masses {
		if (len(mass.FiringAnglesDeg) > 0 || mass.Propeller || i == 0 && noCylinders) && math.Abs(mode.Shape[i]) > 0.2 {
			return true
		}
	}
	return false
}

func newtonMetresPerMPa(sec *config.Section) float64 {
	return torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM) / 1000
}

// loads lists what may drive an order. With no firing angles, the first mass is the engine.
func loads(sh *config.Shaft, order float64) [][]modes.Excitation {
	cylinders := Cylinders(sh.Model, order)
	if len(cylinders) == 0 {
		cylinders = []modes.Excitation{{Mass: 0, Torque: 1}}
	}
	var out [][]modes.Excitation
	propeller := slices.IndexFunc(sh.Model.Masses, func(m config.Mass) bool { return m.Propeller })
	if propeller >= 0 && sh.Engine == nil {
		return [][]modes.Excitation{{{Mass: propeller, Torque: 1}}}
	}
	if p := sh.Propeller; propeller >= 0 && p != nil && math.Abs(order-float64(p.Blades)*p.SpeedRatio) <= 0.25 {
		out = append(out, []modes.Excitation{{Mass: propeller, Torque: bladeShare}})
	}
	for _, c := range cylinders {
		out = append(out, []modes.Excitation{{Mass: c.Mass, Torque: unevenness}})
	}
	return append(out, cylinders)
}

// RatedStressMPa is a section's mean stress at the rated power and speed; 0 if the power is not given.
func RatedStressMPa(sh *config.Shaft, sec *config.Section) float64 {
	return 1000 * sh.RatedPowerKW / (sh.RatedRPM * sec.SpeedRatio * math.Pi / 30) / newtonMetresPerMPa(sec)
}
