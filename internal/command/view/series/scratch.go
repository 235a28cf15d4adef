package series

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
)

// Scratch is a temporary file of numbers. One goroutine may append to it, and afterwards any number may read it.
type Scratch struct {
	file     *os.File
	unlinked bool
	size     int64
	bytes    []byte
	err      error
}

const numberBytes = 4

// NewScratch opens an empty file in the system's folder for temporary files.
func NewScratch() (*Scratch, error) {
	file, err := os.CreateTemp("", "shaftwatch-view-*")
	if err != nil {
		return nil, scratchError(err)
	}
	// A file with no name is gone however the program ends. Windows refuses this, and Close removes the file there.
	return &Scratch{file: file, unlinked: os.Remove(file.Name()) == nil}, nil
}

func scratchError(err error) error {
	return fmt.Errorf("the samples need a temporary file: %w; make room there, or name another folder in TMPDIR (on Windows, TMP)", err)
}

// Append stores numbers, and returns the place of the first. A failure is kept for Err.
func (s *Scratch) Append(numbers []float32) (place int64) {
	s.bytes = s.bytes[:0]
	for _, v := range numbers {
		s.bytes = binary.LittleEndian.AppendUint32(s.bytes, math.Float32bits(v))
	}
	place = s.size
	s.size += int64(len(numbers))
	if s.err == nil {
		if _, err := s.file.WriteAt(s.bytes, place*numberBytes); err != nil {
			s.err = scratchError(err)
		}
	}
	return place
}

// Err returns the first failure of Append.
func (s *Scratch) Err() error { return s.err }

// Close removes the file.
func (s *Scratch) Close() error {
	err := s.file.Close()
	if !s.unlinked {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	return err
}

// Reader reads a Scratch for one goroutine. After a failure it gives NaN, and Err has the cause.
type Reader struct {
	file  *os.File
	bytes []byte
	err   error
}

// Reader returns a new reader.
func (s *Scratch) Reader() *Reader { return &Reader{file: s.file} }

// Read fills dst with the numbers from a place on.
func (r *Reader) Read(dst []float64, place int64) {
	if size := len(dst) * numberBytes; len(r.bytes) < size {
		r.bytes = make([]byte, size)
	}
	if _, err := r.file.ReadAt(r.bytes[:len(dst)*numberBytes], place*numberBytes); err != nil {
		r.err = fmt.Errorf("the temporary file of samples cannot be read: %w", err)
		for i := range dst {
			dst[i] = math.NaN()
		}
		return
	}
	for i := range dst {
		dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(r.bytes[i*numberBytes:])))
	}
}

// Err returns the last failure of Read.
func (r *Reader) Err() error { return r.err }
