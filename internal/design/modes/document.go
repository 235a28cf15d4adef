package modes

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// shownModes is the most mode shapes that fit side by side.
const shownModes = 6

// Document sets out every shaft's frequencies, shapes, critical speeds and diagrams.
func (r *Result) Document() *report.Document {
	d := &report.Document{
		Title: "Natural frequencies and critical speeds", Subtitle: r.name,
		Footer: "Calculated by shaftwatch " + buildinfo.Version() + ", which has no class approval.",
	}
	for i := range r.Shafts {
		s := &r.Shafts[i]
		d.Add(report.Heading{Text: "Shaft " + s.ID})
		if len(s.Modes) > 0 {
			s.addTorsion(d)
		}
		d.Add(s.Axial.blocks("Axial", s.config.RatedRPM)...)
		d.Add(s.Lateral.blocks("Lateral", s.config.RatedRPM)...)
	}
	return d
}

func (s *Shaft) addTorsion(d *report.Document) {
	d.Add(report.Heading{Text: "Torsional natural frequencies", Minor: true}, s.frequencies(),
		report.Heading{Text: "Mode shapes, referred to the shaft's speed", Minor: true}, s.shapes(), s.shapeFigure(),
		report.Heading{Text: "Critical speeds up to 120 % of the rated speed", Minor: true})
	switch {
	case s.config.RatedRPM == 0:
		d.Add(report.Paragraph{Text: "None listed: the shaft has no rated_rpm."})
	case len(s.Criticals) == 0:
		d.Add(report.Paragraph{Text: "None."}, s.Diagram(nil))
	default:
		d.Add(s.Diagram(nil), s.criticals())
	}
}

func (s *Shaft) frequencies() report.Table {
	t := report.Table{Head: []string{"Mode", "Hz", "Cycles/min", "Nodes between"}}
	for i, m := range s.Modes {
		var nodes []string
		for _, n := range m.Nodes {
			nodes = append(nodes, n.From+" and "+n.To)
		}
		if len(nodes) > 3 {
			nodes = []string{fmt.Sprintf("%d pairs of masses", len(nodes))}
		}
		t.Add(report.Plain, strconv.Itoa(i+1), report.Digits(m.FrequencyHz, 4), report.Fixed(m.CyclesPerMinute, 1), strings.Join(nodes, "; "))
	}
	return t
}

func (s *Shaft) shapes() report.Table {
	shown := s.Modes[:min(len(s.Modes), shownModes)]
	t := report.Table{Head: []string{"Mass"}}
	for i := range shown {
		t.Head = append(t.Head, fmt.Sprintf("Mode %d", i+1))
	}
	row := func(name string, cell func(Mode) string) {
		cells := []string{name}
		for _, m := range shown {
			cells = append(cells, cell(m))
		}
		t.Add(report.Plain, cells...)
	}
	for i, a := range shown[0].Shape {
		row(a.Mass, func(m Mode) string { return report.Fixed(m.Shape[i].Amplitude, 3) })
	}
	for i, sec := range shown[0].Sections {
		row("MPa per degree in "+sec.ID, func(m Mode) string { return report.Fixed(m.Sections[i].MPaPerDeg, 3) })
	}
	return t
}

func (s *Shaft) criticals() report.Table {
	t := report.Table{Head: []string{"rpm", "% of rated", "Order", "Source", "Mode", "Hz", "Vector sum", "Barred"}}
	for _, c := range s.Criticals {
		tone, sum, barred := report.Plain, report.Missing, "no"
		if c.VectorSum != nil {
			sum = report.Fixed(*c.VectorSum, 3)
		}
		if c.Barred {
			barred = "yes"
		}
		if c.Major() {
			tone = report.Caution
		}
		t.Add(tone, report.Fixed(c.RPM, 1), report.Fixed(100*c.RPM/s.config.RatedRPM, 0), report.Exact(c.Order), string(c.Source),
			strconv.Itoa(c.Mode), report.Digits(c.FrequencyHz, 4), sum, barred)
	}
	return t
}

