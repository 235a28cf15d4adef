package config

import (
	"time"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// maxExtraOrders bounds the work and the stored size of each spectrum. It is the project's choice, and
// allows every half order up to the highest that can be tracked.
const maxExtraOrders = 512

// Shaft is one shaft line: a prime mover and what it drives. Its speeds and orders are the
// engine's; whatever turns at another speed has a SpeedRatio.
type Shaft struct {
	place
	ShaftRules    `mapstructure:",squash"`
	Components    `mapstructure:",squash"`
	ID            string        `mapstructure:"id"`
	RenamedFrom   string        `mapstructure:"renamed_from"` // its former id, whose lifetime totals it takes over
	RatedRPM      float64       `mapstructure:"rated_rpm"`
	RatedPowerKW  float64       `mapstructure:"rated_power_kw"`
	Engine        *Engine       `mapstructure:"engine"`
	Propeller     *Propeller    `mapstructure:"propeller"`
	WindowCycles  int           `mapstructure:"window_cycles"`
	TrendInterval time.Duration `mapstructure:"trend_interval"`
	ExtraOrders   []float64     `mapstructure:"extra_orders"`
	StoppedRPM    float64       `mapstructure:"stopped_rpm"` // below it, the shaft counts as stopped
	IdleRPM       float64       `mapstructure:"idle_rpm"`    // the lowest speed of continuous running; 0 if it is not given
	BarredRanges  []BarredRange `mapstructure:"barred_ranges"`
	Speed         *Speed        `mapstructure:"speed"`
	Encoders      []Encoder     `mapstructure:"encoders"`
	Sections      []Section     `mapstructure:"sections"`
	Alignment     *Alignment    `mapstructure:"alignment"`
	Bearings      []Bearing     `mapstructure:"bearings"`
	Model         *Model        `mapstructure:"model"`
	Axial         *Axial        `mapstructure:"axial"`
	Lateral       *Lateral      `mapstructure:"lateral"`
	Load          ShaftLoad     `mapstructure:"load"`
	MakerCurves   string        `mapstructure:"maker_curves"` // a table of the stress that the maker has calculated, as written in the file
	Misfire       Misfire       `mapstructure:"misfire"`

	society *rules.Society
}

// Society returns the vessel's rules, or nil for a shaft that was not read from a vessel file.
func (s *Shaft) Society() *rules.Society { return s.society }

// SocietyOrder is the order up to which the vessel's rules count vibration, or 0 if they do not say.
func (s *Shaft) SocietyOrder() int {
	if s.society == nil {
		return 0
	}
	return s.society.TopOrder()
}

// Engine is a reciprocating engine.
type Engine struct {
	EngineExcitation `mapstructure:",squash"`

	Strokes   int `mapstructure:"strokes"`
	Cylinders int `mapstructure:"cylinders"`
	// VeeFiringIntervalDeg is the angle between the firings of the two banks; 0 for an in-line engine.
	VeeFiringIntervalDeg float64 `mapstructure:"vee_firing_interval_deg"`
}

// Propeller gives the blade orders: multiples of Blades × SpeedRatio.
type Propeller struct {
	Blades     int     `mapstructure:"blades"`
	SpeedRatio float64 `mapstructure:"speed_ratio"` // propeller speed over shaft speed
	// ExcitationPercent is the torque at the blade order and its multiples, as shares of the mean torque.
	// It is a pointer so that a Propeller stays comparable.
	ExcitationPercent *[]float64 `mapstructure:"excitation_percent"`
	// ArcherFactor is a in the damping a·T/n, with the mean torque in N·m and the speed in rpm.
	ArcherFactor float64 `mapstructure:"archer_factor"`
}

func (s *Shaft) check(c checker, v *Vessel) {
	s.place = c.place
	if s.Model != nil {
		s.Model.readTable(c.at("model"), v)
	}
	if len(s.Sections) > 0 || len(s.BarredRanges) > 0 || s.Speed != nil {
		c.required("rated_rpm", "the maximum continuous speed, such as 100")
	}
	c.positive("rated_rpm", s.RatedRPM)
	c.positive("rated_power_kw", s.RatedPowerKW)
	unlessGiven(c, "window_cycles", &s.WindowCycles, 4)
	c.between("window_cycles", float64(s.WindowCycles), 1, 256)
	unlessGiven(c, "trend_interval", &s.TrendInterval, time.Second)
	unlessGiven(c, "stopped_rpm", &s.StoppedRPM, 0.05*s.RatedRPM)
	if s.RatedRPM > 0 {
		c.between("stopped_rpm", s.StoppedRPM, 0.005*s.RatedRPM, 0.5*s.RatedRPM)
	}
	c.positive("idle_rpm", s.IdleRPM)
	if s.RatedRPM > 0 && s.IdleRPM > s.RatedRPM {
		c.errorf("idle_rpm", "is %g; write a speed up to rated_rpm (%g)", s.IdleRPM, s.RatedRPM)
	}
	if len(s.ExtraOrders) > maxExtraOrders {
		c.errorf("extra_orders", "has %d orders; write at most %d", len(s.ExtraOrders), maxExtraOrders)
	}
	s.checkFormerIDs(c, v)
	for i, order := range s.ExtraOrders {
		c.item("extra_orders", i).between("", order, 0.01, 256)
	}
	if s.Engine != nil {
		s.Engine.check(c.at("engine"))
	}
	if society, err := rules.ByName(v.Rules); err == nil {
		s.society = society
	}
	if s.Propeller != nil {
		s.Propeller.check(c.at("propeller"))
	}
	s.ShaftRules.check(c)
	for i := range s.BarredRanges {
		s.BarredRanges[i].check(c.item("barred_ranges", i), s)
	}
	if s.Speed != nil {
		s.Speed.check(c.at("speed"))
	}
	seen := ids{}
	s.checkEncoders(c, seen)
	for i := range s.Sections {
		sc := c.item("sections", i)
		seen.add(sc, s.Sections[i].ID)
		s.Sections[i].check(sc, v, s)
	}
	s.checkKinds(c)
	s.checkGearing(c)
	s.checkComponents(c, v, seen)
	s.checkBearings(c)
	s.checkAxialAndLateral(c)
	if s.Model != nil {
		s.Model.check(c.at("model"), s)
		s.checkModelGearing(c.at("model"))
	}
	s.Load.check(c.at("load"), s)
	s.checkInference(c)
	s.Misfire.check(c.at("misfire"), s)
}

func (e *Engine) check(c checker) {
	if c.required("strokes", "2 or 4") && e.Strokes != 2 && e.Strokes != 4 {
		c.errorf("strokes", "is %d; write 2 or 4", e.Strokes)
	}
	c.between("cylinders", float64(e.Cylinders), 1, 24)
	c.between("vee_firing_interval_deg", e.VeeFiringIntervalDeg, 1, 719)
	e.EngineExcitation.check(c)
}

func (p *Propeller) check(c checker) {
	c.required("blades", "the number of blades, such as 4")
	c.between("blades", float64(p.Blades), 2, 12)
	unlessGiven(c, "speed_ratio", &p.SpeedRatio, 1)
	c.between("speed_ratio", p.SpeedRatio, 0.005, 10)
	c.between("archer_factor", p.ArcherFactor, 0, MostArcherFactor)
	if p.ExcitationPercent != nil {
		for i, percent := range *p.ExcitationPercent {
			c.item("excitation_percent", i).between("", percent, 0, 100)
		}
	}
}
