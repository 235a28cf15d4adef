package main

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

type plantKind string

const (
	twoStroke     plantKind = "two-stroke"
	geared        plantKind = "geared"
	twinEngines   plantKind = "twin engines"
	generatingSet plantKind = "generating set"
	electric      plantKind = "electric"
)

// sectionKind is a kind of shaft, as the vessel file names it, with its factor Ck in UR M68.
type sectionKind struct {
	keys string
	ck   float64
}

var (
	flanged        = sectionKind{"kind: intermediate, feature: integral_flange", 1}
	propellerShaft = sectionKind{"kind: propeller", 0.55}
	rotorShaft     = sectionKind{keys: "kind: generator"}
)

// mass and spring are referred to the engine's speed. A spring's stiffness is relative until the plant is tuned.
type mass struct {
	id        string
	share     float64 // of the whole inertia
	firingDeg []float64
}

type spring struct {
	from, to  string
	stiffness float64
}

// plant is a shaft line as it truly is. Its last mass is the load, and its last spring holds the gauge.
type plant struct {
	seed               uint64
	kind               plantKind
	rules              string
	ratedRPM, powerKW  float64
	strokes, cylinders int // 0 for a motor
	blades             int // 0 for a generating set
	gearRatio          float64
	load               float64 // the share of rated torque that it takes at rated speed on this trial

	runUpS   float64 // the time in which rated torque would bring the line to rated speed
	masses   []mass
	springs  []spring
	damping  float64
	order    float64 // the order that the first mode was placed for
	critical float64 // and the speed in rpm at which they meet

	section                sectionKind
	diameterMM, tensileMPa float64
	barred                 band
	vibration              float64 // the factor on the simulator's vibratory torques
	unbalance, bladeShare  float64 // as in sim.Physics
	intent                 string  // what the draw aimed at; the truth is worked out afterwards

	// calculatedShare is the vessel file's natural frequencies over the true ones. With 0 the file has no model.
	calculatedShare float64
	steady          *sim.Ship // gives the steady states
}

func (p *plant) yieldMPa() float64   { return p.tensileMPa / 2 }
func (p *plant) ratedNm() float64    { return 1e3 * p.powerKW / (p.ratedRPM * math.Pi / 30) }
func (p *plant) naturalHz() float64  { return p.order * p.critical / 60 }
func (p *plant) cycleRevs() float64  { return max(float64(p.strokes)/2, 1) }
func (p *plant) bladeOrder() float64 { return float64(p.blades) * p.gearRatio }

// span is the speeds that a trial covers.
func (p *plant) span() band {
	if p.kind == generatingSet {
		return band{0.95 * p.ratedRPM, 1.05 * p.ratedRPM}
	}
	return band{0.3 * p.ratedRPM, 1.02 * p.ratedRPM}
}

// steadyMPa is the stress of steady running at the trial's load, with all cylinders firing.
func (p *plant) steadyMPa(rpm float64) float64 {
	return p.steady.SteadyStressMPa(p.steady.Running(rpm, p.load, false))
}

// firingOrders are usual ones for in-line engines, by strokes and then cylinders.
var firingOrders = map[int]map[int][]int{
	2: {5: {1, 4, 3, 2, 5}, 6: {1, 5, 3, 4, 2, 6}, 7: {1, 7, 2, 5, 4, 3, 6}, 8: {1, 8, 3, 4, 7, 2, 5, 6}},
	4: {6: {1, 5, 3, 6, 2, 4}, 7: {1, 2, 4, 6, 7, 5, 3}, 8: {1, 3, 5, 7, 8, 6, 4, 2}, 9: {1, 2, 4, 6, 8, 9, 7, 5, 3}},
}

// addEngine adds an engine as two masses, so that the minor orders do not cancel. The second has the flywheel.
func (p *plant) addEngine(id string, share, foreShare, crankStiffness, phaseDeg float64) {
	angles := make([]float64, p.cylinders)
	for turn, cylinder := range firingOrders[p.strokes][p.cylinders] {
		angles[cylinder-1] = math.Mod(phaseDeg+360*p.cycleRevs()*float64(turn)/float64(p.cylinders), 360*p.cycleRevs())
	}
	half := p.cylinders / 2
	p.masses = append(p.masses, mass{id + "_fore", share * foreShare, angles[:half]}, mass{id, share * (1 - foreShare), angles[half:]})
	p.springs = append(p.springs, spring{id + "_fore", id, crankStiffness})
}

func (p *plant) addMass(id string, share float64, stiffness float64, from ...string) {
	p.masses = append(p.masses, mass{id: id, share: share})
	for _, other := range from {
		p.springs = append(p.springs, spring{other, id, stiffness})
	}
}

func (p *plant) firingOrder() float64 { return float64(p.cylinders) / p.cycleRevs() }

func (p *plant) place(order, shareOfRated float64) {
	p.order, p.critical = order, shareOfRated*p.ratedRPM
}

