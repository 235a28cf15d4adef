// Package barred follows a shaft's speed through a barred range: how long it has been inside,
// and when it has passed from one edge to the other.
package barred

import (
	"time"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
)

// Range is a barred speed range.
type Range struct {
	torsion.SpeedRange
	MaxDwell time.Duration
}

// Side is where a speed lies.
type Side int8

// The sides. Inside also stands for a visit whose way in was not seen.
const (
	Under  Side = -1
	Inside Side = 0
	Over   Side = 1
)

// Side returns where a speed lies.
func (r Range) Side(rpm float64) Side {
	switch {
	case r.Bars(rpm):
		return Inside
	case rpm < (r.FromRPM+r.ToRPM)/2:
		return Under
	}
	return Over
}

func (r Range) edge(side Side) float64 {
	if side == Under {
		return r.FromRPM
	}
	return r.ToRPM
}

// A shaft that hunts across an edge has not left: it must get this far clear, or stay out this long.
const (
	clearRatio = 0.02
	clearNs    = 5e9
)

// Visit is one stay in a range.
type Visit struct {
	EnterNs, ExitNs int64
	From, To        Side // To is Inside until it has left, or if the way out was not seen
	Interrupted     bool // the speed was unknown for part of it
}

// Passed tells whether the visit went in at one edge and out at the other.
func (v Visit) Passed() bool { return v.From != Inside && v.To == -v.From }

// Tracker follows one range. Its zero value knows nothing of the speed.
type Tracker struct {
	Known  bool
	TimeNs int64
	RPM    float64
	Open   bool
	Visit  Visit
	// Dropped: the speed fell from over the range to nothing at once, and has stayed there.
	Dropped bool
}

// Observe takes the speed at a time. It returns the visit that this ends, if any.
func (t *Tracker) Observe(r Range, timeNs int64, rpm float64) (ended Visit, ok bool) {
	side, was := r.Side(rpm), r.Side(t.RPM)
	crossing := func(edge Side) int64 {
		return t.TimeNs + int64(float64(timeNs-t.TimeNs)*max(0, min(1, (r.edge(edge)-t.RPM)/(rpm-t.RPM))))
	}
	// No shaft stops from over a range within a cycle: the speed signal dropped out, and nothing was passed.
	if t.Known && was == Over && rpm == 0 {
		t.Known, t.Dropped = false, true
	} else if t.Dropped && rpm > 0 {
		t.Known, t.Dropped = t.Known && side == Under, false
	}
	if !t.Known {
		// A stay carries over a short loss of the speed signal, but no edge is crossed unseen.
		lostNs := timeNs - t.TimeNs
		if t.Open && (side != Inside || was != Inside || lostNs < 0 || lostNs > int64(r.MaxDwell)) {
			ended, ok = t.Close()
		}
		t.Visit.Interrupted = t.Open
		if !t.Open && side == Inside {
			t.Open, t.Visit = true, Visit{EnterNs: timeNs}
		}
	} else if side != was {
		if !t.Open {
			t.Open, t.Visit = true, Visit{EnterNs: crossing(was), From: was}
		}
		if t.Visit.To, t.Visit.ExitNs = side, 0; side != Inside {
			t.Visit.ExitNs = crossing(side)
		}
	}
	t.Known, t.TimeNs, t.RPM = true, timeNs, rpm
	if t.Open && side != Inside && (timeNs-t.Visit.ExitNs >= clearNs || float64(side)*(rpm/r.edge(side)-1) >= clearRatio) {
		return t.Close()
	}
	return ended, ok
}

// Lose says that the speed is unknown until the next Observe.
func (t *Tracker) Lose() { t.Known = false }

// Close ends the open visit, if any, as at the end of the data.
func (t *Tracker) Close() (ended Visit, ok bool) {
	if ended, ok = t.Visit, t.Open; ended.To == Inside {
		ended.ExitNs = t.TimeNs
	}
	t.Open, t.Visit = false, Visit{}
	return ended, ok
}

// Dwell returns how long the present stay has lasted, and whether the shaft is inside now.
func (t *Tracker) Dwell() (time.Duration, bool) {
	if !t.Open || t.Visit.To != Inside {
		return 0, false
	}
	return time.Duration(t.TimeNs - t.Visit.EnterNs), true
}
