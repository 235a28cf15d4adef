package sweep

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// The test plant: order 6 meets the natural frequency at 53 rpm, where it gives 90 MPa against a τ1 of 60.
const (
	criticalRPM = 53.0
	peakMPa     = 90.0
	tau1MPa     = 60.0
)

var params = Params{RatedRPM: 100, Orders: []float64{5, 6, 7}, FromRPM: 30, ToRPM: 105, ToleranceRPM: 1}

func flatTau1(float64) float64 { return tau1MPa }

// leg is a straight change of speed.
type leg struct{ toRPM, seconds float64 }

// drive integrates the oscillator's equation of motion in time, which shares nothing with the fitted
// closed form, and feeds the sweep its cycles and its Hann windows of four cycles.
func drive(s *Sweep, damping, noiseMPa, rpm float64, legs ...leg) {
	const steps = 600 // per revolution
	random := rand.New(rand.NewPCG(1, 2))
	omega := 2 * math.Pi * 6 * criticalRPM / 60
	r := rpm / criticalRPM
	start := complex(2*damping*peakMPa*r*r, 0) / complex(1-r*r, 2*damping*r)
	x, v := real(start), -imag(start)*omega*r
	var now, cycleS, windowS, windowRPM, low, high float64
	sums := make([]complex128, len(params.Orders))
	n := 0
	for _, l := range legs {
		rate := (l.toRPM - rpm) / l.seconds
		for end := now + l.seconds; now < end; {
			if n%steps == 0 {
				cycleS, low, high = now, x, x
			}
			if n%(4*steps) == 0 {
				windowS, windowRPM = now, rpm
				clear(sums)
			}
			angle, dt := 2*math.Pi*float64(n)/steps, 60/rpm/steps
			taper := 1 - math.Cos(angle/4)
			for k, order := range params.Orders {
				sums[k] += cmplx.Rect(x*taper/(2*steps), -order*angle)
			}
			force := 2 * damping * peakMPa * math.Pow(rpm/criticalRPM, 2) * math.Cos(6*(angle+math.Pi/steps))
			x += v * dt / 2
			v = (v*(1-damping*omega*dt) + dt*omega*omega*(force-x)) / (1 + damping*omega*dt)
			x += v * dt / 2
			low, high = min(low, x), max(high, x)
			now, rpm, n = now+dt, rpm+rate*dt, n+1
			if n%steps == 0 {
				s.AddCycle(Cycle{TimeS: now, RPM: 60 / (now - cycleS), StressMPa: (high - low) / 2, Tau1MPa: tau1MPa})
			}
			if n%(4*steps) == 0 {
				w := Window{RPM: 240 / (now - windowS), RateRPMS: (rpm - windowRPM) / (now - windowS), DurationS: now - windowS}
				for _, sum := range sums {
					w.MPa = append(w.MPa, cmplx.Abs(sum+complex(noiseMPa*random.NormFloat64(), noiseMPa*random.NormFloat64())))
				}
				s.AddWindow(w)
			}
		}
	}
}

