package monitor

import (
	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// addInference adds the sections whose stress comes from another signal through the model.
func addInference(m *Monitor) error {
	for _, sh := range m.shafts {
		model, err := plant.Model(sh.config)
		if err != nil {
			return err
		}
		for i := range sh.config.Sections {
			if c := &sh.config.Sections[i]; c.InferFrom != "" {
				if err := sh.addInferredSection(c, model); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (sh *shaft) addInferredSection(c *config.Section, model *modes.Model) error {
	s, err := sh.addSection(c)
	if err != nil {
		return err
	}
	inference := infer.New(sh.layout, plant.Inference(sh.config, c, model))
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
		Cycle: func(c *resample.Cycle) { judge(inference.Add(c, s.applyingMPa(&st.Held))) },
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
	_, limitMPa := s.runningAt(c.RPM, s.shaft.conditionAt(c.MidNs())).Limit()
	return limitMPa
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
