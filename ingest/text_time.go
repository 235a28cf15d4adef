package ingest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// textClock is a time column.
type textClock struct {
	time    *delimited.Time
	err     error  // kept for whoever needs the time
	doubt   string // likewise, as a warning
	guessed bool   // no name says that the column is the time
	rateHz  float64
	firstNs int64
}

// findTime gives each channel the time column to its left, or else the first.
func (f *textFormat) findTime() {
	clocks := f.findClocks()
	f.clocks = make([]*textClock, len(f.channels))
	for i := range f.channels {
		c := &f.channels[i]
		c.RateHz = f.ratesHz[i]
		for j, clock := range clocks {
			if j == 0 || clock.time.Column < i {
				f.clocks[i], c.RateHz = clock, clock.rateHz
			}
			c.IsTime = c.IsTime || i == clock.time.Column || i == clock.time.DateColumn || i > 0 && i == clock.time.FractionColumn
		}
		c.OriginNs = f.originOf(f.clocks[i], f.startNs)
		if c.IsTime || c.IsText {
			c.RateHz = 0
		} else {
			c.IsTimed = c.RateHz > 0 || len(clocks) > 0
		}
	}
	for _, clock := range clocks {
		f.findOwnStamps(clock)
	}
}

func (f *textFormat) findClocks() (clocks []*textClock) {
	var columns []int
	switch name := f.options.TimeColumn; {
	case f.options.ignoresTime():
		return nil
	case name != "":
		column, err := findTimeColumn(f.channels, name)
		if err != nil {
			return []*textClock{{time: &delimited.Time{Column: -1, DateColumn: -1}, err: err}}
		}
		columns = []int{column}
	case f.layout.FirstIsUnnamed && f.ratesHz[0] > 0 && f.layout.Columns[0].Kind != delimited.Stamp:
		return f.clockAtStatedRate()
	default:
		columns = f.timeColumns()
	}
	for _, column := range columns {
		clocks = append(clocks, f.clockIn(column, f.options.TimeUnit))
		f.measure(clocks[len(clocks)-1])
	}
	u, _ := unit.Parse(f.channels[0].Unit)
	nameless := f.layout.FirstIsUnnamed || f.channels[0].label == "" && f.channels[len(f.channels)-1].label == ""
	timely := u.Quantity == unit.Time || strings.HasPrefix(label.Fold(f.channels[0].Name), "time")
	if len(clocks) > 0 || f.ratesHz[0] > 0 || len(f.channels) < 2 || !nameless && !timely {
		return clocks
	}
	guess := f.clockIn(0, f.options.TimeUnit)
	if f.measure(guess); guess.rateHz == 0 {
		return nil
	}
	guess.guessed = true
	guess.doubt = fmt.Sprintf("column 1 rises evenly, and was taken for the time (%.6g Hz): if it is not, set time_column, time_unit or rate_hz", guess.rateHz)
	return []*textClock{guess}
}

// clockAtStatedRate takes the unnamed first column for the time, in the unit in which it has the
// header's rate. If there is no such unit, the column is empty or counts the rows.
func (f *textFormat) clockAtStatedRate() []*textClock {
	first := &f.channels[0]
	for _, unitName := range []string{"s", "ms", "us"} {
		clock := f.clockIn(0, cmp.Or(f.options.TimeUnit, unitName))
		if f.measure(clock); sameRate(clock.rateHz, f.ratesHz[0]) {
			first.Name, first.label, first.stem = "Time", "Time", "Time"
			return []*textClock{clock}
		}
	}
	if first.IsText = f.layout.Columns[0].Kind != delimited.Number; !first.IsText {
		f.warnf("column 1 is not the time at the %.6g Hz that the header states, so the samples were counted at that rate", f.ratesHz[0])
	}
	return nil
}

var rowNumber = regexp.MustCompile(`(?i)^(no\.?|number|番号)$`)

// fractionAfter returns the nanoseconds in one step of the next column, if that holds the part of
// a second that this column's stamps lack, as in Graphtec's files. Otherwise it returns 0.
func (f *textFormat) fractionAfter(column int) (stepNs float64) {
	if form := f.formOf(column); form != stamp.DateTime && form != stamp.Clock || column+1 == len(f.channels) {
		return 0
	}
	next := f.layout.Columns[column+1]
	u, _ := unit.Parse(f.channels[column+1].Name)
	if u.Quantity != unit.Time || u.SI >= 1 || next.Kind != delimited.Number || slices.ContainsFunc(f.layout.Columns[column].Cells, hasFraction.Match) {
		return 0
	}
	// Elapsed time would pass a second sooner or later, and never fall.
	rises, last := true, -1.0
	for _, cell := range next.Cells {
		steps, _ := next.Float(cell)
		if !(steps >= 0 && steps*u.SI < 1) {
			return 0
		}
		rises, last = rises && steps > last, steps
	}
	if rises && !rowNumber.MatchString(f.channels[0].Name) {
		return 0
	}
	return math.Round(u.SI * 1e9)
}

