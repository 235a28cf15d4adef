package dsp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// OrderSpectrum finds the amplitude and phase of given orders in a signal sampled at equal
// steps of shaft angle, over a whole number of working cycles. It is not goroutine-safe.
//
// Harmonics of the cycle come from an FFT under a periodic Hann window, which holds each in
// exactly its own bin. A drifting mean, and the orders that are not harmonics, are first fitted
// by least squares and taken out, so that they do not leak into those bins.
//
// In a window of N turns, orders that are less than 0.16/N apart cannot be fitted apart. Their sum
// is then given to the one whose frequency it follows, and the others are 0. A window of a single
// cycle separates only the harmonics: any other order also shows in the harmonics beside it.
type OrderSpectrum struct {
	fft    *fourier.FFT // nil for a small spectrum
	taper  []float64    // sums to 2, so that a bin is a peak amplitude
	lines  []line
	fitted []term
	crowds []crowd
	work   []float64
	bins   []complex128
	gains  []float64
}

// line says where an order's result comes from.
type line struct {
	bin    int       // the FFT bin, or 0
	term   int       // index of its cosine in fitted, or 0
	cosine []float64 // neither: correlated directly, as it cannot be fitted or the spectrum is small
	sine   []float64
}

// maxDirect is the number of orders times samples up to which correlating was measured to give the FFT's bins several
// times as fast.
const maxDirect = 6144

// leastSamplesPerRev is the first even number at which order 1 lies below half the sample rate.
const leastSamplesPerRev = 4

// term is a fitted shape, and the row of the pseudo-inverse that gives its gain.
type term struct{ shape, probe []float64 }

// NewOrderSpectrum prepares for windows of cycles working cycles, each of revsPerCycle turns
// with samplesPerRev samples to a turn. The FFT is fastest when their product has only the
// factors 2, 3 and 5.
func NewOrderSpectrum(orders []float64, samplesPerRev, revsPerCycle, cycles int) (*OrderSpectrum, error) {
	if samplesPerRev < leastSamplesPerRev || revsPerCycle < 1 || cycles < 1 {
		return nil, errors.New("a spectrum needs at least one cycle of one turn, with four samples to a turn")
	}
	revs := float64(revsPerCycle * cycles)
	size := samplesPerRev * revsPerCycle * cycles
	s := &OrderSpectrum{taper: make([]float64, size), lines: make([]line, len(orders)), work: make([]float64, size)}
	if len(orders)*size > maxDirect {
		s.fft, s.bins = fourier.NewFFT(size), make([]complex128, size/2+1)
	}
	for i := range s.taper {
		s.taper[i] = 2 / float64(size)
		if cycles > 1 { // in a single cycle the harmonics are neighbours, and a taper would mix them
			s.taper[i] *= 1 - math.Cos(2*math.Pi*float64(i)/float64(size))
		}
	}
	bins := make([]float64, len(orders))
	for i, order := range orders {
		if !(order > 0 && order < float64(samplesPerRev)/2) {
			return nil, fmt.Errorf("order %g is outside the range of %d samples to a turn", order, samplesPerRev)
		}
		bins[i] = order * revs
	}
	shapes := s.placeLines(bins, cycles)
	if cycles == 1 {
		return s, nil // one cycle cannot tell a drift from its own harmonics
	}
	return s, s.prepareFit(shapes, cycles)
}

// These values are in bins. A bin is one period in the length of the window.
const (
	// harmonicRounding is how far from a harmonic an order may lie through rounding error.
	harmonicRounding = 1e-6
	// lowestFitted is the slowest order that is fitted. The project chose it because less than about one period cannot
	// be told from a drift of the mean.
	lowestFitted = 0.9
	// closestFitted is the least distance at which two orders are fitted apart. It is derived: if the amplitude of one
	// changes by x during the window, the fit gives x/(2π·distance) to the other. From here on, that is less than x.
	closestFitted = 1 / (2 * math.Pi)
)

