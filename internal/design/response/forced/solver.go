package forced

import (
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/shaftwatch/shaftwatch/assess/modes"
)

// Cylinder drives a mass that turns at the reference speed.
type Cylinder struct {
	Mass     int
	AngleRad float64 // by which it fires after its engine's first cylinder
}

// Tone is a torque of one order of the reference shaft's speed, whose phase is unknown.
type Tone struct {
	Mass  int
	Order float64
}

// Sources says where a line is driven, and at which orders.
type Sources struct {
	// Engines lists the cylinders of each engine. The phase of one engine to another is unknown.
	Engines [][]Cylinder
	// CycleRevs is the number of turns in a working cycle, and Harmonics the number of its harmonics that a cylinder gives.
	CycleRevs, Harmonics int
	// Blades are the blade order and its multiples, in that order.
	Blades []Tone
	// Ripples are any other torques. Each is taken to drift through every phase.
	Ripples []Tone
}

// Load is how strongly the sources act at one speed.
type Load struct {
	RPM float64
	// Firing and Misfiring are one cylinder's torque in N·m, as phasors of harmonics 1, 2, … from its
	// firing top dead centre. Misfiring is nil if no misfiring is to be calculated.
	Firing, Misfiring []complex128
	// TonesNm are the amplitudes of the blades' tones, and then of the ripples.
	TonesNm []float64
	// DampingNmsRad is further damping to the ground at this speed, by mass. It may be nil.
	DampingNmsRad []float64
}

// Value is what a probe reads, at the worst phases of the sources.
type Value struct {
	// Amplitude is half the range of the wave that all orders make together.
	Amplitude float64
	// Cylinder is the one whose misfiring gives the amplitude, counted from 0 through all engines.
	Cylinder int
	// Orders has the amplitude of each of Solver.Orders. In misfiring they are those for Cylinder,
	// unless the probe asks for extremes. Then each is that of its own worst cylinder, like the extremes.
	Orders []float64
	// High and Low are how far the wave goes to either side of its mean.
	High, Low float64
	HeatW     float64
}

// Point has the probes' values at one speed.
type Point struct {
	RPM               float64
	Firing, Misfiring []Value // by probe
}

// Solver calculates one line. It is safe for concurrent use.
type Solver struct {
	line    *referredLine
	sources Sources
	readers []reader
	plan    elimination
	modal   []float64

	cylinders []firing
	driven    []int // the masses that have cylinders
	tones     []Tone
	orders    []float64
	// harmonicAt and toneAt give each harmonic's and each tone's place in orders.
	harmonicAt, toneAt []int
	// bladeHarmonic is the harmonic of the working cycle that the blade order is, or 0 if it is none.
	bladeHarmonic int
}

// firing is a cylinder, made ready.
type firing struct {
	engine, driven int
	lag            []complex128 // by harmonic
}

// sameOrder is the difference below which two orders are one. A gear ratio typed with six digits is that far off.
const sameOrder = 1e-5

// New prepares the calculation. The error says why the line has no modes.
func New(line Line, sources Sources, probes []Probe) (*Solver, error) {
	l, err := refer(line)
	if err != nil {
		return nil, err
	}
	s := &Solver{line: l, sources: sources, tones: slices.Concat(sources.Blades, sources.Ripples)}
	for _, p := range probes {
		s.readers = append(s.readers, newReader(l, p))
	}
	joined := map[[2]int]bool{}
	for _, spring := range l.Springs {
		joined[[2]int{l.body[spring.From], l.body[spring.To]}] = true
	}
	s.plan = planElimination(len(l.swinging), func(i, j int) bool { return joined[[2]int{i, j}] || joined[[2]int{j, i}] })
	if l.DampingRatio > 0 {
		s.modal = l.modalMatrix()
	}
	s.placeCylinders()
	s.listOrders()
	return s, nil
}

func (s *Solver) harmonicOrder(h int) float64 { return float64(h+1) / float64(s.sources.CycleRevs) }

