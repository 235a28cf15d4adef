package daemon

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// These limits are the project's choice.
const (
	queuedSteps = 1024
	trimEvery   = time.Second
	// Data that has only outlived its share is deleted after this much time or input, since each
	// deletion is a transaction. The limits of the store and the disk are still kept at every trim.
	tidyEvery  = time.Minute
	tidyBytes  = 1 << 20
	spareEvery = 10 * time.Minute
	// While the store cannot be written, the spare checkpoint is all that a power cut would leave.
	spareAloneEvery = 10 * time.Second
	// At a stop, the InfluxDB targets have this long to take the last results.
	flushFor = 3 * time.Second
	// The embedded broker needs this much of the disk for its own files.
	brokerRoomBytes = 16 * mib
	// While the store cannot be written, this many results wait in memory.
	heldRecords = 20000
	// Past that, this many are dropped at once, so that it is not done at every step.
	droppedRecords = heldRecords / 10
)

// step is what the monitor loop hands to the store writer. Any part may be absent.
type step struct {
	entry      *store.Entry
	records    []record.Record
	checkpoint *store.Checkpoint // the state at the end of this step
	settings   *settings         // settings that are in force from this step on
	acks       []mqtt.Message
	onArrival  bool          // a message in the entry takes its time from its arrival
	kept       chan struct{} // closed when this step and all before it are dealt with
}

// storeWriter is the only goroutine that writes to the store. It commits steps, and only then
// acknowledges their messages.
//
// When the store cannot be written, it still acknowledges the messages, and counts them as not
// stored. A broker stops delivering to a client that does not acknowledge, and live alarms matter
// more than the log.
type storeWriter struct {
	log      *slog.Logger
	dir      string
	vesselID string
	steps    chan step

	waiting     group
	tidied      time.Time
	untidyBytes int // the input that has been stored since then

	settings   *settings
	held       []record.Record
	last       *store.Checkpoint
	spared     time.Time
	damage     chan error // damage found by the check of the whole file
	stopVerify func()
	toSalvage  string // the folder of the damaged store that was just set aside

	store atomic.Pointer[store.Store]
	// interrupted is true while input is missing from the raw log. The log cannot be replayed across
	// that hole, so the next commit must bring a checkpoint.
	interrupted atomic.Bool
	pulse       pulse

	mu      sync.Mutex
	state   storageState
	senders []*sender
}

// storageState is what the store writer knows of the store.
type storageState struct {
	store.Usage
	unstored int64
	problem  string   // why it cannot be written
	setAside []string // folders with damaged stores
}

func newStoreWriter(s *settings, window *atomic.Int64, log *slog.Logger) *storeWriter {
	waiting := group{longest: groupFor, window: window}
	if s.vessel.MQTT != nil && s.vessel.MQTT.Broker == "" {
		waiting.longest = embeddedGroupFor
	}
	return &storeWriter{
		log: log, dir: s.vessel.DataDir, vesselID: cmp.Or(s.vessel.Identity.ID, "vessel"),
		settings: s, steps: make(chan step, queuedSteps), stopVerify: func() {}, waiting: waiting,
	}
}

// run works until the monitor loop closes steps.
func (w *storeWriter) run() {
	w.verify()
	ticker := time.NewTicker(trimEvery)
	defer ticker.Stop()
	var due <-chan time.Time // nil while no step waits
	for {
		select {
		case s, ok := <-w.steps:
			if !ok {
				w.keepWaiting()
				w.finish()
				return
			}
			w.gather(s)
			due = w.keepIfDue()
		case <-due:
			if len(w.steps) == 0 { // Otherwise it was this goroutine that paused, and not the broker.
				due = w.keepIfDue()
			}
		case <-ticker.C:
			w.pulse.beat()
			w.trim()
		case err := <-w.damage:
			w.failed(err)
		}
	}
}

// gather adds a step and those behind it to the next transaction. It stops at a step with a checkpoint,
// because a checkpoint must cover all the input of its transaction.
func (w *storeWriter) gather(s step) {
	now := time.Now()
	for w.waiting.add(s, now); s.checkpoint == nil && len(w.steps) > 0 && len(w.waiting.steps) < queuedSteps; w.waiting.add(s, now) {
		s = <-w.steps
	}
}

// keepIfDue stores the waiting steps, or else returns a channel that tells when they are due.
func (w *storeWriter) keepIfDue() <-chan time.Time {
	if wait := w.waiting.wait(time.Now()); wait > 0 {
		return time.After(wait)
	}
	if w.keepWaiting(); w.state.Behind {
		w.trim()
	}
	return nil
}

