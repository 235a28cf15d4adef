// Package rig runs the real program between real servers, for the tests and benchmarks under test/.
package rig

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// Soak returns short, or full when SHAFTWATCH_SOAK is set.
func Soak[T any](short, full T) T {
	if os.Getenv("SHAFTWATCH_SOAK") != "" {
		return full
	}
	return short
}

// Embedded returns the vessel file's line for the embedded broker on a free port.
func Embedded(t testing.TB) string { return fmt.Sprintf("mqtt: {listen: %q}\n", testenv.FreeAddr(t)) }

// Through returns the vessel file's line for an external broker.
func Through(m *testenv.Mosquitto) string { return fmt.Sprintf("mqtt: {broker: %q}\n", m.URL) }

// Unhurried is Through and Patient, for a test that publishes days of data in seconds.
func Unhurried(m *testenv.Mosquitto) string {
	return fmt.Sprintf("%smqtt: {broker: %q, max_messages_per_s: 1000000}\n", Patient, m.URL)
}

// Brokers maps the name of each broker to a function that provides it, as a vessel file's line.
func Brokers() map[string]func(testing.TB) string {
	return map[string]func(testing.TB) string{
		"embedded":  Embedded,
		"mosquitto": func(t testing.TB) string { return Through(testenv.StartMosquitto(t)) },
	}
}

// Into returns the vessel file's line for one InfluxDB target.
func Into(url, bucket string) string {
	return fmt.Sprintf("influxdb: [{id: ship, url: %q, bucket: %s}]\n", url, bucket)
}

// Daemon is `shaftwatch run` on a data directory of its own.
type Daemon struct {
	*testenv.Process
	File   string
	Vessel *config.Vessel
	Env    []string // added to the environment at the next start

	t    testing.TB
	dir  string
	page string
}

// New writes a vessel file, with the page on a free port. It starts nothing.
func New(t testing.TB, vessel string) *Daemon {
	t.Helper()
	d := &Daemon{t: t, dir: t.TempDir(), page: testenv.FreeAddr(t)}
	d.Rewrite(vessel)
	var err error
	if d.Vessel, err = config.Load(d.File); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() && d.Process != nil {
			log := d.Output()
			t.Logf("the daemon's log ends:\n%s", log[max(len(log)-6000, 0):])
		}
	})
	return d
}

// Rewrite replaces the vessel file.
func (d *Daemon) Rewrite(vessel string) {
	d.File = testenv.WriteFile(d.t, d.dir, "vessel.yaml", fmt.Sprintf("%s\nhttp: {listen: %q}\n", vessel, d.page))
}

// Launch starts the daemon and does not wait for it.
func (d *Daemon) Launch() {
	cmd := exec.Command(testenv.Binary(d.t), "run", "-c", d.File)
	cmd.Env = append(os.Environ(), d.Env...)
	d.Process = testenv.StartProcess(d.t, cmd)
}

// Start starts the daemon and waits until it has subscribed.
func (d *Daemon) Start() *Daemon {
	d.t.Helper()
	d.Launch()
	d.Await("the subscription", func(h record.Health) bool { return h.Broker.Connected })
	return d
}

// URL is the address of the page.
func (d *Daemon) URL() string { return "http://" + d.page }

// Get decodes the answer of a route under /api/v1/.
func Get[T any](d *Daemon, route string) (answer T) {
	d.t.Helper()
	d.WaitListening(d.t, d.page)
	response, err := http.Get("http://" + d.page + "/api/v1/" + route)
	if err != nil {
		d.t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&answer); err != nil || response.StatusCode != http.StatusOK {
		d.t.Fatalf("%s: %s, %v", route, response.Status, err)
	}
	return answer
}

// Health asks the running daemon.
func (d *Daemon) Health() record.Health { return Get[record.Health](d, "health") }

// Live asks the running daemon.
func (d *Daemon) Live() record.Live { return Get[record.Live](d, "live") }

// Await polls the daemon's health.
func (d *Daemon) Await(what string, done func(record.Health) bool) {
	d.t.Helper()
	testenv.Eventually(d.t, what, func() bool { return done(d.Health()) })
}

// AwaitAlarm polls until the alarm with that id is active, or is not.
func (d *Daemon) AwaitAlarm(id string, active bool) {
	d.t.Helper()
	testenv.Eventually(d.t, fmt.Sprintf("%s to have active = %v", id, active), func() bool { return d.Active(id) == active })
}

// Active reports whether the alarm with that id is active.
func (d *Daemon) Active(id string) bool {
	return slices.ContainsFunc(d.Live().Alarms, func(a record.Alarm) bool { return a.ID() == id && a.Active })
}

// AwaitSent polls until every target has taken every point.
func (d *Daemon) AwaitSent() {
	d.t.Helper()
	d.Await("the targets to catch up", func(h record.Health) bool {
		return !slices.ContainsFunc(h.Targets, func(t record.TargetHealth) bool { return t.Backlog > 0 })
	})
}

// Read opens the store for the duration of f.
func (d *Daemon) Read(f func(*store.Store) error) {
	d.t.Helper()
	s, err := store.OpenReadOnly(d.Vessel.DataDir)
	if err != nil {
		d.t.Fatal(err)
	}
	defer s.Close()
	if err := f(s); err != nil {
		d.t.Fatal(err)
	}
}

// Stored lists records from the store.
func Stored[T any](d *Daemon, q store.Query) (list []T) {
	d.t.Helper()
	d.Read(func(s *store.Store) (err error) {
		list, err = store.List[T](d.t.Context(), s, q)
		return err
	})
	return list
}

// AwaitTrend polls until the store holds a trend from that time or later.
func (d *Daemon) AwaitTrend(from record.Time) {
	d.t.Helper()
	testenv.Eventually(d.t, "a trend from "+from.RFC3339(), func() bool {
		return len(Stored[record.Trend](d, store.Query{Kind: record.KindTrend, From: from, Limit: 1})) > 0
	})
}

// Command runs another shaftwatch command on the same vessel file.
func (d *Daemon) Command(name string, args ...string) (stdout []byte, status int) {
	d.t.Helper()
	cmd := exec.Command(testenv.Binary(d.t), append([]string{name, "-c", d.File}, args...)...)
	cmd.Stderr = d.t.Output()
	stdout, err := cmd.Output()
	if cmd.ProcessState == nil {
		d.t.Fatal(err)
	}
	return stdout, cmd.ProcessState.ExitCode()
}
