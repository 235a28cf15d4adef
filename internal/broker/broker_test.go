package broker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

var quiet = slog.New(slog.DiscardHandler)

// background runs f until the returned function is called or the test ends.
func background(t *testing.T, f func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() { defer close(done); f(ctx) }()
	stop = func() { cancel(); <-done }
	t.Cleanup(stop)
	return stop
}

func subscribe(t *testing.T, o Options, topics ...string) (*mqtt.Subscriber, func()) {
	t.Helper()
	if o.ClientID == "" {
		o.ClientID = "daemon"
	}
	s := mqtt.NewSubscriber(mqtt.Options(o), topics, quiet)
	stop := background(t, s.Run)
	testenv.Eventually(t, "the subscription", func() bool { return s.Status().Connected })
	return s, stop
}

func subscribeAsDaemon(t *testing.T, e *Embedded) (s *mqtt.Subscriber, stop func()) {
	s = e.Subscriber()
	return s, background(t, s.Run)
}

func publishCount(t *testing.T, o Options, from, to int) {
	t.Helper()
	p, err := Dial(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	for i := from; i < to; i++ {
		if err := p.Publish(t.Context(), "ship/"+strconv.Itoa(i%3), []byte(strconv.Itoa(i))); err != nil {
			t.Fatal(err)
		}
	}
	if err := p.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func next(t *testing.T, s *mqtt.Subscriber) mqtt.Message {
	t.Helper()
	select {
	case m := <-s.Messages():
		return m
	case <-time.After(testenv.Patience):
		t.Fatal("no message")
		return mqtt.Message{}
	}
}

// expectCount wants from..to-1 in order. Repeats are allowed, as QoS 1 allows them.
func expectCount(t *testing.T, s *mqtt.Subscriber, from, to int, ack bool) {
	t.Helper()
	for want := from; want < to; {
		m := next(t, s)
		got, _ := strconv.Atoi(string(m.Payload))
		if got > want {
			t.Fatalf("got message %d before %d", got, want)
		}
		if got == want {
			want++
		}
		if ack {
			m.Ack()
		}
	}
}

func startEmbedded(t *testing.T, o EmbeddedOptions) *Embedded {
	t.Helper()
	e, err := StartEmbedded(t.Context(), o, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

func TestUnacknowledgedMessagesReturnInOrder(t *testing.T) {
	t.Run("mosquitto", func(t *testing.T) {
		t.Parallel()
		m := testenv.StartMosquitto(t)
		o := Options{URL: m.URL}
		s, stop := subscribe(t, o, "ship/0", "ship/1", "ship/2")
		publishCount(t, o, 0, 100)
		expectCount(t, s, 0, 40, true)
		expectCount(t, s, 40, 100, false)
		stop()
		publishCount(t, o, 100, 1500)
		m.Stop()
		m.Start()
		s, _ = subscribe(t, o, "ship/0", "ship/1", "ship/2")
		expectCount(t, s, 40, 1500, true)
	})
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		o := EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()}
		e := startEmbedded(t, o)
		s, stop := subscribeAsDaemon(t, e)
		publishCount(t, e.Client(), 0, 100)
		expectCount(t, s, 0, 40, true)
		expectCount(t, s, 40, 100, false)
		stop()
		publishCount(t, e.Client(), 100, 300)
		e.Close()
		s, _ = subscribeAsDaemon(t, startEmbedded(t, o))
		expectCount(t, s, 40, 300, true)
	})
}

func TestResubscribesWhenTheBrokerForgets(t *testing.T) {
	t.Parallel()
	m := testenv.StartMosquitto(t)
	o := Options{URL: m.URL}
	s, _ := subscribe(t, o, "ship/#")
	m.Kill()
	m.Forget()
	m.Start()
	testenv.Eventually(t, "the lost session to be noticed", func() bool { return s.Status().SessionsLost == 1 })
	publishCount(t, o, 0, 10)
	expectCount(t, s, 0, 10, true)
}

func TestSetTopicsMovesTheSubscription(t *testing.T) {
	t.Parallel()
	o := Options{URL: testenv.StartMosquitto(t).URL}
	s, _ := subscribe(t, o, "ship/0")
	s.SetTopics([]string{"ship/1"})
	testenv.Eventually(t, "the new topic", func() bool {
		publishCount(t, o, 1, 2)
		return len(s.Messages()) > 0
	})
	publishCount(t, o, 3, 5)
	for m := next(t, s); string(m.Payload) != "4"; m = next(t, s) {
		if m.Topic != "ship/1" {
			t.Fatalf("still subscribed to %s", m.Topic)
		}
	}
}

func TestDowngradedOrRefusedSubscriptionIsReported(t *testing.T) {
	t.Parallel()
	s, _ := subscribe(t, Options{URL: testenv.StartMosquitto(t, "max_qos 0").URL}, "ship/0")
	if p := s.Status().Problem; !strings.Contains(p, "only QoS 0") {
		t.Errorf("problem = %q", p)
	}
}

func TestHungLinkLosesNothingAndFiresTheWill(t *testing.T) {
	t.Parallel()
	m := testenv.StartMosquitto(t)
	link := testenv.StartLink(t, m.Addr)
	direct, far := Options{URL: m.URL, ClientID: "panel"}, Options{URL: "tcp://" + link.Addr, KeepAlive: 2 * time.Second}
	panel, _ := subscribe(t, direct, "state/#")
	expect := func(want string) {
		t.Helper()
		if m := next(t, panel); m.Topic+" "+string(m.Payload) != want {
			t.Fatalf("got %s %s, want %s", m.Topic, m.Payload, want)
		}
	}
	s, _ := subscribe(t, far, "ship/#")
	a := NewAnnouncer(far, "state/status", quiet)
	a.Set("state/alarm", []byte("clear"))
	stop := background(t, a.Run)
	expect("state/alarm clear")
	expect("state/status online")

	link.Hang()
	a.Set("state/alarm", []byte("active"))
	publishCount(t, Options{URL: m.URL}, 0, 50)
	expect("state/status offline")
	link.Restore()
	expect("state/alarm active")
	expect("state/status online")
	expectCount(t, s, 0, 50, true)
	stop()
	expect("state/status offline")

	late, _ := subscribe(t, Options{URL: m.URL, ClientID: "late"}, "state/alarm")
	if m := next(t, late); !m.Retained || string(m.Payload) != "active" {
		t.Errorf("a late subscriber got %q, retained %v", m.Payload, m.Retained)
	}
}

func TestPasswordsAndCertificates(t *testing.T) {
	t.Parallel()
	certs := testenv.NewCerts(t)
	pool := x509.NewCertPool()
	pem, _ := os.ReadFile(certs.CA)
	pool.AppendCertsFromPEM(pem)
	serverCert, _ := tls.LoadX509KeyPair(certs.ServerCert, certs.ServerKey)
	clientCert, _ := tls.LoadX509KeyPair(certs.ClientCert, certs.ClientKey)

	e := startEmbedded(t, EmbeddedOptions{
		Listen: "127.0.0.1:0", Dir: t.TempDir(), Username: "gateway", Password: "right",
		TLS: &tls.Config{Certificates: []tls.Certificate{serverCert}, ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert},
	})
	m := testenv.StartMosquitto(t, "cafile "+certs.CA, "certfile "+certs.ServerCert, "keyfile "+certs.ServerKey,
		"require_certificate true", testenv.MosquittoPassword(t, "gateway", "right"))

	full := &tls.Config{RootCAs: pool, Certificates: []tls.Certificate{clientCert}}
	for name, addr := range map[string]string{"embedded": e.Addr(), "mosquitto": m.Addr} {
		for _, c := range []struct {
			what, password string
			tls            *tls.Config
			admitted       bool
		}{
			{"everything right", "right", full, true},
			{"wrong password", "wrong", full, false},
			{"no password", "", full, false},
			{"no client certificate", "right", &tls.Config{RootCAs: pool}, false},
			{"unknown authority", "right", &tls.Config{Certificates: full.Certificates}, false},
		} {
			p, err := Dial(t.Context(), Options{URL: "ssl://" + addr, Username: "gateway", Password: c.password, TLS: c.tls})
			if err == nil {
				p.Close()
			}
			if (err == nil) != c.admitted {
				t.Errorf("%s, %s: error %v", name, c.what, err)
			}
		}
	}
}

func TestEmbeddedKeepsEarlyMessagesAndTheirOrderForASlowDaemon(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	e := startEmbedded(t, EmbeddedOptions{Listen: "127.0.0.1:0", Dir: t.TempDir()})
	publishCount(t, Options{URL: "tcp://" + e.Addr()}, 0, 3*EmbeddedWindow)
	s, _ := subscribeAsDaemon(t, e)
	var held []mqtt.Message
	for range EmbeddedWindow {
		held = append(held, next(t, s))
	}
	select {
	case m := <-s.Messages():
		t.Errorf("message %s came with a whole window unacknowledged", m.Payload)
	case <-time.After(ackWait + time.Second):
	}
	for _, m := range held {
		m.Ack()
	}
	expectCount(t, s, EmbeddedWindow, 3*EmbeddedWindow, true)

	_, err := StartEmbedded(t.Context(), EmbeddedOptions{Listen: e.Addr(), Dir: t.TempDir()}, quiet)
	if err == nil || !strings.Contains(err.Error(), e.Addr()) {
		t.Errorf("a taken port gave %v", err)
	}
}