func (p *plant) drawTwoStroke(d dice) {
	p.ratedRPM, p.powerKW = math.Round(d.spread(70, 170)), math.Round(d.spread(4000, 25000))
	p.strokes, p.cylinders, p.damping = 2, pick(d, 5, 6, 6, 6, 7, 8), d.spread(0.007, 0.06)
	engine := d.between(0.4, 0.65)
	p.addEngine("engine", engine, 0.45, d.between(5, 12), 0)
	p.addMass("propeller", 1-engine, 1, "engine")
	p.place(p.firingOrder(), d.between(0.38, 0.68))
	if d.chance(0.12) { // a short, stiff shaft, whose flank rises towards rated speed
		p.place(p.firingOrder(), d.between(1.12, 1.4))
	}
}

func (p *plant) drawGeared(d dice) {
	p.ratedRPM, p.powerKW = pick(d, 500.0, 600, 720, 750, 900, 1000), math.Round(d.spread(1500, 9000))
	p.strokes, p.cylinders, p.damping = 4, pick(d, 6, 6, 7, 8, 9), d.spread(0.025, 0.08)
	p.gearRatio = math.Round(1e5*d.between(110, 220)/p.ratedRPM) / 1e5
	engine, coupling := d.between(0.35, 0.6), d.spread(0.5, 3)
	if p.kind == twinEngines {
		p.powerKW *= 2
		p.addEngine("port", engine/2, 0.2, d.between(20, 50), 0)
		p.addEngine("starboard", engine/2, 0.2, p.springs[0].stiffness, math.Round(d.between(0, 720)))
		p.addMass("gear", 0.08, coupling/2, "port", "starboard")
	} else {
		p.addEngine("engine", engine, 0.2, d.between(40, 100), 0)
		p.addMass("gear", 0.08, coupling, "engine")
	}
	p.addMass("propeller", 0.92-engine, 1, "gear")
	if d.chance(0.5) {
		p.place(p.firingOrder(), d.between(0.36, 0.7))
	} else {
		p.place(p.bladeOrder(), d.between(0.45, 1))
		p.bladeShare = d.spread(0.2, 0.6)
	}
}

func (p *plant) drawGeneratingSet(d dice) {
	p.ratedRPM, p.powerKW = pick(d, 720.0, 750, 900, 1000, 1200, 1500), math.Round(d.spread(500, 4000))
	p.strokes, p.cylinders, p.damping = 4, pick(d, 6, 6, 7, 8, 9), d.spread(0.015, 0.08)
	p.blades, p.section, p.rules, p.load = 0, rotorShaft, pick(d, "kr", "rina"), pick(d, 0.25, 0.5, 0.75, 1)
	p.runUpS += 1.2 // the rules keep the rise of speed under 10 % when the load is thrown off
	engine, crank := d.between(0.35, 0.6), d.between(4, 10)
	p.place(p.firingOrder(), pick(d, d.between(0.7, 0.93), d.between(0.93, 1.07), d.between(1.07, 1.3)))
	if d.chance(0.4) { // a flexible coupling puts the mode below order 1, or even below order 0.5
		crank, p.unbalance = d.between(40, 100), d.between(0.05, 0.12)
		p.place(0.5, d.between(0.5, 1.7))
	}
	p.addEngine("engine", engine, 0.2, crank, 0)
	p.addMass("rotor", 1-engine, 1, "engine")
}

func (p *plant) drawElectric(d dice) {
	p.ratedRPM, p.powerKW = math.Round(d.between(110, 220)), math.Round(d.spread(1000, 15000))
	p.rules, p.damping = "rina", d.spread(0.015, 0.07)
	if d.chance(0.6) {
		motorRPM := pick(d, 720.0, 900, 1200)
		p.ratedRPM, p.gearRatio = motorRPM, math.Round(1e5*p.ratedRPM/motorRPM)/1e5
	}
	motor := d.between(0.35, 0.7)
	p.addMass("motor", motor, 0)
	p.addMass("propeller", 1-motor, 1, "motor")
	p.place(p.bladeOrder(), d.between(0.45, 1))
}

// mostVibration bounds the factor on an engine's vibratory torque. More would shake the speed as no flywheel allows.
const mostVibration = 3

func drawPlant(seed uint64) (*plant, error) {
	d := newDice(seed, plantDice)
	p := &plant{
		seed: seed, kind: pick(d, twoStroke, twoStroke, twoStroke, twoStroke, geared, twinEngines, generatingSet, generatingSet, electric, geared),
		rules: pick(d, "iacs", "kr", "nk", "rina"), blades: pick(d, 4, 4, 5, 6), gearRatio: 1, load: d.between(0.82, 1),
		runUpS: d.between(0.8, 2.5), section: pick(d, flanged, flanged, propellerShaft), tensileMPa: pick(d, 490.0, 540, 590), vibration: 1,
	}
	switch p.kind {
	case twoStroke:
		p.drawTwoStroke(d)
	case geared, twinEngines:
		p.drawGeared(d)
	case generatingSet:
		p.drawGeneratingSet(d)
	case electric:
		p.drawElectric(d)
	}
	meanMPa := d.between(30, 60)
	p.diameterMM = math.Round(math.Cbrt(16e3 * p.ratedNm() / p.gearRatio / meanMPa / math.Pi))
	if d.chance(0.6) {
		p.calculatedShare = d.between(0.96, 1.04)
	}
	if err := p.tune(); err != nil {
		return nil, err
	}
	if p.aim(d); p.kind != electric {
		p.vibration = min(p.vibration, mostVibration)
	}
	return p, p.solve()
}

