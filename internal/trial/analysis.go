package trial

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// Options adjusts an analysis.
type Options struct {
	// Condition is the operating condition, in place of the vessel file's, and Within the part of each run
	// that is analysed. A trial file gives both for each run, so RunTrial ignores them.
	Condition string
	Within    config.TimeRange
	// NoWindows leaves out the list of windows, which only JSON and CSV show. Checksums fills in Inputs.
	NoWindows, Checksums bool
	// Progress, if set, is told how many of the files' bytes have been read.
	Progress func(done, total int64)
	// OnRun, if set, is called before a run's first cycle, and again if the run is repeated with a tuned
	// model. OnCycle sees every cycle.
	OnRun   func(run string)
	OnCycle func(run string, c *monitor.Cycle)
}

// Run analyses recordings. The caller closes the result.
func Run(ctx context.Context, v *config.Vessel, paths []string, options Options) (*Result, error) {
	return withChecksums(ctx, v, nil, paths, options, func(ctx context.Context) (*Result, error) {
		r, err := withTunedModels(v, func(v *config.Vessel) (*Result, error) {
			a, err := newAnalysis(v, options)
			if err != nil {
				return nil, err
			}
			return a.finish(a.readLoose(ctx, paths))
		})
		if err == nil {
			compareWithCalculation(v, r)
			r.Warnings = append(r.Warnings, missingPitches(v, []string{options.Condition})...)
		}
		return r, err
	})
}

// withChecksums reads the files for their checksums while an analysis runs.
func withChecksums(ctx context.Context, v *config.Vessel, t *config.Trial, paths []string, options Options,
	analyse func(context.Context) (*Result, error),
) (r *Result, err error) {
	var inputs []Input
	group, ctx := errgroup.WithContext(ctx)
	if options.Checksums {
		group.Go(func() (err error) {
			inputs, err = checksums(ctx, v, paths)
			return err
		})
	}
	group.Go(func() (err error) {
		r, err = analyse(ctx)
		return err
	})
	if err := group.Wait(); err != nil {
		if r != nil {
			r.Close()
		}
		return nil, err
	}
	if r.Inputs = inputs; t != nil && options.Checksums {
		if name, text := t.Source(); name != "" {
			r.Inputs = slices.Insert(inputs, 1, inputOf(name, text))
		}
	}
	return r, nil
}

// analysis takes the runs of one condition through one monitor, so that each can explain the others.
type analysis struct {
	*collector
	options Options
	monitor *monitor.Monitor
	run     *RunResult // the one being read, or nil
	// alone collects that run by itself, for its own verdict. It is nil unless there are several runs.
	alone   *collector
	several bool
}

func newAnalysis(v *config.Vessel, options Options) (a *analysis, err error) {
	a = &analysis{collector: newCollector(v), options: options}
	a.noWindows = options.NoWindows
	a.monitor, err = monitor.New(v, monitor.Options{
		Offline: true, Condition: options.Condition,
		OnCycle: func(cycle *monitor.Cycle) {
			a.each(func(c *collector) { c.cycle(cycle) })
			if options.OnCycle != nil {
				options.OnCycle(a.run.ID, cycle)
			}
		},
		OnWindow: func(w *monitor.Window) { a.each(func(c *collector) { c.window(w) }) },
	})
	if err == nil && len(a.monitor.Inputs()) == 0 {
		err = v.Errorf("shafts", "has no signal to analyse; give a shaft its speed, and a section its sensor")
	}
	return a, err
}

func (a *analysis) each(do func(*collector)) {
	if do(a.collector); a.alone != nil {
		do(a.alone)
	}
}

