package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// At 53 rpm the line has τ1 = 64.2 MPa and τ2 = 109.2 MPa.

func (o oscillator) runs(t *testing.T, programmes ...sim.Programme) (paths []string) {
	t.Helper()
	for _, p := range programmes {
		path, _ := o.run(t, p)
		paths = append(paths, path)
	}
	return paths
}

func TestRingingAfterAQuickPassageIsNoFailure(t *testing.T) {
	line := oscillator{damping: 0.012, peakMPa: 100}
	vessel := strings.Replace(sweptVessel, "from_rpm: 48, to_rpm: 58", "from_rpm: 51, to_rpm: 55", 1)
	s := analyzeSweep(t, vessel, 0, line.runs(t, sim.From(47).Ramp(59, 400), sim.From(45).Hold(12).Ramp(62, 13).Hold(15))...)
	section := s.Shafts[0].Sections[0]
	if len(section.Events) != 1 || section.Events[0].PeakRPM < 55 || section.Events[0].PeakStressMPa < 63.5 {
		t.Errorf("events %+v, want the passage, with a peak above τ1 and past the range", section.Events)
	}
	if len(section.BarredRanges) != 1 || section.BarredRanges[0].ToRPM > 54.5 || len(section.Criticals) != 1 {
		t.Errorf("ranges %+v and criticals %+v, want those of the slow sweep alone", section.BarredRanges, section.Criticals)
	}
}

func TestTheSteadyHeightIsHeldToTau2(t *testing.T) {
	passages := []sim.Programme{sim.From(42).Hold(12).Ramp(66, 12).Hold(15), sim.From(66).Hold(12).Ramp(42, 12).Hold(15)}
	for _, damping := range []float64{0.01, 0.02} {
		s := analyzeSweep(t, sweptVessel, 3, oscillator{damping: damping, peakMPa: 133}.runs(t, passages...)...)
		closeTo(t, "the steady height", wantDoubt(t, s, `about (\d+) MPa.*above τ2`), 133, 13)
		if section := s.Shafts[0].Sections[0]; section.Highest.StressMPa > 105 || len(section.BarredRanges) != 1 || !section.BarredRanges[0].Fitted {
			t.Errorf("highest %+v and ranges %+v, want passages under τ2 and one fitted range", section.Highest, section.BarredRanges)
		}
		analyzeSweep(t, sweptVessel, 0, oscillator{damping: damping, peakMPa: 80}.runs(t, passages...)...)
	}
}

func TestABriskSweepThroughAnUnbarredResonanceFails(t *testing.T) {
	s := analyzeSweep(t, unbarredVessel, 1, runs(t, sim.From(40).Hold(8).Ramp(70, 40).Hold(8))...)
	if len(s.Failures) != 1 || !strings.Contains(s.Failures[0], "in passing") {
		t.Errorf("failures %q", s.Failures)
	}
}

// wandering adds a swing of speed to a sweep.
func wandering(fromRPM, toRPM, seconds, swingRPM, periodS float64) sim.Programme {
	p := sim.From(fromRPM)
	for now := 0.25; now <= seconds; now += 0.25 {
		p = p.Ramp(fromRPM+(toRPM-fromRPM)*now/seconds+swingRPM*math.Sin(2*math.Pi*now/periodS), 0.25)
	}
	return p
}

func TestALightlyDampedResonanceUnderAWanderingSpeed(t *testing.T) {
	s := analyzeSweep(t, sweptVessel, 3, oscillator{damping: 0.005, peakMPa: 130}.runs(t, wandering(44, 62, 240, 1, 7))...)
	closeTo(t, "the steady height", wantDoubt(t, s, `about (\d+) MPa.*above τ2`), 130, 10)
	if highest := s.Shafts[0].Sections[0].Highest; highest.StressMPa > 109.2 {
		t.Errorf("the readings reach %.0f MPa, and so show the excess themselves", highest.StressMPa)
	}
}

