// Package tdms reads National Instruments' TDMS files, one segment at a time.
//
// It keeps no index: every cursor walks the segments anew, so memory does not grow with the file.
package tdms

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
)

// Input past these limits is refused.
const (
	maxMetadataBytes = 16 << 20
	maxObjects       = 2048
	maxProperties    = 1 << 18
	maxShortfall     = 1 << 30 // a file that lacks more than this was not merely cut off
)

// The lead-in's table of contents.
const (
	hasMetadata   = 1 << 1
	hasNewList    = 1 << 2
	hasRawData    = 1 << 3
	isInterleaved = 1 << 5
	isBigEndian   = 1 << 6

	leadInBytes = 28
)

// walker steps through the segments, keeping the layout that one hands on to the next.
type walker struct {
	file       window
	next       int64
	objects    map[string]*object
	list       []*object // in the order of their raw data
	onProperty func(*object, string, Property) error
	cutOff     bool

	// The present segment's raw data is chunks of one layout.
	dataAt, dataBytes, chunkBytes int64
	bigEndian                     bool
	endsShort                     bool // the writer made the last chunk shorter than the others
}

func newWalker(file io.ReaderAt, size int64, onProperty func(*object, string, Property) error) *walker {
	return &walker{file: window{ReaderAt: file, size: size}, objects: map[string]*object{}, onProperty: onProperty}
}

// step moves to the next segment, or returns io.EOF.
func (w *walker) step() error {
	at := w.next
	err := w.readSegment(at)
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("the TDMS segment at byte %d: %w", at, err)
	}
	return err
}

func (w *walker) readSegment(at int64) error {
	held := w.file.size - at - leadInBytes
	if held < 0 {
		w.cutOff = w.cutOff || at < w.file.size
		return io.EOF
	}
	lead, err := w.file.bytes(at, leadInBytes)
	if err != nil {
		return err
	}
	if !bytes.HasPrefix(lead, []byte("TDSm")) {
		if w.cutOff = bytes.Count(lead, []byte{0}) == leadInBytes; w.cutOff {
			return io.EOF // space that was reserved and never written
		}
		return errors.New("it does not start with TDSm: the file is damaged")
	}
	contents := binary.LittleEndian.Uint32(lead[4:])
	w.bigEndian = contents&isBigEndian != 0
	f := fields{rest: lead[12:], bigEndian: w.bigEndian}
	length, metadata := f.uint(8), f.uint(8)
	switch {
	case metadata > maxMetadataBytes:
		return fmt.Errorf("it claims %d bytes of metadata, and the limit is %d MiB", metadata, maxMetadataBytes>>20)
	case length != math.MaxUint64 && length > uint64(held)+maxShortfall:
		return errClaim(length, held)
	case length < metadata:
		return errors.New("it is shorter than its own metadata: the file is damaged")
	case length > uint64(held):
		length, w.cutOff = uint64(held), true
	}
	if metadata > length {
		return io.EOF
	}
	w.next = at + leadInBytes + int64(length)
	w.dataAt, w.dataBytes = at+leadInBytes+int64(metadata), int64(length-metadata)
	if contents&hasMetadata != 0 {
		if f.rest, err = w.file.bytes(at+leadInBytes, int(metadata)); err != nil {
			return err
		}
		if err := w.readMetadata(&f, contents&hasNewList != 0); err != nil {
			return err
		}
	}
	if contents&hasRawData == 0 || w.dataBytes == 0 {
		w.dataBytes = 0
		return nil
	}
	return w.layOut(contents&isInterleaved != 0)
}

func errClaim(claimed uint64, held int64) error {
	return fmt.Errorf("it claims %d bytes, but the file holds only %d: it is damaged", claimed, held)
}

