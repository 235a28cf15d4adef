package sim

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Running is a steady state of a plant with Physics. Fuel is the share of rated torque that the cylinders would give
// if all of them fired.
type Running struct {
	RPM, Fuel float64
	CutOut    bool
}

// Running returns the state in which the first shaft holds a speed against a load, in calm water. It needs Physics.
func (s *Ship) Running(rpm, load float64, cutOut bool) Running {
	l := s.lines[0]
	return Running{rpm, l.drive.steadyFuel(load, rpm/l.shaft.RatedRPM, cutOut), cutOut}
}

// SteadyStressMPa is half the range of the first section's stress once the vibration has settled, all orders together.
// It comes from the closed form, not from the integration. It needs Physics.
func (s *Ship) SteadyStressMPa(r Running) float64 {
	d := s.lines[0].drive
	return d.halfRange(d.watched, r)
}

// NaturalHz lists the first shaft's natural frequencies, from the lowest up.
func (s *Ship) NaturalHz() (hz []float64) {
	for _, m := range s.lines[0].modes[1:] {
		hz = append(hz, m.radS/(2*math.Pi))
	}
	return hz
}

// eachResponse lists what each force of steady running adds to a quantity with the given share in each mode.
func (d *drive) eachResponse(perMode []float64, r Running, add func(order float64, amplitude complex128)) {
	d.eachForce(r, func(order float64, mode int, nm complex128) {
		if perMode[mode] != 0 {
			add(order, nm*complex(perMode[mode], 0)*d.line.modes[mode].gain(order*r.RPM*radSPerRPM))
		}
	})
}

// amplitude is one order's steady amplitude, with all cylinders firing against the first load.
func (d *drive) amplitude(perMode []float64, order, rpm float64) float64 {
	var total complex128
	r := Running{RPM: rpm, Fuel: d.steadyFuel(d.loadAt(0), rpm/d.line.shaft.RatedRPM, false)}
	d.eachResponse(perMode, r, func(o float64, amplitude complex128) {
		if o == order {
			total += amplitude
		}
	})
	return cmplx.Abs(total)
}

// orders lists the orders that are excited.
func (d *drive) orders() (orders []float64) {
	for n := 1.0; d.engine && n <= topEngineOrder(d.cycleRevs)*d.cycleRevs; n++ {
		orders = append(orders, n/d.cycleRevs)
	}
	for _, t := range d.tones {
		orders = append(orders, t.order)
	}
	return orders
}

// strongestMPa is the highest steady stress of any one order in the first section, from 30 to 105 % of rated speed.
func (d *drive) strongestMPa() (highest float64) {
	low, high := 0.3*d.line.shaft.RatedRPM, 1.05*d.line.shaft.RatedRPM
	for _, order := range d.orders() {
		highest = max(highest, d.amplitude(d.watched, order, low), d.amplitude(d.watched, order, high))
		for _, m := range d.line.modes[1:] {
			highest = max(highest, d.amplitude(d.watched, order, max(low, min(m.radS/order/radSPerRPM, high))))
		}
	}
	return highest
}

// synthesisPoints in a working cycle find the crest of its twelfth harmonic within 0.3 %.
const synthesisPoints = 512

// synthesis holds the buffers of halfRange.
type synthesis struct {
	fft       *fourier.FFT
	harmonics []complex128
	waveform  []float64
}

// halfRange sums the steady waveform. Behind a gear the blade order is no harmonic of the working cycle, and drifts
// through every phase. Its worst cycle is then found by trying phases.
func (d *drive) halfRange(perMode []float64, r Running) (worst float64) {
	if d.synthesis == nil {
		d.synthesis = &synthesis{fourier.NewFFT(synthesisPoints), make([]complex128, synthesisPoints/2+1), make([]float64, synthesisPoints)}
	}
	s := d.synthesis
	clear(s.harmonics)
	var drifting complex128
	var perCycle float64
	d.eachResponse(perMode, r, func(order float64, amplitude complex128) {
		if n := order * d.cycleRevs; n == math.Round(n) && n < synthesisPoints/2 {
			s.harmonics[int(n)] += amplitude / 2
		} else {
			drifting, perCycle = drifting+amplitude, n
		}
	})
	s.fft.Sequence(s.waveform, s.harmonics)
	if drifting == 0 {
		return (floats.Max(s.waveform) - floats.Min(s.waveform)) / 2
	}
	const phases = 24
	advance, points := turn(perCycle/synthesisPoints), synthesisPoints*int(math.Ceil(1/perCycle))
	for phase := range phases {
		blade, low, high := drifting*turn(float64(phase)/phases), math.Inf(1), math.Inf(-1)
		for i := range points {
			v := s.waveform[i%synthesisPoints] + real(blade)
			if v < low {
				low = v
			}
			if v > high {
				high = v
			}
			blade *= advance
		}
		worst = max(worst, (high-low)/2)
	}
	return worst
}