func TestAHoldIsFoundUnderAHuntingGovernor(t *testing.T) {
	hold := analyzeSweep(t, sweptVessel, 0, runs(t, wandering(59.75, 59.75, 60, 0.8, 9))...).Shafts[0].Declared[0].Edges[1].Hold
	if hold == nil {
		t.Fatal("no hold")
	}
	closeTo(t, "its duration", hold.DurationS, 60, 5)
	closeTo(t, "its swing", hold.SwingRPM, 0.8, 0.05)
}

// The rated 9,000 kW at 100 rpm give 48.03 MPa in a shaft of 450 mm.
var poweredVessel = strings.Replace(sweptVessel, "rated_rpm: 100\n", "rated_rpm: 100\n    rated_power_kw: 9000\n", 1)

// misread scales the gauge and the pick-up of a line that runs at 95 % of its rated torque. The gauge's zero is far off.
func misread(peakMPa, gauge, pickUp float64) oscillator {
	return oscillator{resonantDamping, peakMPa, func(_, rpm, revs, x float64) (float64, float64) {
		return pickUp * revs, gauge*(0.95*48.03*rpm*rpm/1e4+x) - 17
	}}
}

func TestTheMeanTorqueIsCheckedAgainstTheRating(t *testing.T) {
	sweep := sim.From(42).Ramp(64, 110).Ramp(95, 40)
	for _, gauge := range []float64{1, -1} {
		s := analyzeSweep(t, poweredVessel, 0, misread(90, gauge, 1).runs(t, sweep)...)
		if closeTo(t, "percent of the rating", s.Shafts[0].Sections[0].Rating.PercentOfRated, 95, 1); s.warns("mean torque") {
			t.Errorf("warnings %q", s.Warnings)
		}
	}
	half := analyzeSweep(t, poweredVessel, 3, misread(130, 0.5, 1).runs(t, sweep)...)
	closeTo(t, "a gauge that reads half", wantDoubt(t, half, `reads ([\d.]+) %.*above τ2`), 47.5, 1)
	if s := analyzeSweep(t, poweredVessel, 0, misread(40, 0.5, 1).runs(t, sweep)...); !s.warns("% of the rated 9000 kW") {
		t.Errorf("warnings %q, want one of the torque, though twice the stress is still safe", s.Warnings)
	}
	wantDoubt(t, analyzeSweep(t, poweredVessel, 3, misread(90, 2, 1).runs(t, sweep)...), "but not if the stress is corrected")
	analyzeSweep(t, poweredVessel, 1, misread(170, 2, 1).runs(t, sweep)...)
	if s := analyzeSweep(t, poweredVessel, 0, runs(t, sweep)...); !s.warns("does not rise") {
		t.Errorf("warnings %q, want that a level mean cannot be checked", s.Warnings)
	}
}

func TestASpeedThatReadsHalfDoesNotPass(t *testing.T) {
	paths := misread(50, 1, 0.5).runs(t, sim.From(60).Ramp(100, 90))
	wantDoubt(t, analyzeSweep(t, poweredVessel, 3, paths...), "times the rating")
	wantDoubt(t, analyzeSweep(t, sweptVessel, 3, paths...), "speed seems to read about half.*order 12")
}

func TestAShortDropoutIsANoteOnlyInCalmRunning(t *testing.T) {
	// The sweep passes 53 rpm at 55 s, 56 rpm at 70 s and 62 rpm at 100 s.
	losing := func(fromS, lengthS float64) []string {
		return oscillator{resonantDamping, 40, func(now, _, revs, x float64) (float64, float64) {
			if now >= fromS && now < fromS+lengthS {
				return revs, math.NaN()
			}
			return revs, 20 + x
		}}.runs(t, sim.From(42).Ramp(70, 140))
	}
	if s := analyzeSweep(t, sweptVessel, 0, losing(110, 0.05)...); !s.warns("could not be judged") {
		t.Errorf("warnings %q, want a note of the dropout", s.Warnings)
	}
	for name, paths := range map[string][]string{"at the critical": losing(55, 0.05), "long": losing(105, 8), "at the end": losing(139, 0.05)} {
		if s := analyzeSweep(t, sweptVessel, 3, paths...); !slices.ContainsFunc(s.Doubts, func(d string) bool { return strings.Contains(d, "could not be judged") }) {
			t.Errorf("%s: doubts %q", name, s.Doubts)
		}
	}
}

