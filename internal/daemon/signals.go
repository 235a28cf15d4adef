package daemon

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/format/spelling"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	// maxStrays bounds the unknown topics that are remembered. The one that has been quiet longest makes room.
	maxStrays = 200
	// A topic resembles another if they differ in no more than one byte in this many.
	resemblance = 4
	// searchFor is long enough to hear a slow sensor, and does not load a ship's broker for long.
	searchFor = 30 * time.Second
)

// Signals describes what arrives. The signal with the id traced gets its trace.
func (d *Daemon) Signals(ctx context.Context, traced string) (record.Signals, error) {
	l, answer := d.monitorLoop, make(chan record.Signals, 1)
	look := func() {
		answer <- record.Signals{Signals: l.monitor.Signals(traced), UnknownTopics: d.strays.list(l.gate)}
	}
	select {
	case l.requests <- look:
	case <-l.stopped:
		return record.Signals{}, errStopping
	case <-ctx.Done():
		return record.Signals{}, ctx.Err()
	}
	s := <-answer
	s.SeesAllTopics, s.Search, s.VesselFileErrors = d.link.embedded != nil, d.search.state(), *cmp.Or(d.reloadErrors.Load(), &[]string{})
	for i, unknown := range s.UnknownTopics {
		s.UnknownTopics[i].Resembles = resembled(unknown.Topic, s.Signals)
	}
	// On a busy broker, the topic that is probably mistyped must not be lost among the others.
	slices.SortFunc(s.UnknownTopics, func(a, b record.UnknownTopic) int {
		return cmp.Or(cmp.Compare(b.Resembles, a.Resembles), cmp.Compare(a.Topic, b.Topic))
	})
	return s, nil
}

// resembled returns the id of the unheard signal whose topic is spelt most like a topic, if any is much like it.
func resembled(topic string, signals []record.Signal) (id string) {
	least := len(topic)/resemblance + 1
	for _, s := range signals {
		if s.State != record.NothingYet && s.State != record.Silent {
			continue
		}
		if distance := spelling.Distance(strings.ToLower(topic), strings.ToLower(s.Topic)); distance < least {
			id, least = s.ID, distance
		}
	}
	return id
}

// noteRefusal keeps a message that the gate refused, for Signals.
func (l *monitorLoop) noteRefusal(m mqtt.Message, cause error) {
	if errors.Is(cause, errUnknownTopic) {
		l.strays.note(m, l.now())
	} else {
		l.monitor.NoteRefusal(monitor.Message{Topic: m.Topic, Payload: m.Payload}, cause)
	}
}

// strays holds the topics that the vessel file does not name.
type strays struct {
	mu     sync.Mutex
	topics map[string]record.UnknownTopic
}

func (s *strays) note(m mqtt.Message, now record.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.topics == nil {
		s.topics = map[string]record.UnknownTopic{}
	}
	before, seen := s.topics[m.Topic]
	if !seen && len(s.topics) == maxStrays {
		delete(s.topics, slices.MinFunc(slices.Collect(maps.Keys(s.topics)), func(a, b string) int { return cmp.Compare(s.topics[a].Time, s.topics[b].Time) }))
	}
	s.topics[m.Topic] = record.UnknownTopic{Topic: record.Excerpt([]byte(m.Topic)), Messages: before.Messages + 1, Time: now, Sample: record.Excerpt(m.Payload)}
}

// list forgets the topics that the gate knows, as it does after the vessel file has been corrected.
// Only the monitor loop may call it.
func (s *strays) list(g *gate) []record.UnknownTopic {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.topics, func(topic string, _ record.UnknownTopic) bool { return g.allowanceOf(topic) != nil })
	return slices.AppendSeq([]record.UnknownTopic{}, maps.Values(s.topics))
}

// search is a subscription to every topic of an external broker. It has a connection of its own, with
// no session, so it leaves nothing behind on the broker and cannot disturb the daemon's subscription.
type search struct {
	mu         sync.Mutex
	subscriber *mqtt.Subscriber // nil before the first search
	ends       time.Time
	cancel     context.CancelFunc
	problem    *string // set when it has ended
}

// SearchTopics starts a search, unless one is running or the embedded broker makes it needless.
func (d *Daemon) SearchTopics() { d.searchTopics(searchFor) }

func (d *Daemon) searchTopics(span time.Duration) {
	s := &d.search
	s.mu.Lock()
	defer s.mu.Unlock()
	if d.link.embedded != nil || s.subscriber != nil && s.problem == nil {
		return
	}
	subscriber := mqtt.NewSubscriber(mqtt.Options(d.link.options), []string{"#"}, nil)
	ctx, cancel := context.WithCancel(context.Background())
	s.subscriber, s.ends, s.cancel, s.problem = subscriber, time.Now().Add(span), cancel, nil
	go subscriber.Run(ctx)
	go func() {
		defer cancel()
		for over := time.After(span); ; {
			select {
			case m := <-subscriber.Messages():
				if m.Ack(); !strings.HasPrefix(m.Topic, d.link.config.StatePrefix+"/") {
					d.strays.note(m, d.now())
				}
			case <-over:
				s.mu.Lock()
				s.problem = new(subscriber.Status().Problem)
				s.mu.Unlock()
				return
			case <-ctx.Done():
				return
			}
		}
	}()
}

func (s *search) state() *record.Search {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.subscriber == nil:
		return nil
	case s.problem != nil:
		return &record.Search{Problem: *s.problem}
	}
	return &record.Search{LeftS: max(0, time.Until(s.ends).Seconds()), Problem: s.subscriber.Status().Problem}
}

func (s *search) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cancel != nil {
		s.cancel()
	}
}
