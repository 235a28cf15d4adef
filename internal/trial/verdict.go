package trial

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// finish completes the result, or discards it after an error.
func (c *collector) finish(err error) (*Result, error) {
	for _, sh := range c.result.Shafts {
		if err == nil {
			err = c.result.evaluateSweeps(sh)
		}
	}
	if err != nil {
		c.result.Close()
		return nil, err
	}
	c.conclude()
	return c.result, nil
}

// conclude gives the verdict. A limit exceeded on good data fails whatever else is missing.
func (c *collector) conclude() {
	r := c.result
	judged := false
	for i, sh := range r.Shafts {
		if r.condition != config.ConditionAstern { // the propeller law holds ahead only
			r.checkAgainstPlant(sh)
		}
		for _, s := range sh.Sections {
			r.judgeSection(sh, s)
			r.doubtUnseen(sh, s)
			judged = true
		}
		r.judgeComponents(sh)
		r.judgeLoadSteps(sh)
		r.doubtStoppingShort(sh)
		r.warnOfVesselFile(c.vessel.Rules, &c.vessel.Shafts[i])
		r.Warnings = append(r.Warnings, r.sweepWarnings(sh)...)
		for _, s := range c.vessel.Shafts[i].Sections {
			if !slices.ContainsFunc(sh.Sections, func(judged *Section) bool { return judged.ID == s.ID }) {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%s/%s has no sensor, and the verdict does not cover it", sh.ID, s.ID))
			}
		}
	}
	if !judged {
		r.Doubts = append(r.Doubts, "no section has a sensor, so no stress was judged")
	}
	r.doubtQuality()
	r.warnOfMisfires()
	r.Findings = r.findings()
	r.decide()
}

func (r *Result) decide() {
	switch {
	case len(r.Failures) > 0:
		r.Verdict = Fail
	case len(r.Doubts) > 0:
		r.Verdict = Inconclusive
	default:
		r.Verdict = Pass
	}
}

func (r *Result) judgeSection(shaft *Shaft, s *Section) {
	sh := shaft.config
	doubt := func(format string, args ...any) { r.doubtSection(shaft, s, format, args...) }
	swung := slices.IndexFunc(r.Alarms, func(a Alarm) bool {
		return a.AlarmKey == record.AlarmKey{Kind: record.Tau2Exceeded, Shaft: sh.ID, Section: s.ID}
	})
	if s.overLimit && s.readsHigh() {
		doubt("%s, but not if the stress is corrected as the mean torque suggests", s.Worst.excess())
	} else if s.overLimit {
		r.failSection(shaft, s, "%s", withNote(s.Worst.excess(), s.Worst.Note))
	} else if swung >= 0 && *r.Alarms[swung].Value < s.mostGain()**r.Alarms[swung].Limit {
		doubt("%s That may be no excess, if the stress is corrected as the mean torque suggests", r.Alarms[swung].Message)
	} else if swung >= 0 { // across two cycles, or in the last one of the data
		r.failSection(shaft, s, "%s (%s)", r.Alarms[swung].Message, r.Alarms[swung].Clause)
	}
	if s.WithheldCycles > 0 {
		doubt("the inferred stress is withheld at %s, where %s is near a node", spans(s.Withheld), s.InferredFrom)
	} else if s.Cycles == 0 && s.BadCycles == 0 {
		doubt("no whole working cycle was recorded with the shaft above %.3g rpm; check the speed's kind, column and scale", sh.StoppedRPM)
	} else if s.windows == 0 && s.BadCycles == 0 {
		doubt("the shaft did not turn long enough for one spectrum of %d working cycles", sh.WindowCycles)
	}
	if bad := s.BadCycles - s.harmlessCycles(); bad > 0 {
		doubt("%d of %d working cycles had bad or missing data", bad, s.BadCycles+s.Cycles)
	}
	if s.UnresolvedCycles > 0 {
		doubt("the sample rate resolves orders only up to %g at %.5g rpm, and the rules need order %g",
			math.Floor(10*s.lowestTopOrder)/10, s.maxRPM, plant.Orders(sh).RuleTopOrder)
	}
	if s.outside > 0 && !shaft.repeatsSource(s) {
		r.warnSection(shaft, s, "%d working cycles were %s", s.outside, s.outsideNote)
	}
	if c := s.Worst; c != nil && *c.PercentOfLimit < 1 && !s.Inferred {
		r.warnSection(shaft, s, "the stress never reached 1 %% of its limit; check the sensor's unit and scale, and the speed signal")
	}
	if s.unjudged > 0 {
		doubt("%d working cycles were at speeds for which there is no limit", s.unjudged)
	}
}

// repeatsSource tells whether a section is inferred from one that has the same remark on the rule's range.
func (sh *Shaft) repeatsSource(s *Section) bool {
	source := sh.section(s.InferredFrom)
	return source != nil && source.outsideNote == s.outsideNote
}

// warnOfMisfires says that part of a trial was not judged in the condition that was asked for.
func (r *Result) warnOfMisfires() {
	for _, sh := range r.Shafts {
		if i := slices.IndexFunc(r.Alarms, func(a Alarm) bool { return a.Kind == record.Misfire && a.Shaft == sh.ID }); i >= 0 && r.condition != config.ConditionMisfire {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s: a cylinder seemed to misfire, first at %s; meanwhile the ranges and limits for misfiring applied",
				sh.ID, r.Alarms[i].When(r.Alarms[i].Time)))
		}
	}
}

// excess words a cycle that is over its limit.
func (c *Cycle) excess() string {
	name, limit, clause, where := "τ1", c.Tau1MPa, c.Tau1Clause, ", where running is not barred"
	if c.Tau2MPa == nil && c.Applies == torsion.Tau2 {
		return fmt.Sprintf("%.1f MPa at %.1f rpm%s is above %.1f MPa, the limit for a transient", c.StressMPa, c.RPM, c.in(), c.limitMPa)
	}
	if c.Tau2MPa == nil {
		where = ", where no transient running is allowed"
	} else if c.standing == torsion.OverTau2 {
		name, limit, clause, where = "τ2", c.Tau2MPa, c.Tau2Clause, ""
	}
	return fmt.Sprintf("%.1f MPa at %.1f rpm%s is above %s = %.1f MPa (%s)%s", c.StressMPa, c.RPM, c.in(), name, *limit, clause, where)
}

// doubtQuality adds one doubt for each signal and cause of data that could not be repaired, or a
// note where that data cannot have hidden anything.
func (r *Result) doubtQuality() {
	harmful, harmless := slices.DeleteFunc(slices.Clone(r.Quality), r.harmless), slices.DeleteFunc(slices.Clone(r.Quality), func(q Fault) bool { return !r.harmless(q) })
	for _, t := range faultTotals(harmful) {
		if !t.Repaired {
			r.doubtSignal(t.Shaft, t.Signal, t.words())
		}
	}
	for _, t := range faultTotals(harmless) {
		r.Warnings = append(r.Warnings, t.words()+"; the running on both sides was steady and well within its limit, so the verdict stands")
	}
}

func (t faultTotal) words() string {
	return fmt.Sprintf("%s/%s: %.4g s could not be judged (%s), first at %s", t.Shaft, t.Signal, t.seconds, words(t.Cause), t.When(t.Time))
}
