// Package daemon runs the monitor on live messages, and loses none that it has acknowledged.
//
//	subscriber ─▶ gate ─▶ monitorLoop ─▶ storeWriter ─▶ store ─▶ InfluxDB writers
//	                        └─▶ announcer  └─▶ acknowledgements
//
// Only the monitor loop touches the monitor, and only the store writer writes to the store. Each has
// its own goroutine, so an alarm never waits for the disk. Each transaction holds a stretch of input
// and the results that it gave. After a crash, the input since the last checkpoint passes through the
// monitor again. Those results are discarded, because the store already has them.
package daemon

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// Options holds what a vessel file does not say.
type Options struct {
	Log *slog.Logger // nil for none
	// Condition is every shaft's operating condition, in place of the vessel file's.
	Condition string
	// OnRecords sees results as they are made. It holds up the pipeline, and must not change them.
	OnRecords func([]record.Record)
}

// Daemon is one vessel's running pipeline. Its methods may be called from any goroutine.
type Daemon struct {
	log     *slog.Logger
	started time.Time
	wall    func() time.Time // the host's clock, which may jump; intervals never come from it
	first   *config.Vessel   // as at the start: its listeners and data directory stay in force
	unlock  func()

	condition string // Options.Condition

	link        *link
	monitorLoop *monitorLoop
	storeWriter *storeWriter
	quarantine  *quarantine

	strays strays
	search search

	reloadErrors  atomic.Pointer[[]string]
	reloadProblem atomic.Pointer[string]
	startProblems []string // what the start found; fixed once Open returns
}

var errStopping = errors.New("the daemon is stopping")

// Open takes the data directory, brings the monitor back to where it was, and starts the embedded
// broker if there is one. Call Run, or else Close.
func Open(ctx context.Context, v *config.Vessel, o Options) (*Daemon, error) {
	d := &Daemon{log: o.Log, started: time.Now(), wall: time.Now, first: v, condition: o.Condition}
	if d.log == nil {
		d.log = slog.New(slog.DiscardHandler)
	}
	s, err := d.prepare(v)
	if err != nil {
		return nil, err
	}
	if d.link, err = newLink(v, d.log); err != nil {
		return nil, err
	}
	if d.unlock, err = store.Lock(v.DataDir); err != nil {
		return nil, err
	}
	if err := d.start(ctx, s, o); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Daemon) start(ctx context.Context, s *settings, o Options) error {
	d.storeWriter, d.quarantine = newStoreWriter(s, &d.link.window, d.log), openQuarantine(s.vessel.DataDir, d.log)
	before, err := d.storeWriter.open(func(st *store.Store) (*history, error) { return recall(ctx, st, s.vessel, d.quarantine, d.log) })
	if err != nil {
		return err
	}
	d.quarantine.recalled = true
	if before != nil && before.problem != "" {
		d.startProblems = append(d.startProblems, before.problem)
	}
	if d.quarantine.convicted() {
		d.startProblems = append(d.startProblems, "The daemon died twice on the same input, and has set that input aside. Please report this.")
		if before != nil {
			before.suspect = true
		}
	}
	if err := d.link.open(ctx, s.monitor.Topics()); err != nil {
		return err
	}
	d.monitorLoop = newMonitorLoop(d, o.OnRecords)
	d.monitorLoop.pulse.beat()
	d.storeWriter.pulse.beat()
	return d.monitorLoop.adopt(s, before)
}

// Run works until ctx ends, then stores and sends what it can, and closes the daemon.
func (d *Daemon) Run(ctx context.Context) error {
	defer d.Close()
	// The connections outlive the pipeline, so that its last acknowledgements are sent.
	connected, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	var connections sync.WaitGroup
	connections.Go(func() { d.link.run(connected, d.storeWriter.writable, d.monitorLoop.gate.messages.Load) })
	defer connections.Wait()
	defer disconnect()

	loopErr := make(chan error, 1)
	go func() { loopErr <- d.monitorLoop.run(ctx) }()
	d.storeWriter.run()
	return <-loopErr
}

// Close releases a daemon that is not running.
func (d *Daemon) Close() {
	d.search.stop()
	d.link.close()
	d.storeWriter.close()
	d.unlock()
}

// Ready is closed when the first subscription stands.
func (d *Daemon) Ready() <-chan struct{} { return d.link.subscriber.Ready() }

// Broker says how this process can publish to the daemon's broker.
func (d *Daemon) Broker() broker.Options { return d.link.options }

// Vessel returns the vessel file in force.
func (d *Daemon) Vessel() *config.Vessel { return d.monitorLoop.vessel.Load() }

// Live returns the monitor's state as of the last tick or change of an alarm.
func (d *Daemon) Live() record.Live { return *d.monitorLoop.live.Load() }

// Store returns the store, for queries. It is another one after a damaged store was set aside.
func (d *Daemon) Store() *store.Store { return d.storeWriter.store.Load() }

// Command applies an operator's action, and returns once it is stored and Live shows it. If it is in
// force but could not be stored, the error is store.ErrNotStored.
func (d *Daemon) Command(ctx context.Context, c record.Command) error {
	err := d.ask(ctx, func() error { return d.monitorLoop.command(c) })
	if err == nil && d.storeWriter.interrupted.Load() {
		return store.ErrNotStored
	}
	return err
}

// ask runs f on the goroutine of the monitor loop, and waits until the store writer has dealt with
// the outcome.
func (d *Daemon) ask(ctx context.Context, f func() error) error {
	var err error
	kept := make(chan struct{})
	select {
	case d.monitorLoop.requests <- func() { err = f(); d.storeWriter.steps <- step{kept: kept} }:
	case <-d.monitorLoop.stopped:
		return errStopping
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-kept:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (d *Daemon) now() record.Time { return record.Time(d.wall().UnixNano()) }
