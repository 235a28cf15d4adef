package record

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Signals is what reaches the daemon, as someone who connects a gateway needs to see it. It is not stored.
type Signals struct {
	Signals       []Signal       `json:"signals"`
	UnknownTopics []UnknownTopic `json:"unknown_topics"`
	// SeesAllTopics is true with the embedded broker. On another, unknown topics are seen only during a search.
	SeesAllTopics bool    `json:"sees_all_topics"`
	Search        *Search `json:"search"` // nil until one has been started
	// VesselFileErrors say why the last reload was refused.
	VesselFileErrors []string `json:"vessel_file_errors"`
}

// Role says what a topic is for.
type Role string

// The roles.
const (
	MeasuredRole  Role = "measured" // a speed, a sensor, an encoder or a channel
	JackRole      Role = "jack"
	SpecimenRole  Role = "specimen"
	ConditionRole Role = "condition"
)

// SignalState says how a signal is doing.
type SignalState string

// The states.
const (
	NothingYet SignalState = "nothing_yet"
	Receiving  SignalState = "receiving"
	Refused    SignalState = "refused" // its messages come, and cannot be used
	Faulty     SignalState = "faulty"  // its sensor_fault alarm is active
	Late       SignalState = "late"
	Silent     SignalState = "silent"
	Heard      SignalState = "heard" // its last message was good, and none is expected at any set time
)

// Signal is one thing that the vessel file expects on a topic. Its readings are of the last second,
// and are nil while it is not arriving.
type Signal struct {
	ID       string      `json:"id"` // such as main/intermediate
	Role     Role        `json:"role"`
	Topic    string      `json:"topic"`
	State    SignalState `json:"state"`
	AgeS     *float64    `json:"age_s"` // of the last usable message
	Messages int64       `json:"messages"`
	Rejects  int64       `json:"rejects"`
	Sample   string      `json:"sample,omitempty"` // the start of the last good message, unless the role is measured

	// Raw is the mean as the gateway sends it. For pulse times it is the pulses in a second.
	Raw *float64 `json:"raw"`
	// Value is Raw with the vessel file's zero and scale, in Unit. For a pulse pick-up it is the shaft's speed.
	Value     *float64 `json:"value"`
	Unit      string   `json:"unit,omitempty"`
	TorqueKNm *float64 `json:"torque_knm,omitempty"` // of a section's gauge
	RateHz    *float64 `json:"rate_hz"`
	Pulses    *int64   `json:"pulses"` // counted so far; nil unless it is a pulse pick-up
	// ClockOffsetS is the stamp of its newest sample, less the host's time when that came.
	ClockOffsetS *float64 `json:"clock_offset_s"`
	// TakesZero and TakesShunt say which calibrations its sensor has keys for.
	TakesZero  bool `json:"takes_zero,omitempty"`
	TakesShunt bool `json:"takes_shunt,omitempty"`

	Reject
	// Trace is the last minute, oldest first. Only the signal that was asked for has one.
	Trace []TracePoint `json:"trace,omitempty"`
}

// Reject is the last message of a signal that could not be used. Its time is the host's.
type Reject struct {
	Cause *string `json:"last_error"` // nil if there has been none
	Time  Time    `json:"last_error_time,omitempty"`
	Start string  `json:"last_error_sample,omitempty"`
}

// TracePoint is a short stretch of raw readings.
type TracePoint struct {
	Time Time    `json:"time"`
	Min  float64 `json:"min"`
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
}

// UnknownTopic is a topic that has messages, and that the vessel file does not name.
type UnknownTopic struct {
	Topic    string `json:"topic"`
	Messages int64  `json:"messages"`
	Time     Time   `json:"time"` // of the last, on the host's clock
	Sample   string `json:"sample"`
	// Resembles is the ID of a signal that gets no messages, and whose topic is spelt much like this one.
	Resembles string `json:"resembles,omitempty"`
}

// Search is a look at every topic of an external broker.
type Search struct {
	LeftS   float64 `json:"left_s"` // 0 once it has ended
	Problem string  `json:"problem,omitempty"`
}

// sampleBytes is enough to show the keys of a usual message.
const sampleBytes = 200

// Excerpt returns the start of a payload or a topic as one line of text. A byte that is not part of a
// printable character is written as \xNN.
func Excerpt(content []byte) string {
	var text strings.Builder
	for at := 0; at < len(content); {
		if at >= sampleBytes {
			return text.String() + "…"
		}
		r, size := utf8.DecodeRune(content[at:])
		switch {
		case unicode.IsSpace(r):
			text.WriteByte(' ')
		case r != utf8.RuneError && unicode.IsPrint(r):
			text.WriteRune(r)
		default:
			size = 1
			fmt.Fprintf(&text, `\x%02x`, content[at])
		}
		at += size
	}
	return text.String()
}
