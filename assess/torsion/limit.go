package torsion

import "math"

// LimitName says which of the two permissible stresses a limit is.
type LimitName string

// The two permissible stresses, as results name them.
const (
	Tau1 LimitName = "tau1" // for continuous running
	Tau2 LimitName = "tau2" // for passing through
)

// Symbol returns the name as the rules print it.
func (n LimitName) Symbol() string {
	if n == Tau2 {
		return "τ2"
	}
	return "τ1"
}

// Running describes one working cycle as far as its limit depends on it.
type Running struct {
	// Tau1MPa and Tau2MPa are the permissible stresses at the cycle's speed. A limit of 0 does not exist there.
	Tau1MPa, Tau2MPa float64
	// Barred says that the speed lies in a barred range.
	Barred bool
	// Transient says that the speed or the load is changing too fast for the vibration to follow, or
	// that the shaft still rings after such a change.
	Transient bool
	// Tau2Ratio gives a transient cycle its limit, as a multiple of τ1, at a speed that has no τ2.
	// The rules give no such figure. With 0, τ1 applies there.
	Tau2Ratio float64
}

// Limit returns the limit that applies to the cycle, which is 0 if there is none at its speed.
// A barred range is only passed through, so τ2 applies in it. Where the rules give no τ2, not even
// a barred range allows more than τ1. τ1 is a limit for continuous running, so a transient cycle
// is held to τ2 at any speed.
func (r Running) Limit() (name LimitName, mpa float64) {
	switch {
	case r.Tau2MPa > 0 && (r.Barred || r.Transient || r.Tau1MPa == 0):
		return Tau2, r.Tau2MPa
	case r.Extended():
		return Tau2, r.Tau2Ratio * r.Tau1MPa
	}
	return Tau1, r.Tau1MPa
}

// Extended tells whether the limit that applies is no rule's own, but follows from Tau2Ratio.
func (r Running) Extended() bool { return r.Transient && r.Tau2MPa == 0 && r.Tau2Ratio > 0 }

// SpeedRange is a barred speed range.
type SpeedRange struct{ FromRPM, ToRPM float64 }

// edgeRounding is far below what any tachometer shows. It keeps the rounding of a measured speed
// from moving a shaft that is held on an edge into the range.
const edgeRounding = 1e-6

// Bars tells whether the range bars a speed. The edges are allowed speeds, and astern running
// counts by its magnitude.
func (r SpeedRange) Bars(rpm float64) bool {
	rpm = math.Abs(rpm)
	return rpm > r.FromRPM*(1+edgeRounding) && rpm < r.ToRPM*(1-edgeRounding)
}
