package trial

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// RunResult is one run of a Result.
type RunResult struct {
	ID        string `json:"id"`
	Condition string `json:"condition"`
	// Verdict is what the run would get by itself, or its condition's where the other runs make that better.
	Verdict Verdict  `json:"verdict"`
	Files   []string `json:"files,omitempty"` // as the trial file names them
	// LoadPercent is the load that the trial file states.
	LoadPercent *float64 `json:"load_percent,omitempty"`
	// DurationS is the time analysed, without the Excluded stretches.
	DurationS float64    `json:"duration_s"`
	Excluded  []Excluded `json:"excluded,omitempty"`

	vessel *config.Vessel
	cut    *period // the part that was chosen, or nil for all of it
	speeds sweep.Range
	worst  *Cycle // of all its sections; nil if no cycle was judged
}

// Vessel returns the vessel that the run was judged with, which is calibrated and has its model tuned.
func (run *RunResult) Vessel() *config.Vessel { return run.vessel }

// Excluded is a stretch of a run that the trial file leaves out.
type Excluded struct {
	From   record.Time `json:"from_s"`
	To     record.Time `json:"to_s"`
	Reason string      `json:"reason"`
}

func (a *analysis) beginRun(run *RunResult) {
	if a.run = run; a.several {
		a.alone = newCollector(a.vessel)
		a.alone.noWindows = true
	}
	run.vessel, a.result.Runs = a.vessel, append(a.result.Runs, run)
	if a.options.OnRun != nil {
		a.options.OnRun(run.ID)
	}
}

func (a *analysis) beginClock(clock Clock) {
	a.each(func(c *collector) { c.setClock(clock) })
	a.beginCourses()
}

func (c *collector) setClock(clock Clock) {
	c.clock = clock
	for _, sh := range c.result.Shafts {
		for _, s := range sh.Sections {
			s.clock = clock
		}
	}
}

func (a *analysis) endRun() error {
	if a.alone == nil {
		return nil
	}
	for i, sh := range a.result.Shafts { // only the condition's collector looks for them
		a.alone.result.Shafts[i].LoadSteps = slices.DeleteFunc(slices.Clone(sh.LoadSteps), func(s LoadStep) bool { return s.Run != a.run.ID })
	}
	r, err := a.alone.finish(nil)
	if a.alone = nil; err == nil {
		a.run.take(r)
	}
	return err
}

// take keeps what the run's own result says.
func (run *RunResult) take(r *Result) {
	run.Verdict = r.Verdict
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			if s.Worst == nil {
				continue
			}
			if run.worst == nil {
				run.speeds = *s.Covered
			}
			run.speeds, run.worst = spanning(run.speeds, *s.Covered), worse(run.worst, s.Worst)
		}
	}
}

func spanning(a, b sweep.Range) sweep.Range {
	return sweep.Range{FromRPM: min(a.FromRPM, b.FromRPM), ToRPM: max(a.ToRPM, b.ToRPM)}
}

// worse returns the cycle that is nearer to its limit. Either may be nil.
func worse(a, b *Cycle) *Cycle {
	if a == nil || b != nil && *b.PercentOfLimit > *a.PercentOfLimit {
		return b
	}
	return a
}

// finish completes the condition's result, and then settles the verdict of each run.
func (a *analysis) finish(err error) (*Result, error) {
	r, err := a.collector.finish(err)
	if err != nil {
		return nil, err
	}
	bestFirst := []Verdict{Pass, Inconclusive, Fail}
	for _, run := range r.Runs {
		switch {
		case !a.several:
			run.take(r)
		case run.worst == nil && r.trial != nil:
			r.doubtAll("run %s has no working cycle that could be judged; check its files and its times, or remove it", run.ID)
		case run.worst != nil && slices.Index(bestFirst, r.Verdict) < slices.Index(bestFirst, run.Verdict):
			run.Verdict = r.Verdict
		}
	}
	r.decide()
	return r, nil
}

// note takes the times of one of the run's clocks, of which a span was chosen.
func (run *RunResult) note(clock feed.Clock, chosen feed.Span) {
	from, to := record.Time(max(clock.FirstNs, chosen.FromNs)), record.Time(min(clock.LastNs, chosen.ToNs))
	if run.DurationS += to.Sub(from).Seconds(); chosen.FromNs > clock.FirstNs || chosen.ToNs <= clock.LastNs {
		run.cut = &period{true, from, to}
	}
}

// noteCuts is note for a run of a trial file. It refuses times that the recording does not have.
func (run *RunResult) noteCuts(written *config.TrialRun, clock feed.Clock) error {
	if key, outside := liesOutside(written.TimeRange, clock); outside {
		return written.Errorf(key+"_s", "leaves nothing of the recording, which %s; write a time inside it", extent(clock))
	}
	chosen := feed.Resolve(written.TimeRange, clock.FirstNs)
	run.note(clock, chosen)
	clock.FirstNs, clock.LastNs = max(clock.FirstNs, chosen.FromNs), min(clock.LastNs, chosen.ToNs)
	var mistakes []error
	for _, e := range written.Exclude {
		if key, outside := liesOutside(e.TimeRange, clock); outside {
			mistakes = append(mistakes, e.Errorf(key+"_s", "is outside the run, which %s; write times inside it, or remove the exclusion", extent(clock)))
		}
		out := feed.Resolve(e.TimeRange, clock.FirstNs)
		run.Excluded = append(run.Excluded, Excluded{record.Time(max(out.FromNs, clock.FirstNs)), record.Time(min(out.ToNs, clock.LastNs)), e.Reason})
	}
	slices.SortStableFunc(run.Excluded, func(a, b Excluded) int { return int(a.From.Sub(b.From).Milliseconds()) })
	counted := record.Time(clock.FirstNs) // two exclusions may overlap
	for _, e := range run.Excluded {
		run.DurationS -= max(0, e.To.Sub(max(e.From, counted)).Seconds())
		counted = max(counted, e.To)
	}
	return errors.Join(mistakes...)
}

// liesOutside tells whether a range misses a clock's samples, and whether its "from" or its "to" is at fault.
func liesOutside(r config.TimeRange, clock feed.Clock) (key string, outside bool) {
	span := feed.Resolve(r, clock.FirstNs)
	if span.FromNs > clock.LastNs {
		return "from", true
	}
	return "to", span.ToNs <= max(clock.FirstNs, span.FromNs)
}

func extent(clock feed.Clock) string {
	first, last := record.Time(clock.FirstNs), record.Time(clock.LastNs)
	if dated(first) {
		return fmt.Sprintf("begins at %s and was read for %.1f s", when(first), last.Sub(first).Seconds())
	}
	return fmt.Sprintf("begins at %s and was read up to %s", when(first), when(last))
}
