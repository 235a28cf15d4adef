package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
)

// Hints are what the user or a format's own header has settled. Zero means unknown.
type Hints struct {
	Delimiter, Point     byte
	HeaderLine, DataLine int
}

// Column is one column of a table. Label and Unit are in the file's encoding.
type Column struct {
	Label, Unit string
	Alias       string // a second name, where the header gives the channel both a number and a name
	Kind        Kind
	Notation
	// Cells are the column's first cells that hold something.
	Cells [][]byte
}

// Layout says how a table is written.
type Layout struct {
	Delimiter byte
	Columns   []Column
	Titles    []string // the lines above the data
	// The data starts at this byte and line.
	DataOffset, DataLine int
	// FirstIsUnnamed means that the header has its keys above the first column, which may be the time.
	FirstIsUnnamed bool

	eol     byte     // the byte that counts lines
	headers []string // the rows of names and units, which joined files repeat
}

// row is a line of the file's head that is not blank.
type row struct {
	line, offset int
	text         []byte
	cells        [][]byte
	kinds        []Kind
}

// MaxHeadLines is the number of lines in which the data must start.
const MaxHeadLines = 1000

// Sniff finds the layout from the start of a file, which ends with a whole line.
func Sniff(head []byte, hints Hints) (*Layout, error) {
	l, err := sniff(head, hints)
	if err != nil || hints.Delimiter != 0 || l.Delimiter != '\t' || len(l.headers) > 0 || len(l.Titles) == 0 {
		return l, err
	}
	// The header may be parted by spaces where the data has tabs.
	hints.Delimiter = ' '
	if spaced, err := sniff(head, hints); err == nil && len(spaced.headers) > 0 && len(spaced.Columns) == len(l.Columns) {
		return spaced, nil
	}
	return l, nil
}

func sniff(head []byte, hints Hints) (*Layout, error) {
	l := &Layout{Delimiter: hints.Delimiter, eol: '\n'}
	if bytes.Count(head, []byte("\r")) > 4*bytes.Count(head, []byte("\n")) {
		l.eol = '\r'
	}
	if len(head) > 5 && bytes.EqualFold(head[:4], []byte("sep=")) && isEOL(head[5]) && bytes.ContainsAny(head[4:5], ",;|\t ") {
		l.Delimiter = cmp.Or(l.Delimiter, head[4])
	}
	if l.Delimiter == 0 {
		if err := l.findDelimiter(head, hints.Point); err != nil {
			return nil, err
		}
	}
	rows, err := l.rows(head, l.Delimiter)
	if err != nil {
		return nil, err
	}
	classify(rows)
	first, err := l.readHeader(rows, hints)
	if err != nil {
		return nil, err
	}
	data := rows[first:]
	l.DataOffset, l.DataLine = data[0].offset, data[0].line
	for _, r := range rows[:first] {
		l.Titles = append(l.Titles, string(trim(r.text)))
	}
	l.sampleColumns(data)
	l.findNotation(hints.Point)
	return l, nil
}

// readHeader names the columns, and returns the index of the first row of data.
func (l *Layout) readHeader(rows []row, hints Hints) (data int, _ error) {
	if hints.HeaderLine == 0 {
		if data = l.readKeyedHeader(rows); data == len(rows) {
			return 0, errors.New("the file has a logger's header, but no samples under it")
		} else if data > 0 {
			return data, nil
		}
	}
	h, err := findHeader(rows, hints)
	if err == nil {
		err = l.nameColumns(h, rows[h.data:])
		l.readKeyedTitles(rows[:h.data])
		l.readAmplifiers(rows[:h.data])
	}
	return h.data, err
}

func (l *Layout) rows(head []byte, delimiter byte) (rows []row, _ error) {
	for line, offset := 1, 0; offset < len(head) && len(rows) < MaxHeadLines; {
		cells, length := Split(nil, head[offset:], delimiter)
		text := head[offset : offset+length]
		if length > MaxLineBytes {
			return nil, LongLine(line)
		}
		if cells = withoutBlankTail(cells); len(cells) > 0 {
			rows = append(rows, row{line: line, offset: offset, text: text, cells: cells})
		}
		line, offset = line+bytes.Count(text, []byte{l.eol}), offset+length
	}
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	return rows, nil
}

// LongLine is the error for a line past MaxLineBytes.
func LongLine(line int) *LineError {
	return Errorf(line, "the line is longer than the limit of %d KiB", MaxLineBytes>>10)
}

func classify(rows []row) {
	for i, r := range rows {
		for _, cell := range r.cells[:min(len(r.cells), MaxColumns+1)] {
			kind := kindOf(cell)
			if isComment(r.cells) {
				kind = Text
			}
			rows[i].kinds = append(rows[i].kinds, kind)
		}
	}
}

func (r row) count(kinds ...Kind) (n int) {
	for _, k := range r.kinds {
		if slices.Contains(kinds, k) {
			n++
		}
	}
	return n
}

