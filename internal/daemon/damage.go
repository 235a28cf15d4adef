package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// salvageFor is short of what the watchdog allows.
const salvageFor = 10 * time.Second

// open opens the store and reads the history in it. A damaged store is set aside for a new one.
func (w *storeWriter) open(read func(*store.Store) (*history, error)) (*history, error) {
	attempt := func() (*history, error) {
		if err := w.openStore(); err != nil {
			return nil, err
		}
		before, err := read(w.store.Load())
		if err != nil {
			return nil, err
		}
		return before, w.configure()
	}
	before, err := attempt()
	if errors.Is(err, store.ErrDamaged) {
		if st := w.store.Load(); st != nil {
			c, _ := st.Checkpoint() // The damage may lie elsewhere.
			if spare := store.Spare(w.dir); c != nil && (spare == nil || monitor.Further(c.Monitor, spare.Monitor)) {
				w.last = c
				w.saveSpare()
			}
		}
		if err := w.setAside(err); err != nil {
			return nil, err
		}
		before, err = attempt()
	}
	w.state.setAside = store.SetAsideBefore(w.dir)
	return before, err
}

func (w *storeWriter) openStore() error {
	st, err := store.Open(w.dir, store.Options{Vessel: w.vesselID, Limits: w.settings.limits()})
	if err != nil {
		return err
	}
	if w.toSalvage != "" {
		ctx, cancel := context.WithTimeout(context.Background(), salvageFor)
		defer cancel()
		rows, err := st.Salvage(ctx, w.toSalvage)
		w.log.Warn("copied what could be read of the events and unsent points", "rows", rows, "cause", cmp.Or(err, ctx.Err()))
		w.toSalvage = ""
	}
	w.store.Store(st)
	return nil
}

func (w *storeWriter) setAside(cause error) error {
	w.close()
	folder, err := store.SetAside(w.dir)
	if err != nil {
		return fmt.Errorf("%w, and cannot be set aside: %w", cause, err)
	}
	w.toSalvage = folder
	w.log.Error("the store is damaged; it is set aside and a new one begun", "folder", folder, "cause", cause)
	return nil
}

// failed deals with an error of the store, if there is one. The monitor runs on regardless.
func (w *storeWriter) failed(err error) {
	if err == nil {
		return
	}
	w.interrupted.Store(true)
	if errors.Is(err, store.ErrDamaged) {
		if asideErr := w.setAside(err); asideErr != nil {
			err = asideErr
		}
	}
	if w.store.Load().Closed() {
		if err = w.openStore(); err == nil {
			err = w.configure()
		}
		if err == nil {
			return
		}
	}
	if w.state.problem == "" {
		w.log.Error("cannot write to the store; alarms go on, and results wait in memory", "cause", err)
	}
	w.update(func(s *storageState) { s.problem = err.Error() })
}

// verify reads the whole store in the background, to find damage where no query has been.
func (w *storeWriter) verify() {
	ctx, cancel := context.WithCancel(context.Background())
	st, found, done := w.store.Load(), make(chan error, 1), make(chan struct{})
	w.damage, w.stopVerify = found, func() { cancel(); <-done }
	go func() {
		defer close(done)
		if err := st.Verify(ctx); errors.Is(err, store.ErrDamaged) {
			found <- err
		}
	}()
}

func (w *storeWriter) close() {
	w.stopVerify()
	w.damage = nil
	for _, s := range w.senders {
		s.stop()
	}
	if st := w.store.Load(); st != nil {
		st.Close()
	}
}
