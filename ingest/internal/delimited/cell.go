// Package delimited finds the layout of a text table, and parses its rows on all cores.
package delimited

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// Input past these limits is refused.
const (
	MaxLineBytes = 256 << 10
	MaxColumns   = 1024

	maxQuotedBytes = 4096
)

// LineError is a fault in one line of a file.
type LineError struct {
	Line  int
	Cause string
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Errorf returns a LineError.
func Errorf(line int, format string, args ...any) *LineError {
	return &LineError{line, fmt.Sprintf(format, args...)}
}

func isEOL(c byte) bool { return c == '\n' || c == '\r' }

// Split appends the trimmed cells of the first row of text, and returns the row's length with its
// line end. The delimiter ' ' stands for any run of spaces and tabs.
func Split(cells [][]byte, text []byte, delimiter byte) (_ [][]byte, length int) {
	pad := func(c byte) bool { return c == ' ' || c == '\t' && delimiter != '\t' }
	ends := func(i int) bool {
		return i == len(text) || text[i] == delimiter || isEOL(text[i]) || delimiter == ' ' && text[i] == '\t'
	}
	i := 0
	for {
		for i < len(text) && pad(text[i]) {
			i++
		}
		from, quoted := i, quotedLength(text[i:])
		for i += quoted; !ends(i); i++ {
		}
		cell := trim(text[from:i])
		if quoted > 0 && len(cell) == quoted {
			cell = trim(cell[1 : quoted-1])
		}
		switch last := len(cells) - 1; {
		case delimiter != ' ':
			cells = append(cells, cell)
		case quoted == 0 && len(cell) == 0:
		case last >= 0 && (string(cells[last]) == "+" || continuesStamp(cells[last], cell)):
			cells[last] = append(append(bytes.Clone(cells[last]), ' '), cell...)
		default:
			cells = append(cells, cell)
		}
		if i == len(text) || isEOL(text[i]) {
			break
		}
		i++
	}
	if bytes.HasPrefix(text[i:], []byte("\r\n")) {
		i++
	}
	return cells, min(i+1, len(text))
}

// quotedLength returns the length of the quoted string that text starts with, or 0.
func quotedLength(text []byte) int {
	if len(text) == 0 || text[0] != '"' {
		return 0
	}
	broken := false
	for i := 1; i < min(len(text), maxQuotedBytes); i++ {
		switch {
		case text[i] != '"':
			broken = broken || isEOL(text[i])
		case i+1 < len(text) && text[i+1] == '"':
			i++
		case broken && bytes.ContainsAny(text[i-1:i], ",;\t\n\r"):
			return 0 // another cell's opening quote: the rows between must not vanish
		default:
			return i + 1
		}
	}
	return 0
}

// continuesStamp reports whether a space inside a time stamp parted the two cells.
func continuesStamp(before, cell []byte) bool {
	if bytes.IndexByte(cell, ':') > 0 {
		return bytes.IndexByte(before, ':') < 0 && stamp.Is(before)
	}
	return len(cell) <= 3 && len(cell) > 0 && cell[0] > '9' && bytes.IndexByte(before, ':') > 0 &&
		stamp.Is(append(bytes.Clone(before), cell...))
}

// trim also drops what editors and power cuts leave: marks of byte order and end of file, and zeros.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' < 94 && cell[n-1]-'!' < 94 {
		return cell
	}
	if len(cell) > 1 && cell[len(cell)-1] == 0xa0 && cell[len(cell)-2] < 0x80 {
		cell = cell[:len(cell)-1] // a no-break space in a Windows code page
	}
	return bytes.Trim(bytes.TrimPrefix(cell, []byte{0xa0}), " \t\r\n\x00\x1a\u00a0\u202f\u200b\ufeff")
}

// Blank reports whether a row holds nothing.
func Blank(cells [][]byte) bool { return len(withoutBlankTail(cells)) == 0 }

