package monitor

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/screen"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// A stern bearing that reads colder than this has a shorted sensor.
const coldestBearingC = -40

// cycleFeed hands the meters the cycles of a vibration channel or an encoder.
type cycleFeed struct {
	shaft    *shaft
	meters   meters
	probe    *probe
	windower *resample.Windower // nil if no meter takes a spectrum
	state    stillState
}

type stillState struct {
	Standing bool
	StillNs  int64
}

// newCycleFeed leaves it to the caller to set the probe.
func newCycleFeed(sh *shaft, id string, ms meters) *cycleFeed {
	m, f := sh.monitor, &cycleFeed{shaft: sh, meters: ms}
	buffer(m, sh.config.ID+"/"+id+"/feed", &f.state)
	for _, g := range ms {
		g.current = func() bool { return sh.motion() == record.Turning && !f.probe.state.Abandoned }
	}
	m.onAdvance = append(m.onAdvance, func() bool { return sh.state.Waiting && ms.flush() })
	return f
}

func addVibrationChannel(sh *shaft, c *config.Channel, ms meters) (err error) {
	f := newCycleFeed(sh, c.ID, ms)
	orders, smallest := slices.Clone(sh.plan.Orders), c.MaxAmplitude
	for _, o := range c.Orders {
		orders = append(orders, o.Order)
		if smallest == 0 || o.MaxAmplitude < smallest {
			smallest = o.MaxAmplitude
		}
	}
	slices.Sort(orders)
	if f.windower, err = resample.NewWindower(sh.layout, slices.Compact(orders), sh.config.WindowCycles); err != nil {
		return sh.config.Errorf("window_cycles", "is too short for the orders of channel %s: %v", c.ID, err)
	}
	buffer(sh.monitor, sh.config.ID+"/"+c.ID+"/window", &f.windower.State)
	f.probe, err = sh.addProbe(probeSpec{
		Input: Input{ID: c.ID, Signal: &c.Signal, Unit: c.Unit}, scale: c.Scale, offset: c.Offset,
		floor: spikeFloorRatio * smallest, sink: f.sink(),
	})
	return err
}

func (f *cycleFeed) sink() resample.Sink {
	return resample.Sink{Cycle: f.cycle, Still: f.still, End: f.meters.end}
}

func (f *cycleFeed) cycle(c *resample.Cycle) {
	f.state.Standing = false
	f.meters.cycle(c)
	if f.windower == nil {
		return
	}
	if w := f.windower.Add(c); w != nil {
		f.meters.window(w, w.TopOrder < f.shaft.plan.RuleTopOrder)
	}
}

func (f *cycleFeed) still(timeNs int64, _ float64) {
	if f.state.Standing {
		f.meters.calm(min(f.state.StillNs, timeNs), timeNs)
	}
	f.state = stillState{Standing: true, StillNs: timeNs}
}

// valueChannel is a channel whose every sample is judged, whether the shaft turns or not.
type valueChannel struct {
	shaft  *shaft
	config *config.Channel
	input  *input
	meters meters
	state  valueState
}

type valueState struct {
	Started bool
	LastNs  int64
	StepNs  int64 // the usual time between samples; 0 until there are two
}

func addValueChannel(sh *shaft, c *config.Channel, ms meters) (err error) {
	m, ch := sh.monitor, &valueChannel{shaft: sh, config: c, meters: ms}
	if ch.input, err = m.addInput(Input{Shaft: sh.config.ID, ID: c.ID, Signal: &c.Signal, Unit: c.Unit}, false, ch.take); err != nil {
		return err
	}
	buffer(m, ch.input.name()+"/channel", &ch.state)
	for _, g := range ms {
		g.current = func() bool { return !ch.input.state.Silent }
	}
	m.onAdvance = append(m.onAdvance, func() bool { return ch.input.state.Silent && ms.flush() })
	m.onFinish = append(m.onFinish, ch.finish)
	return nil
}

func (ch *valueChannel) take(p *sequence.Piece) {
	for i, raw := range p.Values {
		timeNs, broken := p.TimeNs(i), sequence.None
		if i == 0 {
			broken = p.Break
		}
		ch.sample(ch.follow(timeNs, broken), timeNs, raw*ch.config.Scale+ch.config.Offset)
	}
}

// follow reports a gap before a sample, and returns the time from which the sample counts.
func (ch *valueChannel) follow(timeNs int64, broken sequence.Break) (fromNs int64) {
	st := &ch.state
	fromNs, stepNs := st.LastNs, timeNs-st.LastNs
	switch {
	case !st.Started:
		fromNs = timeNs
	case broken == sequence.Jump:
		ch.fault(timeNs, timeNs, faultClockJump)
		fromNs = timeNs
	case broken == sequence.Gap || st.StepNs > 0 && stepNs > ch.patienceNs():
		ch.fault(fromNs, timeNs, resample.FaultGap)
		fromNs, st.StepNs = timeNs, min(stepNs, 2*st.StepNs) // it may have slowed down for good
	default:
		st.StepNs = max(stepNs, st.StepNs-st.StepNs/8)
	}
	st.Started, st.LastNs = true, timeNs
	return fromNs
}

func (ch *valueChannel) patienceNs() int64 {
	return max(int64(ch.shaft.monitor.vessel.Alarms.Silence), int64(brokenSteps*float64(ch.state.StepNs)))
}

func (ch *valueChannel) sample(fromNs, timeNs int64, value float64) {
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		ch.fault(timeNs, timeNs, resample.FaultNotANumber)
	case ch.config.Kind == config.ChannelSternBearing && value < coldestBearingC:
		ch.fault(timeNs, timeNs, string(screen.Clipping))
	default:
		ch.input.faults.good(timeNs)
		for _, g := range ch.meters {
			g.judge(fromNs, timeNs, measured{TimeNs: timeNs, Value: value})
		}
	}
}

func (ch *valueChannel) fault(fromNs, toNs int64, cause string) {
	ch.meters.end()
	ch.input.faults.bad(resample.Fault{FromNs: fromNs, ToNs: toNs, Cause: cause})
}

// finish reports the parts of a recording that the channel does not cover.
func (ch *valueChannel) finish() {
	speed, own := ch.shaft.pickup.input.state, ch.input.state
	if speed.Started && own.Started {
		if own.FirstNs-speed.FirstNs > ch.patienceNs() {
			ch.fault(speed.FirstNs, own.FirstNs, resample.FaultGap)
		}
		if speed.UntilNs-own.UntilNs > ch.patienceNs() {
			ch.fault(own.UntilNs, speed.UntilNs, resample.FaultGap)
		}
	} else if speed.Started {
		ch.fault(speed.FirstNs, speed.UntilNs, resample.FaultGap)
	}
	ch.state = valueState{}
}
