package sequence

import (
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
)

// This file decides what becomes of blocks with the stamps of time that has been counted.

// fitCounted places such a block. It goes on from the run if its stamp is just a little early, or if the run has
// followed a clock back into that time.
func (s *Sequencer) fitCounted(b ingest.Block, fit fit) fit {
	st := &s.State
	if fit != behind && st.Started && !st.Retracing && s.History.Latest.holds(middleOf(b)) {
		return fit
	}
	if st.Repeating && !st.Search.near(startOf(b)) {
		s.dropBehind() // They belong to another flow.
	}
	st.Search.follow(b, s.History.Landmarks, s.params)
	switch reuses := s.History.reuses(b); {
	case st.Search.Origin == Resent:
		s.History.Reused = s.History.Reused && !reuses
	case reuses, st.Retracing && startOf(b)-st.Run.NextNs < spanGapNs:
		return fit
	}
	return behind
}

// Jump follows the clock back to the blocks from the past, if there are any that are not known to be repeats.
func (s *Sequencer) Jump(now time.Duration) {
	st, origin := &s.State, Fresh
	if len(st.Behind.Blocks) == 0 {
		return
	}
	// Time that the first release counted has no landmarks to wait for.
	if st.Repeating && (st.Search.Origin != Unknown || s.History.marked(startOf(st.Behind.Blocks[0].Block))) {
		origin = st.Search.Origin
	}
	if origin == Resent {
		return
	}
	s.Flush()
	brk, reused := Jump, st.Repeating && origin == Fresh
	if !st.Started {
		brk = Start
	}
	st.Ahead, st.Behind, st.Repeating = st.Behind, Queue{}, false
	first := st.Ahead.pop()
	if st.Retracing, st.Retraced = origin == Unknown, (Span{}); st.Retracing {
		st.Retraced = Span{startOf(first.Block), startOf(first.Block)}
	}
	s.accept(first, brk)
	s.History.Reused = s.History.Reused || reused
	s.release(now)
}

// LearnFrom lets another signal of the same shaft show that a clock has gone back. A steady signal cannot
// show that by its own samples, and pulses have left no landmarks in the time of a standstill.
func (s *Sequencer) LearnFrom(other *Sequencer, now time.Duration) {
	own, others := &s.State.Search, &other.State.Search
	if own.Begun && own.Origin == Unknown && others.Origin == Fresh && others.near(own.Run.NextNs) {
		own.Origin = Fresh
		s.Expire(now)
	}
}

// Retraces tells whether the samples that were last passed on for a time may have been counted before.
// They must be judged, since they may be the shaft's present state, but they must add to no total.
func (s *Sequencer) Retraces(timeNs int64) bool {
	retraced := s.State.Retraced
	return retraced != Span{} && retraced.holds(timeNs)
}

// note adds time that is being passed on to the history, unless it is only retraced. It ended with a stretch,
// at steeredNs by the clock that the results go by.
func (s *Sequencer) note(passed Span, brk Break, steeredNs int64, end Stretch) {
	st := &s.State
	switch covered := st.Retracing && s.History.covers(passed.middle()); {
	case !st.Retracing:
		s.History.add(passed, brk, end)
	case covered && st.Search.Origin != Fresh:
		st.Retraced.UntilNs = max(st.Retraced.UntilNs, steeredNs)
	default: // From here on the samples count.
		if covered {
			passed.FromNs = st.Retraced.FromNs
		}
		s.History.add(passed, Jump, end)
		s.History.Reused, st.Retracing = s.History.Reused || covered, false
	}
}
