package ingest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// Table is a small typed log, held whole, whose cells may be words.
type Table struct {
	format *textFormat
	rows   []delimited.Row
}

// ReadTable reads delimited text or an xlsx workbook, or standard input for "-".
func ReadTable(path string, options Options) (*Table, error) {
	r, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	t, err := r.table()
	if err != nil {
		return nil, r.locate(err)
	}
	return t, nil
}

func (r *Recording) table() (*Table, error) {
	f, ok := r.format.(*textFormat)
	if !ok {
		return nil, errors.New("this is an instrument's recording, where a table in text or xlsx is needed")
	}
	stream, err := f.dataStream()
	if err != nil {
		return nil, err
	}
	text, err := readHead(stream, maxTableBytes+1)
	if err != nil {
		return nil, err
	}
	if len(text) > maxTableBytes {
		return nil, fmt.Errorf("the table is larger than the limit of %d MiB", maxTableBytes>>20)
	}
	rows, err := f.layout.AllRows(text)
	if err != nil {
		return nil, err
	}
	// A remark under the table has words in its first cell, and no other.
	for n := len(rows); n > 1 && len(r.channels) > 1 && rows[n-1].IsRemark(); n-- {
		r.warnf("line %d: %.40q was taken for a remark", rows[n-1].Line, r.decode(string(rows[n-1].Cells[0])))
		rows = slices.Delete(rows, n-1, n)
	}
	return &Table{f, rows}, nil
}

// Channels lists the columns in order. The caller must not change it.
func (t *Table) Channels() []Channel { return t.format.channels }

// Find returns the index of a column, as [Recording.Find] does.
func (t *Table) Find(column string) (int, error) { return t.format.Find(column) }

// Warnings lists what has been assumed or left out.
func (t *Table) Warnings() []string { return t.format.warnings }

// Len returns the number of rows, without titles, header and blank rows.
func (t *Table) Len() int { return len(t.rows) }

// Text returns a cell without surrounding spaces and quotes.
func (t *Table) Text(row, column int) string {
	return t.format.decode(delimited.Unquote(t.rows[row].Cell(column)))
}

// Number returns a cell's value, which is NaN if the cell is blank.
func (t *Table) Number(row, column int) (float64, error) {
	cell, notation := t.rows[row].Cell(column), t.format.layout.Columns[column].Notation
	v, ok := notation.Float(cell)
	if !ok {
		return 0, t.Errorf(row, "column %s: %s", t.format.channels[column].Name, notation.Fault(cell))
	}
	return v, nil
}

// Errorf returns an error that names the file and the row's line.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return t.format.locate(delimited.Errorf(t.rows[row].Line, format, args...))
}