// placeLines decides where the result of each order comes from, and returns the shapes to fit.
func (s *OrderSpectrum) placeLines(bins []float64, cycles int) (shapes [][]float64) {
	size := len(s.taper)
	shapes = append(shapes, floats.Span(make([]float64, size), -1, 1))
	harmonicNear := func(bin float64) float64 { return math.Round(bin/float64(cycles)) * float64(cycles) }
	var placed, others []int
	for i, bin := range bins {
		switch harmonic := harmonicNear(bin); {
		case harmonic == 0 || math.Abs(bin-harmonic) >= harmonicRounding:
			others = append(others, i)
			continue
		case s.fft == nil:
			s.lines[i].cosine, s.lines[i].sine = wave(size, harmonic)
		default:
			s.lines[i].bin = int(harmonic)
		}
		placed = append(placed, i)
	}
	for _, i := range others {
		cosine, sine := wave(size, bins[i])
		near := slices.IndexFunc(placed, func(j int) bool { return math.Abs(bins[i]-bins[j]) < closestFitted })
		switch {
		case cycles > 1 && near >= 0:
			s.lines[i].cosine, s.lines[i].sine = cosine, sine
			shapes = s.join(placed[near], i, bins, shapes)
		case cycles == 1 || bins[i] < lowestFitted || math.Abs(bins[i]-harmonicNear(bins[i])) < closestFitted:
			s.lines[i].cosine, s.lines[i].sine = cosine, sine
		default:
			s.lines[i].term = len(shapes)
			shapes, placed = append(shapes, cosine, sine), append(placed, i)
		}
	}
	return shapes
}

func wave(size int, bin float64) (cosine, sine []float64) {
	cosine, sine = make([]float64, size), make([]float64, size)
	for i := range size {
		sine[i], cosine[i] = math.Sincos(2 * math.Pi * bin * float64(i) / float64(size))
	}
	return cosine, sine
}

// prepareFit solves the weighted least-squares problem for the given shapes,
// with every shape that repeats each cycle left free.
func (s *OrderSpectrum) prepareFit(shapes [][]float64, cycles int) error {
	size := len(s.taper)
	weighted := mat.NewDense(len(shapes), size, nil)
	plain := mat.NewDense(len(shapes), size, nil)
	for row, shape := range shapes {
		plain.SetRow(row, shape)
		for phase, period := 0, size/cycles; phase < period; phase++ {
			var sum, weight float64
			for i := phase; i < size; i += period {
				sum, weight = sum+s.taper[i]*shape[i], weight+s.taper[i]
			}
			for i := phase; i < size; i += period {
				weighted.Set(row, i, s.taper[i]*(shape[i]-sum/weight))
			}
		}
	}
	var normal, probes mat.Dense
	normal.Mul(weighted, plain.T())
	if err := probes.Solve(&normal, weighted); err != nil {
		return fmt.Errorf("the orders are too close to tell apart in this window: %w", err)
	}
	for row, shape := range shapes {
		s.fitted = append(s.fitted, term{shape, probes.RawRowView(row)})
	}
	s.gains = make([]float64, len(shapes))
	return nil
}

// Analyze appends one phasor for each order to dst: the window holds |p|·cos(order·θ + arg p),
// with θ counted from its first sample. It panics if the window has the wrong length.
func (s *OrderSpectrum) Analyze(dst []complex128, window []float64) []complex128 {
	floats.AddScaledTo(s.work, window, 0, window)
	for i, t := range s.fitted {
		s.gains[i] = floats.Dot(t.probe, window)
		floats.AddScaled(s.work, -s.gains[i], t.shape)
	}
	floats.AddConst(-floats.Dot(s.work, s.taper)/2, s.work)
	floats.Mul(s.work, s.taper)
	if s.fft != nil {
		s.fft.Coefficients(s.bins, s.work)
	}
	first := len(dst)
	for _, l := range s.lines {
		switch {
		case l.bin > 0:
			dst = append(dst, s.bins[l.bin])
		case l.term > 0:
			dst = append(dst, s.fittedPhasor(l.term))
		default:
			dst = append(dst, complex(floats.Dot(s.work, l.cosine), -floats.Dot(s.work, l.sine)))
		}
	}
	for _, c := range s.crowds {
		c.award(dst[first:], s.fittedPhasor(c.slopeTerm))
	}
	return dst
}

// fittedPhasor joins the gains of the cosine at an index and of the sine after it.
func (s *OrderSpectrum) fittedPhasor(term int) complex128 {
	return complex(s.gains[term], -s.gains[term+1])
}
