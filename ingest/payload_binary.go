package ingest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
)

const binaryHeaderBytes = 16

func (d *Decoder) decodeBinary(payload []byte, receivedNs int64) (Block, error) {
	b, err := d.decodeBinaryLayout(payload, receivedNs)
	// Irregular samples have no binary layout and travel as JSON. No text is a plausible header.
	if err != nil && bytes.HasPrefix(payload, []byte(`{"t":`)) {
		return d.decodeJSON(payload, receivedNs)
	}
	return b, err
}

func (d *Decoder) decodeBinaryLayout(payload []byte, receivedNs int64) (Block, error) {
	t := sample.Type{Kind: sample.Float, Bytes: 4}
	if d.format.Edges {
		t.Bytes = 8
	}
	if len(payload) < binaryHeaderBytes || len(payload)%t.Bytes != 0 {
		return Block{}, fmt.Errorf("%d bytes are not a header of %d and whole values of %d", len(payload), binaryHeaderBytes, t.Bytes)
	}
	timeNs := int64(binary.LittleEndian.Uint64(payload))
	rateHz := math.Float64frombits(binary.LittleEndian.Uint64(payload[8:]))
	if d.format.TimeReceived {
		timeNs = receivedNs
	} else if timeNs < 0 || timeNs >= latestNs {
		return Block{}, fmt.Errorf("the time %d ns is not between the years 1970 and 2200", timeNs)
	}
	if !d.format.Edges {
		if err := checkRate(rateHz); err != nil {
			return Block{}, err
		}
	} else if rateHz != 0 {
		return Block{}, fmt.Errorf("a message of edges has the rate 0, and this has %g Hz", rateHz)
	}
	body := payload[binaryHeaderBytes:]
	values := make([]float64, len(body)/t.Bytes)
	t.Decode(values, body, t.Bytes)
	return d.stamped(values, timeNs, rateHz)
}

// AppendBinary appends the block as the default binary payload. Edges are written with the rate 0
// and as float64 seconds after the header's time. Irregular samples are written as by [AppendJSON],
// which a binary decoder reads too.
func AppendBinary(dst []byte, b Block) []byte {
	if b.RateHz == 0 && b.Values != nil {
		return AppendJSON(dst, b)
	}
	timeNs := b.messageTime()
	dst = binary.LittleEndian.AppendUint64(dst, uint64(timeNs))
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(b.RateHz))
	for _, v := range b.Values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(v)))
	}
	if b.RateHz == 0 {
		for _, ns := range b.TimesNs {
			dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(float64(ns-timeNs)/1e9))
		}
	}
	return dst
}

var packedTypes = map[string]sample.Type{
	"int16": {Kind: sample.Signed, Bytes: 2}, "uint16": {Kind: sample.Unsigned, Bytes: 2},
	"int24": {Kind: sample.Signed, Bytes: 3},
	"int32": {Kind: sample.Signed, Bytes: 4}, "uint32": {Kind: sample.Unsigned, Bytes: 4},
	"int64": {Kind: sample.Signed, Bytes: 8}, "uint64": {Kind: sample.Unsigned, Bytes: 8},
	"float32": {Kind: sample.Float, Bytes: 4}, "float64": {Kind: sample.Float, Bytes: 8},
}

func packedType(setting, name string, bigEndian bool) (sample.Type, error) {
	t, ok := packedTypes[name]
	if !ok {
		return t, fmt.Errorf("%s is %q: use int16, uint16, int24, int32, uint32, int64, uint64, float32 or float64", setting, name)
	}
	t.BigEndian = bigEndian
	return t, nil
}

func (d *Decoder) preparePacked() (err error) {
	f := &d.format
	if d.sampleType, err = packedType("sample_type", f.SampleType, f.BigEndian); err != nil {
		return err
	}
	if f.Channels = cmp.Or(f.Channels, 1); f.Channels == 1 {
		f.Channel = cmp.Or(f.Channel, 1)
	}
	switch {
	case f.Channels < 1 || f.Channels > maxChannels:
		return fmt.Errorf("channels is %d, not between 1 and %d", f.Channels, maxChannels)
	case f.Channel < 1 || f.Channel > f.Channels:
		return fmt.Errorf("channel is %d, not between 1 and %d", f.Channel, f.Channels)
	case f.HeaderBytes < 0 || f.HeaderBytes > MaxPayloadBytes:
		return fmt.Errorf("header_bytes is %d, not between 0 and %d", f.HeaderBytes, MaxPayloadBytes)
	case f.TimeReceived:
		return nil
	case f.TimeType == "":
		return errors.New("packed samples need a time: set time_type and time_offset, or stamp: received")
	case f.TimeType == "float32":
		return errors.New("time_type float32 resolves a Unix time only to two minutes: set stamp: received")
	}
	if d.timeType, err = packedType("time_type", f.TimeType, f.BigEndian); err != nil {
		return err
	}
	if f.TimeOffset < 0 || f.TimeOffset > f.HeaderBytes-d.timeType.Bytes {
		return fmt.Errorf("a time of %d bytes at time_offset %d lies outside header_bytes %d", d.timeType.Bytes, f.TimeOffset, f.HeaderBytes)
	}
	return nil
}

func (d *Decoder) decodePacked(payload []byte, receivedNs int64) (_ Block, err error) {
	f := &d.format
	frame, body := d.sampleType.Bytes*f.Channels, len(payload)-f.HeaderBytes
	if body < 0 || body%frame != 0 {
		return Block{}, fmt.Errorf("%d bytes are not a header of %d and whole frames of %d: check header_bytes, sample_type and channels",
			len(payload), f.HeaderBytes, frame)
	}
	timeNs := receivedNs
	if !f.TimeReceived {
		if timeNs, err = d.packedTime(payload[f.TimeOffset:]); err != nil {
			return Block{}, fmt.Errorf("%w (check time_offset, time_type and byte_order)", err)
		}
	}
	values := make([]float64, body/frame)
	if body > 0 {
		d.sampleType.Decode(values, payload[f.HeaderBytes+(f.Channel-1)*d.sampleType.Bytes:], frame)
	}
	return d.stamped(values, timeNs, 0)
}

func (d *Decoder) packedTime(b []byte) (int64, error) {
	v := d.timeType.At(b)
	if d.timeType.Kind != sample.Float && v >= 0 {
		return unixNs(decimal.Number{Digits: d.timeType.Bits(b)}, d.timeShift)
	}
	// The shortest decimal is the time that the gateway meant, without the float's rounding.
	n, ok := decimal.Parse(strconv.AppendFloat(nil, v, 'e', -1, 64), '.')
	if !ok {
		return 0, errors.New("the time is not a number")
	}
	return unixNs(n, d.timeShift)
}
