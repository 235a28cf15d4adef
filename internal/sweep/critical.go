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
	// TooFast says that the resonance had no time to build up. MaxRateRPMS would have left it time.
	TooFast     bool    `json:"too_fast"`
	MaxRateRPMS float64 `json:"max_sweep_rate_rpm_s,omitzero"`
}

// Critical is a resonance of one order, from all the directions in which it was passed.
type Critical struct {
	Order       float64 `json:"order"`
	RPM         float64 `json:"rpm"`
	FrequencyHz float64 `json:"frequency_hz"`
	StressMPa   float64 `json:"stress_mpa"` // of this order alone
	// TotalMPa is the highest stress of all orders together near this speed.
	TotalMPa     float64 `json:"total_stress_mpa"`
	DampingRatio float64 `json:"damping_ratio,omitzero"`
	SteadyMPa    float64 `json:"steady_stress_mpa,omitzero"`
	TooFast      bool    `json:"too_fast"` // in every direction
	Peaks        []Peak  `json:"runs"`
}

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
	usualDamping      = 0.02 // of a direct-coupled line; stands in where none was measured
)

// candidate is a highest reading with its flanks.
type candidate struct {
	top    point
	points []point
}

// candidates finds the humps of the order at index k that stand above leastMPa.
func (c Curve) candidates(k int, leastMPa float64) []candidate {
	if !slices.ContainsFunc(c.Bins, func(b Bin) bool { return b.MPa[k] > leastMPa }) {
		return nil
	}
	points := c.points(k)
	leastMPa = max(leastMPa, noiseCeiling(points))
	var out []candidate
	for i, top := range points {
		if top.mpa <= leastMPa {
			continue
		}
		if from, ok := flank(points, i, -1); ok {
			if to, ok := flank(points, i, +1); ok {
				out = append(out, candidate{top, points[from : to+1]})
			}
		}
	}
	return out
}

// peak reports whether the candidate is a resonance. Windows are taken to have a Hann taper unless flat is set.
func (c candidate) peak(order float64, flat bool) (Peak, bool) {
	peak := Peak{TimeS: c.top.timeS, RPM: c.top.rpm, StressMPa: c.top.mpa, RateRPMS: typicalRate(c.points, c.top)}
	fit, ok := fitResonance(c.points, c.top, order, flat)
	if !ok {
		peak.TooFast = math.Abs(peak.RateRPMS) > maxRateRPMS(order, peak.RPM, usualDamping)
		return peak, standsOut(c.points, c.top)
	}
	peak.RPM, peak.DampingRatio, peak.SteadyMPa = fit.rpm, fit.damping, fit.steadyMPa
	peak.MaxRateRPMS = maxRateRPMS(order, fit.rpm, fit.damping)
	peak.TooFast = math.Abs(peak.RateRPMS) > peak.MaxRateRPMS
	return peak, true
}

// maxRateRPMS is the fastest sweep that lets a resonance build up.
func maxRateRPMS(order, rpm, damping float64) float64 {
	return maxSweepParameter * 4 * damping * damping * order * rpm * rpm / 60
}

// noiseCeiling is an amplitude that the scatter of the readings does not reach. A smooth curve has many
// small second differences, and a stepped one many small first differences; noise has few of either.
func noiseCeiling(points []point) float64 {
	if len(points) < 20 {
		return 0
	}
	bends := make([]float64, len(points)-2)
	for i := range bends {
		step, next := points[i+1].mpa-points[i].mpa, points[i+2].mpa-points[i+1].mpa
		bends[i] = min(math.Abs(next-step), 2*math.Abs(step))
	}
	slices.Sort(bends)
	return 24 * bends[len(bends)/4]
}

// flank walks away from a candidate peak, and returns the last point that belongs to it.
func flank(points []point, top, step int) (end int, falls bool) {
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
		if away > aloneShare && lowest < 0.2*peak.mpa && (end-top)*step >= 3 {
			break
		}
	}
	return end, lowest <= flankShare*peak.mpa
}

