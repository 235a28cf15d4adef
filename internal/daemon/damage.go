package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/store"
)

// salvageFor is short of what the watchdog allows.
const salvageFor = 10 * time.Second

// open opens the store and reads the history in it. A damaged store is set aside for a new one.
func (k *keeper) open(read func(*store.Store) (*history, error)) (*history, error) {
	attempt := func() (*history, error) {
		if err := k.openStore(); err != nil {
			return nil, err
		}
		before, err := read(k.store.Load())
		if err != nil {
			return nil, err
		}
		return before, k.configure()
	}
	before, err := attempt()
	if errors.Is(err, store.ErrDamaged) {
		if st := k.store.Load(); st != nil {
			if k.last, _ = st.Checkpoint(); k.last != nil { // the damage may lie elsewhere
				k.saveSpare()
			}
		}
		if err := k.setAside(err); err != nil {
			return nil, err
		}
		before, err = attempt()
	}
	k.state.setAside = store.SetAsideBefore(k.dir)
	return before, err
}

func (k *keeper) openStore() error {
	st, err := store.Open(k.dir, store.Options{Vessel: k.vesselID, Limits: k.settings.limits()})
	if err != nil {
		return err
	}
	if k.toSalvage != "" {
		ctx, cancel := context.WithTimeout(context.Background(), salvageFor)
		defer cancel()
		rows, err := st.Salvage(ctx, k.toSalvage)
		k.log.Warn("copied what could be read of the events and unsent points", "rows", rows, "cause", cmp.Or(err, ctx.Err()))
		k.toSalvage = ""
	}
	k.store.Store(st)
	return nil
}

func (k *keeper) setAside(cause error) error {
	k.close()
	folder, err := store.SetAside(k.dir)
	if err != nil {
		return fmt.Errorf("%w, and cannot be set aside: %w", cause, err)
	}
	k.toSalvage = folder
	k.log.Error("the store is damaged; it is set aside and a new one begun", "folder", folder, "cause", cause)
	return nil
}

// failed deals with an error of the store, if there is one. The monitor runs on regardless.
func (k *keeper) failed(err error) {
	if err == nil {
		return
	}
	k.interrupted.Store(true)
	if errors.Is(err, store.ErrDamaged) {
		if asideErr := k.setAside(err); asideErr != nil {
			err = asideErr
		}
	}
	if k.store.Load().Closed() {
		if err = k.openStore(); err == nil {
			err = k.configure()
		}
		if err == nil {
			return
		}
	}
	if k.state.problem == "" {
		k.log.Error("cannot write to the store; alarms go on, and results wait in memory", "cause", err)
	}
	k.update(func(s *storageState) { s.problem = err.Error() })
}

// verify reads the whole store in the background, to find damage where no query has been.
func (k *keeper) verify() {
	ctx, cancel := context.WithCancel(context.Background())
	st, found, done := k.store.Load(), make(chan error, 1), make(chan struct{})
	k.damage, k.stopVerify = found, func() { cancel(); <-done }
	go func() {
		defer close(done)
		if err := st.Verify(ctx); errors.Is(err, store.ErrDamaged) {
			found <- err
		}
	}()
}

func (k *keeper) close() {
	k.stopVerify()
	k.damage = nil
	for _, s := range k.senders {
		s.stop()
	}
	if st := k.store.Load(); st != nil {
		st.Close()
	}
}
