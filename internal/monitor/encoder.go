package monitor

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
	"github.com/shaftwatch/shaftwatch/internal/signal/tacho"
)

// encoder turns a second pick-up's signal into its angle and speed, evenly sampled. Its probe cuts the speed into
// the shaft's cycles, which swing integrates.
type encoder struct {
	swing
	input *input
	angle *tacho.Angle
	wheel *tacho.Wheel // nil unless it gives pulses
	edges *tacho.Edges // nil unless it gives a waveform
	speed derived
	state encoderState

	// onAngle takes each sample of the angle, in the encoder's revolutions.
	onAngle []func(index int64, revs float64)
	// onPiece runs after the samples of a piece, and onJump when the clock has gone back.
	onPiece []func()
	onJump  []func()
}

type encoderState struct {
	Started bool
	LastNs  int64   // the last edge or good sample
	StepNs  int64   // between samples
	Deg     float64 // the last good sample
	Revs    float64 // and its unwrapped angle
	Sampled float64 // the angle at the last even sample
	RPM     float64 // the last speed known
}

func (sh *shaft) addEncoder(c *config.Encoder) (err error) {
	e, m := &encoder{}, sh.monitor
	sh.encoders = append(sh.encoders, e)
	if err := e.open(sh, c); err != nil {
		return err
	}
	spec := Input{Shaft: sh.config.ID, ID: c.ID, Signal: &c.Signal, Edges: c.Kind == "pulses", Unit: speedUnit(&c.Speed)}
	if c.Kind == "rpm" {
		e.probe, err = sh.addProbe(probeSpec{Input: spec, scale: c.Scale, offset: c.Offset, floor: 0.02 * sh.config.RatedRPM * c.SpeedRatio, sink: e.sink()})
		return err
	}
	if e.input, err = m.addInput(spec, false, e.take); err != nil {
		return err
	}
	e.input.excused, e.input.affordable = sh.stopped, sh.affordableSpan
	e.speed.open(sh, c.ID, e.input, e.sink())
	e.onJump = append(e.onJump, e.speed.restart)
	e.speed.lagNs = e.speed.periodNs / 2
	e.probe, e.resolves = e.speed.probe, e.topOrder
	e.angle = tacho.NewAngle(e.speed.periodNs, e.sample)
	buffer(m, spec.name()+"/angle", &e.angle.State)
	buffer(m, spec.name()+"/encoder", &e.state)
	if c.Toothed() {
		e.wheel, e.edges = newWheel(m, spec.name(), &c.Speed, sh.plan.TopOrder/c.SpeedRatio, true)
	}
	return nil
}

// encoder returns the encoder with an id, or nil.
func (sh *shaft) encoder(id string) *encoder {
	for _, e := range sh.encoders {
		if e.config.ID == id {
			return e
		}
	}
	return nil
}

// awaitsWheel reports whether a probe's samples are held back while an encoder's wheel is measured.
func (p *probe) awaitsWheel() bool {
	return slices.ContainsFunc(p.shaft.encoders, func(e *encoder) bool {
		return e.wheel != nil && e.wheel.Measuring() && (e.input == p.input || e.input == p.second)
	})
}

// topOrder is the highest order of the shaft that the pulses or samples resolve at a speed.
func (e *encoder) topOrder(rpm float64) float64 {
	if e.wheel != nil {
		return float64(e.config.PulsesPerRev) * e.config.SpeedRatio / tacho.KnotsPerPeriod
	}
	return 60e9 / (rpm * float64(e.state.StepNs) * tacho.KnotsPerPeriod)
}

func (e *encoder) take(piece *sequence.Piece) {
	switch fromNs := firstTimeNs(piece); piece.Break {
	case sequence.Gap:
		e.lose(fromNs)
	case sequence.Jump:
		e.finish()
		for _, hook := range e.onJump {
			hook()
		}
		e.input.faults.bad(resample.Fault{FromNs: fromNs, ToNs: fromNs, Cause: faultClockJump})
	}
	if e.wheel != nil {
		e.takePulses(piece)
	} else {
		e.takeAngles(piece)
	}
	e.pass()
	e.probe.reached(piece.UntilNs)
}

func (e *encoder) takePulses(piece *sequence.Piece) {
	st := &e.state
	if !st.Started {
		st.Started, st.LastNs = true, firstTimeNs(piece)
		e.angle.Unknown(st.LastNs)
	}
	edges, untilNs := findEdges(e.edges, e.input, piece)
	patienceNs := pulsePatienceNs(&e.config.Speed, e.shaft.config.StoppedRPM*e.config.SpeedRatio)
	from := 0
	for i, edgeNs := range edges {
		if edgeNs-st.LastNs > patienceNs {
			e.follow(e.wheel.Push(edges[from:i]))
			e.pause(edgeNs)
			from = i
		}
		st.LastNs = edgeNs
	}
	e.follow(e.wheel.Push(edges[from:]))
	if untilNs-st.LastNs > patienceNs {
		e.pause(untilNs)
	}
}

