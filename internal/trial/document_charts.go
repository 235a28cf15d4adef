package trial

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

const (
	chartedOrders  = 6
	waterfallSteps = 8
	stressLabel    = "Stress amplitude, MPa"
)

func runName(d sweep.Direction) (string, color.NRGBA) {
	switch d {
	case sweep.Up:
		return "Speed rising", report.Blue
	case sweep.Down:
		return "Speed falling", report.Green
	}
	return "Steady speed", report.Purple
}

// speedChart starts a chart over the service range and whatever else was measured, with the declared ranges shaded.
func (sh *Shaft) speedChart(covered sweep.Range, yLabel string) report.Chart {
	service, margin := serviceRange(sh.config), 0.02*sh.config.RatedRPM
	chart := report.Chart{
		X: report.Axis{Label: "Speed, rpm", Min: max(0, min(service.FromRPM, covered.FromRPM)-margin), Max: max(service.ToRPM, covered.ToRPM) + margin},
		Y: report.Axis{Label: yLabel},
	}
	for _, d := range sh.DeclaredRanges {
		chart.Bands = append(chart.Bands, report.Band{Name: "Declared barred range", From: d.FromRPM, To: d.ToRPM, Color: report.PaleRed})
	}
	return chart
}

// extend adds a point to a line against speed, and breaks the line across speeds that have no data.
func (sh *Shaft) extend(line *report.Series, rpm, value float64) {
	if n := len(line.Points); n > 0 && !sweep.Joined(line.Points[n-1].X, rpm, sh.config.RatedRPM) {
		line.Points = append(line.Points, report.Gap)
	}
	line.Points = append(line.Points, report.Point{X: rpm, Y: value})
}

func (r *Result) stressBlocks(sh *Shaft, s *Section) []report.Block {
	chart := sh.speedChart(*s.Covered, stressLabel)
	chart.Height = 265
	var gaps []report.Band
	for _, gap := range s.Uncovered {
		gaps = append(gaps, report.Band{Name: "No data", From: gap.FromRPM, To: gap.ToRPM, Color: report.PaleGrey})
	}
	chart.Bands = append(gaps, chart.Bands...)
	for _, b := range s.BarredRanges {
		chart.Bands = append(chart.Bands, report.Band{Name: "Steady stress above τ1", From: b.FromRPM, To: b.ToRPM, Color: report.Red, Strip: true})
	}
	chart.Series = slices.Concat(s.transientSeries(), sh.steadySeries(s), limitLines(r.curve(sh, s), chart.X, sh.config.RatedRPM))
	for _, c := range s.strongestFirst() {
		if c.StressMPa > mainShare*c.TotalMPa {
			chart.Labels = append(chart.Labels, report.Label{Point: report.Point{X: c.RPM, Y: c.labelMPa()}, Text: fmt.Sprintf("order %g, %.1f rpm", c.Order, c.RPM)})
		}
	}
	caption := fmt.Sprintf("Section %s: the highest steady stress of all orders together at each speed, and the limits.", s.Title())
	if s.TransientCycles > 0 {
		caption += " Transient cycles are held to τ2, or where there is none to the limit that is listed with the events."
	}
	if len(sh.Conditions) > 1 {
		caption += " The limits drawn are those of the condition " + words(sh.Conditions[0]) + "."
	}
	return []report.Block{report.Figure{Chart: chart, Caption: caption}}
}

// labelMPa is the top of what the chart draws at a critical.
func (c Critical) labelMPa() float64 {
	if c.Hurried() {
		return max(c.TotalMPa, c.SteadyAt(c.RPM))
	}
	return c.TotalMPa
}

// transientSeries marks the transient cycles, and draws the fitted curves whose peaks were not reached.
func (s *Section) transientSeries() (out []report.Series) {
	marks := report.Series{Name: "Transient", Color: report.Grey, Marks: true, Width: 1.6}
	for _, c := range s.transients.Cycles {
		marks.Points = append(marks.Points, report.Point{X: c.RPM, Y: c.StressMPa})
	}
	fitted := report.Series{Name: "Steady, by the fitted curve", Color: report.Purple, Dashed: true}
	for _, c := range s.Criticals {
		for r := 0.85; c.Hurried() && s.notable(c) && r < 1.15; r += 0.002 {
			fitted.Points = append(fitted.Points, report.Point{X: r * c.RPM, Y: c.SteadyAt(r * c.RPM)})
		}
		if len(fitted.Points) > 0 {
			fitted.Points = append(fitted.Points, report.Gap)
		}
	}
	return withPoints(marks, fitted)
}

