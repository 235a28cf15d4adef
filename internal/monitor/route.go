package monitor

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/receive"
)

// Message is one MQTT message.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool // the broker sent it from its store when we subscribed, so it may be old
}

// Topics returns the topics to subscribe to. Those of a Sparkplug node are one filter with wildcards.
func (m *Monitor) Topics() []string { return slices.Sorted(maps.Keys(m.routes)) }

// subscribe hands the messages that match a filter to a tap's function. On a shared topic, the
// function returns ingest.ErrNotInMessage for those that are meant for others.
func (m *Monitor) subscribe(filter string, t *tap, handle func(Message) error) {
	t.filter, t.handle = filter, handle
	m.taps, m.routes[filter] = append(m.taps, t), append(m.routes[filter], t)
}

// Deliver takes a message that arrived at the time of the last Advance. An error says why all
// or part of it was left out; the monitor is unharmed.
func (m *Monitor) Deliver(msg Message) error {
	taps := slices.Concat(m.routes[msg.Topic], m.routes[edgenode.FilterOf(msg.Topic)])
	if len(taps) == 0 {
		return errors.New("the vessel file names no signal on this topic")
	}
	var failures, misses []error
	for _, t := range taps {
		err := t.handle(msg)
		if t.note(m, msg, err, len(taps) > 1); errors.Is(err, ingest.ErrNotInMessage) {
			misses = append(misses, err)
		} else if err != nil {
			failures = append(failures, err)
		}
	}
	if len(misses) == len(taps) {
		return misses[0]
	}
	return errors.Join(failures...)
}

// TimesOnArrival tells whether a message on a topic may take its time from its arrival. A second delivery could
// then not take the place of the first.
func (m *Monitor) TimesOnArrival(topic string) bool {
	return slices.ContainsFunc(m.routes[topic], func(t *tap) bool { return !t.ownClock })
}

// newReceiver returns the reader of a signal's messages, and stores what it learns from them.
func (m *Monitor) newReceiver(signal *config.Signal, format ingest.PayloadFormat) (*receive.Receiver, error) {
	r, err := receive.New(signal.Topic, format)
	if err != nil {
		return nil, signal.Errorf("payload", "cannot be used: %v", err)
	}
	if name, ok := r.StateName(); ok {
		m.keepBinary(name, r)
		m.nodeReceivers = append(m.nodeReceivers, r)
	}
	return r, nil
}

// BirthsWanted returns the command topic of each Sparkplug node whose data cannot be read until it
// sends its birth messages again.
func (m *Monitor) BirthsWanted() (topics []string) {
	for _, r := range m.nodeReceivers {
		if topic, wanted := r.BirthWanted(); wanted && !slices.Contains(topics, topic) {
			topics = append(topics, topic)
		}
	}
	return topics
}

// listen decodes an input's messages.
func (in *input) listen(format ingest.PayloadFormat) error {
	m, signal := in.monitor, in.Signal
	if signal.Topic == "" {
		return signal.Errorf("topic", "is missing; write the MQTT topic that carries this signal")
	}
	receiver, err := m.newReceiver(signal, format)
	if err != nil {
		return err
	}
	ownClock := hasOwnClock(format)
	in.tap = &tap{id: in.name(), role: record.MeasuredRole, topic: signal.Topic, input: in, ownClock: ownClock}
	m.subscribe(receiver.Filter(), in.tap, func(msg Message) error {
		parts, err := receiver.Read(msg.Topic, msg.Payload, msg.Retained, m.wallNs)
		if errors.Is(err, ingest.ErrNotInMessage) {
			return fmt.Errorf("%s: %w", in.name(), err)
		}
		if err != nil || len(parts) > 0 {
			in.counts.Messages++
		}
		for _, part := range parts {
			if part.Historical && in.state.Started && part.StartNs < in.state.UntilNs {
				err = errOvertaken // it would pass for a clock that has gone back
			} else if refusal := in.affordable(part.Block); refusal != nil {
				err = refusal
			} else if !msg.Retained || ownClock && in.recent(part.Block) {
				in.push(part.Block)
			}
		}
		if err != nil {
			in.counts.Rejects++
			return fmt.Errorf("%s: %w", in.name(), err)
		}
		return nil
	})
	return nil
}

var errOvertaken = errors.New("historical values came after newer ones had been judged, and are left out; set the node to send its history in order")

func hasOwnClock(format ingest.PayloadFormat) bool {
	return !format.TimeReceived && format.Encoding != ingest.Number
}

// recent tells whether a block ends about now.
func (in *input) recent(b ingest.Block) bool {
	endNs := b.StartNs
	if b.Len() > 0 {
		endNs = b.TimeNs(b.Len() - 1)
	}
	ageNs := in.monitor.wallNs - endNs
	return max(ageNs, -ageNs) <= int64(in.monitor.vessel.Alarms.Silence)
}
