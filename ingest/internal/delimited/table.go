package delimited

import "bytes"

// Row is one row of a table that is read whole.
type Row struct {
	Line  int
	Cells [][]byte
}

// Cell returns the cell in that column, which is empty if the row ends before it.
func (r Row) Cell(column int) []byte { return cellAt(r.Cells, column) }

// IsRemark reports whether the row is words in its first cell and nothing else.
func (r Row) IsRemark() bool { return len(r.Cells) == 1 && kindOf(r.Cells[0]) == Text }

// AllRows splits the text from DataOffset on, leaving out the rows that hold no data.
func (l *Layout) AllRows(text []byte) (rows []Row, _ error) {
	for line := l.DataLine; len(text) > 0; {
		cells, length := Split(nil, text, l.Delimiter)
		if !l.Skips(cells) {
			if err := l.CheckWidth(cells, line); err != nil {
				return nil, err
			}
			rows = append(rows, Row{line, withoutBlankTail(cells)})
		}
		line += bytes.Count(text[:length], []byte{l.eol})
		text = text[length:]
	}
	return rows, nil
}
