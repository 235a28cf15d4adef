package main

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// role is what a leg of a trial is for.
type role string

const (
	holding     role = "hold"
	sweeping    role = "sweep"
	manoeuvring role = "manoeuvre" // it proves no speed safe
)

type leg struct {
	role       role
	name       string
	fromS, toS float64
	toRPM      float64
}

// programme is a trial as it is ordered, with its weather.
type programme struct {
	plant   *plant
	style   string   // how the span of speeds is covered
	events  []string // what else the trial holds
	legs    []leg
	orders  sim.Programme
	physics sim.Physics
	cutOut  sim.Span
	// extra are the steady states that are held besides those of the span.
	extra []sim.Running
}

func (g *programme) rpm() float64 { return g.orders[len(g.orders)-1].RPM }

func (g *programme) add(r role, name string, toRPM, seconds float64) {
	from := g.orders.Seconds()
	g.orders = g.orders.Ramp(toRPM, seconds)
	if last := len(g.legs) - 1; last >= 0 && g.legs[last].role == r && g.legs[last].name == name {
		g.legs[last].toS, g.legs[last].toRPM = from+seconds, toRPM
		return
	}
	g.legs = append(g.legs, leg{r, name, from, from + seconds, toRPM})
}

func (g *programme) legAt(timeS float64) leg {
	for _, l := range g.legs {
		if timeS < l.toS {
			return l
		}
	}
	return g.legs[len(g.legs)-1]
}

func (g *programme) event(name string) {
	if !slices.Contains(g.events, name) {
		g.events = append(g.events, name)
	}
}

// settleS is the time in which ringing dies away, and the governor finds the speed.
func (g *programme) settleS() float64 {
	p := g.plant
	return max(min(3/(p.damping*2*math.Pi*p.naturalHz()), 10), min(500/p.ratedRPM, 5), 1.5)
}

// cyclesS is the time that some working cycles take at a speed.
func (g *programme) cyclesS(cycles, rpm float64) float64 {
	return cycles * g.plant.cycleRevs() * 60 / math.Abs(rpm)
}

// move goes to a speed as fast as the bridge would order it, and waits there.
func (g *programme) move(d dice, name string, toRPM float64) {
	g.add(manoeuvring, name, toRPM, 0.5+math.Abs(toRPM-g.rpm())/g.plant.ratedRPM/d.spread(0.02, 0.15))
	g.add(manoeuvring, name, toRPM, g.settleS())
}

func (g *programme) hold(name string, seconds float64) {
	g.add(holding, name, g.rpm(), max(seconds, g.cyclesS(8, g.rpm())))
}

// sweep goes through the critical at hurry times the rate at which a resonance reaches 98 % of its height.
// Elsewhere it takes about the given time for the whole span.
func (g *programme) sweep(toRPM, hurry, spanS float64) {
	p := g.plant
	span := p.span()
	for g.rpm() != toRPM {
		rate := (span.toRPM - span.fromRPM) / spanS
		if math.Abs(g.rpm()/p.critical-1) < 0.03+3*p.damping {
			slow := hurry * p.damping * p.damping * p.order * p.critical * p.critical / 30
			if rate = min(rate, slow); hurry > 1 {
				rate = min(slow, 0.03*p.ratedRPM)
			}
		}
		next := g.rpm() + math.Copysign(0.005*p.ratedRPM, toRPM-g.rpm())
		if math.Abs(toRPM-g.rpm()) < 0.006*p.ratedRPM {
			next = toRPM
		}
		g.add(sweeping, "sweep", next, math.Abs(next-g.rpm())/rate)
	}
}

// steps holds a speed every so many rpm. With skipBarred it jumps over the barred range.
func (g *programme) steps(d dice, stepRPM float64, skipBarred bool) {
	p := g.plant
	for g.rpm() < p.span().toRPM-0.001*p.ratedRPM {
		next := min(g.rpm()+stepRPM, p.span().toRPM)
		if skipBarred && next > p.barred.fromRPM && g.rpm() < p.barred.toRPM {
			g.move(d, "quick passage", p.barred.toRPM+0.01*p.ratedRPM)
		} else {
			g.add(manoeuvring, "step", next, g.settleS()/4)
			g.add(manoeuvring, "step", next, g.settleS()/2)
		}
		g.hold("step", 1.5)
	}
}

// cover runs the span of speeds upwards, in one of the ways that trials do.
func (g *programme) cover(d dice) {
	p := g.plant
	spanS, stepRPM := d.between(40, 70), pick(d, 0.02, 0.02, 0.03)*p.ratedRPM
	if p.ratedRPM < 300 {
		spanS *= 3
	} else if p.kind == generatingSet {
		spanS, stepRPM = spanS/3, stepRPM/2
	}
	g.style = pick(d, "slow sweep", "slow sweep", "slow sweep", "steps", "steps", "hurried sweep")
	if p.barred.fromRPM > p.span().fromRPM && d.chance(0.2) {
		g.style = "passages only"
	}
	switch g.style {
	case "slow sweep":
		g.sweep(p.span().toRPM, d.between(0.6, 1), spanS)
	case "hurried sweep":
		g.sweep(p.span().toRPM, d.spread(2, 20), spanS/2)
	default:
		g.steps(d, stepRPM, g.style == "passages only")
	}
	g.hold("top speed", 5)
}

