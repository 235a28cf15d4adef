package trial

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// mistuned reports whether an inferred stress reads low at a critical because the model misses its frequency,
// and says so where it matters.
func (u unseen) mistuned(c Critical) bool {
	gain := u.shaft.tunedGain(u.section, c)
	if gain <= 1.02 {
		return false
	}
	peakMPa, tau1 := gain*c.SteadyAt(c.RPM), u.limit(c.RPM).Tau1MPa
	text := fmt.Sprintf("the model is %.1f %% off the measured frequency of order %g at %.1f rpm; tuned to it, the inferred stress would be about %.0f %% higher",
		math.Abs(*c.DifferencePercent), c.Order, c.RPM, 100*(gain-1))
	if excess := u.excess(c, gain); excess != "" {
		u.doubt("%s, and give %s; correct the model", text, excess)
	} else if gain > 1.1 && tau1 > 0 && peakMPa > tau1 { // the measured barred range rests on it
		u.doubt("%s; correct the model", text)
	} else if gain > 1.05 && u.section.notable(c) {
		u.say(&u.result.Warnings, "%s", text)
	}
	return true
}

// tunedGain is how much higher an inferred stress would be at a critical if the model's stiffnesses
// were scaled to meet its frequency. It is 1 for a measured section.
func (sh *Shaft) tunedGain(s *Section, c Critical) float64 {
	if !s.Inferred || !c.compares() || math.Abs(*c.DifferencePercent) > 30 { // that is some other mode
		return 1
	}
	model, err := plant.Model(sh.config)
	if err != nil {
		return 1 // the monitor has solved it already
	}
	transfer := plant.Inference(sh.config, s.config, model).Transfer
	gain := cmplx.Abs(transfer(c.CalculatedHz, c.Order).Ratio / transfer(c.FrequencyHz, c.Order).Ratio)
	if sh.section(s.InferredFrom) == nil { // torque per angle grows with the stiffness
		gain *= math.Pow(c.FrequencyHz/c.CalculatedHz, 2)
	}
	return gain
}
