package config

import (
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/rules"
)

// Components is what a shaft has besides its sections, and is watched against a limit.
type Components struct {
	OverspeedRPM float64     `mapstructure:"overspeed_rpm"` // replaces the rule's
	Gears        []Gear      `mapstructure:"gears"`
	Generators   []Generator `mapstructure:"generators"`
	Couplings    []Coupling  `mapstructure:"couplings"`
	Dampers      []Damper    `mapstructure:"dampers"`
	Channels     []Channel   `mapstructure:"channels"`
}

// Driven is a component that carries the torque measured at a section.
type Driven struct {
	ID      string `mapstructure:"id"`
	Section string `mapstructure:"section"`
	// SpeedRatio is the speed at which its torques are stated over the shaft's; the section's unless given.
	SpeedRatio         float64 `mapstructure:"speed_ratio"`
	VibratoryTorqueKNm float64 `mapstructure:"vibratory_torque_knm"` // approved or from the maker; replaces a rule's
	Source             string  `mapstructure:"source"`               // the document that the typed limits come from
	// InferFrom is the section or encoder that its torque is worked out from, if it has no Section but a
	// place in the model. After loading, it is set wherever it can be.
	InferFrom string `mapstructure:"infer_from"`
}

// Gear is one gear step.
type Gear struct {
	Driven           `mapstructure:",squash"`
	Rules            string  `mapstructure:"rules"` // rina, or empty for typed limits alone
	RatedTorqueKNm   float64 `mapstructure:"rated_torque_knm"`
	HammeringFromRPM float64 `mapstructure:"hammering_from_rpm"` // torque reversal is an alarm from this shaft speed up
}

// Generator is a generator's rotor.
type Generator struct {
	Driven            `mapstructure:",squash"`
	Rules             string  `mapstructure:"rules"` // rina, rs, or empty for typed limits alone
	FullLoadTorqueKNm float64 `mapstructure:"full_load_torque_knm"`
	PolePairs         int     `mapstructure:"pole_pairs"`   // 0 for direct current, which has no limit on swing
	Encoder           string  `mapstructure:"encoder"`      // on the rotor; measures its swing
	InertiaKgM2       float64 `mapstructure:"inertia_kgm2"` // of the rotor; gives its swing from the torque
	SwingDeg          float64 `mapstructure:"swing_deg"`    // approved, in degrees of the rotor
}

// Coupling is a flexible coupling, with its maker's limits.
type Coupling struct {
	Driven          `mapstructure:",squash"`
	MaxTorqueKNm    float64 `mapstructure:"max_torque_knm"` // mean and vibration together
	PowerLossKW     float64 `mapstructure:"power_loss_kw"`
	StiffnessKNmRad float64 `mapstructure:"stiffness_knm_rad"`
	RelativeDamping float64 `mapstructure:"relative_damping"` // ψ
	// ExceptInBarredRange lifts the limits for continuous running, not MaxTorqueKNm, inside a barred range.
	ExceptInBarredRange bool `mapstructure:"except_in_barred_range"`
}

// Damper is a torsional vibration damper, with its maker's limits.
type Damper struct {
	ID                 string  `mapstructure:"id"`
	Channel            string  `mapstructure:"channel"` // the twist between its ring and hub
	Source             string  `mapstructure:"source"`
	TwistDeg           float64 `mapstructure:"twist_deg"`
	VibratoryTorqueKNm float64 `mapstructure:"vibratory_torque_knm"` // elastic
	StiffnessKNmRad    float64 `mapstructure:"stiffness_knm_rad"`
	PowerLossKW        float64 `mapstructure:"power_loss_kw"`
	DampingNmsRad      float64 `mapstructure:"damping_nms_rad"`
}

// Channel is any other signal, with the user's limits in its own Unit.
type Channel struct {
	Signal       `mapstructure:",squash"`
	ID           string       `mapstructure:"id"`
	Kind         string       `mapstructure:"kind"`
	Unit         string       `mapstructure:"unit"`
	Min          *float64     `mapstructure:"min"`
	Max          *float64     `mapstructure:"max"`
	MaxAmplitude float64      `mapstructure:"max_amplitude"` // half of maximum minus minimum over a working cycle
	Orders       []OrderLimit `mapstructure:"orders"`
	Source       string       `mapstructure:"source"`
	// ExceptInBarredRange lifts a vibration's limits inside a barred range.
	ExceptInBarredRange bool `mapstructure:"except_in_barred_range"`
}

