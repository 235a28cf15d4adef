// Package rating checks a measurement against what is known of the plant: the mean torque against
// the propeller law, and the orders against the engine and the propeller. Speeds and torques are
// shares of the rated ones.
package rating

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
)

// These figures are the project's choice.
const (
	binShare, bins = 0.02, 75
	// A slower shaft may be windmilling.
	leastSpeed = 0.2
	// The square of the speed must vary by leastSpan or by leastRatio, or the sea and the wind hide the slope.
	leastSpan, leastRatio = 0.25, 2
	// The torque follows the law if half of the speeds lie within strayShare of its whole rise from the line.
	strayShare = 0.1
	// A rise below this share of the vibration may be the drift of a signal that has no mean.
	leastRiseShare = 0.1
	// No propeller takes overloadRatio times the law's torque.
	overloadRatio = 2.5
)

// Law gathers steady mean torques by speed. With a fixed pitch they go with the square of the
// speed, and the slope of that line does not depend on the gauge's zero. Its zero value is empty.
type Law struct {
	bins   [bins]sums
	thrust steady.Thrust
}

type sums struct{ count, square, torque, vibration float64 }

// Add takes a steady cycle.
func (l *Law) Add(speed, torque, vibration float64) {
	if l.thrust.Next(speed, torque); l.thrust.Astern || speed < leastSpeed || speed >= bins*binShare {
		return
	}
	b := &l.bins[int(speed/binShare)]
	*b = sums{b.count + 1, b.square + speed*speed, b.torque + torque, b.vibration + vibration}
}

func (l *Law) means() (out []sums) {
	for _, b := range l.bins {
		if b.count > 0 {
			out = append(out, sums{b.count, b.square / b.count, b.torque / b.count, b.vibration / b.count})
		}
	}
	return out
}

// Outcome says whether a slope was found.
type Outcome uint8

// The outcomes.
const (
	TooFewSpeeds Outcome = iota
	Level                // the torque does not rise with the square of the speed
	Fitted
)

// Slope returns the torque that the line gains from standstill to the rated speed, whichever way
// the gauge is wired. It is the median slope between speeds far apart, so that a few strays do not matter.
func (l *Law) Slope() (float64, Outcome) {
	points := l.means()
	if len(points) == 0 || points[len(points)-1].square < min(points[0].square+leastSpan, leastRatio*points[0].square) {
		return 0, TooFewSpeeds
	}
	span := points[len(points)-1].square - points[0].square
	var slopes, offsets, vibrations []float64
	for i, a := range points {
		for _, b := range points[i+1:] {
			if b.square-a.square >= span/2 {
				slopes = append(slopes, (b.torque-a.torque)/(b.square-a.square))
			}
		}
	}
	slope := median(slopes)
	for _, p := range points {
		offsets, vibrations = append(offsets, p.torque-slope*p.square), append(vibrations, p.vibration)
	}
	zero := median(offsets)
	for i := range offsets {
		offsets[i] = math.Abs(offsets[i] - zero)
	}
	if rise := math.Abs(slope) * span; median(offsets) >= strayShare*rise || rise <= leastRiseShare*median(vibrations) {
		return 0, Level
	}
	return math.Abs(slope), Fitted
}

// Top returns the highest speed, and its torque as a share of the propeller law's. It trusts the
// gauge's zero. Both are 0 if there is no data.
func (l *Law) Top() (speed, share float64) {
	points := l.means()
	if len(points) == 0 {
		return 0, 0
	}
	top := points[len(points)-1]
	return math.Sqrt(top.square), math.Abs(top.torque) / top.square
}

// Overloaded tells whether the highest speed had far more torque than a propeller takes.
func (l *Law) Overloaded() bool {
	_, share := l.Top()
	return share > overloadRatio
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
