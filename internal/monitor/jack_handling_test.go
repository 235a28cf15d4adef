package monitor_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim/jacksim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// pump is one jack-up at 1 Hz with true zeros, and one reading at rest at each end.
func pump(t failer, seed uint64, loadKN float64, change func(*jacksim.Params)) []jackup.Sample {
	p := jacksim.Params{Seed: seed, RateHz: 1, RestS: 1, DurationS: 120, Friction: 0.05, Strokes: 20, Sag: 0.03}
	if change != nil {
		change(&p)
	}
	readings, err := jacksim.Run(jacksim.Bilinear{JackLoadKN: loadKN, SeatedSlopeKNMM: 900, ClearSlopeKNMM: 50}, p)
	must(t, err)
	return jacksim.Samples(readings)
}

func resting(seconds int, loadKN, liftMM float64) []jackup.Sample {
	return slices.Repeat([]jackup.Sample{{LoadKN: loadKN, LiftMM: liftMM}}, seconds)
}

// stream sends readings at 1 Hz as the clock runs. One without a load is a second of silence.
func (r *jackRig) stream(remarks string, parts ...[]jackup.Sample) {
	r.Helper()
	for _, s := range slices.Concat(parts...) {
		if r.wait(time.Second); !math.IsNaN(s.LoadKN) {
			r.deliver("jack", `{"t": %d, "pressure": %.3f, "lift": %.4f%s}`, epochS+int(r.now.Seconds()), 2*s.LoadKN, s.LiftMM, remarks)
		}
	}
}

func silence(seconds int) []jackup.Sample { return resting(seconds, math.NaN(), 0) }

func (r *jackRig) weigh(loadKN float64, remarks string) {
	r.Helper()
	r.stream(remarks, resting(5, 0, 0), pump(r, 1, loadKN, nil), resting(6, 0, 0))
}

func (r *jackRig) act(action record.JackAction, bearing string, change func(*record.JackCommand)) error {
	c := record.JackCommand{JackNote: record.JackNote{Action: action, Shaft: "main", Bearing: bearing, By: "fitter", Note: "why"}}
	if change != nil {
		change(&c)
	}
	return r.Apply(record.Command{Jack: &c})
}

func (r *jackRig) wantAlarms(want ...string) {
	r.Helper()
	var active []string
	for _, a := range r.Live().Alarms {
		if a.Active {
			active = append(active, a.Bearing)
		}
	}
	if !slices.Equal(active, want) {
		r.Errorf("alarms on %v, want %v", active, want)
	}
}

func TestADropOutIsNoUnloadedBearing(t *testing.T) {
	r, run := newJackRig(t, "topic: jack"), pump(t, 1, 72, nil)
	r.stream("", resting(30, 0, 0), run[:30], silence(20))
	if jack := r.live().Jack; jack.LoadKN != nil || jack.SilentS == nil || r.live().Progress != nil {
		t.Errorf("silent gauges show %+v", jack)
	}
	r.stream("", silence(600), run[30:60])
	if jack := r.live().Jack; jack.Phase != record.JackSpoilt {
		t.Errorf("the jack is %s", jack.Phase)
	}
	r.stream("", run[60:], resting(30, 0, 0))
	r.stream("", run[:30], silence(300), run[30:], resting(6, 0, 0)) // The fitter waits for the gateway.
	r.want(math.NaN(), 72)
	r.wantAlarms()
}

func TestWhatIsSaidOfARunEndsWithIt(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	r.weigh(50, `, "condition": "hot", "angle_deg": 90`)
	r.weigh(70, "")
	for range 2 { // A single message may name the next run.
		r.stream(`, "condition": "hot"`, resting(1, 0, 0))
		r.weigh(50, "")
	}
	r.want(50, 70, 50, 50)
	if cold := r.results()[1]; cold.Condition != "cold" || cold.AngleDeg != nil || len(r.alarms(record.BearingLoad)) > 0 {
		t.Errorf("%s at %v, alarms %+v", cold.Condition, cold.AngleDeg, r.alarms(record.BearingLoad))
	}
}

