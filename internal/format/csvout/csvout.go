// Package csvout writes CSV files whose text stays text in a spreadsheet.
package csvout

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Writer builds rows cell by cell. Errors are kept for Flush.
type Writer struct {
	out *csv.Writer
	row []string
}

// New returns a Writer of comma-separated UTF-8 with decimal points.
func New(w io.Writer) *Writer { return &Writer{out: csv.NewWriter(w)} }

// Header writes a whole row of text.
func (w *Writer) Header(names ...string) { w.Text(names...).EndRow() }

// Text adds cells that a spreadsheet must not evaluate or convert.
func (w *Writer) Text(cells ...string) *Writer {
	for _, cell := range cells {
		w.row = append(w.row, Guard(cell))
	}
	return w
}

// Float adds numbers in full precision. NaN and infinities become empty cells.
func (w *Writer) Float(values ...float64) *Writer {
	for _, v := range values {
		w.number(v, 'g', -1)
	}
	return w
}

// Fixed adds a number with that many decimals, or as many as it needs for -1.
func (w *Writer) Fixed(v float64, decimals int) *Writer { return w.number(v, 'f', decimals) }

func (w *Writer) number(v float64, format byte, digits int) *Writer {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return w.Raw("")
	}
	if format == 'g' && math.Abs(v) >= 1 && math.Abs(v) < 1e15 {
		format = 'f'
	}
	return w.Raw(strconv.FormatFloat(v, format, digits, 64))
}

// Int adds an integer.
func (w *Writer) Int(v int64) *Writer { return w.Raw(strconv.FormatInt(v, 10)) }

// Raw adds a cell that the program formatted itself, such as a time, for the spreadsheet to convert.
func (w *Writer) Raw(cell string) *Writer {
	w.row = append(w.row, cell)
	return w
}

// EndRow writes the cells added so far as one row.
func (w *Writer) EndRow() {
	_ = w.out.Write(w.row) // the error stays in the buffer, and Flush returns it
	w.row = w.row[:0]
}

// Flush writes what is buffered and returns the first error of any write.
func (w *Writer) Flush() error {
	w.out.Flush()
	return w.out.Error()
}

// converted matches text that a spreadsheet would turn into another value: 007, 1e5, 1-2, 3/4, MAR1.
var converted = regexp.MustCompile(`(?i)^(0\d+|\d{16,}|\d+(\.\d+)?e[-+]?\d+|\d+([-/:]\d+)+|\d+(\.\d+){2}|(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)[- ]?\d+)$`)

// Guard puts an apostrophe before text that a spreadsheet would run as a formula, or change.
func Guard(text string) string {
	bare := strings.TrimLeft(text, " ")
	if bare == "" {
		return text
	}
	if strings.IndexByte("=+-@\t\r\n", bare[0]) >= 0 || strings.ContainsAny(bare, "0123456789") && converted.MatchString(bare) {
		return "'" + text
	}
	return text
}
