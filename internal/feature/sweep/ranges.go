package sweep

import (
	"cmp"
	"math"
	"slices"
)

// Range is a span of speeds.
type Range struct {
	FromRPM float64 `json:"from_rpm"`
	ToRPM   float64 `json:"to_rpm"`
}

// Barred is a span of speeds in which the steady stress exceeds τ1 in any direction.
type Barred struct {
	Range
	// An open edge is where the data ends: the range may reach farther.
	FromOpen bool `json:"from_open"`
	ToOpen   bool `json:"to_open"`
	// WithTolerance adds the tachometer's tolerance: the range to mark red.
	WithTolerance Range   `json:"with_tolerance"`
	PeakMPa       float64 `json:"peak_stress_mpa"`
	PeakRPM       float64 `json:"peak_rpm"`
	// Fitted says that the peak was not reached, and comes from a fitted resonance.
	Fitted bool `json:"fitted,omitempty"`
}

// These figures are the project's choice.
const (
	// joinShare of the rated speed is too narrow a gap between two barred ranges to run in.
	joinShare = 0.01
	// Between holds within fineStepShare of the rated speed, a straight line finds an edge well.
	fineStepShare = 0.015
	// No edge is drawn between speeds that are more than edgeRatio apart.
	edgeRatio = 1.25
)

func exceeds(c Cycle) bool { return c.Tau1MPa > 0 && c.StressMPa > c.Tau1MPa }

// ranAt tells whether some cycles, sorted by speed, lie at a speed or close to it on both sides.
func ranAt(cycles []Cycle, rpm, ratedRPM float64) bool {
	const closeShare = 0.01
	i, _ := slices.BinarySearchFunc(cycles, rpm, func(c Cycle, rpm float64) int { return cmp.Compare(c.RPM, rpm) })
	below, above := math.Inf(1), math.Inf(1)
	if i > 0 {
		below = rpm - cycles[i-1].RPM
	}
	if i < len(cycles) {
		above = cycles[i].RPM - rpm
	}
	return min(below, above) <= binShare*ratedRPM || below+above <= closeShare*ratedRPM
}

// RanAt tells whether steady cycles show the stress at a speed.
func RanAt(runs []Run, rpm, ratedRPM float64) bool {
	return slices.ContainsFunc(runs, func(r Run) bool { return ranAt(r.Cycles, rpm, ratedRPM) })
}

// withFitted returns the steady cycles, and points of the fitted curves where there are none, or where they fell short.
func (s sight) withFitted(criticals []Critical, tau1MPa func(rpm float64) float64) []Cycle {
	var all run
	for _, c := range s.cycles {
		all.keep(binOf(c.RPM, s.RatedRPM), c)
	}
	for _, c := range criticals {
		speeds := s.fittedSpeeds(c)
		for rpm := speeds.FromRPM; rpm < speeds.ToRPM; rpm += binShare * s.RatedRPM {
			if c.Hurried() || !ranAt(s.cycles, rpm, s.RatedRPM) && c.SteadyAt(rpm) < c.TotalMPa {
				all.keep(binOf(rpm, s.RatedRPM), Cycle{RPM: rpm, StressMPa: c.SteadyAt(rpm), Tau1MPa: tau1MPa(rpm), fitted: true})
			}
		}
	}
	return all.cycles()
}

func (s sight) barred(criticals []Critical, settled []Cycle, tau1MPa func(rpm float64) float64) []Barred {
	p, spans := s.Params, exceeding(s.withFitted(criticals, tau1MPa))
	var out []Barred
	for _, b := range spans {
		if len(out) == 0 || b.FromRPM > out[len(out)-1].ToRPM+joinShare*p.RatedRPM {
			out = append(out, b)
			continue
		}
		last := &out[len(out)-1]
		if b.ToRPM > last.ToRPM {
			last.ToRPM, last.ToOpen = b.ToRPM, b.ToOpen
		}
		if b.PeakMPa > last.PeakMPa {
			last.PeakMPa, last.PeakRPM, last.Fitted = b.PeakMPa, b.PeakRPM, b.Fitted
		}
	}
	for i := range out {
		out[i].FromRPM = settledEdge(out[i].FromRPM, -1, settled, p.RatedRPM)
		out[i].ToRPM = settledEdge(out[i].ToRPM, +1, settled, p.RatedRPM)
		out[i].WithTolerance = Range{max(0, out[i].FromRPM-p.ToleranceRPM), out[i].ToRPM + p.ToleranceRPM}
	}
	return out
}

