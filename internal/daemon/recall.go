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
	vessel  *config.Vessel
	state   []byte
	monitor *monitor.Monitor // that the state was taken from
	// suspect: the monitor's work in progress may hold input that the daemon has died on.
	suspect bool

	// If the database was behind the state, these say so, and put the time that it lacks on record.
	problem string
	records []record.Record
}

// handOver restores the state into the next monitor. It returns the results that the next one cannot finish,
// and whether it has taken over the work in progress.
func (h *history) handOver(next *monitor.Monitor, log *slog.Logger) (records []record.Record, whole bool, err error) {
	state, records := h.state, h.records
	if h.suspect {
		state = monitor.Lasting(state)
	} else if later, judged := h.settled(next, log); later != nil {
		state, records = later, append(records, judged...)
	}
	if whole, err = next.Restore(state); err == nil && !whole {
		records = append(records, h.monitor.Retire()...)
	}
	return records, whole, err
}

// settled returns the state after the samples that were still waiting, or nil if there were none or they failed.
func (h *history) settled(next *monitor.Monitor, log *slog.Logger) (state []byte, records []record.Record) {
	defer func() { // An edit must take effect even after a failure.
		if p := recover(); p != nil {
			log.Error("the monitor failed on the samples that were waiting, and they will show as a gap", "cause", panicError(p))
		}
	}()
	if !h.monitor.GiveUpHoles(next) {
		return nil, nil
	}
	records = h.monitor.Drain()
	state, _ = h.monitor.Checkpoint()
	return state, records
}

// recall works out the monitor's last state; nil for a new data directory. That is the state at the end
// of the raw log, unless the spare checkpoint has come further.
func recall(ctx context.Context, st *store.Store, present *config.Vessel, q *quarantine, log *slog.Logger) (*history, error) {
	c, err := st.Checkpoint()
	if err != nil {
		return nil, err
	}
	var logged *history
	if c != nil {
		logged, err = revive(c, present, log, func(m *monitor.Monitor) error { return replay(ctx, st, m, q, log) })
	}
	spare := store.Spare(st.Dir())
	if err != nil || spare == nil || logged != nil && !monitor.Further(spare.Monitor, logged.state) {
		return logged, err
	}
	spared, err := revive(spare, present, log, func(*monitor.Monitor) error { return nil })
	if err != nil {
		return nil, err
	}
	if logged == nil {
		log.Warn("the store is new; alarms and lifetime totals go on from the spare checkpoint")
		return spared, nil
	}
	spared.problem = "The database was older than the spare checkpoint. The alarms and lifetime totals go on from the spare, but the results of the time between are missing."
	log.Warn(spared.problem)
	for _, now := range spared.monitor.Live().Shafts {
		for _, was := range logged.monitor.Live().Shafts {
			if was.ID == now.ID && was.Time != 0 && was.Time < now.Time {
				spared.records = append(spared.records, record.Quality{Time: was.Time, Until: now.Time, Shaft: now.ID, Signal: monitor.SpeedID, Cause: "gap", Count: 1})
			}
		}
	}
	return spared, nil
}

// revive loads a checkpoint under the vessel file of its own time, which need not be the present one,
// and lets goOn bring the monitor up to date.
func revive(c *store.Checkpoint, present *config.Vessel, log *slog.Logger, goOn func(*monitor.Monitor) error) (*history, error) {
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
	if err := goOn(m); err != nil {
		return nil, err
	}
	state, err := m.Checkpoint()
	return &history{vessel: v, state: state, monitor: m}, err
}

// replay passes the input since the checkpoint through the monitor again.
func replay(ctx context.Context, st *store.Store, m *monitor.Monitor, q *quarantine, log *slog.Logger) error {
	entries := 0
	err := st.SinceCheckpoint(ctx, func(e store.Entry) error {
		if e.Unjudged || q.barsStored(e) {
			return nil
		}
		entries++
		q.during(&e, true, func() {
			if fault := play(m, e).fault; fault != nil {
				log.Error("the monitor failed on stored input", "cause", fault)
			}
		})
		return nil
	})
	if entries > 0 {
		log.Info("judged the input since the last checkpoint again", "entries", entries)
	}
	return err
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
			o = outcome{fault: panicError(p)}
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

// panicError words what recover returned. It must be called before the deferred function returns, for the stack.
func panicError(p any) error { return fmt.Errorf("%v\n%s", p, debug.Stack()) }
