package forced

import (
	"math"
	"slices"
)

// Modal damping couples every body to every other, which would make each solution many times slower.
// So the line is first solved with the damping ζω·J + (ζ/ω)·K in its place. That couples only
// neighbours, and is exact for a mode at resonance. For a mode at ωr it changes the dynamic stiffness by
// the share ζ·|ωr − ω|/(ωr + ω), which is less than ζ. Corrections then remove that difference.
const (
	// leftShare is the share of an angle that its error may keep. A correction leaves about ζ times its own size.
	leftShare = 1e-4
	// settledShare is the most that the last correction may be of the angle, however small ζ is.
	settledShare = 0.015
	// quietShare of the largest angle is too little motion for its correction to be waited for.
	quietShare = 0.02
	// mostCorrections cost as much as solving the full matrix, which is done if they do not settle.
	mostCorrections = 4
)

// harmonicSolver solves a line at one frequency. It holds work space, so each goroutine needs its own.
type harmonicSolver struct {
	*referredLine
	modal        []float64 // nil without modal damping
	sparse, full *symmetric
	step, next   [][]complex128
}

func vectors(count, length int) [][]complex128 {
	return slices.Collect(slices.Chunk(make([]complex128, count*length), max(length, 1)))
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func size(z complex128) float64 { return math.Sqrt(square(z)) }

func scaled(z complex128, factor float64) complex128 {
	return complex(real(z)*factor, imag(z)*factor)
}

// assemble fills in K − ω²J + iωC, with the sparse stand-in for a modal damping ratio.
func (h *harmonicSolver) assemble(m *symmetric, radS, ratio float64, load *Load) {
	m.clear()
	for mass, body := range h.body {
		m.ground(body, h.drag(mass, radS, load)-complex(radS*radS*h.Masses[mass].InertiaKgM2, 0))
	}
	for body, inertia := range h.swinging {
		m.ground(body, complex(0, ratio*radS*radS*inertia))
	}
	for _, s := range h.Springs {
		if from, to := h.body[s.From], h.body[s.To]; from != to {
			m.join(from, to, s.impedance(radS)+complex(0, ratio*s.StiffnessNmRad))
		}
	}
}

// solve writes, for a unit torque on each of the driven masses, the angle of each body.
func (h *harmonicSolver) solve(radS float64, load *Load, driven []int, angles [][]complex128) {
	solveWith := func(m *symmetric) {
		for i, mass := range driven {
			clear(angles[i])
			angles[i][h.body[mass]] = 1
		}
		m.factor()
		m.solve(angles)
	}
	h.assemble(h.sparse, radS, h.DampingRatio, load)
	solveWith(h.sparse)
	if h.modal == nil || h.correct(radS, angles) {
		return
	}
	if h.full == nil {
		h.full = newSymmetric(fullElimination(len(h.swinging)))
	}
	h.assemble(h.full, radS, 0, load)
	for i, damping := range h.modal {
		h.full.cells[i] += complex(0, radS*damping)
	}
	solveWith(h.full)
}

// correct turns the angles for the stand-in damping into those for modal damping, and reports whether they settled.
func (h *harmonicSolver) correct(radS float64, angles [][]complex128) bool {
	if len(h.step) < len(angles) {
		h.step, h.next = vectors(len(angles), len(h.swinging)), vectors(len(angles), len(h.swinging))
	}
	last, next, spare := angles, h.step[:len(angles)], h.next[:len(angles)]
	for range mostCorrections {
		h.surplus(radS, last, next)
		h.sparse.solve(next)
		if addSettled(angles, next, min(settledShare, leftShare/h.DampingRatio)) {
			return true
		}
		last, next, spare = next, spare, next
	}
	return false
}

// surplus writes the torques by which the stand-in damps those angles more than modal damping does.
func (h *harmonicSolver) surplus(radS float64, angles, torques [][]complex128) {
	multiply(h.modal, angles, torques)
	for side, x := range angles {
		torque := torques[side]
		for i, inertia := range h.swinging {
			torque[i] = scaled(x[i], h.DampingRatio*radS*radS*inertia) - scaled(torque[i], radS)
		}
		for i := range h.Springs {
			s := &h.Springs[i]
			from, to := h.body[s.From], h.body[s.To]
			elastic := scaled(x[from]-x[to], h.DampingRatio*s.StiffnessNmRad)
			torque[from] += elastic
			torque[to] -= elastic
		}
		for i, t := range torque {
			torque[i] = complex(-imag(t), real(t))
		}
	}
}

// multiply writes matrix × vector for each vector. Most of the time of modal damping is spent here, so
// three rows share each pass. The sums of four would not fit into the registers. The last row fills up a pass.
func multiply(matrix []float64, in, out [][]complex128) {
	n := len(in[0])
	for side, x := range in {
		y := out[side]
		for i := 0; i < n; i += 3 {
			j, k := min(i+1, n-1), min(i+2, n-1)
			y[i], y[j], y[k] = products(matrix[i*n:], matrix[j*n:], matrix[k*n:], x)
		}
	}
}

func products(p, q, r []float64, x []complex128) (px, qx, rx complex128) {
	p, q, r = p[:len(x)], q[:len(x)], r[:len(x)]
	for k, z := range x {
		px += scaled(z, p[k])
		qx += scaled(z, q[k])
		rx += scaled(z, r[k])
	}
	return px, qx, rx
}

// addSettled adds corrections to the angles, and reports whether they were below that share at every body.
func addSettled(angles, corrections [][]complex128, share float64) bool {
	largest, worst := 0.0, 0.0
	for body := range angles[0] {
		var angle, correction float64
		for side, x := range angles {
			x[body] += corrections[side][body]
			angle += square(x[body])
			correction += square(corrections[side][body])
		}
		largest, worst = max(largest, angle), max(worst, correction/(share*share)-angle)
	}
	return worst <= quietShare*quietShare*largest
}
