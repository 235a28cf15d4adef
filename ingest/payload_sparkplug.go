package ingest

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sparkplug"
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

func (d *Decoder) decodeSparkplug(payload []byte, receivedNs int64) (Block, error) {
	var declared *sample.Type
	if d.format.SampleType != "" {
		declared = &d.sampleType
	}
	var values []float64
	var timesNs []int64
	var arrays, aliased bool
	known := d.birth
	err := sparkplug.Metrics(payload, func(m sparkplug.Metric) (err error) {
		aliased = aliased || len(m.Name) == 0
		if !known.matches(m, d.format.Metric) {
			return nil
		}
		m.DataType = known.DataType
		timeNs := receivedNs
		if !d.format.TimeReceived {
			if m.TimeMs == 0 {
				return errors.New("the metric has no time: set stamp: received")
			}
			if timeNs, err = unixNs(decimal.Number{Digits: m.TimeMs}, 6); err != nil {
				return err
			}
		}
		timesNs, arrays = append(timesNs, timeNs), arrays || m.IsArray()
		if values, err = m.AppendValues(values, declared); errors.Is(err, sparkplug.ErrNoType) {
			return fmt.Errorf("metric %q: %w, and no birth message has been seen: set sample_type", d.format.Metric, err)
		} else if err != nil {
			return fmt.Errorf("metric %q: %w", d.format.Metric, err)
		}
		return nil
	})
	if err != nil {
		return Block{}, err
	}
	d.birth = known
	for i, v := range values {
		if math.IsInf(v, 0) {
			values[i] = math.NaN()
		}
	}
	switch {
	case len(timesNs) == 0 && aliased && !known.HasAlias:
		return Block{}, fmt.Errorf("%w: no birth message has given metric %q an alias; restart the node, or set alias", ErrNotInMessage, d.format.Metric)
	case len(timesNs) == 0 || len(values) == 0 && !d.format.Edges:
		return Block{}, fmt.Errorf("%w: no values of metric %q", ErrNotInMessage, d.format.Metric)
	case len(timesNs) == 1 || d.format.TimeReceived:
		return d.stamped(values, timesNs[0], 0)
	case arrays || d.format.Edges:
		return Block{}, fmt.Errorf("the message holds %d arrays of metric %q, and only one can be read", len(timesNs), d.format.Metric)
	}
	return timedBlock(values, timesNs)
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
