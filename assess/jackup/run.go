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

// These values say whether the readings can be used as they are. They are the project's own choices.
const (
	// fewestReadings is the fewest readings that are examined. The search for the gauges' zeros needs so many.
	fewestReadings = 4
	// reversedCorrelation is the correlation of load and lift below which the dial counts down. A real jack-up lies far
	// from 0 on one side or the other, and a dial that only wavers lies near 0.
	reversedCorrelation = -0.3
)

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
	if len(samples) < fewestReadings {
		notes.add(tooFewReadings, Inconclusive, "There are only %d readings. Take about twelve going up and twelve coming down.", len(samples))
		return nil, zeros{}
	}
	e := findEnds(samples)
	if stat.Correlation(column(e.samples, loadOf), column(e.samples, liftOf), nil) < reversedCorrelation {
		notes.add(dialReversed, Pass, "The dial counts down as the shaft rises, so its sign was reversed.")
		e.mirror()
		if run.ZeroLiftMM != nil {
			run.ZeroLiftMM = new(-*run.ZeroLiftMM)
		}
	}
	zero := e.findZeros(run, notes)
	for i, s := range e.samples {
		e.samples[i] = Sample{s.LoadKN - zero.LoadKN, s.LiftMM - zero.LiftMM}
	}
	return e.samples, zero
}

const slipsMessage = "Left out %d of the readings, far off the line through their neighbours: check the log for slips."

// These values say whether a run is a jack-up at all. They are the project's own choices.
const (
	// stillLiftMM is the lift below which the shaft did not move. It is two divisions of a usual dial.
	stillLiftMM = 0.02
	// leastLiftMM is the least lift from which anything is concluded about the shaft. It is ten divisions of a usual
	// dial.
	leastLiftMM = 0.1
	// maxLiftMM is more than the clearance of any bearing. It is less than a usual lift that was written in hundredths
	// of a millimetre, so it catches that mistake.
	maxLiftMM = 10
	// mostTurns is how often the lift may change its direction. A jack-up turns once, and a fitter who lets the jack
	// down a little and pumps again adds two turns.
	mostTurns = 3
	// fewestBranchReadings is the fewest readings that can show whether a branch is straight.
	fewestBranchReadings = 3
	// barelyLoweredShare is the share of the highest lift above which a lowering branch ends too early. If no line was
	// found in it, the branch is reported as missing.
	barelyLoweredShare = 0.6
)

// evaluateRun finds the jack load of one run.
func evaluateRun(b Bearing, run Run) (RunResult, findings) {
	var notes findings
	samples, zero := zeroed(run, &notes)
	res := RunResult{Name: run.Name, Curve: []Sample{}, ZeroLoadKN: zero.LoadKN, ZeroLiftMM: zero.LiftMM, PreloadKN: zero.preloadKN}
	if samples == nil {
		return res, notes
	}
	rising, falling, top := branches(samples)
	res.Curve, res.Top = thin(samples, top)
	peak := Sample{slices.Max(column(samples, loadOf)), samples[top].LiftMM}
	if peak.LiftMM < stillLiftMM || peak.LoadKN <= 0 {
		notes.add(notLiftedClear, Inconclusive, "The shaft never lifted clear: the gauges rose by %.3f mm and %.1f kN. Check that both work, and pump further.", peak.LiftMM, peak.LoadKN)
		return res, notes
	}
	if peak.LiftMM > maxLiftMM {
		notes.add(erratic, Inconclusive, "The lift reaches %.0f mm, far more than a bearing's clearance. Check the columns and the dial's unit.", peak.LiftMM)
		return res, notes
	}
	if turns := swings(samples); turns > mostTurns {
		code, message := erratic, "The lift turns %d times, where a jack-up turns once. Check the columns and the order of the rows, and that the dial stands firm."
		if peak.LiftMM < leastLiftMM {
			code, message = notLiftedClear, "The shaft never lifted clear: the dial only wavers, %d times. Check that it works, and pump further."
		}
		notes.add(code, Inconclusive, message, turns)
		return res, notes
	}

	logged := len(samples) >= loggedFrom
	c := curve{up: newBranch(rising, peak, logged), down: newBranch(falling, peak, logged), peak: peak, zeroDoubt: zero.doubt}
	if slips := c.up.dropped + c.down.dropped; slips > 0 {
		notes.add(readingsLeftOut, Pass, slipsMessage, slips)
	}
	res.Lifting, res.Lowering = c.fits(run)
	switch {
	case len(rising) < fewestBranchReadings:
		notes.add(missingBranch, Inconclusive, "The lifting branch is missing, so friction cannot be taken out. Record the way up as well.")
	case len(falling) < fewestBranchReadings || res.Lowering == nil && falling[0].LiftMM > barelyLoweredShare*peak.LiftMM:
		notes.add(missingBranch, Inconclusive, "The lowering branch is missing, so friction cannot be taken out. Let the jack down slowly, and record that too.")
	case res.Lifting != nil && res.Lowering != nil:
		c.combine(b, &res, &notes)
	case res.Lifting == nil && run.Lifting != nil, res.Lowering == nil && run.Lowering != nil:
		notes.add(noStraightPart, Inconclusive, "The range given holds fewer than two readings of a branch. The lift runs from 0 to %.2f mm.", peak.LiftMM)
	default:
		c.withoutKnee(b, &res, &notes)
	}
	return res, notes
}

