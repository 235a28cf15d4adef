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

// attach makes the answer a file to save.
func attach(w http.ResponseWriter, name, mediaType string) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

func download(w http.ResponseWriter, name, mediaType string, content []byte) {
	attach(w, name, mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	_, _ = w.Write(content)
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
