package resample

import (
	"math"

	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

// MaxSpeedRatio times the rated speed is more than any shaft survives: the signal is wrong.
const MaxSpeedRatio = 4

// The faults of a sampled speed signal.
const (
	FaultGap        = "gap"
	FaultNotANumber = "not_a_number"
	FaultSpeed      = "impossible_speed"
)

// Fault is a stretch of bad or missing samples.
type Fault struct {
	FromNs, ToNs int64
	Cause        string
	Repaired     bool
}

// maxStepNs is the longest step between separately stamped samples that is not a gap.
const maxStepNs = 10e9

// Sampled feeds a Grid from samples of speed in rpm, or of angle in degrees.
type Sampled struct {
	State  SampledState
	grid   *Grid
	angle  bool
	ratio  float64 // the speed of what the signal measures over the shaft's
	report func(Fault)
	// A knot is due after this angle or time. Knots a step apart ride over a coarse encoder's
	// staircase and a standing shaft's noise.
	knotRevs, knotNs float64
}

// SampledState is all that a Sampled remembers.
type SampledState struct {
	Known      bool
	Value      float64 // the last good sample
	Revs       float64 // the angle at it
	TimeNs     int64   // of the last sample, good or not
	SinceGood  float64 // nanoseconds
	SinceKnot  float64
	KnotRevs   float64
	Cumulative bool // the angle has been past two turns, so it does not wrap
	StepNs     float64
	Bad        int // samples in a row
	Fault      Fault
}

// NewSampled returns a Sampled that reports the faults it finds.
func NewSampled(grid *Grid, angle bool, ratio float64, report func(Fault)) *Sampled {
	stepRevs := 1 / float64(grid.layout.PerRev)
	return &Sampled{grid: grid, angle: angle, ratio: ratio, report: report, knotRevs: stepRevs, knotNs: max(stillEveryNs, 1e9*stepRevs/grid.stoppedRPS)}
}

// Push takes the next samples, whose values are raw × scale + offset.
func (s *Sampled) Push(p *timeline.Piece, scale, offset float64) {
	if !s.angle { // an angle wraps in its own degrees, and is geared once unwrapped
		scale, offset = scale/s.ratio, offset/s.ratio
	}
	for i := 0; i < len(p.Values); i++ {
		stepNs := p.Clock.PeriodNs
		if !p.Even() {
			stepNs = s.stampedStep(p.TimesNs[i])
		} else if !s.angle {
			if i = s.coast(p, i, scale, offset); i == len(p.Values) {
				break
			}
		}
		s.sample(p.TimeNs(i), stepNs, p.Values[i]*scale+offset)
	}
	if len(p.Values) > 0 {
		s.State.TimeNs = p.TimeNs(len(p.Values) - 1)
	}
}

// coast is sample for the usual case: it integrates good speeds from index i until a knot is
// due, and returns the index of the sample that needs more.
func (s *Sampled) coast(p *timeline.Piece, i int, scale, offset float64) int {
	st := &s.State
	if !st.Known || st.Bad > 0 {
		return i
	}
	stepNs, maxRPM := p.Clock.PeriodNs, MaxSpeedRatio*s.grid.layout.RatedRPM
	maxSquared, knotSquared, knotNs := maxRPM*maxRPM, s.knotRevs*s.knotRevs, s.knotNs
	last, revs, since, from, gain := st.Value, st.Revs, st.SinceKnot, st.KnotRevs, stepNs/120e9
	for _, raw := range p.Values[i:] {
		rpm := raw*scale + offset
		next := revs + (rpm+last)*gain
		// Squares are quicker than math.Abs, and NaN fails the first test.
		if turned := next - from; !(rpm*rpm <= maxSquared) || turned*turned >= knotSquared || since+stepNs >= knotNs {
			break
		}
		last, revs, since, i = rpm, next, since+stepNs, i+1
	}
	st.Value, st.Revs, st.SinceKnot = last, revs, since
	return i
}

// A pause of gapSteps usual steps is a gap. The usual step is the longest recent one, and shrinks to
// keptStepShare with each sample. Both are the project's choice.
const gapSteps, keptStepShare = 4, 0.98

// WrappedDeg is the largest angle that may be a wrapped one. It is a four-stroke engine's working cycle.
const WrappedDeg = 720

// stampedStep returns the time since the last sample, and ends the run if that is a gap.
func (s *Sampled) stampedStep(timeNs int64) float64 {
	st := &s.State
	stepNs := float64(timeNs - st.TimeNs)
	switch {
	case !st.Known:
	case stepNs > maxStepNs || st.StepNs > 0 && stepNs > gapSteps*st.StepNs:
		usualNs := min(2*st.StepNs, maxStepNs) // so that a slower rate is learned in the end
		s.report(Fault{FromNs: st.TimeNs, ToNs: timeNs, Cause: FaultGap})
		s.Break()
		st.StepNs = usualNs
	default:
		st.StepNs = max(stepNs, keptStepShare*st.StepNs)
	}
	st.TimeNs = timeNs
	return stepNs
}

func (s *Sampled) sample(timeNs int64, stepNs, value float64) {
	st := &s.State
	st.SinceGood += stepNs
	st.SinceKnot += stepNs
	turned, cause := s.turned(value)
	if cause != "" {
		s.reject(timeNs, cause)
		return
	}
	if st.Bad > 0 {
		st.Fault.Repaired = st.Known
		s.report(st.Fault)
	}
	if !st.Known && s.angle {
		st.Revs, turned = value/360/s.ratio, 0
	}
	st.Value, st.Revs, st.SinceGood, st.Bad = value, st.Revs+turned, 0, 0
	if !st.Known || math.Abs(st.Revs-st.KnotRevs) >= s.knotRevs || st.SinceKnot >= s.knotNs {
		st.Known, st.KnotRevs, st.SinceKnot = true, st.Revs, 0
		s.grid.Knot(timeNs, st.Revs)
	}
}

// turned returns the turns made since the last good sample, or why this one cannot be used.
func (s *Sampled) turned(value float64) (revs float64, cause string) {
	st := &s.State
	maxRPM := MaxSpeedRatio * s.grid.layout.RatedRPM
	switch {
	case math.IsNaN(value):
		return 0, FaultNotANumber
	case !s.angle && math.Abs(value) > maxRPM, math.Abs(value) > 1e14:
		return 0, FaultSpeed
	case !st.Known:
		return 0, ""
	case !s.angle:
		return (value + st.Value) * (st.SinceGood / 120e9), ""
	}
	if revs = (value - st.Value) / 360; !st.Cumulative && math.Abs(value) <= WrappedDeg {
		revs -= math.Round(revs)
	}
	// An encoder moves in steps, so allow it one of 1/12 turn at any sample rate.
	if math.Abs(revs) > s.ratio*maxRPM*st.SinceGood/60e9+1.0/12 {
		return 0, FaultSpeed
	}
	st.Cumulative = st.Cumulative || math.Abs(value) > 720
	return revs / s.ratio, ""
}

// reject bridges one bad sample. A second in a row ends the run.
func (s *Sampled) reject(timeNs int64, cause string) {
	st := &s.State
	if st.Bad++; st.Bad == 1 {
		st.Fault = Fault{FromNs: timeNs, Cause: cause}
	}
	st.Fault.ToNs, st.Fault.Repaired = timeNs, false
	// A fault that lasts is reported as it starts, and then every second.
	if st.Bad == 2 || st.Bad > 2 && timeNs-st.Fault.FromNs >= stillEveryNs {
		s.report(st.Fault)
		s.grid.Lose(st.Fault.FromNs)
		st.Known, st.Fault.FromNs = false, timeNs
	}
}

// Break ends the run, at a gap or at the end of the data.
func (s *Sampled) Break() {
	s.grid.Lose(s.State.TimeNs)
	s.State = SampledState{TimeNs: s.State.TimeNs}
}
