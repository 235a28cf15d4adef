package course

import (
	"math"
	"slices"
)

// These figures are the project's choice.
const (
	leastChangeShare = 0.1 // of the rated torque, between two steps
	onsetShare       = 0.1 // of the change: the load has begun to move
	// A change is sudden if the shaft's torque makes suddenShare of it within suddenS. The rotor's inertia
	// bears the rest of it at first.
	suddenShare, suddenS = 0.3, 1.0
	// The speed answers a true change of load by at least this share of the envelope. It does not answer a change of the gauge's zero.
	answerShare = 0.1
	// The speed has come to rest once it keeps within restShare of the envelope for restS.
	restShare, restS = 0.5, 2.0
)

// Answer is how the speed answered a sudden change of load.
type Answer struct {
	Before, After Step
	AtS           float64
	// PeakRPM is the speed of the working cycle that lay farthest from the speed before.
	PeakRPM float64
	// RecoveryS runs until the speed stays within the envelope about its new mean.
	RecoveryS float64
	// Whole says that no data is missing between the two steps.
	Whole bool
}

// Answers finds the sudden changes of load between neighbouring steps. envelopeRPM is how far the speed may lie
// from its mean in a steady state.
func (c *Course) Answers(steps []Step, scales Scales, envelopeRPM float64) (answers []Answer) {
	for i := 1; i < len(steps) && scales.FullMPa > 0; i++ {
		a := Answer{Before: steps[i-1], After: steps[i], Whole: true}
		change := a.After.MeanMPa - a.Before.MeanMPa
		made := func(p Point) float64 { return (p.MeanMPa - a.Before.MeanMPa) / change }
		points := c.Between(a.Before.ToS, a.After.ToS)
		onset := slices.IndexFunc(points, func(p Point) bool { return made(p) > onsetShare })
		if math.Abs(change) < leastChangeShare*scales.FullMPa || onset < 0 {
			continue
		}
		a.AtS, a.PeakRPM = points[onset].FromS, a.Before.RPM
		if !slices.ContainsFunc(points[onset:], func(p Point) bool { return p.FromS < a.AtS+suddenS && made(p) > suddenShare }) {
			continue
		}
		if !a.answered(points, onset, envelopeRPM) {
			continue
		}
		points = points[:onset+a.untilRest(points[onset:], envelopeRPM)]
		for j, p := range points {
			if p.FromS <= a.After.FromS && (j == 0 && !p.Follows(a.Before.last()) || j > 0 && !p.Follows(points[j-1])) {
				a.Whole = false
			}
			for _, rpm := range []float64{p.LowRPM, p.HighRPM} {
				if j >= onset && math.Abs(rpm-a.Before.RPM) > math.Abs(a.PeakRPM-a.Before.RPM) {
					a.PeakRPM = rpm
				}
				if j >= onset && math.Abs(rpm-a.After.RPM) > envelopeRPM {
					a.RecoveryS = p.ToS - a.AtS
				}
			}
		}
		answers = append(answers, a)
	}
	return answers
}

// answered tells whether the speed stood still until the change of load, and then at once moved the other way.
func (a *Answer) answered(points []Point, onset int, envelopeRPM float64) bool {
	moved := func(p Point) bool { return p.ToS < a.AtS-suddenS && math.Abs(p.RPM-a.Before.RPM) > envelopeRPM }
	heavier := math.Copysign(1, math.Abs(a.After.MeanMPa)-math.Abs(a.Before.MeanMPa))
	return !slices.ContainsFunc(points[:onset], moved) && slices.ContainsFunc(points[onset:], func(p Point) bool {
		return p.FromS < a.AtS+suddenS && heavier*(a.Before.RPM-p.RPM) > answerShare*envelopeRPM
	})
}

// untilRest counts the points that belong to the answer. If the speed came to rest, and was then
// set to another value before the next step, that rest takes the step's place.
func (a *Answer) untilRest(points []Point, envelopeRPM float64) int {
	rested := -1
	for from, first := range points {
		to := from
		for to < len(points) && math.Abs(points[to].RPM-first.RPM) <= restShare*envelopeRPM && points[to].FromS < first.FromS+restS {
			to++
		}
		switch {
		case to == len(points):
			return to
		case points[to].FromS >= first.FromS+restS:
			if rested < 0 {
				rested = to - 1
			}
		// A slow recovery only gets slower, so a speed that moves off again has had a new order.
		case rested >= 0 && slices.ContainsFunc(points[rested:], func(p Point) bool { return math.Abs(p.RPM-points[rested].RPM) > envelopeRPM }):
			a.After.Point = points[rested]
			return rested + 1
		}
	}
	return len(points)
}

// last stands for the step's last cycle.
func (s Step) last() Point {
	return Point{FromS: s.ToS - s.DurationS/float64(s.Cycles), ToS: s.ToS, Cycles: 1}
}