// layOut places each object's values in a chunk.
func (w *walker) layOut(interleaved bool) error {
	var total, frame int64
	var first *object
	for _, o := range w.list {
		if !o.hasData {
			continue
		}
		if first == nil {
			first = o
		}
		switch {
		case (o.widths != nil) != (first.widths != nil):
			return errors.New("it mixes DAQmx and plain data")
		case interleaved && o.widths == nil && (o.count != first.count || o.size == 0 && o != first):
			return errors.New("its interleaved channels differ in length")
		}
		o.offset, o.stride = total, o.size
		if interleaved && o.widths == nil {
			o.offset = frame
		}
		total, frame = total+o.chunkBytes, frame+o.size
	}
	if first != nil && first.widths != nil {
		total = w.layOutDAQmx()
	} else if interleaved {
		for _, o := range w.list {
			o.stride = frame
		}
	}
	w.chunkBytes, w.endsShort = total, false
	switch {
	case total == 0:
		return errors.New("it holds data but no channel: the file is damaged")
	case total > w.dataBytes+maxShortfall:
		return errClaim(uint64(total), w.dataBytes)
	case w.dataBytes%total != 0 && !w.cutOff && first.widths == nil && !interleaved:
		return w.layOutShortChunk()
	}
	return nil
}

// layOutShortChunk handles a complete segment whose last chunk is short. Each channel then has the
// same share of its usual count, so all but the first start earlier than in a full chunk. A chunk
// that was cut off is different: it keeps its layout, and loses its end.
func (w *walker) layOutShortChunk() error {
	rest, used := w.dataBytes%w.chunkBytes, int64(0)
	for _, o := range w.list {
		if o.hasData {
			high, low := bits.Mul64(uint64(o.count), uint64(rest))
			count, _ := bits.Div64(high, low, uint64(w.chunkBytes))
			o.shortOffset, o.shortCount = used, int64(count)
			used += o.shortCount * o.size
		}
	}
	switch {
	case used == rest:
		w.endsShort = true
	case w.next < w.file.size:
		return errors.New("its data is not a whole number of chunks: the file is damaged")
	default:
		// Nothing shows whose values these are.
		w.dataBytes, w.cutOff = w.dataBytes-rest, true
	}
	return nil
}

// place returns where an object's values start in the segment's data, and how many that chunk holds.
func (w *walker) place(o *object, chunk int64) (offset, count int64) {
	if w.endsShort && chunk == w.dataBytes/w.chunkBytes {
		return chunk*w.chunkBytes + o.shortOffset, o.shortCount
	}
	offset = chunk*w.chunkBytes + o.offset
	room := w.dataBytes - offset - o.size
	if room < 0 {
		return offset, 0
	}
	return offset, min(o.count, room/o.stride+1)
}

// layOutDAQmx follows the raw buffers, which stand one after the other, each interleaved in itself.
func (w *walker) layOutDAQmx() (total int64) {
	var sizes [maxBuffers]int64
	for _, o := range w.list {
		if o.hasData {
			sizes[o.buffer] = max(sizes[o.buffer], o.count*o.widths[o.buffer])
		}
	}
	var starts [maxBuffers]int64
	for i, size := range sizes {
		starts[i], total = total, total+size
	}
	for _, o := range w.list {
		if o.hasData {
			o.offset, o.stride = starts[o.buffer]+o.inBuffer, o.widths[o.buffer]
		}
	}
	return total
}

// window reads through a buffer, since a file may be millions of tiny segments.
type window struct {
	io.ReaderAt
	size, at int64
	held     []byte
}

// bytes returns n bytes that lie inside the file. They are valid until the next call.
func (w *window) bytes(at int64, n int) ([]byte, error) {
	if at < w.at || at+int64(n) > w.at+int64(len(w.held)) {
		want := int(min(int64(max(n, 16<<10)), w.size-at))
		if want > cap(w.held) {
			w.held = make([]byte, want)
		}
		w.at, w.held = at, w.held[:want]
		if got, err := w.ReadAt(w.held, at); got < want {
			w.held = nil
			return nil, fmt.Errorf("reading byte %d failed: %s", at+int64(got), err.Error())
		}
	}
	return w.held[at-w.at:][:n], nil
}
