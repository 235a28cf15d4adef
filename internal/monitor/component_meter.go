package monitor

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/alarm"
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// meter judges one gauge: it sounds the alarm, and records the worst value of each trend interval.
type meter struct {
	component.Gauge
	shaft *shaft
	alarm *alarmState
	peers meters // all that share the alarm, which is active while any of them is
	// current tells whether the input's last data still describes the shaft.
	current func() bool
	state   meterState
}

type meterState struct {
	Primed   bool
	Detector alarm.Detector

	// Abrupt says that a cycle since the last value was. Course decides that for an input that is no section.
	Abrupt bool
	Course steady.State
	// Excused is the time above the limit that transients have excused, since the last steady value within it.
	Excused time.Duration

	Known bool // Last is of the present run
	Last  measured

	Open   bool // Worst has yet to be recorded
	FromNs int64
	Worst  measured
}

// measured is one value of a gauge.
type measured struct {
	TimeNs     int64
	RPM        float64 // 0 for a quantity that does not depend on it
	Value      float64 // NaN if it cannot be resolved
	Barred     bool
	Abrupt     bool // it is of a start, a load step or a quick manoeuvre
	Unresolved bool
	Withheld   bool // inferred from a signal that is near a node; Value is NaN
}

// turning judges a value that belongs to whole working cycles.
func (g *meter) turning(fromNs, toNs int64, rpm, value float64, topOrdersLost bool) {
	midNs := fromNs + (toNs-fromNs)/2
	v := measured{
		TimeNs: midNs, RPM: rpm, Value: value, Unresolved: math.IsNaN(value) || g.Broadband && topOrdersLost,
		Barred: plant.Barred(g.shaft.config, rpm, g.shaft.conditionAt(midNs)),
	}
	// An excess that lasts is steady, however it began, as a section's stress is.
	st := &g.state
	if above := g.level(v) == alarm.Above; above && st.Abrupt {
		st.Excused += time.Duration(toNs - fromNs)
	} else if !above && !st.Abrupt {
		st.Excused = 0
	}
	v.Abrupt, st.Abrupt = st.Abrupt && st.Excused <= steady.LongestS*time.Second, false
	g.judge(fromNs, toNs, v)
}

// judge takes a value that held from one time to another.
func (g *meter) judge(fromNs, toNs int64, v measured) {
	st := &g.state
	st.Known, st.Last = true, v
	if !math.IsNaN(v.Value) {
		g.observe(g.level(v), fromNs, toNs)
	}
	if !st.Open {
		st.Open, st.FromNs, st.Worst = true, fromNs, v
	} else if g.score(v) > g.score(st.Worst) {
		v.Unresolved, v.Withheld = v.Unresolved || st.Worst.Unresolved, v.Withheld || st.Worst.Withheld
		st.Worst = v
	} else {
		st.Worst.Unresolved, st.Worst.Withheld = st.Worst.Unresolved || v.Unresolved, st.Worst.Withheld || v.Withheld
	}
	if span := time.Duration(toNs - st.FromNs); span >= g.shaft.config.TrendInterval || span < 0 {
		g.flush()
	}
}

// limitOf gives the limit that applies to a value, and whether there is one.
func (g *meter) limitOf(v measured) (b rules.Bound, limited bool) {
	if b, limited = g.LimitAt(v.RPM, v.Barred); limited && v.Abrupt && g.Continuous() {
		b.Note, limited = "in a start, a load step or a quick manoeuvre: the limit for continuous running is not applied", false
	}
	return b, limited
}

func (g *meter) level(v measured) alarm.Level {
	b, limited := g.LimitAt(v.RPM, v.Barred)
	if !limited {
		return alarm.Below
	}
	level := g.shaft.monitor.level(v.Value, b.Value)
	if g.Minimum {
		level = g.shaft.monitor.level(-v.Value, -b.Value)
	}
	if _, applies := g.limitOf(v); !applies {
		return min(level, alarm.Near) // A transient raises no alarm, and clears none while the value is high.
	}
	return level
}

func (g *meter) score(v measured) float64 {
	r := record.Reading{Minimum: g.Minimum}
	if !math.IsNaN(v.Value) {
		r.Value = &v.Value
	}
	if b, limited := g.limitOf(v); limited {
		r.Limit = &b.Value
	}
	return r.Score()
}

func (g *meter) observe(level alarm.Level, fromNs, toNs int64) {
	if !g.state.Primed { // an alarm outlasts the detectors when the vessel file changes
		for _, peer := range g.peers {
			peer.state.Primed, peer.state.Detector.Active = true, g.alarm.Active
		}
	}
	delays, detector := g.shaft.monitor.delays(), &g.state.Detector
	if g.AtOnce {
		delays.Raise = 0
	}
	detector.Observe(level, time.Duration(toNs-fromNs), delays)
	if detector.Active && level == alarm.Above {
		g.alarm.raise(toNs, g.cause(g.state.Last))
	} else if !slices.ContainsFunc(g.peers, func(peer *meter) bool { return peer.state.Detector.Active }) {
		g.alarm.clear(toNs)
	}
}

func (g *meter) calm(fromNs, toNs int64) {
	g.state.Course.Stand()
	g.state.Excused = 0
	g.observe(alarm.Below, fromNs, toNs)
}

func (g *meter) cause(v measured) record.Cause {
	b, _ := g.limitOf(v)
	message := g.Describe(v.Value, b.Value)
	if v.RPM > 0 && g.Input != component.Speed {
		message += fmt.Sprintf(", at %.1f rpm", v.RPM)
	}
	return record.Cause{
		Severity: g.Severity, Message: strings.TrimSpace(message + ". " + b.Note), Action: g.Action,
		Clause: b.Clause.String(), Value: &v.Value, Limit: &b.Value, Unit: g.Unit,
	}
}

func (g *meter) flush() {
	st := &g.state
	// Speed has records of its own, so only an excess is news.
	if st.Open && (g.Input != component.Speed || g.level(st.Worst) == alarm.Above) {
		g.shaft.monitor.emit(g.reading(st.Worst))
	}
	st.Open = false
}

func (g *meter) reading(v measured) record.Reading {
	r := g.Reading(g.shaft.config.ID, v.RPM, v.Barred)
	if b, limited := g.limitOf(v); !limited {
		r.Limit, r.Note = nil, b.Note
	}
	r.Time, r.RPM, r.Value = record.Time(v.TimeNs), record.Optional(v.RPM), finite(&v.Value)
	r.Exceeded, r.Unresolved, r.Withheld = g.level(v) == alarm.Above, v.Unresolved, v.Withheld
	return r
}

// live is the last reading, or without one the limit alone.
func (g *meter) live() record.Reading {
	if g.state.Known && g.current() {
		return g.reading(g.state.Last)
	}
	r := g.reading(measured{TimeNs: g.state.Last.TimeNs, RPM: g.shaft.config.RatedRPM, Value: math.NaN()})
	r.RPM = nil
	return r
}
