package monitor

import (
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/specimen"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxResults bounds a series, and so the checkpoint, against a rig that sends in a loop.
const maxResults = 500

// series follows one staircase series.
type series struct {
	monitor *Monitor
	config  *config.StaircaseSeries
	kept    seriesResults
	// evaluation is that of the results as they stood at its Time.
	evaluation *record.Staircase
}

type seriesResults struct {
	Time    record.Time    `json:"time"`    // of the last change; it always moves on
	Results []seriesResult `json:"results"` // in test order
}

type seriesResult struct {
	specimen.Message
	Tested record.Time `json:"tested"` // the time of its first version, which gives it its place
}

// addSeries returns the vessel's series by id.
func addSeries(m *Monitor) map[string]*series {
	all := map[string]*series{}
	for i := range m.vessel.StaircaseSeries {
		s := &series{monitor: m, config: &m.vessel.StaircaseSeries[i]}
		all[s.config.ID] = s
		keep(m, "staircase/"+s.config.ID, &s.kept)
		if s.config.Topic != "" {
			m.subscribe(s.config.Topic, s.receive)
		}
		m.onLive = append(m.onLive, func(live *record.Live) { live.Staircases = append(live.Staircases, s.result()) })
	}
	return all
}

// sameTest tells whether a message is about a test: only the modified method runs a specimen twice.
func (s *series) sameTest(msg specimen.Message, name string, stress float64) bool {
	return msg.Specimen == name && (!s.config.Modified || msg.Stress == stress)
}

// receive takes a result. One that is sent again changes nothing, unless it is newer and differs.
func (s *series) receive(raw Message) error {
	msg, err := specimen.Decode(raw.Payload, record.Time(s.monitor.wallNs), s.config.RunoutCycles)
	if err != nil {
		return fmt.Errorf("series %s: %w", s.config.ID, err)
	}
	before, results := s.tests(), s.kept.Results
	switch i := slices.IndexFunc(results, func(r seriesResult) bool { return s.sameTest(msg, r.Specimen, r.Stress) }); {
	case i >= 0 && msg.Time >= results[i].Time:
		results[i].Message = msg
	case i >= 0:
	case len(results) >= maxResults:
		return fmt.Errorf("series %s already holds %d results; start another", s.config.ID, maxResults)
	default:
		place := len(results)
		for place > 0 && results[place-1].Tested > msg.Time {
			place--
		}
		s.kept.Results = slices.Insert(results, place, seriesResult{msg, msg.Time})
	}
	if !slices.Equal(before, s.tests()) {
		// InfluxDB would overwrite a point of equal time, and show an older one as the last.
		s.kept.Time = max(msg.Time, s.kept.Time+1)
		s.monitor.emit(s.result())
	}
	return nil
}

// tests returns the file's results, then those that arrived. A message can replace a row of the file.
func (s *series) tests() []fatigue.Test {
	tests := slices.Clone(s.config.Tests)
	for _, r := range s.kept.Results {
		i := slices.IndexFunc(tests, func(t fatigue.Test) bool { return s.sameTest(r.Message, t.Specimen, t.Level) })
		if i < 0 {
			i, tests = len(tests), append(tests, fatigue.Test{Specimen: r.Specimen})
		}
		if tests[i].Level, tests[i].Failed = r.Stress, r.Failed; r.Withdrawn {
			tests = slices.Delete(tests, i, i+1)
		}
	}
	return tests
}

// result returns the present evaluation, which is never changed afterwards.
func (s *series) result() record.Staircase {
	if s.evaluation == nil || s.evaluation.Time != s.kept.Time {
		r, err := specimen.Evaluate(s.tests(), plant.StaircaseOptions(s.config), s.config.Unit)
		if err != nil {
			r.Warnings = []string{err.Error()}
		}
		r.Time, r.Series = s.kept.Time, s.config.ID
		s.evaluation = &r
	}
	return *s.evaluation
}
