package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// textFormat is delimited text: one row for each instant, one column for each channel.
type textFormat struct {
	*Recording
	layout *delimited.Layout

	time    *delimited.Time
	timeErr error   // kept for whoever needs the time
	doubt   string  // likewise, as a warning
	guessed bool    // no name says that the time column is one
	rateHz  float64 // from the titles
}

// openText opens any of the formats that are text.
func (r *Recording) openText() error {
	head, err := readHead(r.textStream(), maxHeadBytes)
	if err != nil {
		return err
	}
	if end := bytes.LastIndexAny(head, "\r\n"); len(head) == maxHeadBytes && end >= 0 {
		head = head[:end+1]
	}
	hints := delimited.Hints{
		Delimiter: delimiters[r.options.Delimiter], Point: decimalPoints[r.options.Decimal], HeaderLine: r.options.HeaderLine,
	}
	if start := bytes.TrimRight(head[:min(len(head), 512)], "\x00"); bytes.IndexByte(start, 0) >= 0 {
		return errors.New("this is not a format that can be read: export it as CSV, xlsx, WAV, TDMS, UFF or LVM")
	}
	return r.openDelimited("text", head, hints)
}

func (r *Recording) openDelimited(kind string, head []byte, hints delimited.Hints) error {
	layout, err := delimited.Sniff(head, hints)
	if err != nil {
		return err
	}
	f := &textFormat{Recording: r, layout: layout, rateHz: rateInTitles(layout.Titles)}
	for _, c := range layout.Columns {
		r.addChannel(c.Label, c.Unit, 0).IsText = c.Kind == delimited.Text || c.Kind == delimited.Stamp
	}
	r.format, r.description = f, kind
	if kind == "text" {
		r.description += f.describeNotation()
	}
	r.description += fmt.Sprintf(", data from line %d", layout.DataLine)
	f.findTime()
	return nil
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

func (f *textFormat) group(int) int { return 0 }

func (f *textFormat) open(req request) (pass, error) {
	plan := delimited.Plan{Columns: req.channels, Shorter: req.edgeChannels}
	switch {
	case req.edges:
		time, _, err := f.timeIn(req.channels[0], "", true)
		if err != nil {
			return nil, err
		}
		plan.Columns, plan.Time = nil, time
	case req.untimed:
	case f.guessed && (req.rateHz != 0 || slices.Contains(req.channels, f.time.Column)):
		// What the user says outranks a guess.
	case f.timeErr != nil:
		return nil, f.timeErr
	case f.time != nil && slices.Contains(req.channels, f.time.Column):
		return nil, fmt.Errorf("column %d is the time, not a signal; %s", f.time.Column+1, listChannels(f.channels))
	default:
		if plan.Time = f.time; f.doubt != "" {
			f.warnf("%s", f.doubt)
		}
	}
	return f.read(plan, func(err error) { f.warnf("%s", f.decode(err.Error())) })
}

func (f *textFormat) read(plan delimited.Plan, warn func(error)) (*textPass, error) {
	stream, err := f.dataStream()
	if err != nil {
		return nil, err
	}
	return &textPass{reader: delimited.NewReader(stream, f.layout, plan, warn), stamped: plan.Time != nil, rateHz: f.rateHz}, nil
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
