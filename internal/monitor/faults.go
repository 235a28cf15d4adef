package monitor

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// The faults that the monitor finds itself.
const (
	faultClockJump   = "clock_jump"
	faultClockOffset = "clock_offset"
	faultAboveOrders = "vibration_above_orders"
	faultNoPulses    = "no_pulses"
	faultStandstill  = "vibration_at_standstill"
)

// These limits are the project's choice.
const (
	// Faults of one cause share a record while they are this close, up to maxStretchNs.
	repairsApartNs = int64(10 * time.Second)
	faultsApartNs  = int64(time.Second)
	maxStretchNs   = int64(time.Minute)
	// A time this far from the last one is on another clock.
	otherClockNs = int64(5 * time.Minute)
	// A signal must be good for this many clear delays, so that a flickering one gives one alarm.
	faultHoldFactor = 3
)

// faultLog turns one signal's faults into Quality records and the alarms data_gap and sensor_fault.
type faultLog struct {
	input       *input
	gap, sensor *alarmState
	stretches   []record.Quality // those that may still grow
	state       faultState
}

type faultState struct {
	Held    bool // data_gap has a cause that good samples do not end
	Silence bool // the watchdog raised data_gap, and nothing has come since
}

func (l *faultLog) open(in *input) {
	key := record.AlarmKey{Kind: record.DataGap, Shaft: in.Shaft}
	if in.ID != SpeedID {
		key.Section = in.ID
	}
	l.input, l.gap = in, in.monitor.newAlarm(key)
	key.Kind = record.SensorFault
	l.sensor = in.monitor.newAlarm(key)
	buffer(in.monitor, in.name()+"/faults", &l.state)
	keep(in.monitor, "faults/"+in.name(), &l.stretches)
}

// bad takes a fault. Faults and calls of good come in the order of time.
func (l *faultLog) bad(f resample.Fault) {
	if f.Repaired {
		l.input.counts.Repairs++
		l.note(f)
		return
	}
	l.good(f.FromNs)
	isNew := l.note(f)
	alarm, cause := l.sensor, l.sensorCause(f.Cause)
	switch f.Cause {
	case faultClockOffset:
		alarm, cause = l.gap, record.Cause{
			Severity: record.Warning,
			Message:  l.input.title() + " is stamped seconds apart from the speed signal. While the speed changes, it is judged at the wrong speed.",
			Action:   "Have all gateways keep the same time. If they do, one of them delays its messages: raise alarms.silence to over twice that delay.",
		}
	case faultAboveOrders:
		cause.Message = "The speed signal seems to read too low: the shaft vibrates beyond τ1 above the highest order, where nothing is judged."
		cause.Action = "Check the speed's unit, scale and pulses_per_rev. If they are right, find the vibration's order and add it to extra_orders."
	case resample.FaultGap, faultClockJump:
		alarm, cause = l.gap, l.gapCause(l.input.title()+" "+describeFault(f.Cause))
		if isNew {
			l.input.counts.Gaps++
		}
	}
	alarm.raise(f.FromNs, cause)
	alarm.ClearNs = f.ToNs + l.holdNs()
	if f.Cause == faultAboveOrders {
		// The speed runs up to three cycles ahead of the section, and must not clear this between two of them.
		alarm.ClearNs += overdueCycles * (f.ToNs - f.FromNs)
	}
}

// good says that the signal has had no new fault up to a time.
func (l *faultLog) good(timeNs int64) {
	l.present(timeNs)
	l.clearIfDue(l.sensor, timeNs)
}

// present is good for a signal whose samples come, but cannot be checked.
func (l *faultLog) present(timeNs int64) {
	if !l.state.Held {
		l.clearIfDue(l.gap, timeNs)
	}
	if len(l.stretches) == 0 {
		return
	}
	l.stretches = slices.DeleteFunc(l.stretches, func(q record.Quality) bool {
		over := timeNs-int64(q.Until) > apartNs(q.Repaired) || int64(q.Time)-timeNs > otherClockNs
		if over {
			l.input.monitor.emit(q)
		}
		return over
	})
}

// clearIfDue clears an alarm at its ClearNs, if that has come.
func (l *faultLog) clearIfDue(a *alarmState, timeNs int64) {
	if !a.Active || a.ClearNs == math.MaxInt64 {
		return
	}
	if awayNs := a.ClearNs - l.holdNs() - timeNs; max(awayNs, -awayNs-l.holdNs()) > otherClockNs {
		a.ClearNs = timeNs + l.holdNs()
	}
	if timeNs >= a.ClearNs {
		a.clear(a.ClearNs)
	}
}

