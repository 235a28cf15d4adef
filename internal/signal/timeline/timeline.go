// Package timeline gives samples their times. It is apart from package sequence so that the
// resampling, and with it dsp/order, does not depend on the file readers in package ingest.
package timeline

import "math"

// Break says how a piece follows the one before.
type Break uint8

// The breaks.
const (
	None  Break = iota
	Start       // the first piece
	Gap         // samples are missing, or the rate changed
	Jump        // the clock went back
)

// Piece is the next samples of a signal: evenly spaced on Clock, or at TimesNs.
type Piece struct {
	Break   Break
	Values  []float64 // nil for pulse edges
	Clock   Clock
	First   int64 // index of Values[0] since the last break
	TimesNs []int64
	// UntilNs is the time up to which the signal is known, which for pulses may be past the last edge.
	UntilNs int64
}

// Even tells whether the samples are evenly spaced.
func (p *Piece) Even() bool { return p.Clock.PeriodNs > 0 }

// TimeNs returns the time of sample i of the piece.
func (p *Piece) TimeNs(i int) int64 {
	if p.Even() {
		return p.Clock.TimeNs(p.First + int64(i))
	}
	return p.TimesNs[i]
}

// Clock gives each sample its time from its index, so that the time does not depend on which
// message carried the sample.
type Clock struct {
	AnchorNs int64 // the time of sample Anchor
	Anchor   int64
	PeriodNs float64
}

// TimeNs returns the time of a sample.
func (c Clock) TimeNs(index int64) int64 {
	return c.AnchorNs + int64(math.Floor(float64(index-c.Anchor)*c.PeriodNs+0.5))
}

// Steering is a second-order loop that keeps a Clock on the gateway's stamps. It is slow, so
// that jitter in the stamps does not become a wobble in the signal.
type Steering struct {
	Engaged bool
	Drift   float64 // the sample period's relative error
}

const (
	steerTimeNs = 20e9
	maxSteer    = 0.02
	// The loop lasts this many times the declared jitter, which then bends time by 0.5 % at most.
	steerJitters = 200
)

// Steer re-anchors the clock at a block whose first sample is stamped stampNs. A clock that
// agrees with its stamps is left alone, which keeps exact data exact.
func (s *Steering) Steer(c *Clock, index, stampNs int64, nominalNs, spanNs, jitterNs float64) {
	nowNs := c.TimeNs(index)
	errNs := float64(stampNs - nowNs)
	if s.Engaged = s.Engaged || math.Abs(errNs) > max(0.25*nominalNs, 2000); !s.Engaged {
		return
	}
	loopNs := max(steerTimeNs, 4*spanNs, steerJitters*jitterNs)
	s.Drift = clamp(s.Drift+errNs*spanNs/(4*loopNs*loopNs), maxSteer)
	*c = Clock{AnchorNs: nowNs, Anchor: index, PeriodNs: nominalNs * (1 + clamp(s.Drift+errNs/loopNs, maxSteer))}
}

func clamp(x, limit float64) float64 { return max(-limit, min(limit, x)) }
