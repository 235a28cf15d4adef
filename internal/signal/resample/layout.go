// Package resample takes signals from time to shaft angle. A Grid turns a shaft's speed signal into
// the times of equal angle steps; a Channel resamples a signal at those times, low-passes it and
// cuts it into working cycles; a Windower joins cycles into order spectra.
//
// Every type keeps what it remembers in State, and gives the same output however its input is cut.
package resample

import (
	"math"
)

const (
	// The band limit passes the top order within 0.1 % and stops 60 dB from stopRatio times it.
	stopRatio = 1.15
	// With eight samples to the top order's period, a parabola finds its peaks within 1 %.
	samplesPerPeriod = 8
	// Vibration begins at this frequency, or lower. Waves and manoeuvres, at 0.2 Hz and below, are
	// changes of load. Both figures are the project's choice.
	usualLowestHz = 1
	// longestPeriodS bounds the cycles that wait for their baseline.
	longestPeriodS = 20
)

// Layout is how one shaft's signals are sampled in angle.
type Layout struct {
	TopOrder  float64
	PerRev    int // samples
	CycleRevs int
	PerCycle  int
	RatedRPM  float64
	// Lead is the number of steps before a run's first cycle, in which the filters fill.
	Lead int
	// Vibration counts in full from the lower of this frequency and this order.
	lowestHz, lowestOrder float64
	bandLimit             []float64
	baseline              []float64
}

// NewLayout returns the layout for orders up to topOrder, in working cycles of cycleRevs turns.
func NewLayout(topOrder float64, cycleRevs int, ratedRPM float64) *Layout {
	l := &Layout{TopOrder: topOrder, CycleRevs: cycleRevs, RatedRPM: ratedRPM, lowestHz: usualLowestHz, lowestOrder: math.Inf(1)}
	l.PerRev = 16 * smooth(int(math.Ceil(samplesPerPeriod*topOrder/16)))
	l.PerCycle = l.PerRev * cycleRevs
	l.bandLimit = lowPass(topOrder/float64(l.PerRev), stopRatio*topOrder/float64(l.PerRev), 62)
	l.Lead = len(l.bandLimit)/2 + l.PerRev/4
	// A Hann window over two cycles is blind to every harmonic of the cycle, and nearly so
	// to what lies between them: see baseline.go.
	l.baseline = make([]float64, 2*l.PerCycle)
	for i := range l.baseline {
		l.baseline[i] = (1 - math.Cos(math.Pi*float64(i)/float64(l.PerCycle))) / float64(len(l.baseline))
	}
	return l
}

// Include makes vibration count in full from an order, and from half a natural frequency. A
// frequency of 0 is unknown.
func (l *Layout) Include(order, naturalHz float64) {
	if l.lowestOrder = min(l.lowestOrder, order); naturalHz > 0 {
		l.lowestHz = min(l.lowestHz, naturalHz/2)
	}
}

// slowPeriodNs returns the period of the slowest vibration at a speed, or 0 if a cycle is as long.
func (l *Layout) slowPeriodNs(rpm float64) int64 {
	const rounding = 1.001
	periodS := min(max(1/l.lowestHz, 60/(l.lowestOrder*rpm)), longestPeriodS)
	if periodS < rounding*60*float64(l.CycleRevs)/rpm {
		return 0
	}
	return int64(periodS * 1e9)
}

// rpm returns the mean speed of a cycle.
func (l *Layout) rpm(fromNs, toNs int64) float64 {
	return 60e9 * float64(l.CycleRevs) / float64(toNs-fromNs)
}

// smooth returns the first number from n on that has no factors but 2, 3 and 5.
func smooth(n int) int {
	for ; ; n++ {
		rest := n
		for _, factor := range []int{2, 3, 5} {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			return n
		}
	}
}
