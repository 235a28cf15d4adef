package ingest

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// lvmPass reads channels that share their time.
type lvmPass struct {
	format   *lvmFormat
	scanner  *lvmScanner
	channels []int
	padded   bool // blank cells fill up to a longer channel, and are no missing samples
	held     bool // the scanner's row has yet to be taken

	segments      int
	last          lvmColumn // of the segment being read
	shiftNs       int64     // from the segment's x axis to the file's
	startNs, done int64     // done rows have been read since startNs
}

func (p *lvmPass) next(b *batch) error {
	size := min(max(batchCells/len(p.channels), 256), channelBatch)
	b.Resize(len(p.channels), size)
	n := 0
	for ; n < size; p.held = false {
		if !p.held {
			if err := p.scanner.nextRow(); errors.Is(err, io.EOF) && n > 0 {
				break
			} else if err != nil {
				return err
			}
		}
		if p.held = p.scanner.segments != p.segments; p.held {
			if n > 0 && p.last.time < 0 {
				break
			}
			if err := p.startSegment(); err != nil {
				return err
			}
		}
		if taken, err := p.readRow(b, n); err != nil {
			return err
		} else if taken {
			n++
		}
	}
	b.Resize(len(p.channels), n)
	if b.stamped, b.inText = p.last.time >= 0, true; !b.stamped && p.last.rateHz > 0 {
		b.startNs, b.rateHz = p.startNs+spanNs(p.done, p.last.rateHz), p.last.rateHz
	}
	p.done += int64(n)
	return nil
}

// startSegment places a segment in time: by X0 where that runs on, and else by its date and time.
func (p *lvmPass) startSegment() error {
	s := p.scanner
	if !slices.EqualFunc(s.columns, p.format.columns, func(a, b lvmColumn) bool {
		return a.name == b.name && a.value == b.value && a.time == b.time
	}) {
		return s.errorf("this segment has other channels than the first: split the file here")
	}
	c := s.columns[p.channels[0]]
	if p.segments > 0 && c.x0Ns <= p.last.x0Ns {
		p.shiftNs += c.wallNs - p.last.wallNs
	}
	startNs := c.x0Ns + p.shiftNs
	if c.rateHz > 0 && p.last.rateHz > 0 {
		// A start that overlaps the last segment is a host's clock being imprecise.
		endNs := p.startNs + spanNs(p.done, p.last.rateHz)
		if float64(startNs-endNs) < 0.75e9/c.rateHz {
			startNs = endNs
		}
	}
	p.segments, p.last, p.startNs, p.done = s.segments, c, startNs, 0
	return nil
}

func (p *lvmPass) readRow(b *batch, row int) (taken bool, _ error) {
	s := p.scanner
	cells := delimited.Row{Cells: s.cells}
	if !s.ended && len(s.cells) <= p.format.columns[len(p.format.columns)-1].value && p.done+int64(row) > 0 {
		p.format.warnf("line %d: the last row is cut short, and was skipped", s.line)
		return false, nil
	}
	hasValue := false
	for slot, channel := range p.channels {
		cell := cells.Cell(p.format.columns[channel].value)
		v, ok := ungrouped(cell).Float(cell)
		if !ok {
			return false, s.errorf("column %s: %s is not a number", p.format.channels[channel].Name, excerpt(cell))
		}
		b.Values[slot][row], hasValue = v, hasValue || len(cell) > 0
	}
	if !hasValue && p.padded {
		return false, nil
	}
	if p.last.time >= 0 {
		cell := cells.Cell(p.last.time)
		x, isNumber := ungrouped(cell).Parse(cell)
		ns, fits := x.Scaled(9)
		if isLabVIEWTime(float64(ns) / 1e9) {
			ns += labVIEWEpochS * 1e9
		}
		if !isNumber || !fits || math.Abs(float64(ns)+float64(p.shiftNs)) >= delimited.MaxTimeNs {
			return false, s.errorf("%s is not a time", excerpt(cell))
		}
		b.StampsNs[row] = ns + p.shiftNs
	}
	b.SetLine(row, s.line)
	return true, nil
}

func (p *lvmPass) close() {}
