package sim

import (
	"fmt"

	"github.com/shaftwatch/shaftwatch/config"
)

// Options describes a run. Only Programme is needed: the rest gives perfect sensors on a ship that passes its trial.
type Options struct {
	Programme Programme
	Repeat    bool // the programme starts again at its end, with its misfire and faults
	Seed      uint64
	StartNs   int64   // the time of the first sample
	RateHz    float64 // 0: enough for every signal

	// CriticalRPM is where the firing order of a two-mass line resonates. With 0 the line is the vessel file's model,
	// or else two masses that resonate in the first barred range, or else at 55 % of rated speed.
	CriticalRPM float64
	// PeakMPa is the strongest order's highest steady stress in the first section.
	// 0: 1.3 τ1 on a shaft with a barred range, and 0.6 τ1 on one without.
	PeakMPa float64
	Damping float64   // ζ of every mode; 0: 0.04
	Orders  []float64 // if given, only these are excited
	Misfire Span      // while the first cylinder gets no fuel
	// Physics, if set, takes the place of the ideal governor and of the scaled excitation. PeakMPa 0 then leaves the
	// stress as the cylinders give it, and Orders has no effect.
	Physics *Physics

	NoiseMPa float64 // the standard deviation of white noise on the strain sensors
	Faults   []Fault
	Wheel    Wheel
	// PickUpOnEngine moves the speed pick-up from the shaft's node to the engine, where it swings at resonance.
	PickUpOnEngine bool
}

func (o Options) check(first *config.Shaft) error {
	if err := o.Programme.check(); err != nil {
		return err
	}
	var p Physics
	if o.Physics != nil {
		p = *o.Physics
	}
	for _, c := range []struct {
		what             string
		value, low, high float64
	}{
		{"programme's top speed in rpm", o.Programme.topRPM(), 0, 4 * first.RatedRPM},
		{"programme's length in seconds", o.Programme.Seconds(), 0.01, 1e7},
		{"sample rate in Hz", o.RateHz, 1, 1e7},
		{"critical speed in rpm", o.CriticalRPM, 0.05 * first.RatedRPM, 10 * first.RatedRPM},
		{"peak stress in MPa", o.PeakMPa, 0, 1000},
		{"damping ratio", o.Damping, 0.001, 0.5},
		{"noise in MPa", o.NoiseMPa, 0, 1000},
		{"joint's width in pitches", o.Wheel.Joint, 0.35, 3},
		{"pitch error", o.Wheel.PitchError, 0, 0.2},
		{"fuel limit in percent", 100 * p.FuelLimit, 20, 300},
		{"governor's hunting in percent", 100 * p.Hunting, 0, 10},
		{"period of the hunting in seconds", p.HuntingS, 0.5, 600},
		{"swing of the load in waves, in percent", 100 * p.Waves, 0, 60},
	} {
		if c.value != 0 && !(c.value >= c.low && c.value <= c.high) {
			return fmt.Errorf("the %s is %g; it must be from %g to %g", c.what, c.value, c.low, c.high)
		}
	}
	if o.Misfire != (Span{}) && first.Engine == nil {
		return fmt.Errorf("shaft %s has no engine that could misfire", first.ID)
	}
	if o.Misfire != (Span{}) && o.Physics != nil && cylinders(first) == 1 {
		return fmt.Errorf("shaft %s has one cylinder, and cannot run without it", first.ID)
	}
	return nil
}
