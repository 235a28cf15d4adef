package web

import (
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

const (
	ackPath = apiRoot + "alarms/acknowledge"
	ackBody = `{"alarm": "tau1_exceeded/main/intermediate", "by": "2/E"}`
)

// The gate is built before anything is bound, so these cases open no socket.
func TestBeyondLoopbackNeedsCredentials(t *testing.T) {
	t.Setenv("PAGE_PASSWORD", "x")
	for keys, refusal := range map[string]string{
		`listen: "127.0.0.1:8080"`:                           "",
		`listen: "[::1]:8080"`:                               "",
		`listen: "localhost:8080"`:                           "",
		`listen: ":8080"`:                                    "beyond loopback",
		`listen: "0.0.0.0:8080"`:                             "beyond loopback",
		`listen: "[::]:8080"`:                                "beyond loopback",
		`listen: "ecr.example:8080"`:                         "beyond loopback",
		`listen: ":8080", tls: {cert_file: a, key_file: b}`:  "beyond loopback",
		`listen: ":8080", username: a, password_env: UNSET_`: "UNSET_ is not set",

		`listen: ":8080", allow_anonymous: true`:                        "",
		`listen: ":8080", username: a, password_env: PAGE_PASSWORD`:     "",
		`listen: ":8080", tls: {cert_file: a, key_file: b, ca_file: c}`: "",
	} {
		v := parse(t, keys)
		_, err := newGate(v, v.HTTP, slog.New(slog.DiscardHandler))
		if (err == nil) != (refusal == "") || err != nil && !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: got %v, want %q", keys, err, refusal)
		}
	}
}

func basic(username, password string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(username+":"+password))
}

func TestLoginGuardsAllButHealthz(t *testing.T) {
	const password = "pä55 w:rd"
	f := start(t, fmt.Sprintf("username: ecr, password_file: %q", testenv.WriteFile(t, t.TempDir(), "password", password+"\n")))
	paths := []string{"/", "/page/main.js", "/metrics", "/nowhere"}
	for _, r := range routes() {
		paths = append(paths, apiRoot+r.path)
	}
	for _, path := range paths {
		f.expect(401, "", path, "")
		f.expect(401, "", path, "", basic("ecr", "wrong"))
		f.expect(401, "", path, "", basic(password, password))
		if got := f.send(path, "", basic("ecr", password)); got.status == 401 || strings.Contains(got.body, password) {
			t.Errorf("%s with the login: %d %.200s", path, got.status, got.body)
		}
	}
	f.expect(401, "", ackPath, ackBody)
	f.expect(200, "ok", "/healthz", "")
	if commands := f.taken(); len(commands) > 0 {
		t.Errorf("applied without a login: %v", commands)
	}
	f.locked(func() {
		if log := f.log.String(); strings.Contains(log, password) || strings.Count(log, "refused") != 1 {
			t.Errorf("want one refusal and no password in the log:\n%s", log)
		}
	})
}

func TestOtherSitesCannotAct(t *testing.T) {
	f := start(t, "hosts: [Shaft.Ship.example]")
	for _, headers := range [][]string{
		{"Origin: http://other.example", "Sec-Fetch-Site: cross-site"},
		{"Origin: http://127.0.0.1:1", "Sec-Fetch-Site: same-site"},
		{"Origin: http://other.example"}, // plain HTTP across a network carries no Sec-Fetch-Site
		{"Origin: null"},
		{"Host: rebound.example", "Origin: http://rebound.example", "Sec-Fetch-Site: same-origin"},
		{"Host: localhost.rebound.example"},
	} {
		f.expect(403, "", ackPath, ackBody, headers...)
	}
	f.expect(415, "", ackPath, ackBody, "Content-Type: text/plain")
	f.expect(405, "POST", ackPath+"?alarm=tau1_exceeded/main/intermediate&by=x", "")
	f.expect(403, "http.hosts", apiRoot+"live", "", "Host: rebound.example:8080")
	if commands := f.taken(); len(commands) > 0 {
		t.Errorf("applied: %v", commands)
	}

	f.expect(204, "", ackPath, ackBody, "Origin: "+f.url)
	for _, host := range []string{"localhost:8080", "[::1]:8080", "shaft.ship.example.", "SHAFT.ship.example:80"} {
		f.expect(204, "", ackPath, ackBody, "Host: "+host, "Origin: http://"+host)
	}
	if policy := f.send("/", "").header.Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the page can be framed: %q", policy)
	}
}

func TestTLS(t *testing.T) {
	certs := testenv.NewCerts(t)
	transport := func(files config.TLS) *http.Transport {
		settings, err := credential.ClientTLS(&config.Vessel{}, &files)
		if err != nil {
			t.Fatal(err)
		}
		return &http.Transport{TLSClientConfig: settings}
	}
	keys := fmt.Sprintf("cert_file: %q, key_file: %q", certs.ServerCert, certs.ServerKey)

	f := start(t, "tls: {"+keys+"}")
	f.client.Transport = transport(config.TLS{CAFile: certs.CA})
	f.expect(200, "<title>", "/", "")
	old := transport(config.TLS{CAFile: certs.CA})
	old.TLSClientConfig.MinVersion, old.TLSClientConfig.MaxVersion = tls.VersionTLS10, tls.VersionTLS11
	mustFail(t, "TLS 1.1", old, f.url)

	f = start(t, fmt.Sprintf("tls: {%s, ca_file: %q}", keys, certs.CA))
	mustFail(t, "no client certificate", transport(config.TLS{CAFile: certs.CA}), f.url)
	f.client.Transport = transport(config.TLS{CAFile: certs.CA, CertFile: certs.ClientCert, KeyFile: certs.ClientKey})
	f.expect(204, "", ackPath, ackBody)
}

func mustFail(t *testing.T, what string, transport *http.Transport, url string) {
	t.Helper()
	if resp, err := (&http.Client{Transport: transport}).Get(url); err == nil {
		resp.Body.Close()
		t.Errorf("%s: got %s", what, resp.Status)
	}
}

func TestBusyPortSaysWhatToDo(t *testing.T) {
	f := start(t, "")
	v := parse(t, fmt.Sprintf("listen: %q", strings.TrimPrefix(f.url, "http://")))
	if _, err := Listen(v, f, slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), "http.listen") {
		t.Errorf("got %v", err)
	}
}