func (s *Solver) placeCylinders() {
	for e, engine := range s.sources.Engines {
		for _, c := range engine {
			if !slices.Contains(s.driven, c.Mass) {
				s.driven = append(s.driven, c.Mass)
			}
			f := firing{engine: e, driven: slices.Index(s.driven, c.Mass)}
			for h := range s.sources.Harmonics {
				f.lag = append(f.lag, cmplx.Rect(1, -s.harmonicOrder(h)*c.AngleRad))
			}
			s.cylinders = append(s.cylinders, f)
		}
	}
}

func (s *Solver) listOrders() {
	place := func(order float64) int {
		return slices.IndexFunc(s.orders, func(o float64) bool { return math.Abs(o-order) < sameOrder })
	}
	for h := range s.sources.Harmonics {
		s.orders = append(s.orders, s.harmonicOrder(h))
	}
	if len(s.sources.Blades) > 0 {
		s.bladeHarmonic = place(s.sources.Blades[0].Order) + 1
	}
	for _, t := range s.tones {
		if place(t.Order) < 0 {
			s.orders = append(s.orders, t.Order)
		}
	}
	slices.Sort(s.orders)
	for h := range s.sources.Harmonics {
		s.harmonicAt = append(s.harmonicAt, place(s.harmonicOrder(h)))
	}
	for _, t := range s.tones {
		s.toneAt = append(s.toneAt, place(t.Order))
	}
}

// Orders lists the orders that drive the line, from the lowest. The caller must not change it.
func (s *Solver) Orders() []float64 { return s.orders }

// Modes lists the line's undamped elastic modes. The caller must not change it.
func (s *Solver) Modes() []modes.Mode { return s.line.modes }

// Solve calculates every load, on all processors.
func (s *Solver) Solve(loads []Load) []Point {
	points := make([]Point, len(loads))
	var taken atomic.Int64
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(loads)) {
		group.Go(func() {
			w := newWorker(s)
			for i := taken.Add(1) - 1; i < int64(len(loads)); i = taken.Add(1) - 1 {
				points[i] = w.point(&loads[i])
			}
		})
	}
	group.Wait()
	return points
}

// SteadyTorques returns the torque in each spring for steady torques on the masses. Those are
// referred to the reference shaft, and must add up to 0. A torque is positive from From to To.
func (s *Solver) SteadyTorques(onMasses []float64) []float64 {
	l, still := s.line, &Load{}
	h := harmonicSolver{referredLine: l}
	m, angles := newSymmetric(s.plan), vectors(1, len(l.swinging))
	h.assemble(m, 0, 0, still)
	m.ground(0, m.cells[0]) // holds the line still, and takes no torque as they balance
	for mass, torque := range onMasses {
		angles[0][l.body[mass]] += complex(torque, 0)
	}
	m.factor()
	m.solve(angles)
	torques := make([]float64, len(l.Springs))
	for i := range torques {
		r := newReader(l, Probe{Quantity: Torque, Index: i})
		for _, t := range r.terms(nil, 0, still) {
			torques[i] += real(t.factor * angles[0][t.body])
		}
		for mass, share := range r.shares {
			torques[i] += share * onMasses[mass]
		}
	}
	return torques
}

// ModeDamping returns the share of critical damping in an undamped mode, from the energy that all the
// line's damping takes out of that shape. It holds for light damping.
func (s *Solver) ModeDamping(mode int, load *Load) float64 {
	l, shape := s.line, s.line.modes[mode].Shape
	radS := 2 * math.Pi * l.modes[mode].FrequencyHz
	var lost, inertia float64
	for i, m := range l.Masses {
		lost += imag(l.drag(i, radS, load)) * shape[i] * shape[i]
		inertia += m.swingingKgM2() * shape[i] * shape[i]
	}
	for _, spring := range l.Springs {
		twist := shape[spring.From] - shape[spring.To]
		lost += imag(spring.impedance(radS)) * twist * twist
	}
	return l.DampingRatio + lost/(2*radS*radS*inertia)
}
