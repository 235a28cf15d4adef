package monitor_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func every(span time.Duration) func() time.Duration { return func() time.Duration { return span } }

func (r *rig) wantWatch(want record.Watch) {
	r.t.Helper()
	if sh := r.Live().Shafts[0]; sh.Watch != want || (sh.Unseen == "") != (want == record.Watched) {
		r.t.Fatalf("at %v the shaft is %s (%q), want %s", r.now, sh.Watch, sh.Unseen, want)
	}
}

func (r *rig) active(kind record.AlarmKind) (list []record.Alarm) {
	return slices.DeleteFunc(r.Live().Alarms, func(a record.Alarm) bool { return !a.Active || a.Kind != kind })
}

func TestAShaftIsWatchedThroughStartsAndStops(t *testing.T) {
	rpm := through(0, 0, 20, 0, 40, 8, 70, 8, 80, 70, 100, 70, 108, 0, 130, 0, 134, 45)
	for _, kind := range []string{"rpm", "pulses"} {
		v := course{kind: kind, seconds: 160, rpm: rpm, stress: sixth(func(s float64) float64 { return rpm(s) / 4 })}
		r := newRig(t, v.vessel(t), false)
		r.wantWatch(record.Starting)
		for _, p := range v.posts(tenths) {
			if r.send(p); p.at > 5*time.Second {
				r.wantWatch(record.Watched)
			}
		}
		r.wait(r.now + 6*time.Second)
		r.wantWatch(record.Unwatched)
	}
}

func TestAShaftThatIsNeverHeardIsUnwatchedAfterTheGrace(t *testing.T) {
	r := newRig(t, calm.vessel(t), false)
	r.wait(29 * time.Second)
	r.wantWatch(record.Starting)
	r.wait(31 * time.Second)
	r.wantWatch(record.Unwatched)
}

