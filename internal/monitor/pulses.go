package monitor

import (
	"cmp"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
	"github.com/shaftwatch/shaftwatch/internal/signal/tacho"
)

// These limits are the project's choice.
const (
	// Pulses that cease below this share of the rated speed mean a stop; above it, a fault.
	slowRatio = 0.25
	// With so few pulses a turn, a shaft can stop between two from above that speed.
	fewPulses = 2
	// A start or a reversal may give ragged pulses for this long.
	raggedNs = int64(10 * time.Second)
	secondNs = int64(time.Second)
	// maxQuietSteps bounds the work for one long pause.
	maxQuietSteps = 600
	// The last speed is the mean over a pitch, so the next pulse is due a pitch and a half after it held.
	brakingPitches = 1.5
)

// pulses feeds a Grid from pulse times, or from a pick-up's waveform.
type pulses struct {
	shaft  *shaft
	grid   *resample.Grid
	edges  *tacho.Edges // nil if the signal holds pulse times
	wheel  *tacho.Wheel
	report func(resample.Fault)
	// patienceNs is the pause after which the shaft cannot be turning.
	patienceNs int64
	state      pulsesState
}

type pulsesState struct {
	Started    bool
	EdgeNs     int64   // the last edge, or the start
	Quiet      bool    // patienceNs has passed since
	QuietNs    int64   // the pause has been reported up to here
	RPM        float64 // at the last knot
	EarlierRPM float64 // at the one before
	KnotNs     int64
	Ragged     bool // there has been an unrepaired fault since the last knot
	RaggedNs   int64
	RestNs     int64 // the start of a standstill that only a lack of messages showed, until the next speed is known
	Reports    bool  // the gateway sends messages with no pulses while the shaft stands
}

func newPulses(sh *shaft, grid *resample.Grid, report func(resample.Fault)) *pulses {
	speed, name := sh.config.Speed, sh.config.ID+"/"+SpeedID
	p := &pulses{shaft: sh, grid: grid, report: report}
	p.wheel, p.edges = newWheel(sh.monitor, name, speed, sh.plan.TopOrder/speed.SpeedRatio, false)
	p.patienceNs = pulsePatienceNs(speed, sh.config.StoppedRPM*speed.SpeedRatio)
	buffer(sh.monitor, name+"/pulses", &p.state)
	return p
}

// newWheel returns a pick-up's wheel, and for a waveform what finds its edges. Only an encoder waits for its wheel to be
// measured: a joint hardly changes the speed, and the alarms on speed must not wait.
func newWheel(m *Monitor, name string, s *config.Speed, topOrder float64, encoder bool) (wheel *tacho.Wheel, edges *tacho.Edges) {
	wheel = tacho.NewWheel(tacho.WheelParams{
		PulsesPerRev: s.PulsesPerRev, MissingTeeth: s.MissingTeeth, PitchDeg: s.PitchDeg, TopOrder: topOrder, MeasureFirst: encoder,
	})
	buffer(m, name+"/wheel", &wheel.State)
	if t := s.Trigger; s.Kind == "waveform" {
		edges = tacho.NewEdges(tacho.EdgeParams{Falling: t.Edge == "falling", Level: t.Level, Hysteresis: t.Hysteresis, MinSwing: t.MinSwing})
		buffer(m, name+"/edges", &edges.State)
	}
	return wheel, edges
}

// pulsePatienceNs is the pause after which a wheel cannot be turning. Three pitches span its missing teeth.
func pulsePatienceNs(s *config.Speed, stoppedRPM float64) int64 {
	pitches := min(3, float64(s.PulsesPerRev))
	return max(secondNs, int64(pitches*60e9/(stoppedRPM*float64(s.PulsesPerRev))))
}

// findEdges returns a piece's edges, and the time up to which there is no other. finder is nil for pulse times.
func findEdges(finder *tacho.Edges, in *input, piece *sequence.Piece) (edges []int64, untilNs int64) {
	if finder == nil {
		in.counts.Pulses += int64(len(piece.TimesNs))
		return piece.TimesNs, piece.UntilNs
	}
	edges = finder.Push(in.scaled(piece.Values, in.Signal.Scale, in.Signal.Offset), piece.TimeNs)
	in.counts.Pulses += int64(len(edges))
	if held := finder.State.Trial; len(held) > 0 {
		return edges, held[0]
	}
	return edges, piece.UntilNs
}

