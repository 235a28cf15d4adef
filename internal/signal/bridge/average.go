package bridge

import "math"

// Average is the mean and the scatter of a stretch of readings. Its zero value is an empty stretch.
// It uses Welford's method, so the scatter stays exact on a large offset, such as a converter's counts.
type Average struct {
	Count    int64
	Missing  int64 // readings that were not finite; they are in none of the other fields
	Mean     float64
	Squares  float64 // the sum of the squared differences from the mean
	Min, Max float64
}

// Add takes one reading.
func (a *Average) Add(raw float64) {
	if math.IsNaN(raw) || math.IsInf(raw, 0) {
		a.Missing++
		return
	}
	if a.Count++; a.Count == 1 {
		a.Min, a.Max = raw, raw
	}
	away := raw - a.Mean
	a.Mean += away / float64(a.Count)
	a.Squares += away * (raw - a.Mean)
	a.Min, a.Max = min(a.Min, raw), max(a.Max, raw)
}

// Merge takes all the readings of another stretch.
func (a *Average) Merge(b Average) {
	missing := a.Missing + b.Missing
	if a.Count == 0 {
		*a = b
	} else if b.Count > 0 {
		away, share := b.Mean-a.Mean, float64(b.Count)/float64(a.Count+b.Count)
		a.Squares += b.Squares + away*away*float64(a.Count)*share
		a.Mean += away * share
		a.Count, a.Min, a.Max = a.Count+b.Count, min(a.Min, b.Min), max(a.Max, b.Max)
	}
	a.Missing = missing
}

// StdDev returns the sample standard deviation. It is 0 for fewer than two readings.
func (a Average) StdDev() float64 {
	if a.Count < 2 {
		return 0
	}
	return math.Sqrt(a.Squares / float64(a.Count-1))
}
