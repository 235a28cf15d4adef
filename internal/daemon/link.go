package daemon

import (
	"context"
	"log/slog"
	"net"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// link is the daemon's side of MQTT.
type link struct {
	log     *slog.Logger
	config  *config.MQTT
	options broker.Options // with no client id
	server  broker.EmbeddedOptions

	embedded     *broker.Embedded // nil with an external broker
	refuge       string           // where the embedded broker keeps its messages while the disk is full
	returnFailed time.Time        // when it last failed to come back from there
	subscriber   *mqtt.Subscriber
	announcer    *broker.Announcer

	topics atomic.Pointer[[]string]
	window atomic.Int64 // how many messages the broker is known to send without an acknowledgement

	birthsWanted atomic.Pointer[[]string] // the command topics of the Sparkplug nodes that owe a birth
	birthAsked   map[string]time.Time     // when each Sparkplug node was last asked; for the monitor loop alone
}

func errNoMQTT(v *config.Vessel) error {
	return v.Errorf("mqtt", `is missing; write {broker: "tcp://127.0.0.1:1883"}, or {listen: "127.0.0.1:1883"} for the embedded broker`)
}

// Gateway says how another process publishes to the vessel's broker.
func Gateway(v *config.Vessel) (o broker.Options, err error) {
	c := v.MQTT
	if c == nil {
		return o, errNoMQTT(v)
	}
	o = broker.Options{URL: c.Broker, Username: c.Username, KeepAlive: c.KeepAlive}
	if o.Password, err = credential.Secret(v, c.PasswordEnv, c.PasswordFile); err != nil {
		return o, c.Errorf("", "has no password: %v", err)
	}
	if o.TLS, err = credential.ClientTLS(v, c.TLS); err != nil {
		return o, c.Errorf("tls", "cannot be loaded: %v", err)
	}
	if c.Broker != "" {
		return o, nil
	}
	host, port, _ := net.SplitHostPort(c.Listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	if o.URL = "tcp://" + net.JoinHostPort(host, port); o.TLS != nil {
		o.URL, o.TLS = "ssl://"+net.JoinHostPort(host, port), broker.Pinned(o.TLS.Certificates[0])
	}
	return o, nil
}

// newLink loads the credentials. It opens nothing yet.
func newLink(v *config.Vessel, log *slog.Logger) (l *link, err error) {
	c := v.MQTT
	l = &link{log: log, config: c, birthAsked: map[string]time.Time{}}
	if l.options, err = Gateway(v); err != nil || c.Broker != "" {
		return l, err
	}
	l.server = broker.EmbeddedOptions{Listen: c.Listen, Dir: filepath.Join(v.DataDir, "broker"), Username: c.Username, Password: l.options.Password}
	if l.server.TLS, err = credential.ServerTLS(v, c.TLS); err != nil {
		return nil, c.Errorf("tls", "cannot be loaded: %v", err)
	}
	guarded := l.server.Password != "" || c.TLS != nil && c.TLS.CAFile != ""
	if !guarded && !c.AllowAnonymous && !credential.Loopback(c.Listen) {
		return nil, c.Errorf("listen", "is open to the network, so anyone there could send false data; write username with password_env or password_file, or tls with ca_file, or allow_anonymous: true")
	}
	return l, nil
}

func (l *link) open(ctx context.Context, topics []string) (err error) {
	announcerID := l.config.ClientID + "-alarms"
	if l.config.Broker != "" {
		o := l.options
		o.ClientID = l.config.ClientID
		l.subscriber = mqtt.NewSubscriber(mqtt.Options(o), topics, l.log)
	} else {
		if err := finishReplacing(l.server.Dir); err != nil {
			l.log.Warn("cannot finish the last move of the embedded broker's files", "cause", err)
		}
		if l.embedded, err = broker.StartEmbedded(ctx, l.server, l.log); err != nil {
			return l.config.Errorf("listen", "cannot be used: %v", err)
		}
		l.options, l.subscriber = l.embedded.Client(), l.embedded.Subscriber()
		announcerID = broker.EmbeddedAnnouncerID
		l.window.Store(broker.EmbeddedWindow)
		l.log.Info("embedded broker listening", "address", l.embedded.Addr())
	}
	o := l.options
	o.ClientID = announcerID
	l.announcer = broker.NewAnnouncer(o, l.config.StatePrefix+"/status", l.log)
	l.announcer.Correct(l.config.StatePrefix+"/alarm/#", retire)
	return nil
}

func (l *link) setTopics(topics []string) {
	if l.topics.Store(&topics); l.embedded == nil {
		l.subscriber.SetTopics(topics)
	}
}

// run keeps the connections until ctx ends. writable tells whether the data directory takes writes, and
// delivered counts the messages so far.
func (l *link) run(ctx context.Context, writable func() bool, delivered func() int64) {
	var clients sync.WaitGroup
	clients.Go(func() { l.subscriber.Run(ctx) })
	clients.Go(func() { l.announcer.Run(ctx) })
	if l.embedded == nil {
		l.followWindow(ctx, delivered)
		clients.Wait()
		return
	}
	l.tend(ctx, writable)
	clients.Wait()
	l.embedded.ReleaseLast(context.WithoutCancel(ctx))
}

// health reports the state of the connections. It may be called from any goroutine.
func (l *link) health() record.BrokerHealth {
	subscription, announcer := l.subscriber.Status(), l.announcer.Status()
	h := record.BrokerHealth{
		Address: l.options.Address(), Embedded: l.embedded != nil, Connected: subscription.Connected,
		Connects: subscription.Connects, SessionsLost: subscription.SessionsLost, Problem: subscription.Problem,
		Announcing: announcer.Publishing, AnnounceProblem: announcer.Problem,
	}
	if l.embedded != nil {
		for _, r := range l.embedded.Refusals() {
			h.Refusals = append(h.Refusals, record.ClientRefusal{
				Time: record.Time(r.Time.UnixNano()), Address: r.Address, ClientID: r.ClientID, Cause: r.Cause, Count: r.Count,
			})
		}
	}
	return h
}

func (l *link) close() {
	if l.embedded != nil {
		l.embedded.Close()
		l.leaveRefuge()
	}
}
