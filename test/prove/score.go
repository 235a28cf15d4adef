package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// The targets, as shares. No wrong pass is allowed.
const (
	mostFalseFails     = 0.005 // of the plants that count
	mostNeedlessDoubts = 0.03
)

type outcome string

const (
	right         outcome = "right"
	fairDoubt     outcome = "fair doubt"
	wrongPass     outcome = "wrong pass"
	falseFail     outcome = "false fail"
	needlessDoubt outcome = "needless doubt"
	notCounted    outcome = "near a limit"
)

var mistakes = []outcome{wrongPass, falseFail, needlessDoubt}

// judge compares a verdict with the truth.
func judge(t truth, verdict trial.Verdict) outcome {
	switch standing := t.standing(); {
	case standing == nearLimit:
		return notCounted
	case verdict == trial.Pass && standing == unsound:
		return wrongPass
	case verdict == trial.Fail && standing == sound:
		return falseFail
	case verdict != trial.Inconclusive:
		return right
	case t.lacks == "":
		return needlessDoubt
	}
	return fairDoubt
}

// score is what is kept of an experiment.
type score struct {
	seed     uint64
	kind     plantKind
	style    string
	mishap   mishap
	events   []string
	standing standing
	outcome  outcome
	cause    string // of a mistake
}

// verdict takes a refusal of the input for a doubt.
func (e *experiment) verdict() (verdict trial.Verdict, reasons []string) {
	if e.refusal != nil {
		return trial.Inconclusive, []string{"refused: " + e.refusal.Error()}
	}
	return e.result.Verdict, slices.Concat(e.result.Failures, e.result.Doubts)
}

// figures matches what differs between two reasons of the same kind.
var figures = regexp.MustCompile(`^main(/\w+)?: | \([A-Z].*\)|;.*|τ[12]|\d+(\.\d+)?(e[-+]\d+)?`)

func (e *experiment) score() score {
	verdict, reasons := e.verdict()
	s := score{e.seed, e.plant.kind, e.programme.style, e.sensors.mishap, e.programme.events, e.truth.standing(), judge(e.truth, verdict), ""}
	switch {
	case s.outcome == wrongPass && (s.mishap.misleads() || e.sensors.lost.ToS > 0), s.outcome == falseFail && s.mishap.misleads():
		s.cause = string(s.mishap)
	case s.outcome == wrongPass:
		s.cause = e.truth.atLeast.what + "; " + s.style
	case len(reasons) > 0:
		s.cause = figures.ReplaceAllStringFunc(reasons[0], func(match string) string {
			if strings.HasPrefix(match, "τ") {
				return match
			} else if match[0] >= '0' && match[0] <= '9' {
				return "N"
			}
			return ""
		})
	}
	return s
}

// tally counts plants by their standing and by their outcome.
type tally struct {
	standings map[standing]int
	outcomes  map[outcome]int
}

func sum(scores []score) tally {
	t := tally{map[standing]int{}, map[outcome]int{}}
	for _, s := range scores {
		t.standings[s.standing]++
		t.outcomes[s.outcome]++
	}
	return t
}

func (t tally) counted() int { return t.standings[sound] + t.standings[unsound] }

func (t tally) share(o outcome) float64 { return float64(t.outcomes[o]) / float64(max(t.counted(), 1)) }

func (t tally) meetsTargets() bool {
	return t.outcomes[wrongPass] == 0 && t.share(falseFail) <= mostFalseFails && t.share(needlessDoubt) <= mostNeedlessDoubts
}

func groupBy(scores []score, names func(score) []string) map[string][]score {
	groups := map[string][]score{}
	for _, s := range scores {
		for _, name := range names(s) {
			groups[name] = append(groups[name], s)
		}
	}
	return groups
}

func printScores(w io.Writer, scores []score) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, by := range []struct {
		title string
		names func(score) []string
	}{
		{"Plant", func(s score) []string { return []string{string(s.kind)} }},
		{"Trial", func(s score) []string { return []string{s.style} }},
		{"The trial has", func(s score) []string { return s.events }},
		{"Mishap", func(s score) []string { return []string{string(s.mishap)} }},
	} {
		fmt.Fprintf(table, "%s\tsound\tunsound\tright\tfair doubts\twrong passes\tfalse fails\tneedless doubts\n", by.title)
		groups := groupBy(scores, by.names)
		for _, name := range slices.Sorted(maps.Keys(groups)) {
			t := sum(groups[name])
			fmt.Fprintf(table, "  %s\t%d\t%d\t%d\t%d\t%d\t%d\t%d\n", name, t.standings[sound], t.standings[unsound],
				t.outcomes[right], t.outcomes[fairDoubt], t.outcomes[wrongPass], t.outcomes[falseFail], t.outcomes[needlessDoubt])
		}
	}
	_ = table.Flush() // standard output that has gone shows in nothing being printed
	for _, mistake := range mistakes {
		printCauses(w, mistake, slices.DeleteFunc(slices.Clone(scores), func(s score) bool { return s.outcome != mistake }))
	}
	t := sum(scores)
	fmt.Fprintf(w, "\nSeeds %d to %d: %d simulated plants, of which %d are more than %g %% from a limit (%d sound, %d unsound).\n",
		scores[0].seed, scores[len(scores)-1].seed, len(scores), t.counted(), 100*margin, t.standings[sound], t.standings[unsound])
	for _, row := range []struct {
		name, target string
		outcome      outcome
	}{
		{"Right verdicts", "", right},
		{"Fair doubts", "", fairDoubt},
		{"Wrong passes", "  (target: none)", wrongPass},
		{"False fails", fmt.Sprintf("  (target: at most %g %%)", 100*mostFalseFails), falseFail},
		{"Needless doubts", fmt.Sprintf("  (target: at most %g %%)", 100*mostNeedlessDoubts), needlessDoubt},
	} {
		fmt.Fprintf(w, "%-16s %4d  %5.1f %%%s\n", row.name, t.outcomes[row.outcome], 100*t.share(row.outcome), row.target)
	}
}

// printCauses lists the causes of one kind of mistake, the commonest first, each with its first seeds.
func printCauses(w io.Writer, mistake outcome, scores []score) {
	const mostSeeds = 12
	if len(scores) == 0 {
		return
	}
	fmt.Fprintf(w, "\nCauses of a %s\n", mistake)
	groups := groupBy(scores, func(s score) []string { return []string{s.cause} })
	for _, cause := range slices.SortedFunc(maps.Keys(groups), func(a, b string) int { return cmp.Or(len(groups[b])-len(groups[a]), cmp.Compare(a, b)) }) {
		fmt.Fprintf(w, "%4d  %s\n      seeds", len(groups[cause]), cause)
		for _, s := range groups[cause][:min(len(groups[cause]), mostSeeds)] {
			fmt.Fprint(w, " ", s.seed)
		}
		fmt.Fprintln(w)
	}
}
