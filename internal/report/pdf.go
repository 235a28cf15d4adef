package report

import (
	"fmt"
	"image/color"
	"io"
	"strconv"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-pdf/fpdf"
)

// An A4 page, in points.
const (
	pageWidth, pageHeight = 595.28, 841.89
	margin                = 50.0
	textWidth             = pageWidth - 2*margin
	bottom                = pageHeight - 58
)

var (
	ink   = color.NRGBA{0x1b, 0x20, 0x26, 0xff}
	muted = color.NRGBA{0x52, 0x5b, 0x66, 0xff}
	rule  = color.NRGBA{0xc4, 0xca, 0xd1, 0xff}
	wash  = color.NRGBA{0xee, 0xf1, 0xf4, 0xff}
)

// style is how text is set.
type style struct {
	size  float64
	bold  bool
	color color.NRGBA
}

func (s style) leading() float64 { return 1.35 * s.size }

var (
	bodyStyle = style{size: 9.5, color: ink}
	noteStyle = style{size: 8, color: muted}
)

// pdfWriter lays blocks out from the top of the page down. It keeps the first error.
type pdfWriter struct {
	doc               *fpdf.Fpdf
	fonts             *Fonts
	embedded          map[int]bool
	y                 float64
	waiting           []Heading // set with the next block, so that none ends a page
	kept              float64   // the height of what must follow the present block on its page
	chapters, figures int
	images            int
}

// WritePDF writes the document on A4 pages with its fonts embedded. It writes nothing if a character cannot be shown.
func (d *Document) WritePDF(out io.Writer, fonts *Fonts) (err error) {
	defer func() {
		// The PDF library trusts a font's tables, and a user supplies the font.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("making the PDF failed; if a font was supplied, try another: %v", cause)
		}
	}()
	w := &pdfWriter{doc: fpdf.New("P", "pt", "A4", ""), fonts: fonts, embedded: map[int]bool{}}
	w.doc.SetAutoPageBreak(false, 0)
	w.doc.SetTitle(d.Title+": "+d.Subtitle, true)
	w.doc.SetCreator("shaftwatch", true)
	w.doc.AddUTF8FontFromBytes("bold", "", liberationsansbold.TTF)
	w.newPage()
	w.paragraph(d.Title, style{size: 20, bold: true, color: ink}, 0)
	w.paragraph(d.Subtitle, style{size: 13, color: ink}, 10)
	for i, b := range d.Blocks {
		w.kept = w.keptWith(b, d.Blocks[i+1:])
		b.pdf(w)
	}
	if len(w.waiting) > 0 {
		w.need(0)
	}
	pages := w.doc.PageCount()
	for page := 1; page <= pages; page++ {
		w.doc.SetPage(page)
		w.line(margin, bottom+14, pageWidth-margin, rule)
		footer := w.wrap(d.Footer, noteStyle, textWidth-70)
		w.lines(margin, bottom+17, footer[:min(2, len(footer))], noteStyle)
		number := fmt.Sprintf("Page %d of %d", page, pages)
		w.lines(pageWidth-margin-w.width(number, noteStyle), bottom+17, []string{number}, noteStyle)
	}
	return w.doc.Output(out)
}

// keptWith returns the height of a table's notes, or of the signatures or table under a statement.
func (w *pdfWriter) keptWith(b Block, following []Block) (height float64) {
	_, table := b.(Table)
	_, statement := b.(Paragraph)
	for _, next := range following {
		if s, signs := next.(Signatures); signs && statement {
			return s.height() + 6
		}
		if _, introduced := next.(Table); introduced && statement && !b.(Paragraph).Note {
			return 110 // its head, a few rows and a note
		}
		p, _ := next.(Paragraph)
		if !table || !p.Note {
			break
		}
		height += float64(len(w.wrap(p.Text, noteStyle, textWidth)))*noteStyle.leading() + 8
	}
	return height
}

func (w *pdfWriter) newPage() {
	w.doc.AddPage()
	w.y = margin
}

// need starts a new page unless height fits on this one, and sets the headings that were waiting.
func (w *pdfWriter) need(height float64) {
	if w.y+height+36*float64(len(w.waiting)) > bottom && w.y > margin {
		w.newPage()
	}
	headings := w.waiting
	w.waiting = nil
	for _, h := range headings {
		w.heading(h)
	}
}

// runs calls each for every stretch of text that one font sets, with that font selected.
func (w *pdfWriter) runs(text string, s style, each func(run string)) {
	if err := w.fonts.Check(text); err != nil {
		w.doc.SetError(err)
		return
	}
	for runes := printable(text); len(runes) > 0; {
		face, n := w.fonts.find(runes[0]), 1
		for n < len(runes) && w.fonts.find(runes[n]) == face {
			n++
		}
		family := "face" + strconv.Itoa(face)
		if face == 0 && s.bold {
			family = "bold"
		} else if !w.embedded[face] {
			w.embedded[face] = true
			w.doc.AddUTF8FontFromBytes(family, "", w.fonts.faces[face].data)
		}
		w.doc.SetFont(family, "", s.size)
		each(string(runes[:n]))
		runes = runes[n:]
	}
}

func (w *pdfWriter) width(text string, s style) (width float64) {
	w.runs(text, s, func(run string) { width += w.doc.GetStringWidth(run) })
	return width
}

// text sets one line on a baseline.
func (w *pdfWriter) text(x, baseline float64, text string, s style) {
	w.fill(s.color)
	w.doc.SetTextColor(int(s.color.R), int(s.color.G), int(s.color.B))
	w.runs(text, s, func(run string) {
		w.doc.Text(x, baseline, run)
		x += w.doc.GetStringWidth(run)
	})
}

func (w *pdfWriter) lines(x, top float64, lines []string, s style) {
	for i, line := range lines {
		w.text(x, top+s.size+float64(i)*s.leading(), line, s)
	}
}

// wrap breaks text at spaces, and inside a word that is wider than the line.
func (w *pdfWriter) wrap(text string, s style, width float64) []string {
	var lines []string
	runes := printable(text)
	start, space, used := 0, -1, 0.0
	for i := 0; i < len(runes); i++ {
		if runes[i] == ' ' {
			space = i
		}
		if used += w.width(string(runes[i]), s); used <= width+0.01 || i == start {
			continue
		}
		end, next := i, i
		if space > start {
			end, next = space, space+1
		}
		lines = append(lines, string(runes[start:end]))
		start, used, i = next, 0, next-1
	}
	return append(lines, string(runes[start:]))
}

func (w *pdfWriter) paragraph(text string, s style, after float64) {
	lines := w.wrap(text, s, textWidth)
	w.need(float64(min(len(lines), 4))*s.leading() + w.kept)
	for _, line := range lines {
		w.need(s.leading())
		w.lines(margin, w.y, []string{line}, s)
		w.y += s.leading()
	}
	w.y += after
}

func (w *pdfWriter) fill(c color.NRGBA) { w.doc.SetFillColor(int(c.R), int(c.G), int(c.B)) }

func (w *pdfWriter) box(x, y, width, height float64, c color.NRGBA) {
	w.fill(c)
	w.doc.Rect(x, y, width, height, "F")
}

func (w *pdfWriter) line(fromX, y, toX float64, c color.NRGBA) {
	w.box(fromX, y-0.25, toX-fromX, 0.5, c)
}