// curve is a zeroed run, cut into its branches.
type curve struct {
	up, down  branch
	peak      Sample
	zeroDoubt Sample
}

// zeroSigmaKN is what the doubt about the zeros adds to the load of a line with that slope.
func (c curve) zeroSigmaKN(slopeKNMM float64) float64 {
	return math.Hypot(c.zeroDoubt.LoadKN, c.zeroDoubt.LiftMM*slopeKNMM)
}

// These values make the two branches agree on the part that is fitted. They are the project's own choices.
const (
	// leastHeldShareSum is the least sum of the two held shares that shows a real load. Friction moves the branches in
	// opposite directions, so it cancels in the sum.
	leastHeldShareSum = 0.1
	// likeSlopeRatio is the largest ratio of the two slopes at which both can be the clear part. Friction changes a
	// slope by less, and the seated part is several times as steep.
	likeSlopeRatio = 2
	// firmHeldShare is the held share that a second search asks for. It is more than the friction that the default
	// limit on hysteresis allows on one branch.
	firmHeldShare = 0.3
	// overrunShare is the share of the highest lift by which one straight part may end later than the other. Beyond
	// that, it is taken to have run through a second knee.
	overrunShare = 0.2
	// kneeSlackShare is the share of the highest lift by which it may then still pass the other's end. That is about
	// one step of a binned branch.
	kneeSlackShare = 0.02
)

