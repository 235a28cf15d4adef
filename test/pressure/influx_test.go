// Package pressure_test runs the real program while InfluxDB is away or refuses, and the disk fills.
package pressure_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

func shipAndShore(shipURL, shoreURL, shoreKeys string) string {
	return fmt.Sprintf(`influxdb:
  - {id: ship, url: %q, bucket: ship}
  - {id: shore, url: %q, bucket: shore, %s}
`, shipURL, shoreURL, shoreKeys)
}

// dwell is a minute in the barred range, starting at a whole hour after rig.Epoch.
func dwell(t *testing.T, d *rig.Daemon, hours int) []sim.Message {
	programme := sim.From(0).Hold(5).Ramp(53, 15).Hold(40)
	return rig.Simulate(t, d.Vessel, sim.Options{Programme: programme, RateHz: 200, StartNs: int64(hours) * int64(time.Hour)})
}

func TestABacklogDrainsWholeAndDelaysNothing(t *testing.T) {
	t.Parallel()
	hours := rig.Soak(2, 7*24)
	ship, shore := testenv.StartInflux(t, "ship"), testenv.StartInflux(t, "shore")
	shore.Stop()
	d := rig.New(t, rig.BinaryShip+rig.Unhurried(testenv.StartMosquitto(t))+shipAndShore(ship.URL, shore.URL, "alarm_after: 1s")).Start()
	d.Sail(rig.NewHour(t, d.Vessel), 0, hours)
	d.AwaitAlarm("influx_unreachable/shore", true)
	d.Await("the ship's own server to be up to date", func(h record.Health) bool { return h.Targets[0].Backlog == 0 })
	d.Kill()
	if d.Start(); !d.Active("influx_unreachable/shore") || d.Active("influx_unreachable/ship") {
		t.Errorf("alarms after a restart: %+v", d.Live().Alarms)
	}
	backlog, beforeMiB := d.Health().Targets[1].Backlog, d.ResidentMiB()

	alarms, messages := d.Listen("alarm/barred_range_dwell/main"), dwell(t, d, hours)
	shore.Start()
	d.Await("the drain to begin", func(h record.Health) bool { return h.Targets[1].Written > 0 })
	began := time.Now()
	d.Publish(messages...)
	alarms.AwaitAlarm(true)
	delay, left := time.Since(began), d.Health().Targets[1].Backlog
	if rig.Soak(false, true) && left == 0 {
		t.Error("the alarm came only after the backlog")
	}
	d.AwaitRaw(messages)
	for left := left; left > 0; left = d.Health().Targets[1].Backlog {
		d.Await("the drain to go on", func(h record.Health) bool { return h.Targets[1].Backlog < max(left-100_000, 1) })
	}
	d.AwaitAlarm("influx_unreachable/shore", false)
	d.AwaitSent()
	t.Logf("%d points drained in %v; resident %.0f MiB before, %.0f MiB at the peak; a minute of data raised its alarm in %v, with %d points left",
		backlog, time.Since(began).Round(time.Second), beforeMiB, d.PeakMiB(), delay.Round(time.Millisecond), left)

	for _, query := range []string{`SELECT count(rpm), max(stress_mpa) FROM "order"`, `SELECT count(rpm), max(stress_mpa) FROM torsion`, `SELECT count(active) FROM alarm`} {
		if got, want := shore.Query("shore", query), ship.Query("ship", query); len(want) != 1 || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: ashore %v, on board %v", query, got, want)
		}
	}
	// Each hour has 55 minutes at 95 rpm, in windows of four turns.
	if got := shore.Query("shore", "SELECT count(rpm) FROM torsion")[0].Float("count"); got < float64(hours)*55*95/4 {
		t.Errorf("only %v windows", got)
	}
}

