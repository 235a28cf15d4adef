package config

import (
	"strings"
	"time"
)

// Signal says where a stream of samples comes from: a topic when live, a column in a recording.
// Its value is raw × Scale + Offset.
type Signal struct {
	place
	Topic   string  `mapstructure:"topic"`
	Column  string  `mapstructure:"column"`
	RateHz  float64 `mapstructure:"rate_hz"` // for data that does not carry its rate
	Format  string  `mapstructure:"format"`
	Payload Payload `mapstructure:"payload"`
	Scale   float64 `mapstructure:"scale"`
	Offset  float64 `mapstructure:"offset"`
	// MaxJitter is how far a message's stamp may be off without meaning a gap; 0 to learn it.
	MaxJitter time.Duration `mapstructure:"max_jitter"`
	// Delay is how much later than the event a sample is stamped, as by a converter's filter.
	Delay time.Duration `mapstructure:"delay"`
}

// Sensor is a section's strain or torque signal.
type Sensor struct {
	Signal      `mapstructure:",squash"`
	Unit        string   `mapstructure:"unit"`
	GaugeFactor float64  `mapstructure:"gauge_factor"`
	Zero        float64  `mapstructure:"zero"` // the raw reading with no torque
	Shunt       *Shunt   `mapstructure:"shunt"`
	RawMin      *float64 `mapstructure:"raw_min"` // the instrument clips at these raw readings
	RawMax      *float64 `mapstructure:"raw_max"`
	// The diameters under the gauge; the section's own unless given.
	OuterDiameterMM float64 `mapstructure:"outer_diameter_mm"`
	InnerDiameterMM float64 `mapstructure:"inner_diameter_mm"`
}

// Shunt is a calibration with a resistor across one arm of the full bridge.
type Shunt struct {
	ResistorOhm float64 `mapstructure:"resistor_ohm"`
	GaugeOhm    float64 `mapstructure:"gauge_ohm"`
	Reading     float64 `mapstructure:"reading"` // raw, with the resistor switched in
}

func (s *Signal) check(c checker) {
	s.place = c.place
	c.topic("topic", s.Topic)
	c.positive("rate_hz", s.RateHz)
	if s.Delay > 24*time.Hour {
		c.errorf("delay", "is over a day; write the lag of the signal, such as 20ms")
	}
	unlessGiven(c, "scale", &s.Scale, 1)
	if s.Scale == 0 {
		c.errorf("scale", "is 0, which would erase the signal; write 1 for no scaling")
	}
	orDefault(&s.Format, "json")
	s.checkPayload(c)
}

func (s *Sensor) check(c checker, section *Section) {
	s.Signal.check(c)
	if c.required("unit", "MPa, Nm, kNm, shear_microstrain, gauge_microstrain or mV/V") {
		oneOf(c, "unit", s.Unit, "MPa", "Nm", "kNm", "shear_microstrain", "gauge_microstrain", "mV/V")
	}
	if s.Unit == "mV/V" || s.Shunt != nil {
		c.required("gauge_factor", "the factor on the gauge's packet, such as 2.05")
	}
	c.between("gauge_factor", s.GaugeFactor, 0.5, 200)
	if s.RawMin != nil && s.RawMax != nil && *s.RawMax <= *s.RawMin {
		c.errorf("raw_max", "is not above raw_min; write the lower end of the instrument's range as raw_min")
	}
	unlessGiven(c, "outer_diameter_mm", &s.OuterDiameterMM, section.OuterDiameterMM)
	unlessGiven(c, "inner_diameter_mm", &s.InnerDiameterMM, section.InnerDiameterMM)
	if c.has("outer_diameter_mm") || c.has("inner_diameter_mm") {
		c.diameters(s.OuterDiameterMM, s.InnerDiameterMM)
	}
	if s.Shunt != nil {
		s.checkShunt(c)
	}
}

func (s *Sensor) checkShunt(c checker) {
	if s.Unit != "mV/V" && s.Unit != "gauge_microstrain" {
		c.errorf("shunt", "calibrates a bridge; write unit: mV/V or gauge_microstrain, or remove it")
	}
	if c.has("scale") {
		c.errorf("scale", "and shunt both set the sensitivity; remove one")
	}
	c = c.at("shunt")
	c.required("resistor_ohm", "the calibration resistor, such as 175000")
	c.required("gauge_ohm", "the resistance of one gauge, such as 350")
	c.positive("resistor_ohm", s.Shunt.ResistorOhm)
	c.positive("gauge_ohm", s.Shunt.GaugeOhm)
	if c.required("reading", "the raw reading with the resistor switched in") && s.Shunt.Reading == s.Zero {
		c.errorf("reading", "equals the zero reading, so the resistor had no effect; repeat the calibration")
	}
}

// topic checks an MQTT topic name.
func (c checker) topic(key, topic string) {
	if strings.ContainsAny(topic, "+#\t\x00") || strings.HasPrefix(topic, "$") {
		c.errorf(key, "is %q; write one plain topic such as aurora/main/speed, with no wildcard, tab or leading $", topic)
	} else if c.embeddedBroker && strings.Contains(topic, " ") {
		c.errorf(key, "is %q, and the embedded broker takes no topic with a space; change the topic, or name an external broker in mqtt.broker", topic)
	}
}
