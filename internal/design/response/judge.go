package response

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// The rules' limits end at these shares of the rated speed (RINA Pt C Ch 1 Sec 9, 3.4.3 a).
const propulsionTopShare, auxiliaryTopShare = 1.05, 1.1

func (p *Plant) serviceTopRPM() float64 {
	if p.shaft.Propulsion() {
		return propulsionTopShare * p.shaft.RatedRPM
	}
	return auxiliaryTopShare * p.shaft.RatedRPM
}

func (p *Plant) inService(rpm float64) bool { return rpm <= p.serviceTopRPM()*(1+1e-9) }

// passedThrough reports whether a speed lies below the range of continuous running.
func (p *Plant) passedThrough(rpm float64) bool { return rpm < p.runningFromRPM()*(1-1e-9) }

// barred reports whether the plant only passes through a speed.
func (p *Plant) barred(condition string, rpm float64) bool {
	return plant.Barred(p.shaft, rpm, p.declaredAs(condition)) || p.passedThrough(rpm)
}

// capsSpeed reports whether a range limits the speed of a ship while a cylinder misfires. Such a range runs to
// the end of the service range, so it is never entered. The rules allow it if the ship can still be navigated safely
// (KR 2016 Pt 5 Ch 4, 206.1(3); RINA Pt C Ch 1 Sec 9, 3.4.4 a).
func (p *Plant) capsSpeed(condition string, r Range) bool {
	return condition == config.ConditionMisfire && p.shaft.Propulsion() && r.ToRPM >= p.serviceTopRPM() && r.FromRPM > p.runningFromRPM()
}

// capRPM is the highest speed that the vessel file allows in a condition. It is infinite if there is none.
func (p *Plant) capRPM(condition string) float64 {
	most := math.Inf(1)
	for _, b := range p.shaft.BarredRanges {
		if b.AppliesIn(condition) && p.capsSpeed(condition, Range{b.FromRPM, b.ToRPM}) {
			most = min(most, b.FromRPM)
		}
	}
	return most
}

// reached returns a check without the speeds above its condition's cap.
func (p *Plant) reached(condition string, k *check) *check {
	out, most := *k, p.capRPM(condition)
	out.samples = slices.DeleteFunc(slices.Clone(k.samples), func(s sample) bool { return s.rpm > most })
	return &out
}

// limit is what applies at one speed. Its value is infinite where there is none.
type limit struct {
	value        float64
	name, clause string
	// judged is false above the speeds that the rule covers. An excess there is only reported.
	judged bool
}

func sectionLimit(p *Plant, curve rules.Curve) func(rpm float64, barred bool) limit {
	return func(rpm float64, barred bool) limit {
		at := curve.At(rpm / p.shaft.RatedRPM)
		name, mpa := torsion.Running{Tau1MPa: at.Tau1MPa, Tau2MPa: at.Tau2MPa, Barred: barred}.Limit()
		clause := at.Tau1Clause
		if name == torsion.Tau2 {
			clause = at.Tau2Clause
		}
		return limit{cmp.Or(mpa, math.Inf(1)), name.Symbol(), clause.String(), p.inService(rpm) || at.Note == ""}
	}
}

type sample struct{ rpm, value float64 }

// check is one calculated quantity against speed, with its limits.
type check struct {
	subject, quantity, unit string
	section                 bool
	samples                 []sample
	limitAt                 func(rpm float64, barred bool) limit
}

// span is a run of speeds at which a quantity is over its limit.
type span struct {
	Range
	samples []sample
}

