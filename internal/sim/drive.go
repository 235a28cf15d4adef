package sim

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
)

// motorRipple is a motor's vibratory torque at order 1, as a share of its mean torque.
const motorRipple = 0.005

// State is what a plant with Physics truly does at one moment, whatever its sensors say.
type State struct {
	TimeS, Revs, RPM float64
	Fuel             float64
	// StressMPa is the stress in the first section. StaticMPa is the part that the present mean torques would give
	// if they had always been so; the rest is vibration.
	StressMPa, StaticMPa float64
}

// tone is a torque at one order that acts on one mass: a propeller's blade rate, or a motor's ripple.
type tone struct {
	order float64
	mass  int
	nm    float64 // its amplitude when the load is 1
}

// drive moves a line that has Physics. The slow motion of the rigid line gives the crank angle, and the modes vibrate
// about it. So the vibration is linear, and its steady state has a closed form.
type drive struct {
	prime
	line      *line
	ratedNm   float64
	cycleRevs float64   // revolutions in a working cycle
	strengths []float64 // each cylinder's mean torque when the fuel is 1, in N·m
	tones     []tone
	watched   []float64 // the first section's stress for a unit of each mode

	spectra map[firing][]engineForces
	tables  map[firing][][][3]float64
	table   [][][3]float64 // of the present way of firing, for each mode
	// The modal forces of rated mean torque: from the fuel, from friction and from the load.
	ofFuel, ofFriction, ofLoad []float64
	synthesis                  *synthesis
}

func newDrive(l *line, o Options, rng *rand.Rand) *drive {
	sh := l.shaft
	d := &drive{
		line: l, ratedNm: ratedTorqueNm(sh), cycleRevs: cycleRevs(sh),
		spectra: map[firing][]engineForces{}, tables: map[firing][][][3]float64{},
	}
	var total float64
	for range l.cylinders {
		d.strengths = append(d.strengths, 1+cmp.Or(o.Physics.Unbalance, unbalance)*rng.NormFloat64())
		total += d.strengths[len(d.strengths)-1]
	}
	for c := range d.strengths {
		d.strengths[c] *= d.ratedNm / total
	}
	inertiaKgM2 := 1 / (l.modes[0].shape[0] * l.modes[0].shape[0])
	d.prime = prime{
		Physics: *o.Physics, engine: sh.Engine != nil, propeller: sh.Propeller != nil, sea: newSea(o.Physics.Waves, rng),
		runUpS: inertiaKgM2 * sh.RatedRPM * radSPerRPM / d.ratedNm, cutOutShare: 1,
		// A governor can act no faster than the engine fires, so that of a slow engine is slow.
		bandwidthRadS: max(1, min(sh.RatedRPM/200, 4)),
	}
	if d.engine {
		d.cutOutShare = 1 - d.strengths[0]/d.ratedNm
	} else {
		d.tones = append(d.tones, tone{1, 0, motorRipple * d.ratedNm})
	}
	if d.propeller {
		d.tones = append(d.tones, tone{float64(sh.Propeller.Blades) * sh.Propeller.SpeedRatio, l.load, cmp.Or(d.BladeShare, bladeShare) * d.ratedNm})
	}
	if len(sh.Sections) > 0 {
		d.watched = l.stressPerMode(&sh.Sections[0])
	}
	d.Vibration = cmp.Or(d.Vibration, 1)
	if o.PeakMPa > 0 && d.watched != nil {
		d.Vibration *= o.PeakMPa / d.strongestMPa()
	}
	return d
}

// forces returns the engine's vibratory torque on each mode. A motor has none.
func (d *drive) forces(f firing) []engineForces {
	if d.engine && d.spectra[f] == nil {
		one := twoStroke
		if d.cycleRevs == 2 {
			one = fourStroke
		}
		for _, m := range d.line.modes {
			d.spectra[f] = append(d.spectra[f], sumCylinders(one(), d.line.masses, m.shape, d.strengths, d.cycleRevs, f))
		}
	}
	return d.spectra[f]
}

// refire sets the tables and the mean forces for the present way of firing.
func (d *drive) refire() {
	l := d.line
	if d.engine && d.tables[d.firing] == nil {
		fft := fourier.NewFFT(cyclePoints)
		for _, e := range d.forces(d.firing) {
			d.tables[d.firing] = append(d.tables[d.firing], e.tabulated(fft))
		}
	}
	d.table = d.tables[d.firing]
	d.ofFuel, d.ofFriction, d.ofLoad = make([]float64, len(l.modes)), make([]float64, len(l.modes)), make([]float64, len(l.modes))
	direction := math.Copysign(1, d.torquePerFuel(d.firing))
	for i := 1; i < len(l.modes); i++ { // the mean torques on the rigid line are the prime's
		shape := l.modes[i].shape
		d.ofLoad[i] = d.ratedNm * shape[l.load]
		if !d.engine {
			d.ofFuel[i] = direction * d.ratedNm * shape[0]
		}
		for c, cyl := range l.cylinders {
			d.ofFriction[i] += d.strengths[c] * shape[cyl.mass]
			if c > 0 || !d.cutOut {
				d.ofFuel[i] += direction * d.strengths[c] * shape[cyl.mass]
			}
		}
	}
}

