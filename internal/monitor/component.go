package monitor

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// meters are the gauges that are worked out from one input.
type meters []*meter

func addComponents(m *Monitor) error {
	for i, sh := range m.shafts {
		if sh.pickup == nil {
			continue
		}
		all := newMeters(sh)
		all.of(component.Speed).followSpeed(sh)
		for _, s := range sh.sections {
			all.of(s.config.ID).followSection(s)
		}
		for _, e := range sh.config.Encoders {
			if ms := all.of(e.ID); len(ms) > 0 {
				f := newCycleFeed(sh, e.ID, ms)
				f.probe = sh.follow(e.ID, f.sink())
				sh.encoder(e.ID).onWindow = func(w *resample.Window) { ms.window(w, w.TopOrder < sh.plan.RuleTopOrder) }
			}
		}
		if err := sh.inferTorques(all); err != nil {
			return err
		}
		for j := range sh.config.Channels {
			c := &sh.config.Channels[j]
			add := addValueChannel
			if c.Kind == config.ChannelVibration {
				add = addVibrationChannel
			}
			if err := add(sh, c, all.of(c.ID)); err != nil {
				return err
			}
		}
		m.onFinish = append(m.onFinish, all.end)
		m.onLive = append(m.onLive, func(live *record.Live) {
			for _, g := range all {
				if g.Input != component.Speed {
					live.Shafts[i].Readings = append(live.Shafts[i].Readings, g.live())
				}
			}
		})
	}
	return nil
}

func newMeters(sh *shaft) (all meters) {
	m := sh.monitor
	for _, gauge := range component.Gauges(sh.config) {
		key := record.AlarmKey{Kind: gauge.Alarm, Shaft: sh.config.ID}
		if gauge.Input != component.Speed {
			key.Section = gauge.Component
		}
		g := &meter{Gauge: gauge, shaft: sh, alarm: m.newAlarm(key)}
		buffer(m, sh.config.ID+"/"+gauge.Component+"/meter/"+gauge.Quantity, &g.state)
		all = append(all, g)
	}
	for _, g := range all {
		g.peers = slices.DeleteFunc(slices.Clone(all), func(other *meter) bool { return other.alarm != g.alarm })
	}
	return all
}

func (ms meters) of(input string) meters {
	return slices.DeleteFunc(slices.Clone(ms), func(g *meter) bool { return g.Input != input })
}

func (ms meters) followSpeed(sh *shaft) {
	sh.monitor.onAdvance = append(sh.monitor.onAdvance, func() bool { return sh.state.Waiting && ms.flush() })
	sh.onSpeed = append(sh.onSpeed, func(s speedSample) {
		for _, g := range ms {
			g.judge(s.FromNs, s.ToNs, measured{TimeNs: s.midNs(), RPM: s.RPM, Value: s.RPM})
		}
	})
}

func (ms meters) followSection(s *section) {
	if len(ms) == 0 {
		return
	}
	for _, g := range ms {
		g.current = s.current
	}
	s.onCycle = append(s.onCycle, func(c *Cycle) { ms.judgeCycle(c.Cycle, s.manner.state.Last) })
	s.onWindow = append(s.onWindow, func(w *Window) { ms.window(spectrumOf(w), w.Unresolved) })
	s.onStill = append(s.onStill, ms.calm)
	s.onPause = append(s.onPause, func() { ms.flush() })
	s.onEnd = append(s.onEnd, ms.end)
}

func spectrumOf(w *Window) *resample.Window {
	raw := &resample.Window{FromNs: w.FromNs, ToNs: w.ToNs, RPM: w.RPM, Lines: make([]resample.Line, len(w.Orders))}
	for i, o := range w.Orders {
		raw.Lines[i] = resample.Line{Order: o.Order, Phasor: cmplx.Rect(o.StressMPa, o.PhaseDeg*math.Pi/180)}
	}
	return raw
}

// cycle takes a cycle of an input that is no section, and whose speed alone says how it was run.
func (ms meters) cycle(c *resample.Cycle) {
	manner := steady.Steady
	if c.Fault == "" && len(ms) > 0 {
		course := steadyCycle(c)
		course.Load, course.StressMPa = math.NaN(), math.NaN()
		manner = ms[0].state.Course.Next(course, ms[0].shaft.course)
	}
	ms.judgeCycle(c, manner)
}

func (ms meters) judgeCycle(c *resample.Cycle, manner steady.Manner) {
	if c.Fault != "" {
		ms.end()
		return
	}
	for _, g := range ms {
		if g.state.Abrupt = g.state.Abrupt || manner == steady.Abrupt; g.OfCycle != nil {
			g.turning(c.FromNs, c.ToNs, c.RPM, g.OfCycle(c), c.TopOrder < g.shaft.plan.RuleTopOrder)
		}
	}
}

func (ms meters) window(w *resample.Window, unresolved bool) {
	for _, g := range ms {
		if g.OfWindow != nil {
			g.turning(w.FromNs, w.ToNs, w.RPM, g.OfWindow(w), unresolved)
		}
	}
}

// calm lets a stopped shaft clear the alarms.
func (ms meters) calm(fromNs, toNs int64) {
	for _, g := range ms {
		g.calm(fromNs, toNs)
	}
}

// flush records what is open, and reports whether there was any.
func (ms meters) flush() (open bool) {
	for _, g := range ms {
		open = open || g.state.Open
		g.flush()
	}
	return open
}

// end closes a run of good data. The alarms hold.
func (ms meters) end() {
	for _, g := range ms {
		g.flush()
		g.state.Known = false
	}
}