func TestOneJackMovesFromBearingToBearing(t *testing.T) {
	r := &jackRig{T: t, harness: newHarness(t, parseVessel(t, `shafts:
- id: main
  bearings:
  - {id: a, expected_load_kn: 40, jack: {correction_factor: 1, piston_area_mm2: 5000, topic: jack}}
  - {id: b, expected_load_kn: 70, jack: {correction_factor: 1, piston_area_mm2: 5000, topic: jack}}
  - {id: c, expected_load_kn: 140, jack: {correction_factor: 1, piston_area_mm2: 10000, topic: jack}}`), monitor.Options{})}
	r.weigh(70, `, "bearing": "b"`)
	must(t, r.act(record.JackChoose, "a", nil))
	r.restart()
	r.weigh(40, "")
	r.weigh(69, "") // The jack has moved, and nobody said where to.
	r.restart()
	unfiled := r.live().Jack.Unfiled
	if r.want(70, 40); len(unfiled) != 1 || r.act(record.JackShim, "a", nil) == nil {
		t.Fatalf("unfiled: %v", unfiled)
	}
	must(t, r.act(record.JackFile, "c", func(c *record.JackCommand) { c.Unfiled = unfiled[0] }))
	r.want(70, 40, 138)
	if got := r.results(); got[0].Bearing+got[1].Bearing+got[2].Bearing != "bac" || len(r.alarms(record.BearingLoad)) > 0 {
		t.Errorf("%+v", r.alarms(record.BearingLoad))
	}
}

func TestSpoiltCancelledDiscardedAndShimmedRunsAreNotAveraged(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	r.weigh(50, `, "angle_deg": 0`)
	r.stream(`, "angle_deg": 90`, pump(t, 1, 50, nil)[:40], resting(6, 0, 0)) // The valve is thrown open.
	r.weigh(52, `, "angle_deg": 90`)
	r.want(50, math.NaN(), 51)
	must(t, r.act(record.JackShim, "b", nil))
	run := pump(t, 1, 20, nil)
	r.stream("", run[:20])
	must(t, r.act(record.JackCancel, "b", nil))
	r.stream("", run[20:], resting(6, 0, 0))
	r.weigh(70, `, "angle_deg": 180`)
	r.wantAlarms()
	r.weigh(100, "")
	r.wantAlarms("b")
	r.restart()
	discard := func(number int) error {
		return r.act(record.JackDiscard, "b", func(c *record.JackCommand) { c.Run = number })
	}
	must(t, discard(5))
	r.wantAlarms()
	must(t, discard(1))
	must(t, discard(4))
	r.want(50, math.NaN(), 51, 70, 100, 70, 52)
	if r.wantAlarms("b"); discard(4) == nil || r.live().Last.Number != 3 || r.live().History[0].Discarded != "fitter: why" {
		t.Errorf("%+v", r.live().History)
	}
}

func TestZeroingSettlesADoubt(t *testing.T) {
	r := newJackRig(t, "topic: jack")
	if err := r.act(record.JackZero, "b", nil); err == nil {
		t.Error("silent gauges were zeroed")
	}
	// The gauge reads 6 kN when slack, and the jack is left under a preload afterwards.
	run := pump(t, 1, 53, func(p *jacksim.Params) { p.Zero.LoadKN = 6 })
	run[len(run)-1].LoadKN, run[len(run)-2].LoadKN = 8, 8
	for _, want := range []jackup.Verdict{jackup.Inconclusive, jackup.Fail} {
		if r.stream("", resting(10, 6, 0)); want == jackup.Fail {
			must(t, r.act(record.JackZero, "b", nil))
		}
		r.stream("", run, resting(40, 8, 0))
		if got := r.live().Last; got.Verdict != want {
			t.Errorf("got %s with %+v, want %s", got.Verdict, got.Findings, want)
		}
	}
}

// handled is one visit to a bearing by a fitter in a hurry.
type handled struct {
	loadKN   float64
	readings []jackup.Sample
	mishaps  []string
	whole    bool // the run was taken to its end, and no readings were lost
}

