package report

import (
	"fmt"
	"image/color"
	"slices"
	"strings"
)

// colors returns a tone's background and accent. The style sheet has the same.
func (t Tone) colors() (back, accent color.NRGBA) {
	switch t {
	case Good:
		return color.NRGBA{0xe4, 0xf3, 0xe7, 0xff}, color.NRGBA{0x1e, 0x7a, 0x3a, 0xff}
	case Caution:
		return color.NRGBA{0xfd, 0xf2, 0xd6, 0xff}, color.NRGBA{0xa8, 0x6a, 0x00, 0xff}
	case Bad:
		return color.NRGBA{0xfb, 0xe4, 0xe2, 0xff}, color.NRGBA{0xb3, 0x26, 0x1e, 0xff}
	default:
		return wash, muted
	}
}

func (h Heading) pdf(w *pdfWriter) { w.waiting = append(w.waiting, h) }

func (w *pdfWriter) heading(h Heading) {
	if w.y > margin {
		w.y += 7
	}
	if h.Minor {
		w.paragraph(h.Text, style{size: 10, bold: true, color: ink}, 3)
		return
	}
	w.chapters++
	text := fmt.Sprintf("%d  %s", w.chapters, h.Text)
	w.doc.Bookmark(text, 0, w.y)
	w.paragraph(text, style{size: 13, bold: true, color: ink}, 7)
	w.line(margin, w.y-6, pageWidth-margin, rule)
}

func (p Paragraph) pdf(w *pdfWriter) {
	if p.Note {
		w.paragraph(p.Text, noteStyle, 6)
	} else {
		w.paragraph(p.Text, bodyStyle, 6)
	}
}

func (l List) pdf(w *pdfWriter) {
	for _, item := range l {
		lines := w.wrap(item, bodyStyle, textWidth-12)
		height := float64(len(lines)) * bodyStyle.leading()
		w.need(height)
		w.lines(margin+2, w.y, []string{"•"}, bodyStyle)
		w.lines(margin+12, w.y, lines, bodyStyle)
		w.y += height + 2
	}
	w.y += 4
}

func (b Banner) pdf(w *pdfWriter) {
	back, accent := b.Tone.colors()
	lines := w.wrap(b.Text, bodyStyle, textWidth-28)
	height := 38 + float64(len(lines))*bodyStyle.leading()
	w.need(height)
	w.box(margin, w.y, textWidth, height, back)
	w.box(margin, w.y, 6, height, accent)
	w.lines(margin+16, w.y+7, []string{b.Title}, style{size: 16, bold: true, color: accent})
	w.lines(margin+16, w.y+30, lines, bodyStyle)
	w.y += height + 10
}

func (f Facts) pdf(w *pdfWriter) {
	const nameWidth = 125
	nameStyle := style{size: bodyStyle.size, color: muted}
	for _, fact := range f {
		name, value := w.wrap(fact[0], nameStyle, nameWidth-8), w.wrap(fact[1], bodyStyle, textWidth-nameWidth)
		height := float64(max(len(name), len(value))) * bodyStyle.leading()
		w.need(height)
		w.lines(margin, w.y, name, nameStyle)
		w.lines(margin+nameWidth, w.y, value, bodyStyle)
		w.y += height + 1.5
	}
	w.y += 6
}

const (
	cellPad  = 5.5
	keptRows = 8 // stay with the head, so that a short table is not split
)

var (
	cellStyle = style{size: 8.5, color: ink}
	headStyle = style{size: 8, bold: true, color: ink}
)

