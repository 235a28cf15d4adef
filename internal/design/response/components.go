package response

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/feature/component"
)

// meter works out one limited quantity of a component. The limit is the monitor's own.
type meter struct {
	component.Gauge
	probe int
	value func(v forced.Value, s *sweep, rpm float64) float64
}

func (set *probeSet) placeMeters() {
	p := set.plant
	for i, s := range p.shaft.Model.Springs {
		if makesHeat(s) {
			set.detailed(forced.Torque, i)
		}
	}
	gauges := component.Limited(p.shaft)
	for _, g := range gauges {
		m, remedy := meter{Gauge: g}, ""
		is := func(d config.Driven) bool { return d.ID == g.Component }
		if i := slices.IndexFunc(p.shaft.Gears, func(c config.Gear) bool { return is(c.Driven) }); i >= 0 {
			torque, _ := gauges[slices.IndexFunc(gauges, func(o component.Gauge) bool { return o.Component == g.Component })].LimitAt(p.shaft.RatedRPM, false)
			remedy = set.placeDriven(&m, p.shaft.Gears[i].Driven, torque.Value)
		} else if i := slices.IndexFunc(p.shaft.Couplings, func(c config.Coupling) bool { return is(c.Driven) }); i >= 0 {
			remedy = set.placeDriven(&m, p.shaft.Couplings[i].Driven, 0)
		} else if i := slices.IndexFunc(p.shaft.Generators, func(c config.Generator) bool { return is(c.Driven) }); i >= 0 {
			remedy = set.placeGenerator(&m, p.shaft.Generators[i])
		} else if i := slices.IndexFunc(p.shaft.Dampers, func(c config.Damper) bool { return c.ID == g.Component }); i >= 0 {
			remedy = set.placeDamper(&m)
		} else if e := p.shaft.Encoder(g.Component); e != nil {
			remedy = set.placeEncoder(&m, e)
		} else {
			continue // the speed, or a channel that the model knows nothing of
		}
		if remedy != "" {
			set.doubts = append(set.doubts, fmt.Sprintf("the %s of %s is not calculated; %s", words(g.Quantity), g.Component, remedy))
		} else {
			set.meters = append(set.meters, m)
		}
	}
}

func words(name string) string { return strings.ReplaceAll(name, "_", " ") }

const placeAdvice = "name it as the component of a spring"

// springOf returns the spring that carries a component's torque, or -1.
func (p *Plant) springOf(d config.Driven) int {
	if spring := p.shaft.Model.SpringOfComponent(d.ID); spring >= 0 {
		return spring
	}
	return p.shaft.Model.SpringOf(d.Section)
}

// rotor returns the mass that a generator's rotor is, or -1.
func (p *Plant) rotor(g config.Generator) int {
	if e := p.shaft.Encoder(g.Encoder); e != nil && e.Mass != "" {
		return p.massOf(e.Mass)
	}
	if spring := p.springOf(g.Driven); spring >= 0 {
		return p.heaviestBeyond(spring)
	}
	return -1
}

func amplitudeTimes(factor float64) func(forced.Value, *sweep, float64) float64 {
	return func(v forced.Value, _ *sweep, _ float64) float64 { return factor * v.Amplitude }
}

func heatKW(v forced.Value, _ *sweep, _ float64) float64 { return v.HeatW / 1000 }

// Each place function completes a meter, or else returns what the vessel file needs for it.

