package plant

import (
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
		masses = append(masses, modes.Mass{ID: m.ID, InertiaKgM2: m.InertiaKgM2, SpeedRatio: m.SpeedRatio})
	}
	var springs []modes.Spring
	for _, s := range sh.Model.Springs {
		springs = append(springs, modes.Spring{From: s.From, To: s.To, StiffnessNmRad: s.StiffnessNmRad, SpeedRatio: s.SpeedRatio})
	}
	model, err := modes.New(masses, springs)
	if err != nil {
		return nil, sh.Model.Errorf("", "cannot be solved: %v", err)
	}
	return model, nil
}
