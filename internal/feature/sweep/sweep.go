// Package sweep turns the judged cycles and spectra of one shaft section into the results of a speed
// sweep: stress and orders against speed, critical speeds, the measured barred range, speed holds and
// the speeds left uncovered.
//
// A transient proves no speed safe, so these results rest on steady cycles and on fitted resonances.
//
// Data is sorted into narrow speed bins as it arrives, so memory does not depend on its length.
package sweep

import (
	"math"
	"slices"
)

// Direction tells which way the speed was being changed. The holds of a stepped run belong to the
// direction in which they were reached.
type Direction string

// The directions. Steady is a recording whose speed never moved.
const (
	Up     Direction = "up"
	Down   Direction = "down"
	Steady Direction = "steady"
)

// Speeds as shares of the rated speed. These are the project's choice.
const (
	binShare      = 0.001
	reversalShare = 0.015 // a retreat this far from the last extreme changes the direction
	gapShare      = 0.03  // neighbours farther apart leave the speeds between them uncovered
	topShare      = 3     // anything faster shares the last bin
)

// settleS is several time constants of a slow, lightly damped line.
const settleS = 10

// Params describes the section and the trial.
type Params struct {
	RatedRPM float64
	Orders   []float64 // of Window.MPa
	// FromRPM and ToRPM bound the speeds that the trial should cover.
	FromRPM, ToRPM float64
	// ToleranceRPM is the tachometer's, added on both sides of a measured barred range.
	ToleranceRPM float64
	// Governed says that the shaft runs at one speed, which a change of load moves by the governor's droop.
	Governed bool
	// Tapered says that a Traverse is given Hann windows, and not single cycles.
	Tapered bool
}

// Cycle is one judged working cycle. A limit that does not exist is 0.
type Cycle struct {
	TimeS, RPM                  float64
	StressMPa, Tau1MPa, Tau2MPa float64
	Transient                   bool
	fitted                      bool // it is a point of a fitted resonance curve, and was not measured
}

// Window is one spectrum.
type Window struct {
	TimeS, RPM float64
	RateRPMS   float64   // change of speed per second across the window
	DurationS  float64   // of the data under the taper
	MPa        []float64 // amplitude by Params.Orders; NaN where an order is absent
}

// Sweep accumulates one section's data. Cycles and windows must come in the order of time.
type Sweep struct {
	p       Params
	heading Heading
	// The data since the last Break whose direction is not known yet.
	pending    run
	runs       map[Direction]*run
	holds      holds
	crossings  []Crossing // the surest of each resonance and direction
	transients transients
	// shaken says that a cycle since the last window was transient.
	shaken bool
	// The speed has stayed near that of rest ever since.
	rest    Cycle
	settled run     // the cycles at a speed held long enough for the vibration to settle
	last    Cycle   // zero after a Break
	crossed []Range // the speeds that unbroken data ran through
}

// run is everything measured in one direction.
type run struct {
	worst  []Cycle // by speed bin; an empty bin has no speed
	orders Curve
	whole  Curve // the orders with the transient windows among them
}

// New returns an empty sweep.
func New(p Params) *Sweep {
	return &Sweep{p: p, runs: map[Direction]*run{Up: {}, Down: {}, Steady: {}}, holds: holds{ratedRPM: p.RatedRPM}, transients: transients{p: p}}
}

func binOf(rpm, ratedRPM float64) int {
	return int(min(rpm/ratedRPM, topShare) / binShare)
}

// AddCycle takes a good cycle. Astern counts by its magnitude.
func (s *Sweep) AddCycle(c Cycle) {
	c.RPM = math.Abs(c.RPM)
	if !(c.RPM > 0) || math.IsNaN(c.StressMPa) {
		return
	}
	if last := &s.last; last.RPM > 0 && c.TimeS > last.TimeS {
		s.crossed = Join(s.crossed, Range{min(c.RPM, last.RPM), max(c.RPM, last.RPM)}, binShare*s.p.RatedRPM)
	}
	s.last = c
	known := s.heading.Direction != ""
	s.heading.Follow(c.RPM, s.p.RatedRPM)
	if !known && s.heading.Direction != "" {
		s.settle(s.heading.Direction)
	}
	s.holds.add(c.TimeS, c.RPM)
	if s.transients.add(c); c.Transient {
		s.shaken, s.rest = true, c
		return
	}
	s.current().keep(binOf(c.RPM, s.p.RatedRPM), c)
	if math.Abs(c.RPM-s.rest.RPM) > driftShare*s.p.RatedRPM || c.TimeS < s.rest.TimeS {
		s.rest = c
	} else if c.TimeS-s.rest.TimeS > settleS {
		s.settled.keep(binOf(c.RPM, s.p.RatedRPM), c)
	}
}

// AddCrossing takes a resonance that a Traverse fitted to the same data.
func (s *Sweep) AddCrossing(c Crossing) {
	c.judgeRate(c.Order)
	i := slices.IndexFunc(s.crossings, func(old Crossing) bool { return old.Order == c.Order && old.same(c.Peak) })
	if i < 0 {
		s.crossings = append(s.crossings, c)
	} else if c.outranks(s.crossings[i].Peak) {
		s.crossings[i] = c
	}
}

// AddWindow takes a good spectrum, after the cycles that it spans.
func (s *Sweep) AddWindow(w Window) {
	into := s.current()
	if into.whole.Add(w, s.p.RatedRPM); s.shaken {
		into = &s.transients.all
	}
	into.orders.Add(w, s.p.RatedRPM)
	s.shaken = false
}

