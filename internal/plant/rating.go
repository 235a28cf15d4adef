package plant

import (
	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
)

// CarriesPropellerTorque tells whether all the power goes through a section to the propeller. A
// crankshaft may carry only a part of it.
func CarriesPropellerTorque(sec *config.Section) bool {
	return rules.Kind(sec.Kind).LineShaft()
}

// plainFlangeRatio is τ2/τ1 by the line shaft formula of IACS UR M68, for a plain flange.
const plainFlangeRatio = 1.7

// LastTau2Ratio is τ2/τ1 at the highest speed that has a τ2, as the line shaft formula would go on
// above it. With no τ2 at all it is that formula's for a plain flange.
func LastTau2Ratio(limits rules.Curve) float64 {
	ratio := plainFlangeRatio
	for percent := range 120 {
		if l := limits.At(float64(percent) / 100); l.Tau2MPa > 0 && l.Tau1MPa > 0 {
			ratio = l.Tau2MPa / l.Tau1MPa
		}
	}
	return ratio
}
