package tacho

import "math"

// Knot is the shaft's angle at one pulse. A lost pulse or a missing tooth has no knot.
type Knot struct {
	TimeNs int64
	Revs   float64 // always rises
	Break  bool    // the angle before this knot is unknown: a start, a stop, or a fault too long to repair
}

// Cause names a pick-up fault.
type Cause string

// The faults of a pick-up.
const (
	LostPulse    Cause = "lost_pulse"
	DoubledPulse Cause = "doubled_pulse"
	BadPulses    Cause = "bad_pulses"
)

// Event is one fault, between the good pulses on either side of it.
type Event struct {
	FromNs, ToNs int64
	Cause        Cause
	Repaired     bool
	Pause        bool // the pulses only stayed away, as when a message is lost
}

// WheelParams describes a toothed wheel, zebra tape or encoder.
type WheelParams struct {
	// PulsesPerRev counts tooth positions, missing teeth included: 36 for a 36-2-1 wheel.
	PulsesPerRev int
	// MissingTeeth lists the empty positions, from 1, in the order they pass. Left out, they are found.
	MissingTeeth []int
	// PitchDeg is the angle from each pulse to the next, for one revolution. Left out, it is learned.
	PitchDeg []float64
	// TopOrder is the highest order of real vibration, 16 if zero. Up to it a pitch error cannot be told from
	// vibration, so none is learned.
	TopOrder float64
	// MeasureFirst holds back the knots of each run until the wheel's joint and pitch have been measured, which takes
	// up to five revolutions. It is for an encoder, where an error of the wheel would read as vibration.
	MeasureFirst bool
}

// WheelState is all that a Wheel remembers. The zero value is the initial state.
type WheelState struct {
	Held    []int64 // edges not yet judged
	History []int64 // the last few revolutions' edges, kept to search for a pattern again
	Seen    bool    // NewestNs is set
	// NewestNs is the latest edge pushed.
	NewestNs int64

	Layout Layout
	Even   bool // the wheel was searched and has no gap or joint
	Pitch  PitchState
	// Unmeasured are the knots that wait for the wheel to be measured.
	Unmeasured []toothKnot

	Locked   bool    // the fields below describe a turning shaft
	LastNs   int64   // the last knot
	Rev      int64   // whole revolutions at the last knot
	Tooth    int     // the last knot's index in Layout
	Angle    float64 // the last knot's angle within the revolution
	PeriodNs float64 // recent time per revolution
	UsualNs  float64 // the same over a few dozen pulses
	Steady   int     // intervals in a row that came when expected

	Rough       int   // edges dropped in search of a regular train
	RoughFromNs int64 // where that search began
	Faulted     bool  // a fault, not a stop, began it
	RepairedRev int64 // the revolution of the last repair
	NextSearch  int64 // the revolution from which a fault may start a new pattern search
}

// Wheel gives each pulse its shaft angle.
//
// While the shaft turns it holds back one edge, or a few at a fault. It holds one revolution when it first sees an
// even wheel, and a little over three after each break on a wheel with a gap or joint. Held edges are not lost.
type Wheel struct {
	State WheelState

	perRev   int
	topOrder int
	given    []float64 // widths in revolutions, if the parameters describe the wheel
	// exact says that the given widths were measured. A list of missing teeth is only how the wheel was drawn: the
	// pick-up may put its edges elsewhere.
	exact        bool
	measureFirst bool
	knots        []Knot
	events       []Event
}

// defaultTopOrder is the highest order of real vibration if the caller gives none. It is chosen to lie above the orders
// that a diesel engine excites strongly.
const defaultTopOrder = 16

// NewWheel returns a Wheel that has seen no pulse.
func NewWheel(p WheelParams) *Wheel {
	w := &Wheel{perRev: max(p.PulsesPerRev, 1), topOrder: defaultTopOrder, given: givenWidths(p), exact: len(p.PitchDeg) > 0, measureFirst: p.MeasureFirst}
	if p.TopOrder > 0 {
		w.topOrder = int(math.Ceil(p.TopOrder))
	}
	return w
}