// The kinds of channel.
const (
	ChannelVibration    = "vibration"
	ChannelValue        = "value"
	ChannelSternBearing = "stern_bearing_temperature"
)

// OrderLimit limits the peak amplitude of one order of a channel.
type OrderLimit struct {
	Order        float64 `mapstructure:"order"`
	MaxAmplitude float64 `mapstructure:"max_amplitude"`
}

// checkComponents runs after the sections are checked. seen holds their ids: alarms name
// sections, components and channels in the same field.
func (s *Shaft) checkComponents(c checker, v *Vessel, seen ids) {
	if c.has("overspeed_rpm") && s.OverspeedRPM <= s.RatedRPM {
		c.errorf("overspeed_rpm", "is %g; write a speed above rated_rpm (%g)", s.OverspeedRPM, s.RatedRPM)
	}
	item := func(key string, i int, id string) checker {
		if id == "speed" {
			c.item(key, i).errorf("id", `is "speed", which names the shaft's speed signal; write another`)
		}
		seen.add(c.item(key, i), id)
		return c.item(key, i)
	}
	for i := range s.Channels {
		s.Channels[i].check(item("channels", i, s.Channels[i].ID))
	}
	for i := range s.Gears {
		s.Gears[i].check(item("gears", i, s.Gears[i].ID), v, s)
	}
	for i := range s.Generators {
		s.Generators[i].check(item("generators", i, s.Generators[i].ID), v, s)
	}
	for i := range s.Couplings {
		s.Couplings[i].check(item("couplings", i, s.Couplings[i].ID), s)
	}
	for i := range s.Dampers {
		s.Dampers[i].check(item("dampers", i, s.Dampers[i].ID), s)
	}
	if len(s.Channels) > 0 {
		c.required("speed", "the shaft's speed signal, which channels are recorded against")
	}
}

func (d *Driven) check(c checker, shaft *Shaft) {
	if spring := shaft.Model.SpringOfComponent(d.ID); spring >= 0 && !c.has("section") {
		unlessGiven(c, "speed_ratio", &d.SpeedRatio, shaft.springRatio(spring))
		c.positive("speed_ratio", d.SpeedRatio)
		c.positive("vibratory_torque_knm", d.VibratoryTorqueKNm)
		return
	}
	i := slices.IndexFunc(shaft.Sections, func(s Section) bool { return s.ID == d.Section && s.Measured() })
	if c.required("section", "the id of the section whose sensor measures its torque, or name this part as the component of a spring of the model") && i < 0 {
		c.errorf("section", "is %q; write the id of one of this shaft's sections that has a sensor, or remove it and name this part as the component of a spring", d.Section)
	}
	if i >= 0 && shaft.Sections[i].Twist != nil && shaft.Sections[i].Twist.ZeroDeg == nil {
		c.errorf("section", "is %q, whose mean torque is unknown; write zero_deg in its twist", d.Section)
	}
	if i >= 0 {
		unlessGiven(c, "speed_ratio", &d.SpeedRatio, shaft.Sections[i].SpeedRatio)
	}
	c.positive("speed_ratio", d.SpeedRatio)
	c.positive("vibratory_torque_knm", d.VibratoryTorqueKNm)
}

// needTorque asks for a rated torque that the shaft's rated power cannot supply.
func (c checker) needTorque(key string, shaft *Shaft) {
	if shaft.RatedPowerKW == 0 {
		c.required(key, "it in kN·m, or give the shaft's rated_power_kw")
	}
}

// splitsPower reports whether a gear is in a power take-off, or is measured on one of several inputs.
func (s *Shaft) splitsPower(g Gear) bool {
	if !s.Reduces(g) {
		return s.drivesPropeller() || len(s.Gears) > 1
	}
	return s.AheadPinions > 1 && slices.ContainsFunc(s.Sections, func(sec Section) bool { return sec.ID == g.Section && sec.SpeedRatio == 1 }) ||
		s.AheadPinions > 1 && g.Section == "" && g.SpeedRatio == 1
}

