package jackup

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Curve returns the readings as [Evaluate] draws them: zeroed, free of spikes, and at most 300.
// It serves to show a run that has not ended.
func Curve(samples []Sample) []Sample {
	samples, _ = zeroed(Run{Samples: samples}, new(findings))
	if samples == nil {
		return []Sample{}
	}
	_, _, top := branches(samples)
	curve, _ := thin(samples, top)
	return curve
}

// zeroed returns the usable readings less the gauges' zeros, or nil if there are too few.
func zeroed(run Run, notes *findings) ([]Sample, zeros) {
	samples := slices.DeleteFunc(slices.Clone(run.Samples), unreadable)
	if lost := len(run.Samples) - len(samples); lost > 0 {
		notes.add(readingsLeftOut, Pass, "Left out %d of %d readings, which lack the load or the lift.", lost, len(run.Samples))
	}
	if kept := withoutSpikes(samples); len(kept) < len(samples) {
		notes.add(readingsLeftOut, Pass, slipsMessage, len(samples)-len(kept))
		samples = kept
	}
	if len(samples) < 4 {
		notes.add(tooFewReadings, Inconclusive, "There are only %d readings. Take about twelve going up and twelve coming down.", len(samples))
		return nil, zeros{}
	}
	if smooth := despike(samples); stat.Correlation(column(smooth, loadOf), column(smooth, liftOf), nil) < -0.3 {
		notes.add(dialReversed, Pass, "The dial counts down as the shaft rises, so its sign was reversed.")
		for i := range samples {
			samples[i].LiftMM *= -1
		}
		if run.ZeroLiftMM != nil {
			run.ZeroLiftMM = new(-*run.ZeroLiftMM)
		}
	}
	zero := findZeros(samples, run, notes)
	samples = despike(samples)
	for i, s := range samples {
		samples[i] = Sample{s.LoadKN - zero.LoadKN, s.LiftMM - zero.LiftMM}
	}
	return samples, zero
}

// maxLiftMM is beyond the clearance of any bearing, and below a usual lift read in 0.01 mm.
const maxLiftMM = 10

const slipsMessage = "Left out %d of the readings, far off the line through their neighbours: check the log for slips."

// evaluateRun finds the jack load of one run.
func evaluateRun(b Bearing, run Run) (RunResult, findings) {
	var notes findings
	samples, zero := zeroed(run, &notes)
	res := RunResult{Name: run.Name, Curve: []Sample{}, ZeroLoadKN: zero.LoadKN, ZeroLiftMM: zero.LiftMM, preloadKN: zero.preloadKN}
	if samples == nil {
		return res, notes
	}
	rising, falling, top := branches(samples)
	res.Curve, res.Top = thin(samples, top)
	peak := Sample{slices.Max(column(samples, loadOf)), samples[top].LiftMM}
	if peak.LiftMM < 0.02 || peak.LoadKN <= 0 {
		notes.add(notLiftedClear, Inconclusive, "The shaft never lifted clear: the gauges rose by %.3f mm and %.1f kN. Check that both work, and pump further.", peak.LiftMM, peak.LoadKN)
		return res, notes
	}
	if peak.LiftMM > maxLiftMM {
		notes.add(erratic, Inconclusive, "The lift reaches %.0f mm, far more than a bearing's clearance. Check the columns and the dial's unit.", peak.LiftMM)
		return res, notes
	}
	if turns := swings(samples); turns > 3 {
		code, message := erratic, "The lift turns %d times, where a jack-up turns once. Check the columns and the order of the rows, and that the dial stands firm."
		if peak.LiftMM < 0.1 {
			code, message = notLiftedClear, "The shaft never lifted clear: the dial only wavers, %d times. Check that it works, and pump further."
		}
		notes.add(code, Inconclusive, message, turns)
		return res, notes
	}

	logged := len(samples) >= loggedFrom
	c := curve{up: newBranch(rising, peak, logged), down: newBranch(falling, peak, logged), peak: peak}
	if slips := c.up.dropped + c.down.dropped; slips > 0 {
		notes.add(readingsLeftOut, Pass, slipsMessage, slips)
	}
	res.Lifting, res.Lowering = c.fits(run)
	switch {
	case len(rising) < 3:
		notes.add(missingBranch, Inconclusive, "The lifting branch is missing, so friction cannot be taken out. Record the way up as well.")
	case len(falling) < 3 || res.Lowering == nil && falling[0].LiftMM > 0.6*peak.LiftMM:
		notes.add(missingBranch, Inconclusive, "The lowering branch is missing, so friction cannot be taken out. Let the jack down slowly, and record that too.")
	case res.Lifting != nil && res.Lowering != nil:
		c.combine(b, zero, &res, &notes)
	case res.Lifting == nil && run.Lifting != nil, res.Lowering == nil && run.Lowering != nil:
		notes.add(noStraightPart, Inconclusive, "The range given holds fewer than two readings of a branch. The lift runs from 0 to %.2f mm.", peak.LiftMM)
	default:
		c.withoutKnee(b, &res, &notes)
	}
	return res, notes
}

