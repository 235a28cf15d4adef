package resample

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f64"
	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

// Sink takes what a Channel finds. Any of its functions may be nil.
type Sink struct {
	// Cycle is called for every working cycle of the shaft, whether the signal was good or not.
	Cycle func(*Cycle)
	// Swing gives early word, before Cycle could, that the signal has just gone up and down by at
	// least twice amplitude. It is called above SwingFloor only.
	Swing      func(timeNs int64, rpm, amplitude float64)
	SwingFloor float64
	// Still is called for each Still mark, with the signal's amplitude since the last one; NaN if unknown.
	Still func(timeNs int64, amplitude float64)
	// End is called when a run ends, after its last cycle.
	End func()
}

// Channel resamples one signal at a shaft's marks.
type Channel struct {
	State   ChannelState
	layout  *Layout
	sink    Sink
	thinner thinner
	cycle   Cycle
	spare   Cycle // the last one handed on, whose slices can be used again
	padded  []float64
}

// ChannelState is all that a Channel remembers.
type ChannelState struct {
	Samples Samples
	Faults  []Fault // why the samples are NaN, oldest first
	Started bool
	FirstNs int64 // of the first sample
	DoneNs  int64 // everything up to here has gone to the sink
	MarkNs  int64
	Run     RunState
}

// RunState is the signal in angle, within one run of the shaft.
type RunState struct {
	Open     bool
	Astern   bool
	Turn     float64 // the angle at the start of the next cycle
	Steps    int64
	Raw      []float64 // awaiting the band limit
	RawNs    []int64
	Wave     []float64 // band-limited: the last cycle judged, then those to come
	WaveNs   []int64
	Low      [2]float64 // extremes of the newest cycle and the one before
	High     [2]float64
	Follows  bool // the last cycle was good
	Baseline BaselineState

	// The unfiltered samples nearest the steps: their sums in the newest cycle, and the result for each cycle not yet closed.
	Sum, Squares float64
	Summed       int
	Broadband    []float64
}

// NewChannel returns a Channel.
func NewChannel(layout *Layout, sink Sink) *Channel { return &Channel{layout: layout, sink: sink} }

// Start begins a stretch of evenly spaced samples, whose first is sample 0 of clock.
func (c *Channel) Start(clock timeline.Clock) {
	st := &c.State
	if !st.Started {
		st.Started, st.FirstNs = true, clock.TimeNs(0)
	}
	st.Samples.cut(clock.TimeNs(0) - 1)
	st.Samples.RateHz = 1e9 / clock.PeriodNs
}

// Push takes the next samples of the stretch.
func (c *Channel) Push(values []float64, clock timeline.Clock) {
	c.thinner.prepare(c.layout, c.State.Samples.RateHz)
	c.State.Samples.trim()
	c.State.Samples.push(&c.thinner, values, clock)
}

// Note records why some samples are NaN, so that the cycles they spoil can name the cause.
func (c *Channel) Note(f Fault) {
	faults := c.State.Faults
	if n := len(faults); n > 0 && faults[n-1].Cause == f.Cause && f.FromNs-faults[n-1].ToNs < stillEveryNs {
		faults[n-1].ToNs = f.ToNs
		return
	}
	c.State.Faults = append(faults[max(0, len(faults)-255):], f)
}

// Restart forgets the samples, whose clock no longer holds. The shaft's run goes on.
func (c *Channel) Restart() {
	c.State = ChannelState{Run: c.State.Run, MarkNs: c.State.MarkNs, DoneNs: c.State.DoneNs}
}

// Rewind offers the samples to the marks again, if they all came after a time.
func (c *Channel) Rewind(sinceNs int64) {
	if c.State.FirstNs >= sinceNs {
		c.State.Samples.Cursor = 0
	}
}