func TestEveryRefusalIsOutlasted(t *testing.T) {
	t.Parallel()
	x := testenv.StartInflux(t, "ship", "shore")
	address, _ := url.Parse(x.URL)
	proxy := httputil.NewSingleHostReverseProxy(address)
	const hang, largestBody = -1, 1000
	var answer, refusals atomic.Int64
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch status := int(answer.Load()); {
		case r.URL.Path == "/portal":
			w.WriteHeader(http.StatusNoContent)
		case status == 0 || status == http.StatusRequestEntityTooLarge && r.ContentLength < largestBody:
			proxy.ServeHTTP(w, r)
		case status == hang:
			refusals.Add(1)
			<-t.Context().Done()
		default:
			refusals.Add(1)
			w.Header().Set("Location", "/portal")
			w.WriteHeader(status)
		}
	}))
	t.Cleanup(front.Close)
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))+shipAndShore(x.URL, front.URL, "timeout: 2s, alarm_after: 1h, token_env: TOKEN"))
	d.Env = []string{"TOKEN=s3cret"}
	d.Start()

	answers := []int64{401, 404, 307, 413, 429, 500, hang}
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(90).Hold(20 * float64(len(answers))), NoiseMPa: 0.2})
	for i, status := range answers {
		answer.Store(status)
		refusals.Store(0)
		part := messages[i*200 : (i+1)*200]
		d.Publish(part...)
		d.AwaitRaw(part)
		if status == 413 { // small batches get through
			d.AwaitSent()
			continue
		}
		testenv.Eventually(t, fmt.Sprint("an answer of ", status), func() bool { return refusals.Load() > 0 })
		if i < 3 { // waiting will not cure these
			d.AwaitAlarm("influx_unreachable/shore", true)
		}
		answer.Store(0)
		d.AwaitAlarm("influx_unreachable/shore", false)
		d.AwaitSent()
	}
	want := rig.Points(x, "ship")
	if rig.SamePoints(t, rig.Points(x, "shore"), want); len(want["torsion"]) < 50 || strings.Contains(d.Output(), "s3cret") {
		t.Errorf("%d windows, or the token is in the log", len(want["torsion"]))
	}
}

func TestAPartialWriteCostsOnlyTheBadPoints(t *testing.T) {
	t.Parallel()
	x := testenv.StartInflux(t, "ship", "shore")
	// Something else has written rpm as text, so the server refuses every speed point.
	response, err := http.Post(x.URL+"/write?db=shore", "", strings.NewReader(fmt.Sprintf(`speed rpm="fast" %d`, rig.Epoch)))
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))+shipAndShore(x.URL, x.URL, "api: v1")).Start()
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(90).Hold(20)})
	d.Publish(messages...)
	d.AwaitRaw(messages)
	d.AwaitTrend(rig.At(15))
	d.AwaitSent()
	got, want := rig.Points(x, "shore"), rig.Points(x, "ship")
	d.Await("the count of refused points", func(h record.Health) bool { return h.Targets[1].SetAside == int64(len(want["speed"])) })
	if len(want["speed"]) == 0 {
		t.Error("no point was refused")
	}
	got["speed"] = want["speed"]
	rig.SamePoints(t, got, want)
}

func TestResultsPastTheRetentionPeriodRaiseAnAlarmAndCanBeSentAgain(t *testing.T) {
	t.Parallel()
	x := testenv.StartInflux(t, "ship")
	x.Query("", "CREATE DATABASE shore WITH DURATION 1h")
	d := rig.New(t, sim.VesselYAML+rig.Unhurried(testenv.StartMosquitto(t))+shipAndShore(x.URL, x.URL, "api: v1")).Start()
	messages := rig.Simulate(t, d.Vessel, sim.Options{Programme: sim.From(90).Hold(20)})
	d.Publish(messages...)
	d.AwaitRaw(messages)
	d.AwaitTrend(rig.At(15))
	d.AwaitAlarm("influx_refused/shore", true)
	d.AwaitSent()

	d.Kill()
	health := d.Start().Health()
	if !strings.Contains(strings.Join(health.Problems, " "), "shore has refused") || d.Active("influx_refused/ship") {
		t.Errorf("after a restart the problems are %q", health.Problems)
	}

	x.Query("", "ALTER RETENTION POLICY autogen ON shore DURATION INF")
	moved := filepath.Join(t.TempDir(), "resend.lp")
	if err := os.Rename(health.Targets[1].RefusedFile, moved); err != nil {
		t.Fatal(err)
	}
	d.AwaitAlarm("influx_refused/shore", false)
	file, err := os.Open(moved)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.Post(x.URL+"/write?db=shore", "text/plain", file)
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	d.AwaitSent()
	want := rig.Points(x, "ship")
	if rig.SamePoints(t, rig.Points(x, "shore"), want); len(want["torsion"]) == 0 {
		t.Error("there were no results")
	}
}
