package monitor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/specimen"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxRefused bounds the refused messages that are kept for the page.
const maxRefused = 10

// series follows one staircase series.
type series struct {
	monitor *Monitor
	config  *config.StaircaseSeries
	kept    seriesResults
	// evaluation is that of the results as they stood at its Time.
	evaluation *record.Staircase
	table      []record.SpecimenRow // nil after a change
}

type seriesResults struct {
	Time    record.Time              `json:"time"`    // of the last change; it always moves on
	Results []specimen.Result        `json:"results"` // in test order
	Refused []record.RefusedSpecimen `json:"refused,omitempty"`
}

// addSeries returns the vessel's series by id.
func addSeries(m *Monitor) map[string]*series {
	all := map[string]*series{}
	for i := range m.vessel.StaircaseSeries {
		s := &series{monitor: m, config: &m.vessel.StaircaseSeries[i]}
		all[s.config.ID] = s
		keep(m, "staircase/"+s.config.ID, &s.kept)
		if s.config.Topic != "" {
			m.subscribe(s.config.Topic, &tap{id: s.config.ID, role: record.SpecimenRole, topic: s.config.Topic}, s.receive)
		}
		m.onLive = append(m.onLive, func(live *record.Live) { live.Staircases = append(live.Staircases, s.live()) })
	}
	m.onCommand = append(m.onCommand, func(c record.Command) (bool, error) {
		if c.Specimen == nil {
			return false, nil
		}
		s := all[c.Specimen.Series]
		if s == nil {
			return true, refusef("the vessel file has no series %q", c.Specimen.Series)
		}
		return true, s.edit(c.Specimen)
	})
	return all
}

func (s *series) sequence() specimen.Sequence {
	return specimen.Sequence{Modified: s.config.Modified, File: s.config.Tests, Results: &s.kept.Results}
}

// receive takes a result from the rig. One that is refused is kept for the page, since nobody at a rig reads the log.
func (s *series) receive(raw Message) error {
	now := record.Time(s.monitor.wallNs)
	d, err := specimen.Decode(raw.Payload, now, s.config.RunoutCycles)
	if err == nil {
		err = s.change(d.Time, func() error { return s.sequence().Take(d) })
	}
	if err == nil {
		return nil
	}
	refused := record.RefusedSpecimen{Time: now, Message: fmt.Sprintf("%.200s", strings.ToValidUTF8(string(raw.Payload), "?")), Cause: err.Error()}
	others := slices.DeleteFunc(slices.Clone(s.kept.Refused), func(r record.RefusedSpecimen) bool { return r.Message == refused.Message })
	s.kept.Refused = append(others[max(0, len(others)+1-maxRefused):], refused)
	return fmt.Errorf("series %s: %w", s.config.ID, err)
}

func (s *series) edit(c *record.SpecimenCommand) error {
	if c.Action == record.SpecimenDismiss {
		s.kept.Refused = nil
		return nil
	}
	now := record.Time(s.monitor.wallNs)
	if err := s.change(now, func() error { return s.sequence().Edit(c, now) }); err != nil {
		return Refusal(err.Error())
	}
	return nil
}

// change stores a new evaluation if an action alters the tests that count, or the warnings about them.
func (s *series) change(at record.Time, action func() error) error {
	tests := s.sequence().Tests()
	_, warnings := s.sequence().Table()
	err := action()
	s.table = nil
	if _, after := s.sequence().Table(); !slices.Equal(tests, s.sequence().Tests()) || !slices.Equal(warnings, after) {
		// InfluxDB would overwrite a point of equal time, and show an older one as the last.
		s.kept.Time = max(at, s.kept.Time+1)
		s.monitor.emit(s.result())
	}
	return err
}

// result returns the present evaluation, which is never changed afterwards.
func (s *series) result() record.Staircase {
	if s.evaluation == nil || s.evaluation.Time != s.kept.Time {
		r, err := specimen.Evaluate(s.sequence().Tests(), plant.StaircaseOptions(s.config), s.config.Unit)
		if err != nil {
			r.Warnings = []string{err.Error()}
		}
		_, repeated := s.sequence().Table()
		r.Time, r.Series, r.Warnings = s.kept.Time, s.config.ID, append(r.Warnings, repeated...)
		s.evaluation = &r
	}
	return *s.evaluation
}

func (s *series) live() record.Staircase {
	if s.table == nil {
		s.table, _ = s.sequence().Table()
	}
	live := s.result()
	live.Rows, live.Refused = s.table, s.kept.Refused
	return live
}
