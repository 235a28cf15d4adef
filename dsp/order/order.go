// Package order tracks the orders of a rotating shaft. An order is a vibration that repeats a fixed
// number of times in each turn, so its frequency follows the speed.
//
// A [Tracker] takes blocks of the shaft's speed and of one signal, such as a stress. It resamples
// the signal at equal steps of shaft angle, and returns working cycles and order spectra. This is
// the code that shaftwatch's own monitor uses. The results do not depend on how the samples are cut
// into blocks, as long as the start times of the blocks agree with their rate.
//
// Missing data is never taken for zero. Where the signal is missing, the cycles are marked as
// [Cycle.Missing], and no spectrum includes them. Where the speed is missing, or the shaft stands,
// there are no cycles at all. A single bad sample of the speed is bridged.
//
// The package does not look for the faults of a sensor, such as spikes or clipping, and does not
// put late blocks back in order.
package order

import (
	"errors"
	"fmt"
)

// These bounds are the project's own choice. They are wide enough for any machine, and keep a
// mistaken figure from using up the memory.
const (
	minOrder, maxOrder       = 0.01, 500.0
	maxOrders                = 1000
	minRatedRPM, maxRatedRPM = 0.1, 1e6
	maxCycleRevs             = 64
	maxWindowCycles          = 256
	// maxSize bounds the number of orders times the highest order times the turns in a spectrum.
	// The tables of a spectrum grow with that product.
	maxSize = 1 << 20
)

// Config describes the shaft and the analysis. Every field must be set.
type Config struct {
	// Orders lists the orders of each spectrum, lowest first. They run from 0.01 to 500, and need not be
	// whole numbers. The signal is low-pass filtered just above the highest, or above order 1 if that
	// is higher. The filter also applies to the amplitude and the wave of a cycle.
	Orders []float64
	// RatedRPM is the shaft's usual top speed. Below 5 % of it the shaft counts as stopped. Above
	// twice this speed the highest orders may not be resolved. A speed of more than four times this
	// counts as missing.
	RatedRPM float64
	// CycleRevs is the number of turns in a working cycle: 2 for a four-stroke engine, and usually 1
	// otherwise. A vibration that takes longer than a cycle is taken for a change of the mean, so an
	// order below 1 needs a cycle that is long enough to hold it.
	CycleRevs int
	// WindowCycles is the number of working cycles in one spectrum, from 1 to 256. More cycles tell
	// close orders apart better, and fewer follow a changing amplitude better. Four suits most uses.
	WindowCycles int
}

func (c Config) check() error {
	switch {
	case len(c.Orders) == 0 || len(c.Orders) > maxOrders:
		return fmt.Errorf("there are %d Orders; give 1 to %d", len(c.Orders), maxOrders)
	case !(c.RatedRPM >= minRatedRPM && c.RatedRPM <= maxRatedRPM):
		return fmt.Errorf("RatedRPM is %g; it must be from %g to %.0f", c.RatedRPM, minRatedRPM, maxRatedRPM)
	case c.CycleRevs < 1 || c.CycleRevs > maxCycleRevs:
		return fmt.Errorf("CycleRevs is %d; it must be from 1 to %d", c.CycleRevs, maxCycleRevs)
	case c.WindowCycles < 1 || c.WindowCycles > maxWindowCycles:
		return fmt.Errorf("WindowCycles is %d; it must be from 1 to %d", c.WindowCycles, maxWindowCycles)
	}
	for i, order := range c.Orders {
		if !(order >= minOrder && order <= maxOrder) {
			return fmt.Errorf("one of the Orders is %g; each must be from %g to %g", order, minOrder, maxOrder)
		}
		if i > 0 && order <= c.Orders[i-1] {
			return errors.New("the Orders must be in ascending order, with none repeated")
		}
	}
	if float64(len(c.Orders)*c.CycleRevs*c.WindowCycles)*max(1, c.Orders[len(c.Orders)-1]) > maxSize {
		return errors.New("the spectrum would be too large; ask for fewer Orders, lower ones, or fewer WindowCycles")
	}
	return nil
}

// Block is a stretch of evenly spaced samples. The speed and the signal may have different rates,
// but their times must come from the same clock.
//
// A block continues the one before if it starts where that one ended, within half a sample. If it
// starts later, or has another rate, there is a gap between them. If it starts earlier, it is refused.
type Block struct {
	// StartNs is the time of the first sample in nanoseconds. Any zero will do, such as that of Unix time.
	StartNs int64
	// RateHz is the number of samples in a second, from 0.1 to 100 million.
	RateHz float64
	// Values holds the samples. NaN or an infinity marks a missing one. A Tracker neither changes
	// nor keeps the slice.
	Values []float64
}

// Result holds what one call has completed, in order of time. It belongs to the caller.
type Result struct {
	Cycles  []Cycle
	Spectra []Spectrum
}

// Cycle is one working cycle of the signal. Its figures are in the unit of the signal.
type Cycle struct {
	FromNs, ToNs int64
	// RPM is the mean speed. It is negative when the shaft turns backwards.
	RPM float64
	// Missing is true if the signal was missing in or near the cycle. The figures below are then NaN,
	// and Wave is nil.
	Missing bool
	Mean    float64
	// Amplitude is half the distance from the lowest point to the highest, after the slowly moving
	// mean has been taken out.
	Amplitude float64
	// ResolvedOrder is the highest order that the sample rate resolves at this speed. Amplitude and
	// Wave do not show a higher order at its true size.
	ResolvedOrder float64
	// Wave is the filtered signal at equal steps of angle from FromNs on, with its mean.
	Wave []float64
}

// Spectrum is the order spectrum of Config.WindowCycles cycles in a row, none of them missing.
type Spectrum struct {
	FromNs, ToNs int64
	// RPM is the mean speed. It is negative when the shaft turns backwards.
	RPM  float64
	Mean float64
	// Lines has one entry for each of Config.Orders.
	Lines []Line
}

// Line is one order. The signal holds Amplitude·cos(Order·θ + PhaseDeg), where θ is the angle that
// the shaft has turned since the first sample of its speed.
//
// The angle is the integral of the speed, so an error in the speed makes the phase drift. After a
// gap in the speed, or a change of direction, the angle has another zero. The phase of an order
// that does not repeat in each working cycle has an arbitrary zero.
//
// Amplitude and PhaseDeg are NaN if the sample rate is too low for the order.
type Line struct {
	Order     float64
	Amplitude float64 // the peak value, not the RMS
	PhaseDeg  float64
}
