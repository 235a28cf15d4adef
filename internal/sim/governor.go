package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// Physics makes a plant answer its programme as a real one does. The programme is then only the order to the governor.
// The torque comes from cylinder pressure, and the speed from the balance of that torque with the load.
// Torques are shares of the rated torque, and speeds are shares of the rated speed.
type Physics struct {
	// Loads sets the load from given times on; before the first, it is 1. With a propeller, a load is the torque that
	// the propeller law gives at rated speed. Without one, it is the torque at any speed.
	Loads []LoadStep
	// FuelLimit is the most torque that the governor allows at rated speed; with a propeller it allows less below. 0: 1.2.
	FuelLimit float64
	// Hunting is the amplitude with which the governor swings about the order, and HuntingS its period. 0 s: 8 s.
	Hunting, HuntingS float64
	// Waves is the significant amplitude of the load's swing in a sea, as a share of the load.
	Waves float64
	// HullS is the time constant with which the ship's speed follows the propeller's. 0: 30 s.
	HullS float64
	// Vibration multiplies every vibratory torque. 0: 1, or what Options.PeakMPa asks for.
	Vibration float64
	// Unbalance is the standard deviation of the cylinders' strength. 0: 0.015.
	Unbalance float64
	// BladeShare is the torque at blade rate over the propeller's mean torque. 0: 0.03.
	BladeShare float64
	// Watch, if set, is given the true state of the first shaft after every step of the integration.
	Watch func(State)
}

// LoadStep is a sudden change of the load.
type LoadStep struct{ TimeS, Load float64 }

const (
	// friction is the torque that an engine loses in itself.
	friction = 0.08
	// wakeShare is how much the ship's way unloads the propeller. It lets a propeller without fuel turn at 45 % of
	// the speed that belongs to that way, and makes it heavy while the ship gathers speed.
	wakeShare = 0.25
	// reversingSpeed is the speed below which starting air can brake an engine and turn it the other way.
	reversingSpeed = 0.3
	// limitAtRest is the part of the fuel limit that is allowed at any speed. The rest grows with speed squared.
	limitAtRest = 0.35
	// restSpeed is the speed below which friction and a generator's load fade, so that they cannot turn the shaft.
	restSpeed = 0.02
)

// swell is one wave of a sea.
type swell struct{ amplitude, radS, phase float64 }

// newSea returns waves with periods of 6 to 14 s. A significant amplitude is twice the standard deviation.
func newSea(significant float64, rng *rand.Rand) []swell {
	if significant == 0 {
		return nil
	}
	sea := make([]swell, 5)
	for i := range sea {
		periodS := 6 + 8*(float64(i)+rng.Float64())/float64(len(sea))
		sea[i] = swell{significant / math.Sqrt(2*float64(len(sea))), 2 * math.Pi / periodS, 2 * math.Pi * rng.Float64()}
	}
	return sea
}

// prime is the slow motion of a shaft line as a rigid body: its governor, its mean torques and the ship's way.
type prime struct {
	Physics
	engine, propeller bool
	runUpS            float64 // the time in which rated torque alone would bring the line to rated speed
	bandwidthRadS     float64 // of the governor
	cutOutShare       float64 // the part of the fuel's torque that is left with a cylinder cut out
	sea               []swell

	firing
	speed, way     float64
	fuel, integral float64 // in the direction in which the engine fires
	load           float64 // the torque that the load takes now
	swing, hunt    float64 // what the sea adds to the load, and the hunting to the order
	weatherS       float64 // when those two are due again
}

// weatherStepS is how often the sea and the hunting are worked out. It is far shorter than their periods.
const weatherStepS = 0.002

func (p *prime) loadAt(lapS float64) float64 {
	load := 1.0
	for _, step := range p.Loads {
		if lapS >= step.TimeS {
			load = step.Load
		}
	}
	return load
}

func fadeAtRest(speed float64) float64 { return max(-1, min(speed/restSpeed, 1)) }

