// Package analyze prints the result of `shaftwatch analyze` as tables for a terminal. Package trial
// reads the recordings and reaches the verdict.
package analyze

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// maxListed bounds a list on the terminal; the JSON has all of it.
const maxListed = 20

// Print writes the figures of a trial, then its verdict with the reasons.
func Print(w io.Writer, r *trial.Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Section\tCycles\tHighest MPa\tat rpm\tNearest its limit\tClause")
	for _, sh := range r.Shafts {
		for _, s := range sh.Sections {
			fmt.Fprintf(table, "%s/%s\t%d\t%s\n", sh.ID, s.Title(), s.Cycles, sectionExtremes(s))
		}
	}
	if err := r.WriteTables(table); err != nil {
		return err
	}
	for _, sh := range r.Shafts {
		printComponents(table, sh)
		printPassages(table, sh)
	}
	printFatigue(table, r.Shafts)
	printAlarms(table, r.Alarms)
	fmt.Fprintf(table, "\nVerdict: %s\n", strings.ToUpper(string(r.Verdict)))
	for _, list := range []struct {
		label string
		lines []string
	}{{"fails", r.Failures}, {"doubt", r.Doubts}, {"finding", r.Findings}, {"note", r.Notes()}} {
		for _, line := range list.lines {
			fmt.Fprintf(table, "  %s: %s\n", list.label, line)
		}
	}
	return table.Flush()
}

func sectionExtremes(s *trial.Section) string {
	if s.Highest == nil {
		return "-\t-\t-\t"
	}
	highest, c := fmt.Sprintf("%.2f\t%.1f", s.Highest.StressMPa, s.Highest.RPM), s.Worst
	if c == nil {
		return highest + "\t-\t"
	}
	name, limit, clause := c.Limit()
	return fmt.Sprintf("%s\t%.0f %% of %s = %.2f MPa at %.1f rpm\t%s", highest, *c.PercentOfLimit, name, limit, c.RPM, strings.TrimSpace(clause+" "+c.Note))
}

func printPassages(table io.Writer, sh *trial.Shaft) {
	if len(sh.Passages) > 0 {
		fmt.Fprintf(table, "\nPassage of %s\tEntered\tDirection\tDuration s\tPeak MPa\n", sh.ID)
	}
	for _, p := range sh.Passages[:min(len(sh.Passages), maxListed)] {
		peak := "unknown"
		if p.PeakStressMPa != nil {
			peak = fmt.Sprintf("%.2f in %s", *p.PeakStressMPa, p.Section)
		}
		if p.Incomplete {
			peak += " (data missing)"
		}
		fmt.Fprintf(table, "%.4g to %.4g rpm\t%s\t%s\t%.1f\t%s\n", p.FromRPM, p.ToRPM, p.When(p.Time), p.Direction, p.DurationS, peak)
	}
	printUnlisted(table, len(sh.Passages))
}

func printAlarms(table io.Writer, alarms []trial.Alarm) {
	if len(alarms) > 0 {
		fmt.Fprintln(table, "\nAlarm\tRaised\tCleared\tCause")
	}
	for _, a := range alarms[:min(len(alarms), maxListed)] {
		if a.Clause != "" {
			a.Message += " (" + a.Clause + ")"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", a.ID(), a.When(a.Time), cmp.Or(a.WhenCleared(), "-"), a.Message)
	}
	printUnlisted(table, len(alarms))
}

func printUnlisted(w io.Writer, count int) {
	if count > maxListed {
		fmt.Fprintf(w, "and %d more; --json lists all\n", count-maxListed)
	}
}
