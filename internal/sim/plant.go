package sim

import (
	"cmp"
	"math"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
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
	section  string
}

// masses is a mass-elastic system in its modes. Mode 0 is the rigid turning about the programme.
type masses struct {
	ids       []string
	modes     []mode
	springs   []spring
	cylinders []int // the mass of each cylinder, in firing order
	load      int   // the propeller or rotor
}

// twoMasses is the stand-in for a shaft without a model: its main order resonates at criticalRPM.
func twoMasses(sh *config.Shaft, criticalRPM, damping float64) *masses {
	radS := mainOrder(sh) * criticalRPM * radSPerRPM
	stiffness := ratedTorqueNm(sh) / ratedTwistRad
	total := stiffness / (radS * radS * engineShare * (1 - engineShare))
	engine := math.Sqrt((1 - engineShare) / (engineShare * total))
	return &masses{
		ids: []string{"engine", "propeller"},
		modes: []mode{
			governor(sh, total, 2),
			{radS: radS, damping: damping, shape: []float64{engine, -engine * engineShare / (1 - engineShare)}},
		},
		springs:   []spring{{from: 0, to: 1, nmPerRad: stiffness}},
		cylinders: make([]int, cylinders(sh)),
		load:      1,
	}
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
	s := m.springs[0]
	for _, other := range m.springs {
		if s.section != sec.ID && (other.section == sec.ID || other.nmPerRad < s.nmPerRad) {
			s = other
		}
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
