package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	nats "github.com/nats-io/nats-server/v2/server"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
)

const (
	// The daemon's one session on the embedded broker, and its subscription. NATS orders messages only
	// within a subscription, and a session left under another id would queue them for ever.
	embeddedSession = "shaftwatch"
	allTopics       = "#"
	// EmbeddedAnnouncerID is the client id for alarm states. It does not come from the vessel's id,
	// which may hold characters that NATS refuses in a client id.
	EmbeddedAnnouncerID = embeddedSession + "-alarms"

	ackWait = 2 * time.Second // before NATS sends another subscriber's unacknowledged message again
	// EmbeddedWindow is how many messages can be on their way to the daemon. A session counts repeats as well,
	// and past sessionRoom it skips a message, which then comes late. So that must be over twice as large.
	EmbeddedWindow = 256
	sessionRoom    = 4 * EmbeddedWindow

	apiTimeout   = 30 * time.Second // for a request to the server's store
	maxPacket    = 8 << 20
	internalUser = "shaftwatch-internal"

	// Left to itself, NATS takes its limit from the room that the disk has at the start. Past that limit it refuses
	// every client and reports no failure, however much room there is by then.
	unlimitedBytes = 1 << 50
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
// Addr, Client and Refusals are for any goroutine, and its other methods for one at a time.
type Embedded struct {
	options   EmbeddedOptions
	port      int
	addr      string
	client    Options
	serverTLS *tls.Config
	log       *slog.Logger
	refusals  refusals
	current   *instance // nil after Close
}

// instance is one life of the server.
type instance struct {
	server  *nats.Server
	options *nats.Options // which the server goes on reading
	log     *natsLog
	queue   *queue // nil while the subscription is being made
}

// StartEmbedded starts the broker. It keeps every message for Subscriber from the first on.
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
func (e *Embedded) Restart(ctx context.Context, dir string) (err error) {
	e.Close()
	if err := e.subscribeOnce(ctx, dir); err != nil {
		return fmt.Errorf("embedded broker: %w", err)
	}
	host, _, _ := net.SplitHostPort(e.options.Listen)
	if e.current, err = e.boot(dir, nats.MQTTOpts{Host: host, Port: e.port, TLSConfig: e.serverTLS, MaxAckPending: sessionRoom}); err != nil {
		return fmt.Errorf("embedded broker: %w", err)
	}
	queue, err := openQueue(ctx, e.current.server, e.client)
	if errors.Is(err, errNoSubscription) {
		if err = subscribeDaemon(ctx, e.client); err == nil {
			queue, err = openQueue(ctx, e.current.server, e.client)
		}
	}
	if e.current.queue = queue; err != nil {
		e.Close()
		return fmt.Errorf("embedded broker: %w", err)
	}
	return nil
}

// subscribeOnce makes the daemon's subscription in a new directory, on a port that no gateway knows:
// NATS confirms and discards what nobody has subscribed to.
func (e *Embedded) subscribeOnce(ctx context.Context, dir string) error {
	mark := filepath.Join(dir, "subscribed")
	if _, err := os.Stat(mark); err == nil {
		return nil
	}
	addr, err := probe("127.0.0.1:0")
	if err != nil {
		return err
	}
	i, err := e.boot(dir, nats.MQTTOpts{Host: "127.0.0.1", Port: addr.Port})
	if err != nil {
		return err
	}
	err = subscribeDaemon(ctx, Options{URL: "tcp://" + addr.String(), Username: e.client.Username, Password: e.client.Password})
	if i.close(); err != nil {
		return err
	}
	return os.WriteFile(mark, nil, 0o640)
}

func subscribeDaemon(ctx context.Context, o Options) error {
	o.ClientID = embeddedSession
	c, err := o.Connect(ctx, func(p *paho.ClientOptions, _ *connection.Conn) { p.SetCleanSession(false).SetAutoAckDisabled(true) })
	if err != nil {
		return err
	}
	defer c.Close()
	return c.Wait(c.Subscribe(allTopics, 1, nil), time.Minute)
}

func (e *Embedded) boot(dir string, listener nats.MQTTOpts) (*instance, error) {
	listener.TLSTimeout, listener.AuthTimeout, listener.AckWait, listener.JSAPITimeout = 10, 10, ackWait, apiTimeout
	options := &nats.Options{
		ServerName: "shaftwatch", DontListen: true, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncAlways: true, JetStreamMaxStore: unlimitedBytes,
		MaxPayload: maxPacket, CustomClientAuthentication: e, MQTT: listener,
	}
	server, err := nats.NewServer(options)
	if err != nil {
		return nil, err
	}
	i := &instance{server: server, options: options, log: newNATSLog(e.log, &e.refusals)}
	server.SetLogger(i.log, false, false)
	server.Start()
	if err := i.log.failure(); err != nil || !server.ReadyForConnections(time.Minute) {
		i.close()
		return nil, cmp.Or(err, errors.New("it did not start"))
	}
	return i, nil
}

func (i *instance) close() {
	if i.queue != nil {
		i.queue.conn.Close()
	}
	if started := i.queue != nil; started && i.log.failure() != nil {
		// Shutdown waits this long for the clients' last wills to be stored. A stream that cannot write never answers,
		// and nothing is watched until the next broker runs. The server's only other read of it is for its first client.
		i.options.MQTT.JSAPITimeout = time.Millisecond
	}
	i.server.Shutdown()
	i.server.WaitForShutdown()
}

// Failure returns why the broker takes no more messages, or nil. After one failed write NATS
// refuses all that follow, until Restart.
func (e *Embedded) Failure() error {
	if e.current == nil {
		return errors.New("it is not running")
	}
	return e.current.log.failure()
}

// Release deletes the messages that the daemon has acknowledged. Until then they come again after a restart.
func (e *Embedded) Release(ctx context.Context) { e.onQueue(ctx, (*queue).release) }

// ReleaseLast is Release for a Subscriber that has just ended.
func (e *Embedded) ReleaseLast(ctx context.Context) { e.onQueue(ctx, (*queue).releaseLast) }

// Rewind must follow each reconnection of Subscriber. It brings back the messages that were on their way.
func (e *Embedded) Rewind(ctx context.Context) { e.onQueue(ctx, (*queue).rewind) }

// onQueue makes an error the broker's Failure, since Restart builds the queue anew.
func (e *Embedded) onQueue(ctx context.Context, do func(*queue, context.Context) error) {
	if e.Failure() != nil {
		return
	}
	if err := do(e.current.queue, ctx); err != nil && ctx.Err() == nil {
		e.current.log.Fatalf("the daemon's queue has failed: %w", err)
	}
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

// Subscriber returns the daemon's subscriber to every topic.
func (e *Embedded) Subscriber() *mqtt.Subscriber {
	o := e.client
	o.ClientID = embeddedSession
	return mqtt.NewSubscriber(mqtt.Options(o), []string{allTopics}, e.log)
}

// Close stops the broker. It keeps what the daemon has not acknowledged.
func (e *Embedded) Close() {
	if e.current != nil {
		e.current.close()
		e.current = nil
	}
}

// Check authenticates a client for NATS.
func (e *Embedded) Check(c nats.ClientAuthentication) bool {
	given := c.GetOpts()
	is := func(username, password string) bool {
		return subtle.ConstantTimeCompare([]byte(given.Username+"\x00"+given.Password), []byte(username+"\x00"+password)) == 1
	}
	return e.options.Password == "" || is(e.client.Username, e.client.Password) || is(e.options.Username, e.options.Password)
}
