package trial

import (
	"cmp"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Clock says whose time a time is. It is empty for stored records, which all have the date.
type Clock struct {
	Run string `json:"run,omitempty"`
	// File is set where the run has several files one after the other, which may each start at 0.
	File string `json:"file,omitempty"`

	alone bool // there is no other clock, so a text need not name it
}

// Label names the run, and its file where that is needed.
func (c Clock) Label() string {
	if c.File == "" {
		return c.Run
	}
	return c.Run + " (" + c.File + ")"
}

// When writes a time on this clock.
func (c Clock) When(t record.Time) string { return when(t) + c.in() }

func (c Clock) in() string {
	if c.Run == "" || c.alone {
		return ""
	}
	return " in run " + c.Label()
}

// WhenCleared is empty for an alarm that was still active at the end.
func (a Alarm) WhenCleared() string {
	if a.Cleared == nil {
		return ""
	}
	return cmp.Or(a.ClearedIn, a.Clock).When(*a.Cleared)
}

// Passage is a passage through a barred range, with the clock of its time.
type Passage struct {
	Clock
	record.Passage
}

// PassageDamage is what a passage cost a section, with the clock of its time.
type PassageDamage struct {
	Clock
	record.PassageDamage
}

// Event is a start, a stop or the like, with the clock of its time.
type Event struct {
	Clock
	record.Event
}

// Resonance is a critical speed as one passage showed it, with the clock of its time.
type Resonance struct {
	Clock
	record.Resonance
}

// Fault is a stretch of faulty data, with the clock of its times.
type Fault struct {
	Clock
	record.Quality
}