// spansOver finds where the quantity is over the limit, given which speeds are barred.
func (k *check) spansOver(barred func(rpm float64) bool) (spans []span) {
	excess := func(i int) float64 {
		s := k.samples[i]
		return s.value - k.limitAt(s.rpm, barred(s.rpm)).value
	}
	// edge interpolates between a sample that is over and its neighbour.
	edge := func(over, beside int) float64 {
		if beside < 0 || beside == len(k.samples) {
			return k.samples[over].rpm
		}
		return k.samples[over].rpm + (k.samples[beside].rpm-k.samples[over].rpm)*excess(over)/(excess(over)-excess(beside))
	}
	for i := 0; i < len(k.samples); i++ {
		first := i
		for i < len(k.samples) && excess(i) > 0 {
			i++
		}
		if i > first {
			spans = append(spans, span{Range{edge(first, first-1), edge(i-1, i)}, k.samples[first:i]})
		}
	}
	return spans
}

// worst returns the sample that is the largest share of its limit, among those that are judged or those that are not.
func (k *check) worst(samples []sample, barred func(rpm float64) bool, judged bool) (at sample, l limit, found bool) {
	for _, s := range samples {
		if own := k.limitAt(s.rpm, barred(s.rpm)); own.judged == judged && (!found || s.value/own.value > at.value/l.value) {
			at, l, found = s, own, true
		}
	}
	return at, l, found
}

func (k *check) excess(condition string, s sample, l limit) string {
	return fmt.Sprintf("%s, %s: the %s of %s %s at %.1f rpm is above %s of %s %[5]s (%[9]s)",
		k.subject, words(condition), k.quantity, report.Digits(s.value, 3), k.unit, s.rpm, l.name, report.Digits(l.value, 3), l.clause)
}

// judge holds a condition to its limits, with the barred ranges that the vessel file declares.
func (s *Shaft) judge(c *Condition) {
	p, before := s.plant, len(s.failures)
	barred := func(rpm float64) bool { return p.barred(c.ID, rpm) }
	for _, k := range c.checks {
		for _, over := range p.reached(c.ID, k).spansOver(barred) {
			if at, l, found := k.worst(over.samples, barred, true); found {
				s.failures = append(s.failures, k.excess(c.ID, at, l)+p.remedy(c.ID, k, at))
			} else if at, l, found := k.worst(over.samples, barred, false); found {
				s.warnings = append(s.warnings, k.excess(c.ID, at, l)+"; this is above the speeds that the limit applies to")
			}
		}
	}
	if most := p.capRPM(c.ID); !math.IsInf(most, 1) {
		s.warnings = append(s.warnings, fmt.Sprintf("misfire: the speed is limited to %g rpm, and higher speeds are not judged; "+
			"the society must accept that the ship can still be navigated safely", most))
	}
	c.Verdict = verdictOf(s.failures[before:], s.doubts)
	c.Proposed = p.propose(c)
	for _, proposal := range c.Proposed {
		if c.Verdict != Fail && !proposal.Declared {
			s.warnings = append(s.warnings, fmt.Sprintf("%s: no declared range covers all of %s, which the rules' formula and the tachometer's tolerance call for",
				words(c.ID), proposal.Range))
		}
	}
}

// remedy says whether barring the speed would help.
func (p *Plant) remedy(condition string, k *check, s sample) string {
	switch {
	case s.value <= k.limitAt(s.rpm, true).value:
		return "; a barred range is needed here"
	case p.capsSpeed(condition, Range{s.rpm, p.serviceTopRPM()}):
		return "; the speed must stay below this while a cylinder misfires"
	case p.barred(condition, s.rpm):
		return ""
	}
	return "; a barred range would not make this acceptable"
}

func (r Range) String() string {
	return report.Digits(r.FromRPM, 3) + " to " + report.Digits(r.ToRPM, 3) + " rpm"
}

