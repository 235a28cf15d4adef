package monitor

import (
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// pickup turns a shaft's speed signal into marks.
type pickup struct {
	shaft *shaft
	input *input
	grid  *resample.Grid
	// One of these two is set.
	sampled *resample.Sampled
	pulses  *pulses
	// knownNs is the time up to which the shaft's motion is on record, or a gap is.
	knownNs int64
}

func newPickup(sh *shaft) (p *pickup, err error) {
	m, speed := sh.monitor, sh.config.Speed
	p = &pickup{shaft: sh, grid: resample.NewGrid(sh.layout, sh.config.StoppedRPM, sh.mark)}
	spec := Input{Shaft: sh.config.ID, ID: SpeedID, Signal: &speed.Signal, Edges: speed.Kind == "pulses"}
	spec.Unit = speedUnit(speed)
	if p.input, err = m.addInput(spec, false, p.take); err != nil {
		return nil, err
	}
	p.input.excused, p.input.affordable = p.resting, p.affordable
	keep(m, "known/"+sh.config.ID, &p.knownNs)
	buffer(m, spec.name()+"/grid", &p.grid.State)
	if spec.Unit == "" {
		p.pulses = newPulses(sh, p.grid, p.input.faults.bad)
	} else {
		p.sampled = resample.NewSampled(p.grid, speed.Kind == "angle", speed.SpeedRatio, p.input.faults.bad)
		buffer(m, spec.name()+"/sampled", &p.sampled.State)
	}
	return p, nil
}

// speedUnit is empty for pulses, whose size does not matter.
func speedUnit(s *config.Speed) string {
	return map[string]string{"rpm": "rpm", "angle": "deg"}[s.Kind]
}

func (p *pickup) take(piece *sequence.Piece) {
	sh, speed, fromNs := p.shaft, p.shaft.config.Speed, firstTimeNs(piece)
	p.accountFor(piece, true)
	switch piece.Break {
	case sequence.Gap:
		p.end()
		p.input.faults.bad(resample.Fault{FromNs: p.input.state.UntilNs, ToNs: fromNs, Cause: resample.FaultGap})
	case sequence.Jump:
		p.end()
		sh.ranges.close()
		sh.pump(true)
		// The shaft's other signals have most likely gone back too. The new marks must meet their new samples.
		for _, probe := range sh.probes {
			probe.input.sequencer.Jump(sh.monitor.uptime)
			probe.channel.Rewind(fromNs - int64(HoleWait))
		}
		p.input.faults.bad(resample.Fault{FromNs: fromNs, ToNs: fromNs, Cause: faultClockJump})
	}
	if p.pulses != nil {
		p.pulses.push(piece)
	} else {
		p.sampled.Push(piece, speed.Scale, speed.Offset)
	}
	sh.pump(false)
}

// end closes the run, at a break in the signal.
func (p *pickup) end() {
	if p.pulses != nil {
		p.pulses.end()
	} else {
		p.sampled.Break()
	}
}

// resting tells whether silence means a stopped shaft. Some gateways send pulses only when there
// are any; that is believed while another signal of the shaft shows that the gateway is alive.
func (p *pickup) resting() bool {
	if !p.mayRest() {
		return false
	}
	for _, probe := range p.shaft.probes {
		if probe.input.state.Heard && !probe.input.stale() {
			return true
		}
	}
	return false
}

// othersReach says that another signal of the shaft has come up to a time.
func (p *pickup) othersReach(timeNs int64) {
	m := p.shaft.monitor
	if p.input.Edges && (m.options.Offline || p.input.state.Silent && p.resting()) {
		p.pulses.quietUntil(timeNs - int64(m.vessel.Alarms.Silence))
	}
}

// finish ends a recording, and reports the stress that was recorded with no speed beside it.
func (p *pickup) finish() {
	speed, slackNs := p.input.state, int64(p.shaft.monitor.vessel.Alarms.Silence)
	fromRest := p.input.Edges && p.shaft.state.FirstRPM < slowRatio*p.shaft.config.RatedRPM
	p.end()
	for _, probe := range p.shaft.probes {
		st := probe.input.state
		if !st.Started {
			continue
		}
		if !speed.Started {
			p.input.faults.bad(resample.Fault{FromNs: st.FirstNs, ToNs: st.UntilNs, Cause: resample.FaultGap})
			return
		}
		if speed.FirstNs-st.FirstNs > slackNs && !fromRest {
			p.input.faults.bad(resample.Fault{FromNs: st.FirstNs, ToNs: speed.FirstNs, Cause: resample.FaultGap})
			speed.FirstNs = st.FirstNs
		}
		if st.UntilNs-speed.UntilNs > slackNs && !p.input.Edges {
			p.input.faults.bad(resample.Fault{FromNs: speed.UntilNs, ToNs: st.UntilNs, Cause: resample.FaultGap})
			speed.UntilNs = st.UntilNs
		}
	}
}
