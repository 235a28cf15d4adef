package feed

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
)

const (
	// A slice holds whole periods of the mains at 50 and at 60 Hz, and enough samples to have a scatter.
	sliceSpan, sliceSamples = 100 * time.Millisecond, 5
	mostSlices              = 1 << 16 // the slices of a longer record are made longer
)

// Readings averages the raw values of one signal in short slices of time. It needs no speed. If the
// recording lacks the signal's column, the error is ingest.ErrNoColumn.
func Readings(ctx context.Context, path, id string, signal *config.Signal, within config.TimeRange, options ingest.Options) (slices []bridge.Average, clock Clock, err error) {
	r, err := ingest.Open(path, options)
	if err != nil {
		return nil, clock, err
	}
	f := &Feed{inputs: []monitor.Input{{ID: id, Signal: signal}}, files: []*ingest.Recording{r}, selection: Selection{Within: within}}
	defer func() { err = errors.Join(err, f.Close()) }()
	if _, err := r.Find(cmp.Or(signal.Column, id)); err != nil {
		return nil, clock, err
	}
	if err := f.plan(); err != nil {
		return nil, clock, err
	}
	spanNs, startNs := int64(sliceSpan), int64(0)
	err = f.Each(ctx, func(item Item) error {
		clock = item.Clock
		for i, raw := range item.Block.Values {
			if ns := item.Block.TimeNs(i); len(slices) == 0 || ns-startNs >= spanNs && slices[len(slices)-1].Count >= sliceSamples {
				if len(slices) == mostSlices {
					slices, spanNs = inPairs(slices), 2*spanNs
				}
				slices, startNs = append(slices, bridge.Average{}), ns
			}
			slices[len(slices)-1].Add(raw)
		}
		return nil
	})
	return slices, clock, err
}

func inPairs(slices []bridge.Average) []bridge.Average {
	for i := range len(slices) / 2 {
		slices[i] = slices[2*i]
		slices[i].Merge(slices[2*i+1])
	}
	return slices[:len(slices)/2]
}
