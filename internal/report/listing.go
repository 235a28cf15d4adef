package report

import "strings"

// Listing is text to be copied, such as keys for a file. Its lines and their indents are kept.
type Listing string

func (l Listing) lines() []string { return strings.Split(strings.TrimRight(string(l), "\n"), "\n") }

func (l Listing) text(w *textWriter) {
	for _, line := range l.lines() {
		w.WriteString(string(printable(line)) + "\n")
	}
	w.WriteString("\n")
}

func (l Listing) html(w *htmlWriter) {
	w.element("pre", "", strings.Join(l.lines(), "\n"))
}

func (l Listing) pdf(w *pdfWriter) {
	const spacePoints = 4
	w.need(float64(min(len(l.lines()), 10)) * bodyStyle.leading())
	for _, line := range l.lines() {
		text := strings.TrimLeft(line, " ")
		indent := 12 + spacePoints*float64(len(line)-len(text))
		lines := w.wrap(text, bodyStyle, textWidth-indent)
		height := float64(len(lines)) * bodyStyle.leading()
		w.need(height)
		w.lines(margin+indent, w.y, lines, bodyStyle)
		w.y += height
	}
	w.y += 6
}
