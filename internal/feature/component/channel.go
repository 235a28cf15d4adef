package component

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

func channel(c *config.Channel) []Gauge {
	g := Gauge{Component: c.ID, Unit: c.Unit, Input: c.ID, limit: unlimited, Alarm: record.ChannelLimit, Severity: record.Major}
	if c.Kind == config.ChannelVibration {
		return vibration(c, g)
	}
	g.Quantity, g.Action = "value", "Check the part that this channel measures."
	if c.Kind == config.ChannelSternBearing {
		g.limit, g.Action = fixed(rules.SternBearingTemperatureC()), "Reduce speed. Check the stern tube's oil level, flow and cooling."
	}
	low := g
	if c.Max != nil {
		g.limit = typed(*c.Max, c.Source)
	}
	if c.Min == nil {
		return []Gauge{g}
	}
	low.Quantity, low.Minimum, low.limit = "low_value", true, typed(*c.Min, c.Source)
	low.Action = "Check the part that this channel measures."
	if _, limited := g.limit(0); !limited {
		return []Gauge{low}
	}
	return []Gauge{g, low}
}

func vibration(c *config.Channel, g Gauge) []Gauge {
	g.passable, g.Action = c.ExceptInBarredRange, "Change speed until the vibration falls, and find its cause."
	overall := g
	overall.Quantity, overall.OfCycle, overall.Broadband = "amplitude", amplitudeTimes(1), true
	if c.MaxAmplitude > 0 {
		overall.limit = typed(c.MaxAmplitude, c.Source)
	}
	gauges := []Gauge{overall}
	for _, o := range c.Orders {
		g.Quantity, g.limit = "order_"+record.OrderName(o.Order), typed(o.MaxAmplitude, c.Source)
		g.OfWindow = func(w *resample.Window) float64 { return orderAmplitude(w, o.Order) }
		gauges = append(gauges, g)
	}
	return gauges
}

// orderAmplitude is the amplitude of an order, or NaN if it is not resolved. An order that the window cannot separate
// from a stronger one reads exactly 0. Their sum, which the nearest line with a value then holds, is judged in its place.
func orderAmplitude(w *resample.Window, order float64) float64 {
	if !slices.ContainsFunc(w.Lines, func(l resample.Line) bool { return l.Order == order }) {
		return math.NaN()
	}
	amplitude, distance := 0.0, math.Inf(1)
	for _, line := range w.Lines {
		if d := math.Abs(line.Order - order); line.Phasor != 0 && d < distance {
			amplitude, distance = cmplx.Abs(line.Phasor), d
		}
	}
	return amplitude
}

// AngularVibration is the quantity of an encoder's amplitude, all orders together.
const AngularVibration = "angular_vibration"

// encoder has a gauge for each of the maker's limits. They are judged like those of a vibration channel.
func encoder(e *config.Encoder) []Gauge {
	c := config.Channel{
		ID: e.ID, Kind: config.ChannelVibration, Unit: "deg", MaxAmplitude: e.MaxAmplitudeDeg,
		Source: e.Source, ExceptInBarredRange: e.ExceptInBarredRange,
	}
	for _, o := range e.Orders {
		c.Orders = append(c.Orders, config.OrderLimit{Order: o.Order, MaxAmplitude: o.MaxAmplitudeDeg})
	}
	gauges := channel(&c)
	if gauges[0].Quantity = AngularVibration; e.MaxAmplitudeDeg == 0 {
		return gauges[1:]
	}
	return gauges
}

func damper(sh *config.Shaft, c *config.Damper) (gauges []Gauge) {
	var radPerUnit float64
	if i := slices.IndexFunc(sh.Channels, func(ch config.Channel) bool { return ch.ID == c.Channel }); i >= 0 {
		radPerUnit = map[string]float64{"rad": 1, "mrad": 1e-3, "deg": math.Pi / 180}[sh.Channels[i].Unit]
	}
	add := func(quantity, unit string, alarm record.AlarmKind, most float64, g Gauge) {
		g.Component, g.Quantity, g.Unit, g.Input, g.Broadband = c.ID, quantity, unit, c.Channel, true
		g.limit, g.Alarm, g.Severity = typed(most, c.Source), alarm, record.Major
		g.Action = "Change speed until it falls. Look for a misfiring cylinder, and check the damper's oil supply and temperature."
		if most > 0 {
			gauges = append(gauges, g)
		}
	}
	add("twist", "deg", record.DamperTwist, c.TwistDeg, Gauge{OfCycle: amplitudeTimes(radPerUnit * 180 / math.Pi)})
	add("vibratory_torque", "kN·m", record.DamperTorque, c.VibratoryTorqueKNm, Gauge{OfCycle: amplitudeTimes(radPerUnit * c.StiffnessKNmRad)})
	add("power_loss", "kW", record.PowerLoss, c.PowerLossKW, Gauge{OfWindow: func(w *resample.Window) (kW float64) {
		for _, line := range w.Lines {
			velocity := radPerUnit * cmplx.Abs(line.Phasor) * radPerS(line.Order, w.RPM)
			kW += c.DampingNmsRad * velocity * velocity / 2 / 1000
		}
		return kW
	}})
	return gauges
}
