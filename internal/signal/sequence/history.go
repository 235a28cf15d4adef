package sequence

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
)

const (
	// remembered is the number of blocks that are known by their content. It is several times what a
	// broker sends again after a reconnection, which is its window of about 1,000 messages.
	remembered = 4096
	// maxSpans bounds the history. Past it, the two spans that are closest together become one.
	maxSpans = 256
	// A shorter gap does not end a span. Its data could only come late, and late data is left out anyway.
	spanGapNs = int64(time.Minute)
	// Blocks come in real time if their stamps advance within this share of the time between their
	// arrivals. That allows for 0.75 s of network delay within HoleWait.
	realTimeTolerance = 0.25
	// flowBlocks is the least number of blocks that can show a steady flow.
	flowBlocks = 3
)

// History is the time that a Sequencer has passed on, over the signal's whole life. It keeps a
// broker's second delivery from being counted, however old that is. Its JSON form is a stored format.
type History struct {
	Latest  *Span  `json:"latest"`  // the span that is growing; nil before the first block
	Earlier []Span `json:"earlier"` // in the order of time
	// Prints holds the fingerprints of the last blocks as a ring, four bytes to each.
	Prints    []byte    `json:"prints"`
	NextPrint int       `json:"next_print"`
	Landmarks Landmarks `json:"landmarks"`
	// Reused: the latest span holds new samples under a clock that went back, so it may grow into earlier ones.
	Reused bool `json:"reused"`
	// Delay has been taken off the signal's stamps.
	Delay time.Duration `json:"delay_ns"`
}

// Span is a stretch of time on the data's clock. Both ends belong to it.
type Span struct {
	FromNs  int64 `json:"from_ns"`
	UntilNs int64 `json:"until_ns"`
}

func (s *Span) holds(timeNs int64) bool { return s != nil && s.FromNs <= timeNs && timeNs <= s.UntilNs }

func (s *Span) middle() int64 { return s.FromNs + (s.UntilNs-s.FromNs)/2 }

// covers tells whether a block lies in time that has been passed on. It goes by the block's middle,
// so that a stamp that is a little early does not make a new block an old one.
func (h *History) covers(middleNs int64) bool {
	return h.Latest.holds(middleNs) || slices.ContainsFunc(h.Earlier, func(s Span) bool { return s.holds(middleNs) })
}

// reuses tells whether a block goes on from the new samples of a clock that went back.
func (h *History) reuses(b ingest.Block) bool {
	return h.Reused && middleOf(b) > h.Latest.UntilNs && startOf(b)-h.Latest.UntilNs < spanGapNs
}

// marked tells whether a time is late enough to have landmarks.
func (h *History) marked(timeNs int64) bool {
	return len(h.Landmarks) > 0 && h.Landmarks[0].TimeNs-timeNs < spanGapNs
}

// SetDelay moves the history to where the same messages now lie, after an edit of the signal's delay.
func (h *History) SetDelay(delay time.Duration) {
	shiftNs := int64(h.Delay - delay)
	shift := func(s *Span) { s.FromNs, s.UntilNs = s.FromNs+shiftNs, s.UntilNs+shiftNs }
	if h.Delay = delay; h.Latest != nil {
		shift(h.Latest)
	}
	for i := range h.Earlier {
		shift(&h.Earlier[i])
	}
	for i := range h.Landmarks {
		h.Landmarks[i].TimeNs += shiftNs
	}
}

func (h *History) knows(fingerprint uint32) bool {
	for at := 0; at+4 <= len(h.Prints); at += 4 {
		if binary.LittleEndian.Uint32(h.Prints[at:]) == fingerprint {
			return true
		}
	}
	return false
}

func (h *History) remember(fingerprint uint32) {
	if len(h.Prints) < 4*remembered {
		h.Prints = binary.LittleEndian.AppendUint32(h.Prints, fingerprint)
	} else {
		binary.LittleEndian.PutUint32(h.Prints[4*h.NextPrint:], fingerprint)
		h.NextPrint = (h.NextPrint + 1) % remembered
	}
}

// add notes time that has been passed on, and ended with the stretch.
func (h *History) add(passed Span, brk Break, s Stretch) {
	if l := h.Latest; l != nil && (brk == None || passed.FromNs > l.UntilNs) && passed.FromNs-l.UntilNs < spanGapNs {
		passed.FromNs, l.UntilNs = l.UntilNs+1, max(l.UntilNs, passed.UntilNs)
	} else {
		h.closeLatest()
		h.Latest, h.Reused = new(passed), false
	}
	h.Landmarks = h.Landmarks.with(passed, s)
}

func (h *History) closeLatest() {
	if h.Latest == nil {
		return
	}
	spans := append(h.Earlier, *h.Latest) //nolint:gocritic // It is assigned back below.
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.FromNs, b.FromNs) })
	if len(spans) > maxSpans {
		gapNs := func(i int) int64 { return spans[i].FromNs - spans[i-1].UntilNs }
		closest := 1
		for i := 2; i < len(spans); i++ {
			if gapNs(i) < gapNs(closest) {
				closest = i
			}
		}
		spans[closest-1].UntilNs = max(spans[closest-1].UntilNs, spans[closest].UntilNs)
		spans = slices.Delete(spans, closest, closest+1)
	}
	h.Earlier = spans
}

// inRealTime tells whether the blocks have been coming steadily for HoleWait, at the pace of their own
// stamps. Only a gateway's present samples do that. A broker delivers old ones as fast as it can.
func (q *Queue) inRealTime() bool {
	if len(q.Blocks) < flowBlocks {
		return false
	}
	first, middle, last := q.Blocks[0], q.Blocks[len(q.Blocks)/2], q.Blocks[len(q.Blocks)-1]
	elapsed, stamped := last.Arrived-first.Arrived, time.Duration(startOf(last.Block)-startOf(first.Block))
	// A fast delivery that stalls once can match the pace by chance, but its blocks come at the two ends.
	spread := min(middle.Arrived-first.Arrived, last.Arrived-middle.Arrived) >= elapsed/4
	return elapsed >= HoleWait && spread && float64((stamped-elapsed).Abs()) <= realTimeTolerance*float64(elapsed)
}

func lastOf(b ingest.Block) int64 {
	if b.Len() == 0 {
		return b.StartNs
	}
	return b.TimeNs(b.Len() - 1)
}

func spanOf(b ingest.Block) Span { return Span{startOf(b), lastOf(b)} }

func middleOf(b ingest.Block) int64 { return new(spanOf(b)).middle() }
