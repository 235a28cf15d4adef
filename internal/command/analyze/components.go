package analyze

import (
	"fmt"
	"io"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/trial"
)

func printComponents(table io.Writer, sh *trial.Shaft) {
	if len(sh.Components) > 0 {
		fmt.Fprintf(table, "\nComponent of %s\tWorst\tat rpm\tLimit\tClause\n", sh.ID)
	}
	for _, c := range sh.Components {
		value, rpm, limit := "not measured", "-", "-"
		if c.Value != nil {
			value = fmt.Sprintf("%.4g %s", *c.Value, c.Unit)
		}
		if c.RPM != nil {
			rpm = fmt.Sprintf("%.1f", *c.RPM)
		}
		if c.Limit != nil && c.Minimum {
			limit = fmt.Sprintf("≥ %.4g", *c.Limit)
		} else if c.Limit != nil {
			limit = fmt.Sprintf("≤ %.4g", *c.Limit)
		}
		if c.Exceeded {
			limit += " EXCEEDED"
		}
		fmt.Fprintf(table, "%s, %s\t%s\t%s\t%s\t%s\n", c.Component, strings.ReplaceAll(c.Quantity, "_", " "), value, rpm, limit,
			strings.TrimSuffix(c.Clause+"; "+c.Note, "; "))
	}
}
