package trial

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// roughShare of τ1 is too near it for a rough estimate, which can be a third low.
const roughShare = 2.0 / 3

// unseen looks for stress that good data within its limits still does not rule out.
type unseen struct {
	result  *Result
	shaft   *Shaft
	section *Section
	curve   rules.Curve
}

func (r *Result) doubtUnseen(sh *Shaft, s *Section) {
	if s.Cycles == 0 || s.failed {
		return
	}
	u := unseen{r, sh, s, r.curve(sh, s)}
	for _, c := range s.Criticals {
		u.critical(c)
	}
	for _, h := range s.humps {
		u.hump(h)
	}
	if slices.Contains(sh.ownCriticals(), s) {
		for _, gap := range s.skips {
			u.skip(gap)
		}
	}
}

func (u unseen) say(list *[]string, format string, args ...any) {
	*list = append(*list, u.shaft.ID+"/"+u.section.ID+": "+fmt.Sprintf(format, args...))
}

func (u unseen) doubt(format string, args ...any) { u.say(&u.result.Doubts, format, args...) }

func (u unseen) limit(rpm float64) rules.Limit { return u.curve.At(rpm / u.shaft.config.RatedRPM) }

func (u unseen) critical(c Critical) {
	if u.mistuned(c) {
		return
	}
	peakMPa, tau1 := c.SteadyAt(c.RPM), u.limit(c.RPM).Tau1MPa
	about := fmt.Sprintf("order %g at %.1f rpm", c.Order, c.RPM)
	if c.Hurried() {
		if excess := u.excess(c, 1); excess != "" {
			u.doubt("the measurement missed the peak of %s, and steady running would give %s; measure it slowly", about, excess)
		} else if c.Rough() && tau1 > 0 && peakMPa > roughShare*tau1 && !u.shaft.declares(sweep.Range{FromRPM: c.RPM, ToRPM: c.RPM}) {
			u.doubt("%s was passed too fast to tell whether steady running, at roughly %.0f MPa, stays below τ1 = %.1f MPa; measure it slowly", about, peakMPa, tau1)
		}
	}
}

// excess words the first limit that a resonance, times gain, would exceed; it is empty if there is none.
func (u unseen) excess(c Critical, gain float64) string {
	speeds := []float64{c.RPM}
	tau2 := u.limit(c.RPM).Tau2MPa
	if i := slices.IndexFunc(u.shaft.DeclaredRanges, func(d DeclaredRange) bool { return torsion.SpeedRange(d.Range).Bars(c.RPM) }); i >= 0 && tau2 > 0 {
		// τ2 is for passing through, and a quick passage has measured that.
		peakMPa := gain * c.SteadyAt(c.RPM)
		if c.TooFast {
			peakMPa = gain * c.TotalMPa
		}
		if peakMPa > tau2 {
			return fmt.Sprintf("about %.0f MPa, above τ2 = %.1f MPa", peakMPa, tau2)
		}
		speeds = nil
		for _, e := range u.shaft.DeclaredRanges[i].Edges {
			if e.Hold == nil || gain > 1 {
				speeds = append(speeds, e.EdgeRPM)
			}
		}
	}
	for _, rpm := range speeds {
		if mpa, tau1 := gain*c.SteadyAt(rpm), u.limit(rpm).Tau1MPa; tau1 > 0 && mpa > tau1 {
			return fmt.Sprintf("about %.0f MPa at %.1f rpm, which is not barred, above τ1 = %.1f MPa", mpa, rpm, tau1)
		}
	}
	return ""
}

func (u unseen) hump(h sweep.Hump) {
	text := fmt.Sprintf("the sweep through the peak of %.1f MPa at %.1f rpm was too fast for the resonance to build up (%s rpm/s)",
		h.StressMPa, h.RPM, report.Digits(h.RateRPMS(), 2))
	barred := slices.ContainsFunc(u.shaft.DeclaredRanges, func(d DeclaredRange) bool { return d.Overlaps(h.Behind()) })
	warned := slices.ContainsFunc(u.section.Criticals, func(c Critical) bool {
		return c.TooFast && u.section.notable(c) && math.Abs(c.RPM-h.RPM) < c.ReachRPM()
	})
	if !barred && h.Tau1MPa > 0 && (h.SteadyMPa > h.Tau1MPa || h.Rough() && h.SteadyMPa > roughShare*h.Tau1MPa) {
		u.doubt("%s; steady running may give about %.0f MPa, against τ1 = %.1f MPa; repeat it below %s rpm/s",
			text, h.SteadyMPa, h.Tau1MPa, report.Digits(h.MaxRateRPMS, 2))
	} else if !warned && h.StressMPa > notableShare*h.Tau1MPa && slices.Contains(u.shaft.ownCriticals(), u.section) {
		u.say(&u.result.Warnings, "%s; steady running there gives more stress", text)
	}
}

func (u unseen) skip(gap sweep.Skip) {
	if slices.ContainsFunc(u.section.Criticals, func(c Critical) bool { return c.DampingRatio > 0 && gap.Holds(c.RPM, 0) }) {
		return // its fitted curve has been judged
	}
	if known := u.shaft.expectedIn(gap.Range); known != "" {
		u.doubt("the recordings skip %s, and with that %s", span(gap.Range), known)
	} else if gap.Rising {
		u.doubt("the recordings skip %s, and the stress rises towards those speeds from both sides", span(gap.Range))
	}
}

// expectedIn names the declared ranges and calculated major criticals among some speeds; it is empty if there are none.
func (sh *Shaft) expectedIn(speeds sweep.Range) string {
	var names []string
	for _, d := range sh.DeclaredRanges {
		if speeds.Holds((d.FromRPM+d.ToRPM)/2, 0) {
			names = append(names, "the barred range "+span(d.Range))
		}
	}
	if sh.model != nil {
		for _, c := range sh.model.Criticals {
			if c.Major() && speeds.Holds(c.RPM, 0) {
				names = append(names, fmt.Sprintf("the calculated critical of order %g at %.1f rpm", c.Order, c.RPM))
			}
		}
	}
	return list(names)
}

// missed names what was expected beyond the lowest and highest speed that a section was measured at.
func (sh *Shaft) missed(s *Section) string {
	var names []string
	for _, gap := range s.Uncovered {
		if known := sh.expectedIn(gap); known != "" && s.Covered != nil && !s.Covered.Covers(gap) {
			names = append(names, known)
		}
	}
	for _, end := range s.risingEnds {
		if len(names) == 0 && end.StressMPa > end.Tau1MPa/2 {
			names = append(names, fmt.Sprintf("the peak that the stress was still rising towards at %.1f rpm", end.RPM))
		}
	}
	return list(names)
}