func TestAChangeAtOneSpeedIsNoCritical(t *testing.T) {
	cutOut := oscillator{resonantDamping, resonantMPa, func(now, _, revs, x float64) (float64, float64) {
		if now > 60 {
			x += 12 * math.Sin(2*math.Pi*4*revs)
		}
		return revs, 20 + x
	}}
	s := analyzeSweep(t, sweptVessel, 0, cutOut.runs(t, wandering(90, 90, 120, 1.2, 7), sim.From(75).Ramp(100, 50))...)
	if found := s.Shafts[0].Sections[0].Criticals; len(found) != 0 || s.warns("calculat") {
		t.Errorf("criticals %+v, warnings %q", found, s.Warnings)
	}
}

// With 3 % damping the vibration follows 0.4 rpm/s well, though a usual line's would not.
// The steady stress is above τ1 up to 54.5 rpm.
func TestAnEdgeThatOnlyABriskSweepPassedIsStillJudged(t *testing.T) {
	paths := runs(t, sim.From(42).Hold(10).Ramp(66, 60).Hold(10))
	analyzeSweep(t, strings.Replace(sweptVessel, "to_rpm: 58", "to_rpm: 54.2", 1), 1, paths...)
	analyzeSweep(t, strings.Replace(sweptVessel, "to_rpm: 58", "to_rpm: 55", 1), 0, paths...)
}

func TestAGeneratingSetFarBelowItsSpeedDoesNotPass(t *testing.T) {
	set := strings.NewReplacer("kind: intermediate, feature: integral_flange", "kind: generator", "    barred_ranges: [{from_rpm: 48, to_rpm: 58}]\n", "").Replace(sweptVessel) + "rules: kr\n"
	held := sim.From(100).Hold(20)
	analyzeSweep(t, set, 0, misread(50, 1, 1).runs(t, held)...)
	wantDoubt(t, analyzeSweep(t, set, 3, misread(50, 1, 0.5).runs(t, held)...), "never passed 50 rpm")
}

func TestTheUncertaintyOfAVeryQuickPassageHoldsTheTruth(t *testing.T) {
	for _, seconds := range []float64{3, 4, 5, 7} {
		// 115 MPa is above τ2, and these passages reach about 60.
		analyzeSweep(t, sweptVessel, 3, oscillator{damping: 0.02, peakMPa: 115}.runs(t, sim.From(40).Hold(20).Ramp(66, seconds).Hold(25))...)
	}
}

func TestAtOneSpeedALowTorqueIsAWarning(t *testing.T) {
	// The gauge's zero is right, and the propeller law gives 38.9 MPa at 90 rpm.
	for meanMPa, want := range map[float64]bool{19.5: true, 37: false, 0: false} {
		line := oscillator{resonantDamping, resonantMPa, func(_, _, revs, x float64) (float64, float64) { return revs, meanMPa + x }}
		if s := analyzeSweep(t, poweredVessel, 0, line.runs(t, sim.From(90).Hold(20))...); s.warns("is 50 % of what the rated power") != want {
			t.Errorf("%g MPa: warnings %q", meanMPa, s.Warnings)
		}
	}
}

func TestAStepOffThePeakCarriesNoFailureOutOfTheRange(t *testing.T) {
	vessel := strings.Replace(sweptVessel, "to_rpm: 58", "to_rpm: 54.5", 1)
	// The steady stress is below τ1 from 54.1 rpm, but the step is over before the ringing is.
	steps := sim.From(47).Hold(20).Ramp(53, 60).Hold(40).Ramp(55, 2).Hold(40)
	analyzeSweep(t, vessel, 0, oscillator{damping: 0.015, peakMPa: 100}.runs(t, steps)...)
}