func (w *storeWriter) keepWaiting() {
	w.untidyBytes += w.waiting.bytes
	if steps := w.waiting.take(); len(steps) > 0 {
		w.keep(steps)
	}
}

// keep commits steps in one transaction, and then acknowledges their messages.
func (w *storeWriter) keep(steps []step) {
	b := store.Batch{Records: w.held, Checkpoint: steps[len(steps)-1].checkpoint}
	for _, s := range steps {
		if s.entry != nil {
			b.Entries = append(b.Entries, *s.entry)
		}
		b.Records = append(b.Records, s.records...)
		if s.settings != nil {
			w.settings, w.tidied = s.settings, time.Time{}
			w.failed(w.configure())
		}
	}
	if w.held = nil; !w.commit(b) {
		w.hold(b)
	}
	for _, s := range steps {
		for _, m := range s.acks {
			m.Ack()
		}
		if s.kept != nil {
			close(s.kept)
		}
	}
}

func (w *storeWriter) commit(b store.Batch) (stored bool) {
	w.last = cmp.Or(b.Checkpoint, w.last)
	if b.Checkpoint == nil && (w.interrupted.Load() || len(b.Entries)+len(b.Records) == 0) {
		return !w.interrupted.Load()
	}
	err := w.store.Load().Commit(b)
	if errors.Is(err, store.ErrUnencodable) {
		w.log.Error("a result was left out, which is a bug; please report it", "cause", err)
	} else if err != nil {
		w.failed(err)
		if b.Checkpoint != nil && time.Since(w.spared) >= spareAloneEvery {
			w.saveSpare()
		}
		return false
	}
	if w.interrupted.Swap(false) {
		w.log.Info("the store is being written again", "messages_not_stored", w.state.unstored)
		w.update(func(s *storageState) { s.problem = "" })
	}
	if b.Checkpoint != nil && (w.spared.IsZero() || time.Since(w.spared) >= spareEvery) {
		w.saveSpare()
	}
	return true
}

// hold keeps the results of a batch that could not be stored, for the next commit. If there are too
// many, it drops the oldest periodic results first.
func (w *storeWriter) hold(b store.Batch) {
	if w.held = b.Records; len(w.held) > heldRecords {
		excess := len(w.held) - heldRecords + droppedRecords
		w.held = slices.DeleteFunc(w.held, func(r record.Record) bool {
			drop := excess > 0 && store.Periodic(r.Head().Kind)
			if drop {
				excess--
			}
			return drop
		})[excess:]
	}
	w.update(func(s *storageState) {
		for _, e := range b.Entries {
			s.unstored += int64(len(e.Messages))
		}
	})
}

func (w *storeWriter) trim() {
	trim := w.store.Load().TrimIfFull
	if w.state.Behind || w.untidyBytes >= tidyBytes || time.Since(w.tidied) >= tidyEvery {
		trim, w.tidied, w.untidyBytes = w.store.Load().Trim, time.Now(), 0
	}
	usage, err := trim()
	if err == nil {
		err = w.store.Load().ReportUnreadable()
	}
	setAside := store.SetAsideBefore(w.dir)
	w.update(func(s *storageState) {
		if s.setAside, s.Behind = setAside, false; err == nil {
			s.Usage = usage
		}
	})
	w.failed(err)
}

func (w *storeWriter) saveSpare() {
	w.spared = time.Now()
	if w.last == nil {
		return
	}
	err := store.SaveSpare(w.dir, w.last)
	if err != nil { // The work in progress may have outgrown the room that was kept.
		err = store.SaveSpare(w.dir, &store.Checkpoint{Monitor: monitor.Lasting(w.last.Monitor), VesselFile: w.last.VesselFile})
	}
	if err != nil {
		w.log.Warn("cannot save the spare checkpoint", "cause", err)
	}
}

// finish gives the InfluxDB targets a moment to take the last results, and stores how far they got.
func (w *storeWriter) finish() {
	ctx, cancel := context.WithTimeout(context.Background(), flushFor)
	defer cancel()
	var flushing sync.WaitGroup
	for _, s := range w.senders {
		flushing.Go(func() { s.stop(); s.writer.Flush(ctx) })
	}
	flushing.Wait()
	if err := w.store.Load().Commit(store.Batch{}); err != nil {
		w.log.Warn("cannot store the targets' positions; some points will be sent again", "cause", err)
	}
	w.saveSpare()
}

// writable reports whether the data directory takes writes, and has room for more.
func (w *storeWriter) writable() bool {
	return w.status().storage.problem == "" && hasRoom(w.dir, brokerRoomBytes)
}

func (w *storeWriter) update(change func(*storageState)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.state)
}
