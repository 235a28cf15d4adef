package jackup

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var seventy = Bearing{CorrectionFactor: 1, ExpectedLoadKN: 70}

func has(r Result, code Code) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Code == code })
}

func wantNear(t *testing.T, what string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is missing, want %g", what, want)
	} else if math.Abs(*got-want) > tolerance {
		t.Errorf("%s is %g, want %g ± %g", what, *got, want, tolerance)
	}
}

func TestFiguresOfAPerfectCurve(t *testing.T) {
	b := Bearing{CorrectionFactor: 1.02, ExpectedLoadKN: 68, ProjectedAreaMM2: 400 * 450}
	r := Evaluate(b, Run{Samples: plain(13).draw(0)})
	wantNear(t, "jack load", r.JackLoadKN, 70, 1e-9)
	wantNear(t, "bearing load", r.BearingLoadKN, 71.4, 1e-9)
	wantNear(t, "deviation", r.DeviationPercent, 5, 1e-9)
	wantNear(t, "hysteresis", r.HysteresisPercent, 10, 1e-9)
	wantNear(t, "slope", r.SlopeKNMM, 50, 1e-9)
	wantNear(t, "pressure", r.NominalPressureMPa, 71400.0/180000, 1e-9)
	if r.Verdict != Pass || len(r.Findings) > 0 || r.SpreadKN != nil || r.RaiseMM != nil {
		t.Errorf("got %+v", r)
	}
}

type uniform func(low, high float64) float64

// varied is a logger's jack-up of random size, with 2 to 15 % friction and 0.4 % noise.
func varied(seed uint64) (sketch, uniform) {
	rng := rand.New(rand.NewPCG(seed, 7))
	u := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	k := sketch{loadKN: u(30, 300), topMM: u(0.4, 1), friction: u(0.02, 0.15), rows: int(u(100, 400)), restRows: 20}
	k.kneeMM, k.slopeKNMM = u(0.06, 0.3)*k.topMM, u(0.1, 0.8)*k.loadKN/k.topMM
	k.noise = Sample{0.004 * k.loadKN, 0.002}
	return k, u
}

func (k sketch) typed() sketch {
	k.rows, k.restRows, k.noise.LoadKN = 12, 0, 0.003*k.loadKN
	k.sawKN, k.pauseRows = 0, min(k.pauseRows, 1) // a fitter reads at the end of a stroke
	return k
}

// errorPercent also demands a pass, and the true load within the stated uncertainty.
func errorPercent(t *testing.T, k sketch, seed uint64) float64 {
	t.Helper()
	r := Evaluate(Bearing{CorrectionFactor: 1, ExpectedLoadKN: k.loadKN}, Run{Samples: k.draw(seed)})
	if r.Verdict != Pass {
		t.Fatalf("%+v: %+v", k, r.Findings)
	}
	off := math.Abs(*r.BearingLoadKN - k.loadKN)
	if off > *r.UncertaintyKN {
		t.Errorf("%+v: got %.2f ± %.2f kN", k, *r.BearingLoadKN, *r.UncertaintyKN)
	}
	return 100 * off / k.loadKN
}

