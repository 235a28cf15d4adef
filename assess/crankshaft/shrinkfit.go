package crankshaft

import (
	"cmp"
	"math"
)

// ShrinkFit joins journal and web in a semi-built crankshaft (Fig. 2.4.10.1).
type ShrinkFit struct {
	DiameterMM      float64 // D_S
	LengthMM        float64 // L_S
	WebOuterMM      float64 // D_A
	LeastOversizeMM float64 // Z, at both ends of its tolerance
	MostOversizeMM  float64
	WebYieldMPa     float64
	JournalYieldMPa float64

	GapMM            float64 // y; 0 takes it from the throw and the diameters
	YoungsModulusMPa float64 // 0 means 206,000
	SlipSafety       float64 // S_R; 0 means 2, the least allowed
	Friction         float64 // μ; 0 means 0.20, which the rule gives for L_S/D_S ≥ 0.40
}

// These values come from 2.4.10.
const (
	// leastGapShare is the least gap between journal and pin, as a share of the shrink diameter. Below plainGapShare,
	// the shrink stress needs special consideration (2.4.10.1).
	leastGapShare = 0.05
	plainGapShare = 0.1
	// leastSlipSafety is the least safety factor against slipping (2.4.10.2).
	leastSlipSafety = 2
	// ruleFriction is the coefficient of friction for a fit whose length is at least leastLengthShare of the shrink
	// diameter (2.4.10.2).
	ruleFriction     = 0.2
	leastLengthShare = 0.4
)

func (p *problems) shrinkFit(f *ShrinkFit, journal Pin) {
	p.positive("shrink diameter", f.DiameterMM)
	p.positive("shrink length", f.LengthMM)
	p.positive("least oversize", f.LeastOversizeMM)
	p.positive("yield strength of the web", f.WebYieldMPa)
	p.positive("yield strength of the journal", f.JournalYieldMPa)
	p.notNegative("gap between journal and pin", f.GapMM)
	p.notNegative("Young's modulus", f.YoungsModulusMPa)
	p.notNegative("friction coefficient", f.Friction)
	p.require(f.MostOversizeMM >= f.LeastOversizeMM, "the greatest oversize is below the least")
	p.require(f.WebOuterMM > f.DiameterMM && f.DiameterMM > journal.BoreMM, "the shrink diameter must lie between the journal's bore and the web's outer diameter")
	p.require(f.SlipSafety == 0 || f.SlipSafety >= leastSlipSafety, "the safety against slipping is %g; 2.4.10.2 asks for at least 2", f.SlipSafety)
}

func (c *Crank) checkShrinkFit(r *Result, l Loads) {
	f, peakTorqueNm := c.ShrinkFit, l.PeakTorqueNm
	ds := f.DiameterMM
	modulus := cmp.Or(f.YoungsModulusMPa, 206e3)
	if c.Journal.Factors == nil {
		r.Notes = append(r.Notes, "semi-built: the formulas of 2.4.6 do not cover the journal fillet, so the shrink fit is checked in its place")
	}

	gap := cmp.Or(f.GapMM, c.ThrowMM-(c.Pin.DiameterMM+ds)/2)
	r.atLeast("gap between journal and pin", "2.4.10.1", gap, leastGapShare*ds)
	if gap >= leastGapShare*ds && gap < plainGapShare*ds {
		r.Notes = append(r.Notes, "the gap between journal and pin is under 0.1 D_S: 2.4.10.1 asks for special consideration of the shrink stress at the crankpin fillet")
	}
	r.atLeast("journal transition radius", "2.4.10.1", c.Journal.FilletMM, max(0.015*c.Journal.DiameterMM, 0.5*(ds-c.Journal.DiameterMM)))

	yielding := f.WebYieldMPa * ds / modulus
	r.atLeast("least oversize, for yield", "2.4.10.3", f.LeastOversizeMM, yielding)
	r.atMost("greatest oversize", "2.4.10.4", f.MostOversizeMM, yielding+0.8*ds/1000)

	switch {
	case peakTorqueNm == 0:
		r.Doubts = append(r.Doubts, "shrink fit: the peak torque is not known, so slipping (2.4.10.2) is not checked")
	case peakTorqueNm < l.TorqueNm:
		r.Doubts = append(r.Doubts, "shrink fit: the peak torque is below the alternating torque, which it must include, so slipping (2.4.10.2) is not checked")
	case f.Friction == 0 && f.LengthMM/ds < leastLengthShare:
		r.Doubts = append(r.Doubts, "shrink fit: 2.4.10.2 gives no friction coefficient for a length under 0.40 D_S; give an approved one")
	default:
		grip := 4000 * cmp.Or(f.SlipSafety, leastSlipSafety) * peakTorqueNm / (math.Pi * cmp.Or(f.Friction, ruleFriction) * ds * f.LengthMM)
		qa, qs := ds/f.WebOuterMM, c.Journal.BoreMM/ds
		qa2, qs2 := qa*qa, qs*qs
		r.atLeast("least oversize, for slipping", "2.4.10.2", f.LeastOversizeMM, grip/modulus*(1-qa2*qs2)/((1-qa2)*(1-qs2)))
		// A negative limit: even a solid journal would yield under the pressure needed.
		room := 1 - grip/(ds*f.JournalYieldMPa)
		r.atMost("journal bore", "2.4.10.2", c.Journal.BoreMM, math.Copysign(ds*math.Sqrt(math.Abs(room)), room))
	}
}
