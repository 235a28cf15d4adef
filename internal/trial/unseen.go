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

// A fitted curve is trusted up to flankShare from its critical speed. This is the project's choice.
const flankShare = 0.25

// unseen looks for stress that good data within its limits still does not rule out.
type unseen struct {
	result  *Result
	shaft   *Shaft
	section *Section
	curve   rules.Curve
}

func (r *Result) doubtUnseen(sh *Shaft, s *Section) {
	if s.Cycles == 0 || s.overLimit {
		return
	}
	u := unseen{r, sh, s, r.curve(sh, s)}
	if s.TransientCycles == s.Cycles && len(s.Criticals) == 0 {
		u.doubt("the speed or the load never stopped changing, so the stress of steady running is unknown")
	}
	for _, c := range s.Criticals {
		u.critical(c)
	}
	for _, h := range s.humps {
		u.hump(h)
	}
	if i := slices.IndexFunc(s.unsettled, func(c sweep.Cycle) bool { return u.declaredAt(c.RPM) == nil }); i >= 0 {
		c := s.unsettled[i]
		u.doubt("a transient had %.1f MPa at %.1f rpm, above τ1 = %.1f MPa, and was not seen to die away; hold that speed and load until the stress has settled",
			c.StressMPa, c.RPM, c.Tau1MPa)
	}
	if slices.Contains(sh.ownCriticals(), s) {
		for _, gap := range s.skips {
			u.skip(gap)
		}
	}
}

func (u unseen) warn(format string, args ...any) {
	u.result.warnSection(u.shaft, u.section, format, args...)
}

func (u unseen) doubt(format string, args ...any) {
	u.result.doubtSection(u.shaft, u.section, format, args...)
}

func (u unseen) limit(rpm float64) rules.Limit { return u.curve.At(rpm / u.shaft.config.RatedRPM) }

// critical holds a resonance's fitted curve to the limits, at the speeds where steady cycles did not show the stress.
func (u unseen) critical(c Critical) {
	// A start passes speeds at which the shaft never runs.
	if u.mistuned(c) || c.DampingRatio == 0 || c.Hurried() && c.RPM < serviceRange(u.shaft.config).FromRPM {
		return
	}
	excess, about := u.excess(c, 1), fmt.Sprintf("order %g at %.1f rpm", c.Order, c.RPM)
	switch seen := u.seenOverTau1(c); {
	case excess == "":
	case seen.StressMPa > 0:
		rpm := u.allowedTowards(seen.RPM, c.RPM)
		u.result.failSection(u.shaft, u.section, "%s gave %.1f MPa in passing %.1f rpm, and steady running would give about %.0f MPa at %.1f rpm, which is not barred, above τ1 = %.1f MPa",
			about, seen.StressMPa, seen.RPM, c.SteadyAt(rpm), rpm, u.limit(rpm).Tau1MPa)
	case c.Hurried():
		u.doubt("the measurement missed the peak of %s, and steady running would give %s; measure it slowly", about, excess)
	default:
		u.doubt("by the curve fitted to %s, steady running would give %s; measure it at that speed", about, excess)
	}
}

// seenOverTau1 returns the highest transient cycle above τ1 at a speed that is not barred, if the
// fitted curve shows beyond doubt that steady running near it is above τ1 too. Otherwise it is zero.
func (u unseen) seenOverTau1(c Critical) (highest sweep.Cycle) {
	// A ship that gathers speed quickly loads its propeller and its engine more than it will later, by about this much.
	heavyShare := 0.0
	if c.TooFast {
		heavyShare = 0.1
	}
	gain := max(1, u.section.mostGain())
	for _, seen := range u.section.transients.Cycles {
		rpm := u.allowedTowards(seen.RPM, c.RPM)
		leastMPa, tau1 := c.SteadyAt(rpm)*(1-c.DoubtAt(rpm)-heavyShare), u.limit(rpm).Tau1MPa
		if u.declaredAt(seen.RPM) == nil && math.Abs(seen.RPM-c.RPM) < flankShare*c.RPM && seen.StressMPa > max(highest.StressMPa, gain*seen.Tau1MPa) &&
			tau1 > 0 && leastMPa > gain*tau1 {
			highest = seen
		}
	}
	return highest
}

// allowedTowards returns the speed nearest a critical that is reached from another without entering a barred range.
func (u unseen) allowedTowards(fromRPM, criticalRPM float64) float64 {
	rpm := criticalRPM
	for _, d := range u.shaft.DeclaredRanges {
		for _, edge := range []float64{d.FromRPM, d.ToRPM} {
			if (edge-fromRPM)*(rpm-edge) >= 0 {
				rpm = edge
			}
		}
	}
	return rpm
}

