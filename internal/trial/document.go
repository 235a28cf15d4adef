package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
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
		{"Plant and sensors", append([]report.Block{r.particulars()}, r.eachShaft(r.plantBlocks)...)},
		{"Calibration", r.calibrationBlocks()},
		{"Runs", r.runsBlocks()},
		{"Stress against load", r.inConditions(func(p *Result) []report.Block { return p.eachSection((*Shaft).loadBlocks) })},
		{"Stress against speed", r.inConditions(func(p *Result) []report.Block { return p.eachSection(p.stressBlocks) })},
		{"Barred ranges", r.inConditions((*Result).barredBlocks)},
		{"Steps", r.stepBlocks()},
		{"Power against speed", r.eachShaft(r.powerBlocks)},
		{"Load steps", r.eachShaft((*Shaft).loadStepBlocks)},
		{"Orders", r.inConditions(func(p *Result) []report.Block { return p.eachSection((*Shaft).orderBlocks) })},
		{"Angular vibration", r.shaftsInConditions((*Shaft).angularBlocks)},
		{"Waveform at the worst point", r.inConditions(func(p *Result) []report.Block { return p.eachSection(p.waveformBlocks) })},
		{"Critical speeds", r.inConditions((*Result).criticalBlocks)},
		{"Measured against calculated", r.inConditions(func(p *Result) []report.Block { return p.eachShaft(p.calculatedBlocks) })},
		{"Passages through barred ranges", r.eachShaft((*Shaft).passageBlocks)},
		{"Starts, stops and other events", r.eachShaft((*Shaft).eventBlocks)},
		{"The runs against time", r.eachShaft((*Shaft).historyBlocks)},
		{"Other components", r.shaftsInConditions((*Shaft).componentBlocks)},
		{"Fatigue", r.fatigueBlocks()},
		{"Alarms", r.alarmBlocks()},
		{"Data quality", r.qualityBlocks()},
		{"Limits and clauses", r.clauseBlocks(designBlocks)},
		{"Mass-elastic model", r.eachShaft((*Shaft).modelBlocks)},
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

// inConditions gathers the conditions' parts of a chapter, under their names if there are several.
func (r *Result) inConditions(chapter func(*Result) []report.Block) (out []report.Block) {
	for _, part := range r.parts() {
		blocks, name := chapter(part), "Condition: "+words(part.condition)
		if len(blocks) > 0 && len(r.Conditions) > 1 {
			out = append(out, minor(name))
			for i, block := range blocks {
				if figure, is := block.(report.Figure); is { // it may stand on another page than the heading
					figure.Caption += " " + name + "."
					blocks[i] = figure
				}
			}
		}
		out = append(out, blocks...)
	}
	return out
}

func (r *Result) shaftsInConditions(chapter func(*Shaft) []report.Block) []report.Block {
	return r.inConditions(func(part *Result) []report.Block { return part.eachShaft(chapter) })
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
func capped(t report.Table) []report.Block { return cappedAt(t, maxRows) }

func cappedAt(t report.Table, most int) []report.Block {
	if len(t.Rows) <= most {
		return []report.Block{t}
	}
	total := len(t.Rows)
	t.Rows = t.Rows[:most]
	return []report.Block{t, note(fmt.Sprintf("These are the first %d of %d.", most, total))}
}

func (r *Result) inputBlocks() (out []report.Block) {
	files := report.Table{Head: []string{"File", "SHA-256"}}
	for _, in := range r.Inputs {
		files.Add(report.Plain, r.inputName(in.Path), cmp.Or(in.SHA256, "none: it was read from a pipe"))
	}
	if len(files.Rows) > 0 {
		out = append(out, files)
	}
	var facts report.Facts
	if r.stored {
		facts = append(facts, [2]string{"Data", "The monitor's stored records, each with the limits of its time"})
	}
	return append(out, append(facts,
		[2]string{"Program", "shaftwatch " + buildinfo.Version()},
		[2]string{"Report made", time.Now().UTC().Format(time.DateTime) + " UTC"}))
}

// inputName is short enough to stand on one line with a checksum.
func (r *Result) inputName(path string) string {
	var paths []string
	for _, in := range r.Inputs {
		paths = append(paths, in.Path)
	}
	return shortName(path, paths)
}
