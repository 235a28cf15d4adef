package trial

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// collector builds a Result from what the monitor hands out.
type collector struct {
	vessel *config.Vessel
	result *Result
	err    error
	// noWindows spares the work of keeping what nobody will read.
	noWindows bool
	clock     Clock // of what is coming in
}

func newCollector(v *config.Vessel) *collector {
	c := &collector{vessel: v, result: &Result{
		Failures: []string{}, Doubts: []string{}, Warnings: []string{}, Shafts: []*Shaft{}, Alarms: []Alarm{}, Quality: []Fault{},
		vessel: v,
	}}
	for i := range v.Shafts {
		sh := &v.Shafts[i]
		c.result.Shafts = append(c.result.Shafts, &Shaft{ID: sh.ID, Sections: []*Section{}, Passages: []Passage{}, Encoders: newEncoders(sh), Components: unread(sh), Conditions: []string{}, config: sh})
		for _, s := range sh.Sections {
			if s.Measured() || s.InferFrom != "" {
				c.section(sh.ID, s.ID)
			}
		}
	}
	return c
}

func (c *collector) shaft(id string) *Shaft {
	return c.result.Shafts[slices.IndexFunc(c.result.Shafts, func(sh *Shaft) bool { return sh.ID == id })]
}

// section returns a section's result, adding it if it is new.
func (c *collector) section(shaftID, id string) *Section {
	sh := c.shaft(shaftID)
	if s := sh.section(id); s != nil {
		return s
	}
	s := &Section{ID: id, Windows: new(Windows), Events: []Event{}, Steps: []Step{}, minRPM: math.Inf(1), lowestTopOrder: math.Inf(1)}
	s.config = &sh.config.Sections[slices.IndexFunc(sh.config.Sections, func(s config.Section) bool { return s.ID == id })]
	s.sweeper, s.InferredFrom, s.Inferred = newSweeper(sh.config), s.config.InferFrom, s.config.InferFrom != ""
	s.plant = newPlantCheck(sh.config, s.config)
	sh.Sections = append(sh.Sections, s)
	return s
}

func (c *collector) cycle(cycle *monitor.Cycle) {
	s := c.section(cycle.Shaft, cycle.Section)
	sh := c.shaft(cycle.Shaft)
	if !slices.Contains(sh.Conditions, cycle.Condition) {
		sh.Conditions = append(sh.Conditions, cycle.Condition)
	}
	c.result.period.add(record.Time(cycle.FromNs), record.Time(cycle.ToNs))
	s.dropouts.add(cycle, c.clock)
	switch cycle.Fault {
	case "":
		s.add(cycle)
	case infer.FaultNode:
		s.WithheldCycles++
		s.Withheld = sweep.Join(s.Withheld, sweep.Range{FromRPM: cycle.RPM, ToRPM: cycle.RPM}, 0.02*sh.config.RatedRPM)
	case resample.FaultEdge:
	default:
		s.BadCycles++
	}
}

// add takes a good cycle.
func (s *Section) add(cycle *monitor.Cycle) {
	s.sweeper.cycle(cycle)
	s.plant.cycle(cycle)
	s.follow(cycle)
	if s.Cycles++; cycle.Running.Transient {
		s.TransientCycles++
	}
	if cycle.Limit.Note != "" {
		s.outside, s.outsideNote = s.outside+1, cycle.Limit.Note
	}
	s.minRPM, s.maxRPM = min(s.minRPM, cycle.RPM), max(s.maxRPM, cycle.RPM)
	if cycle.Unresolved {
		s.UnresolvedCycles++
		s.lowestTopOrder = min(s.lowestTopOrder, cycle.TopOrder)
	}
	s.overLimit = s.overLimit || cycle.Standing.Fails()
	if s.isHighest(cycle) {
		s.Highest = describe(cycle, s.clock)
	}
	if _, limitMPa := cycle.Running.Limit(); limitMPa == 0 {
		s.unjudged++
	} else if s.isWorst(cycle) {
		s.Worst = describe(cycle, s.clock)
	}
}

func (s *Section) isHighest(c *monitor.Cycle) bool {
	return s.Highest == nil || c.Amplitude > s.Highest.StressMPa
}

func (s *Section) isWorst(c *monitor.Cycle) bool {
	_, limitMPa := c.Running.Limit()
	return limitMPa > 0 && (s.Worst == nil || 100*c.Amplitude/limitMPa > *s.Worst.PercentOfLimit)
}

