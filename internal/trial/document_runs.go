package trial

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
	"github.com/shaftwatch/shaftwatch/internal/trial/course"
)

func (v Verdict) tone() report.Tone {
	switch v {
	case Fail:
		return report.Bad
	case Inconclusive:
		return report.Caution
	default:
		return report.Plain
	}
}

// runsTable is empty for a lone run that no trial file describes and that was not cut.
func (r *Result) runsTable() report.Table {
	t := report.Table{Head: []string{"Run", "Condition", "Stated load, %", "Part used", "Time, s", "Speeds, rpm", "% of limit", "Verdict"}}
	if r.trial == nil && len(r.Runs) == 1 && r.Runs[0].cut == nil {
		return t
	}
	for _, run := range r.Runs {
		load, part, speeds, share := "", "", report.Missing, report.Missing
		if run.LoadPercent != nil {
			load = report.Exact(*run.LoadPercent)
		}
		if run.cut != nil {
			part = when(run.cut.from) + " to " + when(run.cut.to)
		}
		if run.worst != nil {
			speeds, share = edges(run.speeds), report.Optional(run.worst.PercentOfLimit, 0)
		}
		t.Add(run.Verdict.tone(), run.ID, words(run.Condition), load, part, report.Fixed(run.DurationS, 0), speeds, share, string(run.Verdict))
	}
	return t.WithoutEmpty()
}

func (r *Result) runsBlocks() []report.Block {
	t := r.runsTable()
	if len(t.Rows) == 0 {
		return nil
	}
	out := []report.Block{t, note("A run has the verdict that it would get by itself, unless the other runs of its condition answer its doubts.")}
	excluded := report.Table{Head: []string{"Run", "From", "To", "Reason"}}
	for _, run := range r.Runs {
		for _, e := range run.Excluded {
			excluded.Add(report.Plain, run.ID, when(e.From), when(e.To), e.Reason)
		}
	}
	if len(excluded.Rows) > 0 {
		out = append(out, minor("Excluded stretches"), excluded, note("Nothing in these stretches was judged or counted."))
	}
	return out
}

// calibrationTable is the short form of the calibration sheet.
func (r *Result) calibrationTable() report.Table {
	t := report.Table{Head: []string{"Sensor", "Zero", "Drift", "Shunt step", "Scale", "MPa per recorded unit"}}
	raw := func(value *float64) string {
		if value == nil {
			return report.Missing
		}
		return report.Digits(*value, 5)
	}
	for _, c := range r.Calibration {
		t.Add(report.Plain, c.Shaft+"/"+c.Section, raw(&c.Zero), raw(c.ZeroDrift), raw(c.ShuntStep), raw(&c.Scale)+" "+words(c.Unit), raw(&c.MPaPerRaw))
	}
	return t
}

// calibrationBlocks gives each figure from the reading to the stress, so that a surveyor can repeat the sums.
func (r *Result) calibrationBlocks() (out []report.Block) {
	for _, c := range r.Calibration {
		var facts report.Facts
		add := func(name, format string, args ...any) {
			facts = append(facts, [2]string{name, fmt.Sprintf(format, args...)})
		}
		raw := func(value float64) string { return report.Digits(value, 5) }
		for _, zero := range c.zeros {
			add("Zero record", "%s: mean %s, standard deviation %s, %d samples", zero.file, raw(zero.Mean), report.Digits(zero.StdDev(), 2), zero.Count)
		}
		add("Zero used", "%s, from %s", raw(c.Zero), c.zeroFrom)
		if c.ZeroDrift != nil {
			add("Drift of the zero", "%s, or %s", report.Digits(*c.ZeroDrift, 3), c.driftWords())
		} else {
			add("Drift of the zero", "unknown: it needs a second zero record")
		}
		if c.ShuntStep != nil {
			add("Shunt record", "%s: %s at rest, and a step of %s", r.trial.Shunt.File, raw(c.rest.Mean), raw(*c.ShuntStep))
		}
		source := "from the vessel file"
		if shunt := c.sensor.Shunt; shunt != nil {
			add("Shunt", "%s Ω across a gauge of %s Ω, which stands for %s mV/V",
				report.Exact(shunt.ResistorOhm), report.Exact(shunt.GaugeOhm), raw(bridge.ShuntMVPerV(shunt.ResistorOhm, shunt.GaugeOhm)))
		}
		if c.ShuntStep != nil {
			source = "from the shunt record"
		}
		add("Scale", "%s %s per recorded unit, %s", raw(c.Scale), words(c.Unit), source)
		if c.sensor.GaugeFactor > 0 {
			add("Gauge", "gauge factor %s, on a diameter of %s mm, with a shear modulus of %s GPa",
				report.Exact(c.sensor.GaugeFactor), report.Exact(c.sensor.OuterDiameterMM), report.Exact(c.shearModulusGPa))
		}
		add("Stress", "%s MPa per recorded unit", raw(c.MPaPerRaw))
		out = append(out, minor("Sensor of "+c.Shaft+"/"+c.Section), facts)
	}
	if len(out) > 0 {
		out = append(out, note("Readings are in the units of the recording. The drift is reported, and not corrected: it moves the mean torque, but not the vibratory stress."))
	}
	return out
}

