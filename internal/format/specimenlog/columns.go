package specimenlog

import (
	"fmt"
	"regexp"
	"slices"
)

var (
	remarksHeading = regexp.MustCompile(`remark|comment|note|observation|bemerkung`)
	// Other things that a laboratory notes for each test, and that repeat from test to test.
	conditionHeading = regexp.MustCompile(`date|time|operator|cycles|life|freq|temp|ratio|batch|material|status|outcome|result|fail`)
	nameHeading      = regexp.MustCompile(`^(test|piece|part|serial|coupon|bar)?(id|no\.?|nr\.?|number|name|#|sn)?$`)
)

func (r *reader) heading(column int) string { return squeezed(r.table.Channels()[column].Name) }

func (r *reader) isRemarks(column int) bool { return remarksHeading.MatchString(r.heading(column)) }

// couldNameSpecimens judges a column whose heading does not say "specimen". A wrong choice makes
// different specimens look like one that was tested again. Specimens are named before their
// level, or under a heading such as "ID".
func (r *reader) couldNameSpecimens(column int) bool {
	switch heading := r.heading(column); {
	case r.holdsOutcomes(column) || r.isRemarks(column):
		return false
	case nameHeading.MatchString(heading):
		return true
	case r.level >= 0 && conditionHeading.MatchString(heading):
		return false
	}
	return r.level < 0 || column < r.level
}

// holdsOutcomes reports whether a column has several cells, and all that are filled read as outcomes.
// Ones alone are not outcomes: they are the first specimen of a modified staircase.
func (r *reader) holdsOutcomes(column int) bool {
	others := false
	for row := range r.table.Len() {
		text := r.table.Text(row, column)
		if _, ok := OutcomeWord(text, false); !ok && text != "" {
			return false
		}
		others = others || text != "1"
	}
	return others && r.table.Len() > 2
}

// contradictions reports remarks that give a row the other outcome than its count of cycles does.
// The usual cause is a run-out count that differs from the laboratory's.
func (r *reader) contradictions(row int, failed bool) (warnings []string) {
	for column, c := range r.table.Channels() {
		text := r.table.Text(row, column)
		if !r.cycles || column == r.outcome || column == r.specimen {
			continue
		}
		if word := squeezed(text); len(word) > 1 && (failed && slices.Contains(runoutWords, word) || !failed && slices.Contains(failureWords, word)) {
			warnings = append(warnings, fmt.Sprintf("row %d: column %q says %q, but the cycles say otherwise, and were used; check the run-out count", row+1, c.Name, text))
		}
	}
	return warnings
}
