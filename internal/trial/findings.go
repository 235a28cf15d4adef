package trial

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
)

// rangeClause asks that a barred range allows for the tachometer, has stable ends, and is passed quickly.
const rangeClause = "ClassNK Part D 8.3.1"

// findings are the main critical and the barred range: what the surveyor came for.
func (r *Result) findings() []string {
	out := []string{}
	for _, sh := range r.Shafts {
		if s, c := sh.mainCritical(); s != nil {
			text := fmt.Sprintf("The strongest critical speed of shaft %s is %.1f rpm: order %g at %.4g Hz", sh.ID, c.RPM, c.Order, c.FrequencyHz)
			if c.Mode > 0 {
				text += fmt.Sprintf(" (calculated %.4g Hz)", c.CalculatedHz)
			}
			out = append(out, text)
		}
		for _, s := range sh.Sections {
			if s.Rating != nil && s.torqueShare == 0 {
				out = append(out, fmt.Sprintf("The mean torque in %s agrees with the rating: it points to %.0f kW at the rated speed, %.0f %% of the rated power",
					r.sectionTitle(sh, s), s.Rating.PowerKW, s.Rating.PercentOfRated))
			}
		}
		var measured, declared []sweep.Range
		for _, s := range sh.Sections {
			for _, b := range s.BarredRanges {
				measured = sweep.Join(measured, b.WithTolerance, 0)
			}
		}
		for _, d := range sh.DeclaredRanges {
			declared = append(declared, d.Range)
		}
		if len(measured) > 0 {
			out = append(out, fmt.Sprintf("The measurement calls for shaft %s to be barred from %s, with a tachometer tolerance of %g rpm. Declared: %s",
				sh.ID, spans(measured), sh.config.TachometerToleranceRPM, cmp.Or(spans(declared), "none")))
		} else if slices.ContainsFunc(sh.Sections, func(s *Section) bool { return s.Cycles > 0 }) {
			out = append(out, "The steady stress in shaft "+sh.ID+" did not exceed τ1 at any speed measured")
		}
		out = slices.Concat(out, sh.rangeFaults(), sh.passageFindings(), sh.loadStepFindings())
	}
	return out
}

// mainCritical is the one with the highest stress; s is nil if there is none.
func (sh *Shaft) mainCritical() (s *Section, c Critical) {
	for _, section := range sh.Sections {
		for _, found := range section.Criticals {
			if found.StressMPa > c.StressMPa {
				s, c = section, found
			}
		}
	}
	return s, c
}

// rangeFaults words each barred range that is too narrow, and each end of one at which the engine ran unstably.
func (sh *Shaft) rangeFaults() (out []string) {
	for _, s := range sh.Sections {
		for _, b := range s.BarredRanges {
			if !sh.declares(b.WithTolerance) {
				out = append(out, fmt.Sprintf("%s/%s: the steady stress exceeds τ1 from %s; no declared barred range covers that%s (%s)",
					sh.ID, s.ID, span(b.Range), sh.toleranceWords(b), rangeClause))
			}
		}
	}
	for _, d := range sh.DeclaredRanges {
		for _, e := range d.Edges {
			if e.Stable != nil && !*e.Stable {
				out = append(out, fmt.Sprintf("%s: the speed swung by ±%.2g rpm when held at %.1f rpm; the engine must run stably at each end of a barred range (%s)",
					sh.ID, e.Hold.SwingRPM, e.Hold.RPM, rangeClause))
			}
		}
	}
	return out
}

// passageFindings gives the quickest passage of each range in each direction. The slower ones may be sweeps,
// which are slow on purpose.
func (sh *Shaft) passageFindings() (out []string) {
	for _, b := range sh.config.BarredRanges {
		speeds := sweep.Range{FromRPM: b.FromRPM, ToRPM: b.ToRPM}
		var times, slow []string
		for _, direction := range []string{"up", "down"} {
			passages := slices.DeleteFunc(slices.Clone(sh.Passages), func(p Passage) bool {
				return p.Direction != direction || p.FromRPM != b.FromRPM || p.ToRPM != b.ToRPM
			})
			if len(passages) == 0 {
				continue
			}
			p := slices.MinFunc(passages, func(a, b Passage) int { return cmp.Compare(a.DurationS, b.DurationS) })
			times = append(times, fmt.Sprintf("%.1f s going %s%s", p.DurationS, direction, p.in()))
			if p.DurationS > b.MaxDwell.Seconds() {
				slow = append(slow, direction)
			}
		}
		text := fmt.Sprintf("The quickest passage of shaft %s through %s took %s", sh.ID, span(speeds), list(times))
		if len(slow) > 0 {
			text += fmt.Sprintf(". Going %s, that is longer than the %g s allowed, so the data does not show that the range can be passed quickly (%s)",
				list(slow), b.MaxDwell.Seconds(), rangeClause)
		}
		if len(times) > 0 {
			out = append(out, text)
		}
	}
	return out
}

// Notes returns the warnings that are not among the findings too.
func (r *Result) Notes() []string {
	return slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return slices.Contains(r.Findings, w) })
}
