package monitor

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// place is a shaft's id, and that of one of its sections or other parts. The second may be empty.
type place struct{ shaft, part string }

// formerPlaces lists what a place was called before, by the renamed_from of its shaft and its section.
func (m *Monitor) formerPlaces(now place) (former []place) {
	for _, sh := range m.vessel.Shafts {
		if sh.ID != now.shaft {
			continue
		}
		was := place{cmp.Or(sh.RenamedFrom, sh.ID), now.part}
		for _, s := range sh.Sections {
			if s.ID == now.part {
				was.part = cmp.Or(s.RenamedFrom, s.ID)
			}
		}
		// The two need not have been renamed at the same time.
		for _, p := range []place{{now.shaft, was.part}, {was.shaft, now.part}, was} {
			if p != now && !slices.Contains(former, p) {
				former = append(former, p)
			}
		}
	}
	return former
}

// claimRenamed gives each kept value what was kept under its former names. A name has the form
// kind/shaft/part/rest, and may end after the shaft or the part.
func (m *Monitor) claimRenamed(stored map[string]json.RawMessage) error {
	for _, k := range m.saved.kept {
		levels := strings.SplitN(k.name+"//", "/", 4)
		_, restored := stored[k.name]
		for _, was := range m.formerPlaces(place{levels[1], levels[2]}) {
			name := strings.TrimSuffix(strings.Join([]string{levels[0], was.shaft, was.part, levels[3]}, "/"), "//")
			data, found := m.saved.unclaimed[name]
			if !found {
				continue
			}
			take := k.decode
			if restored {
				take = k.merge // Without it, what has been learned under the new name stands.
			}
			if take != nil {
				if err := take(data); err != nil {
					return fmt.Errorf("the checkpoint is damaged at %s: %w", name, err)
				}
			}
			restored = true
			delete(m.saved.unclaimed, name)
		}
	}
	return nil
}

// moveRenamedAlarms lets an active alarm go on under its new name, and ends it under the old one.
func (m *Monitor) moveRenamedAlarms() {
	for _, a := range m.alarms {
		former := m.formerPlaces(place{a.Shaft, a.Section})
		for _, old := range m.alarms {
			if !old.orphan || !old.Active || old.Kind != a.Kind || old.Bearing != a.Bearing || !slices.Contains(former, place{old.Shaft, old.Section}) {
				continue
			}
			if key := a.AlarmKey; !a.Active && !a.orphan {
				*a = *old
				a.AlarmKey, a.orphan = key, false
				a.announce(int64(a.Time), record.Raised)
			}
			old.Note, old.Acknowledged, old.ShelvedUntil = "renamed to "+a.ID(), true, 0
			old.clear(int64(old.Time))
		}
	}
}

// unclaimedWatch warns of fatigue totals whose section has left the vessel file. It warns once: a
// renewed shaft is meant to start again from zero, so an acknowledgement ends the alarm.
type unclaimedWatch struct {
	monitor *Monitor
	lost    []lostTotals
	settled []string // the names of the totals whose alarm has been acknowledged
}

type lostTotals struct {
	name  string
	cause record.Cause
	alarm *alarmState
}

func addUnclaimed(m *Monitor) error {
	u := &unclaimedWatch{monitor: m}
	keep(m, "unclaimed", &u.settled)
	m.onRestore, m.onAdvance = append(m.onRestore, u.find), append(m.onAdvance, u.advance)
	return nil
}

func (u *unclaimedWatch) find() {
	m := u.monitor
	u.settled = slices.DeleteFunc(u.settled, func(name string) bool { return m.saved.unclaimed[name] == nil })
	for _, name := range slices.Sorted(maps.Keys(m.saved.unclaimed)) {
		var life wearLife
		path, isWear := strings.CutPrefix(name, wearPrefix)
		if !isWear || slices.Contains(u.settled, name) || json.Unmarshal(m.saved.unclaimed[name], &life) != nil || life.Counted == 0 {
			continue
		}
		shaft, section, _ := strings.Cut(path, "/")
		damage := cmp.Or(life.Saved, &life.Closed).Damage
		u.lost = append(u.lost, lostTotals{name, record.Cause{
			Severity: record.Warning,
			Message: fmt.Sprintf("The vessel file no longer measures %s, which has used %.3g %% of its fatigue life in %.4g hours. No section carries these totals on.",
				path, 100*damage, life.Counted.Hours()),
			Action: "If it has a new id, write the old one in renamed_from, and reload. If it was renewed or removed, acknowledge this alarm.",
		}, m.newAlarm(record.AlarmKey{Kind: record.TotalsUnclaimed, Shaft: shaft, Section: section})})
	}
}

func (u *unclaimedWatch) advance() (changed bool) {
	u.lost = slices.DeleteFunc(u.lost, func(l lostTotals) bool {
		switch a := l.alarm; {
		case !a.Active:
			a.raise(u.monitor.nowNs(a.Shaft), l.cause)
		case a.Acknowledged:
			a.clear(u.monitor.nowNs(a.Shaft))
			u.settled = append(u.settled, l.name)
		default:
			return false
		}
		changed = true
		return !l.alarm.Active
	})
	return changed
}
