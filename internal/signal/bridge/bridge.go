// Package bridge is the arithmetic of a strain gauge's calibration: the average of a stretch of raw
// readings, the output that a shunt resistor simulates, and the scale that follows. It does no I/O.
package bridge

import "math"

// ShuntMVPerV returns the output of a full bridge with a resistor across one of its arms. That arm
// falls from Rg to Rg·Rs/(Rg + Rs), which unbalances the bridge by Rg/(4·Rs + 2·Rg).
func ShuntMVPerV(resistorOhm, gaugeOhm float64) float64 {
	return 1000 * gaugeOhm / (4*resistorOhm + 2*gaugeOhm)
}

// GaugeMicrostrain returns the strain in each gauge of a full bridge that gives an output.
func GaugeMicrostrain(outputMVPerV, gaugeFactor float64) float64 {
	return outputMVPerV * (1000 / gaugeFactor)
}

// Scale returns the simulated quantity for each raw unit. It is always positive, because the sign of
// the step depends only on which arm the resistor was put across.
func Scale(simulated, rawZero, rawShunted float64) float64 {
	return simulated / math.Abs(rawShunted-rawZero)
}

// leastStepRatio is the project's choice. A change of five standard deviations is not noise.
const leastStepRatio = 5

// IsStep tells whether two stretches differ by clearly more than either of them scatters. It is false
// if the resistor was not switched in.
func IsStep(rest, shunted Average) bool {
	return math.Abs(shunted.Mean-rest.Mean) > leastStepRatio*max(rest.StdDev(), shunted.StdDev())
}

// IsCleanStep is IsStep for stretches that were chosen by the clock, and so may hold a moment of the switching.
// Such a stretch spans the whole step, although its standard deviation hardly shows that.
func IsCleanStep(rest, shunted Average) bool {
	return math.Abs(shunted.Mean-rest.Mean) > 2*max(rest.Max-rest.Min, shunted.Max-shunted.Min)
}
