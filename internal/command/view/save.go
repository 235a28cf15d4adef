package view

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/report"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB) || filepath.Clean(a) == filepath.Clean(b)
}

// checkOutputs finds what would stop the saving, before any marks are made.
func (s *session) checkOutputs(t *config.Trial) error {
	if _, err := os.Stat(filepath.Dir(s.TrialPath)); err != nil {
		return fmt.Errorf("the trial file could not be saved: %w; make its folder first", err)
	}
	for _, input := range append(trial.Recordings(t), s.trialName()) {
		if s.ReportPath != "" && sameFile(s.ReportPath, input) {
			return fmt.Errorf("%s is an input, and would be overwritten; name another file for the report", s.ReportPath)
		}
	}
	return nil
}

func (s *session) saveTrial(c change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.checkRevision(c); err != nil {
		return err
	}
	return s.writeTrial()
}

// writeTrial is called with mu held.
func (s *session) writeTrial() error {
	if s.TrialPath == "" {
		return errors.New("the command line names no trial file; download it, or start view with --trial FILE")
	}
	found, err := os.ReadFile(s.TrialPath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(found) > 0 && !bytes.Equal(found, s.onDisk) {
		return fmt.Errorf("another program has changed %s, and that change would be lost; download this version and join the two, or start view again", s.TrialPath)
	}
	t := s.snapshot().trial
	_, text := t.Source()
	if !bytes.Equal(found, text) {
		if err := os.WriteFile(s.TrialPath, text, 0o666); err != nil {
			s.onDisk, _ = os.ReadFile(s.TrialPath) // what a failed write left must not stop the next one
			s.kept = nil
			return err
		}
	}
	s.onDisk, s.kept = text, t
	return nil
}

// document returns the report of a state.
func (now snapshot) document() (*report.Document, error) {
	switch {
	case now.judgement == nil:
		return nil, errJudging
	case now.judgement.document == nil:
		return nil, fmt.Errorf("the trial has no verdict: %s", now.judgement.Error)
	}
	return now.judgement.document, nil
}

// saveReport saves the trial file too, because the report gives that file's checksum.
func (s *session) saveReport(c change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ReportPath == "" {
		return errors.New("the command line names no report; download it, or start view with --report FILE")
	}
	document, err := s.snapshot().document()
	if err = errors.Join(s.checkRevision(c), err); err != nil {
		return err
	}
	if s.TrialPath != "" {
		if err := s.writeTrial(); err != nil {
			return err
		}
	}
	if err := document.Save(s.ReportPath, s.FontPath); err != nil {
		return err
	}
	s.reported = s.snapshot().trial
	return nil
}

func (s *session) downloadTrial() (name string, content []byte, err error) {
	_, text := s.current().trial.Source()
	return filepath.Base(s.trialName()), text, nil
}

func (s *session) downloadReport() (name string, content []byte, err error) {
	document, err := s.current().document()
	if err != nil {
		return "", nil, err
	}
	var pdf bytes.Buffer
	err = document.Write(&pdf, report.PDF, s.FontPath)
	return "report.pdf", pdf.Bytes(), err
}

// unsaved returns the text of the trial if the user has changed it and not saved it.
func (s *session) unsaved() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.snapshot().trial
	if _, text := t.Source(); t != s.kept && s.revision > 0 {
		return text
	}
	return nil
}
