package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

// crowd is a group of orders that are too close to be fitted apart. They are measured as one line at the first of
// them, whose phasor may change steadily during the window. The rate at which its phase turns gives its frequency,
// and the sum of two tones always turns at a rate that is nearer to the stronger one.
type crowd struct {
	lines     []int
	offsets   []float64 // of each line from the first, in bins
	slopeTerm int       // the index of the fitted cosine that gives the change of the phasor over the window
}

// join adds a line to the crowd around another. It returns the shapes with those that a new crowd needs.
func (s *OrderSpectrum) join(anchor, line int, bins []float64, shapes [][]float64) [][]float64 {
	at := slices.IndexFunc(s.crowds, func(c crowd) bool { return c.lines[0] == anchor })
	if at < 0 {
		at = len(s.crowds)
		s.crowds = append(s.crowds, crowd{lines: []int{anchor}, offsets: []float64{0}, slopeTerm: len(shapes)})
		cosine, sine := wave(len(s.taper), bins[anchor])
		for i := range cosine {
			fromMiddle := float64(i)/float64(len(cosine)) - 0.5
			cosine[i], sine[i] = fromMiddle*cosine[i], fromMiddle*sine[i]
		}
		shapes = append(shapes, cosine, sine)
	}
	c := &s.crowds[at]
	c.lines, c.offsets = append(c.lines, line), append(c.offsets, bins[line]-bins[anchor])
	return shapes
}

// award gives the crowd's phasor to the order whose frequency it follows, and 0 to the others.
func (c crowd) award(phasors []complex128, slope complex128) {
	sum := phasors[c.lines[0]]
	measured, nearest := imag(slope/sum)/(2*math.Pi), 0.0
	for _, offset := range c.offsets {
		if math.Abs(offset-measured) < math.Abs(nearest-measured) {
			nearest = offset
		}
	}
	for i, line := range c.lines {
		phasors[line] = 0
		if c.offsets[i] == nearest {
			phasors[line] = sum / hannResponse(nearest)
		}
	}
}

// hannResponse is what a Hann window gives for a unit tone that lies less than one bin above the bin that is read.
func hannResponse(offset float64) complex128 {
	if offset == 0 {
		return 1
	}
	x := math.Pi * offset
	return cmplx.Rect(math.Sin(x)/x/(1-offset*offset), x)
}