// Push takes edge times in rising order; one that does not rise is a repeat and is ignored.
// The slices returned are valid until the next call.
func (w *Wheel) Push(edgesNs []int64) ([]Knot, []Event) {
	s := &w.State
	for _, t := range edgesNs {
		if !s.Seen || t > s.NewestNs {
			s.Held = append(s.Held, t)
			s.Seen, s.NewestNs = true, t
		}
	}
	w.run(false)
	return w.knots, w.events
}

// Flush judges the edges held, at the end of the data or at a gap in it. The next knot is a Break.
func (w *Wheel) Flush() ([]Knot, []Event) {
	w.run(true)
	s := &w.State
	if s.Faulted {
		w.report(s.RoughFromNs, s.NewestNs, BadPulses, false)
	}
	w.unlock(false)
	s.Held, s.Seen = s.Held[:0], false
	return w.knots, w.events
}

func (w *Wheel) run(final bool) {
	s := &w.State
	w.knots, w.events = w.knots[:0], w.events[:0]
	edges := s.Held
	for len(edges) > 0 {
		var used int
		var decided bool
		if s.Locked {
			used, decided = w.follow(edges, final)
		} else {
			used, decided = w.acquire(edges, final)
		}
		if !decided {
			break
		}
		w.remember(edges[:used])
		edges = edges[used:]
	}
	s.Held = append(s.Held[:0], edges...)
}

func (w *Wheel) remember(edges []int64) {
	s := &w.State
	if !s.Locked || !w.searchable() {
		return
	}
	s.History = append(s.History, edges...)
	if keep := w.searchEdges(); len(s.History) > 2*keep {
		s.History = append(s.History[:0], s.History[len(s.History)-keep:]...)
	}
}

// These are the numbers of pulses over which the two running periods are smoothed. They are the project's own choices.
const (
	// finePeriodPulses is enough to calm the jitter of a fine wheel, and still follows vibration.
	finePeriodPulses = 4
	// usualPeriodPulses is long enough that the usual period lags behind a shaft that brakes.
	usualPeriodPulses = 32
)

// advance puts a knot at timeNs, the given number of teeth after the last one.
func (w *Wheel) advance(timeNs int64, teeth int) {
	s := &w.State
	periodNs := float64(timeNs-s.LastNs) / s.Layout.span(s.Tooth, teeth)
	for range teeth {
		width := s.Layout.Widths[s.Tooth]
		s.Pitch.add(s.Tooth, len(s.Layout.Widths), periodNs*width)
		s.Angle += width
		if s.Tooth++; s.Tooth == len(s.Layout.Widths) {
			s.Rev, s.Tooth, s.Angle = s.Rev+1, 0, 0
			if !w.exact {
				s.Pitch.endRevolution(&s.Layout, w.topOrder)
			}
		}
	}
	if w.perRev >= finePulses && s.Steady > 0 {
		periodNs = s.PeriodNs + (periodNs-s.PeriodNs)/finePeriodPulses
	}
	s.LastNs, s.PeriodNs, s.UsualNs = timeNs, periodNs, s.UsualNs+(periodNs-s.UsualNs)/usualPeriodPulses
	w.knot(false)
}

// unlock gives up the angle. The next lock starts in a later revolution, so that Revs rises.
func (w *Wheel) unlock(faulted bool) {
	s := &w.State
	w.releaseShortRun()
	if s.Locked {
		s.Rev++
	}
	s.Locked, s.Faulted, s.Rough, s.RoughFromNs = false, faulted, 0, s.LastNs
	s.History, s.Pitch = s.History[:0], PitchState{}
}

func (w *Wheel) report(fromNs, toNs int64, cause Cause, repaired bool) {
	w.events = append(w.events, Event{FromNs: fromNs, ToNs: toNs, Cause: cause, Repaired: repaired})
}
