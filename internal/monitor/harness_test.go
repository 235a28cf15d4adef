package monitor_test

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// When the data starts.
const (
	epochS  = 1766311200
	epochNs = epochS * int64(time.Second)
)

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

func must(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func parseVessel(t failer, text string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(text))
	must(t, err)
	return v
}

// harness drives a monitor as the daemon would, and keeps its records. Each source of test signals embeds one.
type harness struct {
	*monitor.Monitor
	t       failer
	vessel  *config.Vessel
	options monitor.Options
	now     time.Duration // the uptime
	stopped time.Duration // how far the host's clock is ahead of the epoch and the uptime
	records []record.Record
}

func newHarness(t failer, v *config.Vessel, options monitor.Options) harness {
	t.Helper()
	m, err := monitor.New(v, options)
	must(t, err)
	return harness{Monitor: m, t: t, vessel: v, options: options}
}

func (h *harness) advance(to time.Duration) {
	h.now = to
	h.Advance(to, time.Unix(epochS, 0).Add(to+h.stopped))
}

func (h *harness) offer(topic string, payload []byte) error {
	return h.Deliver(monitor.Message{Topic: topic, Payload: payload})
}

func (h *harness) finish() {
	h.Finish()
	h.drain()
}

// drain returns every record so far.
func (h *harness) drain() []record.Record {
	h.records = append(h.records, h.Drain()...)
	return h.records
}

// restart moves the state into a new monitor, and reports whether all of it came along.
func (h *harness) restart() (whole bool) {
	h.t.Helper()
	return h.restartWith(h.vessel, h.options)
}

func (h *harness) restartWith(v *config.Vessel, options monitor.Options) (whole bool) {
	h.t.Helper()
	records, now := slices.Clone(h.drain()), h.now
	checkpoint, err := h.Checkpoint()
	must(h.t, err)
	*h = newHarness(h.t, v, options)
	h.records, h.now = records, now
	whole, err = h.Restore(checkpoint)
	must(h.t, err)
	return whole
}

type drainer interface{ drain() []record.Record }

// all returns the records of one type.
func all[T record.Record](source drainer) (found []T) {
	for _, each := range source.drain() {
		if typed, ok := each.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

// alarms returns the events of one kind of alarm.
func (h *harness) alarms(kind record.AlarmKind) []record.Alarm {
	return slices.DeleteFunc(all[record.Alarm](h), func(a record.Alarm) bool { return a.Kind != kind })
}

func seconds(t record.Time) float64 { return float64(int64(t)-epochNs) / 1e9 }

func near(t failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func wantShare(t failer, what string, got, want, share float64) {
	t.Helper()
	if t.Logf("%s: %+.2f %%", what, 100*(got/want-1)); !(math.Abs(got/want-1) <= share) {
		t.Errorf("%s = %.6g, want %.6g within %g %%", what, got, want, 100*share)
	}
}
