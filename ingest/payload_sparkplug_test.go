package ingest

import (
	"errors"
	"math"
	"slices"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
)

// message writes protobuf fields from numbers and values in turn.
func message(fields ...any) (b []byte) {
	for pair := range slices.Chunk(fields, 2) {
		number := protowire.Number(pair[0].(int))
		switch v := pair[1].(type) {
		case int:
			b = protowire.AppendVarint(protowire.AppendTag(b, number, protowire.VarintType), uint64(v))
		case float32:
			b = protowire.AppendFixed32(protowire.AppendTag(b, number, protowire.Fixed32Type), math.Float32bits(v))
		case float64:
			b = protowire.AppendFixed64(protowire.AppendTag(b, number, protowire.Fixed64Type), math.Float64bits(v))
		default:
			b = protowire.AppendBytes(protowire.AppendTag(b, number, protowire.BytesType), pack(little, v))
		}
	}
	return b
}

// The fields of a metric in sparkplug_b.proto.
const (
	spName, spAlias, spTime, spType, spNull             = 1, 2, 3, 4, 7
	spInt, spLong, spFloat, spDouble, spString, spBytes = 10, 11, 12, 13, 15, 16
	spHistorical, spProperties                          = 5, 9

	t0Ms = int(t0 / 1e6)
)

func sparkplugPayload(metrics ...[]byte) []byte {
	b := message(1, t0Ms)
	for _, m := range metrics {
		b = append(b, message(2, m)...)
	}
	return b
}

var sparkplugCases = map[string]struct {
	metrics [][]byte
	want    Block
}{
	"float":          {[][]byte{message(spName, "x", spFloat, float32(9)), message(spName, "torque", spType, 9, spFloat, float32(1.5))}, even(t0, 100, 1.5)},
	"double":         {[][]byte{message(spName, "torque", spTime, t0Ms+7, spType, 10, spDouble, 0.1)}, even(t0+7e6, 100, 0.1)},
	"negative int16": {[][]byte{message(spName, "torque", spType, 2, spInt, 0xfffffffe)}, even(t0, 100, -2)},
	"negative int64": {[][]byte{message(spName, "torque", spType, 4, spLong, -2)}, even(t0, 100, -2)},
	"uint32":         {[][]byte{message(spName, "torque", spType, 7, spInt, 0xfffffffe)}, even(t0, 100, 0xfffffffe)},
	"null":           {[][]byte{message(spName, "torque", spType, 9, spNull, 1)}, even(t0, 100, nan)},
	"int16 array":    {[][]byte{message(spName, "torque", spType, 23, spBytes, []int16{-30000, 30000})}, even(t0, 100, -30000, 30000)},
	"float array":    {[][]byte{message(spName, "torque", spType, 30, spBytes, []float32{1.5, -2})}, even(t0, 100, 1.5, -2)},
	"double array":   {[][]byte{message(spName, "torque", spType, 31, spBytes, []float64{0.1})}, even(t0, 100, 0.1)},
	"good quality":   {[][]byte{message(spName, "torque", spProperties, quality(192), spDouble, 1.0)}, even(t0, 100, 1)},
	"two arrays": {[][]byte{message(spName, "torque", spType, 31, spBytes, []float64{1}), message(spName, "torque", spTime, t0Ms+3, spBytes, []float64{2})},
		Block{StartNs: t0, Values: []float64{1, 2}, TimesNs: []int64{t0, t0 + 3e6}}},
	"repeated": {[][]byte{message(spName, "torque", spDouble, 1.0), message(spName, "torque", spTime, t0Ms+3, spDouble, 2.0)},
		Block{StartNs: t0, Values: []float64{1, 2}, TimesNs: []int64{t0, t0 + 3e6}}},
}

var torqueMetric = PayloadFormat{Encoding: Sparkplug, Metric: "torque", RateHz: 100}

func TestSparkplugMetrics(t *testing.T) {
	for name, c := range sparkplugCases {
		if got, err := decode(t, torqueMetric, sparkplugPayload(c.metrics...)); err != nil || !sameBlock(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, c.want)
		}
	}
}

