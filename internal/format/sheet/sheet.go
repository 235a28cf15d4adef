// Package sheet reads the small tables that a vessel file names, such as a maker's harmonics. They
// are CSV or xlsx files whose columns are known by name, and that have no time.
package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest"
)

// Table is a table with named columns. Names are in lower case, with underscores for spaces.
type Table struct {
	path  string
	table *ingest.Table
	names []string
}

// remarks are the names of columns for the user's own notes, which are left out.
var remarks = []string{"remark", "remarks", "note", "notes", "comment", "comments"}

// Name returns a heading as the name of its column.
func Name(heading string) string { return strings.Join(strings.Fields(strings.ToLower(heading)), "_") }

// Read reads a table. sheetName may be empty for a text file, or for a workbook with one table.
func Read(path, sheetName string) (*Table, error) {
	table, err := ingest.ReadTable(path, ingest.Options{Sheet: sheetName, TimeColumn: "none"})
	if err != nil {
		return nil, err
	}
	t := &Table{path: path, table: table}
	for column, channel := range table.Channels() {
		name := Name(channel.Name)
		// A heading such as "mip (MPa)" names the column mip_mpa.
		if unit := "_" + strings.ToLower(channel.Unit); channel.Unit != "" && !strings.HasSuffix(name, unit) {
			name += unit
		}
		if slices.Contains(remarks, name) || t.blank(column) && (name == "" || strings.HasPrefix(name, "column")) {
			name = ""
		} else if slices.Contains(t.names, name) {
			return nil, fmt.Errorf("%s has two columns named %s; keep one", path, name)
		}
		t.names = append(t.names, name)
	}
	return t, nil
}

func (t *Table) blank(column int) bool {
	for row := range t.table.Len() {
		if t.table.Text(row, column) != "" {
			return false
		}
	}
	return true
}

// Columns lists the names of the columns, in the table's order.
func (t *Table) Columns() []string {
	return slices.DeleteFunc(slices.Clone(t.names), func(name string) bool { return name == "" })
}

// Has reports whether there is a column of that name.
func (t *Table) Has(name string) bool { return slices.Contains(t.names, name) }

// Need returns an error unless the table has all these columns.
func (t *Table) Need(names ...string) error {
	for _, name := range names {
		if !t.Has(name) {
			return fmt.Errorf("%s has no column %s; it needs %s, and has %s", t.path, name, strings.Join(names, ", "), strings.Join(t.Columns(), ", "))
		}
	}
	return nil
}

// Only returns an error if the table has any other column than these.
func (t *Table) Only(names ...string) error {
	for _, name := range t.Columns() {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%s has the unknown column %s; name it one of %s", t.path, name, strings.Join(names, ", "))
		}
	}
	return nil
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.table.Len() }

// Text returns a cell, which is empty if there is no such column.
func (t *Table) Text(row int, name string) string {
	if !t.Has(name) {
		return ""
	}
	return t.table.Text(row, slices.Index(t.names, name))
}

// Number returns the value of a cell. An empty cell is an error.
func (t *Table) Number(row int, name string) (float64, error) {
	if t.Text(row, name) == "" {
		return 0, t.Errorf(row, "column %s is empty; write a number", name)
	}
	value, err := t.table.Number(row, slices.Index(t.names, name))
	if err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		err = t.Errorf(row, "column %s holds %q; write a number", name, t.Text(row, name))
	}
	return value, err
}

// Numbers returns the values of a row's cells in those columns.
func (t *Table) Numbers(row int, names ...string) (values []float64, err error) {
	values = make([]float64, len(names))
	for i, name := range names {
		if values[i], err = t.Number(row, name); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Errorf returns an error that names the file and the row's line.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return t.table.Errorf(row, format, args...)
}