// readLoose reads recordings that no trial file describes. Each clock is a run, named after its file.
func (a *analysis) readLoose(ctx context.Context, paths []string) error {
	f, err := feed.Open(paths, a.monitor.Inputs(), plant.ReadOptions(a.vessel))
	if err != nil {
		return err
	}
	defer f.Close()
	f.Select(feed.Selection{Within: a.options.Within})
	a.several = len(f.Takes()) > 1
	return a.pump(ctx, f, a.options.Progress, func(clock feed.Clock) error {
		id := shortName(clock.File, paths)
		a.beginRun(&RunResult{ID: id, Condition: conditionOf(a.vessel, a.options.Condition)})
		a.beginClock(Clock{Run: id, alone: !a.several})
		return nil
	}, func(clock feed.Clock) error {
		if key, outside := liesOutside(a.options.Within, clock); outside {
			return fmt.Errorf("--%s leaves nothing of %s, which %s", key, clock.File, extent(clock))
		}
		a.run.note(clock, feed.Resolve(a.options.Within, clock.FirstNs))
		a.endClock(a.run, record.Time(clock.FirstNs))
		return a.endRun()
	})
}

// shortName leaves out a file's folder, unless another file has the same name.
func shortName(path string, all []string) string {
	if slices.ContainsFunc(all, func(other string) bool { return other != path && filepath.Base(other) == filepath.Base(path) }) {
		return path
	}
	return filepath.Base(path)
}

// readRun reads one run of a trial file.
func (a *analysis) readRun(ctx context.Context, t *config.Trial, run *config.TrialRun, progress func(done, total int64)) error {
	paths := pathsOf(t, run)
	f, err := feed.Open(paths, a.monitor.Inputs(), plant.ReadOptions(a.vessel))
	if err != nil {
		return run.Errorf("files", "cannot be analysed: %v", err)
	}
	defer f.Close()
	selection := feed.Selection{Within: run.TimeRange}
	for _, e := range run.Exclude {
		selection.Without = append(selection.Without, e.TimeRange)
	}
	f.Select(selection)
	a.beginRun(&RunResult{ID: run.ID, Condition: a.result.condition, Files: run.Files, LoadPercent: run.LoadPercent})
	takes, clocks := len(f.Takes()), 0
	var mistake error // in the trial file, and already given its line
	err = a.pump(ctx, f, progress, func(clock feed.Clock) error {
		own := Clock{Run: run.ID}
		if takes > 1 {
			own.File = shortName(clock.File, paths)
		}
		if clocks++; clocks > 1 && (run.TimeRange != config.TimeRange{} || len(run.Exclude) > 0) {
			mistake = run.Errorf("files", "has %s on a clock of its own, so the run's times could mean either file; give it a run of its own", own.File)
		}
		a.beginClock(own)
		return mistake
	}, func(clock feed.Clock) error {
		mistake = a.run.noteCuts(run, clock)
		a.endClock(a.run, record.Time(clock.FirstNs))
		return mistake
	})
	switch {
	case mistake != nil:
		return mistake
	case err != nil && ctx.Err() == nil && a.err == nil:
		return run.Errorf("files", "cannot be analysed: %v", err)
	case err != nil:
		return err
	}
	return a.endRun()
}

func pathsOf(t *config.Trial, run *config.TrialRun) (paths []string) {
	for _, name := range run.Files {
		paths = append(paths, t.Path(name))
	}
	return paths
}

// pump takes a feed through the monitor, and calls begin and end for each of its clocks.
func (a *analysis) pump(ctx context.Context, f *feed.Feed, progress func(done, total int64), begin, end func(feed.Clock) error) error {
	begun := false
	err := f.Each(ctx, func(item feed.Item) (err error) {
		if !begun {
			if err := begin(item.Clock); err != nil {
				return err
			}
		}
		if begun = !item.End; item.End || item.Cut {
			a.monitor.Finish()
			a.each((*collector).restart)
		} else {
			a.monitor.Push(item.Input, item.Block)
		}
		for _, r := range a.monitor.Drain() {
			a.each(func(c *collector) { c.record(r) })
		}
		if item.End {
			err = end(item.Clock)
		}
		if progress != nil {
			progress(item.Done, item.Total)
		}
		return errors.Join(err, a.err)
	})
	for _, warning := range f.Warnings() {
		if !slices.Contains(a.result.Warnings, warning) {
			a.result.Warnings = append(a.result.Warnings, warning)
		}
	}
	return err
}

// sizeOf returns the bytes in some files. One that cannot be read counts as empty, and fails later.
func sizeOf(paths []string) (bytes int64) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}