// Follow works through marks as far as the samples reach, and returns how many it took. With
// giveUp it takes them all, and counts what has not come as missing.
func (c *Channel) Follow(marks []Mark, giveUp bool) int {
	st := &c.State
	for i, mark := range marks {
		switch mark.Kind {
		case Step:
			if !st.Run.Open {
				break
			}
			value, ready := st.Samples.at(mark.TimeNs, float64(mark.TimeNs-st.MarkNs))
			if !ready && !giveUp {
				return i
			}
			c.step(mark.TimeNs, value)
			if st.Run.Steps >= int64(c.layout.Lead) {
				c.sum(value)
			}
		case Ahead, Astern:
			c.endRun()
			st.Run.Open, st.Run.Astern = true, mark.Kind == Astern
			st.Run.Turn = float64(mark.Turn) + float64(c.layout.Lead)/float64(c.layout.PerRev)
		case Still:
			c.endRun()
			if !c.still(mark.TimeNs, giveUp) {
				return i
			}
		case Blind:
			c.endRun()
		}
		if st.MarkNs = mark.TimeNs; !st.Run.Open {
			st.DoneNs = mark.TimeNs
		}
	}
	return len(marks)
}

func (c *Channel) still(timeNs int64, giveUp bool) bool {
	s := &c.State.Samples
	s.seek(c.State.MarkNs)
	from := s.Cursor
	if n := len(s.TimesNs); (n == 0 || s.TimesNs[n-1] <= timeNs) && !giveUp {
		return false
	}
	s.seek(timeNs)
	amplitude := math.NaN()
	if values := s.Values[from:s.Cursor]; len(values) >= 4 && !floats.HasNaN(values) {
		// The smaller of the two halves' ranges: a single change of load shows in only one.
		a, b := values[:len(values)/2], values[len(values)/2:]
		amplitude = min(floats.Max(a)-floats.Min(a), floats.Max(b)-floats.Min(b)) / 2
	}
	if c.sink.Still != nil {
		c.sink.Still(timeNs, amplitude)
	}
	return true
}

// step band-limits one more sample in angle.
func (c *Channel) step(timeNs int64, value float64) {
	run, l := &c.State.Run, c.layout
	taps := len(l.bandLimit)
	if len(run.Raw) >= 4*taps {
		run.Raw, run.RawNs = slices.Delete(run.Raw, 0, 3*taps), slices.Delete(run.RawNs, 0, 3*taps)
	}
	run.Raw, run.RawNs = append(run.Raw, value), append(run.RawNs, timeNs)
	run.Steps++
	index := int(run.Steps - int64(l.Lead+taps/2)) // in the run's cycles
	if index < 0 {
		return
	}
	if index == 0 {
		run.Wave, run.WaveNs = appendNaN(run.Wave, l.PerCycle), append(run.WaveNs, make([]int64, l.PerCycle)...)
	}
	value = f64.DotProduct(l.bandLimit, run.Raw[len(run.Raw)-taps:])
	run.Wave, run.WaveNs = append(run.Wave, value), append(run.WaveNs, run.RawNs[len(run.RawNs)-1-taps/2])
	if c.sink.Swing != nil {
		c.watch(index, value)
	}
	if len(run.Wave) == 3*l.PerCycle {
		c.closeCycle()
	}
}

// sum adds the sample at the cursor to the cycle's broadband level. Aliasing leaves its power as it is.
func (c *Channel) sum(filtered float64) {
	run, value := &c.State.Run, filtered
	if !math.IsNaN(filtered) {
		value = c.State.Samples.Values[c.State.Samples.Cursor]
	}
	run.Sum, run.Squares, run.Summed = run.Sum+value, run.Squares+value*value, run.Summed+1
	if run.Summed == c.layout.PerCycle {
		n := float64(run.Summed)
		run.Broadband = append(run.Broadband, math.Sqrt(2*max(0, run.Squares-run.Sum*run.Sum/n)/n))
		run.Sum, run.Squares, run.Summed = 0, 0, 0
	}
}

func (c *Channel) endRun() {
	run := &c.State.Run
	if !run.Open {
		return
	}
	if len(run.Wave) > 2*c.layout.PerCycle {
		run.Wave = appendNaN(run.Wave, 3*c.layout.PerCycle-len(run.Wave))
		c.closeCycle()
	}
	c.endStretch()
	*run = RunState{Raw: run.Raw[:0], RawNs: run.RawNs[:0], Wave: run.Wave[:0], WaveNs: run.WaveNs[:0]}
	if c.sink.End != nil {
		c.sink.End()
	}
}

func appendNaN(values []float64, count int) []float64 {
	for range count {
		values = append(values, math.NaN())
	}
	return values
}
