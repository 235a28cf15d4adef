// Package sparkplug reads the metrics of a Sparkplug B payload (Eclipse Sparkplug 3.0, chapter 6).
package sparkplug

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// Field numbers of the messages Payload, Metric, PropertySet and PropertyValue.
const (
	payloadTimestamp = 1
	payloadMetric    = 2

	metricName         = 1
	metricAlias        = 2
	metricTimestamp    = 3
	metricDataType     = 4
	metricIsHistorical = 5
	metricIsNull       = 7
	metricProperties   = 9
	metricInt          = 10
	metricLong         = 11
	metricFloat        = 12
	metricDouble       = 13
	metricBoolean      = 14
	metricBytes        = 16
	metricExtension    = 19

	propertyKey   = 1
	propertyValue = 2
	propertyInt   = 3
	propertyLong  = 4
)

// qualityGood is the only good code of the property Quality. The others are 0 for bad and 500 for stale.
const qualityGood = 192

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
	// Historical marks a reading that the node stored and sends late.
	Historical bool
	// Doubtful marks a reading that has a Quality other than good.
	Doubtful bool

	null       bool
	valueField protowire.Number
	bits       uint64
	packed     []byte
}

// Metrics calls visit with each metric of the payload, and stops at its first error.
func Metrics(payload []byte, visit func(Metric) error) error {
	var timeMs uint64
	err := edgenode.Fields(payload, func(field protowire.Number, bits uint64, _ []byte) error {
		if field == payloadTimestamp {
			timeMs = bits
		}
		return nil
	})
	if err != nil {
		return err
	}
	return edgenode.Fields(payload, func(field protowire.Number, _ uint64, body []byte) error {
		if field != payloadMetric {
			return nil
		}
		m := Metric{TimeMs: timeMs}
		if err := edgenode.Fields(body, m.set); err != nil {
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
	case field == metricIsHistorical:
		m.Historical = bits != 0
	case field == metricProperties:
		return m.readProperties(body)
	case field == metricIsNull:
		m.null = bits != 0
	case field >= metricInt && field <= metricExtension:
		m.valueField, m.bits, m.packed = field, bits, body
	}
	return nil
}

// readProperties finds the property Quality in a PropertySet, which lists its keys and its values apart.
func (m *Metric) readProperties(set []byte) error {
	quality, keys, values := -1, 0, 0
	err := edgenode.Fields(set, func(field protowire.Number, _ uint64, key []byte) error {
		if field == propertyKey {
			if bytes.EqualFold(key, []byte("Quality")) {
				quality = keys
			}
			keys++
		}
		return nil
	})
	if err != nil || quality < 0 {
		return err
	}
	m.Doubtful = true
	return edgenode.Fields(set, func(field protowire.Number, _ uint64, value []byte) error {
		if field != propertyValue {
			return nil
		}
		if values++; values-1 != quality {
			return nil
		}
		return edgenode.Fields(value, func(field protowire.Number, code uint64, _ []byte) error {
			if field == propertyInt || field == propertyLong {
				m.Doubtful = code != qualityGood
			}
			return nil
		})
	})
}

// ErrNoType means that the value cannot be read without the type from the birth message.
var ErrNoType = errors.New("the message gives no data type")

// IsArray reports whether the metric holds packed numbers.
func (m Metric) IsArray() bool { return m.valueField == metricBytes && !m.null }

// AppendValues appends the metric's number or numbers, or NaN if it is null. It ignores the quality.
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