// declaredAt returns the declared range that allows passing through a speed, or nil.
func (u unseen) declaredAt(rpm float64) *DeclaredRange {
	i := slices.IndexFunc(u.shaft.DeclaredRanges, func(d DeclaredRange) bool { return torsion.SpeedRange(d.Range).Bars(rpm) })
	if i < 0 || u.limit(rpm).Tau2MPa == 0 {
		return nil
	}
	return &u.shaft.DeclaredRanges[i]
}

// excess words the first limit that a resonance, times gain, may exceed; it is empty if there is none.
// τ2 limits its steady height (RINA Pt C Ch 1 Sec 9 3.5.3), and τ1 its flanks outside the barred range.
func (u unseen) excess(c Critical, gain float64) string {
	over := func(rpm, limitMPa float64) (text string, is bool) {
		mpa, doubt := gain*c.SteadyAt(rpm), c.DoubtAt(rpm)
		if text = fmt.Sprintf("about %.0f MPa", mpa); mpa*doubt >= 1 {
			text += fmt.Sprintf(" (± %.0f)", math.Ceil(mpa*doubt))
		}
		return text, limitMPa > 0 && mpa*(1+doubt) > limitMPa
	}
	relation := func(rpm, limitMPa float64) string {
		if gain*c.SteadyAt(rpm) > limitMPa {
			return "above"
		}
		return "too near"
	}
	var speeds []float64
	peakUnknown := c.Hurried() || gain != 1
	if tau2 := u.limit(c.RPM).Tau2MPa; peakUnknown && u.declaredAt(c.RPM) == nil {
		speeds = append(speeds, c.RPM)
	} else if text, is := over(c.RPM, tau2); peakUnknown && is {
		return fmt.Sprintf("%s, %s τ2 = %.1f MPa", text, relation(c.RPM, tau2), tau2)
	}
	for _, d := range u.shaft.DeclaredRanges {
		for _, rpm := range []float64{d.FromRPM, d.ToRPM} {
			if math.Abs(rpm/c.RPM-1) < flankShare && u.declaredAt(rpm) == nil && (peakUnknown || !sweep.RanAt(u.section.runs, rpm, u.shaft.config.RatedRPM)) {
				speeds = append(speeds, rpm)
			}
		}
	}
	for _, rpm := range speeds {
		tau1 := u.limit(rpm).Tau1MPa
		if text, is := over(rpm, tau1); is {
			return fmt.Sprintf("%s at %.1f rpm, which is not barred, %s τ1 = %.1f MPa", text, rpm, relation(rpm, tau1), tau1)
		}
	}
	return ""
}

// humpLimit is the limit of a hump's steady height.
func (u unseen) humpLimit(h sweep.Hump) (symbol string, mpa float64) {
	for _, d := range u.shaft.DeclaredRanges {
		if tau2 := u.limit(min(max(h.RPM, d.FromRPM), d.ToRPM)).Tau2MPa; tau2 > 0 && d.Overlaps(h.Behind()) {
			return "τ2", tau2
		}
	}
	return "τ1", h.Tau1MPa
}

// hump is as critical, for a peak that no curve fits.
func (u unseen) hump(h sweep.Hump) {
	text := fmt.Sprintf("the peak of %.1f MPa at %.1f rpm was passed too fast for a resonance to build up (%s rpm/s)",
		h.StressMPa, h.RPM, report.Digits(h.RateRPMS(), 2))
	symbol, limitMPa := u.humpLimit(h)
	if limitMPa > 0 && h.MostMPa > limitMPa {
		u.doubt("%s; steady running may give about %.0f MPa, or %.0f with light damping, against %s = %.1f MPa; repeat it below %s rpm/s",
			text, h.SteadyMPa, h.MostMPa, symbol, limitMPa, report.Digits(h.MaxRateRPMS, 2))
	} else if h.StressMPa > notableShare*h.Tau1MPa && h.RateRPMS() > h.MaxRateRPMS && slices.Contains(u.shaft.ownCriticals(), u.section) {
		u.warn("%s; steady running there may give more stress", text)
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
	const risingShare = 0.5 // of τ1, by the project's choice: a rise below it is not worth naming.
	var names []string
	for _, gap := range s.Uncovered {
		if known := sh.expectedIn(gap); known != "" && s.Covered != nil && !s.Covered.Covers(gap) {
			names = append(names, known)
		}
	}
	for _, end := range s.risingEnds {
		if len(names) == 0 && end.StressMPa > risingShare*end.Tau1MPa {
			names = append(names, fmt.Sprintf("the peak that the stress was still rising towards at %.1f rpm", end.RPM))
		}
	}
	return list(names)
}
