package monitor_test

import (
	"slices"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// voyage runs simulated ships through one monitor, and keeps what comes out.
type voyage struct {
	t       *testing.T
	vessel  *config.Vessel
	monitor *monitor.Monitor
	records []record.Record
	// stress is each section's amplitude by the start of the cycle, and faults its other cycles.
	stress map[string]map[int64]float64
	faults map[string]map[string]int
}

func parseVessel(t *testing.T, text string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("v.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func newVoyage(t *testing.T, text string) *voyage {
	t.Helper()
	v := &voyage{t: t, vessel: parseVessel(t, text), stress: map[string]map[int64]float64{}, faults: map[string]map[string]int{}}
	v.start()
	return v
}

func (v *voyage) start() {
	var err error
	v.monitor, err = monitor.New(v.vessel, monitor.Options{Offline: true, OnCycle: func(c *monitor.Cycle) {
		if v.stress[c.Section] == nil {
			v.stress[c.Section], v.faults[c.Section] = map[int64]float64{}, map[string]int{}
		}
		if v.faults[c.Section][c.Fault]++; c.Fault == "" {
			v.stress[c.Section][c.FromNs] = c.Amplitude
		}
	}})
	if err != nil {
		v.t.Fatal(err)
	}
}

// restart carries on in a new monitor, from a checkpoint.
func (v *voyage) restart() {
	v.t.Helper()
	checkpoint, err := v.monitor.Checkpoint()
	if err != nil {
		v.t.Fatal(err)
	}
	v.start()
	if whole, err := v.monitor.Restore(checkpoint); !whole || err != nil {
		v.t.Fatalf("restored whole %v: %v", whole, err)
	}
}

// sail feeds the monitor those signals of a ship that it has a use for, and calls each after every second.
func (v *voyage) sail(ship *config.Vessel, o sim.Options, each func(second int)) *voyage {
	v.t.Helper()
	o.RateHz = 400
	s, err := sim.New(ship, o)
	if err != nil {
		v.t.Fatal(err)
	}
	for second := 1; !s.Done(); second++ {
		for _, out := range s.Next(time.Second) {
			if i := slices.IndexFunc(v.monitor.Inputs(), func(in monitor.Input) bool { return in.ID == out.ID }); i >= 0 {
				v.monitor.Push(i, out.Block)
			}
		}
		if v.records = append(v.records, v.monitor.Drain()...); each != nil {
			each(second)
		}
	}
	v.monitor.Finish()
	v.records = append(v.records, v.monitor.Drain()...)
	return v
}

func logged[T record.Record](v *voyage) (list []T) {
	for _, r := range v.records {
		if r, ok := r.(T); ok {
			list = append(list, r)
		}
	}
	return list
}

func (v *voyage) alarms(kind record.AlarmKind) []record.Alarm {
	return slices.DeleteFunc(logged[record.Alarm](v), func(a record.Alarm) bool { return a.Kind != kind })
}
