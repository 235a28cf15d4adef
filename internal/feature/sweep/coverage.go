package sweep

import (
	"math"
	"slices"
)

// These figures are the project's choice.
const (
	// A trial has at least this many speeds, apartShare of the rated speed apart. Fewer are spot checks.
	leastSpeeds, apartShare = 5, 0.01
	// The stress rises towards a gap if it grows by riseRatio over the last riseShare of the rated
	// speed, and ends above riseFloor of τ1.
	riseRatio, riseShare, riseFloor = 1.3, 0.1, 0.1
	// A fitted curve stands for the speeds within this share of its critical.
	fittedShare = 0.25
)

// steadySpeeds joins the speeds that were run steadily.
func (s sight) steadySpeeds() (out []Range) {
	for _, c := range s.cycles {
		out = Join(out, Range{c.RPM, c.RPM}, gapShare*s.RatedRPM)
	}
	return out
}

// fittedSpeeds are the speeds around a critical that its passage ran through. They are zero if none did.
func (s sight) fittedSpeeds(c Critical) Range {
	i := slices.IndexFunc(s.crossed, func(r Range) bool { return r.Holds(c.RPM, 0) })
	if i < 0 || c.DampingRatio == 0 {
		return Range{}
	}
	return Range{max(s.crossed[i].FromRPM, (1-fittedShare)*c.RPM), min(s.crossed[i].ToRPM, (1+fittedShare)*c.RPM)}
}

// uncovered returns the service speeds that neither steady cycles nor a fitted curve stand for.
func (s sight) uncovered(criticals []Critical) (out []Range) {
	covered, least := s.steadySpeeds(), gapShare*s.RatedRPM
	for _, c := range criticals {
		if speeds := s.fittedSpeeds(c); speeds.ToRPM > 0 {
			covered = Join(covered, speeds, least)
		}
	}
	reached := s.FromRPM
	for _, r := range covered {
		if to := min(r.FromRPM, s.ToRPM); to-reached > least {
			out = append(out, Range{reached, to})
		}
		reached = max(reached, r.ToRPM)
	}
	if s.ToRPM-reached > least/2 {
		out = append(out, Range{reached, s.ToRPM})
	}
	return out
}

// Skip is a gap between a trial's speeds that no recording crosses.
type Skip struct {
	Range
	Rising bool // the stress rises towards it from both sides, as it does around a resonance
}

func (s sight) skips(gaps []Range) (out []Skip) {
	speeds, last := 0, math.Inf(-1)
	for _, c := range s.cycles {
		if c.RPM-last > apartShare*s.RatedRPM {
			speeds, last = speeds+1, c.RPM
		}
	}
	if speeds < leastSpeeds {
		return nil
	}
	for _, gap := range gaps {
		above := slices.IndexFunc(s.cycles, func(c Cycle) bool { return c.RPM >= gap.ToRPM })
		if above > 0 && !slices.ContainsFunc(s.crossed, func(r Range) bool { return r.Covers(gap) }) {
			out = append(out, Skip{gap, s.rises(s.cycles[:above], s.cycles[above-1]) && s.rises(s.cycles[above:], s.cycles[above])})
		}
	}
	return out
}

// risingEnds returns those of the lowest and highest cycle beyond which the stress was still rising, with speeds left uncovered.
func (s sight) risingEnds(gaps []Range) (out []Cycle) {
	if len(s.cycles) == 0 || len(gaps) == 0 {
		return nil
	}
	if low := s.cycles[0]; gaps[0].ToRPM <= low.RPM && s.rises(s.cycles, low) {
		out = append(out, low)
	}
	if high := s.cycles[len(s.cycles)-1]; gaps[len(gaps)-1].FromRPM >= high.RPM && s.rises(s.cycles, high) {
		out = append(out, high)
	}
	return out
}

func (s sight) rises(side []Cycle, edge Cycle) bool {
	return edge.StressMPa > riseFloor*edge.Tau1MPa && slices.ContainsFunc(side, func(c Cycle) bool {
		return math.Abs(c.RPM-edge.RPM) <= riseShare*s.RatedRPM && riseRatio*c.StressMPa < edge.StressMPa
	})
}
