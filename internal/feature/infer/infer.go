// Package infer works out the stress in a section that has no sensor from a signal measured elsewhere
// on the line. The whole waveform goes through the model's transfer ratios, so the orders keep their
// phases, and vibration that is locked to no order counts too.
package infer

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// FaultNode marks a cycle that is withheld because the sensor is near a node.
const FaultNode = "near_node"

// Params ties a section to its source.
type Params struct {
	// Transfer gives the section's MPa per unit of the source at a frequency, for the excitation of an order.
	Transfer  func(frequencyHz, order float64) modes.Transfer
	NaturalHz []float64 // of the modes that can be excited
	// Centred says that each cycle of the source has lost its own mean, as an encoder's angle has, and gives its Rise.
	Centred bool
}

// State is the source's last two cycles. A cycle is worked out once the next is known.
type State struct {
	Before     []float64 // the vibration that Held continues, if any
	BeforeRise float64
	Held       resample.Cycle
	Holds      bool
	Gave       bool // the last cycle that was returned was good
	Withheld   bool // the last cycle that was returned was withheld near a node
}

// Section turns the cycles of a source into those of a section, one cycle late.
type Section struct {
	State  State
	layout *resample.Layout
	tables tables
	fft    *fourier.FFT
	taper  []float64
	wave   []float64
	lines  []complex128
	cycle  resample.Cycle
}

// New returns a Section for a source that is sampled in that layout.
func New(layout *resample.Layout, p Params) *Section {
	n := layout.PerCycle
	s := &Section{
		layout: layout, tables: tables{p: p, layout: layout, bySpeed: map[int]*table{}},
		fft: fourier.NewFFT(spanCycles * n), wave: make([]float64, spanCycles*n), lines: make([]complex128, spanCycles*n/2+1),
	}
	for i := range n {
		s.taper = append(s.taper, (1-math.Cos(math.Pi*(float64(i)+0.5)/float64(n)))/2)
	}
	return s
}

// Add takes the source's next cycle and returns the section's cycle before it, or nil. The result is
// valid until the next call. limitMPa is the limit that applies to the section, or 0: it decides how much doubt matters.
func (s *Section) Add(next *resample.Cycle, limitMPa float64) *resample.Cycle {
	st := &s.State
	continues := st.Holds && st.Held.Fault == "" && next.Fault == "" && next.Follows
	var out *resample.Cycle
	if st.Holds {
		out = s.start()
		if continues && len(st.Before) > 0 {
			out.Fault = s.convert(next, limitMPa)
		}
		st.Gave, st.Withheld = out.Fault == "", out.Fault == FaultNode
	}
	st.Before = st.Before[:0]
	if continues {
		st.Before, st.BeforeRise = append(st.Before, st.Held.Vibration...), st.Held.Rise
	}
	vibration, times := append(st.Held.Vibration[:0], next.Vibration...), append(st.Held.TimesNs[:0], next.TimesNs...)
	st.Held, st.Holds = *next, true
	st.Held.Vibration, st.Held.TimesNs, st.Held.Wave, st.Held.Turns = vibration, times, nil, nil
	return out
}

// End returns the last cycle of a run, which has no next, or nil.
func (s *Section) End() (last *resample.Cycle) {
	st := &s.State
	if st.Holds {
		last = s.start()
	}
	st.Holds, st.Gave, st.Withheld, st.Before = false, false, false, st.Before[:0]
	return last
}

// start begins the held cycle's result. Without both neighbours it is an edge.
func (s *Section) start() *resample.Cycle {
	held, c := &s.State.Held, &s.cycle
	*c = resample.Cycle{
		FromNs: held.FromNs, ToNs: held.ToNs, RPM: held.RPM, Astern: held.Astern, Turn: held.Turn, TopOrder: held.TopOrder,
		Course: held.Course, Fault: held.Fault, Follows: s.State.Gave, TimesNs: append(c.TimesNs[:0], held.TimesNs...), Turns: c.Turns[:0],
	}
	if c.Fault == "" {
		c.Fault = resample.FaultEdge
	}
	return c
}

func (s *Section) convert(next *resample.Cycle, limitMPa float64) (fault string) {
	n, t := s.layout.PerCycle, s.tables.at(s.cycle.RPM)
	if t.blind {
		return FaultNode
	}
	s.join(next)
	// The outer cycles fade into the mean cycle, not into zero. That makes the three periodic,
	// and leaves steady vibration exactly as it was.
	for i := range n {
		before, after := s.wave[i], s.wave[2*n+i]
		mean := (before + s.wave[n+i] + after) / spanCycles
		s.wave[i], s.wave[2*n+i] = mean+s.taper[i]*(before-mean), mean+(1-s.taper[i])*(after-mean)
	}
	s.fft.Coefficients(s.lines, s.wave)
	doubtMPa := t.apply(s.lines, len(s.wave))
	s.fft.Sequence(s.wave, s.lines)
	s.cycle.SetVibration(s.wave[n-1 : 2*n+1])
	if matters(doubtMPa, s.cycle.Amplitude, limitMPa) {
		return FaultNode
	}
	return ""
}

// join lays the three cycles end to end. Centred cycles are shifted so that they meet, and their common slope is
// removed. Torque follows the second derivative of the angle, so even a small step between cycles would read as an
// impact.
func (s *Section) join(next *resample.Cycle) {
	st, n := &s.State, s.layout.PerCycle
	rises := [spanCycles]float64{st.BeforeRise, st.Held.Rise, next.Rise}
	start, slope := 0.0, (rises[0]+rises[1]+rises[2])/float64(len(s.wave))
	for k, cycle := range [spanCycles][]float64{st.Before, st.Held.Vibration, next.Vibration} {
		copy(s.wave[k*n:], cycle)
		if s.tables.p.Centred {
			for i := k * n; i < (k+1)*n; i++ {
				s.wave[i] += start - cycle[0] - slope*float64(i)
			}
			start += rises[k]
		}
	}
}

// These values say how much doubt an inferred stress may carry. They are the project's own choices.
const (
	// largeLimitShare and largeStressShare are the shares of the limit and of the stress that a doubt must both exceed
	// to be large. The first spares a low stress, and the second a stress that is far over its limit.
	largeLimitShare  = 0.5
	largeStressShare = 0.25
	// negligibleStressShare is the share of the stress up to which a doubt is ignored even close to the limit. The
	// model itself is not expected to be more exact.
	negligibleStressShare = 0.1
)

// matters reports whether the doubt spoils a stress. At almost every speed, some weak order has a node at the sensor.
// That is accepted unless the doubt is large, or the stress could lie on either side of the limit.
func matters(doubtMPa, stressMPa, limitMPa float64) bool {
	large := doubtMPa > max(largeLimitShare*limitMPa, largeStressShare*stressMPa)
	return large || doubtMPa > negligibleStressShare*stressMPa && doubtMPa > math.Abs(stressMPa-limitMPa)
}
