package web

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestActionsReachTheDaemon(t *testing.T) {
	f := start(t, "")
	const id = "tau1_exceeded/main/intermediate"
	// The since is as a browser holds it, rounded to a float64.
	f.expect(204, "", ackPath, `{"alarm": "`+id+`", "since": 1767225600.1234567, "by": " <b>Ø</b>\n2/E ", "note": "a\u202e\u0000b"}`)
	f.expect(204, "", apiRoot+"alarms/shelve", `{"alarm": "`+id+`", "by": "C/E", "for_s": 900}`)
	f.expect(204, "", apiRoot+"alarms/unshelve", ackBody)
	want := []record.Command{
		{Acknowledge: &record.Action{Alarm: id, By: "<b>Ø</b> 2/E", Note: "a b", Since: epoch + 123456700}},
		{Shelve: &record.Action{Alarm: id, By: "C/E", For: 15 * time.Minute}},
		{Shelve: &record.Action{Alarm: id, By: "2/E"}},
	}
	if got := f.taken(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestBadRequestsNameTheirCause(t *testing.T) {
	f := start(t, "")
	const alarm, trend = `"alarm": "tau1_exceeded/main/intermediate"`, "trend?shaft=main&section=intermediate"
	for _, c := range []struct {
		status           int
		text, path, body string
	}{
		{400, "by is missing", "alarms/acknowledge", `{` + alarm + `, "by": " \t"}`},
		{400, "80 characters", "alarms/acknowledge", `{` + alarm + `, "by": "` + strings.Repeat("é", 81) + `"}`},
		{400, "too large", "alarms/acknowledge", `{"note": "` + strings.Repeat("x", 20000) + `"}`},
		{400, "alarm is missing", "alarms/acknowledge", `null`},
		{400, "unknown field", "alarms/acknowledge", `{"id": "x"}`},
		{400, "goes on", "alarms/acknowledge", ackBody + ackBody},
		{404, "not on show", "alarms/acknowledge", `{"alarm": "overspeed/main", "by": "x"}`},
		{409, "raised again", "alarms/acknowledge", `{` + alarm + `, "by": "x", "since": 1767225500}`},
		{400, "for_s is 0", "alarms/shelve", ackBody},
		{400, "86400", "alarms/shelve", `{` + alarm + `, "by": "x", "for_s": 86401}`},
		{400, "for_s cannot be a JSON string", "alarms/shelve", `{` + alarm + `, "by": "x", "for_s": "1h"}`},
		{400, "warning, alarm or critical", "alarms/test", `{"by": "x", "for_s": 60, "severity": "fire"}`},
		{400, "1 to 900", "alarms/test", `{"by": "x", "for_s": 901}`},
		{400, "1 to 60", "signals/zero", `{"by": "x", "signal": "main/intermediate", "span_s": 61}`},
		{400, "higher resistance", "signals/shunt", `{"by": "x", "span_s": 5, "resistor_ohm": 175, "gauge_ohm": 350}`},
		{400, "from is missing", trend, ""},
		{400, "not after", trend + "&from=5&to=5", ""},
		{400, "Unix seconds", trend + "&from=yesterday&to=5", ""},
		{400, "Unix seconds", trend + "&from=NaN&to=5", ""},
		{400, "Unix seconds", trend + "&from=1&to=1767225600000", ""},
		{400, "Unix seconds", trend + "&from=0001-01-01T00:00:00Z&to=5", ""},
		{400, "2 to 5000", trend + "&from=1&to=5&points=1", ""},
		{400, "order is", trend + "&from=1&to=5&order=sixth", ""},
		{400, "json, csv", trend + "&from=1&to=5&format=xml", ""},
		{400, "not a parameter", "alarms/history?form=5", ""},
		{404, "no section", "limits?shaft=main&section=tail", ""},
		{404, "no shaft", "limits?shaft=port&section=tail", ""},
		{404, "no such route", "nothing", ""},
		{405, "GET", "live", "{}"},
	} {
		f.expect(c.status, c.text, apiRoot+c.path, c.body)
	}
	if commands := f.taken(); len(commands) > 0 {
		t.Errorf("applied: %v", commands)
	}
}

// IACS UR M68.5 for σB = 600 MPa, Ck = 1 and d = 450 mm.
func TestLimitCurve(t *testing.T) {
	points := fetch[limitCurve](start(t, ""), "limits?shaft=main&section=intermediate").Points
	base := (600.0 + 160) / 18 * (0.35 + 0.93*math.Pow(450, -0.2))
	half, rated := points[100], points[200]
	if half.RPM != 50 || math.Abs(*half.Tau1MPa-2.5*base) > 1e-9 || math.Abs(*half.Tau2MPa-1.7*2.5*base) > 1e-9 {
		t.Errorf("at %v rpm: %v, %v", half.RPM, *half.Tau1MPa, *half.Tau2MPa)
	}
	if rated.RPM != 100 || math.Abs(*rated.Tau1MPa-1.38*base) > 1e-9 || rated.Tau2MPa != nil {
		t.Errorf("at %v rpm: %v, %v", rated.RPM, *rated.Tau1MPa, rated.Tau2MPa)
	}
}

func trendAt(t record.Time, stressMPa float64) record.Trend {
	return record.Trend{
		Time: t, Shaft: "main", Section: "intermediate", RPM: 80, StressMPa: stressMPa, Tau1MPa: new(45.0), NoMean: true,
		Orders: []record.Order{{Order: 0.5, StressMPa: 1}, {Order: 6, StressMPa: stressMPa / 2}},
	}
}

func TestMonthsOfTrendKeepTheWorstSecondAndTheGap(t *testing.T) {
	f := start(t, "")
	const day = 24 * time.Hour
	peak := epoch.Add(41*day + 7*time.Minute + time.Second)
	records := []record.Record{trendAt(peak, 61)}
	for at := time.Duration(0); at < 90*day; at += 3 * time.Hour {
		if at < 60*day || at >= 70*day {
			records = append(records, trendAt(epoch.Add(at), 10))
		}
	}
	f.commit(records...)
	got := fetch[sectionTrend](f, "trend?shaft=main&section=intermediate&from=2026-01-01T00:00:00Z&to=2026-04-01T01:00:00+01:00&points=100&order=6")
	if n := len(got.Points); n != 80 || got.StepS != 86400 {
		t.Fatalf("%d points, %v s apart; want one for each of 80 days", n, got.StepS)
	}
	if p := got.Points[41]; p.Time != peak || p.StressMPa != 61 || *p.OrderMPa != 30.5 || *p.ShareOfTau1 != 61.0/45 {
		t.Errorf("day 41 is %+v", p)
	}
	if gap := got.Points[60].Time.Sub(got.Points[59].Time); gap < 10*day {
		t.Errorf("the gap is %v", gap)
	}
	f.expect(200, "\n2026-02-11T00:07:01.000000Z,80,,61,,45,,,,,false,false,false,,2026-02-11T00:07:01.000000Z,80,61,tau1,45,1.3555555555555556,over_tau1,\n",
		fmt.Sprintf("%strend?shaft=main&section=intermediate&from=%d&to=%d&format=csv", apiRoot, peak/1e9-5, peak/1e9+5), "")
}

func TestAPassageIsSlowByItsOwnRange(t *testing.T) {
	f := start(t, "")
	// The second range allowed 5 s until after these passages.
	f.vessel.Shafts[0].BarredRanges = append(f.vessel.Shafts[0].BarredRanges, config.BarredRange{FromRPM: 20, ToRPM: 25, MaxDwell: time.Minute})
	f.commit(record.Settings{Time: epoch + 1, Changes: []record.Change{{Key: "shafts[main].barred_ranges[1].max_dwell", From: "5s", To: "1m0s"}}})
	cases := []struct {
		fromRPM, durationS float64
		slow               bool
	}{{48, 30, false}, {48, 30.5, true}, {20, 6, true}, {70, 500, false}}
	for i, c := range cases {
		f.commit(record.Passage{Time: epoch.Add(-time.Duration(i) * time.Hour), Shaft: "main", FromRPM: c.fromRPM, DurationS: c.durationS})
	}
	got := fetch[listing[passage]](f, "passages?shaft=main").Records
	for i, c := range cases {
		if len(got) != len(cases) || got[i].Slow != c.slow {
			t.Fatalf("want %+v at %d of %+v", c, i, got)
		}
	}
}

func TestListsPageBackwards(t *testing.T) {
	f := start(t, "")
	for i := range 5 {
		f.commit(record.Passage{Time: epoch.Add(time.Duration(i) * time.Hour), Shaft: "main", DurationS: float64(i)}, record.Passage{Time: epoch, Shaft: "other"})
	}
	var seen []float64
	for to := ""; ; {
		page := fetch[listing[record.Passage]](f, "passages?shaft=main&limit=2&to="+to)
		for _, p := range page.Records {
			seen, to = append(seen, p.DurationS), string(p.Time.Append(nil))
		}
		if !page.Truncated {
			break
		}
	}
	if !slices.Equal(seen, []float64{4, 3, 2, 1, 0}) {
		t.Errorf("got %v", seen)
	}
}

func TestCaptureExports(t *testing.T) {
	f := start(t, "")
	capture := record.Capture{Time: tau1Alarm.Since, Alarm: tau1Alarm.ID(), Shaft: "main", Section: "=1+1", OffsetsS: []float32{-0.5, 0.25}, StressMPa: []float32{-60.1, 61}}
	later := capture
	later.Time += 1e9
	// The worst capture repeats a sample of the first, and replaces an earlier one that was less bad.
	worst := capture
	worst.Time, worst.WorstSince, worst.OffsetsS, worst.StressMPa = capture.Time+5e8, capture.Time, []float32{-0.25, 0.25}, []float32{61, 90}
	worst.Cycles = []record.CapturedCycle{{FromS: 0, ToS: 1, AmplitudeMPa: 80, Tau1MPa: 44}}
	lessBad := worst
	lessBad.Time, lessBad.StressMPa = capture.Time+4e8, []float32{70, 71}
	f.commit(capture, lessBad, worst, later)
	got := f.send(apiRoot+"captures?alarm=tau1_exceeded/main/intermediate&since=1767225600.1234567&format=csv", "")
	const want = "time,offset_s,shaft,section,stress_mpa,amplitude_mpa,tau1_mpa,tau2_mpa\n" +
		"2025-12-31T23:59:59.623457Z,-0.5,main,'=1+1,-60.1,,,\n2026-01-01T00:00:00.373457Z,0.25,main,'=1+1,61,,,\n" +
		"2026-01-01T00:00:00.873457Z,0.75,main,'=1+1,90,80,44,\n"
	if got.body != want {
		t.Errorf("got\n%s", got.body)
	}
	if name := got.header.Get("Content-Disposition"); name != "attachment; filename=demo-captures-tau1_exceeded-main-intermediate-20260101T000000Z.csv" {
		t.Errorf("got %s", name)
	}
}

func TestReport(t *testing.T) {
	f := start(t, "")
	const day = apiRoot + "report?from=2026-01-01&to=2026-01-02"
	f.expect(404, "no stress is stored", day, "")
	f.commit(trendAt(epoch+1e9, 12), trendAt(epoch+2e9, 61.7), trendAt(epoch-1e9, 99.9))
	if got := f.send(day+"&format=html", ""); !strings.Contains(got.body, "61.7") || strings.Contains(got.body, "99.9 MPa") ||
		got.header.Get("Content-Disposition") != "attachment; filename=demo-report-20260101T000000Z.html" {
		t.Errorf("got %d %v %.300s", got.status, got.header, got.body)
	}
	f.expect(200, "%PDF-", day, "")
}

func TestHealthzAndMetrics(t *testing.T) {
	f := start(t, "")
	f.locked(func() {
		f.live.Shafts = []record.LiveShaft{{ID: `a"b`, RPM: new(53.0), Sections: []record.LiveSection{{ID: "dead"}, {ID: "good", StressMPa: new(12.5)}}}}
		f.health.Messages, f.health.Problems = 7, []string{"shore is unreachable"}
		f.health.Targets = []record.TargetHealth{{ID: "shore", Backlog: 900, Problem: "timeout"}}
	})
	f.expect(200, `{"status":"degraded"}`, "/healthz", "")
	metrics := f.send("/metrics", "").body
	for _, line := range []string{
		"messages_total 7", `influx_backlog_points{target="shore"} 900`, `influx_failing{target="shore"} 1`, `shaft_rpm{shaft="a\"b"} 53`,
		`stress_mpa{section="good",shaft="a\"b"} 12.5`, `alarms_active{severity="alarm"} 1`, `alarms_active{severity="critical"} 0`,
	} {
		if !strings.Contains(metrics, "\nshaftwatch_"+line+"\n") {
			t.Errorf("no %s", line)
		}
	}
	if strings.Contains(metrics, `"dead"`) {
		t.Error("a section with no data has a sample")
	}

	f.locked(func() {
		f.live.Shafts, f.health.Problems = []record.LiveShaft{{Watch: record.Watched}, {Watch: record.Starting}}, nil
	})
	f.expect(200, "starting", "/healthz", "")
	f.locked(func() {
		f.live.Shafts = []record.LiveShaft{{ID: "port", Watch: record.Unwatched}, {Watch: record.Starting}}
	})
	f.expect(503, "unwatched", "/healthz", "")
	f.locked(func() { f.health.Broker.Connected = false })
	f.expect(503, "disconnected", "/healthz", "")
	f.locked(func() { f.health.Stalled = true })
	f.expect(503, "stalled", "/healthz", "")
	f.expect(200, `"stalled":true`, apiRoot+"live", "")
	if strings.Contains(f.send("/metrics", "").body, "shaft_rpm") {
		t.Error("a stalled pipeline's speed is served as current")
	}
}

func TestPageFiles(t *testing.T) {
	f := start(t, "")
	got := f.send("/page/main.js", "")
	if got.status != 200 || !strings.HasPrefix(got.header.Get("Content-Type"), "text/javascript") {
		t.Errorf("got %d %v", got.status, got.header)
	}
	f.expect(304, "", "/page/main.js", "", "If-None-Match: "+got.header.Get("ETag"))
	f.expect(404, "", "/page/views/", "")
}

// A year of records, ten minutes apart. The route reads a roll-up, so closer ones cost no more.
func BenchmarkTrendOverAYear(b *testing.B) {
	f := start(b, "")
	for day := range 366 {
		var records []record.Record
		for i := range 144 {
			trend := trendAt(epoch.Add(time.Duration(144*day+i)*10*time.Minute), float64(i%37))
			trend.Orders = slices.Repeat(trend.Orders, 8)
			records = append(records, trend)
		}
		f.commit(records...)
	}
	for b.Loop() {
		f.expect(200, "step_s", apiRoot+"trend?shaft=main&section=intermediate&from=2026-01-01&to=2027-01-01", "")
	}
}