// note adds a fault to its stretch, and reports whether it is apart from the faults before it.
func (l *faultLog) note(f resample.Fault) (isNew bool) {
	in, open := l.input, l.stretches
	next := record.Quality{
		Time: record.Time(f.FromNs), Until: record.Time(f.ToNs), Shaft: in.Shaft, Signal: in.ID,
		Cause: f.Cause, Count: 1, Repaired: f.Repaired,
	}
	i := slices.IndexFunc(open, func(q record.Quality) bool { return q.Cause == f.Cause && q.Repaired == f.Repaired })
	if i < 0 {
		l.stretches = append(open, next)
		return true
	}
	q := &open[i]
	isNew = next.Time < q.Time || int64(next.Time-q.Until) > apartNs(f.Repaired)
	if isNew || int64(next.Time-q.Time) > maxStretchNs {
		in.monitor.emit(*q)
		*q = next
		return isNew
	}
	if f.Repaired || next.Time > q.Until {
		q.Count++
	}
	q.Until = max(q.Until, next.Until)
	return false
}

func apartNs(repaired bool) int64 {
	if repaired {
		return repairsApartNs
	}
	return faultsApartNs
}

func (l *faultLog) flush() {
	for _, q := range l.stretches {
		l.input.monitor.emit(q)
	}
	l.stretches = nil
}

func (l *faultLog) silence(timeNs int64, cause record.Cause) {
	l.state.Silence = true
	l.gap.raise(timeNs, cause)
	l.gap.ClearNs = math.MaxInt64
}

// hold keeps data_gap active for as long as there is a cause, and reports whether that began or ended.
func (l *faultLog) hold(cause *record.Cause) (changed bool) {
	in := l.input
	if changed = l.state.Held != (cause != nil); !changed {
		return false
	}
	if l.state.Held = cause != nil; l.state.Held {
		l.gap.raise(in.monitor.nowNs(in.Shaft), *cause)
		l.gap.Cause = *cause // An alarm that was active for a silence now has this cause.
	}
	if l.gap.ClearNs != math.MaxInt64 {
		l.gap.ClearNs = in.state.UntilNs + l.holdNs()
	}
	return true
}

// alarmed tells whether either of the signal's alarms is active.
func (l *faultLog) alarmed() bool { return l.gap.Active || l.sensor.Active }

// resume starts the wait for good data again when samples come after a silence.
func (l *faultLog) resume(timeNs int64) {
	l.state.Silence = false
	if l.gap.ClearNs == math.MaxInt64 {
		l.gap.ClearNs = timeNs + l.holdNs()
	}
}

func (l *faultLog) holdNs() int64 {
	return faultHoldFactor * int64(l.input.monitor.vessel.Alarms.ClearDelay)
}

func (l *faultLog) gapCause(message string) record.Cause {
	return record.Cause{
		Severity: record.Warning, Message: message + ". " + l.consequence(),
		Action: "Check the gateway's power and network link, and that all gateways keep the same time. If its stamps are coarse or jitter, set max_jitter.",
	}
}

func (l *faultLog) sensorCause(fault string) record.Cause {
	action := "Check the sensor, its telemetry and its range. Keep clear of the barred ranges meanwhile."
	if l.input.ID == SpeedID {
		action = "Check the speed pick-up, its gap and its cable. Keep clear of the barred ranges meanwhile."
	}
	return record.Cause{
		Severity: record.Warning, Action: action,
		Message: l.input.title() + " " + describeFault(fault) + ". " + l.consequence(),
	}
}

func (l *faultLog) consequence() string {
	if l.input.ID == SpeedID {
		return "Nothing on this shaft is judged without it."
	}
	return "It is not judged meanwhile."
}

func describeFault(cause string) string {
	switch cause {
	case resample.FaultGap:
		return "has a gap"
	case faultClockJump:
		return "has a clock that went back"
	case resample.FaultNotANumber:
		return "has dropouts, in which the gateway gives no reading"
	case resample.FaultSpeed:
		return "shows an impossible speed"
	case faultNoPulses:
		return "stopped pulsing while the shaft was at speed"
	case faultStandstill:
		return "shows a stopped shaft, though the shaft vibrates as if turning"
	case faultOnlyNoise:
		return "shows only noise, with no torque and no order of the running engine"
	case "flat":
		return "is flat on a turning shaft"
	case "clipping":
		return "is clipped or out of range"
	}
	return "is faulty: " + strings.ReplaceAll(cause, "_", " ")
}
