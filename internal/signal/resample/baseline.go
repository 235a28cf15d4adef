package resample

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// A signal's baseline is its change of load: all that lies below the frequency at which vibration
// begins. It is found in two steps. A Hann window over two cycles gives the mean at each quarter of
// a cycle, which is blind to the cycle's harmonics. Where vibration can be slower than the cycle,
// those means are low-passed once more, in time.
const (
	knotsPerCycle = 4
	// By Kaiser's formulas, a kernel with these figures keeps 99.5 % of a change five times as long
	// as the slowest vibration, and 0.5 % of that vibration. Its reach and its cutoff are in periods
	// of that vibration.
	baselineReach  = 1.7
	baselineCutoff = 0.6
	baselineBeta   = 4.1
	// Slow vibration below this share of a cycle's amplitude is within the kernel's own error.
	negligibleShare = 0.005
)

// baselineKernel is that kernel from its centre to its end.
var baselineKernel = sync.OnceValue(func() []float64 {
	table := make([]float64, tableSteps+1)
	for i := range table {
		table[i] = kaiserSinc(baselineReach*float64(i)/tableSteps, baselineCutoff, baselineReach, baselineBeta)
	}
	return table
})

// BaselineState is one stretch of good cycles, as far as its baseline still needs it.
type BaselineState struct {
	Knots   []Knot
	Held    []HeldCycle // waiting for the knots after them
	Extents []Extent    // of the last cycles handed on, and then of the held ones
	Long    bool        // the stretch has been long enough for the whole kernel
}

// Knot is the mean of a signal over the two cycles about a time.
type Knot struct {
	TimeNs int64
	Mean   float64
	SpanNs float64 // the time that it stands for
}

// HeldCycle is a good cycle whose Vibration is not known yet.
type HeldCycle struct {
	Cycle
	Means         [knotsPerCycle + 1]float64
	Before, After float64 // the samples next to it
	Between       bool    // both its neighbours are good, so all its Means are true
	PeriodNs      int64   // of the slowest vibration; 0 if the cycle has none that is slower than itself
}

// Extent is how far a signal went in one cycle.
type Extent struct {
	FromNs, ToNs int64
	// Wave is the signal as it is, and Vibration the signal less its baseline. Slow is the part
	// of that vibration which the cycle's own mean holds.
	Wave, Vibration, Slow Span
	Exact                 bool // the baseline had all the data that it needs
}

// Span is the lowest and the highest of some values.
type Span struct{ Low, High float64 }

func emptySpan() Span { return Span{math.Inf(1), math.Inf(-1)} }

func (s *Span) add(value float64) {
	if value < s.Low {
		s.Low = value
	}
	if value > s.High {
		s.High = value
	}
}

func (s Span) join(other Span) Span { return Span{min(s.Low, other.Low), max(s.High, other.High)} }

func (s Span) half() float64 { return (s.High - s.Low) / 2 }

// ready tells whether the first held cycle can be handed on. A cycle that has no slow vibration does
// not wait for the kernel, so that alarms are not held up without need.
func (b *BaselineState) ready() bool {
	if len(b.Held) == 0 {
		return false
	}
	first := &b.Held[0]
	if first.Between && b.straight(first.ToNs-first.PeriodNs, negligibleShare*b.Extents[len(b.Extents)-len(b.Held)].Wave.half()) {
		first.PeriodNs = 0
	}
	return first.PeriodNs == 0 || len(b.Knots) > 0 && b.Knots[len(b.Knots)-1].TimeNs >= first.ToNs+reachNs(first.PeriodNs)
}

// straight tells whether the knots from a time on are all there, and lie within a tolerance of their chord.
func (b *BaselineState) straight(fromNs int64, tolerance float64) bool {
	i, _ := b.find(fromNs)
	if i == 0 || i == len(b.Knots) {
		return false
	}
	first, last := b.Knots[i-1], b.Knots[len(b.Knots)-1]
	slope := (last.Mean - first.Mean) / float64(last.TimeNs-first.TimeNs)
	return !slices.ContainsFunc(b.Knots[i:], func(k Knot) bool {
		return math.Abs(k.Mean-first.Mean-slope*float64(k.TimeNs-first.TimeNs)) > tolerance
	})
}

