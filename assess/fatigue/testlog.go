package fatigue

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// gridTolerance is how far, in steps, a level may lie from the grid. The project chose it to allow for levels that were
// rounded when they were written down.
const gridTolerance = 0.03

// testLog is a series in test order, with the grid of levels it was run on.
type testLog struct {
	tests    []Test
	modified bool
	step     float64 // 0 if unknown
	origin   float64 // a level on the grid
}

func newTestLog(tests []Test, opts StaircaseOptions) (testLog, error) {
	log := testLog{tests: slices.Clone(tests), modified: opts.Modified, step: opts.Step}
	var levels, moves, rises []float64
	for i := range log.tests {
		t := &log.tests[i]
		if t.Row == 0 {
			t.Row = i + 1
		}
		if !positive(t.Level) {
			return log, fmt.Errorf("row %d: the level is %g; an amplitude must be above zero", t.Row, t.Level)
		}
		levels = append(levels, t.Level)
		if i == 0 || t.Level == tests[i-1].Level {
			continue
		}
		move := tidy(math.Abs(t.Level - tests[i-1].Level))
		moves = append(moves, move)
		if !tests[i-1].Failed {
			rises = append(rises, move)
		}
	}
	// The commonest values, so that one mistyped row is the one that gets blamed.
	log.origin = commonest(levels)
	if log.step == 0 && opts.Modified {
		log.step = commonest(rises) // the drop after a failure is two steps or more
	}
	if log.step == 0 {
		log.step = commonest(moves)
	}
	return log, nil
}

// commonest returns the most frequent value: the smallest on a tie, 0 of none.
func commonest(values []float64) (best float64) {
	counts := map[float64]int{}
	for _, v := range slices.Sorted(slices.Values(values)) {
		if counts[v]++; counts[v] > counts[best] {
			best = v
		}
	}
	return best
}

// tidy removes the binary rounding error from a sum of decimal numbers.
func tidy(v float64) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 10, 64), 64)
	if err != nil {
		return v
	}
	return rounded
}

// farthestSteps is the distance from the origin at which a level is taken for a mistake. It is chosen to be far beyond
// any real series.
const farthestSteps = 1e4

// place returns a test's level in steps from the origin, and whether it is on the grid.
func (l testLog) place(t Test) (steps float64, onGrid bool) {
	x := (t.Level - l.origin) / l.step
	return math.Round(x), math.Abs(x-math.Round(x)) <= gridTolerance && math.Abs(x) < farthestSteps
}

func (l testLog) rows() string {
	first, last := l.tests[0].Row, l.tests[len(l.tests)-1].Row
	if first == last {
		return fmt.Sprintf("row %d", first)
	}
	return fmt.Sprintf("rows %d to %d", first, last)
}

func (t Test) where() string {
	if t.Specimen == "" {
		return fmt.Sprintf("row %d", t.Row)
	}
	return fmt.Sprintf("row %d (specimen %s)", t.Row, t.Specimen)
}

func (t Test) outcome() string {
	if t.Failed {
		return fmt.Sprintf("the failure at %g", t.Level)
	}
	return fmt.Sprintf("the run-out at %g", t.Level)
}

func (l testLog) unevenSteps() (faults []string) {
	if l.step == 0 {
		return nil
	}
	for _, t := range l.tests {
		if _, onGrid := l.place(t); !onGrid {
			faults = append(faults, fmt.Sprintf("%s: uneven step: %g is not a whole number of steps of %g from %g, and Dixon and Mood's formulas need equal steps",
				t.where(), t.Level, l.step, l.origin))
		}
	}
	return faults
}

// specimens numbers each test's specimen from 0. In the original method every
// test has a new one. In the modified method, an unnamed test continues a run-out.
func (l testLog) specimens() (of []int, count int) {
	named, byRow := map[string]int{}, l.numberedByRow()
	for i, t := range l.tests {
		n, seen := named[t.Specimen]
		if t.Specimen == "" || byRow {
			if seen = i > 0 && !l.tests[i-1].Failed; seen {
				n = of[i-1]
			}
		}
		if !seen || !l.modified {
			n, count = count, count+1
			named[t.Specimen] = n
		}
		of = append(of, n)
	}
	return of, count
}

// numberedByRow reports whether a modified series names its tests instead of its specimens:
// no name comes twice, yet each run-out is followed by a test one step higher, and each failure
// by one that an original series would not have.
func (l testLog) numberedByRow() bool {
	names, original := map[string]bool{}, true
	for i, t := range l.tests {
		if names[t.Specimen] || t.Specimen == "" {
			return false
		}
		if names[t.Specimen] = true; i > 0 {
			move, _ := l.move(l.tests[i-1], t)
			if !l.tests[i-1].Failed && move != 1 {
				return false
			}
			original = original && math.Abs(move) == 1
		}
	}
	return l.modified && !original
}

