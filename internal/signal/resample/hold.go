package resample

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f64"
)

// aheadNs is the time over which Course.AheadRPM is a mean. It evens out the swing of speed that
// comes with any vibration above 1 Hz.
const aheadNs = 1e9

// hold keeps the middle one of the three cycles in Wave, until its baseline is known.
func (c *Channel) hold(cycle Cycle) {
	run, l, n := &c.State.Run, c.layout, c.layout.PerCycle
	b := &run.Baseline
	wave, hasBefore, hasAfter := c.withNeighbours()
	spare := c.spare
	c.spare = Cycle{}
	cycle.Wave, cycle.TimesNs = append(spare.Wave[:0], wave[n:2*n]...), append(spare.TimesNs[:0], run.WaveNs[n:2*n]...)
	if len(run.WaveNs) == 3*n {
		cycle.AheadRPM = l.rpm(run.WaveNs[2*n-1], run.WaveNs[3*n-1])
	}
	extent := Extent{FromNs: cycle.FromNs, ToNs: cycle.ToNs, Wave: emptySpan()}
	cycle.Turns = spare.Turns[:0]
	for i := n; i < 2*n; i++ {
		extreme, turns := vertex(wave[i-1], wave[i], wave[i+1])
		if extent.Wave.add(extreme); turns {
			cycle.Turns = append(cycle.Turns, extreme)
		}
	}
	held := HeldCycle{Cycle: cycle, Before: wave[n-1], After: wave[2*n], Between: hasBefore && hasAfter, PeriodNs: l.slowPeriodNs(cycle.RPM)}
	for k := range held.Means {
		held.Means[k] = f64.DotProduct(l.baseline, wave[k*n/knotsPerCycle:][:2*n])
		// The first knot is the last one of the cycle before, and a knot needs a cycle on either side.
		if k > 0 && hasAfter && (hasBefore || k == knotsPerCycle) {
			b.Knots = append(b.Knots, Knot{held.knotNs(k), held.Means[k], float64(cycle.ToNs-cycle.FromNs) / knotsPerCycle})
		}
	}
	b.Held, b.Extents = append(b.Held, held), append(b.Extents, extent)
	c.watchSlow(&held)
	for b.ready() {
		c.release(false)
	}
}

func (h *HeldCycle) knotNs(k int) int64 {
	if k == knotsPerCycle {
		return h.ToNs
	}
	return h.TimesNs[k*len(h.TimesNs)/knotsPerCycle]
}

// endStretch hands on the held cycles with the baseline that there is.
func (c *Channel) endStretch() {
	b := &c.State.Run.Baseline
	for short := !b.Long; len(b.Held) > 0; {
		c.release(short)
	}
	*b = BaselineState{Knots: b.Knots[:0], Held: b.Held, Extents: b.Extents[:0]}
}

// release takes the baseline out of the first held cycle, and hands the cycle on. A short
// stretch has had no room for the kernel, and is judged on the swings that it holds.
func (c *Channel) release(short bool) {
	b := &c.State.Run.Baseline
	held := &b.Held[0]
	extents := b.Extents[:len(b.Extents)-len(b.Held)+1]
	extent := &extents[len(extents)-1]
	extent.Slow, extent.Exact = emptySpan(), held.Between
	baseline := held.Means
	for k := range baseline {
		slow := 0.0
		if held.PeriodNs > 0 {
			var exact bool
			slow, exact = b.slowAt(held.knotNs(k), held.PeriodNs)
			extent.Exact = extent.Exact && exact
		}
		baseline[k] -= slow
		extent.Slow.add(slow)
	}
	cycle := &c.cycle
	vibration := cycle.Vibration[:0]
	*cycle = held.Cycle
	cycle.Vibration, extent.Vibration = held.subtract(vibration, baseline)
	cycle.Amplitude, cycle.Load = amplitude(extents, held.PeriodNs), math.NaN()
	if extent.Exact {
		b.Long, cycle.Load = true, baseline[knotsPerCycle]
	}
	if held.PeriodNs > 0 {
		cycle.AheadRPM = c.aheadRPM()
		if short {
			cycle.Amplitude = max(cycle.Amplitude, outAndBack(extents, held.PeriodNs))
		}
	}
	b.trim(held.ToNs, c.layout.slowPeriodNs(held.RPM))
	b.Held = slices.Delete(b.Held, 0, 1)
	c.handOn(cycle)
	c.spare = *cycle
}

// subtract appends the cycle less a baseline that is straight between its knots, and returns its extremes too.
func (h *HeldCycle) subtract(vibration []float64, baseline [knotsPerCycle + 1]float64) ([]float64, Span) {
	n, span, before := len(h.Wave), emptySpan(), h.Before
	for i, at := range h.Wave {
		k, along := i*knotsPerCycle/n, float64(i*knotsPerCycle%n)/float64(n)
		rise := baseline[k+1] - baseline[k]
		level, slope, after := baseline[k]+along*rise, rise*knotsPerCycle/float64(n), h.After
		if i+1 < n {
			after = h.Wave[i+1]
		}
		extreme, _ := vertex(before-level+slope, at-level, after-level-slope)
		span.add(extreme)
		vibration, before = append(vibration, at-level), at
	}
	return vibration, span
}

// aheadRPM returns the mean speed over aheadNs after the first held cycle, or 0 if the stretch ends sooner.
func (c *Channel) aheadRPM() float64 {
	held := c.State.Run.Baseline.Held
	for i := 1; i < len(held); i++ {
		if held[i].ToNs-held[0].ToNs >= aheadNs {
			return float64(i) * c.layout.rpm(held[0].ToNs, held[i].ToNs)
		}
	}
	return 0
}
