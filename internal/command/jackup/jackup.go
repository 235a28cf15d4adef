// Package jackup is the result of `jackup`: one bearing's load from the logs of its jack.
package jackup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/jackup/jacklog"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// Request says what to evaluate. Only Logs is needed where the vessel has one jack.
type Request struct {
	Shaft, Bearing, Condition string
	Logs                      []string
	Lifting, Lowering         *jackup.Range
	ZeroPressure, ZeroLift    *float64 // as the logs would show them
}

// Result is the evaluation, with what it is of.
type Result struct {
	Shaft     string `json:"shaft"`
	Bearing   string `json:"bearing"`
	Condition string `json:"condition"`
	jackup.Result
	Advice   string   `json:"advice,omitempty"`
	Warnings []string `json:"warnings"`

	vessel  string
	units   []string // of the logs
	jack    *config.Jack
	jacking plant.Jacking
}

// Evaluate reads the logs and judges the bearing by the mean of their runs.
func Evaluate(v *config.Vessel, req Request) (*Result, error) {
	r, runs, err := read(v, req)
	if err != nil {
		return nil, err
	}
	r.Result = jackup.Evaluate(r.jacking.Bearing, runs...)
	r.Advice = r.Result.Advice()
	if r.Verdict == jackup.Inconclusive && r.Findings[0].Code == "gauge_zero" {
		r.Advice = "Give the zero with --zero-pressure, in the log's unit."
	}
	return r, nil
}

// read returns the runs of the logs, and a result that says only what they are of.
func read(v *config.Vessel, req Request) (*Result, []jackup.Run, error) {
	sh, index, err := findBearing(v, req.Shaft, req.Bearing)
	if err != nil {
		return nil, nil, err
	}
	b := &sh.Bearings[index]
	r := &Result{
		Shaft: sh.ID, Bearing: b.ID, Condition: cmp.Or(req.Condition, b.Jack.Condition), Warnings: []string{},
		vessel: v.Identity.Name, jack: b.Jack,
	}
	if r.jacking, err = plant.JackingOf(sh, index, r.Condition); err != nil {
		return nil, nil, err
	}
	var runs []jackup.Run
	for _, path := range req.Logs {
		log, err := jacklog.Read(path, plant.ReadOptions(v), b.Jack)
		if err != nil {
			return nil, nil, err
		}
		r.Warnings, r.units = withNew(r.Warnings, log.Warnings...), withNew(r.units, log.Units)
		for _, run := range log.Runs {
			run.Lifting, run.Lowering = req.Lifting, req.Lowering
			run.ZeroLoadKN, run.ZeroLiftMM = converted(req.ZeroPressure, log.Load), converted(req.ZeroLift, log.Lift)
			runs = append(runs, run)
		}
	}
	return r, runs, nil
}

func withNew(list []string, items ...string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func converted(raw *float64, g plant.JackGauge) *float64 {
	if raw == nil {
		return nil
	}
	return new(g.Value(*raw))
}

// findBearing takes an empty id for any, as long as one bearing with a jack is left.
func findBearing(v *config.Vessel, shaftID, bearingID string) (sh *config.Shaft, index int, err error) {
	var all []string
	matches := 0
	for i := range v.Shafts {
		for k, b := range v.Shafts[i].Bearings {
			inShaft := shaftID == "" || shaftID == v.Shafts[i].ID
			if b.Jack == nil {
				if inShaft && b.ID == bearingID {
					err = b.Errorf("jack", "is missing; describe the jack, such as {x_mm: 11000, piston_area_mm2: 7088, pressure_unit: bar}")
				}
				continue
			}
			all = append(all, fmt.Sprintf("%s (shaft %s)", b.ID, v.Shafts[i].ID))
			if inShaft && (bearingID == "" || bearingID == b.ID) {
				sh, index, matches = &v.Shafts[i], k, matches+1
			}
		}
	}
	switch choices := strings.Join(all, ", "); {
	case matches == 1:
		return sh, index, nil
	case matches > 1:
		return nil, 0, fmt.Errorf("choose a bearing with --bearing, and --shaft where an id repeats: %s", choices)
	case err != nil:
		return nil, 0, err
	case len(all) == 0:
		return nil, 0, v.Errorf("shafts", "has no bearing with a jack; write it under the key bearings")
	default:
		return nil, 0, fmt.Errorf("no bearing %q has a jack; those with one are %s", strings.TrimPrefix(shaftID+"/"+bearingID, "/"), choices)
	}
}
