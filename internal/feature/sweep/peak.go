package sweep

import (
	"cmp"
	"math"
	"slices"
)

// Peak is a resonance of one order as seen in one direction.
type Peak struct {
	Direction Direction `json:"direction"`
	TimeS     float64   `json:"-"` // of the highest reading
	// RPM is where the order meets the natural frequency: from the fitted resonance, which allows
	// for the lag of a sweep, or else the speed of the highest reading.
	RPM       float64 `json:"rpm"`
	StressMPa float64 `json:"stress_mpa"` // the order's highest measured amplitude
	RateRPMS  float64 `json:"sweep_rate_rpm_s"`
	// DampingRatio (of critical damping) and the amplitude of steady running at the peak are 0 where no
	// resonance curve fits the readings.
	DampingRatio float64 `json:"damping_ratio,omitzero"`
	SteadyMPa    float64 `json:"steady_stress_mpa,omitzero"`
	// SteadyDoubt is the fit's own uncertainty of SteadyMPa, as a share of it. The excitation grows
	// with the speed to the Power.
	SteadyDoubt float64 `json:"-"`
	Power       float64 `json:"-"`
	rough       bool    // it is of a transient, and was fitted by speed alone
	// TooFast says that the resonance had no time to build up. MaxRateRPMS would have left it time.
	TooFast     bool    `json:"too_fast"`
	MaxRateRPMS float64 `json:"max_sweep_rate_rpm_s,omitzero"`
}

// These figures are the project's choice, but for the sweep parameter, which follows from the response of one mode.
const (
	// A peak is the highest reading within this share of its speed, and falls to flankShare of its
	// height within reachShare on both sides.
	aloneShare = 0.08
	reachShare = 0.3
	flankShare = 0.7
	// A peak below this share of the largest amplitude, or of τ1, is of no interest.
	leastOfLargest = 0.03
	leastOfTau1    = 0.01
	// maxSweepParameter bounds η = Q²·ḟ/f². At 0.5 a sweep reaches 98 % of the steady peak.
	maxSweepParameter = 0.5
	reachedShare      = 0.97 // of its steady height: a peak that read this much was measured
	usualDamping      = 0.02 // of a direct-coupled line; stands in where none was measured
)

// candidate is a highest reading with its flanks.
type candidate struct {
	top    point
	points []point
	// highestMPa is the highest single reading, where the points are means of several.
	highestMPa float64
	smoothed   bool
}

// sameCritical tells whether two peaks of one order are so close that they are one resonance.
func sameCritical(aRPM, bRPM float64) bool { return math.Abs(bRPM/aRPM-1) < fastReachShare }

// peaksOf finds the humps above leastMPa in points that ascend by speed.
func peaksOf(points []point, leastMPa float64) (out []candidate) {
	for i, top := range points {
		if top.mpa <= leastMPa {
			continue
		}
		if from, ok := flank(points, i, -1); ok {
			if to, ok := flank(points, i, +1); ok {
				out = append(out, candidate{top: top, points: points[from : to+1], highestMPa: top.mpa})
			}
		}
	}
	return out
}

// peak reports whether the candidate is a resonance.
func (c candidate) peak(order float64) (Peak, bool) {
	peak := Peak{TimeS: c.top.timeS, RPM: c.top.rpm, StressMPa: c.highestMPa, RateRPMS: typicalRate(c.points, c.top)}
	fit, ok := fitResonance(c.points, c.top, order)
	if !ok {
		peak.TooFast = math.Abs(peak.RateRPMS) > maxRateRPMS(order, peak.RPM, usualDamping)
		return peak, !c.smoothed && standsOut(c.points, c.top)
	}
	peak.RPM, peak.DampingRatio, peak.SteadyMPa, peak.Power = fit.rpm, fit.damping, fit.steadyMPa, fit.power
	peak.SteadyDoubt = 2 * fit.misfit
	peak.judgeRate(order)
	return peak, true
}

// shortfall is the share of its steady height that a fitted peak did not reach, or 0 if that is too little to matter.
func (p Peak) shortfall() float64 {
	if p.DampingRatio == 0 || p.StressMPa >= reachedShare*p.SteadyMPa && !p.TooFast {
		return 0
	}
	return max(1-p.StressMPa/p.SteadyMPa, 1-reachedShare)
}

// doubt is the uncertainty of the steady height, as a share of it. A real line is not quite one
// linear mode, so a part of what was not measured is added to the fit's own uncertainty.
func (p Peak) doubt() float64 {
	const leastDoubt, modelShare = 0.02, 0.2
	return math.Hypot(leastDoubt, math.Hypot(p.SteadyDoubt, modelShare*p.shortfall()))
}

