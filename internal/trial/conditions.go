package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// conditionOrder is the order of a trial's conditions in its result.
var conditionOrder = []string{config.ConditionNormal, config.ConditionFullPitch, config.ConditionZeroPitch, config.ConditionMisfire, config.ConditionAstern}

// RunTrial analyses the runs of a trial file, with its calibration. Each condition is judged by itself.
// The caller closes the result.
func RunTrial(ctx context.Context, v *config.Vessel, t *config.Trial, options Options) (*Result, error) {
	return withChecksums(ctx, v, t, Recordings(t), options, func(ctx context.Context) (*Result, error) {
		v, sheet, err := Calibrated(ctx, v, t)
		if err != nil {
			return nil, err
		}
		var parts []*Result
		var mistakes []error
		for _, id := range conditionOrder {
			if !slices.ContainsFunc(t.Runs, func(run config.TrialRun) bool { return conditionOf(v, run.Condition) == id }) {
				continue
			}
			// Each condition tunes its own model, because the pitch changes the propeller's inertia.
			part, err := withTunedModels(inCondition(v, id), func(v *config.Vessel) (*Result, error) { return runCondition(ctx, v, t, id, options) })
			if err == nil {
				parts = append(parts, part)
			} else if !slices.ContainsFunc(mistakes, func(known error) bool { return known.Error() == err.Error() }) {
				mistakes = append(mistakes, err)
			}
		}
		if len(parts) == 0 && len(mistakes) == 0 {
			return nil, t.Errorf("runs", "has no run")
		}
		if err := errors.Join(mistakes...); err != nil {
			for _, part := range parts {
				part.Close()
			}
			return nil, err
		}
		compareWithCalculation(v, parts...)
		return joinConditions(v, t, parts, sheet), nil
	})
}

// Recordings returns the path of each recording that a trial file names, once.
func Recordings(t *config.Trial) (paths []string) {
	var names []string
	for _, zero := range t.Zero {
		names = append(names, zero.File)
	}
	if t.Shunt != nil {
		names = append(names, t.Shunt.File)
	}
	for _, run := range t.Runs {
		names = append(names, run.Files...)
	}
	for _, name := range names {
		if !slices.Contains(paths, t.Path(name)) {
			paths = append(paths, t.Path(name))
		}
	}
	return paths
}

func runCondition(ctx context.Context, v *config.Vessel, t *config.Trial, id string, options Options) (*Result, error) {
	var runs []*config.TrialRun
	var total, done int64
	options.Condition = ""
	for i := range t.Runs {
		run := &t.Runs[i]
		of, size := conditionOf(v, run.Condition), sizeOf(pathsOf(t, run))
		if total += size; slices.Index(conditionOrder, of) < slices.Index(conditionOrder, id) {
			done += size
		}
		if of == id {
			runs = append(runs, run)
		}
		if of == id && id != config.ConditionAstern {
			options.Condition = cmp.Or(options.Condition, run.Condition)
		}
	}
	a, err := newAnalysis(v, options)
	if err != nil {
		return nil, err
	}
	a.result.trial, a.result.condition, a.several = t, id, len(runs) > 1
	for _, run := range runs {
		err = a.readRun(ctx, t, run, func(read, _ int64) {
			if options.Progress != nil {
				options.Progress(done+read, total)
			}
		})
		if done += sizeOf(pathsOf(t, run)); err != nil {
			break
		}
	}
	return a.finish(err)
}

// conditionOf returns the condition that a run names, or else the one that the vessel file starts in.
func conditionOf(v *config.Vessel, named string) string {
	for i := range v.Shafts {
		if named == "" && v.Shafts[i].Speed != nil {
			return plant.InitialCondition(&v.Shafts[i])
		}
	}
	return cmp.Or(named, config.ConditionNormal)
}

// inCondition returns the vessel with the propeller's inertia of a condition.
func inCondition(v *config.Vessel, id string) *config.Vessel {
	changed := *v
	changed.Shafts = slices.Clone(v.Shafts)
	for i, sh := range v.Shafts {
		if flat := sh.Load.ZeroPitch; id == config.ConditionZeroPitch && sh.Model != nil && flat != nil && flat.PropellerInertiaKgM2 > 0 {
			model := *sh.Model
			model.Masses, model.MeasuredHz = slices.Clone(model.Masses), nil
			if at := slices.IndexFunc(model.Masses, func(m config.Mass) bool { return m.Propeller }); at >= 0 {
				model.Masses[at].InertiaKgM2, changed.Shafts[i].Model = flat.PropellerInertiaKgM2, &model
			}
		}
	}
	return &changed
}

// isAhead tells a condition of ordinary running ahead from one that is tried at a few speeds only.
func isAhead(condition string) bool {
	return condition != config.ConditionMisfire && condition != config.ConditionAstern
}

// coversSpeeds tells whether the result claims to be all that was measured of the whole speed range.
func (r *Result) coversSpeeds() bool { return r.trial != nil && isAhead(r.condition) }

// A trial may end reachShare of the rated speed short of a range's end, and has been at a critical speed if it came
// within nearCriticalShare of that speed. These are the project's choice.
const reachShare, nearCriticalShare = 0.01, 0.05

// dueSpeeds are speeds at which high stress is expected. A trial must reach both ends of span, and be seen within near.
type dueSpeeds struct {
	name       string
	span, near sweep.Range
}

