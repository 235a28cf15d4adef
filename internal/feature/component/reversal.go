package component

import "math"

// ReversalPercent is a gear's torque reversal for calculated torques: the swing toward zero as a share of
// the mean. limit is the gear's limit for vibratory torque, in the same unit.
func ReversalPercent(towardZero, mean, limit float64) float64 {
	return 100 * towardZero / max(math.Abs(mean), hammeringFloor*limit)
}
