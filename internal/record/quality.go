package record

// KindQuality is the kind of Quality.
const KindQuality Kind = "quality"

// Quality is a stretch of one signal with faults of one cause.
type Quality struct {
	Time   Time   `json:"time"`
	Until  Time   `json:"until"`
	Shaft  string `json:"shaft"`
	Signal string `json:"signal"` // "speed", or the id of a section or channel
	Cause  string `json:"cause"`  // gap, clock_jump, spike, clipping, flat, lost_pulse, …
	Count  int64  `json:"count"`  // faults in the stretch
	// Repaired: single faults, mended in place. Otherwise the stretch was left out of every result.
	Repaired bool `json:"repaired"`
}

// Head implements Record.
func (q Quality) Head() Head { return Head{KindQuality, q.Shaft + "/" + q.Signal, q.Time} }

// Points implements Record.
func (q Quality) Points() []Point {
	return []Point{NewPoint("quality", q.Time).Tag("cause", q.Cause).Tag("shaft", q.Shaft).Tag("signal", q.Signal).
		Float("duration_s", q.Until.Sub(q.Time).Seconds()).Int("count", q.Count).Bool("repaired", q.Repaired)}
}
