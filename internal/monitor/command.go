package monitor

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// MaxShelf is the longest time for which an alarm can be shelved.
const MaxShelf = 24 * time.Hour

// ErrNoAlarm means that the alarm named in a command is not on show.
var ErrNoAlarm = errors.New("no such alarm is on show")

// ErrRaisedAgain means that an acknowledgement is for an earlier raising of its alarm.
const ErrRaisedAgain = Refusal("the alarm has been raised again since it was shown; read it, and acknowledge it again")

// Apply carries out a command at the time of the last Advance.
func (m *Monitor) Apply(c record.Command) error {
	switch {
	case c.Acknowledge != nil:
		return m.acknowledge(c.Acknowledge)
	case c.Shelve != nil:
		return m.shelve(c.Shelve)
	case c.Test != nil:
		return m.testAlarm.apply(c.Test)
	case c.Calibrate != nil:
		return m.calibrate(c.Calibrate)
	case c.System != nil:
		a := m.newAlarm(c.System.AlarmKey)
		if a.System = true; c.System.Active {
			a.raise(m.wallNs, c.System.Cause)
		} else {
			a.clear(m.wallNs)
		}
		return nil
	}
	for _, hook := range m.onCommand {
		if taken, err := hook(c); taken {
			return err
		}
	}
	return errors.New("the command is empty")
}

func (m *Monitor) shownAlarm(id string) (*alarmState, error) {
	for _, a := range m.alarms {
		if a.shown() && a.ID() == id {
			return a, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", id, ErrNoAlarm)
}

// acknowledge records every person who answers an alarm, also one whom another screen has beaten to it.
func (m *Monitor) acknowledge(action *record.Action) error {
	i := slices.IndexFunc(m.alarms, func(a *alarmState) bool {
		return a.ID() == action.Alarm && (a.shown() || action.Since != 0 && a.RaisedAt(action.Since))
	})
	if i < 0 {
		return fmt.Errorf("%s: %w", action.Alarm, ErrNoAlarm)
	}
	a := m.alarms[i]
	switch {
	case action.Since != 0 && !a.RaisedAt(action.Since):
		return ErrRaisedAgain
	case a.Acknowledged && a.By == action.By && a.Note == action.Note:
		return nil // The same request has been sent twice.
	}
	a.Acknowledged = true
	a.sign(action, record.Acknowledged)
	return nil
}

func (m *Monitor) shelve(action *record.Action) error {
	a, err := m.shownAlarm(action.Alarm)
	switch {
	case err != nil:
		return err
	case action.For < 0 || action.For > MaxShelf:
		return fmt.Errorf("an alarm can be shelved for up to %.0f hours, not for %v", MaxShelf.Hours(), action.For)
	case action.For > 0:
		a.ShelvedUntil, a.ShelfEnds = record.Time(m.wallNs).Add(action.For), m.uptime+action.For
		a.sign(action, record.Shelved)
	case a.ShelvedUntil != 0:
		a.unshelve(action)
	}
	return nil
}

// unshelve makes an alarm that is still active sound again.
func (a *alarmState) unshelve(action *record.Action) {
	a.ShelvedUntil, a.Acknowledged = 0, a.Acknowledged && !a.Active
	a.sign(action, record.Unshelved)
}

func (a *alarmState) sign(action *record.Action, event record.AlarmEvent) {
	m := a.monitor
	a.By, a.Note, a.At = action.By, action.Note, record.Time(m.wallNs)
	a.announce(m.nowNs(a.Shaft), event)
}

// emptyShelves ends the shelvings that have run out, and clears the alarms that nothing else can.
func (m *Monitor) emptyShelves() (changed bool) {
	for _, a := range m.alarms {
		if a.ShelvedUntil != 0 && (record.Time(m.wallNs) >= a.ShelvedUntil || m.uptime >= a.ShelfEnds) {
			a.unshelve(&record.Action{})
			changed = true
		}
		if a.orphan && a.Active {
			a.Note = "no longer in the vessel file"
			a.clear(m.nowNs(a.Shaft))
			changed = true
		}
	}
	return changed
}