// clearlyAbove tells whether the two peaks cannot be of one height, as with and without a misfiring cylinder.
func (p Peak) clearlyAbove(other Peak) bool {
	return p.SteadyMPa*(1-p.doubt()) > other.SteadyMPa*(1+other.doubt())
}

// outranks tells whether a peak says more of its resonance than another does: it is higher beyond doubt, or surer.
func (p Peak) outranks(other Peak) bool {
	return p.clearlyAbove(other) || !other.clearlyAbove(p) && p.doubt() < other.doubt()
}

// judgeRate is for a peak whose damping is known.
func (p *Peak) judgeRate(order float64) {
	p.MaxRateRPMS = maxRateRPMS(order, p.RPM, p.DampingRatio)
	p.TooFast = math.Abs(p.RateRPMS) > p.MaxRateRPMS
}

// maxRateRPMS is the fastest sweep that lets a resonance build up.
func maxRateRPMS(order, rpm, damping float64) float64 {
	return maxSweepParameter * 4 * damping * damping * order * rpm * rpm / 60
}

// flank walks away from a candidate peak, and returns the last point that belongs to it.
func flank(points []point, top, step int) (end int, falls bool) {
	// A flank is over once it has had leastPoints, and has fallen to footShare of the peak. This is the project's choice.
	const footShare, leastPoints = 0.2, 3
	peak := points[top]
	end = top
	lowest := peak.mpa
	for i := top + step; i >= 0 && i < len(points); i += step {
		p := points[i]
		away := math.Abs(p.rpm/peak.rpm - 1)
		higher := p.mpa > peak.mpa || (p.mpa == peak.mpa && step < 0)
		if higher && away < aloneShare {
			return 0, false
		}
		if higher || away > reachShare {
			break
		}
		if p.mpa < lowest {
			lowest, end = p.mpa, i
		}
		if away > aloneShare && lowest < footShare*peak.mpa && (end-top)*step >= leastPoints {
			break
		}
	}
	return end, lowest <= flankShare*peak.mpa
}

// A resonance that no curve fits must pass these tests. They are the project's choice, from simulated sweeps.
const (
	// Among fewPoints or less it is above fewRatio times its flanks' ends, and among more above manyRatio times.
	fewPoints, fewRatio, manyRatio = 5, 2, 2.5
	// A neighbour reaches shoulderShare of it. Its readings go up and down by less than travelRatio times its height in all.
	shoulderShare, travelRatio = 0.4, 4
	// On each side, a reading farther away than skirtAwayShare of its speed is still above skirtShare of it.
	skirtAwayShare, skirtShare = 0.02, 0.125
)

// standsOut tells a resonance that no curve fits from noise or a single blow: it towers over its
// surroundings, and its neighbours rise with it.
func standsOut(points []point, top point) bool {
	first, last := points[0], points[len(points)-1]
	base := max(first.mpa, last.mpa)
	i := slices.Index(points, top)
	shoulder := max(points[i-1].mpa, points[i+1].mpa)
	if len(points) <= fewPoints {
		return top.mpa > fewRatio*base
	}
	// Noise jumps about; a resonance climbs once and falls once.
	travel := 0.0
	for j := 1; j < len(points); j++ {
		travel += math.Abs(points[j].mpa - points[j-1].mpa)
	}
	return top.mpa > manyRatio*base && shoulder > shoulderShare*top.mpa && travel < travelRatio*top.mpa &&
		hasSkirt(points[:i], top) && hasSkirt(points[i+1:], top)
}

// hasSkirt tells a resonance's flank from the edge of a hold at which something else changed, such as the firing.
func hasSkirt(side []point, top point) bool {
	return slices.ContainsFunc(side, func(p point) bool { return p.mpa > skirtShare*top.mpa && math.Abs(p.rpm/top.rpm-1) > skirtAwayShare })
}

// typicalRate is the weighted median rate near the top, so that the steps between holds do not count.
func typicalRate(points []point, top point) float64 {
	var near []point
	total := 0.0
	for _, p := range points {
		if p.mpa >= top.mpa/2 {
			near, total = append(near, p), total+p.weight
		}
	}
	slices.SortFunc(near, func(a, b point) int { return cmp.Compare(math.Abs(a.rateRPMS), math.Abs(b.rateRPMS)) })
	sum := 0.0
	for _, p := range near {
		if sum += p.weight; sum >= total/2 {
			return p.rateRPMS
		}
	}
	return top.rateRPMS
}
