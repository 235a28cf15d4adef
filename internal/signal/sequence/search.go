package sequence

import (
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
)

// A landmark is looked for this far from its time, and max_jitter more, since samples that are cut into other
// blocks may get other stamps. It is the project's choice.
const landmarkSlackNs = int64(500 * time.Millisecond)

// Origin is what the landmarks have shown of blocks in time that has been counted.
type Origin uint8

// The answers.
const (
	Unknown Origin = iota
	Resent         // they have been counted
	Fresh          // they are new samples under a clock that went back
)

// Search looks for the landmarks in an unbroken flow of such blocks. A landmark that is found at its own time
// shows a second delivery. One that is missed takes that answer back, or else shows new samples.
type Search struct {
	Origin  Origin
	Begun   bool
	Run     Run
	Stretch Stretch
	SinceNs int64 // every stretch that ended after this has been compared, and none was a landmark
	StrayNs int64 // when a landmark's stretch was last found at another time than its own
}

func (s *Search) follow(b ingest.Block, landmarks Landmarks, p Params) {
	// A run cannot know a hole between stamped samples until it has seen an ordinary step.
	fit, brk := s.Run.fit(b, p), None
	learning := b.RateHz == 0 && fit == ahead && s.Run.LongestNs == [2]int64{} && s.Stretch.Samples < flowBlocks
	if s.Begun && fit == repeated {
		return
	} else if !s.Begun || fit != next && !learning {
		*s, brk = Search{Begun: true}, Start
	}
	b = editable(b)
	slackNs, lastNs := landmarkSlackNs+int64(p.Jitter), lastOf(b)
	near := landmarks[landmarks.from(startOf(b)-slackNs):]
	piece := s.Run.extend(b, brk, p)
	if piece.Break != None {
		s.Stretch = Stretch{}
	}
	if b.RateHz == 0 {
		b.TimesNs, b.Values = piece.TimesNs, piece.Values
	}
	for i, count := 0, samplesIn(&piece); i < count; i++ {
		timeNs := b.TimeNs(b.Len() - count + i) // by the block's own stamp, as the landmarks are
		for len(near) > 0 && near[0].TimeNs < timeNs-slackNs {
			near = near[1:]
		}
		if s.Stretch.push(&piece, i); s.Stretch.whole() {
			s.compare(timeNs, near, slackNs)
		} else {
			s.SinceNs = timeNs
		}
	}
	if b.Len() == 0 { // The first pulses after a stop may be lost without a sign.
		s.SinceNs = lastNs
	}
	for _, m := range landmarks[landmarks.from(s.SinceNs+slackNs):] {
		if !s.Stretch.whole() || m.TimeNs+slackNs > lastNs {
			break
		}
		if s.SinceNs = m.TimeNs - slackNs + 1; s.Origin == Resent {
			s.Origin = Unknown
		} else {
			s.Origin = Fresh
		}
	}
}

// compare holds the stretch that has just ended against the landmarks from slackNs before it on.
func (s *Search) compare(timeNs int64, landmarks Landmarks, slackNs int64) {
	for _, m := range landmarks {
		if m.TimeNs > timeNs+slackNs {
			return
		}
		if m.Print != s.Stretch.print() {
			continue
		}
		s.SinceNs = timeNs
		// A steady signal gives the same stretch again and again. That shows neither a repeat nor new samples.
		if time.Duration(m.TimeNs-timeNs).Abs() > time.Microsecond {
			if s.StrayNs = timeNs; s.Origin == Resent {
				s.Origin = Unknown
			}
		} else if s.Stretch.lively() && timeNs-s.StrayNs > slackNs {
			s.Origin = Resent
		}
	}
}

// near tells whether the flow has come to a time, within as much as a queue may hold.
func (s *Search) near(timeNs int64) bool {
	return s.Begun && time.Duration(s.Run.NextNs-timeNs).Abs() <= time.Duration(maxHeldNs)
}
