package monitor

import (
	"math"

	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// SampleSink takes one signal in the order of time. A missing sample is NaN.
type SampleSink interface {
	Add(timeNs int64, value float64)
	// Break says that the next sample does not follow the last.
	Break()
}

// TracedChannel is a signal that the monitor cuts into working cycles: a section's stress or an encoder's angle.
type TracedChannel struct {
	Shaft, ID string
	Encoder   bool // its unit is degrees, not MPa
	// Sampled says that it has samples of its own. Any other channel is worked out cycle by cycle.
	Sampled bool
	Layout  *resample.Layout
}

// Tracer is given the signals as the monitor understands them, so that they can be drawn.
type Tracer interface {
	// Speed returns the sink for a shaft's speed in rpm, which is negative astern.
	Speed(shaft string) SampleSink
	// Channel returns the sink for a channel's samples, calibrated but not screened, and a function for its cycles.
	// The sink is used only if the channel is Sampled.
	Channel(TracedChannel) (SampleSink, func(*resample.Cycle))
}

// Trace hands the signals to a tracer from now on. It changes no result.
func (m *Monitor) Trace(t Tracer) {
	for _, sh := range m.shafts {
		if sh.pickup == nil {
			continue
		}
		sh.traceSpeed(t.Speed(sh.config.ID))
		for _, s := range sh.sections {
			sampled := s.config.Sensor != nil
			samples, cycle := t.Channel(TracedChannel{Shaft: sh.config.ID, ID: s.config.ID, Sampled: sampled, Layout: sh.layout})
			s.onCycle = append(s.onCycle, func(c *Cycle) { cycle(c.Cycle) })
			if sampled {
				gauge := plant.Calibrate(s.config)
				s.probe.input.trace(samples, gauge.Scale, gauge.Offset)
			}
		}
		for _, e := range sh.encoders {
			_, cycle := t.Channel(TracedChannel{Shaft: sh.config.ID, ID: e.config.ID, Encoder: true, Layout: sh.layout})
			e.sinks = append(e.sinks, resample.Sink{Cycle: cycle, Still: func(int64, float64) {}, End: func() {}})
		}
	}
}

func (in *input) trace(sink SampleSink, scale, offset float64) {
	in.onPiece = append(in.onPiece, func(p *sequence.Piece) {
		if p.Break != sequence.None {
			sink.Break()
		}
		for i, raw := range p.Values {
			sink.Add(p.TimeNs(i), raw*scale+offset)
		}
	})
}

// traceSpeed gives the samples of a signal in rpm. For any other, it gives the speed over each step of angle.
func (sh *shaft) traceSpeed(sink SampleSink) {
	if speed := sh.config.Speed; speed.Kind == "rpm" {
		sh.pickup.input.trace(sink, speed.Scale/speed.SpeedRatio, speed.Offset/speed.SpeedRatio)
		return
	}
	lastNs, direction := int64(0), 1.0
	sh.onMark = append(sh.onMark, func(mark resample.Mark) {
		switch spanNs := mark.TimeNs - lastNs; mark.Kind {
		case resample.Ahead:
			direction = 1
		case resample.Astern:
			direction = -1
		case resample.Step:
			sink.Add(lastNs+spanNs/2, direction*60e9/float64(spanNs)/float64(sh.layout.PerRev))
		case resample.Still:
			sink.Add(mark.TimeNs, 0)
		case resample.Blind:
			sink.Add(mark.TimeNs, math.NaN())
		}
		lastNs = mark.TimeNs
	})
}
