package sequence

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
)

// HoleWait is how long a late block is waited for.
const HoleWait = 3 * time.Second

const (
	startWait = time.Second // the first messages may be out of order too
	// A block this far ahead of a stream that carries on has a wrong stamp.
	outlierNs = int64(time.Hour)
	// Past any of these bounds a hole is given up at once. They keep a queue within about 10 MiB.
	maxHeldBlocks  = 16384
	maxHeldSamples = 1 << 20
	maxHeldNs      = int64(30 * time.Second)
	longBlocks     = 16 // a queue of fewer blocks is never too long, whatever their stamps say
)

// Params describes a signal.
type Params struct {
	// Offline is for recordings: nothing comes late or twice, and the stamps are already steady.
	Offline bool
	// Even asks for evenly spaced samples even if each carries its own stamp.
	Even bool
	// RateHz is the rate of such samples; 0 to find it from their stamps.
	RateHz float64
	// Jitter is how far a stamp may be off; 0 to learn it.
	Jitter time.Duration
}

// Sequencer orders one signal's blocks. Times of type Duration are the daemon's uptime.
type Sequencer struct {
	State   State
	History History
	params  Params
	emit    func(*Piece)
}

// State is a Sequencer's work in progress.
type State struct {
	Started  bool
	Progress time.Duration // the latest arrival of a block that was passed on
	Ahead    Queue         // blocks beyond a hole
	Behind   Queue         // unknown blocks from the past: too late, or the clock went back
	// Repeating: a block in Behind lies in time that has been passed on, so they may all be repeats.
	Repeating bool
	Search    Search
	// Retracing: the clock has been followed back into such time, though the samples are not known to be new.
	// Retraced is the time that was last passed on in that way.
	Retracing bool
	Retraced  Span
	Stretch   Stretch // the end of what has been passed on
	Run       Run
	Rate      RateFinder
	Counts    Counts
}

// Counts tallies the blocks that were left out.
type Counts struct {
	Duplicates int64
	Misplaced  int64 // came after their hole was given up, or bore an impossible stamp
}

// Queue holds blocks in time order.
type Queue struct {
	Blocks  []Held
	Samples int
}

// Held is a waiting block.
type Held struct {
	ingest.Block
	Print   uint32
	Arrived time.Duration
}

// New returns a Sequencer that hands each piece to emit, which may neither change nor keep it.
func New(params Params, emit func(*Piece)) *Sequencer {
	return &Sequencer{params: params, emit: emit}
}

// Push takes a block and reports whether it was news. Live blocks become the Sequencer's own.
func (s *Sequencer) Push(b ingest.Block, now time.Duration) (news bool) {
	if !s.params.Even || b.RateHz > 0 {
		return s.push(b, now)
	}
	news = s.params.RateHz == 0 && s.State.Rate.RateHz == 0
	s.State.Rate.split(b, s.params.RateHz, func(even ingest.Block) { news = s.push(even, now) || news })
	return news
}

func (s *Sequencer) push(b ingest.Block, now time.Duration) bool {
	st := &s.State
	if b.RateHz > 0 && len(b.Values) == 0 {
		return false
	}
	if s.params.Offline {
		s.pushRecorded(b)
		return true
	}
	h := Held{Block: b, Print: fingerprint(b), Arrived: now}
	covered := s.History.covers(middleOf(b))
	if (covered || st.Started && st.Run.overlaps(b)) && !st.Run.sharesSecond(b, s.params) && s.History.knows(h.Print) {
		return s.dropRepeat()
	}
	fit := s.fit(b)
	if covered && fit != repeated {
		fit = s.fitCounted(b, fit)
	}
	if held := st.Ahead.Blocks; fit == next && b.RateHz == 0 && len(held) > 0 && startOf(held[0].Block) < startOf(b) {
		fit = ahead // a report of no pulses must not overtake the pulses before it
	}
	if (fit == next || fit == ahead) && s.continuesBehind(b) {
		// The clock went back by less than HoleWait, and has caught up. Carrying on would cut that time out unseen.
		s.Jump(now)
		fit = s.fit(b)
	}
	switch fit {
	case repeated:
		return s.dropRepeat()
	case behind:
		st.Repeating = st.Repeating || covered
		return s.hold(&st.Behind, h, now) && !st.Repeating
	case ahead:
		if st.Repeating && !st.Started {
			s.dropBehind()
		}
		return s.hold(&st.Ahead, h, now)
	}
	if s.dropBehind(); st.Search.Begun && !covered {
		st.Search = Search{} // The run goes on, so no clock has gone back.
	}
	s.accept(h, None)
	s.release(now)
	return true
}

// dropRepeat counts a block that has come before. It shows that the old blocks ahead of it were repeats too.
func (s *Sequencer) dropRepeat() (news bool) {
	if s.State.Counts.Duplicates++; s.State.Repeating {
		s.dropBehind()
	}
	return false
}

func (s *Sequencer) dropBehind() {
	st := &s.State
	if count := int64(len(st.Behind.Blocks)); st.Repeating {
		st.Counts.Duplicates += count
	} else {
		st.Counts.Misplaced += count
	}
	st.Behind, st.Repeating = Queue{}, false
}

// continuesBehind tells whether a block of new samples starts where those from the past end.
func (s *Sequencer) continuesBehind(b ingest.Block) bool {
	held := s.State.Behind.Blocks
	if len(held) == 0 || !s.State.Started || b.RateHz == 0 || held[len(held)-1].RateHz == 0 || s.State.Run.overlap(b) > 0 {
		return false
	}
	last := held[len(held)-1].Block
	slackNs := min(maxLearnedJitterNs, float64(endOf(last)-last.StartNs)/2)
	return math.Abs(float64(b.StartNs-endOf(last))) <= slackNs
}

