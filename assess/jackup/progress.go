package jackup

import (
	"fmt"
	"math"
)

// Progress says how far a run has come, and what the fitter should do next.
type Progress struct {
	// Step is seated, clear, stop, lowering or complete.
	Step    string `json:"step"`
	Message string `json:"message"`
}

// These values say when a branch is long enough. They are the project's own choices.
const (
	// enoughClearMM and enoughClearReadings give a line that is extended to zero lift over no more than its own length.
	enoughClearMM       = 0.2
	enoughClearReadings = 5
	// clearanceShare is the share of the bearing's clearance that the lift may use. The rest allows for the jack
	// standing beside the bearing, and for one more pump stroke.
	clearanceShare = 0.8
	// runawayLoadRatio is the multiple of the expected load at which a shaft that has not lifted is held by something.
	runawayLoadRatio = 2
)

// Guide looks at the readings of a run that has not ended. It finds the knee in the same way as [Evaluate].
func Guide(b Bearing, samples []Sample) Progress {
	say := func(step, format string, args ...any) Progress { return Progress{step, fmt.Sprintf(format, args...)} }
	seated := say("seated", "The shaft is still on the bearing. Keep pumping.")
	curve, _ := zeroed(Run{Samples: samples}, new(findings))
	if curve == nil {
		return seated
	}
	rising, _, top := branches(curve)
	peak := Sample{spread(column(curve, loadOf)), curve[top].LiftMM}
	if nowMM := curve[len(curve)-1].LiftMM; nowMM < peak.LiftMM-max(2*dialStepMM, peak.LiftMM*(1-secondKneeShare)/2) {
		if run, _ := evaluateRun(b, Run{Samples: samples}); run.JackLoadKN != nil {
			return say("complete", "There are readings enough both ways. Lower the jack until it is slack.")
		}
		return say("lowering", "Lower slowly, and take at least %d readings before the shaft is back on the bearing.", enoughClearReadings)
	}
	part, clear := newBranch(rising, peak, len(curve) >= loggedFrom).clearPart(peak.LiftMM, math.Inf(1), 0)
	switch {
	case clear && part.spanMM() >= enoughClearMM && part.n >= enoughClearReadings:
		return say("stop", "Stop lifting. The shaft is clear, and there are readings enough. Lower the jack slowly.")
	case b.ClearanceMM > 0 && peak.LiftMM >= clearanceShare*b.ClearanceMM:
		return say("stop", "Stop lifting. The shaft has risen %.2f mm, and the bearing's clearance is %.2f mm. Lower the jack slowly.", peak.LiftMM, b.ClearanceMM)
	case !clear && b.CorrectionFactor*peak.LoadKN > runawayLoadRatio*b.ExpectedLoadKN && b.ExpectedLoadKN > 0:
		return say("stop", "Stop lifting. The jack carries %.0f kN and the shaft is not clear. Check the dial, and that nothing holds the shaft down.", peak.LoadKN)
	case clear:
		return say("clear", "The shaft is clear. Lift to about %.2f mm, and take at least %d readings past the knee.", max(part.FromMM+enoughClearMM, peak.LiftMM), enoughClearReadings)
	case peak.LiftMM >= clearLiftMM:
		return say("stop", "Stop lifting. The shaft has risen %.2f mm with no knee, so the bearing may be unloaded. Lower the jack slowly.", peak.LiftMM)
	}
	return seated
}

// Lowering reports whether the shaft has come down from its highest.
func (p Progress) Lowering() bool { return p.Step == "lowering" || p.Step == "complete" }
