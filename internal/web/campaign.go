package web

import (
	"bytes"
	"cmp"
	"net/http"
	"sync"

	"github.com/shaftwatch/shaftwatch/internal/command/campaign"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

var loadConditionParam = param{name: "condition", about: "The condition in which the bearings were weighed; that of the latest run if left out."}

func findCampaign(r *request) (campaign.Result, error) {
	shaft, err := r.shaft()
	if err != nil {
		return campaign.Result{}, err
	}
	req := campaign.Request{Shaft: shaft.ID, Condition: r.text(loadConditionParam)}
	if err := plant.CheckLoadCondition(shaft, req.Condition); err != nil && req.Condition != "" {
		return campaign.Result{}, refuse(http.StatusNotFound, "%v", err)
	}
	if req.From, req.To, err = r.period(); err != nil {
		return campaign.Result{}, err
	}
	found, err := campaign.Read(r.Context(), r.vessel, r.daemon.Store(), req)
	if err != nil {
		return campaign.Result{}, err
	}
	return *found, nil
}

func campaignReportRoute() route {
	var making sync.Mutex // one at a time leaves the pipeline its processor
	types := map[report.Format]string{report.PDF: "application/pdf", report.HTML: "text/html"}
	return route{
		method: http.MethodGet, path: "campaign/report", summary: "The record of a campaign, to be signed.",
		params: []param{shaftParam, loadConditionParam, fromParam, toParam, reportFormatParam}, files: []string{types[report.PDF], types[report.HTML]},
		serve: func(w http.ResponseWriter, r *request) error {
			found, err := findCampaign(r)
			if err != nil {
				return err
			} else if found.Runs == 0 {
				return refuse(http.StatusNotFound, "%v", campaign.ErrNoRuns)
			}
			format := cmp.Or(report.Format(r.text(reportFormatParam)), report.PDF)
			var file bytes.Buffer
			if !making.TryLock() {
				return refuse(http.StatusTooManyRequests, "another record is being made; ask again in a moment")
			}
			defer making.Unlock()
			if err := found.Document().Write(&file, format, r.vessel.Report.Font); err != nil {
				return err
			}
			download(w, r.fileName("bearing loads "+found.Condition, string(format)), types[format], file.Bytes())
			return nil
		},
	}
}