func TestCurvesAsTheyCome(t *testing.T) {
	topShell := func(k *sketch, u uniform) {
		k.secondKneeMM, k.secondSlopeKNMM = u(0.7, 0.9)*k.topMM, k.slopeKNMM+u(0.3, 1)*k.loadKN/k.kneeMM
	}
	for name, change := range map[string]func(*sketch, uniform){
		"plain":             func(*sketch, uniform) {},
		"no rest":           func(k *sketch, _ uniform) { k.restRows = 0 },
		"not zeroed":        func(k *sketch, u uniform) { k.zero = Sample{u(-0.05, 0.1) * k.loadKN, u(-3, 5)} },
		"constant friction": func(k *sketch, _ uniform) { k.dragKN, k.friction = k.friction*k.loadKN, 0 },
		"sawing pump":       func(k *sketch, u uniform) { k.sawKN, k.pauseRows = u(0.01, 0.04)*k.loadKN, 80 },
		"round knee":        func(k *sketch, u uniform) { k.roundMM = u(0.2, 0.7) * k.kneeMM },
		"coarse gauges":     func(k *sketch, _ uniform) { k.step = Sample{0.005 * k.loadKN, 0.01} },
		"top shell":         topShell,
		"neighbour lifts off": func(k *sketch, u uniform) {
			k.secondKneeMM, k.secondSlopeKNMM = u(0.6, 0.85)*k.topMM, u(0.3, 0.6)*k.slopeKNMM
		},
	} {
		t.Run(name, func(t *testing.T) {
			var worstLogged, worstTyped float64
			for seed := range uint64(25) {
				k, u := varied(seed)
				change(&k, u)
				worstLogged, worstTyped = max(worstLogged, errorPercent(t, k, seed)), max(worstTyped, errorPercent(t, k.typed(), seed))
			}
			if t.Logf("largest error: %.1f %% logged, %.1f %% typed", worstLogged, worstTyped); worstLogged > 1.5 {
				t.Error("a logged curve is more than 1.5 % off")
			}
		})
	}
}

func TestNoKneeIsNeverALoad(t *testing.T) {
	for seed := range uint64(40) {
		k, u := varied(seed)
		if seed%2 == 0 {
			k.dragKN, k.friction = k.friction*k.loadKN/3, 0
		}
		b, seated, clear := Bearing{CorrectionFactor: 1, ExpectedLoadKN: k.loadKN}, k, k
		seated.topMM = u(0.5, 1) * k.kneeMM
		clear.loadKN, clear.slopeKNMM = 0, u(0.8, 1.6)*k.loadKN
		for _, k := range []sketch{seated, seated.typed()} {
			if r := Evaluate(b, Run{Samples: k.draw(seed)}); r.Verdict != Inconclusive {
				t.Errorf("still seated, %+v: %+v", k, r.Findings)
			}
		}
		for _, k := range []sketch{clear, clear.typed()} {
			if r := Evaluate(b, Run{Samples: k.draw(seed)}); r.Verdict != Fail || !has(r, unloaded) {
				t.Errorf("unloaded, %+v: %+v", k, r.Findings)
			}
		}
	}
}

