package torsion

// Standing is where a cycle's stress stands against its limits.
type Standing uint8

// The standings, from best to worst.
const (
	Unjudged  Standing = iota // there is no limit at this speed
	Within                    // at or below τ1
	Transient                 // between τ1 and τ2 inside a barred range: allowed while passing through
	OverTau1                  // above τ1 where continuous running is expected
	OverTau2
)

// Fails tells whether the standing fails a trial.
func (s Standing) Fails() bool { return s >= OverTau1 }

// Judge compares a cycle's alternating stress with the limits at its speed. A limit of 0 does
// not exist there; with no τ2, not even a barred range allows more than τ1.
func Judge(stressMPa, tau1MPa, tau2MPa float64, inBarredRange bool) Standing {
	switch {
	case !(stressMPa >= 0) || tau1MPa == 0 && tau2MPa == 0:
		return Unjudged
	case tau2MPa > 0 && stressMPa > tau2MPa:
		return OverTau2
	case tau1MPa == 0 || stressMPa <= tau1MPa:
		return Within
	case inBarredRange && tau2MPa > 0:
		return Transient
	}
	return OverTau1
}
