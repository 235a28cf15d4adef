package trial

import (
	"cmp"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// Condition is what the runs of one operating condition say by themselves.
type Condition struct {
	ID       string           `json:"id"`
	Verdict  Verdict          `json:"verdict"`
	Failures []string         `json:"failures"`
	Doubts   []string         `json:"doubts"`
	Shafts   []ConditionShaft `json:"shafts"`

	result *Result
}

// ConditionShaft is one shaft's part of a Condition.
type ConditionShaft struct {
	ID             string             `json:"id"`
	DeclaredRanges []DeclaredRange    `json:"declared_ranges"`
	Components     []record.Reading   `json:"components"`
	Sections       []ConditionSection `json:"sections"`
	Calculation    *Calculation       `json:"calculation,omitempty"`
}

// ConditionSection is one section's part of a Condition.
type ConditionSection struct {
	ID string `json:"id"`
	Sweep
	Highest *Cycle `json:"highest"`
	Worst   *Cycle `json:"worst"`
}

func newCondition(r *Result) Condition {
	c := Condition{ID: r.condition, Verdict: r.Verdict, Failures: r.Failures, Doubts: r.Doubts, result: r}
	for _, sh := range r.Shafts {
		own := ConditionShaft{sh.ID, sh.DeclaredRanges, sh.Components, []ConditionSection{}, sh.Calculation}
		for _, s := range sh.Sections {
			for i := range s.Criticals {
				s.Criticals[i].Condition = c.ID
			}
			own.Sections = append(own.Sections, ConditionSection{s.ID, s.Sweep, s.Highest, s.Worst})
		}
		c.Shafts = append(c.Shafts, own)
	}
	return c
}

// parts returns the result of each condition, which is the result itself unless it has several.
func (r *Result) parts() (parts []*Result) {
	for _, c := range r.Conditions {
		parts = append(parts, c.result)
	}
	if parts == nil {
		return []*Result{r}
	}
	return parts
}

// joinConditions makes the result of a whole trial. It takes over the parts' windows, so only it is closed.
func joinConditions(v *config.Vessel, t *config.Trial, parts []*Result, sheet []Calibration) *Result {
	r := &Result{Alarms: []Alarm{}, Quality: []Fault{}, Calibration: sheet, vessel: v, trial: t}
	for _, part := range parts {
		r.Conditions = append(r.Conditions, newCondition(part))
		r.Alarms, r.Quality, r.Runs = append(r.Alarms, part.Alarms...), append(r.Quality, part.Quality...), append(r.Runs, part.Runs...)
		if part.period.known {
			r.period.add(part.period.from, part.period.to)
		}
	}
	position := func(run *RunResult) int {
		return slices.IndexFunc(t.Runs, func(written config.TrialRun) bool { return written.ID == run.ID })
	}
	slices.SortStableFunc(r.Runs, func(a, b *RunResult) int { return position(a) - position(b) })
	for i, first := range parts[0].Shafts {
		sh := first.copy()
		for _, part := range parts[1:] {
			sh.join(part.Shafts[i])
		}
		r.Shafts = append(r.Shafts, sh)
	}
	r.Failures = joinLines(parts, func(part *Result) []string { return part.Failures })
	r.Doubts = joinLines(parts, func(part *Result) []string { return part.Doubts })
	r.Findings = joinLines(parts, func(part *Result) []string { return part.Findings })
	r.Warnings = joinLines(parts, func(part *Result) []string { return part.Warnings })
	for _, c := range sheet {
		r.Warnings = append(r.Warnings, c.warnings...)
	}
	r.Warnings = append(r.Warnings, r.exclusionWarnings()...)
	r.judgeConditions()
	r.decide()
	return r
}

// joinLines puts the name of its condition before each line, unless all the conditions have that line.
func joinLines(parts []*Result, of func(*Result) []string) []string {
	lines := []string{}
	for i, part := range parts {
		for _, line := range of(part) {
			if slices.ContainsFunc(parts, func(other *Result) bool { return !slices.Contains(of(other), line) }) {
				lines = append(lines, "["+words(part.condition)+"] "+line)
			} else if i == 0 {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// exclusionWarnings puts each exclusion on the first page, because the verdict rests on it.
func (r *Result) exclusionWarnings() (out []string) {
	for _, run := range r.Runs {
		for _, e := range run.Excluded {
			out = append(out, "run "+run.ID+": "+when(e.From)+" to "+when(e.To)+" is excluded, and was not judged: "+e.Reason)
		}
	}
	return out
}

// copy returns a shaft to which others can be joined without changing this one.
func (sh *Shaft) copy() *Shaft {
	c := *sh
	c.Sections, c.Encoders, c.readings = []*Section{}, newEncoders(sh.config), nil
	c.Components = slices.Clone(sh.Components)
	for _, s := range sh.Sections {
		c.Sections = append(c.Sections, new(*s))
	}
	c.joinEncoders(sh)
	return &c
}

func (sh *Shaft) joinEncoders(other *Shaft) {
	for i, e := range other.Encoders {
		for _, p := range e.Points {
			sh.angular(p)
		}
		for _, p := range e.Peaks {
			sh.Encoders[i].peak(p)
		}
	}
}

func (sh *Shaft) join(other *Shaft) {
	sh.Passages, sh.LoadSteps, sh.histories = joined(sh.Passages, other.Passages), joined(sh.LoadSteps, other.LoadSteps), joined(sh.histories, other.histories)
	sh.joinEncoders(other)
	for _, reading := range other.Components {
		sh.reading(reading)
	}
	for _, condition := range other.Conditions {
		if !slices.Contains(sh.Conditions, condition) {
			sh.Conditions = joined(sh.Conditions, []string{condition})
		}
	}
	for _, d := range other.DeclaredRanges {
		if !slices.ContainsFunc(sh.DeclaredRanges, func(known DeclaredRange) bool { return known.Range == d.Range }) {
			sh.DeclaredRanges = joined(sh.DeclaredRanges, []DeclaredRange{d})
		}
	}
	for i, s := range sh.Sections {
		s.join(other.Sections[i])
	}
}

// joined appends to a list without changing it, because a condition's own result still holds it.
func joined[T any](a, b []T) []T { return append(slices.Clip(a), b...) }

// join adds another condition. Uncovered and Rating stay those of the first.
func (s *Section) join(other *Section) {
	s.Cycles, s.BadCycles, s.TransientCycles = s.Cycles+other.Cycles, s.BadCycles+other.BadCycles, s.TransientCycles+other.TransientCycles
	s.UnresolvedCycles, s.WithheldCycles = s.UnresolvedCycles+other.UnresolvedCycles, s.WithheldCycles+other.WithheldCycles
	s.Withheld, s.Events, s.Steps = joined(s.Withheld, other.Withheld), joined(s.Events, other.Events), joined(s.Steps, other.Steps)
	s.Criticals, s.Resonances, s.PassageDamage = joined(s.Criticals, other.Criticals), joined(s.Resonances, other.Resonances), joined(s.PassageDamage, other.PassageDamage)
	s.BarredRanges = joinBarred(joined(s.BarredRanges, other.BarredRanges))
	s.Windows.later = append(s.Windows.later, other.Windows)
	s.Worst, s.Fatigue = worse(s.Worst, other.Worst), sumFatigue(s.Fatigue, other.Fatigue)
	if s.Highest == nil || other.Highest != nil && other.Highest.StressMPa > s.Highest.StressMPa {
		s.Highest = other.Highest
	}
	if other.Covered != nil {
		s.Covered = new(spanning(*cmp.Or(s.Covered, other.Covered), *other.Covered))
	}
}

// joinBarred makes one range of those that overlap.
func joinBarred(ranges []sweep.Barred) []sweep.Barred {
	out := []sweep.Barred{}
	for _, b := range slices.SortedFunc(slices.Values(ranges), func(a, b sweep.Barred) int { return cmp.Compare(a.FromRPM, b.FromRPM) }) {
		if len(out) == 0 || !out[len(out)-1].Overlaps(b.Range) {
			out = append(out, b)
			continue
		}
		last := &out[len(out)-1]
		if last.WithTolerance = spanning(last.WithTolerance, b.WithTolerance); b.ToRPM > last.ToRPM {
			last.ToRPM, last.ToOpen = b.ToRPM, b.ToOpen
		}
		if b.PeakMPa > last.PeakMPa {
			last.PeakMPa, last.PeakRPM, last.Fitted = b.PeakMPa, b.PeakRPM, b.Fitted
		}
	}
	return out
}

// sumFatigue adds what two conditions cost a section. Either may be nil.
func sumFatigue(a, b *record.Fatigue) *record.Fatigue {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	sum := *a
	sum.Cycles, sum.Damage = a.Cycles+b.Cycles, a.Damage+b.Damage-b.InitialDamage
	sum.CountedHours, sum.MissedHours = a.CountedHours+b.CountedHours, a.MissedHours+b.MissedHours
	sum.Histogram, sum.BarredRanges = slices.Clone(a.Histogram), slices.Clone(a.BarredRanges)
	for _, bin := range b.Histogram {
		at, found := slices.BinarySearchFunc(sum.Histogram, bin, func(p, q record.RangeBin) int { return cmp.Compare(p.FromMPa, q.FromMPa) })
		if !found {
			sum.Histogram = slices.Insert(sum.Histogram, at, record.RangeBin{FromMPa: bin.FromMPa, ToMPa: bin.ToMPa})
		}
		sum.Histogram[at].Cycles += bin.Cycles
		sum.Histogram[at].Damage += bin.Damage
	}
	for _, more := range b.BarredRanges {
		at := slices.IndexFunc(sum.BarredRanges, func(r record.RangeFatigue) bool { return r.FromRPM == more.FromRPM && r.ToRPM == more.ToRPM })
		if at < 0 {
			sum.BarredRanges = append(sum.BarredRanges, more)
			continue
		}
		r := &sum.BarredRanges[at]
		if r.Hours += more.Hours; more.DamagePerPassage != nil {
			damage := *more.DamagePerPassage*float64(more.Passages) + *cmp.Or(r.DamagePerPassage, new(0.0))*float64(r.Passages)
			r.Passages += more.Passages
			r.DamagePerPassage = new(damage / float64(r.Passages))
		}
	}
	for i, r := range sum.BarredRanges {
		if r.DamagePerPassage != nil && *r.DamagePerPassage > 0 {
			sum.BarredRanges[i].PassagesRemaining = new(max(0, 1-sum.Damage) / *r.DamagePerPassage)
		}
	}
	return &sum
}
