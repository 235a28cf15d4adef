package demo

import (
	"bytes"
	"regexp"
	"slices"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestTheVoyageTellsItsStory(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	vessel, err := config.Parse(vesselFile, []byte(vesselYAML(Options{HTTP: "127.0.0.1:0", MQTT: "127.0.0.1:0"})))
	must(err)
	m, err := monitor.New(vessel, monitor.Options{})
	must(err)
	var out bytes.Buffer
	start := time.Unix(1_766_311_200, 0)
	c := &console{out: &out, since: record.Time(start.Add(history).UnixNano())}
	v, err := newVoyage(vessel, start, c.note)
	must(err)

	var raised []record.AlarmKind
	runUntil := func(end time.Duration) string {
		defer out.Reset()
		for v.elapsed < end {
			messages := v.Messages(time.Second)
			m.Advance(v.elapsed, start.Add(v.elapsed))
			for _, msg := range messages {
				must(m.Deliver(monitor.Message{Topic: msg.Topic, Payload: msg.Payload}))
			}
			records := m.Drain()
			for _, r := range records {
				if a, ok := r.(record.Alarm); ok && a.Event == record.Raised {
					raised = append(raised, a.Kind)
				}
			}
			c.records(records)
			if status := c.describe(m.Live()); utf8.RuneCountInString(status) > 69 {
				t.Fatalf("the status %q would wrap", status)
			}
		}
		t.Log(out.String())
		return out.String()
	}
	wantLines := func(text string, patterns ...string) {
		t.Helper()
		for _, pattern := range patterns {
			if !regexp.MustCompile(pattern).MatchString(text) {
				t.Errorf("no %q in:\n%s", pattern, text)
			}
		}
	}

	if told := runUntil(history); told != "" {
		t.Errorf("the history is told:\n%s", told)
	}
	live := m.Live()
	if len(live.Alarms) != 1 || live.Alarms[0].Active || live.Staircases[0].Mean == nil || len(live.Shafts[0].Bearings) != 1 || live.Shafts[0].Bearings[0].Last == nil {
		t.Errorf("the history leaves %+v, want a past alarm, a staircase result and a jack-up", live)
	}
	wantLines(runUntil(history+50*time.Second), `passage +up through the barred range in 5\.0 s`, `ALARM +barred_range_dwell`)
	wantLines(runUntil(history+330*time.Second), `cleared +barred_range_dwell`, `ALARM +misfire`, `cleared +misfire`,
		`ALARM +sensor_fault`, `cleared +sensor_fault`, `passage +down`, `jack-up +intermediate_bearing .*: pass`, `specimen +24 tested`)
	intended := []record.AlarmKind{record.BarredRangeDwell, "misfire", record.Tau1Exceeded, record.SensorFault}
	if stray := slices.DeleteFunc(raised, func(k record.AlarmKind) bool { return slices.Contains(intended, k) }); len(stray) > 0 {
		t.Errorf("stray alarms %v", stray)
	}
}
