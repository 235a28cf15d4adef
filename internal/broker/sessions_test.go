package broker

import (
	"net"
	"slices"
	"strings"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestASubscriberThatNeverReturnsDoesNotFillTheDisk(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	options := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir(), Username: "gateway", Password: "right"}
	e := startEmbedded(t, options)
	as := func(id string) Options { o := e.Client(); o.ClientID = id; return o }
	for id, topic := range map[string]string{"laptop": "ship/#", "panel": "alarm"} {
		_, stop := subscribe(t, as(id), topic)
		stop()
	}
	publishCount(t, e.Client(), 0, 100)
	e.Close()

	e = startEmbedded(t, options) // the sessions are from an earlier run
	if err := e.EndLaggingSessions(t.Context(), 1000); err != nil {
		t.Fatal(err)
	}
	if r := e.Refusals(); len(r) != 1 || r[0].ClientID != "laptop" {
		t.Errorf("the refusals are %+v", r)
	}
	for id, want := range map[string]bool{"laptop": false, "panel": true} {
		c, err := as(id).Connect(t.Context(), func(p *paho.ClientOptions, _ *connection.Conn) { p.SetCleanSession(false) })
		if err != nil {
			t.Fatal(err)
		}
		if c.Close(); c.Resumed != want {
			t.Errorf("%s is told that its session is present: %t", id, c.Resumed)
		}
	}

	// The daemon was just as far behind, and has lost nothing.
	s, _ := subscribeAsDaemon(t, e)
	expectCount(t, s, 0, 100, true)
	testenv.Eventually(t, "the broker to hold nothing", func() bool {
		e.Release(t.Context())
		held, err := e.current.heldBytes()
		return err == nil && len(held) == 0
	})
}

func TestEachRefusalIsShownWithItsCause(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir(), Username: "gateway", Password: "right"})
	connect := func(id, password string, version uint) (*connection.Conn, error) {
		o := Options{URL: "tcp://" + e.Addr(), ClientID: id, Username: "gateway", Password: password}
		return o.Connect(t.Context(), func(p *paho.ClientOptions, _ *connection.Conn) { p.SetProtocolVersion(version) })
	}
	refuse := func(id, password string, version uint) {
		if _, err := connect(id, password, version); err == nil {
			t.Errorf("%s is admitted", id)
		}
	}
	expect := func(id, cause string, count int64) {
		t.Helper()
		testenv.Eventually(t, "the refusal because "+cause, func() bool {
			return slices.ContainsFunc(e.Refusals(), func(r Refusal) bool {
				return r.Address == "127.0.0.1" && r.ClientID == id && strings.Contains(r.Cause, cause) && r.Count == count
			})
		})
	}

	refuse("gw.ship.local", "right", 4)
	refuse("gw.ship.local", "right", 4)
	expect("gw.ship.local", "client id holds a dot", 2)
	refuse("old", "right", 3)
	expect("", "speaks MQTT 3.1;", 1)
	refuse("guest", "wrong", 4)
	expect("guest", "password is wrong", 1)

	for cause, firstBytes := range map[string]string{
		"speaks MQTT 5":     "\x10\x0e\x00\x04MQTT\x05\x02\x00\x3c\x00\x00\x01a", // a CONNECT, which paho cannot make
		"HTTP or WebSocket": "GET /mqtt HTTP/1.1\r\nUpgrade: websocket\r\n\r\n",
	} {
		raw, err := net.Dial("tcp", e.Addr())
		if err != nil {
			t.Fatal(err)
		}
		if _, err := raw.Write([]byte(firstBytes)); err != nil {
			t.Fatal(err)
		}
		expect("", cause, 1)
		raw.Close()
	}
	if _, err := (Options{URL: "ssl://" + e.Addr()}).Connect(t.Context(), nil); err == nil {
		t.Error("a TLS client is admitted to a plain port")
	}
	expect("", "set to use TLS", 1)

	c, err := connect("spaced", "right", 4)
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	c.Publish("engine room/speed", 1, false, "1")
	expect("spaced", "topic with a space", 1)
}
