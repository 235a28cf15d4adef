package testenv

import (
	"encoding/binary"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// SparkplugMetric is a metric of the type DoubleArray.
type SparkplugMetric struct {
	Name       string // empty: the metric goes by its alias, and leaves out its type
	Alias      uint64
	Historical bool
	Values     []float64
}

// SparkplugPayload writes a message with the field numbers of sparkplug_b.proto.
func SparkplugPayload(timeMs int64, seq uint8, metrics ...SparkplugMetric) []byte {
	number := func(b []byte, field protowire.Number, value uint64) []byte {
		return protowire.AppendVarint(protowire.AppendTag(b, field, protowire.VarintType), value)
	}
	bytes := func(b []byte, field protowire.Number, value []byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(b, field, protowire.BytesType), value)
	}
	payload := number(nil, 1, uint64(timeMs))
	for _, m := range metrics {
		metric := number(number(nil, 2, m.Alias), 5, protowire.EncodeBool(m.Historical))
		if m.Name != "" {
			metric = number(bytes(metric, 1, []byte(m.Name)), 4, 31)
		}
		var packed []byte
		for _, v := range m.Values {
			packed = binary.LittleEndian.AppendUint64(packed, math.Float64bits(v))
		}
		payload = bytes(payload, 2, bytes(metric, 16, packed))
	}
	return number(payload, 3, uint64(seq))
}
