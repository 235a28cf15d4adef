package modes

import (
	"math"
	"math/cmplx"
)

// Below these shares a sensor is near a node: a small error of the model, or a little noise,
// would become a large error of the inferred torque.
const (
	leastAngleShare  = 0.2 // of the largest angle in the line
	leastTorqueShare = 0.1 // of the torque to be inferred
)

// modalDamping keeps the response finite at resonance. Ratios between two points barely depend on it.
const modalDamping = 0.01

// Excitation is a harmonic torque on one mass. All of one response have the same referred amplitude.
type Excitation struct {
	Mass   int     // index into the model's masses
	LagRad float64 // for a cylinder, the order times its firing angle
}

// Response is the shape of the steady forced vibration at one frequency. Its scale is arbitrary, so it
// gives ratios only. At a resonance they are the mode shape's; away from one they stay right where
// the mode shape alone would not, as long as the excitation acts where it was said to.
type Response struct {
	model *Model
	angle []complex128 // by mass, referred
}

// Respond superposes all modes, the rigid rotation included, at a positive frequency.
func (m *Model) Respond(frequencyHz float64, excitation []Excitation) Response {
	w := 2 * math.Pi * frequencyHz
	torque := make([]complex128, len(excitation))
	for i, e := range excitation {
		torque[i] = cmplx.Rect(1, -e.LagRad)
	}
	angle := make([]complex128, len(m.ratio))
	for r, wr := range m.omega {
		var q complex128
		for i, e := range excitation {
			q += torque[i] * complex(m.shape[r][e.Mass], 0)
		}
		q /= complex(wr*wr-w*w, 2*modalDamping*wr*w)
		for i, x := range m.shape[r] {
			angle[i] += q * complex(x, 0)
		}
	}
	return Response{model: m, angle: angle}
}

// referredTorque is the torque in a spring, referred to the reference shaft.
func (r Response) referredTorque(spring int) complex128 {
	l := r.model.links[spring]
	return complex(l.referred, 0) * (r.angle[l.from] - r.angle[l.to])
}

// TorquePerAngle returns the torque in a spring, in N·m, per radian of a mass's own angle.
// When the mass is near a node, reliable is false and the ratio may be infinite or NaN.
func (r Response) TorquePerAngle(spring, mass int) (ratio complex128, reliable bool) {
	largest := 0.0
	for _, a := range r.angle {
		largest = max(largest, cmplx.Abs(a))
	}
	gearing := r.model.links[spring].ratio * r.model.ratio[mass]
	ratio = r.referredTorque(spring) / r.angle[mass] / complex(gearing, 0)
	return ratio, cmplx.Abs(r.angle[mass]) > leastAngleShare*largest
}

// TorquePerTorque returns the torque in a spring per unit of torque in the gauged one.
// When the gauged spring carries little of the vibration, reliable is false and the ratio may be
// infinite or NaN.
func (r Response) TorquePerTorque(spring, gauged int) (ratio complex128, reliable bool) {
	target, source := r.referredTorque(spring), r.referredTorque(gauged)
	gearing := r.model.links[gauged].ratio / r.model.links[spring].ratio
	return target / source * complex(gearing, 0), cmplx.Abs(source) > leastTorqueShare*cmplx.Abs(target)
}
