package ingest

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// lineReader reads lines with any line end, and counts them and their bytes.
type lineReader struct {
	scanner *bufio.Scanner
	line    int   // the number of the line last read
	offset  int64 // of the line after it
	ended   bool  // that line had a line end
}

func newLineReader(r io.Reader, linesBefore int, offset int64) *lineReader {
	l := &lineReader{scanner: bufio.NewScanner(r), line: linesBefore, offset: offset}
	l.scanner.Buffer(make([]byte, 16<<10), delimited.MaxLineBytes)
	l.scanner.Split(l.split)
	return l
}

func (l *lineReader) split(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case !atEOF && (end < 0 || data[end] == '\r' && end+1 == len(data)), len(data) == 0:
		return 0, nil, nil
	case end < 0:
		end, advance = len(data), len(data)
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		advance = end + 2
	default:
		advance = end + 1
	}
	l.line, l.offset, l.ended = l.line+1, l.offset+int64(advance), advance > end
	return advance, data[:end], nil
}

// next returns a line that is valid until the next call, or io.EOF.
func (l *lineReader) next() ([]byte, error) {
	switch ok := l.scanner.Scan(); {
	case errors.Is(l.scanner.Err(), bufio.ErrTooLong):
		return nil, delimited.LongLine(l.line + 1)
	case l.scanner.Err() != nil:
		return nil, l.scanner.Err()
	case !ok:
		return nil, io.EOF
	}
	return l.scanner.Bytes(), nil
}

func (l *lineReader) errorf(format string, args ...any) error {
	return delimited.Errorf(l.line, format, args...)
}
