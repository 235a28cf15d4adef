package rules

import "math"

// Bound is a limit on something other than a shaft's stress. The function that
// returns it names the unit.
type Bound struct {
	Value  float64
	Clause Clause
	Note   string // set outside the rule's speed range
}

// CouplingLossKW is the heat that one harmonic of vibratory torque makes in a
// flexible coupling, to be summed over the orders and held against the maker's
// permissible power loss. relativeDamping is the maker's ψ: the energy lost in a
// cycle over the peak elastic energy.
func CouplingLossKW(torqueKNM, frequencyHz, stiffnessKNMRad, relativeDamping float64) float64 {
	lossFactor := relativeDamping / (2 * math.Pi)
	twistRad := torqueKNM / (stiffnessKNMRad * math.Hypot(1, lossFactor))
	return relativeDamping * stiffnessKNMRad * twistRad * twistRad / 2 * frequencyHz
}

// DamperLossKW is the heat that one harmonic of twist between its ring and hub
// makes in a damper with viscous damping, to be summed over the orders.
func DamperLossKW(twistRad, frequencyHz, dampingNMSRad float64) float64 {
	velocity := 2 * math.Pi * frequencyHz * twistRad
	return dampingNMSRad * velocity * velocity / 2 / 1000
}
