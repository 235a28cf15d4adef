package view

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

var errJudging = errors.New("the trial is still being judged; try again when the verdict is shown")

// session is one trial on show.
type session struct {
	Options
	// These do not change once the session is open.
	vessel     *config.Vessel
	scratch    *series.Scratch
	recordings []*recording
	shafts     []shaftState

	// judging waits for the goroutines that judge, which end with ctx.
	ctx     context.Context
	judging sync.WaitGroup

	mu sync.Mutex
	// history has the trial after each change that has not been undone. The last is in force.
	history  []*config.Trial
	revision int
	// judgement is that of the trial in force, or nil while it is being worked out.
	judgement   *judgement
	stopJudging context.CancelFunc
	// onDisk is the trial file's text as it was read or last written, and nil if there is no such file.
	onDisk []byte
	// kept and reported are the states that were last saved as a trial file and as a report.
	kept, reported *config.Trial
}

// snapshot is the session at one moment. What it points to does not change.
type snapshot struct {
	trial     *config.Trial
	revision  int
	judgement *judgement
}

// open judges the trial and reads its recordings. The caller closes the session.
func open(ctx context.Context, v *config.Vessel, o Options) (*session, error) {
	s := &session{Options: o, vessel: v, ctx: ctx, stopJudging: func() {}}
	t, err := s.firstTrial()
	if err != nil {
		return nil, err
	}
	if err := s.checkOutputs(t); err != nil {
		return nil, err
	}
	s.history = []*config.Trial{t}
	for _, run := range t.Runs {
		if s.recordingOf(t, run) < 0 {
			s.recordings = append(s.recordings, &recording{run: run, paths: pathsOf(t, run)})
		}
	}
	if s.judgement, err = judge(ctx, v, t, s.progressOf(0)); err != nil {
		return nil, err
	}
	if s.scratch, err = series.NewScratch(); err != nil {
		return nil, err
	}
	for i, r := range s.recordings {
		r.scratch = s.scratch
		if err := r.read(ctx, s.judgement.runs[r.run.ID].vessel, s.progressOf(i+1)); err != nil {
			return nil, errors.Join(err, s.close())
		}
	}
	if s.shafts, err = describeShafts(v, s.recordings[0]); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

// progressOf reports one pass over files as its share of the whole. Pass 0 is the judging, which reads all the
// recordings. Each later pass reads one.
func (s *session) progressOf(pass int) func(done, total int64) {
	const partsToRecording = 1000
	half := partsToRecording * int64(len(s.recordings))
	before, share := int64(0), half
	if pass > 0 {
		before, share = half+partsToRecording*int64(pass-1), partsToRecording
	}
	return func(done, total int64) {
		if s.Progress != nil && total > 0 {
			s.Progress(before+share*done/total, 2*half)
		}
	}
}

func (s *session) close() error {
	s.mu.Lock()
	s.stopJudging()
	s.mu.Unlock()
	s.judging.Wait()
	return s.scratch.Close()
}

// firstTrial reads the trial file if there is one, and adds a run for the recordings that it does not name.
func (s *session) firstTrial() (*config.Trial, error) {
	t := new(config.Trial)
	if _, err := os.Stat(s.TrialPath); s.TrialPath != "" && (!errors.Is(err, fs.ErrNotExist) || len(s.Recordings) == 0) {
		if t, err = config.LoadTrial(s.TrialPath); err != nil {
			return nil, err
		}
		_, s.onDisk = t.Source()
		s.kept = t
	}
	fresh := slices.DeleteFunc(slices.Clone(s.Recordings), func(path string) bool {
		return slices.ContainsFunc(trial.Recordings(t), func(input string) bool { return sameFile(input, path) })
	})
	if len(fresh) == 0 {
		return t, nil
	}
	return s.withRuns(t, fresh)
}

func pathsOf(t *config.Trial, run config.TrialRun) []string {
	paths := make([]string, len(run.Files))
	for i, name := range run.Files {
		paths[i] = filepath.Clean(t.Path(name))
	}
	return paths
}

// recordingOf returns the index of the recording that a run is cut from, or −1.
func (s *session) recordingOf(t *config.Trial, run config.TrialRun) int {
	return slices.IndexFunc(s.recordings, func(r *recording) bool { return slices.Equal(r.paths, pathsOf(t, run)) })
}

func (s *session) recording(index int) (*recording, error) {
	if index < 0 || index >= len(s.recordings) {
		return nil, fmt.Errorf("there is no recording %d; reload the page", index)
	}
	return s.recordings[index], nil
}

func (s *session) current() snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.snapshot()
}

// snapshot is called with mu held.
func (s *session) snapshot() snapshot {
	return snapshot{s.history[len(s.history)-1], s.revision, s.judgement}
}

// changed starts to judge the trial now in force. The old verdict goes at once, so that it is never taken for the
// new one. It is called with mu held.
func (s *session) changed() {
	s.stopJudging()
	s.revision, s.judgement = s.revision+1, nil
	ctx, stop := context.WithCancel(s.ctx)
	s.stopJudging = stop
	started := s.snapshot()
	s.judging.Go(func() {
		j, err := judge(ctx, s.vessel, started.trial, nil)
		if err != nil {
			j = &judgement{Error: err.Error()}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.revision == started.revision {
			s.judgement = j
		}
	})
}
