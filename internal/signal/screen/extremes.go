package screen

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f64"
)

// extremes are the lowest and the highest of some samples, each with the index at which it first occurs.
type extremes struct {
	low, high     float64
	lowAt, highAt int
}

// chunk is the number of samples that go through the processor's vector instructions at once.
const chunk = 256

// RangeOf returns the lowest and the highest sample, and leaves out missing ones. If there are no others, low is +Inf
// and high is -Inf.
func RangeOf(x []float64) (low, high float64) {
	if !math.IsNaN(f64.Sum(x)) { // The vector instructions give no defined result for a NaN.
		return f64.Min(x), f64.Max(x)
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return low, high
}

// extremesOf is RangeOf with the indices, which are 0 if every sample is missing.
func extremesOf(x []float64) extremes {
	e := extremes{low: math.Inf(1), high: math.Inf(-1)}
	for from := 0; from < len(x); from += chunk {
		low, high := RangeOf(x[from:min(from+chunk, len(x))])
		if low < e.low {
			e.low, e.lowAt = low, from
		}
		if high > e.high {
			e.high, e.highAt = high, from
		}
	}
	e.lowAt += max(0, slices.Index(x[e.lowAt:], e.low))
	e.highAt += max(0, slices.Index(x[e.highAt:], e.high))
	return e
}

// peaks returns the highest peak and the deepest trough of x from index from up to to, and the swing between them.
func peaks(x []float64, from, to int) (top, bottom peak, swing float64) {
	e := extremesOf(x[from:to])
	return peak{x: x, sign: 1, at: from + e.highAt}, peak{x: x, sign: -1, at: from + e.lowAt}, e.high - e.low
}
