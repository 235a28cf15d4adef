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
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
)

// textFormat is delimited text: one row for each instant, one column for each channel.
type textFormat struct {
	*Recording
	layout *delimited.Layout

	// For each channel: the rate that the header states, and the time column.
	ratesHz []float64
	clocks  []*textClock
}

var structured = regexp.MustCompile(`(?i)^(\[?\s*\{\s*"|<\?xml|<html|<!doctype)`)

// openText opens any of the formats that are text.
func (r *Recording) openText() error {
	head, err := r.textHead()
	// The setting holds for every file of a command, and some of them may be UTF-8.
	if r.charset == nil && r.codePage != nil && !utf8.Valid(head) {
		r.charset = r.codePage
		head, err = r.textHead()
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
	f := &textFormat{Recording: r, layout: layout}
	f.ratesHz = slices.Repeat([]float64{rateInTitles(layout.Titles)}, len(layout.Columns))
	for _, c := range layout.Columns {
		added := r.addChannel(tidy(c.Label), c.Unit, 0)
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

var titleRate = regexp.MustCompile(`(?i)^[\s#/"]*(?:sampl(?:e|ing)[ _]?(?:rate|frequency)|rate[ _]hz|fs|abtastrate)` +
	`\s*(?:[\[(](k?)(?:hz|s/s)[\])])?[\s:=,;"]+(\d+(?:\.\d+|,\d{1,2})?)[\s,;"]*(?:(k?)(?:hz|s/s|sps))?[\s,;"]*$`)

// rateInTitles finds a line such as "Sample rate: 2 kHz".
func rateInTitles(titles []string) float64 {
	for _, title := range titles {
		if m := titleRate.FindStringSubmatch(title); m != nil {
			rateHz, _ := strconv.ParseFloat(strings.Replace(m[2], ",", ".", 1), 64)
			if m[1]+m[3] != "" {
				rateHz *= 1000
			}
			if plausibleRate(rateHz) {
				return rateHz
			}
		}
	}
	return 0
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
	for i := range channel {
		if f.clocks[i] == f.clocks[channel] && f.ratesHz[i] == f.ratesHz[channel] {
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
	return &textPass{reader: reader, stamped: plan.Time != nil, rateHz: f.ratesHz[req.channels[0]]}, nil
}

func (f *textFormat) dataStream() (io.Reader, error) {
	stream := f.textStream()
	_, err := io.CopyN(io.Discard, stream, int64(f.layout.DataOffset))
	return stream, err
}

type textPass struct {
	reader  *delimited.Reader
	stamped bool
	rateHz  float64
	rows    int64
}

func (p *textPass) next(b *batch) error {
	if err := p.reader.Next(&b.Rows); err != nil {
		return err
	}
	b.stamped, b.inText = p.stamped, true
	b.startNs, b.rateHz = spanNs(p.rows, cmp.Or(p.rateHz, 1)), p.rateHz
	p.rows += int64(b.Len())
	return nil
}

func (p *textPass) close() { p.reader.Close() }
