package mat

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
)

// The types of data element.
const (
	typeMatrix     = 14
	typeCompressed = 15
	typeUTF8       = 16
)

// numberTypes says how each type of element packs its numbers. The last three hold characters.
var numberTypes = map[uint32]sample.Type{
	1: {Kind: sample.Signed, Bytes: 1}, 2: {Kind: sample.Unsigned, Bytes: 1},
	3: {Kind: sample.Signed, Bytes: 2}, 4: {Kind: sample.Unsigned, Bytes: 2},
	5: {Kind: sample.Signed, Bytes: 4}, 6: {Kind: sample.Unsigned, Bytes: 4},
	7: {Kind: sample.Float, Bytes: 4}, 9: {Kind: sample.Float, Bytes: 8},
	12: {Kind: sample.Signed, Bytes: 8}, 13: {Kind: sample.Unsigned, Bytes: 8},
	16: {Kind: sample.Unsigned, Bytes: 1}, 17: {Kind: sample.Unsigned, Bytes: 2}, 18: {Kind: sample.Unsigned, Bytes: 4},
}

const (
	tagBytes = 8
	// maxInflation is the most by which deflate can shrink data.
	maxInflation = 1032
)

var errDamaged = errors.New("its parts do not fit together: the file is damaged")

// variable is where one of the file's top-level elements is stored.
type variable struct {
	offset, size int64
	compressed   bool
}

// content reads a variable forward, inflating it if need be.
type content struct {
	order  binary.ByteOrder
	stored *io.SectionReader
	stream *bufio.Reader
	seeks  bool
	at     int64 // bytes from the variable's start
}

func (f *File) open(v variable) (*content, error) {
	c := &content{order: f.order, stored: io.NewSectionReader(f.data, v.offset, v.size), seeks: !v.compressed}
	var stream io.Reader = c.stored
	if v.compressed {
		var err error
		if stream, err = zlib.NewReader(c.stored); err != nil {
			return nil, damage(err)
		}
	}
	c.stream = bufio.NewReader(stream)
	return c, nil
}

// damage keeps an early end from passing for the regular end of the samples.
func damage(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the file is damaged or cut short (%s)", err.Error())
}

func (c *content) read(p []byte) error {
	n, err := io.ReadFull(c.stream, p)
	c.at += int64(n)
	return damage(err)
}

// moveTo goes forward to that byte.
func (c *content) moveTo(at int64) (err error) {
	switch ahead := at - c.at; {
	case ahead < 0:
		return errDamaged
	case c.seeks && ahead > int64(c.stream.Buffered()):
		_, err = c.stored.Seek(at, io.SeekStart)
		c.stream.Reset(c.stored)
	default:
		_, err = io.CopyN(io.Discard, c.stream, ahead)
	}
	c.at = at
	return damage(err)
}

// verify reads a compressed variable to its end, where the checksum is.
func (c *content) verify() error {
	if c.seeks {
		return nil
	}
	_, err := io.Copy(io.Discard, c.stream)
	return damage(err)
}

// element is a tag whose data comes next in the content.
type element struct {
	dataType uint32
	bytes    int64
	next     int64 // where the element after it starts
}

// element reads the tag at that byte. The element must lie before end.
func (c *content) element(at, end int64) (e element, _ error) {
	var word [4]byte
	if err := errors.Join(c.moveTo(at), c.read(word[:])); err != nil {
		return e, err
	}
	// Up to four bytes of data may share the tag's eight bytes with their type and their count.
	if first := c.order.Uint32(word[:]); first>>16 != 0 {
		e = element{first & 0xffff, int64(first >> 16), at + tagBytes}
	} else {
		if err := c.read(word[:]); err != nil {
			return e, err
		}
		e = element{dataType: first, bytes: int64(c.order.Uint32(word[:]))}
		e.next = c.at + (e.bytes+7)&^7
	}
	if c.at+e.bytes > min(end, e.next) {
		return e, fmt.Errorf("a part claims %d bytes, which is more than there is room for: the file is damaged", e.bytes)
	}
	return e, nil
}

// small reads the whole of an element that describes an array, and returns where the next one starts.
func (c *content) small(at, end int64) (data []byte, next int64, _ error) {
	e, err := c.element(at, end)
	if err != nil {
		return nil, 0, err
	}
	if e.bytes > maxNamesBytes {
		return nil, 0, errDamaged
	}
	data = make([]byte, e.bytes)
	return data, e.next, c.read(data)
}

// numberType returns how the element packs its numbers. A writer may pack whole doubles as integers.
func (c *content) numberType(e element) (sample.Type, bool) {
	t, ok := numberTypes[e.dataType]
	t.BigEndian = c.order == binary.BigEndian
	return t, ok
}
