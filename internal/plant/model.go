package plant

import (
	"math"
	"math/cmplx"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/config"
)

// Model solves a shaft's mass-elastic model. It returns nil for a shaft that has none.
func Model(sh *config.Shaft) (*modes.Model, error) {
	if sh.Model == nil {
		return nil, nil
	}
	var masses []modes.Mass
	for _, m := range sh.Model.Masses {
		masses = append(masses, modes.Mass{ID: m.ID, InertiaKgM2: m.SwingingInertiaKgM2(), SpeedRatio: m.SpeedRatio})
	}
	var springs []modes.Spring
	for _, s := range sh.Model.Springs {
		springs = append(springs, modes.Spring{From: s.From, To: s.To, StiffnessNmRad: s.StiffnessNmRad, SpeedRatio: s.SpeedRatio, Rigid: s.Rigid})
	}
	model, err := modes.New(masses, springs)
	if err != nil {
		return nil, sh.Model.Errorf("", "cannot be solved: %v", err)
	}
	return model, nil
}

// Cylinders returns how the cylinders drive a model at one order of the shaft's speed; none without firing angles.
func Cylinders(m *config.Model, order float64) []modes.Excitation {
	var out []modes.Excitation
	for i, mass := range m.Masses {
		for _, deg := range mass.FiringAnglesDeg {
			out = append(out, modes.Excitation{Mass: i, Torque: cmplx.Rect(1, -order/mass.SpeedRatio*deg*math.Pi/180)})
		}
	}
	return out
}
