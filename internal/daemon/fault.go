package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

var errFault = errors.New("the monitor failed; the log has the details")

// recoverFrom goes on after a bug in the monitor. To crash would be worse: the broker would deliver
// the same message after every restart, and nothing would ever be judged again. The entry is stored
// unjudged, so it shows as a gap, and the monitor is rebuilt from the store.
func (j *judge) recoverFrom(fault error, e store.Entry, acks []broker.Message) {
	count := j.faults.Add(1)
	j.complain.Do(func() {
		j.log.Error("the monitor failed, which is a bug; please report it", "faults", count, "cause", fault)
	})
	e.Unjudged = true
	kept := make(chan struct{})
	j.keeper.steps <- step{entry: &e, acks: acks, kept: kept}
	<-kept
	m, err := j.rebuild()
	if err != nil {
		j.fatal = fmt.Errorf("cannot rebuild the monitor: %w, after it failed: %w", err, fault)
		return
	}
	j.monitor = m
	j.keeper.steps <- step{checkpoint: j.checkpoint()}
}

func (j *judge) rebuild() (*monitor.Monitor, error) {
	before, err := recall(context.Background(), j.Store(), j.Vessel(), j.log)
	if err != nil {
		return nil, err
	}
	m, err := monitor.New(j.Vessel(), monitor.Options{Condition: j.condition})
	if err == nil && before != nil {
		_, err = m.Restore(before.state)
	}
	return m, err
}
