package broker

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	nats "github.com/nats-io/nats-server/v2/server"
)

const (
	// AllTopics is what the daemon subscribes to on the embedded broker. NATS orders messages only
	// within a subscription, so there must be just one.
	AllTopics = "#"

	ackWait      = 2 * time.Second // before NATS sends an unacknowledged message again
	maxPacket    = 8 << 20
	internalUser = "shaftwatch-internal"
)

// EmbeddedOptions configures the embedded broker.
type EmbeddedOptions struct {
	Listen   string // host:port; port 0 picks one
	Dir      string // where it keeps messages until the daemon has them
	Username string // with Password: what clients must present; empty admits everyone
	Password string
	TLS      *tls.Config // with ClientCAs: clients need a certificate
}

// Embedded is a NATS server that speaks only MQTT, and confirms a message once it is on disk.
type Embedded struct {
	server  *nats.Server
	options EmbeddedOptions
	addr    string
	client  Options
	log     *natsLog

	admit    func()
	admitted chan struct{}
	closing  atomic.Bool
}

// StartEmbedded starts the broker. Clients other than the daemon's own wait in CONNECT until
// Admit, because NATS confirms and discards what nobody has subscribed to.
func StartEmbedded(ctx context.Context, o EmbeddedOptions, log *slog.Logger) (*Embedded, error) {
	addr, err := probe(o.Listen)
	if err != nil {
		return nil, fmt.Errorf("embedded broker: %w", err)
	}
	e := &Embedded{options: o, addr: addr.String(), log: newNATSLog(log), admitted: make(chan struct{})}
	e.admit = sync.OnceFunc(func() { close(e.admitted) })
	host, _, _ := net.SplitHostPort(o.Listen)
	if addr.IP.IsUnspecified() {
		e.addr = net.JoinHostPort("127.0.0.1", strconv.Itoa(addr.Port))
	}
	e.client = Options{URL: "tcp://" + e.addr, Username: internalUser, Password: rand.Text()}
	var serverTLS *tls.Config
	if o.TLS != nil {
		e.client.URL = "ssl://" + e.addr
		if serverTLS, e.client.TLS, err = pairTLS(o.TLS); err != nil {
			return nil, err
		}
	}

	e.server, err = nats.NewServer(&nats.Options{
		ServerName: "shaftwatch", DontListen: true, NoSigs: true,
		JetStream: true, StoreDir: o.Dir, SyncAlways: true,
		MaxPayload: maxPacket, CustomClientAuthentication: e,
		MQTT: nats.MQTTOpts{
			Host: host, Port: addr.Port, TLSConfig: serverTLS, TLSTimeout: 10, AuthTimeout: 60,
			AckWait: ackWait, MaxAckPending: 1024, JSAPITimeout: 30 * time.Second,
		},
	})
	if err != nil {
		return nil, fmt.Errorf("embedded broker: %w", err)
	}
	e.server.SetLogger(e.log, false, false)
	e.server.Start()
	if err := e.log.failure(); err != nil || !e.server.ReadyForConnections(time.Minute) {
		e.server.Shutdown()
		return nil, errors.Join(errors.New("embedded broker did not start"), err)
	}
	if e.inFlight() {
		// Messages that were in flight fall due now, and so come back ahead of newer ones.
		select {
		case <-time.After(ackWait + ackWait/4):
		case <-ctx.Done():
		}
	}
	return e, nil
}

// inFlight reports whether the last run ended with messages delivered and not acknowledged.
func (e *Embedded) inFlight() bool {
	info, err := e.server.Jsz(&nats.JSzOptions{Accounts: true, Streams: true, Consumer: true})
	if err != nil {
		return true
	}
	for _, account := range info.AccountDetails {
		for _, stream := range account.Streams {
			for _, consumer := range stream.Consumer {
				if consumer.NumAckPending > 0 {
					return true
				}
			}
		}
	}
	return false
}

// probe finds a taken port before NATS does, for a plain error, and resolves port 0.
func probe(listen string) (*net.TCPAddr, error) {
	l, err := net.Listen("tcp", listen)
	if err != nil {
		return nil, err
	}
	return l.Addr().(*net.TCPAddr), l.Close()
}

// Addr returns the host:port at which this machine reaches the broker.
func (e *Embedded) Addr() string { return e.addr }

// Client returns options that let the daemon itself in, whatever other clients must present.
func (e *Embedded) Client() Options { return e.client }

// Admit lets other clients connect.
func (e *Embedded) Admit() { e.admit() }

// Close stops the broker. It keeps what the daemon has not acknowledged.
func (e *Embedded) Close() {
	e.closing.Store(true)
	e.admit()
	e.server.Shutdown()
	e.server.WaitForShutdown()
}

// Check authenticates a client for NATS.
func (e *Embedded) Check(c nats.ClientAuthentication) bool {
	given := c.GetOpts()
	is := func(username, password string) bool {
		return subtle.ConstantTimeCompare([]byte(given.Username+"\x00"+given.Password), []byte(username+"\x00"+password)) == 1
	}
	if is(e.client.Username, e.client.Password) {
		return true
	}
	if e.options.Password != "" && !is(e.options.Username, e.options.Password) {
		return false
	}
	<-e.admitted
	return !e.closing.Load()
}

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
