package testenv

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
)

// Mosquitto is a real broker on a loopback port. Stop saves its state; Kill does not.
type Mosquitto struct {
	*Process
	Addr string // host:port
	URL  string // tcp://host:port

	t   testing.TB
	dir string
}

// StartMosquitto starts a persistent broker with a large queue. Each setting is one more line of
// its configuration, after the listener.
func StartMosquitto(t testing.TB, settings ...string) *Mosquitto {
	t.Helper()
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	m := &Mosquitto{t: t, dir: t.TempDir(), Addr: FreeAddr(t)}
	m.URL = "tcp://" + m.Addr
	host, port, _ := net.SplitHostPort(m.Addr)
	WriteFile(t, m.dir, "mosquitto.conf", fmt.Sprintf(`user %s
persistence true
persistence_location %s/
max_queued_messages 1000000
max_inflight_messages 1000
set_tcp_nodelay true
allow_anonymous true
listener %s %s
%s
`, me.Username, m.dir, port, host, strings.Join(settings, "\n")))
	m.Start()
	return m
}

// Start starts the broker again, on the same port.
func (m *Mosquitto) Start() {
	m.t.Helper()
	m.Process = StartProcess(m.t, exec.Command(Tool(m.t, "mosquitto"), "-c", filepath.Join(m.dir, "mosquitto.conf")))
	m.WaitListening(m.t, m.Addr)
}

// Forget deletes a stopped broker's sessions, queues and retained messages.
func (m *Mosquitto) Forget() {
	m.t.Helper()
	if err := os.RemoveAll(filepath.Join(m.dir, "mosquitto.db")); err != nil {
		m.t.Fatal(err)
	}
}

// MosquittoPassword returns the settings that admit this one user and nobody else.
func MosquittoPassword(t testing.TB, username, password string) string {
	t.Helper()
	path := WriteFile(t, t.TempDir(), "passwords", username+":"+password+"\n")
	if out, err := exec.Command(Tool(t, "mosquitto_passwd"), "-U", path).CombinedOutput(); err != nil {
		t.Fatalf("mosquitto_passwd: %v\n%s", err, out)
	}
	return "allow_anonymous false\npassword_file " + path
}
