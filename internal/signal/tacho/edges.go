package tacho

import (
	"math"
	"math/bits"
	"time"
)

const (
	hysteresis = 0.15 // of the swing, on each side of the level
	// faintest is the smallest share of the largest swing seen that is still a signal. A magnetic pick-up's
	// swing falls with speed; noise and mains hum at standstill lie below this.
	faintest    = 1.0 / 25
	trialEdges  = 24 // intervals judged before a noisy signal is believed
	clockEvery  = 64 // samples between looks at the time while a believed signal gives no edge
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
	Precise            int    // intervals in a row that were within 3 % of the one before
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

// coast is step for the samples of a believed signal at which nothing happens. It returns their number.
func (e *Edges) coast(values []float64, sign float64) int {
	s := &e.State
	level, band := e.trigger(sign)
	if !s.Started || !s.Trusted && e.params.Level == nil || !s.Armed && s.Prev < level-band {
		return 0
	}
	values = values[:min(len(values), clockEvery-1-s.Samples%clockEvery)]
	// Turned so that this half wave points up, it lasts while the signal stays above floor.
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
		if s.Extreme > level { // not before the first peak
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

// pull is how far a level moves towards a peak: slowly, since a moving level shifts the edges.
func (e *Edges) pull(distance float64) float64 {
	swing := e.State.High - e.State.Low
	return max(-swing, min(distance, swing)) / 8
}

// edge passes an edge on, or holds it while the signal may be noise.
func (e *Edges) edge(t int64) {
	s := &e.State
	swing := s.High - s.Low
	if !s.Trusted && swing > 1.5*s.TrialSwing { // earlier edges were taken at a wrong level
		s.Trial, s.TrialSwing, s.Regular, s.IntervalNs = s.Trial[:0], swing, 0, 0
	}
	e.measure(t)
	regular := bits.OnesCount32(s.Regular & (1<<trialEdges - 1))
	familiar := s.Largest > 0 && swing > s.Largest/2 || swing == 1 && s.Low*s.High == 0
	switch {
	case swing < e.params.MinSwing || swing < faintest*s.Largest:
		s.Trusted, s.Trial = false, s.Trial[:0]
	case s.Trusted:
		s.Trusted = familiar || s.Regular&0xffff != 0 && regular > trialEdges/3
	default:
		s.Trusted = familiar || regular >= trialEdges-4 || s.Precise >= 6 || s.TwoLevel >= 5 && s.Regular&15 == 15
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
		s.PatienceNs = 6 * s.PeriodNs
	}
}

// measure records how like the last interval the one that ends at t is.
func (e *Edges) measure(t int64) {
	s := &e.State
	if s.Trusted || len(s.Trial) > 0 {
		interval := t - s.EdgeNs
		ratio := float64(interval) / float64(max(s.IntervalNs, 1))
		s.Regular <<= 1
		// A square wave has no slope to interpolate on, so its intervals differ by a whole sample.
		if within(ratio, 1.15) || s.Samples >= 4 && s.Middle == 0 && within(ratio, 1+1.1/float64(s.Samples-1)) {
			s.Regular |= 1
		}
		s.Precise = streak(s.Precise, s.Samples >= 16 && within(ratio, 1.03))
		s.TwoLevel = streak(s.TwoLevel, s.Samples >= 16 && s.Middle*20 < s.Samples)
		s.IntervalNs, s.PeriodNs = interval, max(interval, s.PeriodNs-s.PeriodNs/8)
	}
	s.EdgeNs, s.Samples, s.Middle = t, 0, 0
}

func streak(n int, goesOn bool) int {
	if goesOn {
		return n + 1
	}
	return 0
}
