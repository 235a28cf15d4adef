// Package broker is the daemon's side of MQTT: a subscriber that acknowledges only when told to,
// a publisher that survives reconnections, retained states with a last will, and the embedded broker.
//
// Every client makes a fresh paho connection for each attempt, because paho's own reconnection
// neither resubscribes nor says whether the broker kept the session.
package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	defaultKeepAlive = 10 * time.Second
	firstRetry       = 100 * time.Millisecond
	slowestRetry     = 2 * time.Second
	goodbyeMs        = 1000 // how long a DISCONNECT may take
)

// Options says how to reach a broker.
type Options struct {
	URL       string // tcp://, ssl://, ws:// or wss://
	ClientID  string // empty: a random one
	Username  string
	Password  string
	TLS       *tls.Config
	KeepAlive time.Duration // a silent link is given up after about twice this; 0: 10 s
}

// Address returns the broker's URL without any password in it.
func (o Options) Address() string {
	u, err := url.Parse(o.URL)
	if err != nil {
		return "the broker"
	}
	return u.Redacted()
}

func (o Options) keepAlive() time.Duration { return cmp.Or(o.KeepAlive, defaultKeepAlive) }

// connection is one attempt's client. Its context ends, with the cause, when the link does.
type connection struct {
	paho.Client
	ctx     context.Context
	end     context.CancelCauseFunc
	resumed bool // the broker still had the session
}

func (o Options) connect(ctx context.Context, adjust func(*paho.ClientOptions, *connection)) (*connection, error) {
	c := &connection{}
	c.ctx, c.end = context.WithCancelCause(ctx)
	p := paho.NewClientOptions().
		AddBroker(o.URL).
		SetClientID(cmp.Or(o.ClientID, "shaftwatch-"+rand.Text()[:12])).
		SetUsername(o.Username).
		SetPassword(o.Password).
		SetTLSConfig(o.TLS).
		SetProtocolVersion(4).
		SetAutoReconnect(false).
		SetKeepAlive(o.keepAlive()).
		SetPingTimeout(o.keepAlive()).
		SetConnectTimeout(o.keepAlive()).
		SetWriteTimeout(o.keepAlive()).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(fmt.Errorf("connection lost: %w", err)) })
	if adjust != nil {
		adjust(p, c)
	}
	c.Client = paho.NewClient(p)
	token := c.Connect()
	if err := c.wait(token, 3*o.keepAlive()); err != nil {
		c.end(err)
		go c.Disconnect(0) // waits for an attempt still under way
		return nil, fmt.Errorf("connect to %s: %w", o.Address(), err)
	}
	c.resumed = token.(*paho.ConnectToken).SessionPresent()
	return c, nil
}

func (c *connection) wait(token paho.Token, limit time.Duration) error {
	select {
	case <-token.Done():
		return token.Error()
	default:
	}
	select {
	case <-token.Done():
		return token.Error()
	case <-c.ctx.Done():
		return context.Cause(c.ctx)
	case <-time.After(limit):
		return fmt.Errorf("no answer within %v", limit)
	}
}

func (c *connection) close() {
	c.end(nil)
	c.Disconnect(goodbyeMs)
}

// retry calls attempt until it reports true or ctx ends, pausing longer after each quick failure.
func retry(ctx context.Context, attempt func() (done bool)) {
	pause := firstRetry
	for ctx.Err() == nil {
		began := time.Now()
		if attempt() {
			return
		}
		if time.Since(began) > slowestRetry {
			pause = firstRetry
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
		pause = min(2*pause, slowestRetry)
	}
}
