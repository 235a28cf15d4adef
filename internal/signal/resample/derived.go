package resample

import "math"

// SetVibration makes the cycle that of a signal with no mean, worked out from another one.
// wave has one sample more than the cycle at each end, and stays in use.
func (c *Cycle) SetVibration(wave []float64) {
	c.Vibration, c.Turns, c.Mean = wave[1:len(wave)-1], c.Turns[:0], 0
	c.Wave = c.Vibration
	low, high := math.Inf(1), math.Inf(-1)
	for i := range c.Vibration {
		extreme, turns := vertex(wave[i], wave[i+1], wave[i+2])
		if turns {
			c.Turns = append(c.Turns, extreme)
		}
		low, high = min(low, extreme), max(high, extreme)
	}
	c.Amplitude = (high - low) / 2
}
