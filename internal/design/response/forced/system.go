// Package forced solves the damped steady torsional vibration of a geared and branched shaft line.
//
// For each order it solves (K − ω²J + iωC)·θ = T, once for a unit torque on each driven mass. The
// line is linear, so normal firing and the misfiring of each cylinder are sums of those solutions.
// The package does no I/O, and knows neither the vessel file nor the rules.
//
// Every value that goes in or comes out is at its part's own speed. Inside, values are referred to
// the reference shaft, which is the engine's.
package forced

import (
	"math"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/assess/modes"
)

// Mass is a rigid rotating body.
type Mass struct {
	InertiaKgM2   float64
	SpeedRatio    float64 // its speed over the reference shaft's
	DampingNmsRad float64 // to the ground
	// RingInertiaKgM2 and RingDampingNmsRad describe a viscous damper on the mass, if it has one.
	RingInertiaKgM2, RingDampingNmsRad float64
}

// Spring joins two masses, given by their indices. Its complex stiffness is k(1 + iη) + iωc.
type Spring struct {
	From, To       int
	SpeedRatio     float64
	StiffnessNmRad float64
	LossFactor     float64
	DampingNmsRad  float64
	Rigid          bool
}

// Line is a mass-elastic model with its damping.
type Line struct {
	Masses  []Mass
	Springs []Spring
	// DampingRatio is the share of critical damping that is added to every elastic mode.
	DampingRatio float64
}

// referredLine is a Line at the reference shaft's speed. Masses that are rigidly joined form one body.
type referredLine struct {
	Line
	body     []int     // by mass
	swinging []float64 // by body: the inertia that the undamped modes were found with
	modes    []modes.Mode
}

func refer(line Line) (*referredLine, error) {
	l := &referredLine{Line: Line{slices.Clone(line.Masses), slices.Clone(line.Springs), line.DampingRatio}}
	var err error
	if l.modes, err = undampedModes(line); err != nil {
		return nil, err
	}
	for i := range l.Masses {
		m := &l.Masses[i]
		for _, value := range []*float64{&m.InertiaKgM2, &m.DampingNmsRad, &m.RingInertiaKgM2, &m.RingDampingNmsRad} {
			*value *= m.SpeedRatio * m.SpeedRatio
		}
	}
	for i := range l.Springs {
		s := &l.Springs[i]
		s.StiffnessNmRad *= s.SpeedRatio * s.SpeedRatio
		s.DampingNmsRad *= s.SpeedRatio * s.SpeedRatio
	}
	l.body = slices.Repeat([]int{-1}, len(l.Masses))
	for first := range l.Masses {
		if l.body[first] >= 0 {
			continue
		}
		inertia := 0.0
		for _, i := range l.rigidlyJoined(first, -1) {
			l.body[i], inertia = len(l.swinging), inertia+l.Masses[i].swingingKgM2()
		}
		l.swinging = append(l.swinging, inertia)
	}
	return l, nil
}

// swingingKgM2 counts half of a viscous damper's ring, which is what the mass feels of it at its best damping.
func (m Mass) swingingKgM2() float64 { return m.InertiaKgM2 + m.RingInertiaKgM2/2 }

func undampedModes(line Line) ([]modes.Mode, error) {
	var masses []modes.Mass
	for i, m := range line.Masses {
		masses = append(masses, modes.Mass{ID: strconv.Itoa(i), InertiaKgM2: m.swingingKgM2(), SpeedRatio: m.SpeedRatio})
	}
	var springs []modes.Spring
	for _, s := range line.Springs {
		springs = append(springs, modes.Spring{From: strconv.Itoa(s.From), To: strconv.Itoa(s.To),
			StiffnessNmRad: s.StiffnessNmRad, SpeedRatio: s.SpeedRatio, Rigid: s.Rigid})
	}
	model, err := modes.New(masses, springs)
	if err != nil {
		return nil, err
	}
	return model.Modes(), nil
}

// rigidlyJoined lists a mass and those that rigid joints hold to it, without using the joint except.
func (l *referredLine) rigidlyJoined(mass, except int) []int {
	found := []int{mass}
	for next := 0; next < len(found); next++ {
		for i, s := range l.Springs {
			touches := s.From == found[next] || s.To == found[next]
			if other := s.From + s.To - found[next]; s.Rigid && i != except && touches && !slices.Contains(found, other) {
				found = append(found, other)
			}
		}
	}
	return found
}

// impedance is the torque in a spring for a unit twist. A steady torque meets no damping.
func (s Spring) impedance(radS float64) complex128 {
	if radS == 0 {
		return complex(s.StiffnessNmRad, 0)
	}
	return complex(s.StiffnessNmRad, s.StiffnessNmRad*s.LossFactor+radS*s.DampingNmsRad)
}

// ringShare is the angle of a viscous damper's ring for a unit angle of its mass. The oil's torque
// iωc·(1 − share) is all that accelerates the ring.
func (m Mass) ringShare(radS float64) complex128 {
	if m.RingInertiaKgM2 == 0 {
		return 0
	}
	return complex(0, m.RingDampingNmsRad) / complex(-radS*m.RingInertiaKgM2, m.RingDampingNmsRad)
}

// drag is the torque that a mass gives to the ground and to its damper's ring, for a unit angle.
func (l *referredLine) drag(mass int, radS float64, load *Load) complex128 {
	m := &l.Masses[mass]
	damping := m.DampingNmsRad
	if load.DampingNmsRad != nil {
		damping += load.DampingNmsRad[mass] * m.SpeedRatio * m.SpeedRatio
	}
	return complex(0, radS*damping) - complex(radS*radS*m.RingInertiaKgM2, 0)*m.ringShare(radS)
}

// modalMatrix returns the damping matrix Σ 2ζω·(Jφ)(Jφ)ᵀ/(φᵀJφ) of the bodies, row by row.
func (l *referredLine) modalMatrix() []float64 {
	n := len(l.swinging)
	matrix, momentum := make([]float64, n*n), make([]float64, n)
	for _, mode := range l.modes {
		modalInertia := 0.0
		for mass, body := range l.body {
			momentum[body] = l.swinging[body] * mode.Shape[mass]
			modalInertia += l.Masses[mass].swingingKgM2() * mode.Shape[mass] * mode.Shape[mass]
		}
		factor := 4 * math.Pi * l.DampingRatio * mode.FrequencyHz / modalInertia
		for i, a := range momentum {
			for j, b := range momentum {
				matrix[i*n+j] += factor * a * b
			}
		}
	}
	return matrix
}
