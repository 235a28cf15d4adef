package screen

import (
	"math"
	"slices"
)

// This file finds clipping whose flat tops are too short to show their shape, because there are few samples in a
// period. Over many peaks, the samples then pile up at one level, wherever in the period they fall.

// These values tell a rail from true peaks.
const (
	// pileSamples are examined at once. Cycles longer than coarseBlock have flat tops that show by themselves.
	pileSamples, coarseBlock = 128, 500
	// Of the samples within pileDepths bands of the top, pileShare lie in the first band. It is derived: a parabola
	// gives 0.35, a fourth-power peak 0.59 and a peak with two humps about 0.65. The project adds a margin.
	pileDepths, pileShare = 8, 0.75
	// The band starts at widestPile of the swing, and is halved pileBands times.
	widestPile, pileBands = 1.0 / 64, 4
	// Sampling in step with a true peak piles up too, but then the signal always falls away alike. At a rail, the falls
	// after leastPairs level pairs of samples differ by fallBands bands. These are the project's choice.
	leastPairs, fallBands = 5, 12
)

// findPileUps examines each batch that the judged samples from i to end complete, and spoils its last sample.
func (s *Screen) findPileUps(i, end int) {
	st := &s.State
	for i < end && s.block <= coarseBlock {
		n := min(end-i, pileSamples-len(st.Batch))
		st.Batch = append(st.Batch, s.x[i:i+n]...)
		if i += n; len(st.Batch) < pileSamples {
			return
		}
		crest, trough, swing := peaks(st.Batch, 0, len(st.Batch))
		top, bottom := s.piledAgain(&st.PileTop, crest, swing), s.piledAgain(&st.PileBottom, trough, swing)
		if (top || bottom) && !math.IsNaN(s.x[i-1]) {
			s.spoil(i-1, 1, Clipping)
		}
		st.Batch = st.Batch[:0]
	}
}

// piledAgain reports whether the batch piles up at a peak, at the level of the batch before.
func (s *Screen) piledAgain(last *FlatTop, p peak, swing float64) bool {
	high, before := p.value(p.at), *last
	*last = FlatTop{}
	if !(swing > s.floor) || math.Abs(high) < unloadedShare*swing {
		return false
	}
	for band := widestPile * swing; band >= widestPile*swing/(1<<pileBands); band /= 2 {
		piled, enough := p.piled(high, band)
		if !enough {
			break
		}
		if piled {
			*last = FlatTop{Seen: true, MPa: high}
			return before.Seen && math.Abs(high-before.MPa) < band
		}
	}
	return false
}

// piled tells whether the samples pile up within a band below the highest. enough is false if too few pairs of them lie there.
func (p peak) piled(high, band float64) (piled, enough bool) {
	var in, near, pairs int
	var falls [pileSamples]float64
	for i := range p.x {
		depth := high - p.value(i)
		if depth < band {
			in++
		} else if i >= 2 && high-p.value(i-1) < band && high-p.value(i-2) < band {
			falls[pairs] = depth
			pairs++
		}
		if depth < pileDepths*band {
			near++
		}
	}
	if pairs < leastPairs {
		return false, false
	}
	return float64(in) >= pileShare*float64(near) && slices.Max(falls[:pairs])-slices.Min(falls[:pairs]) > fallBands*band, true
}
