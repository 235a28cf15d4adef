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
	// Waves and a hunting governor widen that to swingRatio times the swing of a quiet swingSpanS of the run.
	swingSpanS, swingRatio = 12, 2.5
	// A step may drift by half its band in driftSpanS, or in its own length if that is shorter. A sweep goes faster.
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

// quantity is the speed or the load, with how far it may stray in a step.
type quantity struct {
	of          func(Point) float64
	band, swing float64
}

// Steps finds the steps, in the order of time.
func (c *Course) Steps(scales Scales) (steps []Step) {
	points := steadyOnly(c.Points)
	quantities := []quantity{newQuantity(points, speedShare*scales.RatedRPM, func(p Point) float64 { return p.RPM })}
	if scales.FullMPa > 0 {
		quantities = append(quantities, newQuantity(points, loadShare*scales.FullMPa, func(p Point) float64 { return p.MeanMPa }))
	}
	for len(points) > 0 {
		all, n := points[0], 1
		for ; n < len(points) && continues(all, points[n], quantities); n++ {
			all = all.Join(points[n])
		}
		held := settled(points[:n], quantities)
		if points = points[n:]; !isHeld(held, quantities) {
			continue
		}
		step := summary(held)
		// One stray cycle must not make two steps of one.
		if last := len(steps) - 1; last >= 0 && step.FromS-steps[last].ToS < leastStepS && continues(steps[last].Point, step.Point, quantities) {
			steps[last], _ = c.Summary(steps[last].FromS, step.ToS)
		} else {
			steps = append(steps, step)
		}
	}
	return steps
}

func newQuantity(points []Point, leastBand float64, of func(Point) float64) quantity {
	var swings []float64
	for len(points) > 0 {
		n := slices.IndexFunc(points, func(p Point) bool { return p.FromS > points[0].FromS+swingSpanS })
		if n < 0 {
			n = len(points)
		}
		if n >= leastStepCycles/2 {
			_, swing := trend(points[:n], of)
			swings = append(swings, swing)
		}
		points = points[n:]
	}
	q := quantity{of: of}
	if len(swings) > 0 {
		// The lower quartile, because many of the spans hold a change of speed.
		q.swing = slices.Sorted(slices.Values(swings))[(len(swings)-1)/4]
	}
	q.band = max(leastBand, swingRatio*q.swing)
	return q
}

// trend fits a straight line, and returns its slope per second and half the range of the values about it.
func trend(points []Point, of func(Point) float64) (slope, swing float64) {
	var times, values []float64
	for _, p := range points {
		times, values = append(times, p.MidS()-points[0].FromS), append(values, of(p))
	}
	_, slope = stat.LinearRegression(times, values, nil, false)
	for i := range values {
		values[i] -= slope * times[i]
	}
	return slope, (slices.Max(values) - slices.Min(values)) / 2
}

func continues(step, next Point, quantities []quantity) bool {
	return next.Astern == step.Astern && next.FromS-step.ToS < longestGapS &&
		!slices.ContainsFunc(quantities, func(q quantity) bool { return math.Abs(q.of(next)-q.of(step)) > q.band })
}

// settled drops the ends in which the speed or the load was still on its way.
func settled(points []Point, quantities []quantity) []Point {
	for _, q := range quantities {
		middle := quantile(points, 0.5, q.of)
		away := func(p Point) float64 { return math.Abs(q.of(p) - middle) }
		near := max(q.band/4, q.swing, quantile(points, 0.5, away))
		for len(points) > 1 && away(points[0]) > near {
			points = points[1:]
		}
		for len(points) > 1 && away(points[len(points)-1]) > near {
			points = points[:len(points)-1]
		}
	}
	return points
}

// isHeld tells a step from a slice of a slow sweep, which crosses what is left of the band from side to side.
func isHeld(points []Point, quantities []quantity) bool {
	step := summary(points)
	if len(points) < 2 || step.DurationS < leastStepS || step.Cycles < leastStepCycles {
		return false
	}
	slope, _ := trend(points, quantities[0].of)
	return math.Abs(slope)*min(step.ToS-step.FromS, driftSpanS) < quantities[0].band/2
}
