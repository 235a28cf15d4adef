package web

import (
	"context"
	"net/http"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

var traceParam = param{name: "trace", about: "The id of the signal whose last minute is wanted, such as main/intermediate."}

func findSignals(r *request) (record.Signals, error) {
	ctx, cancel := context.WithTimeout(r.Context(), commandWait)
	defer cancel()
	signals, err := r.daemon.Signals(ctx, r.text(traceParam))
	if err != nil {
		return signals, refuse(http.StatusServiceUnavailable, "the daemon is not processing data")
	}
	return signals, nil
}

func searchTopics(r *request, _ struct{}) error {
	r.daemon.SearchTopics()
	return nil
}

// zeroing asks for the average of a gauge's latest readings.
type zeroing struct {
	Signal string  `json:"signal"`
	SpanS  float64 `json:"span_s"`
	signature
}

type shunting struct {
	zeroing
	ResistorOhm float64 `json:"resistor_ohm"`
	GaugeOhm    float64 `json:"gauge_ohm"`
}

func takeZero(r *request, z zeroing) error { return calibrate(r, shunting{zeroing: z}) }

func takeShunt(r *request, s shunting) error {
	if s.GaugeOhm <= 0 || s.ResistorOhm <= s.GaugeOhm {
		return refuse(http.StatusBadRequest, "the resistor must have a higher resistance than the gauge; write both in ohms, such as 174650 and 350")
	}
	return calibrate(r, s)
}

func calibrate(r *request, s shunting) error {
	signed, err := s.checked()
	if err != nil {
		return err
	}
	if s.SpanS < 1 || s.SpanS > monitor.MaxAverage.Seconds() {
		return refuse(http.StatusBadRequest, "span_s is %g; write 1 to %g seconds", s.SpanS, monitor.MaxAverage.Seconds())
	}
	return r.command(record.Command{Calibrate: &record.Calibrating{
		Signal: s.Signal, Span: seconds(s.SpanS), By: signed.By, Note: signed.Note, ResistorOhm: s.ResistorOhm, GaugeOhm: s.GaugeOhm,
	}})
}
