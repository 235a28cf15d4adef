// Package edgenode knows what the messages of one Sparkplug B edge node have in common: their topics,
// their wire format and their sequence numbers (Eclipse Sparkplug 3.0, chapters 4 to 6).
package edgenode

import "strings"

const namespace = "spBv1.0/"

// Topic is a topic of the form spBv1.0/GROUP/TYPE/NODE, which may end in /DEVICE.
type Topic struct {
	Group, Type, Node string
	Device            string // empty for the node itself
}

// ParseTopic reports false for a topic that is not of that form.
func ParseTopic(topic string) (Topic, bool) {
	rest, ok := strings.CutPrefix(topic, namespace)
	if !ok {
		return Topic{}, false
	}
	var levels [4]string
	count := copy(levels[:], strings.SplitN(rest, "/", len(levels)))
	return Topic{levels[0], levels[1], levels[2], levels[3]}, count >= 3
}

// Filter returns the MQTT filter for every message of the node and of its devices.
func (t Topic) Filter() string { return namespace + t.Group + "/+/" + t.Node + "/#" }

// FilterOf returns the Filter that covers a topic, or "" if that is not a node's topic.
func FilterOf(topic string) string {
	if t, ok := ParseTopic(topic); ok {
		return t.Filter()
	}
	return ""
}

// Commands returns the topic on which the node takes commands.
func (t Topic) Commands() string { return namespace + t.Group + "/NCMD/" + t.Node }

// IsData reports whether the topic carries the readings of a node or a device.
func (t Topic) IsData() bool { return t.Type == "NDATA" || t.Type == "DDATA" }

// IsBirth reports whether the topic carries the names and aliases of a node or a device.
func (t Topic) IsBirth() bool { return t.Type == "NBIRTH" || t.Type == "DBIRTH" }

// counted reports whether the topic's messages take part in the node's sequence. Commands come from
// others, and the node's death is announced by the broker.
func (t Topic) counted() bool { return t.IsData() || t.IsBirth() || t.Type == "DDEATH" }
