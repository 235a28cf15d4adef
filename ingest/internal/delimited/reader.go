package delimited

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
)

const (
	maxChunkCells  = 1 << 18 // bounds memory when short rows fill a wide table
	maxFooterLines = 20
)

// Reader streams a table's rows. It parses a few chunks ahead, each on its own goroutine.
type Reader struct {
	parser *parser
	warn   func(error)
	jobs   []*job // a ring, oldest at next
	next   int
	turn   chan struct{} // closed when the newest job has read its chunk
	err    error

	cutter cutter // belongs to the job whose turn it is

	stray          *LineError
	strays         int
	wrapsNs, endNs int64
}

type job struct {
	chunk
	done chan struct{}
}

// NewReader reads the rows from src, which starts at the layout's DataOffset.
// Next calls warn for each row that it leaves out.
func NewReader(src io.Reader, l *Layout, plan Plan, warn func(error)) *Reader {
	r := &Reader{parser: newParser(l, plan), warn: warn, turn: make(chan struct{})}
	r.cutter = newCutter(src, l, len(plan.Columns))
	close(r.turn)
	for range min(runtime.GOMAXPROCS(0), 4) + 2 {
		r.jobs = append(r.jobs, new(job))
		r.start(r.jobs[len(r.jobs)-1])
	}
	return r
}

func (r *Reader) start(j *job) {
	mine, next := r.turn, make(chan struct{})
	r.turn, j.done = next, make(chan struct{})
	go func() {
		defer close(j.done)
		<-mine
		j.err = r.cutter.cut(&j.chunk)
		close(next)
		if j.err == nil {
			r.parser.parse(&j.chunk)
		}
	}()
}

// Next swaps rows for the next ones, of which there is at least one. It returns io.EOF at the end.
func (r *Reader) Next(rows *Rows) error {
	for r.err == nil {
		j := r.jobs[r.next]
		<-j.done
		if r.err = r.account(&j.chunk); r.err != nil {
			break
		}
		*rows, j.Rows = j.Rows, *rows
		r.start(j)
		r.next = (r.next + 1) % len(r.jobs)
		if rows.Len() > 0 {
			r.unwrap(rows)
			return nil
		}
	}
	return r.err
}

// account lets rows of words pass only as a short footer.
func (r *Reader) account(c *chunk) error {
	if errors.Is(c.err, io.EOF) && r.stray != nil {
		r.warn(Errorf(r.stray.Line, "%s: the rest of the file was taken for a footer", r.stray.Cause))
	}
	if c.err != nil {
		return c.err
	}
	if r.stray != nil && c.hasData {
		return r.stray
	}
	if r.strays += c.strays; r.stray == nil {
		r.stray = c.stray
	}
	if r.strays > maxFooterLines {
		return r.stray
	}
	for _, w := range c.warnings {
		r.warn(w)
	}
	return nil
}

// unwrap carries a clock on over midnight, or over the full hour if it shows only minutes.
func (r *Reader) unwrap(rows *Rows) {
	if r.parser.Time == nil || r.parser.Time.wrapNs() == 0 {
		return
	}
	wrapNs := r.parser.Time.wrapNs()
	for i, ns := range rows.StampsNs {
		if r.endNs-ns > wrapNs*3/4 && r.wrapsNs < MaxTimeNs/2 {
			r.wrapsNs += wrapNs
		}
		r.endNs, rows.StampsNs[i] = ns, ns+r.wrapsNs
	}
}

// FirstStamps returns the times of the first chunk's rows, up to any fault.
func FirstStamps(src io.Reader, l *Layout, time *Time) []int64 {
	var c chunk
	r := Reader{parser: newParser(l, Plan{Time: time}), cutter: newCutter(src, l, 0)}
	if r.parser.minCells = 0; r.cutter.cut(&c) != nil {
		return nil
	}
	r.parser.parse(&c)
	r.unwrap(&c.Rows)
	return c.StampsNs
}

// Close waits for the chunks in progress, so that the source can be closed.
func (r *Reader) Close() {
	for _, j := range r.jobs {
		<-j.done
	}
}

// cutter cuts a stream into chunks of whole lines.
type cutter struct {
	src           io.Reader
	eol           byte
	line, maxRows int
	first         bool
	carry         []byte
	err           error
}

func newCutter(src io.Reader, l *Layout, columns int) cutter {
	return cutter{src: src, eol: l.eol, line: l.DataLine, first: true, maxRows: maxChunkCells / max(columns, 1)}
}

func (k *cutter) cut(c *chunk) error {
	text := append(c.text[:0], k.carry...)
	for k.err == nil && len(text) < MaxLineBytes {
		room := 4096 // a small file does without the full buffer
		if len(text) > 0 || !k.first {
			room = MaxLineBytes - len(text)
		}
		text = slices.Grow(text, room)
		var n int
		if n, k.err = io.ReadFull(k.src, text[len(text):len(text)+room]); k.err == io.ErrUnexpectedEOF { //nolint:errorlint // a wrapped one is the source's own fault
			k.err = io.EOF
		}
		text = text[:len(text)+n]
	}
	if len(text) == 0 || k.err != nil && !errors.Is(k.err, io.EOF) {
		return k.err
	}
	end := len(text)
	if k.err == nil {
		end = lastRowEnd(text)
	}
	lines, rows := k.count(text[:end])
	for rows > k.maxRows {
		shorter := lastRowEnd(text[:end/2])
		if shorter == 0 {
			shorter = bytes.IndexAny(text, "\r\n") + 1
		}
		end = shorter
		lines, rows = k.count(text[:end])
	}
	if end == 0 {
		return LongLine(k.line)
	}
	k.carry = append(k.carry[:0], text[end:]...)
	c.text, c.maxRows, c.firstLine, c.first = text[:end], rows+1, k.line, k.first
	if c.unterminated = !isEOL(text[end-1]); c.unterminated {
		c.text = append(c.text, k.eol)
	}
	k.line, k.first = k.line+lines, false
	return nil
}

// count returns the number of lines, and a bound on that of rows, which either byte may end.
func (k *cutter) count(text []byte) (lines, rows int) {
	lines = bytes.Count(text, []byte{k.eol})
	return lines, lines + bytes.Count(text, []byte{'\r' + '\n' - k.eol})
}

// lastRowEnd returns the length of the whole rows in text. It avoids a line end inside quotes.
func lastRowEnd(text []byte) int {
	last := bytes.LastIndexAny(text, "\r\n") + 1
	open := bytes.Count(text[:last], []byte(`"`))%2 == 1
	for end := last; open && end > 0 && last-end < maxQuotedBytes; {
		before := bytes.LastIndexAny(text[:end-1], "\r\n") + 1
		if bytes.Count(text[before:end], []byte(`"`))%2 == 1 && before > 0 {
			return before
		}
		end = before
	}
	return last
}
