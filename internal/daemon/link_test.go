package daemon

import (
	"crypto/tls"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestTheEmbeddedBrokerNeedsCredentialsBeyondLoopback(t *testing.T) {
	dir, c := t.TempDir(), testenv.NewCerts(t)
	testenv.WriteFile(t, dir, "password", "s3cret")
	certificate := fmt.Sprintf("cert_file: %s, key_file: %s", c.ServerCert, c.ServerKey)
	for keys, allowed := range map[string]bool{
		`listen: "127.0.0.1:1883"`:                    true,
		`listen: ":1883"`:                             false,
		`listen: ":1883", tls: {` + certificate + `}`: false,
		`listen: ":1883", tls: {` + certificate + `, ca_file: ` + c.CA + `}`: true,
		`listen: ":1883", username: gateway, password_file: password`:        true,
		`listen: ":1883", username: gateway, password_env: UNSET`:            false,
		`listen: ":1883", allow_anonymous: true`:                             true,
	} {
		if _, err := newLink(load(t, dir, "mqtt: {"+keys+"}"), nil); (err == nil) != allowed {
			t.Errorf("%s: got %v", keys, err)
		}
	}
}

func TestAFileThatCannotRunSaysWhyAndMakesNothing(t *testing.T) {
	for text, want := range map[string]string{
		sim.VesselYAML:                  "mqtt is missing",
		`mqtt: {listen: "127.0.0.1:0"}`: "nothing to watch",
		sim.VesselYAML + "mqtt: {listen: \"127.0.0.1:0\"}\nmodbus: {alarms: [tau1_exceeded/main/gone]}": "cannot raise",
		`{mqtt: {listen: "127.0.0.1:0"}, influxdb: [{url: "http://127.0.0.1:1", bucket: b}]}`:           "vessel.id is missing",
		sim.VesselYAML + `mqtt: {broker: "ssl://127.0.0.1:1", tls: {ca_file: absent}}`:                  "mqtt.tls cannot be loaded",
	} {
		v := load(t, t.TempDir(), text)
		_, err := Open(t.Context(), v, Options{})
		if _, made := os.Stat(v.DataDir); err == nil || !strings.Contains(err.Error(), want) || made == nil {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTLSAndLoginsFromTheVesselFile(t *testing.T) {
	t.Parallel()
	dir, c := t.TempDir(), testenv.NewCerts(t)
	testenv.WriteFile(t, dir, "secret", "s3cret\n")
	server := &config.TLS{CAFile: c.CA, CertFile: c.ServerCert, KeyFile: c.ServerKey}
	client := fmt.Sprintf("tls: {ca_file: %s, cert_file: %s, key_file: %s}", c.CA, c.ClientCert, c.ClientKey)
	shore := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") == "Token s3cret" {
			w.WriteHeader(http.StatusNoContent)
		}
	}))
	var err error
	if shore.TLS, err = credential.ServerTLS(new(config.Vessel), server); err != nil {
		t.Fatal(err)
	}
	shore.StartTLS()
	t.Cleanup(shore.Close)
	m := testenv.StartMosquitto(t, "cafile "+c.CA, "certfile "+c.ServerCert, "keyfile "+c.ServerKey, "require_certificate true",
		testenv.MosquittoPassword(t, "ship", "s3cret"))

	d, stop := start(t, dir, fmt.Sprintf(`%smqtt: {broker: "ssl://%s", username: ship, password_file: secret, %s}
influxdb: [{url: %q, bucket: b, token_file: secret, %[3]s}]`, sim.VesselYAML, m.Addr, client, shore.URL))
	publish(t, d, d.Broker(), steady(t, 90, 1))
	testenv.Eventually(t, "a write over TLS", func() bool { return d.Health().Targets[0].Written > 0 })
	stop()

	d, _ = start(t, dir, fmt.Sprintf(`%smqtt: {listen: %q, username: ship, password_file: secret, tls: {cert_file: %s, key_file: %s}}`,
		sim.VesselYAML, testenv.FreeAddr(t), c.ServerCert, c.ServerKey))
	gateway, err := Gateway(d.Vessel())
	if err != nil {
		t.Fatal(err)
	}
	publish(t, d, gateway, steady(t, 90, 1))
	wrongPassword, otherServer := gateway, gateway
	wrongPassword.Password, otherServer.TLS = "guess", broker.Pinned(tls.Certificate{Certificate: [][]byte{{0}}})
	for _, o := range []broker.Options{wrongPassword, otherServer} {
		if _, err := broker.Dial(t.Context(), o); err == nil {
			t.Error("a client with the wrong password or pin connected")
		}
	}
}
