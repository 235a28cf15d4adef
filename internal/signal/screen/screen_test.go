package screen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// twoStroke is a slow engine's shaft, sampled at 1 kHz.
var twoStroke = Params{RateHz: 1000, CycleS: 0.6, FloorMPa: 1}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func signal(n int, at func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = at(float64(i))
	}
	return values
}

// engine is orders 6 and 12 at 53 rpm, with noise.
func engine(n int, noise float64) []float64 {
	rng := newRand(1)
	return signal(n, func(i float64) float64 {
		return 15 + 30*math.Sin(0.0333*i) + 4*math.Sin(0.0666*i+1) + noise*rng.NormFloat64()
	})
}

func quantised(values []float64, step float64) []float64 {
	return signal(len(values), func(i float64) float64 { return step * math.Round(values[int(i)]/step) })
}

// screened pushes the values in pieces of the sizes that cut gives, or all at once if it is nil.
func screened(p Params, values []float64, cut func() int) (out []float64, events []Event) {
	s := New(p)
	keep := func(v []float64, e []Event) { out, events = append(out, v...), append(events, e...) }
	for len(values) > 0 {
		n := len(values)
		if cut != nil {
			n = min(n, cut())
		}
		keep(s.Push(values[:n]))
		values = values[n:]
	}
	keep(s.Flush())
	return out, events
}

func same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func wantUntouched(t *testing.T, p Params, values []float64) {
	t.Helper()
	if out, events := screened(p, values, nil); len(events) > 0 || !same(out, values) {
		t.Errorf("real vibration is screened out: %d events, first %v", len(events), events[:min(len(events), 3)])
	}
}

func TestRealVibrationPassesUntouched(t *testing.T) {
	rng := newRand(2)
	cases := map[string][]float64{
		"steady":      engine(100_000, 0),
		"noisy":       engine(500_000, 2),
		"noise alone": signal(500_000, func(float64) float64 { return 3 * rng.NormFloat64() }),
		"fast passage": signal(20_000, func(i float64) float64 {
			return 2e3 / math.Hypot((i-10_000)/2, 20) * math.Sin(0.02*i+1e-6*i*i)
		}),
		"step of load": signal(5000, func(i float64) float64 { return math.Sin(0.05*i) + 25*math.Copysign(1, i-2500) }),
		"gear hammering": signal(20_000, func(i float64) float64 {
			return max(0, 20*math.Sin(0.05*i)+10) + 0.02*rng.NormFloat64()
		}),
		"gateway that repeats each sample": signal(50_000, func(i float64) float64 { return 30 * math.Sin(0.0333*10*math.Floor(i/10)) }),
	}
	for _, step := range []float64{0.001, 0.05, 0.5, 2} {
		cases[fmt.Sprint("converter step ", step)] = quantised(engine(100_000, 0), step)
		cases[fmt.Sprint("converter step with noise ", step)] = quantised(engine(100_000, step/2), step)
	}
	for _, period := range []float64{3, 4, 5, 6, 8, 10, 20, 100} {
		cases[fmt.Sprint("locked to the sampling ", period)] = quantised(signal(5000, func(i float64) float64 { return 40 * math.Cos(2*math.Pi*(i+0.5)/period) }), 1e-3)
		for _, zeta := range []float64{0.01, 0.05, 0.2} {
			cases[fmt.Sprint("impacts that ring ", period, zeta)] = signal(30_000, func(i float64) float64 {
				since := 2 * math.Pi * math.Mod(i+3000, 5000.13) / (period + 0.37)
				return math.Sin(0.03*i) + 0.05*rng.NormFloat64() + 80*math.Exp(-zeta*since)*math.Sin(since)
			})
		}
	}
	for _, width := range []float64{5, 8, 20, 100} {
		cases[fmt.Sprint("a blow that does not ring ", width)] = signal(30_000, func(i float64) float64 {
			return math.Sin(0.03*i) + 80*math.Sin(math.Pi*min(math.Mod(i+1000, 3000.1)/width, 1))
		})
	}
	for name, values := range cases {
		t.Run(name, func(t *testing.T) { wantUntouched(t, twoStroke, values) })
	}
}

