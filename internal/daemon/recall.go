package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// history is a monitor's state, and the vessel file that it ran under.
type history struct {
	vessel *config.Vessel
	state  []byte
}

// recall works out the monitor's state at the end of the raw log; nil for a new data directory.
// The log is judged under the vessel file of its own time, which need not be the present one.
func recall(ctx context.Context, st *store.Store, present *config.Vessel, log *slog.Logger) (*history, error) {
	c, err := st.Checkpoint()
	if err != nil {
		return nil, err
	}
	if c == nil {
		if c = st.Spare(); c == nil {
			return nil, nil
		}
		log.Warn("the store is new; alarms and lifetime totals go on from the spare checkpoint")
	}
	path, _ := present.Source()
	v, err := config.Parse(path, c.VesselFile)
	var m *monitor.Monitor
	if err == nil {
		m, err = monitor.New(v, monitor.Options{Replay: true})
	}
	if err != nil {
		log.Warn("this release cannot run the last run's vessel file, so its changes are not recorded", "cause", err)
		v = present
		if m, err = monitor.New(v, monitor.Options{Replay: true}); err != nil {
			return nil, err
		}
	}
	if _, err := m.Restore(c.Monitor); err != nil {
		return nil, fmt.Errorf("cannot restore the alarms and lifetime totals in %s: %w", present.DataDir, err)
	}
	entries := 0
	err = st.SinceCheckpoint(ctx, func(e store.Entry) error {
		if !e.Unjudged {
			entries++
			if fault := play(m, e).fault; fault != nil {
				log.Error("the monitor failed on stored input", "cause", fault)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if entries > 0 {
		log.Info("judged the input since the last checkpoint again", "entries", entries)
	}
	state, err := m.Checkpoint()
	return &history{v, state}, err
}

// outcome is what one entry did to the monitor.
type outcome struct {
	records    []record.Record
	clockActed bool // the passing of time alone changed something
	rejects    []reject
	refusal    error // of a command
	fault      error // a panic; the monitor's state can no longer be trusted
}

type reject struct {
	topic string
	cause error
}

// play is the only way into the monitor, live and from the log, so that both give the same results.
func play(m *monitor.Monitor, e store.Entry) (o outcome) {
	defer func() {
		if p := recover(); p != nil {
			o = outcome{fault: fmt.Errorf("%v\n%s", p, debug.Stack())}
		}
	}()
	o.clockActed = m.Advance(e.Uptime, time.Unix(0, int64(e.Wall)))
	for _, message := range e.Messages {
		if err := m.Deliver(monitor.Message{Topic: message.Topic, Payload: message.Payload, Retained: message.Retained}); err != nil {
			o.rejects = append(o.rejects, reject{message.Topic, err})
		}
	}
	for _, c := range e.Commands {
		o.refusal = m.Apply(c)
	}
	o.records = m.Drain()
	return o
}
