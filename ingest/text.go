package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// textFormat is delimited text: one row for each instant, one column for each channel.
type textFormat struct {
	*Recording
	layout *delimited.Layout

	// For each channel: the rate that the header states, and the time column.
	ratesHz []float64
	clocks  []*textClock
	// ownStamps has the channels whose blank cells are no samples, each with the pattern of its rows.
	ownStamps map[int]uint64

	startNs int64 // the calendar time that the header states, or 0
}

var structured = regexp.MustCompile(`(?i)^(\[?\s*\{\s*"|<\?xml|<html|<!doctype)`)

// openText opens any of the formats that are text.
func (r *Recording) openText() error {
	head, err := r.textHead()
	// The setting holds for every file of a command, and some of them may be UTF-8.
	if r.charset == nil && !utf8.Valid(head) {
		if r.codePage == nil && isShiftJIS(head) {
			r.codePage = japanese.ShiftJIS
		}
		if r.charset = r.codePage; r.charset != nil {
			head, err = r.textHead()
		}
	}
	if err != nil {
		return err
	}
	hints := delimited.Hints{
		Delimiter: delimiters[r.options.Delimiter], Point: decimalPoints[r.options.Decimal], HeaderLine: r.options.HeaderLine,
	}
	start := bytes.TrimRight(head[:min(len(head), signatureBytes)], "\x00")
	switch title := bytes.TrimSpace(start); {
	case uffStart.Match(start):
		return r.openUFF()
	case isBinary(head):
		return errBinary
	case isOctaveText(head):
		return errors.New("this is Octave's text format: write the file with save -v7, or with csvwrite")
	case structured.Match(title):
		return errors.New("this is JSON, XML or HTML, not a table: export it as CSV or xlsx")
	case bytes.HasPrefix(title, []byte("LabVIEW Measurement")):
		return r.openLVM(head)
	case bytes.HasPrefix(title, []byte("HBM_CATMAN_DATAFILE")) && hints.HeaderLine == 0:
		return r.openCatman(head, hints)
	}
	return r.openDelimited("", head, hints)
}

// textHead returns the whole lines in which the data must start.
func (r *Recording) textHead() ([]byte, error) {
	head, err := readHead(r.textStream(), maxHeadBytes)
	if end := bytes.LastIndexAny(head, "\r\n"); len(head) == maxHeadBytes && end >= 0 {
		head = head[:end+1]
	}
	return head, err
}

func (r *Recording) openDelimited(kind string, head []byte, hints delimited.Hints) error {
	layout, err := delimited.Sniff(head, hints)
	if err != nil {
		return err
	}
	r.newTextFormat(layout, kind, strings.TrimSpace).findTime()
	return nil
}

// newTextFormat lists the layout's columns as channels. tidy turns a heading into a name and a unit.
func (r *Recording) newTextFormat(layout *delimited.Layout, kind string, tidy func(string) string) *textFormat {
	f := &textFormat{Recording: r, layout: layout, ownStamps: map[int]uint64{}}
	f.startNs = startInTitles(layout.Titles, stamp.Order(r.options.DateOrder))
	f.ratesHz = slices.Repeat([]float64{rateInTitles(layout.Titles)}, len(layout.Columns))
	for _, c := range layout.Columns {
		added := r.addChannel(tidy(c.Label), c.Unit, 0)
		added.alias = r.decode(c.Alias)
		added.label, added.IsText = r.decode(c.Label), c.Kind == delimited.Text || c.Kind == delimited.Stamp
	}
	r.format = f
	r.description = fmt.Sprintf("%s, data from line %d", cmp.Or(kind, "text"+f.describeNotation()), layout.DataLine)
	return f
}

func (f *textFormat) describeNotation() (text string) {
	for name, delimiter := range delimiters {
		if delimiter == f.layout.Delimiter && len(f.channels) > 1 {
			text = ", " + name + "-delimited"
		}
	}
	if slices.ContainsFunc(f.layout.Columns, func(c delimited.Column) bool { return c.Point == ',' }) {
		text += ", decimal commas"
	}
	return text
}

// ungrouped is the notation of a cell from a program that never groups thousands.
func ungrouped(cell []byte) delimited.Notation {
	if bytes.IndexByte(cell, ',') >= 0 {
		return delimited.Notation{Point: ','}
	}
	return delimited.Notation{Point: '.'}
}

// rateOfInterval returns the rate behind a header's rounded sample interval, or 0.
func rateOfInterval(text string, unitS float64) float64 {
	step, ok := ungrouped([]byte(text)).Parse([]byte(text))
	if rateHz := grid.RateOf(step.Float()*unitS, math.Pow10(step.Exp)*unitS); ok && plausibleRate(rateHz) {
		return rateHz
	}
	return 0
}

func (f *textFormat) group(channel int) int {
	pattern, own := f.ownStamps[channel]
	for i := range channel {
		other, otherOwn := f.ownStamps[i]
		if f.clocks[i] == f.clocks[channel] && f.ratesHz[i] == f.ratesHz[channel] && own == otherOwn && pattern == other {
			return i
		}
	}
	return channel
}

func (f *textFormat) open(req request) (pass, error) {
	plan := delimited.Plan{Columns: req.channels, Shorter: req.edgeChannels}
	timeAt := slices.IndexFunc(req.channels, func(i int) bool { return f.channels[i].IsTime })
	switch clock := f.clocks[req.channels[0]]; {
	case req.edges:
		edges := f.clockIn(req.channels[0], f.edgeUnit(req.channels[0]))
		if edges.err != nil {
			return nil, edges.err
		}
		plan.Columns, plan.Time = nil, edges.time
	case req.untimed || clock == nil:
	case clock.guessed && (req.rateHz != 0 || timeAt >= 0):
		// What the user says outranks a guess.
	case clock.err != nil:
		return nil, clock.err
	case timeAt >= 0:
		return nil, fmt.Errorf("column %d is the time, not a signal; %s", req.channels[timeAt]+1, listChannels(f.channels))
	default:
		if plan.Time = clock.time; clock.doubt != "" {
			f.warnf("%s", clock.doubt)
		}
	}
	stream, err := f.dataStream()
	if err != nil {
		return nil, err
	}
	reader := delimited.NewReader(stream, f.layout, plan, func(err error) { f.warnf("%s", f.decode(err.Error())) })
	p := &textPass{reader: reader, stamped: plan.Time != nil, rateHz: f.ratesHz[req.channels[0]]}
	p.skipsBlanks = p.stamped && !req.edges && f.skipsBlanks(req)
	return p, nil
}

func (f *textFormat) dataStream() (io.Reader, error) {
	stream := f.textStream()
	_, err := io.CopyN(io.Discard, stream, int64(f.layout.DataOffset))
	return stream, err
}

type textPass struct {
	reader               *delimited.Reader
	stamped, skipsBlanks bool
	rateHz               float64
	rows                 int64
}

func (p *textPass) next(b *batch) error {
	for empty := true; empty; empty = b.Len() == 0 {
		if err := p.reader.Next(&b.Rows); err != nil {
			return err
		}
		if p.skipsBlanks {
			dropBlankRows(&b.Rows)
		}
	}
	b.stamped, b.inText = p.stamped, true
	b.startNs, b.rateHz = spanNs(p.rows, cmp.Or(p.rateHz, 1)), p.rateHz
	p.rows += int64(b.Len())
	return nil
}

func (p *textPass) close() { p.reader.Close() }