// widths gives every column its longest word, and shares the rest out by what each still wants.
func (t Table) widths(w *pdfWriter) []float64 {
	least, wanted := make([]float64, len(t.Head)), make([]float64, len(t.Head))
	var sumLeast, sumWanted float64
	for i, name := range t.Head {
		measure := func(text string, s style) {
			for word := range strings.SplitSeq(text, " ") {
				least[i] = max(least[i], min(w.width(word, s), textWidth/4)+2*cellPad)
			}
		}
		measure(name, headStyle)
		for _, row := range t.Rows {
			measure(row.Cells[i], cellStyle)
			wanted[i] = max(wanted[i], w.width(row.Cells[i], cellStyle)+2*cellPad)
		}
		if wanted[i] = max(wanted[i], least[i]); wanted[i] < textWidth/6 {
			least[i] = wanted[i]
		}
		sumLeast, sumWanted = sumLeast+least[i], sumWanted+wanted[i]
	}
	for i := range wanted {
		switch {
		case sumWanted <= textWidth:
			wanted[i] += (textWidth - sumWanted) / float64(len(wanted))
		case sumLeast < textWidth:
			wanted[i] = least[i] + (wanted[i]-least[i])*(textWidth-sumLeast)/(sumWanted-sumLeast)
		default:
			wanted[i] = min(least[i], widest(least))
		}
	}
	return wanted
}

// widest is the width to which the widest columns must be cut for all to fit. A long name then breaks, and not a number.
func widest(widths []float64) float64 {
	left := float64(textWidth)
	for i, width := range slices.Sorted(slices.Values(widths)) {
		if share := left / float64(len(widths)-i); width > share {
			return share
		}
		left -= width
	}
	return textWidth
}

func (t Table) pdf(w *pdfWriter) {
	widths := t.widths(w)
	right := make([]bool, len(widths))
	for i := range right {
		right[i] = t.numeric(i)
	}
	// layOut returns a row's height and the function that draws it.
	layOut := func(row Row, s style) (float64, func()) {
		cells, count := make([][]string, len(widths)), 1
		for i, cell := range row.Cells {
			cells[i] = w.wrap(cell, s, widths[i]-2*cellPad)
			count = max(count, len(cells[i]))
		}
		height := float64(count)*s.leading() + 4
		return height, func() {
			if back, _ := row.Tone.colors(); row.Tone != Plain || s.bold {
				w.box(margin, w.y+0.25, textWidth, height-0.25, back)
			}
			x := margin
			for i, lines := range cells {
				for n, line := range lines {
					at := x + cellPad
					if right[i] {
						at = x + widths[i] - cellPad - w.width(line, s)
					}
					w.text(at, w.y+2+s.size+float64(n)*s.leading(), line, s)
				}
				x += widths[i]
			}
			w.y += height
			w.line(margin, w.y, pageWidth-margin, rule)
		}
	}
	headHeight, head := layOut(Row{Cells: t.Head}, headStyle)
	opening := headHeight
	for _, row := range t.Rows[:min(keptRows, len(t.Rows))] {
		height, _ := layOut(row, cellStyle)
		opening += height
	}
	if len(t.Rows) <= keptRows {
		opening += w.kept
	}
	w.need(opening)
	head()
	for i, row := range t.Rows {
		height, draw := layOut(row, cellStyle)
		if i == len(t.Rows)-1 {
			height += w.kept
		}
		if w.y+height > bottom {
			w.newPage()
			head()
		}
		draw()
	}
	w.y += 8
}

func (f Figure) pdf(w *pdfWriter) {
	w.figures++
	caption := w.wrap(fmt.Sprintf("Figure %d. %s", w.figures, f.Caption), noteStyle, textWidth)
	height, captionHeight := f.Chart.height(), float64(len(caption))*noteStyle.leading()
	w.need(height + captionHeight + 3)
	canvas := newPDFCanvas(w, margin, w.y+height)
	f.Chart.draw(canvas)
	canvas.close()
	w.lines(margin, w.y+height+3, caption, noteStyle)
	w.y += height + captionHeight + 14
}

const signatureLineHeight = 30.0

func (Signatures) height() float64 { return 24 + signatureLineHeight*float64(len(signatureLines)) }

func (s Signatures) pdf(w *pdfWriter) {
	const gap = 16.0
	height := s.height()
	w.need(height)
	width := (textWidth - gap*float64(len(s)-1)) / float64(len(s))
	for i, role := range s {
		x := margin + float64(i)*(width+gap)
		w.lines(x, w.y+4, []string{role}, style{size: 9.5, bold: true, color: ink})
		for n, label := range signatureLines {
			y := w.y + 14 + signatureLineHeight*float64(n+1)
			w.line(x, y, x+width, muted)
			w.lines(x, y+1, []string{label}, style{size: 7, color: muted})
		}
	}
	w.y += height + 8
}
