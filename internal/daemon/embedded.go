package daemon

import (
	"context"
	"time"
)

const (
	// maxHeldBytes is the most that the embedded broker keeps for a subscriber other than the daemon.
	// It is the project's own choice: a quarter of the disk space that the store leaves free by default.
	maxHeldBytes = 64 << 20
	sweepEvery   = 5 * time.Second
)

// restartPause keeps a broker that fails at once from being started in a tight loop. It is the project's choice.
const restartPause = 3 * time.Second

// tend looks after the embedded broker until ctx ends. A full disk stops that broker for good, so it
// is then started again somewhere else, and brought back when there is room.
func (l *link) tend(ctx context.Context, writable func() bool) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	sweep := time.NewTicker(sweepEvery)
	defer sweep.Stop()
	connects := int64(1)
	for restarted := (time.Time{}); ; {
		select {
		case <-ticker.C:
		case <-sweep.C:
			if err := l.embedded.EndLaggingSessions(ctx, maxHeldBytes); err != nil && ctx.Err() == nil {
				l.log.Warn("cannot end the session of a subscriber that takes no messages", "cause", err)
			}
		case <-ctx.Done():
			return
		}
		if now := l.subscriber.Status().Connects; now > connects {
			connects = now
			l.embedded.Rewind(ctx)
		}
		l.embedded.Release(ctx)
		failed := l.embedded.Failure() != nil
		if time.Since(restarted) < restartPause || !failed && l.refuge == "" {
			continue
		}
		room := writable()
		if returning := room && l.canReturn(); !failed && !returning {
			continue
		}
		if err := l.restartBroker(ctx, room); err != nil {
			l.log.Error("the embedded broker is down", "cause", err)
		}
		restarted = time.Now()
	}
}
