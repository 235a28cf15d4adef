package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

const (
	// margin is how far from a limit a plant must be to count.
	margin = 0.05
	// mattersFrom is the share of its limit from which a steady state must have been measured for a pass.
	mattersFrom = 0.5
	// seenShare of a steady stress, measured within seenWithin of rated speed, is a measurement of it.
	seenShare, seenWithin = 0.95, 0.015
	// followsWithin is how near to the steady stress a cycle is when the vibration follows the speed.
	followsWithin = 0.1
	// ringingS is the longest that ringing lasts. Stress that lasts longer is steady, however it began.
	ringingS = 10
	// lastingCycles over a limit show that a plant is unsound.
	lastingCycles = 3
	// slowRate, in shares of rated speed a second, is so slow that a manoeuvre may be taken for steady running.
	slowRate = 0.01
	// turningFrom is the share of rated speed from which a transient is certain to lie in a whole cycle.
	turningFrom = 0.15
)

type standing string

const (
	sound     standing = "sound"
	unsound   standing = "unsound"
	nearLimit standing = "near a limit"
)

// finding is a stress beside its limit.
type finding struct {
	what               string
	rpm, mpa, limitMPa float64
}

func (f finding) share() float64 {
	if f.limitMPa == 0 {
		return 0
	}
	return f.mpa / f.limitMPa
}

func (f finding) String() string {
	return fmt.Sprintf("%s, %.1f MPa at %.1f rpm, is %.0f %% of %.1f MPa", f.what, f.mpa, f.rpm, 100*f.share(), f.limitMPa)
}

func (f *finding) raise(other finding) {
	if other.share() > f.share() {
		*f = other
	}
}

// truth is what the verdict should be. Some stress can be read in two ways, so the worst finding has two bounds:
// every fair reading finds at least the first, and none finds more than the second.
type truth struct {
	atLeast, atMost finding
	// lacks says what the trial lacked for a decision. If it is empty, a doubt is needless.
	lacks string
}

func (t truth) standing() standing {
	switch {
	case t.atLeast.share() > 1+margin:
		return unsound
	case t.atMost.share() < 1-margin:
		return sound
	}
	return nearLimit
}

// steadyState is a state that the trial set out to prove, with its stress from the closed form.
type steadyState struct {
	finding
	cutOut bool
}

// witness works the truth out.
type witness struct {
	plant     *plant
	programme *programme
	sensors   *sensors
	cycles    []cycle
	states    []steadyState // those of the span come first, by rising speed
}

func findTruth(p *plant, g *programme, s *sensors, cycles []cycle) (t truth) {
	w := witness{plant: p, programme: g, sensors: s, cycles: cycles}
	w.listStates()
	for _, state := range w.states {
		t.atLeast.raise(state.finding)
	}
	t.atMost = t.atLeast
	for i := range cycles {
		least, most := w.transient(i)
		t.atLeast.raise(least)
		t.atMost.raise(most)
		t.atMost.raise(w.lasting(i))
	}
	w.raiseToRunning(&t.atMost)
	switch {
	case s.mishap.misleads():
		t.lacks = "a reading that can be trusted"
	case t.standing() == unsound:
		t.lacks = w.lacksForFail()
	default:
		t.lacks = w.lacksForPass()
	}
	return t
}

func (w *witness) steady(r sim.Running) finding {
	what := "steady stress against τ1"
	if w.plant.passesThrough(r.RPM) {
		what = "steady stress against τ2"
	}
	if r.CutOut {
		what += " with a cylinder cut out"
	}
	return finding{what, r.RPM, w.plant.steady.SteadyStressMPa(r), w.plant.steadyLimitMPa(r.RPM)}
}

// listStates takes the span as far as the engine really went, since a pass covers only the speeds that were run.
func (w *witness) listStates() {
	p, reached := w.plant, nothing
	for _, c := range w.cycles {
		if w.measures(c) {
			reached.add(c.rpm)
		}
	}
	var running []sim.Running
	for _, rpm := range p.speeds() {
		running = append(running, p.steady.Running(max(reached.low, min(rpm, reached.high)), p.load, false))
	}
	for _, r := range append(running, w.programme.extra...) {
		w.states = append(w.states, steadyState{w.steady(r), r.CutOut})
	}
}

func (w *witness) measures(c cycle) bool {
	return w.programme.legAt(c.fromS).role != manoeuvring && w.programme.legAt(c.toS).role != manoeuvring
}

func (w *witness) running(c cycle) sim.Running {
	cutOut := w.programme.cutOut
	return sim.Running{RPM: c.rpm, Fuel: c.fuel, CutOut: c.fromS >= cutOut.FromS && c.fromS < cutOut.ToS}
}

// recorded tells whether a cycle is clear of the lost data, with room for any filter.
func (w *witness) recorded(c cycle) bool {
	lost, room := w.sensors.lost, 2*(c.toS-c.fromS)+1
	return lost == sim.Span{} || c.toS < lost.FromS-room || c.fromS > lost.ToS+room
}