func limitLines(curve rules.Curve, x report.Axis, ratedRPM float64) []report.Series {
	lines := []report.Series{{Name: "τ1, continuous", Color: report.Amber, Width: 1.4, Dashed: true}, {Name: "τ2, passing through", Color: report.Red, Width: 1.4}}
	const steps = 300
	for i := range steps + 1 {
		rpm := x.Min + (x.Max-x.Min)*float64(i)/steps
		limit := curve.At(rpm / ratedRPM)
		for n, mpa := range []float64{limit.Tau1MPa, limit.Tau2MPa} {
			lines[n].Points = append(lines[n].Points, report.Point{X: rpm, Y: cmp.Or(mpa, math.NaN())})
		}
	}
	return slices.DeleteFunc(lines, func(s report.Series) bool {
		return !slices.ContainsFunc(s.Points, func(p report.Point) bool { return p.Y > 0 })
	})
}

// orderPeak is an order's highest reading.
type orderPeak struct {
	index            int
	order, size, rpm float64
}

// strongest returns the orders that were resolved, the highest first.
func strongest(orders []float64, runs []sweep.Run) (peaks []orderPeak) {
	for k, order := range orders {
		peak := orderPeak{index: k, order: order}
		for _, run := range runs {
			for _, b := range run.Orders.Bins {
				if b.MPa[k] > peak.size {
					peak.size, peak.rpm = b.MPa[k], b.RPM
				}
			}
		}
		if peak.size > 0 {
			peaks = append(peaks, peak)
		}
	}
	slices.SortStableFunc(peaks, func(a, b orderPeak) int { return cmp.Compare(b.size, a.size) })
	return peaks
}

// orderLines draws the strongest orders, dashed where the speed was falling.
func (sh *Shaft) orderLines(peaks []orderPeak, runs []sweep.Run) (lines []report.Series) {
	for i, peak := range peaks[:min(len(peaks), chartedOrders)] {
		for _, run := range runs {
			line := report.Series{Name: fmt.Sprintf("Order %g", peak.order), Color: report.Color(i), Dashed: run.Direction == sweep.Down, Marks: run.Direction == sweep.Steady}
			for _, b := range run.Orders.Bins {
				sh.extend(&line, b.RPM, b.MPa[peak.index])
			}
			lines = append(lines, line)
		}
	}
	return lines
}

// peakTable sets the orders across the page.
func peakTable(peaks []orderPeak, unit string, decimals int) report.Table {
	t := report.Table{Head: []string{"Order"}, Rows: []report.Row{{Cells: []string{"Highest, " + unit}}, {Cells: []string{"At rpm"}}}}
	for _, p := range peaks[:min(len(peaks), 10)] {
		t.Head = append(t.Head, report.Exact(p.order))
		t.Rows[0].Cells = append(t.Rows[0].Cells, report.Fixed(p.size, decimals))
		t.Rows[1].Cells = append(t.Rows[1].Cells, report.Fixed(p.rpm, 1))
	}
	return t
}

// orderPeaks gives an order that has its highest reading at a critical that critical's own figures.
func (s *Section) orderPeaks() []orderPeak {
	peaks := strongest(s.sweeper.orders, s.spectra)
	for i, p := range peaks {
		for _, c := range s.Criticals {
			if c.Order == p.order && math.Abs(c.RPM-p.rpm) < 2*c.ReachRPM() {
				peaks[i].size, peaks[i].rpm = c.StressMPa, c.RPM
			}
		}
	}
	return peaks
}

