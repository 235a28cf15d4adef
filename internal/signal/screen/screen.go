// Package screen keeps sensor faults out of a strain signal.
//
// A single fault is repaired, and a longer one becomes NaN. Each rule asks for something that a shaft cannot do, such
// as leave its course and return within three samples with no ringing, so real vibration passes untouched.
//
// No class rule says how to screen a signal. Each threshold here is the project's own choice, unless its comment gives
// a derivation.
package screen

import (
	"cmp"
	"math"
	"slices"
)

// Cause names a fault of the signal.
type Cause string

// The faults of a signal.
const (
	Spike      Cause = "spike"
	Clipping   Cause = "clipping"
	Flat       Cause = "flat"
	NotANumber Cause = "not_a_number"
)

// Event is a run of faulty samples. A long fault comes as several events, each starting where the last ended.
type Event struct {
	From, Count int64 // sample index since New or Flush
	Cause       Cause
	Repaired    bool
}

// Params describes the signal.
type Params struct {
	RateHz float64
	CycleS float64 // one working cycle at rated speed
	// LowMPa and HighMPa bound the signal: a sample at or past one is clipped or absurd. Equal values set no bounds.
	LowMPa, HighMPa float64
	// FloorMPa is the jump up to which nothing is a spike.
	FloorMPa float64
}

const (
	// history is the number of samples that are kept behind the next one to judge. It is chosen to be enough to show
	// the usual step of the signal and the resolution of its converter.
	history = 64
	// jumpFactor is how many times the largest recent step a step must be to count as a jump, which needs an
	// explanation. It is chosen to be more than a resonance grows from one cycle to the next.
	jumpFactor = 4
)

// State is all that a Screen remembers. The zero value is the initial state.
type State struct {
	Samples []float64 // some already passed on, then those held back
	Passed  int       // how many of Samples were passed on
	Index   int64     // of the first sample held back
	Primed  bool

	// The largest step between samples, and the longest hold on a slope, in this block and the one before.
	Step, LastStep float64
	Hold, LastHold int

	Top, Bottom Rail
	Stuck       bool // the last samples were flat, at StuckAt
	StuckAt     float64

	Recent              []float64 // up to two cycles of the samples that were passed on
	FlatTop, FlatBottom FlatTop
	Batch               []float64 // the samples that have yet to be examined for a pile-up
	PileTop, PileBottom FlatTop
}

// Screen checks one signal. Its output is the same however its input is cut.
type Screen struct {
	State State

	low, high, floor float64
	block            int // samples in a cycle
	x                []float64
	origin           int64 // the index of x[0]
	final            bool
	events           []Event
}

// longestBlock is the most samples that count as one cycle. It only bounds the memory.
const longestBlock = 1 << 20

// New returns a Screen that has seen no sample.
func New(p Params) *Screen {
	s := &Screen{low: p.LowMPa, high: p.HighMPa, floor: p.FloorMPa, block: history}
	if !(p.LowMPa < p.HighMPa) {
		s.low, s.high = -math.MaxFloat64, math.MaxFloat64
	}
	if n := p.RateHz * p.CycleS; n > history {
		s.block = int(min(n, longestBlock))
	}
	return s
}

// Push returns the samples judged so far, in order, and the faults among them. It holds back one sample of a clean
// signal, and at most two cycles of a doubtful one. The slices are valid until the next call.
func (s *Screen) Push(values []float64) ([]float64, []Event) { return s.run(values, false) }

// Flush returns the samples held back, at the end of the data or at a gap. Indices then start again from 0.
func (s *Screen) Flush() ([]float64, []Event) {
	out, events := s.run(nil, true)
	s.State = State{Top: s.State.Top, Bottom: s.State.Bottom}
	return out, events
}

func (s *Screen) run(values []float64, final bool) ([]float64, []Event) {
	st := &s.State
	s.x = append(append(s.x[:0], st.Samples...), values...)
	s.origin, s.final, s.events = st.Index-int64(st.Passed), final, s.events[:0]
	from, i := st.Passed, st.Passed
	for i < len(s.x) && (st.Primed || s.prime()) {
		blockEnd := i + s.block - int((s.origin+int64(i))%int64(s.block))
		if i = s.clean(i, min(blockEnd, len(s.x)-1)); i < blockEnd {
			n := s.judge(i)
			if n == 0 {
				break
			}
			i += n
		}
		if i >= blockEnd {
			s.endBlock()
		}
	}
	st.Passed, st.Index = min(i, history), s.origin+int64(i)
	st.Samples = append(st.Samples[:0], s.x[i-st.Passed:]...)
	// This comes last, so that the samples which the state keeps are the same however the input is cut.
	s.findFlatTops(from, i)
	s.findPileUps(from, i)
	slices.SortStableFunc(s.events, func(a, b Event) int { return cmp.Compare(a.From, b.From) })
	return s.x[from:i], s.events
}

// clean passes over the samples from i that raise no doubt, and returns the first that does, or end.
func (s *Screen) clean(i, end int) int {
	if i == 0 || i >= end {
		return i
	}
	st := &s.State
	low, high := st.Bottom.bound(s.low, -1), st.Top.bound(s.high, 1)
	for {
		if i += quiet(s.x[i-1:end+1], low, high, st.Step); i == end {
			return i
		}
		v := s.x[i]
		step := math.Abs(v - s.x[i-1])
		if !(v > low && v < high && step <= s.jump()) || v == s.x[i+1] {
			return i
		}
		st.Step = max(st.Step, step)
		i++
	}
}

