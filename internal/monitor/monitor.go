package monitor

import (
	"cmp"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/receive"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// HoleWait is how long a late message is waited for.
const HoleWait = sequence.HoleWait

// sameClockNs: data that is behind the host's clock by less than this is only delayed. It is the project's choice.
const sameClockNs = int64(time.Minute)

// Options says how a Monitor is used.
type Options struct {
	// Offline is for recordings, which come through Push in the order of time.
	Offline bool
	// Condition is the operating condition at the start, in place of the vessel file's.
	Condition string
	// Replay is for repeating a log from its checkpoint, whose Condition then holds.
	Replay bool
	// OnCycle and OnWindow see every cycle and every spectrum of every section.
	OnCycle  func(*Cycle)
	OnWindow func(*Window)
}

// Monitor watches one vessel.
type Monitor struct {
	vessel  *config.Vessel
	options Options
	shafts  []*shaft
	inputs  []*input
	taps    []*tap
	routes  map[string][]*tap // by filter
	alarms  []*alarmState
	saved   saved
	records []record.Record

	nodeReceivers []*receive.Receiver // those that follow a Sparkplug node

	gaugeZeros []*gaugeZero
	testAlarm  testAlarm

	uptime time.Duration
	wallNs int64

	// onAdvance runs at each Advance. Like Advance, it reports whether it changed anything.
	onAdvance []func() bool
	onRaise   []func(record.Alarm)
	onLive    []func(*record.Live)
	// onCommand is offered each command that the core does not know, and reports whether it took it.
	onCommand []func(record.Command) (bool, error)
	// onFinish runs at the end of a recording, after the last cycle.
	onFinish []func()
	// onSave runs before a checkpoint is made, and onRestore after one is loaded.
	onSave, onRestore []func()
	// onFreshStart runs after a checkpoint is loaded without its work in progress.
	onFreshStart []func()
}

// New builds the monitor for a vessel file.
func New(v *config.Vessel, options Options) (*Monitor, error) {
	m := &Monitor{vessel: v, options: options, routes: map[string][]*tap{}}
	for i := range v.Shafts {
		if err := m.addShaft(&v.Shafts[i]); err != nil {
			return nil, err
		}
	}
	for _, add := range features() {
		if err := add(m); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Advance sets the monitor's clocks, and reports whether that changed anything. uptime never
// goes back, and leaves out the time in which the daemon was down. A call that returns false
// need not be repeated when a log is replayed.
func (m *Monitor) Advance(uptime time.Duration, wall time.Time) (changed bool) {
	m.uptime, m.wallNs = max(m.uptime, uptime), wall.UnixNano()
	for _, in := range m.inputs {
		changed = in.expire() || changed
	}
	for _, in := range m.inputs {
		changed = in.watch() || changed
	}
	for _, sh := range m.shafts {
		changed = sh.watch() || changed
	}
	for _, hook := range m.onAdvance {
		changed = hook() || changed
	}
	return m.emptyShelves() || changed
}

// Uptime returns the last uptime given to Advance, or that of the restored checkpoint.
func (m *Monitor) Uptime() time.Duration { return m.uptime }

// Finish ends a recording. Another may follow, on a clock of its own; totals and alarms carry on.
func (m *Monitor) Finish() {
	for _, sh := range m.shafts {
		sh.finish()
	}
	for _, hook := range m.onFinish {
		hook()
	}
	for _, in := range m.inputs {
		in.restart()
	}
}

// Drain returns the records made since the last call.
func (m *Monitor) Drain() []record.Record {
	records := m.records
	m.records = nil
	return records
}

func (m *Monitor) emit(r record.Record) { m.records = append(m.records, r) }

// nowNs returns the present time on a shaft's own clock, for what happens without data. It is
// the host's time if the shaft has none, or keeps much the same.
func (m *Monitor) nowNs(shaftID string) int64 {
	for _, sh := range m.shafts {
		if sh.config.ID == shaftID && sh.pickup != nil {
			if skewNs := sh.pickup.input.state.SkewNs; skewNs > 0 || skewNs < -sameClockNs {
				return m.wallNs + skewNs
			}
		}
	}
	return m.wallNs
}

func (m *Monitor) initialCondition(sh *config.Shaft) string {
	return cmp.Or(m.options.Condition, plant.InitialCondition(sh))
}
