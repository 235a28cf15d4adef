package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

const (
	radSPerRPM = math.Pi / 30
	// ratedTwistRad is the twist of the stand-in shaft under rated torque.
	ratedTwistRad = 0.04
	// engineShare is the stand-in engine's part of the whole inertia.
	engineShare = 4.0 / 7
)

// spring joins two masses. Stiffness, like inertia and angle, is referred to the shaft's speed.
type spring struct {
	from, to int
	nmPerRad float64
	sections []string
}

// cylinder drives a mass, and fires at a crank angle after the first cylinder.
type cylinder struct {
	mass     int
	angleDeg float64
}

// masses is a mass-elastic system in its modes. Mode 0 is the rigid turning about the programme.
type masses struct {
	ids       []string
	modes     []mode
	springs   []spring
	cylinders []cylinder
	load      int // the propeller or rotor
}

// twoMasses is the stand-in for a shaft without a model: its main order resonates at criticalRPM.
func twoMasses(sh *config.Shaft, criticalRPM, damping float64) *masses {
	radS := mainOrder(sh) * criticalRPM * radSPerRPM
	stiffness := ratedTorqueNm(sh) / ratedTwistRad
	for _, sec := range sh.Sections {
		if sec.Twist != nil {
			stiffness = sec.Twist.StiffnessNmRad * sec.SpeedRatio * sec.SpeedRatio
		}
	}
	total := stiffness / (radS * radS * engineShare * (1 - engineShare))
	engine := math.Sqrt((1 - engineShare) / (engineShare * total))
	return &masses{
		ids: []string{"engine", "propeller"},
		modes: []mode{
			governor(sh, total, 2),
			{radS: radS, damping: damping, shape: []float64{engine, -engine * engineShare / (1 - engineShare)}},
		},
		springs:   []spring{{from: 0, to: 1, nmPerRad: stiffness}},
		cylinders: evenFiring(sh),
		load:      1,
	}
}

// modelMasses is the vessel file's model. Unless it says otherwise, the engine is its first mass and the load its last.
func modelMasses(sh *config.Shaft, damping float64) (*masses, error) {
	solved, err := plant.Model(sh)
	if err != nil {
		return nil, err
	}
	m := &masses{load: len(sh.Model.Masses) - 1}
	var inertias []float64
	for i, mass := range sh.Model.Masses {
		m.ids, inertias = append(m.ids, mass.ID), append(inertias, mass.SwingingInertiaKgM2()*mass.SpeedRatio*mass.SpeedRatio)
		for _, deg := range mass.FiringAnglesDeg {
			m.cylinders = append(m.cylinders, cylinder{i, deg})
		}
		if mass.Propeller {
			m.load = i
		}
	}
	if m.cylinders == nil || sh.Engine == nil {
		m.cylinders = evenFiring(sh)
	}
	for _, s := range sh.Model.Springs {
		if s.Rigid {
			continue
		}
		from, to := slices.Index(m.ids, s.From), slices.Index(m.ids, s.To)
		if from == m.load {
			from, to = to, from // driving torque is positive
		}
		ratio := cmp.Or(s.SpeedRatio, max(sh.Model.Masses[from].SpeedRatio, sh.Model.Masses[to].SpeedRatio))
		m.springs = append(m.springs, spring{from, to, s.StiffnessNmRad * ratio * ratio, s.Sections})
	}
	m.modes = []mode{governor(sh, floats.Sum(inertias), len(inertias))}
	for _, free := range solved.Modes() {
		shape, modal := slices.Clone(free.Shape), 0.0
		for i, amplitude := range shape {
			modal += inertias[i] * amplitude * amplitude
		}
		floats.Scale(1/math.Sqrt(modal), shape)
		m.modes = append(m.modes, mode{radS: 2 * math.Pi * free.FrequencyHz, damping: damping, shape: shape})
	}
	return m, nil
}

// evenFiring puts every cylinder on the first mass.
func evenFiring(sh *config.Shaft) []cylinder {
	out := make([]cylinder, cylinders(sh))
	for i := range out {
		out[i].angleDeg = 360 * cycleRevs(sh) * float64(i) / float64(len(out))
	}
	return out
}

// governor holds the whole line to the programme, far too slowly to touch any order.
func governor(sh *config.Shaft, totalKgM2 float64, count int) mode {
	m := mode{radS: 0.02 * sh.RatedRPM * radSPerRPM, damping: 0.7, shape: make([]float64, count)}
	for i := range m.shape {
		m.shape[i] = 1 / math.Sqrt(totalKgM2)
	}
	return m
}

// stressPerMode is a section's stress for a unit of each mode. A section that no spring names lies in the softest.
func (m *masses) stressPerMode(sec *config.Section) []float64 {
	s := slices.MinFunc(m.springs, func(a, b spring) int { return cmp.Compare(a.nmPerRad, b.nmPerRad) })
	if i := slices.IndexFunc(m.springs, func(s spring) bool { return slices.Contains(s.sections, sec.ID) }); i >= 0 {
		s = m.springs[i]
	}
	perRad := 1e3 * s.nmPerRad / sec.SpeedRatio / torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)
	out := make([]float64, len(m.modes))
	for i, mode := range m.modes {
		out[i] = perRad * (mode.shape[s.from] - mode.shape[s.to])
	}
	return out
}

// anglePerMode is a mass's angle for a unit of each mode.
func (m *masses) anglePerMode(mass int) []float64 {
	out := make([]float64, len(m.modes))
	for i, mode := range m.modes {
		out[i] = mode.shape[mass]
	}
	return out
}

func cylinders(sh *config.Shaft) int {
	if sh.Engine == nil {
		return 0
	}
	return cmp.Or(sh.Engine.Cylinders, 6)
}

// cycleRevs is the number of revolutions in a working cycle.
func cycleRevs(sh *config.Shaft) float64 {
	if sh.Engine != nil && sh.Engine.Strokes == 4 {
		return 2
	}
	return 1
}

// mainOrder is the firing order, or without an engine the blade order.
func mainOrder(sh *config.Shaft) float64 {
	switch {
	case sh.Engine != nil:
		return float64(cylinders(sh)) / cycleRevs(sh)
	case sh.Propeller != nil:
		return float64(sh.Propeller.Blades) * sh.Propeller.SpeedRatio
	}
	return 1
}

// ratedTorqueNm falls back on a mean stress of 40 MPa in the first section.
func ratedTorqueNm(sh *config.Shaft) float64 {
	if sh.RatedPowerKW == 0 && len(sh.Sections) > 0 {
		sec := sh.Sections[0]
		return 40e-3 * sec.SpeedRatio * torsion.SectionModulusMM3(sec.OuterDiameterMM, sec.InnerDiameterMM)
	}
	return 1e3 * cmp.Or(sh.RatedPowerKW, 1000) / (sh.RatedRPM * radSPerRPM)
}
