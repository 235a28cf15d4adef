package spectra

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// hannBins is the equivalent noise bandwidth of a Hann window.
const hannBins = 1.5

// transform finds the amplitudes in windows of one length. It is for one goroutine.
type transform struct {
	fft        *fourier.FFT
	hann       []float64
	samples    []float64 // the caller fills it
	phasors    []complex128
	amplitudes []float64
}

func newTransform(length int) *transform {
	t := &transform{
		fft: fourier.NewFFT(length), hann: make([]float64, length), samples: make([]float64, length),
		phasors: make([]complex128, length/2+1), amplitudes: make([]float64, length/2),
	}
	for i := range t.hann {
		t.hann[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(length))) / 2
	}
	return t
}

// run returns the peak amplitude at each bin below half the sample rate, or nil if a sample is missing.
//
// A tone between two bins reads 15 % low in either of them. The power of three neighbouring bins together is within
// 2 % of the tone's wherever it lies, so the amplitude taken from that is within 1 %.
func (t *transform) run() []float64 {
	if !t.taper() {
		return nil
	}
	t.fft.Coefficients(t.phasors, t.samples)
	power := func(p complex128) float64 { return real(p)*real(p) + imag(p)*imag(p) }
	gain := 4 / float64(len(t.samples)) // 2 for the one-sided spectrum, and 2 for the mean of the window
	below, here := 0.0, power(t.phasors[0])
	for k := range t.amplitudes {
		above := power(t.phasors[k+1])
		t.amplitudes[k] = gain * math.Sqrt((below+here+above)/hannBins)
		below, here = here, above
	}
	return t.amplitudes
}

// taper takes out the straight line that fits the samples, which is the load and its change, and applies the window.
// The fit is weighted by the window, so that a vibration that ends in mid-swing does not tilt the line.
func (t *transform) taper() (complete bool) {
	middle := float64(len(t.samples)) / 2
	var sum, moment, spread float64
	for i, v := range t.samples {
		x, weight := float64(i)-middle, t.hann[i]
		sum, moment, spread = sum+weight*v, moment+weight*x*v, spread+weight*x*x
	}
	mean, slope := sum/middle, moment/spread
	for i, v := range t.samples {
		t.samples[i] = (v - mean - slope*(float64(i)-middle)) * t.hann[i]
	}
	return !math.IsNaN(sum)
}

// grid is an axis of frequencies or orders. Its cell i is centred on i × step.
type grid struct {
	step  float64
	cells int
}

// newGrid reaches up to top with at most mostCells. A cell is an odd number of bins, so that its centre is a bin's.
func newGrid(binWidth, top float64, mostCells int) grid {
	bins := max(2, int(top/binWidth))
	perCell := (bins+mostCells-1)/mostCells | 1
	return grid{step: binWidth * float64(perCell), cells: bins / perCell}
}

// fill gives each cell the highest of its bins, so that no peak is lost. A cell above the last bin gets NaN.
func (g grid) fill(cells, amplitudes []float64, binWidth float64) {
	perCell := g.step / binWidth
	for i := range cells {
		from := max(0, int(math.Ceil((float64(i)-0.5)*perCell)))
		end := int(math.Ceil((float64(i) + 0.5) * perCell))
		if end <= from { // the bins are wider than the cells
			from = int(math.Round(float64(i) * perCell))
		}
		if from >= len(amplitudes) {
			cells[i] = math.NaN()
			continue
		}
		highest := amplitudes[from]
		for k := from + 1; k < min(end, len(amplitudes)); k++ {
			if amplitudes[k] > highest {
				highest = amplitudes[k]
			}
		}
		cells[i] = highest
	}
}
