package trial

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// notableShare of τ1 is the least stress of a critical whose sweep rate is worth a warning.
const notableShare = 0.25

// sweepWarnings lists what the reader of a shaft's sweep must know beside the verdict.
func (r *Result) sweepWarnings(sh *Shaft) (out []string) {
	add := func(subject, format string, args ...any) {
		out = append(out, subject+": "+fmt.Sprintf(format, args...))
	}
	var gaps []string
	var modes []int
	for _, s := range sh.Sections {
		name := sh.ID + "/" + s.ID
		if text := spans(s.Uncovered); s.Cycles > 0 && len(s.Uncovered) > 0 && !slices.Contains(gaps, text) {
			gaps = append(gaps, text)
			add(name, "the data does not cover %s, and the verdict says nothing of those speeds", text)
			if missed := sh.missed(s); missed != "" && (r.trial == nil || r.condition == config.ConditionMisfire) {
				add(name, "the run did not reach %s", missed)
			}
		}
		for _, c := range s.strongestFirst() {
			if c.TooFast && s.notable(c) && slices.Contains(sh.ownCriticals(), s) {
				add(name, "%s", tooFastWords(c))
			}
			if c.Mismatch && !slices.Contains(modes, c.Mode) {
				modes = append(modes, c.Mode)
				add(sh.ID, "mode %d was measured at %.4g Hz (order %g) and calculated at %.4g Hz: %+.1f %%, more than %d %%; check the calculation%s",
					c.Mode, c.FrequencyHz, c.Order, c.CalculatedHz, *c.DifferencePercent, mismatchPercent, sh.inferenceWords())
			}
		}
	}
	return append(out, sh.rangeFaults()...)
}

func (s *Section) strongestFirst() []Critical {
	return slices.SortedStableFunc(slices.Values(s.Criticals), func(a, b Critical) int { return cmp.Compare(b.StressMPa, a.StressMPa) })
}

func (sh *Shaft) declares(r sweep.Range) bool {
	return slices.ContainsFunc(sh.DeclaredRanges, func(d DeclaredRange) bool { return d.Covers(r) })
}

func (sh *Shaft) infers() bool {
	return slices.ContainsFunc(sh.Sections, func(s *Section) bool { return s.Inferred })
}

func (s *Section) notable(c Critical) bool {
	return s.Highest.Tau1MPa == nil || max(c.StressMPa, c.SteadyMPa) > notableShare**s.Highest.Tau1MPa
}

func (sh *Shaft) toleranceWords(b sweep.Barred) string {
	if sh.config.TachometerToleranceRPM == 0 {
		return ""
	}
	return " with the tachometer's tolerance, " + span(b.WithTolerance)
}

func (sh *Shaft) inferenceWords() string {
	if sh.infers() {
		return ", on which the inferred stresses rest"
	}
	return ""
}

func tooFastWords(c Critical) string {
	slowest := slices.MinFunc(c.Peaks, func(a, b sweep.Peak) int { return cmp.Compare(math.Abs(a.RateRPMS), math.Abs(b.RateRPMS)) })
	text := fmt.Sprintf("the sweep through order %g at %.1f rpm was too fast for the resonance to build up (%s rpm/s)",
		c.Order, c.RPM, report.Digits(math.Abs(slowest.RateRPMS), 2))
	if c.DampingRatio == 0 {
		return text + "; steady running there gives more stress, so repeat it slowly"
	}
	fitted := slices.MaxFunc(c.Peaks, func(a, b sweep.Peak) int { return cmp.Compare(a.MaxRateRPMS, b.MaxRateRPMS) })
	return text + fmt.Sprintf("; steady running would give about %.0f MPa, against %.0f measured; a sweep below %s rpm/s would measure it",
		c.SteadyAt(c.RPM), c.TotalMPa, report.Digits(fitted.MaxRateRPMS, 2))
}

func span(r sweep.Range) string { return fmt.Sprintf("%.1f to %.1f rpm", r.FromRPM, r.ToRPM) }

func spans(ranges []sweep.Range) string {
	texts := make([]string, len(ranges))
	for i, r := range ranges {
		texts[i] = span(r)
	}
	if len(texts) > 5 {
		texts = append(texts[:4], fmt.Sprintf("%d more spans", len(texts)-4))
	}
	return list(texts)
}

// list joins words as in "a, b and c".
func list(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
