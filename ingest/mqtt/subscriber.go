// Package mqtt receives MQTT messages without losing any. The broker keeps each message until the
// program acknowledges it, so a program can store a message first and acknowledge it afterwards.
// The payloads of a sensor gateway can be decoded with package ingest.
//
// The subscriber speaks MQTT 3.1.1 at QoS 1, so the publisher must use QoS 1 or 2 too. A message can
// arrive twice after a reconnection.
package mqtt

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/sync/semaphore"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
)

// What may wait between the network and the acknowledgement. Beyond it the broker holds the rest.
const (
	queueMessages = 4096
	queueBytes    = 16 << 20
)

// answerLimit is long, since an answer queues behind a resumed session's backlog. The keepalive ends a dead link.
const answerLimit = time.Hour

// Options says how to reach a broker.
type Options struct {
	// URL starts with tcp://, ssl://, ws:// or wss://, as in "tcp://127.0.0.1:1883".
	URL string
	// ClientID names the session that the broker keeps while the subscriber is away. It must be the
	// same from run to run, and no other client may use it. If it is empty, the broker keeps no
	// session, and messages are lost whenever the connection is down.
	ClientID string
	Username string
	Password string
	// TLS is for ssl:// and wss://. If it is nil, the system's certificate authorities are trusted.
	TLS *tls.Config
	// KeepAlive is the time between pings. A silent link is given up after about twice this time.
	// Zero means 10 seconds.
	KeepAlive time.Duration
}

// Message is one delivery.
type Message struct {
	Topic   string
	Payload []byte
	// Retained marks a stored copy of unknown age, which the broker sent because of the subscription.
	Retained bool
	// AtMostOnce marks a message that came at QoS 0. The broker has kept no copy of it.
	AtMostOnce bool

	ack func()
}

// Ack tells the broker to forget the message. It never blocks, and a second call does nothing.
// Acknowledge every message, also one that you cannot use, in the order of arrival. Delivery pauses
// while too many messages are unacknowledged.
func (m Message) Ack() {
	if m.ack != nil {
		m.ack()
	}
}

// Status is the state of a subscriber's connection.
type Status struct {
	// Connected is true while the connection stands and the broker has answered the subscription.
	Connected bool
	// Connects counts the connections made so far.
	Connects int64
	// SessionsLost counts the reconnections at which the broker had forgotten the session, and with
	// it the messages that were waiting.
	SessionsLost int64
	// Problem says why there is no connection, or which topic the broker refused. It is a sentence
	// for people to read, and is empty when all is well.
	Problem string
}

// Subscriber receives QoS 1 messages in a persistent session, and reconnects without end.
// Make one with NewSubscriber. Its methods may be called from any goroutine.
type Subscriber struct {
	options  connection.Options
	log      *slog.Logger
	messages chan Message
	room     *semaphore.Weighted
	changed  chan struct{}
	pinged   chan struct{}
	ready    chan struct{}

	mu      sync.Mutex
	topics  []string
	dropped []string // to unsubscribe from
	status  Status
	pings   []chan struct{} // not yet sent
}

// NewSubscriber prepares a subscriber. Nothing is connected until Run is called.
// The topics may hold the wildcards + and #. The log may be nil.
func NewSubscriber(o Options, topics []string, log *slog.Logger) *Subscriber {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &Subscriber{
		options: connection.Options(o), log: log, topics: slices.Clone(topics),
		messages: make(chan Message, queueMessages),
		room:     semaphore.NewWeighted(queueBytes),
		changed:  make(chan struct{}, 1),
		pinged:   make(chan struct{}, 1),
		ready:    make(chan struct{}),
		status:   Status{Problem: "connecting"},
	}
}

// Messages delivers the messages in the broker's order. The channel is never closed.
func (s *Subscriber) Messages() <-chan Message { return s.messages }

// Ready is closed when the broker has answered the first subscription. Status tells whether it
// refused a topic.
func (s *Subscriber) Ready() <-chan struct{} { return s.ready }

// Status reports the connection's present state.
func (s *Subscriber) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

// SetTopics replaces the subscriptions without dropping the connection.
func (s *Subscriber) SetTopics(topics []string) {
	s.mu.Lock()
	s.dropped = slices.DeleteFunc(append(s.dropped, s.topics...), func(t string) bool { return slices.Contains(topics, t) })
	s.topics = slices.Clone(topics)
	s.mu.Unlock()
	connection.Wake(s.changed)
}

// Ping asks the broker for a sign of life, and returns a channel that is closed when it has answered.
// That finds a cut link sooner than the keepalive does. If the connection ends first, no answer comes.
func (s *Subscriber) Ping() <-chan struct{} {
	answered := make(chan struct{})
	s.mu.Lock()
	s.pings = append(s.pings, answered)
	s.mu.Unlock()
	connection.Wake(s.pinged)
	return answered
}

// pingFilter is never subscribed to. A broker must confirm an UNSUBSCRIBE all the same (MQTT 3.1.1,
// 3.10.4), and paho gives no access to PINGREQ.
const pingFilter = "shaftwatch-ping"