func (sh *Shaft) historyBlocks() (out []report.Block) {
	for _, h := range sh.histories[:min(len(sh.histories), maxRows)] {
		out = append(out, sh.historyFigure(h))
	}
	if len(out) > 0 {
		out = append(out, note("A line breaks where no working cycle was judged: the shaft stood or hardly turned, or the data was bad or excluded."))
	}
	if len(sh.histories) > maxRows {
		out = append(out, note(fmt.Sprintf("These are the first %d of %d.", maxRows, len(sh.histories))))
	}
	return out
}

// historyFigure draws the speed above the stress, against time.
func (sh *Shaft) historyFigure(h timeHistory) report.Figure {
	s, first, last := sh.section(h.section), h.points[0].FromS, h.points[len(h.points)-1].ToS
	for _, e := range h.run.Excluded {
		first, last = min(first, e.From.Seconds()), max(last, e.To.Seconds())
	}
	x, zeroS := report.Axis{Label: "Time, s"}, 0.0
	if dated(h.start) {
		zeroS, x.Label = h.start.Seconds(), "Seconds from "+when(h.start)+" UTC"
	}
	x.Min, x.Max = first-zeroS, last-zeroS
	line := func(style report.Series, of func(course.Point) float64) report.Series {
		for i, p := range h.points {
			if i > 0 && !p.Follows(h.points[i-1]) {
				style.Points = append(style.Points, report.Gap)
			}
			style.Points = append(style.Points, report.Point{X: p.MidS() - zeroS, Y: of(p)})
		}
		return style
	}
	speed := report.Chart{X: x, Y: report.Axis{Label: "Speed, rpm"}, Height: 90}
	speed.X.Label = ""
	speed.Series = []report.Series{line(report.Series{Name: "Speed", Color: report.Black}, func(p course.Point) float64 { return p.RPM })}
	speeds := h.run.speeds
	if !sh.config.Propulsion() && speeds.FromRPM > speeds.ToRPM/2 { // a governor's work does not show on a scale from zero
		margin := 0.01 * sh.config.RatedRPM
		speed.Y.Min, speed.Y.Max = speeds.FromRPM-margin, speeds.ToRPM+margin
	}
	for _, b := range sh.config.BarredRanges {
		if b.AppliesIn(h.condition) && b.FromRPM < speeds.ToRPM {
			speed.Series = append(speed.Series, report.Series{Name: "Barred range", Color: report.Red, Width: 0.6, Dashed: true,
				Points: []report.Point{{X: x.Min, Y: b.FromRPM}, {X: x.Max, Y: b.FromRPM}, report.Gap, {X: x.Min, Y: b.ToRPM}, {X: x.Max, Y: b.ToRPM}}})
		}
	}
	stress := report.Chart{X: x, Y: report.Axis{Label: "Stress, MPa"}, Height: 105, Series: []report.Series{
		line(report.Series{Name: "Stress", Color: report.Blue}, func(p course.Point) float64 { return p.HighestMPa }),
		line(report.Series{Name: "Limit that applied", Color: report.Amber, Width: 0.8}, func(p course.Point) float64 { return cmp.Or(p.LimitMPa, math.NaN()) }),
	}}
	for _, p := range h.points { // the limit of a transient may be so high that it would flatten the rest
		if stress.Y.Max = max(stress.Y.Max, 1.3*p.HighestMPa); !p.Transient || p.LimitMPa < 2*p.HighestMPa {
			stress.Y.Max = max(stress.Y.Max, 1.15*p.LimitMPa)
		}
	}
	for _, e := range s.Events {
		if at := e.Time.Seconds() - zeroS; e.Clock == h.Clock {
			stress.Bands = append(stress.Bands, report.Band{Name: "Event", From: at, To: at + e.DurationS, Color: report.Purple, Strip: true})
			stress.Labels = append(stress.Labels, report.Label{Point: report.Point{X: at + e.DurationS/2, Y: e.PeakStressMPa}, Text: words(e.Event.Event)})
		}
	}
	for _, e := range h.run.Excluded {
		band := report.Band{Name: "Excluded", From: e.From.Seconds() - zeroS, To: e.To.Seconds() - zeroS, Color: report.PaleGrey}
		speed.Bands, stress.Bands = append(speed.Bands, band), append(stress.Bands, band)
	}
	speed.Below = &stress
	return report.Figure{Chart: speed, Caption: fmt.Sprintf("Run %s, %s: the speed, and the stress in %s.", h.Label(), words(h.run.Condition), s.Title())}
}

