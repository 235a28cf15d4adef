package forced

import "slices"

// elimination is the order in which the unknowns of a sparse symmetric matrix are eliminated. A line
// without rings is eliminated from its ends inward, as in Holzer's table, in a time proportional to its length.
type elimination []pivot

// pivot is one unknown, and those that are still coupled to it when its turn comes.
type pivot struct {
	row     int
	coupled []int
}

// planElimination takes the unknown with the fewest couplings first, which keeps new couplings few.
func planElimination(n int, couples func(i, j int) bool) elimination {
	coupled := make([][]int, n)
	left := make([]int, n)
	for i := range n {
		left[i] = i
		for j := range n {
			if i != j && couples(i, j) {
				coupled[i] = append(coupled[i], j)
			}
		}
	}
	var plan elimination
	for len(left) > 0 {
		row := slices.MinFunc(left, func(a, b int) int { return len(coupled[a]) - len(coupled[b]) })
		left = slices.DeleteFunc(left, func(i int) bool { return i == row })
		for _, i := range coupled[row] {
			joined := slices.Concat(coupled[i], coupled[row])
			slices.Sort(joined)
			coupled[i] = slices.DeleteFunc(slices.Compact(joined), func(j int) bool { return j == row || j == i })
		}
		plan = append(plan, pivot{row, coupled[row]})
	}
	return plan
}

// fullElimination is the plan for a matrix in which every unknown is coupled to every other.
func fullElimination(n int) elimination {
	all, plan := make([]int, n), make(elimination, n)
	for i := range n {
		all[i], plan[i] = i, pivot{i, all[i+1:]}
	}
	return plan
}

// symmetric is a complex symmetric matrix that is factored in place as L·D·Lᵀ. Damping gives every
// pivot an imaginary part of one sign, so no rows need to be exchanged.
type symmetric struct {
	plan  elimination
	n     int
	cells []complex128 // row by row; only those that the plan names are used
}

func newSymmetric(plan elimination) *symmetric {
	return &symmetric{plan, len(plan), make([]complex128, len(plan)*len(plan))}
}

func (m *symmetric) clear() {
	for _, p := range m.plan {
		m.cells[p.row*m.n+p.row] = 0
		for _, i := range p.coupled {
			m.cells[p.row*m.n+i], m.cells[i*m.n+p.row] = 0, 0
		}
	}
}

// ground adds an impedance between one unknown and the ground.
func (m *symmetric) ground(i int, z complex128) { m.cells[i*m.n+i] += z }

// join adds an impedance between two unknowns.
func (m *symmetric) join(i, j int, z complex128) {
	m.cells[i*m.n+i] += z
	m.cells[j*m.n+j] += z
	m.cells[i*m.n+j] -= z
	m.cells[j*m.n+i] -= z
}

// leastPivotShare of a pivot's couplings is the least size that it may have. An undamped branch at
// its own resonance has the pivot 0. The share acts as a loss factor that is too small to matter,
// and leaves half of the digits.
const leastPivotShare = 1e-8

// factor leaves 1/D on the diagonal, and each column of L in its pivot's row.
func (m *symmetric) factor() {
	for _, p := range m.plan {
		row := m.cells[p.row*m.n:][:m.n]
		d := row[p.row]
		if len(p.coupled) > 0 {
			if least := leastPivotShare * size(row[p.coupled[0]]); size(d) < least {
				d = complex(0, least)
			}
		}
		inverse := scaled(complex(real(d), -imag(d)), 1/square(d))
		for _, i := range p.coupled {
			share, other := row[i]*inverse, m.cells[i*m.n:][:m.n]
			for _, j := range p.coupled {
				other[j] -= share * row[j]
			}
		}
		for _, i := range p.coupled {
			row[i] *= inverse
		}
		row[p.row] = inverse
	}
}

// solve replaces each right-hand side by its solution. They advance together, as the steps for one depend on each other.
func (m *symmetric) solve(sides [][]complex128) {
	for _, p := range m.plan {
		for _, i := range p.coupled {
			share := m.cells[p.row*m.n+i]
			for _, x := range sides {
				x[i] -= share * x[p.row]
			}
		}
	}
	for _, p := range slices.Backward(m.plan) {
		inverse := m.cells[p.row*m.n+p.row]
		for _, x := range sides {
			x[p.row] *= inverse
		}
		for _, i := range p.coupled {
			share := m.cells[p.row*m.n+i]
			for _, x := range sides {
				x[p.row] -= share * x[i]
			}
		}
	}
}
