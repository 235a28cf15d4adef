package sweep

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The variables of a fit.
const (
	speedVar   = iota // the logarithm of the critical speed over that of the highest reading
	dampingVar        // the logarithm of the damping ratio
	forceVar          // the logarithm of the excitation
	powerVar
	loadVar
	variables
)

// What is known of an excitation before the fit, with one standard deviation. A gas harmonic
// changes little with the speed and a propeller's goes with its square. Accelerating by 1 % in a
// second takes a few percent more torque, and a harmonic grows more slowly than the torque.
const (
	usualPower, powerDoubt = 1, 1
	usualLoadS, loadDoubtS = 0.5, 0.6
)

// The bounds of a fit that is believed. They are the project's choice.
const (
	leastDamping, mostDamping = 0.002, 0.25
	// The mean error may be this share of the highest reading, and this share of a flat line's error.
	passageMisfit, flatMisfitShare = 0.06, 0.35
	// A fit that puts the steady peak above this many times the highest reading has seen too little.
	mostShortfall = 8
	leastSamples  = 6
)

// passageFit fits a mode to a passage, by least squares that make light of wild readings.
type passageFit struct {
	passage
	top point
	// mpa are the readings. Each error counts by its weight, over its scaleMPa.
	mpa, weight, scaleMPa []float64
	model                 []float64
}

// fitPassage fits the order at index k over the speeds of a candidate.
func fitPassage(samples []Sample, k int, c candidate, p Params) (Peak, bool) {
	// A beat can end a candidate's flank early, and the ringing beyond it is what shows the damping.
	speeds := Range{min(c.points[0].rpm, (1-fittedShare)*c.top.rpm), max(c.points[len(c.points)-1].rpm, (1+fittedShare)*c.top.rpm)}
	counts := func(s Sample) bool { return speeds.Holds(s.RPM, binShare*p.RatedRPM) && !math.IsNaN(float64(s.MPa[k])) }
	for len(samples) > 1 && !counts(samples[1]) {
		samples = samples[1:]
	}
	for len(samples) > 1 && !counts(samples[len(samples)-2]) {
		samples = samples[:len(samples)-1]
	}
	f := passageFit{passage: newPassage(samples, p.Orders[k], p.Tapered), top: c.top, model: make([]float64, len(samples))}
	if f.weigh(k, counts, p.RatedRPM) < leastSamples {
		return Peak{}, false
	}
	x, doubt := f.best()
	m := f.mode(x)
	peak := Peak{
		TimeS: f.top.timeS, RPM: m.rpm, StressMPa: f.top.mpa, RateRPMS: f.rate(),
		DampingRatio: m.damping, SteadyMPa: m.force / (2 * m.damping), SteadyDoubt: doubt, Power: m.power,
	}
	peak.judgeRate(f.order)
	peak.SteadyDoubt = math.Hypot(doubt, f.coarseness(peak))
	return peak, f.explains(m) && m.rpm > c.points[0].rpm && m.rpm < c.points[len(c.points)-1].rpm && m.damping > leastDamping && m.damping < mostDamping &&
		peak.SteadyMPa > f.top.mpa/2 && peak.SteadyMPa < mostShortfall*f.top.mpa
}

// weigh takes the readings that count, and returns their number. A long stay at one speed weighs
// no more than a few samples, so that the holds before and after a passage do not outvote it.
func (f *passageFit) weigh(k int, counts func(Sample) bool, ratedRPM float64) (n int) {
	const binsTogether, samplesTogether = 10, 4
	stays := map[int]float64{}
	for _, s := range f.samples {
		stays[binOf(s.RPM, ratedRPM)/binsTogether]++
	}
	for _, s := range f.samples {
		mpa, weight := 0.0, 0.0
		if counts(s) {
			mpa, weight = float64(s.MPa[k]), min(1, samplesTogether/stays[binOf(s.RPM, ratedRPM)/binsTogether])
			n++
		}
		if mpa >= f.top.mpa {
			f.top.timeS, f.top.mpa = s.TimeS, mpa
		}
		f.mpa, f.weight = append(f.mpa, mpa), append(f.weight, weight)
	}
	// One mode alone is true to about a percent of the peak, and the load swings by a few percent.
	const floorShare, loadShare = 0.01, 0.02
	for _, mpa := range f.mpa {
		f.scaleMPa = append(f.scaleMPa, floorShare*f.top.mpa+loadShare*mpa)
	}
	return n
}

func (f *passageFit) mode(x []float64) mode {
	return mode{
		rpm: f.top.rpm * math.Exp(x[speedVar]), damping: min(math.Exp(x[dampingVar]), 2*mostDamping),
		force: math.Exp(x[forceVar]), power: x[powerVar], loadS: x[loadVar],
	}
}

// errors fills in one scaled error for each sample, and then one for each expectation.
func (f *passageFit) errors(x, out []float64) {
	f.readings(f.mode(x), f.model)
	for i, mpa := range f.mpa {
		e := (f.model[i] - mpa) / f.scaleMPa[i]
		out[i] = e * math.Sqrt(f.weight[i]/math.Sqrt(1+e*e/4))
	}
	out[len(f.mpa)], out[len(f.mpa)+1] = (x[powerVar]-usualPower)/powerDoubt, (x[loadVar]-usualLoadS)/loadDoubtS
}