var hasFraction = regexp.MustCompile(`:\d\d[.,]\d`)

var numberedTime = regexp.MustCompile(`(?i)^(time|zeit)[ ._]*\d+$`)

// timeColumns returns the column with the finest steps from each cluster of time columns.
// A later cluster counts only if it is of the first one's kind and has channels of its own.
func (f *textFormat) timeColumns() (columns []int) {
	steps := func(i int) int {
		if f.formOf(i) == stamp.Date {
			return 0
		}
		return len(slices.CompactFunc(slices.Clone(f.layout.Columns[i].Cells), bytes.Equal))
	}
	candidates, clustered := f.timeCandidates(), false
	for i, c := range f.layout.Columns {
		isTime, last := slices.Contains(candidates, i), len(columns)-1
		switch {
		case !isTime:
			clustered = clustered && c.Kind != delimited.Number
			continue
		case last < 0:
			columns = append(columns, i)
		case !clustered && c.Kind == f.layout.Columns[columns[0]].Kind && f.formOf(i) != stamp.Date && i+1 < len(f.channels) &&
			strings.TrimRight(label.Fold(f.channels[i].stem), " .0123456789") == strings.TrimRight(label.Fold(f.channels[columns[0]].stem), " .0123456789"):
			columns = append(columns, i)
		case steps(i) > steps(columns[last]) && (clustered || f.formOf(columns[last]) != stamp.None):
			columns[last] = i
		}
		clustered = true
	}
	return columns
}

// timeCandidates drops a column such as the temperature T, which falls at times, if another is left.
func (f *textFormat) timeCandidates() []int {
	var all, rising []int
	for i, c := range f.layout.Columns {
		if !f.looksLikeTime(i) {
			continue
		}
		all = append(all, i)
		if c.Kind == delimited.Stamp || c.Kind == delimited.Number && slices.IsSortedFunc(c.Cells, func(a, b []byte) int {
			x, _ := c.Float(a)
			y, _ := c.Float(b)
			return cmp.Compare(x, y)
		}) {
			rising = append(rising, i)
		}
	}
	// A date alone is no match for a clock that has a fault: that must be reported.
	if slices.ContainsFunc(rising, func(i int) bool { return f.formOf(i) != stamp.Date }) {
		return rising
	}
	return all
}

func (f *textFormat) looksLikeTime(i int) bool {
	c := f.channels[i]
	if i > 0 && f.fractionAfter(i-1) > 0 {
		return false
	}
	if kind := f.layout.Columns[i].Kind; kind != delimited.Number {
		// Words under a time's name are times in a form that is not known, and must be reported.
		return kind == delimited.Stamp || kind == delimited.Text && label.IsTime(c.stem)
	}
	u, known := unit.Parse(c.Unit)
	if known && u.Quantity != unit.Time {
		return false
	}
	return label.IsTime(c.stem) || numberedTime.MatchString(c.stem) || i == 0 && known && strings.HasPrefix(label.Fold(c.stem), "time")
}

func (f *textFormat) formOf(column int) stamp.Form {
	if column < 0 || f.layout.Columns[column].Kind != delimited.Stamp {
		return stamp.None
	}
	// A spreadsheet leaves out a zero fraction, or midnight: the fullest cell shows the form.
	cell := slices.MaxFunc(f.layout.Columns[column].Cells, func(a, b []byte) int { return len(a) - len(b) })
	_, dayFirst := stamp.Parse(cell, stamp.DMY)
	_, monthFirst := stamp.Parse(cell, stamp.MDY)
	return cmp.Or(dayFirst, monthFirst)
}

// clockIn works out how to read a column as times.
func (f *textFormat) clockIn(column int, unitName string) *textClock {
	c := &textClock{time: &delimited.Time{Column: column, DateColumn: -1, Form: f.formOf(column), Shift: 9, Multiple: 1}}
	switch sampled := f.layout.Columns[column]; {
	case sampled.Kind == delimited.Text:
		c.err = fmt.Errorf("column %d holds %.40q, which is no known form of time: set time_column to another column, or to none and give rate_hz",
			column+1, sampled.Cells[0])
	case c.time.Form == stamp.None:
		c.doubt, c.err = f.scaleTime(c.time, unitName)
	default:
		c.err = f.placeStamps(c.time, unitName)
	}
	return c
}

// edgeUnit returns "s" for a plain column of edge times, which nothing else is to be read into.
func (f *textFormat) edgeUnit(column int) string {
	c, cells := f.channels[column], f.layout.Columns[column].Cells
	if c.IsTime {
		return f.options.TimeUnit
	}
	if c.Unit == "" && len(cells) > 0 {
		if first, _ := f.layout.Columns[column].Float(cells[0]); first < 1e11 {
			return "s"
		}
	}
	return ""
}

