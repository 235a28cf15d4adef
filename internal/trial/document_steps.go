package trial

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// These figures are the project's choice.
const (
	// A plant at constant speed has been tried over its load range if it ran at both of these loads, in percent.
	lightLoadPercent, fullLoadPercent = 30, 90
	// Two steps within sameStepShare of the rated speed are at one speed, and at two loads if those are otherLoadPercent apart.
	sameStepShare, otherLoadPercent = 0.01, 20
	listedOrders, leastShownMPa     = 3, 0.005 // a smaller amplitude would read 0.00
)

// mainOrders names the orders that were strongest in any step.
func (s *Section) mainOrders() []string {
	highest := map[string]float64{}
	for _, step := range s.Steps {
		for name, mpa := range step.Orders {
			if mpa >= leastShownMPa {
				highest[name] = max(highest[name], mpa)
			}
		}
	}
	names := slices.SortedFunc(maps.Keys(highest), func(a, b string) int { return cmp.Or(cmp.Compare(highest[b], highest[a]), cmp.Compare(a, b)) })
	return names[:min(len(names), listedOrders)]
}

func (s *Section) stepTable() report.Table {
	t := report.Table{Head: []string{"Run", "From", "For, s", "Speed, rpm", "Load, %", "Torque, kN·m", "Power, kW", "Stress, MPa", "% of limit"}}
	orders := s.mainOrders()
	for _, name := range orders {
		t.Head = append(t.Head, "Order "+name+", MPa")
	}
	blank := func(value *float64, decimals int) string {
		if value == nil {
			return ""
		}
		return report.Optional(value, decimals)
	}
	for _, step := range s.Steps {
		tone, run, rpm := report.Plain, step.Label(), report.Fixed(step.RPM, 1)
		if step.PercentOfLimit != nil && *step.PercentOfLimit > 100 {
			tone = report.Bad
		}
		if step.alone {
			run = ""
		}
		if step.Astern {
			rpm = "-" + rpm
		}
		cells := []string{run, timeOfDay(step.Time), report.Fixed(step.DurationS, 0), rpm, blank(step.LoadPercent, 0), blank(step.TorqueKNm, 1), blank(step.PowerKW, 0),
			report.Fixed(step.StressMPa, 2), report.Optional(step.PercentOfLimit, 0)}
		for _, name := range orders {
			cells = append(cells, report.Optional(record.Optional(step.Orders[name]), 2))
		}
		t.Add(tone, cells...)
	}
	return t.WithoutEmpty()
}

// timeOfDay leaves out the date, for which a wide table has no room.
func timeOfDay(t record.Time) string {
	if dated(t) {
		return time.Unix(0, int64(t)).UTC().Format(time.TimeOnly)
	}
	return when(t)
}

func (r *Result) stepBlocks() []report.Block {
	const mostSteps = 200 // a stepped run has more rows than the other tables
	out := r.eachSection(func(_ *Shaft, s *Section) []report.Block {
		if len(s.Steps) == 0 {
			return nil
		}
		return append([]report.Block{minor("Section " + s.Title())}, cappedAt(s.stepTable(), mostSteps)...)
	})
	if len(out) == 0 {
		return nil
	}
	return append(out, note("A step is steady running at one speed and one load. Its stress and its orders are medians, and its share of the limit is that of "+
		"its worst working cycle. Load is the power as a share of the rated power. A speed is negative where the shaft is known to have turned astern."))
}

// stepped tells whether the section's steady running was all in steps, so that lines between them would be invented.
func (s *Section) stepped() bool { return len(s.Steps) > 0 && !s.swept }

func (s *Section) stepMarks(style report.Series, of func(Step) report.Point) report.Series {
	style.Marks = true
	for _, step := range s.Steps {
		style.Points = append(style.Points, of(step))
	}
	return style
}

// steadySeries draws a sweep as a line for each direction, and each step as a point.
func (sh *Shaft) steadySeries(s *Section) (out []report.Series) {
	between := report.Series{Name: "Between steps", Color: report.Sky, Marks: true, Width: 1.2}
	for _, run := range s.runs {
		line := report.Series{Marks: run.Direction == sweep.Steady}
		line.Name, line.Color = runName(run.Direction)
		for _, c := range run.Cycles {
			if !s.stepped() {
				sh.extend(&line, c.RPM, c.StressMPa)
			} else if !slices.ContainsFunc(s.Steps, func(step Step) bool { return step.speeds.Holds(c.RPM, 0) && c.StressMPa <= step.HighestMPa }) {
				between.Points = append(between.Points, report.Point{X: c.RPM, Y: c.StressMPa})
			}
		}
		out = append(out, line)
	}
	steps := s.stepMarks(report.Series{Name: "Step", Color: report.Black}, func(step Step) report.Point { return report.Point{X: step.RPM, Y: step.HighestMPa} })
	return withPoints(append(out, between, steps)...)
}

func withPoints(series ...report.Series) []report.Series {
	return slices.DeleteFunc(series, func(line report.Series) bool { return len(line.Points) == 0 })
}

func speedsOf(line report.Series) sweep.Range {
	return sweep.Range{FromRPM: line.Points[0].X, ToRPM: line.Points[len(line.Points)-1].X}
}

