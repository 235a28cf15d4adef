package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// format is a kind of file, opened.
type format interface {
	// group is equal for channels whose samples stand side by side.
	group(channel int) int
	// open starts a pass over channels of one group.
	open(request) (pass, error)
}

// request is what one pass is to read.
type request struct {
	channels       []int
	edges, untimed bool
	rateHz         float64 // from the user
	edgeChannels   []int   // of all passes
}

// pass reads some channels once through.
type pass interface {
	// next fills the batch with at least one row, or returns io.EOF.
	next(*batch) error
	close()
}

// batch is some rows of a pass.
type batch struct {
	delimited.Rows
	// Where the rows' time comes from: StampsNs, or else startNs and rateHz, or else nowhere.
	stamped bool
	startNs int64
	rateHz  float64
	inText  bool // Line is meaningful

	runs    []grid.Run // none for edges and untimed rows
	readers int        // streams that have yet to finish with it
}

// track times the batches of one pass, and hands each to all its streams.
type track struct {
	recording *Recording
	request
	pass    pass
	streams []*Stream
	free    []*batch
	err     error

	clock  grid.Clock
	rows   int64
	lastNs int64
}

// Stream yields one channel in blocks.
type Stream struct {
	track     *track
	slot      int
	sentinels []float64
	queue     []*batch
	run       int // the next one of queue[0]
	own       []float64
}

// Streams starts reading, with one stream for each selection. Streams share the work of parsing, and
// one holds on to what another has read ahead: to keep memory flat, read the one that is furthest behind.
func (r *Recording) Streams(selections ...Selection) ([]*Stream, error) {
	var edgeChannels []int
	for _, s := range selections {
		if err := r.checkSelection(s); err != nil {
			return nil, r.locate(err)
		}
		if s.Edges {
			edgeChannels = append(edgeChannels, s.Channel)
		}
	}
	var tracks []*track
	streams := make([]*Stream, len(selections))
	for i, s := range selections {
		at := slices.IndexFunc(tracks, func(t *track) bool {
			return !t.edges && !s.Edges && t.untimed == s.Untimed && t.rateHz == s.RateHz &&
				r.format.group(t.channels[0]) == r.format.group(s.Channel)
		})
		if at < 0 {
			at = len(tracks)
			tracks = append(tracks, &track{recording: r, clock: grid.Clock{NominalHz: s.RateHz},
				request: request{edges: s.Edges, untimed: s.Untimed && !s.Edges, rateHz: s.RateHz, edgeChannels: edgeChannels}})
		}
		streams[i] = tracks[at].add(s)
	}
	for _, t := range tracks {
		var err error
		if t.pass, err = r.format.open(t.request); err != nil {
			return nil, r.locate(err)
		}
		r.tracks = append(r.tracks, t)
	}
	return streams, nil
}

func (r *Recording) checkSelection(s Selection) error {
	if s.Channel < 0 || s.Channel >= len(r.channels) {
		return fmt.Errorf("%w %d; %s", ErrNoColumn, s.Channel+1, listChannels(r.channels))
	}
	c := r.channels[s.Channel]
	u, known := unit.Parse(c.Unit)
	switch {
	case c.fault != nil:
		return fmt.Errorf("channel %q cannot be read: %w", c.Name, c.fault)
	case s.Edges && known && u.Quantity != unit.Time:
		return fmt.Errorf("column %q is in %s, but kind: pulses needs edge times; for a raw pick-up signal write kind: waveform", c.Name, c.Unit)
	case s.Edges || s.Untimed || s.RateHz == 0:
		return nil
	}
	return checkRate(s.RateHz)
}

func (t *track) add(s Selection) *Stream {
	if !slices.Contains(t.channels, s.Channel) {
		t.channels = append(t.channels, s.Channel)
	}
	stream := &Stream{track: t, slot: slices.Index(t.channels, s.Channel), sentinels: s.Sentinels}
	t.streams = append(t.streams, stream)
	return stream
}

// Next returns the next block, which is never empty, or io.EOF at the end. The block is valid until
// the next call, and must not be changed.
func (s *Stream) Next() (Block, error) {
	t := s.track
	if len(s.queue) > 0 && s.run == max(len(s.queue[0].runs), 1) {
		done := s.queue[0]
		if done.readers--; done.readers == 0 {
			t.free = append(t.free, done)
		}
		s.queue, s.run = slices.Delete(s.queue, 0, 1), 0
	}
	for len(s.queue) == 0 {
		if t.err != nil {
			return Block{}, t.err
		}
		if t.err = t.advance(); t.err != nil && !errors.Is(t.err, io.EOF) {
			t.err = t.recording.locate(t.err)
		}
	}
	block := s.block(s.queue[0])
	s.run++
	if len(s.sentinels) > 0 && !t.edges {
		s.own = append(s.own[:0], block.Values...)
		blankSentinels(s.own, s.sentinels)
		block.Values = s.own
	}
	return block, nil
}

