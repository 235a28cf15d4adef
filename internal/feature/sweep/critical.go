package sweep

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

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
	// SteadyDoubtPercent is how far SteadyMPa may be off, where the readings fell short of it.
	SteadyDoubtPercent float64 `json:"steady_doubt_percent,omitzero"`
	TooFast            bool    `json:"too_fast"` // in every direction
	Peaks              []Peak  `json:"runs"`

	power, doubt float64 // as Peak has them
	othersMPa    float64 // what the other orders add to the stress
}

// The highest stress of a slow passage lies within nearShare of the critical speed, and that of a fast one within fastReachShare.
const nearShare, fastReachShare = 0.04, 0.12

// ReachRPM is how far from its speed the critical's highest stress may lie: a fast sweep carries it along.
func (c Critical) ReachRPM() float64 {
	if c.TooFast {
		return fastReachShare * c.RPM
	}
	return nearShare * c.RPM
}

// Hurried tells whether the steady cycles fell short of the peak: the sweep was too fast, its steps
// were too wide, or the speed wandered across a narrow peak.
func (c Critical) Hurried() bool { return c.SteadyDoubtPercent > 0 }

// Rough tells whether the critical's speed is too unsure to question a calculation by. A fast sweep
// carries a peak along, and an uneven one may fit a curve by chance.
func (c Critical) Rough() bool {
	return !slices.ContainsFunc(c.Peaks, func(p Peak) bool { return !p.TooFast || p.DampingRatio > 0 && !p.rough })
}

// SteadyAt is what the stress of all orders together would settle at, at a speed near the critical.
func (c Critical) SteadyAt(rpm float64) float64 {
	damping, r := cmp.Or(c.DampingRatio, usualDamping), rpm/c.RPM
	return cmp.Or(c.SteadyMPa, c.StressMPa)*2*damping*cmplx.Abs(response(r, damping, 0))*math.Pow(r, c.power) + c.othersMPa
}

// DoubtAt is the uncertainty of SteadyAt, as a share of it. Damping is the least certain part of a
// fit, and it matters less on the flanks.
func (c Critical) DoubtAt(rpm float64) float64 {
	const flankShare = 0.25
	height := c.SteadyAt(rpm) / c.SteadyAt(c.RPM)
	return c.doubt * min(1, max(height*height, flankShare))
}

// largest returns the highest amplitude of any order.
func (c Curve) largest() float64 {
	top := 0.0
	for _, b := range c.Bins {
		for _, x := range b.MPa {
			if x > top {
				top = x
			}
		}
	}
	return top
}

func (s sight) criticals(crossings []Crossing) []Critical {
	least := leastOfLargest * s.transients.Orders.largest()
	for _, r := range s.runs {
		least = max(least, leastOfLargest*r.Orders.largest())
	}
	if len(s.cycles) > 0 {
		least = max(least, leastOfTau1*s.cycles[len(s.cycles)-1].Tau1MPa)
	}
	var out []Critical
	for k, order := range s.Orders {
		peaks := s.peaks(k, least, crossings)
		slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(a.RPM, b.RPM) })
		for len(peaks) > 0 {
			n := 1
			for n < len(peaks) && sameCritical(peaks[0].RPM, peaks[n].RPM) {
				n++
			}
			out = append(out, s.combine(k, order, peaks[:n]))
			peaks = peaks[n:]
		}
	}
	out = dropLeakage(out)
	slices.SortStableFunc(out, func(a, b Critical) int { return cmp.Compare(a.RPM, b.RPM) })
	return out
}

