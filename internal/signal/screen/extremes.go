package screen

import "math"

// Extremes are the lowest and the highest of some samples, each with the index at which it first occurs.
type Extremes struct {
	Low, High     float64
	LowAt, HighAt int
}

// ExtremesOf leaves out missing samples. If there are no others, Low is +Inf and High is -Inf.
func ExtremesOf(x []float64) Extremes {
	// A noisy signal sets new records at random, which the processor cannot predict. After a first
	// look at a few samples, new records are rare.
	const firstLookEvery = 32
	e := Extremes{Low: math.Inf(1), High: math.Inf(-1)}
	for i := 0; i < len(x); i += firstLookEvery {
		e.add(x[i], i)
	}
	for i := 0; i < len(x); i++ {
		if i += between(x[i:], e.Low, e.High); i < len(x) {
			e.add(x[i], i)
		}
	}
	return e
}

func (e *Extremes) add(v float64, at int) {
	if v < e.Low || v == e.Low && at < e.LowAt {
		e.Low, e.LowAt = v, at
	}
	if v > e.High || v == e.High && at < e.HighAt {
		e.High, e.HighAt = v, at
	}
}

// between counts the first samples of x that lie strictly between two values.
func between(x []float64, low, high float64) int {
	for i, v := range x {
		if !(v > low && v < high) {
			return i
		}
	}
	return len(x)
}

// peaks returns the highest peak and the deepest trough of x from index from up to to, and the swing between them.
func peaks(x []float64, from, to int) (top, bottom peak, swing float64) {
	e := ExtremesOf(x[from:to])
	return peak{x: x, sign: 1, at: from + e.HighAt}, peak{x: x, sign: -1, at: from + e.LowAt}, e.High - e.Low
}
