package sweep

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// These figures are the project's choice.
const (
	// Windows that changed speed paceRatio times as fast as others give way to them. A governor
	// alone changes the speed by wanderPace of itself in a second.
	paceRatio, wanderPace = 3, 5e-4
	// A long hold weighs no more in a fit than mostWeight windows.
	mostWeight = 20
)

// Curve holds order amplitudes against speed. Its zero value is empty.
type Curve struct {
	Bins []Bin // by ascending speed
}

// Bin is the mean of the windows at one speed. Where the speed was passed at very different rates it
// keeps the slowest only, which are nearest the steady state.
type Bin struct {
	Index   int
	Windows int
	Window
}

// Add sorts a window into its bin.
func (c *Curve) Add(w Window, ratedRPM float64) {
	if w.RPM < 0 {
		w.RPM, w.RateRPMS = -w.RPM, -w.RateRPMS
	}
	if w.RPM > 0 {
		c.merge(Bin{Index: binOf(w.RPM, ratedRPM), Windows: 1, Window: w})
	}
}

func (c *Curve) merge(b Bin) {
	i := sort.Search(len(c.Bins), func(i int) bool { return c.Bins[i].Index >= b.Index }) // by place, which copies no bin
	if i == len(c.Bins) || c.Bins[i].Index != b.Index {
		b.MPa = slices.Clone(b.MPa)
		c.Bins = slices.Insert(c.Bins, i, b)
		return
	}
	old := &c.Bins[i]
	if old.pace() > paceRatio*b.pace() {
		old.Windows = 0
	} else if b.pace() > paceRatio*old.pace() {
		return
	}
	old.Windows, old.TimeS = old.Windows+b.Windows, b.TimeS
	share := float64(b.Windows) / float64(old.Windows)
	blend := func(into *float64, x float64) {
		if math.IsNaN(*into) {
			*into = x
		} else if !math.IsNaN(x) {
			*into += share * (x - *into)
		}
	}
	blend(&old.RPM, b.RPM)
	blend(&old.RateRPMS, b.RateRPMS)
	blend(&old.DurationS, b.DurationS)
	for k, x := range b.MPa {
		blend(&old.MPa[k], x)
	}
}

// pace is the relative change of speed per second, with a floor for a governor's wander.
func (w Window) pace() float64 {
	return max(math.Abs(w.RateRPMS)/w.RPM, wanderPace)
}

// point is one order's part of a bin.
type point struct {
	timeS, rpm, mpa, rateRPMS, durationS, weight float64
}

func (c Curve) points(order int) []point {
	var out []point
	for _, b := range c.Bins {
		if !math.IsNaN(b.MPa[order]) {
			out = append(out, point{b.TimeS, b.RPM, b.MPa[order], b.RateRPMS, b.DurationS, float64(min(b.Windows, mostWeight))})
		}
	}
	return out
}

// At returns the amplitude of the order at index k near a speed: the highest within withinRPM, or
// else the nearest within reachRPM, or else NaN.
func (c Curve) At(k int, rpm, withinRPM, reachRPM float64) float64 {
	from, _ := slices.BinarySearchFunc(c.Bins, rpm-withinRPM, func(b Bin, rpm float64) int { return cmp.Compare(b.RPM, rpm) })
	found, nearest := math.NaN(), reachRPM
	for _, b := range c.Bins[max(0, from-1):] {
		away := max(math.Abs(b.RPM-rpm), withinRPM)
		if away < nearest || away == nearest && b.MPa[k] > found {
			found, nearest = b.MPa[k], away
		}
		if b.RPM > rpm+withinRPM {
			break
		}
	}
	return found
}
