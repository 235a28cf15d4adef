package sweep

import (
	"math"
	"math/cmplx"
	"slices"
)

// These figures are the project's choice, with speeds as shares of the rated speed.
const (
	// A transient that ends within returnShare of the speed at which it began, and stayed within
	// joltShare of it, is a change of load and passes no new speed. A governor's droop may add droopShare.
	returnShare, droopShare, joltShare = 0.015, 0.045, 0.12
	// A hump stands above the stress before and after it by this ratio.
	humpRatio = 1.3
	// Few lines have less damping than lightDamping.
	lightDamping = 0.01
	// The memory holds mostCycles of one transient, and the last mostManoeuvres.
	mostCycles, mostManoeuvres = 2000, 2000
)

// transients follows the cycles that were not steady.
type transients struct {
	p     Params
	all   run
	open  []Cycle // the present transient, after the steady cycle before it if there was one
	found []manoeuvre
	// unsettled are cycles above τ1 in a transient near one speed, whose stress was not seen to die away.
	unsettled []Cycle
}

// manoeuvre is one transient that changed the speed.
type manoeuvre struct {
	Range
	rateRPMS float64 // its mean
	humps    []Hump
}

func (t *transients) add(c Cycle) {
	if !c.Transient {
		t.end(c)
		t.open = append(t.open, c)
		return
	}
	t.all.keep(binOf(c.RPM, t.p.RatedRPM), c)
	if t.open = append(t.open, c); len(t.open) > mostCycles {
		t.end(Cycle{})
	}
}

// cut closes the present transient where the data ends. Ringing and lasting stress look alike until
// then. A passage is judged by its humps, but a jolt at a speed that was calm before has no other check.
func (t *transients) cut() {
	if n := len(t.open); n > 0 {
		last := t.open[n-1]
		far := func(c Cycle) bool { return math.Abs(c.RPM-last.RPM) >= joltShare*t.p.RatedRPM }
		if last.Transient && exceeds(last) && !slices.ContainsFunc(t.open, far) {
			t.unsettled = append(t.unsettled, last)
		}
	}
	t.end(Cycle{})
}

// end closes the present transient with the steady cycle after it, which is zero if there is none.
func (t *transients) end(after Cycle) {
	cycles := t.open
	if t.open = t.open[:0]; len(cycles) == 0 || !cycles[len(cycles)-1].Transient {
		return
	}
	if after.RPM > 0 {
		cycles = append(cycles, after)
	}
	if c, ok := levelExcess(cycles, t.p.RatedRPM); ok && len(t.unsettled) < mostManoeuvres {
		t.unsettled = append(t.unsettled, c)
	}
	first, last := cycles[0], cycles[len(cycles)-1]
	m := manoeuvre{Range: Range{first.RPM, first.RPM}}
	for _, c := range cycles {
		m.Range = Range{min(m.FromRPM, c.RPM), max(m.ToRPM, c.RPM)}
	}
	back := returnShare
	if t.p.Governed {
		back += droopShare
	}
	if !first.Transient && math.Abs(last.RPM-first.RPM) < back*t.p.RatedRPM && m.ToRPM-m.FromRPM < joltShare*t.p.RatedRPM {
		return
	}
	m.rateRPMS = (m.ToRPM - m.FromRPM) / (last.TimeS - first.TimeS)
	for i := range cycles {
		if h, ok := humpAt(cycles, i); ok {
			m.humps = append(m.humps, h)
		}
	}
	t.found = append(t.found[max(0, len(t.found)+1-mostManoeuvres):], m)
}

// levelExcess finds transient cycles that stayed above τ1 at one speed without falling, as in a hold that
// was too short to count as steady. It returns the last of them.
func levelExcess(cycles []Cycle, ratedRPM float64) (Cycle, bool) {
	// In levelS, even ringing with 0.5 % damping at 3 Hz loses a sixth.
	const levelS, keptShare = 2, 0.98
	from := 0
	for i, c := range cycles {
		for from < i && (!c.Transient || !exceeds(c) || !exceeds(cycles[from]) || math.Abs(c.RPM-cycles[from].RPM) > driftShare*ratedRPM ||
			c.StressMPa < keptShare*cycles[from].StressMPa) {
			from++
		}
		if c.TimeS-cycles[from].TimeS >= levelS {
			return c, true
		}
	}
	return Cycle{}, false
}

// Hump is a peak of all orders together that only a transient showed, and that no curve fits.
type Hump struct {
	Cycle
	rateRPMS float64
	// SteadyMPa and MaxRateRPMS take the usual damping, and MostMPa a light one.
	SteadyMPa, MostMPa, MaxRateRPMS float64
}

