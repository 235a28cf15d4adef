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
// Addr and Client are for any goroutine, and its other methods for one at a time.
type Embedded struct {
	options   EmbeddedOptions
	port      int
	addr      string
	client    Options
	serverTLS *tls.Config
	log       *slog.Logger
	current   *instance // nil after Close
}

// instance is one life of the server.
type instance struct {
	*Embedded
	server   *nats.Server
	natsLog  *natsLog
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
	e := &Embedded{options: o, port: addr.Port, addr: addr.String(), log: log}
	if addr.IP.IsUnspecified() {
		e.addr = net.JoinHostPort("127.0.0.1", strconv.Itoa(addr.Port))
	}
	e.client = Options{URL: "tcp://" + e.addr, Username: internalUser, Password: rand.Text()}
	if o.TLS != nil {
		e.client.URL = "ssl://" + e.addr
		if e.serverTLS, e.client.TLS, err = pairTLS(o.TLS); err != nil {
			return nil, err
		}
	}
	if err := e.Restart(ctx, o.Dir); err != nil {
		return nil, err
	}
	return e, nil
}

// Restart drops every client and starts afresh on the same port, with the messages that dir holds.
// Other clients wait for Admit again.
func (e *Embedded) Restart(ctx context.Context, dir string) (err error) {
	e.Close()
	i := &instance{Embedded: e, natsLog: newNATSLog(e.log), admitted: make(chan struct{})}
	i.admit = sync.OnceFunc(func() { close(i.admitted) })
	host, _, _ := net.SplitHostPort(e.options.Listen)
	i.server, err = nats.NewServer(&nats.Options{
		ServerName: "shaftwatch", DontListen: true, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncAlways: true,
		MaxPayload: maxPacket, CustomClientAuthentication: i,
		MQTT: nats.MQTTOpts{
			Host: host, Port: e.port, TLSConfig: e.serverTLS, TLSTimeout: 10, AuthTimeout: 60,
			AckWait: ackWait, MaxAckPending: 1024, JSAPITimeout: 30 * time.Second,
		},
	})
	if err != nil {
		return fmt.Errorf("embedded broker: %w", err)
	}
	i.server.SetLogger(i.natsLog, false, false)
	i.server.Start()
	if err := i.natsLog.failure(); err != nil || !i.server.ReadyForConnections(time.Minute) {
		i.server.Shutdown()
		return errors.Join(errors.New("embedded broker did not start"), err)
	}
	if e.current = i; i.inFlight() {
		// Messages that were in flight fall due now, and so come back ahead of newer ones.
		select {
		case <-time.After(ackWait + ackWait/4):
		case <-ctx.Done():
		}
	}
	return nil
}

// Failure returns why the broker takes no more messages, or nil. After one failed write NATS
// refuses all that follow, until Restart.
func (e *Embedded) Failure() error {
	if e.current == nil {
		return errors.New("it is not running")
	}
	return e.current.natsLog.failure()
}

// inFlight reports whether the last run ended with messages delivered and not acknowledged.
func (i *instance) inFlight() bool {
	info, err := i.server.Jsz(&nats.JSzOptions{Accounts: true, Streams: true, Consumer: true})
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
func (e *Embedded) Admit() {
	if e.current != nil {
		e.current.admit()
	}
}

// Close stops the broker. It keeps what the daemon has not acknowledged.
func (e *Embedded) Close() {
	if i := e.current; i != nil {
		i.closing.Store(true)
		i.admit()
		i.server.Shutdown()
		i.server.WaitForShutdown()
		e.current = nil
	}
}

// Check authenticates a client for NATS.
func (i *instance) Check(c nats.ClientAuthentication) bool {
	given := c.GetOpts()
	is := func(username, password string) bool {
		return subtle.ConstantTimeCompare([]byte(given.Username+"\x00"+given.Password), []byte(username+"\x00"+password)) == 1
	}
	if is(i.client.Username, i.client.Password) {
		return true
	}
	if i.options.Password != "" && !is(i.options.Username, i.options.Password) {
		return false
	}
	<-i.admitted
	return !i.closing.Load()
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
