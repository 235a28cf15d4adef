package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file finds clipping that noise, hum or a filter came after, so that the clipped samples are not equal. Such a
// peak is level for a while and then falls away at a corner, and it does so at the same level in cycle after cycle.
// A true peak curves all the way.

// These values tell a clipped peak from a true one.
const (
	// flatTopRatio is how many times its own unevenness the signal must fall beside a flat top, within an eighth of the
	// top's length. It is derived from the flattest true peaks: a parabola gives 4, the fourth-power peak that two
	// orders can form gives 8, and a peak with two humps gives up to 18. The project adds a margin for noise.
	flatTopRatio = 24
	// flatTopParts is the number of parts in which a top is averaged, so that noise does not hide how level it is.
	flatTopParts = 8
	// shortestFlatTop is the fewest samples in a flat top. The project chose it because fewer lie level by chance.
	shortestFlatTop = 5
	// A top is sought among the samples that lie within a share of the signal's swing from its peak. The share starts
	// at deepestFlatTop, and is halved flatTopDepths times, which ends at about the step of a 12-bit converter.
	deepestFlatTop = 1.0 / 8
	flatTopDepths  = 9
	// fallingRatio is how much further the signal must have fallen along a side than at its first sample. It is the
	// project's choice. The output of a slower converter falls in one step, and then stays.
	fallingRatio = 1.3
	// unloadedShare is the share of the swing within which a level counts as no torque. Gear teeth that have parted
	// carry none, so that flat is real. The project's choice leaves room for an error of the zero.
	unloadedShare = 0.1
	// sameLevelShare is the share of the swing within which two flat tops lie at one level. It is the project's choice.
	sameLevelShare = 0.02
)

// FlatTop is the flat top that the last cycle had on one side of the signal.
type FlatTop struct {
	Seen bool
	MPa  float64
}

// findFlatTops examines each cycle that the judged samples from i to end complete. A flat top is known only once it has
// passed, so the sample that completes the cycle is spoiled in its place.
func (s *Screen) findFlatTops(i, end int) {
	st := &s.State
	for i < end {
		n := min(end-i, max(1, 2*s.block-len(st.Recent)))
		st.Recent = append(st.Recent, s.x[i:i+n]...)
		if i += n; len(st.Recent) < 2*s.block {
			return
		}
		middle := len(st.Recent) / 4
		crest, trough, swing := peaks(st.Recent, middle, middle+s.block)
		top, bottom := s.flatAgain(&st.FlatTop, crest, swing), s.flatAgain(&st.FlatBottom, trough, swing)
		if (top || bottom) && !math.IsNaN(s.x[i-1]) {
			s.spoil(i-1, 1, Clipping)
		}
		st.Recent = slices.Delete(st.Recent, 0, len(st.Recent)-s.block)
	}
}

// flatAgain reports whether a peak is flat, at the level of the flat top before it.
func (s *Screen) flatAgain(last *FlatTop, p peak, swing float64) bool {
	high, before := p.value(p.at), *last
	*last = FlatTop{}
	if !(swing > s.floor) || math.Abs(high) < unloadedShare*swing {
		return false
	}
	depth := deepestFlatTop * swing
	for range flatTopDepths {
		a, b := p.extent(high - depth)
		if b-a < shortestFlatTop {
			break
		}
		if level, ok := p.flat(a, b, s.floor); ok {
			*last = FlatTop{Seen: true, MPa: level}
			return before.Seen && math.Abs(level-before.MPa) < sameLevelShare*swing
		}
		depth /= 2
	}
	return false
}

// peak is a peak of some samples, which are turned over if it is a trough.
type peak struct {
	x    []float64
	sign float64
	at   int
}

func (p peak) value(i int) float64 { return p.sign * p.x[i] }

// extent returns the samples around the peak that lie above a level, from a up to b.
func (p peak) extent(level float64) (a, b int) {
	for a = p.at; a > 0 && p.value(a-1) >= level; {
		a--
	}
	for b = p.at + 1; b < len(p.x) && p.value(b) >= level; {
		b++
	}
	return a, b
}

// flat returns the level of the samples from a up to b, and whether they form a flat top. Missing data gives false.
func (p peak) flat(a, b int, floor float64) (level float64, ok bool) {
	// The top ends half a sample beyond its last one.
	whole, part := math.Modf(0.5 + float64(b-a)/flatTopParts)
	side := int(whole)
	if a-side-1 < 0 || b+side >= len(p.x) {
		return 0, false
	}
	level, spread := p.unevenness(a, b)
	var falls [2]float64
	for i, end := range [2]struct{ last, way int }{{a, -1}, {b - 1, 1}} {
		fall := func(by int) float64 { return level - p.value(end.last+by*end.way) }
		if !(fall(side+1) > max(floor, fallingRatio*fall(1))) {
			return 0, false
		}
		falls[i] = (1-part)*fall(side) + part*fall(side+1)
	}
	// The geometric mean evens out where the samples happen to lie, and still asks for a fall on both sides.
	fall := math.Sqrt(falls[0] * falls[1])
	if !(fall > flatTopRatio*spread) {
		return 0, false
	}
	least := p.leastUnevenness(a, b)
	return level, least > 0 && fall > flatTopRatio*least
}

// unevenness returns the mean of the samples from a up to b, and the standard deviation of the means of their parts.
func (p peak) unevenness(a, b int) (level, spread float64) {
	parts := min(flatTopParts, b-a)
	var means [flatTopParts]float64
	for k := range parts {
		part := p.x[a+k*(b-a)/parts : a+(k+1)*(b-a)/parts]
		means[k] = p.sign * floats.Sum(part) / float64(len(part))
		level += means[k] / float64(parts)
	}
	var squares float64
	for _, mean := range means[:parts] {
		squares += (mean - level) * (mean - level)
	}
	return level, math.Sqrt(squares / float64(parts))
}

// leastUnevenness returns the unevenness that the noise or the converter's step can resolve in the samples from a up
// to b. It is 0 if the samples are equal.
func (p peak) leastUnevenness(a, b int) float64 {
	steps, smallest := 0.0, math.Inf(1)
	for i := a + 1; i < b; i++ {
		if step := math.Abs(p.x[i] - p.x[i-1]); step > 0 {
			steps += step * step
			smallest = min(smallest, step)
		}
	}
	if steps == 0 {
		return 0
	}
	// A step between two noisy samples has twice the variance of one, and rounding to a step q has the variance q²/12.
	noise := steps / float64(2*(b-a-1)) * float64(min(flatTopParts, b-a)) / float64(b-a)
	return math.Sqrt(max(noise, smallest*smallest/12))
}
