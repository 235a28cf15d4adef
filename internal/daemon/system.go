package daemon

import (
	"fmt"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

const mib = 1 << 20

// lowHysteresis keeps storage_low from flickering as the store is trimmed. It is the project's choice.
const lowHysteresis = 1.1

// systemAlarmChanges returns what must change for the board to show the daemon's own troubles.
func systemAlarmChanges(board []record.Alarm, s writerStatus, v *config.Vessel, now time.Time) (list []record.SystemAlarm) {
	shown := map[record.AlarmKey]record.Cause{}
	for _, a := range board {
		if a.Active {
			shown[a.AlarmKey] = a.Cause
		}
	}
	want := func(key record.AlarmKey, cause *record.Cause) {
		switch was, active := shown[key]; {
		case cause != nil && (!active || cause.Severity != was.Severity):
			list = append(list, record.SystemAlarm{AlarmKey: key, Cause: *cause, Active: true})
		case cause == nil && active:
			list = append(list, record.SystemAlarm{AlarmKey: key, Cause: was})
		}
	}
	if low := (record.AlarmKey{Kind: record.StorageLow}); s.storage.UsedBytes > 0 || s.storage.problem != "" { // else not yet measured
		_, active := shown[low]
		want(low, s.storage.low(v.Storage, active))
	}
	want(record.AlarmKey{Kind: record.StorageDamaged}, s.storage.damaged())
	for _, t := range s.targets {
		// Only a write that succeeds clears the alarm, so that a restart does not.
		if cause := t.unreachable(now); cause != nil || t.Problem == "" && t.Written > 0 {
			want(record.AlarmKey{Kind: record.InfluxUnreachable, Target: t.ID}, cause)
		}
		want(record.AlarmKey{Kind: record.InfluxRefused, Target: t.ID}, t.refused())
	}
	for _, a := range board {
		ofTarget := a.Kind == record.InfluxUnreachable || a.Kind == record.InfluxRefused
		if ofTarget && !slices.ContainsFunc(v.InfluxDB, func(t config.InfluxDB) bool { return t.ID == a.Target }) {
			want(a.AlarmKey, nil)
		}
	}
	return list
}

// low warns well before anything but raw data is deleted.
func (s storageState) low(c config.Storage, active bool) *record.Cause {
	margin := 1.0
	if active {
		margin = lowHysteresis
	}
	kept, keptLimit, freeLimit := float64(s.KeptBytes)/mib, float64(c.MaxSizeMiB)/2, 2*float64(c.MinFreeMiB)
	switch {
	case s.problem != "":
		return &record.Cause{
			Severity: record.Major, Message: "The store cannot be written: " + s.problem,
			Action: "Free some disk space or repair the disk. Alarms still work, but raw data is not being kept.",
		}
	case s.FreeBytes != nil && float64(*s.FreeBytes)/mib < margin*freeLimit:
		free := float64(*s.FreeBytes) / mib
		return &record.Cause{
			Severity: record.Warning, Message: fmt.Sprintf("The disk has %.0f MiB left", free),
			Action: "Free some disk space, or the oldest data will be deleted.", Value: &free, Limit: &freeLimit, Unit: "MiB",
		}
	case margin*kept > keptLimit:
		return &record.Cause{
			Severity: record.Warning, Message: fmt.Sprintf("Unsent results and alarm history fill %.0f of the store's %d MiB", kept, c.MaxSizeMiB),
			Action: "Restore the link to InfluxDB, or raise storage.max_size_mib.", Value: &kept, Limit: &keptLimit, Unit: "MiB",
		}
	}
	return nil
}

func (s storageState) damaged() *record.Cause {
	if len(s.setAside) == 0 {
		return nil
	}
	if folder := s.setAside[len(s.setAside)-1]; store.OnlyRecords(folder) {
		return &record.Cause{
			Severity: record.Major, Message: "Some stored records are damaged and are left out; they are listed in " + folder,
			Action: "Check the disk, and make a backup. Move that folder elsewhere to clear this alarm.",
		}
	}
	return &record.Cause{
		Severity: record.Major, Message: "A damaged store was set aside in " + s.setAside[len(s.setAside)-1],
		Action: "Check the disk. Earlier trends and raw data are in that folder; move it elsewhere to clear this alarm.",
	}
}

func (t targetState) unreachable(now time.Time) *record.Cause {
	if t.Problem == "" || !t.writer.NeedsOperator && now.Sub(t.writer.Since) < t.alarmAfter {
		return nil
	}
	action := "Check the link and the server. Results are kept, and sent when it is back."
	if t.writer.NeedsOperator {
		action = "Check this target's url, bucket and token in the vessel file, then reload. Results are kept."
	}
	return &record.Cause{Severity: record.Warning, Message: fmt.Sprintf("InfluxDB %s takes no results: %s", t.ID, t.Problem), Action: action}
}
