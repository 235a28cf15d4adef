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

// Response is the shape of the steady forced vibration at one frequency. Its scale is arbitrary, so it
// gives ratios only. At a resonance they are the mode shape's; away from one they stay right where
// the mode shape alone would not, as long as the excitation acts where it was said to.
type Response struct {
	model  *Model
	angles [][]complex128 // by load and mass, referred
}

// Respond superposes all modes, the rigid rotation included, at a positive frequency. The torques of
// one load keep their phases to each other; different loads may have any phase.
func (m *Model) Respond(frequencyHz float64, loads ...[]Excitation) Response {
	w := 2 * math.Pi * frequencyHz
	out := Response{model: m}
	for _, load := range loads {
		angle := make([]complex128, len(m.ratio))
		for r, wr := range m.omega {
			var q complex128
			for _, e := range load {
				q += e.Torque * complex(m.shape[r][e.Mass], 0)
			}
			q /= complex(wr*wr-w*w, 2*modalDamping*wr*w)
			for i, x := range m.shape[r] {
				angle[i] += complex(real(q)*x, imag(q)*x)
			}
		}
		out.angles = append(out.angles, angle)
	}
	return out
}

// Transfer turns what a sensor reads at one frequency into the torque in a spring.
type Transfer struct {
	// Ratio is the least-squares estimate over the loads. Near a node it is held down.
	Ratio complex128
	// Doubt is how far the true ratio may lie from it: the loads' disagreement, or near a node its whole size.
	Doubt    float64
	NearNode bool
}

// TorquePerAngle returns the torque in a spring, in N·m, per radian of a mass's own angle.
func (r Response) TorquePerAngle(spring, mass int) Transfer {
	largest := 0.0
	for i := range r.model.ratio {
		largest = max(largest, size(r.angle(i)))
	}
	gearing := 1 / (r.model.links[spring].ratio * r.model.ratio[mass])
	return transfer(r.torque(spring), r.angle(mass), leastAngleShare*largest, gearing)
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
		out[i] = complex(l.referred, 0) * (angle[l.from] - angle[l.to])
	}
	return out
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
	// doubtSourceDivisor gives the share below which the doubt stops growing. It is the smaller share, so that the
	// doubt covers what the held ratio leaves out.
	doubtSourceDivisor = 5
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
	out := Transfer{Ratio: cross * complex(gearing/(held*held), 0), NearNode: s < least}
	if out.NearNode {
		out.Doubt = gearing * t / min(max(s, least/doubtSourceDivisor), least/heldSourceDivisor)
	} else {
		explained := cmplx.Abs(cross) / s
		out.Doubt = gearing * math.Sqrt(max(0, t*t-explained*explained)) / s
	}
	return out
}