// fits finds both lines. The branches share their knees, so a second knee that shows
// in only one of them bounds the other too.
func (c curve) fits(run Run) (lifting, lowering *Fit) {
	up, upFound := c.up.clearPart(c.peak.LiftMM, math.Inf(1), 0)
	down, downFound := c.down.clearPart(c.peak.LiftMM, math.Inf(1), 0)
	// Friction can shift one branch's steep part off the origin, so that it looks like the clear
	// part of a lightly loaded bearing. Only a real load shifts both the same way.
	if !upFound || !downFound || up.heldShare()+down.heldShare() < leastHeldShareSum ||
		max(up.slope, down.slope) > likeSlopeRatio*min(up.slope, down.slope) {
		firm := func(b branch, s *stretch, found *bool) {
			if later, ok := b.clearPart(c.peak.LiftMM, math.Inf(1), firmHeldShare); ok {
				*s, *found = later, true
			}
		}
		firm(c.up, &up, &upFound)
		firm(c.down, &down, &downFound)
	}
	if upFound && downFound {
		bound := func(b branch, own *stretch, other stretch) {
			if own.ToMM > other.ToMM+overrunShare*c.peak.LiftMM {
				if s, ok := b.clearPart(c.peak.LiftMM, other.ToMM+kneeSlackShare*c.peak.LiftMM, own.heldShare()/2); ok {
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

// These values say whether two fitted lines give a load that can be trusted. They are the project's own choices.
const (
	// leastLoadShare is the share of the highest load below which the jack load cannot be told from none. It is a few
	// times the error of a gauge.
	leastLoadShare = 0.03
	// crossedLoadShare and crossedSigmas say how far lowering may read above lifting: a share of the load, plus
	// standard uncertainties of the load. The difference of the branches is up to twice as uncertain as their mean, so
	// this allows at least three of its own.
	crossedLoadShare = 0.02
	crossedSigmas    = 6
	// unlikeSlopeRatio is the ratio of the slopes from which the lines do not match, if they also drift apart by
	// unlikeLoadShare of the load. The second test spares two lines that are both almost level.
	unlikeSlopeRatio = 2.5
	unlikeLoadShare  = 0.2
	// secondKneeShare is the share of the highest lift below which the end of the straight part is reported as a second
	// knee. The rest is left for the reversal at the top.
	secondKneeShare = 0.85
	// modelSlopeRatio is the ratio within which a slope agrees with the beam model. It leaves room for the flexibility
	// of the jack and of the bearings.
	modelSlopeRatio = 1.3
	// wrongSlopeRatio is the ratio from which the model is too far off to give the correction factor.
	wrongSlopeRatio = 2
)

// combine takes the jack load from two fitted lines.
func (c curve) combine(b Bearing, res *RunResult, notes *findings) {
	up, down := res.Lifting, res.Lowering
	load := (up.InterceptKN + down.InterceptKN) / 2
	res.SlopeKNMM = (up.SlopeKNMM + down.SlopeKNMM) / 2
	res.SigmaKN = math.Hypot(math.Hypot(up.sigmaKN, down.sigmaKN)/2, c.zeroSigmaKN(res.SlopeKNMM))
	if load < leastLoadShare*c.peak.LoadKN || !up.Manual && !down.Manual && c.startsClear(b) {
		c.withoutKnee(b, res, notes)
		return
	}
	hysteresis := 100 * (up.InterceptKN - down.InterceptKN) / load
	res.JackLoadKN, res.HysteresisPercent = &load, &hysteresis

	switch {
	case hysteresis > b.MaxHysteresisPercent:
		notes.add(highHysteresis, Inconclusive, "The hysteresis of %.0f %% is over %.0f %%. Check that the jack stands square and its ram runs freely, or use a load cell.", hysteresis, b.MaxHysteresisPercent)
	case down.InterceptKN-up.InterceptKN > crossedLoadShare*load+crossedSigmas*res.SigmaKN:
		notes.add(branchesCrossed, Inconclusive, "Lowering reads higher than lifting, which friction cannot cause. Check the order of the readings and the fitted ranges.")
	}
	if !up.Manual && !down.Manual {
		steep, flat := max(up.SlopeKNMM, down.SlopeKNMM), min(up.SlopeKNMM, down.SlopeKNMM)
		if min(up.ToMM, down.ToMM) <= max(up.FromMM, down.FromMM) ||
			steep > unlikeSlopeRatio*flat && (steep-flat)*up.ToMM > unlikeLoadShare*load {
			notes.add(noStraightPart, Inconclusive, "The straight parts of the two branches do not match in range or slope. Look at the curve, and give the range to fit.")
		} else if end := max(up.ToMM, down.ToMM); end < secondKneeShare*c.peak.LiftMM {
			notes.add(secondKnee, Pass, "The curve bends again above %.2f mm, where the shaft meets a top shell or leaves another bearing. That part was left out.", end)
		}
	}
	if b.ClearSlopeKNMM > 0 {
		slopeError := coverageFactor * res.SigmaKN / ((up.FromMM + up.ToMM) / 2)
		off := func(factor float64) bool {
			return res.SlopeKNMM-slopeError > b.ClearSlopeKNMM*factor || res.SlopeKNMM+slopeError < b.ClearSlopeKNMM/factor
		}
		if off(modelSlopeRatio) {
			effect := Pass
			if b.FactorFromModel && off(wrongSlopeRatio) {
				effect = Inconclusive
			}
			// A flatter line may lie past a neighbour's lift-off. The true one would then have the model's slope up to it.
			if flatter := b.ClearSlopeKNMM - res.SlopeKNMM; flatter > 0 && b.FactorFromModel {
				res.SigmaKN = math.Hypot(res.SigmaKN, flatter*(up.FromMM+down.FromMM)/2)
			}
			notes.add(slopeMismatch, effect, "The slope is %.1f kN/mm where the model gives %.1f. Check the units, the piston area and the jack's position; a neighbouring bearing may be unloaded.", res.SlopeKNMM, b.ClearSlopeKNMM)
		}
	}
}

// These values recognise a curve that is straight from its origin. They are the project's own choices.
const (
	// longLineShare is the share of the highest lift that a straight part must span to count as long.
	longLineShare = 0.25
	// originLoadShare is the share of its highest load within which a line passes through the origin. It leaves room
	// for uneven friction and for an error of the zeros.
	originLoadShare = 0.08
	// clearOriginLoadShare is the same where the line alone is to show an unloaded bearing. It is stricter, because
	// that finding fails the bearing.
	clearOriginLoadShare = 0.03
	// distinctSlopeRatio is how many times as steep as the clear slope the model's seated slope must be, so that a
	// measured slope cannot be taken for the wrong one.
	distinctSlopeRatio = 3
)

// firstLine is the first long straight part of both branches, if its mean runs through the origin.
func (c curve) firstLine() (up, down stretch, found bool) {
	up, upFound := firstLong(c.up.stretches(longLineShare*c.peak.LiftMM, math.Inf(1)))
	down, downFound := firstLong(c.down.stretches(longLineShare*c.peak.LiftMM, math.Inf(1)))
	return up, down, upFound && downFound && (up.intercept+down.intercept)/2 < originLoadShare*up.at(up.ToMM)
}

// startsClear reports whether the curve has the model's clear slope from its origin. A knee
// after that is a neighbour's lift-off, and not this bearing's.
func (c curve) startsClear(b Bearing) bool {
	up, down, found := c.firstLine()
	return found && up.ToMM >= leastLiftMM && up.intercept+down.intercept < 2*clearOriginLoadShare*up.at(up.ToMM) &&
		(up.slope+down.slope)/2 < modelSlopeRatio*b.ClearSlopeKNMM && b.SeatedSlopeKNMM > distinctSlopeRatio*b.ClearSlopeKNMM && b.FactorFromModel
}

// These values tell a shaft that is clear of its bearing from one that is still seated. They are the project's own
// choices, and rest on how little a bearing and its seat give under load.
const (
	// softSlopeRatio is the most by which a clear shaft's slope may exceed the model's. A real foundation is softer
	// than a rigid model's, so the bound stays near the clear slope.
	softSlopeRatio = 2
	// seatedSlopeDivisor says how much softer than the model a real seat is believed to be at most.
	seatedSlopeDivisor = 5
	// clearLiftMM is the lift along one straight line from which the shaft is taken to be clear.
	clearLiftMM = 0.4
	// deepestSeatMM is more than any bearing is pressed into its seat. A slope that needs more lift than this to reach
	// the expected load is not that of a seated shaft.
	deepestSeatMM = 0.6
	// tellingLiftMM is the least lift at which the shape of a curve is judged without a model.
	tellingLiftMM = 0.15
)

// soft reports whether a shaft that rises so far at that slope must be clear of its bearing.
func (b Bearing) soft(slopeKNMM, liftMM float64) bool {
	switch {
	case b.SeatedSlopeKNMM > 0 && b.ClearSlopeKNMM > 0:
		return slopeKNMM < min(softSlopeRatio*b.ClearSlopeKNMM, math.Sqrt(b.SeatedSlopeKNMM*b.ClearSlopeKNMM)) && liftMM >= leastLiftMM ||
			liftMM >= clearLiftMM && slopeKNMM < b.SeatedSlopeKNMM/seatedSlopeDivisor
	case liftMM >= tellingLiftMM && b.ExpectedLoadKN > deepestSeatMM*slopeKNMM:
		return true
	}
	return liftMM >= clearLiftMM
}

// passesKnee reports whether the last third of the load brought two thirds of the lift, which is far from any straight
// line. It only decides which advice an inconclusive run gets.
func (c curve) passesKnee() bool {
	i := slices.IndexFunc(c.up.readings, func(s Sample) bool { return 3*s.LoadKN > 2*c.peak.LoadKN })
	return i >= 0 && c.peak.LiftMM >= tellingLiftMM && 3*c.up.readings[i].LiftMM < c.peak.LiftMM
}

// These values apply to a curve that has no flatter part. They are the project's own choices.
const (
	// flattensRatio is how far the first line, extended to the highest lift, must pass above the highest load to show
	// that the curve flattens later. The bearing is then not called unloaded on that line alone.
	flattensRatio = 1.2
	// unloadedSigmaShare is the standard uncertainty of a load of zero, as a share of the highest load. It follows from
	// the least load that can be told from none.
	unloadedSigmaShare = leastLoadShare / coverageFactor
)

// withoutKnee names a curve that lacks a flatter part. One straight line from the
// origin is either all seated or all clear, and only its slope tells which.
func (c curve) withoutKnee(b Bearing, res *RunResult, notes *findings) {
	up, down, fromOrigin := c.firstLine()
	flattens := fromOrigin && up.at(c.peak.LiftMM) > flattensRatio*c.peak.LoadKN
	slope, lift := c.peak.LoadKN/c.peak.LiftMM, c.peak.LiftMM
	if fromOrigin {
		slope, lift = (up.slope+down.slope)/2, max(up.ToMM, down.ToMM)
	}
	switch soft := b.soft(slope, lift); {
	case fromOrigin && (soft && !flattens || c.startsClear(b)):
		res.Lifting, res.Lowering = c.up.fit(up.Range, false), c.down.fit(down.Range, false)
		res.JackLoadKN, res.SlopeKNMM = new(0.0), slope
		res.SigmaKN = math.Hypot(unloadedSigmaShare*c.peak.LoadKN, c.zeroSigmaKN(slope))
		notes.add(unloaded, Fail, "The bearing is unloaded: the shaft rose %.2f mm from the first stroke, with no steep part. Raise the bearing, or lower its neighbours.", lift)
	case !soft && res.Lifting == nil && !c.passesKnee() || fromOrigin:
		res.Lifting, res.Lowering = nil, nil
		notes.add(notLiftedClear, Inconclusive, "The shaft never lifted clear: no straight, flatter part shows up to %.1f kN and %.2f mm. Pump further, and take at least three readings past the knee each way.", c.peak.LoadKN, c.peak.LiftMM)
	default:
		notes.add(noStraightPart, Inconclusive, "A branch has no straight part of at least three readings past the knee. Take more readings there, or give the range to fit.")
	}
}
