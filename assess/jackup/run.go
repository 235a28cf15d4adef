package jackup

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// evaluateRun finds the jack load of one run.
func evaluateRun(b Bearing, run Run) (RunResult, findings) {
	var notes findings
	res := RunResult{Name: run.Name, Curve: []Sample{}}
	samples := slices.DeleteFunc(slices.Clone(run.Samples), unreadable)
	if lost := len(run.Samples) - len(samples); lost > 0 {
		notes.add(ReadingsLeftOut, Pass, "Left out %d of %d readings, which lack the load or the lift.", lost, len(run.Samples))
	}
	if len(samples) < 4 {
		notes.add(TooFewReadings, Inconclusive, "There are only %d readings. Take about twelve going up and twelve coming down.", len(samples))
		return res, notes
	}
	if smooth := despike(samples); stat.Correlation(column(smooth, loadOf), column(smooth, liftOf), nil) < -0.3 {
		notes.add(DialReversed, Pass, "The dial counts down as the shaft rises, so its sign was reversed.")
		for i := range samples {
			samples[i].LiftMM *= -1
		}
		if run.ZeroLiftMM != nil {
			run.ZeroLiftMM = new(-*run.ZeroLiftMM)
		}
	}
	zero := findZeros(samples, run, &notes)
	res.ZeroLoadKN, res.ZeroLiftMM = zero.LoadKN, zero.LiftMM
	samples = despike(samples)
	for i, s := range samples {
		samples[i] = Sample{s.LoadKN - zero.LoadKN, s.LiftMM - zero.LiftMM}
	}
	rising, falling, top := branches(samples)
	res.Curve, res.Top = thin(samples, top)
	peak := Sample{slices.Max(column(samples, loadOf)), samples[top].LiftMM}
	if peak.LiftMM < 0.02 || peak.LoadKN <= 0 {
		notes.add(NotLiftedClear, Inconclusive, "The shaft never lifted clear: the gauges rose by %.3f mm and %.1f kN. Check that both work, and pump further.", peak.LiftMM, peak.LoadKN)
		return res, notes
	}

	logged := len(samples) >= loggedFrom
	c := curve{up: newBranch(rising, peak, logged), down: newBranch(falling, peak, logged), peak: peak}
	if slips := c.up.dropped + c.down.dropped; slips > 0 {
		notes.add(ReadingsLeftOut, Pass, "Left out %d of the readings, far off the line through their neighbours: check the log for slips.", slips)
	}
	res.Lifting, res.Lowering = c.fits(run)
	switch {
	case len(rising) < 3:
		notes.add(MissingBranch, Inconclusive, "The lifting branch is missing, so friction cannot be taken out. Record the way up as well.")
	case len(falling) < 3 || res.Lowering == nil && falling[0].LiftMM > 0.6*peak.LiftMM:
		notes.add(MissingBranch, Inconclusive, "The lowering branch is missing, so friction cannot be taken out. Let the jack down slowly, and record that too.")
	case res.Lifting != nil && res.Lowering != nil:
		c.combine(b, zero, &res, &notes)
	case res.Lifting == nil && run.Lifting != nil, res.Lowering == nil && run.Lowering != nil:
		notes.add(NoStraightPart, Inconclusive, "The range given holds fewer than two readings of a branch. The lift runs from 0 to %.2f mm.", peak.LiftMM)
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
	up, upFound := c.up.clearPart(c.peak.LiftMM, math.Inf(1))
	down, downFound := c.down.clearPart(c.peak.LiftMM, math.Inf(1))
	if upFound && downFound {
		bound := func(b branch, own *stretch, other stretch) {
			if own.ToMM > other.ToMM+0.2*c.peak.LiftMM {
				if s, ok := b.clearPart(c.peak.LiftMM, other.ToMM+0.02*c.peak.LiftMM); ok {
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
	if load < 0.03*c.peak.LoadKN {
		c.withoutKnee(b, res, notes)
		return
	}
	hysteresis := 100 * (up.InterceptKN - down.InterceptKN) / load
	res.JackLoadKN, res.HysteresisPercent = &load, &hysteresis

	switch {
	case hysteresis > b.MaxHysteresisPercent:
		notes.add(HighHysteresis, Inconclusive, "The hysteresis of %.0f %% is over %.0f %%. Check that the jack stands square and its ram runs freely, or use a load cell.", hysteresis, b.MaxHysteresisPercent)
	case down.InterceptKN-up.InterceptKN > 0.02*load+6*res.sigmaKN:
		notes.add(BranchesCrossed, Inconclusive, "Lowering reads higher than lifting, which friction cannot cause. Check the order of the readings and the fitted ranges.")
	}
	if !up.Manual && !down.Manual {
		if min(up.ToMM, down.ToMM) <= max(up.FromMM, down.FromMM) {
			notes.add(NoStraightPart, Inconclusive, "The straight parts of the two branches share no range of lift. Look at the curve, and give the range to fit.")
		} else if end := max(up.ToMM, down.ToMM); end < 0.85*c.peak.LiftMM {
			notes.add(SecondKnee, Pass, "The curve bends again above %.2f mm, where the shaft meets a top shell or leaves another bearing. That part was left out.", end)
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
			notes.add(SlopeMismatch, effect, "The slope is %.1f kN/mm where the model gives %.1f. Check the units, the piston area and the jack's position; a neighbouring bearing may be unloaded.", res.slopeKNMM, b.ClearSlopeKNMM)
		}
	}
}

// withoutKnee names a curve that lacks a flatter part. One straight line from the
// origin is either all seated or all clear, and only its slope tells which.
func (c curve) withoutKnee(b Bearing, res *RunResult, notes *findings) {
	up, upFound := firstLong(c.up.stretches(0.25*c.peak.LiftMM, math.Inf(1)))
	down, downFound := firstLong(c.down.stretches(0.25*c.peak.LiftMM, math.Inf(1)))
	slope := c.peak.LoadKN / c.peak.LiftMM
	fromOrigin := upFound && downFound && (up.intercept+down.intercept)/2 < 0.08*c.peak.LoadKN
	if fromOrigin {
		slope = (up.slope + down.slope) / 2
	}
	var soft bool
	switch {
	case b.SeatedSlopeKNMM > 0 && b.ClearSlopeKNMM > 0:
		// A real foundation is softer than a rigid model's, so the bound stays near the clear slope.
		soft = slope < min(2*b.ClearSlopeKNMM, math.Sqrt(b.SeatedSlopeKNMM*b.ClearSlopeKNMM)) && c.peak.LiftMM >= 0.1
	case b.ExpectedLoadKN > 0 && c.peak.LiftMM >= 0.15 && b.ExpectedLoadKN > 0.6*slope:
		soft = true // no bearing is pressed 0.6 mm into its seat
	default:
		soft = c.peak.LiftMM >= 0.4
	}
	switch {
	case soft && fromOrigin:
		res.Lifting, res.Lowering = c.up.fit(up.Range, false), c.down.fit(down.Range, false)
		res.JackLoadKN, res.slopeKNMM = new(0.0), slope
		res.sigmaKN = 0.015 * c.peak.LoadKN
		notes.add(Unloaded, Fail, "The bearing is unloaded: the shaft rose %.2f mm from the first stroke, with no steep part. Raise the bearing, or lower its neighbours.", c.peak.LiftMM)
	case !soft && res.Lifting == nil || fromOrigin:
		res.Lifting, res.Lowering = nil, nil
		notes.add(NotLiftedClear, Inconclusive, "The shaft never lifted clear: no flatter part shows up to %.1f kN and %.2f mm. Pump further, and take at least three readings past the knee each way.", c.peak.LoadKN, c.peak.LiftMM)
	default:
		notes.add(NoStraightPart, Inconclusive, "A branch has no straight part of at least three readings past the knee. Take more readings there, or give the range to fit.")
	}
}
