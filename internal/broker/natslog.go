package broker

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// natsLog passes the embedded broker's complaints to slog at a limited rate, and keeps a fatal one.
type natsLog struct {
	log      *slog.Logger
	often    rate.Sometimes
	refusals *refusals

	mu    sync.Mutex
	fatal error
}

func newNATSLog(log *slog.Logger, r *refusals) *natsLog {
	return &natsLog{log: log, refusals: r, often: rate.Sometimes{First: 10, Interval: 10 * time.Second}}
}

func (*natsLog) Noticef(string, ...any) {}
func (*natsLog) Debugf(string, ...any)  {}
func (*natsLog) Tracef(string, ...any)  {}

func (l *natsLog) Warnf(format string, v ...any) {
	l.log.Debug("embedded broker: " + fmt.Sprintf(format, v...))
}

func (l *natsLog) Errorf(format string, v ...any) {
	text := fmt.Sprintf(format, v...)
	if r, ok := parseRefusal(text); ok {
		l.refusals.add(r)
		l.often.Do(func() {
			l.log.Warn("the embedded broker refused a client", "address", r.Address, "client_id", r.ClientID, "cause", r.Cause)
		})
		return
	}
	l.often.Do(func() { l.log.Warn("embedded broker: " + text) })
	// From here on that stream refuses every message.
	if strings.HasPrefix(format, "JetStream stream '%s > %s' critical write error") {
		l.Fatalf("%s", text)
	}
}

func (l *natsLog) Fatalf(format string, v ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fatal = fmt.Errorf(format, v...)
}

func (l *natsLog) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.fatal
}