// Break says that what follows does not continue what came before: another file, or a restart.
func (s *Sweep) Break() {
	s.settle(Steady)
	s.heading, s.rest, s.last = Heading{}, Cycle{}, Cycle{}
	s.holds.restart()
	s.transients.cut()
	s.shaken = false
}

func (s *Sweep) current() *run {
	if s.heading.Direction == "" {
		return &s.pending
	}
	return s.runs[s.heading.Direction]
}

func (s *Sweep) settle(d Direction) {
	into := s.runs[d]
	for _, c := range s.pending.cycles() {
		into.keep(binOf(c.RPM, s.p.RatedRPM), c)
	}
	for _, b := range s.pending.orders.Bins {
		into.orders.merge(b)
	}
	for _, b := range s.pending.whole.Bins {
		into.whole.merge(b)
	}
	s.pending = run{}
}

func (r *run) keep(bin int, c Cycle) {
	if missing := bin + 1 - len(r.worst); missing > 0 {
		r.worst = append(r.worst, make([]Cycle, missing)...)
	}
	if old := &r.worst[bin]; old.RPM == 0 || severity(c) > severity(*old) {
		*old = c
	}
}

// severity ranks cycles of nearly one speed.
func severity(c Cycle) float64 {
	if c.Tau1MPa > 0 {
		return c.StressMPa / c.Tau1MPa
	}
	return c.StressMPa * 1e-6
}

// cycles lists the worst cycle of each bin, by ascending speed.
func (r *run) cycles() (out []Cycle) {
	for _, c := range r.worst {
		if c.RPM > 0 {
			out = append(out, c)
		}
	}
	return out
}

// Heading follows the direction of a speed with hysteresis. Its zero value knows none.
type Heading struct {
	Direction       Direction // empty until the speed has moved
	LowRPM, HighRPM float64   // the extremes since the last reversal
}

// Follow takes the next speed and reports whether the direction has reversed.
func (h *Heading) Follow(rpm, ratedRPM float64) (reversed bool) {
	return h.follow(rpm, reversalShare*ratedRPM)
}

func (h *Heading) follow(rpm, step float64) (reversed bool) {
	if h.HighRPM == 0 {
		h.LowRPM, h.HighRPM = rpm, rpm
	}
	h.LowRPM, h.HighRPM = min(h.LowRPM, rpm), max(h.HighRPM, rpm)
	next := h.Direction
	switch {
	case h.Direction != Up && rpm > h.LowRPM+step:
		next = Up
	case h.Direction != Down && rpm < h.HighRPM-step:
		next = Down
	}
	if next == h.Direction {
		return false
	}
	reversed = h.Direction != ""
	*h = Heading{Direction: next, LowRPM: rpm, HighRPM: rpm}
	return reversed
}

// Run is what was measured in one direction, by ascending speed.
type Run struct {
	Direction Direction
	Cycles    []Cycle // the worst of each speed bin
	Orders    Curve
}

// Result is the outcome of a sweep.
type Result struct {
	Runs       []Run // of steady cycles
	Transients Run
	Spectra    []Run      // the orders of steady and transient windows together
	Criticals  []Critical // by speed
	Barred     []Barred
	Uncovered  []Range
	Holds      []Hold
	Humps      []Hump
	Skips      []Skip
	RisingEnds []Cycle
	Unsettled  []Cycle // where the data ended above τ1, before a transient near one speed was over
}

// Result evaluates the data so far. It implies a Break. tau1MPa gives τ1 at a speed, or 0 where there is none.
func (s *Sweep) Result(tau1MPa func(rpm float64) float64) Result {
	s.Break()
	r := Result{Transients: Run{Cycles: s.transients.all.cycles(), Orders: s.transients.all.orders}, Holds: s.holds.list()}
	for _, d := range []Direction{Up, Down, Steady} {
		run := s.runs[d]
		if len(run.worst) > 0 {
			r.Runs = append(r.Runs, Run{Direction: d, Cycles: run.cycles(), Orders: run.orders})
		}
		if len(run.whole.Bins) > 0 {
			r.Spectra = append(r.Spectra, Run{Direction: d, Orders: run.whole})
		}
	}
	seen := sight{Params: s.p, runs: r.Runs, transients: r.Transients, cycles: envelope(r.Runs, s.p), crossed: s.crossed, manoeuvres: s.transients.found}
	seen.whole = r.Spectra
	r.Criticals = seen.criticals(s.crossings)
	r.Barred = seen.barred(r.Criticals, s.settled.cycles(), tau1MPa)
	r.Uncovered = seen.uncovered(r.Criticals)
	r.Humps, r.Unsettled = seen.humps(r.Criticals), s.transients.unsettled
	r.Skips, r.RisingEnds = seen.skips(r.Uncovered), seen.risingEnds(r.Uncovered)
	return r
}

// sight is all that a sweep has seen.
type sight struct {
	Params
	runs       []Run
	transients Run
	whole      []Run // the orders of steady and transient windows together
	manoeuvres []manoeuvre
	cycles     []Cycle // the worst steady one at each speed, in any direction
	crossed    []Range
}

// Direction is that of the last cycle; empty while the speed has not moved since the last Break.
func (s *Sweep) Direction() Direction { return s.heading.Direction }

// Highest returns the highest reading of an order near a speed, in steady running or not.
func (s *Sweep) Highest(order, rpm float64) (mpa float64) {
	k := slices.Index(s.p.Orders, order)
	for _, r := range []*run{s.runs[Up], s.runs[Down], s.runs[Steady], &s.pending, &s.transients.all} {
		for _, b := range r.orders.Bins {
			if k >= 0 && math.Abs(b.RPM/rpm-1) < reachShare && b.MPa[k] > mpa {
				mpa = b.MPa[k]
			}
		}
	}
	return mpa
}
