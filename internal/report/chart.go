package report

import (
	"bytes"
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a diagram as wide as the text.
type Chart struct {
	X, Y   Axis
	Height float64 // in points; 0 is 230
	Bands  []Band
	Heat   *Heat
	Series []Series
	Labels []Label
	// Below is drawn under this chart, with the same horizontal scale. The two share one legend.
	Below *Chart
}

// Axis is a scale. With Min equal to Max it fits the series, and a vertical one includes zero.
type Axis struct {
	Label    string
	Min, Max float64
	Names    []string // for the positions 0, 1, …, instead of numbers
}

// Point is a place on a chart. A NaN breaks a line.
type Point struct{ X, Y float64 }

// Gap breaks a line.
var Gap = Point{math.NaN(), math.NaN()}

// Series is a line, or separate marks. A named one is in the legend.
type Series struct {
	Name   string
	Points []Point
	Color  color.NRGBA
	Width  float64 // of the line in points, where 0 is 1.1; or the radius of the marks, where 0 is 2.6
	Dashed bool
	Marks  bool // instead of a line
}

// Band shades a span of the horizontal axis. Each name is in the legend once.
type Band struct {
	Name     string
	From, To float64
	Color    color.NRGBA
	Strip    bool // along the top only
}

// Label is text centred above a point. One that would cover an earlier label is left out.
type Label struct {
	Point
	Text string
}

// The charts' colours, which colour-blind readers can tell apart.
var (
	Blue      = color.NRGBA{0x00, 0x62, 0xa3, 0xff}
	Green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	Amber     = color.NRGBA{0xd9, 0x8c, 0x00, 0xff}
	Red       = color.NRGBA{0xb3, 0x26, 0x1e, 0xff}
	Purple    = color.NRGBA{0xb0, 0x5f, 0x9c, 0xff}
	Sky       = color.NRGBA{0x56, 0xb4, 0xe9, 0xff}
	Black     = ink
	Grey      = color.NRGBA{0x9a, 0xa3, 0xad, 0xff}
	PaleRed   = color.NRGBA{0xfb, 0xdd, 0xda, 0xff}
	PaleGrey  = color.NRGBA{0xe8, 0xea, 0xed, 0xff}
	PaleGreen = color.NRGBA{0xe4, 0xf3, 0xe7, 0xff}
)

// Color returns the i-th colour of a run of series.
func Color(i int) color.NRGBA {
	colors := []color.NRGBA{Blue, Amber, Green, Purple, Sky, Black, Red}
	return colors[i%len(colors)]
}

func (c Chart) height() float64 {
	if c.Below == nil {
		return cmp.Or(c.Height, 230)
	}
	return cmp.Or(c.Height, 230) + c.Below.height()
}

// SVG returns the chart as one svg element.
func (c Chart) SVG() []byte {
	canvas := vgsvg.New(textWidth, vg.Length(c.height()))
	c.draw(canvas)
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out) // a buffer does not fail
	return out.Bytes()[bytes.Index(out.Bytes(), []byte("<svg")):]
}

func chartText(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func (c Chart) draw(canvas vg.Canvas) {
	area := draw.NewCanvas(canvas, textWidth, vg.Length(c.height()))
	area.FillPolygon(color.White, rectangle(area.Rectangle))
	if c.Below == nil {
		c.plot().Draw(draw.Crop(area, 1, -4, 1, -c.drawLegend(area)))
		return
	}
	both := Chart{Series: slices.Concat(c.Series, c.Below.Series), Bands: slices.Concat(c.Bands, c.Below.Bands)}
	split := vg.Length(c.Below.height())
	upper, lower := c.plot(), c.Below.plot()
	above, below := draw.Crop(area, 1, -4, split, -both.drawLegend(area)), draw.Crop(area, 1, -4, 1, split-area.Size().Y-4)
	// The numbers of the two vertical scales differ in width.
	shift := upper.DataCanvas(above).Min.X - lower.DataCanvas(below).Min.X
	upper.Draw(draw.Crop(above, max(0, -shift), 0, 0, 0))
	lower.Draw(draw.Crop(below, max(0, shift), 0, 0, 0))
}

func (c Chart) plot() *plot.Plot {
	p := plot.New()
	c.X.apply(&p.X, c.extent(func(p Point) float64 { return p.X }), false)
	c.Y.apply(&p.Y, c.extent(func(p Point) float64 { return p.Y }), true)
	p.Add(layers(c))
	p.BackgroundColor = nil
	if own := cmp.Or(c.Height, 230); c.Y.Names == nil && own < lowChart {
		p.Y.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick { return ticksOf(low, high, own/20) })
	}
	return p
}

