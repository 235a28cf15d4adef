// Package daemon runs the monitor on live messages, and loses none that it has acknowledged.
//
//	subscriber ─▶ gate ─▶ judge ─▶ keeper ─▶ store ─▶ InfluxDB writers
//	                        └─▶ announcer └─▶ acknowledgements
//
// The judge alone touches the monitor, and the keeper alone writes to the store, so an alarm never
// waits for the disk. Each transaction holds a stretch of input and the results that it gave. After
// a crash the input since the last checkpoint is judged again, and its results are discarded.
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

	link   *link
	judge  *judge
	keeper *keeper

	reloadProblem atomic.Pointer[string]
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
	d.keeper = newKeeper(s, d.log)
	before, err := d.keeper.open(func(st *store.Store) (*history, error) { return recall(ctx, st, s.vessel, d.log) })
	if err != nil {
		return err
	}
	if err := d.link.open(ctx, s.monitor.Topics()); err != nil {
		return err
	}
	d.judge = newJudge(d, o.OnRecords)
	d.judge.pulse.beat()
	d.keeper.pulse.beat()
	return d.judge.adopt(s, before)
}

// Run works until ctx ends, then stores and sends what it can, and closes the daemon.
func (d *Daemon) Run(ctx context.Context) error {
	defer d.Close()
	// The connections outlive the pipeline, so that its last acknowledgements are sent.
	connected, disconnect := context.WithCancel(context.WithoutCancel(ctx))
	var connections sync.WaitGroup
	connections.Go(func() { d.link.run(connected, d.keeper.writable) })
	defer connections.Wait()
	defer disconnect()

	judged := make(chan error, 1)
	go func() { judged <- d.judge.run(ctx) }()
	d.keeper.run()
	return <-judged
}

// Close releases a daemon that is not running.
func (d *Daemon) Close() {
	d.link.close()
	d.keeper.close()
	d.unlock()
}

// Ready is closed when the first subscription stands.
func (d *Daemon) Ready() <-chan struct{} { return d.link.subscriber.Ready() }

// Broker says how this process can publish to the daemon's broker.
func (d *Daemon) Broker() broker.Options { return d.link.options }

// Vessel returns the vessel file in force.
func (d *Daemon) Vessel() *config.Vessel { return d.judge.vessel.Load() }

// Live returns the monitor's state as of the last tick or change of an alarm.
func (d *Daemon) Live() record.Live { return *d.judge.live.Load() }

// Store returns the store, for queries. It is another one after a damaged store was set aside.
func (d *Daemon) Store() *store.Store { return d.keeper.store.Load() }

// Command applies an operator's action, and returns once it is stored and Live shows it.
func (d *Daemon) Command(ctx context.Context, c record.Command) error {
	return d.ask(ctx, func() error { return d.judge.command(c) })
}

// ask runs f on the judge's goroutine, and waits until the keeper has dealt with the outcome.
func (d *Daemon) ask(ctx context.Context, f func() error) error {
	var err error
	kept := make(chan struct{})
	select {
	case d.judge.requests <- func() { err = f(); d.keeper.steps <- step{kept: kept} }:
	case <-d.judge.stopped:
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
