package steady

import "math"

// Kind names an event.
type Kind string

// The kinds of event.
const (
	Start    Kind = "start"     // from standstill until the running is steady
	Stop     Kind = "stop"      // from the last steady running to standstill
	LoadStep Kind = "load_step" // the load jumps, and the speed stays or comes back
	// SpeedChange is any other transient. It is an event only if its stress exceeds τ1.
	SpeedChange Kind = "speed_change"
	Astern      Kind = "astern" // all of a stretch of astern running
)

// A governor's droop may move the speed by about 5 % between no load and full load.
const droopShare = 0.06

// No engine runs on fuel below deadSlowShare of its rated speed. A shaft that is slower after a
// transient is still running down, for up to runDownS. These are the project's choice.
const deadSlowShare, runDownS = 0.25, 180

// Reading is what an event keeps of a cycle.
type Reading struct {
	FromS, ToS, RPM, Load float64
	StressMPa, Tau1MPa    float64
	// LimitMPa is the limit that applied, and 0 if there was none.
	LimitMPa float64
}

// Event is a stretch of cycles, with the one that had the highest stress.
type Event struct {
	Kind        Kind
	Open        bool
	First, Last Reading
	Peak        Reading
}

func (e *Event) add(r Reading) {
	if !e.Open {
		e.Open, e.First, e.Peak = true, r, r
	}
	if e.Last = r; r.StressMPa > e.Peak.StressMPa {
		e.Peak = r
	}
}

// Events gathers cycles into events. Its zero value is at the start of a recording.
type Events struct {
	Transient, Astern Event
	// Before is the last steady cycle, if Running.
	Before         Reading
	Running, Stood bool
}

// Add takes the next good cycle, and returns the events that it ends.
func (e *Events) Add(r Reading, manner Manner, astern bool, p Params) (ended []Event) {
	if e.Astern.Open && !astern {
		ended = append(ended, e.endAstern()...)
	} else if astern {
		if !e.Astern.Open && e.Transient.Kind == Start {
			e.Astern = e.Transient // The torque shows the direction only once the start is over.
		}
		e.Astern.add(r)
	}
	runsDown := e.Transient.Open && r.RPM < deadSlowShare*p.RatedRPM && r.ToS-e.Transient.First.FromS < runDownS
	if manner != Steady || runsDown {
		if e.Stood {
			e.Transient.Kind = Start
		}
		e.Transient.add(r)
	} else {
		ended = append(ended, e.endTransient(r, p)...)
		e.Before, e.Running = r, true
	}
	e.Stood = false
	return ended
}

// Stand says that the shaft stands, and returns the events that this ends.
func (e *Events) Stand(p Params) (ended []Event) {
	stop := e.Transient
	// A shaft does not stop from its running speed with no transient. That is the end of its pulses.
	if !stop.Open && e.Running && e.Before.RPM < deadSlowShare*p.RatedRPM {
		stop.add(e.Before)
	}
	if stop.Open {
		if stop.Kind != Start { // A start that fails is still a start.
			stop.Kind = Stop
		}
		ended = append(ended, stop)
	}
	ended = append(ended, e.endAstern()...)
	*e = Events{Stood: true}
	return ended
}

// End returns the events that are open at the end of the data.
func (e *Events) End(p Params) []Event {
	ended := append(e.endTransient(e.Transient.Last, p), e.endAstern()...)
	*e = Events{}
	return ended
}

func (e *Events) endAstern() (ended []Event) {
	if e.Astern.Kind = Astern; e.Astern.Open {
		ended = append(ended, e.Astern)
	}
	e.Astern = Event{}
	return ended
}

// endTransient names a transient by what is different after it.
func (e *Events) endTransient(after Reading, p Params) []Event {
	event, before := e.Transient, e.Transient.First
	if e.Running {
		before = e.Before
	}
	e.Transient = Event{}
	stays := math.Abs(after.RPM-before.RPM) < droopShare*p.RatedRPM
	// With no gauge for the load, only a load step can shake a governed speed.
	stepped := math.Abs(after.Load-before.Load) > loadBand*p.RatedLoad || p.Governed && math.IsNaN(after.Load)
	switch {
	case !event.Open:
		return nil
	case event.Kind == Start:
	case stays && stepped:
		event.Kind = LoadStep
	case event.Peak.Tau1MPa > 0 && event.Peak.StressMPa > event.Peak.Tau1MPa:
		event.Kind = SpeedChange
	default:
		return nil
	}
	return []Event{event}
}
