// Package columns packs a list of structs into few bytes, with every bit of every value kept.
//
// The values of each field form a column of integers, which is named by the path of JSON keys that leads to
// it. A reader skips a column that its struct lacks, and leaves a field that has no column at zero, as it
// would with JSON. This is a stored format:
//
//	block    = the length of the contents, the contents compressed with zstd, the bits of each column, CRC-32C
//	contents = the number of structs, of words and of columns; each word; each column's name and header
//
// Numbers in the contents are varints. A string is stored as its place among the words, a pointer as whether
// it is set, and a slice as its length plus one, or 0 for nil.
package columns

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// ErrCorrupt marks a block that is not what Encode wrote.
var ErrCorrupt = errors.New("the packed records are corrupt")

// These bounds are far above any real block. They keep a corrupt one from taking all memory.
const (
	maxValues        = 1 << 22 // in one column
	maxContentsBytes = 64 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// The options are constant and valid, so neither constructor can fail.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
			zstd.WithWindowSize(128<<10), zstd.WithLowerEncoderMem(true), zstd.WithEncoderCRC(false))
		return e
	})
	expander = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(2), zstd.WithDecoderMaxMemory(maxContentsBytes))
		return d
	})
)

// List is one of a block's slices, which all have the same length. Decode takes a pointer to the slice.
type List struct {
	Name  string
	Slice any
}

// eachField calls f with the fields of a struct that JSON has. Those of an embedded struct count as its own.
func eachField(t reflect.Type, path string, f func(field reflect.StructField, path string)) {
	for i := range t.NumField() {
		field := t.Field(i)
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous && key == "" {
			f(field, path)
		} else if field.IsExported() && key != "-" {
			f(field, path+"."+cmp.Or(key, field.Name))
		}
	}
}

type encoder struct {
	words   map[string]int64
	text    []byte // the words
	headers []byte
	bits    []byte
	columns []column
	err     error
}

// Encode packs slices. Their elements may be made of structs, slices, pointers, strings, bools, ints, int64s and float64s.
func Encode(lists ...List) ([]byte, error) {
	e, count := encoder{words: map[string]int64{"": 0}}, 0
	for _, l := range lists {
		slice := reflect.ValueOf(l.Slice)
		count = slice.Len()
		e.add(slice.Type().Elem(), l.Name, appendElements(nil, slice), 1)
	}
	contents := slices.Concat(appendNumbers(nil, int64(count), int64(len(e.words)-1), int64(len(e.columns))), e.text, e.headers)
	if len(contents) > maxContentsBytes {
		return nil, errors.New("the strings are too long for one block")
	}
	contents = compressor().EncodeAll(contents, nil)
	block := slices.Concat(appendNumbers(nil, int64(len(contents))), contents, e.bits)
	return binary.LittleEndian.AppendUint32(block, crc32.Checksum(block, castagnoli)), e.err
}

func appendElements(all []reflect.Value, slice reflect.Value) []reflect.Value {
	for i := range slice.Len() {
		all = append(all, slice.Index(i))
	}
	return all
}

// add makes the columns of values of one type. A value is likely to resemble the one that lies period before it.
func (e *encoder) add(t reflect.Type, path string, values []reflect.Value, period int) {
	c := column{values: make([]int64, len(values))}
	var inner []reflect.Value
	switch t.Kind() {
	case reflect.Struct:
		eachField(t, path, func(field reflect.StructField, path string) {
			inner = inner[:0]
			for _, v := range values {
				inner = append(inner, v.Field(field.Index[0]))
			}
			e.add(field.Type, path, inner, period)
		})
		return
	case reflect.Slice:
		for i, v := range values {
			if !v.IsNil() {
				c.values[i], inner = int64(v.Len())+1, appendElements(inner, v)
			}
		}
		if len(inner) > 0 {
			e.add(t.Elem(), path+"[]", inner, values[len(values)/2].Len())
		}
	case reflect.Pointer:
		for i, v := range values {
			if !v.IsNil() {
				c.values[i], inner = 1, append(inner, v.Elem())
			}
		}
		e.add(t.Elem(), path+"*", inner, 1)
	case reflect.Float64:
		c.setFloats(func(i int) float64 { return values[i].Float() })
	case reflect.Int, reflect.Int64:
		for i, v := range values {
			c.values[i] = v.Int()
		}
	case reflect.Bool:
		for i, v := range values {
			if v.Bool() {
				c.values[i] = 1
			}
		}
	case reflect.String:
		for i, v := range values {
			c.values[i] = e.word(v.String())
		}
	default:
		e.err = fmt.Errorf("%s is a %s, which has no packed form", path, t.Kind())
	}
	e.write(path, c, period)
}

func (e *encoder) word(s string) int64 {
	place, known := e.words[s]
	if !known {
		place = int64(len(e.words))
		e.words[s], e.text = place, appendString(e.text, s)
	}
	return place
}

// write leaves out a column of zeros, and gives the place of an earlier column that has the same values.
func (e *encoder) write(path string, c column, period int) {
	if !slices.ContainsFunc(c.values, func(v int64) bool { return v != 0 }) {
		return
	}
	if len(c.values) > maxValues {
		e.err = fmt.Errorf("%s has too many values for one block", path)
	}
	same := slices.IndexFunc(e.columns, func(other column) bool { return slices.Equal(other.values, c.values) })
	e.columns, e.headers = append(e.columns, c), appendNumbers(appendString(e.headers, path), c.scale, int64(same))
	if same < 0 {
		p, bits := shortest(c.values, period)
		e.headers, e.bits = appendNumbers(e.headers, int64(len(c.values)), c.values[0], int64(p.lag), int64(p.passes)), append(e.bits, bits...)
	}
}

func appendNumbers(dst []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		dst = binary.AppendVarint(dst, n)
	}
	return dst
}

func appendString(dst []byte, s string) []byte {
	return append(appendNumbers(dst, int64(len(s))), s...)
}
