// Package jacksim simulates a jack-up on the beam model: lift-off, second knees,
// friction in the ram, a hand pump, pauses, and imperfect gauges.
package jacksim

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

// Curve is a jack's load against lift without friction. *alignment.Jack is one.
type Curve interface {
	LoadKN(liftMM float64) (float64, error)
}

// Bilinear stands in for the beam where a vessel file has no alignment model.
type Bilinear struct {
	JackLoadKN, SeatedSlopeKNMM, ClearSlopeKNMM float64
}

// LoadKN implements [Curve].
func (b Bilinear) LoadKN(liftMM float64) (float64, error) {
	return min(b.SeatedSlopeKNMM*liftMM, b.JackLoadKN+b.ClearSlopeKNMM*liftMM), nil
}

// Params describes one jack-up. The zero value is a perfect one to 0.5 mm.
type Params struct {
	Seed      uint64
	MaxLiftMM float64 // 0: 0.5
	DurationS float64 // of lifting and lowering, without pauses and rests; 0: 60
	RateHz    float64 // 0: 10
	RestS     float64 // with the jack slack, before and after; 0: 5
	// Friction is the share of the load that the ram adds going up and holds back coming down.
	Friction float64
	// Strokes is the number of pump strokes on the way up; 0 is a steady pump. Between
	// strokes the shaft stands still and the pressure sags by Sag of the load, at most
	// to where friction lets go.
	Strokes int
	Sag     float64
	Pauses  int // of five seconds, at random moments
	// Noise is each gauge's standard deviation, Zero its reading at rest, and Resolution its step.
	Noise, Zero, Resolution jackup.Sample
}

// Reading is what the gauges show at one time.
type Reading struct {
	TimeS float64
	jackup.Sample
}

// Typical is an ordinary jack-up with a hand pump, for a jack load of about loadKN.
func Typical(seed uint64, loadKN float64) Params {
	return Params{
		Seed: seed, Friction: 0.05, Strokes: 20, Sag: 0.03, Pauses: 1,
		Noise: jackup.Sample{LoadKN: 0.002 * loadKN, LiftMM: 0.001},
		Zero:  jackup.Sample{LoadKN: 0.008 * loadKN, LiftMM: 1.25},
	}
}

// Run returns a logger's readings.
func Run(c Curve, p Params) ([]Reading, error) {
	path, err := trace(c, cmp.Or(p.MaxLiftMM, 0.5))
	if err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(p.Seed, 0x6a61636b))
	rate := cmp.Or(p.RateHz, 10)
	var out []Reading
	emit := func(s jackup.Sample, friction float64) {
		s.LoadKN *= 1 + friction
		out = append(out, Reading{float64(len(out)) / rate, p.read(s, rng)})
	}
	hold := func(s jackup.Sample, from, to float64, count int) {
		for i := range count {
			emit(s, from+(to-from)*float64(i+1)/float64(count))
		}
	}
	steps := max(int(cmp.Or(p.DurationS, 60)*rate/2), 4)
	pauses := map[int]bool{}
	for range p.Pauses {
		pauses[rng.IntN(2*steps)] = true
	}
	sagged := max(p.Friction-p.Sag, -p.Friction)
	rest := int(cmp.Or(p.RestS, 5) * rate)

	hold(jackup.Sample{}, 0, 0, rest)
	moving := steps
	if p.Strokes > 0 {
		moving = steps * 2 / 3 // the handle takes a third of the time to come back
	}
	for i := 1; i <= moving; i++ {
		s := path.at(float64(i) / float64(moving))
		emit(s, p.Friction)
		if p.Strokes > 0 && i*p.Strokes/moving != (i-1)*p.Strokes/moving {
			hold(s, p.Friction, sagged, max((steps-moving)/p.Strokes, 1))
		}
		if pauses[i] {
			hold(s, p.Friction, sagged, int(5*rate))
		}
	}
	hold(path.at(1), sagged, -p.Friction, int(2*rate))
	for i := steps - 1; i >= 0; i-- {
		s := path.at(float64(i) / float64(steps))
		emit(s, -p.Friction)
		if pauses[steps+i] {
			hold(s, -p.Friction, -sagged, int(5*rate))
		}
	}
	hold(jackup.Sample{}, 0, 0, rest)
	return out, nil
}

// Typed returns a log as a fitter writes it down, with so many rows a branch.
func Typed(c Curve, p Params, rows int) ([]jackup.Sample, error) {
	path, err := trace(c, cmp.Or(p.MaxLiftMM, 0.5))
	if err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(p.Seed, 0x6a61636b))
	var out []jackup.Sample
	for i := range 2 * rows {
		row, friction := i, p.Friction
		if i >= rows {
			row, friction = 2*rows-1-i, -p.Friction
		}
		s := path.at(float64(row) / float64(rows-1))
		s.LoadKN *= 1 + friction
		if row == 0 { // a needle at rest stands still
			out = append(out, Params{Zero: p.Zero, Resolution: p.Resolution}.read(s, rng))
			continue
		}
		out = append(out, p.read(s, rng))
	}
	return out, nil
}

// Samples drops the times.
func Samples(readings []Reading) []jackup.Sample {
	out := make([]jackup.Sample, len(readings))
	for i, r := range readings {
		out[i] = r.Sample
	}
	return out
}

func (p Params) read(s jackup.Sample, rng *rand.Rand) jackup.Sample {
	gauge := func(v, step float64) float64 {
		if step > 0 {
			return math.Round(v/step) * step
		}
		return v
	}
	return jackup.Sample{
		LoadKN: gauge(s.LoadKN+p.Zero.LoadKN+p.Noise.LoadKN*rng.NormFloat64(), p.Resolution.LoadKN),
		LiftMM: gauge(s.LiftMM+p.Zero.LiftMM+p.Noise.LiftMM*rng.NormFloat64(), p.Resolution.LiftMM),
	}
}

// path is the curve at equal steps of lift.
type path []jackup.Sample

func trace(c Curve, maxLiftMM float64) (path, error) {
	const steps = 250
	p := make(path, steps+1)
	for i := range p {
		lift := maxLiftMM * float64(i) / steps
		load, err := c.LoadKN(lift)
		if err != nil {
			return nil, err
		}
		p[i] = jackup.Sample{LoadKN: max(load, 0), LiftMM: lift}
	}
	return p, nil
}

// at returns the point reached with a share of the oil. Some oil goes into
// pressure, as hoses swell and the jack's seat gives, and the rest into lift.
func (p path) at(share float64) jackup.Sample {
	top := p[len(p)-1]
	oil := func(s jackup.Sample) float64 { return 0.3*s.LoadKN/max(top.LoadKN, 1e-9) + 0.7*s.LiftMM/top.LiftMM }
	for i := 1; i < len(p); i++ {
		if a, b := p[i-1], p[i]; oil(b) >= share {
			t := (share - oil(a)) / (oil(b) - oil(a))
			return jackup.Sample{LoadKN: a.LoadKN + t*(b.LoadKN-a.LoadKN), LiftMM: a.LiftMM + t*(b.LiftMM-a.LiftMM)}
		}
	}
	return top
}
