package sweep

import (
	"cmp"
	"math"
	"slices"
)

// These figures are the project's choice.
const (
	// A peak is fitted once the speed is clearShare past it, or has turned back by turnShare of the
	// rated speed, which is more than a sea or a governor moves it.
	clearShare, turnShare = 0.25, 0.06
	// Short of that, it is fitted when the speed has stayed within restShare of the rated speed for restS.
	restShare = 0.01
	restS     = 30
	// leastS is longer than half a wave. A shorter swing of speed is the sea's, and the load swings with it.
	leastS = 10
	// Cycles are joined into samples of at least sampleS, and mostSamples of those are kept.
	sampleS, mostSamples = 0.3, 800
	// A resonance rings on for about ringCycles.
	ringCycles = 5
)

// Traverse finds the resonances of one change of speed as it happens, from the spectra of single
// cycles. Its zero value is at the start.
type Traverse struct {
	Heading Heading
	Samples []Sample
	Told    []Crossing // already found in this direction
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
func (c Crossing) same(p Peak) bool { return p.Direction == c.Direction && sameCritical(c.RPM, p.RPM) }

// Add takes the spectrum of the next cycle, and returns the resonances above leastMPa that are now behind.
func (t *Traverse) Add(w Window, p Params, leastMPa float64) (found []Crossing) {
	heading := t.Heading
	if heading.follow(w.RPM, turnShare*p.RatedRPM) {
		found = t.turn(p, leastMPa)
	}
	t.Heading = heading
	t.keep(w)
	if math.Abs(w.RPM-t.RestRPM) > restShare*p.RatedRPM {
		t.RestRPM, t.RestFromS, t.Rested = w.RPM, w.TimeS, false
	}
	t.LookedRPM = cmp.Or(t.LookedRPM, w.RPM)
	switch {
	case t.Rested:
		t.forgetRest(w.TimeS)
	case w.TimeS-t.RestFromS > restS:
		t.Rested = true
		found = append(found, t.look(p, leastMPa, w.RPM, aloneShare)...)
	case math.Abs(w.RPM/t.LookedRPM-1) > clearShare:
		t.LookedRPM = w.RPM
		found = append(found, t.look(p, leastMPa, w.RPM, clearShare)...)
	}
	if len(t.Samples) > mostSamples {
		found = append(found, t.look(p, leastMPa, w.RPM, aloneShare)...)
		t.Samples = slices.Delete(t.Samples, 0, mostSamples/4)
	}
	return found
}

// keep adds a cycle to the last sample, or begins the next.
func (t *Traverse) keep(w Window) {
	if n := len(t.Samples); n > 0 {
		last := &t.Samples[n-1]
		if follows := math.Abs(w.TimeS-last.TimeS) < last.DurationS/2+w.DurationS; follows && last.DurationS < sampleS {
			last.Cycles, last.DurationS = last.Cycles+1, last.DurationS+w.DurationS
			share := w.DurationS / last.DurationS
			last.TimeS, last.RPM = last.TimeS+share*(w.TimeS-last.TimeS), last.RPM+share*(w.RPM-last.RPM)
			for k, mpa := range w.MPa {
				last.MPa[k] += float32(share) * (float32(mpa) - last.MPa[k])
			}
			return
		}
		if w.TimeS <= last.TimeS {
			t.Samples = t.Samples[:0] // The clock went back.
		}
	}
	s := Sample{TimeS: w.TimeS, RPM: w.RPM, DurationS: w.DurationS, Cycles: 1, MPa: make([]float32, len(w.MPa))}
	for k, mpa := range w.MPa {
		s.MPa[k] = float32(mpa)
	}
	t.Samples = append(t.Samples, s)
}

// forgetRest keeps only the beginning and the end of a hold, so that it does not push out the sweep before it.
func (t *Traverse) forgetRest(nowS float64) {
	i := len(t.Samples) - 1
	for i > 0 && t.Samples[i].TimeS > nowS-longestGapS {
		i--
	}
	if s := t.Samples[i]; s.TimeS > t.RestFromS+restS && s.TimeS <= nowS-longestGapS {
		t.Samples = slices.Delete(t.Samples, i, i+1)
	}
}

// turn ends the traverse where the speed turned, and begins the next one there.
func (t *Traverse) turn(p Params, leastMPa float64) []Crossing {
	all, at, sign := t.Samples, 0, 1.0
	if t.Heading.Direction == Down {
		sign = -1
	}
	for i, s := range all {
		if sign*s.RPM >= sign*all[at].RPM {
			at = i
		}
	}
	t.Samples = all[:at+1]
	found := t.End(p, leastMPa)
	t.Samples = slices.Clone(all[at:])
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
	if n := len(t.Samples); t.Heading.Direction == "" || n == 0 || t.Samples[n-1].TimeS-t.Samples[0].TimeS < leastS {
		return nil
	}
	for k, order := range p.Orders {
		for _, c := range peaksOf(t.points(k, leastMPa, p.RatedRPM), leastMPa) {
			rpm := c.top.rpm
			told := func(x Crossing) bool { return x.Order == order && math.Abs(x.RPM/rpm-1) < aloneShare }
			if math.Abs(nowRPM/rpm-1) < clear || slices.ContainsFunc(t.Told, told) || t.leaks(k, c.top, p.Orders) {
				continue
			}
			t.Told = append(t.Told, Crossing{order, Peak{RPM: rpm}})
			if peak, ok := fitPassage(t.Samples, k, c, p); ok {
				peak.Direction = t.Heading.Direction
				found = append(found, Crossing{order, peak})
			}
		}
	}
	return found
}

// points returns the highest reading of the order at index k in each speed bin, or nil if none is above leastMPa.
func (t *Traverse) points(k int, leastMPa, ratedRPM float64) (out []point) {
	if !slices.ContainsFunc(t.Samples, func(s Sample) bool { return float64(s.MPa[k]) > leastMPa }) {
		return nil
	}
	for _, s := range t.Samples {
		if mpa := float64(s.MPa[k]); !math.IsNaN(mpa) {
			out = append(out, point{timeS: s.TimeS, rpm: s.RPM, mpa: mpa})
		}
	}
	slices.SortFunc(out, func(a, b point) int {
		return cmp.Or(cmp.Compare(binOf(a.rpm, ratedRPM), binOf(b.rpm, ratedRPM)), cmp.Compare(b.mpa, a.mpa))
	})
	return slices.CompactFunc(out, func(a, b point) bool { return binOf(a.rpm, ratedRPM) == binOf(b.rpm, ratedRPM) })
}

// leaks tells whether a peak of the order at index k may be another order's. A single cycle has no
// taper, so a vibration that grows or rings in it spreads to the other orders, by at most its own
// change over their distance in harmonics. A pick-up that swings with a resonance echoes it too.
func (t *Traverse) leaks(k int, top point, orders []float64) bool {
	// An echo has up to echoShare of the strong order at any distance, by simulation. The peak reaches down to footShare.
	const echoShare, footShare = 0.4, 1.0 / 3
	at := slices.IndexFunc(t.Samples, func(s Sample) bool { return s.TimeS == top.timeS })
	from, to := max(at-ringCycles, 0), min(at+2, len(t.Samples)-1)
	for from > 0 && float64(t.Samples[from].MPa[k]) > footShare*top.mpa {
		from--
	}
	for to < len(t.Samples)-1 && float64(t.Samples[to].MPa[k]) > footShare*top.mpa {
		to++
	}
	for j := range orders {
		low, near := math.Inf(1), 0.0
		for i := from; i <= to; i++ {
			mpa := float64(t.Samples[i].MPa[j])
			if low = min(low, mpa); i >= at-ringCycles && i <= at+2 {
				near = max(near, mpa)
			}
		}
		if j != k && (near-low)*max(1/math.Abs(float64(j-k)), echoShare) > top.mpa {
			return true
		}
	}
	return false
}
