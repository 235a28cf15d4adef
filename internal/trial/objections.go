package trial

import (
	"fmt"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
)

// Whatever the verdict holds against a section goes through these methods. So the section's row in the
// report's summary cannot say something else than the lines below it.

func sectionLine(sh *Shaft, s *Section, format string, args ...any) string {
	return sh.ID + "/" + s.ID + ": " + fmt.Sprintf(format, args...)
}

func (r *Result) warnSection(sh *Shaft, s *Section, format string, args ...any) {
	r.Warnings = append(r.Warnings, sectionLine(sh, s, format, args...))
}

func (r *Result) failSection(sh *Shaft, s *Section, format string, args ...any) {
	s.failed = true
	r.Failures = append(r.Failures, sectionLine(sh, s, format, args...))
}

func (r *Result) doubtSection(sh *Shaft, s *Section, format string, args ...any) {
	r.doubtSignal(sh.ID, s.ID, sectionLine(sh, s, format, args...))
}

// doubtSignal doubts the sections that rest on one of a shaft's signals.
func (r *Result) doubtSignal(shaft, signal, line string) {
	r.doubtWhere(line, func(sh *Shaft, s *Section) bool { return sh.ID == shaft && sh.restsOn(s, signal) })
}

func (sh *Shaft) restsOn(s *Section, signal string) bool {
	if source := sh.section(s.InferredFrom); source != nil && sh.restsOn(source, signal) {
		return true
	}
	twist := s.config.Twist
	return signal == monitor.SpeedID || signal == s.ID || signal == s.InferredFrom || twist != nil && (signal == twist.From || signal == twist.To)
}

func (r *Result) doubtAll(format string, args ...any) {
	r.doubtWhere(fmt.Sprintf(format, args...), func(*Shaft, *Section) bool { return true })
}

func (r *Result) doubtWhere(line string, bearsOn func(*Shaft, *Section) bool) {
	r.Doubts = append(r.Doubts, line)
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			s.doubted = s.doubted || bearsOn(sh, s)
		}
	}
}
