package monitor

import (
	"fmt"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/alarm"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// soundAlarms judges a good cycle: τ2 at once, and τ1 after the delay, where it applies.
func (s *section) soundAlarms(c *Cycle) {
	m, st, limit := s.shaft.monitor, &s.state, c.Limit
	level1, level2 := alarm.Below, alarm.Below
	ifSteady := c.Running
	ifSteady.Transient = false
	if name, limitMPa := ifSteady.Limit(); name == torsion.Tau1 && limitMPa > 0 {
		if level1 = m.level(c.Amplitude, limitMPa); c.Running.Transient {
			level1 = min(level1, alarm.Near) // A transient does not raise it, and does not clear it while the stress is high.
		}
	}
	if c.Running.Extended() {
		_, limit.Tau2MPa = c.Running.Limit()
		limit.Tau2Clause, limit.Note = rules.Clause{}, ExtendedNote(c.Running)
	}
	if limit.Tau2MPa > 0 {
		level2 = m.level(c.Amplitude, limit.Tau2MPa)
	}
	if st.Swung && c.FromNs < st.SwingNs {
		level2 = max(level2, alarm.Near) // a cycle from before the swing cannot clear it
	}
	s.tau2.observe(level2, c.FromNs, c.ToNs, alarm.Delays{Clear: m.delays().Clear}, func() record.Cause {
		return s.tau2Cause(c.Amplitude, c.RPM, limit)
	})
	s.tau1.observe(level1, c.FromNs, c.ToNs, m.delays(), func() record.Cause {
		return s.stressCause(record.Major, c.Amplitude, c.RPM, limit, "the limit for continuous running, τ1",
			"Change speed until the stress falls. If this speed was quiet before, look for a misfiring cylinder, or a damaged damper or propeller.")
	})
}

// swing raises the τ2 alarm without waiting for the cycle's own figure.
func (s *section) swing(timeNs int64, rpm, amplitudeMPa float64) {
	if limit := s.limitAt(rpm, s.shaft.conditionAt(timeNs)); limit.Tau2MPa > 0 && amplitudeMPa > limit.Tau2MPa {
		s.state.Swung, s.state.SwingNs = true, timeNs
		s.tau2.raise(timeNs, s.tau2Cause(amplitudeMPa, rpm, limit))
		s.tau2.Count = 0
	}
}

// calmAlarms lets a stopped shaft clear them.
func (s *section) calmAlarms(fromNs, toNs int64) {
	delays := s.shaft.monitor.delays()
	s.tau1.observe(alarm.Below, fromNs, toNs, delays, nil)
	s.tau2.observe(alarm.Below, fromNs, toNs, delays, nil)
}

func (s *section) tau2Cause(stressMPa, rpm float64, limit rules.Limit) record.Cause {
	return s.stressCause(record.Critical, stressMPa, rpm, limit, "the limit even for passing through, τ2",
		"Leave this speed at once. Have the shafting, the damper and the engine's firing inspected before it is used again.")
}

func (s *section) stressCause(severity record.Severity, stressMPa, rpm float64, limit rules.Limit, which, action string) record.Cause {
	limitMPa, clause, how := limit.Tau1MPa, limit.Tau1Clause, "Stress"
	if severity == record.Critical {
		limitMPa, clause = limit.Tau2MPa, limit.Tau2Clause
	}
	if s.inferred() {
		how = "Inferred stress"
	}
	message := fmt.Sprintf("%s in %s reached %.1f MPa at %.1f rpm, above %s = %.1f MPa. %s", how, s.config.ID, stressMPa, rpm, which, limitMPa, limit.Note)
	return record.Cause{
		Severity: severity, Message: strings.TrimSpace(message), Action: action, Clause: clause.String(),
		Value: &stressMPa, Limit: &limitMPa, Unit: "MPa",
	}
}

// ExtendedNote says where the limit of a transient comes from, at a speed that has no τ2.
func ExtendedNote(r torsion.Running) string {
	return fmt.Sprintf("The rules give no τ2 at this speed. Holding a transient to %.3g times τ1 is shaftwatch's own choice.", r.Tau2Ratio)
}
