package trial

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// play runs a simulated ship through a monitor.
func play(t *testing.T, v *config.Vessel, m *monitor.Monitor, o sim.Options) {
	t.Helper()
	ship, err := sim.New(v, o)
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		for _, out := range ship.Next(time.Second) {
			m.Push(slices.IndexFunc(m.Inputs(), func(in monitor.Input) bool { return in.ID == out.ID }), out.Block)
		}
	}
}

func newStore(t *testing.T) *store.Store {
	t.Helper()
	s, err := store.Open(t.TempDir(), store.Options{Vessel: "demo"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// bothWays gives the result of one run as analyze makes it, and as a report from the store does.
func bothWays(t *testing.T, v *config.Vessel, o sim.Options) (direct, stored *Result) {
	t.Helper()
	c, s := newCollector(v), newStore(t)
	m, err := monitor.New(v, monitor.Options{Offline: true, OnCycle: c.cycle, OnWindow: c.window})
	if err != nil {
		t.Fatal(err)
	}
	play(t, v, m, o)
	m.Finish()
	records := m.Drain()
	c.restart()
	for _, r := range records {
		c.record(r)
	}
	if direct, err = c.finish(s.Commit(store.Batch{Records: records})); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(direct.Close)
	if stored, err = FromStore(t.Context(), v, s, 0, 0); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stored.Close)
	return direct, stored
}

// fromSilence reports on a run that a daemon watched. Nothing tells a daemon that the data has ended: it only falls silent.
func fromSilence(t *testing.T, v *config.Vessel, o sim.Options) *Result {
	t.Helper()
	m, err := monitor.New(v, monitor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	play(t, v, m, o)
	for second := range 30 {
		m.Advance(time.Duration(second)*time.Second, time.Unix(0, o.StartNs).Add(time.Duration(o.Programme.Seconds()+float64(second))*time.Second))
	}
	s := newStore(t)
	if err := s.Commit(store.Batch{Records: m.Drain()}); err != nil {
		t.Fatal(err)
	}
	r, err := FromStore(t.Context(), v, s, 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

// drawTrial draws a trial of the built-in ship, whose barred range is 48 to 58 rpm. Most criticals lie
// near an edge of that range, and most peaks near a limit, where a lost cycle changes the verdict.
func drawTrial(seed uint64) (*config.Vessel, sim.Options) {
	random := rand.New(rand.NewPCG(seed, 13))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	v := sim.Vessel()
	v.Shafts[0].TrendInterval = []time.Duration{0, time.Second, 10 * time.Second, time.Minute}[random.IntN(4)]
	v.Shafts[0].WindowCycles = []int{2, 4, 4, 8}[random.IntN(4)]
	o := sim.Options{
		Seed: seed, StartNs: int64(at(0)), RateHz: 200, NoiseMPa: between(0, 1),
		CriticalRPM: between(46, 60), PeakMPa: between(40, 130), Damping: between(0.015, 0.05),
	}
	switch random.IntN(5) {
	case 4:
		o.Programme = sim.From(40).Hold(10).Ramp(between(60, 66), between(3, 25)).Hold(between(5, 15))
	case 0:
		o.Programme = sim.From(40).Hold(10).Ramp(70, between(5, 40)).Hold(15).Ramp(40, between(5, 40)).Hold(5)
	case 1:
		o.Programme = sim.From(40).Hold(10).Ramp(between(45, 62), between(10, 60)).Hold(between(1, 20)).Ramp(0, 10).Hold(5)
	case 2:
		o.Programme = sim.From(42)
		for rpm, step := 42.0, between(2, 6); rpm < 66; rpm += step {
			o.Programme = o.Programme.Hold(12).Ramp(rpm+step, 2)
		}
	default:
		o.Programme = sim.From(40).Hold(10).Ramp(70, between(40, 120)).Hold(10)
	}
	if from := between(5, o.Programme.Seconds()-5); random.IntN(4) == 0 {
		o.Faults = []sim.Fault{{Kind: sim.Flat, Span: sim.Span{FromS: from, ToS: from + between(0.5, 4)}}}
	}
	return v, o
}

// SHAFTWATCH_STORED_TRIALS sets how many trials are drawn.
func TestTheStoreGivesTheVerdictOfAnalyze(t *testing.T) {
	trials, err := strconv.Atoi(os.Getenv("SHAFTWATCH_STORED_TRIALS"))
	if err != nil {
		trials = 20
	}
	// The first seeds end soon after a quick passage, whose resonance the daemon has yet to fit when it falls silent.
	seeds, verdicts := []uint64{148, 203, 291}, map[Verdict]int{}
	for seed := uint64(1000); len(seeds) < trials; seed++ {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			v, o := drawTrial(seed)
			direct, stored := bothWays(t, v, o)
			if verdicts[direct.Verdict]++; stored.Verdict != direct.Verdict {
				t.Errorf("analyze gives %s %q %q\nand the store %s %q %q", direct.Verdict, direct.Failures, direct.Doubts, stored.Verdict, stored.Failures, stored.Doubts)
			}
			if direct.Verdict != Pass && fromSilence(t, v, o).Verdict == Pass {
				t.Errorf("a daemon's store passes what analyze does not: %q %q", direct.Failures, direct.Doubts)
			}
			a, b := direct.Shafts[0].Sections[0], stored.Shafts[0].Sections[0]
			if a.Cycles != b.Cycles || a.BadCycles != b.BadCycles || math.Abs(*a.Worst.PercentOfLimit-*b.Worst.PercentOfLimit) > 0.001 || len(a.Criticals) != len(b.Criticals) {
				t.Errorf("analyze has %d good and %d bad cycles, %d criticals and the worst at %g %%; the store has %d, %d, %d and %g %%",
					a.Cycles, a.BadCycles, len(a.Criticals), *a.Worst.PercentOfLimit, b.Cycles, b.BadCycles, len(b.Criticals), *b.Worst.PercentOfLimit)
			}
		})
	}
	if t.Log(verdicts); len(verdicts) < 3 {
		t.Errorf("the trials gave only %v, so they prove little", verdicts)
	}
}

// The examples add a gear, half orders, many windows to a record, and sections whose stress is inferred.
func TestTheStoreGivesTheVerdictOfAnalyzeForOtherPlants(t *testing.T) {
	testenv.Slow(t)
	for _, name := range []string{"bulk-carrier", "geared-cpp", "generator-set"} {
		for seed, interval := range []time.Duration{time.Second, 10 * time.Second} {
			v, err := config.Load("../../examples/trial/" + name + ".yaml")
			if err != nil {
				t.Fatal(err)
			}
			sh := &v.Shafts[0]
			sh.TrendInterval = interval
			programme := sim.From(0.4*sh.RatedRPM).Hold(5).Ramp(sh.RatedRPM, 25+20*float64(seed)).Hold(5)
			direct, stored := bothWays(t, v, sim.Options{Seed: uint64(seed), StartNs: int64(at(0)), Programme: programme, NoiseMPa: 0.2})
			if t.Log(name, direct.Verdict); stored.Verdict != direct.Verdict || len(stored.Failures) != len(direct.Failures) || len(stored.Doubts) != len(direct.Doubts) {
				t.Errorf("%s at %v: analyze gives %q %q\nand the store %q %q", name, interval, direct.Failures, direct.Doubts, stored.Failures, stored.Doubts)
			}
		}
	}
}
