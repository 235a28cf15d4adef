package screen

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestExtremesAreTheFirstOfTheirValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Map(rapid.IntRange(-200, 200), func(n int) float64 { return float64(n) }), 70, 700).Draw(t, "x")
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(x)-1), 0, 10).Draw(t, "missing") {
			x[i] = math.NaN()
		}
		present := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
		low, high := slices.Min(present), slices.Max(present)
		if got, want := extremesOf(x), (extremes{low, high, slices.Index(x, low), slices.Index(x, high)}); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
	if got := extremesOf([]float64{math.NaN()}); got.low <= got.high {
		t.Errorf("missing samples gave %v", got)
	}
}
