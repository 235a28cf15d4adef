package misfire

import (
	"math"
	"slices"
)

const (
	speedShare = 0.02 // of the rated speed, to a cell
	loadShare  = 0.2  // of the rated torque, to a cell
	speedReach = 2    // cells either side that vouch for one that is not learned yet
	loadReach  = 1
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

func (c Cell) near(other Cell) bool {
	return max(c.Speed-other.Speed, other.Speed-c.Speed) <= speedReach && max(c.Load-other.Load, other.Load-c.Load) <= loadReach
}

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

// around returns a cell's own level, or else its neighbours' highest.
func (b Baseline) around(at Cell) (level float64, known bool) {
	windows := 0
	for _, l := range b {
		if l.Cell == at && l.Windows >= leastWindows {
			return l.Level, true
		}
		if l.Cell.near(at) {
			level, windows = max(level, l.Level), windows+l.Windows
		}
	}
	return level, windows >= leastWindows
}

func (b Baseline) nearest(at Cell) (level float64) {
	best := math.Inf(1)
	for _, l := range b {
		if away := math.Hypot(float64(l.Cell.Speed-at.Speed), float64(l.Cell.Load-at.Load)); away < best {
			best, level = away, l.Level
		}
	}
	return level
}
