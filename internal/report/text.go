package report

import (
	"bytes"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const textColumns = 100

type textWriter struct{ bytes.Buffer }

// WriteText writes the blocks for a terminal, without the title, figures and signatures.
func (d *Document) WriteText(out io.Writer) error {
	var w textWriter
	for _, b := range d.Blocks {
		b.text(&w)
	}
	_, err := out.Write(append(bytes.TrimRight(w.Bytes(), "\n"), '\n'))
	return err
}

// columns counts East Asian letters twice, as a terminal sets them.
func columns(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		case !unicode.Is(unicode.Mn, r):
			n++
		}
	}
	return n
}

// wrap writes text after a lead, and indents its further lines as far.
func (w *textWriter) wrap(lead, text string) {
	line, indent := lead, strings.Repeat(" ", columns(lead))
	for i, word := range strings.Split(string(printable(text)), " ") {
		switch {
		case i == 0:
		case columns(line)+1+columns(word) > textColumns:
			w.WriteString(line + "\n")
			line = indent
		default:
			line += " "
		}
		line += word
	}
	w.WriteString(line + "\n")
}

func (h Heading) text(w *textWriter) { w.wrap("", h.Text) }

func (p Paragraph) text(w *textWriter) {
	w.wrap("", p.Text)
	w.WriteString("\n")
}

func (l List) text(w *textWriter) {
	for _, item := range l {
		w.wrap("- ", item)
	}
	w.WriteString("\n")
}

func (b Banner) text(w *textWriter) { Paragraph{Text: b.Title + ": " + b.Text}.text(w) }

func (f Facts) text(w *textWriter) {
	widest := 0
	for _, fact := range f {
		widest = max(widest, columns(fact[0]))
	}
	for _, fact := range f {
		w.wrap("  "+string(printable(fact[0]))+strings.Repeat(" ", widest+2-columns(fact[0])), fact[1])
	}
	w.WriteString("\n")
}

func (t Table) text(w *textWriter) {
	rows := append([]Row{{Cells: t.Head}}, t.Rows...)
	lines := make([]string, len(rows))
	for column := range t.Head {
		widest, right := 0, t.numeric(column)
		for _, row := range rows {
			widest = max(widest, columns(string(printable(row.Cells[column]))))
		}
		for i, row := range rows {
			cell := string(printable(row.Cells[column]))
			if pad := strings.Repeat(" ", widest-columns(cell)); right {
				lines[i] += "  " + pad + cell
			} else {
				lines[i] += "  " + cell + pad
			}
		}
	}
	for _, line := range lines {
		w.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	w.WriteString("\n")
}

func (Figure) text(*textWriter)     {}
func (Signatures) text(*textWriter) {}
