package response

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Document is the report of the calculation, with the contents that RINA Pt C Ch 1 Sec 9, 3.2.1 asks for.
func (r *Result) Document() *report.Document {
	ship := cmp.Or(r.vessel.Identity.Name, "Unnamed vessel")
	d := &report.Document{
		Title: "Torsional vibration calculation", Subtitle: ship,
		Footer: fmt.Sprintf("%s. Verdict: %s. Calculated by shaftwatch %s, which has no class approval.", ship, r.Verdict, buildinfo.Version()),
	}
	d.Add(r.verdictBlocks()...)
	for _, chapter := range []struct {
		title  string
		blocks func(*Shaft) []report.Block
	}{
		{"Results against the limits", (*Shaft).limitBlocks},
		{"Restrictions of operation", (*Shaft).restrictionBlocks},
		{"Tuning to the measurement", (*Shaft).tuningBlocks},
		{"Plant and excitation", (*Shaft).plantBlocks},
		{"Equivalent dynamic system", (*Shaft).modelBlocks},
		{"Natural frequencies", (*Shaft).modeBlocks},
		{"Stress in the shafts", (*Shaft).stressBlocks},
		{"Comparison with the maker's calculation", (*Shaft).makerBlocks},
		{"Gears, couplings, generators and dampers", (*Shaft).componentBlocks},
		{"Torque and swing along the line", (*Shaft).lineBlocks},
		{"Stress at the chosen speeds", (*Shaft).chosenBlocks},
	} {
		if blocks := r.eachShaft(chapter.blocks); len(blocks) > 0 {
			d.Add(report.Heading{Text: chapter.title})
			d.Add(blocks...)
		}
	}
	d.Add(report.Heading{Text: "Method"}, report.List{
		"The steady response of the damped linear model is solved for each order, from the lowest running speed to 120 % of the rated speed.",
		"Each amplitude is half the range of the wave that all orders make together. The phase of the propeller to the engine, and of one engine to another, is unknown, so the worst is taken.",
		"A misfiring cylinder has compression and no fuel. Every cylinder is tried, and each result is that of its own worst cylinder at each speed.",
		"A quick passage through a barred range gives less than the steady value that is shown here.",
		"The results are only as good as the excitation and the damping that were given. Whether the installation is accepted is for the classification society to decide.",
	})
	return d
}

// WriteText writes the main results for a terminal.
func (r *Result) WriteText(w io.Writer) error {
	var d report.Document
	for _, part := range []func(*Shaft) []report.Block{
		(*Shaft).tuningBlocks, (*Shaft).criticalBlocks, (*Shaft).chosenBlocks, (*Shaft).makerBlocks, (*Shaft).limitBlocks, (*Shaft).restrictionBlocks,
	} {
		d.Add(r.eachShaft(part)...)
	}
	for _, s := range r.Shafts {
		if len(s.Conditions[0].checks) == 0 && !s.listed {
			d.Add(s.lineBlocks()...)
		}
	}
	d.Add(r.verdictBlocks()...)
	if err := d.WriteText(w); err != nil {
		return err
	}
	for _, s := range r.Shafts {
		if len(s.Tuned) > 0 {
			_, err := fmt.Fprintf(w, "\n# The tuned keys of shaft %s. Write each into its line of the vessel file.\n%s", s.ID, Keys(s.Tuned))
			return err
		}
	}
	return nil
}

func (r *Result) eachShaft(part func(*Shaft) []report.Block) (blocks []report.Block) {
	for _, s := range r.Shafts {
		own := part(s)
		if len(own) > 0 && len(r.Shafts) > 1 {
			blocks = append(blocks, minor("Shaft "+s.ID))
		}
		blocks = append(blocks, own...)
	}
	return blocks
}

func minor(text string) report.Heading { return report.Heading{Text: text, Minor: true} }

func (r *Result) verdictBlocks() []report.Block {
	banner := report.Banner{Tone: report.Good, Title: "PASS", Text: "No calculated value exceeds its limit, with the barred ranges that are declared."}
	switch r.Verdict {
	case Fail:
		banner = report.Banner{Tone: report.Bad, Title: "FAIL", Text: "A calculated value exceeds its limit."}
	case Inconclusive:
		banner = report.Banner{Tone: report.Caution, Title: "INCONCLUSIVE", Text: "No limit is exceeded, but the calculation is not complete."}
	}
	blocks := []report.Block{banner}
	for i, lines := range [][]string{r.Failures, r.Doubts, r.Warnings} {
		if len(lines) > 0 {
			blocks = append(blocks, minor([]string{"Limits exceeded", "What is missing", "Notes"}[i]), report.List(lines))
		}
	}
	return blocks
}

// limitBlocks lists each quantity where it comes nearest to its limit.
func (s *Shaft) limitBlocks() []report.Block {
	margins := s.Margins()
	if len(margins) == 0 {
		return nil
	}
	return append([]report.Block{minor("Where each value comes nearest to its limit")}, MarginBlocks(margins)...)
}

func yesNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}

func (s *Shaft) restrictionBlocks() (blocks []report.Block) {
	t := report.Table{Head: []string{"Condition", "Range", "Because of", "Allowed", "Declared", "Note"}}
	for _, c := range s.Conditions {
		for _, p := range c.Proposed {
			tone := report.Plain
			if !p.Allowed {
				tone = report.Bad
			} else if !p.Declared {
				tone = report.Caution
			}
			t.Add(tone, words(c.ID), p.String(), strings.Join(p.Causes, ", "), yesNo(p.Allowed), yesNo(p.Declared), p.Note)
		}
	}
	if blocks = append(blocks, minor("Proposed barred ranges")); len(t.Rows) > 0 {
		blocks = append(blocks, t.WithoutEmpty())
	} else {
		blocks = append(blocks, report.Paragraph{Text: "None."})
	}
	var declared []string
	for _, b := range s.plant.shaft.BarredRanges {
		declared = append(declared, Range{b.FromRPM, b.ToRPM}.String()+" in "+cmp.Or(words(strings.Join(b.Conditions, " and ")), "every condition"))
	}
	if len(declared) > 0 {
		blocks = append(blocks, report.Paragraph{Text: "The vessel file bars " + strings.Join(declared, "; ") + "."})
	}
	return blocks
}

func (s *Shaft) tuningBlocks() []report.Block {
	if len(s.Tuned) == 0 {
		return nil
	}
	return []report.Block{report.Paragraph{Text: "The model was tuned to a measured resonance. All results are those of the tuned model."}, ChangeTable(s.Tuned)}
}

// ChangeTable lists what tuning changed.
func ChangeTable(changes []Change) report.Table {
	t := report.Table{Head: []string{"Part", "Key", "In the file", "Tuned", "Change, %"}}
	for _, c := range changes {
		t.Add(report.Plain, c.Part, c.Key, report.Exact(c.From), report.Exact(c.To), fmt.Sprintf("%+.1f", 100*(c.To/c.From-1)))
	}
	return t
}

// listedCriticals is the most criticals that are listed for one section and condition. The strongest are kept.
const listedCriticals = 8

func (s *Shaft) criticalTable(section string) report.Table {
	t := report.Table{Head: []string{"Condition", "Order", "Mode", "rpm", "Hz", "Order alone, MPa", "All orders, MPa", "τ1, MPa", "τ2, MPa", "Cylinder"}}
	for _, c := range s.Conditions {
		sec := c.whole.Section(section)
		kept := slices.SortedFunc(slices.Values(sec.Criticals), func(a, b Critical) int { return cmp.Compare(b.StressMPa, a.StressMPa) })
		kept = kept[:min(len(kept), listedCriticals)]
		for _, critical := range sec.Criticals {
			at, tone := sec.Points[slices.IndexFunc(sec.Points, func(p StressPoint) bool { return p.RPM == critical.RPM })], report.Plain
			if at.Tau1MPa > 0 && at.StressMPa > at.Tau1MPa {
				tone = report.Caution
			}
			if slices.Contains(kept, critical) {
				t.Add(tone, words(c.ID), orderName(critical.Order), strconv.Itoa(critical.Mode), report.Fixed(at.RPM, 1), report.Digits(critical.FrequencyHz, 3),
					report.Digits(critical.StressMPa, 3), report.Digits(at.StressMPa, 3), limitCell(at.Tau1MPa), limitCell(at.Tau2MPa), cylinderCell(at.Cylinder))
			}
		}
	}
	return t.WithoutEmpty()
}

func limitCell(mpa float64) string { return report.Fixed(cmp.Or(mpa, math.NaN()), 1) }

func cylinderCell(cylinder int) string {
	if cylinder == 0 {
		return ""
	}
	return strconv.Itoa(cylinder)
}

func (s *Shaft) criticalBlocks() (blocks []report.Block) {
	for _, sec := range s.Conditions[0].Sections {
		if t := s.criticalTable(sec.ID); len(t.Rows) > 0 && !s.listed {
			blocks = append(blocks, minor("Critical speeds in section "+sec.ID), t)
		}
	}
	return blocks
}

func (s *Shaft) stressBlocks() (blocks []report.Block) {
	for _, sec := range s.Conditions[0].Sections {
		blocks = append(blocks, minor("Section "+sec.ID))
		for _, c := range s.Conditions {
			blocks = append(blocks, s.StressFigure(c.whole, sec.ID))
		}
		if t := s.criticalTable(sec.ID); len(t.Rows) > 0 {
			blocks = append(blocks, t)
		}
	}
	return blocks
}