// transient bounds a cycle's stress against τ2. The bounds allow for where a cycle is taken to begin, and for how much
// of a change of mean torque is taken for vibration.
func (w *witness) transient(i int) (least, most finding) {
	c, before := w.cycles[i], w.cycles[max(i-1, 0)]
	what := "stress against τ2 in a " + string(w.programme.legAt(c.fromS).role)
	least = finding{what, c.rpm, 0, max(w.plant.transientMPa(c.rpm), w.plant.transientMPa(before.rpm))}
	if math.Abs(c.rpm) > turningFrom*w.plant.ratedRPM {
		least.mpa = min(c.whole.half(), c.vibration.half(), before.whole.half(), before.vibration.half())
	}
	mpa := max(c.whole.with(before.whole).half(), c.vibration.with(before.vibration).half())
	return least, finding{what, c.rpm, mpa, min(w.plant.transientMPa(c.rpm), w.plant.transientMPa(before.rpm))}
}

// lasting is a cycle's stress late in a hold, where a wandering speed may keep it above that of any steady state.
func (w *witness) lasting(i int) finding {
	c := w.cycles[i]
	if l := w.programme.legAt(c.fromS); l.role != holding || c.fromS < l.fromS+ringingS || c.toS > l.toS {
		return finding{}
	}
	return finding{"stress in a long hold", c.rpm, c.vibration.half(), w.plant.steadyLimitMPa(c.rpm)}
}

// raiseToRunning takes in the steady states of the speed and fuel that the engine really had. Waves and a ship that
// gathers way load it more than the propeller law does. Cycles that are far from deciding the bound are passed over.
func (w *witness) raiseToRunning(most *finding) {
	p := w.plant
	for i := 1; i < len(w.cycles)-1; i++ {
		before, c, after := w.cycles[i-1], w.cycles[i], w.cycles[i+1]
		rate := max(math.Abs(after.rpm-c.rpm), math.Abs(c.rpm-before.rpm)) / (c.toS - c.fromS) / p.ratedRPM
		if (w.measures(c) || rate < slowRate) && c.vibration.half()/p.steadyLimitMPa(c.rpm) > 0.9*most.share() {
			f := w.steady(w.running(c))
			f.what += " at the load of the moment"
			most.raise(f)
		}
	}
}

// lacksForFail is empty if good data shows a limit to be broken.
func (w *witness) lacksForFail() string {
	var inARow int
	for i, c := range w.cycles {
		if least, _ := w.transient(i); w.recorded(c) && least.share() > 1+margin {
			return ""
		}
		mpa := c.vibration.half()
		if inARow++; !w.recorded(c) || !w.measures(c) || mpa < (1+margin)*w.plant.steadyLimitMPa(c.rpm) {
			inARow = 0
		} else if steady := w.steady(w.running(c)); steady.share() < 1 || math.Abs(mpa/steady.mpa-1) > followsWithin {
			inARow = 0
		}
		if inARow >= lastingCycles {
			return ""
		}
	}
	return "a measurement of the excess"
}

// lacksForPass is empty if every steady state that matters was measured, and no data that matters was lost.
func (w *witness) lacksForPass() string {
	if w.sensors.lost != (sim.Span{}) && !w.lossIsHarmless() {
		return "the data that was lost"
	}
	for _, state := range w.states {
		shows := func(c cycle) bool {
			return math.Abs(c.rpm-state.rpm) <= seenWithin*w.plant.ratedRPM && c.vibration.half() >= seenShare*state.mpa &&
				w.running(c).CutOut == state.cutOut && w.measures(c)
		}
		if state.share() > mattersFrom && !slices.ContainsFunc(w.cycles, shows) {
			return fmt.Sprintf("a measurement of the steady %.1f MPa at %.1f rpm", state.mpa, state.rpm)
		}
	}
	return ""
}

// lossIsHarmless tells whether a dropout is short, in steady running well under the limit, and away from any critical.
func (w *witness) lossIsHarmless() bool {
	for i, c := range w.cycles {
		if w.recorded(c) {
			continue
		}
		if i == 0 || i == len(w.cycles)-1 || !w.measures(c) || c.vibration.half() > mattersFrom*w.plant.tau1MPa(c.rpm) || w.nearCritical(c.rpm) {
			return false
		}
	}
	return w.sensors.mishap == shortDropout
}

func (w *witness) nearCritical(rpm float64) bool {
	span := w.states[:len(w.states)-len(w.programme.extra)]
	for i := 1; i < len(span)-1; i++ {
		if s := span[i]; s.mpa > span[i-1].mpa && s.mpa > span[i+1].mpa && math.Abs(s.rpm-rpm) <= seenWithin*w.plant.ratedRPM {
			return true
		}
	}
	return false
}
