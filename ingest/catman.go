package ingest

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

var (
	catmanNumber = regexp.MustCompile(`\s+CH=\d+$`)
	catmanStart  = regexp.MustCompile(`^T0\s*=\s*([\d./-]+ \d+:\d\d:\d\d(?:\.\d+)?(?: [AP]M)?)`)
	catmanStep   = regexp.MustCompile(`^dt\s*=\s*(\d[\d.,Ee+-]*)\s*(\S+)$`)
)

// openCatman opens HBM catman's text export. After the file's own keys come a row of names, one of
// units, rows of channel settings that are full of numbers, an empty line and the data.
func (r *Recording) openCatman(head []byte, hints delimited.Hints) error {
	lines := newLineReader(bytes.NewReader(head), 0, 0)
	var steps [][]byte
	var startNs int64
	for keys := false; hints.DataLine == 0; {
		line, err := lines.next()
		if err != nil {
			return errors.New("the catman header has no end")
		}
		switch key, value, _ := strings.Cut(string(line), ":"); {
		case key == "SEPARATOR":
			if code, err := strconv.ParseUint(strings.TrimSpace(value), 10, 7); err == nil && strings.ContainsRune("\t;,| ", rune(code)) {
				hints.Delimiter = byte(code)
			}
			fallthrough
		case key == "CHANNELS" || key == "MAXLINES":
			keys = true
		case !keys:
		case hints.HeaderLine == 0 && len(bytes.TrimSpace(line)) > 0:
			hints.HeaderLine = lines.line
		case hints.HeaderLine > 0 && lines.line > hints.HeaderLine+1 && len(line) == 0:
			hints.DataLine = lines.line + 1
		case bytes.HasPrefix(line, []byte("dt")):
			steps, _ = delimited.Split(nil, bytes.Clone(line), hints.Delimiter)
		case bytes.HasPrefix(line, []byte("T0")):
			if m := catmanStart.FindSubmatch(line); m != nil {
				startNs, _ = parseMoment(string(m[1]), stamp.Order(r.options.DateOrder))
			}
		}
	}
	layout, err := delimited.Sniff(head, hints)
	if err != nil {
		return err
	}
	f := r.newTextFormat(layout, "HBM catman text", func(label string) string { return catmanNumber.ReplaceAllString(label, "") })
	for i, c := range r.channels {
		u, _ := unit.Parse(c.Unit)
		if name := strings.ToLower(c.Name); u.Quantity == unit.Time && (strings.HasPrefix(name, "time") || strings.HasPrefix(name, "zeit")) {
			r.channels[i].stem = "time"
		}
		if i < len(steps) {
			f.ratesHz[i] = catmanRate(r.decode(string(steps[i])))
		}
	}
	f.startNs = startNs
	f.findTime()
	return nil
}

// catmanRate reads "dt =20 ms", or returns 0.
func catmanRate(cell string) float64 {
	m := catmanStep.FindStringSubmatch(cell)
	if m == nil {
		return 0
	}
	u, _ := unit.Parse(m[2])
	if u.Quantity != unit.Time {
		return 0
	}
	return rateOfInterval(m[1], u.SI)
}