// orderMarks draws the strongest orders of each step against x.
func (s *Section) orderMarks(peaks []orderPeak, x func(Step) float64) (out []report.Series) {
	for i, peak := range peaks[:min(len(peaks), chartedOrders)] {
		out = append(out, s.stepMarks(report.Series{Name: fmt.Sprintf("Order %g", peak.order), Color: report.Color(i)}, func(step Step) report.Point {
			if mpa, found := step.Orders[record.OrderName(peak.order)]; found {
				return report.Point{X: x(step), Y: mpa}
			}
			return report.Gap
		}))
	}
	return out
}

// loads returns the lowest and the highest load of the steps, or false if none is known.
func (s *Section) loads() (low, high float64, known bool) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, step := range s.Steps {
		if step.LoadPercent != nil {
			low, high, known = min(low, *step.LoadPercent), max(high, *step.LoadPercent), true
		}
	}
	return low, high, known
}

func (sh *Shaft) constantSpeed() bool { return sh.config.Load.Law == config.LoadConstantSpeed }

// againstLoad tells whether a section's results are better read against the load than against the speed.
func (sh *Shaft) againstLoad(s *Section) bool {
	return slices.ContainsFunc(s.Steps, func(a Step) bool {
		return a.LoadPercent != nil && (sh.constantSpeed() || slices.ContainsFunc(s.Steps, func(b Step) bool {
			return b.LoadPercent != nil && math.Abs(a.RPM-b.RPM) < sameStepShare*sh.config.RatedRPM && *a.LoadPercent-*b.LoadPercent > otherLoadPercent
		}))
	})
}

// atOneSpeed tells whether a chart against speed would have all the section's steady running in one place.
func (sh *Shaft) atOneSpeed(s *Section) bool {
	return s.stepped() && sh.againstLoad(s) && !slices.ContainsFunc(s.Steps, func(step Step) bool {
		return math.Abs(step.RPM-s.Steps[0].RPM) > mostPermanentPercent*sh.config.RatedRPM/100
	})
}

// coversLoads tells whether a plant at constant speed ran from a light load to its full load.
func (sh *Shaft) coversLoads(s *Section) bool {
	low, high, known := s.loads()
	return sh.constantSpeed() && known && low <= lightLoadPercent && high >= fullLoadPercent
}

func (sh *Shaft) loadBlocks(s *Section) []report.Block {
	if !sh.againstLoad(s) {
		return nil
	}
	_, high, _ := s.loads()
	load := func(step Step) float64 { return orNaN(step.LoadPercent) }
	x := report.Axis{Label: "Load, % of the rated power", Min: -4, Max: max(100, high) + 4}
	limit := s.stepMarks(report.Series{Name: "Limit at the step's speed", Color: report.Amber, Dashed: true}, func(step Step) report.Point {
		return report.Point{X: load(step), Y: cmp.Or(step.limitMPa, math.NaN())}
	})
	limit.Marks = false
	slices.SortStableFunc(limit.Points, func(a, b report.Point) int { return cmp.Compare(a.X, b.X) })
	total := s.stepMarks(report.Series{Name: "All orders together", Color: report.Black}, func(step Step) report.Point { return report.Point{X: load(step), Y: step.HighestMPa} })
	chart := report.Chart{X: x, Y: report.Axis{Label: "Stress, MPa"}, Height: 130, Series: []report.Series{total, limit}}
	chart.X.Label = ""
	peaks := strongest(s.sweeper.orders, s.spectra)
	chart.Below = &report.Chart{X: x, Y: report.Axis{Label: "Orders, MPa"}, Height: 130, Series: s.orderMarks(peaks[:min(len(peaks), chartedOrders-1)], load)}
	return []report.Block{report.Figure{Chart: chart, Caption: fmt.Sprintf("Section %s: the highest stress of each step against its load, and below it the strongest orders.", s.Title())}}
}

// powerBlocks draws the power of every condition in one chart.
func (r *Result) powerBlocks(sh *Shaft) []report.Block {
	c := sh.config
	if !c.Propulsion() {
		return nil
	}
	var series []report.Series
	covered := serviceRange(c)
	for i, part := range r.parts() {
		line, marks := report.Series{Color: report.Color(i), Width: 0.7}, report.Series{Color: report.Color(i), Marks: true}
		for _, h := range sh.histories {
			if part.condition == "" || h.run.Condition == part.condition {
				line.Points, marks.Points = append(append(line.Points, h.sweptPower...), report.Gap), append(marks.Points, h.stepPower...)
				covered = spanning(covered, h.run.speeds)
			}
		}
		name := capital(words(cmp.Or(part.condition, "measured")))
		if slices.ContainsFunc(line.Points, func(p report.Point) bool { return p.Y > 0 }) {
			line.Name = name + ", in a sweep"
			series = append(series, line)
		}
		marks.Name = name + ", steps"
		series = append(series, withPoints(marks)...)
	}
	if len(series) == 0 {
		return nil
	}
	chart, caption := sh.speedChart(covered, "Shaft power, kW"), "Shaft "+sh.ID+": the mean power against speed."
	if c.RatedPowerKW > 0 {
		curve := report.Series{Name: "Propeller curve", Color: report.Grey, Dashed: true}
		for step := range 101 {
			rpm := chart.X.Min + (chart.X.Max-chart.X.Min)*float64(step)/100
			curve.Points = append(curve.Points, report.Point{X: rpm, Y: c.RatedPowerKW * math.Pow(rpm/c.RatedRPM, 3)})
		}
		chart.Series, caption = append(chart.Series, curve), caption+" The propeller curve goes with the cube of the speed, through the rating."
	}
	chart.Height, chart.Series = 200, append(chart.Series, series...)
	return []report.Block{report.Figure{Chart: chart, Caption: caption}}
}
