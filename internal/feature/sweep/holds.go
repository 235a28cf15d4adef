package sweep

import (
	"cmp"
	"math"
	"slices"
)

// The rules ask for stable running at the ends of a barred range and give no figure. These are the
// project's, the speeds as shares of the rated speed.
const (
	holdBlockS, holdBlocks = 5, 6  // a hold is at least that many blocks about one mean speed
	sameShare              = 0.005 // holds this close are one
	driftShare             = 0.002 // the means may always differ by this
	stableShare            = 0.01  // the largest swing either way of a stable engine
	edgeShare              = 0.03  // how near an edge a hold must be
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

func (b block) join(next block) block {
	return block{startS: b.startS, endS: next.endS, sum: b.sum + next.sum, low: min(b.low, next.low), high: max(b.high, next.high), cycles: b.cycles + next.cycles}
}

// holds tells running about a set speed, hunting and a sea included, from sweeping: the means of
// successive pairs of blocks stay together.
type holds struct {
	ratedRPM float64
	open     block
	recent   []block
	found    []Hold
	// The last blocks were part of the hold at index present, and ran at those speeds.
	holding bool
	present int
	speeds  Range
}

// restart says that the data ends. What is left of a hold still counts.
func (h *holds) restart() {
	if b := h.open; h.holding && b.endS > b.startS && h.speeds.Holds(b.mean(), driftShare*h.ratedRPM) {
		h.count(&b)
	}
	h.open, h.recent, h.holding = block{}, h.recent[:0], false
}

func (h *holds) add(timeS, rpm float64) {
	if h.open.cycles > 0 && math.Abs(timeS-h.open.endS) > holdBlocks*holdBlockS {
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
	if len(h.recent) == holdBlocks {
		h.recent = slices.Delete(h.recent, 0, 1)
	}
	h.recent, h.open = append(h.recent, h.open), block{}
	if len(h.recent) < holdBlocks {
		return
	}
	a, b, c := h.recent[0].join(h.recent[1]), h.recent[2].join(h.recent[3]), h.recent[4].join(h.recent[5])
	drift := max(a.mean(), b.mean(), c.mean()) - min(a.mean(), b.mean(), c.mean())
	// The least of the three ranges, so that the tail of a step is not taken for hunting.
	span := min(a.high-a.low, b.high-b.low, c.high-c.low)
	// A swing as long as a pair of blocks moves their means by less than this share of its range.
	const swingShare = 0.6
	if drift > max(driftShare*h.ratedRPM, swingShare*span) {
		h.holding = false
		return
	}
	all := a.join(b).join(c)
	same := func(hold Hold) bool { return math.Abs(hold.RPM-all.mean()) <= max(sameShare*h.ratedRPM, span/2) }
	if !h.holding || !same(h.found[h.present]) {
		if h.present = slices.IndexFunc(h.found, same); h.present < 0 {
			h.present, h.found = len(h.found), append(h.found, Hold{RPM: all.mean()})
		}
	}
	h.holding, h.speeds = true, Range{all.low, all.high}
	for i := range h.recent {
		h.count(&h.recent[i])
	}
	h.found[h.present].SwingRPM = max(h.found[h.present].SwingRPM, span/2)
}

// count adds a block to the present hold, once.
func (h *holds) count(b *block) {
	if hold := &h.found[h.present]; !b.counted {
		b.counted = true
		hold.DurationS += b.endS - b.startS
		hold.RPM += (b.mean() - hold.RPM) * (b.endS - b.startS) / hold.DurationS
	}
}

func (h *holds) list() []Hold {
	return slices.SortedFunc(slices.Values(h.found), func(a, b Hold) int { return cmp.Compare(a.RPM, b.RPM) })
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
