package screen

import "math"

// shortestFreeze is the fewest equal samples that count as a dropout when a jump begins or ends them.
const shortestFreeze = 8

// Rail is a level at which the signal may be clipped. It is forgotten once the signal passes it.
type Rail struct {
	MPa      float64
	Plateaus int // steep-sided plateaus seen at it; two make it a rail
}

// bound returns the nearer of the rail and the given limit. sign is 1 at the top and -1 at the bottom.
func (r Rail) bound(limit, sign float64) float64 {
	if r.Plateaus > 0 && sign*r.MPa < sign*limit {
		return r.MPa
	}
	return limit
}

func (r Rail) clips(v float64) bool { return r.Plateaus >= 2 && v == r.MPa }

func (r *Rail) note(v float64) {
	if r.Plateaus > 0 && v == r.MPa {
		r.Plateaus = 2
	} else if r.Plateaus < 2 {
		*r = Rail{MPa: v, Plateaus: 1}
	}
}

// plateau judges the run of equal samples from i, which may be just one. entry is the step to it.
func (s *Screen) plateau(i int, entry float64) int {
	st := &s.State
	v := s.x[i]
	n := s.extent(i, func(x float64) bool { return x == v })
	if n == 0 {
		return 0
	}
	if n == s.longest() || st.Stuck && v == st.StuckAt && i > 0 && math.IsNaN(s.x[i-1]) {
		st.Stuck, st.StuckAt = n == s.longest(), v
		return s.spoil(i, n, Flat)
	}
	if v > st.Top.MPa {
		st.Top = Rail{}
	}
	if v < st.Bottom.MPa {
		st.Bottom = Rail{}
	}
	// A gateway that repeats each sample holds on the slopes too. Twice that can happen at any peak.
	hold := max(st.Hold, st.LastHold, 1)
	if exit := s.stepInto(i + n); n > 1 && entry > 0 {
		rising := v > s.x[i-1]
		turns := exit > 0 && rising == (v > s.x[i+n])
		steep := max(entry, exit)
		switch {
		case n >= shortestFreeze && n > 3*hold && s.froze(i, n, steep):
			return s.spoil(i, n, Flat)
		case !turns:
			st.Hold = max(st.Hold, n)
		case n > 2*hold && steep > 6*s.resolution(i, steep) && rising:
			st.Top.note(v)
		case n > 2*hold && steep > 6*s.resolution(i, steep):
			st.Bottom.note(v)
		}
	}
	if st.Top.clips(v) || st.Bottom.clips(v) {
		return s.spoil(i, n, Clipping)
	}
	st.Step = max(st.Step, entry)
	return n
}

// froze reports whether the n equal samples from i interrupt a lively signal: a jump begins or ends them, or they
// stand on a slope, or for a quarter cycle, in a signal that never repeated a sample and moves by many steps of its converter.
func (s *Screen) froze(i, n int, steep float64) bool {
	if i < history || s.activity() == 0 {
		return false
	}
	if steep > s.jump() {
		return true
	}
	if n < s.block/4 && (i+n == len(s.x) || (s.x[i] > s.x[i-1]) == (s.x[i] > s.x[i+n])) {
		return false
	}
	for j := i - history + 1; j < i; j++ {
		if s.x[j] == s.x[j-1] {
			return false
		}
	}
	return steep > 6*s.resolution(i, steep)
}

// resolution estimates the converter's step from the samples before i: the largest of which their steps, and the
// one given, are all multiples. A smooth peak that rounds to three equal samples is entered by at most five of those.
func (s *Screen) resolution(i int, step float64) float64 {
	from := max(i-history+1, 1)
	smallest := step
	for j := from; j <= i; j++ {
		if d := s.stepInto(j); d > 0 {
			smallest = min(smallest, d)
		}
	}
	for parts := 1.0; parts <= 6; parts++ {
		unit, fits := smallest/parts, true
		for j := from; j <= i && fits; j++ {
			m := s.stepInto(j) / unit
			fits = m > 12 || math.Abs(m-math.Round(m)) < 0.15
		}
		if fits {
			return unit
		}
	}
	return 0
}
