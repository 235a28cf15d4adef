package record

import (
	"cmp"
	"math"
)

// The kinds of records about components other than shafts, and about operating conditions.
const (
	KindReading   Kind = "reading"
	KindCondition Kind = "condition"
)

// The alarms of components. The key's Section holds the id of the component or channel.
const (
	Overspeed         AlarmKind = "overspeed"
	GearTorque        AlarmKind = "gear_torque"
	GearHammering     AlarmKind = "gear_hammering"
	GeneratorTorque   AlarmKind = "generator_torque"
	RotorSwing        AlarmKind = "rotor_swing"
	CouplingTorque    AlarmKind = "coupling_torque"
	CouplingMaxTorque AlarmKind = "coupling_max_torque"
	DamperTwist       AlarmKind = "damper_twist"
	DamperTorque      AlarmKind = "damper_torque"
	PowerLoss         AlarmKind = "power_loss"
	ChannelLimit      AlarmKind = "channel_limit"
)

// Reading is one quantity of a component or extra channel beside its limit. As a record, it is
// the one nearest its limit in a trend interval.
type Reading struct {
	Time      Time   `json:"time"`
	Shaft     string `json:"shaft"`
	Component string `json:"component"`
	// Quantity is such as vibratory_torque, swing, power_loss, value, amplitude or order_6.
	Quantity string   `json:"quantity"`
	Unit     string   `json:"unit"`
	RPM      *float64 `json:"rpm"`
	Value    *float64 `json:"value"` // nil if it cannot be resolved, and in Live while the data is missing, bad or stale
	Limit    *float64 `json:"limit"` // nil where none applies
	Minimum  bool     `json:"limit_is_minimum,omitempty"`
	Exceeded bool     `json:"exceeded"`
	Clause   string   `json:"clause,omitempty"`
	Note     string   `json:"note,omitempty"` // set outside the rule's speed range, and where a barred range lifts the limit
	// Unresolved: the sample rate is too low for this quantity, so Value is missing or may be too low.
	Unresolved bool `json:"unresolved,omitempty"`
	// InferredFrom is the signal that the model has worked the value out from. Withheld: that signal was near
	// a node, so some cycles have no value.
	InferredFrom string `json:"inferred_from,omitempty"`
	Withheld     bool   `json:"withheld,omitempty"`
}

// Score ranks the readings of one quantity: the highest is the nearest its limit, or furthest past it.
func (r Reading) Score() float64 {
	switch {
	case r.Value == nil:
		return -math.MaxFloat64
	case r.Limit == nil:
		return math.Abs(*r.Value)*1e-9 - 1e3 // below any that has a limit
	}
	margin := (*r.Value - *r.Limit) / cmp.Or(math.Abs(*r.Limit), 1)
	if r.Minimum {
		return -margin
	}
	return margin
}

// Head implements Record.
func (r Reading) Head() Head {
	return Head{KindReading, r.Shaft + "/" + r.Component + "/" + r.Quantity, r.Time}
}

// Points implements Record.
func (r Reading) Points() []Point {
	return []Point{NewPoint("component", r.Time).Tag("component", r.Component).Tag("quantity", r.Quantity).Tag("shaft", r.Shaft).
		Optional("value", r.Value).Optional("limit", r.Limit).Optional("rpm", r.RPM).
		Bool("exceeded", r.Exceeded).Text("unit", r.Unit).Text("clause", r.Clause)}
}

// Condition is a change of a shaft's operating condition.
type Condition struct {
	Time      Time   `json:"time"`
	Shaft     string `json:"shaft"`
	Condition string `json:"condition"`
}

// Head implements Record.
func (c Condition) Head() Head { return Head{KindCondition, c.Shaft, c.Time} }

// Points implements Record.
func (c Condition) Points() []Point {
	return []Point{NewPoint("condition", c.Time).Tag("shaft", c.Shaft).Text("condition", c.Condition)}
}
