package trial

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// speedBins up to the rated speed bound what is kept of an encoder, however long the data.
const speedBins = 400

// Encoder is the angular vibration at one encoder, in its own degrees.
type Encoder struct {
	ID string `json:"id"`
	// Peaks has each order's highest amplitude, the highest first.
	Peaks []AngularPeak `json:"peaks"`
	// Points has the worst window at each speed, by rising speed.
	Points []record.Angular `json:"points"`
}

// AngularPeak is where one order was strongest.
type AngularPeak struct {
	record.AngularOrder
	RPM float64 `json:"rpm"`
}

func newEncoders(sh *config.Shaft) (encoders []*Encoder) {
	for _, e := range sh.Encoders {
		encoders = append(encoders, &Encoder{ID: e.ID, Peaks: []AngularPeak{}, Points: []record.Angular{}})
	}
	return encoders
}

func (sh *Shaft) angular(a record.Angular) {
	i := slices.IndexFunc(sh.Encoders, func(e *Encoder) bool { return e.ID == a.Encoder })
	if i < 0 { // stored under an earlier vessel file
		return
	}
	e := sh.Encoders[i]
	bin := func(p record.Angular) int { return int(p.RPM/sh.config.RatedRPM*speedBins + 0.5) }
	if at, found := slices.BinarySearchFunc(e.Points, a, func(p, q record.Angular) int { return bin(p) - bin(q) }); !found {
		e.Points = slices.Insert(e.Points, at, a)
	} else if a.AmplitudeDeg > e.Points[at].AmplitudeDeg {
		e.Points[at] = a
	}
	for _, o := range a.Orders {
		e.peak(AngularPeak{o, a.RPM})
	}
}

// peak keeps a reading if it is the highest of its order.
func (e *Encoder) peak(reading AngularPeak) {
	switch at := slices.IndexFunc(e.Peaks, func(p AngularPeak) bool { return p.Order == reading.Order }); {
	case at < 0:
		e.Peaks = append(e.Peaks, reading)
	case reading.AmplitudeDeg > e.Peaks[at].AmplitudeDeg:
		e.Peaks[at] = reading
	default:
		return
	}
	slices.SortStableFunc(e.Peaks, func(p, q AngularPeak) int { return cmp.Compare(q.AmplitudeDeg, p.AmplitudeDeg) })
}

func (e *Encoder) charted() []AngularPeak { return e.Peaks[:min(len(e.Peaks), chartedOrders)] }

func (sh *Shaft) angularTable() report.Table {
	t := report.Table{Head: []string{"Encoder", "Order", "Highest amplitude, °", "At rpm", "Frequency, Hz"}}
	for _, e := range sh.Encoders {
		if len(e.Points) == 0 {
			t.Add(report.Caution, e.ID, "no usable data", report.Missing, report.Missing, report.Missing)
			continue
		}
		worst := slices.MaxFunc(e.Points, func(p, q record.Angular) int { return cmp.Compare(p.AmplitudeDeg, q.AmplitudeDeg) })
		t.Add(report.Plain, e.ID, "all", report.Fixed(worst.AmplitudeDeg, 3), report.Fixed(worst.RPM, 1), report.Missing)
		for _, p := range e.charted() {
			t.Add(report.Plain, e.ID, record.OrderName(p.Order), report.Fixed(p.AmplitudeDeg, 3), report.Fixed(p.RPM, 1), report.Fixed(p.Order*p.RPM/60, 2))
		}
	}
	return t
}

func (sh *Shaft) angularBlocks() (out []report.Block) {
	for _, e := range sh.Encoders {
		if len(e.Points) == 0 {
			continue
		}
		chart := sh.speedChart(sweep.Range{FromRPM: e.Points[0].RPM, ToRPM: e.Points[len(e.Points)-1].RPM}, "Angular amplitude, degrees")
		for i, peak := range e.charted() {
			line := report.Series{Name: fmt.Sprintf("Order %g", peak.Order), Color: report.Color(i), Marks: len(e.Points) < 40}
			for _, p := range e.Points {
				if at := slices.IndexFunc(p.Orders, func(o record.AngularOrder) bool { return o.Order == peak.Order }); at >= 0 {
					sh.extend(&line, p.RPM, p.Orders[at].AmplitudeDeg)
				}
			}
			chart.Series = append(chart.Series, line)
		}
		out = append(out, report.Figure{Chart: chart, Caption: fmt.Sprintf("Encoder %s: the strongest orders of angular vibration.", e.ID)})
	}
	if t := sh.angularTable(); len(t.Rows) > 0 {
		out = append(out, t)
	}
	return out
}