// due lists what a condition's runs must cover. A misfiring engine need only reach the ranges that are declared for it.
func (r *Result) due(sh *Shaft) (out []dueSpeeds) {
	service, slackRPM := serviceRange(sh.config), reachShare*sh.config.RatedRPM
	for _, b := range sh.config.BarredRanges {
		speeds := sweep.Range{FromRPM: b.FromRPM, ToRPM: b.ToRPM}
		if speeds.Overlaps(service) && (slices.Contains(b.Conditions, r.condition) || r.coversSpeeds() && b.AppliesIn(r.condition)) {
			ends := sweep.Range{FromRPM: max(b.FromRPM, service.FromRPM) + slackRPM, ToRPM: min(b.ToRPM, service.ToRPM) - slackRPM}
			out = append(out, dueSpeeds{"the barred range " + span(speeds), ends, speeds})
		}
	}
	if sh.model == nil || !r.coversSpeeds() {
		return out
	}
	for _, c := range sh.model.Criticals {
		if c.Major() && service.Holds(c.RPM, 0) {
			out = append(out, dueSpeeds{fmt.Sprintf("the calculated critical of order %g at %.1f rpm", c.Order, c.RPM),
				sweep.Range{FromRPM: c.RPM, ToRPM: c.RPM}, sweep.Range{FromRPM: (1 - nearCriticalShare) * c.RPM, ToRPM: (1 + nearCriticalShare) * c.RPM}})
		}
	}
	return out
}

// doubtStoppingShort doubts a whole trial that ends before a speed at which high stress is expected, or leaps over it.
func (r *Result) doubtStoppingShort(sh *Shaft) {
	for _, s := range sh.ownCriticals() {
		if r.trial == nil || s.Covered == nil {
			continue
		}
		var short, leapt []string
		for _, due := range r.due(sh) {
			if s.Covered.FromRPM > due.span.FromRPM || s.Covered.ToRPM < due.span.ToRPM {
				short = append(short, due.name)
			} else if !s.seenIn(due.near) && !s.doubtedSkip(due.near) {
				leapt = append(leapt, due.name)
			}
		}
		if len(leapt) > 0 {
			r.doubtSection(sh, s, "no run shows the stress in %s; add a run through those speeds", list(leapt))
		}
		if len(short) > 0 {
			r.doubtSection(sh, s, "the runs cover %s, and stop short of %s; add a run through those speeds", span(*s.Covered), list(short))
		} else if rising := sh.missed(s); rising != "" && r.coversSpeeds() {
			r.warnSection(sh, s, "the runs did not reach %s", rising)
		}
	}
}

// doubtedSkip tells whether some speeds lie in a gap of a stepped run, which has a doubt of its own.
func (s *Section) doubtedSkip(speeds sweep.Range) bool {
	return slices.ContainsFunc(s.skips, func(gap sweep.Skip) bool {
		return gap.Covers(speeds) && !slices.ContainsFunc(s.Criticals, func(c Critical) bool { return gap.Holds(c.RPM, 0) })
	})
}

// seenIn tells whether a cycle was judged at some speeds, or a resonance was found there.
func (s *Section) seenIn(speeds sweep.Range) bool {
	holds := func(c sweep.Cycle) bool { return speeds.Holds(c.RPM, 0) }
	return slices.ContainsFunc(s.transients.Cycles, holds) || slices.ContainsFunc(s.Criticals, func(c Critical) bool { return speeds.Holds(c.RPM, 0) }) ||
		slices.ContainsFunc(s.runs, func(run sweep.Run) bool { return slices.ContainsFunc(run.Cycles, holds) })
}

// missingPitches words each pitch of a controllable-pitch propeller that is not among the measured conditions.
func missingPitches(v *config.Vessel, measured []string) (out []string) {
	var full, zero, named bool
	for _, condition := range measured {
		condition = conditionOf(v, condition)
		full, zero = full || condition == config.ConditionFullPitch || condition == config.ConditionNormal, zero || condition == config.ConditionZeroPitch
		named = named || condition == config.ConditionFullPitch || condition == config.ConditionZeroPitch
	}
	if full == zero {
		return nil
	}
	have, lack := "full", "zero"
	if zero {
		have, lack = lack, have
	}
	for i := range v.Shafts {
		if sh := &v.Shafts[i]; sh.Speed != nil && sh.Propulsion() && (named || plant.ControllablePitch(sh)) {
			out = append(out, fmt.Sprintf("%s: the propeller was measured at %s pitch only, and %s pitch is missing (KR Part 5 Ch 4 206.1(2))", sh.ID, have, lack))
		}
	}
	return out
}

// judgeConditions says which conditions a whole trial lacks.
func (r *Result) judgeConditions() {
	var measured []string
	for _, c := range r.Conditions {
		measured = append(measured, c.ID)
	}
	if !slices.ContainsFunc(measured, isAhead) {
		r.Doubts = append(r.Doubts, "the trial has no run ahead with all cylinders firing; add one")
	}
	r.Doubts = append(r.Doubts, missingPitches(r.vessel, measured)...)
	for _, sh := range r.analysed() {
		for _, b := range sh.config.BarredRanges {
			if !slices.Contains(measured, config.ConditionMisfire) && slices.Equal(b.Conditions, []string{config.ConditionMisfire}) {
				r.Doubts = append(r.Doubts, fmt.Sprintf("%s: %s is barred for misfiring, and the trial has no run in that condition; add one with condition: misfire",
					sh.ID, span(sweep.Range{FromRPM: b.FromRPM, ToRPM: b.ToRPM})))
			}
		}
	}
}