func TestFindings(t *testing.T) {
	drawn := func(change func(*sketch)) []Sample {
		k := plain(13)
		change(&k)
		return k.draw(0)
	}
	edited := func(change func(rows []Sample)) []Sample {
		rows := plain(13).draw(0)
		change(rows)
		return rows
	}
	with := func(change func(*Bearing)) Bearing {
		b := seventy
		change(&b)
		return b
	}
	good := plain(13).draw(0)
	modelled := with(func(b *Bearing) { b.SeatedSlopeKNMM, b.ClearSlopeKNMM, b.FactorFromModel = 750, 50, true })
	for _, c := range []struct {
		name    string
		bearing Bearing
		rows    []Sample
		code    Code
		verdict Verdict
		loadKN  float64 // negative: none
	}{
		{"empty", seventy, nil, tooFewReadings, Inconclusive, -1},
		{"lifting only", seventy, good[:13], missingBranch, Inconclusive, -1},
		{"lowering only", seventy, good[13:], missingBranch, Inconclusive, -1},
		{"valve thrown open", seventy, append(slices.Clone(good[:13]), Sample{}), missingBranch, Inconclusive, -1},
		{"stopped at the knee", seventy, drawn(func(k *sketch) { k.topMM = 0.1 }), notLiftedClear, Inconclusive, -1},
		{"dial stuck", seventy, drawn(func(k *sketch) { k.step.LiftMM = 10 }), notLiftedClear, Inconclusive, -1},
		{"unloaded", seventy, drawn(func(k *sketch) { k.loadKN = 0 }), unloaded, Fail, 0},
		{"unloaded, and a neighbour lifts off", modelled, drawn(func(k *sketch) { k.loadKN, k.secondKneeMM, k.secondSlopeKNMM = 0, 0.3, 15 }), unloaded, Fail, 0},
		{"nearly unloaded", seventy, drawn(func(k *sketch) { k.loadKN, k.kneeMM = 5, 0.01 }), outOfTolerance, Fail, 5},
		{"overloaded", seventy, drawn(func(k *sketch) { k.loadKN = 90 }), outOfTolerance, Fail, 90},
		{"at the edge", seventy, drawn(func(k *sketch) { k.loadKN = 83.5 }), marginal, Inconclusive, 83.5},
		{"sticking ram", seventy, drawn(func(k *sketch) { k.friction = 0.25 }), highHysteresis, Inconclusive, 70},
		{"branches swapped", seventy, drawn(func(k *sketch) { k.friction = -0.08 }), branchesCrossed, Inconclusive, 70},
		{"somewhat stiff", modelled, drawn(func(k *sketch) { k.slopeKNMM = 80 }), slopeMismatch, Pass, 70},
		{"far too stiff", modelled, drawn(func(k *sketch) { k.slopeKNMM = 150 }), slopeMismatch, Inconclusive, 70},
		{"top shell", seventy, drawn(func(k *sketch) { k.secondKneeMM, k.secondSlopeKNMM = 0.42, 600 }), secondKnee, Pass, 70},
		{"gauge reads at rest", seventy, drawn(func(k *sketch) { k.zero = Sample{4, 2.31} }), gaugeZero, Pass, 70},
		{"zero or load", seventy, drawn(func(k *sketch) { k.loadKN, k.zero = 45, Sample{25, 2.31} }), gaugeZero, Inconclusive, 45},
		{"lift in 0.01 mm", seventy, drawn(func(k *sketch) { k.kneeMM, k.topMM, k.slopeKNMM = 10, 60, 0.5 }), erratic, Inconclusive, -1},
		{"two rows past the knee", seventy, drawn(func(k *sketch) { k.byLoad, k.kneeMM, k.slopeKNMM = true, 0.04, 15 }), noStraightPart, Inconclusive, -1},
		{"dial counts down", seventy, edited(func(rows []Sample) {
			for i := range rows {
				rows[i].LiftMM = 5 - rows[i].LiftMM
			}
		}), dialReversed, Pass, 70},
		{"dial knocked", seventy, edited(func(rows []Sample) { rows[25].LiftMM = -0.08 }), dialShifted, Pass, 70},
		{"blank cell", seventy, edited(func(rows []Sample) { rows[6].LoadKN = math.NaN() }), readingsLeftOut, Pass, 70},
		{"wrong digit", seventy, edited(func(rows []Sample) { rows[7].LoadKN += 10 }), readingsLeftOut, Pass, 70},
		{"point slipped in the load", seventy, edited(func(rows []Sample) { rows[7].LoadKN *= 10 }), readingsLeftOut, Pass, 70},
		{"point slipped in the lift", seventy, edited(func(rows []Sample) { rows[7].LiftMM *= 10 }), readingsLeftOut, Pass, 70},
		{"poor gauge", with(func(b *Bearing) { b.GaugeAccuracyPercent, b.TolerancePercent = 10, 5 }), good, uncertain, Inconclusive, 70},
		{"maker's maximum", with(func(b *Bearing) { b.MaxLoadKN = 65 }), good, overLimit, Fail, 70},
		{"maker's minimum", with(func(b *Bearing) { b.MinLoadKN = 75 }), good, overLimit, Fail, 70},
		{"pressure", with(func(b *Bearing) { b.ProjectedAreaMM2, b.MaxPressureMPa = 80000, 0.8 }), good, overLimit, Fail, 70},
		{"nothing expected", Bearing{CorrectionFactor: 1}, good, noExpectedLoad, Inconclusive, 70},
		{"no factor", Bearing{ExpectedLoadKN: 70}, good, noCorrectionFactor, Inconclusive, 70},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := Evaluate(c.bearing, Run{Samples: c.rows})
			if r.Verdict != c.verdict || !has(r, c.code) {
				t.Errorf("got %s with %+v, want %s with %s", r.Verdict, r.Findings, c.verdict, c.code)
			}
			if c.loadKN >= 0 {
				wantNear(t, "jack load", r.JackLoadKN, c.loadKN, 0.01)
			} else if r.JackLoadKN != nil {
				t.Errorf("got a jack load of %g kN", *r.JackLoadKN)
			}
		})
	}
}