// find returns the index of the first knot at or after a time, and whether it is at that time.
func (b *BaselineState) find(timeNs int64) (int, bool) {
	return slices.BinarySearchFunc(b.Knots, timeNs, func(k Knot, t int64) int { return cmp.Compare(k.TimeNs, t) })
}

func reachNs(periodNs int64) int64 { return int64(baselineReach * float64(periodNs)) }

// slowAt returns the slow vibration at a knot: its mean less the baseline. Near either end of the
// stretch the kernel shrinks, so that it stays symmetric. Slow vibration then reads too low, but a
// change of load never becomes vibration.
func (b *BaselineState) slowAt(timeNs, periodNs int64) (slow float64, exact bool) {
	i, found := b.find(timeNs)
	if !found {
		return 0, false
	}
	reach := min(reachNs(periodNs), timeNs-b.Knots[0].TimeNs, b.Knots[len(b.Knots)-1].TimeNs-timeNs)
	if reach == 0 {
		return 0, false
	}
	from := i
	for from > 0 && timeNs-b.Knots[from-1].TimeNs < reach {
		from--
	}
	table, perNs := baselineKernel(), tableSteps/float64(reach)
	var sum, weights float64
	for _, k := range b.Knots[from:] {
		if k.TimeNs-timeNs >= reach {
			break
		}
		at := math.Abs(float64(k.TimeNs-timeNs)) * perNs
		j := min(int(at), tableSteps-1)
		weight := k.SpanNs * (table[j] + (at-float64(j))*(table[j+1]-table[j]))
		sum, weights = sum+weight*(b.Knots[i].Mean-k.Mean), weights+weight
	}
	return sum / weights, reach == reachNs(periodNs)
}

// amplitude returns half the range of the vibration at the last of some extents. The range is taken
// over a whole period of the slowest vibration, but it grows beyond the cycle's own range only as far
// as slow vibration can explain. So a signal without any keeps the detail of single cycles.
func amplitude(extents []Extent, periodNs int64) float64 {
	own := extents[len(extents)-1]
	all := own
	for _, e := range slices.Backward(extents[:len(extents)-1]) {
		if e.ToNs <= own.ToNs-periodNs {
			break
		}
		all.Wave, all.Vibration, all.Slow = all.Wave.join(e.Wave), all.Vibration.join(e.Vibration), all.Slow.join(e.Slow)
		all.Exact = all.Exact && e.Exact
	}
	half := min(all.Vibration.half(), own.Vibration.half()+2*all.Slow.half())
	if !all.Exact {
		// A baseline that rests on too little data must not add to what the signal itself shows.
		half = min(half, all.Wave.half())
	}
	return half
}

// outAndBack returns half the largest swing that ends in the last of some extents, and that went out
// and came back within a period. No change of load does that, so it needs no baseline.
func outAndBack(extents []Extent, periodNs int64) (half float64) {
	last := extents[len(extents)-1]
	for i := len(extents) - 2; i > 0 && last.FromNs-extents[i].ToNs < periodNs/2; i-- {
		turn, before := extents[i], emptySpan()
		for j := i - 1; j >= 0 && turn.FromNs-extents[j].ToNs < periodNs/2; j-- {
			before = before.join(extents[j].Wave)
		}
		half = max(half, (turn.Wave.High-max(before.Low, last.Wave.Low))/2, (min(before.High, last.Wave.High)-turn.Wave.Low)/2)
	}
	return half
}

// trim lets go of the knots and extents that no cycle after a time can need.
func (b *BaselineState) trim(timeNs, periodNs int64) {
	// The margin of two allows for a period that grows as the shaft slows down.
	keepNs := timeNs - 2*reachNs(periodNs)
	if n := len(b.Knots) / 4; n > 0 && b.Knots[n].TimeNs < keepNs {
		b.Knots = slices.Delete(b.Knots, 0, n)
	}
	if n := len(b.Extents) / 4; n > 0 && b.Extents[n].ToNs < keepNs {
		b.Extents = slices.Delete(b.Extents, 0, n)
	}
}
