package report

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas lets gonum/plot draw vector graphics into a page that also holds text, which its own PDF
// canvas cannot. It draws straight paths only.
type pdfCanvas struct {
	w     *pdfWriter
	pen   pen
	saved []pen
}

// pen is the drawing state. Its origin is in page coordinates, where y runs downwards.
type pen struct {
	x, y, angle, scaleX, scaleY float64
	width                       float64
	dashes                      []float64
	color                       color.NRGBA
}

func newPDFCanvas(w *pdfWriter, left, bottom float64) *pdfCanvas {
	w.doc.SetLineJoinStyle("round")
	return &pdfCanvas{w: w, pen: pen{x: left, y: bottom, scaleX: 1, scaleY: 1, width: 1, color: ink}}
}

func (c *pdfCanvas) close() { c.w.doc.SetDashPattern(nil, 0) }

func (c *pdfCanvas) at(p vg.Point) (x, y float64) {
	sin, cos := math.Sincos(c.pen.angle)
	u, v := float64(p.X)*c.pen.scaleX, float64(p.Y)*c.pen.scaleY
	return c.pen.x + u*cos - v*sin, c.pen.y - u*sin - v*cos
}

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.pen.width = float64(w) }
func (c *pdfCanvas) Rotate(rad float64)       { c.pen.angle += rad }
func (c *pdfCanvas) Translate(p vg.Point)     { c.pen.x, c.pen.y = c.at(p) }
func (c *pdfCanvas) Scale(x, y float64)       { c.pen.scaleX *= x; c.pen.scaleY *= y }
func (c *pdfCanvas) Push()                    { c.saved = append(c.saved, c.pen) }

func (c *pdfCanvas) Pop() {
	last := len(c.saved) - 1
	c.pen, c.saved = c.saved[last], c.saved[:last]
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.pen.dashes = nil
	for _, length := range pattern {
		c.pen.dashes = append(c.pen.dashes, float64(length))
	}
}

func (c *pdfCanvas) SetColor(to color.Color) {
	c.pen.color = ink
	if to != nil {
		c.pen.color, _ = color.NRGBAModel.Convert(to).(color.NRGBA)
	}
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.pen.width <= 0 {
		return
	}
	c.w.doc.SetLineWidth(c.pen.width)
	c.w.doc.SetDashPattern(c.pen.dashes, 0)
	c.w.doc.SetDrawColor(int(c.pen.color.R), int(c.pen.color.G), int(c.pen.color.B))
	c.trace(path, "D")
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.w.fill(c.pen.color)
	c.trace(path, "F")
}

func (c *pdfCanvas) trace(path vg.Path, paint string) {
	if len(path) == 0 {
		return
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.w.doc.MoveTo(c.at(part.Pos))
		case vg.CloseComp:
			c.w.doc.ClosePath()
		default:
			c.w.doc.LineTo(c.at(part.Pos))
		}
	}
	c.w.doc.DrawPath(paint)
}

func (c *pdfCanvas) FillString(face font.Face, p vg.Point, text string) {
	x, y := c.at(p)
	s := style{size: float64(face.Font.Size), color: c.pen.color}
	if c.pen.angle == 0 {
		c.w.text(x, y, text, s)
		return
	}
	c.w.doc.TransformBegin()
	c.w.doc.TransformRotate(c.pen.angle*180/math.Pi, x, y)
	c.w.text(x, y, text, s)
	c.w.doc.TransformEnd()
}

func (c *pdfCanvas) DrawImage(rect vg.Rectangle, img image.Image) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, img); err != nil {
		c.w.doc.SetError(err)
		return
	}
	c.w.images++
	name, options := "image"+strconv.Itoa(c.w.images), fpdf.ImageOptions{ImageType: "PNG"}
	c.w.doc.RegisterImageOptionsReader(name, options, &encoded)
	left, bottom := c.at(rect.Min)
	right, top := c.at(rect.Max)
	c.w.doc.ImageOptions(name, left, top, right-left, bottom-top, false, options, 0, "")
}
