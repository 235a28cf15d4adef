package align

import (
	"strconv"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// figures draws each quantity along the shaft, with a line for each condition.
func (s *Shaft) figures() []report.Block {
	var blocks []report.Block
	for _, f := range []struct {
		label, caption string
		of             func(alignment.Station) float64
	}{
		{"Deflection, mm", "Deflection. Bearings are numbered as in the influence numbers.", func(s alignment.Station) float64 { return s.DeflectionMM }},
		{"Slope, mrad", "Slope, positive where the shaft rises going forward.", func(s alignment.Station) float64 { return s.SlopeMrad }},
		{"Moment, kNm", "Bending moment, positive where it sags the shaft.", func(s alignment.Station) float64 { return s.MomentKNm }},
		{"Shear, kN", "Shear force: the sum of the upward forces further aft.", func(s alignment.Station) float64 { return s.ShearKN }},
		{"Stress, MPa", "Nominal bending stress at the bottom of the shaft, tension positive.", func(s alignment.Station) float64 { return s.StressMPa }},
	} {
		chart := report.Chart{X: report.Axis{Label: "Distance from the aft end, mm"}, Y: report.Axis{Label: f.label}, Height: 175}
		for i, c := range s.cases() {
			line, marks := report.Series{Name: c.Condition, Color: report.Color(i)}, report.Series{Color: report.Color(i), Marks: true}
			for _, station := range c.Stations {
				line.Points = append(line.Points, report.Point{X: station.XMM, Y: f.of(station)})
			}
			for k, b := range c.Bearings {
				marks.Points = append(marks.Points, report.Point{X: b.XMM, Y: f.of(b.Station)})
				if i == 0 {
					chart.Labels = append(chart.Labels, report.Label{Point: marks.Points[k], Text: strconv.Itoa(k + 1)})
				}
			}
			chart.Series = append(chart.Series, line, marks)
		}
		blocks = append(blocks, report.Figure{Chart: chart, Caption: f.caption})
	}
	return blocks
}

func (c Case) jackFigure() report.Figure {
	chart := report.Chart{X: report.Axis{Label: "Lift, mm"}, Y: report.Axis{Label: "Jack load, kN"}, Height: 190}
	for _, b := range c.Bearings {
		if b.Jack == nil {
			continue
		}
		curve := report.Series{Name: b.ID, Color: report.Color(len(chart.Series))}
		for _, p := range b.Jack.Curve {
			curve.Points = append(curve.Points, report.Point{X: p.LiftMM, Y: p.LoadKN})
		}
		chart.Series = append(chart.Series, curve)
	}
	return report.Figure{Chart: chart, Caption: "Expected jack-up curves without friction, condition " + c.Condition + "."}
}
