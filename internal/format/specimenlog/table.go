package specimenlog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// Log is a table of results in test order.
type Log struct {
	Tests    []fatigue.Test
	Unit     string   // of the levels, if the heading has one
	Measure  string   // such as "range", if the heading says that the levels are no amplitudes
	Warnings []string // about how the table was read
}

// Read reads a table with the columns specimen, level and outcome: by their headings, or else in
// that order. runoutCycles is for outcomes given as cycles; 0 is DefaultRunoutCycles.
func Read(path string, opts ingest.Options, runoutCycles float64) (Log, error) {
	table, err := ingest.ReadTable(path, opts)
	if err != nil {
		return Log{}, err
	}
	if log, is, err := exported(table); is {
		return log, err
	}
	r := reader{table: table, runoutCycles: runoutCycles}
	if err := r.findColumns(); err != nil {
		return Log{}, fmt.Errorf("%s: %w", path, err)
	}
	log := Log{Unit: table.Channels()[r.level].Unit, Warnings: table.Warnings()}
	if strings.EqualFold(log.Unit, "MPa") {
		log.Unit = "MPa"
	}
	name := table.Channels()[r.level].Name
	if log.Measure = notAmplitude(name); log.Measure != "" {
		log.Warnings = append(log.Warnings, fmt.Sprintf("the levels are those of column %q, so the results may not be amplitudes", name))
	}
	for row := range table.Len() {
		if r.isSummary(row) {
			log.Warnings = append(log.Warnings, fmt.Sprintf("row %d, %q, is left out as a spreadsheet's summary", row+1, table.Text(row, r.specimen)))
			continue
		}
		test, err := r.test(row)
		if err != nil {
			return Log{}, err
		}
		log.Tests = append(log.Tests, test)
		log.Warnings = append(log.Warnings, r.contradictions(row, test.Failed)...)
	}
	if r.cycles && runoutCycles == 0 {
		log.Warnings = append(log.Warnings, "the outcomes are cycles, and no run-out count is given: 10,000,000 is taken")
	}
	return log, nil
}

type reader struct {
	table                    *ingest.Table
	specimen, level, outcome int // columns; specimen is -1 if there is none
	runoutCycles             float64
	cycles                   bool // numbers in the outcome column are lives
	asksSurvival             bool // the heading is such as "runout", so that 1 means no failure
}

// column returns the column whose heading holds the earliest of the words, or -1.
func (r *reader) column(words ...string) int {
	for _, word := range words {
		for i, c := range r.table.Channels() {
			if strings.Contains(squeezed(c.Name), word) && !slices.Contains([]int{r.level, r.outcome}, i) && !r.isRemarks(i) {
				return i
			}
		}
	}
	return -1
}

var levelWords = []string{"amplitude", "alternating", "stress", "load", "torque", "force", "moment", "level"}

// notAmplitude returns the word by which a heading names another measure of the cycle, or "".
func notAmplitude(heading string) string {
	for _, word := range strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if slices.Contains(strings.Fields("max maximum min minimum mean upper lower range ratio"), word) {
			return word
		}
	}
	return ""
}

