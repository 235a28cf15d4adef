package main

import "math"

// The limits are written out here a second time, so that the truth owes nothing to the code that it tests.

// tau2Below is the share of rated speed from which a line shaft has no τ2.
const tau2Below = 0.8

// band is a range of speeds.
type band struct{ fromRPM, toRPM float64 }

func (b band) holds(rpm float64) bool { return rpm > b.fromRPM && rpm < b.toRPM }

// tau1MPa is the limit for continuous running: UR M68 for a line shaft, and KR 203.2 or RINA 3.5.4 for a generator's.
func (p *plant) tau1MPa(rpm float64) float64 {
	material, size := (p.tensileMPa+160)/18, 0.35+0.93*math.Pow(p.diameterMM, -0.2)
	switch {
	case p.kind == generatingSet && p.rules == "kr":
		return 31 * (1 + 2.0/3*(p.tensileMPa/440-1))
	case p.kind == generatingSet:
		return 0.9 * material * size
	}
	speed := 1.38
	if share := math.Abs(rpm) / p.ratedRPM; share < 0.9 {
		speed = 3 - 2*share*share
	}
	return material * p.section.ck * size * speed
}

// transientMPa is τ2. At speeds where the rules give none, the same ratio to τ1 goes on.
func (p *plant) transientMPa(rpm float64) float64 {
	switch {
	case p.kind == generatingSet && p.rules == "kr":
		return 118 * p.yieldMPa() / 225
	case p.kind == generatingSet:
		return 5.4 * p.tau1MPa(rpm)
	}
	return 1.7 * p.tau1MPa(rpm) / math.Sqrt(p.section.ck)
}

// passesThrough tells whether a speed is barred, and the rules allow a passage through it.
func (p *plant) passesThrough(rpm float64) bool {
	return p.barred.holds(math.Abs(rpm)) && math.Abs(rpm) < tau2Below*p.ratedRPM
}

// steadyLimitMPa is the limit on the stress of steady running.
func (p *plant) steadyLimitMPa(rpm float64) float64 {
	if p.passesThrough(rpm) {
		return p.transientMPa(rpm)
	}
	return p.tau1MPa(rpm)
}
