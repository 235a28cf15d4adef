package view

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// A chart of stress against speed keeps the highest cycle in each cell of this size, so that memory does not grow with
// the length of a run. A cell is smaller than the dot that shows it.
const (
	cellsToRated = 400
	cellsToE     = 40 // cells in which the stress grows by the factor e
	leastMPa     = 0.1
)

// judgement is what analyze says of one state of the trial.
type judgement struct {
	// Error says why there is no verdict.
	Error    string        `json:"error"`
	Verdict  trial.Verdict `json:"verdict"`
	Failures []string      `json:"failures"`
	Doubts   []string      `json:"doubts"`
	Warnings []string      `json:"warnings"`

	runs     map[string]*judgedRun
	document *report.Document
}

type judgedRun struct {
	verdict trial.Verdict
	cycles  map[cell]judgedCycle
	// vessel has the trial's calibration, and the model as it was tuned to the measurement.
	vessel *config.Vessel
}

type cell struct {
	shaft, section, condition string
	rpm, stress               int
	transient, fails          bool
}

type judgedCycle struct {
	fromNs, toNs             int64
	rpm, stressMPa, limitMPa float64
}

func judge(ctx context.Context, v *config.Vessel, t *config.Trial, progress func(done, total int64)) (*judgement, error) {
	j, ratedRPM := &judgement{runs: map[string]*judgedRun{}}, map[string]float64{}
	for _, sh := range v.Shafts {
		ratedRPM[sh.ID] = sh.RatedRPM
	}
	result, err := trial.RunTrial(ctx, v, t, trial.Options{
		NoWindows: true, Checksums: true, Progress: progress,
		OnRun:   func(run string) { j.runs[run] = &judgedRun{cycles: map[cell]judgedCycle{}} },
		OnCycle: func(run string, c *monitor.Cycle) { j.runs[run].add(c, ratedRPM[c.Shaft]) },
	})
	if err != nil {
		return nil, err
	}
	defer result.Close()
	j.Verdict, j.Failures, j.Doubts, j.Warnings = result.Verdict, result.Failures, result.Doubts, result.Warnings
	for _, run := range result.Runs {
		j.runs[run.ID].verdict, j.runs[run.ID].vessel = run.Verdict, run.Vessel()
	}
	j.document = result.Document()
	return j, nil
}

func (run *judgedRun) add(c *monitor.Cycle, ratedRPM float64) {
	if c.Fault != "" {
		return
	}
	at := cell{
		shaft: c.Shaft, section: c.Section, condition: c.Condition, transient: c.Running.Transient, fails: c.Standing.Fails(),
		rpm: int(cellsToRated * c.RPM / ratedRPM), stress: int(cellsToE * math.Log(max(c.Amplitude, leastMPa))),
	}
	if old, taken := run.cycles[at]; !taken || c.Amplitude > old.stressMPa {
		_, limitMPa := c.Running.Limit()
		run.cycles[at] = judgedCycle{c.FromNs, c.ToNs, c.RPM, c.Amplitude, limitMPa}
	}
}

// speedChart is a section's stress against speed in one operating condition. The limits differ between conditions.
type speedChart struct {
	Condition string       `json:"condition"`
	Runs      []string     `json:"runs"`
	Cycles    []cyclePoint `json:"cycles"`
	RPM       numbers      `json:"rpm"`
	Tau1MPa   numbers      `json:"tau1_mpa"`
	Tau2MPa   numbers      `json:"tau2_mpa"`
	Barred    [][2]float64 `json:"barred"`
}

type cyclePoint struct {
	Run       string  `json:"run"`
	Recording int     `json:"recording"`
	FromS     float64 `json:"from_s"`
	ToS       float64 `json:"to_s"`
	RPM       float64 `json:"rpm"`
	StressMPa float64 `json:"stress_mpa"`
	// LimitMPa is the limit that applied to the cycle. It is absent at a speed that has none.
	LimitMPa  float64 `json:"limit_mpa,omitempty"`
	Transient bool    `json:"transient"`
	Fails     bool    `json:"fails"`
}

// speedCharts returns a chart for each condition in which a section was judged.
func (s *session) speedCharts(query url.Values) ([]speedChart, error) {
	now := s.current()
	if now.judgement == nil {
		return nil, errJudging
	}
	// Astern is a chart of its own, with the limits of the condition that its cycles were judged in.
	points, judgedIn := map[string][]cyclePoint{}, map[string]string{}
	for _, run := range now.trial.Runs {
		judged, index := now.judgement.runs[run.ID], s.recordingOf(now.trial, run)
		if judged == nil { // the analysis failed
			continue
		}
		for at, c := range judged.cycles {
			if r, name := s.recordings[index], cmp.Or(run.Condition, at.condition); at.shaft == query.Get("shaft") && at.section == query.Get("section") {
				judgedIn[name], points[name] = at.condition, append(points[name], cyclePoint{
					run.ID, index, r.seconds(c.fromNs), r.seconds(c.toNs), c.rpm, c.stressMPa, c.limitMPa, at.transient, at.fails,
				})
			}
		}
	}
	charts := []speedChart{}
	for _, name := range runConditions() {
		if len(points[name]) == 0 {
			continue
		}
		chart, err := newSpeedChart(s.vessel, query.Get("shaft"), query.Get("section"), judgedIn[name], points[name])
		if err != nil {
			return nil, err
		}
		chart.Condition = name
		charts = append(charts, chart)
	}
	return charts, nil
}

func runConditions() []string { return append(config.Conditions(), config.ConditionAstern) }

func newSpeedChart(v *config.Vessel, shaftID, sectionID, condition string, cycles []cyclePoint) (speedChart, error) {
	sh := &v.Shafts[slices.IndexFunc(v.Shafts, func(sh config.Shaft) bool { return sh.ID == shaftID })]
	section := &sh.Sections[slices.IndexFunc(sh.Sections, func(s config.Section) bool { return s.ID == sectionID })]
	limits, err := plant.ConditionLimits(v, sh, section, condition)
	if err != nil {
		return speedChart{}, fmt.Errorf("the limits of %s: %w", sectionID, err)
	}
	slices.SortFunc(cycles, func(a, b cyclePoint) int { return cmp.Or(a.Recording-b.Recording, cmp.Compare(a.FromS, b.FromS)) })
	topRPM, runs := sh.RatedRPM, map[string]bool{}
	for _, c := range cycles {
		topRPM, runs[c.Run] = max(topRPM, c.RPM), true
	}
	chart := speedChart{Runs: slices.Sorted(maps.Keys(runs)), Cycles: cycles, Barred: [][2]float64{}}
	const margin = 1.05
	for i := range cellsToRated + 1 {
		rpm := margin * topRPM * float64(i) / cellsToRated
		limit := limits.At(rpm / sh.RatedRPM)
		chart.RPM = append(chart.RPM, rpm)
		chart.Tau1MPa, chart.Tau2MPa = append(chart.Tau1MPa, cmp.Or(limit.Tau1MPa, math.NaN())), append(chart.Tau2MPa, cmp.Or(limit.Tau2MPa, math.NaN()))
	}
	for _, b := range sh.BarredRanges {
		if b.AppliesIn(condition) {
			chart.Barred = append(chart.Barred, [2]float64{b.FromRPM, b.ToRPM})
		}
	}
	return chart, nil
}
