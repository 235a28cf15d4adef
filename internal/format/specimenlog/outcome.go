// Package specimenlog reads the table in which a laboratory lists the results of its fatigue tests.
package specimenlog

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// DefaultRunoutCycles is the life that RS Part IX, Appendix IV, 2.2 counts as a run-out.
const DefaultRunoutCycles = 1e7

const outcomeForms = "write 1 or 0, fail or runout, x or o, or the number of cycles"

var (
	// The last of the first two rows are Cyrillic letters that look like x and o.
	failureWords = []string{"x", "×", "✗", "✕", "f", "fail", "failed", "failure", "fracture", "fractured", "broke", "broken", "cracked", "х"}
	runoutWords  = []string{"o", "○", "◯", "r", "ro", "runout", "ranout", "survived", "survivor", "survival", "pass", "passed", "unbroken", "nofailure", "о"}
	yesWords     = []string{"1", "true", "yes", "y"}
	noWords      = []string{"0", "false", "no", "n"}
)

// squeezed drops case, spaces and joining marks, so that "Run-out" is "runout".
func squeezed(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("-_/?", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

// OutcomeWord reads a word or a sign. A plain yes means a failure unless the question was survival.
func OutcomeWord(text string, asksSurvival bool) (failed, ok bool) {
	switch word := squeezed(text); {
	case slices.Contains(failureWords, word):
		return true, true
	case slices.Contains(runoutWords, word):
		return false, true
	case strings.HasPrefix(text, "-"):
	case slices.Contains(yesWords, word):
		return !asksSurvival, true
	case slices.Contains(noWords, word):
		return asksSurvival, true
	}
	return false, false
}

// FailedAfter says whether a test that ended after so many cycles is a failure.
func FailedAfter(cycles, runoutCycles float64) bool {
	return cycles < cmp.Or(runoutCycles, DefaultRunoutCycles)
}
