package design

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// page is text with aligned columns, and with footnotes numbered in order of first use.
type page struct {
	*tabwriter.Writer
	text  bytes.Buffer
	notes []string
}

func newPage() *page {
	p := new(page)
	p.Writer = tabwriter.NewWriter(&p.text, 0, 0, 2, ' ', 0)
	return p
}

func (p *page) row(cells ...string) { fmt.Fprintln(p, strings.Join(cells, "\t")) }

// mark returns the number of a footnote, such as " [2]", or "" for an empty one.
func (p *page) mark(note string) string {
	if note == "" {
		return ""
	}
	if !slices.Contains(p.notes, note) {
		p.notes = append(p.notes, note)
	}
	return fmt.Sprintf(" [%d]", slices.Index(p.notes, note)+1)
}

// footnotes prints the notes marked so far, and starts numbering afresh.
func (p *page) footnotes() {
	for i, note := range p.notes {
		fmt.Fprintf(p, "[%d] %s\n", i+1, note)
	}
	p.notes = nil
}

func (p *page) send(w io.Writer) error {
	if err := p.Flush(); err != nil {
		return err
	}
	_, err := p.text.WriteTo(w)
	return err
}

// figure writes a number to four significant digits, and a larger one in full.
func figure(value float64) string {
	if math.Abs(value) >= 1000 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}

// bound writes a limit with the side that is allowed.
func bound(limit float64, minimum bool) string {
	if minimum {
		return "≥ " + figure(limit)
	}
	return "≤ " + figure(limit)
}

// Print writes the report on the vessel file at path as a table.
func (r Report) Print(w io.Writer, path string) error {
	p := newPage()
	fmt.Fprintln(p, path, "is valid")
	for i, f := range r.Checks {
		if i == 0 || f.Shaft != r.Checks[i-1].Shaft || f.Rules != r.Checks[i-1].Rules {
			if f.Rules == "" {
				fmt.Fprintf(p, "\nShaft %s, outside the class rules\n", f.Shaft)
			} else {
				fmt.Fprintf(p, "\nShaft %s, rules %s\n", f.Shaft, f.Rules)
			}
			p.row("check", "result", "value", "limit", "margin", "clause")
		}
		p.finding(f)
	}
	if len(r.Checks) > 0 {
		fmt.Fprintln(p)
		p.footnotes()
		fmt.Fprintf(p, "Design checks: %d, failed: %d, unchecked: %d\n", len(r.Checks), r.Failed, r.Unchecked)
	}
	return p.send(w)
}

func (p *page) finding(f Finding) {
	status := strings.ReplaceAll(string(f.Status), "_", " ")
	if f.Status == rules.Fail {
		status = "FAIL"
	}
	value, limit, margin := "-", "-", "-"
	if f.Value != nil {
		value = figure(*f.Value) + " " + f.Unit
	}
	if f.Limit != nil {
		limit = bound(*f.Limit, f.Minimum)
	}
	if f.MarginPercent != nil {
		margin = fmt.Sprintf("%+.1f %%", *f.MarginPercent)
	}
	name := strings.TrimSuffix(strings.ReplaceAll(f.Name, "_", " ")+", "+f.Subject, ", ")
	p.row(name, status+p.mark(f.Note), value, limit, margin, f.Clause)
}

// Print writes the limits as one table for each section.
func (t Table) Print(w io.Writer) error {
	p := newPage()
	fmt.Fprintln(p, "Stress amplitudes in MPa: τ1 for continuous running, τ2 for passing through a barred range.")
	if t.Rules == allRules {
		fmt.Fprintln(p, "* marks the governing limit: an approved curve, or else the lowest.")
	}
	for _, shaft := range t.Shafts {
		fmt.Fprintf(p, "\nShaft %s, rated %g rpm, condition %s\n", shaft.ID, shaft.RatedRPM, shaft.Condition)
		for _, r := range shaft.BarredRanges {
			fmt.Fprintf(p, "Barred from %s to %s rpm", figure(r.FromRPM), figure(r.ToRPM))
			if r.CriticalRPM > 0 {
				fmt.Fprintf(p, ", around the critical at %g rpm (%s)", r.CriticalRPM, r.Clause)
			}
			fmt.Fprintln(p)
		}
		for _, section := range shaft.Sections {
			p.section(shaft, section)
		}
		p.components(shaft.Components)
	}
	return p.send(w)
}

func (p *page) components(limits []ComponentLimit) {
	if len(limits) > 0 {
		fmt.Fprintln(p)
		p.row("Other limits", "at rpm", "limit", "clause")
	}
	for _, c := range limits {
		limit := "-"
		if c.Limit != nil {
			limit = bound(*c.Limit, c.Minimum) + " " + c.Unit
		}
		p.row(c.Component+", "+strings.ReplaceAll(c.Quantity, "_", " "), fmt.Sprintf("%.6g", c.RPM), limit+p.mark(c.Note), c.Clause)
	}
	p.footnotes()
}

func (p *page) section(shaft ShaftLimits, section SectionLimits) {
	fmt.Fprintf(p, "\nSection %s", section.ID)
	if section.SpeedRatio != 1 {
		fmt.Fprintf(p, ", turning at %g times the speed listed", section.SpeedRatio)
	}
	fmt.Fprintln(p)
	for i, point := range section.Points {
		columns := point.Societies
		if columns == nil {
			columns = []Compared{{Stresses: point.Stresses}}
		}
		rpm := math.Abs(point.RPM)
		head, row := []string{"rpm", "λ"}, []string{fmt.Sprintf("%.6g", point.RPM), fmt.Sprintf("%.2f", rpm/shaft.RatedRPM)}
		for _, c := range columns {
			head, row = append(head, " τ1 "+c.Rules), append(row, p.stress(c.Tau1MPa, c.Tau1Governs, c.Tau1Clause)+p.mark(c.Note))
		}
		for _, c := range columns {
			head, row = append(head, " τ2 "+c.Rules), append(row, p.stress(c.Tau2MPa, c.Tau2Governs, c.Tau2Clause))
		}
		if slices.ContainsFunc(shaft.BarredRanges, func(r Range) bool { return r.FromRPM <= rpm && rpm <= r.ToRPM }) {
			row[len(row)-1] += "  barred"
		}
		if i == 0 {
			p.row(strings.TrimSpace(strings.Join(head, "\t")))
		}
		p.row(row...)
	}
	p.footnotes()
	for _, u := range section.NotCovered {
		fmt.Fprintf(p, "No limit under %s: %s\n", u.Rules, u.Reason)
	}
}

func (p *page) stress(mpa *float64, governs bool, clause string) string {
	if mpa == nil {
		return "     -"
	}
	star := " "
	if governs {
		star = "*"
	}
	return fmt.Sprintf("%6.2f%s", *mpa, star) + strings.TrimSpace(p.mark(clause))
}
