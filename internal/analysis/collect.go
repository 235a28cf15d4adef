package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/track"
)

// collector builds a Result from what the monitor hands out.
type collector struct {
	vessel *config.Vessel
	result *Result
	err    error
}

func newCollector(v *config.Vessel) *collector {
	c := &collector{vessel: v, result: &Result{
		Failures: []string{}, Doubts: []string{}, Warnings: []string{}, Shafts: []*Shaft{}, Alarms: []Alarm{}, Quality: []record.Quality{},
	}}
	for _, sh := range v.Shafts {
		c.result.Shafts = append(c.result.Shafts, &Shaft{ID: sh.ID, Sections: []*Section{}, Passages: []record.Passage{}, Components: unread(&sh)})
		for _, s := range sh.Sections {
			if s.Measured() {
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
	if i := slices.IndexFunc(sh.Sections, func(s *Section) bool { return s.ID == id }); i >= 0 {
		return sh.Sections[i]
	}
	s := &Section{ID: id, Windows: new(Windows), minRPM: math.Inf(1), lowestTopOrder: math.Inf(1)}
	sh.Sections = append(sh.Sections, s)
	return s
}

func (c *collector) cycle(cycle *monitor.Cycle) {
	s := c.section(cycle.Shaft, cycle.Section)
	s.Inferred = cycle.Inferred
	if cycle.Fault != "" {
		if cycle.Fault != track.FaultEdge {
			s.BadCycles++
		}
		return
	}
	s.Cycles++
	if cycle.Limit.Note != "" {
		s.outside, s.outsideNote = s.outside+1, cycle.Limit.Note
	}
	s.minRPM, s.maxRPM = min(s.minRPM, cycle.RPM), max(s.maxRPM, cycle.RPM)
	if cycle.Unresolved {
		s.UnresolvedCycles++
		s.lowestTopOrder = min(s.lowestTopOrder, cycle.TopOrder)
	}
	s.failed = s.failed || cycle.Standing.Fails()
	if s.Highest == nil || cycle.Amplitude > s.Highest.StressMPa {
		s.Highest = describe(cycle)
	}
	if _, limitMPa := applying(cycle); limitMPa == 0 {
		s.unjudged++
	} else if s.Worst == nil || 100*cycle.Amplitude/limitMPa > *s.Worst.PercentOfLimit {
		s.Worst = describe(cycle)
	}
}

// applying returns the limit that a cycle is held to; 0 if there is none at its speed.
func applying(c *monitor.Cycle) (name string, limitMPa float64) {
	if c.Limit.Tau2MPa > 0 && (c.Barred || c.Limit.Tau1MPa == 0) {
		return "tau2", c.Limit.Tau2MPa
	}
	return "tau1", c.Limit.Tau1MPa
}

func describe(c *monitor.Cycle) *Cycle {
	d := &Cycle{
		Time: record.Time(c.MidNs()), RPM: c.RPM, StressMPa: c.Amplitude, Note: c.Limit.Note,
		Tau1MPa: record.Optional(c.Limit.Tau1MPa), Tau1Clause: c.Limit.Tau1Clause.String(),
		Tau2MPa: record.Optional(c.Limit.Tau2MPa), Tau2Clause: c.Limit.Tau2Clause.String(),
	}
	var limitMPa float64
	if d.Applies, limitMPa = applying(c); limitMPa > 0 {
		d.PercentOfLimit = new(100 * c.Amplitude / limitMPa)
	}
	return d
}

func (c *collector) window(w *monitor.Window) {
	c.err = cmp.Or(c.err, c.section(w.Shaft, w.Section).Windows.add(w))
}

func (c *collector) record(r record.Record) {
	switch r := r.(type) {
	case record.Passage:
		sh := c.shaft(r.Shaft)
		sh.Passages = append(sh.Passages, r)
	case record.Fatigue:
		c.section(r.Shaft, r.Section).Fatigue = &r
	case record.PassageDamage:
		s := c.section(r.Shaft, r.Section)
		s.PassageDamage = append(s.PassageDamage, r)
	case record.Reading:
		c.shaft(r.Shaft).reading(r)
	case record.Quality:
		c.result.Quality = append(c.result.Quality, r)
	case record.Alarm:
		c.alarm(r)
	}
}

func (c *collector) alarm(a record.Alarm) {
	alarms := c.result.Alarms
	for i := len(alarms) - 1; i >= 0; i-- {
		if open := &alarms[i]; open.AlarmKey == a.AlarmKey && open.Cleared == nil {
			if open.Cause = a.Cause; !a.Active {
				open.Cleared = &a.Time
			}
			return
		}
	}
	c.result.Alarms = append(alarms, Alarm{AlarmKey: a.AlarmKey, Time: a.Time, Cause: a.Cause})
}