func TestRecordedIceImpactsPassUntouched(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "data/thruster-bench/Ice_excitation1.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, column := range []int{6, 7} {
		var torque []float64
		for _, line := range strings.Fields(strings.SplitN(string(text), "\n", 2)[1]) {
			v, err := strconv.ParseFloat(strings.Split(line, ",")[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			torque = append(torque, v)
		}
		wantUntouched(t, Params{RateHz: 1000, CycleS: 60.0 / 3228}, torque)
	}
}

func TestSpikesAreRepaired(t *testing.T) {
	for _, noise := range []float64{0, 0.3} {
		for _, width := range []int{1, 2, 3} {
			for _, height := range []float64{20, -400, 1e30} {
				clean := engine(20_000, noise)
				values, want := slices.Clone(clean), []Event(nil)
				for i := 30; i < len(values)-100; i += 317 {
					for j := range width {
						values[i+j] += height
					}
					want = append(want, Event{From: int64(i), Count: int64(width), Cause: Spike, Repaired: true})
				}
				out, events := screened(twoStroke, values, nil)
				if !slices.Equal(events, want) {
					t.Errorf("noise %g, %d samples of %g: %d events, want %d", noise, width, height, len(events), len(want))
				}
				wantNoneWorse(t, out, clean, 0.01+8*noise)
			}
		}
	}
}

// wantNoneWorse checks that every sample that is still a number is near the truth.
func wantNoneWorse(t *testing.T, out, clean []float64, tolerance float64) {
	t.Helper()
	for i, v := range out {
		if math.Abs(v-clean[i]) > tolerance {
			t.Errorf("sample %d is %g, want %g or NaN", i, v, clean[i])
			return
		}
	}
}

func TestNoSpikeGetsThroughWhereverItFalls(t *testing.T) {
	clean := engine(3000, 0.1)
	for name, at := range map[string][]int{
		"first": {0}, "second": {1}, "last": {2999}, "last but one": {2998}, "pair": {1000, 1002}, "pair apart": {1000, 1006},
		"shower": {1000, 1005, 1011, 1013, 1020, 1031, 1040}, "before a dropout": {1999}, "after a dropout": {2050},
		"near a dropout": {1996, 2052},
	} {
		t.Run(name, func(t *testing.T) {
			values := slices.Clone(clean)
			copy(values[2000:], slices.Repeat([]float64{math.NaN()}, 50))
			for n, i := range at {
				values[i] += 300 * math.Pow(-0.9, float64(n))
			}
			out, _ := screened(twoStroke, values, nil)
			wantNoneWorse(t, out, clean, 1)
		})
	}
}

func TestLongFaultsBecomeBadData(t *testing.T) {
	rng := newRand(3)
	for name, c := range map[string]struct {
		length int
		spoil  func(v, first float64) float64
		cause  Cause
	}{
		"dropout":          {40, func(_, _ float64) float64 { return math.NaN() }, NotANumber},
		"infinite":         {5, func(_, _ float64) float64 { return math.Inf(1) }, NotANumber},
		"frozen":           {100, func(_, first float64) float64 { return first }, Flat},
		"frozen for long":  {5000, func(_, first float64) float64 { return first }, Flat},
		"falls to zero":    {30, func(_, _ float64) float64 { return 0 }, Flat},
		"falls for long":   {3000, func(_, _ float64) float64 { return -200 }, Flat},
		"burst of garbage": {50, func(_, _ float64) float64 { return math.Copysign(200+200*rng.Float64(), rng.NormFloat64()) }, Spike},
	} {
		t.Run(name, func(t *testing.T) {
			clean := engine(10_000, 0.05)
			values := slices.Clone(clean)
			for i := 2100; i < 2100+c.length; i++ {
				values[i] = c.spoil(values[i], clean[2100])
			}
			out, events := screened(twoStroke, values, nil)
			wantNoneWorse(t, out, clean, 0)
			var total int64
			for _, e := range events {
				if total += e.Count; e.Cause != c.cause || e.Repaired {
					t.Errorf("event %+v, want %s", e, c.cause)
				}
			}
			if total != int64(c.length) {
				t.Errorf("%d samples are flagged, want %d", total, c.length)
			}
		})
	}
}

func TestOneMissingSampleIsBridged(t *testing.T) {
	clean := engine(1000, 0)
	values := slices.Clone(clean)
	values[500] = math.NaN()
	out, events := screened(twoStroke, values, nil)
	if !slices.Equal(events, []Event{{From: 500, Count: 1, Cause: NotANumber, Repaired: true}}) || !(math.Abs(out[500]-clean[500]) < 1e-4) {
		t.Errorf("got %g for %g, and %v", out[500], clean[500], events)
	}
}

func TestClippedPeaksAreNeverTakenForTrueOnes(t *testing.T) {
	for name, c := range map[string]struct {
		noise, step float64
		known       bool
	}{"range given": {0.1, 1e-9, true}, "smooth": {0, 1e-9, false}, "noisy": {0.3, 1e-9, false}, "12 bits": {0.05, 0.025, false}} {
		t.Run(name, func(t *testing.T) {
			clean, p := quantised(engine(20_000, c.noise), c.step), twoStroke
			values := signal(len(clean), func(i float64) float64 { return max(-10, min(clean[int(i)], 35)) })
			out, events := screened(p, values, nil)
			learning := 400 // two periods
			if c.known {
				p.LowMPa, p.HighMPa, learning = -10, 35, 0
				out, events = screened(p, values, nil)
			}
			wantNoneWorse(t, out[learning:], clean[learning:], 0)
			if len(events) == 0 || slices.ContainsFunc(events, func(e Event) bool { return e.Cause != Clipping }) {
				t.Errorf("want clipping alone among %d events", len(events))
			}
		})
	}
}

func TestAnyCutOfAnySignalGivesTheSameOutput(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := newRand(rapid.Uint64().Draw(t, "seed"))
		values := quantised(engine(rapid.IntRange(0, 3000).Draw(t, "samples")+1, rng.Float64()/4), rapid.SampledFrom([]float64{1e-9, 0.1, 1}).Draw(t, "step"))
		for range rapid.IntRange(0, 30).Draw(t, "faults") {
			from, kind := rng.IntN(len(values)), rng.IntN(6)
			for i := from; i < min(from+1+int(math.Exp(8*rng.Float64()-2)), len(values)); i++ {
				values[i] = []float64{math.NaN(), values[from], 0, 300 * rng.NormFloat64(), min(values[i], 30), values[i] + 100}[kind]
			}
		}
		if rapid.Bool().Draw(t, "clipped") {
			values = signal(len(values), func(i float64) float64 { return min(values[int(i)], 35+0.02*rng.NormFloat64()) })
		}
		p := Params{RateHz: 1000, CycleS: rapid.SampledFrom([]float64{0.01, 0.2}).Draw(t, "cycle"), FloorMPa: 1}
		if rapid.Bool().Draw(t, "bounded") {
			p.LowMPa, p.HighMPa = -200, 200
		}
		whole, events := screened(p, values, nil)
		cut, cutEvents := screened(p, values, func() int { return rng.IntN(20) })
		if len(whole) != len(values) || !same(whole, cut) || !slices.Equal(events, cutEvents) {
			t.Fatalf("%d samples give %d; events whole %v, in pieces %v", len(values), len(whole), events, cutEvents)
		}
	})
}

func BenchmarkScreen(b *testing.B) {
	for name, values := range map[string][]float64{"fine": engine(1e6, 0.1), "coarse": quantised(engine(1e6, 0.1), 0.25)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s := New(twoStroke)
				for piece := range slices.Chunk(values, 4096) {
					s.Push(piece)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(values)), "ns/sample")
		})
	}
}
