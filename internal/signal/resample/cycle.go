package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FaultEdge marks the cycles in which a signal begins or ends: not judged, and nobody's fault.
const FaultEdge = "edge"

// Cycle is one working cycle of a signal. It and its slices are valid only during the call.
type Cycle struct {
	FromNs, ToNs int64
	RPM          float64
	Astern       bool
	Turn         float64 // the shaft angle at its start
	// Fault says why the signal was unusable. When it is set, nothing below holds.
	Fault string

	Follows   bool    // it continues a good cycle
	Amplitude float64 // half of maximum minus minimum of Vibration
	Mean      float64
	Broadband float64   // √2 times the RMS about the mean before the band limit; 0 if unknown
	TopOrder  float64   // the highest order that the sample rate resolves at this speed
	Wave      []float64 // band-limited, at equal angle steps
	Vibration []float64 // Wave less its slowly moving mean
	TimesNs   []int64
	Turns     []float64 // the peaks and valleys of Wave, interpolated
	// Rise is what an encoder's angle gains from this cycle's first sample to the next cycle's.
	Rise float64
}

// MidNs returns the time halfway through the cycle.
func (c *Cycle) MidNs() int64 { return c.FromNs + (c.ToNs-c.FromNs)/2 }

// closeCycle hands on the middle one of the three cycles in Wave.
func (c *Channel) closeCycle() {
	run, l, n := &c.State.Run, c.layout, c.layout.PerCycle
	cycle := &c.cycle
	*cycle = Cycle{
		FromNs: run.WaveNs[n], ToNs: run.WaveNs[2*n], Astern: run.Astern, Turn: run.Turn,
		Vibration: cycle.Vibration[:0], Turns: cycle.Turns[:0],
	}
	cycle.RPM = l.rpm(cycle.FromNs, cycle.ToNs)
	if sum := floats.Sum(run.Wave[n : 2*n]); math.IsNaN(sum) {
		cycle.Fault = c.blame(cycle)
	} else {
		c.thinner.prepare(l, c.State.Samples.RateHz)
		cycle.Follows, cycle.Mean = run.Follows, sum/float64(n)
		cycle.TopOrder = c.thinner.usableHz() * 60 / cycle.RPM
		cycle.Wave, cycle.TimesNs = run.Wave[n:2*n], run.WaveNs[n:2*n]
		c.measure(cycle)
		if len(run.Broadband) > 0 && run.Broadband[0] > 0 {
			cycle.Broadband = run.Broadband[0]
		}
	}
	run.Broadband = slices.Delete(run.Broadband, 0, min(1, len(run.Broadband)))
	c.State.DoneNs = cycle.ToNs
	if c.sink.Cycle != nil {
		c.sink.Cycle(cycle)
	}
	run.Follows, run.Turn = cycle.Fault == "", run.Turn+float64(l.CycleRevs)
	run.Wave, run.WaveNs = slices.Delete(run.Wave, 0, n), slices.Delete(run.WaveNs, 0, n)
}

// blame names the fault whose NaN the filters spread into the cycle.
func (c *Channel) blame(cycle *Cycle) string {
	st := &c.State
	marginNs := 3 * (cycle.ToNs - cycle.FromNs) / 2
	if rateHz := st.Samples.RateHz; rateHz > 0 {
		marginNs += int64(longKernel().half * 1e9 / rateHz)
	}
	cause := FaultGap
	for _, f := range st.Faults {
		if f.FromNs <= cycle.ToNs+marginNs && f.ToNs >= cycle.FromNs-marginNs {
			if f.Cause != FaultEdge {
				return f.Cause
			}
			cause = FaultEdge
		}
	}
	if st.Started && st.FirstNs <= cycle.ToNs+marginNs && st.FirstNs >= cycle.FromNs-marginNs {
		return FaultEdge
	}
	return cause
}

// measure takes the moving mean out of the cycle, and finds its extremes.
func (c *Channel) measure(cycle *Cycle) {
	n := c.layout.PerCycle
	wave := c.withNeighbours()
	const knots = 4
	var means [knots + 1]float64
	for k := range means {
		means[k] = floats.Dot(c.layout.baseline, wave[k*n/knots:][:2*n])
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i := range n {
		k, along := i*knots/n, float64(i*knots%n)/float64(n)
		mean, slope := means[k]+along*(means[k+1]-means[k]), (means[k+1]-means[k])*knots/float64(n)
		before, at, after := wave[n+i-1], wave[n+i], wave[n+i+1]
		if turn, ok := vertex(before, at, after); ok {
			cycle.Turns = append(cycle.Turns, turn)
		}
		cycle.Vibration = append(cycle.Vibration, at-mean)
		extreme, _ := vertex(before-mean+slope, at-mean, after-mean-slope)
		if extreme < low {
			low = extreme
		}
		if extreme > high {
			high = extreme
		}
	}
	cycle.Amplitude = (high - low) / 2
}

// vertex tells whether the middle sample is a peak or a valley. If so it returns the vertex of
// the parabola through all three, and otherwise the sample.
func vertex(before, at, after float64) (float64, bool) {
	rise, fall := at-before, at-after
	if rise == 0 || rise*fall < 0 {
		return at, false
	}
	return at + (rise-fall)*(rise-fall)/(8*(rise+fall)), true
}

// withNeighbours returns the cycle between the two around it. One that is missing is stood in
// for by the cycle itself, moved by the change of mean over a cycle.
func (c *Channel) withNeighbours() []float64 {
	wave, n := c.State.Run.Wave, c.layout.PerCycle
	before, own, after := floats.Sum(wave[:n]), floats.Sum(wave[n:2*n]), floats.Sum(wave[2*n:])
	if !math.IsNaN(before + after) {
		return wave
	}
	change := (own - before) / float64(n)
	if math.IsNaN(change) {
		change = (after - own) / float64(n)
	}
	if math.IsNaN(change) {
		change = 0
	}
	c.padded = append(c.padded[:0], wave...)
	for i, value := range wave[n : 2*n] {
		if math.IsNaN(before) {
			c.padded[i] = value - change
		}
		if math.IsNaN(after) {
			c.padded[2*n+i] = value + change
		}
	}
	// The samples next to the cycle decide whether its ends are peaks. Keep the real ones, or make them no peaks.
	for _, edge := range [][2]int{{n - 1, 1}, {2 * n, -1}} {
		i, inward := edge[0], edge[1]
		if c.padded[i] = wave[i]; math.IsNaN(wave[i]) {
			c.padded[i] = 2*wave[i+inward] - wave[i+2*inward]
		}
	}
	return c.padded
}
