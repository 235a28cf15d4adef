package trial

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// Options adjusts an analysis.
type Options struct {
	// Condition is the operating condition, in place of the vessel file's.
	Condition string
	// NoWindows leaves out the list of windows, which only JSON and CSV show. Checksums fills in Inputs.
	NoWindows, Checksums bool
	// Progress, if set, is told how many of the files' bytes have been read.
	Progress func(done, total int64)
}

// Run analyses recordings. The caller closes the result.
func Run(ctx context.Context, v *config.Vessel, paths []string, options Options) (*Result, error) {
	return withTunedModels(v, func(v *config.Vessel) (*Result, error) { return runOnce(ctx, v, paths, options) })
}

func runOnce(ctx context.Context, v *config.Vessel, paths []string, options Options) (*Result, error) {
	c := newCollector(v)
	c.noWindows = options.NoWindows
	m, err := monitor.New(v, monitor.Options{Offline: true, Condition: options.Condition, OnCycle: c.cycle, OnWindow: c.window})
	if err != nil {
		return nil, err
	}
	if len(m.Inputs()) == 0 {
		return nil, v.Errorf("shafts", "has no signal to analyse; give a shaft its speed, and a section its sensor")
	}
	f, err := feed.Open(paths, m.Inputs(), plant.ReadOptions(v))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	group, ctx := errgroup.WithContext(ctx)
	if options.Checksums {
		group.Go(func() (err error) {
			c.result.Inputs, err = checksums(ctx, v, paths)
			return err
		})
	}
	group.Go(func() error { return pump(ctx, f, m, c, options.Progress) })
	err = group.Wait()
	c.result.Warnings = append(c.result.Warnings, f.Warnings()...)
	return c.finish(err)
}

func pump(ctx context.Context, f *feed.Feed, m *monitor.Monitor, c *collector, progress func(done, total int64)) error {
	return f.Each(ctx, func(item feed.Item) error {
		if item.End {
			m.Finish()
			c.restart()
		} else {
			m.Push(item.Input, item.Block)
		}
		for _, r := range m.Drain() {
			c.record(r)
		}
		if progress != nil {
			progress(item.Done, item.Total)
		}
		return c.err
	})
}
