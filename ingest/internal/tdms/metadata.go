package tdms

import (
	"errors"
	"fmt"
	"math"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
)

// object is the file, a group or a channel, with the form that its raw data last had.
type object struct {
	path              string
	listed, hasData   bool
	dataType          uint32
	number            sample.Type // zero unless the values are numbers
	size              int64       // of a value; 0 for strings
	count, chunkBytes int64
	offset, stride    int64 // in the present segment's chunks
	// The place and number of its values in the segment's last chunk, if the writer made that short.
	shortOffset, shortCount int64

	// For DAQmx raw data.
	widths           []int64
	buffer, inBuffer int64
	scalers          int
	digital          bool
	bit              uint
}

const (
	typeString    = 0x20
	typeTimestamp = 0x44

	indexNone           = 0xffffffff
	indexUnchanged      = 0
	indexDAQmx          = 0x1269
	indexDigitalLine    = 0x126a
	indexDigitalLineOld = 0x1369

	maxBuffers = 64
)

// valueType returns a data type's size, and how to read it if it is a real number.
func valueType(code uint32) (number sample.Type, size int64, known bool) {
	switch {
	case code >= 1 && code <= 4:
		number = sample.Type{Kind: sample.Signed, Bytes: 1 << (code - 1)}
	case code >= 5 && code <= 8:
		number = sample.Type{Kind: sample.Unsigned, Bytes: 1 << (code - 5)}
	case code == 9 || code == 0x19:
		number = sample.Type{Kind: sample.Float, Bytes: 4}
	case code == 10 || code == 0x1a:
		number = sample.Type{Kind: sample.Float, Bytes: 8}
	case code == 0x21:
		number = sample.Type{Kind: sample.Unsigned, Bytes: 1}
	case code == typeTimestamp || code == 0x10000d || code == 11 || code == 0x1b:
		return number, 16, true
	case code == 0x08000c:
		return number, 8, true
	default:
		return number, 0, code == typeString || code == 0
	}
	return number, int64(number.Bytes), true
}

// daqmxTypes maps a DAQmx scaler's type code, which is its index here, to the ordinary one.
var daqmxTypes = [...]uint32{5, 1, 6, 2, 7, 3, 8, 4, 9, 10}

// fields reads metadata. Past its end it gives zeros, and remembers that.
type fields struct {
	rest             []byte
	bigEndian, short bool
}

