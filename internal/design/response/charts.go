package response

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// orderColors are for the strongest orders. Amber and red are kept for the limits, and black for the synthesis.
var orderColors = []color.NRGBA{report.Blue, report.Green, report.Purple, report.Sky}

// drawnLimitShare of τ1 is the least stress beside which the limits are drawn. They would flatten a lower curve.
const drawnLimitShare = 0.25

// speedChart starts a chart over the calculated speeds, with the barred ranges of a condition shaded.
func (s *Shaft) speedChart(condition, label string) report.Chart {
	p := s.plant
	top := topShare * p.shaft.RatedRPM
	chart := report.Chart{
		X: report.Axis{Label: "Speed, rpm", Min: p.fromRPM(condition), Max: top}, Y: report.Axis{Label: label},
		Bands: []report.Band{{Name: "Above the service range", From: p.serviceTopRPM(), To: top, Color: report.PaleGrey}},
	}
	for _, b := range p.shaft.BarredRanges {
		if b.AppliesIn(p.declaredAs(condition)) {
			chart.Bands = append(chart.Bands, report.Band{Name: "Declared barred range", From: b.FromRPM, To: b.ToRPM, Color: report.PaleRed})
		}
	}
	return chart
}

// strongestOrders names the orders with the highest peaks, the highest first.
func strongestOrders(orders []float64, points []StressPoint, most int) (names []string) {
	peaks := map[string]float64{}
	for _, order := range orders {
		name := orderName(order)
		for _, point := range points {
			peaks[name] = max(peaks[name], point.Orders[name])
		}
		names = append(names, name)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(peaks[b], peaks[a]) })
	return names[:min(len(names), most)]
}

// StressFigure draws a section's stress and its strongest orders in one condition, with the limits.
func (s *Shaft) StressFigure(c *Condition, section string) report.Figure {
	sec, chart := c.Section(section), s.speedChart(c.ID, "Stress amplitude, MPa")
	// draw leaves out the speeds at which there is no value, and the line if it has none.
	draw := func(line report.Series, value func(StressPoint) float64) {
		for _, point := range sec.Points {
			line.Points = append(line.Points, report.Point{X: point.RPM, Y: cmp.Or(value(point), math.NaN())})
		}
		if slices.ContainsFunc(line.Points, func(p report.Point) bool { return p.Y > 0 }) {
			chart.Series = append(chart.Series, line)
		}
	}
	for i, name := range strongestOrders(c.orders, sec.Points, len(orderColors)) {
		draw(report.Series{Name: "Order " + name, Color: orderColors[i], Width: 0.8}, func(p StressPoint) float64 { return p.Orders[name] })
	}
	draw(report.Series{Name: "All orders", Color: report.Black, Width: 1.4}, func(p StressPoint) float64 { return p.StressMPa })
	caption := fmt.Sprintf("Section %s: the calculated stress %s.", section, ConditionWords(c.ID))
	if slices.ContainsFunc(sec.Points, func(p StressPoint) bool { return p.StressMPa > drawnLimitShare*p.Tau1MPa }) {
		draw(report.Series{Name: "τ1, continuous", Color: report.Amber, Width: 1.4, Dashed: true}, func(p StressPoint) float64 { return p.Tau1MPa })
		draw(report.Series{Name: "τ2, passing through", Color: report.Red, Width: 1.4}, func(p StressPoint) float64 { return p.Tau2MPa })
	} else {
		caption += fmt.Sprintf(" It stays below %g %% of τ1, so the limits are not drawn.", 100*drawnLimitShare)
	}
	for _, theirs := range s.plant.Maker {
		if theirs.Section == section && SameCondition(theirs.Condition, c.ID) {
			line := report.Series{Name: "Maker's calculation", Color: report.Grey, Width: 1.4, Dashed: true}
			for _, point := range theirs.Points {
				line.Points = append(line.Points, report.Point{X: point.RPM, Y: point.StressMPa})
			}
			chart.Series = append(chart.Series, line)
		}
	}
	for _, proposal := range c.Proposed {
		chart.Bands = append(chart.Bands, report.Band{Name: "Proposed barred range", From: proposal.FromRPM, To: proposal.ToRPM, Color: report.Red, Strip: true})
	}
	for _, critical := range slices.SortedFunc(slices.Values(sec.Criticals), func(a, b Critical) int { return cmp.Compare(b.StressMPa, a.StressMPa) }) {
		// An order that gives less than this share of the stress does not explain the peak.
		const explainingShare = 0.5
		if critical.StressMPa > explainingShare*critical.TotalMPa {
			chart.Labels = append(chart.Labels, report.Label{Point: report.Point{X: critical.RPM, Y: critical.TotalMPa},
				Text: fmt.Sprintf("order %s, %.1f rpm", orderName(critical.Order), critical.RPM)})
		}
	}
	return report.Figure{Chart: chart, Caption: caption}
}

// componentFigure draws one check in every condition.
func (s *Shaft) componentFigure(index int) report.Figure {
	last := s.Conditions[len(s.Conditions)-1] // it starts at the lowest speed
	k := last.checks[index]
	chart := s.speedChart(config.ConditionNormal, k.unit)
	chart.Height, chart.X.Min = 170, k.samples[0].rpm
	for i, c := range s.Conditions {
		line := report.Series{Name: words(c.ID), Color: orderColors[i]}
		for _, at := range c.checks[index].samples {
			line.Points = append(line.Points, report.Point{X: at.rpm, Y: at.value})
		}
		chart.Series = append(chart.Series, line)
	}
	limit := report.Series{Name: "Limit, continuous", Color: report.Amber, Width: 1.4, Dashed: true}
	for _, at := range k.samples {
		if value := k.limitAt(at.rpm, false).value; math.IsInf(value, 1) {
			limit.Points = append(limit.Points, report.Gap)
		} else {
			limit.Points = append(limit.Points, report.Point{X: at.rpm, Y: value})
		}
	}
	chart.Series = append(chart.Series, limit)
	return report.Figure{Chart: chart, Caption: fmt.Sprintf("The %s of %s.", k.quantity, k.subject)}
}
