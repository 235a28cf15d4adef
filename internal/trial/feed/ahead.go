package feed

import (
	"context"
	"errors"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/shaftwatch/shaftwatch/ingest"
)

const (
	batchSamples = 1 << 16
	batches      = 4
)

// Item is one result of Next.
type Item struct {
	Input int
	Block ingest.Block
	// End comes in place of a block after the last one of a clock, and Cut where a stretch is left out.
	End, Cut bool
	Clock    Clock
	// Done of the files' Total bytes had been read.
	Done, Total int64
}

// batch holds copies of some items.
type batch struct {
	items   []Item
	values  []float64
	timesNs []int64
}

// Each calls visit with all that is left, while another goroutine reads ahead. An item is valid
// only during its call.
func (f *Feed) Each(ctx context.Context, visit func(Item) error) error {
	empty, full := make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		empty <- new(batch)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(full)
		for ended := false; !ended; {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case b := <-empty:
				var err error
				if ended, err = b.fill(f); err != nil {
					return err
				}
				full <- b
			}
		}
		return nil
	})
	group.Go(func() error {
		for b := range full {
			for _, item := range b.items {
				if err := visit(item); err != nil {
					return err
				}
			}
			empty <- b
		}
		return nil
	})
	return group.Wait()
}

func (b *batch) fill(f *Feed) (ended bool, err error) {
	*b = batch{b.items[:0], b.values[:0], b.timesNs[:0]}
	for !ended && len(b.values)+len(b.timesNs) < batchSamples {
		var item Item
		item.Input, item.Block, err = f.Next()
		ended = errors.Is(err, io.EOF)
		item.End, item.Cut, item.Clock = ended, errors.Is(err, ErrCut), f.clock
		if errors.Is(err, ErrNewClock) {
			item.End, item.Clock = true, f.ended
		} else if err != nil && !item.End && !item.Cut {
			return false, err
		}
		item.Block.Values, item.Block.TimesNs = copied(&b.values, item.Block.Values), copied(&b.timesNs, item.Block.TimesNs)
		item.Done, item.Total = f.Progress()
		b.items = append(b.items, item)
	}
	return ended, nil
}

// copied appends part to room, and returns the copy. Nil stays nil.
func copied[T float64 | int64](room *[]T, part []T) []T {
	if part == nil {
		return nil
	}
	if *room == nil {
		*room = make([]T, 0, batchSamples+batchSamples/4) // the last block runs over
	}
	*room = append(*room, part...)
	return (*room)[len(*room)-len(part):]
}
