package modes

import (
	"math"
	"math/cmplx"
)

// Below these shares a sensor is near a node: a small error of the model, or a little noise,
// would become a large error of the inferred torque. They are the project's own choices, and let
// such an error grow at most fivefold and tenfold.
const (
	leastAngleShare  = 0.2 // of the largest angle in the line
	leastTorqueShare = 0.1 // of the torque to be inferred
)

// modalDamping keeps the response finite at resonance. The project chose 1 % of critical damping, as for a lightly
// damped line. The ratio between two points barely depends on it.
const modalDamping = 0.01

// Excitation is a harmonic torque on one mass.
type Excitation struct {
	Mass int // index into the model's masses
	// Torque is its referred amplitude and phase. A cylinder lags by the order times its firing angle.
	Torque complex128
}

// Response is the shape of the steady forced vibration at one frequency. Its damping is nominal, so it
// serves for ratios and for rough bounds. At a resonance the ratios are the mode shape's; away from one they stay
// right where the mode shape alone would not, as long as the excitation acts where it was said to.
type Response struct {
	model  *Model
	omega  float64
	loads  [][]Excitation
	angles [][]complex128 // by load and mass, referred
}

// Respond superposes all modes, the rigid rotation included, at a positive frequency. The torques of
// one load keep their phases to each other; different loads may have any phase.
func (m *Model) Respond(frequencyHz float64, loads ...[]Excitation) Response {
	w := 2 * math.Pi * frequencyHz
	out := Response{model: m, omega: w, loads: loads, angles: make([][]complex128, len(loads))}
	for i := range loads {
		out.angles[i] = make([]complex128, len(m.ratio))
	}
	for r, wr := range m.omega {
		shape, receptance := m.shape[r], 1/complex(wr*wr-w*w, 2*modalDamping*wr*w)
		for k, load := range loads {
			var q complex128
			for _, e := range load {
				q += complex(real(e.Torque)*shape[e.Mass], imag(e.Torque)*shape[e.Mass])
			}
			q *= receptance
			angle := out.angles[k][:len(shape)]
			for i, x := range shape {
				angle[i] += complex(real(q)*x, imag(q)*x)
			}
		}
	}
	return out
}

// Transfer turns what a sensor reads at one frequency into the torque in a spring.
type Transfer struct {
	// Ratio is the least-squares estimate over the loads. Near a node it is held down.
	Ratio complex128
	// Doubt is how far the true ratio may lie from it: the loads' disagreement, or near a node the
	// effect of a small error in the node's place.
	Doubt    float64
	NearNode bool
	// AtNode says that the node may be at the sensor itself. A quiet signal then proves nothing.
	AtNode bool
}

// TorqueNm returns the torque in a spring, at its own speed, if the excitations were in N·m. The
// loads add by their squares.
func (r Response) TorqueNm(spring int) float64 {
	return size(r.torque(spring)) / r.model.links[spring].ratio
}

// TorquePerAngle returns the torque in a spring, in N·m, per radian of a mass's own angle.
func (r Response) TorquePerAngle(spring, mass int) Transfer {
	largestSquared := 0.0
	for i := range r.model.ratio {
		squared := 0.0
		for _, angle := range r.angles {
			squared += real(angle[i])*real(angle[i]) + imag(angle[i])*imag(angle[i])
		}
		largestSquared = max(largestSquared, squared)
	}
	gearing := 1 / (r.model.links[spring].ratio * r.model.ratio[mass])
	return transfer(r.torque(spring), r.angle(mass), leastAngleShare*math.Sqrt(largestSquared), gearing)
}

// TorquePerTorque returns the torque in a spring per unit of torque in the gauged one.
func (r Response) TorquePerTorque(spring, gauged int) Transfer {
	target := r.torque(spring)
	gearing := r.model.links[gauged].ratio / r.model.links[spring].ratio
	return transfer(target, r.torque(gauged), leastTorqueShare*size(target), gearing)
}

// angle and torque are referred to the reference shaft, by load.
func (r Response) angle(mass int) []complex128 {
	out := make([]complex128, len(r.angles))
	for i, angle := range r.angles {
		out[i] = angle[mass]
	}
	return out
}

func (r Response) torque(spring int) []complex128 {
	l, out := r.model.links[spring], make([]complex128, len(r.angles))
	for i, angle := range r.angles {
		if out[i] = complex(l.referred, 0) * (angle[l.from] - angle[l.to]); l.rigid {
			out[i] = r.jointTorque(spring, i)
		}
	}
	return out
}

// jointTorque is the torque in a rigid joint under one load: that of free vibration, and the excitation at its From end.
func (r Response) jointTorque(spring, load int) complex128 {
	m := r.model
	re, im := make([]float64, len(m.ratio)), make([]float64, len(m.ratio))
	for i, angle := range r.angles[load] {
		re[i], im[i] = real(angle), imag(angle)
	}
	torque := complex(m.jointTorqueNm(spring, r.omega, re), m.jointTorqueNm(spring, r.omega, im)) * complex(m.links[spring].ratio, 0)
	side := m.fromSide(spring)
	for _, e := range r.loads[load] {
		if side[e.Mass] {
			torque += e.Torque
		}
	}
	return torque
}

func size(values []complex128) float64 {
	sum := 0.0
	for _, v := range values {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return math.Sqrt(sum)
}

// These values limit a transfer near a node, where the source tends to 0. They are the project's own choices.
const (
	// heldSourceDivisor gives the share of the least usable source below which the ratio stops growing, so that noise
	// is not magnified without bound.
	heldSourceDivisor = 2
	// shapeErrorDivisor gives the share by which the model's shape may be wrong at the source. For an encoder that is
	// 5 % of the largest angle, which an error of about 2.5 % in frequency makes.
	shapeErrorDivisor = 4
)

// transfer fits target = ratio × source. A source smaller than least is near a node.
func transfer(target, source []complex128, least, gearing float64) Transfer {
	t, s := size(target), size(source)
	if s == 0 && least == 0 {
		return Transfer{NearNode: true} // nothing moves
	}
	var cross complex128
	for i := range target {
		cross += target[i] * cmplx.Conj(source[i])
	}
	held := max(s, least/heldSourceDivisor)
	shapeError := least / shapeErrorDivisor
	out := Transfer{Ratio: cross * complex(gearing/(held*held), 0), NearNode: s < least, AtNode: s < shapeError}
	explained := cmplx.Abs(cross) / held
	out.Doubt = gearing * math.Sqrt(max(0, t*t-explained*explained)) / held
	if out.NearNode {
		out.Doubt = max(out.Doubt, gearing*t/max(s-shapeError, shapeError)-cmplx.Abs(out.Ratio))
	}
	return out
}
