package check

import (
	"fmt"
	"io"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/internal/design"
)

// Print writes the report on the vessel file at path as a table.
func (r Report) Print(w io.Writer, path string) error {
	p := design.NewPage()
	fmt.Fprintln(p, path, "is valid")
	for i, f := range r.Checks {
		if i == 0 || f.Shaft != r.Checks[i-1].Shaft || f.Rules != r.Checks[i-1].Rules {
			if f.Rules == "" {
				fmt.Fprintf(p, "\nShaft %s, outside the class rules\n", f.Shaft)
			} else {
				fmt.Fprintf(p, "\nShaft %s, rules %s\n", f.Shaft, f.Rules)
			}
			p.Row("check", "result", "value", "limit", "margin", "clause")
		}
		printFinding(p, f)
	}
	if len(r.Checks) > 0 {
		fmt.Fprintln(p)
		p.Footnotes()
		fmt.Fprintf(p, "Design checks: %d, failed: %d, unchecked: %d\n", len(r.Checks), r.Failed, r.Unchecked)
	}
	return p.Send(w)
}

func printFinding(p *design.Page, f Finding) {
	status := strings.ReplaceAll(string(f.Status), "_", " ")
	if f.Status == rules.Fail {
		status = "FAIL"
	}
	value, limit, margin := "-", "-", "-"
	if f.Value != nil {
		value = design.Figure(*f.Value) + " " + f.Unit
	}
	if f.Limit != nil {
		limit = design.Bound(*f.Limit, f.Minimum)
	}
	if f.MarginPercent != nil {
		margin = fmt.Sprintf("%+.1f %%", *f.MarginPercent)
	}
	name := strings.TrimSuffix(strings.ReplaceAll(f.Name, "_", " ")+", "+f.Subject, ", ")
	p.Row(name, status+p.Mark(f.Note), value, limit, margin, f.Clause)
}
