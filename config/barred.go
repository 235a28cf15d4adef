package config

import (
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// The operating conditions that can have barred ranges of their own.
const (
	ConditionNormal    = "normal"
	ConditionMisfire   = "misfire"
	ConditionFullPitch = "full_pitch"
	ConditionZeroPitch = "zero_pitch"
)

// Conditions lists the operating conditions.
func Conditions() []string {
	return []string{ConditionNormal, ConditionMisfire, ConditionFullPitch, ConditionZeroPitch}
}

// ConditionSource says which operating condition a shaft is in.
type ConditionSource struct {
	Initial string `mapstructure:"initial"` // until the topic or a flag says otherwise
	Topic   string `mapstructure:"topic"`
}

// BarredRange is a speed range that may only be passed through.
type BarredRange struct {
	// FromRPM and ToRPM are worked out from CriticalRPM where that is given.
	FromRPM     float64       `mapstructure:"from_rpm"`
	ToRPM       float64       `mapstructure:"to_rpm"`
	CriticalRPM float64       `mapstructure:"critical_rpm"`
	MaxDwell    time.Duration `mapstructure:"max_dwell"`
	Conditions  []string      `mapstructure:"conditions"` // none: barred in every condition
}

// AppliesIn reports whether the range is barred in an operating condition; "" is normal.
func (b BarredRange) AppliesIn(condition string) bool {
	orDefault(&condition, ConditionNormal)
	return len(b.Conditions) == 0 || slices.Contains(b.Conditions, condition)
}

func (s *ConditionSource) check(c checker) {
	oneOf(c, "initial", s.Initial, Conditions()...)
	orDefault(&s.Initial, ConditionNormal)
	c.topic("topic", s.Topic)
}

func (b *BarredRange) check(c checker, shaft *Shaft) {
	if c.has("critical_rpm") {
		b.fromCritical(c, shaft)
	} else {
		from := c.required("from_rpm", "the lower edge, such as 48, or critical_rpm in place of both edges")
		to := c.required("to_rpm", "the upper edge, such as 58")
		c.positive("from_rpm", b.FromRPM)
		if from && to && b.ToRPM <= b.FromRPM {
			c.errorf("to_rpm", "is %g, not above from_rpm (%g); write the lower edge first", b.ToRPM, b.FromRPM)
		}
		if shaft.RatedRPM > 0 && b.FromRPM > beyondRated*shaft.RatedRPM {
			c.errorf("from_rpm", "is %g, which the shaft never reaches; write speeds of the same shaft as rated_rpm (%g)", b.FromRPM, shaft.RatedRPM)
		}
	}
	unlessGiven(c, "max_dwell", &b.MaxDwell, 30*time.Second)
	c.positive("max_dwell", b.MaxDwell.Seconds())
	for i, condition := range b.Conditions {
		oneOf(c.item("conditions", i), "", condition, Conditions()...)
	}
}

func (b *BarredRange) fromCritical(c checker, shaft *Shaft) {
	if c.has("from_rpm") || c.has("to_rpm") {
		c.errorf("critical_rpm", "sets both edges by formula; remove it, or remove from_rpm and to_rpm")
	}
	if shaft.RatedRPM <= 0 || shaft.TachometerToleranceRPM < 0 {
		return // reported at their own keys
	}
	var err error
	if b.FromRPM, b.ToRPM, err = rules.BarredRange(b.CriticalRPM, shaft.RatedRPM, shaft.TachometerToleranceRPM); err != nil {
		c.errorf("critical_rpm", "is %g; write a speed above 0 and below twice rated_rpm", b.CriticalRPM)
	}
}
