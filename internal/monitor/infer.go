package monitor

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// addInference adds the sections whose stress comes from another signal through the model.
func addInference(m *Monitor) (err error) {
	for _, sh := range m.shafts {
		if sh.config.Model == nil {
			continue
		}
		if sh.tuning, err = newTuning(sh); err != nil {
			return err
		}
		for i := range sh.config.Sections {
			if c := &sh.config.Sections[i]; c.InferFrom != "" {
				if err := sh.addInferredSection(c); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (sh *shaft) addInferredSection(c *config.Section) error {
	s, err := sh.addSection(c)
	if err != nil {
		return err
	}
	inference := sh.tuning.infer(func(model *modes.Model) infer.Params { return plant.Inference(sh.config, c, model) })
	st := &inference.State
	buffer(sh.monitor, s.name()+"/inference", st)
	s.owes = func(timeNs int64) bool { return st.Holds && st.Held.FromNs < timeNs }
	s.onLive = append(s.onLive, func(live *record.LiveSection) { live.Withheld = st.Withheld && sh.motion() == record.Turning })
	judge := func(c *resample.Cycle) {
		if c != nil {
			s.cycle(c)
		}
	}
	s.probe = sh.follow(c.InferFrom, resample.Sink{
		Cycle: func(c *resample.Cycle) {
			sh.tuning.update()
			judge(inference.Add(c, s.applyingMPa(&st.Held)))
		},
		Still: func(timeNs int64, _ float64) { s.still(timeNs, 0) },
		End: func() {
			judge(inference.End())
			s.end()
		},
	})
	return nil
}

// applyingMPa returns the limit that a cycle will be held to.
func (s *section) applyingMPa(c *resample.Cycle) float64 {
	running := s.runningAt(c.RPM, s.shaft.conditionAt(c.MidNs()))
	running.Transient = record.Time(c.MidNs()).Seconds() <= s.manner.state.Steady.UntilS && s.manner.state.Last != steady.Steady
	_, limitMPa := running.Limit()
	return limitMPa
}

// inferTorques feeds the meters of the components that have a place in the model, and no gauge.
func (sh *shaft) inferTorques(all meters) error {
	for _, d := range plant.InferredParts(sh.config) {
		if ms := all.of(d.ID); len(ms) > 0 {
			if err := sh.inferTorque(d, ms); err != nil {
				return err
			}
		}
	}
	return nil
}

func (sh *shaft) inferTorque(d *config.Driven, ms meters) (err error) {
	f, name := newCycleFeed(sh, d.ID, ms), sh.config.ID+"/"+d.ID
	if f.windower, err = resample.NewWindower(sh.layout, sh.plan.Orders, sh.config.WindowCycles); err != nil {
		return sh.config.Errorf("window_cycles", "is too short for the orders: %v", err)
	}
	inference := sh.tuning.infer(func(model *modes.Model) infer.Params { return plant.TorqueInference(sh.config, d, model) })
	buffer(sh.monitor, name+"/window", &f.windower.State)
	buffer(sh.monitor, name+"/inference", &inference.State)
	judge := func(c *resample.Cycle) {
		switch {
		case c == nil:
		case c.Fault == infer.FaultNode:
			ms.withhold(c)
		default:
			f.cycle(c)
		}
	}
	f.probe = sh.follow(d.InferFrom, resample.Sink{
		Cycle: func(c *resample.Cycle) {
			sh.tuning.update()
			judge(inference.Add(c, ms.torqueLimitKNm(&inference.State.Held)))
		},
		Still: f.still,
		End: func() {
			judge(inference.End())
			ms.end()
		},
	})
	if source := sh.section(d.InferFrom); source != nil {
		for _, g := range ms {
			g.current = source.current
		}
	}
	return nil
}

// withhold records that a cycle has no value, because the source is near a node.
func (ms meters) withhold(c *resample.Cycle) {
	for _, g := range ms {
		if g.OfCycle != nil || g.OfWindow != nil {
			g.judge(c.FromNs, c.ToNs, measured{TimeNs: c.MidNs(), RPM: c.RPM, Value: math.NaN(), Barred: g.barredIn(c), Withheld: true})
		}
	}
}

func (g *meter) barredIn(c *resample.Cycle) bool {
	return plant.Barred(g.shaft.config, c.RPM, g.shaft.conditionAt(c.MidNs()))
}

// torqueLimitKNm returns the lowest limit on torque that a cycle will be held to. It is 0 for a component that has
// none, and +Inf where they are lifted.
func (ms meters) torqueLimitKNm(c *resample.Cycle) float64 {
	ofTorque := func(g *meter) bool { return g.Unit == "kN·m" && g.OfCycle != nil }
	if !slices.ContainsFunc(ms, ofTorque) {
		return 0
	}
	lowest := math.Inf(1)
	for _, g := range ms {
		if b, limited := g.LimitAt(c.RPM, g.barredIn(c)); limited && ofTorque(g) {
			lowest = min(lowest, b.Value)
		}
	}
	return lowest
}

// follow gives a sink the cycles of a measured section or an encoder, and returns that signal's probe.
func (sh *shaft) follow(id string, sink resample.Sink) *probe {
	if e := sh.encoder(id); e != nil {
		e.sinks = append(e.sinks, sink)
		return e.probe
	}
	s := sh.section(id)
	s.onCycle = append(s.onCycle, func(c *Cycle) { sink.Cycle(c.Cycle) })
	s.onStill = append(s.onStill, func(_, toNs int64) { sink.Still(toNs, 0) })
	s.onEnd = append(s.onEnd, sink.End)
	return s.probe
}
