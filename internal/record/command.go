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
	Test        *AlarmTest       `json:"test,omitempty"`
	Calibrate   *Calibrating     `json:"calibrate,omitempty"`
}

// Action is what an operator did to an alarm.
type Action struct {
	Alarm string        `json:"alarm"` // its ID
	By    string        `json:"by"`
	Note  string        `json:"note,omitempty"`
	For   time.Duration `json:"for_ns,omitempty"` // how long to shelve it; 0 takes it off the shelf
	// Since, if set, is the raising that an acknowledgement is for.
	Since Time `json:"since,omitempty"`
}

// SystemAlarm sets an alarm whose cause lies outside the data, such as a full disk.
// Repeating the present state changes nothing.
type SystemAlarm struct {
	AlarmKey
	Cause
	Active bool `json:"active"`
}

// TestAlarm is raised by hand, to prove the way of an alarm to every screen and system.
const TestAlarm AlarmKind = "test_alarm"

// AlarmTest starts the test alarm, or ends it.
type AlarmTest struct {
	Severity Severity      `json:"severity,omitempty"`
	For      time.Duration `json:"for_ns,omitempty"` // 0 ends the test
	By       string        `json:"by"`
	Note     string        `json:"note,omitempty"`
}

// Calibrating asks for the average of a gauge's latest readings, as its zero or as its shunt reading.
type Calibrating struct {
	Signal string        `json:"signal"` // such as main/intermediate
	Span   time.Duration `json:"span_ns"`
	By     string        `json:"by"`
	Note   string        `json:"note,omitempty"`
	// Both resistances are 0 for a zero.
	ResistorOhm float64 `json:"resistor_ohm,omitempty"`
	GaugeOhm    float64 `json:"gauge_ohm,omitempty"`
}
