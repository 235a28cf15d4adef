package monitor

import (
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// addJudgements makes every section store what it found of each cycle, good or bad. A report from
// the store then has what analyze has, and need not judge anything again.
func addJudgements(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			lost := &unjudgedLog{section: s}
			buffer(m, s.name()+"/unjudged", &lost.open)
			s.onCycle = append(s.onCycle, s.keepJudgement, lost.cycle)
			s.onEnd, s.onPause = append(s.onEnd, lost.flush), append(s.onPause, lost.flush)
		}
	}
	return nil
}

func (s *section) keepJudgement(c *Cycle) {
	if c.Fault != "" {
		return
	}
	trend := &s.state.Trend
	if len(trend.Judged) == 0 || c.Amplitude > trend.Highest.Amplitude {
		trend.Highest = resample.Window{
			FromNs: c.FromNs, ToNs: c.ToNs, RPM: c.RPM, PeakRPM: c.RPM, Astern: c.Astern, Amplitude: c.Amplitude, Mean: c.Mean, TopOrder: c.TopOrder,
		}
	}
	j := record.Judged{
		Manner: record.Manner{
			Standing: record.StandingName(c.Standing), Condition: c.Condition, Barred: c.Running.Barred, Transient: c.Running.Transient, Astern: c.Astern,
		},
		From: record.Time(c.FromNs), Until: record.Time(c.ToNs), First: !c.Follows,
		RPM: c.RPM, StressMPa: c.Amplitude, MeanMPa: c.Mean, Tau1MPa: c.Running.Tau1MPa, Tau2MPa: c.Running.Tau2MPa,
	}
	if c.Running.Extended() {
		j.Tau2Ratio = c.Running.Tau2Ratio
	}
	if c.Unresolved {
		// Whole tenths, as the report gives them, let one stretch hold many cycles.
		j.TopOrder = max(float64(int(10*c.TopOrder)), 1) / 10
	}
	trend.Judged.Add(j)
}

// unjudgedLog records the cycles of a section that had a fault.
type unjudgedLog struct {
	section *section
	open    record.Unjudged
}

func (l *unjudgedLog) cycle(c *Cycle) {
	open, from := &l.open, record.Time(c.FromNs)
	if c.Fault != open.Cause || from.Sub(open.Time).Abs() >= record.UnjudgedSpan {
		l.flush()
	}
	if c.Fault == "" || c.Fault == resample.FaultEdge {
		return
	}
	if open.Cycles == 0 {
		*open = record.Unjudged{Time: from, Shaft: c.Shaft, Section: c.Section, Condition: c.Condition, Cause: c.Fault, FromRPM: c.RPM, ToRPM: c.RPM}
	}
	open.Until, open.Cycles = record.Time(c.ToNs), open.Cycles+1
	open.FromRPM, open.ToRPM = min(open.FromRPM, c.RPM), max(open.ToRPM, c.RPM)
}

func (l *unjudgedLog) flush() {
	if l.open.Cycles > 0 {
		l.section.shaft.monitor.emit(l.open)
		l.open = record.Unjudged{}
	}
}
