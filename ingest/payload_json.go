package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/internal/format/jsonpath"
)

// offsetsPath holds, for irregular samples, each one's seconds after t.
var offsetsPath, _ = jsonpath.Compile("offsets")

func (d *Decoder) prepareJSON() error {
	f, values := d.format, "values"
	if f.Edges {
		values = "edges"
	}
	var errs [3]error
	d.valuePath, errs[0] = jsonpath.Compile(cmp.Or(f.ValuePath, values))
	d.timePath, errs[1] = jsonpath.Compile(cmp.Or(f.TimePath, "t"))
	d.ratePath, errs[2] = jsonpath.Compile(cmp.Or(f.RatePath, "rate_hz"))
	return errors.Join(errs[:]...)
}

func (d *Decoder) decodeJSON(payload []byte, receivedNs int64) (Block, error) {
	root, err := jsonpath.Check(payload)
	if err != nil {
		return Block{}, err
	}
	if d.format.Edges {
		return d.decodeJSONEdges(root, receivedNs)
	}
	values := make([]float64, 0, min(bytes.Count(payload, []byte(","))+1, 1<<14))
	found, err := eachLeaf(d.valuePath, root, func(text []byte) error {
		v, ok := payloadValue(text)
		if !ok {
			return fmt.Errorf("sample %d is %s, not a number", len(values)+1, excerpt(text))
		}
		values = append(values, v)
		return nil
	})
	if err != nil {
		return Block{}, err
	}
	if !found {
		return Block{}, d.errNoValues(root)
	}
	timesNs, err := d.jsonTimes(root, receivedNs)
	if err != nil {
		return Block{}, err
	}
	rateHz, err := d.jsonRate(root)
	if err != nil {
		return Block{}, err
	}
	if len(timesNs) == 1 && rateHz == 0 {
		offsetsNs, found, err := jsonOffsets(offsetsPath, root, 9)
		if err != nil {
			return Block{}, err
		}
		if found {
			b, err := d.edges(offsetsNs, timesNs[0])
			if err != nil {
				return Block{}, err
			}
			return timedBlock(values, b.TimesNs)
		}
	}
	if len(timesNs) == 1 {
		return d.stamped(values, timesNs[0], rateHz)
	}
	return timedBlock(values, timesNs)
}

// timedBlock makes the block of a message that has a time for each value.
func timedBlock(values []float64, timesNs []int64) (Block, error) {
	if len(values) != len(timesNs) || len(values) == 0 {
		return Block{}, fmt.Errorf("the message holds %d samples and %d times", len(values), len(timesNs))
	}
	return Block{StartNs: timesNs[0], Values: values, TimesNs: timesNs}, checkOrder(timesNs)
}

func (d *Decoder) decodeJSONEdges(root jsonpath.Value, receivedNs int64) (Block, error) {
	offsetsNs, found, err := jsonOffsets(d.valuePath, root, d.edgeShift)
	if err != nil {
		return Block{}, err
	}
	if !found {
		return Block{}, d.errNoValues(root)
	}
	timesNs, err := d.jsonTimes(root, receivedNs)
	if err != nil {
		return Block{}, err
	}
	if len(timesNs) != 1 {
		return Block{}, fmt.Errorf("a message of edges needs one time, and this has %d", len(timesNs))
	}
	return d.edges(offsetsNs, timesNs[0])
}

func jsonOffsets(path jsonpath.Path, root jsonpath.Value, shift int) (offsetsNs []int64, found bool, err error) {
	offsetsNs = []int64{}
	found, err = eachLeaf(path, root, func(text []byte) error {
		n, isNumber := decimal.Parse(text, '.')
		ns, fits := n.Scaled(shift)
		if !isNumber || !fits || ns > maxSpanNs || ns < -maxSpanNs {
			return errEdgeRange(len(offsetsNs))
		}
		offsetsNs = append(offsetsNs, ns)
		return nil
	})
	return offsetsNs, found, err
}

// eachLeaf visits the text of what the path leads to, opening one level of array.
func eachLeaf(path jsonpath.Path, root jsonpath.Value, visit func(text []byte) error) (found bool, err error) {
	path.Walk(root, func(v jsonpath.Value) bool {
		found = found || v != nil
		switch {
		case v == nil:
			err = visit(nil)
		case v.IsArray():
			for _, element := range v.Members {
				if err = visit(element.Text()); err != nil {
					break
				}
			}
		default:
			err = visit(v.Text())
		}
		return err == nil
	})
	if !found {
		return false, nil
	}
	return true, err
}

func (d *Decoder) errNoValues(root jsonpath.Value) error {
	if d.format.ValuePath != "" {
		return fmt.Errorf("%w: nothing at %q%s", ErrNotInMessage, d.valuePath, listKeys(root))
	}
	if _, ok := decimal.Parse(root, '.'); ok {
		return errors.New("the message is a bare number: set format: number")
	}
	return fmt.Errorf("the message has no %q%s: set value_path", d.valuePath, listKeys(root))
}

