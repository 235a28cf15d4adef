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
	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	storehistory "github.com/shaftwatch/shaftwatch/internal/store/history"
)

// These limits are the project's choice.
const (
	tick        = 250 * time.Millisecond
	healthEvery = 10 * time.Second
	// If the whole process is paused, the uptime advances by no more than this. Otherwise the sensors
	// would be declared silent while their messages were still waiting in the queue.
	longestTick = 2 * tick

	// A checkpoint is saved after this much time or input. That limits the work of a restart.
	checkpointEvery = 30 * time.Second
	checkpointBytes = 32 << 20
	// A large checkpoint waits until the input is so many times its size, but no longer than this.
	// Otherwise a ship with few signals would write as much for checkpoints as for its messages.
	inputPerCheckpoint = 16
	checkpointLatest   = 2 * time.Minute
	// A small store gets one for each such part of its size.
	checkpointsPerStore = 8
	// While the store cannot be written, a checkpoint is offered to it this often.
	retryStoreEvery = time.Second

	// One entry holds no more messages or bytes than this. Alarms are announced after each entry,
	// so these limit the delay of an alarm.
	entryMessages = 256
	entryBytes    = 256 << 10
)

// monitorLoop is the only goroutine that touches the monitor. It feeds the monitor with messages,
// commands and the passing of time. It hands each entry, with its results, to the store writer.
type monitorLoop struct {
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

	broker         brokerWatch
	brokerAnswer   <-chan struct{} // of the ping that is under way
	brokerConnects int64           // the connection on which it was sent

	checkpointed  time.Time
	sinceBytes    int64 // the input that has come since the last checkpoint
	stateBytes    int64 // the size of the last checkpoint
	healthWritten time.Time

	vessel  atomic.Pointer[config.Vessel]
	live    atomic.Pointer[record.Live]
	pulse   pulse
	rejects atomic.Int64
	faults  atomic.Int64
}

func newMonitorLoop(d *Daemon, onRecords func([]record.Record)) *monitorLoop {
	return &monitorLoop{
		Daemon: d, play: play, onRecords: onRecords, requests: make(chan func()), stopped: make(chan struct{}),
		gate: newGate(d.first.MQTT, d.log), complain: rate.Sometimes{First: 10, Interval: 10 * time.Second},
	}
}

// adopt puts new settings in force. It restores the state from before, if there is one, and records
// which settings have changed.
func (l *monitorLoop) adopt(s *settings, before *history) error {
	var records []record.Record
	if before != nil {
		finished, whole, err := before.handOver(s.monitor, l.log)
		if err != nil {
			return err
		}
		if records = finished; !whole {
			l.log.Info("the vessel file or the release has changed; alarms and lifetime totals go on, and the signals start afresh")
		}
		if list := storehistory.Changes(before.vessel, s.vessel); len(list) > 0 {
			_, text := s.vessel.Source()
			records = append(records, record.Settings{Time: l.now(), SHA256: fmt.Sprintf("%x", sha256.Sum256(text)), Changes: list})
			for _, c := range list {
				l.log.Info("setting changed", "key", c.Key, "from", c.From, "to", c.To)
			}
		}
	}
	l.monitor, l.uptime, l.ticked = s.monitor, s.monitor.Uptime(), time.Now()
	l.broker = brokerWatch{heardAt: l.uptime, awayAt: l.uptime}
	l.vessel.Store(s.vessel)
	l.gate.setTopics(l.monitor.Topics())
	l.link.setTopics(l.monitor.Topics())
	records = append(records, l.monitor.Drain()...)
	l.show(records)
	l.refresh(l.monitor.Live().Alarms)
	l.storeWriter.steps <- step{settings: s, records: records, checkpoint: l.checkpoint()}
	return l.fatal
}

func (l *monitorLoop) run(ctx context.Context) error {
	defer close(l.storeWriter.steps)
	defer close(l.stopped)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for l.fatal == nil {
		select {
		case m := <-l.link.subscriber.Messages():
			l.receive(m)
		case request := <-l.requests:
			request()
		case <-ticker.C:
			l.tick()
		case <-ctx.Done():
			l.storeWriter.steps <- step{checkpoint: l.checkpoint()}
			return l.fatal
		}
	}
	return l.fatal
}

// receive makes one entry of a message and of those that are already waiting behind it, and passes
// the entry through the monitor.
func (l *monitorLoop) receive(m mqtt.Message) {
	var entry store.Entry
	var acks []mqtt.Message
	for size := 0; ; m = <-l.link.subscriber.Messages() {
		acks = append(acks, m)
		if err := l.gate.admit(m.Topic, len(m.Payload)); err != nil {
			l.noteRefusal(m, err)
		} else {
			entry.Messages = append(entry.Messages, store.Message{Topic: m.Topic, Payload: m.Payload, Retained: m.Retained})
			size += len(m.Payload) + len(m.Topic)
		}
		if len(l.link.subscriber.Messages()) == 0 || len(acks) == entryMessages || l.quarantine.careful() || size >= entryBytes {
			l.sinceBytes += int64(size)
			break
		}
	}
	_ = l.step(entry, acks) // Only a command can be refused, and this entry has none.
	l.broker.heardAt = l.uptime
}