// placeStamps settles a clock's day, the meaning of 10:30, and the order of dates.
func (f *textFormat) placeStamps(t *delimited.Time, unitName string) (err error) {
	column, c := t.Column, f.channels[t.Column]
	if t.FractionNs = f.fractionAfter(column); t.FractionNs > 0 {
		t.FractionColumn = column + 1
	}
	dated := column
	if t.Form != stamp.Date && t.Form != stamp.DateTime {
		for i := len(f.channels) - 1; i >= 0; i-- {
			if f.formOf(i) == stamp.Date {
				t.DateColumn = i
			}
		}
		dated = t.DateColumn
	}
	if t.Form == stamp.TwoPart {
		switch spelling := strings.ToLower(c.label + c.Unit); {
		case unitName == "min" || unitName == "" && (dated >= 0 || strings.Contains(spelling, "h:mm")):
			t.Multiple = 60
		case unitName != "s" && !strings.Contains(spelling, "m:ss"):
			return fmt.Errorf("the time %q could be minutes and seconds or hours and minutes: set time_unit to s or min", f.layout.Columns[column].Cells[0])
		}
	}
	if dated >= 0 {
		t.Order, err = dateOrder(f.layout.Columns[dated].Cells, stamp.Order(f.options.DateOrder))
	}
	return err
}

// excelEpochNs is day 0 of a spreadsheet's dates.
const excelEpochNs = -25569 * 86400e9

// scaleTime sets the unit of a numeric time: the user's, the file's, or that of a Unix time so large.
func (f *textFormat) scaleTime(t *delimited.Time, unitName string) (doubt string, _ error) {
	c, column := f.channels[t.Column], f.layout.Columns[t.Column]
	var first, last float64
	if n := len(column.Cells); n > 0 && column.Kind == delimited.Number {
		first, _ = column.Float(column.Cells[0])
		last, _ = column.Float(column.Cells[n-1])
	}
	step := (last - first) / float64(len(column.Cells)-1)
	isDate := first > 32874 && first < 73051 // 1990 to 2100
	u, known := unit.Parse(cmp.Or(c.Unit, c.Name))
	if known = known && u.Quantity == unit.Time; unitName != "" {
		set, _ := unit.Parse(unitName)
		if known && set != u {
			return "", fmt.Errorf("column %q is in %s, but time_unit is %s", c.Name, cmp.Or(c.Unit, c.Name), unitName)
		}
		u, known = set, true
	}
	switch {
	case isLabVIEWTime(first) && (c.Unit == "" && !known || known && u.SI == 1):
		t.EpochNs = labVIEWEpochS * 1e9
	case known && u.SI > 1:
		if t.Multiple = int64(u.SI); u.SI == 86400 && isDate {
			t.EpochNs = excelEpochNs
		}
	case known:
		t.Shift += int(math.Round(math.Log10(u.SI)))
	case c.Unit != "" && !strings.EqualFold(c.Unit, "utc"):
		return "", fmt.Errorf("the time %q is in the unknown unit %q: set time_unit", c.Name, c.Unit)
	case first > 1e11:
		t.Shift -= 3 * int((math.Log10(first)-8)/3)
	case isDate && step < 1 && strings.HasPrefix(label.Fold(c.Name), "dat"):
		t.Multiple, t.EpochNs = 86400, excelEpochNs
	case isDate && step > 0 && (step < 1.2e-5 || step < 0.9e-3 && len(column.Cells[1]) >= len("46377.41666667")):
		return "", fmt.Errorf("the time %s could be seconds or a spreadsheet's date: set time_unit to s or d", column.Cells[0])
	case step >= 1 && first < 1e9:
		return unitlessTimeDoubt(c.Name, step), nil
	}
	return "", nil
}

// dateOrder finds the one order in which all the cells are dates.
func dateOrder(cells [][]byte, set stamp.Order) (stamp.Order, error) {
	if set != "" {
		return set, nil
	}
	var differing []byte
	for _, cell := range cells {
		a, dayFirst := stamp.Parse(cell, stamp.DMY)
		b, monthFirst := stamp.Parse(cell, stamp.MDY)
		switch {
		case monthFirst == stamp.None:
			return stamp.DMY, nil
		case dayFirst == stamp.None:
			return stamp.MDY, nil
		case a != b && !bytes.Contains(cell[:3], []byte(".")): // with points, the day comes first everywhere
			differing = cell
		}
	}
	if differing != nil {
		return "", fmt.Errorf("the date in %q could have the day or the month first: set date_order to dmy or mdy", differing)
	}
	return stamp.DMY, nil
}

// measure finds the rate of the first rows. Faults are left for the stream to report.
func (f *textFormat) measure(c *textClock) {
	stream, err := f.dataStream()
	if c.err != nil || err != nil {
		return
	}
	if stampsNs := delimited.FirstStamps(stream, f.layout, c.time); len(stampsNs) > 0 {
		c.rateHz, c.firstNs = rateOfStamps(stampsNs), stampsNs[0]
	}
}
