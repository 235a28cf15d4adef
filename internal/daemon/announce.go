package daemon

import (
	"encoding/json"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// alarmState is the retained payload of one alarm.
type alarmState struct {
	ID string `json:"id"`
	record.Alarm
}

// announce publishes the alarms that changed, then the summary of the whole board and the status.
func (l *link) announce(changed []record.Alarm, live record.Live) {
	for _, a := range changed {
		payload, _ := json.Marshal(alarmState{a.ID(), a}) // the monitor keeps its numbers finite
		// The embedded broker cannot route a topic with a space.
		l.announcer.Set(l.config.StatePrefix+"/alarm/"+strings.Join(strings.Fields(a.ID()), "_"), payload)
	}
	payload, _ := json.Marshal(live.Summary()) // counts and a name
	l.announcer.Set(l.config.StatePrefix+"/summary", payload)
	if live.Watch() == record.Unwatched {
		l.announcer.Say(broker.Unwatched)
	} else {
		l.announcer.Say(broker.Online)
	}
}

// retire corrects a retained state of an alarm that is not on the board: one announced just before
// a crash, or whose section has left the vessel file. It returns nil if the state is already at rest.
func retire(payload []byte) []byte {
	var s alarmState
	if json.Unmarshal(payload, &s) != nil || !s.Active && s.Acknowledged && s.ShelvedUntil == 0 {
		return nil
	}
	s.Active, s.Acknowledged, s.ShelvedUntil, s.Event = false, true, 0, record.Cleared
	payload, _ = json.Marshal(s) // it came from JSON
	return payload
}