func listKeys(root jsonpath.Value) string {
	var keys []string
	for key := range root.Members {
		if key == nil || len(keys) == 12 {
			break
		}
		keys = append(keys, excerpt(key.Text()))
	}
	if keys == nil {
		return ""
	}
	return " (it has " + strings.Join(keys, ", ") + ")"
}

func (d *Decoder) jsonTimes(root jsonpath.Value, receivedNs int64) (timesNs []int64, err error) {
	if d.format.TimeReceived {
		return []int64{receivedNs}, nil
	}
	_, err = eachLeaf(d.timePath, root, func(text []byte) error {
		ns, err := payloadTime(text, d.timeShift)
		timesNs = append(timesNs, ns)
		return err
	})
	if err == nil && len(timesNs) == 0 {
		err = fmt.Errorf("the message has no time at %q%s: set time_path, or stamp: received", d.timePath, listKeys(root))
	}
	return timesNs, err
}

func (d *Decoder) jsonRate(root jsonpath.Value) (float64, error) {
	v := d.ratePath.First(root)
	if v == nil {
		return 0, nil
	}
	n, ok := decimal.Parse(v.Text(), '.')
	if !ok {
		return 0, fmt.Errorf("the sample rate is %s, not a number", excerpt(v.Text()))
	}
	return n.Float(), checkRate(n.Float())
}

func payloadTime(text []byte, shift int) (int64, error) {
	if n, ok := decimal.Parse(text, '.'); ok {
		return unixNs(n, shift)
	}
	stamp := strings.ToUpper(strings.Replace(string(text), " ", "T", 1))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"} {
		if t, err := time.Parse(layout, stamp); err == nil {
			if t.Unix() < 0 || t.Unix() >= latestNs/1e9 {
				return 0, fmt.Errorf("the time %s is not between the years 1970 and 2200", excerpt(text))
			}
			return t.UnixNano(), nil
		}
	}
	if _, err := time.Parse("2006-01-02T15:04:05", stamp); err == nil {
		return 0, fmt.Errorf("the time %s has no time zone: have the gateway add Z or an offset, or set stamp: received", excerpt(text))
	}
	return 0, fmt.Errorf("the time %s is neither Unix time nor RFC 3339", excerpt(text))
}

// payloadValue reads a number, or one of the words that gateways send for none.
func payloadValue(text []byte) (float64, bool) {
	if n, ok := decimal.Parse(text, '.'); ok {
		if v := n.Float(); !math.IsInf(v, 0) {
			return v, true
		}
		return math.NaN(), true
	}
	switch strings.ToLower(strings.TrimLeft(string(text), "+-")) {
	case "", "null", "nan", "inf", "infinity":
		return math.NaN(), true
	}
	return 0, false
}

func decodeNumber(payload []byte, receivedNs int64) (Block, error) {
	text := bytes.Trim(payload, "\x00 \t\r\n\"")
	v, ok := payloadValue(text)
	if !ok {
		return Block{}, fmt.Errorf("the message is %s, not a number with a decimal point", excerpt(text))
	}
	return Block{StartNs: receivedNs, Values: []float64{v}, TimesNs: []int64{receivedNs}}, nil
}

// messageTime is the time that a payload's offsets count from.
func (b Block) messageTime() int64 {
	if b.RateHz > 0 || len(b.TimesNs) == 0 {
		return b.StartNs
	}
	if lead := b.TimesNs[0] - b.StartNs; b.Values == nil && lead >= 0 && lead < int64(time.Hour) {
		return b.StartNs
	}
	return b.TimesNs[0]
}

// AppendJSON appends the block as the default JSON payload, with null for a missing sample.
// A block with neither a rate nor values is one of edges.
func AppendJSON(dst []byte, b Block) []byte {
	timeNs := b.messageTime()
	dst = decimal.AppendSeconds(append(dst, `{"t":`...), timeNs)
	switch {
	case b.RateHz > 0:
		dst = strconv.AppendFloat(append(dst, `,"rate_hz":`...), b.RateHz, 'f', -1, 64)
	case b.Values == nil:
		return append(appendOffsets(append(dst, `,"edges":`...), b.TimesNs, timeNs), '}')
	default:
		dst = appendOffsets(append(dst, `,"offsets":`...), b.TimesNs, timeNs)
	}
	dst = append(dst, `,"values":[`...)
	for i, v := range b.Values {
		if i > 0 {
			dst = append(dst, ',')
		}
		if math.IsNaN(v) || math.IsInf(v, 0) {
			dst = append(dst, "null"...)
		} else {
			dst = strconv.AppendFloat(dst, v, 'g', -1, 64)
		}
	}
	return append(dst, "]}"...)
}

func appendOffsets(dst []byte, timesNs []int64, fromNs int64) []byte {
	dst = append(dst, '[')
	for i, ns := range timesNs {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = decimal.AppendSeconds(dst, ns-fromNs)
	}
	return append(dst, ']')
}