func withoutBlankTail(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func cellAt(cells [][]byte, i int) []byte {
	if i >= len(cells) {
		return nil
	}
	return cells[i]
}

// isComment spares "#1" and "#N/A", which are data.
func isComment(cells [][]byte) bool {
	first := cellAt(cells, 0)
	return bytes.HasPrefix(first, []byte("//")) || bytes.HasPrefix(first, []byte("%")) ||
		bytes.HasPrefix(first, []byte("#")) && (len(first) == 1 || first[1]-'0' > 9) && !IsMissing(first)
}

// IsMissing reports whether a cell is empty, or one of the words for a value that is not there.
func IsMissing(cell []byte) bool {
	if len(cell) > 12 {
		return false
	}
	switch strings.ToLower(string(bytes.TrimLeft(cell, "+-"))) {
	case "", "nan", "na", "n/a", "n.a.", "null", "none", "inf", "infinity", "∞", "–", "—", "nan(ind)",
		"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "1.#inf", "1.#ind", "1.#qnan", "burnout":
		return true
	}
	return false
}

// Notation is the way in which a column's numbers are written.
type Notation struct {
	Point byte // the decimal separator
	// Sure means that the other separator, if it stands before three digits, groups thousands.
	Sure bool
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

var plainDigits = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\xa0", " ", "'", " ", "’", " ")

// Parse reads a cell as a number. A spelling that could be 1.234 or 1234 is none.
func (n Notation) Parse(cell []byte) (decimal.Number, bool) {
	if v, ok := decimal.Parse(cell, n.Point); ok {
		return v, true
	}
	if digits, padded := afterPaddedSign(cell); padded {
		v, ok := n.Parse(digits)
		v.Negative = cell[0] == '-'
		return v, ok
	}
	if len(cell) > 96 || bytes.IndexFunc(cell, unicode.IsDigit) < 0 {
		return decimal.Number{}, false
	}
	cell = []byte(plainDigits.Replace(strings.TrimPrefix(width.Narrow.String(string(cell)), "'")))
	cell, _ = ungroup(cell, ' ')
	other := otherMark(n.Point)
	if digits, grouped := ungroup(cell, other); grouped {
		v, ok := decimal.Parse(digits, n.Point)
		return v, ok && (n.Sure || !couldGroup(cell, other))
	}
	if v, ok := decimal.Parse(cell, n.Point); ok {
		return v, true
	}
	return decimal.Parse(cell, other)
}

// afterPaddedSign returns the digits of a number such as "+  80.0", whose sign has a fixed place.
func afterPaddedSign(cell []byte) (digits []byte, padded bool) {
	if len(cell) < 3 || cell[0] != '+' && cell[0] != '-' || cell[1] != ' ' {
		return cell, false
	}
	digits = bytes.TrimLeft(cell[1:], " ")
	return digits, len(digits) > 0 && digits[0] != '+' && digits[0] != '-'
}

// Float reads a cell as a value, which is NaN if it is missing.
func (n Notation) Float(cell []byte) (float64, bool) {
	number, ok := n.Parse(cell)
	if v := number.Float(); ok && !math.IsInf(v, 0) {
		return v, true
	}
	return math.NaN(), ok || IsMissing(cell)
}

// Fault says why Parse refused a cell.
func (n Notation) Fault(cell []byte) string {
	if couldGroup(cell, otherMark(n.Point)) {
		return fmt.Sprintf("%q could hold a decimal or a thousands separator: set decimal to point or comma", cell)
	}
	return fmt.Sprintf("%.40q is not a number", cell)
}

// ungroup removes mark where it parts the whole digits of a number into thousands.
func ungroup(cell []byte, mark byte) (_ []byte, grouped bool) {
	body := bytes.TrimLeft(cell, "+-")
	digits := func(b []byte) int { return len(b) - len(bytes.TrimLeft(b, "0123456789")) }
	i := digits(body)
	if i == 0 || i > 3 || body[0] == '0' {
		return cell, false
	}
	for i < len(body) && body[i] == mark && digits(body[i+1:]) == 3 {
		i, grouped = i+4, true
	}
	if !grouped || bytes.IndexByte(body[i:], mark) >= 0 || bytes.ContainsAny(body[i:], "eE") {
		return cell, false
	}
	return bytes.ReplaceAll(cell, []byte{mark}, nil), true
}

// couldGroup reports whether the cell is like 1,234: a number whichever job its one mark has.
func couldGroup(cell []byte, mark byte) bool {
	cell, _ = afterPaddedSign(cell)
	_, grouped := ungroup(cell, mark)
	_, isNumber := decimal.Parse(cell, mark)
	return grouped && isNumber
}

// Kind is what a cell or a column holds.
type Kind uint8

// The kinds.
const (
	Empty Kind = iota
	Text
	Number
	Stamp // a date or a clock time
)

func kindOf(cell []byte) Kind {
	if IsMissing(cell) {
		return Empty
	}
	if last := cell[len(cell)-1]; last != ',' {
		for _, point := range []byte(".,") {
			if _, ok := (Notation{point, true}).Parse(cell); ok {
				return Number
			}
		}
	}
	if stamp.Is(cell) {
		return Stamp
	}
	return Text
}
