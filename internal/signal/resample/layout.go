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
)

// Layout is how one shaft's signals are sampled in angle.
type Layout struct {
	TopOrder  float64
	PerRev    int // samples
	CycleRevs int
	PerCycle  int
	RatedRPM  float64
	// Lead is the number of steps before a run's first cycle, in which the filters fill.
	Lead      int
	bandLimit []float64
	baseline  []float64
}

// NewLayout returns the layout for orders up to topOrder, in working cycles of cycleRevs turns.
func NewLayout(topOrder float64, cycleRevs int, ratedRPM float64) *Layout {
	l := &Layout{TopOrder: topOrder, CycleRevs: cycleRevs, RatedRPM: ratedRPM}
	l.PerRev = 16 * smooth(int(math.Ceil(samplesPerPeriod*topOrder/16)))
	l.PerCycle = l.PerRev * cycleRevs
	l.bandLimit = lowPass(topOrder/float64(l.PerRev), stopRatio*topOrder/float64(l.PerRev), 62)
	l.Lead = len(l.bandLimit)/2 + l.PerRev/4
	// A Hann window over two cycles is blind to every harmonic of the cycle, and nearly so
	// to what lies between them: its mean is the steady stress.
	l.baseline = make([]float64, 2*l.PerCycle)
	for i := range l.baseline {
		l.baseline[i] = (1 - math.Cos(math.Pi*float64(i)/float64(l.PerCycle))) / float64(len(l.baseline))
	}
	return l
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
