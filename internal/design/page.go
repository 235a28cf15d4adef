package design

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Page is text with aligned columns, and with footnotes numbered in order of first use.
type Page struct {
	*tabwriter.Writer
	text  bytes.Buffer
	notes []string
}

// NewPage returns an empty page.
func NewPage() *Page {
	p := new(Page)
	p.Writer = tabwriter.NewWriter(&p.text, 0, 0, 2, ' ', 0)
	return p
}

// Row adds one line of a table.
func (p *Page) Row(cells ...string) { fmt.Fprintln(p, strings.Join(cells, "\t")) }

// Mark returns the number of a footnote, such as " [2]", or "" for an empty one.
func (p *Page) Mark(note string) string {
	if note == "" {
		return ""
	}
	if !slices.Contains(p.notes, note) {
		p.notes = append(p.notes, note)
	}
	return fmt.Sprintf(" [%d]", slices.Index(p.notes, note)+1)
}

// Footnotes prints the notes marked so far, and starts numbering afresh.
func (p *Page) Footnotes() {
	for i, note := range p.notes {
		fmt.Fprintf(p, "[%d] %s\n", i+1, note)
	}
	p.notes = nil
}

// Send aligns the columns and writes the page to w.
func (p *Page) Send(w io.Writer) error {
	if err := p.Flush(); err != nil {
		return err
	}
	_, err := p.text.WriteTo(w)
	return err
}

// Figure writes a number to four significant digits, and a larger one in full.
func Figure(value float64) string {
	if math.Abs(value) >= 1000 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}

// Bound writes a limit with the side that is allowed.
func Bound(limit float64, minimum bool) string {
	if minimum {
		return "≥ " + Figure(limit)
	}
	return "≤ " + Figure(limit)
}
