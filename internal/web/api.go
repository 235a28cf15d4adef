package web

import (
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// api is the routes over one daemon.
type api struct {
	daemon Daemon
	log    *slog.Logger
	noting rate.Sometimes // a page that polls would repeat one failure without end
}

func newAPI(d Daemon, log *slog.Logger) *api {
	return &api{daemon: d, log: log, noting: rate.Sometimes{Interval: time.Minute}}
}

func routes() []route {
	from, to := fromParam.needed(), toParam.needed()
	return slices.Concat(jackRoutes(), specimenRoutes(), []route{
		get("live", "The present state: shafts, alarms and signals.", findLive),
		get("vessel", "What the vessel file in force describes.", findVessel),
		get("health", "The broker, the store and the InfluxDB targets.", findHealth),
		get("limits", "A section's permissible stresses over speed.", findLimits, shaftParam, sectionParam, conditionParam),
		calculatedRoute(),

		trendRoute(),
		get("speed", "A shaft's speed: in each step, the highest.", findSpeed, shaftParam, from, to, pointsParam),
		get("reading", "A component's trend: in each step, the reading nearest its limit.",
			series[record.Reading](record.KindReading, shaftParam, componentParam, quantityParam), shaftParam, componentParam, quantityParam, from, to, pointsParam),
		get("angular", "An encoder's angular vibration: in each step, the largest.",
			series[record.Angular](record.KindAngular, shaftParam, encoderParam), shaftParam, encoderParam, from, to, pointsParam),
		get("passages", "Passages through barred ranges, newest first.", findPassages, shaftParam, fromParam, toParam, limitParam),
		get("fatigue", "A section's lifetime totals: in each step, the last.",
			series[record.Fatigue](record.KindFatigue, shaftParam, sectionParam), shaftParam, sectionParam, from, to, pointsParam),
		list[record.PassageDamage]("fatigue/passages", "What each passage cost a section", record.KindPassageDamage, shaftParam, sectionParam),
		get("resonances", "Critical speeds as each passage showed them, newest first.", findResonances, shaftParam, sectionParam, fromParam, toParam, limitParam),
		list[record.Event]("events", "Starts, stops, load steps and astern running, with their peaks", record.KindEvent, shaftParam, sectionParam),
		list[record.Jackup]("jackups", "A bearing's jack-ups, with their curves", record.KindJackup, shaftParam, bearingParam),
		list[record.Quality]("quality", "Stretches of faulty or missing data", record.KindQuality),
		list[record.Settings]("settings", "Changes to the vessel file", record.KindSettings),

		get("alarms", "The alarms that are active, unacknowledged or shelved.", findAlarms),
		list[record.Alarm]("alarms/history", "Changes of the alarms' states", record.KindAlarm),
		post("alarms/acknowledge", "Acknowledge an alarm.", acknowledge),
		post("alarms/shelve", "Keep an alarm quiet for a limited time.", shelve),
		post("alarms/unshelve", "Take an alarm off the shelf.", unshelve),
		post("alarms/test", "Start the test alarm, or end it.", testAlarm),
		get("captures", "The waveforms around one raising of an alarm.", findCaptures, alarmParam, sinceParam),

		get("signals", "What arrives on each topic, and why it is refused.", findSignals, traceParam),
		post("signals/search", "Look at every topic of an external broker for a short time.", searchTopics),
		post("signals/zero", "Average a gauge's latest readings, and record them as its zero.", takeZero),
		post("signals/shunt", "Average a gauge's latest readings, and record them as its shunt reading.", takeShunt),
		list[record.Calibration]("calibrations", "The zeros and shunt readings taken of a gauge", record.KindCalibration, shaftParam, sectionParam),
		list[record.Standstill]("standstills", "What a gauge read at each standstill", record.KindStandstill, shaftParam, sectionParam),

		reportRoute(),
		{method: http.MethodGet, path: "openapi.json", summary: "This document.", files: []string{jsonType}, serve: serveOpenAPI},
	})
}

func (a *api) handler() http.Handler {
	mux := http.NewServeMux()
	for _, r := range routes() {
		mux.HandleFunc(apiRoot+r.path, func(w http.ResponseWriter, req *http.Request) { a.answer(w, req, r) })
	}
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		writeProblem(w, refuse(http.StatusNotFound, "there is no such route; %sopenapi.json lists them", apiRoot))
	})
	mux.HandleFunc("GET /healthz", a.serveHealthz)
	mux.Handle("GET /metrics", metricsHandler(a.daemon))
	mountPage(mux)
	return mux
}

func (a *api) answer(w http.ResponseWriter, req *http.Request, r route) {
	if req.Method != r.method && (req.Method != http.MethodHead || r.method != http.MethodGet) {
		w.Header().Set("Allow", r.method)
		writeProblem(w, refuse(http.StatusMethodNotAllowed, "this route takes %s", r.method))
		return
	}
	checked, err := newRequest(req, a.daemon, r.params)
	if err == nil {
		err = r.serve(w, checked)
	}
	if err == nil {
		return
	}
	p, refused := errors.AsType[*problem](err)
	if !refused {
		p = refuse(http.StatusInternalServerError, "%v", err)
		if req.Context().Err() == nil {
			a.noting.Do(func() { a.log.Error("a request failed", "route", r.path, "error", err) })
		}
	}
	writeProblem(w, p)
}
