package trial

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// WriteCSV writes one row for each window of each section. A value that does not exist is an empty cell.
func (r *Result) WriteCSV(w io.Writer) error {
	var orders []float64
	_ = r.eachWindow(func(w *Window) error { // an error comes again below
		for _, o := range w.Orders {
			if at, found := slices.BinarySearch(orders, o.Order); !found {
				orders = slices.Insert(orders, at, o.Order)
			}
		}
		return nil
	})
	out := csvout.New(w)
	out.Text("shaft", "section", "time", "rpm", "stress_mpa", "mean_stress_mpa", "tau1_mpa", "tau2_mpa", "torque_knm", "power_kw")
	for _, order := range orders {
		out.Text("order_" + record.OrderName(order) + "_mpa")
	}
	out.Header("direction", "astern", "unresolved", "inferred", "tau1_clause", "tau2_clause", "note", "run")
	err := r.eachWindow(func(w *Window) error {
		out.Text(w.Shaft, w.Section).Raw(string(w.Time.Append(nil))).
			Float(w.RPM, w.StressMPa, orNaN(w.measured(&w.MeanStressMPa)), orNaN(w.Tau1MPa), orNaN(w.Tau2MPa),
				orNaN(w.measured(&w.TorqueKNm)), orNaN(w.measured(&w.PowerKW)))
		rest := w.Orders
		for _, order := range orders {
			stressMPa := math.NaN()
			if len(rest) > 0 && rest[0].Order == order {
				stressMPa, rest = rest[0].StressMPa, rest[1:]
			}
			out.Float(stressMPa)
		}
		out.Text(string(w.Direction)).Raw(strconv.FormatBool(w.Astern)).Raw(strconv.FormatBool(w.Unresolved)).Raw(strconv.FormatBool(w.Inferred)).
			Text(w.Tau1Clause, w.Tau2Clause, w.Note, w.Label()).EndRow()
		return nil
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

func (r *Result) eachWindow(visit func(*Window) error) error {
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			if err := s.Windows.Each(visit); err != nil {
				return err
			}
		}
	}
	return nil
}

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}
