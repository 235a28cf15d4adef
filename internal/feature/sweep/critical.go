package sweep

import (
	"cmp"
	"math"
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
	TooFast      bool    `json:"too_fast"` // in every direction
	Peaks        []Peak  `json:"runs"`
}

const fastReachShare = 0.12

// ReachRPM is how far from its speed the critical's highest stress may lie: a fast sweep carries it along.
func (c Critical) ReachRPM() float64 {
	if c.TooFast {
		return fastReachShare * c.RPM
	}
	return 0.04 * c.RPM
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

func criticals(runs []Run, crossings []Crossing, p Params) []Critical {
	cycles := envelope(runs, p)
	least := 0.0
	for _, r := range runs {
		least = max(least, leastOfLargest*r.Orders.largest())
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
		peaks = sharpen(peaks, order, crossings)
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
// its own, and its growth and decay into all of them. A pick-up that swings with it puts
// a share into the multiples of its order.
func dropLeakage(all []Critical) []Critical {
	return slices.DeleteFunc(slices.Clone(all), func(c Critical) bool {
		return slices.ContainsFunc(all, func(strong Critical) bool {
			multiple := c.Order > strong.Order && math.Mod(c.Order, strong.Order) == 0
			if multiple && math.Abs(c.RPM/strong.RPM-1) < 0.03 && c.StressMPa < 0.3*strong.StressMPa {
				return true
			}
			near := math.Abs(c.RPM/strong.RPM-1) < 2*aloneShare || math.Abs(c.FrequencyHz/strong.FrequencyHz-1) < 2*aloneShare && c.TooFast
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
	c.TotalMPa = c.StressMPa
	for _, cycle := range cycles {
		if math.Abs(cycle.RPM-c.RPM) < c.ReachRPM() {
			c.TotalMPa = max(c.TotalMPa, cycle.StressMPa)
		}
	}
	return c
}

// sharpen puts what single cycles showed in place of the peaks that passed too fast for whole windows.
func sharpen(peaks []Peak, order float64, crossings []Crossing) []Peak {
	for _, c := range crossings {
		if c.Order != order {
			continue
		}
		i := slices.IndexFunc(peaks, c.same)
		if i < 0 && c.TooFast {
			peaks = append(peaks, c.Peak)
		} else if i >= 0 && (peaks[i].TooFast || peaks[i].DampingRatio == 0) {
			c.StressMPa = max(c.StressMPa, peaks[i].StressMPa)
			peaks[i] = c.Peak
		}
	}
	return peaks
}