// propose returns ranges that cover every speed at which a limit for continuous running is exceeded, and
// the rule's range around each such peak, with the tachometer's tolerance (RINA Pt C Ch 1 Sec 9, 3.5.5).
func (p *Plant) propose(c *Condition) []Proposal {
	var wanted []Proposal
	for _, k := range c.checks {
		for _, over := range k.spansOver(p.passedThrough) {
			at, l, judged := k.worst(over.samples, p.passedThrough, true)
			if !judged || p.passedThrough(at.rpm) {
				continue
			}
			r, passing := p.around(k, over), k.limitAt(at.rpm, true).value
			if capped := (Range{r.FromRPM, topShare * p.shaft.RatedRPM}); (at.value > passing || r.ToRPM >= p.serviceTopRPM()) && p.capsSpeed(c.ID, capped) {
				r = capped
			} else if !k.section && passing == l.value {
				continue // barring lifts no limit of this component
			}
			wanted = append(wanted, Proposal{Range: r, Causes: []string{k.subject}})
		}
	}
	slices.SortStableFunc(wanted, func(a, b Proposal) int { return cmp.Compare(a.FromRPM, b.FromRPM) })
	merged := []Proposal{}
	for _, next := range wanted {
		if len(merged) == 0 || next.FromRPM > merged[len(merged)-1].ToRPM {
			merged = append(merged, next)
			continue
		}
		last := &merged[len(merged)-1]
		if last.ToRPM = max(last.ToRPM, next.ToRPM); !slices.Contains(last.Causes, next.Causes[0]) {
			last.Causes = append(last.Causes, next.Causes[0])
		}
	}
	for i := range merged {
		p.review(c, &merged[i])
	}
	return merged
}

// around widens a span to the range that is to be barred, and rounds it outward to three digits or more.
func (p *Plant) around(k *check, over span) Range {
	tolerance := p.shaft.TachometerToleranceRPM
	r := Range{max(0, over.FromRPM-tolerance), over.ToRPM + tolerance}
	peak := slices.MaxFunc(over.samples, func(a, b sample) int { return cmp.Compare(a.value, b.value) })
	// A curve that still rises at the span's edge has no critical speed in the span.
	i := slices.Index(k.samples, peak)
	if i > 0 && i+1 < len(k.samples) && peak.value >= max(k.samples[i-1].value, k.samples[i+1].value) {
		if from, to, err := rules.BarredRange(peak.rpm, p.shaft.RatedRPM, tolerance); err == nil {
			r = Range{min(r.FromRPM, from), max(r.ToRPM, to)}
		}
	}
	perRPM := 1.0
	if r.FromRPM < 100 {
		perRPM = 10
	}
	return Range{math.Floor(r.FromRPM*perRPM) / perRPM, math.Ceil(r.ToRPM*perRPM) / perRPM}
}

// review says whether a proposed range may be used, and whether it is declared already.
func (p *Plant) review(c *Condition, proposal *Proposal) {
	proposal.Declared = p.capRPM(c.ID) <= proposal.FromRPM || slices.ContainsFunc(p.shaft.BarredRanges, func(b config.BarredRange) bool {
		return b.AppliesIn(p.declaredAs(c.ID)) && b.FromRPM <= proposal.FromRPM && proposal.ToRPM <= b.ToRPM
	})
	if p.capsSpeed(c.ID, proposal.Range) {
		proposal.Allowed, proposal.Note = true, "a limit on the speed, if the ship can still be navigated safely"
		return
	}
	society, err := rules.ByName(p.vessel.Rules)
	if err != nil {
		proposal.Note = err.Error()
		return
	}
	place := society.CheckBarredRange(rules.Range{FromRPM: proposal.FromRPM, ToRPM: proposal.ToRPM, RatedRPM: p.shaft.RatedRPM,
		Propulsion: p.shaft.Propulsion(), Misfiring: c.ID == config.ConditionMisfire})
	if proposal.Allowed = place.Status == rules.Pass; place.Note != "" {
		proposal.Note = place.Note + " (" + place.Clause.String() + ")"
	}
	for _, k := range c.checks {
		for _, s := range k.samples {
			inside := s.rpm > proposal.FromRPM && s.rpm < proposal.ToRPM
			if l := k.limitAt(s.rpm, true); proposal.Allowed && inside && l.judged && s.value > l.value {
				proposal.Allowed, proposal.Note = false, fmt.Sprintf("the %s of %s is too high even for passing through", k.quantity, k.subject)
			}
		}
	}
}
