package misfire

import (
	"math"
	"slices"
)

const (
	speedShare = 0.02 // of the rated speed, to a cell
	loadShare  = 0.2  // of the rated torque, to a cell
	speedReach = 2    // cells either side that vouch for one that is not learned yet
	// A cell counts after leastWindows. It stops learning after mostWindows, so that a cylinder that
	// fades over weeks does not take the baseline with it.
	leastWindows = 3
	mostWindows  = 200
)

// Cell is a small range of speed and load.
type Cell struct{ Speed, Load int }

func (p Params) cell(w Window) Cell {
	c := Cell{Speed: int(min(w.RPM/p.RatedRPM, 2) / speedShare)}
	if p.RatedMean > 0 {
		c.Load = int(math.Round(min(math.Abs(w.Mean)/p.RatedMean, 2) / loadShare))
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

// around returns a cell's own level, or else the highest of those near its speed, at a like load if
// there are any. Sound cylinders differ by a share of their load, so a lighter load's level is scaled up.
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
