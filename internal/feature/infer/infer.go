// Package infer works out the stress or torque at a place that has no sensor from a signal measured elsewhere
// on the line. The whole waveform goes through the model's transfer ratios, so the orders keep their
// phases, and vibration that is locked to no order counts too.
package infer

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// FaultNode marks a cycle that is withheld because the sensor is near a node.
const FaultNode = "near_node"

// Params ties a target, such as a section, to its source.
type Params struct {
	// Transfer gives the target per unit of the source at a frequency, for what may drive the line near an order.
	Transfer func(frequencyHz, order float64) modes.Transfer
	// Orders are those that something drives. Most bounds what one of them puts on the target at a frequency
	// and a speed. It is +Inf where the size of the excitation is unknown.
	Orders    []float64
	Most      func(frequencyHz, order, rpm float64) float64
	NaturalHz []float64 // of the modes that can be excited
	// MeanRatio is the target's mean per unit of the source's, or 0 if that is unknown.
	MeanRatio float64
	// Centred says that each cycle of the source has lost its own mean, as an encoder's angle has, and gives its Rise.
	Centred bool
}

// State is the source's last two cycles. A cycle is worked out once the next is known.
type State struct {
	Before     []float64 // the vibration that Held continues, if any
	BeforeRise float64
	Held       resample.Cycle
	Holds      bool
	Slow       SlowState
	Reach      resample.Reach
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
	whole  []float64 // the cycle with its mean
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

// Retune replaces the parameters, for a model that has been tuned.
func (s *Section) Retune(p Params) {
	s.tables.p = p
	clear(s.tables.bySpeed)
}

// Add takes the source's next cycle and returns the section's cycle before it, or nil. The result is
// valid until the next call. limit is the one that applies to the target, or 0: it decides how much doubt matters.
func (s *Section) Add(next *resample.Cycle, limit float64) *resample.Cycle {
	st := &s.State
	continues := st.Holds && st.Held.Fault == "" && next.Fault == "" && next.Follows
	if !continues {
		st.Slow.reset()
	}
	if next.Fault == "" {
		st.Slow.add(&st.Held, next, continues, s.tables.p.Centred, s.layout.SlowCycles(next.RPM))
	}
	var out *resample.Cycle
	if st.Holds {
		out = s.start()
		if continues && len(st.Before) > 0 {
			out.Fault = s.convert(next, limit)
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

func (s *Section) convert(next *resample.Cycle, limit float64) (fault string) {
	n, c, p := s.layout.PerCycle, &s.cycle, s.tables.p
	t := s.tables.at(c.RPM)
	s.join(next)
	// Three cycles cannot tell one slow frequency from another, so slow vibration goes its own way.
	slow := s.State.Slow.fit(s.layout.SlowCycles(c.RPM), negligibleSlowShare*s.State.Held.Amplitude)
	slow.addTo(s.wave, -1)
	slope := drift(s.wave)
	addRamp(s.wave, -slope)
	s.fade()
	s.fft.Coefficients(s.lines, s.wave)
	doubt := math.Hypot(t.apply(s.lines, len(s.wave)), t.hidden)
	s.fft.Sequence(s.wave, s.lines)
	addRamp(s.wave, slope*float64(real(t.ratio[0])))
	if slow.phasor != 0 {
		order := slow.perCycle / float64(s.layout.CycleRevs)
		transfer := p.Transfer(order*c.RPM/60, order)
		slow.addTo(s.wave, transfer.Ratio)
		doubt = math.Hypot(doubt, transfer.Doubt*cmplx.Abs(slow.phasor))
	}
	c.SetVibration(s.wave[n-1 : 2*n+1])
	s.State.Reach.Widen(s.layout, c)
	if p.MeanRatio != 0 {
		s.addMean(p.MeanRatio * (s.State.Held.Mean - floats.Sum(s.State.Held.Vibration)/float64(n)))
	}
	if matters(doubt, c.Amplitude, limit) {
		return FaultNode
	}
	return ""
}

// addMean lifts the cycle's Wave and Turns onto a load.
func (s *Section) addMean(load float64) {
	c := &s.cycle
	s.whole = append(s.whole[:0], c.Vibration...)
	floats.AddConst(load, s.whole)
	floats.AddConst(load, c.Turns)
	c.Wave, c.Mean = s.whole, floats.Sum(s.whole)/float64(len(s.whole))
}

// join lays the three cycles end to end. Centred cycles are shifted so that they meet. Torque follows the second
// derivative of the angle, so even a small step between cycles would read as an impact.
func (s *Section) join(next *resample.Cycle) {
	st, n := &s.State, s.layout.PerCycle
	rises := [spanCycles]float64{st.BeforeRise, st.Held.Rise, next.Rise}
	start := 0.0
	for k, cycle := range [spanCycles][]float64{st.Before, st.Held.Vibration, next.Vibration} {
		copy(s.wave[k*n:], cycle)
		if s.tables.p.Centred {
			floats.AddConst(start-cycle[0], s.wave[k*n:(k+1)*n])
			start += rises[k]
		}
	}
}

// fade takes the outer cycles into the mean cycle, not into zero. That makes the three periodic, and leaves steady
// vibration exactly as it was.
func (s *Section) fade() {
	n := s.layout.PerCycle
	for i := range n {
		before, after := s.wave[i], s.wave[2*n+i]
		mean := (before + s.wave[n+i] + after) / spanCycles
		s.wave[i], s.wave[2*n+i] = mean+s.taper[i]*(before-mean), mean+(1-s.taper[i])*(after-mean)
	}
}

// drift returns the slope that, once removed, lets the end of a wave run on into its start.
func drift(wave []float64) float64 {
	// The sample after the end is that of a cycle earlier, plus a change that is extended along a parabola.
	n, cycle := len(wave), len(wave)/spanCycles
	change := func(i int) float64 { return wave[i] - wave[i-cycle] }
	return (wave[n-cycle] + 3*change(n-1) - 3*change(n-2) + change(n-3) - wave[0]) / float64(n)
}

// addRamp adds a straight line that passes through 0 in the middle of a wave.
func addRamp(wave []float64, perSample float64) {
	for i := range wave {
		wave[i] += perSample * float64(i-len(wave)/2)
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
func matters(doubt, stress, limit float64) bool {
	large := doubt > max(largeLimitShare*limit, largeStressShare*stress)
	return large || doubt > negligibleStressShare*stress && doubt > math.Abs(stress-limit)
}
