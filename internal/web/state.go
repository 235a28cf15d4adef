package web

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

type present struct {
	Time record.Time `json:"time"` // on the host's clock
	// Revision changes when the answer of the vessel route does.
	Revision string `json:"revision"`
	// Stalled: the pipeline has stopped, and all that follows is as old as the stall.
	Stalled  bool     `json:"stalled"`
	Problems []string `json:"problems"`
	record.Live
}

func findLive(r *request) (present, error) {
	health := r.daemon.Health()
	return present{
		Time: record.Time(time.Now().UnixNano()), Revision: describe(r.vessel).Revision,
		Stalled: health.Stalled, Problems: append([]string{}, health.Problems...), Live: r.daemon.Live(),
	}, nil
}

func findHealth(r *request) (record.Health, error) { return r.daemon.Health(), nil }

// vesselOutline is chosen key by key, so that nothing about logins can be served.
type vesselOutline struct {
	ID       string         `json:"id"`
	Name     string         `json:"name"`
	Rules    string         `json:"rules"`
	Version  string         `json:"version"` // of shaftwatch
	Revision string         `json:"revision"`
	Shafts   []shaftOutline `json:"shafts"`
}

type shaftOutline struct {
	ID           string   `json:"id"`
	RatedRPM     *float64 `json:"rated_rpm"`
	RatedPowerKW *float64 `json:"rated_power_kw"`
	HasSpeed     bool     `json:"has_speed"`
	Sections     []string `json:"sections"`
	// A trend has a point each interval, or each window of so many turns where that takes longer.
	TrendIntervalS float64 `json:"trend_interval_s"`
	WindowTurns    int     `json:"window_turns"`
}

func findVessel(r *request) (vesselOutline, error) { return describe(r.vessel), nil }

func describe(v *config.Vessel) vesselOutline {
	o := vesselOutline{ID: v.Identity.ID, Name: v.Identity.Name, Rules: v.Rules, Version: buildinfo.Version(), Shafts: []shaftOutline{}}
	for _, sh := range v.Shafts {
		s := shaftOutline{
			ID: sh.ID, RatedRPM: record.Optional(sh.RatedRPM), RatedPowerKW: record.Optional(sh.RatedPowerKW),
			HasSpeed: sh.Speed != nil, Sections: []string{}, TrendIntervalS: sh.TrendInterval.Seconds(), WindowTurns: sh.WindowCycles,
		}
		if sh.Engine != nil {
			s.WindowTurns *= sh.Engine.Strokes / 2
		}
		for _, section := range sh.Sections {
			s.Sections = append(s.Sections, section.ID)
		}
		o.Shafts = append(o.Shafts, s)
	}
	text, _ := json.Marshal(o) // strings and finite numbers
	o.Revision = digest(text)
	return o
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:8])
}

var conditionParam = param{name: "condition", about: "The operating condition; normal if left out.", choices: config.Conditions()}

type limitCurve struct {
	Points []limitPoint `json:"points"`
}

type limitPoint struct {
	RPM     float64  `json:"rpm"`
	Tau1MPa *float64 `json:"tau1_mpa"`
	Tau2MPa *float64 `json:"tau2_mpa"`
}

func findLimits(r *request) (limitCurve, error) {
	shaft, section, err := r.section()
	if err != nil {
		return limitCurve{}, err
	}
	curve, err := plant.ConditionLimits(r.vessel, shaft, section, cmp.Or(r.text(conditionParam), config.ConditionNormal))
	if err != nil {
		return limitCurve{}, refuse(http.StatusNotFound, "%v", err)
	}
	const perRated, count = 200, 241 // to 120 % of the rated speed
	points := make([]limitPoint, count)
	for i := range points {
		limit := curve.At(float64(i) / perRated)
		points[i] = limitPoint{float64(i) * shaft.RatedRPM / perRated, record.Optional(limit.Tau1MPa), record.Optional(limit.Tau2MPa)}
	}
	return limitCurve{points}, nil
}

// serveHealthz needs no login, so it gives one word and no detail. It fails when no alarm could be
// raised from the shaft's data; a shore link that is down for days is no reason for a restart.
func (a *api) serveHealthz(w http.ResponseWriter, _ *http.Request) {
	status, word := http.StatusOK, "ok"
	switch h, watch := a.daemon.Health(), a.daemon.Live().Watch(); {
	case h.Stalled:
		status, word = http.StatusServiceUnavailable, "stalled"
	case !h.Broker.Connected:
		status, word = http.StatusServiceUnavailable, "disconnected"
	case watch == record.Unwatched:
		status, word = http.StatusServiceUnavailable, "unwatched"
	case len(h.Problems) > 0:
		word = "degraded"
	case watch == record.Starting:
		word = "starting"
	}
	_ = writeJSON(w, status, struct {
		Status string `json:"status"`
	}{word})
}
