package sim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

const (
	// unbalance is the standard deviation of the cylinders' strength. It leaves a trace of every order.
	unbalance = 0.015
	// misfireLoss is the share of a cylinder's excitation that goes with its fuel. Compression stays.
	misfireLoss = 0.6
	// bladeShare is the torque at blade rate over the propeller's mean torque.
	bladeShare = 0.03
	// firingFrom is the share of rated speed below which the excitation fades, to nothing at rest.
	firingFrom = 0.15
)

// harmonic is one order's torque as it acts on each mode, in N·m, with its phase.
type harmonic struct {
	order            float64
	firing, misfired []complex128
	propeller        bool // it grows with the square of speed
}

// engineHarmonics sums the cylinders. One cylinder's torque at order k goes as
// k·exp(−0.45k), the spectrum of a pressure pulse either side of top dead centre; the line scales the whole.
func engineHarmonics(sh *config.Shaft, m *masses, rng *rand.Rand) []harmonic {
	strength := make([]float64, len(m.cylinders))
	for c := range strength {
		strength[c] = 1 + unbalance*rng.NormFloat64()
	}
	top := topEngineOrder(cycleRevs(sh))
	var out []harmonic
	for n := 1.0; n <= top*cycleRevs(sh) && len(m.cylinders) > 0; n++ {
		h := newHarmonic(n/cycleRevs(sh), m)
		for c, cyl := range m.cylinders {
			lag := h.order * cyl.angleDeg * math.Pi / 180
			torque := cmplx.Rect(strength[c]*h.order*math.Exp(-0.45*h.order), -math.Pi/2-lag)
			left := 1.0
			if c == 0 {
				left -= misfireLoss
			}
			for i, mode := range m.modes {
				h.firing[i] += torque * complex(mode.shape[cyl.mass], 0)
				h.misfired[i] += torque * complex(left*mode.shape[cyl.mass], 0)
			}
		}
		out = append(out, h)
	}
	return out
}

// loadHarmonic is the propeller's blade rate, or a once-a-turn ripple where there is neither propeller nor engine.
func loadHarmonic(sh *config.Shaft, m *masses) []harmonic {
	if sh.Propeller == nil && sh.Engine != nil {
		return nil
	}
	h := newHarmonic(1, m)
	if sh.Propeller != nil {
		h.order = float64(sh.Propeller.Blades) * sh.Propeller.SpeedRatio
	}
	for i, mode := range m.modes {
		h.firing[i] = cmplx.Rect(bladeShare*ratedTorqueNm(sh)*mode.shape[m.load], 1)
	}
	h.misfired, h.propeller = slices.Clone(h.firing), true
	return []harmonic{h}
}

func newHarmonic(order float64, m *masses) harmonic {
	return harmonic{order: order, firing: make([]complex128, len(m.modes)), misfired: make([]complex128, len(m.modes))}
}

func (h *harmonic) scale(by float64) {
	for i := range h.firing {
		h.firing[i] *= complex(by, 0)
		h.misfired[i] *= complex(by, 0)
	}
}

// at returns the modal forces, and the factor on them at a share of rated speed.
func (h *harmonic) at(share float64, misfiring bool) ([]complex128, float64) {
	factor := share * share
	if !h.propeller {
		factor = min(factor/(firingFrom*firingFrom), 1)
	}
	if misfiring {
		return h.misfired, factor
	}
	return h.firing, factor
}

// meanForces is rated torque, put in at the cylinders and taken out at the load, as it acts on each mode.
func meanForces(sh *config.Shaft, m *masses) []float64 {
	drivers := m.cylinders
	if len(drivers) == 0 {
		drivers = []cylinder{{}}
	}
	out := make([]float64, len(m.modes))
	for i, mode := range m.modes {
		for _, cyl := range drivers {
			out[i] += ratedTorqueNm(sh) * (mode.shape[cyl.mass] - mode.shape[m.load]) / float64(len(drivers))
		}
	}
	return out
}