// curve is a zeroed run, cut into its branches.
type curve struct {
	up, down branch
	peak     Sample
}

// fits finds both lines. The branches share their knees, so a second knee that shows
// in only one of them bounds the other too.
func (c curve) fits(run Run) (lifting, lowering *Fit) {
	up, upFound := c.up.clearPart(c.peak.LiftMM, math.Inf(1), 0)
	down, downFound := c.down.clearPart(c.peak.LiftMM, math.Inf(1), 0)
	// Friction can shift one branch's steep part off the origin, so that it looks like the clear
	// part of a lightly loaded bearing. Only a real load shifts both the same way.
	if !upFound || !downFound || up.heldShare()+down.heldShare() < 0.1 || max(up.slope, down.slope) > 2*min(up.slope, down.slope) {
		firm := func(b branch, s *stretch, found *bool) {
			if later, ok := b.clearPart(c.peak.LiftMM, math.Inf(1), 0.3); ok {
				*s, *found = later, true
			}
		}
		firm(c.up, &up, &upFound)
		firm(c.down, &down, &downFound)
	}
	if upFound && downFound {
		bound := func(b branch, own *stretch, other stretch) {
			if own.ToMM > other.ToMM+0.2*c.peak.LiftMM {
				if s, ok := b.clearPart(c.peak.LiftMM, other.ToMM+0.02*c.peak.LiftMM, own.heldShare()/2); ok {
					*own = s
				}
			}
		}
		bound(c.up, &up, down)
		bound(c.down, &down, up)
	}
	final := func(b branch, given *Range, s stretch, found bool) *Fit {
		switch {
		case given != nil:
			return b.fit(*given, true)
		case found:
			return b.fit(s.Range, false)
		}
		return nil
	}
	return final(c.up, run.Lifting, up, upFound), final(c.down, run.Lowering, down, downFound)
}

// combine takes the jack load from two fitted lines.
func (c curve) combine(b Bearing, zero zeros, res *RunResult, notes *findings) {
	up, down := res.Lifting, res.Lowering
	load := (up.InterceptKN + down.InterceptKN) / 2
	res.slopeKNMM = (up.SlopeKNMM + down.SlopeKNMM) / 2
	res.sigmaKN = math.Hypot(math.Hypot(up.sigmaKN, down.sigmaKN)/2, math.Hypot(zero.doubt.LoadKN, zero.doubt.LiftMM*res.slopeKNMM))
	if load < 0.03*c.peak.LoadKN || !up.Manual && !down.Manual && c.startsClear(b) {
		c.withoutKnee(b, res, notes)
		return
	}
	hysteresis := 100 * (up.InterceptKN - down.InterceptKN) / load
	res.JackLoadKN, res.HysteresisPercent = &load, &hysteresis

	switch {
	case hysteresis > b.MaxHysteresisPercent:
		notes.add(highHysteresis, Inconclusive, "The hysteresis of %.0f %% is over %.0f %%. Check that the jack stands square and its ram runs freely, or use a load cell.", hysteresis, b.MaxHysteresisPercent)
	case down.InterceptKN-up.InterceptKN > 0.02*load+6*res.sigmaKN:
		notes.add(branchesCrossed, Inconclusive, "Lowering reads higher than lifting, which friction cannot cause. Check the order of the readings and the fitted ranges.")
	}
	if !up.Manual && !down.Manual {
		steep, flat := max(up.SlopeKNMM, down.SlopeKNMM), min(up.SlopeKNMM, down.SlopeKNMM)
		if min(up.ToMM, down.ToMM) <= max(up.FromMM, down.FromMM) || steep > 2.5*flat && (steep-flat)*up.ToMM > 0.2*load {
			notes.add(noStraightPart, Inconclusive, "The straight parts of the two branches do not match in range or slope. Look at the curve, and give the range to fit.")
		} else if end := max(up.ToMM, down.ToMM); end < 0.85*c.peak.LiftMM {
			notes.add(secondKnee, Pass, "The curve bends again above %.2f mm, where the shaft meets a top shell or leaves another bearing. That part was left out.", end)
		}
	}
	if b.ClearSlopeKNMM > 0 {
		slopeError := 2 * res.sigmaKN / ((up.FromMM + up.ToMM) / 2)
		off := func(factor float64) bool {
			return res.slopeKNMM-slopeError > b.ClearSlopeKNMM*factor || res.slopeKNMM+slopeError < b.ClearSlopeKNMM/factor
		}
		if off(1.3) {
			effect := Pass
			if b.FactorFromModel && off(2) {
				effect = Inconclusive
			}
			// A flatter line may lie past a neighbour's lift-off. The true one would then have the model's slope up to it.
			if flatter := b.ClearSlopeKNMM - res.slopeKNMM; flatter > 0 && b.FactorFromModel {
				res.sigmaKN = math.Hypot(res.sigmaKN, flatter*(up.FromMM+down.FromMM)/2)
			}
			notes.add(slopeMismatch, effect, "The slope is %.1f kN/mm where the model gives %.1f. Check the units, the piston area and the jack's position; a neighbouring bearing may be unloaded.", res.slopeKNMM, b.ClearSlopeKNMM)
		}
	}
}

