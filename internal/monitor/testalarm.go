package monitor

import (
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// MaxTest is the longest time for which the test alarm can be active. It always ends by itself, so
// that a forgotten test does not hold the ship's alarm input.
const MaxTest = 15 * time.Minute

// testAlarm takes the same way as every other alarm, under a kind of its own.
type testAlarm struct {
	alarm *alarmState
	ends  time.Duration // in uptime
}

func addTestAlarm(m *Monitor) error {
	if m.options.Offline {
		return nil
	}
	t := &m.testAlarm
	t.alarm = m.newAlarm(record.AlarmKey{Kind: record.TestAlarm})
	keep(m, "test_alarm", &t.ends)
	m.onAdvance = append(m.onAdvance, func() bool {
		over := t.alarm.Active && m.uptime >= t.ends
		if over {
			t.alarm.clear(m.wallNs)
		}
		return over
	})
	return nil
}

func (t *testAlarm) apply(test *record.AlarmTest) error {
	a := t.alarm
	m := a.monitor
	switch {
	case test.For == 0 && !a.Active:
		return Refusal("no test is running")
	case test.For == 0:
		a.By, a.Note, a.At = test.By, test.Note, record.Time(m.wallNs)
		a.clear(m.wallNs)
	case a.Active:
		return Refusal("a test is already running; end it first")
	default:
		t.ends, a.ShelvedUntil = m.uptime+min(test.For, MaxTest), 0
		a.raise(m.wallNs, record.Cause{
			Severity: test.Severity,
			Message:  strings.TrimSpace("This is a test, started by " + test.By + ". " + test.Note),
			Action:   "Check that it has reached every screen and the ship's alarm system. Then acknowledge it.",
		})
	}
	return nil
}
