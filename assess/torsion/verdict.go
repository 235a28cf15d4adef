package torsion

// Standing is where a cycle's stress stands against its limits.
type Standing uint8

// The standings, from best to worst.
const (
	Unjudged  Standing = iota // there is no limit at this speed
	Within                    // at or below τ1
	Transient                 // between τ1 and τ2 in a barred range or a transient: allowed while passing through
	OverTau1                  // above τ1 where continuous running is expected
	OverTau2
)

// Fails tells whether the standing fails a trial.
func (s Standing) Fails() bool { return s >= OverTau1 }

// Judge compares a cycle's alternating stress with the limit that applies to it.
func (r Running) Judge(stressMPa float64) Standing {
	name, limitMPa := r.Limit()
	switch {
	case !(stressMPa >= 0) || limitMPa == 0:
		return Unjudged
	case r.Tau2MPa > 0 && stressMPa > r.Tau2MPa, name == Tau2 && stressMPa > limitMPa:
		return OverTau2
	case stressMPa > limitMPa:
		return OverTau1
	case r.Tau1MPa > 0 && stressMPa > r.Tau1MPa:
		return Transient
	}
	return Within
}

// Judge is [Running.Judge] with the limits at the cycle's speed as arguments.
func Judge(stressMPa, tau1MPa, tau2MPa float64, inBarredRange bool) Standing {
	return Running{Tau1MPa: tau1MPa, Tau2MPa: tau2MPa, Barred: inBarredRange}.Judge(stressMPa)
}