func (g *Gear) check(c checker, v *Vessel, shaft *Shaft) {
	g.Driven.check(c, shaft)
	_, others := c.machinery(&g.Rules, v, func(m rules.Machinery) bool { return m.GearTorqueKNm != nil })
	c.positive("rated_torque_knm", g.RatedTorqueKNm)
	c.positive("hammering_from_rpm", g.HammeringFromRPM)
	if g.Rules == "" {
		c.required("vibratory_torque_knm", "the approved limit, as "+v.Rules+" sets none for gears, or "+others)
	} else if g.VibratoryTorqueKNm == 0 && shaft.splitsPower(*g) {
		c.required("rated_torque_knm", "this step's approved rating, as it may carry only a part of rated_power_kw")
	} else if g.VibratoryTorqueKNm == 0 {
		c.needTorque("rated_torque_knm", shaft)
	}
}

func (g *Generator) check(c checker, v *Vessel, shaft *Shaft) {
	text, others := c.machinery(&g.Rules, v, func(m rules.Machinery) bool { return m.GeneratorTorqueKNm != nil || m.RotorSwingDeg != nil })
	if g.Encoder == "" || c.has("section") || c.has("vibratory_torque_knm") || text.GeneratorTorqueKNm != nil {
		g.Driven.check(c, shaft)
	}
	c.positive("full_load_torque_knm", g.FullLoadTorqueKNm)
	torqueByRule := text.GeneratorTorqueKNm != nil && g.VibratoryTorqueKNm == 0
	switch {
	case g.Rules == "" && !c.has("swing_deg"):
		c.required("vibratory_torque_knm", "the approved limit, as "+v.Rules+" sets none for rotors, or "+others)
	case torqueByRule && len(shaft.Generators)+len(shaft.Gears) == 1 && !shaft.drivesPropeller():
		c.needTorque("full_load_torque_knm", shaft)
	case torqueByRule:
		c.required("full_load_torque_knm", "this generator's share of the engine's torque at full load")
	}
	g.checkSwing(c, shaft, text, others)
}

func (g *Generator) checkSwing(c checker, shaft *Shaft, text rules.Machinery, others string) {
	c.positive("inertia_kgm2", g.InertiaKgM2)
	c.positive("swing_deg", g.SwingDeg)
	if c.has("encoder") && shaft.Encoder(g.Encoder) == nil {
		c.errorf("encoder", "is %q; write the id of one of this shaft's encoders", g.Encoder)
	}
	c.onlyFor("inertia_kgm2", !c.has("encoder"), "a generator with no encoder")
	switch {
	case c.has("swing_deg"):
	case text.RotorSwingDeg == nil && (c.has("encoder") || c.has("inertia_kgm2") || g.PolePairs != 0):
		c.required("swing_deg", "the approved swing, or "+others)
	case text.RotorSwingDeg == nil:
		return
	case text.GeneratorTorqueKNm != nil && c.has("pole_pairs") && g.PolePairs == 0:
		return
	default:
		c.required("pole_pairs", "half the number of poles, such as 4; 0 for direct current")
		c.between("pole_pairs", float64(g.PolePairs), 1, 100)
	}
	if !c.has("encoder") {
		c.required("inertia_kgm2", "the rotor's moment of inertia, from which its swing is worked out, or an encoder that measures it")
	}
}

// machinery checks a component's key "rules", which is the vessel's own where that text limits
// the component. It returns the chosen text, if any, and advice on choosing one.
func (c checker) machinery(name *string, v *Vessel, limits func(rules.Machinery) bool) (chosen rules.Machinery, advice string) {
	texts := slices.DeleteFunc(rules.MachineryRules(), func(m rules.Machinery) bool { return !limits(m) })
	var names []string
	for _, text := range texts {
		names = append(names, text.Name)
		if text.Name == *name || *name == "" && text.Name == v.Rules {
			*name, chosen = text.Name, text
		}
	}
	oneOf(c, "rules", *name, names...)
	return chosen, "`rules: " + strings.Join(names, "` or `rules: ") + "` here to use that text's"
}