func (s *Subscriber) ping(c *connection.Conn) error {
	s.mu.Lock()
	pings := s.pings
	s.pings = nil
	s.mu.Unlock()
	if err := c.Wait(c.Unsubscribe(pingFilter), answerLimit); err != nil {
		return err
	}
	for _, answered := range pings {
		close(answered)
	}
	return nil
}

// Run keeps the subscription until ctx ends. Call it once. A failure does not end it: the cause
// goes to the log and to Status, and Run tries again.
func (s *Subscriber) Run(ctx context.Context) {
	connection.Retry(ctx, func() bool {
		err := s.session(ctx)
		s.mu.Lock()
		defer s.mu.Unlock()
		if ctx.Err() == nil && err.Error() != s.status.Problem {
			s.log.Warn("no connection to the broker; trying again", "cause", err)
		}
		s.status.Connected, s.status.Problem = false, err.Error()
		return false
	})
}

func (s *Subscriber) session(ctx context.Context) error {
	acks := &ackQueue{room: s.room, wake: make(chan struct{}, 1)}
	c, err := s.options.Connect(ctx, func(p *paho.ClientOptions, c *connection.Conn) {
		// A resumed session delivers before Subscribe, so the only handler is the default one.
		p.SetCleanSession(s.options.ClientID == "").SetAutoAckDisabled(true).SetOrderMatters(true).
			SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { s.receive(c.Context, m, acks) })
	})
	if err != nil {
		return err
	}
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		acks.send(c.Context)
	}()
	defer func() {
		c.End(nil)
		select {
		case <-sent:
		case <-time.After(connection.GoodbyeTime):
		}
		c.Close()
	}()

	if err := s.subscribe(c); err != nil {
		return err
	}
	s.connected(c.Resumed)
	for {
		select {
		case <-c.Context.Done():
			return context.Cause(c.Context)
		case <-s.pinged:
			if err := s.ping(c); err != nil {
				return err
			}
		case <-s.changed:
			if err := s.subscribe(c); err != nil {
				return err
			}
		}
	}
}

// receive drops a message only once its connection has ended, and then drops all that follow.
// The broker sends those again.
func (s *Subscriber) receive(ctx context.Context, m paho.Message, acks *ackQueue) {
	if s.room.Acquire(ctx, weight(m)) != nil {
		return
	}
	message := Message{
		Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), AtMostOnce: m.Qos() == 0,
		ack: sync.OnceFunc(func() { acks.add(m) }),
	}
	select {
	case s.messages <- message:
	case <-ctx.Done():
		s.room.Release(weight(m))
	}
}

func weight(m paho.Message) int64 { return min(int64(len(m.Payload())), queueBytes/4) }

func (s *Subscriber) subscribe(c *connection.Conn) error {
	s.mu.Lock()
	topics, dropped := s.topics, s.dropped
	s.dropped = nil
	s.mu.Unlock()
	if len(dropped) > 0 {
		if err := c.Wait(c.Unsubscribe(dropped...), answerLimit); err != nil {
			return fmt.Errorf("unsubscribe: %w", err)
		}
	}
	problem := ""
	if len(topics) > 0 {
		filters := make(map[string]byte, len(topics))
		for _, topic := range topics {
			filters[topic] = 1
		}
		token := c.SubscribeMultiple(filters, nil)
		if err := c.Wait(token, answerLimit); err != nil {
			return fmt.Errorf("subscribe: %w", err)
		}
		problem = grantProblem(topics, token.(*paho.SubscribeToken).Result())
	}
	if problem != "" {
		s.log.Error(problem)
	}
	s.mu.Lock()
	s.status.Problem = problem
	s.mu.Unlock()
	return nil
}

// grantProblem reads the SUBACK, whose refusals paho does not report as errors.
func grantProblem(topics []string, granted map[string]byte) string {
	for _, topic := range topics {
		switch granted[topic] {
		case 0x80:
			return fmt.Sprintf("the broker refused the subscription to %q", topic)
		case 0:
			return fmt.Sprintf("the broker grants only QoS 0 on %q, so messages can be lost", topic)
		}
	}
	return ""
}

func (s *Subscriber) connected(resumed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.log.Info("subscribed", "broker", s.options.Address(), "session_resumed", resumed)
	if s.status.Connects == 0 {
		close(s.ready)
	} else if !resumed {
		s.status.SessionsLost++
		s.log.Warn("the broker forgot the session; what it held is lost and will show as a gap")
	}
	s.status.Connected = true
	s.status.Connects++
}

// ackQueue sends one connection's acknowledgements in order, so that a hung link blocks nobody else.
type ackQueue struct {
	room *semaphore.Weighted
	wake chan struct{}

	mu      sync.Mutex
	pending []paho.Message
	closed  bool
}

func (q *ackQueue) add(m paho.Message) {
	q.room.Release(weight(m))
	q.mu.Lock()
	if !q.closed {
		q.pending = append(q.pending, m)
	}
	q.mu.Unlock()
	connection.Wake(q.wake)
}

func (q *ackQueue) send(ctx context.Context) {
	for last := false; !last; {
		select {
		case <-q.wake:
		case <-ctx.Done():
			last = true
		}
		q.mu.Lock()
		batch := q.pending
		q.pending, q.closed = nil, last
		q.mu.Unlock()
		for _, m := range batch {
			m.Ack()
		}
	}
}
