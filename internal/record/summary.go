package record

import "slices"

// Rank is 1 for a warning, 2 for an alarm and 3 for a critical one. It is 0 for anything else.
func (s Severity) Rank() int { return slices.Index([]Severity{Warning, Major, Critical}, s) + 1 }

// Summary is the whole board in a few figures, for the ship's alarm system. Shelved alarms do not count.
type Summary struct {
	Active         int       `json:"active"`
	Unacknowledged int       `json:"unacknowledged"`
	Severity       *Severity `json:"severity"` // the highest that is active
	Watched        bool      `json:"watched"`  // every shaft is
}

// Summary returns what MQTT and Modbus both publish.
func (l Live) Summary() Summary {
	s := Summary{Watched: l.Watch() == Watched}
	for _, a := range l.Alarms {
		if a.ShelvedUntil != 0 {
			continue
		}
		if !a.Acknowledged {
			s.Unacknowledged++
		}
		if a.Active {
			if s.Active++; s.Severity == nil || a.Severity.Rank() > s.Severity.Rank() {
				s.Severity = &a.Severity
			}
		}
	}
	return s
}
