// Package mat reads MATLAB's level 5 MAT-files, which the options -v6 and -v7 write.
//
// [Open] lists the arrays without keeping their numbers, and a [Cursor] streams one row or column.
// Memory therefore does not grow with the length of the signals.
package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
)

// Input past these limits is refused.
const (
	maxArrays     = 1 << 15
	maxDepth      = 16
	maxNamesBytes = 64 << 10 // of an array's name, or of the names of a struct's fields
	maxNameBytes  = 256      // of one name; MATLAB's own limit was long 63
	maxTextBytes  = 4 << 10  // longer text is left out
)

const headerBytes = 128

// File is a MAT-file whose arrays have been listed. A path names an array: the variable, and then
// each field or each element counted from 1, as in "run.channels.2.data".
type File struct {
	Arrays  []Array            // of more than one real number, in the file's order
	Scalars map[string]float64 // by path
	Texts   map[string]string  // by path; each row of a matrix of characters is an element
	Skipped []string           // what could not be listed, each as a path and a reason

	data   io.ReaderAt
	order  binary.ByteOrder
	listed int
}

// Array is a vector or a matrix.
type Array struct {
	Path          string
	Rows, Columns int64

	variable
	number sample.Type
	dataAt int64
}

// Length returns the number of samples in each series. The series run along the longer side.
func (a Array) Length() int64 { return max(a.Rows, a.Columns) }

// Series returns the number of series, which is 1 for a vector.
func (a Array) Series() int64 { return min(a.Rows, a.Columns) }

// Is reports whether a file that starts so is a level 5 MAT-file. Its first 116 bytes are free text.
func Is(head []byte) bool {
	return len(head) >= headerBytes && slices.Contains([]string{"\x00\x01IM", "\x01\x00MI"}, string(head[headerBytes-4:headerBytes]))
}

// Open lists the arrays of a file for which [Is] holds.
func Open(data io.ReaderAt, size int64) (*File, error) {
	f := &File{Scalars: map[string]float64{}, Texts: map[string]string{}, data: data, order: binary.LittleEndian}
	var tag [tagBytes]byte
	if n, err := data.ReadAt(tag[:1], headerBytes-2); n < 1 {
		return nil, damage(err)
	}
	if tag[0] == 'M' {
		f.order = binary.BigEndian
	}
	for at := int64(headerBytes); at < size; {
		if n, err := data.ReadAt(tag[:], at); n < tagBytes {
			return nil, damage(err)
		}
		bytes, held := int64(f.order.Uint32(tag[4:])), size-at-tagBytes
		var err error
		switch dataType := f.order.Uint32(tag[:]); {
		case dataType != typeMatrix && dataType != typeCompressed:
			err = errors.New("it is not an array: the file is damaged")
		case bytes > held:
			err = fmt.Errorf("it claims %d bytes, but the file holds only %d: it is damaged or cut short", bytes, held)
		case dataType == typeCompressed:
			err = f.listVariable(variable{at + tagBytes, bytes, true}, bytes*maxInflation)
		default:
			err = f.listVariable(variable{at, tagBytes + bytes, false}, tagBytes+bytes)
		}
		if err != nil {
			return nil, fmt.Errorf("the MATLAB variable at byte %d: %w", at, err)
		}
		at += tagBytes + bytes
	}
	return f, nil
}

func (f *File) listVariable(v variable, mostBytes int64) error {
	c, err := f.open(v)
	if err != nil {
		return err
	}
	l := lister{File: f, content: c, variable: v}
	if _, err = l.array(0, mostBytes, "", 0); err == nil && l.hasSettings {
		return c.verify() // a cursor does this for a variable that holds only samples
	}
	return err
}

// Cursor reads one series from its start.
type Cursor struct {
	content      *content
	number       sample.Type
	at           int64 // of the next value
	left, stride int64
	raw          []byte
}

// Cursor returns a cursor on one series of the array, counted from 0.
func (f *File) Cursor(a Array, series int64) (*Cursor, error) {
	content, err := f.open(a.variable)
	size := int64(a.number.Bytes)
	// A matrix is stored column by column.
	c := &Cursor{content: content, number: a.number, left: a.Length(), at: a.dataAt + series*a.Rows*size, stride: size}
	if a.Columns > a.Rows {
		c.at, c.stride = a.dataAt+series*size, a.Rows*size
	}
	return c, err
}

// Read fills dst, or as much of it as there are values left. At the end it returns io.EOF.
func (c *Cursor) Read(dst []float64) (int, error) {
	const mostBytes = 64 << 10
	if c.left == 0 {
		return 0, io.EOF
	}
	dst = dst[:min(int64(len(dst)), c.left)]
	for part := range slices.Chunk(dst, int(max(mostBytes/c.stride, 1))) {
		n := int64(len(part))
		bytes := int((n-1)*c.stride) + c.number.Bytes
		c.raw = slices.Grow(c.raw[:0], bytes)[:bytes]
		if err := c.content.moveTo(c.at); err != nil {
			return 0, err
		}
		if err := c.content.read(c.raw); err != nil {
			return 0, err
		}
		c.number.Decode(part, c.raw, int(c.stride))
		c.at, c.left = c.at+n*c.stride, c.left-n
	}
	if c.left == 0 {
		return len(dst), c.content.verify()
	}
	return len(dst), nil
}
