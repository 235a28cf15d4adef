package daemon

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/broker"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// alarmState is the retained payload of one alarm.
type alarmState struct {
	ID string `json:"id"`
	record.Alarm
}

// summary is the retained payload for a system that takes one signal. Shelved alarms do not count.
type summary struct {
	Active         int              `json:"active"`
	Unacknowledged int              `json:"unacknowledged"`
	Severity       *record.Severity `json:"severity"` // the highest that is active
	Watched        bool             `json:"watched"`  // every shaft is
}

// announce publishes the alarms that changed, then the summary of the whole board and the status.
func (l *link) announce(changed []record.Alarm, live record.Live) {
	for _, a := range changed {
		payload, _ := json.Marshal(alarmState{a.ID(), a}) // the monitor keeps its numbers finite
		// The embedded broker cannot route a topic with a space.
		l.announcer.Set(l.config.StatePrefix+"/alarm/"+strings.Join(strings.Fields(a.ID()), "_"), payload)
	}
	s := summarise(live.Alarms)
	s.Watched = live.Watch() == record.Watched
	payload, _ := json.Marshal(s) // counts and a name
	l.announcer.Set(l.config.StatePrefix+"/summary", payload)
	if live.Watch() == record.Unwatched {
		l.announcer.Say(broker.Unwatched)
	} else {
		l.announcer.Say(broker.Online)
	}
}

func summarise(board []record.Alarm) (s summary) {
	ranks := []record.Severity{record.Warning, record.Major, record.Critical}
	for _, a := range board {
		if a.ShelvedUntil != 0 {
			continue
		}
		if !a.Acknowledged {
			s.Unacknowledged++
		}
		if a.Active {
			if s.Active++; s.Severity == nil || slices.Index(ranks, a.Severity) > slices.Index(ranks, *s.Severity) {
				s.Severity = &a.Severity
			}
		}
	}
	return s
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
