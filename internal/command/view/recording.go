package view

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// recording is the whole of some files on one clock, whatever the runs take of it. It does not change once it is read.
type recording struct {
	// run is the first that named the files, and paths lead to them.
	run   config.TrialRun
	paths []string
	// originNs is the time that a trial file calls 0 s: the first sample of a clock that holds the date, and
	// otherwise the clock's own 0. The page's times count from it.
	originNs   int64
	fromS, toS float64
	speeds     map[string]*series.Series // by shaft
	channels   []*channel
	scratch    *series.Scratch
}

func (r *recording) name() string {
	names := make([]string, len(r.paths))
	for i, path := range r.paths {
		names[i] = filepath.Base(path)
	}
	return strings.Join(names, " + ")
}

func (r *recording) seconds(timeNs int64) float64 { return float64(timeNs-r.originNs) / 1e9 }

// shown turns a time of the trial file, which may be a Unix time, into one of the page.
func (r *recording) shown(timeS *float64) *float64 {
	if timeS == nil {
		return nil
	}
	return new(r.seconds(feed.Resolve(config.TimeRange{FromS: timeS}, r.originNs).FromNs))
}

// span returns a range of the trial file in the page's times. An open end is the recording's.
func (r *recording) span(t config.TimeRange) (fromS, toS float64) {
	fromS, toS = r.fromS, r.toS
	if t.FromS != nil {
		fromS = *r.shown(t.FromS)
	}
	if t.ToS != nil {
		toS = *r.shown(t.ToS)
	}
	return fromS, toS
}

// read passes the files through a monitor of their own, which sees the excluded stretches too.
func (r *recording) read(ctx context.Context, v *config.Vessel, progress func(done, total int64)) error {
	m, err := monitor.New(v, monitor.Options{Offline: true})
	if err != nil {
		return err
	}
	r.speeds = map[string]*series.Series{}
	m.Trace(r)
	f, err := feed.Open(r.paths, m.Inputs(), plant.ReadOptions(v))
	if err != nil {
		return err
	}
	defer f.Close()
	started, ended := false, false
	err = f.Each(ctx, func(item feed.Item) error {
		if ended {
			return r.run.Errorf("files", "has %s on a clock of its own, and view shows one clock for each run; give that file a run of its own", item.Clock.File)
		}
		if !started {
			started, r.originNs = true, feed.Resolve(config.TimeRange{FromS: new(0.0)}, item.Clock.FirstNs).FromNs
		}
		if ended = item.End; ended {
			m.Finish()
		} else {
			m.Push(item.Input, item.Block)
		}
		m.Drain()
		progress(item.Done, item.Total)
		return r.scratch.Err()
	})
	if err != nil {
		return err
	}
	return r.close(ctx)
}

func (r *recording) close(ctx context.Context) error {
	r.fromS, r.toS = math.Inf(1), math.Inf(-1)
	include := func(s *series.Series) {
		if s.Close(); s.Len() > 0 {
			fromS, toS := s.Span()
			r.fromS, r.toS = min(r.fromS, fromS), max(r.toS, toS)
		}
	}
	for _, speed := range r.speeds {
		include(speed)
	}
	for _, c := range r.channels {
		include(c.overTime)
		if err := c.close(ctx); err != nil {
			return err
		}
	}
	if !(r.toS > r.fromS) {
		return fmt.Errorf("%s has no samples to show; `shaftwatch inspect` says what it holds", r.name())
	}
	return r.scratch.Err()
}

// Speed is part of monitor.Tracer.
func (r *recording) Speed(shaft string) monitor.SampleSink {
	r.speeds[shaft] = series.New(r.scratch)
	return sampleSink{r.speeds[shaft], r}
}

// Channel is part of monitor.Tracer.
func (r *recording) Channel(traced monitor.TracedChannel) (monitor.SampleSink, func(*resample.Cycle)) {
	c := newChannel(r, traced)
	r.channels = append(r.channels, c)
	return sampleSink{c.overTime, r}, c.cycle
}

type sampleSink struct {
	*series.Series
	recording *recording
}

func (s sampleSink) Add(timeNs int64, value float64) {
	s.Series.Add(s.recording.seconds(timeNs), value)
}
