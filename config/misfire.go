package config

import (
	"slices"
	"time"
)

// Misfire tunes the detection of a cylinder that has stopped firing. Levels are the root sum of
// squares of Orders: in MPa for a section, and in degrees for an encoder.
type Misfire struct {
	Enabled  bool            `mapstructure:"enabled"` // after loading, false where there is nothing to watch
	Signal   string          `mapstructure:"signal"`  // the id of a section with a sensor, or of an encoder
	Orders   []float64       `mapstructure:"orders"`
	Baseline []BaselinePoint `mapstructure:"baseline"` // none: learned
	Factor   float64         `mapstructure:"factor"`
	MinRise  float64         `mapstructure:"min_rise"` // 0: worked out from the plant
	Delay    time.Duration   `mapstructure:"delay"`
}

// BaselinePoint is the level with all cylinders firing at one speed.
type BaselinePoint struct {
	RPM   float64 `mapstructure:"rpm"`
	Level float64 `mapstructure:"level"`
}

// signalIDs lists the sections that have a sensor, and then the encoders.
func (s *Shaft) signalIDs() (ids []string) {
	for _, sec := range s.Sections {
		if sec.Measured() {
			ids = append(ids, sec.ID)
		}
	}
	for _, e := range s.Encoders {
		ids = append(ids, e.ID)
	}
	return ids
}

func (m *Misfire) check(c checker, shaft *Shaft) {
	signals := shaft.signalIDs()
	if c.has("signal") && !slices.Contains(signals, m.Signal) {
		c.errorf("signal", "is %q; write the id of one of this shaft's encoders, or of a section that has a sensor", m.Signal)
	}
	unlessGiven(c, "factor", &m.Factor, 3)
	c.between("factor", m.Factor, 1.1, 100)
	c.positive("min_rise", m.MinRise)
	unlessGiven(c, "delay", &m.Delay, 5*time.Second)
	m.checkBaseline(c)
	unlessGiven(c, "enabled", &m.Enabled, true)
	if shaft.Engine != nil {
		m.checkOrders(c, shaft)
	}
	if len(signals) > 0 && len(m.Orders) > 0 && shaft.Engine != nil {
		orDefault(&m.Signal, signals[0])
		return
	}
	if m.Enabled && c.has("") {
		c.errorf("", "needs an engine with its cylinders, an order below the firing order, and a sensor or encoder; write those, or remove it")
	}
	m.Enabled = false
}

func (m *Misfire) checkBaseline(c checker) {
	for i, p := range m.Baseline {
		pc := c.item("baseline", i)
		if pc.required("rpm", "the shaft's speed, such as 60") && i > 0 && p.RPM <= m.Baseline[i-1].RPM {
			pc.errorf("rpm", "is %g; write the points in rising order of speed", p.RPM)
		}
		pc.required("level", "the root sum of squares of the orders with all cylinders firing, such as 0.4")
		pc.between("level", p.Level, 0, 1000)
	}
}

// checkOrders takes by default the first two harmonics of the working cycle, less those that a sound
// bank of cylinders or the propeller drives.
func (m *Misfire) checkOrders(c checker, shaft *Shaft) {
	revs, bank := float64(max(shaft.Engine.Strokes/2, 1)), shaft.Engine.Cylinders
	for i, order := range m.Orders {
		if harmonic := order * revs; harmonic != float64(int(harmonic)) || order <= 0 || order > 12 {
			c.item("orders", i).errorf("", "is %g; write one of the engine's orders up to 12, such as %g", order, 1/revs)
		}
	}
	if len(m.Orders) > 0 {
		return
	}
	if shaft.Engine.VeeFiringIntervalDeg != 0 {
		bank /= 2
	}
	for harmonic := 1; harmonic <= 2 && harmonic < bank; harmonic++ {
		order, p := float64(harmonic)/revs, shaft.Propeller
		// A blade order this close leaks into it.
		if p == nil || max(order-float64(p.Blades)*p.SpeedRatio, float64(p.Blades)*p.SpeedRatio-order) > 0.2 {
			m.Orders = append(m.Orders, order)
		}
	}
}
