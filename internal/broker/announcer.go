package broker

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shaftwatch/shaftwatch/internal/broker/connection"
)

// The payloads of the status topic.
const (
	Online    = "online"
	Unwatched = "unwatched" // connected, but a shaft could not raise an alarm
	Offline   = "offline"
)

// maxChanges bounds the changes kept for a slow link. Past it only the latest states are sent.
const maxChanges = 4096

// Announcer keeps retained states on a broker, and a status topic that turns "offline" by last will.
// It has its own connection, so that an alarm never queues behind sensor data.
type Announcer struct {
	options     Options
	statusTopic string
	log         *slog.Logger
	wake        chan struct{}
	filter      string
	correct     func(payload []byte) []byte

	mu      sync.Mutex
	states  map[string][]byte
	changes []outgoing
	resend  bool
	once    map[string][]byte // what Send has left, by topic
	status  AnnouncerStatus
	word    string // for the status topic while there is a connection
}

// AnnouncerStatus says whether the states reach the broker.
type AnnouncerStatus struct {
	Publishing bool   // the broker has confirmed every state on the present connection
	Problem    string // why the last attempt failed; empty while publishing, and during the first attempt
}

// Status reports the announcer's present state.
func (a *Announcer) Status() AnnouncerStatus {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.status
}

func (a *Announcer) setStatus(s AnnouncerStatus) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if s.Problem != "" && a.status.Problem == "" {
		a.log.Warn("alarm states are not being published; trying again", "cause", s.Problem)
	}
	a.status = s
}

// NewAnnouncer prepares an announcer.
func NewAnnouncer(o Options, statusTopic string, log *slog.Logger) *Announcer {
	return &Announcer{options: o, statusTopic: statusTopic, word: Online, log: log, wake: make(chan struct{}, 1), states: map[string][]byte{}, once: map[string][]byte{}}
}

// Set publishes a topic's state, now and after every reconnection. It never blocks.
func (a *Announcer) Set(topic string, payload []byte) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.set(topic, payload)
}

// Say sets the word on the status topic, in place of "online". It never blocks.
func (a *Announcer) Say(word string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.word = word
	connection.Wake(a.wake)
}

// Send publishes a message once, at QoS 0 and not retained. It never blocks, and reports false
// if there is no connection.
func (a *Announcer) Send(topic string, payload []byte) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.status.Publishing {
		a.once[topic] = payload
		connection.Wake(a.wake)
	}
	return a.status.Publishing
}

func (a *Announcer) takeOnce() map[string][]byte {
	a.mu.Lock()
	defer a.mu.Unlock()
	taken := a.once
	a.once = map[string][]byte{}
	return taken
}

// Correct has each state that the broker retains under filter, and that was never Set, replaced by
// what correct returns for it, unless that is nil. Call it before Run.
func (a *Announcer) Correct(filter string, correct func(payload []byte) []byte) {
	a.filter, a.correct = filter, correct
}

func (a *Announcer) found(_ paho.Client, m paho.Message) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if _, ours := a.states[m.Topic()]; m.Retained() && !ours {
		if payload := a.correct(m.Payload()); payload != nil {
			a.set(m.Topic(), payload)
		}
	}
}

func (a *Announcer) set(topic string, payload []byte) {
	a.states[topic] = payload
	if len(a.changes) == maxChanges {
		a.changes, a.resend = nil, true
	}
	if !a.resend {
		a.changes = append(a.changes, outgoing{topic: topic, payload: payload})
	}
	connection.Wake(a.wake)
}

// Run publishes until ctx ends, and then says "offline".
func (a *Announcer) Run(ctx context.Context) {
	connection.Retry(ctx, func() bool {
		if err := a.session(ctx); ctx.Err() == nil {
			a.setStatus(AnnouncerStatus{Problem: err.Error()})
		}
		return false
	})
}

func (a *Announcer) session(ctx context.Context) error {
	c, err := a.options.Connect(ctx, func(p *paho.ClientOptions, _ *connection.Conn) {
		p.SetWill(a.statusTopic, Offline, 1, true)
	})
	if err != nil {
		return err
	}
	defer func() {
		// A DISCONNECT cancels the will, so its message is sent here.
		if c.IsConnectionOpen() {
			c.Publish(a.statusTopic, 1, true, Offline).WaitTimeout(connection.SlowestRetry)
		}
		c.Close()
	}()
	if a.filter != "" {
		c.Subscribe(a.filter, 0, a.found) // a broker may refuse this, and the rest still works
	}
	for said := ""; ; {
		// States go first: whoever sees "online" can trust them.
		batch, word := a.take(said == "")
		if word != said {
			batch, said = append(batch, outgoing{topic: a.statusTopic, payload: []byte(word)}), word
		}
		for part := range slices.Chunk(batch, publishWindow) {
			for i, m := range part {
				part[i].token = c.Publish(m.topic, 1, true, m.payload)
			}
			for _, m := range part {
				if err := c.Wait(m.token, a.options.AnswerTime()); err != nil {
					return fmt.Errorf("publish on %s: %w", m.topic, err)
				}
			}
		}
		a.setStatus(AnnouncerStatus{Publishing: true})
		for topic, payload := range a.takeOnce() {
			c.Publish(topic, 0, false, payload)
		}
		select {
		case <-c.Context.Done():
			return context.Cause(c.Context)
		case <-a.wake:
		}
	}
}

// take returns the changes since the last call, or every state, and the word for the status topic.
func (a *Announcer) take(all bool) ([]outgoing, string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	batch := a.changes
	if all || a.resend {
		batch = nil
		for _, topic := range slices.Sorted(maps.Keys(a.states)) {
			batch = append(batch, outgoing{topic: topic, payload: a.states[topic]})
		}
	}
	a.changes, a.resend = nil, false
	return batch, a.word
}
