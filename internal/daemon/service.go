package daemon

import (
	"context"
	"os"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// Supervise is the daemon's side of a service manager, until ctx ends. It reports readiness, answers
// systemd's watchdog only while the pipeline turns, and reloads on each signal from hangups.
func (d *Daemon) Supervise(ctx context.Context, hangups <-chan os.Signal) {
	notify := func(state string) {
		if _, err := systemd.SdNotify(false, state); err != nil {
			d.log.Warn("cannot notify systemd", "cause", err)
		}
	}
	var feed <-chan time.Time
	limit, _ := systemd.SdWatchdogEnabled(false) // an unreadable setting means none
	if limit > 0 {
		feed = time.Tick(limit / 4)
	}
	notify(systemd.SdNotifyReady) // a broker that is away must not fail the start
	for {
		select {
		case <-feed:
			if d.silence() < max(limit/4, 2*trimEvery) {
				notify(systemd.SdNotifyWatchdog)
			}
		case <-hangups:
			if err := d.Reload(ctx); err != nil {
				d.log.Error("reload refused; the old vessel file stays in force", "cause", err)
			} else {
				d.log.Info("reloaded the vessel file")
			}
		case <-ctx.Done():
			notify(systemd.SdNotifyStopping)
			return
		}
	}
}
