package view

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// state is the trial as the page shows it. Its times are those of each recording.
type state struct {
	Revision   int              `json:"revision"`
	Vessel     string           `json:"vessel"`
	Shafts     []shaftState     `json:"shafts"`
	Recordings []recordingState `json:"recordings"`
	Runs       []runState       `json:"runs"`
	Conditions []string         `json:"conditions"`
	// Judgement is null while the trial is being judged.
	Judgement *judgement `json:"judgement"`
	CanUndo   bool       `json:"can_undo"`
	Trial     fileState  `json:"trial"`
	Report    fileState  `json:"report"`
}

type fileState struct {
	// Path is empty if the command line names no such file.
	Path  string `json:"path"`
	Saved bool   `json:"saved"`
}

type shaftState struct {
	ID       string         `json:"id"`
	Orders   []float64      `json:"orders"`
	ModesHz  numbers        `json:"modes_hz"`
	Channels []channelState `json:"channels"`
}

type channelState struct {
	ID      string `json:"id"`
	Encoder bool   `json:"encoder"`
	Sampled bool   `json:"sampled"`
}

type recordingState struct {
	Name  string  `json:"name"`
	FromS float64 `json:"from_s"`
	ToS   float64 `json:"to_s"`
	// Origin is the Unix time of 0 s. It is absent unless the clock holds the date.
	Origin float64 `json:"origin,omitempty"`
	// Note says what cannot be drawn.
	Note string `json:"note"`
}

type runState struct {
	ID          string           `json:"id"`
	Recording   int              `json:"recording"`
	Condition   string           `json:"condition"`
	LoadPercent *float64         `json:"load_percent"`
	FromS       *float64         `json:"from_s"`
	ToS         *float64         `json:"to_s"`
	Exclude     []exclusionState `json:"exclude"`
	Verdict     trial.Verdict    `json:"verdict"`
}

type exclusionState struct {
	FromS  float64 `json:"from_s"`
	ToS    float64 `json:"to_s"`
	Reason string  `json:"reason"`
}

// describeShafts lists the shafts that have a signal to draw. Every recording has the same channels.
func describeShafts(v *config.Vessel, r *recording) (shafts []shaftState, err error) {
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		described := shaftState{ID: sh.ID}
		for _, c := range r.channels {
			if c.Shaft == sh.ID {
				described.Channels = append(described.Channels, channelState{c.ID, c.Encoder, c.Sampled})
			}
		}
		if described.Channels == nil {
			continue
		}
		model, err := plant.Model(sh)
		if err != nil {
			return nil, err
		}
		if model != nil {
			for _, mode := range model.Modes() {
				described.ModesHz = append(described.ModesHz, mode.FrequencyHz)
			}
		}
		described.Orders = plant.Orders(sh).Orders
		shafts = append(shafts, described)
	}
	if shafts == nil {
		return nil, errNoSignal(v)
	}
	return shafts, nil
}

func errNoSignal(v *config.Vessel) error {
	return v.Errorf("shafts", "has no signal to show; give a shaft its speed, and a section its sensor")
}

func (r *recording) describe() recordingState {
	described := recordingState{Name: r.name(), FromS: r.fromS, ToS: r.toS, Origin: float64(r.originNs) / 1e9}
	if at := slices.IndexFunc(r.channels, func(c *channel) bool { return c.overTime.Dropped() > 0 }); at >= 0 {
		described.Note = fmt.Sprintf("The clock of this recording goes back. The %d samples of %s whose times had already passed are not drawn.",
			r.channels[at].overTime.Dropped(), r.channels[at].ID)
	}
	return described
}

func (s *session) state(url.Values) (state, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.snapshot()
	st := state{
		Revision: now.revision, Vessel: cmp.Or(s.vessel.Identity.Name, s.vessel.Identity.ID), Shafts: s.shafts,
		Conditions: runConditions(), Judgement: now.judgement, CanUndo: len(s.history) > 1,
		Trial: fileState{s.TrialPath, s.kept == now.trial}, Report: fileState{s.ReportPath, s.reported == now.trial},
	}
	for _, r := range s.recordings {
		st.Recordings = append(st.Recordings, r.describe())
	}
	for _, run := range now.trial.Runs {
		index := s.recordingOf(now.trial, run)
		r := s.recordings[index]
		described := runState{
			ID: run.ID, Recording: index, Condition: run.Condition, LoadPercent: run.LoadPercent,
			FromS: r.shown(run.FromS), ToS: r.shown(run.ToS), Exclude: []exclusionState{},
		}
		for _, e := range run.Exclude {
			fromS, toS := r.span(e.TimeRange)
			described.Exclude = append(described.Exclude, exclusionState{fromS, toS, e.Reason})
		}
		if now.judgement != nil && now.judgement.Error == "" {
			described.Verdict = now.judgement.runs[run.ID].verdict
		}
		st.Runs = append(st.Runs, described)
	}
	return st, nil
}