// quiet counts the samples after the first of x that lie between low and high, are entered by less than step, and
// differ from the next one. It leaves out the last.
func quiet(x []float64, low, high, step float64) int {
	squared := step * step // squares are quicker than math.Abs
	for i := 2; i < len(x); i++ {
		v := x[i-1]
		if d := v - x[i-2]; !(d*d < squared && v > low && v < high) || v == x[i] {
			return i - 2
		}
	}
	return max(len(x)-2, 0)
}

func (s *Screen) activity() float64 { return max(s.State.Step, s.State.LastStep) }

func (s *Screen) jump() float64 { return max(s.floor, jumpFactor*s.activity()) }

func (s *Screen) endBlock() {
	st := &s.State
	if st.Step > 0 { // a block without a step says nothing of the converter's resolution
		st.LastStep, st.LastHold = st.Step, st.Hold
	}
	st.Step, st.Hold = 0, 0
}

// usualStepEighths says which of the first steps counts as usual: the one that seven eighths of them stay below. A
// spike makes two large steps, so this leaves out three spikes.
const usualStepEighths = 7

// prime takes the usual step from the first samples, leaving out the few largest, which may be spikes.
func (s *Screen) prime() bool {
	if len(s.x) < history && !s.final {
		return false
	}
	steps := make([]float64, 0, history)
	for i := 1; i < min(len(s.x), history); i++ {
		if d := math.Abs(s.x[i] - s.x[i-1]); d > 0 && d <= math.MaxFloat64 {
			steps = append(steps, d)
		}
	}
	if len(steps) > 0 {
		slices.Sort(steps)
		s.State.LastStep = steps[len(steps)*usualStepEighths/8]
	}
	s.State.Primed = true
	return true
}

// judge decides on sample i and any that belong with it. It returns their number, or 0 to wait for more samples.
func (s *Screen) judge(i int) int {
	v := s.x[i]
	if i+1 == len(s.x) && !s.final {
		return 0
	}
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return s.missing(i)
	}
	if i == 0 || math.IsNaN(s.x[i-1]) {
		if n, decided := s.settling(i); n > 0 || !decided {
			return n
		}
	}
	entry := s.stepInto(i)
	if entry > s.jump() {
		n, decided := s.excursion(i)
		if n > 0 || !decided {
			return n
		}
	}
	if v <= s.low || v >= s.high {
		n := s.extent(i, func(x float64) bool { return x <= s.low || x >= s.high })
		return s.spoil(i, n, Clipping)
	}
	return s.plateau(i, entry)
}

// stepInto is the size of the step to sample i, or 0 if either end is unknown.
func (s *Screen) stepInto(i int) float64 {
	if i > 0 && i < len(s.x) {
		if d := math.Abs(s.x[i] - s.x[i-1]); d <= math.MaxFloat64 {
			return d
		}
	}
	return 0
}

// flatCycles is the number of cycles for which a constant signal counts as flat. It is chosen so that a whole working
// cycle, with every firing in it, has left no trace.
const flatCycles = 2

// longest is the most samples judged at once, and the length from which a constant signal is flat.
func (s *Screen) longest() int { return flatCycles * s.block }

// extent counts the samples from i that are alike, up to longest. It returns 0 if the run may yet go on.
func (s *Screen) extent(i int, alike func(float64) bool) int {
	n := 1
	for n < s.longest() && i+n < len(s.x) && alike(s.x[i+n]) {
		n++
	}
	if n < s.longest() && i+n == len(s.x) && !s.final {
		return 0
	}
	return n
}

func (s *Screen) missing(i int) int {
	n := s.extent(i, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	if n == 1 && i+2 >= len(s.x) && !s.final {
		return 0
	}
	if n == 1 && s.usable(i-1) && s.usable(i+1) && math.Abs(s.x[i+1]-s.x[i-1]) <= s.jump() {
		return s.repair(i, 1, NotANumber)
	}
	return s.spoil(i, n, NotANumber)
}

func (s *Screen) usable(i int) bool {
	return i >= 0 && i < len(s.x) && s.x[i] > s.low && s.x[i] < s.high
}

func (s *Screen) spoil(i, n int, cause Cause) int {
	if n > 0 {
		for j := range n {
			s.x[i+j] = math.NaN()
		}
		s.events = append(s.events, Event{From: s.origin + int64(i), Count: int64(n), Cause: cause})
	}
	return n
}

// repair bridges n samples with the cubic through two good ones on each side, or else with a straight line.
func (s *Screen) repair(i, n int, cause Cause) int {
	a, b, span := s.x[i-1], s.x[i+n], float64(n+1)
	slope := (b - a) / span
	var bendA, bendB float64 // second divided differences
	if s.usable(i-2) && s.usable(i+n+1) && s.stepInto(i+n+1) <= s.jump() {
		bendA, bendB = (slope-(a-s.x[i-2]))/(span+1), (s.x[i+n+1]-b-slope)/(span+1)
	}
	for j := range n {
		t := float64(j + 1)
		s.x[i+j] = a + slope*t + t*(t-span)*(bendA+(bendB-bendA)*(t+1)/(span+2))
	}
	s.events = append(s.events, Event{From: s.origin + int64(i), Count: int64(n), Cause: cause, Repaired: true})
	return n
}
