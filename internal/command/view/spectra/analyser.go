// Package spectra gives the spectrum and the spectrogram of any stretch of a series, in a time that hardly depends on
// the stretch's length.
//
// Both are made from overlapping Hann windows, which leave out no part of the stretch. A short stretch is transformed
// when it is asked for. For a long one, the windows were transformed beforehand and are only read.
package spectra

import (
	"context"
	"math"
	"sort"

	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
)

const (
	// workSamples are transformed for one answer at most. They take about 20 ms.
	workSamples = 1 << 19
	// mostCells is about the width of a chart in pixels.
	mostCells = 640
	// shortestShare of the usual window is the shortest one.
	shortestShare = 4
	// windowsAcross a spectrogram, side by side, are the fewest that show a change over time.
	windowsAcross = 16
)

// Params describes a series and what is wanted of it.
type Params struct {
	// Window is the usual number of samples in a window. It is a multiple of 8, with no factors but 2, 3 and 5.
	Window int
	// PerRev is the number of samples in a turn, for a spectrum in orders. It is 0 for a spectrum in Hz.
	PerRev int
	// Tops are the upper ends of the bands that can be asked for. Half the sample rate limits them.
	Tops []float64
}

// Analyser answers for one series, to any number of goroutines.
type Analyser struct {
	Params
	series *series.Series
	rate   float64 // the usual number of samples in a second, or in a turn
	stored []storedWindow
}

// storedWindow has the cells of each band, one band after another, at place.
type storedWindow struct {
	fromS, toS float64
	place      int64
}

// window is the spectrum of the samples from one time to another. Its cells are valid only during a call.
type window struct {
	fromS, toS float64
	cells      []float64
}

// New prepares the windows of a closed series, if it is long enough to need that.
func New(ctx context.Context, s *series.Series, scratch *series.Scratch, p Params) (*Analyser, error) {
	a := &Analyser{Params: p, series: s, rate: float64(p.PerRev)}
	if p.PerRev == 0 {
		a.rate = 1 / s.UsualPeriodS()
	}
	if !a.isLong(s.Len()) {
		return a, nil
	}
	r, t, cells, row := scratch.Reader(), newTransform(p.Window), make([]float64, mostCells), []float32{}
	for first := int64(0); first+int64(p.Window) <= s.Len(); first += int64(p.Window / 2) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w, amplitudes, binWidth := a.transformAt(r, t, first)
		if amplitudes == nil {
			continue
		}
		row = row[:0]
		for band := range p.Tops {
			g := a.grid(p.Window, band)
			g.fill(cells[:g.cells], amplitudes, binWidth)
			for _, v := range cells[:g.cells] {
				row = append(row, float32(v))
			}
		}
		a.stored = append(a.stored, storedWindow{w.fromS, w.toS, scratch.Append(row)})
	}
	return a, r.Err()
}

// isLong tells whether so many samples are answered from the stored windows. The second condition makes sure that
// several of those lie wholly within the stretch.
func (a *Analyser) isLong(samples int64) bool {
	return 2*samples > workSamples && samples >= int64(4*a.Window)
}

func (a *Analyser) grid(length, band int) grid {
	return newGrid(a.rate/float64(length), min(a.Tops[band], a.rate/2), mostCells)
}

// transformAt returns no amplitudes if a sample of the window is missing.
func (a *Analyser) transformAt(r *series.Reader, t *transform, first int64) (w window, amplitudes []float64, binWidth float64) {
	length := float64(len(t.samples))
	a.series.Values(r, t.samples, first)
	w.fromS, w.toS = a.series.TimeS(r, first), a.series.TimeS(r, first+int64(length)-1)
	if binWidth = float64(a.PerRev) / length; a.PerRev == 0 {
		binWidth = (length - 1) / (w.toS - w.fromS) / length
	}
	return w, t.run(), binWidth
}

// plan is how one stretch is cut into windows.
type plan struct {
	grid
	band, length int
	stored       bool
	fromS, toS   float64
	// The windows that are not stored begin at first, and then every hop samples.
	first, count int64
	hop          float64
}

// plan cuts a stretch into windows, for a spectrogram of some columns or, with none, for a spectrum. A stretch that is
// shorter than the shortest window is widened about its middle.
func (a *Analyser) plan(r *series.Reader, fromS, toS float64, band, columns, longest int) plan {
	first, end := a.series.Index(r, fromS), a.series.Index(r, toS)
	fits := 1
	if columns > 0 {
		fits = windowsAcross
	}
	p := plan{band: band, length: a.Window, stored: a.isLong(end - first), fromS: fromS, toS: toS}
	for a.canShorten(p) && (p.length > longest || int64(p.length*fits) > end-first) {
		p.length /= 2
	}
	p.grid = a.grid(p.length, band)
	length := int64(p.length)
	if p.stored || length > a.series.Len() || end == 0 || first == a.series.Len() {
		return p
	}
	if columns > 0 { // the middles of the outer windows then lie at the edges of the picture
		first, end = max(0, first-length/2), min(a.series.Len(), end+length/2)
	}
	if end-first <= length {
		p.first, p.count = min(max(0, (first+end-length)/2), a.series.Len()-length), 1
		return p
	}
	room := end - first - length
	halfOverlapping := (2*room+length-1)/length + 1
	p.first, p.count = first, max(halfOverlapping, min(int64(columns), workSamples/length, room+1))
	p.hop = float64(room) / float64(p.count-1)
	return p
}

func (a *Analyser) canShorten(p plan) bool { return !p.stored && p.length > a.Window/shortestShare }

// each visits the complete windows of a plan, in the order of time.
func (a *Analyser) each(r *series.Reader, p plan, visit func(window)) {
	cells := make([]float64, p.cells)
	if p.stored {
		var skip int64
		for band := range p.band {
			skip += int64(a.grid(a.Window, band).cells)
		}
		from := sort.Search(len(a.stored), func(i int) bool { return a.stored[i].fromS >= p.fromS })
		for _, w := range a.stored[from:] {
			if w.toS > p.toS {
				break
			}
			r.Read(cells, w.place+skip)
			visit(window{w.fromS, w.toS, cells})
		}
		return
	}
	t := newTransform(p.length)
	for i := range p.count {
		if w, amplitudes, binWidth := a.transformAt(r, t, p.first+int64(math.Round(float64(i)*p.hop))); amplitudes != nil {
			p.fill(cells, amplitudes, binWidth)
			visit(window{w.fromS, w.toS, cells})
		}
	}
}