// loadTorque is what the load takes in calm water.
func (p *prime) loadTorque(load, speed, way float64) float64 {
	if !p.propeller {
		return load * fadeAtRest(speed)
	}
	return load * ((1+wakeShare)*speed*math.Abs(speed) - wakeShare*way*math.Abs(way))
}

func (p *prime) frictionTorque(speed float64) float64 {
	if !p.engine {
		return 0
	}
	return friction * fadeAtRest(speed)
}

// torquePerFuel has the sign of the direction in which the engine fires.
func (p *prime) torquePerFuel(f firing) float64 {
	torque := 1.0
	if f.cutOut {
		torque = p.cutOutShare
	}
	if f.astern {
		return -torque
	}
	return torque
}

// steadyFuel is the fuel that holds a speed against a load.
func (p *prime) steadyFuel(load, speed float64, cutOut bool) float64 {
	return (p.loadTorque(load, speed, speed) + p.frictionTorque(speed)) / p.torquePerFuel(firing{speed < 0, cutOut})
}

func (p *prime) start(order float64, cutOut bool) {
	p.firing, p.speed, p.way = firing{order < 0, cutOut}, order, order
	p.fuel = p.steadyFuel(p.loadAt(0), order, cutOut)
	p.integral, p.load = p.fuel, p.loadTorque(p.loadAt(0), order, order)
}

func (p *prime) step(order, timeS, lapS, stepS float64) {
	if timeS >= p.weatherS {
		p.weather(timeS)
	}
	if order != 0 && (order < 0) != p.astern && (!p.engine || math.Abs(p.speed) < reversingSpeed) {
		p.astern, p.fuel, p.integral = order < 0, -p.fuel, 0
	}
	const lagShare = 0.15 // the fuel pumps' lag, as a share of the governor's response time
	p.fuel += (p.demand(order, stepS) - p.fuel) * min(stepS*p.bandwidthRadS/lagShare, 1)
	p.load = p.loadTorque(p.loadAt(lapS), p.speed, p.way) * (1 + p.swing)
	p.speed += (p.fuel*p.torquePerFuel(p.firing) - p.frictionTorque(p.speed) - p.load) * stepS / p.runUpS
	p.way += (p.speed - p.way) * stepS / cmp.Or(p.HullS, 30)
}

// weather brings the sea and the hunting in over the first seconds, so that a run begins in its steady state.
func (p *prime) weather(timeS float64) {
	const onsetS = 3
	onset := min(timeS/onsetS, 1)
	p.weatherS, p.swing = timeS+weatherStepS, 0
	for _, w := range p.sea {
		p.swing += onset * w.amplitude * math.Sin(w.radS*timeS+w.phase)
	}
	if p.Hunting != 0 {
		p.hunt = onset * p.Hunting * math.Sin(2*math.Pi*timeS/cmp.Or(p.HuntingS, 8))
	}
}

// demand is the fuel that a proportional and integral governor asks for. An engine gets none while it is ordered to
// stop, or waits to be reversed. A motor can also brake.
func (p *prime) demand(order, stepS float64) float64 {
	if p.engine && (order == 0 || (order < 0) != p.astern) {
		p.integral = 0
		return 0
	}
	behind := order - p.speed
	if p.astern {
		behind = -behind
	}
	if order != 0 {
		behind += p.hunt
	}
	high := cmp.Or(p.FuelLimit, 1.2)
	if p.propeller {
		high *= limitAtRest + (1-limitAtRest)*p.speed*p.speed
	}
	low := -high
	if p.engine {
		low = 0
	}
	// The 2 is the slope of the propeller law at rated speed, which the governor must overcome as well as the inertia.
	gain := p.bandwidthRadS*p.runUpS + 2
	asked := p.integral + gain*behind
	if asked > low && asked < high { // at a limit the integral would wind up
		p.integral += gain * p.bandwidthRadS / 3 * behind * stepS
	}
	p.integral = min(p.integral, high)
	return max(low, min(asked, high))
}
