package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// lvmFormat is a LabVIEW measurement file: segments of rows, each perhaps with a header of its own.
type lvmFormat struct {
	*Recording
	separator byte
	columns   []lvmColumn // as the first segment has them
}

// lvmColumn is where one channel stands, and when one segment of it starts.
type lvmColumn struct {
	name        string
	value, time int // cells; time is -1 where the header gives it
	rateHz      float64
	x0Ns        int64
	wallNs      int64
}

var lvmSeparator = regexp.MustCompile(`[\r\n]Separator([\t,;])`)

func (r *Recording) openLVM(head []byte) error {
	f := &lvmFormat{Recording: r, separator: '\t'}
	if m := lvmSeparator.FindSubmatch(head); m != nil {
		f.separator = m[1][0]
	}
	r.format, r.description = f, "LabVIEW LVM"
	s := f.newScanner()
	if err := s.nextRow(); errors.Is(err, io.EOF) {
		return checkChannelCount(0)
	} else if err != nil {
		return err
	}
	f.columns = s.columns
	for _, c := range f.columns {
		added := r.addChannel(c.name, s.field("Y_Unit_Label", c.value), c.rateHz)
		added.IsTimed = c.rateHz > 0 || c.time >= 0
		if axis := s.field("X_Dimension", c.value); axis != "" && !strings.EqualFold(axis, "time") {
			added.IsText, added.fault = true, errors.New("its x axis is "+r.decode(axis)+", not time")
			r.warnf("channel %q cannot be read: %v", added.Name, added.fault)
		}
		if added.OriginNs = c.wallNs; c.time >= 0 {
			// Channels that share an X column share the start of the first of them.
			added.OriginNs = f.columns[slices.IndexFunc(f.columns, func(o lvmColumn) bool { return o.time == c.time })].wallNs
			added.RateHz = 0 // Delta_X is often a placeholder beside real stamps
		}
	}
	return checkChannelCount(len(f.columns))
}

// lvmScanner steps through the rows of data, and reads the headers on the way.
type lvmScanner struct {
	*lineReader
	separator byte
	cells     [][]byte
	header    map[string][]string
	columns   []lvmColumn
	segments  int
	special   bool
}

func (f *lvmFormat) newScanner() *lvmScanner {
	return &lvmScanner{lineReader: newLineReader(f.textStream(), 0, 0), separator: f.separator, header: map[string][]string{}}
}

var lvmKeys = []string{"X_Columns", "Channels", "Date", "Time", "Y_Unit_Label", "X_Dimension", "X0", "Delta_X", "X_Value"}

func (s *lvmScanner) nextRow() error {
	inHeader := s.segments == 0
	for {
		line, err := s.next()
		if err != nil {
			return err
		}
		s.cells, _ = delimited.Split(s.cells[:0], line, s.separator)
		key := s.cells[0]
		switch {
		case bytes.HasPrefix(key, []byte("***")):
			s.special = string(key) == "***Start_Special***"
			inHeader = inHeader && s.header["Delta_X"] == nil
		case s.special || delimited.Blank(s.cells):
		case len(key) > 0 && key[0] > '9' && !delimited.IsMissing(key):
			if !inHeader && s.columns != nil && !lvmOpensHeader(key) {
				return s.errorf("%s stands where a row of numbers belongs", excerpt(key))
			}
			s.keep(key)
			s.columns, inHeader = nil, string(key) != "X_Value"
		case inHeader && s.header["X_Value"] == nil && s.header["Delta_X"] == nil:
			// a description that runs over several lines
		case s.columns == nil:
			return s.layOut()
		default:
			return nil
		}
	}
}

func lvmOpensHeader(key []byte) bool {
	return slices.Contains(lvmKeys, string(key)) || bytes.HasPrefix(key, []byte("LabVIEW")) || string(key) == "Notes" ||
		bytes.HasPrefix(key, []byte("Test_")) || bytes.HasPrefix(key, []byte("UUT_"))
}

func (s *lvmScanner) keep(key []byte) {
	if !slices.Contains(lvmKeys, string(key)) {
		return
	}
	fields := make([]string, len(s.cells))
	for i, cell := range s.cells {
		fields[i] = string(cell)
	}
	s.header[string(key)] = fields
}

func (s *lvmScanner) field(key string, cell int) string {
	if fields := s.header[key]; cell < len(fields) {
		return fields[cell]
	}
	return ""
}

// layOut turns the header that has just ended into columns.
func (s *lvmScanner) layOut() error {
	names := s.header["X_Value"]
	for len(names) > 0 && (names[len(names)-1] == "" || names[len(names)-1] == "Comment") {
		names = names[:len(names)-1]
	}
	if len(names) < 2 {
		return s.errorf("there is no row of channel names (X_Value …) above the data")
	}
	time := 0
	for cell := 1; cell < len(names) && len(s.columns) <= maxChannels; cell++ {
		if names[cell] == "X_Value" {
			time = cell
			continue
		}
		c := lvmColumn{name: names[cell], value: cell, time: time}
		c.rateHz = rateOfInterval(s.field("Delta_X", cell), 1)
		x0, _ := ungrouped([]byte(s.field("X0", cell))).Float([]byte(s.field("X0", cell)))
		if ns, ok := stampToNs(x0); ok {
			c.x0Ns = ns
		}
		if ns, form := stamp.Parse([]byte(s.field("Date", cell)+" "+s.field("Time", cell)), stamp.YMD); form == stamp.DateTime {
			c.wallNs = ns
		}
		// A single X column is that of the first channel, and of those that step as it does.
		if s.field("X_Columns", 1) == "No" || cell > time+1 && s.field("Delta_X", cell) != s.field("Delta_X", time+1) {
			c.time = -1
		}
		s.columns = append(s.columns, c)
	}
	s.segments++
	return nil
}

func (f *lvmFormat) group(channel int) int {
	c := f.columns[channel]
	return slices.IndexFunc(f.columns, func(o lvmColumn) bool {
		return o.time == c.time && o.rateHz == c.rateHz && o.x0Ns == c.x0Ns && o.wallNs == c.wallNs
	})
}

func (f *lvmFormat) open(req request) (pass, error) {
	first := f.columns[req.channels[0]]
	fastest := slices.MaxFunc(f.columns, func(a, b lvmColumn) int { return cmp.Compare(a.rateHz, b.rateHz) })
	return &lvmPass{format: f, scanner: f.newScanner(), channels: req.channels, last: first, startNs: first.x0Ns,
		padded: first.time >= 0 || first.rateHz < fastest.rateHz}, nil
}