func TestSparkplugAliasFollowsTheBirthAndSurvivesARestart(t *testing.T) {
	data := sparkplugPayload(message(spAlias, 4, spInt, 1), message(spAlias, 5, spInt, 0xffffffff))
	d, _ := NewDecoder(torqueMetric)
	_, err := d.Decode(data, 0)
	wantError(t, err, "restart the node, or set alias")
	if _, err := d.Decode(sparkplugPayload(message(spName, "torque", spAlias, 5, spType, 3, spInt, 0)), 0); err != nil {
		t.Fatal(err)
	}

	state, _ := d.MarshalBinary()
	d, _ = NewDecoder(torqueMetric)
	if err := d.UnmarshalBinary(state); err != nil {
		t.Fatal(err)
	}
	if got, err := d.Decode(data, 0); err != nil || !sameBlock(got, even(t0, 100, -1)) {
		t.Errorf("got %+v, %v", got, err)
	}

	// After a birth that gives the alias to another metric, its values are not ours.
	for _, payload := range [][]byte{sparkplugPayload(message(spName, "speed", spAlias, 5, spType, 3, spInt, 0)), data} {
		if got, err := d.Decode(payload, 0); !errors.Is(err, ErrNotInMessage) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestBadSparkplugNamesItsCause(t *testing.T) {
	for want, payload := range map[string][]byte{
		"cut off":            sparkplugPayload(message(spName, "torque"))[:10],
		"set sample_type":    sparkplugPayload(message(spName, "torque", spInt, 1)),
		"holds text":         sparkplugPayload(message(spName, "torque", spString, "1.5")),
		"not a whole number": sparkplugPayload(message(spName, "torque", spType, 30, spBytes, "abc")),
		"has no time":        message(2, message(spName, "torque", spDouble, 1.0)),
	} {
		_, err := decode(t, torqueMetric, payload)
		wantError(t, err, want)
	}
}

// quality is a PropertySet in which Quality is the second of two properties.
func quality(code int) []byte {
	return message(1, "engUnit", 1, "Quality", 2, message(1, 3, 3, 192), 2, message(1, 3, 3, code))
}

func TestSparkplugValuesOfDoubtfulQualityAreMissing(t *testing.T) {
	for code, want := range map[int]Block{192: even(t0, 100, 1.5, -2), 0: even(t0, 100, nan, nan), 500: even(t0, 100, nan, nan)} {
		payload := sparkplugPayload(message(spName, "torque", spType, 30, spProperties, quality(code), spBytes, []float32{1.5, -2}))
		if got, err := decode(t, torqueMetric, payload); err != nil || !sameBlock(got, want) {
			t.Errorf("quality %d: got %+v, %v", code, got, err)
		}
	}
	_, err := decode(t, PayloadFormat{Encoding: Sparkplug, Metric: "tacho", Edges: true},
		sparkplugPayload(message(spName, "tacho", spType, 31, spProperties, quality(0), spBytes, []float64{0.1})))
	wantError(t, err, "quality is not good")
}

func TestSparkplugBatchWithHistory(t *testing.T) {
	array := func(afterMs, historical int, values ...float32) []byte {
		return message(spName, "torque", spTime, t0Ms+afterMs, spType, 30, spHistorical, historical, spBytes, values)
	}
	payload := sparkplugPayload(array(900, 0, 5, 6), array(0, 1, 1, 2), array(20, 1, 3, 4))
	d, _ := NewDecoder(torqueMetric)
	parts, err := d.DecodeParts(payload, 0)
	want := []Part{{even(t0, 100, 1, 2), true}, {even(t0+20e6, 100, 3, 4), true}, {even(t0+900e6, 100, 5, 6), false}}
	if err != nil || !slices.EqualFunc(parts, want, func(a, b Part) bool { return sameBlock(a.Block, b.Block) && a.Historical == b.Historical }) {
		t.Errorf("got %+v, %v", parts, err)
	}

	joined := Block{StartNs: t0, Values: []float64{1, 2, 3, 4, 5, 6}, TimesNs: []int64{t0, t0 + 10e6, t0 + 20e6, t0 + 30e6, t0 + 900e6, t0 + 910e6}}
	if got, err := d.Decode(payload, 0); err != nil || !sameBlock(got, joined) {
		t.Errorf("joined: got %+v, %v", got, err)
	}

	d, _ = NewDecoder(PayloadFormat{Encoding: Sparkplug, Metric: "torque", RateHz: 100, TimeReceived: true})
	if got, err := d.Decode(payload, t0); err != nil || !sameBlock(got, even(t0-10e6, 100, 5, 6)) {
		t.Errorf("stamped on arrival: got %+v, %v", got, err)
	}
}
