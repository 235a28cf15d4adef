package daemon

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

const (
	tick        = 250 * time.Millisecond
	healthEvery = 10 * time.Second
	// A pause of the whole process counts for no more than this. The messages that queued up
	// meanwhile must not find their sensors already declared silent.
	longestTick = 2 * tick

	// These bound the work of a restart.
	checkpointEvery = 30 * time.Second
	checkpointBytes = 32 << 20

	// These bound the time between an alarm and its announcement.
	entryMessages = 256
	entryBytes    = 256 << 10
)

// judge feeds the monitor, and hands each entry with its results to the keeper.
type judge struct {
	*Daemon
	onRecords func([]record.Record)
	requests  chan func()
	stopped   chan struct{}

	monitor  *monitor.Monitor
	play     func(*monitor.Monitor, store.Entry) outcome
	gate     *gate
	uptime   time.Duration
	ticked   time.Time
	fatal    error
	complain rate.Sometimes

	checkpointed  time.Time
	sinceBytes    int64 // of input since then
	healthWritten time.Time

	vessel  atomic.Pointer[config.Vessel]
	live    atomic.Pointer[record.Live]
	pulse   pulse
	rejects atomic.Int64
	faults  atomic.Int64
}

func newJudge(d *Daemon, onRecords func([]record.Record)) *judge {
	return &judge{
		Daemon: d, play: play, onRecords: onRecords, requests: make(chan func()), stopped: make(chan struct{}),
		gate: newGate(d.first.MQTT, d.log), complain: rate.Sometimes{First: 10, Interval: 10 * time.Second},
	}
}

// adopt puts settings in force, carrying over what came before, and records what they changed.
func (j *judge) adopt(s *settings, before *history) error {
	var records []record.Record
	if before != nil {
		whole, err := s.monitor.Restore(before.state)
		if err != nil {
			return err
		}
		if !whole {
			j.log.Info("the vessel file or the release has changed; alarms and lifetime totals go on, and the signals start afresh")
		}
		if list := changes(before.vessel, s.vessel); len(list) > 0 {
			_, text := s.vessel.Source()
			records = append(records, record.Settings{Time: j.now(), SHA256: fmt.Sprintf("%x", sha256.Sum256(text)), Changes: list})
			for _, c := range list {
				j.log.Info("setting changed", "key", c.Key, "from", c.From, "to", c.To)
			}
		}
	}
	j.monitor, j.uptime, j.ticked = s.monitor, s.monitor.Uptime(), time.Now()
	j.vessel.Store(s.vessel)
	j.gate.setTopics(j.monitor.Topics())
	j.link.setTopics(j.monitor.Topics())
	records = append(records, j.monitor.Drain()...)
	j.show(records)
	j.link.announce(j.Live().Alarms, j.Live())
	j.keeper.steps <- step{settings: s, records: records, checkpoint: j.checkpoint()}
	return j.fatal
}

func (j *judge) run(ctx context.Context) error {
	defer close(j.keeper.steps)
	defer close(j.stopped)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for j.fatal == nil {
		select {
		case m := <-j.link.subscriber.Messages():
			j.receive(m)
		case request := <-j.requests:
			request()
		case <-ticker.C:
			j.tick()
		case <-ctx.Done():
			j.keeper.steps <- step{checkpoint: j.checkpoint()}
			return j.fatal
		}
	}
	return j.fatal
}

// receive judges a message, and those that are already waiting behind it.
func (j *judge) receive(m broker.Message) {
	var entry store.Entry
	var acks []broker.Message
	for size := 0; ; m = <-j.link.subscriber.Messages() {
		acks = append(acks, m)
		if j.gate.admit(m.Topic, len(m.Payload)) {
			entry.Messages = append(entry.Messages, store.Message{Topic: m.Topic, Payload: m.Payload, Retained: m.Retained})
			size += len(m.Payload) + len(m.Topic)
		}
		if len(j.link.subscriber.Messages()) == 0 || len(acks) == entryMessages || size >= entryBytes {
			j.sinceBytes += int64(size)
			break
		}
	}
	_ = j.step(entry, acks) // only a command can be refused
}

func (j *judge) command(c record.Command) error {
	return j.step(store.Entry{Commands: []record.Command{c}}, nil)
}

func (j *judge) tick() {
	j.pulse.beat()
	j.gate.refill(time.Now(), j.link.subscriber.Status().Connected)
	_ = j.step(store.Entry{}, nil)
	j.live.Store(new(j.monitor.Live()))
	for _, change := range systemAlarmChanges(j.Live().Alarms, j.keeper.status(), j.Vessel(), time.Now()) {
		if err := j.command(record.Command{System: &change}); err != nil {
			j.complain.Do(func() { j.log.Error("cannot set an alarm", "alarm", change.ID(), "cause", err) })
		}
	}
	if time.Since(j.healthWritten) >= healthEvery {
		j.healthWritten = time.Now()
		j.keeper.steps <- step{records: []record.Record{j.Health()}}
	}
}

// step stamps an entry, judges it and passes it on. Its error is a command's refusal.
func (j *judge) step(e store.Entry, acks []broker.Message) error {
	clock := time.Now()
	j.uptime, j.ticked = j.uptime+min(clock.Sub(j.ticked), longestTick), clock
	e.Uptime, e.Wall = j.uptime, j.now()
	o := j.play(j.monitor, e)
	if o.fault != nil {
		j.recoverFrom(o.fault, e, acks)
		return errFault
	}
	for _, r := range o.rejects {
		count := j.rejects.Add(1)
		j.complain.Do(func() { j.log.Warn("malformed message", "topic", r.topic, "cause", r.cause, "rejects", count) })
	}
	j.show(o.records)
	s := step{records: o.records, acks: acks}
	if o.clockActed || len(e.Messages)+len(e.Commands)+len(o.records) > 0 {
		s.entry = &e
		j.sinceBytes++
	}
	if j.checkpointDue() {
		s.checkpoint = j.checkpoint()
	}
	if s.entry != nil || s.checkpoint != nil || len(acks) > 0 {
		j.keeper.steps <- s
	}
	return o.refusal
}

// show tells the ship at once, before the results are stored.
func (j *judge) show(records []record.Record) {
	var alarms []record.Alarm
	for _, r := range records {
		if a, ok := r.(record.Alarm); ok {
			alarms = append(alarms, a)
		}
	}
	if len(alarms) > 0 || j.live.Load() == nil {
		j.live.Store(new(j.monitor.Live()))
		j.link.announce(alarms, j.Live())
	}
	for _, a := range alarms {
		j.log.Info("alarm "+string(a.Event), "alarm", a.ID(), "message", a.Message)
	}
	if j.onRecords != nil && len(records) > 0 {
		j.onRecords(slices.Clip(records))
	}
}

func (j *judge) checkpointDue() bool {
	age := time.Since(j.checkpointed)
	if j.keeper.interrupted.Load() {
		return age >= time.Second
	}
	// Input cannot be trimmed until a checkpoint covers it, so a small store needs them sooner.
	return j.sinceBytes > 0 && age >= checkpointEvery || j.sinceBytes >= min(checkpointBytes, j.Vessel().Storage.MaxSizeMiB<<20/8)
}

func (j *judge) checkpoint() *store.Checkpoint {
	state, err := j.monitor.Checkpoint()
	if err != nil {
		j.fatal = fmt.Errorf("cannot save the monitor's state: %w", err)
		return nil
	}
	j.checkpointed, j.sinceBytes = time.Now(), 0
	_, text := j.Vessel().Source()
	return &store.Checkpoint{Monitor: state, VesselFile: text}
}
