// Package modes solves the torsional mass-elastic model of a shaft line: natural frequencies, mode
// shapes, critical speeds, and the torque in one spring for the motion measured somewhere else.
//
// The line may be geared and branched. Inertias and stiffnesses are given at their own speeds and
// referred to the reference shaft by the square of their speed ratio.
package modes

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Mass is a rigid rotating body.
type Mass struct {
	ID          string
	InertiaKgM2 float64
	// SpeedRatio is the mass's speed over the reference shaft's. Zero means 1.
	SpeedRatio float64
}

// Spring is a massless shaft or coupling between two masses, named by their IDs.
type Spring struct {
	From, To       string
	StiffnessNmRad float64
	// SpeedRatio is the spring's speed over the reference shaft's. Zero means that of its faster
	// end: a pinion's shaft, with the mesh lumped into the wheel.
	SpeedRatio float64
	// Rigid joins the two masses so that they turn as one, like a gear mesh. The stiffness is not used.
	Rigid bool
}

// Mode is one elastic mode of free vibration.
type Mode struct {
	FrequencyHz float64
	// Shape is each mass's amplitude, referred to the reference shaft. The largest is ±1, and the
	// first is not negative.
	Shape []float64
	// TorqueNm is the torque in each spring, at its own speed, when Shape is in radians.
	TorqueNm []float64
	// Nodes are the indices of the springs whose ends swing against each other.
	Nodes []int
}

// Model is a solved mass-elastic system. It is safe for concurrent use.
type Model struct {
	ratio   []float64 // by mass
	inertia []float64 // by mass, referred
	body    []int     // by mass: masses that are rigidly joined have the same number
	links   []link
	omega   []float64   // rad/s, ascending; the first is the rigid rotation
	shape   [][]float64 // by mode and mass; referred, with unit modal inertia
}

// link is a spring with its ends resolved.
type link struct {
	from, to int
	ratio    float64
	referred float64 // N·m/rad at the reference shaft; 0 if rigid
	rigid    bool
}

// torqueNm is the torque at the spring's own speed for the referred angles of the masses.
func (l link) torqueNm(shape []float64) float64 {
	return l.referred * (shape[l.from] - shape[l.to]) / l.ratio
}

