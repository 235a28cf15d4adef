package sweep

import (
	"cmp"
	"math"
	"slices"
)

// The rules ask for stable running at the ends of a barred range and give no figure. These are the
// project's, the speeds as shares of the rated speed.
const (
	holdBlockS  = 10    // a hold is three such blocks about one mean speed
	driftShare  = 0.002 // the means may always differ by this
	stableShare = 0.01  // the largest swing either way of a stable engine
	edgeShare   = 0.03  // how near an edge a hold must be
)

// Hold is running at one set speed.
type Hold struct {
	RPM       float64 `json:"rpm"`
	DurationS float64 `json:"duration_s"`
	SwingRPM  float64 `json:"swing_rpm"` // half the range of the cycles' speeds, at its worst
}

type block struct {
	startS, endS, sum, low, high float64
	cycles                       int
	counted                      bool
}

func (b block) mean() float64 { return b.sum / float64(b.cycles) }

// holds tells running about a set speed, hunting included, from sweeping: the means of successive
// blocks stay together.
type holds struct {
	ratedRPM float64
	open     block
	recent   []block
	found    map[int]Hold // by half a percent of the rated speed
}

func (h *holds) restart() { h.open, h.recent = block{}, h.recent[:0] }

func (h *holds) add(timeS, rpm float64) {
	if h.open.cycles > 0 && math.Abs(timeS-h.open.endS) > 2*holdBlockS {
		h.restart()
	}
	b := &h.open
	if b.cycles > 0 {
		b.endS = timeS
		if timeS-b.startS >= holdBlockS {
			h.close()
		}
	}
	if b.cycles == 0 {
		*b = block{startS: timeS, endS: timeS, low: rpm, high: rpm}
	}
	b.cycles++
	b.sum, b.low, b.high = b.sum+rpm, min(b.low, rpm), max(b.high, rpm)
}

func (h *holds) close() {
	if len(h.recent) == 3 {
		h.recent = slices.Delete(h.recent, 0, 1)
	}
	h.recent, h.open = append(h.recent, h.open), block{}
	if len(h.recent) < 3 {
		return
	}
	a, b, c := h.recent[0], h.recent[1], h.recent[2]
	drift := max(a.mean(), b.mean(), c.mean()) - min(a.mean(), b.mean(), c.mean())
	// The least of the three ranges, so that the tail of a step is not taken for hunting.
	span := min(a.high-a.low, b.high-b.low, c.high-c.low)
	if drift > max(driftShare*h.ratedRPM, 0.6*span) {
		return
	}
	if h.found == nil {
		h.found = map[int]Hold{}
	}
	rpm := (a.mean() + b.mean() + c.mean()) / 3
	key := (binOf(rpm, h.ratedRPM) + 2) / 5
	hold := h.found[key]
	for i := range h.recent {
		if r := &h.recent[i]; !r.counted {
			r.counted = true
			hold.DurationS += r.endS - r.startS
			hold.RPM += (rpm - hold.RPM) * (r.endS - r.startS) / hold.DurationS
		}
	}
	hold.SwingRPM = max(hold.SwingRPM, span/2)
	h.found[key] = hold
}

func (h *holds) list() []Hold {
	var out []Hold
	for _, hold := range h.found {
		out = append(out, hold)
	}
	slices.SortFunc(out, func(a, b Hold) int { return cmp.Compare(a.RPM, b.RPM) })
	return out
}

// Stability says how the engine ran at one end of a barred range.
type Stability struct {
	EdgeRPM float64 `json:"edge_rpm"`
	// Hold and Stable are nil where the speed was not held near the edge.
	Hold   *Hold `json:"hold"`
	Stable *bool `json:"stable"`
}

// Edges judges the running at both ends of a range by the least steady hold just outside each.
func Edges(r Range, holds []Hold, ratedRPM float64) [2]Stability {
	out := [2]Stability{{EdgeRPM: r.FromRPM}, {EdgeRPM: r.ToRPM}}
	for i, outward := range []float64{-1, 1} {
		s := &out[i]
		for _, h := range holds {
			share := outward * (h.RPM - s.EdgeRPM) / ratedRPM
			if share >= -stableShare/2 && share <= edgeShare && (s.Hold == nil || h.SwingRPM > s.Hold.SwingRPM) {
				stable := h.SwingRPM <= stableShare*ratedRPM
				s.Hold, s.Stable = &h, &stable
			}
		}
	}
	return out
}
