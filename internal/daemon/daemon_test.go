package daemon

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const (
	epoch   = record.Time(1766311200 * time.Second)
	dwellID = "barred_range_dwell/main"
)

// ship is the built-in ship with a Mosquitto of its own.
func ship(t *testing.T) string {
	return fmt.Sprintf("%smqtt: {broker: %q}\nalarms: {silence: 1h}\n", sim.VesselYAML, testenv.StartMosquitto(t).URL)
}

func load(t *testing.T, dir, text string) *config.Vessel {
	t.Helper()
	v, err := config.Load(testenv.WriteFile(t, dir, "vessel.yaml", text))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// start runs a daemon until stop is called or the test ends.
func start(t *testing.T, dir, text string, adjust ...func(*Daemon)) (d *Daemon, stop func()) {
	t.Helper()
	d, err := Open(t.Context(), load(t, dir, text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range adjust {
		f(d)
	}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- d.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	testenv.Eventually(t, "the subscription", func() bool { return d.Health().Broker.Connected })
	return d, stop
}

// steady returns ten messages for each second.
func steady(t *testing.T, rpm, seconds float64) (messages []sim.Message) {
	s, err := sim.New(sim.Vessel(), sim.Options{Programme: sim.From(rpm).Hold(seconds), StartNs: int64(epoch), RateHz: 200})
	if err != nil {
		t.Fatal(err)
	}
	for !s.Done() {
		messages = append(messages, s.Messages(200*time.Millisecond)...)
	}
	return messages
}

// publish returns once the daemon has received the messages.
func publish(t *testing.T, d *Daemon, o broker.Options, messages []sim.Message) {
	t.Helper()
	before := d.Health().Messages
	p, err := broker.Dial(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	for _, m := range messages {
		err = errors.Join(err, p.Publish(t.Context(), m.Topic, m.Payload))
	}
	if err := errors.Join(err, p.Flush(t.Context())); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "the messages", func() bool { return d.Health().Messages >= before+int64(len(messages)) })
}

func stored[T any](t *testing.T, d *Daemon, kind record.Kind) []T {
	t.Helper()
	list, err := store.List[T](t.Context(), d.Store(), store.Query{Kind: kind})
	if err != nil {
		t.Fatal(err)
	}
	return list
}

func awaitTrend(t *testing.T, d *Daemon, after time.Duration) (trends []record.Trend) {
	t.Helper()
	testenv.Eventually(t, "the trends", func() bool {
		trends = stored[record.Trend](t, d, record.KindTrend)
		return len(trends) > 0 && trends[len(trends)-1].Time > epoch.Add(after)
	})
	return trends
}

func awaitDwell(t *testing.T, d *Daemon) {
	t.Helper()
	publish(t, d, d.Broker(), steady(t, 53, 40))
	testenv.Eventually(t, "the alarm", func() bool { return len(d.Live().Alarms) > 0 })
}

// awaitRetained subscribes afresh until the broker's stored copy of a topic holds the text.
func awaitRetained(t *testing.T, d *Daemon, topic, text string) {
	t.Helper()
	testenv.Eventually(t, topic+" to hold "+text, func() bool {
		s := mqtt.NewSubscriber(mqtt.Options(d.Broker()), []string{"shaftwatch/demo/" + topic}, slog.New(slog.DiscardHandler))
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		go s.Run(ctx)
		select {
		case m := <-s.Messages():
			return m.Retained && json.Valid(m.Payload) && bytes.Contains(m.Payload, []byte(text))
		case <-ctx.Done():
			return false
		}
	})
}

func TestAlarmStatesAreRetainedAndOutliveARestart(t *testing.T) {
	t.Parallel()
	for _, text := range []string{ship(t), sim.VesselYAML + "alarms: {silence: 1h}\nmqtt: {listen: \"127.0.0.1:0\"}"} {
		dir := t.TempDir()
		d, stop := start(t, dir, text)
		awaitDwell(t, d)
		awaitRetained(t, d, "alarm/"+dwellID, `"active":true,"acknowledged":false`)
		awaitRetained(t, d, "summary", `{"active":1,"unacknowledged":1,"severity":"`)
		if err := d.Command(t.Context(), record.Command{Acknowledge: &record.Action{Alarm: "none"}}); !errors.Is(err, monitor.ErrNoAlarm) {
			t.Errorf("got %v", err)
		}
		if err := d.Command(t.Context(), record.Command{Acknowledge: &record.Action{Alarm: dwellID, By: "2/E"}}); err != nil {
			t.Fatal(err)
		}
		if history := stored[record.Alarm](t, d, record.KindAlarm); len(history) != 2 || history[1].By != "2/E" || !d.Live().Alarms[0].Acknowledged {
			t.Errorf("after the command: %+v", history)
		}
		// This is what a crash between announcing and storing would leave.
		d.link.announce([]record.Alarm{{AlarmKey: record.AlarmKey{Kind: record.DataGap, Shaft: "port side"}, Active: true}}, d.Live())
		awaitRetained(t, d, "alarm/data_gap/port_side", `"active":true`)
		stop()

		d, _ = start(t, dir, text)
		if a := d.Live().Alarms; len(a) != 1 || !a[0].Active || !a[0].Acknowledged || a[0].By != "2/E" || a[0].At == 0 {
			t.Errorf("after a restart: %+v", a)
		}
		awaitRetained(t, d, "alarm/"+dwellID, `"active":true,"acknowledged":true`)
		awaitRetained(t, d, "alarm/data_gap/port_side", `"active":false`)
	}
}

func TestChangedLimitsAreRecordedAndABadFileIsRefused(t *testing.T) {
	t.Parallel()
	dir, text := t.TempDir(), ship(t)
	d, stop := start(t, dir, text)
	awaitDwell(t, d)
	first := d.Vessel()
	for _, bad := range []string{"rules: [", text + "influxdb: [{url: \"http://127.0.0.1:1\", bucket: b, token_env: UNSET}]"} {
		testenv.WriteFile(t, dir, "vessel.yaml", bad)
		if err := d.Reload(t.Context()); err == nil || d.Vessel() != first || len(d.Health().Problems) != 1 {
			t.Fatalf("got %v, with the problems %q", err, d.Health().Problems)
		}
	}

	text = strings.NewReplacer("to_rpm: 58", "to_rpm: 59", "demo/main/speed", "demo/tacho").Replace(text)
	load(t, dir, "# a comment is no change\n"+text)
	if err := d.Reload(t.Context()); err != nil || len(d.Health().Problems) > 0 || !d.Live().Alarms[0].Active {
		t.Fatalf("got %v, the problems %q and the alarms %+v", err, d.Health().Problems, d.Live().Alarms)
	}
	testenv.Eventually(t, "the new topic", func() bool {
		p, err := broker.Dial(t.Context(), d.Broker())
		if err != nil {
			t.Fatal(err)
		}
		defer p.Close()
		return p.Publish(t.Context(), "demo/tacho", nil) == nil && p.Flush(t.Context()) == nil && d.Health().Rejects > 0
	})
	stop()

	d, _ = start(t, dir, strings.Replace(text, "tensile_mpa: 600", "tensile_mpa: 560", 1))
	want := [][]record.Change{
		{{Key: "shafts[main].barred_ranges[0].to_rpm", From: "58", To: "59"}, {Key: "shafts[main].speed.topic", From: "demo/main/speed", To: "demo/tacho"}},
		{{Key: "shafts[main].sections[intermediate].material.tensile_mpa", From: "600", To: "560"}},
	}
	testenv.Eventually(t, "the second record", func() bool { return len(stored[record.Settings](t, d, record.KindSettings)) >= 2 })
	for i, got := range stored[record.Settings](t, d, record.KindSettings) {
		if !reflect.DeepEqual(got.Changes, want[i]) {
			t.Errorf("got %+v, want %+v", got.Changes, want[i])
		}
	}
}

func TestAJumpOfTheHostsClockChangesNoResult(t *testing.T) {
	t.Parallel()
	messages := steady(t, 53, 80)
	run := func(jumps ...time.Duration) ([]record.Trend, []record.Alarm) {
		var offset atomic.Int64
		d, stop := start(t, t.TempDir(), ship(t), func(d *Daemon) {
			d.wall = func() time.Time { return time.Now().Round(0).Add(time.Duration(offset.Load())) }
		})
		defer stop()
		for i, part := range slices.Collect(slices.Chunk(messages, len(messages)/len(jumps))) {
			offset.Store(int64(jumps[i]))
			publish(t, d, d.Broker(), part)
		}
		if awaitTrend(t, d, 68*time.Second); len(d.Health().Problems) > 0 {
			t.Errorf("problems: %q", d.Health().Problems)
		}
		return stored[record.Trend](t, d, record.KindTrend), stored[record.Alarm](t, d, record.KindAlarm)
	}
	const year = 365 * 24 * time.Hour
	wantTrends, wantAlarms := run(0)
	trends, alarms := run(0, 3*time.Hour, -50*year, 10*year)
	if len(wantAlarms) != 1 || !reflect.DeepEqual(trends, wantTrends) || !reflect.DeepEqual(alarms, wantAlarms) {
		t.Errorf("%d trends and the alarms %+v; want %d and %+v", len(trends), alarms, len(wantTrends), wantAlarms)
	}
}

func TestABugInTheMonitorCostsOneEntry(t *testing.T) {
	t.Parallel()
	d, _ := start(t, t.TempDir(), ship(t), func(d *Daemon) {
		d.monitorLoop.play = func(m *monitor.Monitor, e store.Entry) outcome {
			if len(e.Messages) > 0 && string(e.Messages[0].Payload) == "poison" {
				*m = monitor.Monitor{} // a panic may leave it in any state
				m = nil
			}
			return play(m, e)
		}
	})
	messages := steady(t, 90, 40)
	publish(t, d, d.Broker(), messages[:200])
	awaitTrend(t, d, 15*time.Second)
	publish(t, d, d.Broker(), []sim.Message{{Topic: messages[0].Topic, Payload: []byte("poison")}})
	publish(t, d, d.Broker(), messages[200:])
	trends := awaitTrend(t, d, 35*time.Second)
	for i := 1; i < len(trends); i++ {
		if step := trends[i].Time.Sub(trends[i-1].Time).Seconds(); step < 2.6 || step > 2.7 { // four turns at 90 rpm
			t.Errorf("trend %d comes %.2f s after the one before", i, step)
		}
	}
	if problems := d.Health().Problems; len(problems) != 1 || !strings.Contains(problems[0], "rebuilt") {
		t.Errorf("problems: %q", problems)
	}
}

func TestAnEditLosesNoCycleThatWasJudged(t *testing.T) {
	t.Parallel()
	dir, text := t.TempDir(), strings.Replace(ship(t), "    rated_rpm:", "    trend_interval: 10m\n    rated_rpm:", 1)
	d, _ := start(t, dir, text)
	publish(t, d, d.Broker(), steady(t, 90, 40))
	testenv.Eventually(t, "a reading", func() bool { return d.Live().Shafts[0].Sections[0].Window != nil })
	before := len(stored[record.Trend](t, d, record.KindTrend))
	load(t, dir, strings.Replace(text, "tensile_mpa: 600", "tensile_mpa: 560", 1))
	if err := d.Reload(t.Context()); err != nil {
		t.Fatal(err)
	}
	if after := len(stored[record.Trend](t, d, record.KindTrend)); after != before+1 {
		t.Errorf("%d trend records before the edit, and %d after it", before, after)
	}
}
