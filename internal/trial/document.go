package trial

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// maxRows bounds a table that grows with the data. The JSON has every row.
const maxRows = 40

const noApproval = "shaftwatch has no class or type approval. This report is a record of measurement and calculation; " +
	"whether the installation is accepted is for the classification society to decide."

// Document is the torsional vibration report. A chapter with nothing to say is left out.
func (r *Result) Document() *report.Document {
	ship := cmp.Or(r.vessel.Identity.Name, "Unnamed vessel")
	d := &report.Document{
		Title: "Torsional vibration measurement report", Subtitle: ship,
		Footer: fmt.Sprintf("%s. Verdict: %s. Made with shaftwatch %s, which has no class approval.", ship, r.Verdict, buildinfo.Version()),
	}
	designBlocks, designFailures := r.checkDesign()
	d.Add(r.verdictBlocks(designFailures)...)
	for _, chapter := range []struct {
		title  string
		blocks []report.Block
	}{
		{"Plant and sensors", append([]report.Block{r.particulars()}, r.eachShaft((*Shaft).plantBlocks)...)},
		{"Stress against speed", r.eachSection(r.stressBlocks)},
		{"Barred ranges", r.eachShaft((*Shaft).barredBlocks)},
		{"Orders", r.eachSection((*Shaft).orderBlocks)},
		{"Angular vibration", r.eachShaft((*Shaft).angularBlocks)},
		{"Waveform at the worst point", r.eachSection(r.waveformBlocks)},
		{"Critical speeds", r.eachShaft((*Shaft).criticalBlocks)},
		{"Measured against calculated", r.eachShaft(r.calculatedBlocks)},
		{"Passages through barred ranges", r.eachShaft((*Shaft).passageBlocks)},
		{"Starts, stops and other events", r.eachShaft((*Shaft).eventBlocks)},
		{"Other components", r.eachShaft((*Shaft).componentBlocks)},
		{"Fatigue", r.fatigueBlocks()},
		{"Alarms", r.alarmBlocks()},
		{"Data quality", r.qualityBlocks()},
		{"Limits and clauses", r.clauseBlocks(designBlocks)},
		{"Method", r.methodBlocks()},
		{"Inputs and program", r.inputBlocks()},
		{"Signatures", []report.Block{report.Paragraph{Text: noApproval}, report.Signatures{"Measured by", "For the yard or owner", "Attending surveyor"}}},
	} {
		if len(chapter.blocks) > 0 {
			d.Add(report.Heading{Text: chapter.title})
			d.Add(chapter.blocks...)
		}
	}
	return d
}

// WriteSweeps writes the criticals, the angular vibration, the barred ranges and the events as plain text, after an empty line.
func (r *Result) WriteSweeps(w io.Writer) error {
	var d report.Document
	for _, sh := range r.Shafts {
		if t := sh.criticalTable(); len(t.Rows) > 0 {
			d.Add(report.Heading{Text: "Critical speeds of " + sh.ID}, t)
		}
		if t := sh.angularTable(); len(t.Rows) > 0 {
			d.Add(report.Heading{Text: "Angular vibration of " + sh.ID}, t)
		}
		if t := sh.rangeTable(); len(t.Rows) > 0 {
			d.Add(report.Heading{Text: "Barred ranges of " + sh.ID}, t)
		}
		if t := sh.eventTable(); len(t.Rows) > 0 {
			d.Add(report.Heading{Text: "Events of " + sh.ID})
			d.Add(capped(t)...)
		}
		d.Add(sh.calculatedText()...)
	}
	if len(d.Blocks) == 0 {
		return nil
	}
	fmt.Fprintln(w)
	return d.WriteText(w)
}

// eachShaft gathers the shafts' parts of a chapter, under their names if there are several.
func (r *Result) eachShaft(part func(*Shaft) []report.Block) (out []report.Block) {
	several := len(r.analysed()) > 1
	for _, sh := range r.analysed() {
		blocks := part(sh)
		if len(blocks) > 0 && several {
			out = append(out, minor("Shaft "+sh.ID))
		}
		out = append(out, blocks...)
	}
	return out
}

// analysed leaves out the shafts that are in the vessel file for their bearings alone.
func (r *Result) analysed() []*Shaft {
	return slices.DeleteFunc(slices.Clone(r.Shafts), func(sh *Shaft) bool { return sh.config.Speed == nil })
}

// eachSection gathers the parts of the sections that have data.
func (r *Result) eachSection(part func(*Shaft, *Section) []report.Block) []report.Block {
	return r.eachShaft(func(sh *Shaft) (out []report.Block) {
		for _, s := range sh.Sections {
			if s.Cycles > 0 {
				out = append(out, part(sh, s)...)
			}
		}
		return out
	})
}

func minor(text string) report.Heading { return report.Heading{Text: text, Minor: true} }

