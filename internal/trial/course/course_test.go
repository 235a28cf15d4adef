package course

import (
	"math"
	"testing"
)

// run samples a speed and a load once in each cycle.
func run(seconds, cycleS float64, at func(s float64) (rpm, meanMPa float64)) *Course {
	c := new(Course)
	for i := range int(seconds / cycleS) {
		s := float64(i) * cycleS
		rpm, mean := at(s + cycleS/2)
		c.Add(Point{FromS: s, ToS: s + cycleS, Cycles: 1, RPM: rpm, LowRPM: rpm, HighRPM: rpm, MeanMPa: mean, StressMPa: rpm / 10, HighestMPa: rpm / 10})
	}
	return c
}

func TestStepsAreFoundInASeaAndASweepHasNone(t *testing.T) {
	scales := Scales{RatedRPM: 100, FullMPa: 50}
	for _, seaRPM := range []float64{0, 1.2} {
		wave := func(s float64) float64 { return seaRPM * (math.Sin(s*0.7) + 0.5*math.Sin(s*0.93)) }
		steps := run(600, 0.8, func(s float64) (float64, float64) {
			n, into := math.Modf(s / 60) // each step takes 5 s to reach
			return 48 + 2*n + 2*min(1, into*12) + wave(s), 20 + 3*wave(s)
		}).Steps(scales)
		if len(steps) != 10 {
			t.Fatalf("a sea of %g rpm: %d steps, want 10: %+v", seaRPM, len(steps), steps)
		}
		for i, step := range steps {
			if want := 50 + 2*float64(i); math.Abs(step.RPM-want) > 0.15 || step.DurationS < 35 || step.DurationS > 60 {
				t.Errorf("a sea of %g rpm: %.2f rpm for %.0f s, want %g rpm for up to 55 s", seaRPM, step.RPM, step.DurationS, want)
			}
		}
		for _, rate := range []float64{0.02, 0.1, 0.5} {
			if steps := run(50/rate, 0.8, func(s float64) (float64, float64) { return 40 + rate*s + wave(s), 20 }).Steps(scales); len(steps) > 1 {
				t.Errorf("a sea of %g rpm: a sweep of %g rpm/s has %d steps", seaRPM, rate, len(steps))
			}
		}
	}
}

func TestALongRunKeepsItsStepsInBoundedMemory(t *testing.T) {
	c := run(20000, 0.1, func(s float64) (float64, float64) { return 900, 10 * math.Floor(s/5000) })
	steps := c.Steps(Scales{RatedRPM: 900, FullMPa: 30})
	if len(c.Points) > mostPoints+1 || len(steps) != 4 {
		t.Fatalf("%d points and %d steps", len(c.Points), len(steps))
	}
	for i, step := range steps {
		if math.Abs(step.MeanMPa-10*float64(i)) > 0.01 || math.Abs(step.DurationS-5000) > 5 {
			t.Errorf("step %d: %+v", i, step)
		}
	}
}

// The speed falls by 60·e^(−t/2) rpm, so it is within 9 rpm after 2·ln(60/9) = 3.79 s.
func TestTheAnswerToALoadStepHasItsPeakAndItsRecovery(t *testing.T) {
	scales := Scales{RatedRPM: 900, FullMPa: 20}
	c := run(60, 0.02, func(s float64) (float64, float64) {
		if s < 20 {
			return 900, 0
		}
		return 900 - 60*math.Exp(-(s-20)/2), 10
	})
	answers := c.Answers(c.Steps(scales), scales, 9)
	if len(answers) != 1 {
		t.Fatalf("got %+v", answers)
	}
	if a := answers[0]; math.Abs(a.AtS-20) > 0.03 || math.Abs(a.PeakRPM-840) > 0.5 || math.Abs(a.RecoveryS-3.79) > 0.05 || !a.Whole {
		t.Errorf("got %+v", a)
	}
	c.Points = append(c.Points[:1010], c.Points[1060:]...)
	if answers := c.Answers(c.Steps(scales), scales, 9); len(answers) != 1 || answers[0].Whole {
		t.Errorf("with a second missing: %+v", answers)
	}
	slow := run(80, 0.02, func(s float64) (float64, float64) { return 900, 10 * min(max((s-20)/20, 0), 1) })
	if answers := slow.Answers(slow.Steps(scales), scales, 9); len(answers) != 0 {
		t.Errorf("a ramp of 20 s was taken for a sudden change: %+v", answers)
	}
}

func TestOnlyTheGovernorsOwnAnswerIsTimed(t *testing.T) {
	scales := Scales{RatedRPM: 900, FullMPa: 20}
	answers := func(rpm func(sinceS float64) float64) []Answer {
		c := run(90, 0.02, func(s float64) (float64, float64) {
			if s < 20 {
				return 900, 0
			}
			return rpm(s - 20), 10
		})
		return c.Answers(c.Steps(scales), scales, 9)
	}
	// The speed is within 9 rpm after ln(60/9) = 1.9 s, and is set to 940 rpm 7 s after the step.
	reset := answers(func(s float64) float64 { return 900 - 60*math.Exp(-s) + 40*min(max((s-7)/4, 0), 1) })
	if len(reset) != 1 || math.Abs(reset[0].RecoveryS-1.9) > 0.3 {
		t.Errorf("with a new set speed: %+v", reset)
	}
	// This one takes 8·ln(27/9) = 8.8 s, and hardly seems to move meanwhile.
	if slow := answers(func(s float64) float64 { return 900 - 27*math.Exp(-s/8) }); len(slow) != 1 || slow[0].RecoveryS < 7 {
		t.Errorf("with a slow governor: %+v", slow)
	}
	if zeroed := answers(func(float64) float64 { return 900 }); len(zeroed) != 0 {
		t.Errorf("a change of the gauge's zero was taken for a load step: %+v", zeroed)
	}
}