func (s *Stream) block(b *batch) Block {
	switch {
	case s.track.edges:
		return Block{StartNs: b.StampsNs[0], TimesNs: b.StampsNs}
	case s.track.untimed:
		return Block{Values: b.Values[s.slot]}
	}
	run := b.runs[s.run]
	block := Block{StartNs: run.StartNs, RateHz: run.RateHz, Values: b.Values[s.slot][run.From:run.To]}
	if run.RateHz == 0 {
		block.TimesNs = b.StampsNs[run.From:run.To]
	}
	return block
}

func (t *track) advance() error {
	var b *batch
	if n := len(t.free); n > 0 {
		b, t.free = t.free[n-1], t.free[:n-1]
	} else {
		b = new(batch)
	}
	b.stamped, b.rateHz, b.runs = false, 0, b.runs[:0]
	if err := t.pass.next(b); err != nil {
		return err
	}
	if t.recording.options.ignoresTime() && t.rateHz > 0 {
		b.stamped, b.rateHz = false, 0
	}
	var err error
	switch {
	case t.edges:
		err = t.timeEdges(b)
	case t.untimed:
	case b.stamped:
		err = t.timeStamped(b)
	default:
		err = t.timeEven(b)
	}
	if err != nil || t.edges && len(b.StampsNs) == 0 {
		t.free = append(t.free, b)
		return err
	}
	t.rows += int64(b.Len())
	b.readers = len(t.streams)
	for _, s := range t.streams {
		s.queue = append(s.queue, b)
	}
	return nil
}

func (t *track) channel() Channel { return t.recording.channels[t.channels[0]] }

// timeEdges takes the edge times from the values, unless the pass has read them as stamps.
func (t *track) timeEdges(b *batch) error {
	if len(b.Values) > 0 {
		u, _ := unit.Parse(t.channel().Unit)
		b.StampsNs = b.StampsNs[:0]
		for _, v := range b.Values[0] {
			if ns, ok := stampToNs(v * cmp.Or(u.SI, 1)); ok {
				b.StampsNs = append(b.StampsNs, ns)
			} else if !math.IsNaN(v) {
				return fmt.Errorf("column %q: %g is not an edge time", t.channel().Name, v)
			}
		}
	}
	if err := t.checkForward(b); err != nil {
		return fmt.Errorf("%w; kind: pulses needs a column of edge times, and %q is not one", err, t.channel().Name)
	}
	return nil
}

func (t *track) checkForward(b *batch) error {
	lastNs := t.lastNs
	if t.rows == 0 {
		lastNs = math.MinInt64
	}
	for i, ns := range b.StampsNs {
		if ns < lastNs {
			place := fmt.Sprint("sample ", t.rows+int64(i)+1)
			if b.inText {
				place = fmt.Sprint("line ", b.Line(i))
			}
			return fmt.Errorf("%s: the time goes back by %.6g s", place, float64(lastNs-ns)/1e9)
		}
		lastNs = ns
	}
	t.lastNs = lastNs
	return nil
}

func (t *track) timeStamped(b *batch) error {
	if err := t.checkForward(b); err != nil {
		return fmt.Errorf("%w: sort the rows, split the file there, or set time_column to none and give rate_hz", err)
	}
	b.runs = t.clock.Split(b.runs, b.StampsNs)
	if rateHz := b.runs[len(b.runs)-1].RateHz; rateHz > 0 {
		return t.checkRate(rateHz)
	}
	if n := b.Len(); t.rows == 0 && n > 100 && len(slices.Compact(slices.Clone(b.StampsNs))) < n/20 {
		return errors.New("the time stamps are too coarse to show the sample rate: set time_column to none and give rate_hz")
	}
	return nil
}

func (t *track) timeEven(b *batch) error {
	if b.rateHz == 0 {
		if t.rateHz == 0 {
			return fmt.Errorf("column %q has no time: set rate_hz on the signal, or name the time with time_column", t.channel().Name)
		}
		b.startNs, b.rateHz = spanNs(t.rows, t.rateHz), t.rateHz
	}
	if math.Abs(float64(b.startNs))+float64(t.rows+int64(b.Len()))*1e9/b.rateHz >= delimited.MaxTimeNs {
		return fmt.Errorf("at %g Hz, column %q would last over a century: check the rate", b.rateHz, t.channel().Name)
	}
	b.runs = append(b.runs, grid.Run{To: b.Len(), StartNs: b.startNs, RateHz: b.rateHz})
	return t.checkRate(b.rateHz)
}

func (t *track) checkRate(rateHz float64) error {
	if t.rateHz != 0 && !sameRate(rateHz, t.rateHz) {
		return fmt.Errorf("column %q is sampled at %.6g Hz by the file's own time, but rate_hz is %g: correct or remove rate_hz, or set time_unit, or time_column to none",
			t.channel().Name, rateHz, t.rateHz)
	}
	return nil
}
