package web

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// fixture is a real server and a real store, before a daemon whose state the test sets.
// TestDemoInChromium uses the real daemon.
type fixture struct {
	t      testing.TB
	url    string
	client *http.Client
	vessel *config.Vessel
	store  *store.Store

	mu       sync.Mutex
	live     record.Live
	health   record.Health
	commands []record.Command
	log      bytes.Buffer
}

func (f *fixture) Vessel() *config.Vessel { return f.vessel }
func (f *fixture) Store() *store.Store    { return f.store }

func (f *fixture) Live() (live record.Live) {
	f.locked(func() { live = f.live })
	return live
}

func (f *fixture) Health() (health record.Health) {
	f.locked(func() { health = f.health })
	return health
}

// Command refuses what the monitor would: the acknowledgement of an earlier raising.
func (f *fixture) Command(_ context.Context, c record.Command) error {
	for _, a := range f.Live().Alarms {
		if seen := c.Acknowledge; seen != nil && seen.Alarm == a.ID() && seen.Since != 0 && !a.RaisedAt(seen.Since) {
			return monitor.ErrRaisedAgain
		}
	}
	f.locked(func() { f.commands = append(f.commands, c) })
	return nil
}

func (f *fixture) Signals(context.Context, string) (record.Signals, error) {
	return record.Signals{}, nil
}
func (f *fixture) SearchTopics() {}

func (f *fixture) Write(line []byte) (int, error) {
	f.locked(func() { f.log.Write(line) })
	return len(line), nil
}

func (f *fixture) locked(do func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	do()
}

func (f *fixture) taken() (commands []record.Command) {
	f.locked(func() { commands, f.commands = f.commands, nil })
	return commands
}

// epoch is 2026-01-01T00:00:00Z.
const epoch = record.Time(1767225600 * time.Second)

var tau1Alarm = record.Alarm{
	Time: epoch + 123456789, Since: epoch + 123456789, Active: true, Event: record.Raised,
	AlarmKey: record.AlarmKey{Kind: record.Tau1Exceeded, Shaft: "main", Section: "intermediate"},
	Cause:    record.Cause{Severity: record.Major, Message: "too high"},
}

func parse(t testing.TB, httpKeys string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(sim.VesselYAML+"http: {"+httpKeys+"}\n"))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func start(t testing.TB, httpKeys string) *fixture {
	t.Helper()
	f := &fixture{t: t, vessel: parse(t, `listen: "127.0.0.1:0", `+httpKeys), client: &http.Client{Transport: &http.Transport{}}}
	f.live.Alarms, f.health.Broker.Connected = []record.Alarm{tau1Alarm}, true
	var err error
	if f.store, err = store.Open(t.TempDir(), store.Options{Vessel: "demo"}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.store.Close)
	server, err := Listen(f.vessel, f, slog.New(slog.NewTextHandler(f, &slog.HandlerOptions{Level: slog.LevelDebug})))
	if err != nil {
		t.Fatal(err)
	}
	f.url = server.URL()
	served := make(chan error)
	go func() { served <- server.Serve(t.Context()) }()
	t.Cleanup(func() {
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	return f
}

func (f *fixture) commit(records ...record.Record) {
	f.t.Helper()
	if err := f.store.Commit(store.Batch{Records: records}); err != nil {
		f.t.Fatal(err)
	}
}

type reply struct {
	status int
	header http.Header
	body   string
}

// send makes a GET, or with a body a POST of JSON. Headers are written "Name: value".
func (f *fixture) send(path, body string, headers ...string) reply {
	f.t.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	req, err := http.NewRequest(method, f.url+path, strings.NewReader(body))
	if err != nil {
		f.t.Fatal(err)
	}
	req.Header.Set("Content-Type", jsonType)
	for _, line := range headers {
		name, value, _ := strings.Cut(line, ": ")
		if req.Header.Set(name, value); name == "Host" {
			req.Host = value
		}
	}
	resp, err := f.client.Do(req)
	if err != nil {
		f.t.Fatal(err)
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	if err != nil {
		f.t.Fatal(err)
	}
	return reply{resp.StatusCode, resp.Header, string(text)}
}

func (f *fixture) expect(status int, text, path, body string, headers ...string) {
	f.t.Helper()
	if got := f.send(path, body, headers...); got.status != status || !strings.Contains(got.body, text) {
		f.t.Errorf("%s %.80s %v: got %d %.300s, want %d with %q", path, body, headers, got.status, got.body, status, text)
	}
}

func fetch[T any](f *fixture, path string) (answer T) {
	f.t.Helper()
	got := f.send(apiRoot+path, "")
	if err := json.Unmarshal([]byte(got.body), &answer); err != nil || got.status != http.StatusOK {
		f.t.Fatalf("%s: %d %.300s: %v", path, got.status, got.body, err)
	}
	return answer
}
