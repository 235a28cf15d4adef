package main

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// The values were worked out from the rules' formulas, apart from this code.
func TestTheLimitsAreThoseOfTheRules(t *testing.T) {
	for _, c := range []struct {
		plant           plant
		rpm, tau1, tau2 float64
	}{
		{plant{section: flanged, diameterMM: 450, tensileMPa: 600, ratedRPM: 100}, 50, 65.87, 111.98},
		{plant{section: flanged, diameterMM: 450, tensileMPa: 600, ratedRPM: 100}, -100, 36.36, 61.81},
		{plant{section: propellerShaft, diameterMM: 520, tensileMPa: 600, ratedRPM: 100}, 50, 35.78, 82.01},
		{plant{kind: generatingSet, rules: "kr", tensileMPa: 550}, 900, 36.17, 144.22},
		{plant{kind: generatingSet, rules: "rina", diameterMM: 243, tensileMPa: 560}, 900, 23.76, 128.30},
	} {
		if tau1, tau2 := c.plant.tau1MPa(c.rpm), c.plant.transientMPa(c.rpm); math.Abs(tau1-c.tau1) > 0.01 || math.Abs(tau2-c.tau2) > 0.01 {
			t.Errorf("at %g rpm the limits are %.2f and %.2f MPa, want %g and %g", c.rpm, tau1, tau2, c.tau1, c.tau2)
		}
	}
}

func TestVerdictsAreJudgedByTheTruth(t *testing.T) {
	between := func(least, most float64, lacks string) truth {
		return truth{finding{mpa: least, limitMPa: 100}, finding{mpa: most, limitMPa: 100}, lacks}
	}
	for _, c := range []struct {
		truth truth
		want  [3]outcome // of a pass, a fail and a doubt
	}{
		{between(90, 94, ""), [3]outcome{right, falseFail, needlessDoubt}},
		{between(90, 94, "data"), [3]outcome{right, falseFail, fairDoubt}},
		{between(106, 120, ""), [3]outcome{wrongPass, right, needlessDoubt}},
		{between(106, 120, "data"), [3]outcome{wrongPass, right, fairDoubt}},
		{between(90, 96, ""), [3]outcome{notCounted, notCounted, notCounted}},
		{between(104, 120, ""), [3]outcome{notCounted, notCounted, notCounted}},
	} {
		if got := [3]outcome{judge(c.truth, trial.Pass), judge(c.truth, trial.Fail), judge(c.truth, trial.Inconclusive)}; got != c.want {
			t.Errorf("%+v gives %v, want %v", c.truth, got, c.want)
		}
	}
}

// truthOf runs a two-stroke plant whose order 6 peaks at 53 rpm, at a share of τ2, through a programme.
func truthOf(t *testing.T, ofTau2 float64, barred band, m mishap, run func(*programme, dice)) truth {
	t.Helper()
	d := newDice(1, 0)
	p := &plant{
		kind: twoStroke, rules: "iacs", ratedRPM: 100, powerKW: 9000, strokes: 2, cylinders: 6, blades: 4, gearRatio: 1, load: 1, runUpS: 1.5,
		damping: 0.025, order: 6, critical: 53, section: flanged, diameterMM: 450, tensileMPa: 600, barred: barred, vibration: 1,
	}
	p.addEngine("engine", 0.5, 0.45, 10, 0)
	p.addMass("propeller", 0.5, 1, "engine")
	if err := p.tune(); err != nil {
		t.Fatal(err)
	}
	p.vibration = ofTau2 * p.transientMPa(53) / p.steadyMPa(53)
	if err := p.solve(); err != nil {
		t.Fatal(err)
	}
	g := &programme{plant: p, orders: sim.From(30), physics: sim.Physics{HullS: 5}}
	g.hold("lowest speed", 10)
	run(g, d)
	s := &sensors{dice: d, plant: p, mishap: m, gain: 1}
	r, err := record(p, g, s)
	if err != nil {
		t.Fatal(err)
	}
	s.spoil(r)
	return findTruth(p, g, s, r.cycles)
}

func TestTheTruthOfKnownPlants(t *testing.T) {
	slowly := func(g *programme, _ dice) { g.sweep(102, 1, 150) }
	skipping := func(g *programme, d dice) { g.steps(d, 2, true) }
	about, beside := band{47, 59}, band{54, 66}
	for _, c := range []struct {
		name    string
		ofTau2  float64
		barred  band
		mishap  mishap
		run     func(*programme, dice)
		want    standing
		decides bool
	}{
		{"a slow sweep under τ2", 0.8, about, noMishap, slowly, sound, true},
		{"a slow sweep over τ2", 1.2, about, noMishap, slowly, unsound, true},
		{"a slow sweep at τ2", 1, about, noMishap, slowly, nearLimit, true},
		{"a misplaced range", 0.8, beside, noMishap, slowly, unsound, true},
		{"a quick passage under τ2", 0.8, about, noMishap, skipping, sound, false},
		{"a quick passage whose steady height is over τ2", 1.1, about, noMishap, skipping, unsound, false},
		{"a quick passage far under τ2", 0.4, about, noMishap, skipping, sound, true},
		{"a gauge that reads half", 1.2, about, halfScale, slowly, unsound, false},
		{"a long dropout", 0.8, about, longDropout, slowly, sound, false},
	} {
		got := truthOf(t, c.ofTau2, c.barred, c.mishap, c.run)
		if got.standing() != c.want || (got.lacks == "") != c.decides {
			t.Errorf("%s: the plant is %s, and the trial lacks %q; %v", c.name, got.standing(), got.lacks, got.atMost)
		}
	}
}

func TestASeedGivesTheSameTrialEachTime(t *testing.T) {
	a, errA := simulate(3)
	b, errB := simulate(3)
	if errA != nil || errB != nil {
		t.Fatal(errA, errB)
	}
	if a.truth != b.truth || !slices.Equal(a.recording.cycles, b.recording.cycles) {
		t.Errorf("the truths differ: %+v and %+v", a.truth, b.truth)
	}
}

func TestNumbersAreWrittenWithFixedDecimals(t *testing.T) {
	for want, v := range map[string]float64{"0.05": 0.05, "-12.30": -12.3, "10.00": 9.999, "": math.NaN()} {
		if got := string(appendFixed(nil, v, 2)); got != want {
			t.Errorf("%g is written %q, want %q", v, got, want)
		}
	}
}
