package infer

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// Slow vibration is one mode that rings, or a governor that hunts, so one sinusoid describes it. It is fitted to
// the source's running mean over one cycle, which is blind to the cycle's harmonics. The figures are the project's choice.
const (
	meansPerCycle = 4
	// fastestSlow is the highest frequency that is fitted, per cycle. The running mean keeps a quarter of it.
	fastestSlow = 0.8
	// leastPeriods of a sinusoid must lie among the means, or it cannot be told from a drift.
	leastPeriods = 0.7
	// leastExplained is the share of the means' variance that the sinusoid must account for.
	leastExplained = 0.6
	// negligibleSlowShare of a cycle's amplitude is not worth a fit.
	negligibleSlowShare = 0.005
)

// SlowState is the recent course of the source's running mean.
type SlowState struct {
	Means []float64 // a quarter of a cycle apart; the last is that of the newest cycle
	Lift  float64   // what joins the newest cycle to those before it
}

func (st *SlowState) reset() { st.Means, st.Lift = st.Means[:0], 0 }

// add takes the next good cycle. It keeps the means of slowCycles, the period of the slowest vibration.
func (st *SlowState) add(before, next *resample.Cycle, continues, centred bool, slowCycles float64) {
	n, liftBefore := len(next.Vibration), st.Lift
	if continues && centred {
		st.Lift += before.Vibration[0] + before.Rise - next.Vibration[0]
	}
	for k := 1; k <= meansPerCycle; k++ {
		cut := k * n / meansPerCycle
		sum := floats.Sum(next.Vibration[:cut]) + st.Lift*float64(cut)
		if continues {
			sum += floats.Sum(before.Vibration[cut:]) + liftBefore*float64(n-cut)
		} else if cut < n {
			continue
		}
		st.Means = append(st.Means, sum/float64(n))
	}
	keep := 1 + int(meansPerCycle*max(slowCycles, spanCycles))
	st.Means = slices.Delete(st.Means, 0, max(0, len(st.Means)-keep))
}

// sinusoid is the real part of phasor·exp(2πi·perCycle·t), with t in cycles from the middle of the newest cycle.
type sinusoid struct {
	perCycle float64
	phasor   complex128
}

// addTo adds the sinusoid, times a factor, to a wave of spanCycles that ends with the newest cycle.
func (s sinusoid) addTo(wave []float64, factor complex128) {
	if s.phasor == 0 {
		return
	}
	radPerSample := 2 * math.Pi * s.perCycle * spanCycles / float64(len(wave))
	middle := float64(len(wave))*(1-0.5/spanCycles) - 0.5
	at, step := factor*s.phasor*cmplx.Rect(1, -radPerSample*middle), cmplx.Rect(1, radPerSample)
	for i := range wave {
		wave[i] += real(at)
		at *= step
	}
}

// fit returns the slow vibration, or a sinusoid of no amplitude if there is none above a floor.
func (st *SlowState) fit(slowCycles, floor float64) sinusoid {
	if slowCycles == 0 {
		return sinusoid{}
	}
	means := slices.Clone(st.Means)
	straighten(means)
	variance, cycles := floats.Dot(means, means), float64(len(means)-1)/meansPerCycle
	if variance <= floor*floor*float64(len(means))/2 {
		return sinusoid{}
	}
	var best sinusoid
	var explained float64
	cos, sin := make([]float64, len(means)), make([]float64, len(means))
	try := func(perCycle float64) {
		if perCycle < leastPeriods/cycles || perCycle > fastestSlow {
			return
		}
		if phasor, e := project(means, cos, sin, perCycle); e > explained {
			best, explained = sinusoid{perCycle, phasor}, e
		}
	}
	step := 1 / (4 * cycles) // a quarter of the width of a peak
	for perCycle := leastPeriods / cycles; perCycle < fastestSlow; perCycle += step {
		try(perCycle)
	}
	for range 8 {
		step /= 2
		around := best.perCycle
		try(around - step)
		try(around + step)
	}
	if explained < leastExplained*variance {
		return sinusoid{}
	}
	angle := math.Pi * best.perCycle
	best.phasor *= complex(angle/math.Sin(angle), 0) // what the running mean took away
	return best
}

// project fits a sinusoid and a straight line to straightened means, by least squares. It returns the sum of
// squares that the sinusoid explains too. cos and sin are room to work in.
func project(means, cos, sin []float64, perCycle float64) (phasor complex128, explained float64) {
	at, back := complex(1, 0), cmplx.Rect(1, -2*math.Pi*perCycle/meansPerCycle)
	for i := range slices.Backward(means) {
		cos[i], sin[i] = real(at), imag(at)
		at *= back
	}
	straighten(cos)
	straighten(sin)
	cc, ss, cs := floats.Dot(cos, cos), floats.Dot(sin, sin), floats.Dot(cos, sin)
	mc, ms := floats.Dot(means, cos), floats.Dot(means, sin)
	a, b := (mc*ss-ms*cs)/(cc*ss-cs*cs), (ms*cc-mc*cs)/(cc*ss-cs*cs)
	return complex(a, -b), a*mc + b*ms
}

// straighten removes the straight line that fits some evenly spaced values best.
func straighten(values []float64) {
	n := float64(len(values))
	middle, mean, slope := (n-1)/2, floats.Sum(values)/n, 0.0
	for i, v := range values {
		slope += v * (float64(i) - middle) * 12 / (n * (n*n - 1))
	}
	for i := range values {
		values[i] -= mean + slope*(float64(i)-middle)
	}
}
