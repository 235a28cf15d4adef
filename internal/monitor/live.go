package monitor

import (
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Live returns the present state. Its Shafts are in the order of the vessel file.
func (m *Monitor) Live() record.Live {
	live := record.Live{Shafts: []record.LiveShaft{}, Alarms: []record.Alarm{}, Signals: []record.LiveSignal{}}
	for _, sh := range m.shafts {
		live.Shafts = append(live.Shafts, sh.live())
	}
	for _, a := range m.alarms {
		if a.shown() {
			live.Alarms = append(live.Alarms, a.Alarm)
		}
	}
	for _, in := range m.inputs {
		live.Signals = append(live.Signals, in.live())
	}
	for _, hook := range m.onLive {
		hook(&live)
	}
	return live
}

// AlarmKeys lists every alarm that the vessel file can give rise to, apart from the daemon's own.
func (m *Monitor) AlarmKeys() (keys []record.AlarmKey) {
	for _, a := range m.alarms {
		keys = append(keys, a.AlarmKey)
	}
	return keys
}

func (sh *shaft) live() record.LiveShaft {
	live := record.LiveShaft{
		ID: sh.config.ID, RatedRPM: sh.config.RatedRPM, Time: record.Time(sh.state.TimeNs), Motion: sh.motion(),
		Condition: sh.condition(), BarredRanges: sh.ranges.live(), Sections: []record.LiveSection{}, Readings: []record.Reading{},
	}
	if live.Motion != record.Unknown {
		live.RPM, live.Astern = new(sh.state.RPM), sh.state.Astern
		live.Barred = plant.Barred(sh.config, sh.state.RPM, sh.condition())
	}
	if sh.lookout != nil {
		live.Watch, live.Unseen = sh.lookout.live()
	}
	for _, s := range sh.sections {
		section := s.live()
		if w := section.Window; w != nil && !w.NoMean && live.TorqueKNm == nil {
			live.TorqueKNm, live.PowerKW = &w.TorqueKNm, &w.PowerKW
		}
		live.Sections = append(live.Sections, section)
	}
	return live
}
