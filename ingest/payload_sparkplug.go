package ingest

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sparkplug"
	"github.com/shaftwatch/shaftwatch/internal/format/edgenode"
)

// birth is what a Sparkplug node says of a metric once, and leaves out of its data messages.
type birth struct {
	Alias    uint64
	DataType uint32
	HasAlias bool
}

const birthVersion = 1

// MarshalBinary returns what the decoder has learnt from Sparkplug birth messages,
// so that it can carry on after a restart. It is empty for any other encoding.
func (d *Decoder) MarshalBinary() ([]byte, error) {
	if d.format.Encoding != Sparkplug {
		return nil, nil
	}
	return binary.Append([]byte{birthVersion}, binary.LittleEndian, d.birth)
}

// UnmarshalBinary restores the state from MarshalBinary into a decoder made by [NewDecoder].
func (d *Decoder) UnmarshalBinary(data []byte) error {
	if len(data) == 0 {
		return nil
	}
	if data[0] != birthVersion {
		return fmt.Errorf("decoder state has the unknown version %d", data[0])
	}
	_, err := binary.Decode(data[1:], binary.LittleEndian, &d.birth)
	return err
}

func (d *Decoder) prepareSparkplug() (err error) {
	f := d.format
	if f.Metric == "" && f.Alias == nil {
		return errors.New("format sparkplug needs metric or alias")
	}
	if f.Alias != nil {
		d.birth = birth{Alias: *f.Alias, HasAlias: true}
	}
	if f.SampleType != "" {
		d.sampleType, err = packedType("sample_type", f.SampleType, f.BigEndian)
	}
	return err
}

// readings are consecutive values of a metric: one array, or single values that each have a time.
type readings struct {
	values            []float64
	timesNs           []int64
	array, historical bool
}

func (d *Decoder) decodeSparkplug(payload []byte, receivedNs int64) ([]Part, error) {
	var found []readings
	var aliased bool
	err := sparkplug.Metrics(payload, func(m sparkplug.Metric) (err error) {
		aliased = aliased || len(m.Name) == 0
		// The time of arrival says nothing of when a historical value was measured.
		if !d.birth.matches(m, d.format.Metric) || m.Historical && d.format.TimeReceived {
			return nil
		}
		m.DataType = d.birth.DataType
		if n := len(found); n == 0 || !d.format.TimeReceived && (m.IsArray() || found[n-1].array || m.Historical != found[n-1].historical) {
			found = append(found, readings{array: m.IsArray(), historical: m.Historical})
		}
		return d.addReading(&found[len(found)-1], m, receivedNs)
	})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 && aliased && !d.birth.HasAlias {
		return nil, fmt.Errorf("%w: metric %q: %w; restart the node, or set alias", ErrNotInMessage, d.format.Metric, edgenode.ErrNoAlias)
	}
	return d.sparkplugParts(found)
}

func (d *Decoder) addReading(r *readings, m sparkplug.Metric, timeNs int64) (err error) {
	if !d.format.TimeReceived {
		if m.TimeMs == 0 {
			return errors.New("the metric has no time: set stamp: received")
		}
		if timeNs, err = unixNs(decimal.Number{Digits: m.TimeMs}, 6); err != nil {
			return err
		}
	}
	if m.Doubtful && d.format.Edges {
		return fmt.Errorf("metric %q: the node says that its quality is not good", d.format.Metric)
	}
	var declared *sample.Type
	if d.format.SampleType != "" {
		declared = &d.sampleType
	}
	from := len(r.values)
	if r.values, err = m.AppendValues(r.values, declared); errors.Is(err, sparkplug.ErrNoType) {
		return fmt.Errorf("metric %q: %w, and no birth message has been seen: set sample_type", d.format.Metric, err)
	} else if err != nil {
		return fmt.Errorf("metric %q: %w", d.format.Metric, err)
	}
	for i := from; i < len(r.values); i++ {
		if m.Doubtful || math.IsInf(r.values[i], 0) {
			r.values[i] = math.NaN()
		}
	}
	r.timesNs = append(r.timesNs, timeNs)
	return nil
}

func (d *Decoder) sparkplugParts(found []readings) (parts []Part, err error) {
	for _, r := range found {
		part := Part{Historical: r.historical}
		switch {
		case len(r.values) == 0 && !d.format.Edges:
			continue
		case len(r.timesNs) == 1 || d.format.TimeReceived:
			part.Block, err = d.stamped(r.values, r.timesNs[0], 0)
		case d.format.Edges:
			err = fmt.Errorf("metric %q is repeated as single numbers: send pulse edges as an array", d.format.Metric)
		default:
			part.Block, err = timedBlock(r.values, r.timesNs)
		}
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	if len(parts) == 0 {
		return nil, fmt.Errorf("%w: no values of metric %q", ErrNotInMessage, d.format.Metric)
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(a.StartNs, b.StartNs) })
	if parts[len(parts)-1].StartNs-parts[0].StartNs > maxSpanNs {
		return nil, errors.New("the message's times span more than a day")
	}
	return parts, nil
}

// matches reports whether m is the metric called name, and learns its alias and type.
func (b *birth) matches(m sparkplug.Metric, name string) bool {
	sameAlias := m.HasAlias && b.HasAlias && m.Alias == b.Alias
	switch {
	case len(m.Name) == 0 || name == "":
		if !sameAlias {
			return false
		}
	case string(m.Name) != name:
		if sameAlias {
			*b = birth{} // a new birth gave the alias to another metric
		}
		return false
	case m.HasAlias:
		b.Alias, b.HasAlias = m.Alias, true
	}
	b.DataType = cmp.Or(m.DataType, b.DataType)
	return true
}