func note(text string) report.Paragraph { return report.Paragraph{Text: text, Note: true} }

func words(key string) string { return strings.ReplaceAll(key, "_", " ") }

// Title marks an inferred section wherever it is named.
func (s *Section) Title() string {
	if s.Inferred {
		return s.ID + " (inferred)"
	}
	return s.ID
}

func (r *Result) sectionTitle(sh *Shaft, s *Section) string {
	if len(r.analysed()) > 1 {
		return sh.ID + "/" + s.Title()
	}
	return s.Title()
}

// capped cuts a table to maxRows, and says so.
func capped(t report.Table) []report.Block {
	if len(t.Rows) <= maxRows {
		return []report.Block{t}
	}
	total := len(t.Rows)
	t.Rows = t.Rows[:maxRows]
	return []report.Block{t, note(fmt.Sprintf("These are the first %d of %d.", maxRows, total))}
}

func (r *Result) verdictBlocks(designFailures []string) []report.Block {
	out := []report.Block{r.banner()}
	if t := r.summary(); len(t.Rows) > 0 {
		out = append(out, t)
	}
	for _, part := range []struct {
		title string
		lines []string
	}{{"Limits exceeded", r.Failures}, {"What could not be judged", r.Doubts}, {"Findings", r.Findings}, {"To be noted", slices.Concat(r.Notes(), designFailures)}} {
		if len(part.lines) > 0 {
			out = append(out, minor(part.title), sentences(part.lines))
		}
	}
	return append(out, note(noApproval))
}

func sentences(lines []string) (out report.List) {
	for _, line := range lines {
		out = append(out, strings.TrimSuffix(line, ".")+".")
	}
	return out
}

func (r *Result) banner() report.Banner {
	switch r.Verdict {
	case Fail:
		return report.Banner{Tone: report.Bad, Title: "FAIL", Text: "A limit is exceeded."}
	case Inconclusive:
		return report.Banner{Tone: report.Caution, Title: "INCONCLUSIVE",
			Text: "No limit was exceeded in the usable data, but the data cannot support a pass."}
	}
	text := "At every speed measured, the stress is within τ1, or within τ2 inside a declared barred range or a transient."
	banner, partial := report.Banner{Tone: report.Good, Title: "PASS"}, ""
	for _, sh := range r.Shafts {
		service := serviceRange(sh.config)
		for _, s := range sh.Sections {
			unseenRPM := 0.0
			for _, gap := range s.Uncovered {
				unseenRPM, partial = unseenRPM+gap.ToRPM-gap.FromRPM, " The measurement does not cover the whole speed range: see below."
			}
			if sh.missed(s) != "" || unseenRPM > (service.ToRPM-service.FromRPM)/4 {
				banner.Tone, banner.Title = report.Caution, "PASS, for part of the speed range only"
			}
		}
	}
	banner.Text = text + partial
	return banner
}

func (r *Result) summary() report.Table {
	t := report.Table{Head: []string{"Section", "Speeds measured, rpm", "Highest stress, MPa", "At rpm", "Nearest its limit", "% of limit", "Result"}}
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			name := r.sectionTitle(sh, s)
			if s.Worst == nil {
				t.Add(report.Caution, name, report.Missing, report.Missing, report.Missing, report.Missing, report.Missing, "not judged")
				continue
			}
			tone, result := report.Plain, "within"
			if s.failed {
				tone, result = report.Bad, "exceeded"
			} else if s.BadCycles-s.harmlessCycles()+s.UnresolvedCycles+s.WithheldCycles+s.unjudged > 0 {
				tone, result = report.Caution, "incomplete"
			}
			limit, mpa, _ := s.Worst.Limit()
			t.Add(tone, name, edges(*s.Covered), report.Fixed(s.Highest.StressMPa, 1), report.Fixed(s.Highest.RPM, 1),
				fmt.Sprintf("%.1f MPa at %.1f rpm; %s = %.1f", s.Worst.StressMPa, s.Worst.RPM, limit, mpa), report.Optional(s.Worst.PercentOfLimit, 0), result)
		}
	}
	return t
}

func edges(r sweep.Range) string { return strings.TrimSuffix(span(r), " rpm") }

func (r *Result) inputBlocks() []report.Block {
	var facts report.Facts
	for i, in := range r.Inputs {
		name := "Recording"
		if i == 0 {
			name = "Vessel file"
		}
		facts = append(facts, [2]string{name, in.Path}, [2]string{"SHA-256", cmp.Or(in.SHA256, "none: it was read from a pipe")})
	}
	if r.stored {
		facts = append(facts, [2]string{"Data", "The monitor's stored records, each with the limits of its time"})
	}
	return []report.Block{append(facts,
		[2]string{"Program", "shaftwatch " + buildinfo.Version()},
		[2]string{"Report made", time.Now().UTC().Format(time.DateTime) + " UTC"})}
}
