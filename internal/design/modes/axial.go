package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/modes"
	"github.com/shaftwatch/shaftwatch/config"
)

const (
	// marginShare of the rated speed, on either side of it, is customarily kept clear of axial and whirling
	// criticals. RINA Sec 9, 4.2 and 5.2 ask for the calculations, and give no figure.
	marginShare = 0.2
	// hullFactor makes the hull so much heavier than the line that it stands still. It moves no frequency by 1e-9.
	hullFactor  = 1e9
	nPerMInKNMM = 1e6
)

// Vibration is a shaft line's axial or lateral natural frequencies, and the speeds at which its orders meet them.
type Vibration struct {
	Modes []Natural `json:"modes"` // at rest
	// Criticals has all up to 120 % of the rated speed, and the lowest of each order wherever it lies. There are none without rated_rpm.
	Criticals []Crossing `json:"criticals"`
	Notes     []string   `json:"notes"`
}

// Natural is one axial or lateral mode.
type Natural struct {
	FrequencyHz     float64     `json:"frequency_hz"`
	CyclesPerMinute float64     `json:"cycles_per_minute"`
	Shape           []Amplitude `json:"shape,omitempty"` // of an axial mode
}

// Crossing is a speed at which an order meets an axial or lateral mode.
type Crossing struct {
	Mode        int     `json:"mode"`  // counted from 1
	Order       float64 `json:"order"` // of the shaft's speed, which is the engine's
	Source      source  `json:"source"`
	Whirl       string  `json:"whirl,omitempty"` // forward or backward
	RPM         float64 `json:"rpm"`
	FrequencyHz float64 `json:"frequency_hz"`
	NearRated   bool    `json:"near_rated_speed"`
}

func newVibration() *Vibration { return &Vibration{Criticals: []Crossing{}, Notes: []string{}} }

// cross adds the criticals of one order with some ascending frequencies.
func (v *Vibration) cross(sh *config.Shaft, o order, whirl string, hz []float64) {
	for i, f := range hz {
		rpm := 60 * f / o.value
		if i > 0 && rpm > topShare*sh.RatedRPM {
			break
		}
		v.Criticals = append(v.Criticals, Crossing{
			Mode: i + 1, Order: o.value, Source: o.source, Whirl: whirl, RPM: rpm, FrequencyHz: f,
			NearRated: math.Abs(rpm/sh.RatedRPM-1) <= marginShare,
		})
	}
	slices.SortStableFunc(v.Criticals, func(a, b Crossing) int { return cmp.Compare(a.RPM, b.RPM) })
}

// propellerOrders returns the propeller shaft's own order and the blade order, or none without a rated speed.
func propellerOrders(sh *config.Shaft) []order {
	if sh.RatedRPM == 0 {
		return nil
	}
	p := sh.Propeller
	return []order{{value: p.SpeedRatio, source: turning}, {value: float64(p.Blades) * p.SpeedRatio, source: blades}}
}

// solveAxial uses the torsional solver, whose equations are the same with masses for inertias.
func solveAxial(sh *config.Shaft) (*Vibration, error) {
	const hull = "the hull" // no id has a space
	a := sh.Axial
	var masses []modes.Mass
	allKg := 0.0
	for _, m := range a.Masses {
		kg := withWater(m.MassKg, m.WaterPercent)
		masses, allKg = append(masses, modes.Mass{ID: m.ID, InertiaKgM2: kg}), allKg+kg
	}
	springs := []modes.Spring{{From: a.ThrustBearing.Mass, To: hull, StiffnessNmRad: nPerMInKNMM * a.ThrustBearing.StiffnessKNMM}}
	for _, s := range a.Springs {
		springs = append(springs, modes.Spring{From: s.From, To: s.To, StiffnessNmRad: nPerMInKNMM * s.StiffnessKNMM})
	}
	model, err := modes.New(append(masses, modes.Mass{ID: hull, InertiaKgM2: hullFactor * allKg}), springs)
	if err != nil {
		return nil, a.Errorf("", "cannot be solved: %v", err)
	}
	v := newVibration()
	var hz []float64
	for _, mode := range model.Modes() {
		natural := Natural{FrequencyHz: mode.FrequencyHz, CyclesPerMinute: 60 * mode.FrequencyHz}
		for i, m := range a.Masses {
			natural.Shape = append(natural.Shape, Amplitude{m.ID, mode.Shape[i]})
		}
		v.Modes, hz = append(v.Modes, natural), append(hz, mode.FrequencyHz)
	}
	for _, o := range axialOrders(sh) {
		v.cross(sh, o, "", hz)
	}
	if !slices.ContainsFunc(a.Masses, func(m config.AxialMass) bool { return m.WaterPercent > 0 }) {
		v.Notes = append(v.Notes, "No mass has a water_percent. Unless the propeller's mass includes its entrained water, the true frequencies are lower.")
	}
	return v, nil
}

// axialOrders adds the major orders of an engine that is coupled directly, since its crank throws open and close.
func axialOrders(sh *config.Shaft) []order {
	orders := propellerOrders(sh)
	if len(orders) == 0 || sh.Propeller.SpeedRatio != 1 {
		return orders
	}
	for _, o := range exciting(sh) {
		if o.source == major && !slices.ContainsFunc(orders, func(other order) bool { return other.value == o.value }) {
			orders = append(orders, o)
		}
	}
	return orders
}

func withWater(inAir, percent float64) float64 { return inAir * (1 + percent/100) }
