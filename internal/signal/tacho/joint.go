package tacho

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// smallestJoint is the least error of one stripe, in pitches, that is taken for a joint. The project chose it so
	// that a tape that is almost perfect is left as it is.
	smallestJoint = 0.005
	// The fit looks for vibration up to order jointOrders, and keeps at most the strongOrders strongest orders. Both
	// are chosen to cover the orders that an engine excites.
	jointOrders, strongOrders = 48, 20
)

// jointFit describes the time per angle round the wheel by its few strongest orders. A joint spreads evenly over all
// orders, so it shows in what those few leave unexplained. On a coarse tape, a fit of every order would hide the joint.
type jointFit struct {
	mean   []float64    // each tooth's share of a revolution's time
	widths []float64    // each tooth's share of a revolution's angle
	joints []int        // teeth whose width is sought
	orders []complex128 // from order 0
	pace   []float64    // the fitted time per angle at each tooth
}

// These values control the search for a joint. They are the project's own choices.
const (
	// teethPerOrder is the number of teeth that each fitted order needs. An order has two unknowns, so more than half
	// of the data is left to show a joint.
	teethPerOrder = 5
	// settlingRounds is the number of rounds that the fit runs on after its last order was added.
	settlingRounds = 8
	// leastPace is the least time per angle, as a share of the mean, that a fit may give. Less would mean five times
	// the mean speed within a revolution, which no turning shaft reaches.
	leastPace = 0.2
	// jointToMedianMiss is how many times the median miss of the fit a joint must exceed. For normal errors that is six
	// standard deviations, which chance does not reach even among thousands of teeth.
	jointToMedianMiss = 9
)

// measureJoints returns the widths with those of the joints measured, and the joints. If the layout has none, it
// looks for one. The other teeth keep their nominal widths, in proportion.
func (l *Layout) measureJoints(mean, nominal []float64) ([]float64, []int) {
	n := len(mean)
	f := jointFit{
		mean: mean, widths: normalise(slices.Clone(nominal)), joints: l.Joints,
		orders: make([]complex128, 1+min((n-1)/2, jointOrders)), pace: slices.Repeat([]float64{1}, n),
	}
	f.orders[0] = 1
	plain, seeking := slices.Clone(f.widths), len(l.Joints) == 0 && !l.Gapped
	if !seeking && len(l.Joints) == 0 {
		return plain, nil
	}
	most := min(n/teethPerOrder, strongOrders)
	for round := 1; round <= most+settlingRounds; round++ {
		gain := f.improve(min(round, most))
		if tooth, miss := f.worst(); len(f.joints) == 0 && miss*miss*f.widths[tooth] > gain && round > 1 {
			f.joints = []int{tooth}
		}
		if slices.Min(f.pace) < leastPace {
			return slices.Clone(l.Widths), l.Joints
		}
		f.resize(l.Gapped)
	}
	if seeking && (len(f.joints) == 0 || !f.standsOut(f.joints[0])) {
		return plain, nil
	}
	return f.widths, f.joints
}

func (f *jointFit) miss(tooth int) float64 { return f.mean[tooth]/f.widths[tooth] - f.pace[tooth] }

// each calls visit with every tooth and the turn of order 1 at its middle.
func (f *jointFit) each(visit func(tooth int, middle complex128)) {
	angle := 0.0
	for i, width := range f.widths {
		visit(i, cmplx.Rect(1, 2*math.Pi*(angle+width/2)))
		angle += width
	}
}

// improve moves the orders towards the data and keeps the strongest. It returns the mean square that the best
// order left out would explain.
func (f *jointFit) improve(keep int) (gain float64) {
	f.each(func(i int, middle complex128) {
		if slices.Contains(f.joints, i) {
			return
		}
		term := complex(f.miss(i)*f.widths[i], 0)
		for k := range f.orders {
			f.orders[k] += term
			term *= cmplx.Conj(middle)
		}
	})
	ranked := slices.SortedFunc(slices.Values(f.orders[1:]), func(a, b complex128) int { return cmp.Compare(power(b), power(a)) })
	for k := 1; k < len(f.orders); k++ {
		if power(f.orders[k]) <= power(ranked[keep]) {
			f.orders[k] = 0
		}
	}
	pitch := median(f.widths)
	f.each(func(i int, middle complex128) {
		f.pace[i] = real(f.orders[0])
		turn := middle
		for k, c := range f.orders[1:] {
			term := 2 * real(c*turn)
			if c != 0 && f.widths[i] != pitch { // a tooth averages over its width
				term *= sinc(float64(k+1)*f.widths[i]) / sinc(float64(k+1)*pitch)
			}
			f.pace[i] += term
			turn *= middle
		}
	})
	return 2 * power(ranked[keep])
}

func power(c complex128) float64 { return real(c)*real(c) + imag(c)*imag(c) }

func sinc(x float64) float64 { return math.Sin(math.Pi*x) / (math.Pi * x) }

func (f *jointFit) worst() (tooth int, miss float64) {
	for i := range f.mean {
		if m := math.Abs(f.miss(i)); m > miss {
			tooth, miss = i, m
		}
	}
	return tooth, miss
}

// resize gives each joint the width that its time and the fitted pace imply. A tape's stripes then share the rest
// of the revolution, but a toothed wheel's stay on their grid.
func (f *jointFit) resize(onGrid bool) {
	before, after := 0.0, 0.0
	for _, i := range f.joints {
		before += f.widths[i]
		f.widths[i] = f.mean[i] / f.pace[i]
		after += f.widths[i]
	}
	for _, i := range f.joints {
		if onGrid {
			f.widths[i] *= before / after
		}
	}
	normalise(f.widths)
}

// standsOut reports whether a tooth differs from the pitch by far more than the others miss the fit.
func (f *jointFit) standsOut(tooth int) bool {
	misses := make([]float64, len(f.mean))
	for i := range misses {
		misses[i] = math.Abs(f.miss(i))
	}
	return math.Abs(f.widths[tooth]/median(f.widths)-1) > max(smallestJoint, jointToMedianMiss*median(misses))
}
