package misfire

import (
	"math"
	"slices"
)

// These values shape the learned baseline. No rule covers it, and they are the project's own choices.
const (
	// speedShare is the width of a cell as a share of the rated speed. It is narrow, because the level changes quickly
	// near a resonance.
	speedShare = 0.02
	// loadShare is the width of a cell as a share of the rated torque. It is wide, because the level changes only in
	// proportion to the load.
	loadShare = 0.2
	// speedReach is the number of cells on each side that stand in for one that is not learned yet.
	speedReach = 2
	// leastWindows is the number of windows from which a cell counts, so that one odd window does not set it.
	leastWindows = 3
	// mostWindows is the number of windows after which a cell stops learning. Otherwise the baseline would follow a
	// cylinder that fades over weeks.
	mostWindows = 200
)

// Cell is a small range of speed and load.
type Cell struct{ Speed, Load int }

// highestRatedRatio is the multiple of the rated speed or torque at which the cells end. It only bounds their number.
const highestRatedRatio = 2

func (p Params) cell(w Window) Cell {
	c := Cell{Speed: int(min(w.RPM/p.RatedRPM, highestRatedRatio) / speedShare)}
	if p.RatedMean > 0 {
		c.Load = int(math.Round(min(math.Abs(w.Mean)/p.RatedMean, highestRatedRatio) / loadShare))
	}
	return c
}

// Learned is the mean level in one cell.
type Learned struct {
	Cell    Cell
	Level   float64
	Windows int
}

// Baseline is the level of the sound engine wherever it has run.
type Baseline []Learned

func (b *Baseline) learn(at Cell, level float64) {
	i := slices.IndexFunc(*b, func(l Learned) bool { return l.Cell == at })
	if i < 0 {
		i, *b = len(*b), append(*b, Learned{Cell: at})
	}
	if l := &(*b)[i]; l.Windows < mostWindows {
		l.Windows++
		l.Level += (level - l.Level) / float64(l.Windows)
	}
}

func (b *Baseline) forget(at Cell) {
	*b = slices.DeleteFunc(*b, func(l Learned) bool { return l.Cell == at })
}

func (b Baseline) own(at Cell) (level float64, known bool) {
	for _, l := range b {
		if l.Cell == at {
			return l.Level, l.Windows >= leastWindows
		}
	}
	return 0, false
}

// around returns a cell's own level. If the cell has none, it returns the highest level near its speed, and prefers
// cells of a similar load. Sound cylinders differ by a share of their load, so the level of a lighter load is scaled
// up.
func (b Baseline) around(at Cell) (level float64, known bool) {
	if level, known := b.own(at); known {
		return level, true
	}
	for _, loadReach := range []int{1, math.MaxInt} {
		level, windows := 0.0, 0
		for _, l := range b {
			if apart(at.Speed, l.Cell.Speed) <= speedReach && apart(at.Load, l.Cell.Load) <= loadReach {
				heavier := max(1, (float64(at.Load)+0.5)/(float64(l.Cell.Load)+0.5))
				level, windows = max(level, heavier*l.Level), windows+l.Windows
			}
		}
		if windows >= leastWindows {
			return level, true
		}
	}
	return 0, false
}

func apart(a, b int) int { return max(a-b, b-a) }

func (b Baseline) nearest(at Cell) (level float64) {
	best := math.Inf(1)
	for _, l := range b {
		if away := math.Hypot(float64(l.Cell.Speed-at.Speed), float64(l.Cell.Load-at.Load)); away < best {
			best, level = away, l.Level
		}
	}
	return level
}
