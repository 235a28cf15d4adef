package tacho

import (
	"math"
	"slices"
)

// seedEdges is the number of edges in a regular train that show that the shaft turns. It is chosen to give three
// comparisons of one interval with the next, which a rocking shaft seldom passes.
const seedEdges = 5

// acquire looks for the start of a regular train and for the place of its first edge on the wheel.
// It returns the number of edges used or dropped, or false to wait for more.
func (w *Wheel) acquire(e []int64, final bool) (int, bool) {
	if len(e) < seedEdges {
		return 0, false
	}
	if w.given != nil {
		return w.acquireGiven(e, final)
	}
	s := &w.State
	if !startsRegular(e) {
		return w.drop(e[0]), true
	}
	if w.searchable() && !s.Even {
		if one := w.perRev + 2*margin; len(e) >= one && regular(e[:one]) {
			s.Even = true
		} else if len(e) < w.searchEdges() && !final {
			return 0, false
		} else if layout, tooth, ok := findLayout(e[:min(len(e), w.searchEdges())], w.perRev); ok {
			return w.lock(e, layout, tooth), true
		} else {
			s.Even = true
		}
	}
	return w.lock(e, evenLayout(w.perRev), 0), true
}

// startsRegular reports whether the first seedEdges edges are evenly spaced.
func startsRegular(e []int64) bool {
	for i := 2; i < seedEdges; i++ {
		if !within(float64(e[i]-e[i-1])/float64(e[i-1]-e[i-2]), tolerance) {
			return false
		}
	}
	return true
}

func holdsRegular(e []int64) bool {
	for ; len(e) >= seedEdges; e = e[1:] {
		if startsRegular(e) {
			return true
		}
	}
	return false
}

// acquireGiven locks on to a wheel that the parameters describe. If the pulses do not plainly show the missing teeth as
// they were given, the pattern that the pulses do repeat is used. An inductive pick-up moves or adds an edge in a gap,
// a shaft that runs astern mirrors the pattern, and a tooth can break off.
func (w *Wheel) acquireGiven(e []int64, final bool) (int, bool) {
	need := max(len(w.given)+2, seedEdges)
	if len(e) < need {
		return 0, false
	}
	tooth, worstRatio := w.placeOnGiven(e[:need])
	if w.searchable() && worstRatio > plainRatio && holdsRegular(e[:need]) {
		if !startsRegular(e) { // a search must begin among plain teeth
			return w.drop(e[0]), true
		}
		if len(e) < w.searchEdges() && !final {
			return 0, false
		}
		if layout, first, ok := findLayout(e[:min(len(e), w.searchEdges())], w.perRev); ok {
			return w.lock(e, layout, first), true
		}
	}
	if tooth < 0 {
		return w.drop(e[0]), true
	}
	return w.lock(e, Layout{Widths: slices.Clone(w.given), Gapped: !w.exact}, tooth), true
}

// placeOnGiven finds the tooth of e[0] at which the speed comes out smoothest over one revolution, or -1 if none fits.
// worstRatio is the largest change of speed from one pulse to the next that is then left.
func (w *Wheel) placeOnGiven(e []int64) (tooth int, worstRatio float64) {
	n := len(w.given)
	steps, wheel := make([]float64, len(e)-2), make([]float64, n)
	for i := range steps {
		steps[i] = math.Log(float64(e[i+2]-e[i+1]) / float64(e[i+1]-e[i]))
	}
	for i := range wheel {
		wheel[i] = math.Log(w.given[(i+1)%n] / w.given[i])
	}
	best, limit := math.Inf(1), math.Log(tolerance)
	tooth, worstRatio = -1, math.Inf(1)
	for first := range n {
		cost, worst := 0.0, 0.0
		for i := 0; i < len(steps) && cost < best; i++ {
			miss := steps[i] - wheel[(first+i)%n]
			if cost, worst = cost+miss*miss, max(worst, math.Abs(miss)); worst > limit {
				cost = math.Inf(1)
			}
		}
		if cost < best {
			best, tooth, worstRatio = cost, first, math.Exp(worst)
		}
	}
	return tooth, worstRatio
}

// A pick-up is faulty when it gives this many edges, and this many revolutions' worth, with no regular train among
// them. Both are chosen to be well above what a shaft gives as it stops, rocks and starts.
const (
	leastRoughEdges = 32
	leastRoughRevs  = 2
)

// drop discards an edge that starts no regular train. A few are normal as a shaft stops, rocks and starts.
func (w *Wheel) drop(timeNs int64) int {
	s := &w.State
	if s.Rough == 0 && !s.Faulted {
		s.RoughFromNs = timeNs
	}
	if s.Rough++; s.Rough >= max(leastRoughEdges, leastRoughRevs*w.perRev) {
		w.report(s.RoughFromNs, timeNs, BadPulses, false)
		s.Rough, s.RoughFromNs, s.Faulted = 0, timeNs, true
	}
	return 1
}

func (w *Wheel) lock(e []int64, layout Layout, tooth int) int {
	s := &w.State
	if s.Faulted {
		w.report(s.RoughFromNs, e[0], BadPulses, false)
		w.events[len(w.events)-1].Pause = s.Rough == 0 && s.RoughFromNs == s.LastNs
	}
	s.Layout, s.Tooth, s.Angle = layout, tooth, layout.span(0, tooth)
	s.Locked, s.Faulted, s.Rough, s.Steady = true, false, 0, 0
	s.LastNs, s.PeriodNs = e[0], float64(e[1]-e[0])/layout.Widths[tooth]
	s.UsualNs = s.PeriodNs
	w.knot(true)
	return 1
}

func (w *Wheel) searchable() bool { return !w.exact && w.perRev >= patternPulses }

// searchRevs is the number of revolutions in a search for a gap or a joint. It follows from findLayout, which must see
// an odd interval three times.
const searchRevs = 3

// searchEdges is the number of edges that hold three passes of every tooth, with some to spare for false pulses and for
// the neighbours of the first and last interval.
func (w *Wheel) searchEdges() int { return searchRevs*w.perRev + w.perRev/8 + 4*margin }

// patternAppeared reports whether the recent faults come at the same place in every revolution, as when a tooth
// has broken off. A search follows a fault at most once in three revolutions.
func (w *Wheel) patternAppeared() bool {
	s := &w.State
	everyRevolution := s.Rev-s.RepairedRev <= 1
	s.RepairedRev = s.Rev
	if !w.searchable() || !everyRevolution || s.Rev < s.NextSearch || len(s.History) < w.searchEdges() {
		return false
	}
	s.NextSearch = s.Rev + searchRevs
	layout, _, ok := findLayout(s.History[len(s.History)-w.searchEdges():], w.perRev)
	return ok && (s.Even || len(layout.Widths) < len(s.Layout.Widths))
}
