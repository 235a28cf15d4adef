package record

import (
	"strings"
	"time"
)

// The kinds of alarm records.
const (
	KindAlarm   Kind = "alarm"
	KindCapture Kind = "capture"
)

// AlarmKind says what an alarm is about. A feature declares its own kinds beside its records.
type AlarmKind string

// The alarm kinds of the core pipeline and the daemon.
const (
	Tau1Exceeded      AlarmKind = "tau1_exceeded"
	Tau2Exceeded      AlarmKind = "tau2_exceeded"
	BarredRangeDwell  AlarmKind = "barred_range_dwell"
	SensorFault       AlarmKind = "sensor_fault"
	DataGap           AlarmKind = "data_gap"
	StorageLow        AlarmKind = "storage_low"
	InfluxUnreachable AlarmKind = "influx_unreachable"
	BrokerUnreachable AlarmKind = "broker_unreachable"
)

// Severity ranks alarms.
type Severity string

// The severities, from "attend to it" to "act now".
const (
	Warning  Severity = "warning"
	Major    Severity = "alarm"
	Critical Severity = "critical"
)

// AlarmKey identifies an alarm.
type AlarmKey struct {
	Kind  AlarmKind `json:"kind"`
	Shaft string    `json:"shaft,omitempty"`
	// Section is a section's id, or that of an extra channel or component; empty for the shaft itself.
	Section string `json:"section,omitempty"`
	Bearing string `json:"bearing,omitempty"`
	Target  string `json:"target,omitempty"` // an InfluxDB target
}

// ID is the key as one string, such as tau1_exceeded/main/intermediate.
func (k AlarmKey) ID() string {
	parts := []string{string(k.Kind)}
	for _, part := range []string{k.Shaft, k.Section, k.Bearing, k.Target} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, "/")
}

// Cause tells the watchkeeper what happened and what to do.
type Cause struct {
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Action   string   `json:"action,omitempty"`
	Clause   string   `json:"clause,omitempty"`
	Value    *float64 `json:"value"`
	Limit    *float64 `json:"limit"`
	Unit     string   `json:"unit,omitempty"`
}

// AlarmEvent is a change of an alarm's state.
type AlarmEvent string

// The changes.
const (
	Raised       AlarmEvent = "raised"
	Cleared      AlarmEvent = "cleared"
	Acknowledged AlarmEvent = "acknowledged"
	Shelved      AlarmEvent = "shelved"
	Unshelved    AlarmEvent = "unshelved"
)

// Alarm is an alarm's state after a change. It stays on show until it is both inactive and
// acknowledged.
type Alarm struct {
	Time Time `json:"time"`
	AlarmKey
	Cause
	Event        AlarmEvent `json:"event"`
	Since        Time       `json:"since"` // when it was last raised
	Active       bool       `json:"active"`
	Acknowledged bool       `json:"acknowledged"`
	// By, At and Note are of the last operator action. At and ShelvedUntil are on the host's clock.
	By           string `json:"by,omitempty"`
	At           Time   `json:"at,omitempty"`
	Note         string `json:"note,omitempty"`
	ShelvedUntil Time   `json:"shelved_until,omitempty"`
}

// SameInstant allows for a time that a client has held as a float64.
const SameInstant = time.Millisecond

// RaisedAt tells whether the alarm was last raised at a time that a client gives.
func (a Alarm) RaisedAt(t Time) bool { return a.Since.Sub(t).Abs() <= SameInstant }

// Head implements Record.
func (a Alarm) Head() Head { return Head{KindAlarm, a.ID(), a.Time} }

// Points implements Record.
func (a Alarm) Points() []Point {
	return []Point{NewPoint("alarm", a.Time).
		Tag("bearing", a.Bearing).Tag("kind", string(a.Kind)).Tag("section", a.Section).Tag("shaft", a.Shaft).Tag("target", a.Target).
		Bool("active", a.Active).Bool("acknowledged", a.Acknowledged).Bool("shelved", a.ShelvedUntil != 0).
		Text("severity", string(a.Severity)).Text("message", a.Message).Text("clause", a.Clause).
		Text("event", string(a.Event)).Text("by", a.By).Text("note", a.Note).
		Optional("value", a.Value).Optional("limit", a.Limit)}
}

// Capture is a section's band-limited stress for some cycles either side of an alarm's raising,
// or of a later and worse reading of that alarm.
type Capture struct {
	Time Time `json:"time"` // the alarm's Since, or the time of the worse reading
	// WorstSince is set for a worse reading, and is then the alarm's Since.
	WorstSince Time      `json:"worst_since,omitempty"`
	Alarm      string    `json:"alarm"` // its ID
	Shaft      string    `json:"shaft"`
	Section    string    `json:"section"`
	OffsetsS   []float32 `json:"offsets_s"` // from Time; samples that were bad are left out
	StressMPa  []float32 `json:"stress_mpa"`
	// Cycles are the judged cycles among those samples. A record of the first release has none.
	Cycles []CapturedCycle `json:"cycles,omitempty"`
}

// CapturedCycle is one cycle's amplitude, and the limits at its speed.
type CapturedCycle struct {
	FromS        float32 `json:"from_s"` // from the capture's Time
	ToS          float32 `json:"to_s"`
	RPM          float64 `json:"rpm"`
	AmplitudeMPa float64 `json:"amplitude_mpa"`
	Tau1MPa      float64 `json:"tau1_mpa,omitempty"`
	Tau2MPa      float64 `json:"tau2_mpa,omitempty"`
}

// Head implements Record.
func (c Capture) Head() Head { return Head{KindCapture, c.Alarm, c.Time} }

// Points implements Record: a waveform stays on board.
func (Capture) Points() []Point { return nil }
