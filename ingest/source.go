package ingest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
)

// source is a file's bytes, which any number of passes can read independently.
type source struct {
	data     io.ReaderAt
	size     int64
	gzipped  bool
	files    []*os.File
	spooled  []string
	furthest atomic.Int64 // of the bytes read, for progress
}

// openSource copies standard input and other pipes to a temporary file, since most formats seek.
func openSource(path string) (*source, error) {
	s, f := new(source), os.Stdin
	if path != "-" {
		var err error
		if f, err = os.Open(path); err != nil {
			return nil, errors.Unwrap(err)
		}
		s.files = append(s.files, f)
	}
	info, err := f.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("this is a folder, not a file")
	case info.Mode().IsRegular():
		s.data, s.size = f, info.Size()
	default:
		err = s.spool(f)
	}
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func (s *source) spool(r io.Reader) error {
	f, err := os.CreateTemp("", "shaftwatch-")
	if err != nil {
		return fmt.Errorf("making a temporary copy: %w", err)
	}
	s.files = append(s.files, f)
	// Unix forgets the name at once, so that not even a kill leaves the copy behind.
	if os.Remove(f.Name()) != nil {
		s.spooled = append(s.spooled, f.Name())
	}
	size, err := io.Copy(f, r)
	s.data, s.size, s.gzipped = f, size, false
	return err
}

// unpack makes a gzipped source seekable.
func (s *source) unpack() error {
	if !s.gzipped {
		return nil
	}
	return s.spool(s.stream())
}

// ReadAt reads the bytes as they are stored.
func (s *source) ReadAt(p []byte, offset int64) (int, error) {
	n, err := s.data.ReadAt(p, offset)
	if end := offset + int64(n); end > s.furthest.Load() {
		s.furthest.Store(end)
	}
	return n, err
}

// stream reads the content from its start.
func (s *source) stream() io.Reader {
	stored := io.NewSectionReader(s, 0, s.size)
	if !s.gzipped {
		return stored
	}
	return &gunzipper{stored: bufio.NewReaderSize(stored, 64<<10)}
}

type gunzipper struct {
	stored  io.Reader
	content io.Reader
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.content == nil {
		var z *gzip.Reader
		if z, err = gzip.NewReader(g.stored); err == nil {
			g.content = z
		}
	}
	if err == nil {
		n, err = g.content.Read(p)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the gzip file is damaged or cut short: %w", err)
	}
	return n, err
}

// readHead returns up to n bytes from the start of r.
func readHead(r io.Reader, n int64) ([]byte, error) { return io.ReadAll(io.LimitReader(r, n)) }

func (s *source) close() (err error) {
	for _, f := range s.files {
		err = errors.Join(err, f.Close())
	}
	for _, name := range s.spooled {
		err = errors.Join(err, os.Remove(name))
	}
	s.files, s.spooled = nil, nil
	return err
}

// readFull fills p. The end of the file is an error here, since a header has promised these bytes.
func (s *source) readFull(p []byte, offset int64) error {
	n, err := s.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("the file ends at byte %d, in the middle of its data", offset+int64(n))
	}
	return err
}
