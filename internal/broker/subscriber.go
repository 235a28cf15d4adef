package broker

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/sync/semaphore"
)

// What may wait between the network and the acknowledgement. Beyond it the broker holds the rest.
const (
	queueMessages = 4096
	queueBytes    = 16 << 20
)

// Message is one delivery. Call Ack exactly once for each, in the order of arrival.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool // a stored copy of unknown age, sent because of the subscription

	source paho.Message
	acks   *ackQueue
}

// Ack tells the broker to forget the message. It never blocks.
func (m Message) Ack() { m.acks.add(m.source) }

// Status is the state of a subscriber's connection.
type Status struct {
	Connected    bool // and subscribed
	Connects     int64
	SessionsLost int64  // reconnections at which the broker had forgotten what it held for us
	Problem      string // why it is not connected, or which topics were refused
}

// Subscriber receives QoS 1 messages in a persistent session, reconnecting without end.
type Subscriber struct {
	options  Options
	log      *slog.Logger
	messages chan Message
	room     *semaphore.Weighted
	changed  chan struct{}
	ready    chan struct{}

	mu      sync.Mutex
	topics  []string
	dropped []string // to unsubscribe from
	status  Status
}

// NewSubscriber prepares a subscriber. The client id must stay the same from run to run.
func NewSubscriber(o Options, topics []string, log *slog.Logger) *Subscriber {
	return &Subscriber{
		options: o, log: log, topics: topics,
		messages: make(chan Message, queueMessages),
		room:     semaphore.NewWeighted(queueBytes),
		changed:  make(chan struct{}, 1),
		ready:    make(chan struct{}),
		status:   Status{Problem: "connecting"},
	}
}

// Messages delivers in the broker's order.
func (s *Subscriber) Messages() <-chan Message { return s.messages }

// Ready is closed when the first subscription stands.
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
	s.topics = topics
	s.mu.Unlock()
	signal(s.changed)
}

// Run keeps the subscription until ctx ends.
func (s *Subscriber) Run(ctx context.Context) {
	retry(ctx, func() bool {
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
	c, err := s.options.connect(ctx, func(p *paho.ClientOptions, c *connection) {
		// A resumed session delivers before Subscribe, so the only handler is the default one.
		p.SetCleanSession(false).SetAutoAckDisabled(true).SetOrderMatters(true).
			SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { s.receive(c.ctx, m, acks) })
	})
	if err != nil {
		return err
	}
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		acks.send(c.ctx)
	}()
	defer func() {
		c.end(nil)
		select {
		case <-sent:
		case <-time.After(goodbyeMs * time.Millisecond):
		}
		c.close()
	}()

	if err := s.subscribe(c); err != nil {
		return err
	}
	s.connected(c.resumed)
	for {
		select {
		case <-c.ctx.Done():
			return context.Cause(c.ctx)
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
	select {
	case s.messages <- Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), source: m, acks: acks}:
	case <-ctx.Done():
		s.room.Release(weight(m))
	}
}

func weight(m paho.Message) int64 { return min(int64(len(m.Payload())), queueBytes/4) }

func (s *Subscriber) subscribe(c *connection) error {
	s.mu.Lock()
	topics, dropped := s.topics, s.dropped
	s.dropped = nil
	s.mu.Unlock()
	// The answer queues behind a resumed session's backlog, which takes as long as it takes.
	const limit = time.Hour
	if len(dropped) > 0 {
		if err := c.wait(c.Unsubscribe(dropped...), limit); err != nil {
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
		if err := c.wait(token, limit); err != nil {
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
	signal(q.wake)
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

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
