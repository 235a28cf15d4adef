package deploy

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// startMosquitto runs the shipped settings under a main file like Debian's.
func startMosquitto(t *testing.T, dir, listeners, addr string) *testenv.Process {
	t.Helper()
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	conf := testenv.WriteFile(t, dir, "mosquitto.conf", fmt.Sprintf("user %s\npersistence_location %s/\n%s\n%s",
		me.Username, dir, read(t, "deploy/mosquitto/shaftwatch.conf"), listeners))
	p := testenv.StartProcess(t, exec.Command(testenv.Tool(t, "mosquitto"), "-c", conf))
	p.WaitListening(t, addr)
	return p
}

func listener(addr string) string {
	host, port, _ := net.SplitHostPort(addr)
	return "listener " + port + " " + host
}

func subscribe(t *testing.T, url string) (s *mqtt.Subscriber, stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	s = mqtt.NewSubscriber(mqtt.Options{URL: url, ClientID: "daemon"}, []string{"strain"}, slog.New(slog.DiscardHandler))
	done := make(chan struct{})
	go func() { s.Run(ctx); close(done) }()
	return s, func() { cancel(); <-done }
}

func TestMosquittoKeepsTheQueueOverACrash(t *testing.T) {
	t.Parallel()
	const count = 5000 // the default queue holds 1000
	dir, addr := t.TempDir(), testenv.FreeAddr(t)
	listeners := "allow_anonymous true\n" + listener(addr)
	server := startMosquitto(t, dir, listeners, addr)
	s, stop := subscribe(t, "tcp://"+addr)
	<-s.Ready()
	stop()

	gateway, err := broker.Dial(t.Context(), broker.Options{URL: "tcp://" + addr})
	if err != nil {
		t.Fatal(err)
	}
	payload := func(i int) []byte { return fmt.Appendf(nil, "block %d.", i) }
	for i := range count {
		if err := gateway.Publish(t.Context(), "strain", payload(i)); err != nil {
			t.Fatal(err)
		}
	}
	if err := gateway.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	gateway.Close()
	testenv.Eventually(t, "an autosave", func() bool {
		saved, _ := os.ReadFile(filepath.Join(dir, "mosquitto.db"))
		return bytes.Contains(saved, payload(count-1))
	})
	server.Kill()

	startMosquitto(t, dir, listeners, addr)
	s, stop = subscribe(t, "tcp://"+addr)
	defer stop()
	for i := range count {
		select {
		case m := <-s.Messages():
			if !bytes.Equal(m.Payload, payload(i)) {
				t.Fatalf("message %d is %q", i, m.Payload)
			}
			m.Ack()
		case <-time.After(testenv.Patience):
			t.Fatalf("only %d of %d messages came back", i, count)
		}
	}
}

func TestMosquittoListenerExampleWantsAPassword(t *testing.T) {
	t.Parallel()
	certs, local, secure := testenv.NewCerts(t), testenv.FreeAddr(t), testenv.FreeAddr(t)
	_, passwordFile, _ := strings.Cut(testenv.MosquittoPassword(t, "gateway", "s3cret"), "password_file ")
	startMosquitto(t, t.TempDir(), strings.NewReplacer(
		"/etc/mosquitto/passwords", passwordFile,
		"/etc/mosquitto/ca_certificates/ca.pem", certs.CA,
		"/etc/mosquitto/certs/server.pem", certs.ServerCert,
		"/etc/mosquitto/certs/server.key", certs.ServerKey,
		"listener 1883 127.0.0.1", listener(local),
		"listener 8883", listener(secure),
	).Replace(read(t, "deploy/mosquitto/listener.conf.example")), secure)

	ca, err := os.ReadFile(certs.CA)
	if err != nil {
		t.Fatal(err)
	}
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AppendCertsFromPEM(ca)
	for _, url := range []string{"tcp://" + local, "ssl://" + secure} {
		gateway, err := broker.Dial(t.Context(), broker.Options{URL: url, TLS: trust, Username: "gateway", Password: "s3cret"})
		if err != nil {
			t.Fatal(err)
		}
		gateway.Close()
		if _, err := broker.Dial(t.Context(), broker.Options{URL: url, TLS: trust}); err == nil {
			t.Errorf("%s admits a client without a password", url)
		}
	}
}
