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

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

const (
	queuedSteps = 1024
	trimEvery   = time.Second
	spareEvery  = 10 * time.Minute
	// While the store cannot be written, this many results wait in memory.
	heldRecords = 20000
)

// step is what the judge hands to the keeper. Any part may be absent.
type step struct {
	entry      *store.Entry
	records    []record.Record
	checkpoint *store.Checkpoint // as of the end of this step
	settings   *settings         // in force from here on
	acks       []broker.Message
	kept       chan struct{} // closed when this step and all before it are dealt with
}

// keeper commits steps, and only then acknowledges their messages.
//
// When the store cannot be written it acknowledges them all the same, and counts them: a broker
// stops delivering to a client that does not acknowledge, and live alarms matter more.
type keeper struct {
	log      *slog.Logger
	dir      string
	vesselID string
	steps    chan step

	settings   *settings
	held       []record.Record
	last       *store.Checkpoint
	spared     time.Time
	damage     chan error // from the check of the whole file
	stopVerify func()
	toSalvage  string // the folder just set aside

	store atomic.Pointer[store.Store]
	// interrupted: input is missing from the raw log, so the next commit must bring a checkpoint.
	interrupted atomic.Bool
	pulse       pulse

	mu      sync.Mutex
	state   storageState
	senders []*sender
}

// storageState is what the keeper knows of the store.
type storageState struct {
	store.Usage
	unstored int64
	problem  string   // why it cannot be written
	setAside []string // folders with damaged stores
}

func newKeeper(s *settings, log *slog.Logger) *keeper {
	return &keeper{
		log: log, dir: s.vessel.DataDir, vesselID: cmp.Or(s.vessel.Identity.ID, "vessel"),
		settings: s, steps: make(chan step, queuedSteps), stopVerify: func() {},
	}
}

// run works until the judge closes steps.
func (k *keeper) run() {
	k.verify()
	ticker := time.NewTicker(trimEvery)
	defer ticker.Stop()
	for {
		select {
		case s, ok := <-k.steps:
			if !ok {
				k.finish()
				return
			}
			if k.keep(k.gather(s)); k.state.Behind {
				k.trim()
			}
		case <-ticker.C:
			k.pulse.beat()
			k.trim()
		case err := <-k.damage:
			k.failed(err)
		}
	}
}

// gather adds the steps that are waiting. A checkpoint ends a transaction, as it covers all of it.
func (k *keeper) gather(first step) []step {
	steps := []step{first}
	for steps[len(steps)-1].checkpoint == nil && len(k.steps) > 0 && len(steps) < queuedSteps {
		steps = append(steps, <-k.steps)
	}
	return steps
}

func (k *keeper) keep(steps []step) {
	b := store.Batch{Records: k.held, Checkpoint: steps[len(steps)-1].checkpoint}
	for _, s := range steps {
		if s.entry != nil {
			b.Entries = append(b.Entries, *s.entry)
		}
		b.Records = append(b.Records, s.records...)
		if s.settings != nil {
			k.settings = s.settings
			k.failed(k.configure())
		}
	}
	if k.held = nil; !k.commit(b) {
		k.hold(b)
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

func (k *keeper) commit(b store.Batch) (stored bool) {
	k.last = cmp.Or(b.Checkpoint, k.last)
	if b.Checkpoint == nil && (k.interrupted.Load() || len(b.Entries)+len(b.Records) == 0) {
		return !k.interrupted.Load()
	}
	err := k.store.Load().Commit(b)
	if errors.Is(err, store.ErrUnencodable) {
		k.log.Error("a result was left out, which is a bug; please report it", "cause", err)
	} else if err != nil {
		k.failed(err)
		return false
	}
	if k.interrupted.Swap(false) {
		k.log.Info("the store is being written again", "messages_not_stored", k.state.unstored)
		k.update(func(s *storageState) { s.problem = "" })
	}
	if b.Checkpoint != nil && (k.spared.IsZero() || time.Since(k.spared) >= spareEvery) {
		k.saveSpare()
	}
	return true
}

// hold keeps a batch's results for the next commit. Periodic ones are the first to go.
func (k *keeper) hold(b store.Batch) {
	if k.held = b.Records; len(k.held) > heldRecords {
		excess := len(k.held) - heldRecords*9/10
		k.held = slices.DeleteFunc(k.held, func(r record.Record) bool {
			drop := excess > 0 && store.Periodic(r.Head().Kind)
			if drop {
				excess--
			}
			return drop
		})[excess:]
	}
	k.update(func(s *storageState) {
		for _, e := range b.Entries {
			s.unstored += int64(len(e.Messages))
		}
	})
}

func (k *keeper) trim() {
	usage, err := k.store.Load().Trim()
	setAside := store.SetAsideBefore(k.dir)
	k.update(func(s *storageState) {
		if s.setAside, s.Behind = setAside, false; err == nil {
			s.Usage = usage
		}
	})
	k.failed(err)
}

func (k *keeper) saveSpare() {
	k.spared = time.Now()
	if err := k.store.Load().SaveSpare(k.last); err != nil {
		k.log.Warn("cannot save the spare checkpoint", "cause", err)
	}
}

// finish gives the targets a moment to take the last results, and stores how far they got.
func (k *keeper) finish() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	var flushing sync.WaitGroup
	for _, s := range k.senders {
		flushing.Go(func() { s.stop(); s.writer.Flush(ctx) })
	}
	flushing.Wait()
	if err := k.store.Load().Commit(store.Batch{}); err != nil {
		k.log.Warn("cannot store the targets' positions; some points will be sent again", "cause", err)
	}
	k.saveSpare()
}

// writable reports whether the data directory takes writes, and has room for more.
func (k *keeper) writable() bool {
	free, known := store.FreeBytes(k.dir)
	return k.status().storage.problem == "" && (!known || free >= 16*mib)
}

func (k *keeper) update(change func(*storageState)) {
	k.mu.Lock()
	defer k.mu.Unlock()
	change(&k.state)
}