func TestLogWithoutItsZeroRow(t *testing.T) {
	k := plain(16)
	k.byLoad, k.slopeKNMM = true, 100
	rows := k.draw(0)
	r := Evaluate(seventy, Run{Samples: rows[1 : len(rows)-1]})
	wantNear(t, "jack load", r.JackLoadKN, 70, 0.2)
}

func TestPreloadIsNotPassedAsAZero(t *testing.T) {
	// The dial was zeroed under 10 kN, which had lifted the shaft by 0.01 mm. The bearing carries 90 kN.
	k := plain(13)
	k.loadKN, k.zero.LiftMM = 90, -0.01
	rows := k.draw(0)
	rows[0], rows[len(rows)-1] = Sample{10, 0}, Sample{10, 0}
	if r := Evaluate(seventy, Run{Samples: rows}); r.Verdict != Inconclusive || r.Findings[0].Code != gaugeZero {
		t.Errorf("got %s with %+v", r.Verdict, r.Findings)
	}
	r := Evaluate(seventy, Run{Samples: rows, ZeroLoadKN: new(0.0)})
	wantNear(t, "with the zero given", r.JackLoadKN, 90, 0.1)

	rows[len(rows)-1].LoadKN = 9
	r = Evaluate(Bearing{CorrectionFactor: 1, ExpectedLoadKN: 90}, Run{Samples: rows})
	wantNear(t, "with friction in the end rows", r.BearingLoadKN, 90, *r.UncertaintyKN)

	// With the dial zeroed at rest, the first rows point at the origin.
	rows = plain(13).draw(0)
	rows[0], rows[len(rows)-1] = Sample{0.012 * 750 * 1.05, 0.012}, Sample{0.012 * 750 * 0.95, 0.012}
	wantNear(t, "without a row at rest", Evaluate(seventy, Run{Samples: rows}).JackLoadKN, 70, 0.1)
}

func TestALightRunInALogIsNotLost(t *testing.T) {
	unloaded := plain(13)
	unloaded.loadKN = 0
	for _, log := range [][]Sample{append(plain(13).draw(0), unloaded.draw(0)...), append(unloaded.draw(0), plain(13).draw(0)...)} {
		var runs []Run
		for _, samples := range Split(log) {
			runs = append(runs, Run{Samples: samples})
		}
		if r := Evaluate(seventy, runs...); len(runs) != 2 || r.Verdict != Fail {
			t.Errorf("%d runs, %s: %+v", len(runs), r.Verdict, r.Findings)
		}
	}
}

func TestALineFlatterThanTheModelWidensTheUncertainty(t *testing.T) {
	k := plain(13)
	k.secondKneeMM, k.secondSlopeKNMM = 0.16, 28 // a neighbour lifts off just after the bearing
	r := Evaluate(Bearing{CorrectionFactor: 1, ExpectedLoadKN: 70, SeatedSlopeKNMM: 750, ClearSlopeKNMM: 50, FactorFromModel: true}, Run{Samples: k.draw(0)})
	wantNear(t, "bearing load", r.BearingLoadKN, 70, *r.UncertaintyKN)
}