// humpAt tells whether a cycle is the highest near its speed, and either exceeds τ1 or has lower ones on both sides.
func humpAt(cycles []Cycle, at int) (Hump, bool) {
	top := cycles[at]
	higher := func(c Cycle) bool { return c.StressMPa > top.StressMPa && math.Abs(c.RPM/top.RPM-1) < fastReachShare }
	if !top.Transient || cycles[max(at-1, 0)].StressMPa > top.StressMPa || cycles[min(at+1, len(cycles)-1)].StressMPa > top.StressMPa ||
		slices.ContainsFunc(cycles, higher) {
		return Hump{}, false
	}
	high := func(c Cycle) bool { return humpRatio*c.StressMPa > top.StressMPa }
	from, to := at, at
	for from > 0 && high(cycles[from]) {
		from--
	}
	for to < len(cycles)-1 && high(cycles[to]) {
		to++
	}
	h := Hump{Cycle: top}
	if to > from {
		h.rateRPMS = (cycles[to].RPM - cycles[from].RPM) / (cycles[to].TimeS - cycles[from].TimeS)
	}
	return h, exceeds(top) || !high(cycles[from]) && !high(cycles[to])
}

// Behind is where the hump's critical speed may lie: a sweep carries the peak along.
func (h Hump) Behind() Range {
	other := h.RPM * (1 - math.Copysign(fastReachShare, h.rateRPMS))
	return Range{min(h.RPM, other), max(h.RPM, other)}
}

// RateRPMS is the size of the sweep's rate.
func (h Hump) RateRPMS() float64 { return math.Abs(h.rateRPMS) }

// fittedBy tells whether a fitted resonance explains the hump. A passage does not rise far above the steady peak.
func (h Hump) fittedBy(criticals []Critical) bool {
	return slices.ContainsFunc(criticals, func(c Critical) bool {
		return c.DampingRatio > 0 && humpRatio*c.SteadyAt(c.RPM) > h.StressMPa && h.Behind().Holds(c.RPM, nearShare*h.RPM)
	})
}

// humps returns the humps at service speeds that nothing better explains, and of those at one speed the worst.
func (s sight) humps(criticals []Critical) (out []Hump) {
	steady := s.steadySpeeds()
	for _, m := range s.manoeuvres {
		for _, h := range m.humps {
			behind := Range{max(h.Behind().FromRPM, s.FromRPM), min(h.Behind().ToRPM, s.ToRPM)}
			if h.fittedBy(criticals) || behind.FromRPM > behind.ToRPM || s.clears(behind, steady, criticals, m.rateRPMS) {
				continue
			}
			if h = s.estimate(h); s.refutes(h, behind) {
				continue
			}
			if i := slices.IndexFunc(out, func(old Hump) bool { return old.Behind().Overlaps(behind) }); i < 0 {
				out = append(out, h)
			} else if h.MostMPa > out[i].MostMPa {
				out[i] = h
			}
		}
	}
	return out
}

// clears tells whether some speeds were all run steadily, or passed more slowly than rateRPMS with no hump that lacks a fit.
func (s sight) clears(speeds Range, steady []Range, criticals []Critical, rateRPMS float64) bool {
	known, slackRPM := slices.Clone(steady), gapShare*s.RatedRPM
	for _, m := range s.manoeuvres {
		if m.rateRPMS < rateRPMS && m.Overlaps(speeds) && !slices.ContainsFunc(m.humps, func(h Hump) bool { return !h.fittedBy(criticals) }) {
			known = Join(known, m.Range, slackRPM)
		}
	}
	return slices.ContainsFunc(known, func(r Range) bool { return r.Holds(speeds.FromRPM, slackRPM/2) && r.Holds(speeds.ToRPM, slackRPM/2) })
}

// refutes tells whether steady running nearby was too calm for the hump to be a resonance at any of
// some speeds. Of all resonances that would give the hump, a lightly damped one has the lowest flanks.
func (s sight) refutes(h Hump, speeds Range) bool {
	const flankMargin = 0.6 // The excitation may have been this much weaker in steady running.
	for rpm := speeds.FromRPM; rpm <= speeds.ToRPM; rpm += lightDamping * h.RPM {
		if !slices.ContainsFunc(s.cycles, func(c Cycle) bool {
			r := c.RPM / rpm
			return math.Abs(r-1) < fastReachShare && c.StressMPa < flankMargin*h.MostMPa*2*lightDamping*cmplx.Abs(response(r, lightDamping, 0))*min(r*r, 1)
		}) {
			return false
		}
	}
	return true
}

// estimate takes a hump for a resonance of the strongest order near it.
func (s sight) estimate(h Hump) Hump {
	order, top := s.Orders[0], 0.0
	for _, r := range append([]Run{s.transients}, s.runs...) {
		for _, b := range r.Orders.Bins {
			for k, mpa := range b.MPa {
				if mpa > top && math.Abs(b.RPM/h.RPM-1) < reachShare {
					top, order = mpa, s.Orders[k]
				}
			}
		}
	}
	h.SteadyMPa, h.MostMPa = h.StressMPa/reached(order, h.RPM, h.rateRPMS, usualDamping), h.StressMPa/reached(order, h.RPM, h.rateRPMS, lightDamping)
	h.MaxRateRPMS = maxRateRPMS(order, h.RPM, usualDamping)
	return h
}

// reached is the share of its steady height that a resonance reaches in an even sweep.
func reached(order, rpm, rateRPMS, damping float64) (share float64) {
	chirp := rateRPMS / rpm / (2 * math.Pi * order * rpm / 60)
	for r := 0.5; r < 1.5; r += 0.002 {
		share = max(share, 2*damping*cmplx.Abs(response(r, damping, chirp)))
	}
	return min(share, 1)
}
