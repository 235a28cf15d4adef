package alarm

import "time"

// Level is where a value stands against its limit.
type Level uint8

// The levels.
const (
	Below Level = iota
	Near        // within the hysteresis: it neither raises nor clears
	Above
)

// LevelOf compares a value with an upper limit.
func LevelOf(value, limit, hysteresisPercent float64) Level {
	switch {
	case value > limit:
		return Above
	case value < limit-max(limit, -limit)*hysteresisPercent/100:
		return Below
	}
	return Near // NaN too: an unknown value clears nothing
}

// Delays says how long a level must last.
type Delays struct {
	Raise time.Duration
	Clear time.Duration
}

// Detector turns a series of levels into an alarm's active state. Its zero value is inactive.
//
// Time above the limit counts toward raising, and time clearly below it counts back down. So a
// beating vibration that is over its limit more often than not still raises the alarm, while one
// short excursion does not.
type Detector struct {
	Active bool          `json:"active"`
	Count  time.Duration `json:"count_ns"` // toward the next change of state
}

// Observe takes a level that held for a span of time, and reports whether Active changed.
func (d *Detector) Observe(level Level, span time.Duration, delays Delays) bool {
	span = max(span, 0)
	switch {
	case d.Active && level == Below:
		d.Count += span
		if d.Count >= delays.Clear {
			*d = Detector{}
			return true
		}
	case d.Active:
		d.Count = 0
	case level == Above:
		d.Count += span
		if d.Count >= delays.Raise {
			*d = Detector{Active: true}
			return true
		}
	case level == Below:
		d.Count = max(0, d.Count-span)
	default:
		d.Count = max(0, d.Count-span/4)
	}
	return false
}
