package tdms

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
)

// File is a TDMS file whose metadata has been read.
type File struct {
	Channels []*Channel // that hold values
	CutOff   bool       // the last segment is incomplete

	data io.ReaderAt
	size int64
}

// Channel is a series of values.
type Channel struct {
	Group, Name string
	Properties
	IsNumber, IsTimestamp bool
	// Err says why the values cannot be read.
	Err error

	path   string
	scales []scale
}

// Properties holds each property's last value, except that wf_start_time keeps its first.
type Properties map[string]Property

// Number returns a numeric property, or NaN.
func (p Properties) Number(name string) float64 {
	if v, ok := p[name]; ok {
		return v.Number
	}
	return math.NaN()
}

const startTime = "wf_start_time"

var channelPath = regexp.MustCompile(`(?s)^(/'((?:[^']|'')*)')/'(.*)'$`)

// Open walks the whole file for its channels and their properties.
func Open(data io.ReaderAt, size int64) (*File, error) {
	properties, count := map[string]Properties{}, 0
	changed := map[string]string{}
	w := newWalker(data, size, func(o *object, name string, p Property) error {
		if properties[o.path] == nil {
			properties[o.path] = Properties{}
		}
		old, seen := properties[o.path][name]
		if !seen {
			if count++; count > maxProperties {
				return fmt.Errorf("there are more properties than the limit of %d", maxProperties)
			}
		} else if name == startTime && old.IsTime {
			return nil
		} else if (name == "wf_increment" || strings.HasPrefix(name, "NI_Scale[")) && math.Abs(old.Number-p.Number) > 1e-9*math.Abs(p.Number) {
			changed[o.path] = name
		}
		properties[o.path][name] = p
		return nil
	})
	f := &File{data: data, size: size}
	found := map[*object]bool{}
	for {
		if err := w.step(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for _, o := range w.list {
			if o.hasData && w.dataBytes > 0 && !found[o] {
				found[o] = true
				f.addChannel(o)
			}
		}
	}
	f.CutOff = w.cutOff
	for _, c := range f.Channels {
		c.Properties = properties[c.path]
		if c.Err == nil {
			c.scales, c.Err = findScales(c.Properties, properties[channelPath.ReplaceAllString(c.path, "$1")], properties["/"])
		}
		if name := changed[c.path]; name != "" {
			c.Err = fmt.Errorf("its %s changes in the middle of the file", name)
		}
	}
	return f, nil
}

func (f *File) addChannel(o *object) {
	c := &Channel{path: o.path, Name: o.path, IsNumber: o.number.Bytes > 0, IsTimestamp: o.dataType == typeTimestamp}
	if m := channelPath.FindStringSubmatch(o.path); m != nil {
		c.Group, c.Name = strings.ReplaceAll(m[2], "''", "'"), strings.ReplaceAll(m[3], "''", "'")
	}
	if o.widths != nil && o.scalers > 1 {
		c.Err = errors.New("it combines several DAQmx scalers: export it scaled")
	}
	f.Channels = append(f.Channels, c)
}

// Cursor reads one channel from its start.
type Cursor struct {
	channel      *Channel
	walker       *walker
	object       *object // nil while the segment has none of the channel's values
	chunk, index int64
	// StartNs is the latest wf_start_time up to the values last read. A writer that sets it anew
	// for each block shows its gaps that way.
	StartNs int64
}

// Cursor returns a new cursor.
func (f *File) Cursor(c *Channel) *Cursor {
	cursor := &Cursor{channel: c, StartNs: c.Properties[startTime].UnixNs}
	cursor.walker = newWalker(f.data, f.size, func(o *object, name string, p Property) error {
		if p.IsTime && name == startTime && o.path == c.path {
			cursor.StartNs = p.UnixNs
		}
		return nil
	})
	return cursor
}

// Advance moves to the next value, or returns io.EOF.
func (c *Cursor) Advance() error {
	for w := c.walker; c.held() == 0; {
		if c.object != nil && (c.chunk+1)*w.chunkBytes < w.dataBytes {
			c.chunk, c.index = c.chunk+1, 0
			continue
		}
		c.object, c.chunk, c.index = nil, 0, 0
		if err := w.step(); err != nil {
			return err
		}
		if o := w.objects[c.channel.path]; o != nil && o.listed && o.hasData && w.dataBytes > 0 {
			if (o.number.Bytes > 0) != c.channel.IsNumber || (o.dataType == typeTimestamp) != c.channel.IsTimestamp || o.size == 0 {
				return fmt.Errorf("channel %s changes its type in the middle of the file", o.path)
			}
			c.object = o
		}
	}
	return nil
}

// held counts the values left in the present chunk, which may be cut off.
func (c *Cursor) held() int64 {
	if c.object == nil {
		return 0
	}
	_, count := c.walker.place(c.object, c.chunk)
	return count - c.index
}

// take returns the bytes of up to most values, which lie stride apart.
func (c *Cursor) take(most int) (raw []byte, n int, _ error) {
	if err := c.Advance(); err != nil {
		return nil, 0, err
	}
	o, w := c.object, c.walker
	count := min(c.held(), int64(most), max(64<<10/o.stride, 1))
	offset, _ := w.place(o, c.chunk)
	raw, err := w.file.bytes(w.dataAt+offset+c.index*o.stride, int((count-1)*o.stride+o.size))
	c.index += count
	return raw, int(count), err
}

// Numbers reads some scaled values of a channel of numbers, all from one segment.
func (c *Cursor) Numbers(dst []float64) (int, error) {
	raw, n, err := c.take(len(dst))
	if err != nil {
		return 0, err
	}
	dst = dst[:n]
	number := c.object.number
	number.BigEndian = c.walker.bigEndian
	number.Decode(dst, raw, int(c.object.stride))
	if c.object.digital {
		for i, v := range dst {
			dst[i] = float64(uint(v) >> c.object.bit & 1)
		}
	}
	for _, s := range c.channel.scales {
		for i, v := range dst {
			if dst[i] = s(v); math.IsInf(dst[i], 0) {
				dst[i] = math.NaN()
			}
		}
	}
	return n, nil
}

// Timestamps reads some values of a channel of timestamps, as Unix nanoseconds.
func (c *Cursor) Timestamps(dst []int64) (int, error) {
	raw, n, err := c.take(len(dst))
	if err != nil {
		return 0, err
	}
	for i := range n {
		var ok bool
		if dst[i], ok = unixNs(raw[int64(i)*c.object.stride:], c.walker.bigEndian); !ok {
			return 0, fmt.Errorf("channel %s holds a time that is not set or out of range", c.channel.path)
		}
	}
	return n, nil
}
