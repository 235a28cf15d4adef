package sweep

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/optimize"
)

// resonance is a single mode driven by one order whose excitation grows as a power of the speed.
type resonance struct {
	rpm, damping, power float64
	steadyMPa           float64
	misfit              float64 // mean absolute error over the peak's height
}

// These figures are the project's choice, from simulated sweeps.
const (
	// A fit is believed if its mean error is below maxMisfit of the peak, if it falls to fallShare on
	// both sides, and if its steady peak is from leastSteady to mostSteady times the highest reading.
	maxMisfit, fallShare, leastSteady, mostSteady = 0.04, 0.85, 0.8, 6
	// In a broad resonance, the growth of the excitation can stand in for a shift of the speed. So an unusual one has a cost.
	powerCost    = 0.002
	maxFitPoints = 80
)

// fitResonance fits the readings around a peak. A sweep lowers the peak, widens it and moves it
// along; modelling that recovers the natural frequency and damping from a passage too fast for the
// half-power method. Where the readings follow the steady curve better, as the holds of a stepped
// run do, that is taken.
func fitResonance(points []point, top point, order float64) (resonance, bool) {
	if len(points) < leastSamples {
		return resonance{}, false
	}
	first, last := points[0].rpm, points[len(points)-1].rpm
	f := fitter{points: thin(points), top: top, order: order}
	best := f.solve()
	f.lagging = true
	if lagging := f.solve(); lagging.misfit < best.misfit {
		best = lagging
	}
	// The curve itself must fall on both sides within the readings, or its peak is a guess.
	falls := func(rpm float64) bool {
		return 2*best.damping*cmplx.Abs(response(rpm/best.rpm, best.damping, 0)) < fallShare
	}
	ok := best.misfit < maxMisfit && best.rpm > first && best.rpm < last && falls(first) && falls(last) &&
		best.damping > leastDamping && best.damping < mostDamping &&
		best.steadyMPa > leastSteady*top.mpa && best.steadyMPa < mostSteady*top.mpa
	return best, ok
}

// thin averages neighbours in groups, to bound the cost of a fit.
func thin(points []point) []point {
	size := (len(points) + maxFitPoints - 1) / maxFitPoints
	var out []point
	for i, p := range points {
		if i%size == 0 {
			out = append(out, p)
			continue
		}
		q := &out[len(out)-1]
		q.weight += p.weight
		share := p.weight / q.weight
		q.rpm += share * (p.rpm - q.rpm)
		q.mpa += share * (p.mpa - q.mpa)
		q.rateRPMS += share * (p.rateRPMS - q.rateRPMS)
	}
	return out
}

type fitter struct {
	points  []point
	top     point
	order   float64
	lagging bool
}

func (f fitter) solve() resonance {
	shape := make([]float64, len(f.points))
	// The variables are scaled so that one step means about as much in each.
	try := func(x []float64) resonance {
		r := resonance{rpm: f.top.rpm * math.Exp(0.02*x[0]), damping: min(0.025*math.Exp(x[1]/2), 0.5), power: 1 + 2*math.Sin(x[2]/2)}
		var cross, square, weight float64
		for i, p := range f.points {
			shape[i] = f.reading(r, p)
			cross, square, weight = cross+p.weight*shape[i]*p.mpa, square+p.weight*shape[i]*shape[i], weight+p.weight
		}
		scale := cross / square
		for i, p := range f.points {
			r.misfit += p.weight * math.Hypot(scale*shape[i]-p.mpa, 1e-3*f.top.mpa) / (weight * f.top.mpa)
		}
		r.misfit += powerCost * (r.power - usualPower) * (r.power - usualPower)
		if math.IsNaN(r.misfit) {
			r.misfit = math.MaxFloat64
		}
		r.steadyMPa = scale / (2 * r.damping)
		return r
	}
	result, err := optimize.Minimize(
		optimize.Problem{Func: func(x []float64) float64 { return try(x).misfit }},
		[]float64{0, 0, 0},
		&optimize.Settings{FuncEvaluations: 300, Converger: &optimize.FunctionConverge{Absolute: 1e-6, Iterations: 20}},
		&optimize.NelderMead{SimplexSize: 1})
	if err != nil {
		return resonance{misfit: math.Inf(1)}
	}
	return try(result.X)
}

// reading is what a window would read of the resonance: its response averaged under the Hann taper.
func (f fitter) reading(r resonance, p point) float64 {
	omega := 2 * math.Pi * f.order * r.rpm / 60
	chirp := 0.0
	if f.lagging {
		chirp = p.rateRPMS / r.rpm / omega
	}
	span := p.rateRPMS * p.durationS / r.rpm
	steps := min(1+2*int(math.Ceil(2*math.Abs(span)/r.damping-0.1)), 11)
	var sum complex128
	total := 0.0
	for i := range steps {
		u := (float64(i)+0.5)/float64(steps) - 0.5
		weight := 1 + math.Cos(2*math.Pi*u)
		sum += complex(weight, 0) * response(p.rpm/r.rpm+u*span, r.damping, chirp)
		total += weight
	}
	return cmplx.Abs(sum) / total * math.Pow(p.rpm/r.rpm, r.power)
}

// response is the complex magnifier of an oscillator as a frequency ratio r that changes by chirp per
// radian of the natural vibration goes by. With no chirp it is 1/(1 − r² + 2iζr). Of its two poles only
// the near one feels the sweep: 1/s becomes ∫₀^∞ exp(−s·u + i·chirp·u²/2) du.
func response(r, damping, chirp float64) complex128 {
	damped := math.Sqrt(1 - damping*damping)
	s := complex(damping, r-damped)
	near := 1 / s
	if math.Abs(chirp) > 1e-3*damping*damping {
		root := cmplx.Sqrt(complex(0, -chirp/2))
		near = complex(math.Sqrt(math.Pi)/2, 0) / root * faddeeva(1i*s/(2*root))
	}
	return (near - 1/complex(damping, r+damped)) / complex(0, 2*damped)
}

// faddeeva is w(z) = exp(−z²)·erfc(−iz), by Weideman's rational series (SIAM J. Numer. Anal. 31, 1994).
func faddeeva(z complex128) complex128 {
	if imag(z) < 0 {
		return 2*cmplx.Exp(-z*z) - faddeeva(-z)
	}
	scale := complex(weidemanScale, 0)
	inverse := 1 / (scale - 1i*z)
	ratio := (scale + 1i*z) * inverse
	var sum complex128
	for n := len(weideman) - 1; n >= 0; n-- {
		sum = sum*ratio + complex(weideman[n], 0)
	}
	return inverse * (2*sum*inverse + 1/math.SqrtPi)
}

const weidemanTerms = 16

var weidemanScale = math.Sqrt(weidemanTerms / math.Sqrt2)

// weideman holds the Fourier coefficients of (L² + t²)·exp(−t²) in θ, where t = L·tan(θ/2).
var weideman = func() (a [weidemanTerms]float64) {
	const m = 2 * weidemanTerms
	for k := 1 - m; k < m; k++ {
		theta := float64(k) * math.Pi / m
		t := weidemanScale * math.Tan(theta/2)
		for n := range a {
			a[n] += (weidemanScale*weidemanScale + t*t) * math.Exp(-t*t) * math.Cos(float64(n+1)*theta) / (2 * m)
		}
	}
	return a
}()
