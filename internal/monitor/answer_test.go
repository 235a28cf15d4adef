package monitor_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestTheWorstCycleOfAnAlarmIsKept(t *testing.T) {
	r := sailed(t, course{seconds: 75, rpm: steady(53), stress: sixth(through(0, 90, 40, 170, 43, 170, 50, 60))})
	captures := slices.DeleteFunc(all[record.Capture](r), func(c record.Capture) bool { return c.Alarm != tau2Alarm })
	cleared, worst := r.alarms(record.Tau2Exceeded)[1], captures[len(captures)-1]
	if len(captures) > 3 || captures[0].WorstSince != 0 || worst.WorstSince != cleared.Since {
		t.Fatalf("%d captures, the last for the raising at %v", len(captures), worst.WorstSince)
	}
	near(t, "the alarm's value", *cleared.Value, 170, 1)
	near(t, "the captured peak", float64(slices.Max(worst.StressMPa)), 30+170, 2)
	top := slices.MaxFunc(worst.Cycles, func(a, b record.CapturedCycle) int { return int(1000 * (a.AmplitudeMPa - b.AmplitudeMPa)) })
	near(t, "the captured amplitude", top.AmplitudeMPa, 170, 1)
	near(t, "its limit", top.Tau2MPa, 1.7*26.35*(3-2*0.53*0.53), 0.1)
	near(t, "its time", seconds(worst.Time)+float64(top.FromS), 41, 2)
}

func TestAClearedDwellAlarmGivesTheSpeedOfTheStay(t *testing.T) {
	r := sailed(t, course{seconds: 70, rpm: through(0, 45, 4, 50, 50, 50, 60, 62), stress: sixth(steady(10))})
	if cleared := r.alarms(record.BarredRangeDwell)[1]; !strings.Contains(cleared.Message, "mostly at 50.0 rpm") {
		t.Error(cleared.Message)
	}
}

func TestEveryAcknowledgementIsRecorded(t *testing.T) {
	b := newBerth(t, course{seconds: 45, rpm: steady(70), stress: sixth(through(0, 60, 15, 60, 16, 20, 30, 20, 31, 60))})
	since := b.until(25).Live().Alarms[0].Since
	answer := func(by string) error {
		return b.Apply(record.Command{Acknowledge: &record.Action{Alarm: tau1Alarm, By: by, Note: "from " + by, Since: since}})
	}
	for _, by := range []string{"2/E", "C/E", "C/E"} { // The first takes the cleared alarm off show. The last is a repeat.
		must(t, answer(by))
	}
	events := b.alarms(record.Tau1Exceeded)
	if len(events) != 4 || events[2].Note != "from 2/E" || events[3].Note != "from C/E" {
		t.Errorf("%+v", events)
	}
	b.until(45)
	if err := answer("3/E"); !errors.Is(err, monitor.ErrRaisedAgain) || b.Live().Alarms[0].Acknowledged {
		t.Errorf("a new raising was acknowledged unseen: %v", err)
	}
}

func TestTheTestAlarmEndsByItself(t *testing.T) {
	b := newBerth(t, course{seconds: 25, rpm: steady(70), stress: sixth(steady(10))})
	test := func(span time.Duration) error {
		return b.Apply(record.Command{Test: &record.AlarmTest{Severity: record.Critical, For: span, By: "C/E"}})
	}
	b.until(2).wantRefusal(test(0), "no test")
	must(t, test(10*time.Second))
	b.wantRefusal(test(time.Minute), "already")
	b.until(5).restart()
	b.until(20)
	must(t, test(time.Minute))
	b.until(21)
	must(t, test(0))
	b.wantAlarms(change{"raised test_alarm", 2, 2}, change{"cleared test_alarm", 12, 12.3}, change{"raised test_alarm", 20, 20}, change{"cleared test_alarm", 21, 21})
}