func TestTheFirstRowDownIsNotFittedAsLifting(t *testing.T) {
	rows := plain(13).draw(0)
	rows[13].LiftMM += 0.002
	all := &Range{0.15, 0.7}
	wantNear(t, "jack load", Evaluate(seventy, Run{Samples: rows, Lifting: all, Lowering: all}).JackLoadKN, 70, 1e-9)
}

func TestAdvice(t *testing.T) {
	r := Evaluate(Bearing{CorrectionFactor: 1, ExpectedLoadKN: 100, InfluenceKNMM: 60}, Run{Samples: plain(13).draw(0)})
	wantNear(t, "raise", r.RaiseMM, 0.5, 1e-9)
}

func TestOverrides(t *testing.T) {
	k := plain(13)
	k.secondKneeMM, k.secondSlopeKNMM = 0.4, 25
	late := &Range{0.4, 0.6}
	r := Evaluate(seventy, Run{Samples: k.draw(0), Lifting: late, Lowering: late})
	wantNear(t, "jack load", r.JackLoadKN, 80, 1e-9)
	if !r.Runs[0].Lifting.Manual {
		t.Error("the fit is not marked as given")
	}
	if r = Evaluate(seventy, Run{Samples: k.draw(0), Lifting: &Range{2, 3}}); r.Verdict != Inconclusive || !has(r, noStraightPart) {
		t.Errorf("a range without readings: %+v", r.Findings)
	}
	r = Evaluate(seventy, Run{Samples: plain(13).draw(0), ZeroLoadKN: new(-2.0), ZeroLiftMM: new(0.02)})
	wantNear(t, "jack load with given zeros", r.JackLoadKN, 73, 1e-9)
}

func TestRunsAtSeveralAnglesAreAveraged(t *testing.T) {
	var log []Sample
	for _, loadKN := range []float64{62, 70, 78, 70} {
		k := plain(13)
		k.loadKN = loadKN
		log = append(log, k.draw(0)...)
	}
	var runs []Run
	for _, samples := range Split(log) {
		runs = append(runs, Run{Samples: samples})
	}
	r := Evaluate(seventy, runs...)
	wantNear(t, "mean", r.BearingLoadKN, 70, 1e-9)
	wantNear(t, "spread", r.SpreadKN, 16, 1e-9)
	if len(r.Runs) != 4 || !has(r, largeSpread) {
		t.Errorf("%d runs, %+v", len(r.Runs), r.Findings)
	}
}

func TestLongCurvesAreThinned(t *testing.T) {
	k := plain(20000)
	k.noise, k.zero, k.restRows = Sample{0.3, 0.002}, Sample{3, 2}, 500
	r := Evaluate(seventy, Run{Samples: k.draw(1)})
	wantNear(t, "jack load", r.JackLoadKN, 70, 0.2)
	for _, curve := range [][]Sample{r.Runs[0].Curve, Curve(k.draw(1)[:20500])} {
		if top := slices.Max(column(curve, liftOf)); len(curve) > 300 || math.Abs(top-0.6) > 0.01 {
			t.Errorf("%d points up to %g mm", len(curve), top)
		}
	}
}

func TestNonsenseNeverPasses(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 3))
		rows := make([]Sample, rng.IntN([]int{8, 40, 300}[seed%3]))
		for i := range rows {
			levels := float64(1 + seed%50)
			rows[i] = Sample{math.Floor(levels*rng.Float64()) * 120 / levels, math.Floor(levels*rng.Float64()) / levels}
		}
		Split(rows)
		r := Evaluate(seventy, Run{Samples: rows})
		if _, err := json.Marshal(r); err != nil || r.Verdict != Inconclusive {
			t.Errorf("seed %d: %v, %s, %+v", seed, err, r.Verdict, r.Findings)
		}
	}
}

