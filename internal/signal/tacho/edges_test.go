package tacho

import (
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const sampleNs = 50_000

func sampled(seconds float64, signal func(timeS float64) float64) []float64 {
	values := make([]float64, int(seconds*1e9/sampleNs))
	for i := range values {
		values[i] = signal(float64(i) * sampleNs / 1e9)
	}
	return values
}

func findEdges(p EdgeParams, values []float64, cut func() int) (edges []int64) {
	e := NewEdges(p)
	for from := 0; from < len(values); {
		to := len(values)
		if cut != nil {
			to = min(to, from+cut())
		}
		edges = append(edges, e.Push(values[from:to], func(i int) int64 { return int64(from+i) * sampleNs })...)
		from = to
	}
	return edges
}

func TestEveryToothOfAWaveformGivesOneEdge(t *testing.T) {
	s := shaft{rpm: 60, rpmPerS: 20, order: 6, ampDeg: 0.5}
	rng := newRand(1)
	wave := func(timeS float64) float64 { return math.Sin(2 * math.Pi * 60 * s.revs(timeS)) }
	level := 2.5
	for name, c := range map[string]struct {
		params       EdgeParams
		signal       func(timeS float64) float64
		toleranceDeg float64
	}{
		"sine":                {EdgeParams{}, wave, 0.01},
		"falling":             {EdgeParams{Falling: true}, func(t float64) float64 { return 100 - wave(t) }, 0.01},
		"grows with speed":    {EdgeParams{}, func(t float64) float64 { return (1 + t) * wave(t) }, 0.02},
		"noisy":               {EdgeParams{}, func(t float64) float64 { return wave(t) + 0.05*rng.NormFloat64() }, 0.3},
		"run-out":             {EdgeParams{}, func(t float64) float64 { return wave(t) * (1 + 0.4*math.Sin(2*math.Pi*s.revs(t))) }, 0.05},
		"square":              {EdgeParams{}, func(t float64) float64 { return 2.5 + math.Copysign(2.5, wave(t)) }, 0.05},
		"square, fixed level": {EdgeParams{Level: &level, Hysteresis: 1}, func(t float64) float64 { return 2.5 + math.Copysign(2.5, wave(t)) }, 0.05},
		"narrow pulses":       {EdgeParams{}, func(t float64) float64 { return math.Pow(max(wave(t), 0), 8) }, 0.03},
	} {
		t.Run(name, func(t *testing.T) {
			edges := findEdges(c.params, sampled(8, c.signal), nil)
			if want := int(60 * s.revs(8)); len(edges) < want-8 || len(edges) > want+1 {
				t.Errorf("%d edges, want %d", len(edges), want)
			}
			knots, events := turn(WheelParams{PulsesPerRev: 60}, edges, nil)
			if len(events) > 0 {
				t.Errorf("faults %v", events)
			}
			wantAngles(t, s, knots, 1, c.toleranceDeg)
		})
	}
}

func TestNoiseAndHumAtStandstillGiveNoEdges(t *testing.T) {
	rng := newRand(2)
	if edges := findEdges(EdgeParams{}, sampled(20, func(float64) float64 { return rng.NormFloat64() }), nil); len(edges) > 0 {
		t.Errorf("%d edges in white noise", len(edges))
	}
	edges := findEdges(EdgeParams{}, sampled(30, func(t float64) float64 {
		if t > 5 && t < 25 {
			return 0.01*math.Sin(2*math.Pi*50*t) + 0.002*rng.NormFloat64()
		}
		return math.Sin(2 * math.Pi * 80 * t)
	}), nil)
	standing := slices.DeleteFunc(slices.Clone(edges), func(ns int64) bool { return ns < 5.1e9 || ns > 24.9e9 })
	if len(standing) > 0 || len(edges) < 790 {
		t.Errorf("%d edges at standstill among %d, want none among 800", len(standing), len(edges))
	}
}

func TestAnyCutOfAWaveformGivesTheSameEdges(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := newRand(rapid.Uint64().Draw(t, "seed"))
		noise, gain := rapid.Float64Range(0, 0.5).Draw(t, "noise"), 1.0
		values := sampled(0.3, func(t float64) float64 {
			if rng.IntN(1500) == 0 {
				gain = rng.Float64()
			} else if rng.IntN(500) == 0 {
				return math.NaN()
			}
			return gain * (math.Sin(2*math.Pi*700*t) + noise*rng.NormFloat64())
		})
		p := EdgeParams{Falling: rapid.Bool().Draw(t, "falling")}
		if rapid.Bool().Draw(t, "fixed") {
			p.Level, p.Hysteresis = new(0.1), 0.1
		}
		if whole, cut := findEdges(p, values, nil), findEdges(p, values, func() int { return rng.IntN(40) }); !slices.Equal(whole, cut) {
			t.Fatalf("%d edges whole, %d in pieces", len(whole), len(cut))
		}
	})
}