func (c Chart) extent(of func(Point) float64) [2]float64 {
	e := [2]float64{math.Inf(1), math.Inf(-1)}
	for _, s := range c.Series {
		for _, p := range s.Points {
			if finite(p) {
				e = [2]float64{min(e[0], of(p)), max(e[1], of(p))}
			}
		}
	}
	if e[0] > e[1] {
		return [2]float64{0, 1}
	}
	return e
}

func finite(p Point) bool { return math.Abs(p.X) < 1e100 && math.Abs(p.Y) < 1e100 }

func (a Axis) apply(to *plot.Axis, extent [2]float64, vertical bool) {
	to.Min, to.Max = a.Min, a.Max
	if !(a.Min < a.Max) {
		to.Min, to.Max = extent[0], extent[1]
		if vertical {
			to.Min, to.Max = 1.12*min(to.Min, 0), 1.12*max(to.Max, 0)
		}
		if to.Max-to.Min <= 1e-9*math.Abs(to.Max) {
			to.Max += max(1, 1e-6*math.Abs(to.Max))
		}
	}
	to.Padding = 0
	to.Label.Text, to.Label.Padding = a.Label, 4
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = chartText(8.5).Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = chartText(8).Font, ink
	to.Tick.Length = 3
	to.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.Names == nil {
		return
	}
	var ticks plot.ConstantTicks
	letters := 0
	for i, name := range a.Names {
		ticks, letters = append(ticks, plot.Tick{Value: float64(i), Label: name}), max(letters, len(name))
	}
	to.Tick.Marker = ticks
	if letters*len(ticks) > 90 && !vertical {
		to.Tick.Label.Rotation, to.Tick.Label.XAlign, to.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
	}
}

// roundTicks steps by 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick { return ticksOf(low, high, 12) }

// lowChart is the height in points below which the numbers of twelve ticks would touch.
const lowChart = 180

func ticksOf(low, high, most float64) []plot.Tick {
	rough := (high - low) / most
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	var ticks []plot.Tick
	for n := math.Ceil(low/step - 1e-9); n*step <= high+1e-9*step; n++ {
		value := min(max(n*step, low), high)
		if n == 0 {
			value = 0 // not −0
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', decimals, 64)})
	}
	return ticks
}

// drawLegend sets the legend in rows above the plot, where it hides nothing, and returns its height.
func (c Chart) drawLegend(area draw.Canvas) vg.Length {
	const rowHeight, swatch = 12, 16
	label := chartText(8)
	label.YAlign = text.YCenter
	left := area.Min.X + 34
	at := vg.Point{X: left, Y: area.Max.Y - rowHeight/2}
	seen := map[string]bool{"": true}
	entry := func(name string, sample func(from, to vg.Point)) {
		if seen[name] {
			return
		}
		seen[name] = true
		width := swatch + 4 + label.Width(name)
		if at.X+width > area.Max.X {
			at = vg.Point{X: left, Y: at.Y - rowHeight}
		}
		sample(at, at.Add(vg.Point{X: swatch}))
		area.FillText(label, at.Add(vg.Point{X: swatch + 4, Y: 1}), name)
		at.X += width + 11
	}
	for _, s := range c.Series {
		entry(s.Name, func(from, to vg.Point) {
			if s.Marks {
				mark(area, from.Add(to).Scale(0.5), s.Color, s.radius())
			} else {
				area.StrokeLines(s.lineStyle(), []vg.Point{from, to})
			}
		})
	}
	for _, b := range c.Bands {
		half := vg.Point{Y: 4}
		if b.Strip {
			half.Y = 2
		}
		entry(b.Name, func(from, to vg.Point) {
			area.FillPolygon(b.Color, rectangle(vg.Rectangle{Min: from.Sub(half), Max: to.Add(half)}))
		})
	}
	if c.Heat != nil {
		c.Heat.drawScale(area, at, label)
	} else if len(seen) == 1 {
		return 4
	}
	return area.Max.Y - at.Y + rowHeight/2 + 4
}
