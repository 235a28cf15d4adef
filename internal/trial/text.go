package trial

import (
	"fmt"
	"io"

	"github.com/shaftwatch/shaftwatch/internal/report"
)

// WriteTables writes the report's main tables as plain text, after an empty line.
func (r *Result) WriteTables(w io.Writer) error {
	var d report.Document
	add := func(title string, t report.Table) {
		if len(t.Rows) > 0 {
			d.Add(report.Heading{Text: title})
			d.Add(capped(t)...)
		}
	}
	add("Calibration", r.calibrationTable())
	add("Runs", r.runsTable())
	add("Conditions", r.conditionTable())
	for _, part := range r.parts() {
		for _, sh := range part.Shafts {
			name := sh.ID
			if len(r.Conditions) > 1 {
				name += ", " + words(part.condition)
			}
			add("Critical speeds of "+name, sh.criticalTable())
			add("Angular vibration of "+name, sh.angularTable())
			if part.speaksOfRanges(sh) {
				add("Barred ranges of "+name, sh.rangeTable())
			}
			d.Add(sh.calculatedText()...)
		}
	}
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			add("Steps of "+sh.ID+"/"+s.Title(), s.stepTable())
		}
		add("Load steps of "+sh.ID, sh.loadStepTable())
		add("Events of "+sh.ID, sh.eventTable())
	}
	if len(d.Blocks) == 0 {
		return nil
	}
	fmt.Fprintln(w)
	return d.WriteText(w)
}
