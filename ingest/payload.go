package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/internal/format/jsonpath"
)

// MaxPayloadBytes is the size of the largest message that a Decoder reads.
const MaxPayloadBytes = 4 << 20

const (
	latestNs  = 7258118400 * int64(time.Second) // the year 2200
	maxSpanNs = int64(24 * time.Hour)           // of one message
)

// ErrNotInMessage means that a message is sound but holds nothing for this signal,
// as happens when several signals share a topic.
var ErrNotInMessage = errors.New("the signal is not in this message")

// Encoding is the outer form of a payload.
type Encoding string

// The encodings. The empty Encoding is JSON.
const (
	JSON      Encoding = "json"
	Binary    Encoding = "binary"    // int64 Unix nanoseconds, float64 rate, float32 samples, little-endian
	Number    Encoding = "number"    // one number as text, stamped on arrival
	Packed    Encoding = "packed"    // samples of one type behind a header
	Sparkplug Encoding = "sparkplug" // Sparkplug B
)

// PayloadFormat says where a signal stands in a gateway's messages.
// The zero value reads {"t": 1766311200.0, "rate_hz": 1000, "values": [1.5, 1.7]}.
type PayloadFormat struct {
	Encoding Encoding
	// Edges makes the values pulse edge times, counted from the message's time.
	Edges bool
	// EdgeUnit is the unit of edge times: "s" (the default), "ms", "us" or "ns".
	EdgeUnit string
	// TimeUnit is the unit of a numeric Unix time, with the same choices.
	TimeUnit string
	// TimeReceived stamps the last sample with the time of arrival, for a gateway without a clock.
	TimeReceived bool
	// StampLast means that the message's time is that of its last sample, not its first.
	StampLast bool
	// RateHz is the sample rate of messages that give none.
	RateHz float64
	// Sentinels are values that stand for a missing sample.
	Sentinels []float64

	// Paths into a JSON message. They default to "values" (or "edges"), "t" and "rate_hz".
	ValuePath, TimePath, RatePath string

	// SampleType is the type of packed samples: "int16", "uint16", "int24", "int32", "uint32",
	// "int64", "uint64", "float32" or "float64".
	SampleType  string
	BigEndian   bool
	HeaderBytes int
	// Channels is the number of interleaved channels, and Channel this signal's, counted from 1.
	Channels, Channel int
	// TimeType and TimeOffset give the type and the byte position of the time in the header.
	TimeType   string
	TimeOffset int

	// Metric names a Sparkplug metric. Alias, if set, finds it before a birth message has been seen.
	Metric string
	Alias  *uint64
}

// Decoder reads one signal out of messages. Only a Sparkplug decoder has state: what the last
// birth message said. The others are safe for concurrent use.
type Decoder struct {
	format               PayloadFormat
	timeShift, edgeShift int // powers of ten to nanoseconds

	valuePath, timePath, ratePath jsonpath.Path
	sampleType, timeType          sample.Type
	birth                         birth
}

