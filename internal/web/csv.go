package web

import (
	"bytes"
	"math"
	"mime"
	"net/http"
	"strconv"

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

func orBlank(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}
