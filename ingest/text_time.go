package ingest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
	"github.com/shaftwatch/shaftwatch/internal/unit"
)

// findTime settles where the time comes from, and the rate that the first rows show.
func (f *textFormat) findTime() {
	column, err := f.timeColumn()
	if f.timeErr = err; column >= 0 {
		f.time, f.doubt, f.timeErr = f.timeIn(column, f.options.TimeUnit, false)
	}
	rateHz := f.rateHz
	if f.time != nil {
		rateHz = f.firstRate()
	}
	if f.guessed && (rateHz == 0 || f.timeErr != nil) {
		column, rateHz, f.time, f.timeErr, f.guessed = -1, 0, nil, nil, false
	}
	if f.guessed {
		f.doubt = fmt.Sprintf("column %d rises evenly, and was taken for the time (%.6g Hz): if it is not, set time_column, time_unit or rate_hz", column+1, rateHz)
	}
	for i := range f.channels {
		c := &f.channels[i]
		if c.IsTime = i == column || f.time != nil && i == f.time.DateColumn; !c.IsTime && !c.IsText {
			c.RateHz, c.IsTimed = rateHz, rateHz > 0 || column >= 0 || f.timeErr != nil
		}
	}
}

// timeColumn returns -1 if there is none. Of several, the one with the finest steps is the sample clock.
func (f *textFormat) timeColumn() (int, error) {
	if name := f.options.TimeColumn; strings.EqualFold(name, "none") {
		return -1, nil
	} else if name != "" {
		i, err := find(f.channels, name)
		if err != nil {
			return -1, fmt.Errorf("time_column: %s", err.Error()) // not ErrNoColumn: the signal's column is there
		}
		return i, nil
	}
	best, most := -1, 0
	for i, c := range f.layout.Columns {
		u, known := unit.Parse(f.channels[i].Unit)
		named := c.Kind == delimited.Number && label.IsTime(f.channels[i].stem) && (!known || u.Quantity == unit.Time)
		inUnit := c.Kind == delimited.Number && i == 0 && len(f.channels) > 1 && u.Quantity == unit.Time &&
			strings.HasPrefix(label.Fold(f.channels[i].stem), "time")
		if distinct := len(slices.CompactFunc(slices.Clone(c.Cells), bytes.Equal)); (named || inUnit || c.Kind == delimited.Stamp) &&
			(distinct > most || distinct == most && f.formOf(best) == stamp.Date) {
			if best < 0 || f.layout.Columns[best].Kind == delimited.Stamp || c.Kind == delimited.Stamp {
				best, most = i, distinct
			}
		}
	}
	u, _ := unit.Parse(f.channels[0].Unit)
	nameless := f.channels[0].label == "" && f.channels[len(f.channels)-1].label == ""
	if best < 0 && f.rateHz == 0 && len(f.channels) > 1 && (nameless || u.Quantity == unit.Time) {
		best, f.guessed = 0, true
	}
	return best, nil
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

// timeIn works out how to read a column as times. A doubt is an assumption worth a warning.
func (f *textFormat) timeIn(column int, unitName string, edges bool) (t *delimited.Time, doubt string, err error) {
	t = &delimited.Time{Column: column, DateColumn: -1, Form: f.formOf(column), Shift: 9, Multiple: 1}
	c := f.channels[column]
	if t.Form == stamp.None {
		doubt, err = f.scaleTime(t, unitName)
		if edges {
			doubt = ""
		}
		return t, doubt, err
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
			return t, "", fmt.Errorf("the time %q could be minutes and seconds or hours and minutes: set time_unit to s or min", f.layout.Columns[column].Cells[0])
		}
	}
	if dated >= 0 {
		t.Order, err = dateOrder(f.layout.Columns[dated].Cells, stamp.Order(f.options.DateOrder))
	}
	return t, "", err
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
	case known && u.SI > 1:
		if t.Multiple = int64(u.SI); u.SI == 86400 && isDate {
			t.EpochNs = excelEpochNs
		}
	case known:
		t.Shift += int(math.Round(math.Log10(u.SI)))
	case c.Unit != "":
		return "", fmt.Errorf("the time %q is in the unknown unit %q: set time_unit", c.Name, c.Unit)
	case first > 1e11:
		t.Shift -= 3 * int((math.Log10(first)-8)/3)
	case isDate && step > 0 && step < 1.2e-5:
		return "", fmt.Errorf("the time %s could be seconds or a spreadsheet's date: set time_unit to s or d", column.Cells[0])
	case step >= 1 && first < 1e9:
		return fmt.Sprintf("the time %q has no unit and steps by %.6g; it was read as seconds: if it counts milliseconds, set time_unit to ms", c.Name, step), nil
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

// firstRate returns the rate of the first rows, or 0. Faults are left for the stream to report.
func (f *textFormat) firstRate() float64 {
	if f.timeErr != nil {
		return 0
	}
	p, err := f.read(delimited.Plan{Time: f.time, Shorter: []int{len(f.channels) - 1}}, func(error) {})
	if err != nil {
		return 0
	}
	defer p.close()
	var b batch
	if p.next(&b) != nil {
		return 0
	}
	return rateOfStamps(b.StampsNs)
}

func rateOfStamps(stampsNs []int64) float64 {
	var clock grid.Clock
	if !slices.IsSorted(stampsNs) || len(clock.Split(nil, stampsNs)) == 0 {
		return 0
	}
	return clock.RateHz()
}
