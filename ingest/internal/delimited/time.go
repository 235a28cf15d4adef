package delimited

import (
	"fmt"
	"math"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// MaxTimeNs bounds every time, so that no difference of two overflows. It is in the year 2116.
const MaxTimeNs = 1<<62 - 1

// Time says how to read each row's time.
type Time struct {
	Column     int
	DateColumn int // where the day stands apart from the time of day, or -1
	// FractionColumn counts the part of a second that the stamps lack, in steps of FractionNs. Both are 0 for none.
	FractionColumn int
	FractionNs     float64
	Form           stamp.Form // None for numbers
	Order          stamp.Order
	// A number counts Multiple × 10^Shift nanoseconds from EpochNs. Multiple also scales a TwoPart.
	Shift             int
	Multiple, EpochNs int64
}

func (t *Time) scale(n decimal.Number) (int64, bool) {
	if t.Multiple == 1 {
		ns, ok := n.Scaled(t.Shift)
		return ns + t.EpochNs, ok && ns < MaxTimeNs-t.EpochNs && ns > -MaxTimeNs-t.EpochNs
	}
	// Minutes and days are never exact in decimals, and a spreadsheet's date is good to a millisecond.
	stepNs := 1e3
	if t.EpochNs != 0 {
		stepNs = 1e6
	}
	steps := math.Round(n.Float()*float64(t.Multiple)*math.Pow10(t.Shift)/stepNs) + float64(t.EpochNs)/stepNs
	return int64(steps) * int64(stepNs), math.Abs(steps) < MaxTimeNs/stepNs
}

// parse returns a row's time, or what is wrong with it.
func (t *Time) parse(cells [][]byte, columns []Column) (ns int64, fault string) {
	cell, notation := cellAt(cells, t.Column), columns[t.Column].Notation
	if t.Form == stamp.None {
		n, ok := notation.Parse(cell)
		if !ok {
			return 0, "the time " + notation.Fault(cell)
		}
		if ns, ok = t.scale(n); !ok {
			return 0, fmt.Sprintf("the time %.40q is out of range: check time_unit", cell)
		}
		return ns, ""
	}
	ns, form := stamp.Parse(cell, t.Order)
	if form == stamp.TwoPart {
		ns *= t.Multiple
	}
	isDated := func(f stamp.Form) bool { return f == stamp.Date || f == stamp.DateTime }
	if form == stamp.None || isDated(form) != isDated(t.Form) || ns >= MaxTimeNs {
		return 0, fmt.Sprintf("%.40q is not a time like those above it%s", cell, t.orderHint(isDated(t.Form)))
	}
	if t.DateColumn >= 0 {
		dayNs, form := stamp.Parse(cellAt(cells, t.DateColumn), t.Order)
		if ns += dayNs; form != stamp.Date || ns >= MaxTimeNs {
			return 0, fmt.Sprintf("%.40q is not a date%s", cellAt(cells, t.DateColumn), t.orderHint(true))
		}
	}
	if t.FractionNs > 0 {
		cell = cellAt(cells, t.FractionColumn)
		steps, _ := columns[t.FractionColumn].Float(cell)
		if !(steps >= 0 && steps*t.FractionNs < 1e9) {
			return 0, fmt.Sprintf("%.40q in column %d is not a part of a second: set time_column", cell, t.FractionColumn+1)
		}
		ns += int64(math.Round(steps * t.FractionNs))
	}
	return ns, ""
}

func (t *Time) orderHint(dated bool) string {
	if !dated {
		return ""
	}
	return fmt.Sprintf(" (date_order is taken as %s)", t.Order)
}

// wrapNs is the span after which the column's clock starts again, or 0.
func (t *Time) wrapNs() int64 {
	switch {
	case t.DateColumn >= 0:
		return 0
	case t.Form == stamp.Clock || t.Form == stamp.TwoPart && t.Multiple > 1:
		return 86400e9
	case t.Form == stamp.Minutes || t.Form == stamp.TwoPart:
		return 3600e9
	}
	return 0
}
