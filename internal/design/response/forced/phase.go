package forced

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Several sources may repeat with the same working cycle, each at a phase that is fixed but unknown:
// two engines on one gear, or an engine and a propeller on one shaft. Let the reach R(δ) of a source be
// the most that its wave can rise between two points that are δ apart. Any phase can put those two
// points anywhere, so the largest range of the sum is the largest sum of the reaches at one δ.

// phaseSteps is the least number of samples in the period of the highest harmonic, for finding the worst phases.
const phaseSteps = 8

// phaser finds the worst phases of sources. It holds work space.
type phaser struct {
	*sampler
	waves          [][]float64 // by engine
	total, own     []float64   // reaches by δ
	bladeReach     []float64
	peaks, troughs []int
	sines          []float64 // |sin(πi/n)|
}

func newPhaser(engines, harmonics int) *phaser {
	// Short series get as many samples as long ones, as δ must resolve the blades' multiples too.
	p := &phaser{sampler: newSampler(max(harmonics, 32), phaseSteps)}
	n := len(p.wave)
	for range engines {
		p.waves = append(p.waves, make([]float64, n))
	}
	p.total, p.own, p.bladeReach, p.sines = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range p.sines {
		p.sines[i] = math.Sin(math.Pi * float64(i) / float64(n))
	}
	return p
}

// setBlades takes the amplitudes of a harmonic of the cycle and its multiples, and returns their worst
// half range. Their phases to each other are not known either, so each has the reach 2A·|sin(hδ/2)|.
func (p *phaser) setBlades(harmonic int, amplitudes []float64) float64 {
	clear(p.bladeReach)
	last := len(p.sines) - 1 // the length is a power of two
	for multiple, amplitude := range amplitudes {
		for i := range p.bladeReach {
			p.bladeReach[i] += 2 * amplitude * p.sines[(multiple+1)*harmonic*i&last]
		}
	}
	return floats.Max(p.bladeReach) / 2
}

// gain returns what the worst phases make of the engines' waves and the blades, less the sum of the
// engines' own half ranges. The caller has that sum exactly, so the error of sampling nearly cancels.
func (p *phaser) gain(engines [][]complex128, withBlades bool) float64 {
	if withBlades {
		copy(p.total, p.bladeReach)
	} else {
		clear(p.total)
	}
	n, ranges, widest, apart := len(p.total), 0.0, -1.0, 0
	for e, wave := range p.waves {
		p.sample(wave, engines[e])
		top, bottom := floats.MaxIdx(wave), floats.MinIdx(wave)
		ranges += wave[top] - wave[bottom]
		if wave[top]-wave[bottom] > widest {
			widest, apart = wave[top]-wave[bottom], (top-bottom+n)%n
		}
	}
	// The δ that suits the strongest engine gives a first answer. A better one loses no more than slack on any engine.
	reached := p.total[apart]
	for _, wave := range p.waves {
		reach := math.Inf(-1)
		for i, v := range wave {
			if rise := wave[(i+apart)&(n-1)] - v; rise > reach {
				reach = rise
			}
		}
		reached += reach
	}
	slack := ranges + floats.Max(p.total) - reached
	for _, wave := range p.waves {
		p.addReach(wave, slack)
	}
	return (max(reached, floats.Max(p.total)) - ranges) / 2
}

// addReach adds a wave's reach to the total, wherever it is within slack of the wave's range.
func (p *phaser) addReach(wave []float64, slack float64) {
	high, low, last := slices.Max(wave), slices.Min(wave), len(wave)-1
	p.peaks, p.troughs = p.peaks[:0], p.troughs[:0]
	for i, v := range wave {
		p.own[i] = math.Inf(-1)
		if v >= high-slack {
			p.peaks = append(p.peaks, i)
		}
		if v <= low+slack {
			p.troughs = append(p.troughs, i)
		}
	}
	for _, i := range p.peaks {
		for _, j := range p.troughs {
			if rise, apart := wave[i]-wave[j], (i-j)&last; rise > p.own[apart] {
				p.own[apart] = rise
			}
		}
	}
	floats.Add(p.total, p.own)
}
