package monitor

import (
	"cmp"
	"math"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/steady"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// mannerWatch decides whether a section's cycles are steady or transient, and records its events.
type mannerWatch struct {
	section *section
	params  steady.Params
	// ratedMPa is the mean stress at the rated power, where the section has a propeller's torque. It is 0 otherwise.
	ratedMPa float64
	state    mannerState
}

type mannerState struct {
	Steady steady.State
	Events steady.Events
	Thrust steady.Thrust
	Last   steady.Manner
}

func (w *mannerWatch) open(s *section) {
	sh := s.shaft
	w.section, w.params = s, sh.course
	w.params.RatedLoad = cmp.Or(plant.RatedStressMPa(sh.config, s.config), s.ratedTau1MPa())
	if source := sh.section(s.config.InferFrom); source != nil {
		w.params.RatedLoad = source.manner.params.RatedLoad // The load comes along in the source's own stress.
	}
	if plant.CarriesPropellerTorque(s.config) {
		w.ratedMPa = plant.RatedStressMPa(sh.config, s.config)
	}
	buffer(sh.monitor, s.name()+"/manner", &w.state)
	s.onCycle, s.onStill = append(s.onCycle, w.gather), append(s.onStill, w.stand)
	sh.monitor.onFinish = append(sh.monitor.onFinish, w.finish)
}

func steadyParams(sh *config.Shaft) steady.Params {
	return steady.Params{RatedRPM: sh.RatedRPM, Governed: !sh.Propulsion(), LowestHz: plant.LowestNaturalHz(sh)}
}

// steadyCycle describes a good cycle's course. The caller adds what depends on a limit.
func steadyCycle(c *resample.Cycle) steady.Cycle {
	out := steady.Cycle{
		FromS: record.Time(c.FromNs).Seconds(), ToS: record.Time(c.ToNs).Seconds(), RPM: c.RPM, AheadRPM: c.AheadRPM, Load: c.Load,
		StressMPa: c.Amplitude, Hz: steady.DominantHz(c.Vibration, float64(c.ToNs-c.FromNs)/1e9),
	}
	if c.Astern {
		out.RPM, out.AheadRPM = -out.RPM, -out.AheadRPM
	}
	return out
}

// classify marks a good cycle as transient, if it is one.
func (w *mannerWatch) classify(c *Cycle) {
	// No shaft reaches this share of its rated speed in its first turns. The data came back after a gap.
	const startShare = 0.7
	if c.RPM > startShare*w.params.RatedRPM {
		w.state.Steady.Stood, w.state.Events.Stood = false, false
	}
	in := steadyCycle(c.Cycle)
	in.Tau1MPa, in.Excess = cmp.Or(c.Limit.Tau1MPa, w.section.ratedTau1MPa()), c.Running.Judge(c.Amplitude).Fails()
	w.state.Last = w.state.Steady.Next(in, w.params)
	c.Running.Transient = w.state.Last != steady.Steady
}

func (w *mannerWatch) gather(c *Cycle) {
	if c.Fault != "" {
		return
	}
	st, s := &w.state, w.section
	if w.ratedMPa > 0 && !c.Running.Transient && !s.noMean && !c.Inferred && c.Condition != config.ConditionZeroPitch {
		st.Thrust.Next(c.RPM/w.params.RatedRPM, c.Mean/w.ratedMPa)
	}
	_, limitMPa := c.Running.Limit()
	w.publish(st.Events.Add(steady.Reading{
		FromS: record.Time(c.FromNs).Seconds(), ToS: record.Time(c.ToNs).Seconds(), RPM: c.RPM, Load: w.load(c),
		StressMPa: c.Amplitude, Tau1MPa: c.Limit.Tau1MPa, LimitMPa: limitMPa,
	}, st.Last, c.Astern || st.Thrust.Astern, w.params))
}

// load is the last load that was known, since the cycles at the end of the data have none.
func (w *mannerWatch) load(c *Cycle) float64 {
	if known := w.state.Steady.Load; math.IsNaN(c.Load) && known.Known {
		return known.Value
	}
	return c.Load
}

func (w *mannerWatch) stand(_, _ int64) {
	w.state.Steady.Stand()
	w.state.Thrust.Astern = false
	w.publish(w.state.Events.Stand(w.params))
}

func (w *mannerWatch) finish() {
	w.publish(w.state.Events.End(w.params))
	w.state = mannerState{Thrust: steady.Thrust{AheadSign: w.state.Thrust.AheadSign}}
}

func (w *mannerWatch) publish(events []steady.Event) {
	s := w.section
	for _, e := range events {
		s.shaft.monitor.emit(record.Event{
			Time: timeOf(e.First.FromS), Shaft: s.shaft.config.ID, Section: s.config.ID, Event: string(e.Kind),
			DurationS: math.Round(1e3*(e.Last.ToS-e.First.FromS)) / 1e3, FromRPM: e.First.RPM, ToRPM: e.Last.RPM,
			PeakStressMPa: e.Peak.StressMPa, PeakRPM: e.Peak.RPM, LimitMPa: record.Optional(e.Peak.LimitMPa),
		})
	}
}

// timeOf rounds to a millisecond, since seconds in a float64 do not hold a date's nanoseconds.
func timeOf(seconds float64) record.Time { return record.Time(math.Round(seconds*1e3)) * 1e6 }
