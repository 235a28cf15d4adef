package campaign

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	single "github.com/shaftwatch/shaftwatch/internal/command/jackup"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

const notRecorded = "not recorded"

// Document is the record for the surveyor. What is signed comes first, and the curves follow as its evidence.
func (c *Result) Document() *report.Document {
	d := c.Summary()
	d.Add(report.Signatures{"Measured by", "For the owner", "Surveyor"})
	d.Add(report.Heading{Text: "Runs"}, c.runTable(), report.Paragraph{Note: true, Text: "The jack load is the mean of the lifting and the lowering line at " +
		"zero lift. The bearing load is the jack load times the correction factor. Uncertainties are at about 95 %, and leave out any error of that factor."})
	for i := range c.Bearings {
		d.Add(c.bearingChapter(i)...)
	}
	return d
}

// Summary is the verdict, the loads and the circumstances.
func (c *Result) Summary() *report.Document {
	d := &report.Document{
		Title: "Bearing load record", Subtitle: fmt.Sprintf("%s, shaft %s, condition %s", cmp.Or(c.vessel.Identity.Name, c.vessel.Identity.ID), c.Shaft, c.Condition),
		Footer: "Evaluated by shaftwatch " + buildinfo.Version() + ", which has no class approval.",
	}
	d.Add(report.Banner{Tone: cmp.Or(tone(c.Verdict), report.Good), Title: strings.ToUpper(string(c.Verdict)), Text: c.Conclusion}, c.loadTable())
	if none := c.named(func(b Bearing) bool { return !b.HasJack }); none != "" {
		d.Add(report.Paragraph{Note: true, Text: "These bearings have no jack and were not weighed: " + none + "."})
	}
	if findings := c.findings(); len(findings) > 0 {
		d.Add(report.Heading{Text: "Findings"}, findings)
	}
	if len(c.Shims) > 0 {
		d.Add(report.Heading{Text: "Changes of offset"}, c.shimTable())
	}
	d.Add(report.Heading{Text: "Circumstances"}, c.facts())
	return d
}

func tone(v jackup.Verdict) report.Tone {
	return map[jackup.Verdict]report.Tone{jackup.Fail: report.Bad, jackup.Inconclusive: report.Caution}[v]
}

func stamp(t record.Time) string { return time.Unix(0, int64(t)).UTC().Format("2006-01-02 15:04") }

func signed(value *float64, digits int) string {
	if value == nil {
		return report.Missing
	}
	return fmt.Sprintf("%+.*f", digits, *value)
}

func (l *Load) text() string {
	if l == nil || l.LoadKN == nil {
		return report.Missing
	}
	return fmt.Sprintf("%.1f ± %.1f", *l.LoadKN, *l.UncertaintyKN)
}

func numbers(runs []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(runs), "[]"), " ", ", ")
}

func (c *Result) loadTable() report.Table {
	const before, raise = "Before shimming, kN", "Raise, mm"
	t := report.Table{Head: []string{"Bearing", "Expected, kN", before, "Load, kN", "Deviation, %", "Runs", raise, "Verdict"}}
	for _, b := range c.Bearings {
		if !b.HasJack && b.RaiseMM == nil {
			continue
		}
		present := cmp.Or(b.Present, &Load{})
		t.Add(tone(present.Verdict), b.ID, fmt.Sprintf("%s ± %g %%", report.Optional(b.ExpectedLoadKN, 1), b.TolerancePercent), b.Before.text(), present.text(),
			signed(present.DeviationPercent, 1), numbers(present.Runs), signed(b.RaiseMM, 2), cmp.Or(string(present.Verdict), "not weighed"))
	}
	if len(c.Shims) == 0 {
		t = t.Without(before)
	}
	if !slices.ContainsFunc(c.Bearings, func(b Bearing) bool { return b.RaiseMM != nil }) {
		t = t.Without(raise)
	}
	return t
}

// findings are those of the results that stand. Each run's own follow with its curve.
func (c *Result) findings() (list report.List) {
	for _, b := range c.Bearings {
		if b.Present == nil {
			continue
		}
		for _, f := range b.Present.result.Findings {
			if runs := b.Present.Runs; f.Run == 0 || len(runs) == 0 {
				list = append(list, b.ID+": "+f.Message)
			} else if f.Effect != jackup.Pass {
				list = append(list, fmt.Sprintf("%s, run %d: %s", b.ID, runs[f.Run-1], f.Message))
			}
		}
	}
	if c.Verdict != jackup.Pass {
		list = append(list, c.Advice...)
	}
	return list
}

func (c *Result) shimTable() report.Table {
	t := report.Table{Head: []string{"Time, UTC", "Bearing", "Raised by, mm", "Recorded by", "Note"}}
	for _, n := range c.Shims {
		t.Add(report.Plain, stamp(n.Time), n.Bearing, signed(n.RaiseMM, 2), n.By, n.Note)
	}
	return t.WithoutEmpty()
}