func (k *Coupling) check(c checker, shaft *Shaft) {
	k.Driven.check(c, shaft)
	c.positive("max_torque_knm", k.MaxTorqueKNm)
	c.positive("power_loss_kw", k.PowerLossKW)
	c.positive("stiffness_knm_rad", k.StiffnessKNmRad)
	c.between("relative_damping", k.RelativeDamping, 0.01, 6)
	if !c.has("max_torque_knm") && !c.has("power_loss_kw") {
		c.required("vibratory_torque_knm", "the maker's limit, or max_torque_knm or power_loss_kw")
	}
	if c.has("power_loss_kw") {
		c.required("stiffness_knm_rad", "the maker's dynamic stiffness, from which the loss is worked out")
		c.required("relative_damping", "the maker's relative damping ψ, such as 1.13")
	}
}

func (d *Damper) check(c checker, shaft *Shaft) {
	twist := func(ch Channel) bool {
		return ch.ID == d.Channel && ch.Kind == ChannelVibration && slices.Contains([]string{"deg", "rad", "mrad"}, ch.Unit)
	}
	modelled := shaft.Model.SpringOfComponent(d.ID) >= 0 || shaft.Model.MassOfDamper(d.ID) >= 0
	if (c.has("channel") || !modelled) && c.required("channel", "the id of the channel that measures its twist, or name this damper as a component in the model") &&
		!slices.ContainsFunc(shaft.Channels, twist) {
		c.errorf("channel", "is %q; write the id of one of this shaft's channels of kind vibration, in deg, rad or mrad", d.Channel)
	}
	c.positive("twist_deg", d.TwistDeg)
	c.positive("vibratory_torque_knm", d.VibratoryTorqueKNm)
	c.positive("stiffness_knm_rad", d.StiffnessKNmRad)
	c.positive("power_loss_kw", d.PowerLossKW)
	c.positive("damping_nms_rad", d.DampingNmsRad)
	if !c.has("vibratory_torque_knm") && !c.has("power_loss_kw") {
		c.required("twist_deg", "the maker's limit, or vibratory_torque_knm or power_loss_kw")
	}
	if c.has("vibratory_torque_knm") && c.has("channel") {
		c.required("stiffness_knm_rad", "the damper's stiffness, from which its torque is worked out")
	}
	if c.has("power_loss_kw") && c.has("channel") {
		c.required("damping_nms_rad", "the damping coefficient, from which the loss is worked out")
	}
}

func (ch *Channel) check(c checker) {
	ch.Signal.check(c)
	c.required("kind", "vibration, value or stern_bearing_temperature")
	oneOf(c, "kind", ch.Kind, ChannelVibration, ChannelValue, ChannelSternBearing)
	if ch.Kind == ChannelSternBearing {
		oneOf(c, "unit", ch.Unit, "°C", "C", "degC")
		ch.Unit = "°C"
	} else {
		c.required("unit", "the unit of its values and limits, such as mm or mm/s")
	}
	if c.has("kind") {
		c.onlyFor("min", ch.Kind != ChannelVibration, "kind: value")
		c.onlyFor("max", ch.Kind != ChannelVibration, "kind: value (a vibration takes max_amplitude)")
		c.onlyFor("max_amplitude", ch.Kind == ChannelVibration, "kind: vibration")
		c.onlyFor("except_in_barred_range", ch.Kind == ChannelVibration, "kind: vibration")
		c.onlyFor("orders", ch.Kind == ChannelVibration, "kind: vibration")
	}
	if ch.Min != nil && ch.Max != nil && *ch.Max <= *ch.Min {
		c.errorf("max", "is %g, not above min (%g); the two may be swapped", *ch.Max, *ch.Min)
	}
	c.positive("max_amplitude", ch.MaxAmplitude)
	for i, o := range ch.Orders {
		oc := c.item("orders", i)
		oc.required("order", "the order of the shaft's speed, such as 6")
		oc.between("order", o.Order, 0.01, 256)
		oc.required("max_amplitude", "the highest peak amplitude allowed")
		oc.positive("max_amplitude", o.MaxAmplitude)
		if slices.ContainsFunc(ch.Orders[:i], func(other OrderLimit) bool { return other.Order == o.Order }) {
			oc.errorf("order", "%g is listed twice; keep one", o.Order)
		}
	}
}
