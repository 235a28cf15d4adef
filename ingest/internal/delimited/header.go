package delimited

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// header says which of the head's rows are what.
type header struct {
	names, units *row
	data         int
}

// body lists the columns in which the data holds numbers or stamps.
type body []int

func findBody(rows []row) (b body) {
	// The data is the last run of rows with numbers that is long enough not to be a footer.
	var run []row
	from := 0
	for i := 0; i <= len(rows); i++ {
		if i == len(rows) || rows[i].count(Number, Stamp) == 0 && rows[i].count(Text) > 0 {
			if i > from && i-from >= min(len(run), 10) {
				run = rows[from:i]
			}
			from = i + 1
		}
	}
	if len(run) > 20 {
		run = run[len(run)/4:]
	}
	width := 0
	for _, r := range run {
		width = max(width, len(r.kinds))
	}
	for column := range width {
		if commonKind(run, column) >= Number {
			b = append(b, column)
		}
	}
	return b
}

// tally counts what a row holds where the data holds values.
func (b body) tally(r row) (values, texts int) {
	for _, column := range b {
		if column < len(r.kinds) && r.kinds[column] == Text {
			texts++
		} else if column < len(r.kinds) && r.kinds[column] != Empty {
			values++
		}
	}
	return values, texts
}

var hasFraction = regexp.MustCompile(`\d[.,]\d`)

func (b body) isHeader(r row) bool {
	values, texts := b.tally(r)
	first := cellAt(r.cells, 0)
	switch {
	case bytes.HasSuffix(first, []byte(":")) && !bytes.HasSuffix(r.cells[len(r.cells)-1], []byte(":")),
		bytes.HasPrefix(bytes.ToLower(first), []byte("sep=")):
		return false
	case len(r.cells) == 1 && hasFraction.Match(first):
		return false
	case len(r.cells) <= b[len(b)-1] && (len(r.cells) < 2 || !r.namesTime()):
		return false
	}
	return texts > values && 2*(texts+values) >= len(b) || texts > 0 && r.namesTime() && r.count(Stamp) == 0
}

func (r row) namesTime() bool {
	return slices.ContainsFunc(r.cells, func(cell []byte) bool {
		_, isUnit := unit.Parse(string(cell))
		return !isUnit && label.IsTime(strings.TrimLeft(string(cell), "#% "))
	})
}

// unitShare is the share of the row's cells that are units.
func (r row) unitShare() float64 {
	if r.isLoggersUnits() {
		return 1
	}
	var units, filled float64
	for _, cell := range r.cells {
		bare := label.Unbracket(string(cell))
		if IsMissing([]byte(bare)) {
			continue
		}
		filled++
		if _, ok := unit.Parse(bare); ok || len(bare) < len(cell) || strings.Contains(strings.ToLower(bare), "mm:ss") {
			units++
		}
	}
	return units / max(filled, 1)
}

func findHeader(rows []row, hints Hints) (h header, _ error) {
	top := 0
	if hints.HeaderLine > 0 {
		if top = slices.IndexFunc(rows, func(r row) bool { return r.line == hints.HeaderLine }); top < 0 {
			return h, fmt.Errorf("header_line is %d, but that line is blank or past the first %d", hints.HeaderLine, MaxHeadLines)
		}
		h.names = &rows[top]
		top++
	}
	names := top - 1
	for top < len(rows) && rows[top].line < hints.DataLine {
		top++
	}
	b := findBody(rows[top:])
	start := b.firstClean(rows, top)
	if start < 0 {
		return h, fmt.Errorf("no row of numbers was found up to line %d: if there is one, set delimiter", rows[len(rows)-1].line)
	}
	if h.names == nil {
		if names = b.findNames(rows[:start]); names >= 0 {
			h.names = &rows[names]
		}
	}
	for h.data = start; h.data > max(names+1, top) && b.isFaultyData(rows[h.data-1], names >= 0); h.data-- {
	}
	for i := names + 1; names >= 0 && i < h.data && h.units == nil; i++ {
		if rows[i].unitShare() >= 0.5 || i == names+1 && hints.DataLine > 0 {
			h.units = &rows[i]
		}
	}
	if h.units == nil && names >= 0 && names+1 < h.data && rows[names+1].couldBeUnitsOf(rows[names]) {
		h.units = &rows[names+1]
	}
	return h, nil
}

// couldBeUnitsOf accepts a row of single words that are mostly not known as units, so that they can
// be reported. A second row of names would have a word under the time too.
func (r row) couldBeUnitsOf(names row) bool {
	for i, cell := range r.cells {
		_, known := unit.Parse(string(cell))
		if !known && !IsMissing(cell) && (bytes.Contains(cell, []byte(" ")) || label.IsTime(string(cellAt(names.cells, i)))) {
			return false
		}
	}
	return names.namesTime() && !isComment(r.cells) && r.count(Text) > 0 && r.count(Number, Stamp) == 0 && len(r.cells) > 1
}

// isFaultyData keeps a bad first row from passing for a title, so that it is reported.
func (b body) isFaultyData(r row, belowHeader bool) bool {
	values, texts := b.tally(r)
	switch {
	case isComment(r.cells) || len(bytes.Trim(bytes.Join(r.cells, nil), "-–—")) == 0:
		return false
	case values+texts == 0 || b[0] < len(r.kinds) && r.kinds[b[0]] >= Number && len(r.cells) > 1:
		return true
	}
	return belowHeader && (values >= texts || len(b) == 1 && hasFraction.Match(r.text))
}

