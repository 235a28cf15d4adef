package view

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/trial"
	"github.com/shaftwatch/shaftwatch/internal/trial/draft"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// withRuns returns a trial with a further run for each clock of some recordings.
func (s *session) withRuns(t *config.Trial, paths []string) (*config.Trial, error) {
	// Without the trial's shunt, a recording in volts does not fit the vessel file.
	v, _, err := trial.Calibrated(s.ctx, s.vessel, t)
	if err != nil {
		return nil, err
	}
	groups, err := clocksOf(s.ctx, v, paths)
	if err != nil {
		return nil, err
	}
	extended := *t
	for _, group := range groups {
		for i, path := range group {
			if group[i], err = fromFolder(t.Path("."), path); err != nil {
				return nil, err
			}
		}
		extended.Runs = append(slices.Clip(extended.Runs), draft.Run(group, extended.Runs))
	}
	return s.checked(&extended)
}

// fromFolder returns the way from a folder to a file, so that a trial file can be moved together with its recordings.
func fromFolder(folder, path string) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	if relative, err := filepath.Rel(folder, path); err == nil {
		return relative, nil
	}
	return path, nil // on another drive
}

// clocksOf groups recordings as analyze does: those recorded together, and the parts of a file that a logger has split.
func clocksOf(ctx context.Context, v *config.Vessel, paths []string) (groups [][]string, err error) {
	m, err := monitor.New(v, monitor.Options{Offline: true})
	if err != nil {
		return nil, err
	}
	if len(m.Inputs()) == 0 {
		return nil, errNoSignal(v)
	}
	f, err := feed.Open(paths, m.Inputs(), plant.ReadOptions(v))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	takes := f.Takes()
	for _, take := range takes {
		// A run is named after its first file, and up.csv gives a better name than up-pulses.csv.
		slices.SortStableFunc(take, func(a, b string) int { return len(a) - len(b) })
	}
	if len(takes) == 1 {
		return takes, nil
	}
	// Only the end of one take shows whether the next continues it.
	beginsClock := map[string]bool{}
	if err := f.Each(ctx, func(item feed.Item) error {
		beginsClock[item.Clock.File] = true
		return nil
	}); err != nil {
		return nil, err
	}
	for i, take := range takes {
		if i == 0 || slices.ContainsFunc(take, func(path string) bool { return beginsClock[path] }) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], take...)
	}
	return groups, nil
}
