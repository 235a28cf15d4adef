package columns

import (
	"encoding/binary"
	"hash/crc32"
	"reflect"
	"slices"
	"sync"
	"unsafe"
)

// cursor reads numbers and strings. After a fault it gives zeros.
type cursor struct {
	rest []byte
	bad  bool
}

func (c *cursor) number() int64 {
	n, size := binary.Varint(c.rest)
	if c.bad = c.bad || size <= 0; c.bad {
		return 0
	}
	c.rest = c.rest[size:]
	return n
}

// count reads a number that must lie from 0 to most.
func (c *cursor) count(most int) int {
	n := c.number()
	if c.bad = c.bad || n < 0 || n > int64(most); c.bad {
		return 0
	}
	return int(n)
}

func (c *cursor) bytes() []byte {
	n := c.count(len(c.rest))
	if c.bad = c.bad || n > len(c.rest); c.bad {
		return nil
	}
	part := c.rest[:n]
	c.rest = c.rest[n:]
	return part
}

type decoder struct {
	words   []string
	columns map[string]column
	space   []int64 // for the columns' values; it is used again for the next block
	bad     bool
}

var decoders = sync.Pool{New: func() any { return &decoder{columns: map[string]column{}} }}

// Decode unpacks a block into new slices. The elements of one block share their memory, so whoever
// keeps one of them keeps all.
func Decode(block []byte, lists ...List) error {
	d, _ := decoders.Get().(*decoder)
	defer decoders.Put(d)
	count := d.read(block)
	for _, l := range lists {
		if slice := reflect.ValueOf(l.Slice).Elem(); !d.bad {
			slice.Set(d.slice(slice.Type(), l.Name, count))
		}
	}
	if d.bad {
		return ErrCorrupt
	}
	return nil
}

// read takes a block's words and columns, and returns its number of structs.
func (d *decoder) read(block []byte) (count int) {
	clear(d.columns)
	d.words, d.space, d.bad = append(d.words[:0], ""), d.space[:0], true
	end := len(block) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(block[end:]) != crc32.Checksum(block[:end], castagnoli) {
		return 0
	}
	body := cursor{rest: block[:end]}
	contents, err := expander().DecodeAll(body.bytes(), nil)
	c := cursor{rest: contents, bad: err != nil}
	count = c.count(maxValues)
	words, all := c.count(len(contents)), make([]column, c.count(len(contents)))
	for range words {
		d.words = append(d.words, string(c.bytes()))
	}
	for i := range all {
		name, scale, same := c.bytes(), c.number(), c.number()
		if same >= int64(i) {
			return 0
		} else if same >= 0 {
			all[i].values = all[same].values
		} else {
			n, first := c.count(min(maxValues, groupSize*len(body.rest))), c.number()
			p := predictor{lag: c.count(maxValues), passes: c.count(maxPasses)}
			d.space = slices.Grow(d.space, n)[:len(d.space)+n]
			all[i].values = d.space[len(d.space)-n:]
			clear(all[i].values)
			var ok bool
			if body.rest, ok = unpack(all[i].values, body.rest); !ok {
				return 0
			}
			p.undo(all[i].values, first)
		}
		all[i].scale = scale
		d.columns[string(name)] = all[i]
	}
	d.bad = c.bad
	return count
}

// cells is one field of each element of a new slice. It is written through pointers, because a report
// of a month sets a hundred million values, and reflection takes several times as long for each.
type cells struct {
	first  unsafe.Pointer
	stride uintptr
	count  int
}

// cell returns one of the cells. T is the field's own type, or has the same layout.
func cell[T any](c cells, i int) *T { return (*T)(unsafe.Add(c.first, uintptr(i)*c.stride)) }

func (d *decoder) slice(t reflect.Type, path string, count int) reflect.Value {
	slice := reflect.MakeSlice(t, count, count)
	if count > 0 {
		d.fill(t.Elem(), path, cells{slice.UnsafePointer(), t.Elem().Size(), count})
	}
	return slice
}

func (d *decoder) fill(t reflect.Type, path string, to cells) {
	if t.Kind() == reflect.Struct {
		eachField(t, path, func(field reflect.StructField, path string) {
			d.fill(field.Type, path, cells{unsafe.Add(to.first, field.Offset), to.stride, to.count})
		})
		return
	}
	c, stored := d.columns[path]
	if d.bad = d.bad || stored && len(c.values) != to.count; d.bad || !stored {
		return
	}
	switch t.Kind() {
	case reflect.Slice:
		d.fillSlices(t, path, c.values, to)
	case reflect.Pointer:
		d.fillPointers(t, path, c.values, to)
	case reflect.Float64:
		for i := range c.values {
			*cell[float64](to, i) = c.float(i)
		}
	case reflect.Int64:
		for i, v := range c.values {
			*cell[int64](to, i) = v
		}
	case reflect.Int:
		for i, v := range c.values {
			*cell[int](to, i) = int(v)
		}
	case reflect.Bool:
		for i, v := range c.values {
			*cell[bool](to, i) = v != 0
		}
	case reflect.String:
		for i, v := range c.values {
			if d.bad = uint64(v) >= uint64(len(d.words)); d.bad {
				return
			}
			*cell[string](to, i) = d.words[v]
		}
	default:
		d.bad = true
	}
}

// fillSlices cuts every slice from one new slice. Each has no spare capacity, so an append leaves its neighbour alone.
func (d *decoder) fillSlices(t reflect.Type, path string, lengths []int64, to cells) {
	total := 0
	for _, n := range lengths {
		if total += int(max(n-1, 0)); n < 0 || n > maxValues || total > maxValues {
			d.bad = true
			return
		}
	}
	all, at := d.slice(t, path+"[]", total).UnsafePointer(), uintptr(0)
	for i, n := range lengths {
		// A slice has the same three words whatever its elements are.
		if n == 1 {
			*cell[[]byte](to, i) = unsafe.Slice((*byte)(all), 0)
		} else if n > 1 {
			*cell[[]byte](to, i) = unsafe.Slice((*byte)(unsafe.Add(all, at)), n-1)
			at += uintptr(n-1) * t.Elem().Size()
		}
	}
}

func (d *decoder) fillPointers(t reflect.Type, path string, set []int64, to cells) {
	total := 0
	for _, v := range set {
		if v != 0 {
			total++
		}
	}
	all, at := d.slice(reflect.SliceOf(t.Elem()), path+"*", total).UnsafePointer(), uintptr(0)
	for i, v := range set {
		if v != 0 {
			*cell[unsafe.Pointer](to, i) = unsafe.Add(all, at)
			at += t.Elem().Size()
		}
	}
}
