package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/alarm"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// alarmState is one alarm. Its exported fields are stored in the checkpoint.
type alarmState struct {
	record.Alarm
	Count     time.Duration `json:"count_ns,omitempty"`      // of its detector
	ClearNs   int64         `json:"clear_ns,omitempty"`      // when a signal that stays good ends it
	ShelfEnds time.Duration `json:"shelf_ends_ns,omitempty"` // in uptime, in case the host's clock goes back
	System    bool          `json:"system,omitempty"`        // set by a command, not by data

	monitor *Monitor
	// orphan: it was restored, and the vessel file no longer has what raised it.
	orphan bool
}

// newAlarm returns the alarm with a key. Call it while the monitor is built, so that a restored
// alarm finds its owner.
func (m *Monitor) newAlarm(key record.AlarmKey) *alarmState {
	if i := slices.IndexFunc(m.alarms, func(a *alarmState) bool { return a.AlarmKey == key }); i >= 0 {
		return m.alarms[i]
	}
	a := &alarmState{Alarm: record.Alarm{AlarmKey: key, Acknowledged: true}, monitor: m}
	m.alarms = append(m.alarms, a)
	return a
}

// delays returns the vessel's delays for a limit on continuous running.
func (m *Monitor) delays() alarm.Delays {
	return alarm.Delays{Raise: m.vessel.Alarms.Delay, Clear: m.vessel.Alarms.ClearDelay}
}

// level compares a value with an upper limit, with the vessel's hysteresis.
func (m *Monitor) level(value, limit float64) alarm.Level {
	return alarm.LevelOf(value, limit, m.vessel.Alarms.HysteresisPercent)
}

// observe takes a level that held from one time to another. cause is called only above the limit.
func (a *alarmState) observe(level alarm.Level, fromNs, toNs int64, delays alarm.Delays, cause func() record.Cause) {
	detector := alarm.Detector{Active: a.Active, Count: a.Count}
	detector.Observe(level, time.Duration(toNs-fromNs), delays)
	if !detector.Active {
		a.clear(toNs)
	} else if level == alarm.Above {
		a.raise(toNs, cause())
	}
	a.Count = detector.Count
}

// raise makes the alarm active. One that is active sounds again only for a higher severity, but
// keeps the cause that is furthest past its limit.
func (a *alarmState) raise(timeNs int64, cause record.Cause) {
	cause.Value, cause.Limit = finite(cause.Value), finite(cause.Limit)
	worse := cause.Severity.Rank() > a.Severity.Rank()
	if a.Active && !worse {
		if cause.Severity == a.Severity && excess(cause) > excess(a.Cause) {
			a.Cause = cause
		}
		return
	}
	if worse {
		a.ShelvedUntil = 0
	}
	a.Cause, a.Active, a.Acknowledged, a.Count = cause, true, false, 0
	if a.ShelvedUntil == 0 {
		a.By, a.At, a.Note = "", 0, ""
	}
	a.Since = a.stamp(timeNs)
	a.announce(timeNs, record.Raised)
	for _, hook := range a.monitor.onRaise {
		hook(a.Alarm)
	}
}

func (a *alarmState) clear(timeNs int64) {
	if a.Active {
		a.Active, a.Count = false, 0
		a.announce(timeNs, record.Cleared)
	}
}

func (a *alarmState) announce(timeNs int64, event record.AlarmEvent) {
	a.Time, a.Event = a.stamp(timeNs), event
	a.monitor.emit(a.Alarm)
}

// stamp keeps an alarm's changes in order, and apart: InfluxDB overwrites a point of equal time.
// A time more than an hour back is on another clock, as is each recording's.
func (a *alarmState) stamp(timeNs int64) record.Time {
	t := record.Time(timeNs)
	if a.Event != "" && t <= a.Time && (t == a.Time || !a.monitor.options.Offline && a.Time.Sub(t) < time.Hour) {
		return a.Time + 1
	}
	return t
}

func (a *alarmState) shown() bool { return a.Active || !a.Acknowledged || a.ShelvedUntil != 0 }

func excess(c record.Cause) float64 {
	if c.Value == nil || c.Limit == nil {
		return 0
	}
	return math.Abs(*c.Value - *c.Limit)
}

func finite(value *float64) *float64 {
	if value == nil || math.IsNaN(*value) || math.IsInf(*value, 0) {
		return nil
	}
	return value
}