// dropLeakage removes the echoes of a strong resonance: its ringing spreads into the orders beside
// its own, and its growth and decay into all of them. A pick-up that swings with it puts
// a share into the multiples of its order, and a geared propeller's order spreads to every harmonic of a single cycle.
func dropLeakage(all []Critical) []Critical {
	// An echo is below echoShare of the strong order, and within echoReachShare of its speed. Ringing
	// may put up to ringShare into the next order. These come from simulated passages.
	const echoShare, echoReachShare, ringShare = 0.3, 0.04, 0.5
	return slices.DeleteFunc(slices.Clone(all), func(c Critical) bool {
		return slices.ContainsFunc(all, func(strong Critical) bool {
			if math.Abs(c.RPM/strong.RPM-1) < echoReachShare && c.StressMPa < echoShare*strong.StressMPa {
				return true
			}
			near := math.Abs(c.RPM/strong.RPM-1) < 2*aloneShare || math.Abs(c.FrequencyHz/strong.FrequencyHz-1) < 2*aloneShare && c.TooFast
			fast := slices.ContainsFunc(strong.Peaks, func(p Peak) bool { return p.TooFast })
			return near && (fast && c.DampingRatio == 0 && c.StressMPa < ringShare*strong.StressMPa || c.TooFast && c.StressMPa < echoShare*strong.StressMPa)
		})
	})
}

// peaks returns the order's resonances in each direction. A passage that was fitted in time is
// better than the steady readings sorted by speed, which serve where there is none.
func (s sight) peaks(k int, leastMPa float64, crossings []Crossing) (out []Peak) {
	for _, c := range crossings {
		if c.Order == s.Orders[k] {
			out = append(out, c.Peak)
		}
	}
	passed := len(out)
	for _, r := range s.runs {
		var unfitted []Peak
		for _, c := range r.Orders.candidates(k, leastMPa) {
			known := func(p Peak) bool { return p.Direction == r.Direction && sameCritical(p.RPM, c.top.rpm) }
			if slices.ContainsFunc(out, known) || s.besideTransient(c) {
				continue
			}
			peak, ok := c.peak(s.Orders[k])
			// A fit by speed alone knows nothing of a wandering speed, so beside a passage only what it measured counts.
			if slices.ContainsFunc(out[:passed], func(p Peak) bool { return sameCritical(p.RPM, peak.RPM) }) && (peak.DampingRatio == 0 || peak.shortfall() > 0) {
				continue
			}
			if peak.Direction = r.Direction; ok && peak.DampingRatio > 0 {
				out, unfitted = append(out, peak), slices.DeleteFunc(unfitted, known)
			} else if ok && !slices.ContainsFunc(unfitted, known) {
				unfitted = append(unfitted, peak)
			}
		}
		out = append(out, unfitted...)
	}
	return s.addSwept(out, k, leastMPa)
}

// addSwept adds the resonances of manoeuvres that were too weak or too brief for a fit in time.
// Only a curve that fits tells them from the ringing of a change of load.
func (s sight) addSwept(peaks []Peak, k int, leastMPa float64) []Peak {
	// A fit by speed takes the sweep for an even one, which has cost up to this share of what was not measured.
	const unevenShare = 0.5
	sure := len(peaks)
	for _, r := range s.whole {
		for _, c := range r.Orders.candidates(k, leastMPa) {
			near := func(p Peak) bool { return sameCritical(p.RPM, c.top.rpm) }
			swept := func(m manoeuvre) bool { return m.Holds(c.top.rpm, -nearShare*c.top.rpm) }
			if slices.ContainsFunc(peaks[:sure], near) || !slices.ContainsFunc(s.manoeuvres, swept) ||
				slices.ContainsFunc(peaks, func(p Peak) bool { return p.Direction == r.Direction && near(p) }) {
				continue
			}
			if peak, _ := c.peak(s.Orders[k]); peak.DampingRatio > 0 {
				peak.rough = true
				peak.Direction, peak.SteadyDoubt = r.Direction, max(peak.SteadyDoubt, unevenShare*peak.shortfall())
				peaks = append(peaks, peak)
			}
		}
	}
	return peaks
}

// besideTransient tells whether a candidate's top is only where the steady readings end, and a transient goes on.
func (s sight) besideTransient(c candidate) bool {
	at := slices.Index(c.points, c.top)
	return slices.ContainsFunc([]Range{{c.points[at-1].rpm, c.top.rpm}, {c.top.rpm, c.points[at+1].rpm}}, func(gap Range) bool {
		return gap.ToRPM-gap.FromRPM > 2*gapShare*s.RatedRPM && slices.ContainsFunc(s.transients.Cycles, func(t Cycle) bool { return gap.Holds(t.RPM, 0) })
	})
}