func (d *drive) meanForce(mode int) float64 {
	return d.fuel*d.ofFuel[mode] - d.frictionTorque(d.speed)*d.ofFriction[mode] - d.load*d.ofLoad[mode]
}

// static is the value that the present mean torques give to a quantity with the given share in each mode.
func (d *drive) static(perMode []float64) (total float64) {
	for i, share := range perMode {
		radS := d.line.modes[i].radS
		total += share * d.meanForce(i) / (radS * radS)
	}
	return total
}

func (d *drive) orderAt(timeS float64) float64 {
	_, rpm := d.line.cursor.at(timeS)
	return rpm * d.line.gearing / d.line.shaft.RatedRPM
}

// start puts the line in the steady state of the programme's first speed.
func (d *drive) start() {
	l := d.line
	d.prime.start(d.orderAt(0), l.misfire.holds(0))
	d.refire()
	l.rpm = d.speed * l.shaft.RatedRPM
	d.excite(0, l.forces[2])
	for i := range l.modes {
		l.modes[i].settle(complex(d.meanForce(i), 0), 0)
	}
	d.eachForce(d.running(), func(order float64, mode int, nm complex128) {
		l.modes[mode].settle(nm, order*l.rpm*radSPerRPM)
	})
}

// step moves the rigid line on from timeS, and writes the modal forces at the middle and the end of the step.
func (d *drive) step(timeS, lapS, stepS float64, middle, end []float64) {
	l, was, fromRPM := d.line, d.firing, d.line.rpm
	d.cutOut = l.misfire.holds(lapS)
	d.prime.step(d.orderAt(timeS+stepS), timeS, lapS, stepS)
	if d.firing != was {
		d.refire()
	}
	l.rpm = d.speed * l.shaft.RatedRPM
	d.excite(l.revs+(3*fromRPM+l.rpm)*stepS/480, middle)
	l.revs += (fromRPM + l.rpm) * stepS / 120
	d.excite(l.revs, end)
}

// engineFactor fades the cylinders' vibratory torque towards rest, where their compression leaks away.
func (d *drive) engineFactor(speed float64) float64 {
	return d.Vibration * min(speed*speed/(firingFrom*firingFrom), 1)
}

func (d *drive) excite(revs float64, out []float64) {
	for i := range out {
		out[i] = d.meanForce(i)
	}
	cycles := revs / d.cycleRevs
	place := (cycles - math.Floor(cycles)) * cyclePoints
	at := min(int(place), cyclePoints-1)
	past, factor, squared := place-float64(at), d.engineFactor(d.speed), d.speed*d.speed
	for i, table := range d.table {
		a, b := &table[at], &table[at+1]
		from, to := a[0]+d.fuel*a[1]+squared*a[2], b[0]+d.fuel*b[1]+squared*b[2]
		out[i] += factor * (from + past*(to-from))
	}
	for _, t := range d.tones {
		turns := revs * t.order
		nm := d.Vibration * t.nm * d.load * math.Cos(2*math.Pi*(turns-math.Floor(turns)))
		for i := range out {
			out[i] += nm * d.line.modes[i].shape[t.mass]
		}
	}
}

// eachForce lists the modal forces of steady running, as complex amplitudes. An order may come more than once.
func (d *drive) eachForce(r Running, force func(order float64, mode int, nm complex128)) {
	speed := r.RPM / d.line.shaft.RatedRPM
	fuel, squared, factor := complex(r.Fuel, 0), complex(speed*speed, 0), complex(d.engineFactor(speed), 0)
	for mode, e := range d.forces(firing{speed < 0, r.CutOut}) {
		for n := 1; n < len(e.idle); n++ {
			force(float64(n)/d.cycleRevs, mode, factor*(e.idle[n]+fuel*e.perFuel[n]+squared*e.reciprocating[n]))
		}
	}
	load := r.Fuel*d.torquePerFuel(firing{speed < 0, r.CutOut}) - d.frictionTorque(speed)
	for _, t := range d.tones {
		for mode := range d.line.modes {
			force(t.order, mode, cmplx.Rect(d.Vibration*t.nm*load*d.line.modes[mode].shape[t.mass], 0))
		}
	}
}

func (d *drive) running() Running { return Running{d.line.rpm, d.fuel, d.cutOut} }

func (d *drive) state(timeS float64) State {
	l := d.line
	return State{timeS, l.revs, l.rpm, d.fuel, l.value(d.watched), d.static(d.watched)}
}
