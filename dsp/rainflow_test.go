package dsp_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/dsp"
)

func countWhole(values []float64) []dsp.RainflowCycle {
	var r dsp.Rainflow
	return r.Residue(r.Push(nil, values...))
}

// countByTheStandard follows the steps of ASTM E1049, 5.4.4, on a whole history.
func countByTheStandard(values []float64) []dsp.RainflowCycle {
	values = slices.Compact(slices.Clone(values))
	var cycles []dsp.RainflowCycle
	count := func(a, b, n float64) {
		cycles = append(cycles, dsp.RainflowCycle{Range: math.Abs(a - b), Mean: (a + b) / 2, Count: n})
	}
	var s []float64
	for i, v := range values {
		if i > 0 && i < len(values)-1 && (v-values[i-1])*(values[i+1]-v) > 0 {
			continue
		}
		s = append(s, v)
		for n := len(s); n >= 3 && math.Abs(s[n-1]-s[n-2]) >= math.Abs(s[n-2]-s[n-3]); n = len(s) {
			if n == 3 {
				count(s[0], s[1], 0.5)
				s = s[1:]
			} else {
				count(s[n-3], s[n-2], 1)
				s = slices.Delete(s, n-3, n-1)
			}
		}
	}
	for i := 1; i < len(s); i++ {
		count(s[i-1], s[i], 0.5)
	}
	return cycles
}

// The history of ASTM E1049, Fig. 6.
func ExampleRainflow() {
	var r dsp.Rainflow
	cycles := r.Push(nil, -2, 1, -3, 5, -1, 3, -4, 4, -2)
	for _, c := range r.Residue(cycles) {
		fmt.Println(c.Range, c.Mean, c.Count)
	}
	// Output:
	// 3 -0.5 0.5
	// 4 -1 0.5
	// 4 1 1
	// 8 1 0.5
	// 9 0.5 0.5
	// 8 0 0.5
	// 6 1 0.5
}

func TestRainflowPlainHistories(t *testing.T) {
	rise := []dsp.RainflowCycle{{Range: 4, Mean: 3, Count: 0.5}}
	for name, c := range map[string]struct {
		values []float64
		want   []dsp.RainflowCycle
	}{
		"empty":     {},
		"constant":  {values: []float64{7, 7, 7}},
		"monotonic": {[]float64{1, 2, 3, 5}, rise},
		"plateaus":  {[]float64{1, 1, 3, 3, 5, 5}, rise},
		"holes":     {[]float64{math.NaN(), 1, math.Inf(1), 5, math.Inf(-1)}, rise},
	} {
		if got := countWhole(c.values); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestRainflowIgnoresCutsAndRestarts(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1049))
	for trial := range 500 {
		values := make([]float64, rng.IntN(300))
		levels := 2 + rng.IntN(200) // few levels give many ties and plateaus
		for i := range values {
			values[i] = float64(rng.IntN(levels))
		}
		var r dsp.Rainflow
		var got []dsp.RainflowCycle
		for rest := values; len(rest) > 0; {
			n := rng.IntN(min(len(rest), 20) + 1)
			got, rest = r.Push(got, rest[:n]...), rest[n:]
			r = restartRainflow(t, r, rng.IntN(2) == 0)
		}
		if got, want := r.Residue(got), countByTheStandard(values); !slices.Equal(got, want) {
			t.Fatalf("trial %d, history %v:\ngot  %v\nwant %v", trial, values, got, want)
		}
	}
}

func restartRainflow(t *testing.T, r dsp.Rainflow, asJSON bool) (next dsp.Rainflow) {
	t.Helper()
	save, load := r.MarshalBinary, next.UnmarshalBinary
	if asJSON {
		save, load = r.MarshalJSON, next.UnmarshalJSON
	}
	data, err := save()
	if err == nil {
		err = load(data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return next
}

func TestRainflowResidueStaysBounded(t *testing.T) {
	damage := func(cycles []dsp.RainflowCycle) (sum float64) {
		for _, c := range cycles {
			sum += c.Count * math.Pow(c.Range, 5)
		}
		return sum
	}
	rng := rand.New(rand.NewPCG(4, 2))
	for name, sample := range map[string]func(i int) float64{
		"ring-down": func(i int) float64 { return float64(1-2*(i%2)) * math.Exp(-float64(i)/2e4) },
		"steady":    func(i int) float64 { return float64(i % 2) },
		"noise":     func(int) float64 { return rng.NormFloat64() },
	} {
		values := make([]float64, 100_000)
		for i := range values {
			values[i] = sample(i)
		}
		var r dsp.Rainflow
		var cycles []dsp.RainflowCycle
		for part := range slices.Chunk(values, 9973) {
			cycles = r.Push(cycles, part...)
			r = restartRainflow(t, r, false)
			if n := len(r.Residue(nil)); n >= 4096 {
				t.Fatalf("%s: %d open ranges", name, n)
			}
		}
		got, want := damage(r.Residue(cycles)), damage(countByTheStandard(values))
		if math.Abs(got/want-1) > 1e-3 {
			t.Errorf("%s: Σn·range⁵ = %g, unbounded count gives %g", name, got, want)
		}
	}
}

func TestRainflowTagsTellWhenACycleTookPlace(t *testing.T) {
	var r dsp.Rainflow
	r.PushTagged(nil, 10, 0, 100)
	r.PushTagged(nil, 20, 40)
	r.PushTagged(nil, 30, 60)
	r = restartRainflow(t, restartRainflow(t, r, true), false)
	want := []dsp.RainflowCycle{{Range: 20, Mean: 50, Count: 1, Tags: [2]float64{20, 30}}}
	if got := r.PushTagged(nil, 99, 30); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRainflowRefusesADamagedResidue(t *testing.T) {
	var r dsp.Rainflow
	if err := json.Unmarshal([]byte(`[{"value":0},{"value":1},{"value":-5}]`), &r); err == nil {
		t.Error("a growing residue was accepted")
	}
	if err := r.UnmarshalBinary(make([]byte, 17)); err == nil {
		t.Error("a truncated residue was accepted")
	}
}

func BenchmarkRainflow(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 3))
	values := make([]float64, 1<<16)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	var r dsp.Rainflow
	var cycles []dsp.RainflowCycle
	for b.Loop() {
		cycles = r.Push(cycles[:0], values...)
	}
	b.ReportMetric(float64(b.N*len(values))/b.Elapsed().Seconds(), "samples/s")
}
