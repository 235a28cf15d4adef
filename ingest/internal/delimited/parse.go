package delimited

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// Plan says what to take from each row.
type Plan struct {
	Columns []int // distinct, and none of them the time
	Time    *Time // nil for none
	// Shorter lists columns that may end before the others do.
	Shorter []int
}

// Rows is a run of parsed rows.
type Rows struct {
	Values   [][]float64 // for each column of the plan
	StampsNs []int64

	firstLine int
	lines     []int32 // after firstLine
}

// Len returns the number of rows.
func (r *Rows) Len() int { return len(r.lines) }

// Line returns the line of the file on which row i stands.
func (r *Rows) Line(i int) int { return r.firstLine + int(r.lines[i]) }

// SetLine records the line of row i. Rows are set in order.
func (r *Rows) SetLine(i, line int) {
	if i == 0 {
		r.firstLine = line
	}
	r.lines[i] = int32(line - r.firstLine)
}

// Keep removes the rows for which keep is false. It asks in order, before it moves that row.
func (r *Rows) Keep(keep func(row int) bool) {
	n := 0
	for row := range r.Len() {
		if keep(row) {
			for _, values := range r.Values {
				values[n] = values[row]
			}
			r.StampsNs[n], r.lines[n] = r.StampsNs[row], r.lines[row]
			n++
		}
	}
	r.Resize(len(r.Values), n)
}

// Resize makes room for n rows. Their content is undefined.
func (r *Rows) Resize(columns, n int) {
	r.Values = resize(r.Values, columns)
	for i := range r.Values {
		r.Values[i] = resize(r.Values[i], n)
	}
	r.StampsNs, r.lines = resize(r.StampsNs, n), resize(r.lines, n)
}

func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

// What the fast path does with a cell: store it in Values[slot], or one of these.
const (
	slotSkip = -1 - iota
	slotTime
	slotStamp
)

type step struct {
	slot  int
	point byte
}

// parser holds what all chunks share. It is read-only.
type parser struct {
	*Layout
	Plan
	steps    []step
	fast     bool
	plain    bool // plainRows can read the times
	lead     int  // the first column with values; words there mark a row that is not data
	minCells int  // that a row parted by spaces must have
}

func newParser(l *Layout, plan Plan) *parser {
	p := &parser{Layout: l, Plan: plan, minCells: len(l.Columns), fast: true}
	p.lead = max(slices.IndexFunc(l.Columns, func(c Column) bool { return c.Kind >= Number }), 0)
	for i, c := range l.Columns {
		s := step{slices.Index(plan.Columns, i), c.Point}
		if plan.Time != nil && plan.Time.Column == i {
			if s.slot = slotTime; plan.Time.Form != stamp.None {
				s.slot, p.fast = slotStamp, plan.Time.DateColumn < 0 && plan.Time.FractionNs == 0 && plan.Time.Form != stamp.TwoPart
			}
		}
		if s.point == l.Delimiter {
			s.point = '"' // only a quoted cell can hold it, and that takes the slow path
		}
		p.steps = append(p.steps, s)
	}
	for p.minCells > 0 && (slices.Contains(plan.Shorter, p.minCells-1) || l.Columns[p.minCells-1].Kind < Number) {
		p.minCells--
	}
	if l.Delimiter == ' ' && slices.ContainsFunc(l.Columns, func(c Column) bool { return c.Kind == Stamp }) {
		p.fast = false
	}
	p.plain = p.Time == nil || p.Time.Form == stamp.None && p.Time.Multiple == 1 && p.Time.EpochNs == 0
	return p
}

// chunk is some whole lines of the file, and what became of them.
type chunk struct {
	text         []byte
	maxRows      int
	first        bool
	unterminated bool // the file's last line had no line end
	Rows
	n     int
	cells [][]byte

	hasData  bool
	stray    *LineError // the first of the rows of words after the last row of data
	strays   int
	warnings []*LineError
	err      error
}

func (p *parser) parse(c *chunk) {
	c.Resize(len(p.Plan.Columns), c.maxRows)
	c.n, c.hasData, c.stray, c.strays, c.warnings = 0, false, nil, 0, nil
	line := int32(0)
	for at := 0; at < len(c.text) && c.err == nil; {
		if p.fast && c.stray == nil {
			n := c.n
			at = p.fastRows(c, at, line)
			line += int32(c.n - n)
			c.hasData = c.hasData || c.n > n
		}
		var length int
		c.cells, length = Split(c.cells[:0], c.text[at:], p.Delimiter)
		if !p.Skips(c.cells) {
			c.lines[c.n] = line
			p.slowRow(c, c.firstLine+int(line), c.unterminated && at+length == len(c.text))
		}
		line += int32(bytes.Count(c.text[at:at+length], []byte{p.eol}))
		at += length
	}
	c.Resize(len(p.Plan.Columns), c.n)
}

