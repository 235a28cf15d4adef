package forced

// Quantity is what a probe reads.
type Quantity int

// The quantities.
const (
	Torque    Quantity = iota // that a spring carries, with its damping torque, in N·m
	Twist                     // of a spring, in radians
	Swing                     // of a mass, in radians
	RingTwist                 // between a mass and the ring of its viscous damper, in radians
)

// Probe asks for one quantity.
type Probe struct {
	Quantity Quantity
	Index    int // of the spring or the mass
	// Orders asks for Value.Orders.
	Orders bool
	// Extremes asks for Value.High, Value.Low and Value.HeatW.
	Extremes bool
}

// term is one body's part in a probe's reading.
type term struct {
	body   int
	factor complex128
}

// jointShares gives the torque in a rigid joint as a sum over the masses of its body: each mass's
// share times the torque that acts on it from outside the body. The joint passes on what acts on
// its From side, less what accelerates that side.
func (l *referredLine) jointShares(joint int) []float64 {
	from := l.Springs[joint].From
	side, body := l.rigidlyJoined(from, joint), l.rigidlyJoined(from, -1)
	inertia := func(masses []int) (sum float64) {
		for _, i := range masses {
			sum += l.Masses[i].InertiaKgM2
		}
		return sum
	}
	shares, ratio := make([]float64, len(l.Masses)), l.Springs[joint].SpeedRatio
	for _, i := range body {
		shares[i] = -inertia(side) / inertia(body) / ratio
	}
	for _, i := range side {
		shares[i] += 1 / ratio
	}
	return shares
}

// reader is a probe, made ready for a line.
type reader struct {
	Probe
	line   *referredLine
	shares []float64 // by mass, for the torque in a rigid joint; otherwise nil
}

func newReader(l *referredLine, p Probe) reader {
	r := reader{Probe: p, line: l}
	if p.Quantity == Torque && l.Springs[p.Index].Rigid {
		r.shares = l.jointShares(p.Index)
	}
	return r
}

// terms appends the parts of the reading at a frequency.
func (r *reader) terms(out []term, radS float64, load *Load) []term {
	l := r.line
	across := func(s *Spring, factor complex128) {
		out = append(out, term{l.body[s.From], factor}, term{l.body[s.To], -factor})
	}
	switch {
	case r.shares != nil:
		for mass, share := range r.shares {
			if share != 0 {
				out = append(out, term{l.body[mass], scaled(l.drag(mass, radS, load), -share)})
			}
		}
		for i := range l.Springs {
			if s := &l.Springs[i]; !s.Rigid && r.shares[s.To] != r.shares[s.From] {
				across(s, scaled(s.impedance(radS), r.shares[s.To]-r.shares[s.From]))
			}
		}
	case r.Quantity == Torque:
		s := &l.Springs[r.Index]
		across(s, scaled(s.impedance(radS), 1/s.SpeedRatio))
	case r.Quantity == Twist:
		across(&l.Springs[r.Index], complex(l.Springs[r.Index].SpeedRatio, 0))
	case r.Quantity == Swing:
		out = append(out, term{l.body[r.Index], complex(l.Masses[r.Index].SpeedRatio, 0)})
	default:
		m := l.Masses[r.Index]
		out = append(out, term{l.body[r.Index], scaled(1-m.ringShare(radS), m.SpeedRatio)})
	}
	return out
}

// read returns the reading for the angles that a unit torque on one mass gives.
func (r *reader) read(terms []term, angles []complex128, driven int) (sum complex128) {
	for _, t := range terms {
		sum += t.factor * angles[t.body]
	}
	if r.shares != nil {
		sum += complex(r.shares[driven], 0)
	}
	return sum
}

// heatW is the mean power that a harmonic of the reading turns into heat in the spring or damper: ½·ω·Im(z)·twist².
func (r *reader) heatW(radS, amplitude float64) float64 {
	if r.Quantity == Swing || r.shares != nil {
		return 0
	}
	if r.Quantity == RingTwist {
		m := r.line.Masses[r.Index]
		velocity := radS * amplitude / m.SpeedRatio
		return m.RingDampingNmsRad * velocity * velocity / 2
	}
	s := r.line.Springs[r.Index]
	z, twist := s.impedance(radS), amplitude/s.SpeedRatio
	if r.Quantity == Torque {
		twist = amplitude * s.SpeedRatio / size(z)
	}
	return radS * imag(z) * twist * twist / 2
}