func (c *Result) facts() report.Facts {
	d := cmp.Or(c.Details, &record.JackDetails{})
	quantity := func(name string, value *float64, unit string) string {
		if value == nil {
			return name + " " + notRecorded
		}
		return fmt.Sprintf("%s %g %s", name, *value, unit)
	}
	var times []record.Time
	var names []string
	for _, r := range c.runs("") {
		if times = append(times, r.Time); r.By != "" && !slices.Contains(names, r.By) {
			names = append(names, r.By)
		}
	}
	facts := report.Facts{
		{"Weighed by", cmp.Or(strings.Join(names, ", "), notRecorded)},
		{"Place", cmp.Or(d.Place, notRecorded)},
		{"Draught", quantity("aft", d.DraughtAftM, "m") + ", " + quantity("forward", d.DraughtForwardM, "m")},
		{"Temperatures", quantity("engine room", d.EngineRoomC, "°C") + ", " + quantity("engine or gear", d.EngineC, "°C") + ", " + quantity("sea", d.SeaC, "°C")},
		{"Jack", cmp.Or(d.Jack, notRecorded)}, {"Load gauge", cmp.Or(d.LoadGauge, notRecorded)}, {"Dial gauge", cmp.Or(d.Dial, notRecorded)},
	}
	if len(times) > 0 {
		facts = slices.Insert(facts, 0, [2]string{"Weighed", stamp(slices.Min(times)) + " to " + stamp(slices.Max(times)) + " UTC"})
	}
	if c.remarks != "" {
		facts = append(facts, [2]string{"Remarks", c.remarks})
	}
	return facts
}

// runs returns the results that brought a new run of a bearing, or of any. That run is the last of each.
func (c *Result) runs(bearing string) []record.Jackup {
	return slices.DeleteFunc(slices.Clone(c.results), func(r record.Jackup) bool {
		return r.Revised || len(r.Runs) == 0 || bearing != "" && r.Bearing != bearing
	})
}

// use says what became of a run.
func (c *Result) use(r record.Jackup) string {
	i := slices.IndexFunc(c.Bearings, func(b Bearing) bool { return b.ID == r.Bearing })
	switch {
	case c.discarded(r.Number):
		return "discarded"
	case r.Stage < c.stage:
		return "before shimming"
	case i >= 0 && c.Bearings[i].Present != nil && (slices.Contains(c.Bearings[i].Present.Runs, r.Number) || c.Bearings[i].Present.result.Time == r.Time):
		return "counts"
	}
	return "repeated"
}

func (c *Result) runTable() report.Table {
	t := report.Table{Head: []string{"Run", "Time, UTC", "Bearing", "Angle, °", "Jack load, kN", "Hysteresis, %", "Readings", "Use"}}
	for _, r := range c.runs("") {
		own := r.Runs[len(r.Runs)-1]
		if !r.Trusted() {
			own = jackup.RunResult{}
		}
		t.Add(report.Plain, runName(r), stamp(r.Time), r.Bearing, report.Optional(r.AngleDeg, 0), report.Optional(own.JackLoadKN, 1),
			report.Optional(own.HysteresisPercent, 1), cmp.Or(r.Source, "live"), c.use(r))
	}
	return t
}

func runName(r record.Jackup) string {
	if r.Number == 0 {
		return report.Missing
	}
	return strconv.Itoa(r.Number)
}

func (c *Result) bearingChapter(index int) []report.Block {
	given := &c.shaft.Bearings[index]
	runs := c.runs(given.ID)
	if len(runs) == 0 {
		return nil
	}
	var jacking plant.Jacking
	facts := report.Facts{{"Correction factor", report.Optional(runs[len(runs)-1].CorrectionFactor, 3)}}
	if jack := given.Jack; jack != nil {
		jacking, _ = plant.JackingOf(c.shaft, index, c.Condition) // Without a model, the chart lacks only its calculated curve.
		if jack.XMM != nil {
			facts = append(facts, [2]string{"Position", fmt.Sprintf("bearing at x = %g mm, jack at x = %g mm", given.XMM, *jack.XMM)})
		}
		gauges := fmt.Sprintf("load in %s to ±%g %%, lift in %s", cmp.Or(jack.PressureUnit, "bar"), cmp.Or(jack.GaugeAccuracyPercent, 1), cmp.Or(jack.LiftUnit, "mm"))
		if jack.PistonAreaMM2 > 0 {
			gauges += fmt.Sprintf(", piston area %.0f mm²", jack.PistonAreaMM2)
		}
		facts = append(facts, [2]string{"Jack and gauges", gauges})
	}
	var names []string
	var curves []jackup.RunResult
	var figures []report.Block
	for _, r := range runs {
		own := r.Runs[len(r.Runs)-1]
		names, curves = append(names, runName(r)), append(curves, own)
		if len(own.Curve) > 0 {
			figures = append(figures, report.Figure{Chart: single.Chart(own, jacking.Model), Caption: c.caption(r)})
		} else {
			figures = append(figures, report.Paragraph{Note: true, Text: c.caption(r)})
		}
	}
	return append([]report.Block{report.Heading{Text: "Bearing " + given.ID}, facts, single.Fits(names, curves)}, figures...)
}

func (c *Result) caption(r record.Jackup) string {
	own := r.Runs[len(r.Runs)-1]
	text := fmt.Sprintf("Run %s of %s", runName(r), r.Bearing)
	if r.AngleDeg != nil {
		text += fmt.Sprintf(" at %g°", *r.AngleDeg)
	}
	text += fmt.Sprintf(" (%s). Zeros of %s kN and %s mm were subtracted.", c.use(r), report.Fixed(own.ZeroLoadKN, 2), report.Fixed(own.ZeroLiftMM, 3))
	if n, found := c.discards[r.Number]; found {
		text += fmt.Sprintf(" Discarded by %s: %s.", n.By, strings.TrimSuffix(n.Note, "."))
	}
	for _, f := range r.Findings {
		if f.Run == len(r.Runs) {
			text += " " + f.Message
		}
	}
	return text
}
