package sim

import (
	"math"
	"math/cmplx"
)

// mode is one equation of motion, q″ + 2ζωq′ + ω²q = f, with the mode shape scaled to unit modal inertia.
// It is kept as z′ = λz + f with q = Im z / Im λ, which can be stepped exactly whatever ω is.
type mode struct {
	radS    float64 // ω
	damping float64 // ζ
	shape   []float64

	pole    complex128 // λ
	z       complex128
	decay   complex128
	weights [3]complex128 // of the force at the start, middle and end of a step
}

// prepare sets the weights that integrate a parabola through the three forces exactly.
func (m *mode) prepare(stepS float64) {
	m.pole = complex(-m.damping*m.radS, m.radS*math.Sqrt(1-m.damping*m.damping))
	h := complex(stepS, 0)
	x := m.pole * h
	p1, p2, p3 := phi(1, x), phi(2, x), phi(3, x)
	m.decay = cmplx.Exp(x)
	m.weights = [3]complex128{h * (p1 - 3*p2 + 4*p3), h * (4*p2 - 8*p3), h * (4*p3 - p2)}
}

// phi is Σ xʲ/(j+k)!. The closed form cancels badly near 0.
func phi(k int, x complex128) complex128 {
	if k == 0 {
		return cmplx.Exp(x)
	}
	if cmplx.Abs(x) > 1 {
		return (phi(k-1, x) - complex(1/math.Gamma(float64(k)), 0)) / x
	}
	sum, term := 0i, complex(1/math.Gamma(float64(k+1)), 0)
	for j := 1; j < 20; j++ {
		sum += term
		term *= x / complex(float64(j+k), 0)
	}
	return sum
}

func (m *mode) step(start, middle, end float64) {
	m.z = m.decay*m.z + m.weights[0]*complex(start, 0) + m.weights[1]*complex(middle, 0) + m.weights[2]*complex(end, 0)
}

// settle adds the steady response to the force Re(f·exp(iΩt)) at t = 0.
func (m *mode) settle(f complex128, radS float64) {
	m.z += f/2/(complex(0, radS)-m.pole) + cmplx.Conj(f)/2/(complex(0, -radS)-m.pole)
}

// gain is the steady q for a unit force at a frequency.
func (m *mode) gain(radS float64) complex128 {
	return 1 / complex(m.radS*m.radS-radS*radS, 2*m.damping*m.radS*radS)
}

func (m *mode) position() float64 { return imag(m.z) / imag(m.pole) }
func (m *mode) velocity() float64 { return imag(m.pole*m.z) / imag(m.pole) }
