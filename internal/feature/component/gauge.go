// Package component says what is limited on a shaft besides the stress in its sections: gears,
// generators, couplings, dampers, extra channels and speed. Each limited quantity is a Gauge,
// which the monitor feeds and judges.
package component

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// Speed stands for the shaft's speed as a gauge's Component and Input.
const Speed = "speed"

// Gauge is one quantity of one component, with its limit.
type Gauge struct {
	Component, Quantity, Unit string
	// Input is the id of the section, encoder or channel that it is worked out from. A section gives MPa.
	// With InferredFrom, it is the component's own id, and gives the torque in kN·m that the model infers from that signal.
	Input, InferredFrom string
	// OfCycle or OfWindow works the quantity out; with neither, it is the input's own value.
	// OfWindow returns NaN if the sample rate cannot resolve what it needs.
	OfCycle  func(*resample.Cycle) float64
	OfWindow func(*resample.Window) float64
	// Broadband says that the quantity sums over all orders. It reads low if the sample rate cuts some off.
	Broadband bool

	limit    limit
	Minimum  bool
	passable bool // the limit is lifted inside a barred range
	// kept are the speeds at which not even a barred range lifts it.
	kept speeds
	// needsMean says that it cannot be worked out from the vibration alone.
	needsMean bool

	Alarm    record.AlarmKind
	Severity record.Severity
	AtOnce   bool // the alarm has no delay
	Action   string
}

// speeds is a range of shaft speed that a rule names, with both ends. The zero value holds no speed.
type speeds struct{ from, to rules.Bound }

func (s speeds) hold(rpm float64) bool {
	return s.to.Value > 0 && rpm >= s.from.Value && rpm <= s.to.Value
}

// chatterFree returns the speeds at which the vessel's rules allow no excess in a gear or a coupling.
func chatterFree(sh *config.Shaft) (s speeds) {
	if society := sh.Society(); society != nil {
		s.from, s.to, _ = society.ChatterFreeRPM(sh.RatedRPM, sh.Propulsion())
	}
	return s
}

// LimitAt gives the limit at a shaft speed, inside a barred range or not, and whether there is one.
func (g Gauge) LimitAt(rpm float64, barred bool) (b rules.Bound, limited bool) {
	if b, limited = g.limit(rpm); limited && g.passable && barred && !g.kept.hold(rpm) {
		b.Note = "inside a barred range: no limit is applied while passing through"
		return b, false
	}
	return b, limited
}

// Continuous tells whether the limit is one for continuous running. A start, a load step or a quick
// manoeuvre is not held to it. A coupling's max_torque is its limit for those.
func (g Gauge) Continuous() bool {
	switch g.Alarm { //nolint:exhaustive // The other limits hold at all times.
	case record.CouplingTorque, record.PowerLoss, record.RotorSwing, record.GearHammering:
		return true
	}
	return false
}

// Reading returns a reading with its limit, and as yet no value.
func (g Gauge) Reading(shaft string, rpm float64, barred bool) record.Reading {
	b, limited := g.LimitAt(rpm, barred)
	r := record.Reading{Shaft: shaft, Component: g.Component, Quantity: g.Quantity, Unit: g.Unit,
		InferredFrom: g.InferredFrom, Minimum: g.Minimum, Clause: b.Clause.String(), Note: b.Note}
	if limited {
		r.Limit = &b.Value
	}
	return r
}

// Describe says in words that a value is past its limit.
func (g Gauge) Describe(value, limit float64) string {
	subject, verb, side := "The "+strings.ReplaceAll(g.Quantity, "_", " ")+" of "+g.Component, "reached", "above"
	switch {
	case g.Input == Speed:
		subject = "The speed"
	case g.Alarm == record.GearHammering:
		return fmt.Sprintf("The teeth of %s hammer: the vibratory torque reached %.0f %% of the mean torque", g.Component, value)
	case g.Minimum:
		subject, verb, side = "The value of "+g.Component, "fell to", "below"
	case strings.HasPrefix(g.Quantity, "order"):
		subject = "The amplitude of " + subject[len("The "):]
	}
	return fmt.Sprintf("%s %s %.4g %s, %s the limit of %.4g %[4]s", subject, verb, value, g.Unit, side, limit)
}