// analyticEdges solves peak·2ζr²/√((1 − r²)² + (2ζr)²) = τ1, a quadratic in r².
func analyticEdges(damping float64) (from, to float64) {
	a, b := 1-math.Pow(2*damping*peakMPa/tau1MPa, 2), 4*damping*damping-2
	root := math.Sqrt(b*b - 4*a)
	return criticalRPM * math.Sqrt((-b-root)/(2*a)), criticalRPM * math.Sqrt((-b+root)/(2*a))
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s = %.4g, true %.4g", what, got, want)
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

func only(t *testing.T, r Result) Critical {
	t.Helper()
	if len(r.Criticals) != 1 || r.Criticals[0].Order != 6 {
		t.Fatalf("criticals %+v, want one of order 6", r.Criticals)
	}
	return r.Criticals[0]
}

func TestSlowSweepUpAndDown(t *testing.T) {
	for _, damping := range []float64{0.02, 0.06} {
		s := New(params)
		drive(s, damping, 0.2, 35, leg{75, 1200}, leg{35, 1200})
		r := s.Result(flatTau1)
		c := only(t, r)
		within(t, "critical speed", c.RPM, criticalRPM, 0.005*criticalRPM)
		within(t, "stress", c.StressMPa, peakMPa, 0.02*peakMPa)
		within(t, "damping", c.DampingRatio, damping, 0.05*damping)
		if len(c.Peaks) != 2 || c.Peaks[0].Direction != Up || c.Peaks[1].Direction != Down || c.TooFast {
			t.Errorf("runs %+v, want a slow one up and one down", c.Peaks)
		}
		if len(r.Barred) != 1 {
			t.Fatalf("barred %+v", r.Barred)
		}
		from, to := analyticEdges(damping)
		within(t, "lower edge", r.Barred[0].FromRPM, from, 0.3)
		within(t, "upper edge", r.Barred[0].ToRPM, to, 0.3)
		within(t, "with tolerance", r.Barred[0].WithTolerance.ToRPM, to+1, 0.3)
		if len(r.Uncovered) != 2 || len(r.Holds) != 0 {
			t.Fatalf("uncovered %+v, holds %+v", r.Uncovered, r.Holds)
		}
		within(t, "end of the low gap", r.Uncovered[0].ToRPM, 35, 0.2)
		within(t, "start of the high gap", r.Uncovered[1].FromRPM, 75, 0.2)
	}
}

func TestFastSweepIsFlaggedAndStillLocated(t *testing.T) {
	for _, rate := range []float64{0.3, 0.6, -0.6} {
		t.Run(fmt.Sprint(rate), func(t *testing.T) {
			s := New(params)
			from := criticalRPM - math.Copysign(22, rate)
			drive(s, 0.015, 0.05, from, leg{2*criticalRPM - from, 44 / math.Abs(rate)})
			c := only(t, s.Result(flatTau1))
			if !c.TooFast || c.StressMPa > 0.97*peakMPa {
				t.Errorf("%+v, want too fast with a low peak", c)
			}
			within(t, "critical speed", c.RPM, criticalRPM, 0.005*criticalRPM)
			within(t, "steady stress", c.SteadyMPa, peakMPa, 0.15*peakMPa)
			within(t, "damping", c.DampingRatio, 0.015, 0.003)
		})
	}
}

func TestPassageOfSecondsIsFlagged(t *testing.T) {
	s := New(params)
	drive(s, 0.02, 0.05, 30, leg{30, 20}, leg{80, 30}, leg{80, 20})
	if c := only(t, s.Result(flatTau1)); !c.TooFast {
		t.Errorf("%+v, want too fast", c)
	}
}

func TestSteppedRun(t *testing.T) {
	var legs []leg
	for rpm := 44.5; rpm < 63; rpm++ {
		legs = append(legs, leg{rpm, 3}, leg{rpm, 60})
	}
	s := New(params)
	drive(s, 0.03, 0.1, 44, legs...)
	r := s.Result(flatTau1)
	c := only(t, r)
	within(t, "critical speed", c.RPM, criticalRPM, 0.005*criticalRPM)
	within(t, "peak between the steps", c.SteadyMPa, peakMPa, 0.02*peakMPa)
	if c.TooFast || len(r.Runs) != 1 || r.Runs[0].Direction != Up {
		t.Errorf("too fast %v in %d runs, want one slow run up", c.TooFast, len(r.Runs))
	}
	for _, e := range Edges(Range{49, 57}, r.Holds, 100) {
		if e.Stable == nil || !*e.Stable {
			t.Errorf("edge %+v, want stable", e)
		}
	}
}

func TestStepsInSeparateFiles(t *testing.T) {
	s := New(params)
	for _, rpm := range []float64{58, 46, 48, 50, 51, 52, 53, 54, 55, 56, 60} {
		drive(s, 0.03, 0.1, rpm, leg{rpm, 30})
		s.Break()
	}
	r := s.Result(flatTau1)
	within(t, "critical speed", only(t, r).RPM, criticalRPM, 0.005*criticalRPM)
	from, to := analyticEdges(0.03)
	within(t, "lower edge", r.Barred[0].FromRPM, from, 0.3)
	within(t, "upper edge", r.Barred[0].ToRPM, to, 0.3)
}

func TestSweepEndingInsideTheRange(t *testing.T) {
	s := New(params)
	drive(s, 0.03, 0.1, 40, leg{52.5, 300})
	r := s.Result(flatTau1)
	if len(r.Criticals) != 0 || len(r.Barred) != 1 || r.Barred[0].FromOpen || !r.Barred[0].ToOpen {
		t.Errorf("criticals %+v, barred %+v; want none, and a range open at the top", r.Criticals, r.Barred)
	}
}

func TestNoiseHasNoCriticals(t *testing.T) {
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		s := New(params)
		for rpm := 30.0; rpm < 100; rpm += 0.2 + 0.2*float64(seed) {
			s.AddCycle(Cycle{TimeS: 10 * rpm, RPM: rpm, StressMPa: 5})
			w := Window{RPM: rpm, RateRPMS: 0.1, DurationS: 240 / rpm}
			for range params.Orders {
				w.MPa = append(w.MPa, math.Hypot(random.NormFloat64(), random.NormFloat64()))
			}
			s.AddWindow(w)
		}
		if r := s.Result(flatTau1); len(r.Criticals) != 0 {
			t.Errorf("seed %d: criticals in noise: %+v", seed, r.Criticals)
		}
	}
}

