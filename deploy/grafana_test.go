package deploy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/format/lineprotocol"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

type dashboard struct {
	Templating struct {
		List []struct{ Type, Query string }
	}
	Panels []struct {
		Title   string
		Targets []struct{ Query, Alias string }
	}
}

const start = record.Time(1767225600 * time.Second)

// future is a time after start that has not yet come, in seconds.
const future = 100 * 365 * 86400

// voyage is a little of every record that the dashboards draw. One alarm has cleared, and one has
// been active since before the time range.
func voyage(stressMPa float64) []record.Record {
	at := func(s time.Duration) record.Time { return start.Add(s * time.Second) }
	alarm := func(s time.Duration, kind record.AlarmKind, event record.AlarmEvent) record.Alarm {
		return record.Alarm{
			Time: at(s), AlarmKey: record.AlarmKey{Kind: kind, Shaft: "main"}, Event: event, Active: event != record.Cleared,
			Cause: record.Cause{Severity: record.Major, Message: "it's " + string(kind)}, By: "2/E", Note: "seen",
		}
	}
	trend := func(s time.Duration, mpa float64) record.Trend {
		return record.Trend{
			Time: at(s), Shaft: "main", Section: "aft", RPM: 53, StressMPa: mpa, Tau1MPa: new(50.0), Tau2MPa: new(85.0),
			TorqueKNm: 240, PowerKW: 1300, Orders: []record.Order{{Order: 6, StressMPa: mpa}},
		}
	}
	return []record.Record{
		trend(1, 5), trend(2, stressMPa), trend(3, 5),
		alarm(-9000, record.Overspeed, record.Raised), alarm(2, record.Tau1Exceeded, record.Raised), alarm(9, record.Tau1Exceeded, record.Cleared),
		// A gateway's clock was once years ahead.
		alarm(future, record.Overspeed, record.Cleared), record.Health{Time: at(future)},
		record.Fatigue{Time: at(future), Shaft: "main", Section: "aft", Cycles: 5},
		record.Speed{Time: at(1), Shaft: "main", RPM: 53},
		record.Passage{Time: at(1), Shaft: "main", Direction: "up", DurationS: 12, PeakStressMPa: &stressMPa},
		record.Reading{Time: at(1), Shaft: "main", Component: "gear", Quantity: "vibratory_torque", Value: new(3.0), Limit: new(4.0)},
		record.Resonance{Time: at(2), Shaft: "main", Section: "aft", Order: 6, Direction: "up", FrequencyHz: 5.3},
		record.Fatigue{Time: at(5), Shaft: "main", Section: "aft", Cycles: 900, Damage: 0.01},
		record.Jackup{Time: at(6), Shaft: "main", Bearing: "plummer", Result: jackup.Result{
			Verdict: jackup.Pass, BearingLoadKN: new(75.0), ExpectedLoadKN: new(72.0), DeviationPercent: new(4.2),
		}},
		record.Health{Time: at(7), Storage: record.StorageHealth{FreeBytes: new(int64(1 << 30))}},
	}
}

func TestEveryGrafanaQueryRuns(t *testing.T) {
	server := testenv.StartInflux(t, "shaftwatch")
	var lines []byte
	for vessel, stressMPa := range map[string]float64{"aurora": 60, "aurora-2": 70} {
		for _, r := range voyage(stressMPa) {
			for _, p := range r.Points() {
				lines = lineprotocol.AppendLine(lines, vessel, p)
			}
		}
	}
	// This ship's clock is ahead now, and its alarm must not wait for that time to come.
	lines = lineprotocol.AppendLine(lines, "aurora-2", record.Alarm{
		Time: start.Add(future * time.Second), AlarmKey: record.AlarmKey{Kind: record.DataGap, Shaft: "main"}, Event: record.Raised, Active: true,
		Cause: record.Cause{Severity: record.Warning, Message: "early"},
	}.Points()[0])
	resp, err := http.Post(server.URL+"/write?db=shaftwatch", "text/plain", bytes.NewReader(lines))
	if err != nil || resp.StatusCode != http.StatusNoContent {
		t.Fatal(resp, err)
	}
	resp.Body.Close()

	ship, fleet := runDashboard(t, server, "ship", "aurora"), runDashboard(t, server, "fleet", "(aurora|aurora-2)")
	for _, c := range []struct {
		rows         []testenv.Row
		column, want string
	}{
		{ship["Active alarms"], "kind", "overspeed"},
		{ship["Fatigue used"], "cycles", "900"},
		{ship["Last heard"], "time", strconv.FormatInt(int64(start.Add(7*time.Second)), 10)},
		{ship["Vibratory stress"], "max", "60"},
		{ship["Stress as a share of τ1"], "max", "120"},
		{ship["Components, as a share of their limits"], "max", "75"},
		{ship["Alarm history"], "event", "cleared raised"},
		{fleet["Active alarms"], "message", "early it's overspeed it's overspeed"},
		{fleet["Worst stress as a share of τ1"], "max", "120 140"},
		{fleet["Alarms raised"], "raised", "1 1"},
		{fleet["Last heard"], "vessel", "aurora aurora-2"},
	} {
		var got []string
		for _, row := range c.rows {
			if value := row[c.column]; value != "" {
				got = append(got, value)
			}
		}
		if slices.Sort(got); strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, want %q", c.column, got, c.want)
		}
	}
}

// runDashboard fills in Grafana's variables, runs each query, and returns the rows by panel.
func runDashboard(t *testing.T, server *testenv.Influx, name, vessels string) map[string][]testenv.Row {
	var d dashboard
	if err := json.Unmarshal([]byte(read(t, "deploy/grafana/dashboards/"+name+".json")), &d); err != nil {
		t.Fatal(err)
	}
	variables := strings.NewReplacer("${vessel:regex}", vessels, "${shaft:regex}", "main", "$__interval", "1m",
		"$timeFilter", fmt.Sprintf("time >= %dms and time <= %dms", start/1e6, start.Add(10*time.Minute)/1e6))
	for _, v := range d.Templating.List {
		if v.Type == "query" && len(server.Query("shaftwatch", variables.Replace(v.Query))) == 0 {
			t.Errorf("%s: nothing from %s", name, v.Query)
		}
	}
	found := map[string][]testenv.Row{}
	for _, panel := range d.Panels {
		for _, target := range panel.Targets {
			rows := server.Query("shaftwatch", variables.Replace(target.Query))
			for _, column := range columnsOf(target.Query, target.Alias) {
				if !slices.ContainsFunc(rows, func(r testenv.Row) bool { return r[column] != "" }) {
					t.Errorf("%s, %s: no value of %s in %v", name, panel.Title, column, rows)
				}
			}
			found[panel.Title] = append(found[panel.Title], rows...)
		}
	}
	return found
}

// columnsOf lists what a query selects and its legend names. InfluxDB answers a misspelt field
// with nulls, not with an error.
func columnsOf(query, alias string) (columns []string) {
	selected, _, _ := strings.Cut(strings.TrimPrefix(query, "SELECT "), " FROM ")
	for item := range strings.SplitSeq(selected, ", ") {
		if _, renamed, ok := strings.Cut(item, " AS "); ok {
			item = renamed
		}
		item, _, _ = strings.Cut(strings.Trim(item, `"`), "(")
		if !slices.Contains([]string{"section", "bearing", "target"}, item) { // an alarm has some of these
			columns = append(columns, item)
		}
	}
	for _, tag := range regexp.MustCompile(`\$tag_(\w+)`).FindAllStringSubmatch(alias, -1) {
		columns = append(columns, tag[1])
	}
	return columns
}