func describe(c *monitor.Cycle, clock Clock) *Cycle {
	d := &Cycle{
		Clock: clock, Time: record.Time(c.MidNs()), RPM: c.RPM, StressMPa: c.Amplitude, Note: c.Limit.Note,
		standing: c.Standing, vibration: slices.Clone(c.Vibration),
		Tau1MPa: record.Optional(c.Limit.Tau1MPa), Tau1Clause: c.Limit.Tau1Clause.String(),
		Tau2MPa: record.Optional(c.Limit.Tau2MPa), Tau2Clause: c.Limit.Tau2Clause.String(),
	}
	if d.Transient = c.Running.Transient; c.Running.Extended() {
		d.Note = monitor.ExtendedNote(c.Running)
	}
	if d.Applies, d.limitMPa = c.Running.Limit(); d.limitMPa > 0 {
		d.PercentOfLimit = new(100 * c.Amplitude / d.limitMPa)
	}
	return d
}

func (c *collector) window(w *monitor.Window) {
	s := c.section(w.Shaft, w.Section)
	s.windows++
	s.plant.window(w)
	s.sweeper.window(w)
	if s.followWindow(w); !c.noWindows {
		s.Windows.clock = c.clock
		c.err = cmp.Or(c.err, s.Windows.add(w, s.sweeper))
	}
}

// restart says that what follows does not continue what came before.
func (c *collector) restart() {
	for _, sh := range c.result.Shafts {
		for _, s := range sh.Sections {
			s.sweeper.restart()
			s.dropouts.restart()
		}
	}
}

// record takes one of the monitor's records, and tells whether a result shows that kind.
func (c *collector) record(r record.Record) (shown bool) {
	switch r := r.(type) {
	case record.Passage:
		c.onShaft(r.Shaft, func(sh *Shaft) { sh.Passages = append(sh.Passages, Passage{c.clock, r}) })
	case record.Fatigue:
		c.onSection(r.Shaft, r.Section, func(s *Section) { s.Fatigue = &r })
	case record.PassageDamage:
		c.onSection(r.Shaft, r.Section, func(s *Section) { s.PassageDamage = append(s.PassageDamage, PassageDamage{c.clock, r}) })
	case record.Event:
		c.onSection(r.Shaft, r.Section, func(s *Section) { s.Events = append(s.Events, Event{c.clock, r}) })
	case record.Angular:
		c.onShaft(r.Shaft, func(sh *Shaft) { sh.angular(r) })
	case record.Reading:
		c.onShaft(r.Shaft, func(sh *Shaft) { sh.reading(r) })
	case record.Resonance:
		c.onSection(r.Shaft, r.Section, func(s *Section) {
			s.Resonances = append(s.Resonances, Resonance{c.clock, r})
			s.sweeper.resonance(r)
		})
	case record.Quality:
		c.onShaft(r.Shaft, func(*Shaft) { c.result.Quality = append(c.result.Quality, Fault{c.clock, r}) })
	case record.Alarm:
		c.alarm(r)
	default:
		return false
	}
	return true
}

// onShaft calls f with a shaft's result. A stored record may be about a shaft that the vessel file
// no longer has, and is then left out.
func (c *collector) onShaft(id string, f func(*Shaft)) {
	for _, sh := range c.result.Shafts {
		if sh.ID == id {
			f(sh)
		}
	}
}

// onSection is onShaft for a judged section.
func (c *collector) onSection(shaftID, id string, f func(*Section)) {
	c.onShaft(shaftID, func(sh *Shaft) {
		if s := sh.section(id); s != nil {
			f(s)
		}
	})
}

func (c *collector) alarm(a record.Alarm) {
	alarms := c.result.Alarms
	for i := len(alarms) - 1; i >= 0; i-- {
		if open := &alarms[i]; open.AlarmKey == a.AlarmKey && open.Cleared == nil {
			if open.Cause = a.Cause; !a.Active {
				open.Cleared = &a.Time
			}
			if !a.Active && open.Clock != c.clock {
				open.ClearedIn = c.clock
			}
			return
		}
	}
	if a.Active {
		c.result.Alarms = append(alarms, Alarm{AlarmKey: a.AlarmKey, Clock: c.clock, Time: a.Time, Cause: a.Cause})
	}
}
