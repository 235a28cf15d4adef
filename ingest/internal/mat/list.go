package mat

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The classes of array. Those from classDouble to classUint64 hold numbers.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classDouble = 6
	classUint64 = 15
	classOpaque = 17 // an object such as a table or a timeseries, which has no dimensions

	flagComplex = 0x800
)

// lister walks through one variable.
type lister struct {
	*File
	content *content
	variable
	hasSettings bool // it has given a scalar or a text
}

// header is what every array starts with.
type header struct {
	path        string
	flags       uint32
	rows, count int64
	isFlat      bool  // it has at most two dimensions longer than 1, and they are the first two
	at, end     int64 // of the elements after the name
}

// array lists the array whose tag stands at that byte, and returns where the next element starts.
// Only a variable has its name in its header; a field or a cell is given its path.
func (l *lister) array(at, end int64, path string, depth int) (next int64, _ error) {
	if l.listed++; l.listed > maxArrays || depth > maxDepth {
		return 0, fmt.Errorf("the file has more than the limit of %d arrays, or of %d levels of structs", maxArrays, maxDepth)
	}
	e, err := l.content.element(at, end)
	if err != nil || e.bytes == 0 {
		return e.next, err
	}
	if e.dataType != typeMatrix {
		return 0, errDamaged
	}
	h, err := l.header(l.content.at, l.content.at+e.bytes, path)
	switch class := h.flags & 0xff; {
	case err != nil || h.path == "" || h.count == 0: // the nameless variable holds the insides of objects
	case class == classCell || class == classStruct:
		err = l.members(h, depth)
	case class == classChar:
		err = l.text(h)
	case class < classDouble || class > classUint64:
		l.Skipped = append(l.Skipped, h.path+", which is an object or a sparse matrix")
	case h.flags&flagComplex != 0:
		l.Skipped = append(l.Skipped, h.path+", which is complex")
	case !h.isFlat:
		l.Skipped = append(l.Skipped, h.path+", which has more than two dimensions")
	default:
		err = l.numbers(h)
	}
	return e.next, err
}

func (l *lister) header(at, end int64, path string) (header, error) {
	c, h := l.content, header{path: path, end: end, count: 1, isFlat: true}
	flags, at, err := c.small(at, end)
	if err != nil || len(flags) < 4 {
		return h, orDamaged(err)
	}
	if h.flags = c.order.Uint32(flags); h.flags&0xff != classOpaque {
		var sizes []byte
		if sizes, at, err = c.small(at, end); err != nil || len(sizes) < 8 || len(sizes)%4 != 0 {
			return h, orDamaged(err)
		}
		h.rows = int64(c.order.Uint32(sizes))
		for i := 0; i < len(sizes); i += 4 {
			size := int64(c.order.Uint32(sizes[i:]))
			// No element holds 2³² bytes, so a count that is cut to this is refused like any other that is too large.
			h.count, h.isFlat = int64(min(uint64(h.count)*uint64(size), 1<<32)), h.isFlat && (i < 8 || size == 1)
		}
	}
	name, at, err := c.small(at, end)
	if err != nil || len(name) > maxNameBytes {
		return h, orDamaged(err)
	}
	if h.at = at; path == "" {
		h.path = string(name)
	}
	return h, nil
}

func orDamaged(err error) error {
	if err != nil {
		return err
	}
	return errDamaged
}

// members lists the cells of a cell array, or the fields of each element of a struct.
func (l *lister) members(h header, depth int) (err error) {
	isCell, fields := h.flags&0xff == classCell, []string{""}
	if !isCell {
		if fields, h.at, err = l.fields(h); err != nil || len(fields) == 0 {
			return err
		}
	}
	for i := range h.count {
		path := h.path
		if isCell || h.count > 1 {
			path += "." + strconv.FormatInt(i+1, 10)
		}
		for _, field := range fields {
			if h.at, err = l.array(h.at, h.end, path+field, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// fields returns the names of a struct's fields, each after a point.
func (l *lister) fields(h header) (fields []string, next int64, _ error) {
	width, at, err := l.content.small(h.at, h.end)
	if err != nil || len(width) != 4 || l.order.Uint32(width) > maxNameBytes {
		return nil, 0, orDamaged(err)
	}
	names, next, err := l.content.small(at, h.end)
	for padded := range slices.Chunk(names, max(int(l.order.Uint32(width)), 1)) {
		name, _, _ := bytes.Cut(padded, []byte{0})
		fields = append(fields, "."+string(name))
	}
	return fields, next, err
}

func (l *lister) numbers(h header) error {
	e, err := l.content.element(h.at, h.end)
	if err != nil {
		return err
	}
	number, ok := l.content.numberType(e)
	if !ok || e.bytes != h.count*int64(number.Bytes) {
		return fmt.Errorf("%s claims %d numbers, but has %d bytes for them: the file is damaged", h.path, h.count, e.bytes)
	}
	if h.count > 1 {
		l.Arrays = append(l.Arrays, Array{h.path, h.rows, h.count / h.rows, l.variable, number, l.content.at})
		return nil
	}
	raw := make([]byte, number.Bytes)
	err = l.content.read(raw)
	l.Scalars[h.path], l.hasSettings = number.At(raw), true
	return err
}

func (l *lister) text(h header) error {
	e, err := l.content.element(h.at, h.end)
	unit, ok := l.content.numberType(e)
	if err != nil || !ok || e.bytes > maxTextBytes {
		return err
	}
	raw := make([]byte, e.bytes)
	if err := l.content.read(raw); err != nil {
		return err
	}
	// Single bytes are kept as they are, since they may be UTF-8 or a code page.
	var letters []string
	if e.dataType == typeUTF8 {
		letters = strings.Split(string(raw), "")
	}
	for at := 0; e.dataType != typeUTF8 && at+unit.Bytes <= len(raw); at += unit.Bytes {
		if unit.Bytes == 1 {
			letters = append(letters, string(raw[at:at+1]))
		} else {
			letters = append(letters, string(rune(unit.Bits(raw[at:]))))
		}
	}
	rows := int(min(h.rows, int64(len(letters))))
	for row := range rows {
		var text strings.Builder
		for at := row; at < len(letters); at += rows {
			text.WriteString(letters[at])
		}
		path := h.path
		if rows > 1 {
			path += "." + strconv.Itoa(row+1)
			l.listed++
		}
		l.Texts[path], l.hasSettings = strings.Trim(text.String(), " \x00"), true
	}
	return nil
}
