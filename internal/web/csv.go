package web

import (
	"bytes"
	"math"
	"mime"
	"net/http"
	"strconv"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/format/csvout"
)

const csvType = "text/csv"

// table is an answer that can also be had as CSV.
type table interface{ writeRows(*csvout.Writer) }

func writeCSV(w http.ResponseWriter, name string, t table) error {
	var file bytes.Buffer
	out := csvout.New(&file)
	t.writeRows(out)
	if err := out.Flush(); err != nil {
		return err
	}
	download(w, name, csvType+"; charset=utf-8", file.Bytes())
	return nil
}

func download(w http.ResponseWriter, name, mediaType string, content []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	_, _ = w.Write(content)
}

func (t sectionTrend) writeRows(w *csvout.Writer) {
	w.Header("time", "rpm", "peak_rpm", "stress_mpa", "mean_stress_mpa", "tau1_mpa", "tau2_mpa", "torque_knm", "power_kw", "order_mpa", "astern", "unresolved", "inferred")
	for _, p := range t.Points {
		w.Raw(p.Time.RFC3339()).
			Float(p.RPM, orBlank(p.PeakRPM), p.StressMPa, orBlank(p.MeanStressMPa), orBlank(p.Tau1MPa), orBlank(p.Tau2MPa), orBlank(p.TorqueKNm), orBlank(p.PowerKW), orBlank(p.OrderMPa)).
			Raw(strconv.FormatBool(p.Astern)).Raw(strconv.FormatBool(p.Unresolved)).Raw(strconv.FormatBool(p.Inferred)).EndRow()
	}
}

func (l captureList) writeRows(w *csvout.Writer) {
	w.Header("time", "offset_s", "shaft", "section", "stress_mpa")
	short := func(v float32) string { return strconv.FormatFloat(float64(v), 'f', -1, 32) }
	for _, c := range l.Records {
		for i, offsetS := range c.OffsetsS {
			w.Raw(c.Time.Add(time.Duration(float64(offsetS)*1e9)).RFC3339()).Raw(short(offsetS)).
				Text(c.Shaft, c.Section).Raw(short(c.StressMPa[i])).EndRow()
		}
	}
}

func orBlank(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}
