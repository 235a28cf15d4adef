package web

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"sync"

	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

var reportFormatParam = param{name: "format", about: "pdf if left out.", choices: []string{string(report.PDF), string(report.HTML)}}

func reportRoute() route {
	var making sync.Mutex // one at a time leaves the pipeline its processor
	types := map[report.Format]string{report.PDF: "application/pdf", report.HTML: "text/html"}
	return route{
		method: http.MethodGet, path: "report", summary: "The report for a time range.",
		params: []param{fromParam.needed(), toParam.needed(), reportFormatParam}, files: []string{types[report.PDF], types[report.HTML]},
		serve: func(w http.ResponseWriter, r *request) error {
			if !making.TryLock() {
				return refuse(http.StatusTooManyRequests, "another report is being made; ask again in a moment")
			}
			format := cmp.Or(report.Format(r.text(reportFormatParam)), report.PDF)
			content, err := func() ([]byte, error) {
				defer making.Unlock()
				return makeReport(r, format)
			}()
			if err == nil {
				download(w, r.fileName("report", string(format)), types[format], content)
			}
			return err
		},
	}
}

func makeReport(r *request, format report.Format) ([]byte, error) {
	from, to, err := r.period()
	if err != nil {
		return nil, err
	}
	result, err := trial.BriefFromStore(r.Context(), r.vessel, r.daemon.Store(), from, to)
	if errors.Is(err, trial.ErrNoData) {
		return nil, refuse(http.StatusNotFound, "%v", err)
	} else if err != nil {
		return nil, err
	}
	defer result.Close()
	var file bytes.Buffer
	err = result.Document().Write(&file, format, r.vessel.Report.Font)
	return file.Bytes(), err
}
