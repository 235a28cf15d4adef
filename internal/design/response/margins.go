package response

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Margin is a calculated quantity at the speed where it comes nearest to its limit, or goes furthest past it.
type Margin struct {
	Condition string  `json:"condition"`
	Part      string  `json:"part"`
	Quantity  string  `json:"quantity"`
	Unit      string  `json:"unit"`
	RPM       float64 `json:"rpm"`
	Value     float64 `json:"value"`
	Limit     float64 `json:"limit"`
	Clause    string  `json:"clause"`

	symbol string // of a section's limit
}

// Share is the value over its limit.
func (m Margin) Share() float64 { return m.Value / m.Limit }

// IsStress tells a section from a component.
func (m Margin) IsStress() bool { return m.symbol != "" }

// Margins lists every limited quantity in every condition, at the speeds that the condition allows.
func (s *Shaft) Margins() (margins []Margin) {
	for i := range s.Conditions[0].checks {
		for _, c := range s.Conditions {
			k := s.plant.reached(c.ID, c.checks[i])
			at, l, found := k.worst(k.samples, func(rpm float64) bool { return s.plant.barred(c.ID, rpm) }, true)
			if !found || math.IsInf(l.value, 1) {
				continue
			}
			m := Margin{Condition: c.ID, Part: k.subject, Quantity: k.quantity, Unit: k.unit, RPM: at.rpm, Value: at.value, Limit: l.value, Clause: l.clause}
			if k.section {
				m.symbol = l.name
			}
			margins = append(margins, m)
		}
	}
	return margins
}

// MarginBlocks is a table of margins, with their clauses under it.
func MarginBlocks(margins []Margin) []report.Block {
	t := report.Table{Head: []string{"Part", "Quantity", "Condition", "rpm", "Calculated", "Limit", "% of limit", "Clause"}}
	var clauses []string
	for _, m := range margins {
		tone, limit := report.Plain, report.Digits(m.Limit, 3)
		if m.Share() > 1 {
			tone = report.Bad
		}
		if m.IsStress() {
			limit += " (" + m.symbol + ")"
		}
		if !slices.Contains(clauses, m.Clause) {
			clauses = append(clauses, m.Clause)
		}
		t.Add(tone, m.Part, m.Quantity+", "+m.Unit, words(m.Condition), report.Fixed(m.RPM, 1), report.Digits(m.Value, 3), limit,
			report.Fixed(100*m.Share(), 0), fmt.Sprintf("[%d]", slices.Index(clauses, m.Clause)+1))
	}
	for i, clause := range clauses {
		clauses[i] = fmt.Sprintf("[%d] %s.", i+1, clause)
	}
	return []report.Block{t, report.Paragraph{Text: strings.Join(clauses, " "), Note: true}}
}
