// Package receive reads one signal from the messages of a broker. To the payload decoder it adds what
// depends on the topics: it follows a Sparkplug node, and trusts an alias only while no birth can have
// been missed.
package receive

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// Receiver reads one signal.
type Receiver struct {
	topic   string
	format  ingest.PayloadFormat
	decoder *ingest.Decoder

	followsNode bool
	data        edgenode.Topic // the signal's topic, if it follows a node
	node        nodeState
}

// nodeState is stored with encoding/binary.
type nodeState struct {
	Sequence edgenode.Sequence
	Born     bool // the signal's birth has been seen, and no message has been missed since
	Waiting  bool // data has come that cannot be read without a birth
}

// New checks the format, and returns the receiver of the signal on a topic.
func New(topic string, format ingest.PayloadFormat) (r *Receiver, err error) {
	r = &Receiver{topic: topic, format: format}
	if t, ok := edgenode.ParseTopic(topic); ok && t.IsData() && format.Encoding == ingest.Sparkplug {
		r.followsNode, r.data = true, t
	}
	r.decoder, err = ingest.NewDecoder(format)
	return r, err
}

// Filter returns what to subscribe to. Read must be given every message that matches it, in order.
func (r *Receiver) Filter() string {
	if r.followsNode {
		return r.data.Filter()
	}
	return r.topic
}

// Carries reports whether messages on a topic can hold the signal.
func (r *Receiver) Carries(topic string) bool {
	if !r.followsNode {
		return topic == r.topic
	}
	t, _ := edgenode.ParseTopic(topic)
	return (t.IsData() || t.IsBirth()) && t.Group == r.data.Group && t.Node == r.data.Node && t.Device == r.data.Device
}

// Read returns the signal's samples in a message. A message on another topic has none.
func (r *Receiver) Read(topic string, payload []byte, retained bool, receivedNs int64) ([]ingest.Part, error) {
	switch {
	case r.followsNode && edgenode.FilterOf(topic) == r.Filter():
		return r.readNode(topic, payload, retained, receivedNs)
	case topic == r.topic:
		return r.decoder.DecodeParts(payload, receivedNs)
	}
	return nil, nil
}

func (r *Receiver) readNode(topic string, payload []byte, retained bool, receivedNs int64) ([]ingest.Part, error) {
	if retained && r.node.Sequence.Started {
		return nil, nil // a stored copy has no place in the sequence
	}
	t, _ := edgenode.ParseTopic(topic)
	step, ours := r.node.Sequence.Follow(t, payload), r.Carries(topic)
	if step == edgenode.Repeats {
		return nil, nil
	}
	if birth := ours && t.IsBirth(); birth || step != edgenode.Continues {
		if err := r.forgetBirth(!birth && step == edgenode.Begins); err != nil {
			return nil, err
		}
		r.node.Born, r.node.Waiting = birth, false
	}
	if !ours {
		return nil, nil
	}
	parts, err := r.decoder.DecodeParts(payload, receivedNs)
	switch {
	case !r.node.Born && errors.Is(err, edgenode.ErrNoAlias):
		r.node.Waiting = true
		return nil, fmt.Errorf("the node's birth may have been missed, so the alias of metric %q is not known; "+
			"it is read again after the next birth, or a restart of the node", r.format.Metric)
	case errors.Is(err, ingest.ErrNotInMessage):
		return nil, nil // a node reports only what has changed
	case err != nil && !r.node.Born:
		r.node.Waiting = true // the birth also gives the data type
	}
	return parts, err
}

// forgetBirth drops the alias and type that were learnt. An alias from the vessel file serves only at
// the beginning, unless the file gives no name to find the metric by.
func (r *Receiver) forgetBirth(beginning bool) (err error) {
	format := r.format
	if !beginning && format.Metric != "" {
		format.Alias = nil
	}
	r.decoder, err = ingest.NewDecoder(format)
	return err
}

// BirthWanted returns the command topic of the signal's node, while the signal waits for a birth.
func (r *Receiver) BirthWanted() (commands string, wanted bool) {
	return r.data.Commands(), r.node.Waiting
}

// StateName returns the name under which to store the state. It reports false if there is none to store.
func (r *Receiver) StateName() (string, bool) {
	name := "sparkplug/" + r.topic + "/" + r.format.Metric
	if r.format.Alias != nil {
		name += fmt.Sprint("/", *r.format.Alias)
	}
	return name, r.followsNode
}

// withNode starts a stored state. That of the first release is the decoder's alone, and starts with 1.
const withNode = 0x80

// MarshalBinary returns what the receiver knows of its node.
func (r *Receiver) MarshalBinary() ([]byte, error) {
	decoder, err := r.decoder.MarshalBinary()
	if err != nil {
		return nil, err
	}
	state, err := binary.Append([]byte{withNode}, binary.LittleEndian, r.node)
	return append(state, decoder...), err
}

// UnmarshalBinary restores that into a receiver made by New.
func (r *Receiver) UnmarshalBinary(state []byte) error {
	if len(state) > 0 && state[0] == withNode {
		n, err := binary.Decode(state[1:], binary.LittleEndian, &r.node)
		if err != nil {
			return err
		}
		state = state[1+n:]
	}
	return r.decoder.UnmarshalBinary(state)
}
