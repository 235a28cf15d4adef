package rating

import (
	"math"
	"slices"
)

// These figures are the project's choice.
const (
	// HalfTopSpeed is what a speed that reads half never seems to pass.
	HalfTopSpeed = 0.65
	// An order is absent below this share of the stress.
	absentShare = 0.2
	// An order this many times a driving one is that order, read at about half the speed.
	leastMultiple, mostMultiple = 1.6, 2.5
	// So it must be in this share of the spectra. Over a ratio of speeds of leastSpread, no one resonance can explain that.
	mostlyShare, leastSpread = 0.8, 1.4
)

// Orders looks for the vibration of the engine and the propeller at the wrong orders.
type Orders struct {
	// Driving are the firing order and the blade order, as far as they are known.
	Driving          []float64
	spectra, doubled int
	lowest, highest  float64 // speeds
	order, orderMPa  float64 // the strongest that was doubled
}

// Add takes a steady spectrum of some lines, with the stress of all orders together.
func (o *Orders) Add(speed, stressMPa float64, lines int, line func(i int) (order, mpa float64)) {
	if o.spectra++; o.spectra == 1 {
		o.lowest = speed
	}
	o.lowest, o.highest = min(o.lowest, speed), max(o.highest, speed)
	var strongest, strongestMPa float64
	for i := range lines {
		order, mpa := line(i)
		if mpa > absentShare*stressMPa && slices.ContainsFunc(o.Driving, func(d float64) bool { return math.Abs(order-d) < 1e-3 }) {
			return
		}
		if mpa > strongestMPa {
			strongest, strongestMPa = order, mpa
		}
	}
	if strongestMPa > absentShare*stressMPa && slices.ContainsFunc(o.Driving, func(d float64) bool { return strongest >= leastMultiple*d && strongest <= mostMultiple*d }) {
		if o.doubled++; strongestMPa > o.orderMPa {
			o.order, o.orderMPa = strongest, strongestMPa
		}
	}
}

// SpeedReadsHalf tells whether the speed stayed low, with the vibration at twice the driving orders
// and not at those. At one speed a resonance could do that too, so it then needs another sign.
func (o *Orders) SpeedReadsHalf(otherSign bool) (order float64, half bool) {
	return o.order, o.highest < HalfTopSpeed && float64(o.doubled) > mostlyShare*float64(o.spectra) && (otherSign || o.highest > leastSpread*o.lowest)
}
