package edgenode

import (
	"errors"

	"google.golang.org/protobuf/encoding/protowire"
)

// Field numbers of the messages Payload and Payload.Metric, and the data type Boolean.
const (
	payloadTimestamp = 1
	payloadMetric    = 2
	payloadSeq       = 3

	metricName     = 1
	metricDataType = 4
	metricBoolean  = 14

	typeBoolean = 11
)

var (
	errDamaged = errors.New("not a Sparkplug B payload, or one that is cut off")
	// ErrNoAlias means that a message gives metrics by alias, and the wanted metric's alias is not known.
	ErrNoAlias = errors.New("no birth message has given it an alias")
)

// Fields calls visit with each field of a protobuf message, and stops at its first error.
// A number comes in bits, and anything else in body.
func Fields(b []byte, visit func(field protowire.Number, bits uint64, body []byte) error) error {
	for len(b) > 0 {
		field, wire, n := protowire.ConsumeTag(b)
		if n < 0 {
			return errDamaged
		}
		b = b[n:]
		var bits uint64
		var body []byte
		switch wire {
		case protowire.VarintType:
			bits, n = protowire.ConsumeVarint(b)
		case protowire.Fixed64Type:
			bits, n = protowire.ConsumeFixed64(b)
		case protowire.Fixed32Type:
			var low uint32
			low, n = protowire.ConsumeFixed32(b)
			bits = uint64(low)
		case protowire.BytesType:
			body, n = protowire.ConsumeBytes(b)
		default:
			return errDamaged
		}
		if n < 0 {
			return errDamaged
		}
		if err := visit(field, bits, body); err != nil {
			return err
		}
		b = b[n:]
	}
	return nil
}

// RebirthRequest returns the command that asks a node to send its birth messages again.
func RebirthRequest(timeMs uint64) []byte {
	number := func(b []byte, field protowire.Number, value uint64) []byte {
		return protowire.AppendVarint(protowire.AppendTag(b, field, protowire.VarintType), value)
	}
	metric := protowire.AppendString(protowire.AppendTag(nil, metricName, protowire.BytesType), "Node Control/Rebirth")
	metric = number(number(metric, metricDataType, typeBoolean), metricBoolean, 1)
	return protowire.AppendBytes(protowire.AppendTag(number(nil, payloadTimestamp, timeMs), payloadMetric, protowire.BytesType), metric)
}