// best solves from a light, a usual and a heavy damping, since the beats after a quick passage can
// hold a fit in the wrong place. doubt is two standard deviations of the steady peak, as a share of it.
func (f *passageFit) best() (x []float64, doubt float64) {
	var costs []float64
	var solutions [][]float64
	for _, damping := range []float64{0.007, 0.025, 0.08} {
		x = f.guess(damping)
		cost, _ := f.solve(x)
		costs, solutions = append(costs, cost), append(solutions, x)
	}
	least := floats.MinIdx(costs)
	x = solutions[least]
	// The errors are now known, and take the place of the assumed ones, down to leastScatter of those.
	const leastScatter, twoDeviations = 0.2, 4
	scatter := max(leastScatter, costs[least]/max(1, floats.Sum(f.weight)-variables))
	floats.Scale(math.Sqrt(scatter), f.scaleMPa)
	_, doubt = f.solve(x)
	for i, other := range solutions {
		if costs[i] < costs[least]+twoDeviations*scatter {
			doubt = max(doubt, math.Abs(other[forceVar]-other[dampingVar]-x[forceVar]+x[dampingVar]))
		}
	}
	return x, min(doubt, 1)
}

// guess tries the speeds behind the highest reading, where a sweep leaves the critical.
func (f *passageFit) guess(damping float64) (best []float64) {
	rate := f.rate()
	// A quick sweep peaks about √(ḟ) hertz after the natural frequency.
	lag := -math.Copysign(math.Sqrt(math.Abs(rate)*60/f.order)/f.top.rpm, rate)
	least := math.Inf(1)
	for _, shift := range []float64{-0.01, 0, 0.01, lag / 2, lag, 1.5 * lag} {
		x := []float64{shift, math.Log(damping), 0, usualPower, usualLoadS}
		f.readings(f.mode(x), f.model)
		var cross, square float64
		for i, mpa := range f.mpa {
			cross, square = cross+f.weight[i]*f.model[i]*mpa, square+f.weight[i]*f.model[i]*f.model[i]
		}
		if cost := -cross * cross / square; best == nil || cost < least {
			x[forceVar] = math.Log(cross / square)
			best, least = x, cost
		}
	}
	return best
}

// solve improves x by the method of Levenberg and Marquardt.
func (f *passageFit) solve(x []float64) (cost, doubt float64) {
	const iterations, nudge, enough = 20, 1e-6, 1e-3
	n := len(f.mpa) + 2
	now, tried, next := make([]float64, n), make([]float64, n), make([]float64, variables)
	slopes, normal, damped := mat.NewDense(variables, n, nil), mat.NewSymDense(variables, nil), mat.NewSymDense(variables, nil)
	var gradient, step mat.VecDense
	var factors mat.Cholesky
	f.errors(x, now)
	cost, caution := floats.Dot(now, now), 1e-2
	for range iterations {
		for v := range variables {
			copy(next, x)
			next[v] += nudge
			row := slopes.RawRowView(v)
			f.errors(next, row)
			floats.Sub(row, now)
			floats.Scale(1/nudge, row)
		}
		normal.SymOuterK(1, slopes)
		gradient.MulVec(slopes, mat.NewVecDense(n, now))
		before := cost
		for ; cost == before && caution < 1e6; caution *= 5 {
			damped.CopySym(normal)
			for v := range variables {
				damped.SetSym(v, v, (1+caution)*normal.At(v, v))
			}
			if !factors.Factorize(damped) || factors.SolveVecTo(&step, &gradient) != nil {
				continue
			}
			f.errors(floats.SubTo(next, x, step.RawVector().Data), tried)
			if c := floats.Dot(tried, tried); c < cost {
				copy(x, next)
				now, tried, cost, caution = tried, now, c, caution/25
			}
		}
		if !(before-cost > enough*cost) {
			break
		}
	}
	// The logarithm of the steady peak is that of the force less that of the damping.
	along := mat.NewVecDense(variables, []float64{dampingVar: -1, forceVar: 1, loadVar: 0})
	if !factors.Factorize(normal) || factors.SolveVecTo(&step, along) != nil {
		return cost, 1
	}
	return cost, 2 * math.Sqrt(mat.Dot(along, &step))
}

// coarseness is the uncertainty that comes from knowing the speed only once a sample. In simulated passages it
// shows once a sample spans more than fineShare of the speed, and then grows by coarseRatio times the rest.
func (f *passageFit) coarseness(peak Peak) float64 {
	const fineShare, coarseRatio = 0.07, 4
	at, _ := slices.BinarySearchFunc(f.samples, peak.TimeS, func(s Sample, timeS float64) int { return cmp.Compare(s.TimeS, timeS) })
	at = min(at, len(f.samples)-1)
	rateRPMS := max(math.Abs(peak.RateRPMS), math.Abs(f.rateRPMS[max(at-1, 0)]))
	return coarseRatio * max(0, rateRPMS*f.samples[at].DurationS/peak.RPM-fineShare)
}

// explains tells whether a mode follows the readings closely, and far better than no resonance would.
func (f *passageFit) explains(m mode) bool {
	f.readings(m, f.model)
	total := floats.Sum(f.weight)
	mean := floats.Dot(f.weight, f.mpa) / total
	var misfit, flat float64
	for i, mpa := range f.mpa {
		misfit, flat = misfit+f.weight[i]*math.Abs(f.model[i]-mpa), flat+f.weight[i]*math.Abs(mean-mpa)
	}
	return misfit < passageMisfit*f.top.mpa*total && misfit < flatMisfitShare*flat
}

// rate is the mean change of speed across the upper half of the peak.
func (f *passageFit) rate() float64 {
	first, last := len(f.mpa), 0
	for i, mpa := range f.mpa {
		if mpa >= f.top.mpa/2 {
			first, last = min(first, i), i
		}
	}
	a, b := f.samples[max(min(first, last)-1, 0)], f.samples[min(last+1, len(f.samples)-1)]
	return (b.RPM - a.RPM) / (b.TimeS - a.TimeS)
}
