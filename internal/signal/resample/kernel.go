package resample

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// kaiserSinc is a low-pass kernel at x samples from its centre: cutoff in cycles a sample,
// half the length in samples, and Kaiser's β.
func kaiserSinc(x, cutoff, half, beta float64) float64 {
	if math.Abs(x) >= half {
		return 0
	}
	sinc := 2 * cutoff
	if x != 0 {
		sinc = math.Sin(2*math.Pi*cutoff*x) / (math.Pi * x)
	}
	return sinc * besselI0(beta*math.Sqrt(1-x*x/(half*half))) / besselI0(beta)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// lowPass designs a symmetric FIR filter with unit gain at rest, by Kaiser's formulas. The
// edges are in cycles a sample; attenuationDB, over 50, also bounds the passband ripple.
func lowPass(pass, stop, attenuationDB float64) []float64 {
	half := math.Ceil((attenuationDB - 8) / (2.285 * 2 * math.Pi * (stop - pass)) / 2)
	taps := make([]float64, 2*int(half)+1)
	for i := range taps {
		taps[i] = kaiserSinc(float64(i)-half, (pass+stop)/2, half+0.5, 0.1102*(attenuationDB-8.7))
	}
	floats.Scale(1/floats.Sum(taps), taps)
	return taps
}

// kernel interpolates between samples. It is flat up to pass cycles a sample and stops
// everything from 1 − pass, so nothing folds into the passband.
type kernel struct {
	pass  float64
	half  float64
	table []slope // from one end to the other, tableSteps to a sample, with a sample of zeros beyond each end
}

// slope is the kernel at one step of its table, and its rise to the next.
type slope struct{ at, rise float64 }

const tableSteps = 512

func newKernel(pass, half float64) *kernel {
	centre := int(half+1) * tableSteps
	k := &kernel{pass: pass, half: half, table: make([]slope, 2*centre+1)}
	for i := range centre {
		weight := kaiserSinc(float64(i)/tableSteps, 0.5, half, 7.5)
		k.table[centre+i].at, k.table[centre-i].at = weight, weight
	}
	for i := range 2 * centre {
		k.table[i].rise = k.table[i+1].at - k.table[i].at
	}
	return k
}

// Both stop about 75 dB. The long one is for signals whose orders come near the Nyquist frequency.
var (
	shortKernel = sync.OnceValue(func() *kernel { return newKernel(0.2, 4) })
	longKernel  = sync.OnceValue(func() *kernel { return newKernel(0.45, 24) })
)

// at returns the weighted mean of values, whose first lies offset samples before the point
// wanted. stretch widens the kernel, which lowers its cutoff in proportion.
func (k *kernel) at(values []float64, offset, stretch float64) float64 {
	// The position in the table is a fixed-point number, which spares a conversion from a float for each value.
	const one = 1 << 32
	step := tableSteps * one / stretch
	position, stride := int64((k.half+1)*tableSteps*one-offset*step), int64(step)
	var sum, weights float64
	for _, value := range values {
		s := &k.table[position>>32]
		weight := s.at + float64(position&(one-1))*(1.0/one)*s.rise
		sum += weight * value
		weights += weight
		position += stride
	}
	return sum / weights
}
