package rules

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Point is one point of an approved limit curve.
type Point struct {
	Lambda  float64
	Tau1MPa float64
	Tau2MPa float64 // 0 where no transient running is allowed
}

// Approved returns the curve through points, which are in order of speed and
// cited as source. It is straight between points, and has a τ2 only between two
// that both have one. Two points at one speed make a step, at which the lower
// limits hold. Beyond either end it keeps that end's τ1, and says so.
func Approved(points []Point, source Clause) (Curve, error) {
	if len(points) < 2 || points[0].Lambda == points[len(points)-1].Lambda {
		return nil, errors.New("an approved curve needs points at two speeds or more")
	}
	for i, p := range points {
		switch {
		case p.Lambda != 0 && !positive(p.Lambda):
			return nil, fmt.Errorf("point %d: the speed must be 0 or more", i+1)
		case i > 0 && p.Lambda < points[i-1].Lambda:
			return nil, fmt.Errorf("point %d: the speeds must rise", i+1)
		case !positive(p.Tau1MPa):
			return nil, fmt.Errorf("point %d: τ1 must be above 0", i+1)
		case p.Tau2MPa != 0 && (!positive(p.Tau2MPa) || p.Tau2MPa < p.Tau1MPa):
			return nil, fmt.Errorf("point %d: τ2 must be at least τ1, or be left out", i+1)
		}
	}
	points = slices.Clone(points)
	for i := range points {
		points[i].Lambda = exact(points[i].Lambda)
	}
	return &approved{points, source}, nil
}

type approved struct {
	points []Point
	source Clause
}

func (a *approved) At(lambda float64) Limit {
	lambda = exact(math.Abs(lambda))
	l := Limit{Tau1Clause: a.source}
	switch first, last := a.points[0], a.points[len(a.points)-1]; {
	case lambda < first.Lambda:
		l.Tau1MPa, l.Tau2MPa = first.Tau1MPa, first.Tau2MPa
		l.Note = "below the approved curve's first point: the limits of that point are applied"
	case lambda <= last.Lambda:
		l.Tau1MPa, l.Tau2MPa = a.within(lambda)
	default:
		l.Tau1MPa = last.Tau1MPa
		l.Note = "above the approved curve's last point: the τ1 of that point is applied"
	}
	if l.Tau2MPa > 0 {
		l.Tau2Clause = a.source
	}
	return l
}

func (a *approved) within(lambda float64) (tau1MPa, tau2MPa float64) {
	i := 0
	for a.points[i].Lambda < lambda {
		i++
	}
	hi := a.points[i]
	if hi.Lambda == lambda {
		for _, p := range a.points[i+1:] {
			if p.Lambda == lambda {
				hi.Tau1MPa, hi.Tau2MPa = min(hi.Tau1MPa, p.Tau1MPa), min(hi.Tau2MPa, p.Tau2MPa)
			}
		}
		return hi.Tau1MPa, hi.Tau2MPa
	}
	lo := a.points[i-1]
	share := (lambda - lo.Lambda) / (hi.Lambda - lo.Lambda)
	if lo.Tau2MPa > 0 && hi.Tau2MPa > 0 {
		tau2MPa = lo.Tau2MPa + share*(hi.Tau2MPa-lo.Tau2MPa)
	}
	return lo.Tau1MPa + share*(hi.Tau1MPa-lo.Tau1MPa), tau2MPa
}
