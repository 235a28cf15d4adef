package config

import "time"

// BarredRange is a speed range that may only be passed through.
type BarredRange struct {
	FromRPM  float64       `mapstructure:"from_rpm"`
	ToRPM    float64       `mapstructure:"to_rpm"`
	MaxDwell time.Duration `mapstructure:"max_dwell"`
}

func (b *BarredRange) check(c checker, _ *Shaft) {
	from := c.required("from_rpm", "the lower edge, such as 48")
	to := c.required("to_rpm", "the upper edge, such as 58")
	c.positive("from_rpm", b.FromRPM)
	if from && to && b.ToRPM <= b.FromRPM {
		c.errorf("to_rpm", "is %g, not above from_rpm (%g); write the lower edge first", b.ToRPM, b.FromRPM)
	}
	unlessGiven(c, "max_dwell", &b.MaxDwell, 30*time.Second)
	c.positive("max_dwell", b.MaxDwell.Seconds())
}