// strengths brackets each specimen's strength between its highest run-out and
// its failure, and marks those tests as the ones that count.
func (l testLog) strengths() (brackets []bracket, counted []bool) {
	of, count := l.specimens()
	brackets, counted = make([]bracket, count), make([]bool, len(l.tests))
	highest := make([]int, count)
	for n := range brackets {
		brackets[n], highest[n] = bracket{math.Inf(-1), math.Inf(1)}, -1
	}
	for i, t := range l.tests {
		switch n, b := of[i], &brackets[of[i]]; {
		case !math.IsInf(b.below, 1): // already broken; breaks reports it
		case t.Failed:
			b.below, counted[i] = t.Level, true
		case t.Level > b.above:
			if highest[n] >= 0 {
				counted[highest[n]] = false
			}
			b.above, highest[n], counted[i] = t.Level, i, true
		}
	}
	return brackets, counted
}

// breaks finds the tests that do not follow from the ones before them.
func (l testLog) breaks() (faults, cautions []string) {
	if l.step == 0 {
		return nil, nil
	}
	if l.modified {
		return l.modifiedBreaks()
	}
	used := map[string]int{}
	for i, t := range l.tests {
		if row, again := used[t.Specimen]; again && t.Specimen != "" {
			faults = append(faults, fmt.Sprintf("%s: broken sequence: the specimen was already tested in row %d; only the modified method tests one again",
				t.where(), row))
		} else if i > 0 {
			faults = l.appendBreak(faults, l.tests[i-1], t)
		}
		used[t.Specimen] = t.Row
	}
	return faults, nil
}

// appendBreak reports t unless it is one step below a failure or above a run-out.
func (l testLog) appendBreak(faults []string, before, t Test) []string {
	want := 1.0
	if before.Failed {
		want = -1
	}
	if move, ok := l.move(before, t); ok && move != want {
		return append(faults, fmt.Sprintf("%s: broken sequence: %s calls for %g next, not %g",
			t.where(), before.outcome(), tidy(before.Level+want*l.step), t.Level))
	}
	return faults
}

// move is the number of steps between two tests; not ok if either is off the grid.
func (l testLog) move(from, to Test) (steps float64, ok bool) {
	a, okFrom := l.place(from)
	b, okTo := l.place(to)
	return b - a, okFrom && okTo
}

// restartSteps is the least number of steps below a failure at which the next specimen starts in the modified method
// (RS Part IX, Appendix IV).
const restartSteps = 2

func (l testLog) modifiedBreaks() (faults, cautions []string) {
	of, count := l.specimens()
	latest, runs := make([]Test, count), make([]int, count)
	for i, t := range l.tests {
		n := of[i]
		switch before := latest[n]; {
		case runs[n] > 0 && before.Failed:
			faults = append(faults, fmt.Sprintf("%s: broken sequence: the specimen had already failed in row %d", t.where(), before.Row))
			continue
		case runs[n] > 0:
			faults = l.appendBreak(faults, before, t)
		case i > 0 && l.tests[i-1].Failed:
			if move, ok := l.move(l.tests[i-1], t); ok && move > -restartSteps {
				cautions = append(cautions, fmt.Sprintf("%s: after %s a new specimen starts at least two steps lower, not at %g",
					t.where(), l.tests[i-1].outcome(), t.Level))
			}
		}
		latest[n], runs[n] = t, runs[n]+1
	}
	// A log of only the counted results does not show where each specimen started.
	if !slices.ContainsFunc(runs, func(n int) bool { return n > 2 }) {
		cautions = nil
	}
	if l.numberedByRow() {
		cautions = append(cautions, "no specimen's name comes twice, so the test after each run-out is taken to be of the same specimen")
	}
	var unraised []Test
	for n, t := range latest {
		if t.Failed && runs[n] == 1 && count < len(l.tests) {
			cautions = append(cautions, t.where()+": the specimen failed at its first level, so it has no run-out and may be much weaker")
		} else if !t.Failed && n != of[len(of)-1] {
			unraised = append(unraised, t)
		}
	}
	if len(unraised) > 0 {
		cautions = append(cautions, fmt.Sprintf("%s: the specimen was not raised until it failed; %d such run-outs are counted", unraised[0].where(), len(unraised)))
	}
	return faults, cautions
}

func (l testLog) next() *NextTest {
	if l.step == 0 || len(l.tests) == 0 {
		return nil
	}
	last := l.tests[len(l.tests)-1]
	next, steps := NextTest{SameSpecimen: l.modified}, 1.0
	switch {
	case last.Failed && l.modified:
		next, steps = NextTest{OrLower: true}, -2
	case last.Failed:
		steps = -1
	}
	if next.Level = tidy(last.Level + steps*l.step); next.Level <= 0 {
		return nil
	}
	return &next
}