// levelColumn picks the amplitude from a sheet that may also list the mean, the maximum or the
// level's number. It returns -1 if no heading tells.
func (r *reader) levelColumn() int {
	best, bestScore := -1, 0
	for i, c := range r.table.Channels() {
		u, _ := unit.Parse(c.Unit)
		hasUnit := slices.Contains([]unit.Quantity{"stress", "force", "torque"}, u.Quantity)
		word := slices.IndexFunc(levelWords, func(word string) bool { return strings.Contains(squeezed(c.Name), word) })
		var score int
		switch {
		case word < 0 && !hasUnit:
			continue
		case word == 0 || word == 1:
			score = 400
		case notAmplitude(c.Name) != "":
			score = 100
		case hasUnit:
			score = 300
		default:
			score = 200
		}
		if word >= 0 {
			score += len(levelWords) - word
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

func (r *reader) findColumns() error {
	channels := r.table.Channels()
	r.level, r.outcome = -1, -1
	r.level = r.levelColumn()
	r.outcome = r.column("failed", "outcome", "result", "runout", "surviv", "cycles", "life", "fail")
	r.specimen = r.column("specimen", "sample")
	var free []int
	for i := range channels {
		if !slices.Contains([]int{r.specimen, r.level, r.outcome}, i) {
			free = append(free, i)
		}
	}
	// Remarks come last: they serve for the outcome only if nothing else can.
	free = slices.Concat(slices.DeleteFunc(slices.Clone(free), r.isRemarks), slices.DeleteFunc(free, func(i int) bool { return !r.isRemarks(i) }))
	if r.specimen < 0 && len(channels) > 2 {
		if at := slices.IndexFunc(free, r.couldNameSpecimens); at >= 0 {
			r.specimen = free[at]
			free = slices.Delete(free, at, at+1)
		}
	}
	for _, column := range []*int{&r.level, &r.outcome} {
		if *column >= 0 {
			continue
		}
		if len(free) == 0 {
			return fmt.Errorf("the table has %d columns; it needs specimen, stress (or load) and failed", len(channels))
		}
		*column, free = free[0], free[1:]
	}
	heading := squeezed(channels[r.outcome].Name + channels[r.outcome].Unit)
	says := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(heading, word) })
	}
	r.asksSurvival = says("runout", "surviv", "pass", "unbroken") && !says("fail")
	r.cycles = r.holdsLives(says("cycles", "life") || r.runoutCycles > 0)
	return nil
}

// holdsLives tells cycle counts from a 1/0 column with a slip in it.
func (r *reader) holdsLives(expected bool) bool {
	for row := range r.table.Len() {
		if n, err := r.table.Number(row, r.outcome); err == nil && !r.isSummary(row) && (n >= 1000 || expected && n > 1) {
			return true
		}
	}
	return false
}

func (r *reader) isSummary(row int) bool {
	return r.specimen >= 0 && slices.Contains([]string{"total", "totals", "sum", "mean", "average"}, strings.TrimSuffix(squeezed(r.table.Text(row, r.specimen)), ":"))
}

func (r *reader) test(row int) (t fatigue.Test, err error) {
	t.Row = row + 1
	if r.specimen >= 0 {
		t.Specimen = r.table.Text(row, r.specimen)
	}
	if t.Level, err = r.table.Number(row, r.level); err != nil {
		return t, err
	}
	if !(t.Level > 0) || math.IsInf(t.Level, 1) {
		return t, r.table.Errorf(row, "row %d: the level is %s; write an amplitude above zero", t.Row, cmp.Or(r.table.Text(row, r.level), "missing"))
	}
	t.Failed, err = r.failed(row)
	return t, err
}

func (r *reader) failed(row int) (bool, error) {
	text := r.table.Text(row, r.outcome)
	n, err := r.table.Number(row, r.outcome)
	switch isNumber := err == nil && !math.IsNaN(n); {
	case text == "":
		return false, r.table.Errorf(row, "row %d has no outcome; %s, or remove the row until its test has ended", row+1, outcomeForms)
	case isNumber && r.cycles && n > 0 && (n != 1 || r.runoutCycles > 0):
		return FailedAfter(n, r.runoutCycles), nil
	case isNumber && r.cycles:
		return false, r.table.Errorf(row, "row %d: the outcome is %s, where other rows give cycles; write its cycles, or fail or runout", row+1, text)
	case isNumber && (n == 0 || n == 1):
		return (n == 1) != r.asksSurvival, nil
	case r.cycles && strings.ContainsAny(text, ">≥"): // such as >1e7
		return false, nil
	}
	if failed, ok := OutcomeWord(text, r.asksSurvival); ok {
		return failed, nil
	}
	return false, r.table.Errorf(row, "row %d: the outcome is %q; %s", row+1, text, outcomeForms)
}
