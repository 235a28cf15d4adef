// Package sweep turns the judged cycles and spectra of one shaft section into the results of a speed
// sweep: stress and orders against speed, critical speeds, the measured barred range, speed holds and
// the speeds left uncovered.
//
// Data is sorted into narrow speed bins as it arrives, so memory does not depend on its length.
package sweep

import (
	"cmp"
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

// Speeds as shares of the rated speed.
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
}

// Cycle is one judged working cycle. A limit that does not exist is 0.
type Cycle struct {
	TimeS, RPM                  float64
	StressMPa, Tau1MPa, Tau2MPa float64
	rateRPMS                    float64 // since the cycle before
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
	pending   run
	runs      map[Direction]*run
	holds     holds
	crossings []Crossing // the slowest of each resonance and direction
	// The speed has stayed near that of rest ever since.
	rest    Cycle
	settled run     // the cycles at a speed held long enough for the vibration to settle
	last    Cycle   // zero after a Break
	crossed []Range // the speeds that unbroken data ran through
}

// run is everything measured in one direction.
type run struct {
	worst  map[int]Cycle // by speed bin
	orders Curve
}

// New returns an empty sweep.
func New(p Params) *Sweep {
	return &Sweep{p: p, runs: map[Direction]*run{Up: {}, Down: {}, Steady: {}}, holds: holds{ratedRPM: p.RatedRPM}}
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
	if last := s.last; last.RPM > 0 && c.TimeS > last.TimeS {
		c.rateRPMS = (c.RPM - last.RPM) / (c.TimeS - last.TimeS)
		s.crossed = Join(s.crossed, Range{min(c.RPM, last.RPM), max(c.RPM, last.RPM)}, binShare*s.p.RatedRPM)
	}
	s.last = c
	known := s.heading.Direction != ""
	s.heading.Follow(c.RPM, s.p.RatedRPM)
	if !known && s.heading.Direction != "" {
		s.settle(s.heading.Direction)
	}
	s.current().keep(binOf(c.RPM, s.p.RatedRPM), c)
	s.holds.add(c.TimeS, c.RPM)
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
	} else if math.Abs(c.RateRPMS) < math.Abs(s.crossings[i].RateRPMS) {
		s.crossings[i] = c
	}
}

// AddWindow takes a good spectrum, after the cycles that it spans.
func (s *Sweep) AddWindow(w Window) {
	s.current().orders.Add(w, s.p.RatedRPM)
}

// Break says that what follows does not continue what came before: another file, or a restart.
func (s *Sweep) Break() {
	s.settle(Steady)
	s.heading, s.rest, s.last = Heading{}, Cycle{}, Cycle{}
	s.holds.restart()
}

func (s *Sweep) current() *run {
	if s.heading.Direction == "" {
		return &s.pending
	}
	return s.runs[s.heading.Direction]
}

func (s *Sweep) settle(d Direction) {
	into := s.runs[d]
	for bin, c := range s.pending.worst {
		into.keep(bin, c)
	}
	for _, b := range s.pending.orders.Bins {
		into.orders.merge(b)
	}
	s.pending = run{}
}

func (r *run) keep(bin int, c Cycle) {
	if r.worst == nil {
		r.worst = map[int]Cycle{}
	}
	if old, ok := r.worst[bin]; !ok || severity(c) > severity(old) {
		r.worst[bin] = c
	}
}

// severity ranks cycles of nearly one speed.
func severity(c Cycle) float64 {
	if c.Tau1MPa > 0 {
		return c.StressMPa / c.Tau1MPa
	}
	return c.StressMPa * 1e-6
}

func (r *run) cycles() []Cycle {
	out := make([]Cycle, 0, len(r.worst))
	for _, c := range r.worst {
		out = append(out, c)
	}
	slices.SortFunc(out, func(a, b Cycle) int { return cmp.Compare(a.RPM, b.RPM) })
	return out
}

// Heading follows the direction of a speed with hysteresis. Its zero value knows none.
type Heading struct {
	Direction       Direction // empty until the speed has moved
	LowRPM, HighRPM float64   // the extremes since the last reversal
}

// Follow takes the next speed and reports whether the direction has reversed.
func (h *Heading) Follow(rpm, ratedRPM float64) (reversed bool) {
	if h.HighRPM == 0 {
		h.LowRPM, h.HighRPM = rpm, rpm
	}
	h.LowRPM, h.HighRPM = min(h.LowRPM, rpm), max(h.HighRPM, rpm)
	next := h.Direction
	switch step := reversalShare * ratedRPM; {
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
	Runs       []Run
	Criticals  []Critical // by speed
	Barred     []Barred
	Uncovered  []Range
	Holds      []Hold
	Humps      []Hump
	Skips      []Skip
	RisingEnds []Cycle
}

// Result evaluates the data so far. It implies a Break.
func (s *Sweep) Result() Result {
	s.Break()
	var r Result
	for _, d := range []Direction{Up, Down, Steady} {
		if run := s.runs[d]; len(run.worst) > 0 {
			r.Runs = append(r.Runs, Run{Direction: d, Cycles: run.cycles(), Orders: run.orders})
		}
	}
	r.Criticals = criticals(r.Runs, s.crossings, s.p)
	r.Barred = barred(r.Runs, s.settled.cycles(), s.p)
	r.Uncovered = uncovered(r.Runs, s.p)
	r.Holds, r.RisingEnds = s.holds.list(), risingEnds(r.Runs, r.Uncovered, s.p)
	r.Humps, r.Skips = humps(r.Runs, r.Criticals, s.p), skips(r.Runs, r.Uncovered, s.crossed, s.p)
	return r
}

// Direction is that of the last cycle; empty while the speed has not moved since the last Break.
func (s *Sweep) Direction() Direction { return s.heading.Direction }
