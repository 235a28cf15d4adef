package trial

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial/course"
)

// What RS Part IX 2.11.3 asks of a generator's governor, in percent of the rated speed. 2.11.4 asks the same
// of an emergency generator.
const (
	governorClause       = "RS Part IX 2.11.3, 2.11.4"
	mostTransientPercent = 10 // .1 and .2
	mostPermanentPercent = 5  // .4
	mostRecoveryS        = 5  // .5
	envelopePercent      = 1  // .6
	// .8 allows more when the whole load is thrown off, up to the overspeed device of 2.11.6. Taking
	// wholeLoadPercent for the whole load is the project's choice.
	overspeedPercent, wholeLoadPercent = 15, 90
)

// LoadStep is a generating set's answer to a sudden change of load.
type LoadStep struct {
	Clock
	Time record.Time `json:"time"`
	// The loads are shares of the rated torque, or of the highest torque of the run if there is no rated power.
	FromLoadPercent float64 `json:"from_load_percent"`
	ToLoadPercent   float64 `json:"to_load_percent"`
	FromRPM         float64 `json:"from_rpm"`
	PeakRPM         float64 `json:"peak_rpm"`
	ToRPM           float64 `json:"to_rpm"`
	// TransientPercent is from FromRPM to PeakRPM, and PermanentPercent from the rated speed to ToRPM.
	TransientPercent float64 `json:"transient_percent"`
	PermanentPercent float64 `json:"permanent_percent"`
	RecoveryS        float64 `json:"recovery_s"`
	Verdict          Verdict `json:"verdict"`

	span     period // from the end of the step before to the start of the step after
	excesses []string
	remark   string
}

func drivesGenerator(sh *config.Shaft) bool {
	return !sh.Propulsion() && (len(sh.Generators) > 0 || slices.ContainsFunc(sh.Sections, func(s config.Section) bool {
		return rules.Kind(s.Kind) == rules.Generator || rules.Kind(s.Kind) == rules.GeneratorCrankshaft
	}))
}

func (sh *Shaft) findLoadSteps(lead *Section, steps []course.Step, scales course.Scales) {
	if !drivesGenerator(sh.config) {
		return
	}
	rated := sh.config.RatedRPM
	for _, a := range lead.course.Answers(steps, scales, envelopePercent*rated/100) {
		if math.Abs(a.Before.RPM/rated-1) > mostPermanentPercent/100.0 {
			continue // The set was not at its rated speed, so this is no test of its governor.
		}
		step := LoadStep{
			Clock: lead.clock, Time: timeAt(a.AtS), FromRPM: a.Before.RPM, PeakRPM: a.PeakRPM, ToRPM: a.After.RPM, RecoveryS: a.RecoveryS,
			FromLoadPercent: 100 * math.Abs(a.Before.MeanMPa) / scales.FullMPa, ToLoadPercent: 100 * math.Abs(a.After.MeanMPa) / scales.FullMPa,
			TransientPercent: 100 * (a.PeakRPM - a.Before.RPM) / rated, PermanentPercent: 100 * (a.After.RPM - rated) / rated,
			span: period{true, timeAt(a.Before.ToS), timeAt(a.After.FromS)},
		}
		step.judge(rated, a.Whole)
		sh.LoadSteps = append(sh.LoadSteps, step)
	}
}

func (s *LoadStep) judge(ratedRPM float64, whole bool) {
	switch {
	case math.Abs(s.TransientPercent) <= mostTransientPercent:
	case s.FromLoadPercent-s.ToLoadPercent >= wholeLoadPercent && s.PeakRPM < ratedRPM*(1+overspeedPercent/100.0):
		s.remark = fmt.Sprintf("over %d %%, which may be accepted for the whole load if the overspeed device did not act", mostTransientPercent)
	default:
		s.excesses = append(s.excesses, fmt.Sprintf("the speed moved by %+.1f %%, more than %d %%", s.TransientPercent, mostTransientPercent))
	}
	if math.Abs(s.PermanentPercent) > mostPermanentPercent {
		s.excesses = append(s.excesses, fmt.Sprintf("the speed settled %+.1f %% from the rated speed, more than %d %%", s.PermanentPercent, mostPermanentPercent))
	}
	if s.RecoveryS > mostRecoveryS {
		s.excesses = append(s.excesses, fmt.Sprintf("the speed took %.1f s to become steady, more than %d s", s.RecoveryS, mostRecoveryS))
	}
	switch {
	case len(s.excesses) > 0:
		s.Verdict = Fail
	case !whole:
		s.Verdict, s.remark = Inconclusive, "data is missing during it"
	default:
		s.Verdict = Pass
	}
}

func (s *LoadStep) words() string {
	return fmt.Sprintf("the load step from %.0f to %.0f %% at %s", s.FromLoadPercent, s.ToLoadPercent, s.When(s.Time))
}

func (r *Result) judgeLoadSteps(sh *Shaft) {
	for _, s := range sh.LoadSteps {
		switch {
		case s.Verdict == Fail:
			r.Failures = append(r.Failures, fmt.Sprintf("%s: after %s, %s (%s)", sh.ID, s.words(), list(s.excesses), governorClause))
		case s.Verdict == Inconclusive:
			r.Doubts = append(r.Doubts, fmt.Sprintf("%s: %s cannot be judged, because %s", sh.ID, s.words(), s.remark))
		case s.remark != "":
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s: after %s, the speed rose by %.1f %%; that is %s (%s)", sh.ID, s.words(), s.TransientPercent, s.remark, governorClause))
		}
	}
	if !drivesGenerator(sh.config) || r.stored {
		return
	}
	for _, section := range sh.ownCriticals() {
		for _, e := range section.Events {
			judged := func(s LoadStep) bool {
				return s.Clock == e.Clock && e.Time <= s.span.to && e.Time+timeAt(e.DurationS) >= s.span.from
			}
			if e.Event.Event == "load_step" && !slices.ContainsFunc(sh.LoadSteps, judged) {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%s: the governor was not judged for the change of load at %s; that needs a sudden change of "+
					"a measured torque, with 10 s of steady running before and after it", sh.ID, e.When(e.Time)))
				return
			}
		}
	}
}

func (sh *Shaft) loadStepFindings() []string {
	var percent, seconds float64
	for _, s := range sh.LoadSteps {
		percent, seconds = max(percent, math.Abs(s.TransientPercent)), max(seconds, s.RecoveryS)
	}
	if len(sh.LoadSteps) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("At its load steps, the speed of shaft %s moved by up to %.1f %% of the rated speed, and became steady within %.1f s", sh.ID, percent, seconds)}
}