// barredRange holds the speed outside each edge, with quick passages between.
func (g *programme) barredRange(d dice) {
	p := g.plant
	margin := d.between(0.005, 0.02) * p.ratedRPM
	below, above, holdS := p.barred.fromRPM-margin, p.barred.toRPM+margin, 6.0
	if p.ratedRPM < 300 && d.chance(0.5) {
		holdS = 35
	}
	g.event("quick passages")
	g.move(d, "to the barred range", above)
	g.hold("upper edge", holdS)
	g.move(d, "quick passage", max(below, p.span().fromRPM))
	g.hold("lower edge", holdS)
	g.move(d, "quick passage", above)
	g.hold("upper edge", 4)
}

// cutCylinderOut runs for a while with one cylinder that gets no fuel.
func (g *programme) cutCylinderOut(d dice, rpm, load float64) {
	g.event("cut-out cylinder")
	g.move(d, "to the cut-out test", rpm)
	g.hold("before the cut-out", 4)
	g.cutOut.FromS = g.orders.Seconds()
	g.add(manoeuvring, "cylinder cut out", rpm, g.settleS())
	g.hold("cylinder cut out", g.cyclesS(25, rpm))
	g.cutOut.ToS = g.orders.Seconds()
	g.add(manoeuvring, "cylinder cut in", rpm, g.settleS())
	g.extra = append(g.extra, g.plant.steady.Running(rpm, load, true))
}

func (g *programme) loadStep(load float64) {
	g.physics.Loads = append(g.physics.Loads, sim.LoadStep{TimeS: g.orders.Seconds(), Load: load})
	g.add(manoeuvring, "load step", g.rpm(), g.settleS()+1)
	g.hold("load held", 2)
	g.extra = append(g.extra, g.plant.steady.Running(g.rpm(), load, false))
}

func (g *programme) ofGeneratingSet(d dice) {
	p := g.plant
	g.orders = sim.From(p.span().fromRPM)
	if d.chance(0.3) {
		g.event("start")
		g.orders, g.physics.Loads = sim.From(0), []sim.LoadStep{{}}
		g.add(manoeuvring, "start", 0, 1)
		g.add(manoeuvring, "start", p.span().fromRPM, d.between(3, 8))
		g.add(manoeuvring, "start", g.rpm(), 3)
		g.loadStep(p.load)
	}
	g.hold("lowest speed", 6)
	g.cover(d)
	load := p.load
	if d.chance(0.7) {
		g.event("load steps")
		g.move(d, "to rated speed", p.ratedRPM)
		for _, load = range pick(d, []float64{0, 0.33, 0.67, 1, 0}, []float64{0, 0.5, 1, 0.5}) {
			g.loadStep(load)
		}
	}
	if load <= 0.75 && d.chance(0.2) {
		g.cutCylinderOut(d, p.ratedRPM, load)
	}
}

func (g *programme) ofShip(d dice) {
	p := g.plant
	g.orders = sim.From(p.span().fromRPM)
	if d.chance(0.2) {
		g.event("start")
		g.orders = sim.From(0)
		g.add(manoeuvring, "start", 0, 2)
		g.move(d, "start", p.span().fromRPM)
	}
	g.hold("lowest speed", max(6, g.cyclesS(12, g.rpm())))
	g.cover(d)
	if p.kind != electric && d.chance(0.15) {
		g.cutCylinderOut(d, max(d.between(0.6, 0.8)*p.ratedRPM, p.barred.toRPM+0.03*p.ratedRPM), p.load)
	}
	if p.barred != (band{}) && (g.style == "passages only" || d.chance(0.7)) {
		g.barredRange(d)
	}
	switch reverses := p.kind == twoStroke || p.kind == electric; {
	case reverses && d.chance(0.3):
		g.event("crash stop")
		astern := max(d.between(0.5, 0.7)*p.ratedRPM, p.barred.toRPM+0.03*p.ratedRPM)
		g.add(manoeuvring, "crash stop", -astern, 0.5)
		g.add(manoeuvring, "crash stop", -astern, 15+1.5*g.physics.HullS)
	case d.chance(0.2):
		g.event("stop")
		g.add(manoeuvring, "stop", 0, 0.5)
		g.add(manoeuvring, "stop", 0, 10+g.physics.HullS)
	}
}

func drawProgramme(d dice, p *plant) *programme {
	g := &programme{plant: p}
	// The hull is quicker than a real one, because these trials are shorter than real ones.
	g.physics = sim.Physics{Loads: []sim.LoadStep{{Load: p.load}}, FuelLimit: d.between(1.2, 1.4), HullS: d.between(8, 25)}
	if d.chance(0.35) || p.damping < 0.01 && d.chance(0.6) { // a narrow resonance under a wandering speed is easily missed
		g.event("hunting")
		g.physics.Hunting, g.physics.HuntingS = d.spread(0.002, 0.012), d.between(4, 15)
	}
	if p.kind == generatingSet {
		g.physics.Hunting /= 3
		g.ofGeneratingSet(d)
		return g
	}
	if d.chance(0.5) {
		g.event("waves")
		g.physics.Waves = d.spread(0.03, 0.2)
	}
	g.ofShip(d)
	return g
}
