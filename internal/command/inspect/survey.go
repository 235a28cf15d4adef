// Package inspect reads a recording through and sums up each channel.
package inspect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// Result is what `inspect` shows.
type Result struct {
	Format     string   `json:"format"`
	TimeColumn string   `json:"time_column,omitempty"`
	StartS     *float64 `json:"start_s"`
	// StartedAt is the date of the first sample, if the header or the stamps tell it.
	StartedAt time.Time `json:"started_at,omitzero"`
	Channels  []Channel `json:"channels"`
}

// Channel sums up one column of numbers.
type Channel struct {
	Column    int      `json:"column"`
	Name      string   `json:"name"`
	Unit      string   `json:"unit"`
	RateHz    *float64 `json:"rate_hz"`
	DurationS *float64 `json:"duration_s"` // from the first sample to the last
	Samples   int64    `json:"samples"`
	Missing   int64    `json:"missing"` // before the last sample
	Gaps      int      `json:"gaps"`
	First     *float64 `json:"first"`
	Min       *float64 `json:"min"`
	Max       *float64 `json:"max"`
	// Mean and StdDev are nil for pulse times, which have Pulses instead.
	Mean   *float64 `json:"mean"`
	StdDev *float64 `json:"std_dev"`
	Pulses *Pulses  `json:"pulses,omitempty"`
}

