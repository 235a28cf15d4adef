package broker

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"time"
)

// Pinned returns a client's settings for reaching the embedded broker that has this certificate,
// by any name. The client shows the same certificate if it is asked for one.
func Pinned(server tls.Certificate) *tls.Config {
	return &tls.Config{
		Certificates:       []tls.Certificate{server},
		InsecureSkipVerify: true, // replaced by the pin
		VerifyConnection: func(s tls.ConnectionState) error {
			if !bytes.Equal(s.PeerCertificates[0].Raw, server.Certificate[0]) {
				return errors.New("another server answers on the embedded broker's port")
			}
			return nil
		},
	}
}

// pairTLS lets the daemon reach its own TLS listener with no files: it pins the server's
// certificate, and the server trusts a client certificate that exists only in memory.
func pairTLS(configured *tls.Config) (server, client *tls.Config, err error) {
	server, client = configured.Clone(), Pinned(configured.Certificates[0])
	if server.ClientCAs == nil {
		return server, client, nil
	}
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC),
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
	template.Subject.CommonName = internalUser
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, nil, err
	}
	cert, err := x509.ParseCertificate(der)
	if err != nil {
		return nil, nil, err
	}
	server.ClientCAs = server.ClientCAs.Clone()
	server.ClientCAs.AddCert(cert)
	client.Certificates = []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}
	return server, client, nil
}