// pause says that there is no pulse from the last one up to a time. That is a fault only if it spoils a cycle.
func (e *encoder) pause(untilNs int64) {
	e.follow(e.wheel.Flush())
	if lastNs := e.state.LastNs; e.slow() {
		e.note(resample.Fault{FromNs: lastNs, ToNs: lastNs, Cause: resample.FaultEdge})
	} else if e.edges != nil {
		e.note(resample.Fault{FromNs: lastNs, ToNs: untilNs, Cause: faultNoPulses})
	}
	e.angle.Unknown(untilNs)
}

func (e *encoder) follow(knots []tacho.Knot, events []tacho.Event) {
	for _, event := range events {
		e.note(resample.Fault{FromNs: event.FromNs, ToNs: event.ToNs, Cause: string(event.Cause), Repaired: event.Repaired})
	}
	for _, k := range knots {
		if k.Break && e.slow() {
			e.note(resample.Fault{FromNs: k.TimeNs, ToNs: k.TimeNs, Cause: resample.FaultEdge})
		}
		e.angle.Knot(k)
	}
}

// slow tells whether a break in the pulses is a stop or a start, which is nobody's fault.
func (e *encoder) slow() bool {
	return e.state.RPM < slowRatio*e.shaft.config.RatedRPM*e.config.SpeedRatio
}

func (e *encoder) note(f resample.Fault) {
	if f.Repaired {
		e.input.faults.bad(f)
	} else {
		e.probe.channel.Note(f)
	}
}

// takeAngles unwraps samples in degrees. The curve through its neighbours bridges one bad sample.
func (e *encoder) takeAngles(piece *sequence.Piece) {
	st, c := &e.state, e.config
	maxRPM := resample.MaxSpeedRatio * e.shaft.config.RatedRPM * c.SpeedRatio
	for i, raw := range piece.Values {
		timeNs, deg := piece.TimeNs(i), raw*c.Scale+c.Offset
		if piece.Even() {
			st.StepNs = int64(piece.Clock.PeriodNs)
		} else if since := timeNs - st.LastNs; st.Started && (st.StepNs == 0 || since < 2*st.StepNs) {
			st.StepNs += (since - st.StepNs) / min(16, 1+st.StepNs)
		}
		broken := !st.Started || float64(timeNs-st.LastNs) > brokenSteps*float64(st.StepNs)
		turned := (deg - st.Deg) / 360
		if math.Abs(deg) <= resample.WrappedDeg {
			turned -= math.Round(turned)
		}
		cause := ""
		if !(math.Abs(deg) < 1e14) {
			cause = resample.FaultNotANumber
		} else if !broken && math.Abs(turned) > maxRPM*float64(timeNs-st.LastNs)/60e9+1.0/360 {
			cause = resample.FaultSpeed
		}
		if cause != "" {
			mended := st.Started && float64(timeNs-st.LastNs) < nextSteps*float64(st.StepNs)
			if e.note(resample.Fault{FromNs: timeNs, ToNs: timeNs, Cause: cause, Repaired: mended}); broken {
				e.angle.Unknown(timeNs)
			}
			continue
		}
		if st.Revs += turned; broken {
			st.Revs = deg / 360
		}
		st.Started, st.LastNs, st.Deg = true, timeNs, deg
		e.angle.Knot(tacho.Knot{TimeNs: timeNs, Revs: st.Revs, Break: broken})
	}
}

// sample takes the next even sample of the angle.
func (e *encoder) sample(index int64, revs float64) {
	rpm := (revs - e.state.Sampled) * 60e9 / float64(e.speed.periodNs)
	if e.state.Sampled = revs; !math.IsNaN(rpm) {
		e.state.RPM = rpm
	}
	e.speed.add(index, rpm)
	for _, hook := range e.onAngle {
		hook(index, revs)
	}
	if len(e.speed.values) >= maxDerivedSamples {
		e.pass()
	}
}

func (e *encoder) pass() {
	e.speed.flush()
	for _, hook := range e.onPiece {
		hook()
	}
}

// lose ends the run at a break in the signal.
func (e *encoder) lose(untilNs int64) {
	if e.wheel != nil {
		e.follow(e.wheel.Flush())
	}
	if e.edges != nil {
		e.edges.Reset()
	}
	e.angle.Unknown(untilNs)
	e.state.Started = false
}

// finish ends the signal's clock.
func (e *encoder) finish() {
	if e.input == nil || !e.input.state.Started {
		return
	}
	e.lose(e.input.state.UntilNs)
	e.pass()
	e.angle.State, e.state, e.speed.stretch = tacho.AngleState{}, encoderState{}, derivedState{}
}

// One lost sample of an angle is bridged, and two are a gap. So a sample within nextSteps of the last
// good one is the next, and one after brokenSteps follows a gap. The halves allow for jitter.
const nextSteps, brokenSteps = 1.5, 2.5