// tune scales the springs so that the first mode lies where it was placed.
func (p *plant) tune() error {
	for i := range p.springs {
		p.springs[i].stiffness *= 100 * p.ratedNm() // near enough for the vessel file's checks
	}
	if err := p.solve(); err != nil {
		return err
	}
	for i := range p.springs {
		p.springs[i].stiffness *= math.Pow(p.naturalHz()/p.steady.NaturalHz()[0], 2)
	}
	return p.solve()
}

func (p *plant) solve() (err error) {
	p.steady, err = p.simulator(exactSignals, sim.Options{Programme: sim.From(p.ratedRPM).Hold(1)}, sim.Physics{})
	return err
}

// simulator prepares a run of the true plant.
func (p *plant) simulator(s signalKeys, o sim.Options, physics sim.Physics) (*sim.Ship, error) {
	exact := *p
	exact.calculatedShare = 1
	vessel, err := config.Parse("true-plant.yaml", []byte(exact.vesselFile(s)))
	if err != nil {
		return nil, err
	}
	physics.Vibration, physics.Unbalance, physics.BladeShare = p.vibration, p.unbalance, p.bladeShare
	o.Seed, o.Damping, o.Physics = p.seed, p.damping, &physics
	return sim.New(vessel, o)
}

// speeds lists the span in steps that are a third of the damping ratio, so that a crest is missed by under 1.5 %.
// The first critical and the edges of the barred range are among them.
func (p *plant) speeds() []float64 {
	span := p.span()
	list := slices.DeleteFunc([]float64{p.critical, p.barred.fromRPM, p.barred.toRPM}, func(rpm float64) bool { return !span.holds(rpm) })
	for rpm := span.fromRPM; rpm < span.toRPM; rpm *= 1 + min(p.damping/3, 0.01) {
		list = append(list, rpm)
	}
	slices.Sort(list)
	return append(list, span.toRPM)
}

// aim scales the vibration and declares the barred range, so that about two plants in five are unsound.
func (p *plant) aim(d dice) {
	share := p.critical / p.ratedRPM
	mayBar := p.kind != generatingSet && share < 0.72
	unsound := d.chance(0.4)
	ofLimit := d.between(0.45, 0.97)
	if unsound {
		ofLimit = 1.03 + 0.5*math.Pow(d.Float64(), 1.5)
	}
	if !mayBar || d.chance(0.25) {
		p.vibration, p.intent = ofLimit/p.worstShare(), "no barred range"
		return
	}
	misplaced := unsound && d.chance(0.4)
	if misplaced || !unsound {
		ofLimit = d.between(0.62, 0.97)
	}
	p.vibration, p.intent = ofLimit*p.transientMPa(p.critical)/p.steadyMPa(p.critical), "a barred range about the critical"
	// The range is that of the rules' formula, widened until the stress at its edges is well under τ1.
	ofTau1, step := d.between(0.7, 0.92), 0.002*p.ratedRPM
	from, to := 16*p.critical/(18-share), (18-share)*p.critical/16
	for from > p.span().fromRPM && p.vibration*p.steadyMPa(from) > ofTau1*p.tau1MPa(from) {
		from -= step
	}
	for to < 0.79*p.ratedRPM && p.vibration*p.steadyMPa(to) > ofTau1*p.tau1MPa(to) {
		to += step
	}
	if misplaced {
		shift := pick(d, -1.0, 1) * d.between(0.35, 0.7) * (to - from)
		from, to, p.intent = from+shift, to+shift, "a barred range beside the critical"
	}
	p.barred = band{math.Round(10*max(from, 0.1*p.ratedRPM)) / 10, math.Round(10*min(to, 0.795*p.ratedRPM)) / 10}
	if !unsound { // another critical, or the flank of this one, may be nearer its limit
		p.vibration = min(p.vibration, d.between(0.85, 0.97)/p.worstShare())
	}
}

// worstShare is the highest share of its limit that the steady stress reaches, before the vibration is scaled.
func (p *plant) worstShare() (worst float64) {
	for _, rpm := range p.speeds() {
		worst = max(worst, p.steadyMPa(rpm)/p.steadyLimitMPa(rpm))
	}
	if p.kind == generatingSet { // its load steps go up to the rating
		worst = max(worst, p.steady.SteadyStressMPa(p.steady.Running(p.ratedRPM, 1, false))/p.tau1MPa(p.ratedRPM))
	}
	return worst
}
