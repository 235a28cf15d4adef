// Package replay turns recordings into the messages that a gateway would have sent.
package replay

import (
	"errors"
	"io"
	"reflect"
	"slices"
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

const (
	// A recording that starts before 2000 counts from its own zero, and has no date.
	earliestDateNs = 946684800 * int64(time.Second)
	betweenTakesNs = int64(5 * time.Second)
	bytesPerSample = 64 // more than JSON takes for a value and its time
)

// Source is a playback.Source that reads recordings.
type Source struct {
	*feed.Feed
	// Start and End are the times that the messages so far span.
	Start, End record.Time

	signals    []signal
	maxSamples int
	shiftNs    int64
	readNs     int64 // every sample before this has been read
	err        error // io.EOF at the end
}

// signal is one input's samples that are read and not yet sent.
type signal struct {
	monitor.Input
	blocks []ingest.Block
	seen   bool
}

// Open prepares recordings to be sent from the time start on. With 0, a recording that has a date
// keeps it, and another starts at now. v must have its mqtt section.
func Open(v *config.Vessel, paths []string, start, now record.Time) (*Source, error) {
	m, err := monitor.New(v, monitor.Options{})
	if err != nil {
		return nil, err
	}
	s := &Source{maxSamples: v.MQTT.MaxMessageKiB << 10 / bytesPerSample}
	for _, in := range m.Inputs() {
		if !defaultPayload(in.Signal) {
			return nil, in.Signal.Errorf("payload", "is a gateway's own, and replay sends only the default ones; use a copy of the vessel file without format and payload")
		}
		s.signals = append(s.signals, signal{Input: in})
	}
	if s.Feed, err = feed.Open(paths, m.Inputs(), plant.ReadOptions(v)); err != nil {
		return nil, err
	}
	input, first, err := s.Next()
	if errors.Is(err, io.EOF) {
		err = errors.New("the recording holds no samples")
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if start == 0 {
		if start = now; first.StartNs >= earliestDateNs {
			start = record.Time(first.StartNs)
		}
	}
	s.Start, s.End, s.shiftNs = start, start, int64(start)-first.StartNs
	s.add(input, first)
	return s, nil
}

func defaultPayload(s *config.Signal) bool {
	p := s.Payload
	p.Sentinels = nil
	return (s.Format == "json" || s.Format == "binary") && reflect.ValueOf(p).IsZero()
}

// Offset is what was added to the recording's times; to the last one's, if each has its own clock.
func (s *Source) Offset() record.Time { return record.Time(s.shiftNs) }

// Err returns the error that ended the reading early.
func (s *Source) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// Done reports whether everything has been sent.
func (s *Source) Done() bool {
	return s.err != nil && !slices.ContainsFunc(s.signals, func(sig signal) bool { return len(sig.blocks) > 0 })
}

// Messages returns the next stretch. It is always JSON, which a binary signal reads too: float32
// would not hold every digit of a cumulative angle.
func (s *Source) Messages(d time.Duration) (messages []playback.Message) {
	fromNs := int64(s.End)
	s.End = s.End.Add(d)
	for s.err == nil && s.readNs < int64(s.End) {
		s.read()
	}
	for i := range s.signals {
		sig := &s.signals[i]
		blocks := sig.take(int64(s.End), s.maxSamples)
		if sig.Edges && sig.seen && len(blocks) == 0 { // a shaft that stands is not a silent pick-up
			blocks = []ingest.Block{{StartNs: fromNs}}
		}
		for _, b := range blocks {
			messages = append(messages, playback.Message{Topic: sig.Signal.Topic, Payload: ingest.AppendJSON(nil, b)})
		}
	}
	return messages
}

func (s *Source) read() {
	input, b, err := s.Next()
	newClock := false
	for ; errors.Is(err, feed.ErrNewClock); newClock = true {
		input, b, err = s.Next()
	}
	if s.err = err; err != nil {
		return
	}
	if newClock {
		s.shiftNs = s.readNs + betweenTakesNs - b.StartNs
	}
	s.add(input, b)
}

func (s *Source) add(input int, b ingest.Block) {
	b.StartNs, b.Values, b.TimesNs = b.StartNs+s.shiftNs, slices.Clone(b.Values), slices.Clone(b.TimesNs)
	for i := range b.TimesNs {
		b.TimesNs[i] += s.shiftNs
	}
	sig := &s.signals[input]
	sig.blocks, sig.seen, s.readNs = append(sig.blocks, b), true, b.StartNs
}

// take removes the samples before a time, in blocks of at most maxSamples.
func (sig *signal) take(untilNs int64, maxSamples int) (blocks []ingest.Block) {
	for len(sig.blocks) > 0 {
		b := sig.blocks[0]
		n := sort.Search(min(b.Len(), maxSamples), func(i int) bool { return b.TimeNs(i) >= untilNs })
		if n == 0 {
			break
		}
		if blocks = append(blocks, part(b, 0, n)); n == b.Len() {
			sig.blocks = sig.blocks[1:]
		} else {
			sig.blocks[0] = part(b, n, b.Len())
		}
	}
	return blocks
}

func part(b ingest.Block, from, to int) ingest.Block {
	p := ingest.Block{StartNs: b.TimeNs(from), RateHz: b.RateHz}
	if b.Values != nil {
		p.Values = b.Values[from:to]
	}
	if b.RateHz == 0 {
		p.TimesNs = b.TimesNs[from:to]
	}
	return p
}
