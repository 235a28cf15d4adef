// Package connection is what every MQTT client of the project shares: one attempt to connect, and
// the pauses between attempts. It does not depend on the embedded broker.
//
// Every client makes a fresh paho connection for each attempt, because paho's own reconnection
// neither resubscribes nor says whether the broker kept the session.
package connection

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
	// SlowestRetry is the longest pause between two attempts.
	SlowestRetry = 2 * time.Second
	// GoodbyeTime is how long a DISCONNECT may take.
	GoodbyeTime = time.Second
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

// AnswerTime is how long a client waits for the broker to answer a request.
func (o Options) AnswerTime() time.Duration { return 3 * o.keepAlive() }

// Conn is the client of one attempt. Its Context ends, with the cause, when the link does.
type Conn struct {
	paho.Client
	Context context.Context
	End     context.CancelCauseFunc
	Resumed bool // the broker still had the session
}

// Connect makes one attempt. If adjust is not nil, it may first change the options of the client.
func (o Options) Connect(ctx context.Context, adjust func(*paho.ClientOptions, *Conn)) (*Conn, error) {
	c := &Conn{}
	c.Context, c.End = context.WithCancelCause(ctx)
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
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.End(fmt.Errorf("connection lost: %w", err)) })
	if adjust != nil {
		adjust(p, c)
	}
	c.Client = paho.NewClient(p)
	token := c.Connect()
	if err := c.Wait(token, o.AnswerTime()); err != nil {
		c.End(err)
		go c.Disconnect(0) // waits for an attempt still under way
		return nil, fmt.Errorf("connect to %s: %w", o.Address(), err)
	}
	c.Resumed = token.(*paho.ConnectToken).SessionPresent()
	return c, nil
}

// Wait returns when the broker has answered, the link has ended or the limit has passed.
func (c *Conn) Wait(token paho.Token, limit time.Duration) error {
	select {
	case <-token.Done():
		return token.Error()
	default:
	}
	select {
	case <-token.Done():
		return token.Error()
	case <-c.Context.Done():
		return context.Cause(c.Context)
	case <-time.After(limit):
		return fmt.Errorf("no answer within %v", limit)
	}
}

// Close ends the Context and disconnects.
func (c *Conn) Close() {
	c.End(nil)
	c.Disconnect(uint(GoodbyeTime.Milliseconds()))
}

// Retry calls attempt until it reports true or ctx ends, pausing longer after each quick failure.
func Retry(ctx context.Context, attempt func() (done bool)) {
	pause := firstRetry
	for ctx.Err() == nil {
		began := time.Now()
		if attempt() {
			return
		}
		if time.Since(began) > SlowestRetry {
			pause = firstRetry
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
		pause = min(2*pause, SlowestRetry)
	}
}

// Wake leaves a token in a channel of capacity one, for the goroutine that serves a connection.
// It never blocks.
func Wake(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
