package barred

import "time"

// speedBands divides a range finely enough to tell a held speed from the way to it.
const speedBands = 16

// Speeds holds the time that one visit has spent at each speed of its range.
type Speeds struct {
	Seconds    [speedBands]float64
	RPMSeconds [speedBands]float64
}

// Add takes a speed that held for a span. A speed outside the range does not count.
func (s *Speeds) Add(r Range, rpm float64, span time.Duration) {
	if share := (rpm - r.FromRPM) / (r.ToRPM - r.FromRPM); share >= 0 && share <= 1 {
		band := min(speedBands-1, int(share*speedBands))
		s.Seconds[band] += span.Seconds()
		s.RPMSeconds[band] += rpm * span.Seconds()
	}
}

// UsualRPM returns the mean speed in the band in which the shaft stayed longest. It is 0 before any time has counted.
func (s *Speeds) UsualRPM() (rpm float64) {
	longestS := 0.0
	for band, seconds := range s.Seconds {
		if seconds > longestS {
			longestS, rpm = seconds, s.RPMSeconds[band]/seconds
		}
	}
	return rpm
}
