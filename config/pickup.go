package config

// Speed is a shaft's speed signal.
type Speed struct {
	Signal       `mapstructure:",squash"`
	Kind         string `mapstructure:"kind"` // rpm, angle, pulses or waveform
	PulsesPerRev int    `mapstructure:"pulses_per_rev"`
}

func (s *Speed) check(c checker) {
	s.Signal.check(c)
	if c.required("kind", "rpm, angle, pulses or waveform") {
		oneOf(c, "kind", s.Kind, "rpm", "angle", "pulses", "waveform")
	}
	if s.Kind == "pulses" || s.Kind == "waveform" {
		c.required("pulses_per_rev", "the number of teeth or stripes, such as 60")
	}
	c.between("pulses_per_rev", float64(s.PulsesPerRev), 1, 100000)
}
