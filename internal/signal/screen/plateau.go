package screen

import "math"

// shortestFreeze is the fewest equal samples that can count as a dropout. It is chosen to be longer than the top of a
// usual peak.
const shortestFreeze = 8

// railPlateaus is the number of steep-sided plateaus at exactly one level that show clipping. The project asks for two,
// because a single one may be chance.
const railPlateaus = 2

// Rail is a level at which the signal may be clipped. It is forgotten once the signal passes it.
type Rail struct {
	MPa      float64
	Plateaus int // the steep-sided plateaus seen at this level, up to railPlateaus
}

// bound returns the nearer of the rail and the given limit. sign is 1 at the top and -1 at the bottom.
func (r Rail) bound(limit, sign float64) float64 {
	if r.Plateaus > 0 && sign*r.MPa < sign*limit {
		return r.MPa
	}
	return limit
}

func (r Rail) clips(v float64) bool { return r.Plateaus >= railPlateaus && v == r.MPa }

func (r *Rail) note(v float64) {
	if r.Plateaus > 0 && v == r.MPa {
		r.Plateaus = railPlateaus
	} else if r.Plateaus < railPlateaus {
		*r = Rail{MPa: v, Plateaus: 1}
	}
}

// These values tell a faulty plateau from one that a sound signal gives. A hold is the number of times that a gateway
// repeats each sample, which shows on the slopes of the signal.
const (
	// peakHolds is derived: the samples on the two sides of a peak can be equal, so only a longer plateau can be
	// clipping.
	peakHolds = 2
	// frozenHolds is the length that a dropout must exceed. The project adds one hold to peakHolds as a margin.
	frozenHolds = 3
	// steepSteps is the number of converter steps that the side of a plateau must exceed to be steep. A smooth peak
	// that rounds to three equal samples is entered by at most five.
	steepSteps = 6
)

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
	// A gateway that repeats each sample makes plateaus on the slopes too.
	hold := max(st.Hold, st.LastHold, 1)
	if exit := s.stepInto(i + n); n > 1 && entry > 0 {
		rising := v > s.x[i-1]
		turns := exit > 0 && rising == (v > s.x[i+n])
		steep := max(entry, exit)
		switch {
		case n >= shortestFreeze && n > frozenHolds*hold && s.froze(i, n, steep):
			return s.spoil(i, n, Flat)
		case !turns:
			st.Hold = max(st.Hold, n)
		case n > peakHolds*hold && steep > steepSteps*s.resolution(i, steep) && rising:
			st.Top.note(v)
		case n > peakHolds*hold && steep > steepSteps*s.resolution(i, steep):
			st.Bottom.note(v)
		}
	}
	if st.Top.clips(v) || st.Bottom.clips(v) {
		return s.spoil(i, n, Clipping)
	}
	st.Step = max(st.Step, entry)
	return n
}

// frozenPeaksPerCycle gives the share of a cycle from which a plateau at a peak can be a dropout. It is the project's
// choice: a lively signal does not rest at a peak for a quarter of a cycle.
const frozenPeaksPerCycle = 4

// froze reports whether the n equal samples from i interrupt a lively signal. They do if a jump begins or ends them.
// They also do if they stand on a slope or last long, provided that the signal before them never repeated a sample and
// moves by many steps of its converter.
func (s *Screen) froze(i, n int, steep float64) bool {
	if i < history || s.activity() == 0 {
		return false
	}
	if steep > s.jump() {
		return true
	}
	if n < s.block/frozenPeaksPerCycle && (i+n == len(s.x) || (s.x[i] > s.x[i-1]) == (s.x[i] > s.x[i+n])) {
		return false
	}
	for j := i - history + 1; j < i; j++ {
		if s.x[j] == s.x[j-1] {
			return false
		}
	}
	return steep > steepSteps*s.resolution(i, steep)
}

// These values bound the search for the converter's step. They are the project's own choices.
const (
	// mostParts is the most parts into which the smallest step seen is divided. With a finer converter, every plateau
	// is steep.
	mostParts = steepSteps
	// wholeStepError is how far from a whole number of converter steps a step may be. It allows for values that were
	// rounded when they were written.
	wholeStepError = 0.15
	// mostCheckedSteps is the largest multiple that is checked. In a larger one, the error of the unit adds up too far.
	mostCheckedSteps = 12
)

// resolution estimates the converter's step from the samples before i. It is the largest value of which their steps,
// and the given step, are all multiples. It is 0 if there is none.
func (s *Screen) resolution(i int, step float64) float64 {
	from := max(i-history+1, 1)
	smallest := step
	for j := from; j <= i; j++ {
		if d := s.stepInto(j); d > 0 {
			smallest = min(smallest, d)
		}
	}
	for parts := 1.0; parts <= mostParts; parts++ {
		unit, fits := smallest/parts, true
		for j := from; j <= i && fits; j++ {
			m := s.stepInto(j) / unit
			fits = m > mostCheckedSteps || math.Abs(m-math.Round(m)) < wholeStepError
		}
		if fits {
			return unit
		}
	}
	return 0
}
