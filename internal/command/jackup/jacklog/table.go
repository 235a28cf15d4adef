package jacklog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// sheet is a table with its columns found.
type sheet struct {
	*ingest.Table
	layout
	run, direction int // columns; −1: none
}

func fromTable(t *ingest.Table, path string, j *config.Jack) (*Log, error) {
	l, err := findLayout(t, j)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := sheet{Table: t, layout: l, run: -1, direction: -1}
	for i, c := range t.Channels() {
		switch {
		case l.uses(i) || c.IsTime:
		case mentions(c.Name, "angle run"):
			s.run = i
		case s.saysDown(i):
			s.direction = i
		}
	}
	log := l.log(t.Warnings())
	starts := s.runStarts()
	for i, from := range starts[:len(starts)-1] {
		var name string
		if len(starts) > 2 {
			name = t.Channels()[s.run].Name + " " + t.Text(from, s.run)
		}
		samples, err := s.samples(from, starts[i+1])
		if err != nil {
			return nil, err
		}
		log.Runs = append(log.Runs, split(name, samples)...)
	}
	return log, nil
}

// saysDown reports whether a column marks the lowering rows: a cell holds that one word.
func (s sheet) saysDown(column int) bool {
	for row := range s.Len() {
		if text := s.Text(row, column); len(words(text)) == 1 && directionOf(text) == down {
			return true
		}
	}
	return false
}

// fewestRunRows is the fewest rows that can be a run, since the evaluation needs as many. A column that changes sooner
// holds a measured angle, and not the names of runs.
const fewestRunRows = 4

// runStarts lists the first row of each run, and the table's end. A run's name may be written only once.
func (s sheet) runStarts() []int {
	starts := []int{0}
	for row := 1; row < s.Len() && s.run >= 0; row++ {
		if last := starts[len(starts)-1]; s.Text(row, s.run) != "" && s.Text(row, s.run) != s.Text(last, s.run) {
			if row-last < fewestRunRows {
				return []int{0, s.Len()}
			}
			starts = append(starts, row)
		}
	}
	return append(starts, s.Len())
}

// samples returns some rows in the order in which they were read off the gauges.
func (s sheet) samples(from, to int) ([]jackup.Sample, error) {
	var done []jackup.Sample
	var branches [2][]jackup.Sample
	going := up
	for row := from; row < to; row++ {
		marked, alone := s.mark(row)
		if marked == up && going == down { // another run
			done, branches = append(done, upAndDown(branches[0], branches[1])...), [2][]jackup.Sample{}
		}
		if going = cmp.Or(marked, going); alone {
			continue
		}
		for b := range branches {
			if s.sideBySide() || b == int(going-up) {
				sample, err := s.sample(row, b)
				if err != nil {
					return nil, err
				}
				branches[b] = append(branches[b], sample)
			}
		}
	}
	if len(branches[1]) == 0 {
		return append(done, branches[0]...), nil
	}
	return append(done, upAndDown(branches[0], branches[1])...), nil
}

// mark finds "up" or "down" in a row: in a column of its own, or alone in place of the readings.
func (s sheet) mark(row int) (d direction, alone bool) {
	if s.sideBySide() {
		return either, false
	}
	load, lift := s.Text(row, s.load[0].index), s.Text(row, s.lift[0].index)
	if load == "" || lift == "" {
		if d = directionOf(load + lift); d != either {
			return d, true
		}
	}
	if s.direction >= 0 {
		d = directionOf(s.Text(row, s.direction))
	}
	return d, false
}

func (s sheet) sample(row, branch int) (jackup.Sample, error) {
	var values [2]float64
	for i, c := range []column{s.load[branch], s.lift[branch]} {
		raw, err := s.Number(row, c.index)
		if strings.Trim(s.Text(row, c.index), "-–—") == "" { // a dash for a reading not taken
			raw = math.NaN()
		} else if err != nil {
			return jackup.Sample{}, err
		}
		values[i] = c.Value(raw)
	}
	return jackup.Sample{LoadKN: values[0], LiftMM: values[1]}, nil
}

// upAndDown joins two branches, each of which may be listed from either end and have blanks.
func upAndDown(lifting, lowering []jackup.Sample) []jackup.Sample {
	ordered := func(rows []jackup.Sample, rising bool) []jackup.Sample {
		rows = slices.DeleteFunc(rows, func(s jackup.Sample) bool { return math.IsNaN(s.LoadKN + s.LiftMM) })
		if len(rows) > 1 && rows[0].LoadKN < rows[len(rows)-1].LoadKN != rising {
			slices.Reverse(rows)
		}
		return rows
	}
	return append(ordered(lifting, true), ordered(lowering, false)...)
}
