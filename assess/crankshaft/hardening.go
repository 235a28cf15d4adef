package crankshaft

import (
	"fmt"
	"math"
)

// Treatment is a way of hardening that Appendix V gives formulas for. Rolled and
// peened fillets have none: they need tested strengths.
type Treatment string

// The treatments of Appendix V, 4 and 5.
const (
	Induction Treatment = "induction"
	Nitrided  Treatment = "nitrided"
	// InductionNearby is a pin or journal whose hardening ends before the fillet.
	InductionNearby Treatment = "induction_nearby"
)

// Hardening is the surface treatment at a notch.
type Hardening struct {
	Treatment Treatment
	// DepthMM is the least specified depth; for InductionNearby, the greatest.
	DepthMM    float64
	SurfaceHV  float64 // Induction: the least specified surface hardness
	DistanceMM float64 // InductionNearby: from the end of the hardening to the fillet
}

func (p *problems) hardening(place Place, h *Hardening) {
	p.positive(string(place)+" hardening depth", h.DepthMM)
	switch h.Treatment {
	case Induction:
		p.positive(string(place)+" surface hardness", h.SurfaceHV)
	case InductionNearby:
		p.require(place != OilBoreOutlet, "%s: hardening that ends nearby applies to fillets only", place)
		p.notNegative(string(place)+" distance from the hardening", h.DistanceMM)
	case Nitrided:
	default:
		p.require(false, "%s: Appendix V has no formulas for the treatment %q", place, h.Treatment)
	}
}

// transitionMM is the depth at which the core takes over (Appendix V, 3.1 and 5.1).
func (h *Hardening) transitionMM() float64 {
	if h.Treatment == Nitrided {
		return 1.2 * h.DepthMM
	}
	return h.DepthMM
}

// nearbyLoss is the share of the strength that Table 4.1 takes for residual tension.
func (h *Hardening) nearbyLoss() float64 {
	switch depths := h.DistanceMM / h.DepthMM; {
	case depths <= 1:
		return 0.20
	case depths <= 2:
		return 0.12
	case depths < 3:
		return 0.06
	}
	return 0
}

func (c *Crank) hardenedLayers(s site, f Factors) []Point {
	h, core := s.Hardening, c.strengthMPa(s)
	below := c.factorsAtDepth(s, f, h.transitionMM())
	switch h.Treatment {
	case Induction:
		return []Point{
			{Layer: Surface, Factors: f, StrengthMPa: 400 + 0.5*(h.SurfaceHV-400), Basis: "Appendix V, 4.1-1"},
			{Layer: Transition, Factors: below, StrengthMPa: 0.8 * core, Basis: "Appendix V, 4.1-2, less 20 %"},
		}
	case Nitrided:
		return []Point{
			{Layer: Surface, Factors: f, StrengthMPa: 450, Basis: "Appendix V, 5.1-1"},
			{Layer: Transition, Factors: below, StrengthMPa: core, Basis: "Appendix V, 5.1-2"},
		}
	}
	loss := h.nearbyLoss()
	return []Point{{Layer: Surface, Factors: f, StrengthMPa: (1 - loss) * core, Basis: fmt.Sprintf("Appendix V, Table 4.1, less %.0f %%", 100*loss)}}
}

// factorsAtDepth applies Appendix V, 3.1 and 3.2. It has no formula for β_Q,
// which here fades like the bending peak, over a nominal stress that stays level.
func (c *Crank) factorsAtDepth(s site, f Factors, depthMM float64) Factors {
	fade := func(factor, gradient float64) float64 {
		return (factor-1)*math.Exp(-gradient*depthMM/s.radiusMM) + 1
	}
	local := Factors{Bending: fade(f.Bending, 2), Torsion: fade(f.Torsion, 1)}
	if s.place == OilBoreOutlet {
		return local
	}
	local.Bending -= math.Pow(2*depthMM/math.Hypot(c.webMM(), c.overlapMM()), 0.6/math.Sqrt(f.Bending))
	local.Torsion -= math.Pow(2*depthMM/s.diameterMM, 1/math.Sqrt(f.Torsion))
	if s.place == JournalFillet {
		local.Shear = fade(f.Shear, 2)
	}
	return local
}

// remark says what the simplified method leaves to finite elements.
func (h *Hardening) remark(r *Result, place Place) {
	if h.Treatment == Induction {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the 20 %% taken off below the hardening is for quenched and tempered alloy steel; Appendix V, 4.1 asks for more in a weaker steel", place))
	}
	switch {
	case h.Treatment == InductionNearby && h.nearbyLoss() > 0:
		r.Doubts = append(r.Doubts, fmt.Sprintf("%s: the hardening ends within three depths of it, where Appendix V, 3.1 also asks for finite-element stresses in the transition zone", place))
	case h.Treatment == Induction && place != OilBoreOutlet:
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the hardening is taken to run through the whole fillet; the stress where it ends on the web is not assessed", place))
	}
}
