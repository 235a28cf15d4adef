package tacho

import (
	"math"
	"math/bits"
	"time"
)

const (
	// hysteresis is the share of the swing by which the signal must pass the trigger level on each side. It is chosen
	// to be above usual noise, and low enough that a weak tooth still gives an edge.
	hysteresis = 0.15
	// faintest is the smallest share of the largest swing seen that still counts as a signal. A magnetic pick-up's
	// swing falls with speed, so the value is chosen low. Noise and mains hum at standstill are taken to lie below it.
	faintest = 1.0 / 25
	// trialEdges is the number of intervals that are judged before a noisy signal is trusted. It is chosen so that
	// noise is very unlikely to be regular for so long.
	trialEdges = 24
	// clockEvery is the number of samples between two looks at the time while a trusted signal gives no edge. It only
	// saves work.
	clockEvery = 64
	// If no edge comes, the levels are found again after minPatience. The wait then doubles up to maxPatience, so that
	// a slowly turning shaft has time to show a whole tooth.
	minPatience = int64(2 * time.Second)
	maxPatience = int64(32 * time.Second)
)

// EdgeParams says which edges of a pick-up's signal count. The zero value takes rising edges at a level that
// adjusts itself.
type EdgeParams struct {
	Falling bool
	// Level, if set, fixes the trigger level. The signal must then pass it by Hysteresis on each side.
	Level      *float64
	Hysteresis float64
	// MinSwing is the smallest peak-to-peak signal that counts, for a self-adjusting level.
	MinSwing float64
}

// EdgeState is all that an Edges remembers. The zero value is the initial state. Values are negated for falling edges.
type EdgeState struct {
	Started   bool
	Prev      float64
	PrevNs    int64
	Low, High float64
	Extreme   float64 // of the present half wave
	Armed     bool    // the signal has been low since the last edge
	CrossNs   int64   // the latest upward crossing of the level

	EdgeNs, IntervalNs int64 // the last edge, and the time from the one before
	PeriodNs           int64 // a recent long interval
	QuietFromNs        int64
	PatienceNs         int64
	Regular            uint32 // one bit per interval, set if it was like the one before
	Precise            int    // intervals in a row that were within preciseRatio of the one before
	Samples, Middle    int    // since the last edge: all samples, and those between the two levels
	TwoLevel           int    // intervals in a row spent almost wholly at the two levels

	Trusted    bool
	Largest    float64 // the largest swing of a trusted signal
	Trial      []int64 // edges held until the signal proves not to be noise
	TrialSwing float64
}

// Edges finds pulse times in a pick-up's waveform or in a list of logic transitions.
type Edges struct {
	State EdgeState

	params EdgeParams
	out    []int64
}

// NewEdges returns an Edges that has seen no signal.
func NewEdges(p EdgeParams) *Edges { return &Edges{params: p} }

// Reset starts afresh after a gap in the data. The size of the signal is remembered.
func (e *Edges) Reset() { e.State = EdgeState{Largest: e.State.Largest} }

// Push returns the edges found so far, valid until the next call. NaN samples are passed over.
// timeNs gives the time of values[i].
func (e *Edges) Push(values []float64, timeNs func(i int) int64) []int64 {
	s := &e.State
	e.out = e.out[:0]
	sign := 1.0
	if e.params.Falling {
		sign = -1
	}
	for i := 0; i < len(values); i++ {
		if n := e.coast(values[i:], sign); n > 0 {
			i += n
			s.PrevNs = timeNs(i - 1)
			if i == len(values) {
				break
			}
		}
		v := values[i]
		if math.IsNaN(v) || math.IsInf(v, 0) {
			continue
		}
		v *= sign
		t := timeNs(i)
		if !s.Started {
			e.search(v, t)
		} else {
			e.step(v, t, sign)
		}
		s.Prev, s.PrevNs = v, t
	}
	return e.out
}

// trigger returns the level, and how far the signal must pass it on each side.
func (e *Edges) trigger(sign float64) (level, band float64) {
	if e.params.Level != nil {
		return sign * *e.params.Level, e.params.Hysteresis
	}
	return (e.State.Low + e.State.High) / 2, hysteresis * (e.State.High - e.State.Low)
}

