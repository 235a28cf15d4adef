package course

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// No rule defines a step. These figures are the project's choice.
const (
	leastStepS, leastStepCycles = 4, 8
	// In calm water a step keeps within these shares of the rated speed and the rated torque.
	speedShare, loadShare = 0.004, 0.03
	// Waves and a hunting governor swing within swingSpanS. They are averaged out over up to longestMeanS, and
	// the band is at least swingRatio times the swing that is left.
	swingSpanS, longestMeanS, swingRatio = 12, 16, 4
	// A step may drift by its band in driftSpanS, or in its own length if that is shorter. A sweep goes faster.
	driftSpanS  = 120
	longestGapS = 60 // a longer time without steady cycles ends a step
)

// Scales are the sizes that the speed and the load are measured against. FullMPa is 0 where the load is unknown.
type Scales struct{ RatedRPM, FullMPa float64 }

// Step is steady running at one speed and one load. Its Point holds all its cycles, but with their median as
// StressMPa, which the build-up after a change of speed does not move.
type Step struct {
	Point
	DurationS float64 // without missing data
}

// Summary returns the steady cycles between two times as a step, or false if there are none.
func (c *Course) Summary(fromS, toS float64) (Step, bool) {
	points := steadyOnly(c.Between(fromS, toS))
	if len(points) == 0 {
		return Step{}, false
	}
	return summary(points), true
}

func steadyOnly(points []Point) []Point {
	return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.Transient })
}

func summary(points []Point) Step {
	s := Step{points[0], points[0].ToS - points[0].FromS}
	for _, p := range points[1:] {
		s.Point, s.DurationS = s.Join(p), s.DurationS+p.ToS-p.FromS
	}
	s.StressMPa = quantile(points, 0.5, func(p Point) float64 { return p.StressMPa })
	return s
}

// quantity is the speed or the load at each steady point, with how far it may stray in a step.
type quantity struct {
	values []float64 // means over meanS
	meanS  float64
	band   float64
}

// Steps finds the steps, in the order of time.
func (c *Course) Steps(scales Scales) (steps []Step) {
	f := finder{points: steadyOnly(c.Points)}
	f.add(speedShare*scales.RatedRPM, func(p Point) float64 { return p.RPM })
	if scales.FullMPa > 0 {
		f.add(loadShare*scales.FullMPa, func(p Point) float64 { return p.MeanMPa })
	}
	lastFrom, lastTo := 0, 0 // the points of the last step
	for next := 0; next < len(f.points); {
		from := next
		next = f.end(from)
		from, to := f.settled(from, next)
		if !f.isHeld(from, to) {
			continue
		}
		// One stray cycle must not make two steps of one.
		if len(steps) > 0 && f.points[from].FromS-f.points[lastTo-1].ToS < leastStepS && f.alike(lastFrom, lastTo, from, to) {
			steps, from = steps[:len(steps)-1], lastFrom
		}
		lastFrom, lastTo = from, to
		steps = append(steps, summary(f.points[from:to]))
	}
	return steps
}

// finder works on stretches of the steady points, each given by its first index and the one after its last.
type finder struct {
	points     []Point
	quantities []quantity // the speed first
}

// add takes a quantity, averaged over as long a time as it needs to lose the swing of waves and hunting.
func (f *finder) add(band float64, of func(Point) float64) {
	sums := make([]float64, len(f.points)+1)
	q := quantity{values: make([]float64, len(f.points)), band: band}
	for i, p := range f.points {
		q.values[i], sums[i+1] = of(p), sums[i]+of(p)
	}
	for f.swing(q.values, 0.5) > band/4 && q.meanS < longestMeanS {
		q.meanS = max(1, 2*q.meanS)
		from, to := 0, 0
		for i, p := range f.points {
			for f.points[from].MidS() < p.MidS()-q.meanS/2 {
				from++
			}
			for to < len(f.points) && f.points[to].MidS() <= p.MidS()+q.meanS/2 {
				to++
			}
			q.values[i] = (sums[to] - sums[from]) / float64(to-from)
		}
		q.band = max(band, swingRatio*f.swing(q.values, 0.75))
	}
	f.quantities = append(f.quantities, q)
}

// swing is a quantile of how far the values go to and fro in swingSpanS. A step or a sweep goes one way only.
func (f *finder) swing(values []float64, share float64) float64 {
	var swings []float64
	for i := 0; i < len(values); {
		low, high, rise, fall := values[i], values[i], 0.0, 0.0
		for untilS := f.points[i].FromS + swingSpanS; i < len(values) && f.points[i].FromS < untilS; i++ {
			low, high = min(low, values[i]), max(high, values[i])
			rise, fall = max(rise, values[i]-low), max(fall, high-values[i])
		}
		swings = append(swings, min(rise, fall)/2)
	}
	return quantile(swings, share, func(swing float64) float64 { return swing })
}

// end returns the first point that strays from the mean of those before it.
func (f *finder) end(from int) int {
	sums := make([]float64, len(f.quantities))
	for i := from; i < len(f.points); i++ {
		if i > from && (f.points[i].Astern != f.points[from].Astern || f.points[i].FromS-f.points[i-1].ToS > longestGapS) {
			return i
		}
		for k, q := range f.quantities {
			if i > from && math.Abs(q.values[i]-sums[k]/float64(i-from)) > q.band {
				return i
			}
			sums[k] += q.values[i]
		}
	}
	return len(f.points)
}

func (f *finder) alike(from, to, nextFrom, nextTo int) bool {
	return !slices.ContainsFunc(f.quantities, func(q quantity) bool {
		return math.Abs(stat.Mean(q.values[from:to], nil)-stat.Mean(q.values[nextFrom:nextTo], nil)) > q.band
	})
}

// settled drops the ends in which the speed or the load was still on its way.
func (f *finder) settled(from, to int) (int, int) {
	for _, q := range f.quantities {
		middle := quantile(q.values[from:to], 0.5, func(value float64) float64 { return value })
		away := func(value float64) float64 { return math.Abs(value - middle) }
		near := max(q.band/4, 2*quantile(q.values[from:to], 0.5, away))
		for to-from > 1 && away(q.values[from]) > near {
			from++
		}
		for to-from > 1 && away(q.values[to-1]) > near {
			to--
		}
	}
	return from, to
}

// isHeld tells a step from a slice of a slow sweep, which crosses the band from side to side.
func (f *finder) isHeld(from, to int) bool {
	speed, step := f.quantities[0], summary(f.points[from:to])
	// In a sea, the speed of a sweep stands still for a part of each wave.
	leastS := max(leastStepS, min(4*speed.meanS, swingSpanS))
	if to-from < 2 || step.DurationS < leastS || step.Cycles < leastStepCycles {
		return false
	}
	var times []float64
	for _, p := range f.points[from:to] {
		times = append(times, p.MidS()-step.FromS)
	}
	_, slope := stat.LinearRegression(times, speed.values[from:to], nil, false)
	return math.Abs(slope)*min(step.ToS-step.FromS, driftSpanS) < speed.band
}
