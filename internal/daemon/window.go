package daemon

import (
	"context"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/broker"
)

// probeAgainAfter is for a window that was found to be small, which may have been a mistake. It is the project's choice.
const probeAgainAfter = time.Hour

// followWindow keeps window true for an external broker, until ctx ends. delivered counts the subscriber's messages.
func (l *link) followWindow(ctx context.Context, delivered func() int64) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var connects int64
	for probed := time.Now(); ; {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		status := l.subscriber.Status()
		if status.Connects != connects {
			l.window.Store(0) // The broker may have other settings now.
		} else if !status.Connected || l.window.Load() >= wideWindow || time.Since(probed) < probeAgainAfter {
			continue
		}
		probe := broker.WindowProbe{
			Options: l.options, Topics: *l.topics.Load(), Enough: wideWindow, Delivered: delivered,
			Reached: func(window int) { l.window.Store(max(l.window.Load(), int64(window))) },
		}
		probe.ClientID = l.config.ClientID + "-probe"
		if err := probe.Run(ctx); err != nil && ctx.Err() == nil {
			l.log.Info("cannot find the broker's window, so the disk is written more often", "cause", err)
		}
		connects, probed = status.Connects, time.Now()
	}
}
