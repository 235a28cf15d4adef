package tacho

import "math"

const (
	// angleKnots is the number of knots on the polynomial that gives the angle between the middle two. With six knots
	// to a vibration's period, the polynomial loses 0.1 % of the amplitude.
	angleKnots = 8
	// KnotsPerPeriod is the fewest knots to a period with which an Angle resolves a vibration. The project chose the
	// point at which the polynomial loses about 3 % of the amplitude.
	KnotsPerPeriod = 3.5
	// longestFillNs is the longest stretch of unknown angle that is filled with NaN. A longer one is skipped, so that a
	// long stop or a jump of the clock costs no work.
	longestFillNs = 10e9
	// longestStepNs is the longest time between knots that is interpolated, for the same reason. It is the project's choice.
	longestStepNs = 60e9
)

// AngleState is all that an Angle remembers. The zero value is the initial state.
type AngleState struct {
	TimesNs [angleKnots]int64
	Revs    [angleKnots]float64
	Knots   int
	Started bool
	Next    int64 // the index of the next sample
}

// Angle samples a shaft's angle evenly in time. Sample n is at n periods on the data's own clock, so that two
// encoders' samples fall together.
type Angle struct {
	State AngleState

	periodNs int64
	emit     func(index int64, revs float64)
}

// NewAngle returns an Angle that emits its samples in order, with NaN where the angle is unknown.
func NewAngle(periodNs int64, emit func(index int64, revs float64)) *Angle {
	return &Angle{periodNs: periodNs, emit: emit}
}

// Knot takes the next known angle.
func (a *Angle) Knot(k Knot) {
	s := &a.State
	if k.Break || s.Knots > 0 && k.TimeNs-s.TimesNs[s.Knots-1] > longestStepNs {
		s.Knots = 0
	}
	if s.Knots == angleKnots {
		copy(s.TimesNs[:], s.TimesNs[1:])
		copy(s.Revs[:], s.Revs[1:])
		s.Knots--
	}
	s.TimesNs[s.Knots], s.Revs[s.Knots] = k.TimeNs, k.Revs
	if s.Knots++; s.Knots == angleKnots {
		a.fill(s.TimesNs[angleKnots/2-1])
		a.interpolate()
	}
}

// Unknown says that the angle is unknown from the last knot up to a time.
func (a *Angle) Unknown(untilNs int64) {
	a.State.Knots = 0
	a.fill(untilNs)
}

func (a *Angle) fill(untilNs int64) {
	s := &a.State
	if !s.Started || untilNs-s.Next*a.periodNs > longestFillNs {
		s.Started, s.Next = true, untilNs/a.periodNs-1
	}
	for ; s.Next*a.periodNs < untilNs; s.Next++ {
		a.emit(s.Next, math.NaN())
	}
}

// interpolate emits the samples between the middle knots, by Newton's divided differences.
func (a *Angle) interpolate() {
	s := &a.State
	const middle = angleKnots/2 - 1
	fromNs, toNs := s.TimesNs[middle], s.TimesNs[middle+1]
	if s.Next*a.periodNs >= toNs {
		return
	}
	var x, c [angleKnots]float64
	for i := range x {
		x[i], c[i] = float64(s.TimesNs[i]-fromNs), s.Revs[i]-s.Revs[middle]
	}
	for order := 1; order < angleKnots; order++ {
		for i := angleKnots - 1; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (x[i] - x[i-order])
		}
	}
	for ; s.Next*a.periodNs < toNs; s.Next++ {
		at, revs := float64(s.Next*a.periodNs-fromNs), 0.0
		for i := angleKnots - 1; i >= 0; i-- {
			revs = revs*(at-x[i]) + c[i]
		}
		a.emit(s.Next, s.Revs[middle]+revs)
	}
}
