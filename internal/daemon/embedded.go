package daemon

import (
	"context"
	"os"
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
		failure := l.embedded.Failure()
		if time.Since(restarted) < restartPause || failure == nil && (l.refuge == "" || !writable()) {
			continue
		}
		l.embedded.Drain(ctx)
		l.embedded.Close()
		l.leaveRefuge()
		dir := l.server.Dir
		if !writable() {
			dir = l.findRefuge()
		}
		l.log.Warn("starting the embedded broker again", "dir", dir, "cause", failure)
		if err := l.embedded.Restart(ctx, dir); err != nil {
			l.log.Error("the embedded broker is down", "cause", err)
		}
		restarted = time.Now()
	}
}

// findRefuge returns a new directory, in memory if the system has such a place.
func (l *link) findRefuge() string {
	for _, parent := range []string{"/dev/shm", os.TempDir()} {
		if dir, err := os.MkdirTemp(parent, "shaftwatch-broker-"); err == nil {
			l.refuge = dir
			return dir
		}
	}
	return l.server.Dir
}

func (l *link) leaveRefuge() {
	if l.refuge != "" {
		_ = os.RemoveAll(l.refuge) // a temporary directory, which the system clears too
		l.refuge = ""
	}
}