// coast is a quick form of step. It passes over the samples of a trusted signal at which nothing happens, and returns
// their number.
func (e *Edges) coast(values []float64, sign float64) int {
	s := &e.State
	level, band := e.trigger(sign)
	if !s.Started || !s.Trusted && e.params.Level == nil || !s.Armed && s.Prev < level-band {
		return 0
	}
	values = values[:min(len(values), clockEvery-1-s.Samples%clockEvery)]
	// The signal is turned so that this half wave points up. The half wave lasts while the signal stays above floor.
	up, floor, middle := 1.0, level-band, level+band
	if s.Armed {
		up, floor, middle = -1, -level, band-level
	}
	n, extreme, between := 0, up*s.Extreme, 0
	for _, v := range values {
		if v *= up * sign; !(v > floor && v <= math.MaxFloat64) {
			break
		}
		if v > extreme {
			extreme = v
		}
		if v < middle {
			between++
		}
		n++
	}
	if n > 0 {
		s.Prev, s.Extreme, s.Samples, s.Middle = sign*values[n-1], up*extreme, s.Samples+n, s.Middle+between
	}
	return n
}

// search forgets the levels, and finds them again from v on.
func (e *Edges) search(v float64, t int64) {
	s := &e.State
	patience := minPatience
	if !s.Trusted {
		patience = min(max(2*s.PatienceNs, minPatience), maxPatience)
	}
	*s = EdgeState{Started: true, Low: v, High: v, Extreme: v, QuietFromNs: t, PatienceNs: patience,
		Largest: s.Largest, Trial: s.Trial[:0]}
}

func (e *Edges) step(v float64, t int64, sign float64) {
	s := &e.State
	if !s.Trusted {
		if v > s.High {
			s.High = v
		} else if v < s.Low {
			s.Low = v
		}
	}
	level, band := e.trigger(sign)
	fixed := e.params.Level != nil
	if s.Samples++; math.Abs(v-level) < band {
		s.Middle++
	}
	if !s.Armed && s.Prev < level-band {
		if s.Extreme > level { // The upper level stays until the first peak has been seen.
			s.High += e.pull(s.Extreme - s.High)
		}
		s.Armed, s.Extreme, s.CrossNs = true, s.Prev, t
	}
	if s.Armed && s.Prev < level && v >= level {
		s.CrossNs = t // a logic signal changes at the time of its row
		if s.Prev != s.Low || v != s.High {
			s.CrossNs -= int64(math.Round(float64(t-s.PrevNs) * (v - level) / (v - s.Prev)))
		}
	}
	switch {
	case s.Armed && v >= level+band && fixed:
		s.Armed = false
		e.out = append(e.out, s.CrossNs)
	case s.Armed && v >= level+band:
		s.Low += e.pull(s.Extreme - s.Low)
		s.Armed, s.Extreme, s.QuietFromNs = false, v, t
		e.edge(s.CrossNs)
	case !fixed && (!s.Trusted || s.Samples%clockEvery == 0) && t-s.QuietFromNs > s.PatienceNs && (s.Armed || v >= level-band):
		e.search(v, t)
	case s.Armed == (v < s.Extreme):
		s.Extreme = v
	}
}

// levelPullEdges is the number of edges over which a level follows a change of the peaks. It is chosen so that one odd
// tooth hardly moves the level.
const levelPullEdges = 8

// pull returns how far a level moves towards a peak. It moves slowly, because a moving level shifts the edges.
func (e *Edges) pull(distance float64) float64 {
	swing := e.State.High - e.State.Low
	return max(-swing, min(distance, swing)) / levelPullEdges
}

// These values decide when a signal is trusted to come from a turning shaft. They are the project's own choices: the
// cleaner the signal is, the fewer intervals it needs.
const (
	// grownSwingRatio is the growth of the swing from which the earlier edges were taken at a wrong level.
	grownSwingRatio = 1.5
	// familiarSwingDivisor gives the share of the largest trusted swing above which a signal is trusted at once. Noise
	// does not reach half the size of the real signal.
	familiarSwingDivisor = 2
	// regularToTrust is the number of regular intervals that a trial needs. It leaves room for two gaps or faults, each
	// of which spoils two comparisons.
	regularToTrust = trialEdges - 4
	// preciseToTrust is the number of precise intervals in a row that is enough without a full trial.
	preciseToTrust = 6
	// twoLevelToTrust is the same for a square wave. The intervals in twoLevelMask, the last four, must also be
	// regular.
	twoLevelToTrust = 5
	twoLevelMask    = 1<<4 - 1
	// regularToKeep is the number of regular intervals that a trusted signal must exceed to stay trusted. One of them
	// must be in recentMask, the last sixteen. This asks little, so that a hard manoeuvre keeps the trust.
	regularToKeep = trialEdges / 3
	recentMask    = 1<<16 - 1
	// patiencePeriods is the number of long intervals that a trusted signal may go without an edge before the levels
	// are found again. It is longer than the gap of a wheel with a few missing teeth.
	patiencePeriods = 6
)