// Gauges lists a shaft's gauges that have a signal, those of one component together.
func Gauges(sh *config.Shaft) []Gauge {
	gauges := slices.DeleteFunc(Limited(sh), func(g Gauge) bool { return g.Input == "" })
	for i := range gauges {
		if g := &gauges[i]; g.needsMean && g.InferredFrom != "" && !sh.SharesMeanTorque(g.Component, g.InferredFrom) {
			note := "it needs the mean torque, which cannot be inferred from " + g.InferredFrom
			g.OfCycle, g.limit = nil, func(float64) (rules.Bound, bool) { return rules.Bound{Note: note}, false }
		}
	}
	return gauges
}

// Limited is Gauges with the components that only the model places. Their gauges have no Input.
func Limited(sh *config.Shaft) []Gauge {
	var gauges []Gauge
	for i := range sh.Gears {
		gauges = append(gauges, gear(sh, &sh.Gears[i])...)
	}
	for i := range sh.Generators {
		gauges = append(gauges, generator(sh, &sh.Generators[i])...)
	}
	for i := range sh.Couplings {
		gauges = append(gauges, coupling(sh, &sh.Couplings[i])...)
	}
	for i := range sh.Dampers {
		gauges = append(gauges, damper(sh, &sh.Dampers[i])...)
	}
	for i := range sh.Encoders {
		gauges = append(gauges, encoder(&sh.Encoders[i])...)
	}
	for i := range sh.Channels {
		gauges = append(gauges, channel(&sh.Channels[i])...)
	}
	return append(gauges, overspeed(sh)...)
}

// overspeed applies RS's limits, which are for engines, unless the vessel file has its own.
func overspeed(sh *config.Shaft) []Gauge {
	g := Gauge{Component: Speed, Quantity: "overspeed", Unit: "rpm", Input: Speed, Alarm: record.Overspeed, Severity: record.Major, AtOnce: true,
		Action: "Reduce the speed. Have the governor and the overspeed device tested."}
	switch drive := rules.Drive(sh.Drive); {
	case sh.OverspeedRPM > 0:
		g.limit = typed(sh.OverspeedRPM, "")
		return []Gauge{g}
	case sh.RatedRPM == 0 || drive == rules.Turbine || drive == rules.Electric:
		return nil
	}
	first, last := rules.OverspeedRPM(sh.RatedRPM, sh.Propulsion())
	device := g
	g.limit, device.limit, device.Severity = fixed(first), fixed(last), record.Critical
	if first == last {
		return []Gauge{device}
	}
	device.Quantity = "overspeed_device"
	return []Gauge{g, device}
}

// limit gives the limit at a shaft speed, and whether there is one.
type limit func(rpm float64) (rules.Bound, bool)

func fixed(b rules.Bound) limit {
	return func(float64) (rules.Bound, bool) { return b, true }
}

func unlimited(float64) (rules.Bound, bool) { return rules.Bound{}, false }

// typedBound is a limit from the vessel file, cited with the document that the file names.
func typedBound(value float64, source string) rules.Bound {
	if source == "" {
		return rules.Bound{Value: value, Clause: rules.Clause{Society: "vessel file"}}
	}
	return rules.Bound{Value: value, Clause: rules.Clause{Society: "vessel file:", Ref: source}}
}

func typed(value float64, source string) limit { return fixed(typedBound(value, source)) }

// amplitudeTimes measures a cycle's amplitude in another unit.
func amplitudeTimes(factor float64) func(*resample.Cycle) float64 {
	return func(c *resample.Cycle) float64 { return factor * c.Amplitude }
}

// radPerS is the angular frequency of an order.
func radPerS(order, rpm float64) float64 { return order * rpm * math.Pi / 30 }
