package ingest

import "math"

// Block is a run of samples, or of pulse edges, of one signal.
// Times are Unix nanoseconds, or nanoseconds on a recording's own clock.
type Block struct {
	// StartNs is the time of Values[0] when RateHz > 0. For edges from a payload it is the
	// message's own time, so that a message without edges still says when the shaft stood still.
	StartNs int64
	// RateHz is positive for evenly spaced samples, and 0 when TimesNs gives the times.
	RateHz float64
	// Values are raw, before scale and offset, with NaN for a missing sample. Nil for edges.
	Values []float64
	// TimesNs has one time per value for irregular or single samples, or holds the edge times.
	TimesNs []int64
}

// Len returns the number of samples or edges.
func (b Block) Len() int { return max(len(b.Values), len(b.TimesNs)) }

// TimeNs returns the time of sample or edge i. In an even block, i may be Len: the block's end.
func (b Block) TimeNs(i int) int64 {
	if b.RateHz > 0 {
		return b.StartNs + spanNs(int64(i), b.RateHz)
	}
	return b.TimesNs[i]
}

// spanNs is the time that n samples take.
func spanNs(n int64, rateHz float64) int64 {
	return int64(math.Round(float64(n) * 1e9 / rateHz))
}

// Rates outside these bounds come from a damaged or misread header.
const (
	minRateHz = 1e-4
	maxRateHz = 1e8
)

func plausibleRate(rateHz float64) bool { return rateHz >= minRateHz && rateHz <= maxRateHz }