func TestTheDialsZeroIsItsLastReadingAtRest(t *testing.T) {
	// before puts so many readings ahead of a run of 70 kN that has eight of its own at rest.
	before := func(count int, s Sample) []Sample {
		k := plain(40)
		k.restRows = 8
		return append(slices.Repeat([]Sample{s}, count), k.draw(0)...)
	}
	// The dial is zeroed under 8 kN, which on the steep part is 8/(1.05·750) mm.
	preloaded := slices.Concat(slices.Repeat([]Sample{{0, 1.25}}, 10), slices.Repeat([]Sample{{8, 1.26}}, 10), slices.Repeat([]Sample{{8, 0}}, 5))
	for _, s := range before(0, Sample{})[9:] {
		preloaded = append(preloaded, Sample{s.LoadKN, s.LiftMM - 8/(1.05*750)})
	}
	for name, rows := range map[string][]Sample{
		"zeroed from 0.05 mm":   before(22, Sample{0, -0.05}),
		"zeroed from 2 mm":      before(200, Sample{0, 2}),
		"after a shim":          before(22, Sample{0, -0.3}),
		"zeroed after the run":  append(before(0, Sample{}), slices.Repeat([]Sample{{0, -1.25}}, 30)...),
		"zeroed under preload":  preloaded,
		"logged from a preload": preloaded[10:],
	} {
		if runs := Split(rows); len(runs) != 1 {
			t.Errorf("%s: %d runs", name, len(runs))
		}
		wantNear(t, name, Evaluate(seventy, Run{Samples: rows}).JackLoadKN, 70, 0.01)
	}
}

func TestAPauseAtThePreloadIsNoZero(t *testing.T) {
	run, held := plain(40).draw(0), slices.Repeat([]Sample{{8, 8.0 / 750}}, 10)
	rows := slices.Concat(make([]Sample, 10), held, run[1:len(run)-1], held)
	wantNear(t, "jack load", Evaluate(seventy, Run{Samples: rows}).JackLoadKN, 70, 0.01)
}

func TestADoubtfulZeroHoldsBackAFail(t *testing.T) {
	light := plain(13)
	light.loadKN, light.zero.LoadKN = 52, 8 // 60 kN would pass
	// The upper part of a sound curve is one straight line, like that of an unloaded bearing.
	upper := plain(13)
	upper.loadKN, upper.zero = 0, Sample{75, 0.1}
	for _, rows := range [][]Sample{light.draw(0), upper.draw(0)} {
		if r := Evaluate(seventy, Run{Samples: rows}); r.Verdict != Inconclusive || r.Findings[0].Code != gaugeZero || r.Trusted() {
			t.Errorf("got %s with %+v", r.Verdict, r.Findings)
		}
	}
}

func TestAdviceWithoutAModelNamesTheDirection(t *testing.T) {
	for want, b := range map[string]Bearing{
		"must come down": {CorrectionFactor: 1, ExpectedLoadKN: 50}, "this bearing must come": {CorrectionFactor: 1, ExpectedLoadKN: 72, MaxLoadKN: 65},
		"must go up": {CorrectionFactor: 1, ExpectedLoadKN: 100},
	} {
		if got := Evaluate(b, Run{Samples: plain(13).draw(0)}).Advice(); !strings.Contains(got, want) {
			t.Errorf("%+v: %q", b, got)
		}
	}
}

func TestGuideFollowsARun(t *testing.T) {
	rows := plain(25).draw(0) // a row each 0.025 mm, with the knee at 0.1 mm
	for count, want := range map[int]string{2: "seated", 5: "seated", 9: "clear", 12: "clear", 14: "stop", 25: "stop", 29: "lowering", 45: "complete"} {
		if got := Guide(seventy, rows[:count]); got.Step != want {
			t.Errorf("after %d rows: %+v, want %s", count, got, want)
		}
	}
	tight := seventy
	tight.ClearanceMM = 0.25
	if got := Guide(tight, rows[:10]); got.Step != "stop" || !strings.Contains(got.Message, "clearance") {
		t.Errorf("near the top shell: %+v", got)
	}
}
