package view

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
)

// unnamedTrial stands for the trial file where the command line names none.
const unnamedTrial = "trial.yaml"

func (s *session) trialName() string { return cmp.Or(s.TrialPath, unnamedTrial) }

// checked gives an edited trial the checks of a trial file, by writing its text and reading that again.
func (s *session) checked(t *config.Trial) (*config.Trial, error) {
	text, err := t.Marshal(s.trialName())
	if err != nil {
		return nil, err
	}
	return config.ParseTrial(s.trialName(), text)
}

// change is part of every request that changes the trial.
type change struct {
	// Revision is the state that the user was looking at.
	Revision int `json:"revision"`
}

func (s *session) checkRevision(c change) error {
	if c.Revision != s.revision {
		return errors.New("the trial was changed in another window; look at it again, and then repeat this")
	}
	return nil
}

// placeInText matches the file, line and run before a mistake. They point into a text that the user has not seen.
var placeInText = regexp.MustCompile(`(?m)^.*?:\d+: (runs\[\d+\]\.)?`)

// edit applies a change to a copy of the runs. If the result is a valid trial, that comes into force.
func (s *session) edit(c change, apply func(*config.Trial) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.checkRevision(c); err != nil {
		return err
	}
	edited := *s.snapshot().trial
	edited.Runs = slices.Clone(edited.Runs)
	for i, run := range edited.Runs {
		edited.Runs[i].Exclude = slices.Clone(run.Exclude)
	}
	if err := apply(&edited); err != nil {
		return err
	}
	t, err := s.checked(&edited)
	if err != nil {
		return errors.New(placeInText.ReplaceAllString(err.Error(), ""))
	}
	s.history = append(s.history, t)
	s.changed()
	return nil
}

func (s *session) undo(c change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.checkRevision(c); err != nil {
		return err
	}
	if len(s.history) == 1 {
		return errors.New("there is nothing to undo")
	}
	s.history = s.history[:len(s.history)-1]
	s.changed()
	return nil
}

func findRun(t *config.Trial, id string) (int, error) {
	at := slices.IndexFunc(t.Runs, func(run config.TrialRun) bool { return run.ID == id })
	if at < 0 {
		return 0, fmt.Errorf("the trial has no run %q", id)
	}
	return at, nil
}

type runChange struct {
	change
	// Replaces is the id of the run to change. It is empty for a new run.
	Replaces    string   `json:"replaces"`
	Recording   int      `json:"recording"`
	ID          string   `json:"id"`
	Condition   string   `json:"condition"`
	LoadPercent *float64 `json:"load_percent"`
	FromS       *float64 `json:"from_s"`
	ToS         *float64 `json:"to_s"`
}

func (s *session) setRun(c runChange) error {
	r, err := s.recording(c.Recording)
	if err != nil {
		return err
	}
	return s.edit(c.change, func(t *config.Trial) (err error) {
		at := len(t.Runs)
		if c.Replaces == "" {
			t.Runs = append(t.Runs, config.TrialRun{Files: r.run.Files})
		} else if at, err = findRun(t, c.Replaces); err != nil {
			return err
		}
		run := &t.Runs[at]
		run.ID, run.Condition, run.LoadPercent = strings.TrimSpace(c.ID), c.Condition, c.LoadPercent
		run.TimeRange = config.TimeRange{FromS: c.FromS, ToS: c.ToS}
		if fromS, toS := r.span(run.TimeRange); fromS >= r.toS || toS <= r.fromS {
			return fmt.Errorf("the run lies outside the recording, which lasts from %.1f to %.1f s", r.fromS, r.toS)
		}
		s.handOutExclusions(t, c.Recording)
		return nil
	})
}

// handOutExclusions gives each run of a recording the exclusions that touch it, and no others. A bad stretch then
// stays excluded when it passes from one run to another.
func (s *session) handOutExclusions(t *config.Trial, recording int) {
	var all []config.Exclusion
	for i, run := range t.Runs {
		if s.recordingOf(t, run) == recording {
			all, t.Runs[i].Exclude = append(all, run.Exclude...), nil
		}
	}
	for _, e := range all {
		s.exclude(t, recording, e)
	}
}

// exclude adds an exclusion to the runs of a recording that it touches, unless they have it. It returns the number
// of runs that it touches.
func (s *session) exclude(t *config.Trial, recording int, e config.Exclusion) (touched int) {
	r := s.recordings[recording]
	fromS, toS := r.span(e.TimeRange)
	isSame := func(other config.Exclusion) bool { return *other.FromS == *e.FromS && *other.ToS == *e.ToS }
	for i, run := range t.Runs {
		if runFromS, runToS := r.span(run.TimeRange); s.recordingOf(t, run) != recording || runFromS >= toS || runToS <= fromS {
			continue
		}
		if touched++; !slices.ContainsFunc(run.Exclude, isSame) {
			t.Runs[i].Exclude = append(run.Exclude, e)
		}
	}
	return touched
}

type exclusionChange struct {
	change
	Recording int     `json:"recording"`
	FromS     float64 `json:"from_s"`
	ToS       float64 `json:"to_s"`
	Reason    string  `json:"reason"`
}

func (s *session) addExclusion(c exclusionChange) error {
	if _, err := s.recording(c.Recording); err != nil {
		return err
	}
	e := config.Exclusion{TimeRange: config.TimeRange{FromS: &c.FromS, ToS: &c.ToS}, Reason: strings.TrimSpace(c.Reason)}
	return s.edit(c.change, func(t *config.Trial) error {
		switch {
		case c.ToS <= c.FromS:
			return errors.New("the stretch ends before it begins; write the earlier time first")
		case s.exclude(t, c.Recording, e) == 0:
			return errors.New("the stretch lies in no run, so it is not judged as it is")
		}
		return nil
	})
}

type removal struct {
	change
	Run string `json:"run"`
	// Exclusion is the position of one of the run's exclusions. Without it, the run itself is removed.
	Exclusion *int `json:"exclusion"`
}

func (s *session) remove(c removal) error {
	return s.edit(c.change, func(t *config.Trial) error {
		at, err := findRun(t, c.Run)
		switch {
		case err != nil:
			return err
		case c.Exclusion == nil && len(t.Runs) == 1:
			return errors.New("a trial needs one run at least")
		case c.Exclusion == nil:
			t.Runs = slices.Delete(t.Runs, at, at+1)
		case *c.Exclusion < 0 || *c.Exclusion >= len(t.Runs[at].Exclude):
			return fmt.Errorf("run %s has no such exclusion", c.Run)
		default:
			t.Runs[at].Exclude = slices.Delete(t.Runs[at].Exclude, *c.Exclusion, *c.Exclusion+1)
		}
		return nil
	})
}
