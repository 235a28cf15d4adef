// Package course keeps how one section's speed, load and stress went over one run, and finds in that the
// steps of a stepped run and the governor's answer to a change of load. It does no I/O.
package course

import (
	"math"
	"slices"
	"sort"
)

// A course that grows past these lengths is kept at half the resolution, so its memory has a bound.
const mostPoints, mostSpectra = 1 << 14, 1 << 10

// Point is one working cycle, or several that follow each other.
type Point struct {
	FromS, ToS float64
	Cycles     int
	// RPM, MeanMPa and StressMPa are means over the cycles. MeanMPa is the stress of the mean torque.
	RPM, MeanMPa, StressMPa float64
	LowRPM, HighRPM         float64
	HighestMPa              float64
	// Share is the highest stress as a share of the limit that applied, and LimitMPa that limit. Both are 0 without one.
	Share, LimitMPa   float64
	Transient, Astern bool
}

// MidS is the time of the point's middle.
func (p Point) MidS() float64 { return (p.FromS + p.ToS) / 2 }

// Join returns one point for this one and the next.
func (p Point) Join(next Point) Point {
	cycles := p.Cycles + next.Cycles
	mean := func(a, b float64) float64 { return a + (b-a)*float64(next.Cycles)/float64(cycles) }
	p.RPM, p.MeanMPa, p.StressMPa = mean(p.RPM, next.RPM), mean(p.MeanMPa, next.MeanMPa), mean(p.StressMPa, next.StressMPa)
	p.LowRPM, p.HighRPM, p.HighestMPa = min(p.LowRPM, next.LowRPM), max(p.HighRPM, next.HighRPM), max(p.HighestMPa, next.HighestMPa)
	if next.Share > p.Share {
		p.Share, p.LimitMPa = next.Share, next.LimitMPa
	}
	p.ToS, p.Cycles, p.Transient = next.ToS, cycles, p.Transient || next.Transient
	return p
}

// Follows tells whether no data is missing between an earlier point and this one.
func (p Point) Follows(before Point) bool {
	return p.FromS-before.ToS < (before.ToS-before.FromS)/float64(before.Cycles)/2
}

// Spectrum is the amplitude of each order over some time. An order that is absent is NaN.
type Spectrum struct {
	FromS, ToS float64
	MPa        []float64
}

// Course is one section's run. Its zero value is empty. Points and spectra come in the order of time.
type Course struct {
	Points []Point

	spectra []Spectrum
	// Each point holds up to 1<<halvings cycles, and one in 1<<thinnings of the offered spectra is kept.
	halvings, thinnings, offered int
}

// Add takes the next cycle.
func (c *Course) Add(p Point) {
	if last := len(c.Points) - 1; last >= 0 && c.Points[last].Cycles < 1<<c.halvings && p.Follows(c.Points[last]) {
		c.Points[last] = c.Points[last].Join(p)
		return
	}
	if c.Points = append(c.Points, p); len(c.Points) > mostPoints {
		c.Points = Thinned(c.Points, mostPoints/2)
		c.halvings++
	}
}

// AddSpectrum takes the next spectrum, and copies it.
func (c *Course) AddSpectrum(s Spectrum) {
	if c.offered++; c.offered%(1<<c.thinnings) != 0 {
		return
	}
	s.MPa = slices.Clone(s.MPa)
	if c.spectra = append(c.spectra, s); len(c.spectra) == mostSpectra {
		for i := range mostSpectra / 2 {
			c.spectra[i] = c.spectra[2*i+1]
		}
		c.spectra = c.spectra[:mostSpectra/2]
		c.thinnings++
	}
}

// Thinned returns at most that many points for the same cycles. It joins none across missing data, unless there
// are too many such places.
func Thinned(points []Point, most int) (out []Point) {
	gaps := 0
	for i := 1; i < len(points); i++ {
		if !points[i].Follows(points[i-1]) {
			gaps++
		}
	}
	keepGaps := gaps <= most/2
	if keepGaps {
		most -= gaps
	}
	each, count := (len(points)+most-1)/most, 0
	for i, p := range points {
		if count++; i == 0 || count > each || keepGaps && !p.Follows(points[i-1]) {
			out, count = append(out, p), 1
		} else {
			out[len(out)-1] = out[len(out)-1].Join(p)
		}
	}
	return out
}

// Between returns the points whose middles lie between two times.
func (c *Course) Between(fromS, toS float64) []Point {
	at := func(s float64) int {
		return sort.Search(len(c.Points), func(i int) bool { return c.Points[i].MidS() >= s })
	}
	return c.Points[at(fromS):at(max(fromS, toS))]
}

// Orders returns the median amplitude of each order between two times, or nil if no spectrum lies there.
func (c *Course) Orders(fromS, toS float64) (mpa []float64) {
	const slackS = 1e-3
	within := slices.DeleteFunc(slices.Clone(c.spectra), func(s Spectrum) bool { return s.FromS < fromS-slackS || s.ToS > toS+slackS })
	if len(within) == 0 {
		return nil
	}
	for k := range within[0].MPa {
		mpa = append(mpa, quantile(within, 0.5, func(s Spectrum) float64 { return s.MPa[k] }))
	}
	return mpa
}

// quantile leaves out the values that are NaN, and is NaN if all are.
func quantile[T any](items []T, share float64, of func(T) float64) float64 {
	values := make([]float64, 0, len(items))
	for _, item := range items {
		if value := of(item); !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	at := share * float64(len(values)-1)
	return (values[int(math.Floor(at))] + values[int(math.Ceil(at))]) / 2
}