func (sh *Shaft) loadStepTable() report.Table {
	t := report.Table{Head: []string{"At", "Load, %", "Before, rpm", "Peak, rpm", "After, rpm", "Transient, %", "Permanent, %", "Recovery, s", "Result"}}
	for _, s := range sh.LoadSteps {
		t.Add(s.Verdict.tone(), s.When(s.Time), fmt.Sprintf("%.0f to %.0f", s.FromLoadPercent, s.ToLoadPercent), report.Fixed(s.FromRPM, 1), report.Fixed(s.PeakRPM, 1),
			report.Fixed(s.ToRPM, 1), report.Fixed(s.TransientPercent, 1), report.Fixed(s.PermanentPercent, 1), report.Fixed(s.RecoveryS, 1), string(s.Verdict))
	}
	return t
}

func (sh *Shaft) loadStepBlocks() []report.Block {
	if len(sh.LoadSteps) == 0 {
		return nil
	}
	return append(capped(sh.loadStepTable()), note(fmt.Sprintf("The speed may move by %d %% of the rated speed, and must settle within %d %% of it. "+
		"After %d s it must stay within ± %d %% of its new value (%s). When the whole load is thrown off, it may rise further, below the overspeed trip. "+
		"The 45 s in which an emergency generator must take its full load are not judged.",
		mostTransientPercent, mostPermanentPercent, mostRecoveryS, envelopePercent, governorClause)))
}

// componentFigures draws each quantity that was read at enough speeds to make a curve.
func (sh *Shaft) componentFigures() (out []report.Block) {
	const leastSpeeds, mostFigures = 8, 8
	for _, c := range sh.Components {
		var readings []record.Reading
		for _, r := range sh.readings[quantityKey{c.Component, c.Quantity}] {
			readings = append(readings, r)
		}
		if len(readings) < leastSpeeds || len(out) == mostFigures || slices.ContainsFunc(sh.Sections, sh.atOneSpeed) {
			continue
		}
		slices.SortFunc(readings, func(a, b record.Reading) int { return cmp.Compare(*a.RPM, *b.RPM) })
		value, limit := report.Series{Name: "Worst at each speed", Color: report.Blue}, report.Series{Name: "Limit", Color: report.Red, Dashed: true}
		for _, r := range readings {
			if sh.extend(&value, *r.RPM, *r.Value); r.Limit != nil || len(limit.Points) > 0 {
				sh.extend(&limit, *r.RPM, orNaN(r.Limit))
			}
		}
		name := words(c.Quantity)
		chart := sh.speedChart(speedsOf(value), strings.TrimSuffix(capital(name)+", "+c.Unit, ", "))
		chart.Height, chart.Series = 140, withPoints(value, limit)
		out = append(out, report.Figure{Chart: chart, Caption: fmt.Sprintf("Component %s: %s against speed.", c.Component, name)})
	}
	return out
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