// New checks a system and solves its undamped free vibration.
func New(masses []Mass, springs []Spring) (*Model, error) {
	if len(masses) < 2 {
		return nil, errors.New("a model needs at least two masses")
	}
	m := &Model{}
	index := make(map[string]int, len(masses))
	inertia := make([]float64, len(masses))
	for i, mass := range masses {
		if _, twice := index[mass.ID]; twice {
			return nil, fmt.Errorf("mass %q is listed twice", mass.ID)
		}
		index[mass.ID] = i
		ratio := mass.SpeedRatio
		if ratio == 0 {
			ratio = 1
		}
		inertia[i] = mass.InertiaKgM2 * ratio * ratio
		if !positive(ratio) || !positive(inertia[i]) {
			return nil, fmt.Errorf("mass %q: inertia and speed ratio must be positive", mass.ID)
		}
		m.ratio = append(m.ratio, ratio)
	}
	for _, s := range springs {
		l, err := m.resolve(s, index)
		if err != nil {
			return nil, fmt.Errorf("spring from %q to %q: %w", s.From, s.To, err)
		}
		m.links = append(m.links, l)
	}
	if i := m.firstLoose(); i >= 0 {
		return nil, fmt.Errorf("no springs join mass %q to mass %q", masses[i].ID, masses[0].ID)
	}
	m.inertia = inertia
	bodies, err := m.merge()
	if err != nil {
		return nil, err
	}
	if err := m.solve(bodies); err != nil {
		return nil, err
	}
	return m, nil
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

func (m *Model) resolve(s Spring, index map[string]int) (link, error) {
	for _, id := range []string{s.From, s.To} {
		if _, ok := index[id]; !ok {
			return link{}, fmt.Errorf("there is no mass %q", id)
		}
	}
	l := link{from: index[s.From], to: index[s.To], ratio: s.SpeedRatio, rigid: s.Rigid}
	if l.from == l.to {
		return link{}, errors.New("its ends must be different masses")
	}
	if l.ratio == 0 {
		l.ratio = max(m.ratio[l.from], m.ratio[l.to])
	}
	if !l.rigid {
		l.referred = s.StiffnessNmRad * l.ratio * l.ratio
	}
	if !positive(l.ratio) || !l.rigid && !positive(l.referred) {
		return link{}, errors.New("stiffness and speed ratio must be positive")
	}
	return l, nil
}

// firstLoose returns a mass that no chain of springs joins to the first, or -1.
func (m *Model) firstLoose() int {
	return slices.Index(m.joined(0, func(int) bool { return true }), false)
}

// joined marks the masses that the chosen springs join to one mass.
func (m *Model) joined(mass int, chosen func(spring int) bool) []bool {
	joined := make([]bool, len(m.ratio))
	joined[mass] = true
	for grew := true; grew; {
		grew = false
		for i, l := range m.links {
			if joined[l.from] != joined[l.to] && chosen(i) {
				joined[l.from], joined[l.to], grew = true, true, true
			}
		}
	}
	return joined
}

// fromSide marks the masses that other rigid joints hold to the From end of a rigid one.
func (m *Model) fromSide(spring int) []bool {
	return m.joined(m.links[spring].from, func(i int) bool { return i != spring && m.links[i].rigid })
}

// merge numbers the bodies that rigid joints make of the masses, and returns the inertia of each.
func (m *Model) merge() (inertia []float64, _ error) {
	for i, l := range m.links {
		if l.rigid && m.fromSide(i)[l.to] {
			return nil, errors.New("rigid joints form a ring, so their torques are unknown: give one of them a stiffness")
		}
	}
	m.body = slices.Repeat([]int{-1}, len(m.ratio))
	for first := range m.body {
		if m.body[first] >= 0 {
			continue
		}
		sum := 0.0
		for i, joined := range m.joined(first, func(i int) bool { return m.links[i].rigid }) {
			if joined {
				m.body[i], sum = len(inertia), sum+m.inertia[i]
			}
		}
		inertia = append(inertia, sum)
	}
	if len(inertia) < 2 {
		return nil, errors.New("all masses are rigidly joined, so nothing can vibrate")
	}
	return inertia, nil
}

// jointTorqueNm is the torque in a rigid joint during free vibration. It balances the inertia torques
// and the springs' torques on the masses at its From end.
func (m *Model) jointTorqueNm(spring int, omega float64, shape []float64) (torque float64) {
	side := m.fromSide(spring)
	for i, on := range side {
		if on {
			torque += omega * omega * m.inertia[i] * shape[i]
		}
	}
	for _, l := range m.links {
		elastic := l.referred * (shape[l.from] - shape[l.to])
		if side[l.from] {
			torque -= elastic
		}
		if side[l.to] {
			torque += elastic
		}
	}
	return torque / m.links[spring].ratio
}

// leastEigenvalueShare is the least ratio of the smallest eigenvalue to the largest. It is derived: the rounding error
// is about 1e-16 of the largest, so the smallest keeps three good digits.
const leastEigenvalueShare = 1e-13

// solve finds the eigenvectors of J^-½·K·J^-½, which is symmetric. inertia is that of each body.
func (m *Model) solve(inertia []float64) error {
	n := len(inertia)
	a := mat.NewSymDense(n, nil)
	for _, l := range m.links {
		i, j := m.body[l.from], m.body[l.to]
		if i == j {
			continue
		}
		a.SetSym(i, i, a.At(i, i)+l.referred/inertia[i])
		a.SetSym(j, j, a.At(j, j)+l.referred/inertia[j])
		a.SetSym(i, j, a.At(i, j)-l.referred/math.Sqrt(inertia[i])/math.Sqrt(inertia[j]))
	}
	errSpread := errors.New("stiffnesses and inertias span too many decades to solve: check their units, and mark the joints that do not twist as rigid")
	var eigen mat.EigenSym
	if !positive(mat.Trace(a)) || !eigen.Factorize(a, true) {
		return errSpread
	}
	values := eigen.Values(nil)
	if values[1] < leastEigenvalueShare*values[n-1] {
		return errSpread
	}
	values[0] = 0
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for r, value := range values {
		shape := make([]float64, len(m.body))
		for i, body := range m.body {
			shape[i] = vectors.At(body, r) / math.Sqrt(inertia[body])
		}
		m.omega = append(m.omega, math.Sqrt(value))
		m.shape = append(m.shape, shape)
	}
	return nil
}

// Modes returns the elastic modes by ascending frequency.
func (m *Model) Modes() []Mode {
	var out []Mode
	for r := 1; r < len(m.omega); r++ {
		largest := 0.0
		for _, x := range m.shape[r] {
			largest = max(largest, math.Abs(x))
		}
		mode := Mode{FrequencyHz: m.omega[r] / (2 * math.Pi)}
		for _, x := range m.shape[r] {
			mode.Shape = append(mode.Shape, x/math.Copysign(largest, m.shape[r][0]))
		}
		for i, l := range m.links {
			mode.TorqueNm = append(mode.TorqueNm, l.torqueNm(mode.Shape))
			if l.rigid {
				mode.TorqueNm[i] = m.jointTorqueNm(i, m.omega[r], mode.Shape)
			}
			if (mode.Shape[l.from] < 0) != (mode.Shape[l.to] < 0) {
				mode.Nodes = append(mode.Nodes, i)
			}
		}
		out = append(out, mode)
	}
	return out
}

// Critical is a crossing in the Campbell diagram: an order meets a natural frequency.
type Critical struct {
	Mode        int // index into Modes
	Order       float64
	RPM         float64 // of the reference shaft
	FrequencyHz float64
}

// Criticals lists the crossings at or below maxRPM, by mode and then in the sequence of orders.
func (m *Model) Criticals(orders []float64, maxRPM float64) []Critical {
	var out []Critical
	for r, omega := range m.omega[1:] {
		hz := omega / (2 * math.Pi)
		for _, order := range orders {
			if rpm := 60 * hz / order; order > 0 && rpm <= maxRPM {
				out = append(out, Critical{Mode: r, Order: order, RPM: rpm, FrequencyHz: hz})
			}
		}
	}
	return out
}
