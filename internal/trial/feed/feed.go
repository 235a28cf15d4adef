// Package feed reads a vessel's signals out of recordings, interleaved in the order of time.
//
// Files with different signals were recorded together, and form a take. They are joined by their own start times.
// Files with the same signals are successive takes, each on its own clock unless it starts where the last one ended.
package feed

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// maxSpan is the most of one signal that is handed out at once, so that none runs far ahead.
const maxSpan = time.Second

// ErrNewClock comes from Next between two takes whose times have nothing to do with each other.
var ErrNewClock = errors.New("the next recording has a clock of its own")

// Feed is a set of open recordings.
type Feed struct {
	inputs   []monitor.Input
	files    []*ingest.Recording
	takes    []take // yet to be started
	cursors  []cursor
	warnings []string

	originNs      int64 // the calendar time at which the present clock reads 0
	ignoresStarts bool

	selection    Selection
	clock, ended Clock // the present one, and the one before it
	flowing      bool  // the last samples were handed out, and not left out
}

// cursor is a place in one input's column.
type cursor struct {
	input, file int
	stream      *ingest.Stream // nil at its end
	block       ingest.Block
	next        int // in block
	// originNs is the calendar time of the block's zero, if hasStart. shiftNs leads from the block's
	// times to those handed out. The monitor takes delayNs off those, so here it only sets the order.
	hasStart                   bool
	originNs, shiftNs, delayNs int64
	shiftedNs                  []int64
	// The times of the first and the last sample handed out, once started.
	started         bool
	firstNs, lastNs int64
	// endNs and periodNs describe the evenly spaced samples handed out last.
	endNs    int64
	periodNs float64
	// A sparse column is a slower signal, with blank cells between its samples. block then holds those alone.
	sparse  bool
	timesNs []int64
	values  []float64
}

