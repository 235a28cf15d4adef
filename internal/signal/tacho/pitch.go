package tacho

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// batchRevs is the number of revolutions in a batch. Under a triangular weight, four revolutions cancel the half
	// orders and a steady acceleration.
	batchRevs = 4
	// memory is the number of batches in the running mean. It is chosen to average out timing jitter.
	memory = 64
	// fewestToFit is the fewest teeth on which the pitch is learned. On a coarser wheel, the project holds that an
	// error of pitch cannot be told from vibration.
	fewestToFit = 24
)

// PitchState gathers the mean time that each tooth takes to pass.
type PitchState struct {
	Rev     int       // 0 until the first whole revolution starts, then 1 to batchRevs
	Sum     []float64 // this batch
	Mean    []float64 // over batches, as shares of a revolution
	Batches int
}

func (p *PitchState) add(tooth, teeth int, ns float64) {
	if p.Rev > 0 {
		x := float64(p.Rev-1) + (float64(tooth)+0.5)/float64(teeth)
		p.Sum[tooth] += min(x, batchRevs-x) * ns
	}
}

// teethPerTopOrder is the number of teeth that one period of the top order needs before the pitch of every tooth is
// learned. The sampling theorem asks for more than two, and the project adds a margin.
const teethPerTopOrder = 3

func (l *Layout) learnable(topOrder int) bool {
	return len(l.Widths) >= fewestToFit && (!l.Gapped || len(l.Widths) >= teethPerTopOrder*topOrder)
}

// endRevolution is the only place where the layout changes, so the angle stays continuous.
func (p *PitchState) endRevolution(l *Layout, topOrder int) {
	if !l.learnable(topOrder) {
		return
	}
	if p.Rev == 0 {
		p.Sum, p.Mean = make([]float64, len(l.Widths)), make([]float64, len(l.Widths))
	}
	if p.Rev++; p.Rev <= batchRevs {
		return
	}
	p.Rev = 1
	p.Batches++
	for i, share := range normalise(p.Sum) {
		p.Mean[i] += (share - p.Mean[i]) / float64(min(p.Batches, memory))
	}
	clear(p.Sum)
	if n := p.Batches; n&(n-1) == 0 || n%(4*memory) == 0 {
		l.refit(p.Mean, topOrder)
	}
}

// refit splits the teeth's mean times into vibration, which is smooth, and geometry. Whatever lies above the top
// order is geometry. So is a butt joint at every order, since no vibration is confined to one stripe.
func (l *Layout) refit(mean []float64, topOrder int) {
	pitch := median(l.Widths)
	nominal := slices.Clone(l.Widths)
	for i, width := range l.Widths {
		if !slices.Contains(l.Joints, i) {
			nominal[i] = max(1, math.Round(width/pitch)) * pitch
		}
	}
	l.Widths, l.Joints = l.measureJoints(mean, nominal)
	if teethPerTopOrder*topOrder > len(mean) {
		return
	}
	if smooth := l.smooth(mean, topOrder); smooth != nil {
		for i := range l.Widths {
			l.Widths[i] = mean[i] / smooth[i]
		}
		normalise(l.Widths)
	}
}

// worstCondition is the largest condition number of the fit's normal equations. Errors of timing then grow by up to its
// square root, a hundredfold, which is the most that the project accepts.
const worstCondition = 1e4

// smooth fits a Fourier series to time per angle, and returns its value at each tooth.
// It returns nil if the fit is not one that a turning shaft could give.
func (l *Layout) smooth(mean []float64, orders int) []float64 {
	n := 2*orders + 1
	basis, y := mat.NewDense(len(mean), n, nil), mat.NewVecDense(len(mean), nil)
	angle := 0.0
	for i, width := range l.Widths {
		row := basis.RawRowView(i)
		row[0] = 1
		for k := 1; k <= orders; k++ {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) * (angle + width/2))
			gain := sinc(float64(k) * width) // a tooth averages over its width
			row[2*k-1], row[2*k] = gain*sin, gain*cos
		}
		y.SetVec(i, mean[i]/width)
		angle += width
	}
	var normal mat.SymDense
	var factor mat.Cholesky
	var right, coefficients, fit mat.VecDense
	normal.SymOuterK(1, basis.T())
	right.MulVec(basis.T(), y)
	if !factor.Factorize(&normal) || factor.Cond() > worstCondition || factor.SolveVecTo(&coefficients, &right) != nil {
		return nil
	}
	fit.MulVec(basis, &coefficients)
	if values := fit.RawVector().Data; slices.Min(values) > leastPace {
		return values
	}
	return nil
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