// fastRows reads rows of plain numbers, and returns where the first other row starts.
// The chunk's closing line end stops every scan.
func (p *parser) fastRows(c *chunk, at int, line int32) int {
	text, delimiter, last := c.text, p.Delimiter, len(p.steps)-1
	for plain := p.plain; at < len(text); line++ {
		if plain {
			n := c.n
			if at = p.plainRows(c, at, line); at == len(text) {
				break
			}
			// After two rows in a row that are not plain, it no longer pays to try.
			line, plain = line+int32(c.n-n), c.n > n
		}
		i := at
		for column, s := range p.steps {
			for text[i] == ' ' {
				i++
			}
			var ok bool
			if s.slot == slotSkip || s.slot == slotStamp {
				i, ok = p.passCell(c, i, column)
			} else {
				n, length := decimal.Scan(text[i:], s.point)
				if length == 0 {
					// A time elsewhere in the row shows that it is not a blank row.
					if ok = s.slot >= 0 && p.Time != nil && delimiter != ' ' && (text[i] == delimiter || isEOL(text[i])); ok {
						c.Values[s.slot][c.n] = math.NaN()
					}
				} else if s.slot == slotTime {
					c.StampsNs[c.n], ok = p.Time.scale(n)
				} else if c.Values[s.slot][c.n], ok = n.Short(); !ok {
					c.Values[s.slot][c.n], ok = longFloat(n, text[i:i+length], s.point)
				}
				i += length
			}
			if !ok {
				return at
			}
			if text[i] == delimiter {
				i++
			} else if column < last {
				return at
			}
		}
		if text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
			i++
		}
		if text[i] != p.eol {
			return at
		}
		c.lines[c.n] = line
		c.n++
		at = i + 1
	}
	return at
}

// passCell moves over a cell that is not wanted, or reads a time stamp.
func (p *parser) passCell(c *chunk, from, column int) (end int, ok bool) {
	text := c.text
	for end = from; text[end] != p.Delimiter && text[end] > '\r'; end++ {
	}
	if p.steps[column].slot == slotStamp {
		ns, form := stamp.Parse(text[from:end], p.Time.Order)
		c.StampsNs[c.n] = ns
		return end, form == p.Time.Form && ns < MaxTimeNs
	}
	first := text[from]
	return end, first != '"' && first != '/' && (column > 0 && column != p.lead || first-'+' <= '9'-'+')
}

// longFloat converts a number that has all of a float64's digits, or a large exponent.
func longFloat(n decimal.Number, text []byte, point byte) (float64, bool) {
	if point == '.' {
		v, err := strconv.ParseFloat(string(text), 64)
		return v, err == nil
	}
	v := n.Float()
	return v, !math.IsInf(v, 0)
}

// slowRow reads a row in any spelling, and decides what a faulty one means.
func (p *parser) slowRow(c *chunk, line int, unterminated bool) {
	fault, taken := p.readCells(c, line)
	lead := cellAt(c.cells, p.lead)
	isWords := len(lead) > 0 && lead[0]-'+' > '9'-'+' && kindOf(lead) == Text ||
		len(withoutBlankTail(c.cells)) <= p.lead && kindOf(c.cells[0]) == Text || bytes.HasPrefix(lead, []byte("--")) && len(lead) > 3
	switch {
	case isWords:
		stray := Errorf(line, "%.40q stands where a number or a time belongs", cmp.Or(string(lead), string(c.cells[0])))
		if c.first && !c.hasData && !bytes.ContainsAny(lead, "0123456789") {
			c.warnings = append(c.warnings, Errorf(line, "%s: the row was skipped", stray.Cause))
		} else if c.strays++; c.stray == nil {
			c.stray = stray
		}
	case c.stray != nil:
		c.err = c.stray
	case unterminated && c.hasData && (len(c.cells) < p.minCells || fault != nil && isCutNumber(c.cells[len(c.cells)-1])):
		c.warnings = append(c.warnings, Errorf(line, "the last row is cut short, and was skipped"))
	case fault != nil:
		c.err = fault
	default:
		if c.hasData = true; taken {
			c.n++
		}
	}
}

func isCutNumber(cell []byte) bool {
	return kindOf(cell) == Text && len(bytes.Trim(cell, "0123456789+-.,eE")) == 0
}

// readCells stores the row as row c.n. A row with neither a time nor a value is not taken.
func (p *parser) readCells(c *chunk, line int) (_ *LineError, taken bool) {
	if err := p.CheckWidth(c.cells, line); err != nil {
		return err, false
	}
	if p.Delimiter == ' ' && len(c.cells) < p.minCells {
		return Errorf(line, "the row has %d of %d cells, and spaces cannot show which are missing", len(c.cells), len(p.steps)), false
	}
	hasValue := false
	for slot, i := range p.Plan.Columns {
		column, cell := &p.Layout.Columns[i], cellAt(c.cells, i)
		v, ok := column.Float(cell)
		if !ok {
			return Errorf(line, "column %s: %s", cmp.Or(column.Label, fmt.Sprint(i+1)), column.Fault(cell)), false
		}
		c.Values[slot][c.n], hasValue = v, hasValue || v == v
	}
	if p.Time == nil {
		return nil, true
	}
	if IsMissing(cellAt(c.cells, p.Time.Column)) {
		if hasValue {
			return Errorf(line, "the row has values but no time"), false
		}
		return nil, false
	}
	ns, fault := p.Time.parse(c.cells, p.Layout.Columns)
	if fault != "" {
		return &LineError{line, fault}, false
	}
	c.StampsNs[c.n] = ns
	return nil, true
}