func TestHuntingAtAnEdge(t *testing.T) {
	s := New(params)
	for now := 0.0; now < 120; now++ {
		s.AddCycle(Cycle{TimeS: now, RPM: 59.5 + 2*math.Sin(2*math.Pi*now/8), StressMPa: 10})
	}
	edges := Edges(Range{48, 58}, s.Result(flatTau1).Holds, 100)
	if edges[0].Stable != nil || edges[1].Stable == nil || *edges[1].Stable {
		t.Fatalf("edges %+v, want the lower untried and the upper unstable", edges)
	}
	within(t, "swing", edges[1].Hold.SwingRPM, 2, 0.05)
}

// Values of scipy.special.wofz.
func TestFaddeeva(t *testing.T) {
	for z, want := range map[complex128]complex128{
		1 + 1i:      0.30474421 + 0.20821894i,
		0.2 + 0.01i: 0.95047242 + 0.21595226i,
		-4 + 3i:     0.06979096 - 0.08934000i,
		2 - 1i:      -0.20532558 + 0.14685549i,
		30 + 5i:     0.00305445 + 0.01830687i,
	} {
		if got := faddeeva(z); cmplx.Abs(got-want) > 1e-5*cmplx.Abs(want) {
			t.Errorf("w(%v) = %v, want %v", z, got, want)
		}
	}
}

func BenchmarkAddCycle(b *testing.B) {
	s := New(params)
	for i := 0; b.Loop(); i++ {
		s.AddCycle(Cycle{TimeS: float64(i), RPM: 30 + float64(i%7000)/100, StressMPa: 20, Tau1MPa: tau1MPa})
	}
}

// Uneven firing scatters the readings of a coupling's broad resonance by a fifth of its height.
func TestABroadResonanceIsFoundInScatter(t *testing.T) {
	for seed := range uint64(5) {
		random, s := rand.New(rand.NewPCG(seed, 0)), New(params)
		for rpm := 35.0; rpm < 75; rpm += 0.15 {
			r := rpm / criticalRPM
			mpa := 10*0.16/math.Hypot(1-r*r, 0.16*r) + 1.2*random.NormFloat64()
			s.AddCycle(Cycle{TimeS: 20 * rpm, RPM: rpm, StressMPa: 15})
			s.AddWindow(Window{RPM: rpm, RateRPMS: 0.05, DurationS: 3, MPa: []float64{0, math.Abs(mpa), 0}})
		}
		within(t, "critical speed", only(t, s.Result(flatTau1)).RPM, criticalRPM, 0.03*criticalRPM)
	}
}

// On its flank, a second order brings the stress up to the height that the first has alone at its top.
func TestATopThatOnlyATransientPassedIsNotTakenForMeasured(t *testing.T) {
	s := New(params)
	for rpm := 40.0; rpm < 70; rpm += 0.1 {
		r := rpm / criticalRPM
		mpa := 40 * 0.1 / math.Hypot(1-r*r, 0.1*r)
		s.AddCycle(Cycle{TimeS: 20 * rpm, RPM: rpm, StressMPa: mpa + 15, Tau1MPa: 50, Transient: math.Abs(r-1) < 0.035})
		s.AddWindow(Window{RPM: rpm, RateRPMS: 0.05, DurationS: 2, MPa: []float64{15, mpa, 0}})
	}
	c := only(t, s.Result(flatTau1))
	if within(t, "the steady height", c.SteadyAt(c.RPM), 55, 55*c.DoubtAt(c.RPM)); !c.Hurried() {
		t.Errorf("%+v is taken for measured", c)
	}
}

func TestOnlyAnExcessThatDoesNotFallIsLevel(t *testing.T) {
	for decayPerS, want := range map[float64]bool{0: true, 0.1: false} {
		var cycles []Cycle
		for now := 0.0; now < 3; now += 0.1 {
			cycles = append(cycles, Cycle{TimeS: now, RPM: 100, StressMPa: 90 * math.Exp(-decayPerS*now), Tau1MPa: tau1MPa, Transient: true})
		}
		if _, level := levelExcess(cycles, 100); level != want {
			t.Errorf("a decay of %g/s: level is %v", decayPerS, level)
		}
	}
}
