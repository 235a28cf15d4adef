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
	Amplitude float64 // half of maximum minus minimum of Vibration, over a whole period if that is longer than the cycle
	Mean      float64
	Broadband float64   // √2 times the RMS about the mean before the band limit; 0 if unknown
	TopOrder  float64   // the highest order that the sample rate resolves at this speed
	Wave      []float64 // band-limited, at equal angle steps
	Vibration []float64 // Wave less its baseline, which is the change of load
	TimesNs   []int64
	Turns     []float64 // the peaks and valleys of Wave, interpolated
	// Rise is what an encoder's angle gains from this cycle's first sample to the next cycle's.
	Rise float64
	Course
}

// Course is where the speed and the load are heading at the end of a cycle.
type Course struct {
	// AheadRPM is the mean speed of the next cycle, or of the next second where there is slow vibration.
	// It is 0 if that is unknown.
	AheadRPM float64
	// Load is the signal's baseline. It is NaN if that is unknown, as it is near the ends of the data.
	Load float64
}

// MidNs returns the time halfway through the cycle.
func (c *Cycle) MidNs() int64 { return c.FromNs + (c.ToNs-c.FromNs)/2 }

// closeCycle takes the middle one of the three cycles in Wave.
func (c *Channel) closeCycle() {
	run, l, n := &c.State.Run, c.layout, c.layout.PerCycle
	cycle := Cycle{FromNs: run.WaveNs[n], ToNs: run.WaveNs[2*n], Astern: run.Astern, Turn: run.Turn}
	cycle.RPM = l.rpm(cycle.FromNs, cycle.ToNs)
	if sum := floats.Sum(run.Wave[n : 2*n]); math.IsNaN(sum) {
		cycle.Fault = c.blame(&cycle)
		c.endStretch()
		cycle.Vibration = c.cycle.Vibration[:0]
		c.cycle = cycle
		c.handOn(&c.cycle)
	} else {
		c.thinner.prepare(l, c.State.Samples.RateHz)
		cycle.Follows, cycle.Mean = run.Follows, sum/float64(n)
		cycle.TopOrder = c.thinner.usableHz() * 60 / cycle.RPM
		if len(run.Broadband) > 0 && run.Broadband[0] > 0 {
			cycle.Broadband = run.Broadband[0]
		}
		c.hold(cycle)
	}
	run.Broadband = slices.Delete(run.Broadband, 0, min(1, len(run.Broadband)))
	run.Follows, run.Turn = cycle.Fault == "", run.Turn+float64(l.CycleRevs)
	run.Wave, run.WaveNs = slices.Delete(run.Wave, 0, n), slices.Delete(run.WaveNs, 0, n)
}

func (c *Channel) handOn(cycle *Cycle) {
	c.State.DoneNs = cycle.ToNs
	if c.sink.Cycle != nil {
		c.sink.Cycle(cycle)
	}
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
func (c *Channel) withNeighbours() (_ []float64, hasBefore, hasAfter bool) {
	wave, n := c.State.Run.Wave, c.layout.PerCycle
	before, own, after := floats.Sum(wave[:n]), floats.Sum(wave[n:2*n]), floats.Sum(wave[2*n:])
	if !math.IsNaN(before + after) {
		return wave, true, true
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
	return c.padded, !math.IsNaN(before), !math.IsNaN(after)
}