// shapeFigure draws each spring as a line, so that a branch shows as one.
func (s *Shaft) shapeFigure() report.Figure {
	model := s.config.Model
	chart := report.Chart{
		X: report.Axis{Min: -0.3, Max: float64(len(model.Masses)) - 0.7}, Height: 260,
		Y: report.Axis{Label: "Relative amplitude", Min: -1.1, Max: 1.1},
	}
	for _, mass := range model.Masses {
		chart.X.Names = append(chart.X.Names, mass.ID)
	}
	for i, m := range s.Modes[:min(len(s.Modes), 4)] {
		at := func(id string) report.Point {
			n := slices.Index(chart.X.Names, id)
			return report.Point{X: float64(n), Y: m.Shape[n].Amplitude}
		}
		line := report.Series{Name: fmt.Sprintf("Mode %d, %s Hz", i+1, report.Digits(m.FrequencyHz, 4)), Color: report.Color(i)}
		marks := report.Series{Color: report.Color(i), Marks: true}
		for _, spring := range model.Springs {
			line.Points = append(line.Points, at(spring.From), at(spring.To), report.Gap)
		}
		for _, id := range chart.X.Names {
			marks.Points = append(marks.Points, at(id))
		}
		chart.Series = append(chart.Series, line, marks)
	}
	return report.Figure{Chart: chart, Caption: "Mode shapes. A line is a spring; it has a node where it crosses zero."}
}

// Diagram is the Campbell diagram, with measured critical speeds as points of rpm and Hz.
func (s *Shaft) Diagram(measured []report.Point) report.Figure {
	topRPM, topHz := topShare*s.config.RatedRPM, s.Modes[0].FrequencyHz
	crossings := report.Series{Name: "Calculated critical", Color: report.Black, Marks: true}
	for _, c := range s.Criticals {
		topHz = max(topHz, c.FrequencyHz)
		crossings.Points = append(crossings.Points, report.Point{X: c.RPM, Y: c.FrequencyHz})
	}
	for _, p := range measured {
		topHz = max(topHz, p.Y)
	}
	topHz *= 1.35
	chart := report.Chart{
		X: report.Axis{Label: "Speed, rpm", Max: topRPM}, Y: report.Axis{Label: "Frequency, Hz", Max: topHz}, Height: 300,
		Series: []report.Series{{Name: "Rated speed", Color: report.Black, Width: 0.6, Dashed: true,
			Points: []report.Point{{X: s.config.RatedRPM}, {X: s.config.RatedRPM, Y: topHz}}}},
	}
	for _, b := range s.config.BarredRanges {
		if b.AppliesIn(config.ConditionNormal) {
			chart.Bands = append(chart.Bands, report.Band{Name: "Barred range", From: b.FromRPM, To: b.ToRPM, Color: report.PaleRed})
		}
	}
	for i, m := range s.Modes {
		if hz := m.FrequencyHz; hz < topHz {
			chart.Series = append(chart.Series, report.Series{Name: "Mode", Color: report.Blue, Points: []report.Point{{Y: hz}, {X: topRPM, Y: hz}}})
			chart.Labels = append(chart.Labels, report.Label{Point: report.Point{Y: hz}, Text: fmt.Sprintf("  Mode %d, %s Hz", i+1, report.Digits(hz, 4))})
		}
	}
	s.drawOrders(&chart)
	chart.Series = append(chart.Series, crossings)
	if len(measured) > 0 {
		chart.Series = append(chart.Series, report.Series{Name: "Measured", Color: report.Red, Marks: true, Points: measured})
	}
	return report.Figure{Chart: chart, Caption: "Campbell diagram of shaft " + s.ID + ", up to 120 % of the rated speed. Each ray is an order, named at its end."}
}

// drawOrders labels the major and propeller orders first, as a label that would cover another is left out.
func (s *Shaft) drawOrders(chart *report.Chart) {
	for _, style := range []struct {
		source source
		line   report.Series
	}{
		{major, report.Series{Name: "Major order", Color: report.Amber}},
		{blades, report.Series{Name: "Propeller order", Color: report.Green}},
		{minor, report.Series{Name: "Other order", Color: report.Grey, Width: 0.5}},
		{other, report.Series{Name: "Other order", Color: report.Grey, Width: 0.5}},
	} {
		for _, o := range s.orders {
			if o.source == style.source {
				rpm := min(chart.X.Max, 60*chart.Y.Max/o.value)
				end := report.Point{X: rpm, Y: o.value * rpm / 60}
				style.line.Points = []report.Point{{}, end}
				chart.Series = append(chart.Series, style.line)
				chart.Labels = append(chart.Labels, report.Label{Point: end, Text: report.Exact(o.value)})
			}
		}
	}
}
