package export

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/receive"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// File is one file that Raw wrote.
type File struct {
	Path string `json:"path"`
	Rows int64  `json:"rows"`
}

// Raw writes the stored samples from q.From to q.To into dir, as recordings that analyze reads: a
// file for each signal, unscaled, in order and with no repeats, but for the few that the monitor also
// judged twice. Messages that are no signal's, such as a jack's, go to messages.csv by their time of
// arrival. q.Subject, if set, picks one signal.
func Raw(ctx context.Context, dir string, s *store.Store, v *config.Vessel, q store.Query) (files []File, err error) {
	signals, err := signalsOf(v, dir, q)
	if err != nil {
		return nil, err
	}
	others := &sheet{File: File{Path: filepath.Join(dir, "messages.csv")}, header: []string{"received", "topic", "payload"}}
	err = s.Entries(ctx, func(e store.Entry) error {
		for _, sig := range signals {
			sig.sequencer.Expire(e.Uptime)
		}
		for _, m := range e.Messages {
			taken := false
			for _, sig := range signals {
				taken = sig.take(m, e) || taken
			}
			if !taken && q.Subject == "" && within(q, e.Wall) {
				others.row(func(w *csvout.Writer) {
					w.Raw(e.Wall.RFC3339()).Text(m.Topic, strings.ToValidUTF8(string(m.Payload), "\ufffd"))
				})
			}
		}
		return nil
	})
	var sheets []*sheet
	for _, sig := range signals {
		sig.sequencer.Flush()
		sheets = append(sheets, &sig.sheet)
	}
	files = []File{}
	for _, sh := range append(sheets, others) {
		if err = cmp.Or(err, sh.close()); sh.Rows > 0 {
			files = append(files, sh.File)
		}
	}
	return files, err
}

func within(q store.Query, t record.Time) bool {
	return (q.From == 0 || t >= q.From) && (q.To == 0 || t < q.To)
}

// signal decodes and orders one input as the monitor does.
type signal struct {
	sheet
	receiver  *receive.Receiver
	untilNs   int64 // the end of what has been put in order
	sequencer *sequence.Sequencer
}

func signalsOf(v *config.Vessel, dir string, q store.Query) (signals []*signal, err error) {
	m, err := monitor.New(v, monitor.Options{})
	if err != nil {
		return nil, err
	}
	var names []string
	for _, in := range m.Inputs() {
		if names = append(names, in.Shaft+"/"+in.ID); q.Subject != "" && q.Subject != names[len(names)-1] {
			continue
		}
		sig := &signal{}
		sig.Path = filepath.Join(dir, url.QueryEscape(in.Shaft)+"."+url.QueryEscape(in.ID)+".csv")
		if sig.header = []string{"time", cmp.Or(in.Signal.Column, in.ID)}; in.Edges {
			sig.header = sig.header[1:]
		}
		if sig.receiver, err = receive.New(in.Signal.Topic, plant.PayloadFormat(in.Signal, in.Edges)); err != nil {
			return nil, err
		}
		sig.sequencer = sequence.New(sequence.Params{Jitter: in.Signal.MaxJitter}, func(p *sequence.Piece) { sig.write(p, q) })
		signals = append(signals, sig)
	}
	if q.Subject != "" && len(signals) == 0 {
		return nil, errors.New("the vessel file has no signal " + q.Subject + "; it has " + strings.Join(names, ", "))
	}
	return signals, nil
}

// take reports whether a message is on one of the signal's topics.
func (s *signal) take(m store.Message, e store.Entry) bool {
	// A malformed message has no samples, and a retained one is a copy of unknown age.
	parts, _ := s.receiver.Read(m.Topic, m.Payload, m.Retained, int64(e.Wall))
	for _, part := range parts {
		if !m.Retained && (!part.Historical || part.StartNs >= s.untilNs) {
			s.sequencer.Push(part.Block, e.Uptime)
		}
	}
	return s.receiver.Carries(m.Topic)
}

func (s *signal) write(p *sequence.Piece, q store.Query) {
	s.untilNs = p.UntilNs
	for i := range max(len(p.Values), len(p.TimesNs)) {
		if t := record.Time(p.TimeNs(i)); within(q, t) {
			s.row(func(w *csvout.Writer) {
				if w.Raw(string(t.Append(nil))); p.Values != nil {
					w.Float(p.Values[i])
				}
			})
		}
	}
}

// sheet is a CSV file that is made when its first row comes. It never replaces a file.
type sheet struct {
	File
	header []string
	file   *os.File
	out    *csvout.Writer
	err    error
}

func (s *sheet) row(cells func(*csvout.Writer)) {
	if s.file == nil && s.err == nil {
		s.err = s.create()
	}
	if s.err == nil {
		cells(s.out)
		s.out.EndRow()
		s.Rows++
	}
}

func (s *sheet) create() (err error) {
	if err := os.MkdirAll(filepath.Dir(s.Path), 0o777); err != nil {
		return err
	}
	if s.file, err = os.OpenFile(s.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	s.out = csvout.New(s.file)
	s.out.Header(s.header...)
	return nil
}

func (s *sheet) close() error {
	if s.file == nil {
		return s.err
	}
	return errors.Join(s.out.Flush(), s.file.Close())
}