// edge passes an edge on, or holds it while the signal may be noise.
func (e *Edges) edge(t int64) {
	s := &e.State
	swing := s.High - s.Low
	if !s.Trusted && swing > grownSwingRatio*s.TrialSwing {
		s.Trial, s.TrialSwing, s.Regular, s.IntervalNs = s.Trial[:0], swing, 0, 0
	}
	e.measure(t)
	regular := bits.OnesCount32(s.Regular & (1<<trialEdges - 1))
	// A signal that goes between exactly 0 and ±1 is a logic signal, which has no noise.
	familiar := s.Largest > 0 && swing > s.Largest/familiarSwingDivisor || swing == 1 && s.Low*s.High == 0
	switch {
	case swing < e.params.MinSwing || swing < faintest*s.Largest:
		s.Trusted, s.Trial = false, s.Trial[:0]
	case s.Trusted:
		s.Trusted = familiar || s.Regular&recentMask != 0 && regular > regularToKeep
	default:
		s.Trusted = familiar || regular >= regularToTrust || s.Precise >= preciseToTrust ||
			s.TwoLevel >= twoLevelToTrust && s.Regular&twoLevelMask == twoLevelMask
		if s.Trusted {
			s.Regular = math.MaxUint32
		}
	}
	s.Trial = append(s.Trial, t)
	if !s.Trusted {
		if len(s.Trial) > trialEdges+2 {
			s.Trial = append(s.Trial[:0], s.Trial[1:]...)
		}
		s.TrialSwing = min(s.TrialSwing, swing)
		s.PatienceNs = max(s.PatienceNs, minPatience)
		return
	}
	e.out, s.Trial = append(e.out, s.Trial...), s.Trial[:0]
	s.Largest = max(s.Largest, swing)
	if s.PeriodNs > 0 {
		s.PatienceNs = patiencePeriods * s.PeriodNs
	}
}

// These values say when an interval is like the one before. They are the project's own choices, unless a derivation is
// given.
const (
	// regularRatio is the largest ratio of two intervals that counts as regular. It leaves room for vibration and for
	// uneven pitch.
	regularRatio = 1.15
	// preciseRatio is the largest ratio that counts as precise. Noise seldom repeats an interval so closely.
	preciseRatio = 1.03
	// squareJitterSamples is by how much two intervals of a square wave may differ. Such a wave has no slope to
	// interpolate on, so they differ by a whole sample. A tenth is added as a margin.
	squareJitterSamples = 1.1
	// leastSquareSamples is the shortest interval that gets this allowance. In a shorter one, noise would pass too.
	leastSquareSamples = 4
	// leastResolvedSamples is the shortest interval that can count as precise or as a square wave. Noise gives short
	// intervals, and those are often alike by chance.
	leastResolvedSamples = 16
	// samplesPerMiddle describes a square wave: fewer than one sample in so many lies between its two levels.
	samplesPerMiddle = 20
	// periodDecayEdges is the number of edges over which a long interval, such as a gap, is forgotten.
	periodDecayEdges = 8
)

// measure records how closely the interval that ends at t matches the one before.
func (e *Edges) measure(t int64) {
	s := &e.State
	if s.Trusted || len(s.Trial) > 0 {
		interval := t - s.EdgeNs
		ratio := float64(interval) / float64(max(s.IntervalNs, 1))
		s.Regular <<= 1
		if within(ratio, regularRatio) ||
			s.Samples >= leastSquareSamples && s.Middle == 0 && within(ratio, 1+squareJitterSamples/float64(s.Samples-1)) {
			s.Regular |= 1
		}
		s.Precise = streak(s.Precise, s.Samples >= leastResolvedSamples && within(ratio, preciseRatio))
		s.TwoLevel = streak(s.TwoLevel, s.Samples >= leastResolvedSamples && s.Middle*samplesPerMiddle < s.Samples)
		s.IntervalNs, s.PeriodNs = interval, max(interval, s.PeriodNs-s.PeriodNs/periodDecayEdges)
	}
	s.EdgeNs, s.Samples, s.Middle = t, 0, 0
}

func streak(n int, goesOn bool) int {
	if goesOn {
		return n + 1
	}
	return 0
}