// firstClean finds the first row that has the shape of the data and is not a number in a title.
func (b body) firstClean(rows []row, top int) int {
	for i := top; i < len(rows); i++ {
		values, texts := b.tally(rows[i])
		switch {
		case values == 0 || texts > 0:
		case i > 0 && (i == top || b.isHeader(rows[i-1])):
			return i
		case 2*values > len(b) && !slices.ContainsFunc(rows[i:min(i+4, len(rows)-1)], b.isHeader):
			return i
		case len(b) == 1 && i == 0 && len(rows) > 1 && !b.isHeader(rows[1]):
			return i
		}
	}
	return -1
}

// findNames picks the row of names from the rows above the data, or returns -1.
func (b body) findNames(above []row) int {
	last := len(above) - 1
	for last >= 0 && !b.isHeader(above[last]) {
		last--
	}
	// Loggers put rows of units and settings under the names, and may call the time's unit "TS".
	names := last
	for i := last; i >= 0 && b.isHeader(above[i]); i-- {
		if r := above[i]; r.namesTime() && (i == last || r.count(Number, Stamp) == 0 && len(r.cells) >= len(above[last].cells)) {
			if names = i; r.unitShare() < 0.5 {
				break
			}
		}
	}
	if names == last && last > 0 && !above[last].namesTime() && above[last].unitShare() > 0.5 && b.isHeader(above[last-1]) {
		return last - 1
	}
	return names
}

func (l *Layout) nameColumns(h header, data []row) error {
	width := 0
	for _, r := range data {
		if r.count(Number, Stamp) > 0 {
			width = max(width, len(r.cells))
		}
	}
	var names, units []string
	if h.names != nil {
		names = l.headerCells(*h.names, width)
		switch spaced := l.Delimiter == ' '; {
		case isComment(h.names.cells) && len(names) != width && !h.names.namesTime():
			names = nil // a remark, not a header
		case spaced && len(names) > width:
			return Errorf(h.names.line, "the header has %d words for %d columns: put names with spaces in quotes", len(names), width)
		default:
			l.headers = append(l.headers, rowKey(h.names.cells))
			width = max(len(names), wordyWidth(data, len(names), width))
		}
	}
	if h.units != nil {
		if units = l.headerCells(*h.units, width); l.Delimiter == ' ' && len(units) != width {
			return Errorf(h.units.line, "there are %d units for %d columns: write - for a column without one", len(units), width)
		}
		l.headers = append(l.headers, rowKey(h.units.cells))
	}
	if width > MaxColumns {
		return Errorf(data[0].line, "there are %d columns, and the limit is %d", width, MaxColumns)
	}
	l.Columns = make([]Column, width)
	for i := range l.Columns {
		if i < len(names) {
			l.Columns[i].Label = names[i]
		}
		if i < len(units) {
			l.Columns[i].Unit = unitIn(units[i])
		}
	}
	return nil
}

// wordyWidth lets remarks stand to the right of the named columns. A number there is an error,
// for it may be the second half of a decimal comma.
func wordyWidth(data []row, named, width int) int {
	for column := named; column < width; column++ {
		if commonKind(data, column) >= Number {
			return column
		}
	}
	return width
}

var wideSpace = regexp.MustCompile(`\s{2,}|\t`)

// headerCells returns a header row's cells, mending names that a space delimiter has broken up.
func (l *Layout) headerCells(r row, width int) (cells []string) {
	for i, cell := range r.cells {
		text := strings.Join(strings.Fields(Unquote(cell)), " ")
		if bare := strings.TrimLeft(text, "#%/ "); i == 0 && isComment(r.cells) {
			if bare == "" && l.Delimiter == ' ' && len(r.cells) > width {
				continue
			}
			text = cmp.Or(bare, text)
		}
		cells = append(cells, text)
	}
	if l.Delimiter != ' ' || len(cells) <= width {
		return cells
	}
	if wide := wideSpace.Split(strings.Trim(string(r.text), "#% \t\r\n"), -1); len(wide) == width {
		return wide
	}
	for i := len(cells) - 1; i > 0 && len(cells) > width; i-- {
		if label.Unbracket(cells[i]) != cells[i] || label.IsTime(cells[i]) && label.IsTime(cells[i-1]) {
			cells = slices.Replace(cells, i-1, i+1, cells[i-1]+" "+cells[i])
		}
	}
	return cells
}

// Unquote undoes the doubling of quotes inside a quoted cell.
func Unquote(cell []byte) string { return strings.ReplaceAll(string(cell), `""`, `"`) }

func rowKey(cells [][]byte) string { return string(bytes.Join(withoutBlankTail(cells), []byte{0})) }

// Skips reports whether a row among the data is blank, a comment or the header over again.
func (l *Layout) Skips(cells [][]byte) bool {
	return Blank(cells) || isComment(cells) || slices.ContainsFunc(l.headers, func(key string) bool {
		return len(key) >= len(cells[0]) && key[:len(cells[0])] == string(cells[0]) && key == rowKey(cells)
	})
}

// CheckWidth refuses a row with more cells than there are columns.
func (l *Layout) CheckWidth(cells [][]byte, line int) *LineError {
	n := len(withoutBlankTail(cells))
	if n <= len(l.Columns) || !slices.ContainsFunc(cells[len(l.Columns):], func(cell []byte) bool { return kindOf(cell) >= Number }) {
		return nil
	}
	hint := "check delimiter and header_line"
	if l.Delimiter == ',' {
		hint = "a decimal comma needs quotes or another delimiter; otherwise check header_line"
	}
	return Errorf(line, "the row has %d cells, but there are %d columns: %s", n, len(l.Columns), hint)
}
