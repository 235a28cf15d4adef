package monitor

import (
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// overdueCycles is how many working cycles may pass unjudged, beyond a signal's patience. The filters
// hold a section up to three cycles behind the speed, and the default window has four.
const overdueCycles = 4

// lookout holds the one rule for a watched shaft: a recent cycle of each of its sections was judged,
// or it is known to stand. The page, /healthz and the MQTT status only show its answer.
type lookout struct {
	shaft *shaft
	state lookoutState
}

type lookoutState struct {
	Proven   bool          // the shaft has been watched since the signals started
	BeganAt  time.Duration // the uptime at which they started
	Sections []sighting    // in the order of the shaft's sections
}

// sighting is when a section was last judged, or seen to stand.
type sighting struct {
	Ever bool
	At   time.Duration // uptime
	// Spoiled: a later cycle could not be judged. Cycles that are still in the filters do not count as that.
	Spoiled bool
}

func addLookouts(m *Monitor) error {
	for _, sh := range m.shafts {
		if sh.pickup == nil {
			continue
		}
		l := &lookout{shaft: sh, state: lookoutState{Sections: make([]sighting, len(sh.sections))}}
		sh.lookout = l
		buffer(m, sh.config.ID+"/lookout", &l.state)
		sh.onSpeed = append(sh.onSpeed, l.speed)
		sh.onMark = append(sh.onMark, l.mark)
		m.onFreshStart = append(m.onFreshStart, func() { l.state.BeganAt = m.uptime })
		sh.pickup.input.unexplained = l.unexplained
		for i, s := range sh.sections {
			s.probe.input.unexplained = l.unexplained
			s.onCycle = append(s.onCycle, func(c *Cycle) {
				// An inferred section is left out near a node by design. Its source answers for it.
				if c.Fault == "" && !s.dead() || s.inferred() {
					l.state.Sections[i] = sighting{Ever: true, At: m.uptime}
				} else if c.Fault != resample.FaultEdge {
					l.state.Sections[i].Spoiled = true
				}
			})
		}
	}
	return nil
}

func (l *lookout) speed(s speedSample) {
	for i := range l.state.Sections {
		if s.RPM == 0 {
			l.state.Sections[i] = sighting{Ever: true, At: l.shaft.monitor.uptime}
		}
	}
}

// mark forgets what was seen before a break in the speed. In a backlog, the break is over before the next Advance.
func (l *lookout) mark(mark resample.Mark) {
	if mark.Kind == resample.Blind {
		clear(l.state.Sections)
	}
}

// advance is the lookout's part of Advance.
func (l *lookout) advance() (changed bool) {
	if st := &l.state; l.shaft.motion() == record.Unknown {
		// What was seen before says nothing of the shaft once its speed is known again.
		changed = slices.ContainsFunc(st.Sections, func(s sighting) bool { return s.Ever })
		clear(st.Sections)
	} else if !st.Proven && len(l.unseen()) == 0 {
		st.Proven, changed = true, true
	}
	return changed
}

// overdue tells whether an uptime lies back by more than a signal's patience and overdueCycles.
func (l *lookout) overdue(since time.Duration, in *input) bool {
	sh := l.shaft
	cycle := time.Duration(float64(sh.plan.CycleRevs) / max(sh.state.RPM, sh.config.StoppedRPM) * float64(time.Minute))
	return sh.monitor.uptime-since > in.patience()+overdueCycles*cycle
}

// speedOverdue tells whether the speed signal has long given neither a step of angle nor a standstill.
func (l *lookout) speedOverdue() bool {
	in := l.shaft.pickup.input
	return in.state.Heard && l.overdue(max(l.shaft.state.MarkedAt, in.state.BackAt), in)
}

// stuck tells whether the turning shaft's cycles have long been waiting for a probe's samples.
func (l *lookout) stuck(p *probe) bool {
	return p.state.Stuck && !p.awaitsWheel() && l.shaft.motion() == record.Turning && l.overdue(max(p.state.StuckAt, p.input.state.BackAt), p.input)
}

// unseen names what keeps the shaft from being watched. It is empty while the shaft is watched.
func (l *lookout) unseen() (parts []string) {
	sh := l.shaft
	speed := sh.pickup.input
	switch motion := sh.motion(); {
	case motion == record.Unknown, !speed.state.Silent && l.speedOverdue(), motion == record.Stopped && speed.faults.sensor.Active:
		return []string{"the speed"}
	case motion == record.Stopped:
		return nil
	}
	for i, s := range sh.sections {
		seen, in := l.state.Sections[i], s.probe.input
		if !seen.Ever || seen.Spoiled && sh.monitor.uptime-seen.At > in.patience() || l.stuck(s.probe) || in.stale() {
			parts = append(parts, "the stress at "+s.config.ID)
		}
	}
	return parts
}

// unexplained is the cause of an alarm for a signal that sends samples from which nothing is judged,
// if no other alarm says why. It is the net under the checks that know a fault by name.
func (l *lookout) unexplained(in *input) *record.Cause {
	speed := l.shaft.pickup.input
	if in.state.Silent || !in.state.Heard || in.faults.sensor.Active || in.faults.gap.Active && !in.faults.state.Held {
		return nil
	}
	overdue := in == speed && l.speedOverdue()
	for _, s := range l.shaft.sections {
		p := s.probe
		overdue = overdue || p.input == in && l.stuck(p) && !speed.faults.alarmed() && (p.second == nil || !p.second.faults.alarmed())
	}
	if !overdue {
		return nil
	}
	return new(in.faults.gapCause(in.title() + " sends samples, but none that can be used"))
}

// brokerAway tells whether the daemon has reported that no message can reach it.
func (m *Monitor) brokerAway() bool {
	return slices.ContainsFunc(m.alarms, func(a *alarmState) bool { return a.Active && a.Kind == record.BrokerUnreachable })
}

// live returns the rule's answer, and for a shaft that is not watched a sentence that says why.
func (l *lookout) live() (record.Watch, string) {
	m, parts := l.shaft.monitor, l.unseen()
	if len(parts) == 0 {
		if slices.ContainsFunc(m.inputs, func(in *input) bool { return in.Shaft == l.shaft.config.ID && in.inBacklog() }) {
			return record.Starting, "The messages that waited while the daemon was stopped are being judged. The readings are not yet the present ones."
		}
		return record.Watched, ""
	}
	why := "No recent reading of " + strings.Join(parts, ", or of ") + "."
	alarmed := slices.ContainsFunc(m.inputs, func(in *input) bool { return in.Shaft == l.shaft.config.ID && in.faults.alarmed() })
	if !l.state.Proven && !alarmed && !m.brokerAway() && m.uptime-l.state.BeganAt <= max(startGrace, m.vessel.Alarms.Silence) {
		return record.Starting, why
	}
	return record.Unwatched, why
}
