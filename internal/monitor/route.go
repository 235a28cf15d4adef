package monitor

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest"
)

// Message is one MQTT message.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool // the broker sent it from its store when we subscribed, so it may be old
}

// Topics returns the topics to subscribe to.
func (m *Monitor) Topics() []string { return slices.Sorted(maps.Keys(m.routes)) }

// subscribe hands a topic's messages to a function. On a shared topic, it returns
// ingest.ErrNotInMessage for those that are meant for others.
func (m *Monitor) subscribe(topic string, handle func(Message) error) {
	m.routes[topic] = append(m.routes[topic], handle)
}

// Deliver takes a message that arrived at the time of the last Advance. An error says why all
// or part of it was left out; the monitor is unharmed.
func (m *Monitor) Deliver(msg Message) error {
	handlers := m.routes[msg.Topic]
	if len(handlers) == 0 {
		return errors.New("the vessel file names no signal on this topic")
	}
	var failures, misses []error
	for _, handle := range handlers {
		if err := handle(msg); errors.Is(err, ingest.ErrNotInMessage) {
			misses = append(misses, err)
		} else if err != nil {
			failures = append(failures, err)
		}
	}
	// Sparkplug reports by exception, so a message may well hold none of our signals.
	if len(misses) == len(handlers) && !strings.HasPrefix(msg.Topic, sparkplugRoot) {
		return misses[0]
	}
	return errors.Join(failures...)
}

const sparkplugRoot = "spBv1.0/"

// BirthTopic returns the topic on which a Sparkplug node names the metrics of a data topic.
func BirthTopic(topic string) (string, bool) {
	levels := strings.Split(topic, "/")
	if !strings.HasPrefix(topic, sparkplugRoot) || len(levels) < 4 || levels[2] != "NDATA" && levels[2] != "DDATA" {
		return "", false
	}
	levels[2] = levels[2][:1] + "BIRTH"
	return strings.Join(levels, "/"), true
}

// listen decodes an input's messages.
func (in *input) listen(format ingest.PayloadFormat) error {
	m, signal := in.monitor, in.Signal
	if signal.Topic == "" {
		return signal.Errorf("topic", "is missing; write the MQTT topic that carries this signal")
	}
	decoder, err := ingest.NewDecoder(format)
	if err != nil {
		return signal.Errorf("payload", "cannot be used: %v", err)
	}
	ownClock := hasOwnClock(format)
	handle := func(msg Message) error {
		block, err := decoder.Decode(msg.Payload, m.wallNs)
		if errors.Is(err, ingest.ErrNotInMessage) {
			return fmt.Errorf("%s: %w", in.name(), err)
		}
		in.counts.Messages++
		if err != nil {
			in.counts.Rejects++
			return fmt.Errorf("%s: %w", in.name(), err)
		}
		if !msg.Retained || ownClock && in.recent(block) {
			in.push(block)
		}
		return nil
	}
	m.subscribe(signal.Topic, handle)
	if birth, ok := BirthTopic(signal.Topic); ok && format.Encoding == ingest.Sparkplug {
		m.subscribe(birth, handle)
		m.keepBinary("sparkplug/"+signal.Topic+"/"+format.Metric, decoder)
	}
	return nil
}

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
