// Package sparkplug reads the metrics of a Sparkplug B payload (Eclipse Sparkplug 3.0, chapter 6).
package sparkplug

import (
	"errors"
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
)

// Field numbers of the messages Payload and Payload.Metric.
const (
	payloadTimestamp = 1
	payloadMetric    = 2

	metricName      = 1
	metricAlias     = 2
	metricTimestamp = 3
	metricDataType  = 4
	metricIsNull    = 7
	metricInt       = 10
	metricLong      = 11
	metricFloat     = 12
	metricDouble    = 13
	metricBoolean   = 14
	metricBytes     = 16
	metricExtension = 19
)

// Data types: Int8 is 1, and the other numbers follow in the order of numberTypes.
// The arrays repeat that order from Int8Array.
const (
	typeInt8      = 1
	typeInt8Array = 22
)

var numberTypes = [...]sample.Type{
	{Kind: sample.Signed, Bytes: 1}, {Kind: sample.Signed, Bytes: 2}, {Kind: sample.Signed, Bytes: 4}, {Kind: sample.Signed, Bytes: 8},
	{Kind: sample.Unsigned, Bytes: 1}, {Kind: sample.Unsigned, Bytes: 2}, {Kind: sample.Unsigned, Bytes: 4}, {Kind: sample.Unsigned, Bytes: 8},
	{Kind: sample.Float, Bytes: 4}, {Kind: sample.Float, Bytes: 8},
}

// Metric is one reading. Its slices point into the payload.
type Metric struct {
	Name     []byte
	Alias    uint64
	HasAlias bool
	TimeMs   uint64 // the metric's own, else the payload's, else 0
	DataType uint32 // 0 in a data message that leaves it to the birth message

	null       bool
	valueField protowire.Number
	bits       uint64
	packed     []byte
}

// Metrics calls visit with each metric of the payload, and stops at its first error.
func Metrics(payload []byte, visit func(Metric) error) error {
	var timeMs uint64
	err := fields(payload, func(field protowire.Number, bits uint64, _ []byte) error {
		if field == payloadTimestamp {
			timeMs = bits
		}
		return nil
	})
	if err != nil {
		return err
	}
	return fields(payload, func(field protowire.Number, _ uint64, body []byte) error {
		if field != payloadMetric {
			return nil
		}
		m := Metric{TimeMs: timeMs}
		if err := fields(body, m.set); err != nil {
			return err
		}
		return visit(m)
	})
}

func (m *Metric) set(field protowire.Number, bits uint64, body []byte) error {
	switch {
	case field == metricName:
		m.Name = body
	case field == metricAlias:
		m.Alias, m.HasAlias = bits, true
	case field == metricTimestamp:
		m.TimeMs = bits
	case field == metricDataType:
		m.DataType = uint32(min(bits, math.MaxUint32))
	case field == metricIsNull:
		m.null = bits != 0
	case field >= metricInt && field <= metricExtension:
		m.valueField, m.bits, m.packed = field, bits, body
	}
	return nil
}

func fields(b []byte, visit func(field protowire.Number, bits uint64, body []byte) error) error {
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

var (
	errDamaged = errors.New("not a Sparkplug B payload, or one that is cut off")
	// ErrNoType means that the value cannot be read without the type from the birth message.
	ErrNoType = errors.New("the message gives no data type")
)

// IsArray reports whether the metric holds packed numbers.
func (m Metric) IsArray() bool { return m.valueField == metricBytes && !m.null }

// AppendValues appends the metric's number or numbers, or NaN if it is null.
// The type declared, if not nil, stands in when DataType is 0.
func (m Metric) AppendValues(dst []float64, declared *sample.Type) ([]float64, error) {
	switch {
	case m.null || m.valueField == 0:
		return append(dst, math.NaN()), nil
	case m.valueField == metricFloat:
		return append(dst, float64(math.Float32frombits(uint32(m.bits)))), nil
	case m.valueField == metricDouble:
		return append(dst, math.Float64frombits(m.bits)), nil
	case m.valueField == metricBoolean:
		return append(dst, float64(min(m.bits, 1))), nil
	case m.valueField != metricInt && m.valueField != metricLong && m.valueField != metricBytes:
		return nil, errors.New("it holds text, a data set or a template, not a number")
	}
	t, err := m.numberType(declared)
	if err != nil {
		return nil, err
	}
	if !m.IsArray() {
		if t.Kind == sample.Signed {
			spare := 64 - 8*t.Bytes
			return append(dst, float64(int64(m.bits<<spare)>>spare)), nil
		}
		return append(dst, float64(m.bits)), nil
	}
	if len(m.packed)%t.Bytes != 0 {
		return nil, fmt.Errorf("its %d bytes are not a whole number of %d-byte values", len(m.packed), t.Bytes)
	}
	at := len(dst)
	dst = append(dst, make([]float64, len(m.packed)/t.Bytes)...)
	t.Decode(dst[at:], m.packed, t.Bytes)
	return dst, nil
}

func (m Metric) numberType(declared *sample.Type) (sample.Type, error) {
	index := int64(m.DataType) - typeInt8
	if m.IsArray() {
		index = int64(m.DataType) - typeInt8Array
	}
	switch {
	case index >= 0 && index < int64(len(numberTypes)):
		return numberTypes[index], nil
	case declared != nil && (m.DataType == 0 || m.IsArray()):
		return *declared, nil
	case m.DataType == 0:
		return sample.Type{}, ErrNoType
	}
	return sample.Type{}, fmt.Errorf("its data type %d is not a number or an array of numbers", m.DataType)
}