// settledEdge moves an edge to where the holds of a stepped run put it. On the way from one hold to
// the next the stress lags behind the speed, which says nothing of continuous running. Holds far
// apart may only widen the range.
func settledEdge(rpm float64, outward int, settled []Cycle, ratedRPM float64) float64 {
	for inside, c := range settled {
		outside := inside + outward
		if outside < 0 || outside >= len(settled) || !exceeds(c) || exceeds(settled[outside]) {
			continue
		}
		between := Range{min(c.RPM, settled[outside].RPM), max(c.RPM, settled[outside].RPM)}
		at, open := edge(settled, inside, outside)
		step := (between.ToRPM - between.FromRPM) / ratedRPM
		widens := float64(outward)*(at-rpm) > 0
		if !open && between.Holds(rpm, 0) && (step <= fineStepShare || widens && step <= gapShare) {
			return at
		}
	}
	return rpm
}

// exceeding finds the spans above τ1 in cycles sorted by speed.
func exceeding(cycles []Cycle) []Barred {
	var out []Barred
	for i := 0; i < len(cycles); i++ {
		if !exceeds(cycles[i]) {
			continue
		}
		var b Barred
		b.FromRPM, b.FromOpen = edge(cycles, i, i-1)
		for ; i < len(cycles) && exceeds(cycles[i]); i++ {
			if cycles[i].StressMPa > b.PeakMPa {
				b.PeakMPa, b.PeakRPM, b.Fitted = cycles[i].StressMPa, cycles[i].RPM, cycles[i].fitted
			}
		}
		b.ToRPM, b.ToOpen = edge(cycles, i-1, i)
		out = append(out, b)
	}
	return out
}

// edge interpolates the speed at which stress meets τ1 between a cycle above it and its neighbour.
// A resonance's flank sags below the chord, so a wide step errs towards a wider range.
func edge(cycles []Cycle, inside, outside int) (rpm float64, open bool) {
	a := cycles[inside]
	if outside < 0 || outside >= len(cycles) || cycles[outside].Tau1MPa == 0 {
		return a.RPM, true
	}
	b := cycles[outside]
	if max(a.RPM, b.RPM) > edgeRatio*min(a.RPM, b.RPM) {
		return a.RPM, true
	}
	over, under := a.StressMPa-a.Tau1MPa, b.Tau1MPa-b.StressMPa
	return a.RPM + (b.RPM-a.RPM)*over/(over+under), false
}

// envelope is the worst cycle at each speed in any direction.
func envelope(runs []Run, p Params) []Cycle {
	var all run
	for _, r := range runs {
		for _, c := range r.Cycles {
			all.keep(binOf(c.RPM, p.RatedRPM), c)
		}
	}
	return all.cycles()
}

// Joined reports whether two neighbouring speeds are close enough to draw one line through them.
func Joined(aRPM, bRPM, ratedRPM float64) bool {
	return max(aRPM-bRPM, bRPM-aRPM) <= 2*gapShare*ratedRPM
}

// Holds reports whether a speed lies in the range, or within slackRPM of it.
func (r Range) Holds(rpm, slackRPM float64) bool {
	return rpm >= r.FromRPM-slackRPM && rpm <= r.ToRPM+slackRPM
}

// Covers reports whether another range lies wholly inside it.
func (r Range) Covers(other Range) bool { return r.Holds(other.FromRPM, 0) && r.Holds(other.ToRPM, 0) }

// Overlaps reports whether another range shares a speed with it.
func (r Range) Overlaps(other Range) bool {
	return r.FromRPM <= other.ToRPM && other.FromRPM <= r.ToRPM
}

// Join adds a range to ranges that are sorted and apart, and merges it with those within slackRPM.
func Join(ranges []Range, added Range, slackRPM float64) []Range {
	if len(ranges) == 1 && ranges[0].Covers(added) { // as nearly every cycle of a voyage does
		return ranges
	}
	ranges = slices.DeleteFunc(ranges, func(r Range) bool {
		near := r.FromRPM <= added.ToRPM+slackRPM && r.ToRPM >= added.FromRPM-slackRPM
		if near {
			added = Range{min(added.FromRPM, r.FromRPM), max(added.ToRPM, r.ToRPM)}
		}
		return near
	})
	at, _ := slices.BinarySearchFunc(ranges, added, func(a, b Range) int { return cmp.Compare(a.FromRPM, b.FromRPM) })
	return slices.Insert(ranges, at, added)
}