func (f *fields) take(n uint64) []byte {
	if n > uint64(len(f.rest)) {
		f.rest, f.short = nil, true
		return make([]byte, 16)
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) uint(size int) uint64 {
	return sample.Type{Bytes: size, BigEndian: f.bigEndian}.Bits(f.take(uint64(size)))
}

func (f *fields) text() []byte { return f.take(f.uint(4)) }

// Property is a number, a text or a time.
type Property struct {
	Number float64 // NaN unless it is one
	Text   string
	UnixNs int64
	IsTime bool // false too for the zero time, which stands for none
}

func (f *fields) property() (Property, error) {
	code := uint32(f.uint(4))
	p := Property{Number: math.NaN()}
	number, size, known := valueType(code)
	switch number.BigEndian = f.bigEndian; {
	case !known:
		return p, fmt.Errorf("a property has the unknown type %#x", code)
	case code == typeString:
		p.Text = string(f.text())
	case code == typeTimestamp:
		p.UnixNs, p.IsTime = unixNs(f.take(16), f.bigEndian)
	case number.Bytes > 0:
		p.Number = number.At(f.take(uint64(size)))
	default:
		f.take(uint64(size))
	}
	return p, nil
}

// unixNs reads seconds since 1904 and their fraction in units of 2^-64.
func unixNs(b []byte, bigEndian bool) (ns int64, ok bool) {
	half := sample.Type{Bytes: 8, BigEndian: bigEndian}
	fraction, seconds := half.Bits(b), half.Bits(b[8:])
	if bigEndian {
		fraction, seconds = seconds, fraction
	}
	const epochS, latestS = 2082844800, 6.6e9
	ns = (int64(seconds)-epochS)*1e9 + int64(math.Round(math.Ldexp(float64(fraction), -64)*1e9))
	return ns, seconds < latestS && seconds|fraction != 0
}

var errShortMetadata = errors.New("its metadata ends too soon: the file is damaged")

func (w *walker) readMetadata(f *fields, newList bool) error {
	if newList {
		for _, o := range w.list {
			o.listed = false
		}
		w.list = w.list[:0]
	}
	for n := f.uint(4); n > 0 && !f.short; n-- {
		path := f.text()
		o := w.objects[string(path)]
		if o == nil {
			if len(w.objects) == maxObjects {
				return fmt.Errorf("there are more groups and channels than the limit of %d", maxObjects)
			}
			o = &object{path: string(path)}
			w.objects[o.path] = o
		}
		if !o.listed {
			o.listed, w.list = true, append(w.list, o)
		}
		err := o.readIndex(f)
		for n := f.uint(4); n > 0 && err == nil && !f.short; n-- {
			name := f.text()
			var p Property
			if p, err = f.property(); err == nil && !f.short {
				err = w.onProperty(o, string(name), p)
			}
		}
		if err != nil && !f.short {
			return err
		}
	}
	if f.short {
		return errShortMetadata
	}
	return nil
}

func (o *object) readIndex(f *fields) error {
	index := f.uint(4)
	if index == indexNone || index == indexUnchanged {
		o.hasData = index == indexUnchanged && o.chunkBytes > 0
		return nil
	}
	code, dimension, count := uint32(f.uint(4)), f.uint(4), f.uint(8)
	o.widths, o.digital = nil, index == indexDigitalLine || index == indexDigitalLineOld
	if index == indexDAQmx || o.digital {
		var err error
		if code, err = o.readScalers(f); err != nil {
			return err
		}
	}
	var known bool
	o.dataType = code
	o.number, o.size, known = valueType(code)
	bytes := count * uint64(o.size)
	if code == typeString {
		bytes = f.uint(8)
	}
	switch {
	case !known || dimension != 1:
		return fmt.Errorf("channel %s has the unknown type %#x of dimension %d", o.path, code, dimension)
	case count > 1<<36 || bytes > 1<<40:
		return fmt.Errorf("channel %s claims %d values at a time: the file is damaged", o.path, count)
	case o.widths != nil && (o.buffer >= int64(len(o.widths)) || o.inBuffer+o.size > o.widths[o.buffer]):
		return fmt.Errorf("channel %s lies outside its raw buffer: the file is damaged", o.path)
	}
	o.count, o.chunkBytes, o.hasData = int64(count), int64(bytes), bytes > 0
	return nil
}

// readScalers reads where a DAQmx channel stands in the raw buffers, and returns its data type.
func (o *object) readScalers(f *fields) (dataType uint32, _ error) {
	errDamaged := fmt.Errorf("channel %s has a DAQmx layout that cannot be read", o.path)
	scalers := f.uint(4)
	if scalers < 1 || scalers > maxBuffers {
		return 0, errDamaged
	}
	o.scalers = int(scalers)
	for range scalers {
		code := f.uint(4)
		if code >= uint64(len(daqmxTypes)) {
			return 0, errDamaged
		}
		dataType, o.buffer, o.inBuffer = daqmxTypes[code], int64(f.uint(4)), int64(f.uint(4))
		if o.digital {
			o.inBuffer, o.bit, dataType = o.inBuffer/8, uint(o.inBuffer%8), daqmxTypes[0]
			f.take(1 + 4)
		} else {
			f.take(4 + 4) // the sample format and the scale's id
		}
	}
	buffers := f.uint(4)
	if buffers < 1 || buffers > maxBuffers {
		return 0, errDamaged
	}
	for range buffers {
		width := int64(f.uint(4))
		if width > 1<<16 {
			return 0, errDamaged
		}
		o.widths = append(o.widths, width)
	}
	return dataType, nil
}