// Open opens the recordings and finds the inputs in them.
func Open(paths []string, inputs []monitor.Input, options ingest.Options) (*Feed, error) {
	f := &Feed{inputs: inputs, ignoresStarts: options.StartTimes == "ignore"}
	for i, path := range paths {
		if slices.Contains(paths[:i], path) {
			return nil, errors.Join(fmt.Errorf("%s is named twice, and would be counted twice", path), f.Close())
		}
		r, err := ingest.Open(path, options)
		if err != nil {
			return nil, errors.Join(err, f.Close())
		}
		f.files = append(f.files, r)
	}
	if err := f.plan(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Next returns the earliest samples not yet returned, and the index of their input. The block
// is valid until the next call, and must not be changed. At the end the error is io.EOF.
func (f *Feed) Next() (input int, b ingest.Block, err error) {
	for {
		var first *cursor
		for i := range f.cursors {
			c := &f.cursors[i]
			if err := c.fill(); err != nil {
				return 0, b, err
			}
			if c.stream != nil && (first == nil || c.eventNs() < first.eventNs()) {
				first = c
			}
		}
		if first == nil {
			if err := f.startTake(); err != nil {
				return 0, b, err
			}
			continue
		}
		selected, untilNs := f.selection.at(first.eventNs(), f.clock.FirstNs)
		part := first.cut(untilNs)
		f.clock.LastNs = max(f.clock.LastNs, first.lastNs-first.delayNs)
		wasFlowing := f.flowing
		switch f.flowing = selected; {
		case selected:
			return first.input, part, nil
		case untilNs == math.MaxInt64 && len(f.takes) == 0:
			f.cursors = nil // the rest need not be read
		case wasFlowing:
			return 0, b, ErrCut
		}
	}
}

func (f *Feed) startTake() error {
	if err := f.checkOverlap(); err != nil {
		return err
	}
	if len(f.takes) == 0 {
		return io.EOF
	}
	before, next := f.cursors, f.takes[0]
	f.cursors, f.takes = nil, f.takes[1:]
	for file := range f.files {
		if err := f.startFile(file, next); err != nil {
			return err
		}
	}
	if f.join(before) {
		return nil
	}
	f.startClock()
	if f.flowing = false; len(before) == 0 {
		return nil
	}
	return ErrNewClock
}

func (f *Feed) startFile(file int, t take) error {
	var inputs []int
	var selections []ingest.Selection
	for _, c := range t {
		if in := f.inputs[c.input]; c.file == file {
			inputs, selections = append(inputs, c.input), append(selections, plant.Selection(in.Signal, c.channel, in.Edges))
		}
	}
	if len(inputs) == 0 {
		return nil
	}
	streams, err := f.files[file].Streams(selections...)
	if err != nil {
		return err
	}
	for i, stream := range streams {
		c := cursor{input: inputs[i], file: file, stream: stream, delayNs: int64(f.inputs[inputs[i]].Signal.Delay)}
		if err := c.fill(); err != nil {
			return err
		}
		c.place(f.files[file].Channels()[selections[i].Channel])
		f.examine(&c, f.files[file].Name())
		f.cursors = append(f.cursors, c)
	}
	return nil
}

// examine looks at a column's first samples for what would otherwise show only as a run of faults.
func (f *Feed) examine(c *cursor, file string) {
	in := f.inputs[c.input]
	if in.Edges || c.stream == nil {
		return
	}
	name, isSpeed := fmt.Sprintf("%s: %s/%s", file, in.Shaft, in.ID), in.ID == monitor.SpeedID
	switch {
	case isSparse(c.block.Values) && (isSpeed || in.Signal.RateHz == 0):
		c.sparse, c.block = true, c.withoutBlanks()
		f.warnings = append(f.warnings, name+" has blank cells between its samples, and was read as a slower signal")
	case c.block.RateHz == 0 && !isSpeed && c.block.Len() > 100 && c.block.TimeNs(100)-c.block.TimeNs(0) < int64(5*time.Second):
		f.warnings = append(f.warnings, name+" has uneven time stamps, which may read as gaps: if it was sampled evenly, "+
			"set rate_hz on the signal, and if need be recording.time_column to none")
	}
}

// isSparse tells whether there are samples, each with blanks on both sides.
func isSparse(values []float64) bool {
	count := 0
	for i, v := range values {
		if !math.IsNaN(v) {
			if count++; i > 0 && !math.IsNaN(values[i-1]) {
				return false
			}
		}
	}
	return count > 0 && len(values) >= 64
}

func (c *cursor) withoutBlanks() ingest.Block {
	c.timesNs, c.values = c.timesNs[:0], c.values[:0]
	for i, v := range c.block.Values {
		if !math.IsNaN(v) {
			c.timesNs, c.values = append(c.timesNs, c.block.TimeNs(i)), append(c.values, v)
		}
	}
	if len(c.values) == 0 {
		return ingest.Block{}
	}
	return ingest.Block{StartNs: c.timesNs[0], TimesNs: c.timesNs, Values: c.values}
}

// continues tells whether the take starts at the sample after the last, as when a logger splits its file.
func (f *Feed) continues(before []cursor) bool {
	matched := false
	for _, c := range f.cursors {
		for _, old := range before {
			if old.input == c.input && old.periodNs > 0 && c.stream != nil {
				if math.Abs(float64(c.timeNs()-old.endNs)) > old.periodNs/2 {
					return false
				}
				matched = true
			}
		}
	}
	return matched
}

func (c *cursor) timeNs() int64 { return c.block.TimeNs(c.next) + c.shiftNs }

// eventNs is the time of the next sample as the monitor counts it.
func (c *cursor) eventNs() int64 { return c.timeNs() - c.delayNs }

func (c *cursor) fill() (err error) {
	for err == nil && c.stream != nil && c.next >= c.block.Len() {
		c.next = 0
		if c.block, err = c.stream.Next(); errors.Is(err, io.EOF) {
			c.stream, err = nil, nil
		} else if c.sparse {
			c.block = c.withoutBlanks()
		}
	}
	return err
}

// cut hands out the next samples that came before untilNs, up to maxSpan of them.
func (c *cursor) cut(untilNs int64) ingest.Block {
	from, startNs := c.next, c.timeNs()
	spanNs := min(c.eventNs()+int64(maxSpan), untilNs) - c.eventNs()
	c.next += 1 + sort.Search(c.block.Len()-from-1, func(i int) bool { return c.block.TimeNs(from+1+i)+c.shiftNs-startNs >= spanNs })
	c.started, c.lastNs = true, c.block.TimeNs(c.next-1)+c.shiftNs
	part := ingest.Block{StartNs: startNs, RateHz: c.block.RateHz}
	if c.block.Values != nil {
		part.Values = c.block.Values[from:c.next]
	}
	if part.RateHz > 0 {
		c.endNs, c.periodNs = c.timeNs(), 1e9/part.RateHz
	} else {
		c.shiftedNs = c.shiftedNs[:0]
		for _, ns := range c.block.TimesNs[from:c.next] {
			c.shiftedNs = append(c.shiftedNs, ns+c.shiftNs)
		}
		part.TimesNs = c.shiftedNs
	}
	return part
}

// Progress returns how many of the files' bytes have been read.
func (f *Feed) Progress() (done, total int64) {
	for _, r := range f.files {
		d, t := r.Progress()
		done, total = done+d, total+t
	}
	return done, total
}

// Warnings lists what has so far been assumed or left out.
func (f *Feed) Warnings() []string {
	warnings := slices.Clone(f.warnings)
	for _, r := range f.files {
		warnings = append(warnings, r.Warnings()...)
	}
	return warnings
}

// Close closes the files.
func (f *Feed) Close() error {
	var errs []error
	for _, r := range f.files {
		errs = append(errs, r.Close())
	}
	return errors.Join(errs...)
}
