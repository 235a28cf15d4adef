package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html"
	"io"
)

//go:embed report.css
var styleSheet string

type htmlWriter struct {
	bytes.Buffer
	chapters, figures int
}

// WriteHTML writes the document as one file that loads nothing else and runs no script.
func (d *Document) WriteHTML(out io.Writer) error {
	var w htmlWriter
	w.WriteString(`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
`)
	w.element("title", "", d.Title+": "+d.Subtitle)
	w.WriteString("<style>\n" + styleSheet + "</style></head><body>\n")
	w.element("h1", "", d.Title)
	w.element("p", "subtitle", d.Subtitle)
	for _, b := range d.Blocks {
		b.html(&w)
	}
	w.element("footer", "", d.Footer)
	w.WriteString("</body></html>\n")
	_, err := w.WriteTo(out)
	return err
}

func (w *htmlWriter) open(tag, class string) {
	if class == "" {
		fmt.Fprintf(w, "<%s>", tag)
	} else {
		fmt.Fprintf(w, `<%s class="%s">`, tag, class)
	}
}

func (w *htmlWriter) element(tag, class, text string) {
	w.open(tag, class)
	fmt.Fprintf(w, "%s</%s>\n", html.EscapeString(text), tag)
}

func (h Heading) html(w *htmlWriter) {
	if h.Minor {
		w.element("h3", "", h.Text)
		return
	}
	w.chapters++
	w.element("h2", "", fmt.Sprintf("%d  %s", w.chapters, h.Text))
}

func (p Paragraph) html(w *htmlWriter) {
	class := ""
	if p.Note {
		class = "note"
	}
	w.element("p", class, p.Text)
}

func (l List) html(w *htmlWriter) {
	w.WriteString("<ul>")
	for _, item := range l {
		w.element("li", "", item)
	}
	w.WriteString("</ul>\n")
}

func (b Banner) html(w *htmlWriter) {
	w.open("div", "banner "+string(b.Tone))
	w.element("strong", "", b.Title)
	w.element("p", "", b.Text)
	w.WriteString("</div>\n")
}

func (f Facts) html(w *htmlWriter) {
	w.WriteString("<dl>")
	for _, fact := range f {
		w.element("dt", "", fact[0])
		w.element("dd", "", fact[1])
	}
	w.WriteString("</dl>\n")
}

func (t Table) html(w *htmlWriter) {
	classes := make([]string, len(t.Head))
	w.WriteString(`<div class="wide"><table><thead><tr>`)
	for i, name := range t.Head {
		if t.numeric(i) {
			classes[i] = "number"
		}
		w.element("th", classes[i], name)
	}
	w.WriteString("</tr></thead><tbody>\n")
	for _, row := range t.Rows {
		w.open("tr", string(row.Tone))
		for i, cell := range row.Cells {
			w.element("td", classes[i], cell)
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("</tbody></table></div>\n")
}

func (f Figure) html(w *htmlWriter) {
	w.figures++
	w.WriteString("<figure>")
	w.Write(f.Chart.SVG())
	w.element("figcaption", "", fmt.Sprintf("Figure %d. %s", w.figures, f.Caption))
	w.WriteString("</figure>\n")
}

func (s Signatures) html(w *htmlWriter) {
	w.open("div", "signatures")
	for _, role := range s {
		w.WriteString("<div>")
		w.element("strong", "", role)
		for _, line := range signatureLines {
			w.element("p", "", line)
		}
		w.WriteString("</div>")
	}
	w.WriteString("</div>\n")
}
