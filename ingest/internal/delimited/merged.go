package delimited

import (
	"io"
	"slices"
)

// Presence tells in which rows one column has its values.
//
// An export on a merged time base has a row for each stamp of any signal, and leaves the other
// signals' cells blank. Such a blank is no missing sample. The two are told apart by time: a missing
// sample at least doubles the step between the values on either side, and a foreign row does not.
type Presence struct {
	// StampsNs holds the times of the first values.
	StampsNs []int64
	// Pattern is equal for columns that have their values in the same rows.
	Pattern uint64

	rows, values, lastRow int
	lastNs, stepNs        int64
	foreign, missing      int // runs of blanks of either kind
	adjacent              bool
}

const (
	// enoughValues of each column settle the question.
	enoughValues = 16
	// maxSurveyBytes bounds the search for the values of a slow signal, or of one that starts late.
	maxSurveyBytes = 4 << 20
	// A step between one and two times the last is taken for the nearer of the two.
	longestOwnStep = 1.5
	// A column with too few values to show a step is slow if it has this many rows.
	fewestSlowRows = 64
)

func (p *Presence) add(ns int64, hasValue bool) {
	if p.rows++; !hasValue {
		return
	}
	stepNs := ns - p.lastNs
	switch {
	case p.values == 0:
		stepNs = 0
	case p.rows == p.lastRow+1:
		p.adjacent = true
	case p.values == 1:
	case float64(stepNs) <= longestOwnStep*float64(p.stepNs):
		p.foreign++
	default:
		p.missing++
	}
	if len(p.StampsNs) < MaxHeadLines {
		p.StampsNs = append(p.StampsNs, ns)
	}
	const fnvPrime = 1099511628211
	p.Pattern = (p.Pattern ^ uint64(p.rows)) * fnvPrime
	p.values, p.lastRow, p.lastNs, p.stepNs = p.values+1, p.rows, ns, stepNs
}

// HasOwnStamps reports whether the column's blanks belong to the rows of other signals.
func (p *Presence) HasOwnStamps() bool {
	return p.foreign > p.missing || p.values > 0 && p.values < 3 && !p.adjacent && p.rows >= fewestSlowRows
}

// IsEmpty reports whether no value was seen.
func (p *Presence) IsEmpty() bool { return p.values == 0 }

// Survey follows some columns through the first rows of src, which starts at DataOffset. It passes
// over faults, which the Reader reports. whole says that it came to the end of the file.
func (l *Layout) Survey(src io.Reader, time *Time, columns []int) (found []Presence, whole bool) {
	found = make([]Presence, len(columns))
	k := newCutter(src, l, 0)
	var c chunk
	for read := 0; read < maxSurveyBytes; read += len(c.text) {
		if !slices.ContainsFunc(found, func(p Presence) bool { return p.values < enoughValues }) {
			break
		}
		if k.cut(&c) != nil {
			return found, true
		}
		for text := c.text; len(text) > 0; {
			var length int
			c.cells, length = Split(c.cells[:0], text, l.Delimiter)
			if text = text[length:]; len(cellAt(c.cells, time.Column)) == 0 {
				continue
			}
			if ns, fault := time.parse(c.cells, l.Columns); fault == "" {
				for i, column := range columns {
					found[i].add(ns, !IsMissing(cellAt(c.cells, column)))
				}
			}
		}
	}
	return found, false
}