func (p *pulses) push(piece *sequence.Piece) {
	st := &p.state
	if !st.Started {
		st.Started, st.EdgeNs = true, firstTimeNs(piece)
	}
	edges, untilNs := findEdges(p.edges, p.shaft.pickup.input, piece)
	from := 0
	for i, edgeNs := range edges {
		if edgeNs-st.EdgeNs > p.patienceNs {
			p.follow(p.wheel.Push(edges[from:i]))
			p.quietUntil(edgeNs)
			from = i
		}
		if st.Quiet && !st.Reports {
			st.RestNs = st.EdgeNs
		}
		st.EdgeNs, st.Quiet = edgeNs, false
	}
	p.follow(p.wheel.Push(edges[from:]))
	p.quietUntil(untilNs)
	st.Reports = st.Reports || st.Quiet && len(edges) == 0
}

// quietUntil says that there is no edge after the last one and before a time.
func (p *pulses) quietUntil(timeNs int64) {
	st := &p.state
	if !st.Started || timeNs-st.EdgeNs <= p.patienceNs {
		return
	}
	if !st.Quiet {
		p.follow(p.wheel.Flush())
		st.Quiet, st.QuietNs = true, st.EdgeNs
	}
	stepNs := secondNs * max(1, (timeNs-st.QuietNs)/secondNs/maxQuietSteps)
	for ; st.QuietNs+stepNs < timeNs; st.QuietNs += stepNs {
		if p.slow() {
			p.grid.Stand(st.QuietNs + stepNs)
			p.grid.Forget()
			continue
		}
		p.grid.Lose(st.EdgeNs)
		p.report(resample.Fault{FromNs: st.QuietNs, ToNs: st.QuietNs + stepNs, Cause: p.pauseCause()})
		st.Ragged = true
	}
}

// pauseCause names a pause at speed. Among pulse times, lost messages look the same as a dead pick-up.
func (p *pulses) pauseCause() string {
	if p.edges != nil {
		return faultNoPulses
	}
	return resample.FaultGap
}

// slow tells whether the shaft may have stopped since the last knot.
func (p *pulses) slow() bool {
	st, c := &p.state, p.shaft.config
	squared := st.RPM * st.RPM
	if c.Speed.PulsesPerRev <= fewPulses {
		// Under steady braking the speed's square falls evenly with angle.
		squared -= brakingPitches * max(0, st.EarlierRPM*st.EarlierRPM-squared)
	}
	return squared < slowRatio*slowRatio*c.RatedRPM*c.RatedRPM
}

// follow takes the wheel's knots and faults, in the order of time.
func (p *pulses) follow(knots []tacho.Knot, events []tacho.Event) {
	for _, k := range knots {
		for ; len(events) > 0 && events[0].ToNs <= k.TimeNs; events = events[1:] {
			p.event(events[0])
		}
		p.knot(k)
	}
	for _, e := range events {
		p.event(e)
	}
}

func (p *pulses) knot(k tacho.Knot) {
	st, grid := &p.state, &p.grid.State
	k.Revs /= p.shaft.config.Speed.SpeedRatio
	switch {
	case !k.Break:
		if k.TimeNs > grid.TimeNs && grid.Known {
			st.EarlierRPM, st.RPM = st.RPM, (k.Revs-grid.Revs)*60e9/float64(k.TimeNs-grid.TimeNs)
			p.shaft.state.FirstRPM = cmp.Or(p.shaft.state.FirstRPM, st.RPM)
			p.doubtRest(k.TimeNs)
		}
	case p.slow():
		if grid.Direction != 0 {
			p.grid.Stand(k.TimeNs)
		}
		p.grid.Forget()
	default:
		p.grid.Lose(st.KnotNs)
		if !st.Ragged {
			p.report(resample.Fault{FromNs: st.KnotNs, ToNs: k.TimeNs, Cause: p.pauseCause()})
		}
	}
	p.grid.Knot(k.TimeNs, k.Revs)
	st.KnotNs, st.Ragged = k.TimeNs, false
}

func (p *pulses) event(e tacho.Event) {
	st := &p.state
	if !e.Repaired {
		if !st.Ragged {
			st.Ragged, st.RaggedNs = true, e.FromNs
		}
		if p.slow() && e.ToNs-st.RaggedNs < raggedNs {
			return
		}
		p.grid.Lose(e.FromNs)
	}
	fault := resample.Fault{FromNs: e.FromNs, ToNs: e.ToNs, Cause: string(e.Cause), Repaired: e.Repaired}
	if e.Pause {
		fault.Cause = p.pauseCause()
	}
	p.report(fault)
}

// end closes the run, at a break in the signal.
func (p *pulses) end() {
	p.follow(p.wheel.Flush())
	p.grid.Lose(max(p.state.KnotNs, p.state.QuietNs))
	p.state = pulsesState{}
	if p.edges != nil {
		p.edges.Reset()
	}
}
