package resample

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// SlowCycles returns the period of the slowest vibration at a speed, in cycles. It is 0 if a cycle is as long.
func (l *Layout) SlowCycles(rpm float64) float64 {
	return float64(l.slowPeriodNs(rpm)) * rpm / (60e9 * float64(l.CycleRevs))
}

// Reach remembers how far the last cycles went, for a signal that is worked out from another one.
type Reach struct{ Extents []Extent }

// Widen takes the Amplitude of a cycle from SetVibration over a whole period of the slowest vibration, as a
// Channel does for a measured signal.
func (r *Reach) Widen(l *Layout, c *Cycle) {
	periodNs := l.slowPeriodNs(c.RPM)
	r.Extents = slices.DeleteFunc(r.Extents, func(e Extent) bool { return !c.Follows || e.ToNs <= c.ToNs-periodNs })
	span := Span{floats.Min(c.Vibration), floats.Max(c.Vibration)}
	for _, turn := range c.Turns {
		span.add(turn)
	}
	mean := floats.Sum(c.Vibration) / float64(len(c.Vibration))
	r.Extents = append(r.Extents, Extent{FromNs: c.FromNs, ToNs: c.ToNs, Vibration: span, Slow: Span{mean, mean}, Exact: true})
	c.Amplitude = amplitude(r.Extents, periodNs)
}
