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
	// SpeedRatio is the speed of what it sits on over the shaft's.
	SpeedRatio float64 `mapstructure:"speed_ratio"`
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
	Speed `mapstructure:",squash"`
	ID    string `mapstructure:"id"`
	Mass  string `mapstructure:"mass"` // the mass of the model that it turns with
	// The maker's limits, in the encoder's own degrees: for all orders together, and for single ones.
	MaxAmplitudeDeg     float64      `mapstructure:"max_amplitude_deg"`
	Orders              []AngleLimit `mapstructure:"orders"`
	Source              string       `mapstructure:"source"`
	ExceptInBarredRange bool         `mapstructure:"except_in_barred_range"`
}

// AngleLimit limits the peak amplitude of one order of an encoder.
type AngleLimit struct {
	Order           float64 `mapstructure:"order"`
	MaxAmplitudeDeg float64 `mapstructure:"max_amplitude_deg"`
}

// Twist measures a section's torque from the angle between two encoders.
type Twist struct {
	From string `mapstructure:"from"` // the encoder on the engine's side
	To   string `mapstructure:"to"`
	// StiffnessNmRad is that of the shafting between them, at the section's speed. It is worked out from
	// LengthMM where that is given.
	StiffnessNmRad float64 `mapstructure:"stiffness_nm_rad"`
	LengthMM       float64 `mapstructure:"length_mm"`
	// ZeroDeg is the angle between them with no torque. Without it the mean torque is unknown.
	ZeroDeg *float64 `mapstructure:"zero_deg"`
}

// Encoder returns the encoder with an id, or nil.
func (s *Shaft) Encoder(id string) *Encoder {
	if i := slices.IndexFunc(s.Encoders, func(e Encoder) bool { return e.ID == id }); i >= 0 {
		return &s.Encoders[i]
	}
	return nil
}

// Toothed reports whether the signal is a train of pulses, timed already or not.
func (s *Speed) Toothed() bool { return s.Kind == "pulses" || s.Kind == "waveform" }

func (s *Speed) check(c checker) {
	s.Signal.check(c)
	if c.required("kind", "rpm, angle, pulses or waveform") {
		oneOf(c, "kind", s.Kind, "rpm", "angle", "pulses", "waveform")
	}
	unlessGiven(c, "speed_ratio", &s.SpeedRatio, 1)
	c.positive("speed_ratio", s.SpeedRatio)
	toothed := s.Toothed()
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

// checkEncoders runs before the sections, which refer to them.
func (s *Shaft) checkEncoders(c checker, seen ids) {
	for i := range s.Encoders {
		e, ec := &s.Encoders[i], c.item("encoders", i)
		seen.add(ec, e.ID)
		if e.ID == "speed" {
			ec.errorf("id", `is "speed", which names the shaft's speed signal; write another`)
		}
		e.check(ec)
		e.checkLimits(ec)
		if s.Speed != nil && e.Topic == s.Speed.Topic && e.Column == s.Speed.Column && s.Speed.SpeedRatio != 1 && e.SpeedRatio != s.Speed.SpeedRatio {
			ec.errorf("speed_ratio", "is %g, but the shaft's speed is the same signal and has %g; write the same for both", e.SpeedRatio, s.Speed.SpeedRatio)
		}
	}
	if len(s.Encoders) > 0 {
		c.required("speed", "the shaft's speed signal, which may be the same topic or column as an encoder's")
	}
}

func (e *Encoder) checkLimits(c checker) {
	c.positive("max_amplitude_deg", e.MaxAmplitudeDeg)
	for i, o := range e.Orders {
		oc := c.item("orders", i)
		oc.required("order", "the order of the shaft's speed, such as 6")
		oc.between("order", o.Order, 0.01, 256)
		oc.requiredPositive("max_amplitude_deg", o.MaxAmplitudeDeg, "the highest peak amplitude allowed, such as 0.5")
		if slices.ContainsFunc(e.Orders[:i], func(other AngleLimit) bool { return other.Order == o.Order }) {
			oc.errorf("order", "%g is listed twice; keep one", o.Order)
		}
	}
}

func (t *Twist) check(c checker, section *Section, shaft *Shaft) {
	if section.Sensor != nil {
		c.errorf("", "and sensor both measure this section; remove one, or give each a section of its own")
	}
	for _, end := range [][2]string{{"from", t.From}, {"to", t.To}} {
		if e := shaft.Encoder(end[1]); c.required(end[0], "the id of an encoder") && e == nil {
			c.errorf(end[0], "is %q; write the id of one of this shaft's encoders", end[1])
		} else if e != nil && e.Kind == "rpm" {
			c.errorf(end[0], "names an encoder of kind rpm, whose angle drifts; use one of kind pulses, waveform or angle")
		}
	}
	if t.From == t.To {
		c.errorf("to", "is the same encoder as from; write the one at the other end")
	}
	c.positive("stiffness_nm_rad", t.StiffnessNmRad)
	c.positive("length_mm", t.LengthMM)
	if !c.has("length_mm") {
		c.required("stiffness_nm_rad", "the stiffness between the encoders, or length_mm if a plain shaft of this section joins them")
	} else if c.has("stiffness_nm_rad") {
		c.errorf("length_mm", "and stiffness_nm_rad say the same; remove one")
	} else if t.LengthMM > 0 {
		polarMM4 := math.Pi * (math.Pow(section.OuterDiameterMM, 4) - math.Pow(section.InnerDiameterMM, 4)) / 32
		t.StiffnessNmRad = section.Material.ShearModulusGPa * polarMM4 / t.LengthMM
	}
	from, to := shaft.Encoder(t.From), shaft.Encoder(t.To)
	switch {
	case from == nil || to == nil:
	case from.SpeedRatio != to.SpeedRatio: // the rounding of a gear ratio would wind the twist up without end
		c.errorf("to", "turns at another speed_ratio than from; write two encoders with no gear between them")
	case t.ZeroDeg != nil && t.StiffnessNmRad > 0:
		t.checkZero(c, from, to, section, shaft)
	}
}

// RepeatRevs is the turn of the shaft after which the encoder reads the same again.
func (e *Encoder) RepeatRevs() float64 {
	if e.Toothed() {
		return 1 / (e.SpeedRatio * float64(e.PulsesPerRev))
	}
	return 1 / e.SpeedRatio
}

// checkZero refuses a zero that the encoders cannot keep: one tooth looks like the next.
func (t *Twist) checkZero(c checker, from, to *Encoder, section *Section, shaft *Shaft) {
	fine, coarse := min(from.RepeatRevs(), to.RepeatRevs()), max(from.RepeatRevs(), to.RepeatRevs())
	if math.Abs(coarse/fine-math.Round(coarse/fine)) > 1e-6 {
		c.errorf("zero_deg", "cannot hold, as one encoder's pitch is not a multiple of the other's; remove it")
	}
	if shaft.RatedRPM <= 0 {
		return
	}
	ratedNm := 1e3 * shaft.RatedPowerKW / (shaft.RatedRPM * section.SpeedRatio * math.Pi / 30)
	twistDeg, pitchDeg := ratedNm/t.StiffnessNmRad*180/math.Pi, 360*fine*section.SpeedRatio
	if twistDeg > pitchDeg/2 {
		c.errorf("zero_deg", "cannot hold: the rated torque twists by %.2g°, over half the pitch of %.2g°; remove it, or use coarser wheels", twistDeg, pitchDeg)
	}
}
