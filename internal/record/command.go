package record

import "time"

// Command is an input to the monitor other than a message. The daemon logs it as JSON before
// applying it, so that it takes effect again when the log is replayed. One field is set.
type Command struct {
	Acknowledge *Action          `json:"acknowledge,omitempty"`
	Shelve      *Action          `json:"shelve,omitempty"`
	System      *SystemAlarm     `json:"system,omitempty"`
	Jack        *JackCommand     `json:"jack,omitempty"`
	Specimen    *SpecimenCommand `json:"specimen,omitempty"`
}

// Action is what an operator did to an alarm.
type Action struct {
	Alarm string        `json:"alarm"` // its ID
	By    string        `json:"by"`
	Note  string        `json:"note,omitempty"`
	For   time.Duration `json:"for_ns,omitempty"` // how long to shelve it; 0 takes it off the shelf
}

// SystemAlarm sets an alarm whose cause lies outside the data, such as a full disk.
// Repeating the present state changes nothing.
type SystemAlarm struct {
	AlarmKey
	Cause
	Active bool `json:"active"`
}
