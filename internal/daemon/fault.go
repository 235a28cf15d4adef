package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

var errFault = errors.New("the monitor failed; the log has the details")

// recoverFrom goes on after a bug in the monitor. To crash would be worse: the broker would deliver
// the same message after every restart, and nothing would ever be judged again. The entry is stored
// unjudged, so it shows as a gap, and the monitor is rebuilt from the store.
func (l *monitorLoop) recoverFrom(fault error, e store.Entry, acks []mqtt.Message) {
	count := l.faults.Add(1)
	l.complain.Do(func() {
		l.log.Error("the monitor failed, which is a bug; please report it", "faults", count, "cause", fault)
	})
	e.Unjudged = true
	kept := make(chan struct{})
	l.storeWriter.steps <- step{entry: &e, acks: acks, kept: kept}
	<-kept
	m, err := l.rebuild()
	if err != nil {
		l.fatal = fmt.Errorf("cannot rebuild the monitor: %w, after it failed: %w", err, fault)
		return
	}
	l.monitor = m
	l.storeWriter.steps <- step{checkpoint: l.checkpoint()}
}

func (l *monitorLoop) rebuild() (*monitor.Monitor, error) {
	before, err := recall(context.Background(), l.Store(), l.Vessel(), l.quarantine, l.log)
	if err != nil {
		return nil, err
	}
	m, err := monitor.New(l.Vessel(), monitor.Options{Condition: l.condition})
	if err == nil && before != nil {
		_, err = m.Restore(before.state)
	}
	return m, err
}