// combine averages the fitted peaks, each by how sure it is. Peaks that no curve fits count only where there is no other.
func (s sight) combine(k int, order float64, peaks []Peak) Critical {
	c := Critical{Order: order, TooFast: true, Peaks: slices.Clone(peaks)}
	slices.SortStableFunc(c.Peaks, func(a, b Peak) int { return cmp.Compare(b.Direction, a.Direction) })
	best := peaks[0]
	for _, p := range peaks {
		if c.StressMPa, c.TooFast = max(c.StressMPa, p.StressMPa), c.TooFast && p.TooFast; p.outranks(best) {
			best = p
		}
	}
	const vagueRatio = 3 // A peak that is so much less sure would weigh a ninth, and may be a wrong fit.
	total := 0.0
	for _, p := range peaks {
		if (p.DampingRatio > 0) != (best.DampingRatio > 0) || p.doubt() > vagueRatio*best.doubt() || best.clearlyAbove(p) {
			continue
		}
		weight := 1 / (p.doubt() * p.doubt())
		total += weight
		c.RPM += weight / total * (p.RPM - c.RPM)
		c.DampingRatio += weight / total * (p.DampingRatio - c.DampingRatio)
		c.SteadyMPa += weight / total * (p.SteadyMPa - c.SteadyMPa)
		c.power += weight / total * (p.Power - c.power)
	}
	c.FrequencyHz, c.TotalMPa, c.othersMPa = order*c.RPM/60, c.StressMPa, s.others(k, c.RPM)
	highest := func(cycles []Cycle) (mpa float64) {
		for _, cycle := range cycles {
			if math.Abs(cycle.RPM-c.RPM) < c.ReachRPM() {
				mpa = max(mpa, cycle.StressMPa)
			}
		}
		return mpa
	}
	// The passages share the errors of the model, so their mean is no surer than the best of them.
	steadyMPa := highest(s.cycles)
	c.TotalMPa, c.doubt = max(c.TotalMPa, steadyMPa), best.doubt()
	// A spectrum of several cycles may blunt a peak that single cycles did reach.
	reached := best.shortfall() == 0 && steadyMPa >= reachedShare*c.SteadyMPa || !c.TooFast && steadyMPa >= reachedShare*c.SteadyAt(c.RPM)
	// Other orders can make up that height on a flank, so the top itself must have been run. It is this many damping ratios wide.
	const topWidth = 0.5
	atTop := func(cycle Cycle) bool {
		return math.Abs(cycle.RPM-c.RPM) < topWidth*c.DampingRatio*c.RPM+binShare*s.RatedRPM
	}
	if c.DampingRatio > 0 && (!reached || !slices.ContainsFunc(s.cycles, atTop)) {
		c.SteadyDoubtPercent, c.TotalMPa = 100*c.doubt, max(c.TotalMPa, highest(s.transients.Cycles))
		if c.StressMPa > c.TotalMPa/2 { // This order made most of what was measured.
			// Steady running gives about what a slow passage measured, less the load of gathering speed. It may give all that any passage did.
			const heavyRatio = 1.15
			if !c.TooFast {
				c.othersMPa = max(c.othersMPa, c.TotalMPa/heavyRatio-c.SteadyMPa)
			}
			c.doubt = max(c.doubt, c.TotalMPa/c.SteadyAt(c.RPM)-1)
			c.SteadyDoubtPercent = 100 * c.doubt
		}
	}
	return c
}

// others is what the other orders add to the one at index k near a speed, by the steady readings around it.
func (s sight) others(k int, rpm float64) float64 {
	var added []float64
	for _, r := range s.runs {
		for _, b := range r.Orders.Bins {
			i, _ := slices.BinarySearchFunc(r.Cycles, b.RPM, func(c Cycle, rpm float64) int { return cmp.Compare(c.RPM, rpm) })
			if math.Abs(b.RPM/rpm-1) < reachShare && i < len(r.Cycles) && !math.IsNaN(b.MPa[k]) {
				added = append(added, r.Cycles[i].StressMPa-b.MPa[k])
			}
		}
	}
	if len(added) == 0 {
		return 0
	}
	slices.Sort(added)
	return max(0, added[len(added)/2])
}
