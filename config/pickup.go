package config

import (
	"math"
	"slices"
)

// Speed is the signal of a speed pick-up or an encoder.
type Speed struct {
	Signal       `mapstructure:",squash"`
	Kind         string `mapstructure:"kind"`           // rpm, angle, pulses or waveform
	PulsesPerRev int    `mapstructure:"pulses_per_rev"` // tooth positions, missing teeth included
	// MissingTeeth lists the empty positions, from 1, in the order they pass. Left out, they are found.
	MissingTeeth []int `mapstructure:"missing_teeth"`
	// PitchDeg is the measured angle from each pulse to the next. Left out, it is learned.
	PitchDeg []float64 `mapstructure:"pitch_deg"`
	Trigger  Trigger   `mapstructure:"trigger"`
}

// Trigger says where a waveform's pulses are timed. Its levels are in the signal's scaled unit.
type Trigger struct {
	Edge       string   `mapstructure:"edge"`  // rising or falling
	Level      *float64 `mapstructure:"level"` // left out, it follows the signal
	Hysteresis float64  `mapstructure:"hysteresis"`
	MinSwing   float64  `mapstructure:"min_swing"`
}

// Encoder is a pick-up whose angle is measured for its vibration.
type Encoder struct {
	Speed      `mapstructure:",squash"`
	ID         string  `mapstructure:"id"`
	SpeedRatio float64 `mapstructure:"speed_ratio"` // its speed over the shaft's
	Mass       string  `mapstructure:"mass"`        // the mass of the model that it turns with
}

func (s *Speed) check(c checker) {
	s.Signal.check(c)
	if c.required("kind", "rpm, angle, pulses or waveform") {
		oneOf(c, "kind", s.Kind, "rpm", "angle", "pulses", "waveform")
	}
	toothed := s.Kind == "pulses" || s.Kind == "waveform"
	if toothed {
		c.required("pulses_per_rev", "the number of teeth or stripes, such as 60")
	}
	c.between("pulses_per_rev", float64(s.PulsesPerRev), 1, 100000)
	if c.has("kind") {
		c.onlyFor("missing_teeth", toothed, "kind: pulses or waveform")
		c.onlyFor("pitch_deg", toothed, "kind: pulses or waveform")
		c.onlyFor("trigger", s.Kind == "waveform", "kind: waveform")
	}
	if s.PulsesPerRev > 0 {
		s.checkTeeth(c)
	}
	s.Trigger.check(c.at("trigger"))
}

func (s *Speed) checkTeeth(c checker) {
	for i, tooth := range s.MissingTeeth {
		if tooth < 1 || tooth > s.PulsesPerRev || slices.Contains(s.MissingTeeth[:i], tooth) {
			c.errorf("missing_teeth", "holds %d; write each empty position once, from 1 to pulses_per_rev (%d)", tooth, s.PulsesPerRev)
		}
	}
	present := s.PulsesPerRev - len(s.MissingTeeth)
	if present < 1 {
		c.errorf("missing_teeth", "leaves no tooth; pulses_per_rev counts the empty positions too")
	}
	if !c.has("pitch_deg") {
		return
	}
	total := 0.0
	for _, deg := range s.PitchDeg {
		total += deg
	}
	switch {
	case len(s.PitchDeg) != present:
		c.errorf("pitch_deg", "has %d angles; write one for each of the %d pulses of a revolution", len(s.PitchDeg), present)
	case present > 0 && slices.Min(s.PitchDeg) <= 0 || math.Abs(total-360) > 1:
		c.errorf("pitch_deg", "adds up to %g; write angles above 0 that add up to 360", total)
	}
}

func (t *Trigger) check(c checker) {
	oneOf(c, "edge", t.Edge, "rising", "falling")
	orDefault(&t.Edge, "rising")
	c.positive("hysteresis", t.Hysteresis)
	c.positive("min_swing", t.MinSwing)
	c.onlyFor("hysteresis", t.Level != nil, "a fixed level")
	c.onlyFor("min_swing", t.Level == nil, "a trigger without a fixed level")
}

// checkEncoders runs with the ids of the shaft's sections and components in seen.
func (s *Shaft) checkEncoders(c checker, seen ids) {
	for i := range s.Encoders {
		e, ec := &s.Encoders[i], c.item("encoders", i)
		seen.add(ec, e.ID)
		if e.ID == "speed" {
			ec.errorf("id", `is "speed", which names the shaft's speed signal; write another`)
		}
		e.Speed.check(ec)
		unlessGiven(ec, "speed_ratio", &e.SpeedRatio, 1)
		ec.positive("speed_ratio", e.SpeedRatio)
	}
	if len(s.Encoders) > 0 {
		c.required("speed", "the shaft's speed signal, which may be the same topic or column as an encoder's")
	}
}
