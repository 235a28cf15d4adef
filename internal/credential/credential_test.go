package credential

import (
	"crypto/tls"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestSecretsComeFromTheEnvironmentOrAFile(t *testing.T) {
	dir := t.TempDir()
	v, err := config.Load(testenv.WriteFile(t, dir, "vessel.yaml", "rules: iacs"))
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, dir, "token", "\ufeffpass word\r\n")
	testenv.WriteFile(t, dir, "empty", "\n")
	t.Setenv("TEST_TOKEN", "pass word")
	t.Setenv("TEST_DIR", dir)
	for _, source := range [][2]string{{"TEST_TOKEN", ""}, {"", "token"}, {"", "$TEST_DIR/token"}} {
		if got, err := Secret(v, source[0], source[1]); got != "pass word" || err != nil {
			t.Errorf("%v: got %q, %v", source, got, err)
		}
	}
	for _, source := range [][2]string{{"TEST_UNSET", ""}, {"", "absent"}, {"", "empty"}} {
		if _, err := Secret(v, source[0], source[1]); err == nil || !strings.Contains(err.Error(), source[0]+source[1]) {
			t.Errorf("%v: got %v", source, err)
		}
	}
}

func TestAnAuthorityMakesAServerAskForCertificates(t *testing.T) {
	c, v := testenv.NewCerts(t), new(config.Vessel)
	s, err := ServerTLS(v, &config.TLS{CAFile: c.CA, CertFile: c.ServerCert, KeyFile: c.ServerKey})
	if err != nil || s.ClientAuth != tls.RequireAndVerifyClientCert {
		t.Errorf("got %v, %v", s, err)
	}
	for _, files := range []config.TLS{{CAFile: c.ServerKey}, {CertFile: c.ClientCert, KeyFile: c.ServerKey}} {
		if _, err := ClientTLS(v, &files); err == nil {
			t.Errorf("%+v was accepted", files)
		}
	}
}

func TestLoopback(t *testing.T) {
	for listen, want := range map[string]bool{
		"127.0.0.1:80": true, "[::1]:80": true, "localhost:80": true,
		":80": false, "0.0.0.0:80": false, "[::]:80": false, "192.0.2.1:80": false, "localhost.example:80": false,
	} {
		if Loopback(listen) != want {
			t.Errorf("%s: want %v", listen, want)
		}
	}
}