// standsOut tells a resonance that no curve fits from noise or a single blow: it towers over its
// surroundings, and its neighbours rise with it.
func standsOut(points []point, top point) bool {
	first, last := points[0], points[len(points)-1]
	base := max(first.mpa, last.mpa)
	i := slices.Index(points, top)
	shoulder := max(points[i-1].mpa, points[i+1].mpa)
	if len(points) <= 5 {
		return top.mpa > 2*base
	}
	// Noise jumps about; a resonance climbs once and falls once.
	travel := 0.0
	for j := 1; j < len(points); j++ {
		travel += math.Abs(points[j].mpa - points[j-1].mpa)
	}
	return top.mpa > 2.5*base && shoulder > 0.4*top.mpa && travel < 4*top.mpa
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

// Largest returns the highest amplitude of any order.
func (c Curve) Largest() float64 {
	largest := 0.0
	for _, b := range c.Bins {
		for _, x := range b.MPa {
			if x > largest {
				largest = x
			}
		}
	}
	return largest
}

func criticals(runs []Run, p Params) []Critical {
	cycles := envelope(runs, p)
	least := 0.0
	for _, r := range runs {
		least = max(least, leastOfLargest*r.Orders.Largest())
	}
	if len(cycles) > 0 {
		least = max(least, leastOfTau1*cycles[len(cycles)-1].Tau1MPa)
	}
	var out []Critical
	for k, order := range p.Orders {
		var peaks []Peak
		for _, r := range runs {
			for _, c := range r.Orders.candidates(k, least) {
				if peak, ok := c.peak(order, false); ok {
					peak.Direction = r.Direction
					peaks = append(peaks, peak)
				}
			}
		}
		slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(a.RPM, b.RPM) })
		for len(peaks) > 0 {
			n := 1
			for n < len(peaks) && peaks[n].RPM < (1+1.5*aloneShare)*peaks[0].RPM {
				n++
			}
			out = append(out, combine(order, peaks[:n], cycles))
			peaks = peaks[n:]
		}
	}
	out = dropLeakage(out)
	slices.SortStableFunc(out, func(a, b Critical) int { return cmp.Compare(a.RPM, b.RPM) })
	return out
}

// dropLeakage removes the echoes of a strong resonance: its ringing spreads into the orders beside
// its own, and its growth and decay into all of them.
func dropLeakage(all []Critical) []Critical {
	return slices.DeleteFunc(slices.Clone(all), func(c Critical) bool {
		return slices.ContainsFunc(all, func(strong Critical) bool {
			near := math.Abs(c.RPM/strong.RPM-1) < 2*aloneShare
			fast := slices.ContainsFunc(strong.Peaks, func(p Peak) bool { return p.TooFast })
			return near && fast && c.DampingRatio == 0 && c.StressMPa < 0.5*strong.StressMPa
		})
	})
}

// combine averages the best kind of peak there is: fitted before unfitted, slow before fast.
func combine(order float64, peaks []Peak, cycles []Cycle) Critical {
	rank := func(p Peak) int {
		r := 0
		if p.DampingRatio > 0 {
			r += 2
		}
		if !p.TooFast {
			r++
		}
		return r
	}
	best := rank(slices.MaxFunc(peaks, func(a, b Peak) int { return rank(a) - rank(b) }))
	c := Critical{Order: order, TooFast: true, Peaks: slices.Clone(peaks)}
	slices.SortStableFunc(c.Peaks, func(a, b Peak) int { return cmp.Compare(b.Direction, a.Direction) })
	n := 0.0
	for _, p := range peaks {
		c.StressMPa, c.TooFast = max(c.StressMPa, p.StressMPa), c.TooFast && p.TooFast
		if rank(p) == best {
			n++
			c.RPM += (p.RPM - c.RPM) / n
			c.DampingRatio += (p.DampingRatio - c.DampingRatio) / n
			c.SteadyMPa = max(c.SteadyMPa, p.SteadyMPa)
		}
	}
	c.FrequencyHz = order * c.RPM / 60
	for _, cycle := range cycles {
		if math.Abs(cycle.RPM/c.RPM-1) < 0.04 {
			c.TotalMPa = max(c.TotalMPa, cycle.StressMPa)
		}
	}
	return c
}
