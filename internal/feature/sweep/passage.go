package sweep

import (
	"math"
	"math/cmplx"
)

// Sample is the spectrum of one cycle, or the mean of a few short ones.
type Sample struct {
	TimeS, RPM, DurationS float64
	Cycles                int
	MPa                   []float32 // by Params.Orders; NaN where an order is absent
}

// mode is one natural vibration, driven by one order.
type mode struct {
	rpm, damping float64
	// The excitation is force at rpm, in MPa of static stress. It grows with the speed to a power,
	// and with the torque that accelerates the shaft, as 1 + loadS·ṅ/n.
	force, power, loadS float64
}

// passage is one order's readings along the speeds that the shaft really ran. Integrating a mode
// along them allows for a sweep of any shape: quick, stepped, or wandering in a sea.
type passage struct {
	samples []Sample
	order   float64
	tapered bool // the readings are Hann windows, and not single cycles
	// rateRPMS is the change of speed at each sample, and logRPM the logarithm of its speed.
	rateRPMS, logRPM []float64
}

const (
	// longestGapS of missing samples are bridged. After a longer gap the vibration has settled.
	longestGapS = 10
	// The speed is taken as constant in a step, which may shift the phase by phaseErrorRad.
	phaseErrorRad = 0.03
	mostSteps     = 12
	// A sample's cycles are read in at most mostParts, and a taper needs taperSteps.
	mostParts, taperSteps = 3, 6
)

func newPassage(samples []Sample, order float64, tapered bool) passage {
	p := passage{samples: samples, order: order, tapered: tapered, rateRPMS: make([]float64, len(samples))}
	for i, s := range samples {
		p.logRPM = append(p.logRPM, math.Log(s.RPM))
		a, b := samples[max(i-1, 0)], samples[min(i+1, len(samples)-1)]
		if b.TimeS > a.TimeS {
			p.rateRPMS[i] = (b.RPM - a.RPM) / (b.TimeS - a.TimeS)
		}
	}
	return p
}

// oscillator is a mode's vibration, as a phasor that turns with the order.
type oscillator struct {
	mode
	order, omega, damped float64
	z                    complex128
}

// poles returns the two poles as the order sees them at a speed. Only the near one has a memory.
func (o *oscillator) poles(rpm float64) (near, far complex128) {
	decay, driven := o.damping*o.omega, o.order*rpm*math.Pi/30
	return complex(decay, driven-o.damped), complex(decay, driven+o.damped)
}

// step runs at one speed for a time, and returns the mean phasor of the stress.
func (o *oscillator) step(rpm, force, seconds float64) complex128 {
	near, far := o.poles(rpm)
	perNear := inverse(near)
	settled := complex(force, 0) * perNear
	ringing, left := o.z-settled, cmplx.Exp(-near*complex(seconds, 0))
	o.z = settled + ringing*left
	mean := settled + ringing*(1-left)*perNear*complex(1/seconds, 0) - complex(force, 0)*inverse(far)
	return mean * complex(o.omega*o.omega/(2*o.damped), 0)
}

// inverse returns 1/z. It is quicker than a complex division, whose care against overflow a pole does not need.
func inverse(z complex128) complex128 {
	scale := 1 / (real(z)*real(z) + imag(z)*imag(z))
	return complex(real(z)*scale, -imag(z)*scale)
}

// forceAt returns a mode's excitation at sample i. logRPM is the logarithm of the mode's speed.
func (p passage) forceAt(m mode, logRPM float64, i int) float64 {
	const leastLoad = 0.3 // Compression and inertia excite an engine that has no fuel.
	return m.force * math.Exp(m.power*(p.logRPM[i]-logRPM)) * max(1+m.loadS*p.rateRPMS[i]/p.samples[i].RPM, leastLoad)
}

// readings fills in what each sample would read of a mode.
func (p passage) readings(m mode, out []float64) {
	o := oscillator{mode: m, order: p.order, omega: p.order * m.rpm * math.Pi / 30}
	o.damped = o.omega * math.Sqrt(1-m.damping*m.damping)
	logRPM := math.Log(m.rpm)
	for i, s := range p.samples {
		force, gapS := p.forceAt(m, logRPM, i), math.Inf(1)
		if i > 0 {
			gapS = s.TimeS - p.samples[i-1].TimeS - (s.DurationS+p.samples[i-1].DurationS)/2
		}
		if gapS > longestGapS {
			near, _ := o.poles(s.RPM)
			o.z = complex(force, 0) / near
		} else if gapS > s.DurationS/2 {
			for j := range mostSteps {
				o.step(s.RPM+(p.samples[i-1].RPM-s.RPM)*(float64(mostSteps-j)-0.5)/mostSteps, force, gapS/mostSteps)
			}
		}
		out[i] = p.read(&o, s, p.rateRPMS[i], force)
	}
}

func (p passage) read(o *oscillator, s Sample, rateRPMS, force float64) (mpa float64) {
	parts := min(s.Cycles, mostParts)
	partS := s.DurationS / float64(parts)
	steps := min(1+int(partS*math.Sqrt(math.Abs(p.order*rateRPMS*math.Pi/30)/phaseErrorRad)), mostSteps)
	if p.tapered {
		steps = max(steps, taperSteps)
	}
	for part := range parts {
		var sum complex128
		for j := range steps {
			along, weight := (float64(j)+0.5)/float64(steps), 1.0
			if p.tapered {
				weight -= math.Cos(2 * math.Pi * along)
			}
			rpm := s.RPM + rateRPMS*((float64(part)+along)*partS-s.DurationS/2)
			sum += complex(weight, 0) * o.step(rpm, force, partS/float64(steps))
		}
		mpa += math.Sqrt(real(sum)*real(sum)+imag(sum)*imag(sum)) / float64(steps*parts) // quicker than cmplx.Abs
	}
	return mpa
}
