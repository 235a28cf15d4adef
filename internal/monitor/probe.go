package monitor

import (
	"sort"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/screen"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// maxStall is how long a probe may hold up its marks while its samples, on some other clock, keep coming.
const maxStall = 30 * time.Second

// probeSpec describes a signal to be resampled by shaft angle.
type probeSpec struct {
	Input
	scale, offset float64 // from raw to what the sink gets
	// low, high and floor are the screen's, in the scaled unit.
	low, high, floor float64
	sink             resample.Sink
}

// probe screens a signal and cuts it into the shaft's working cycles. It reports the signal's
// faults itself, before its sink sees the cycles that they spoil.
type probe struct {
	probeSpec
	shaft   *shaft
	input   *input
	second  *input // another that its samples depend on; the two then report their faults elsewhere
	channel *resample.Channel
	screen  screen.Screen
	// screenHz is the rate that screen was made for.
	screenHz float64
	// onSamples, if set, sees the screened samples.
	onSamples func(values []float64, clock sequence.Clock, ends bool)
	state     probeState
}

type probeState struct {
	Clock  sequence.Clock
	RateHz float64 // 0 between stretches
	Taken  int     // of the shaft's marks
	// Stuck: marks have been waiting since the uptime StuckAt.
	Stuck     bool
	StuckAt   time.Duration
	Abandoned bool // marks no longer wait for it
}

func (sh *shaft) addProbe(spec probeSpec) (p *probe, err error) {
	if sh.pickup == nil {
		return nil, sh.config.Errorf("speed", "is missing, and %s cannot be analysed without it; describe the shaft's speed signal", spec.ID)
	}
	spec.Shaft = sh.config.ID
	p = sh.newProbe(spec)
	if p.input, err = sh.monitor.addInput(spec.Input, true, p.take); err != nil {
		return nil, err
	}
	// Telemetry is often switched off in port.
	p.input.excused = sh.stopped
	return p, nil
}

// newProbe adds a probe whose input the caller sets.
func (sh *shaft) newProbe(spec probeSpec) *probe {
	m, p := sh.monitor, &probe{probeSpec: spec, shaft: sh}
	sink := spec.sink
	sink.Cycle, sink.Still = p.cycle, p.still
	p.channel = resample.NewChannel(sh.layout, sink)
	buffer(m, spec.name()+"/resampler", &p.channel.State)
	buffer(m, spec.name()+"/screen", &p.screen.State)
	buffer(m, spec.name()+"/probe", &p.state)
	sh.probes = append(sh.probes, p)
	return p
}

func (p *probe) take(piece *sequence.Piece) {
	st := &p.state
	p.shaft.pickup.othersHeard(piece)
	if piece.Break != sequence.None {
		p.flush()
		if piece.Break == sequence.Jump {
			p.shaft.pump(false)
			p.channel.Restart()
			p.input.faults.bad(resample.Fault{FromNs: piece.TimeNs(0), ToNs: piece.TimeNs(0), Cause: faultClockJump})
		}
		st.RateHz = 1e9 / piece.Clock.PeriodNs
		p.channel.Start(piece.Clock)
	}
	st.Clock = piece.Clock
	p.pass(p.tunedScreen().Push(p.input.scaled(piece.Values, p.scale, p.offset)))
	p.reached(piece.UntilNs)
}

// reached says that the channel has all that is known up to a time.
func (p *probe) reached(timeNs int64) {
	p.shaft.pickup.othersReach(timeNs)
	p.shaft.pump(false)
	if p.shaft.pickup.input.state.Silent {
		p.input.faults.present(timeNs) // no cycle will come to say so
	}
}

func (p *probe) tunedScreen() *screen.Screen {
	if rateHz := p.state.RateHz; p.screenHz != rateHz {
		state := p.screen.State
		cycleS := 60 * float64(p.shaft.plan.CycleRevs) / p.shaft.config.RatedRPM
		p.screen = *screen.New(screen.Params{RateHz: rateHz, CycleS: cycleS, LowMPa: p.low, HighMPa: p.high, FloorMPa: p.floor})
		p.screen.State, p.screenHz = state, rateHz
	}
	return &p.screen
}

// pass hands screened samples on. A fault that was not repaired counts only if it spoils a
// cycle: a flat signal is normal at standstill.
func (p *probe) pass(values []float64, events []screen.Event) {
	clock := p.state.Clock
	for _, e := range events {
		f := resample.Fault{FromNs: clock.TimeNs(e.From), ToNs: clock.TimeNs(e.From + e.Count - 1), Cause: string(e.Cause), Repaired: e.Repaired}
		if f.Repaired {
			p.input.faults.bad(f)
		} else {
			p.channel.Note(f)
		}
	}
	if p.onSamples != nil {
		p.onSamples(values, clock, false)
	}
	p.channel.Push(values, clock)
}

// flush ends a stretch of samples.
func (p *probe) flush() {
	if p.state.RateHz > 0 {
		p.pass(p.tunedScreen().Flush())
		if p.onSamples != nil {
			p.onSamples(nil, p.state.Clock, true)
		}
		p.state.RateHz = 0
	}
}

func (p *probe) finish() {
	p.flush()
	if st := p.input.state; st.Started {
		p.channel.Note(resample.Fault{FromNs: st.UntilNs, ToNs: st.UntilNs, Cause: resample.FaultEdge})
	}
}

func (p *probe) cycle(c *resample.Cycle) {
	switch {
	case p.second != nil, c.Fault == resample.FaultEdge:
	case c.Fault == "" && p.offClock():
		p.input.faults.bad(resample.Fault{FromNs: c.FromNs, ToNs: c.ToNs, Cause: faultClockOffset})
	case c.Fault == "":
		p.input.faults.good(c.ToNs)
	default:
		p.input.faults.bad(resample.Fault{FromNs: c.FromNs, ToNs: c.ToNs, Cause: c.Fault})
	}
	if p.sink.Cycle != nil {
		p.sink.Cycle(c)
	}
}

func (p *probe) still(timeNs int64, amplitude float64) {
	if amplitude >= 0 {
		p.input.faults.good(timeNs)
	} else {
		p.input.faults.present(timeNs)
	}
	if p.sink.Still != nil {
		p.sink.Still(timeNs, amplitude)
	}
}

// follow takes the marks that there are samples for, and those that can wait no longer.
func (p *probe) follow(marks []resample.Mark, giveUp bool) {
	st, m := &p.state, p.shaft.monitor
	taken := p.channel.Follow(marks[st.Taken:], giveUp)
	st.Taken += taken
	if taken > 0 || st.Taken == len(marks) {
		st.Stuck = false
	} else if !st.Stuck {
		st.Stuck, st.StuckAt = true, m.uptime
	}
	due := len(marks) - maxMarks
	// A backlog can end the absence before the next Advance, and its samples must then be waited for.
	if st.Abandoned && p.absent() && st.Taken < len(marks) {
		// The newest marks still wait, so that nothing is lost when all signals are late together.
		beforeNs := marks[len(marks)-1].TimeNs - int64(m.vessel.Alarms.Silence)
		due = st.Taken + sort.Search(len(marks)-st.Taken, func(i int) bool { return marks[st.Taken+i].TimeNs > beforeNs })
	}
	if due > st.Taken {
		st.Taken += p.channel.Follow(marks[st.Taken:due], true)
	}
}

// absent tells whether the marks should stop waiting for the signal. A silence is no part of a stall.
func (p *probe) absent() bool {
	sinceAt, silent := max(p.state.StuckAt, p.input.state.BackAt), p.input.state.Silent
	if p.second != nil {
		sinceAt, silent = max(sinceAt, p.second.state.BackAt), silent || p.second.state.Silent
	}
	return silent || p.state.Stuck && p.shaft.monitor.uptime-sinceAt > max(maxStall, p.input.patience()) && !p.awaitsWheel()
}

// watch is the probe's part of Advance.
func (p *probe) watch() (changed bool) {
	st := &p.state
	abandoned := p.absent()
	if abandoned == st.Abandoned {
		return false
	}
	st.Abandoned = abandoned
	p.shaft.pump(false)
	return true
}