func handle(t failer, seed uint64) (h handled) {
	rng := rand.New(rand.NewPCG(seed, 18))
	u := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	happens := func(name string, share float64) bool {
		if rng.Float64() >= share {
			return false
		}
		h.mishaps = append(h.mishaps, name)
		return true
	}
	if h.loadKN, h.whole = u(35, 110), true; happens("unloaded", 0.04) {
		h.loadKN = 0
	}
	run := pump(t, seed, h.loadKN, func(p *jacksim.Params) {
		p.DurationS, p.MaxLiftMM, p.Friction, p.Sag, p.Strokes = u(60, 200), u(0.4, 0.7), u(0.02, 0.12), u(0, 0.04), rng.IntN(20)
	})
	for range 3 {
		if at := rng.IntN(len(run)); happens("pause", 0.25) {
			run = slices.Insert(run, at, slices.Repeat(run[at:at+1], int(u(5, 90)))...)
		}
	}
	if happens("abort", 0.12) {
		run, h.whole = run[:int(u(0.05, 0.8)*float64(len(run)))], false
	}
	lead, trail := resting(int(u(10, 60)), 0, 0), resting(40, 0, 0)
	if h.loadKN > 0 && happens("preload", 0.3) {
		preloadKN := u(2, 15)
		run = run[max(0, slices.IndexFunc(run, func(s jackup.Sample) bool { return s.LoadKN > preloadKN })):]
		if happens("logged from the preload", 0.3) {
			lead = nil
		}
		lead = append(lead, resting(int(u(10, 60)), preloadKN, preloadKN/900)...)
	}
	if happens("late zeroing or a shim", 0.6) {
		byMM := []float64{u(-0.1, 0.1), 0.3, -0.3, u(-3, 3)}[rng.IntN(4)]
		for i := range len(lead) - int(u(2, 10)) {
			lead[i].LiftMM += byMM
		}
	}
	if happens("dial taken away", 0.2) {
		copy(trail[int(u(5, 20)):], resting(40, 0, u(-3, 3)))
	}
	if at := rng.IntN(len(run)); happens("drop-out", 0.25) {
		seconds := []int{int(u(3, 30)), int(u(30, 300)), 620}[rng.IntN(3)]
		lost := min(rng.IntN(2)*rng.IntN(seconds), len(run)-at) // The fitter may notice, and wait.
		run, h.whole = slices.Concat(run[:at], silence(seconds), run[at+lost:]), false
	}
	zeroKN, dialMM, noiseKN, stepMM := float64(rng.IntN(2))*u(-2, 4), u(-2, 2), u(0.05, 0.3), []float64{0.001, 0.01}[rng.IntN(2)]
	for _, s := range slices.Concat(lead, run, trail) {
		s.LoadKN += zeroKN + noiseKN*rng.NormFloat64()
		s.LiftMM = stepMM * math.Round((s.LiftMM+dialMM+0.001*rng.NormFloat64())/stepMM)
		h.readings = append(h.readings, s)
	}
	return h
}

// A bearing of 70 kN ± 20 % is sound from 56 to 84 kN. The truth is the load that each curve was drawn from.
func TestAThousandUntidyJackups(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	var stated, outside, whole, wholeStated, apart int
	var r *jackRig
	for seed := range uint64(1000) {
		if seed%5 == 0 { // Each run but the first finds the jack as the one before left it.
			r = newJackRig(t, "topic: jack")
		}
		h, before := handle(t, seed), len(r.results())
		r.stream("", silence(60), h.readings)
		results, about := r.results()[before:], fmt.Sprintf("seed %d, %.1f kN, %s", seed, h.loadKN, strings.Join(h.mishaps, ", "))
		for _, got := range results {
			if sound := h.loadKN >= 56 && h.loadKN <= 84; got.Verdict == jackup.Pass && !sound || got.Verdict == jackup.Fail && sound {
				t.Errorf("%s: %s at %.1f ± %.1f kN", about, got.Verdict, *got.BearingLoadKN, *got.UncertaintyKN)
			}
			if !got.Trusted() {
				continue
			}
			stated++
			if off := math.Abs(*got.BearingLoadKN - h.loadKN); off > *got.UncertaintyKN {
				outside++
				t.Logf("%s: %.1f ± %.1f kN", about, *got.BearingLoadKN, *got.UncertaintyKN)
			}
		}
		if !h.whole {
			continue
		}
		if whole++; len(results) != 1 || !results[0].Trusted() {
			for _, got := range results {
				t.Logf("%s: one of %d results: %v", about, len(results), got.Findings)
			}
			continue
		}
		wholeStated++
		var runs []jackup.Run
		for _, samples := range jackup.Split(h.readings) {
			runs = append(runs, jackup.Run{Samples: samples})
		}
		logged := jackup.Evaluate(jackup.Bearing{CorrectionFactor: 1, ExpectedLoadKN: 70}, runs...)
		if live := results[0]; !logged.Trusted() || math.Abs(*logged.BearingLoadKN-*live.BearingLoadKN) > *live.UncertaintyKN/2 {
			apart++
			t.Logf("%s: %.1f kN live, and from the log %v", about, *live.BearingLoadKN, logged.Findings)
		}
	}
	t.Logf("%d loads stated, %d outside their uncertainty; %d of %d whole runs gave a load, and the log differs in %d", stated, outside, wholeStated, whole, apart)
	if 20*outside > stated || 20*wholeStated < 19*whole || apart > 0 {
		t.Error("want 95 % of loads within their uncertainty, a load from 95 % of whole runs, and the same from each of their logs")
	}
}