// placeDriven serves a part that carries a spring's torque. gearLimitKNm is needed for hammering only.
func (set *probeSet) placeDriven(m *meter, d config.Driven, gearLimitKNm float64) (remedy string) {
	p := set.plant
	spring := p.springOf(d)
	if spring < 0 {
		return placeAdvice
	}
	m.probe = set.detailed(forced.Torque, spring)
	kNmPerNm := p.springRatio(spring) / d.SpeedRatio / 1000
	meanNm := func(s *sweep, rpm float64) float64 { return s.ratedNm[spring] * p.torqueShare(s.condition, rpm) }
	switch m.Quantity {
	case "vibratory_torque":
		m.value = amplitudeTimes(kNmPerNm)
	case "max_torque":
		m.value = func(v forced.Value, s *sweep, rpm float64) float64 {
			return kNmPerNm * max(meanNm(s, rpm)+v.High, -meanNm(s, rpm)-v.Low)
		}
	case "torque_reversal":
		m.value = func(v forced.Value, s *sweep, rpm float64) float64 {
			towardZero := -v.Low
			if meanNm(s, rpm) < 0 {
				towardZero = v.High
			}
			return component.ReversalPercent(kNmPerNm*towardZero, kNmPerNm*meanNm(s, rpm), gearLimitKNm)
		}
	case "power_loss":
		if own := p.shaft.Model.Springs[spring]; own.Component != d.ID || !makesHeat(own) {
			return placeAdvice + " that has damping"
		}
		m.value = heatKW
	default:
		return "the calculation does not know this quantity"
	}
	return ""
}

func (set *probeSet) placeGenerator(m *meter, g config.Generator) (remedy string) {
	if m.Quantity != "swing" {
		return set.placeDriven(m, g.Driven, 0)
	}
	rotor := set.plant.rotor(g)
	if rotor < 0 {
		return placeAdvice + ", or write the mass of its encoder"
	}
	m.probe, m.value = len(set.plant.shaft.Model.Springs)+rotor, amplitudeTimes(degPerRad)
	return ""
}

func (set *probeSet) placeDamper(m *meter) (remedy string) {
	model := set.plant.shaft.Model
	spring, mass := model.SpringOfComponent(m.Component), model.MassOfDamper(m.Component)
	switch {
	case spring >= 0:
		m.probe = set.detailed(forced.Twist, spring)
	case mass >= 0:
		m.probe = set.rings[mass]
	default:
		return placeAdvice + " or of a viscous_damper"
	}
	switch {
	case m.Quantity == "twist":
		m.value = amplitudeTimes(degPerRad)
	case m.Quantity == "power_loss":
		m.value = heatKW
	case spring < 0:
		return "a viscous_damper has no stiffness, so write the damper as a mass and a spring"
	default: // the elastic torque
		m.value = amplitudeTimes(model.Springs[spring].StiffnessNmRad / 1000)
	}
	return ""
}

func (set *probeSet) placeEncoder(m *meter, e *config.Encoder) (remedy string) {
	mass := set.plant.massOf(e.Mass)
	if mass < 0 {
		return "write the mass that the encoder turns with"
	}
	m.probe = set.detailed(forced.Swing, mass)
	perRad := degPerRad * e.SpeedRatio / set.plant.shaft.Model.Masses[mass].SpeedRatio
	name, byOrder := strings.CutPrefix(m.Quantity, "order_")
	if !byOrder {
		m.value = amplitudeTimes(perRad)
		return ""
	}
	m.value = func(v forced.Value, s *sweep, _ float64) float64 {
		if i := slices.IndexFunc(s.solver.Orders(), func(order float64) bool { return orderName(order) == name }); i >= 0 {
			return perRad * v.Orders[i]
		}
		return 0 // nothing drives this order
	}
	return ""
}

func (c *Condition) addComponent(m meter, s *sweep, points []forced.Point) {
	p := s.plant
	k := &check{subject: m.Component, quantity: words(m.Quantity), unit: m.Unit, limitAt: func(rpm float64, barred bool) limit {
		bound, limited := m.LimitAt(rpm, barred)
		if !limited {
			bound.Value = math.Inf(1)
		}
		return limit{value: bound.Value, name: "the limit", clause: bound.Clause.String(), judged: p.inService(rpm)}
	}}
	out := Component{ID: m.Component, Quantity: m.Quantity, Unit: m.Unit}
	for _, point := range points {
		at := ComponentPoint{RPM: point.RPM, Value: m.value(values(point, c.ID)[m.probe], s, point.RPM)}
		if l := k.limitAt(at.RPM, p.barred(c.ID, at.RPM)); !math.IsInf(l.value, 1) {
			at.Limit = l.value
		}
		out.Points, k.samples = append(out.Points, at), append(k.samples, sample{at.RPM, at.Value})
	}
	c.Components, c.checks = append(c.Components, out), append(c.checks, k)
}
