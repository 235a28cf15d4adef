package spectra

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
)

// Spectrum holds peak amplitudes at 0, Step, 2 × Step and so on, in Hz or in orders.
type Spectrum struct {
	Step float64
	// Average is the root of the mean square over the windows, and Highest is the most in any one of them.
	Average, Highest []float64
	// Windows had no missing sample. They reach from FromS to ToS.
	Windows    int
	FromS, ToS float64
}

// Spectrum returns the spectrum of a stretch in one of the bands. If every window has a missing sample, shorter
// ones are tried. The spectrum has no windows if none of those is complete either.
func (a *Analyser) Spectrum(r *series.Reader, fromS, toS float64, band int) Spectrum {
	for longest := a.Window; ; {
		p := a.plan(r, fromS, toS, band, 0, longest)
		if s := a.spectrum(r, p); s.Windows > 0 || !a.canShorten(p) {
			return s
		}
		longest = p.length / 2
	}
}

func (a *Analyser) spectrum(r *series.Reader, p plan) Spectrum {
	s := Spectrum{Step: p.step, Average: make([]float64, p.cells), Highest: make([]float64, p.cells)}
	counts := make([]float64, p.cells)
	a.each(r, p, func(w window) {
		if s.Windows++; s.Windows == 1 {
			s.FromS = w.fromS
		}
		s.ToS = w.toS
		for i, v := range w.cells {
			if v > s.Highest[i] {
				s.Highest[i] = v
			}
			if !math.IsNaN(v) {
				s.Average[i] += v * v
				counts[i]++
			}
		}
	})
	for i, count := range counts {
		if s.Average[i] = math.Sqrt(s.Average[i] / count); count == 0 {
			s.Highest[i] = math.NaN()
		}
	}
	return s
}

// Peak is a local maximum of a spectrum's highest amplitudes.
type Peak struct{ At, Amplitude float64 }

const (
	// peakReach is half the width of a tone, in cells. A peak is the highest point within that reach.
	peakReach = 2
	// leastPeakShare of the highest peak is the least that is worth a label.
	leastPeakShare = 0.03
)

// Peaks returns at most count peaks, the highest first. A parabola places each between its cells.
func (s Spectrum) Peaks(count int) []Peak {
	var peaks []Peak
	for i := 1; i+1 < len(s.Highest); i++ {
		below, here, above := s.Highest[i-1], s.Highest[i], s.Highest[i+1]
		if here > below && here == slices.Max(s.Highest[max(0, i-peakReach):min(len(s.Highest), i+peakReach+1)]) {
			peaks = append(peaks, Peak{s.Step * (float64(i) + (above-below)/(2*(2*here-below-above))), here})
		}
	}
	slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	for i, p := range peaks {
		if i == count || p.Amplitude < leastPeakShare*peaks[0].Amplitude {
			return peaks[:i]
		}
	}
	return peaks
}

// Spectrogram is a stretch's spectrum over time.
type Spectrogram struct {
	Step float64
	// Columns divide the stretch evenly. Each has the highest amplitudes of its windows, or is nil if it has none.
	Columns [][]float64
	WindowS float64
}

// Spectrogram returns the spectrogram of a stretch in one of the bands.
func (a *Analyser) Spectrogram(r *series.Reader, fromS, toS float64, band, columns int) Spectrogram {
	p := a.plan(r, fromS, toS, band, columns, a.Window)
	g := Spectrogram{Step: p.step, Columns: make([][]float64, columns), WindowS: float64(p.length) / a.rate}
	// A window stands for the time up to halfway to its neighbours. A lone one stands for all of its own.
	reachS := g.WindowS / 2
	if p.stored {
		reachS = g.WindowS / 4
	} else if p.count > 1 {
		reachS = p.hop / a.rate / 2
	}
	columnOf := func(timeS float64) int { return int(math.Floor((timeS - fromS) / (toS - fromS) * float64(columns))) }
	a.each(r, p, func(w window) {
		middleS := (w.fromS + w.toS) / 2
		for c := max(0, columnOf(middleS-reachS)); c <= min(columns-1, columnOf(middleS+reachS)); c++ {
			column := g.Columns[c]
			if column == nil {
				g.Columns[c] = slices.Clone(w.cells)
			}
			for i, v := range column {
				if w.cells[i] > v {
					column[i] = w.cells[i]
				}
			}
		}
	})
	return g
}