func TestSilenceAfterBufferedMessagesIsNoticedAsSoonAsAnyOther(t *testing.T) {
	v := course{seconds: 320, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	for name, spans := range map[string][]time.Duration{
		"one, the first of all": {320 * time.Second},
		"one after others":      append(slices.Repeat([]time.Duration{time.Second}, 20), 300*time.Second),
		"ten at once":           append(slices.Repeat([]time.Duration{time.Second}, 20), slices.Repeat([]time.Duration{30 * time.Second}, 10)...),
	} {
		calls := 0
		posts := v.posts(func() time.Duration { calls++; return spans[(calls-1)%len(spans)] })
		for i := range posts {
			if posts[i].at > 20*time.Second {
				posts[i].at = 320 * time.Second
			}
		}
		r := newRig(t, v.vessel(t), false).send(posts...)
		r.wait(324 * time.Second)
		r.wantWatch(record.Watched)
		r.wait(326 * time.Second)
		r.wantWatch(record.Unwatched)
		if live := r.Live().Shafts[0]; len(r.active(record.DataGap)) != 2 || live.RPM != nil || live.Sections[0].StressMPa != nil {
			t.Errorf("%s: alarms %+v, live %+v", name, r.Live().Alarms, live)
		}
	}
}

func TestAGatewayThatAlwaysSendsLongMessagesIsNotSilent(t *testing.T) {
	v := course{seconds: 200, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	r := newRig(t, v.vessel(t), false).send(v.posts(every(20 * time.Second))...)
	r.wantAlarms()
	r.wantWatch(record.Watched)
}

func TestALagThatGrowsIsAnAlarmUntilItIsMadeUp(t *testing.T) {
	v := course{seconds: 180, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	posts := v.posts(tenths)
	// From 20 s the data comes at a fifth of real time, so it is 5 s behind at 26.25 s. At 120 s the rest comes.
	for i, p := range posts {
		if p.at > 20*time.Second {
			posts[i].at = min(20*time.Second+5*(p.at-20*time.Second), max(p.at, 120*time.Second))
		}
	}
	middle := slices.IndexFunc(posts, func(p post) bool { return p.at > 100*time.Second })
	r := newRig(t, v.vessel(t), false).send(posts[:middle]...)
	r.wantWatch(record.Unwatched)
	live := r.Live()
	near(t, "the age at 100 s of the samples from 36 s", *live.Signals[0].AgeS, 64, 0.5)
	if late := r.active(record.DataGap); len(late) != 2 || !strings.Contains(late[0].Message, "fallen behind") || live.Shafts[0].Sections[0].StressMPa != nil {
		t.Errorf("%+v", live)
	}
	r.send(posts[middle:]...).wantWatch(record.Watched)
	r.wantTrueCycles(234)
	if events := r.alarms(record.DataGap); len(events) != 4 || len(r.active(record.DataGap)) > 0 {
		t.Errorf("%+v", events)
	} else if at := seconds(events[0].Time); at < 26.25 || at > 27 {
		t.Errorf("raised at %.2f s", at)
	}
}

func TestSamplesThatAreNeverJudgedAreAnAlarm(t *testing.T) {
	// The stress is stamped an hour back, so each cycle waits for samples that will not come.
	posts := restamped(calm, func(p post, ns int64) int64 {
		if p.topic == "stress" {
			return ns - int64(time.Hour)
		}
		return ns
	})
	r := newRig(t, calm.vessel(t), false).send(posts[:2*100]...)
	if r.wantWatch(record.Unwatched); len(r.active(record.DataGap)) != 1 {
		t.Errorf("after 10 s: %+v", r.Live().Alarms)
	}
}

func TestNoGatewayIsBlamedWhileTheBrokerIsAway(t *testing.T) {
	r := sailed(t, calm)
	broker := record.SystemAlarm{AlarmKey: record.AlarmKey{Kind: record.BrokerUnreachable}, Cause: record.Cause{Severity: record.Warning}, Active: true}
	must(t, r.Apply(record.Command{System: &broker}))
	r.wait(2 * time.Minute)
	if r.wantWatch(record.Unwatched); len(r.Live().Alarms) != 1 {
		t.Errorf("%+v", r.Live().Alarms)
	}
	broker.Active = false
	must(t, r.Apply(record.Command{System: &broker}))
	if r.wait(121 * time.Second); len(r.active(record.DataGap)) != 2 {
		t.Errorf("with the broker back, and the gateway still silent: %+v", r.Live().Alarms)
	}
}

func TestAShaftIsNotWatchedUntilTheBacklogOfAStopIsWorkedOff(t *testing.T) {
	const stopS, backS = 20, 320 // on the host's clock
	v := course{seconds: 500, rateHz: 200, rpm: steady(80), stress: sixth(steady(20))}
	posts := v.posts(tenths)
	for _, speed := range []float64{100, 4} {
		r := newRig(t, v.vessel(t), false).send(posts[:20*stopS]...)
		r.restart()
		r.stopped = (backS - stopS) * time.Second
		for i, p := range posts[20*stopS:] {
			sent := p.at
			p.at = max(sent-r.stopped, stopS*time.Second+time.Duration(float64(sent-stopS*time.Second)/speed))
			live, age := r.send(p).Live(), p.at+r.stopped-sent
			want := record.Watched
			switch since := p.at - stopS*time.Second; {
			case i == 0, (age - 5*time.Second).Abs() < time.Second, (since - 30*time.Second).Abs() < time.Second:
				continue
			case age > 5*time.Second && since < 30*time.Second:
				want = record.Starting
			case age > 5*time.Second:
				want = record.Unwatched
			case len(r.active(record.DataGap)) > 0:
				continue
			}
			if got := live.Shafts[0].Watch; got != want || (want == record.Unwatched) != (len(r.active(record.DataGap)) > 0) {
				t.Fatalf("at %g times real time and %v behind, the shaft is %s, want %s; alarms %+v", speed, age, got, want, live.Alarms)
			}
			if want != record.Watched {
				near(t, "the age", *live.Signals[0].AgeS, age.Seconds(), 0.5)
			}
		}
		r.wantWatch(record.Watched)
		r.wantTrueCycles(660)
	}

	// A host's clock that is set forward looks the same at first, but the data does not gain on it.
	r := newRig(t, v.vessel(t), false).send(posts[:20*stopS]...)
	r.stopped = time.Hour
	r.send(posts[20*stopS : 20*(stopS+6)]...).wantWatch(record.Watched)
	r.send(posts[20*(stopS+6) : 20*100]...).wantAlarms()
	// If it does begin to gain, it was a backlog after all.
	for _, p := range posts[20*100 : 20*140] {
		p.at = 100*time.Second + (p.at-100*time.Second)/4
		r.send(p)
	}
	r.wantWatch(record.Starting)
}
