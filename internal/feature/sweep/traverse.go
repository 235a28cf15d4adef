package sweep

import (
	"cmp"
	"math"
	"slices"
)

// A peak is fitted once the speed is clearShare past it, or has turned back.
const (
	clearShare = 0.25
	// Short of that, it is fitted when the speed has stayed within restShare of the rated speed for restS.
	restShare = 0.01
	restS     = 30
	// leastS is longer than half a wave. A shorter swing of speed is the sea's, and the load swings with it.
	leastS = 10
)

// Traverse finds the resonances of one change of speed as it happens, from the spectra of single
// cycles. Its zero value is at the start.
type Traverse struct {
	Heading    Heading
	Curve      Curve
	FromS, ToS float64
	Told       []Crossing // already found in this direction
	// The speed has been near RestRPM since RestFromS; Rested if it was looked at there.
	RestRPM, RestFromS float64
	Rested             bool
	LookedRPM          float64
}

// Crossing is a fitted resonance of one order.
type Crossing struct {
	Order float64
	Peak
}

// same tells whether a peak of the crossing's order is the same resonance, passed the same way.
func (c Crossing) same(p Peak) bool {
	return p.Direction == c.Direction && math.Abs(p.RPM/c.RPM-1) < 1.5*aloneShare
}

// Add takes the spectrum of the next cycle, and returns the resonances above leastMPa that are now behind.
func (t *Traverse) Add(w Window, p Params, leastMPa float64) (found []Crossing) {
	heading := t.Heading
	if heading.Follow(w.RPM, p.RatedRPM) {
		found = t.End(p, leastMPa)
	}
	if t.Heading, t.ToS = heading, w.TimeS; len(t.Curve.Bins) == 0 {
		t.FromS = w.TimeS
	}
	t.Curve.Add(w, p.RatedRPM)
	if math.Abs(w.RPM-t.RestRPM) > restShare*p.RatedRPM {
		t.RestRPM, t.RestFromS, t.Rested = w.RPM, w.TimeS, false
	}
	t.LookedRPM = cmp.Or(t.LookedRPM, w.RPM)
	switch {
	case !t.Rested && w.TimeS-t.RestFromS > restS:
		t.Rested = true
		return append(found, t.look(p, leastMPa, w.RPM, aloneShare)...)
	case math.Abs(w.RPM/t.LookedRPM-1) > clearShare:
		t.LookedRPM = w.RPM
		return append(found, t.look(p, leastMPa, w.RPM, clearShare)...)
	}
	return found
}

// End returns what the data so far holds, and starts again.
func (t *Traverse) End(p Params, leastMPa float64) []Crossing {
	found := t.look(p, leastMPa, 0, 0)
	*t = Traverse{}
	return found
}

// look fits the peaks that are farther than clear from the present speed.
func (t *Traverse) look(p Params, leastMPa, nowRPM, clear float64) (found []Crossing) {
	if t.Heading.Direction == "" || t.ToS-t.FromS < leastS {
		return nil
	}
	for k, order := range p.Orders {
		for _, c := range t.Curve.candidates(k, leastMPa) {
			rpm := c.top.rpm
			told := func(x Crossing) bool { return x.Order == order && math.Abs(x.RPM/rpm-1) < aloneShare }
			if math.Abs(nowRPM/rpm-1) < clear || slices.ContainsFunc(t.Told, told) || t.Curve.dwarfs(c.top, len(p.Orders)) {
				continue
			}
			t.Told = append(t.Told, Crossing{order, Peak{RPM: rpm}})
			if peak, _ := c.peak(order, true); peak.DampingRatio > 0 {
				peak.Direction = t.Heading.Direction
				found = append(found, Crossing{order, peak})
			}
		}
	}
	return found
}

// dwarfs tells whether another order is so much stronger at a peak that the peak may be its leakage:
// a single cycle has no taper, and a resonance grows and rings within it.
func (c Curve) dwarfs(top point, orders int) bool {
	const ringCycles = 5
	reachRPM := max(0.01*top.rpm, ringCycles*math.Abs(top.rateRPMS)*top.durationS)
	for k := range orders {
		if c.At(k, top.rpm, reachRPM, top.rpm+reachRPM) > 2.5*top.mpa {
			return true
		}
	}
	return false
}