// crankEdges reads the falling edges of channel 0 from a logic analyser's list of transitions.
func crankEdges(t *testing.T, name string) []int64 {
	t.Helper()
	text, err := os.ReadFile(testenv.Shared(t, "data/crank-teeth/"+name))
	if err != nil {
		t.Fatal(err)
	}
	var times []int64
	var levels []float64
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		cells := strings.Split(line, ", ")
		timeS, _ := strconv.ParseFloat(cells[0], 64)
		level, _ := strconv.ParseFloat(cells[1], 64)
		times, levels = append(times, int64(math.Round(timeS*1e9))), append(levels, level)
	}
	return NewEdges(EdgeParams{Falling: true}).Push(levels, func(i int) int64 { return times[i] })
}

// speedOrder is the amplitude of an order of the speed in rpm, over the whole pairs of revolutions in knots.
func speedOrder(knots []Knot, order float64) (meanRPM, amplitudeRPM float64) {
	revs := 2 * math.Floor((knots[len(knots)-1].Revs-knots[0].Revs)/2)
	var sum complex128
	for i := 1; i < len(knots) && knots[i].Revs-knots[0].Revs < revs+1e-6; i++ {
		a, b := knots[i-1], knots[i]
		rpm := 60e9 * (b.Revs - a.Revs) / float64(b.TimeNs-a.TimeNs)
		sum += (cmplx.Rect(rpm, 2*math.Pi*order*b.Revs) - cmplx.Rect(rpm, 2*math.Pi*order*a.Revs)) / complex(2*math.Pi*order, 0)
		meanRPM += rpm * (b.Revs - a.Revs) / revs
	}
	return meanRPM, 2 * cmplx.Abs(sum) / revs
}

func TestRecordedCrankWheel(t *testing.T) {
	for name, doubled := range map[string]int{"4b11-running.csv": 0, "4b11-running-doubled-edge.csv": 1} {
		knots, events := turn(WheelParams{PulsesPerRev: 36}, crankEdges(t, name), nil)
		if len(events) != doubled || count(events, DoubledPulse, true) != doubled || slices.ContainsFunc(knots[1:], func(k Knot) bool { return k.Break }) {
			t.Errorf("%s: faults %v, want %d doubled pulses and one run", name, events, doubled)
		}
		// NumPy, with the teeth on a 10° grid, over the same 30 revolutions.
		for order, want := range map[float64]float64{0.5: 8.923, 1: 6.854, 2: 9.808} {
			if rpm, amplitude := speedOrder(knots, order); math.Abs(rpm-1419.6) > 0.1 || math.Abs(amplitude-want) > 0.01 {
				t.Errorf("%s: %.1f rpm with %.3f rpm of order %g, want 1,419.6 with %g", name, rpm, amplitude, order, want)
			}
		}
	}
}

func BenchmarkEdges(b *testing.B) {
	values := sampled(50, func(t float64) float64 { return math.Sin(2 * math.Pi * 200 * t) })
	for b.Loop() {
		findEdges(EdgeParams{}, values, func() int { return 4096 })
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(values)), "ns/sample")
}
