package broker

import (
	"bytes"
	"context"
	"fmt"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
)

const (
	publishWindow = 64              // messages on their way before Publish waits
	publishGiveUp = 2 * time.Minute // how long a publisher tries to get its broker back
)

// Publisher sends QoS 1 messages in order. When the connection breaks it reconnects and repeats
// what the broker had not confirmed. It is for one goroutine.
type Publisher struct {
	options     Options
	conn        *connection.Conn
	unconfirmed []outgoing
}

type outgoing struct {
	topic   string
	payload []byte
	token   paho.Token
}

// Dial connects a publisher. The first attempt must succeed; ctx bounds the publisher's life.
func Dial(ctx context.Context, o Options) (*Publisher, error) {
	conn, err := o.Connect(ctx, nil)
	if err != nil {
		return nil, err
	}
	return &Publisher{options: o, conn: conn}, nil
}

// Publish sends a copy of payload. It waits only while too many messages are unconfirmed.
func (p *Publisher) Publish(ctx context.Context, topic string, payload []byte) error {
	m := outgoing{topic: topic, payload: bytes.Clone(payload)}
	m.token = p.conn.Publish(m.topic, 1, false, m.payload)
	p.unconfirmed = append(p.unconfirmed, m)
	if p.conn.Context.Err() != nil {
		return p.Flush(ctx)
	}
	return p.settle(ctx, publishWindow)
}

// Flush waits until the broker has confirmed everything.
func (p *Publisher) Flush(ctx context.Context) error { return p.settle(ctx, 0) }

// Close disconnects. Call Flush first.
func (p *Publisher) Close() { p.conn.Close() }

func (p *Publisher) settle(ctx context.Context, keep int) error {
	for breaks := 0; len(p.unconfirmed) > keep; {
		err := p.conn.Wait(p.unconfirmed[0].token, p.options.AnswerTime())
		if err == nil {
			p.unconfirmed, breaks = p.unconfirmed[1:], 0
			continue
		}
		// A broker drops the connection over a message that it will not take, every time.
		if breaks++; breaks > 20 {
			m := p.unconfirmed[0]
			return fmt.Errorf("the broker does not take %d bytes on %q: %w", len(m.payload), m.topic, err)
		}
		if err := p.reconnect(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (p *Publisher) reconnect(ctx context.Context) error {
	p.conn.Close()
	var conn *connection.Conn
	var err error
	deadline := time.Now().Add(publishGiveUp)
	connection.Retry(ctx, func() bool {
		conn, err = p.options.Connect(ctx, nil)
		return err == nil || time.Now().After(deadline)
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return err
	}
	p.conn = conn
	for i, m := range p.unconfirmed {
		p.unconfirmed[i].token = conn.Publish(m.topic, 1, false, m.payload)
	}
	return nil
}