func (s *Sequencer) pushRecorded(b ingest.Block) {
	b = editable(b)
	h := Held{Block: b}
	switch fit := s.fit(b); {
	case !s.State.Started:
		s.accept(h, Start)
	case fit == repeated:
		s.State.Counts.Duplicates++
	case fit == behind:
		s.accept(h, Jump)
	case fit == ahead:
		s.accept(h, Gap)
	default:
		s.accept(h, None)
	}
}

func (s *Sequencer) fit(b ingest.Block) fit {
	if !s.State.Started {
		return ahead
	}
	return s.State.Run.fit(b, s.params)
}

func (s *Sequencer) hold(q *Queue, h Held, now time.Duration) bool {
	at := sort.Search(len(q.Blocks), func(i int) bool { return startOf(q.Blocks[i].Block) > startOf(h.Block) })
	for i := at - 1; i >= 0 && startOf(q.Blocks[i].Block) == startOf(h.Block); i-- {
		if q.Blocks[i].Print == h.Print && (s.State.Started || !mayRecur(h.Block, s.params)) {
			s.State.Counts.Duplicates++
			return false
		}
	}
	q.Blocks = slices.Insert(q.Blocks, at, h)
	q.Samples += sizeOf(h.Block)
	s.Expire(now)
	return true
}

// Expire gives up on the holes that have been waited for long enough, and reports whether there were any.
func (s *Sequencer) Expire(now time.Duration) bool {
	st := &s.State
	// A clock that went back shows as a steady flow of old blocks and no new ones.
	old := &st.Behind
	jumped := len(old.Blocks) >= flowBlocks && now-old.Blocks[0].Arrived >= HoleWait || old.full()
	if st.Repeating {
		// So does a second delivery. Until a landmark tells them apart, only a flow in real time is followed.
		origin := st.Search.Origin
		jumped = origin == Fresh || origin == Unknown && old.inRealTime()
		for !jumped && (old.full() || old.long()) {
			old.pop()
			st.Counts.Duplicates++
		}
	}
	if jumped {
		s.Jump(now)
	}
	return s.release(now) || jumped
}

// Flush gives up on every hole.
func (s *Sequencer) Flush() { s.release(math.MaxInt64) }

// Restart makes the next block the first of a new signal.
func (s *Sequencer) Restart() { s.State = State{Counts: s.State.Counts} }

// release passes on the waiting blocks whose turn has come.
func (s *Sequencer) release(now time.Duration) (moved bool) {
	st := &s.State
	for q := &st.Ahead; len(q.Blocks) > 0; moved = true {
		first := q.Blocks[0]
		fit := s.fit(first.Block)
		if fit == ahead && st.Started && len(q.Blocks) > 1 &&
			(st.Run.onlyStampedLate(first.Block, q.Blocks[1].Block) || st.Run.caughtUp(q.Blocks, s.params)) {
			fit = next
		}
		switch waited := now - max(first.Arrived, st.Progress); {
		case fit == next:
			s.accept(q.pop(), None)
		case fit != ahead:
			q.pop()
			st.Counts.Duplicates++
		case !st.Started && (waited >= startWait || q.full() || q.long()):
			s.accept(q.pop(), Start)
		case !st.Started:
			return moved
		case startOf(first.Block)-st.Run.NextNs > outlierNs && st.Progress-first.Arrived >= HoleWait:
			q.pop()
			st.Counts.Misplaced++
		case waited >= HoleWait || q.full() || q.long():
			s.accept(q.pop(), Gap)
		default:
			return moved
		}
	}
	return moved
}

func (s *Sequencer) accept(h Held, brk Break) {
	st := &s.State
	st.Started, st.Progress = true, max(st.Progress, h.Arrived)
	passed := spanOf(h.Block)
	// With max_jitter, the run takes a lost block for a late stamp.
	seam := brk != None || h.RateHz > 0 && 2*time.Duration(h.StartNs-st.Run.NextNs).Abs() > time.Duration(endOf(h.Block)-h.StartNs)
	piece := st.Run.extend(h.Block, brk, s.params)
	if !s.params.Offline {
		s.History.remember(h.Print)
		s.note(passed, brk, piece.UntilNs, st.Stretch.after(&piece, seam))
	}
	s.emit(&piece)
}

func (q *Queue) pop() Held {
	first := q.Blocks[0]
	q.Blocks[0] = Held{}
	q.Blocks = q.Blocks[1:]
	q.Samples -= sizeOf(first.Block)
	return first
}

func (q *Queue) full() bool { return len(q.Blocks) > maxHeldBlocks || q.Samples > maxHeldSamples }

// long tells whether the queue spans too much of the signal. A backlog brings hours in a second, and
// the shaft's other signals cannot wait that long for this one. The middle block is proof against wrong stamps.
func (q *Queue) long() bool {
	return len(q.Blocks) >= longBlocks && startOf(q.Blocks[len(q.Blocks)/2].Block)-startOf(q.Blocks[0].Block) > maxHeldNs/2
}

func sizeOf(b ingest.Block) int { return max(len(b.Values), len(b.TimesNs)) }

func startOf(b ingest.Block) int64 {
	if len(b.TimesNs) > 0 {
		return b.TimesNs[0]
	}
	return b.StartNs
}

// goldenRatio is 2⁶⁴ divided by that ratio. Multiplying by it spreads a number's bits well.
const goldenRatio = 0x9e3779b97f4a7c15

func fingerprint(b ingest.Block) uint32 {
	sum := uint64(startOf(b))*goldenRatio + uint64(sizeOf(b))
	for _, v := range b.Values {
		sum = (sum ^ sum>>29 ^ math.Float64bits(v)) * goldenRatio
	}
	return uint32((sum ^ sum>>29) * goldenRatio >> 32)
}
