package record

// KindEvent is the kind of an Event.
const KindEvent Kind = "event"

// Event is a start, a stop, a load step, a quick change of speed or a stretch of astern running,
// with the highest stress that it gave in one section.
type Event struct {
	Time    Time   `json:"time"` // at which it began
	Shaft   string `json:"shaft"`
	Section string `json:"section"`
	// Event is start, stop, load_step, speed_change or astern.
	Event     string  `json:"event"`
	DurationS float64 `json:"duration_s"`
	FromRPM   float64 `json:"from_rpm"`
	ToRPM     float64 `json:"to_rpm"`
	// PeakStressMPa is the cycle with the highest stress, and LimitMPa the limit that applied to it.
	PeakStressMPa float64  `json:"peak_stress_mpa"`
	PeakRPM       float64  `json:"peak_rpm"`
	LimitMPa      *float64 `json:"limit_mpa"`
}

// Head implements Record.
func (e Event) Head() Head { return Head{KindEvent, e.Shaft + "/" + e.Section, e.Time} }

// Points implements Record.
func (e Event) Points() []Point {
	return []Point{NewPoint("event", e.Time).Tag("event", e.Event).Tag("section", e.Section).Tag("shaft", e.Shaft).
		Float("duration_s", e.DurationS).Float("from_rpm", e.FromRPM).Float("to_rpm", e.ToRPM).
		Float("peak_stress_mpa", e.PeakStressMPa).Float("peak_rpm", e.PeakRPM).Optional("limit_mpa", e.LimitMPa)}
}
