package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

func (r *Result) verdictBlocks(designFailures []string) []report.Block {
	out := []report.Block{r.banner()}
	for _, t := range []report.Table{r.conditionTable(), r.summary()} {
		if len(t.Rows) > 0 {
			out = append(out, t)
		}
	}
	for _, part := range []struct {
		title string
		lines []string
	}{{"Limits exceeded", r.Failures}, {"What could not be judged", r.Doubts}, {"Findings", r.Findings}, {"To be noted", slices.Concat(r.Notes(), designFailures)}} {
		if len(part.lines) > 0 {
			out = append(out, minor(part.title), sentences(part.lines))
		}
	}
	return append(out, note(noApproval))
}

func sentences(lines []string) (out report.List) {
	for _, line := range lines {
		out = append(out, strings.TrimSuffix(line, ".")+".")
	}
	return out
}

func (r *Result) banner() report.Banner {
	switch r.Verdict {
	case Fail:
		return report.Banner{Tone: report.Bad, Title: "FAIL", Text: "A limit is exceeded."}
	case Inconclusive:
		return report.Banner{Tone: report.Caution, Title: "INCONCLUSIVE",
			Text: "No limit was exceeded in the usable data, but the data cannot support a pass."}
	}
	banner := report.Banner{Tone: report.Good, Title: "PASS"}
	var speeds, loads string
	for _, part := range r.parts() {
		if r.trial != nil && !part.coversSpeeds() {
			continue
		}
		for _, sh := range part.Shafts {
			for _, s := range sh.Sections {
				if low, high, known := s.loads(); known && sh.constantSpeed() {
					loads = fmt.Sprintf(" The steps cover %.0f to %.0f %% load.", low, high)
				}
				if len(s.Uncovered) > 0 {
					speeds = " The measurement does not cover the whole speed range: see below."
				}
				if of := sh.partlyCovered(s); of != "" {
					banner.Tone, banner.Title = report.Caution, "PASS, for part of the "+of+" range only"
				}
			}
		}
	}
	banner.Text = "At every speed measured, the stress is within τ1, or within τ2 inside a declared barred range or a transient." + loads + speeds
	return banner
}

// mostUnseenShare of the speed range may go without data in a plain pass. It is the project's choice.
const mostUnseenShare = 0.25

// partlyCovered says whether much of the "speed" range or of the "load" range was not measured, or is empty.
// A plant at constant speed may cover its loads in place of its speeds.
func (sh *Shaft) partlyCovered(s *Section) string {
	service, unseenRPM := serviceRange(sh.config), 0.0
	for _, gap := range s.Uncovered {
		unseenRPM += gap.ToRPM - gap.FromRPM
	}
	_, _, loadKnown := s.loads()
	switch {
	case sh.missed(s) != "":
		return "speed"
	case unseenRPM <= mostUnseenShare*(service.ToRPM-service.FromRPM) || sh.coversLoads(s):
		return ""
	case sh.constantSpeed() && loadKnown:
		return "load"
	}
	return "speed"
}

// conditionTable gives each condition of a trial file its verdict and its barred ranges.
func (r *Result) conditionTable() report.Table {
	t := report.Table{Head: []string{"Condition", "Shaft", "Runs", "Declared barred, rpm", "Measured above τ1, rpm", "Verdict"}}
	ranges := func(all []sweep.Range) string { return cmp.Or(strings.ReplaceAll(spans(all), " rpm", ""), "none") }
	for _, c := range r.Conditions {
		var runs []string
		for _, run := range c.result.Runs {
			runs = append(runs, run.ID)
		}
		for _, sh := range c.result.analysed() {
			var measured, declared []sweep.Range
			for _, s := range sh.Sections {
				for _, b := range s.BarredRanges {
					measured = sweep.Join(measured, b.Range, 0)
				}
			}
			for _, d := range sh.DeclaredRanges {
				declared = append(declared, d.Range)
			}
			t.Add(c.Verdict.tone(), words(c.ID), sh.ID, strings.Join(runs, ", "), ranges(declared), ranges(measured), string(c.Verdict))
		}
	}
	if len(r.analysed()) == 1 {
		return t.Without("Shaft")
	}
	return t
}

// summary has a row for each section in each condition.
func (r *Result) summary() (t report.Table) {
	if len(r.Conditions) < 2 {
		return r.parts()[0].sectionSummary()
	}
	for _, part := range r.parts() {
		own := part.sectionSummary()
		t.Head = append([]string{"Condition"}, own.Head...)
		for _, row := range own.Rows {
			t.Add(row.Tone, append([]string{words(part.condition)}, row.Cells...)...)
		}
	}
	return t
}

func (r *Result) sectionSummary() report.Table {
	t := report.Table{Head: []string{"Section", "Speeds measured, rpm", "Highest stress, MPa", "At rpm", "Nearest its limit", "% of limit", "Result"}}
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			name := r.sectionTitle(sh, s)
			tone, result := report.Plain, "within"
			switch {
			case s.failed:
				tone, result = report.Bad, "exceeded"
			case s.Worst == nil:
				tone, result = report.Caution, "not judged"
			case s.doubted:
				tone, result = report.Caution, "in doubt"
			}
			if s.Worst == nil {
				t.Add(tone, name, report.Missing, report.Missing, report.Missing, report.Missing, report.Missing, result)
				continue
			}
			limit, mpa, _ := s.Worst.Limit()
			t.Add(tone, name, edges(*s.Covered), report.Fixed(s.Highest.StressMPa, 1), report.Fixed(s.Highest.RPM, 1),
				fmt.Sprintf("%.1f MPa at %.1f rpm; %s = %.1f", s.Worst.StressMPa, s.Worst.RPM, limit, mpa), report.Optional(s.Worst.PercentOfLimit, 0), result)
		}
	}
	return t
}

func edges(r sweep.Range) string { return strings.TrimSuffix(span(r), " rpm") }
