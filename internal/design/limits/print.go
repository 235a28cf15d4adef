package limits

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/design"
)

// Print writes the limits as one table for each section.
func (t Table) Print(w io.Writer) error {
	p := design.NewPage()
	fmt.Fprintln(p, "Stress amplitudes in MPa: τ1 for continuous running, τ2 for passing through a barred range.")
	if t.Rules == design.AllRules {
		fmt.Fprintln(p, "* marks the governing limit: an approved curve, or else the lowest.")
	}
	for _, shaft := range t.Shafts {
		fmt.Fprintf(p, "\nShaft %s, rated %g rpm, condition %s\n", shaft.ID, shaft.RatedRPM, shaft.Condition)
		for _, r := range shaft.BarredRanges {
			fmt.Fprintf(p, "Barred from %s to %s rpm", design.Figure(r.FromRPM), design.Figure(r.ToRPM))
			if r.CriticalRPM > 0 {
				fmt.Fprintf(p, ", around the critical at %g rpm (%s)", r.CriticalRPM, r.Clause)
			}
			fmt.Fprintln(p)
		}
		for _, section := range shaft.Sections {
			printSection(p, shaft, section)
		}
		printComponents(p, shaft.Components)
	}
	return p.Send(w)
}

func printComponents(p *design.Page, limits []ComponentLimit) {
	if len(limits) > 0 {
		fmt.Fprintln(p)
		p.Row("Other limits", "at rpm", "limit", "clause")
	}
	for _, c := range limits {
		limit := "-"
		if c.Limit != nil {
			limit = design.Bound(*c.Limit, c.Minimum) + " " + c.Unit
		}
		p.Row(c.Component+", "+strings.ReplaceAll(c.Quantity, "_", " "), fmt.Sprintf("%.6g", c.RPM), limit+p.Mark(c.Note), c.Clause)
	}
	p.Footnotes()
}

func printSection(p *design.Page, shaft ShaftLimits, section SectionLimits) {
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
			head, row = append(head, " τ1 "+c.Rules), append(row, stressCell(p, c.Tau1MPa, c.Tau1Governs, c.Tau1Clause)+p.Mark(c.Note))
		}
		for _, c := range columns {
			head, row = append(head, " τ2 "+c.Rules), append(row, stressCell(p, c.Tau2MPa, c.Tau2Governs, c.Tau2Clause))
		}
		if point.Barred {
			row[len(row)-1] += "  barred"
		}
		if i == 0 {
			p.Row(strings.TrimSpace(strings.Join(head, "\t")))
		}
		p.Row(row...)
	}
	p.Footnotes()
	for _, u := range section.NotCovered {
		fmt.Fprintf(p, "No limit under %s: %s\n", u.Rules, u.Reason)
	}
}

func stressCell(p *design.Page, mpa *float64, governs bool, clause string) string {
	if mpa == nil {
		return "     -"
	}
	star := " "
	if governs {
		star = "*"
	}
	return fmt.Sprintf("%6.2f%s", *mpa, star) + strings.TrimSpace(p.Mark(clause))
}
