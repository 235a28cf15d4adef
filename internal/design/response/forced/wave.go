package forced

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// A series lists the phasors of harmonics 1, 2, … of a working cycle. Its wave is Σ Re(c·e^{ihθ}).

// sampler turns a series into its wave at equal steps. A calculation needs about half a million of
// these short transforms. The library's general transform took more than half of the whole time, so
// this one is written for the purpose: the even and odd samples are the real and imaginary parts of
// one complex transform of half the length.
type sampler struct {
	turns    []complex128 // e^{2πi·k/n}, for k below n/2
	reversed []int        // each index of pairs with its bits reversed
	pairs    []complex128
	wave     []float64
}

// newSampler takes at least perPeriod samples, which is 4 or more, in the period of the highest harmonic.
func newSampler(harmonics, perPeriod int) *sampler {
	width := bits.Len(uint(max(harmonics, 4)*perPeriod - 1))
	n := 1 << width
	s := &sampler{pairs: make([]complex128, n/2), wave: make([]float64, n)}
	for k := range n / 2 {
		s.turns = append(s.turns, cmplx.Rect(1, 2*math.Pi*float64(k)/float64(n)))
		s.reversed = append(s.reversed, int(bits.Reverse(uint(k))>>(bits.UintSize-width+1)))
	}
	return s
}

func (s *sampler) sample(wave []float64, series []complex128) {
	pairs := s.pairs
	clear(pairs)
	for h, c := range series {
		even := scaled(c, 0.5)
		odd := even * s.turns[h+1]
		pairs[s.reversed[h+1]] += complex(real(even)-imag(odd), imag(even)+real(odd))
		pairs[s.reversed[len(pairs)-h-1]] += complex(real(even)+imag(odd), real(odd)-imag(even))
	}
	// The first two stages turn by multiples of a right angle only.
	for i := 0; i < len(pairs); i += 4 {
		p := pairs[i : i+4 : i+4]
		a, b, c, d := p[0]+p[1], p[0]-p[1], p[2]+p[3], p[2]-p[3]
		d = complex(-imag(d), real(d))
		p[0], p[1], p[2], p[3] = a+c, b+d, a-c, b-d
	}
	half := 4
	for ; 2*half < len(pairs); half *= 4 {
		s.twoStages(half)
	}
	if half < len(pairs) {
		for k := range half {
			a, b := pairs[k], pairs[k+half]*s.turns[2*k]
			pairs[k], pairs[k+half] = a+b, a-b
		}
	}
	for i, pair := range pairs {
		wave[2*i], wave[2*i+1] = real(pair), imag(pair)
	}
}

// twoStages joins each four transforms of a length into one, which reads and writes the values half as often as two single stages.
func (s *sampler) twoStages(length int) {
	stride := len(s.pairs) / length
	for from := 0; from < len(s.pairs); from += 4 * length {
		p := s.pairs[from:][:length]
		q, r, t := s.pairs[from+length:][:length], s.pairs[from+2*length:][:length], s.pairs[from+3*length:][:length]
		for k := range p {
			first, second := s.turns[k*stride], s.turns[k*stride/2]
			b, d := q[k]*first, t[k]*first
			a, b, c, d := p[k]+b, p[k]-b, (r[k]+d)*second, (r[k]-d)*second
			d = complex(-imag(d), real(d))
			p[k], q[k], r[k], t[k] = a+c, b+d, a-c, b-d
		}
	}
}

// extremes returns the highest and the lowest value of a series' wave. If they cannot be more than
// 2·floor apart, it saves the work of finding them exactly, and returns values that are closer than that.
func (s *sampler) extremes(series []complex128, floor float64) (high, low float64) {
	s.sample(s.wave, series)
	for _, v := range s.wave {
		if v > high {
			high = v
		}
		if v < low {
			low = v
		}
	}
	// A peak is at most half a step from a sample, so the wave's curvature bounds what the samples miss.
	n, missed := len(s.wave), 0.0
	for h, c := range series {
		missed += size(c) * float64((h+1)*(h+1))
	}
	missed *= math.Pi * math.Pi / float64(2*n*n)
	if (high-low)/2+missed <= floor {
		return high, low
	}
	for i, v := range s.wave {
		if v <= high-missed && v >= low+missed {
			continue
		}
		before, after := s.wave[(i-1)&(n-1)], s.wave[(i+1)&(n-1)]
		if v > before && v >= after || v < before && v <= after {
			// The top of the parabola through three samples is the first guess.
			at := float64(i) + (before-after)/(2*(before-2*v+after))
			peak := polish(series, 2*math.Pi*at/float64(n), 2*math.Pi/float64(n))
			high, low = max(high, peak), min(low, peak)
		}
	}
	return high, low
}

// polish returns the value of the peak or trough near an angle, by Newton's method.
func polish(series []complex128, angle, spacing float64) (value float64) {
	// After a step below this share of the samples' spacing, the error is under 0.01 % of any harmonic.
	const closeShare = 0.05
	for range 4 {
		sin, cos := math.Sincos(angle)
		turn, phase := complex(cos, sin), complex(1, 0)
		var slope, curvature, h float64
		value = 0
		for _, c := range series {
			phase *= turn
			h++
			part := c * phase
			value += real(part)
			slope -= h * imag(part)
			curvature -= h * h * real(part)
		}
		step := -slope / curvature
		switch {
		case math.Abs(step) < closeShare*spacing:
			return value + slope*step/2
		case !(math.Abs(step) < spacing):
			return value // the wave is flat here
		}
		angle += step
	}
	return value
}