// File reads every channel of numbers to its end, and sums up what lies within a time range. The
// reader's warnings come with an error too.
func File(ctx context.Context, path string, options ingest.Options, within config.TimeRange) (Result, []string, error) {
	read := func(s survey) (Result, []string, error) {
		r, err := ingest.Open(path, options)
		if err != nil {
			return Result{}, nil, err
		}
		result, err := s.read(ctx, r)
		return result, r.Warnings(), errors.Join(err, r.Close())
	}
	result, warnings, err := read(survey{within, func(int) bool { return false }})
	if err == nil || !isRegular(path) {
		return result, warnings, err
	}
	// Pulse times may go on below the last row of samples, and have no time beside them there.
	plain, _, _ := read(survey{untimed: func(int) bool { return true }}) // the first error stands if this fails too
	pulses := slices.DeleteFunc(plain.Channels, func(c Channel) bool { return c.Pulses == nil })
	if len(pulses) == 0 {
		return result, warnings, err
	}
	return read(survey{within, func(column int) bool {
		return slices.ContainsFunc(pulses, func(c Channel) bool { return c.Column == column })
	}})
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

type survey struct {
	within config.TimeRange
	// untimed tells which columns are read without the file's time.
	untimed func(column int) bool
}

func (s survey) read(ctx context.Context, r *ingest.Recording) (Result, error) {
	within := s.within
	result := Result{Format: r.Description(), Channels: []Channel{}}
	var tallies []*tally
	var selections []ingest.Selection
	for i, c := range r.Channels() {
		// A file of edge times has nothing but its time to show.
		switch {
		case c.IsTime && len(r.Channels()) > 1:
			// A column such as "ms" only adds the fraction to the one before it.
			if _, isUnit := unit.Parse(c.Name); !isUnit || result.TimeColumn == "" {
				result.TimeColumn = c.Name
			}
		case !c.IsText:
			c.IsTimed = c.IsTimed && !s.untimed(i+1)
			tallies = append(tallies, &tally{Channel: Channel{Column: i + 1, Name: c.Name, Unit: c.Unit}, timed: c.IsTimed, originNs: c.OriginNs,
				within: within, pulses: newPulseTally(c, within)})
			selections = append(selections, ingest.Selection{Channel: i, Untimed: !c.IsTimed})
		}
	}
	streams, err := r.Streams(selections...)
	if err != nil {
		return Result{}, err
	}
	if err := drain(ctx, streams, tallies); err != nil {
		return Result{}, err
	}
	if err := checkRange(r.Name(), within, tallies); err != nil {
		return Result{}, err
	}
	for _, t := range tallies {
		if t.pulses.isPulses() && within != (config.TimeRange{}) {
			t.Samples = 0 // the rows of a file say nothing of when its pulses came
		}
		result.Channels = append(result.Channels, t.result())
		if startS := float64(t.firstNs) / 1e9; t.timed && t.Samples > 0 && (result.StartS == nil || startS < *result.StartS) {
			result.StartS = &startS
		}
		if at := t.startedAt(); !at.IsZero() && (result.StartedAt.IsZero() || at.Before(result.StartedAt)) {
			result.StartedAt = at
		}
	}
	return result, nil
}

// checkRange refuses a time range that cannot be applied, or that holds nothing.
func checkRange(name string, within config.TimeRange, tallies []*tally) error {
	found := false
	for _, t := range tallies {
		if isPulses := t.pulses.isPulses(); isPulses || t.timed || within == (config.TimeRange{}) {
			found = found || isPulses && t.pulses.times.Count > 0 || !isPulses && t.Samples > 0
		} else {
			return fmt.Errorf("%s gives column %q no time, so --from and --to cannot be used; name its time with --time-column", name, t.Name)
		}
	}
	if !found && within != (config.TimeRange{}) {
		return fmt.Errorf("%s has no sample between --from and --to; without them, `inspect` shows its start and its length", name)
	}
	return nil
}

// drain takes a block from each stream in turn, which keeps streams that share a pass in step.
func drain(ctx context.Context, streams []*ingest.Stream, tallies []*tally) error {
	for slices.ContainsFunc(streams, func(s *ingest.Stream) bool { return s != nil }) {
		for i, s := range streams {
			if s == nil {
				continue
			}
			block, err := s.Next()
			if errors.Is(err, io.EOF) {
				streams[i] = nil
			} else if err != nil {
				return err
			} else {
				tallies[i].add(block)
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

type tally struct {
	Channel
	timed                  bool
	within                 config.TimeRange
	span                   *feed.Span // within, once the first sample has placed it
	pulses                 *pulseTally
	first                  float64
	values                 bridge.Average
	blanks                 int64 // since the last sample
	originNs               int64
	firstNs, lastNs, endNs int64
	rateHz                 float64
	even, irregular        int
}

// clipped returns the part of a block that lies in the time range.
func (t *tally) clipped(b ingest.Block) ingest.Block {
	if t.span == nil {
		t.span = new(feed.Resolve(t.within, b.TimeNs(0)))
	}
	at := func(ns int64) int { return sort.Search(b.Len(), func(i int) bool { return b.TimeNs(i) >= ns }) }
	from, to := at(t.span.FromNs), at(t.span.ToNs)
	if from >= to {
		return ingest.Block{}
	}
	if b.StartNs, b.Values = b.TimeNs(from), b.Values[from:to]; b.RateHz == 0 {
		b.TimesNs = b.TimesNs[from:to]
	}
	return b
}

func (t *tally) add(b ingest.Block) {
	if t.pulses.add(b.Values); t.timed {
		if b = t.clipped(b); b.Len() == 0 {
			return
		}
	}
	last := -1
	for i, v := range b.Values {
		if math.IsNaN(v) {
			t.blanks++
			continue
		}
		if t.Samples == 0 {
			if t.first = v; t.timed {
				t.firstNs = b.TimeNs(i)
			}
		}
		t.values.Add(v)
		last = i
		t.Samples, t.Missing, t.blanks = t.Samples+1, t.Missing+t.blanks, 0
	}
	if !t.timed {
		return
	}
	if last >= 0 {
		t.lastNs = b.TimeNs(last)
	}
	if b.RateHz == 0 {
		t.irregular, t.endNs = t.irregular+b.Len(), math.MaxInt64
		return
	}
	if t.even == 0 {
		t.rateHz = b.RateHz
	} else if b.StartNs-int64(0.5e9/b.RateHz) > t.endNs {
		t.Gaps++
	}
	t.even, t.endNs = t.even+b.Len(), b.TimeNs(b.Len())
}

func (t *tally) startedAt() time.Time {
	const datedNs = 1e18 // in 2001
	switch {
	case !t.timed || t.Samples == 0:
	case t.firstNs > datedNs:
		return time.Unix(0, t.firstNs).UTC()
	case t.originNs != 0:
		return time.Unix(0, t.originNs+t.firstNs).UTC()
	}
	return time.Time{}
}

func (t *tally) result() Channel {
	c := t.Channel
	if t.even > t.irregular {
		c.RateHz = &t.rateHz
	}
	if c.Samples > 0 {
		if c.First, c.Min, c.Max = &t.first, &t.values.Min, &t.values.Max; t.timed {
			c.DurationS = new(float64(t.lastNs-t.firstNs) / 1e9)
		}
		c.Mean, c.StdDev = &t.values.Mean, new(t.values.StdDev())
	}
	if p := t.pulses; p.isPulses() {
		c.Mean, c.StdDev, c.Pulses, c.Samples = nil, nil, p.result(), p.times.Count
		if c.RateHz, c.DurationS, c.Missing, c.Gaps = nil, nil, 0, 0; c.Samples > 0 {
			c.First, c.Min, c.Max = &p.times.Min, &p.times.Min, &p.times.Max
		}
	}
	return c
}
