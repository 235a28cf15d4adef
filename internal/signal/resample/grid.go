package resample

import "math"

// MarkKind says what happened to the shaft at a Mark.
type MarkKind uint8

// A run is one Ahead or Astern mark and the Steps after it. Any other mark ends it.
const (
	Step   MarkKind = iota // the shaft has turned one more step
	Ahead                  // the first point of a run
	Astern                 // the same, turning backwards
	Still                  // the shaft stands; repeated about once a second
	Blind                  // the angle is unknown from here
)

// Mark is one point on a shaft's timeline.
type Mark struct {
	TimeNs int64
	Kind   MarkKind
	Turn   float32 // at the first point of a run: the angle in turns, within the working cycle
}

const stillEveryNs = 1e9

// Grid turns knots, points of known time and angle, into marks.
type Grid struct {
	State      GridState
	layout     *Layout
	stoppedRPS float64
	emit       func(Mark)
}

// GridState is all that a Grid remembers.
type GridState struct {
	Known     bool // a knot has come since the last break
	TimeNs    int64
	Revs      float64
	Direction float64 // +1, −1, or 0 outside a run
	// The mean speed, in steps a nanosecond, and length of the last interval of the run.
	Speed, SpanNs float64
	Origin        float64 // the run's first angle, in turns
	Steps         int64   // since then
	Standing      bool
	StillNs       int64
}

// NewGrid returns a Grid for a shaft that counts as stopped below stoppedRPM.
func NewGrid(layout *Layout, stoppedRPM float64, emit func(Mark)) *Grid {
	return &Grid{layout: layout, stoppedRPS: stoppedRPM / 60, emit: emit}
}

// Knot takes the shaft's angle at a time.
func (g *Grid) Knot(timeNs int64, revs float64) {
	s := &g.State
	if s.Known && timeNs <= s.TimeNs {
		return
	}
	if s.Known {
		spanNs, turned := float64(timeNs-s.TimeNs), revs-s.Revs
		if math.Abs(turned) < g.stoppedRPS*spanNs/1e9 {
			g.Stand(timeNs)
		} else {
			g.turn(spanNs, turned)
		}
	}
	s.Known, s.TimeNs, s.Revs = true, timeNs, revs
}

// Stand says that the shaft has not moved up to a time.
func (g *Grid) Stand(timeNs int64) {
	s := &g.State
	if s.Direction != 0 {
		g.emit(Mark{TimeNs: s.TimeNs, Kind: Still})
		s.Standing, s.StillNs = true, s.TimeNs
	}
	if !s.Standing || timeNs-s.StillNs >= stillEveryNs {
		g.emit(Mark{TimeNs: timeNs, Kind: Still})
		s.Standing, s.StillNs = true, timeNs
	}
	s.Direction = 0
}

// Lose says that the angle is unknown from a time until the next knot.
func (g *Grid) Lose(timeNs int64) {
	if g.State.Known || g.State.Standing {
		g.emit(Mark{TimeNs: max(timeNs, g.State.TimeNs), Kind: Blind})
	}
	g.State = GridState{}
}

// Forget says that the next knot's angle does not continue the last one's, as after a stop
// with no pulses, though nothing is wrong.
func (g *Grid) Forget() { g.State.Known, g.State.Direction = false, 0 }

// turn emits the steps within one interval. The acceleration since the interval before is taken
// to hold through it, which is exact for a steady sweep however few the knots.
func (g *Grid) turn(spanNs, turned float64) {
	s := &g.State
	perRev, direction := float64(g.layout.PerRev), math.Copysign(1, turned)
	speed := math.Abs(turned) * perRev / spanNs
	accel := 0.0
	if s.Direction == direction {
		limit := speed / spanNs // keeps the speed positive throughout
		if accel = 2 * (speed - s.Speed) / (spanNs + s.SpanNs); math.Abs(accel) > limit {
			accel = math.Copysign(limit, accel)
		}
	} else {
		first := Mark{TimeNs: s.TimeNs, Kind: Ahead}
		if direction < 0 {
			first.Kind = Astern
		}
		cycle := float64(g.layout.CycleRevs)
		first.Turn = float32(direction*s.Revs - cycle*math.Floor(direction*s.Revs/cycle))
		g.emit(first)
		s.Direction, s.Origin, s.Steps, s.Standing = direction, s.Revs, 0, false
	}
	s.Speed, s.SpanNs = speed, spanNs
	from, initial := (s.Revs-s.Origin)*direction*perRev, speed-accel*spanNs/2
	for to := from + speed*spanNs; float64(s.Steps+1) <= to; {
		s.Steps++
		ahead := float64(s.Steps) - from
		afterNs := 2 * ahead / (initial + math.Sqrt(initial*initial+2*accel*ahead))
		g.emit(Mark{TimeNs: s.TimeNs + int64(afterNs+0.5)})
	}
}
