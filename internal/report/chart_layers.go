package report

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// layers draws everything inside a chart's axes.
type layers Chart

func (l layers) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, b := range l.Bands {
		r := vg.Rectangle{Min: vg.Point{X: x(b.From), Y: c.Min.Y}, Max: vg.Point{X: x(b.To), Y: c.Max.Y}}
		r.Max.X = max(r.Max.X, r.Min.X+0.8)
		if b.Strip {
			r.Min.Y = r.Max.Y - 4
		}
		c.FillPolygon(b.Color, c.ClipPolygonXY(rectangle(r)))
	}
	if l.Heat != nil {
		c.DrawImage(c.Rectangle, l.Heat.image())
	} else {
		grid := draw.LineStyle{Color: color.NRGBA{0xd8, 0xdc, 0xe1, 0xff}, Width: 0.35}
		for _, t := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
			c.StrokeLine2(grid, x(t.Value), c.Min.Y, x(t.Value), c.Max.Y-4)
		}
		for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
			c.StrokeLine2(grid, c.Min.X, y(t.Value), c.Max.X, y(t.Value))
		}
	}
	c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.6}, []vg.Point{{X: c.Min.X, Y: c.Max.Y}, c.Min, {X: c.Max.X, Y: c.Min.Y}})
	place := func(p Point) vg.Point { return vg.Point{X: x(p.X), Y: y(p.Y)} }
	for _, s := range l.Series {
		s.draw(c, place)
	}
	l.drawLabels(c, place)
}

func (s Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.Color, Width: vg.Length(s.Width)}
	if s.Width == 0 {
		style.Width = 1.1
	}
	if s.Dashed {
		style.Dashes = []vg.Length{4, 2.5}
	}
	return style
}

func (s Series) draw(c draw.Canvas, place func(Point) vg.Point) {
	var line []vg.Point
	flush := func() {
		switch {
		case s.Marks || len(line) == 0:
		case line[len(line)-1].X-line[0].X < 1 && line[len(line)-1].X >= line[0].X && line[len(line)-1].Y-line[0].Y < 3:
			mark(c, line[0], s.Color, 1.8) // too short to see as a line
			fallthrough
		default:
			c.StrokeLines(s.lineStyle(), c.ClipLinesXY(line)...)
		}
		line = nil
	}
	for _, p := range s.Points {
		if !finite(p) {
			flush()
			continue
		}
		line = append(line, place(p))
		if s.Marks {
			mark(c, place(p), s.Color, s.radius())
		}
	}
	flush()
}

func (l layers) drawLabels(c draw.Canvas, place func(Point) vg.Point) {
	style := chartText(7.5)
	style.XAlign = text.XCenter
	var taken []vg.Rectangle
	for _, label := range l.Labels {
		if !finite(label.Point) {
			continue
		}
		at, half := place(label.Point), style.Width(label.Text)/2+1
		at.X, at.Y = min(max(at.X, c.Min.X+half), c.Max.X-half), min(max(at.Y+3, c.Min.Y), c.Max.Y-9)
		r := vg.Rectangle{Min: vg.Point{X: at.X - half, Y: at.Y}, Max: vg.Point{X: at.X + half, Y: at.Y + 8}}
		if !slices.ContainsFunc(taken, func(o vg.Rectangle) bool {
			return r.Min.X < o.Max.X+labelGap && o.Min.X < r.Max.X+labelGap && r.Min.Y < o.Max.Y && o.Min.Y < r.Max.Y
		}) {
			taken = append(taken, r)
			c.FillPolygon(color.White, rectangle(r)) // a line must not run through the letters
			c.FillText(style, at, label.Text)
		}
	}
}

// labelGap keeps two labels from reading as one.
const labelGap = 2

func (s Series) radius() vg.Length { return vg.Length(cmp.Or(s.Width, 2.6)) }

// mark draws a diamond.
func mark(c draw.Canvas, at vg.Point, fill color.NRGBA, r vg.Length) {
	if c.Contains(at) {
		c.FillPolygon(fill, []vg.Point{{X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y + r}, {X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y - r}})
	}
}

func rectangle(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

// Heat fills a chart with cells coloured by a logarithmic scale, down to a thousandth of the largest.
type Heat struct {
	Rows [][]float64 // from the bottom up, each from left to right and of one length; NaN stays white
	Unit string
}

const heatDecades = 3

func (h *Heat) largest() float64 {
	largest := 1e-9
	for _, row := range h.Rows {
		for _, v := range row {
			if v > largest {
				largest = v
			}
		}
	}
	return largest
}

// heatColor darkens steadily from 0 to 1, so that it survives a monochrome print.
func heatColor(share float64) color.NRGBA {
	stops := [][3]float64{{250, 246, 214}, {175, 221, 185}, {66, 170, 196}, {36, 90, 168}, {12, 22, 74}}
	at := min(max(share, 0), 0.9999) * float64(len(stops)-1)
	a, b, t := stops[int(at)], stops[int(at)+1], at-math.Floor(at)
	mix := func(i int) uint8 { return uint8(a[i] + t*(b[i]-a[i])) }
	return color.NRGBA{mix(0), mix(1), mix(2), 0xff}
}

func (h *Heat) image() image.Image {
	if len(h.Rows) == 0 {
		return image.NewNRGBA(image.Rect(0, 0, 1, 1))
	}
	// Several pixels to a cell keep its edges sharp in viewers that smooth images.
	wide, tall := 1+700/len(h.Rows[0]), 1+400/len(h.Rows)
	img := image.NewNRGBA(image.Rect(0, 0, wide*len(h.Rows[0]), tall*len(h.Rows)))
	largest := h.largest()
	for r, row := range h.Rows {
		for column, v := range row {
			fill := color.NRGBA{0xff, 0xff, 0xff, 0xff}
			if v >= 0 {
				fill = heatColor(1 + math.Log10(v/largest)/heatDecades)
			}
			for i := range wide * tall {
				img.SetNRGBA(column*wide+i%wide, (len(h.Rows)-1-r)*tall+i/wide, fill)
			}
		}
	}
	return img
}

func (h *Heat) drawScale(c draw.Canvas, at vg.Point, label text.Style) {
	for decade := range heatDecades + 1 {
		swatch := vg.Rectangle{Min: at.Sub(vg.Point{Y: 4}), Max: at.Add(vg.Point{X: 16, Y: 4})}
		c.FillPolygon(heatColor(float64(decade)/heatDecades), rectangle(swatch))
		value := h.largest() * math.Pow(10, float64(decade-heatDecades))
		name := strconv.FormatFloat(value, 'f', max(0, 1-int(math.Floor(math.Log10(value)))), 64) + " " + h.Unit
		c.FillText(label, at.Add(vg.Point{X: 20, Y: 1}), name)
		at.X += 31 + label.Width(name)
	}
}