// NewDecoder checks the format and returns its decoder.
func NewDecoder(f PayloadFormat) (*Decoder, error) {
	f.Encoding = cmp.Or(f.Encoding, JSON)
	d := &Decoder{format: f}
	var err error
	if d.timeShift, err = nanosecondShift("time_unit", f.TimeUnit); err != nil {
		return nil, err
	}
	if d.edgeShift, err = nanosecondShift("edge_unit", f.EdgeUnit); err != nil {
		return nil, err
	}
	if f.RateHz != 0 {
		if err := checkRate(f.RateHz); err != nil {
			return nil, err
		}
	}
	switch f.Encoding {
	case JSON, Binary:
		err = d.prepareJSON()
	case Number:
		if f.Edges {
			err = errors.New("format number cannot carry pulse edges")
		}
	case Packed:
		err = d.preparePacked()
	case Sparkplug:
		err = d.prepareSparkplug()
	default:
		err = fmt.Errorf("format %q is unknown: use json, binary, number, packed or sparkplug", f.Encoding)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Part is one run of samples in a message.
type Part struct {
	Block
	// Historical marks samples that a Sparkplug node stored and sent late, perhaps after newer ones.
	Historical bool
}

// Decode reads the signal from one message that arrived at receivedNs. If the message has several
// parts, they are joined in a block that gives the time of each sample.
// The block is the caller's to keep, and shares no memory with the payload.
func (d *Decoder) Decode(payload []byte, receivedNs int64) (Block, error) {
	parts, err := d.DecodeParts(payload, receivedNs)
	if err != nil {
		return Block{}, err
	}
	if len(parts) == 1 {
		return parts[0].Block, nil
	}
	joined := Block{StartNs: parts[0].StartNs}
	for _, p := range parts {
		joined.Values = append(joined.Values, p.Values...)
		for i := range p.Len() {
			joined.TimesNs = append(joined.TimesNs, p.TimeNs(i))
		}
	}
	if err := checkOrder(joined.TimesNs); err != nil {
		return Block{}, err
	}
	return joined, nil
}

// DecodeParts is Decode with the parts kept apart, in order of time. Only a Sparkplug message can have
// more than one: a part for each array, and for each run of single values.
func (d *Decoder) DecodeParts(payload []byte, receivedNs int64) (parts []Part, err error) {
	if len(payload) == 0 {
		return nil, errors.New("the message is empty")
	}
	if len(payload) > MaxPayloadBytes {
		return nil, fmt.Errorf("the message has %d bytes, and the limit is %d", len(payload), MaxPayloadBytes)
	}
	parts = make([]Part, 1)
	switch d.format.Encoding {
	case Binary:
		parts[0].Block, err = d.decodeBinary(payload, receivedNs)
	case Number:
		parts[0].Block, err = decodeNumber(payload, receivedNs)
	case Packed:
		parts[0].Block, err = d.decodePacked(payload, receivedNs)
	case Sparkplug:
		parts, err = d.decodeSparkplug(payload, receivedNs)
	default:
		parts[0].Block, err = d.decodeJSON(payload, receivedNs)
	}
	if err != nil {
		return nil, err
	}
	for _, p := range parts {
		blankSentinels(p.Values, d.format.Sentinels)
	}
	return parts, nil
}

// blankSentinels compares in single precision too: 9999.9999 has often been a float32 on its way.
func blankSentinels(values, sentinels []float64) {
	for _, s := range sentinels {
		single := s
		if s != math.Trunc(s) || math.Abs(s) > 1<<32 {
			single = float64(float32(s))
		}
		for i, v := range values {
			if v == s || v == single {
				values[i] = math.NaN()
			}
		}
	}
}

// stamped makes the block of a message that has one time for all its values.
func (d *Decoder) stamped(values []float64, timeNs int64, rateHz float64) (Block, error) {
	rateHz = cmp.Or(rateHz, d.format.RateHz)
	switch {
	case d.format.Edges:
		offsetsNs := make([]int64, len(values))
		for i, v := range values {
			ns := v * math.Pow10(d.edgeShift)
			if !(math.Abs(ns) <= float64(maxSpanNs)) {
				return Block{}, errEdgeRange(i)
			}
			offsetsNs[i] = int64(math.Round(ns))
		}
		return d.edges(offsetsNs, timeNs)
	case len(values) == 0:
		return Block{}, errors.New("the message holds no samples")
	case rateHz == 0 && len(values) == 1:
		return Block{StartNs: timeNs, Values: values, TimesNs: []int64{timeNs}}, nil
	case rateHz == 0:
		return Block{}, fmt.Errorf("the message holds %d samples but no sample rate: send rate_hz, or set rate_hz on the signal", len(values))
	case float64(len(values)-1)/rateHz*1e9 > float64(maxSpanNs):
		return Block{}, fmt.Errorf("%d samples at %g Hz span more than a day", len(values), rateHz)
	}
	if d.format.StampLast || d.format.TimeReceived {
		timeNs -= spanNs(int64(len(values)-1), rateHz)
	}
	return Block{StartNs: timeNs, RateHz: rateHz, Values: values}, nil
}

// edges turns offsets from the message's time into times, in place.
func (d *Decoder) edges(offsetsNs []int64, timeNs int64) (Block, error) {
	if n := len(offsetsNs); n > 0 && (d.format.StampLast || d.format.TimeReceived) {
		timeNs -= offsetsNs[n-1]
	}
	for i := range offsetsNs {
		offsetsNs[i] += timeNs
	}
	return Block{StartNs: timeNs, TimesNs: offsetsNs}, checkOrder(offsetsNs)
}

func errEdgeRange(i int) error {
	return fmt.Errorf("offset %d is not a time within a day of the message's own: offsets count from the message's time, in seconds unless edge_unit is set", i+1)
}

func checkOrder(timesNs []int64) error {
	for i := 1; i < len(timesNs); i++ {
		if timesNs[i] < timesNs[i-1] {
			return fmt.Errorf("time %d of the message is earlier than the one before it", i+1)
		}
	}
	if n := len(timesNs); n > 0 && timesNs[n-1]-timesNs[0] > maxSpanNs {
		return errors.New("the message's times span more than a day")
	}
	return nil
}

func checkRate(rateHz float64) error {
	if !plausibleRate(rateHz) {
		return fmt.Errorf("the sample rate %g Hz is not between %g and %.0f Hz", rateHz, minRateHz, maxRateHz)
	}
	return nil
}

// unixNs converts a count of 10^shift nanoseconds since 1970.
func unixNs(n decimal.Number, shift int) (int64, error) {
	if ns, ok := n.Scaled(shift); ok && ns >= 0 && ns < latestNs {
		return ns, nil
	}
	for _, unit := range []string{"ms", "us", "ns"} {
		other, _ := nanosecondShift("", unit)
		if ns, ok := n.Scaled(other); ok && ns > 1e18 && ns < latestNs {
			return 0, fmt.Errorf("the time %.0f is past the year 2200: if it counts %s, set time_unit: %s", n.Float(), unit, unit)
		}
	}
	return 0, fmt.Errorf("the time %g is not between the years 1970 and 2200", n.Float())
}

func nanosecondShift(setting, unit string) (int, error) {
	switch unit {
	case "", "s":
		return 9, nil
	case "ms":
		return 6, nil
	case "us", "µs":
		return 3, nil
	case "ns":
		return 0, nil
	}
	return 0, fmt.Errorf("%s %q is unknown: use s, ms, us or ns", setting, unit)
}

// excerpt quotes the start of some input for an error message.
func excerpt(b []byte) string {
	const most = 40
	if len(b) > most {
		return fmt.Sprintf("%q…", b[:most])
	}
	return fmt.Sprintf("%q", b)
}