func (l *monitorLoop) command(c record.Command) error {
	defer l.refresh(nil) // Whoever gave the command looks for its effect at once.
	return l.step(store.Entry{Commands: []record.Command{c}}, nil)
}

func (l *monitorLoop) tick() {
	l.pulse.beat()
	l.gate.refill(time.Now(), l.link.subscriber.Status().Connected)
	_ = l.step(store.Entry{}, nil)
	l.refresh(nil)
	l.link.requestBirths(l.monitor.BirthsWanted())
	for _, change := range append(systemAlarmChanges(l.Live().Alarms, l.storeWriter.status(), l.Vessel(), time.Now()), l.watchBroker()...) {
		if err := l.command(record.Command{System: &change}); err != nil {
			l.complain.Do(func() { l.log.Error("cannot set an alarm", "alarm", change.ID(), "cause", err) })
		}
	}
	if time.Since(l.healthWritten) >= healthEvery {
		l.healthWritten = time.Now()
		l.storeWriter.steps <- step{records: []record.Record{l.Health()}}
	}
}

// step gives an entry its time, passes it through the monitor and hands it to the store writer.
// It returns an error if the monitor refused a command in the entry, or failed on the entry.
func (l *monitorLoop) step(e store.Entry, acks []mqtt.Message) error {
	clock := time.Now()
	l.uptime, l.ticked = l.uptime+min(clock.Sub(l.ticked), longestTick), clock
	e.Uptime, e.Wall = l.uptime, l.now()
	if l.quarantine.barsMessages(e) {
		e.Unjudged = true
		l.storeWriter.steps <- step{entry: &e, acks: acks}
		return nil
	}
	var o outcome
	l.quarantine.during(&e, false, func() { o = l.play(l.monitor, e) })
	if o.fault != nil {
		l.recoverFrom(o.fault, e, acks)
		return errFault
	}
	for _, r := range o.rejects {
		count := l.rejects.Add(1)
		l.complain.Do(func() { l.log.Warn("malformed message", "topic", r.topic, "cause", r.cause, "rejects", count) })
	}
	l.show(o.records)
	s := step{records: o.records, acks: acks}
	s.onArrival = slices.ContainsFunc(e.Messages, func(m store.Message) bool { return l.monitor.TimesOnArrival(m.Topic) })
	if o.clockActed || len(e.Messages)+len(e.Commands)+len(o.records) > 0 {
		s.entry = &e
		l.sinceBytes++
	}
	if l.checkpointDue() {
		s.checkpoint = l.checkpoint()
	}
	if s.entry != nil || s.checkpoint != nil || len(acks) > 0 {
		l.storeWriter.steps <- s
	}
	return o.refusal
}

// show announces alarms and updates the live state at once, before the results are stored.
func (l *monitorLoop) show(records []record.Record) {
	var alarms []record.Alarm
	for _, r := range records {
		if a, ok := r.(record.Alarm); ok {
			alarms = append(alarms, a)
		}
	}
	if len(alarms) > 0 || l.live.Load() == nil {
		l.refresh(alarms)
	}
	for _, a := range alarms {
		l.log.Info("alarm "+string(a.Event), "alarm", a.ID(), "message", a.Message)
	}
	if l.onRecords != nil && len(records) > 0 {
		l.onRecords(slices.Clip(records))
	}
}

// refresh updates the live state. It announces the alarms that changed, and a change in what is watched.
func (l *monitorLoop) refresh(changed []record.Alarm) {
	live := l.monitor.Live()
	if before := l.live.Swap(&live); len(changed) > 0 || before == nil || before.Watch() != live.Watch() {
		l.link.announce(changed, live)
	}
}

func (l *monitorLoop) checkpointDue() bool {
	age := time.Since(l.checkpointed)
	if l.storeWriter.interrupted.Load() {
		return age >= retryStoreEvery
	}
	if l.sinceBytes > 0 && age >= checkpointLatest || l.sinceBytes >= inputPerCheckpoint*l.stateBytes && age >= checkpointEvery {
		return true
	}
	// Input cannot be deleted until a checkpoint covers it, so a small store needs checkpoints sooner.
	return l.sinceBytes >= min(checkpointBytes, l.Vessel().Storage.MaxSizeMiB*mib/checkpointsPerStore)
}

func (l *monitorLoop) checkpoint() *store.Checkpoint {
	state, err := l.monitor.Checkpoint()
	if err != nil {
		l.fatal = fmt.Errorf("cannot save the monitor's state: %w", err)
		return nil
	}
	l.checkpointed, l.sinceBytes, l.stateBytes = time.Now(), 0, int64(len(state))
	_, text := l.Vessel().Source()
	return &store.Checkpoint{Monitor: state, VesselFile: text}
}