// findDelimiter takes the one that leaves the most numbers. On a tie the rarer character wins.
func (l *Layout) findDelimiter(head []byte, point byte) error {
	best, bestParted := -1, false
	var bestRows []row
	for _, delimiter := range []byte("\t;|, ") {
		if delimiter != '\t' && bytes.IndexByte(head, delimiter) < 0 {
			continue
		}
		rows, err := l.rows(head, delimiter)
		if err != nil {
			return err
		}
		score, parted := scoreRows(rows[max(len(rows)-50, 0):], delimiter)
		if delimiter == ' ' && (bestParted && l.Delimiter != ',' || !parted && best > 0) {
			break // numbers among the words of a remark
		}
		if score > best {
			best, bestParted, bestRows, l.Delimiter = score, parted, rows, delimiter
		}
	}
	if l.Delimiter != ',' || point == '.' {
		return nil
	}
	return l.resolveComma(bestRows, point)
}

// scoreRows weighs the values that a delimiter leaves, and reports whether it parts most rows of them.
func scoreRows(rows []row, delimiter byte) (score int, parted bool) {
	classify(rows)
	balance := 0
	for _, r := range rows {
		// A stamp counts for more, since spaces or a decimal comma break it into several numbers.
		values := r.count(Number) + 3*r.count(Stamp)
		for i, kind := range r.kinds {
			if delimiter == ',' && kind == Number && bytes.Contains(bytes.TrimLeft(r.cells[i], "+- "), []byte(" ")) {
				values-- // the middle of "0,5 100,5"
			}
		}
		if values == 0 || delimiter == ' ' && r.kinds[0] == Text && bytes.Contains(r.cells[0], []byte(",")) {
			continue
		}
		score += max(100*values-r.count(Text), 1)
		balance += 2*min(len(r.cells), 2) - 3
	}
	return score, balance > 0
}

// resolveComma tells two columns of whole numbers from one column with decimal commas.
func (l *Layout) resolveComma(rows []row, point byte) error {
	var above *row
	var pair []byte
	oneColumn := point == ','
	for i, r := range rows {
		if _, ok := decimal.Parse(trim(r.text), ','); !ok {
			if i > len(rows)/2 && kindOf(r.cells[0]) != Text {
				return nil
			}
			if pair == nil {
				above = &rows[i]
			}
		} else if len(r.cells) == 2 {
			pair = trim(r.text)
			oneColumn = oneColumn || len(r.cells[1]) > 1 && r.cells[1][0] == '0'
		}
	}
	switch {
	case pair == nil || above != nil && len(above.cells) >= 2 && point == 0:
	case oneColumn || above != nil:
		l.Delimiter = ';'
	default:
		return fmt.Errorf("%q could be two columns or one number: set delimiter to comma, or decimal to comma", pair)
	}
	return nil
}

func (l *Layout) sampleColumns(data []row) {
	for i := range l.Columns {
		c := &l.Columns[i]
		c.Kind = commonKind(data, i)
		for _, r := range data {
			if i < len(r.kinds) && r.kinds[i] == c.Kind && c.Kind != Empty {
				c.Cells = append(c.Cells, r.cells[i])
			}
		}
	}
}

// commonKind returns what most of a column's cells hold.
func commonKind(rows []row, column int) Kind {
	var count [Stamp + 1]int
	for _, r := range rows {
		if column < len(r.kinds) && !isComment(r.cells) {
			count[r.kinds[column]]++
		}
	}
	count[Empty] = 0
	common := Empty
	for kind := Text; kind <= Stamp; kind++ {
		if count[kind] > 0 && count[kind] >= count[common] {
			common = kind
		}
	}
	return common
}

// evidence records which marks some cell proves to be decimal separators.
type evidence struct{ point, comma, doubtfulComma, doubtfulPoint, whole bool }

func (e *evidence) add(c Column) {
	if c.Kind != Number {
		return
	}
	for _, cell := range c.Cells {
		last := bytes.LastIndexAny(cell, ".,")
		switch {
		case last < 0:
			e.whole = e.whole || len(cell) == 3
		case couldGroup(cell, ','):
			e.doubtfulComma = true
		case couldGroup(cell, '.'):
			e.doubtfulPoint = true
		case (cell[last] == '.') == (bytes.Count(cell, cell[last:last+1]) == 1):
			e.point = true
		default:
			e.comma = true
		}
	}
}

// findNotation settles each column's decimal separator: by its own cells, then by the whole file's,
// then by the custom that goes with the delimiter. Where that leaves 1,234 in doubt, it gives the
// column the notation in which such a cell is an error.
func (l *Layout) findNotation(point byte) {
	var all evidence
	for _, c := range l.Columns {
		all.add(c)
	}
	for i := range l.Columns {
		var own evidence
		own.add(l.Columns[i])
		n := Notation{Point: '.'}
		switch {
		case point != 0:
			n = Notation{point, true}
		case own.point != own.comma:
			if n.Sure = true; own.comma {
				n.Point = ','
			}
		case all.comma != all.point:
			// Beside whole numbers such as 950, a cell like 1,080 is a thousand.
			if n.Sure = own.whole; all.comma {
				n.Point = ','
			}
		case l.Delimiter == ';' && !all.point && (!own.doubtfulPoint || own.whole) && (all.doubtfulComma || own.doubtfulPoint):
			n.Point = ','
		}
		l.Columns[i].Notation = n
	}
}