// firstLine is the first long straight part of both branches, if its mean runs through the origin.
func (c curve) firstLine() (up, down stretch, found bool) {
	up, upFound := firstLong(c.up.stretches(0.25*c.peak.LiftMM, math.Inf(1)))
	down, downFound := firstLong(c.down.stretches(0.25*c.peak.LiftMM, math.Inf(1)))
	return up, down, upFound && downFound && (up.intercept+down.intercept)/2 < 0.08*up.at(up.ToMM)
}

// startsClear reports whether the curve has the model's clear slope from its origin. A knee
// after that is a neighbour's lift-off, and not this bearing's.
func (c curve) startsClear(b Bearing) bool {
	up, down, found := c.firstLine()
	return found && up.ToMM >= 0.1 && up.intercept+down.intercept < 0.06*up.at(up.ToMM) &&
		(up.slope+down.slope)/2 < 1.3*b.ClearSlopeKNMM && b.SeatedSlopeKNMM > 3*b.ClearSlopeKNMM && b.FactorFromModel
}

// soft reports whether a shaft that rises so far at that slope must be clear of its bearing.
func (b Bearing) soft(slopeKNMM, liftMM float64) bool {
	switch {
	case b.SeatedSlopeKNMM > 0 && b.ClearSlopeKNMM > 0:
		// A real foundation is softer than a rigid model's, so the bound stays near the clear slope.
		return slopeKNMM < min(2*b.ClearSlopeKNMM, math.Sqrt(b.SeatedSlopeKNMM*b.ClearSlopeKNMM)) && liftMM >= 0.1 || liftMM >= 0.4 && slopeKNMM < b.SeatedSlopeKNMM/5
	case liftMM >= 0.15 && b.ExpectedLoadKN > 0.6*slopeKNMM:
		return true // no bearing is pressed 0.6 mm into its seat
	}
	return liftMM >= 0.4
}

// passesKnee reports whether most of the lift came with the last third of the load.
func (c curve) passesKnee() bool {
	i := slices.IndexFunc(c.up.readings, func(s Sample) bool { return s.LoadKN > 0.67*c.peak.LoadKN })
	return i >= 0 && c.peak.LiftMM >= 0.15 && c.up.readings[i].LiftMM < 0.35*c.peak.LiftMM
}

// withoutKnee names a curve that lacks a flatter part. One straight line from the
// origin is either all seated or all clear, and only its slope tells which.
func (c curve) withoutKnee(b Bearing, res *RunResult, notes *findings) {
	up, down, fromOrigin := c.firstLine()
	flattens := fromOrigin && up.at(c.peak.LiftMM) > 1.2*c.peak.LoadKN
	slope, lift := c.peak.LoadKN/c.peak.LiftMM, c.peak.LiftMM
	if fromOrigin {
		slope, lift = (up.slope+down.slope)/2, max(up.ToMM, down.ToMM)
	}
	switch soft := b.soft(slope, lift); {
	case fromOrigin && (soft && !flattens || c.startsClear(b)):
		res.Lifting, res.Lowering = c.up.fit(up.Range, false), c.down.fit(down.Range, false)
		res.JackLoadKN, res.slopeKNMM = new(0.0), slope
		res.sigmaKN = 0.015 * c.peak.LoadKN
		notes.add(unloaded, Fail, "The bearing is unloaded: the shaft rose %.2f mm from the first stroke, with no steep part. Raise the bearing, or lower its neighbours.", lift)
	case !soft && res.Lifting == nil && !c.passesKnee() || fromOrigin:
		res.Lifting, res.Lowering = nil, nil
		notes.add(notLiftedClear, Inconclusive, "The shaft never lifted clear: no straight, flatter part shows up to %.1f kN and %.2f mm. Pump further, and take at least three readings past the knee each way.", c.peak.LoadKN, c.peak.LiftMM)
	default:
		notes.add(noStraightPart, Inconclusive, "A branch has no straight part of at least three readings past the knee. Take more readings there, or give the range to fit.")
	}
}
