package sweep

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	hurriedShare = 0.9 // of its steady height: a peak that reached less was hurried
	roughRatio   = 8   // of the fastest sweep that lets a resonance build up
	// A trial has at least this many speeds, a percent of the rated speed apart. Fewer are spot checks.
	leastSpeeds = 5
	// The stress rises towards a gap if it grows by riseRatio over the last riseShare of the rated speed.
	riseRatio, riseShare = 1.3, 0.1
)

// Hump is a peak of all orders together that was passed too fast for any curve to fit. SteadyMPa
// and MaxRateRPMS take the usual damping.
type Hump struct {
	Cycle
	SteadyMPa, MaxRateRPMS float64
}

// Behind is where the hump's critical speed may lie: a sweep carries the peak along.
func (h Hump) Behind() Range {
	other := h.RPM * (1 - math.Copysign(fastReachShare, h.rateRPMS))
	return Range{min(h.RPM, other), max(h.RPM, other)}
}

// RateRPMS is the size of the sweep's rate.
func (h Hump) RateRPMS() float64 { return math.Abs(h.rateRPMS) }

func humps(runs []Run, criticals []Critical, p Params) (out []Hump) {
	cycles := envelope(runs, p)
	points := make([]point, len(cycles))
	for i, c := range cycles {
		points[i] = point{rpm: c.RPM, mpa: c.StressMPa}
	}
	for i, c := range cycles {
		_, fallsBelow := flank(points, i, -1)
		_, fallsAbove := flank(points, i, +1)
		if !fallsBelow || !fallsAbove {
			continue
		}
		order := strongestOrder(runs, c.RPM, p)
		if order == 0 {
			continue
		}
		h := Hump{c, c.StressMPa / reached(order, c.RPM, c.rateRPMS), maxRateRPMS(order, c.RPM, usualDamping)}
		fitted := slices.ContainsFunc(criticals, func(found Critical) bool {
			return found.DampingRatio > 0 && found.SteadyMPa > c.StressMPa/2 && h.Behind().Holds(found.RPM, 0.04*c.RPM)
		})
		runSlowly := slices.ContainsFunc(cycles, func(other Cycle) bool {
			return math.Abs(other.RPM-c.RPM) < gapShare/2*p.RatedRPM && math.Abs(other.rateRPMS) < h.MaxRateRPMS
		})
		if !fitted && !runSlowly && c.StressMPa < hurriedShare*h.SteadyMPa {
			out = append(out, h)
		}
	}
	return out
}

// strongestOrder is 0 if no spectrum is near the speed.
func strongestOrder(runs []Run, rpm float64, p Params) (order float64) {
	top := 0.0
	for _, r := range runs {
		for _, b := range r.Orders.Bins {
			if math.Abs(b.RPM/rpm-1) > reachShare {
				continue
			}
			for k, mpa := range b.MPa {
				if mpa > top {
					top, order = mpa, p.Orders[k]
				}
			}
		}
	}
	return order
}

// reached is the share of its steady height that a resonance of the usual damping reaches in a sweep.
func reached(order, rpm, rateRPMS float64) (share float64) {
	chirp := rateRPMS / rpm / (2 * math.Pi * order * rpm / 60)
	for r := 0.5; r < 1.5; r += 0.002 {
		share = max(share, 2*usualDamping*cmplx.Abs(response(r, usualDamping, chirp)))
	}
	return share
}

// Hurried tells whether the readings fell short of the steady peak: the sweep was too fast, or its steps too wide.
func (c Critical) Hurried() bool {
	return c.DampingRatio > 0 && (c.TooFast || c.StressMPa < hurriedShare*c.SteadyMPa)
}

// Rough tells whether every passage was so fast that the damping, and with it the steady peak, is a guess.
func (c Critical) Rough() bool {
	return !slices.ContainsFunc(c.Peaks, func(p Peak) bool { return math.Abs(p.RateRPMS) < roughRatio*p.MaxRateRPMS })
}

// Rough is as for a Critical.
func (h Hump) Rough() bool { return h.RateRPMS() >= roughRatio*h.MaxRateRPMS }

// SteadyAt is what this order would settle at, at a speed near the critical.
func (c Critical) SteadyAt(rpm float64) float64 {
	damping := cmp.Or(c.DampingRatio, usualDamping)
	return max(c.SteadyMPa, c.StressMPa) * 2 * damping * cmplx.Abs(response(rpm/c.RPM, damping, 0))
}

// Skip is a gap between a trial's speeds that no recording crosses.
type Skip struct {
	Range
	Rising bool // the stress rises towards it from both sides, as it does around a resonance
}

func skips(runs []Run, gaps, crossed []Range, p Params) (out []Skip) {
	cycles := envelope(runs, p)
	speeds, last := 0, math.Inf(-1)
	for _, c := range cycles {
		if c.RPM-last > 0.01*p.RatedRPM {
			speeds, last = speeds+1, c.RPM
		}
	}
	if speeds < leastSpeeds {
		return nil
	}
	for _, gap := range gaps {
		above := slices.IndexFunc(cycles, func(c Cycle) bool { return c.RPM >= gap.ToRPM })
		if above > 0 && !slices.ContainsFunc(crossed, func(r Range) bool { return r.Covers(gap) }) {
			out = append(out, Skip{gap, rises(cycles[:above], cycles[above-1], p) && rises(cycles[above:], cycles[above], p)})
		}
	}
	return out
}

// risingEnds returns those of the lowest and highest cycle beyond which the stress was still rising, with speeds left uncovered.
func risingEnds(runs []Run, gaps []Range, p Params) (out []Cycle) {
	cycles := envelope(runs, p)
	if len(cycles) == 0 || len(gaps) == 0 {
		return nil
	}
	if low := cycles[0]; gaps[0].ToRPM <= low.RPM && rises(cycles, low, p) {
		out = append(out, low)
	}
	if high := cycles[len(cycles)-1]; gaps[len(gaps)-1].FromRPM >= high.RPM && rises(cycles, high, p) {
		out = append(out, high)
	}
	return out
}

func rises(side []Cycle, edge Cycle, p Params) bool {
	return edge.StressMPa > 0.1*edge.Tau1MPa && slices.ContainsFunc(side, func(c Cycle) bool {
		return math.Abs(c.RPM-edge.RPM) <= riseShare*p.RatedRPM && riseRatio*c.StressMPa < edge.StressMPa
	})
}