func (s *Shaft) chosenBlocks() []report.Block {
	if !s.listed {
		return nil
	}
	stress := report.Table{Head: []string{"Section", "Condition", "rpm", "Stress, MPa", "τ1, MPa", "τ2, MPa", "Cylinder", "Largest orders, MPa"}}
	torque := report.Table{Head: []string{"Spring", "Condition", "rpm", "Vibratory torque, kN·m"}}
	for _, c := range s.Conditions {
		for _, sec := range c.Sections {
			for _, at := range sec.Points {
				var largest []string
				for _, name := range strongestOrders(c.orders, []StressPoint{at}, 3) {
					largest = append(largest, "order "+name+": "+report.Digits(at.Orders[name], 3))
				}
				stress.Add(report.Plain, sec.ID, words(c.ID), report.Exact(at.RPM), report.Digits(at.StressMPa, 3),
					limitCell(at.Tau1MPa), limitCell(at.Tau2MPa), cylinderCell(at.Cylinder), strings.Join(largest, "; "))
			}
		}
		for _, spring := range c.Springs {
			for _, at := range spring.Points {
				torque.Add(report.Plain, spring.From+" – "+spring.To, words(c.ID), report.Exact(at.RPM), report.Digits(at.TorqueKNm, 3))
			}
		}
	}
	if len(stress.Rows) == 0 {
		return []report.Block{torque}
	}
	return []report.Block{stress.WithoutEmpty(), torque}
}

func (s *Shaft) makerBlocks() []report.Block {
	if len(s.AgainstMaker) == 0 {
		return nil
	}
	t := report.Table{Head: []string{"Section", "Condition", "Maker, rpm", "Here, rpm", "Speed, %", "Maker, MPa", "Here, MPa", "Stress, %"}}
	for _, d := range s.AgainstMaker {
		t.Add(report.Plain, d.Section, words(d.Condition), report.Fixed(d.Given.RPM, 1), report.Fixed(d.Calculated.RPM, 1), fmt.Sprintf("%+.1f", d.SpeedPercent),
			report.Digits(d.Given.StressMPa, 3), report.Digits(d.Calculated.StressMPa, 3), fmt.Sprintf("%+.1f", d.StressPercent))
	}
	return []report.Block{minor("The highest point of each of the maker's curves"), t}
}

func (s *Shaft) componentBlocks() (blocks []report.Block) {
	for i, k := range s.Conditions[0].checks {
		if !k.section {
			blocks = append(blocks, s.componentFigure(i))
		}
	}
	return blocks
}

// highest words the largest value that a part has in the service range, with its speed.
func highest[P any](p *Plant, points []P, read func(P) (rpm float64, value *float64)) string {
	top, topRPM := math.Inf(-1), 0.0
	for _, point := range points {
		if rpm, value := read(point); value != nil && p.inService(rpm) && *value > top {
			top, topRPM = *value, rpm
		}
	}
	if topRPM == 0 {
		return ""
	}
	return report.Digits(top, 3) + " at " + report.Fixed(topRPM, 1) + " rpm"
}

func (s *Shaft) lineBlocks() (blocks []report.Block) {
	p, model := s.plant, s.plant.shaft.Model
	table := func(title, part string, rows int, name func(int) string, cell func(c *Condition, row int) string) {
		t := report.Table{Head: []string{part}}
		for _, c := range s.Conditions {
			t.Head = append(t.Head, strings.ToUpper(c.ID[:1])+words(c.ID[1:]))
		}
		for row := range rows {
			cells := []string{name(row)}
			for _, c := range s.Conditions {
				cells = append(cells, cell(c.whole, row))
			}
			if cells[1] != "" {
				t.Add(report.Plain, cells...)
			}
		}
		if len(t.Rows) > 0 {
			blocks = append(blocks, minor(fmt.Sprintf("%s up to %s rpm", title, report.Exact(p.serviceTopRPM()))), t)
		}
	}
	spring := func(i int) string { return model.Springs[i].From + " – " + model.Springs[i].To }
	mass := func(i int) string { return model.Masses[i].ID }
	table("The highest vibratory torque in kN·m", "Spring", len(model.Springs), spring, func(c *Condition, i int) string {
		return highest(p, c.Springs[i].Points, func(at TorquePoint) (float64, *float64) { return at.RPM, &at.TorqueKNm })
	})
	table("The most heat in kW", "Spring", len(model.Springs), spring, func(c *Condition, i int) string {
		return highest(p, c.Springs[i].Points, func(at TorquePoint) (float64, *float64) { return at.RPM, at.HeatKW })
	})
	table("The largest swing in degrees", "Mass", len(model.Masses), mass, func(c *Condition, i int) string {
		return highest(p, c.Masses[i].Points, func(at SwingPoint) (float64, *float64) { return at.RPM, &at.SwingDeg })
	})
	table("The most heat in kW", "Viscous damper on", len(model.Masses), mass, func(c *Condition, i int) string {
		return highest(p, c.Masses[i].Points, func(at SwingPoint) (float64, *float64) { return at.RPM, at.HeatKW })
	})
	return blocks
}

// ConditionWords ends a sentence with the condition that it is about.
func ConditionWords(id string) string {
	switch id {
	case config.ConditionNormal:
		return "in normal running"
	case config.ConditionMisfire:
		return "with the worst cylinder misfiring"
	}
	return "at " + words(id)
}
