// Package credential loads the secrets and certificates that a vessel file points to.
// Its errors name where a secret was sought, never the secret.
package credential

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
)

// Secret reads an environment variable or a file. It returns "" when neither is named.
func Secret(v *config.Vessel, env, file string) (string, error) {
	switch {
	case env != "":
		if secret := strings.TrimRight(os.Getenv(env), "\r\n"); secret != "" {
			return secret, nil
		}
		return "", fmt.Errorf("the environment variable %s is not set", env)
	case file != "":
		data, err := os.ReadFile(path(v, file))
		if err != nil {
			return "", err
		}
		if secret := strings.Trim(string(data), "\r\n\ufeff"); secret != "" {
			return secret, nil
		}
		return "", fmt.Errorf("%s is empty", path(v, file))
	}
	return "", nil
}

// path expands variables, so that a file can be named under systemd's $CREDENTIALS_DIRECTORY.
func path(v *config.Vessel, name string) string { return v.Path(os.ExpandEnv(name)) }

// ClientTLS returns the settings for reaching a server; nil means the system's authorities.
func ClientTLS(v *config.Vessel, files *config.TLS) (*tls.Config, error) {
	if files == nil {
		return nil, nil
	}
	certs, authority, err := load(v, files)
	return &tls.Config{Certificates: certs, RootCAs: authority}, err
}

// ServerTLS returns the settings for a listener; nil means no TLS.
func ServerTLS(v *config.Vessel, files *config.TLS) (*tls.Config, error) {
	if files == nil {
		return nil, nil
	}
	certs, authority, err := load(v, files)
	settings := &tls.Config{Certificates: certs, ClientCAs: authority}
	if authority != nil {
		settings.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return settings, err
}

func load(v *config.Vessel, files *config.TLS) (certs []tls.Certificate, authority *x509.CertPool, err error) {
	if files.CertFile != "" || files.KeyFile != "" {
		cert, err := tls.LoadX509KeyPair(path(v, files.CertFile), path(v, files.KeyFile))
		if err != nil {
			return nil, nil, fmt.Errorf("certificate %s with key %s: %w", files.CertFile, files.KeyFile, err)
		}
		certs = append(certs, cert)
	}
	if files.CAFile != "" {
		text, err := os.ReadFile(path(v, files.CAFile))
		if err != nil {
			return nil, nil, err
		}
		if authority = x509.NewCertPool(); !authority.AppendCertsFromPEM(text) {
			return nil, nil, fmt.Errorf("%s holds no certificate in PEM form", files.CAFile)
		}
	}
	return certs, authority, nil
}

// Loopback reports whether only this machine can reach a host:port.
func Loopback(listen string) bool {
	host, _, _ := net.SplitHostPort(listen)
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
