// Package report renders one document as a self-contained HTML file, a PDF made without a browser, or plain text.
// It knows layout and nothing of ships.
package report

import (
	"slices"
	"strings"
)

// Document is a titled run of blocks.
type Document struct {
	Title    string
	Subtitle string
	Footer   string // on every page
	Blocks   []Block
}

// Block is a Heading, Paragraph, List, Listing, Banner, Facts, Table, Figure or Signatures.
type Block interface {
	html(w *htmlWriter)
	pdf(w *pdfWriter)
	text(w *textWriter)
}

// Add appends blocks.
func (d *Document) Add(blocks ...Block) { d.Blocks = append(d.Blocks, blocks...) }

// Tone colours a banner or a table row. The text must say the same, for a monochrome print.
type Tone string

// The tones.
const (
	Plain   Tone = ""
	Good    Tone = "good"
	Caution Tone = "caution"
	Bad     Tone = "bad"
)

// Heading starts a numbered chapter, or with Minor a part of one.
type Heading struct {
	Text  string
	Minor bool
}

// Paragraph is running text; a Note is set smaller.
type Paragraph struct {
	Text string
	Note bool
}

// List is bulleted text.
type List []string

// Banner is the verdict.
type Banner struct {
	Tone        Tone
	Title, Text string
}

// Facts are names with their values.
type Facts [][2]string

// Table has a head row. A column whose cells all start like numbers is aligned to the right.
type Table struct {
	Head []string
	Rows []Row
}

// Row is one line of a table, with a cell for each column.
type Row struct {
	Cells []string
	Tone  Tone
}

// Add appends a row.
func (t *Table) Add(tone Tone, cells ...string) { t.Rows = append(t.Rows, Row{cells, tone}) }

// Missing is the cell of a value that does not exist.
const Missing = "–"

func (t Table) numeric(column int) bool {
	found := false
	for _, row := range t.Rows {
		cell := []rune(row.Cells[column])
		switch {
		case len(cell) == 0:
		case len(cell) <= 24 && strings.ContainsRune("0123456789+-±≤≥"+Missing, cell[0]):
			found = true
		default:
			return false
		}
	}
	return found
}

// Figure is a chart with its caption. Figures are numbered.
type Figure struct {
	Chart   Chart
	Caption string
}

// Signatures has a box to sign in for each role.
type Signatures []string

var signatureLines = []string{"Name", "Organisation", "Place and date", "Signature"}

// Without returns the table less the named columns.
func (t Table) Without(names ...string) Table {
	keep := func(cells []string) (kept []string) {
		for i, cell := range cells {
			if !slices.Contains(names, t.Head[i]) {
				kept = append(kept, cell)
			}
		}
		return kept
	}
	out := Table{Head: keep(t.Head)}
	for _, row := range t.Rows {
		out.Add(row.Tone, keep(row.Cells)...)
	}
	return out
}

// WithoutEmpty returns the table less the columns in which every cell is empty.
func (t Table) WithoutEmpty() Table {
	var empty []string
	for i, name := range t.Head {
		if !slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Cells[i] != "" }) {
			empty = append(empty, name)
		}
	}
	return t.Without(empty...)
}
