package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/broker/playback"
	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
)

// Message is what a gateway would publish.
type Message = playback.Message

// Messages is Next as a gateway sends it: one default payload for each signal that has a topic.
func (s *Ship) Messages(d time.Duration) []Message {
	lapS := s.lapS()
	var messages []Message
	for i, out := range s.Next(d) {
		if out.Signal.Topic == "" || s.sources[i].faults.active(Silence, lapS) {
			continue
		}
		encode := ingest.AppendJSON
		if out.Signal.Format == "binary" {
			encode = ingest.AppendBinary
		}
		s.sources[i].round(out.Block.Values)
		messages = append(messages, Message{Topic: out.Signal.Topic, Payload: encode(nil, out.Block)})
	}
	return messages
}

// CheckMessages fails unless the vessel file reads every signal from what Messages sends.
func (s *Ship) CheckMessages() error {
	topics := map[string]bool{}
	for _, src := range s.sources {
		if err := checkDefaultPayload(src.Signal); err != nil {
			return err
		}
		if topics[src.Signal.Topic] {
			return src.Signal.Errorf("topic", "carries several signals, and the simulator sends one to a topic; give each its own")
		}
		topics[src.Signal.Topic] = true
	}
	return nil
}

func checkDefaultPayload(s *config.Signal) error {
	custom := s.Payload
	custom.Sentinels = nil
	switch {
	case s.Topic == "":
		return s.Errorf("topic", "is missing; write the MQTT topic to publish this signal on")
	case s.Format != "json" && s.Format != "binary" || !reflect.ValueOf(custom).IsZero():
		return s.Errorf("", "has a payload of its own, and the simulator sends only the default ones; simulate with a copy of the file that leaves it out")
	}
	return nil
}

// round keeps seven digits, which is more than a converter gives. A cumulative angle needs them all.
func (src *source) round(values []float64) {
	if src.pickUp != nil && src.pickUp.config.Kind == "angle" {
		return
	}
	for i, v := range values {
		values[i] = significant(v)
	}
}

func significant(v float64) float64 {
	if !(math.Abs(v) > 1e-100) {
		return v
	}
	unit := math.Pow10(6 - int(math.Floor(math.Log10(math.Abs(v)))))
	return math.Round(v*unit) / unit
}

// WriteRecording runs the rest of the programme into dir, and returns the files' paths: trial.csv with the sampled
// signals, and a file of edge times for each signal of pulses. Times are seconds from StartNs.
func (s *Ship) WriteRecording(dir string) (paths []string, err error) {
	return s.writeTables(dir, s.tables())
}

func (s *Ship) writeTables(dir string, tables []table) (paths []string, err error) {
	var files []*os.File
	var writers []*csvout.Writer
	defer func() {
		for i, file := range files {
			err = errors.Join(err, writers[i].Flush(), file.Close())
		}
	}()
	for _, t := range tables {
		file, err := os.Create(filepath.Join(dir, t.name))
		if err != nil {
			return nil, err
		}
		files, writers, paths = append(files, file), append(writers, csvout.New(file)), append(paths, file.Name())
		writers[len(writers)-1].Header(t.header...)
	}
	for !s.Done() {
		out := s.Next(time.Second)
		for i, t := range tables {
			s.writeRows(writers[i], t, out)
		}
	}
	return paths, nil
}

// table is one file of a recording.
type table struct {
	name    string
	header  []string
	sources []int
}

func (s *Ship) tables() []table {
	tables := []table{{name: "trial.csv", header: []string{"time"}}}
	for i, src := range s.sources {
		column := cmp.Or(src.Signal.Column, src.ID)
		if src.Edges {
			tables = append(tables, table{fmt.Sprintf("pulses-%d.csv", len(tables)), []string{column}, []int{i}})
		} else {
			tables[0].header, tables[0].sources = append(tables[0].header, column), append(tables[0].sources, i)
		}
	}
	if len(tables[0].sources) == 0 {
		return tables[1:]
	}
	return tables
}

func (s *Ship) writeRows(w *csvout.Writer, t table, out []Output) {
	for _, i := range t.sources {
		s.sources[i].round(out[i].Block.Values)
	}
	first := out[t.sources[0]]
	for row := range first.Block.Len() {
		w.Float(float64(first.Block.TimeNs(row)-s.options.StartNs) / 1e9)
		for _, i := range t.sources {
			if !first.Edges {
				w.Float(out[i].Block.Values[row])
			}
		}
		w.EndRow()
	}
}
