package order

import (
	"fmt"
	"math"

	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

const (
	minRateHz, maxRateHz = 0.1, 1e8
	// Times stay within ±9e18 ns, which is the year 2255 in Unix time, so that they fit in an int64.
	// For the same reason a gap lasts no longer than 4e18 ns, which is 126 years.
	maxTimeNs, maxGapNs = 9e18, 4e18
	// The next two bounds are those of the monitor's sequencer. A rate that differs by more than
	// rateTolerance is another rate. A clock that is further than maxClockErrorNs from the start
	// times of the blocks has a wrong rate, which steering cannot make up for.
	rateTolerance   = 1e-3
	maxClockErrorNs = 2e9
)

// stream gives the samples of one input their times, and finds the gaps between its blocks.
type stream struct {
	rateHz   float64 // 0 before the first block
	nextNs   int64   // where the last block ended, by its own start time
	count    int64   // samples since the last gap
	clock    timeline.Clock
	steering timeline.Steering
}

// place returns a block as the next piece of the stream. After an error the stream is unchanged.
func (s *stream) place(b Block) (timeline.Piece, error) {
	if !(b.RateHz >= minRateHz && b.RateHz <= maxRateHz) {
		return timeline.Piece{}, fmt.Errorf("RateHz is %g; it must be from %g to %.0f", b.RateHz, minRateHz, maxRateHz)
	}
	periodNs := 1e9 / b.RateHz
	spanNs := float64(len(b.Values)) * periodNs
	if math.Abs(float64(b.StartNs))+spanNs > maxTimeNs || s.rateHz > 0 && math.Abs(float64(b.StartNs)-float64(s.nextNs)) > maxGapNs {
		return timeline.Piece{}, fmt.Errorf("StartNs is %d, which is out of range; give the time in nanoseconds", b.StartNs)
	}
	lateNs, driftNs := float64(b.StartNs-s.nextNs), float64(b.StartNs-s.clock.TimeNs(s.count))
	piece := timeline.Piece{Values: b.Values}
	switch {
	case s.rateHz == 0:
		piece.Break = timeline.Start
	case lateNs < -periodNs/2:
		return piece, fmt.Errorf("the block starts %g s before the end of the one before; give the blocks in order of time, each once", -lateNs/1e9)
	case driftNs < -max(maxClockErrorNs, periodNs):
		return piece, fmt.Errorf("the samples are %.1f s ahead of the start times of their blocks; RateHz is too low", -driftNs/1e9)
	case lateNs > periodNs/2, driftNs > maxClockErrorNs, math.Abs(b.RateHz-s.rateHz) > rateTolerance*s.rateHz:
		piece.Break = timeline.Gap
	}
	if piece.Break == timeline.None {
		s.steering.Steer(&s.clock, s.count, b.StartNs, periodNs, spanNs, 0)
	} else {
		startNs := b.StartNs
		if piece.Break == timeline.Gap {
			startNs = max(startNs, s.clock.TimeNs(s.count)) // A steered clock may be ahead of the blocks.
		}
		s.rateHz, s.count, s.clock = b.RateHz, 0, timeline.Clock{AnchorNs: startNs, PeriodNs: periodNs}
	}
	piece.Clock, piece.First = s.clock, s.count
	s.count += int64(len(b.Values))
	s.nextNs = b.StartNs + int64(math.Round(spanNs))
	return piece, nil
}