func (sh *Shaft) orderBlocks(s *Section) []report.Block {
	peaks := s.orderPeaks()
	if len(peaks) == 0 || sh.atOneSpeed(s) { // they are then drawn against the load
		return nil
	}
	chart := sh.speedChart(*s.Covered, stressLabel)
	chart.Height, chart.Series = 200, sh.orderLines(peaks, s.spectra)
	caption := "the strongest orders, as means over each window. Dashed lines were taken with the speed falling."
	if s.stepped() {
		chart.Series, caption = s.orderMarks(peaks, func(step Step) float64 { return step.RPM }), "the strongest orders of each step."
	}
	out := []report.Block{report.Figure{Chart: chart, Caption: "Section " + s.Title() + ": " + caption}, peakTable(peaks, "MPa", 2)}
	// An inferred section's waterfall is its source's, scaled. A few steps would make only a few stripes.
	if s.Inferred && sh.section(s.InferredFrom) != nil || s.stepped() && len(s.Steps) < waterfallSteps {
		return out
	}
	return append(out, sh.waterfall(s, chart.X))
}

func (sh *Shaft) section(id string) *Section {
	if i := slices.IndexFunc(sh.Sections, func(s *Section) bool { return s.ID == id }); i >= 0 {
		return sh.Sections[i]
	}
	return nil
}

// waterfall shows every order at every speed. A column takes the nearest spectrum, if one is near.
func (sh *Shaft) waterfall(s *Section, x report.Axis) report.Figure {
	const columns = 240
	orders, width := s.sweeper.orders, (x.Max-x.Min)/columns
	chart := report.Chart{X: x, Y: report.Axis{Label: "Order", Min: -0.5, Max: float64(len(orders)) - 0.5}, Height: 215, Heat: &report.Heat{Unit: "MPa"}}
	for k, order := range orders {
		row := make([]float64, columns)
		for i := range row {
			rpm := x.Min + (float64(i)+0.5)*width
			if row[i] = math.NaN(); !s.Covered.Holds(rpm, 2*width) {
				continue
			}
			for _, run := range s.spectra {
				if mpa := run.Orders.At(k, rpm, width/2, 0.02*sh.config.RatedRPM); mpa > row[i] || math.IsNaN(row[i]) {
					row[i] = mpa
				}
			}
		}
		name := report.Exact(order)
		if len(orders) > 18 && order != math.Trunc(order) {
			name = ""
		}
		chart.Heat.Rows, chart.Y.Names = append(chart.Heat.Rows, row), append(chart.Y.Names, name)
	}
	return report.Figure{Chart: chart, Caption: fmt.Sprintf("Section %s: order waterfall, on a logarithmic colour scale. White has no data.", s.Title())}
}

func (r *Result) waveformBlocks(sh *Shaft, s *Section) []report.Block {
	c, degrees := cmp.Or(s.Worst, s.Highest), 360*float64(plant.Orders(sh.config).CycleRevs)
	wave := report.Series{Name: "Stress less its mean", Color: report.Blue}
	for i, mpa := range c.vibration {
		wave.Points = append(wave.Points, report.Point{X: degrees * float64(i) / float64(len(c.vibration)), Y: mpa})
	}
	chart := report.Chart{X: report.Axis{Label: "Shaft angle, degrees", Max: degrees}, Y: report.Axis{Label: "Stress, MPa"}, Height: 160, Series: []report.Series{wave}}
	if s.Worst != nil && len(c.vibration) > 0 {
		// The limit bounds half the range, so its lines lie about the middle of the range.
		name, mpa, _ := c.Limit()
		middle := (slices.Max(c.vibration) + slices.Min(c.vibration)) / 2
		chart.Series = append(chart.Series, report.Series{Name: "± " + name, Color: report.Red, Dashed: true,
			Points: []report.Point{{Y: middle + mpa}, {X: degrees, Y: middle + mpa}, report.Gap, {Y: middle - mpa}, {X: degrees, Y: middle - mpa}}})
	}
	caption := fmt.Sprintf("Section %s: the working cycle nearest its limit, %.1f MPa at %.1f rpm, at %s.", s.Title(), c.StressMPa, c.RPM, c.When(c.Time))
	if r.stored {
		caption += " The waveform is put together from the stored orders, and scaled to that stress."
	}
	return []report.Block{report.Figure{Chart: chart, Caption: caption}}
}
