package jackup

import (
	"math"
	"slices"
)

// zeros is what the gauges read with the jack slack, with the doubt about each.
type zeros struct {
	Sample
	doubt Sample
	// preloadKN was subtracted as a zero, but may have been a load on the jack.
	preloadKN float64
}

// ends holds a run without what came before and after it, both of its ends, and the range of each gauge.
type ends struct {
	samples     []Sample
	first, last rest
	span        Sample
	bandKN      float64
}

func reversed(samples []Sample) []Sample {
	out := slices.Clone(samples)
	slices.Reverse(out)
	return out
}

func spanOf(samples []Sample) Sample {
	return Sample{spread(column(samples, loadOf)), spread(column(samples, liftOf))}
}

// findEnds cuts the run out of its readings.
func findEnds(samples []Sample) ends {
	smooth := despike(samples)
	e := ends{samples: smooth, span: spanOf(smooth)}
	e.bandKN = restBandKN(samples, e.span.LoadKN)
	e.last = restAt(reversed(smooth), e.span.LoadKN, e.bandKN)
	finished := e.last.LoadKN < slices.Min(column(smooth, loadOf))+firstPartShare*e.span.LoadKN
	if finished && e.last.steady {
		smooth = smooth[lastRestAt(column(smooth, loadOf), e.last.slackKN, e.span.LoadKN, e.bandKN):]
	}
	e.first = restAt(smooth, e.span.LoadKN, e.bandKN)
	// The shaft comes back to where it started, so the end of a finished run confirms that the dial was zeroed late.
	if late := e.first.underPreload(smooth, e.span.LoadKN, e.bandKN); !finished || math.Abs(late.LiftMM-e.last.LiftMM) < math.Abs(e.first.LiftMM-e.last.LiftMM) {
		e.first = late
	}
	if from, to := e.first.skip, len(smooth)-e.last.skip; to-from >= fewestReadings {
		e.samples = smooth[from:to]
	}
	e.span.LiftMM = spread(column(e.samples, liftOf))
	return e
}

// mirror reverses the sign of the dial.
func (e *ends) mirror() {
	for i := range e.samples {
		e.samples[i].LiftMM *= -1
	}
	e.first.LiftMM, e.last.LiftMM = -e.first.LiftMM, -e.last.LiftMM
}

// These values say whether the lowest reading is the load gauge's zero. They are shares of the load's range, and the
// project's own choices.
const (
	// sameLoadShare is the difference within which two readings show the same load. It is a few times the error of a
	// gauge.
	sameLoadShare = 0.03
	// largestZeroShare is the most by which a gauge's zero is usually off. A higher reading may well be a load.
	largestZeroShare = 0.15
	// notedZeroShare is the size from which a zero is reported. A smaller one is within the default accuracy of the
	// gauge.
	notedZeroShare = 0.01
)

// findZeros reads the gauges' zeros off the ends of the run.
func (e ends) findZeros(run Run, notes *findings) zeros {
	var z zeros
	if run.ZeroLoadKN != nil {
		z.LoadKN = *run.ZeroLoadKN
	} else {
		z = e.loadZero(notes)
	}
	if run.ZeroLiftMM != nil {
		z.LiftMM = *run.ZeroLiftMM
	} else {
		z.LiftMM, z.doubt.LiftMM = e.dialZero(z.LoadKN, notes)
	}
	return z
}

// loadZero rests on one fact: a slack jack has no friction, so it reads the same before and after, and never reads less.
func (e ends) loadZero(notes *findings) (z zeros) {
	first, last := e.first.slackKN, e.last.slackKN
	gapKN := math.Abs(first - last)
	same, agree := gapKN <= e.bandKN, gapKN < sameLoadShare*e.span.LoadKN
	lowest, inwards := e.first, e.samples
	if last < first && !same || !e.first.steady && (last < first || same && e.last.steady) {
		lowest, inwards = e.last, reversed(e.samples)
	}
	z.LoadKN = lowest.slackKN
	high := z.LoadKN > largestZeroShare*(z.LoadKN+e.span.LoadKN)
	proven := same && e.first.steady && e.last.steady
	switch {
	case proven:
	case high && !lowest.steady && gapKN > sameLoadShare/2*e.span.LoadKN, z.LoadKN > 0 && e.lacksZeroRow(inwards, z.LoadKN):
		notes.add(gaugeZero, Pass, "The log has no reading with the jack slack (its lowest is %.1f kN), so the load gauge is taken to read true.", z.LoadKN)
		return zeros{}
	case high:
		notes.add(gaugeZero, Inconclusive, "The lowest reading is %.1f kN, which could be the gauge's zero or a load. It was subtracted. Give the gauge's zero: 0 if it reads true.", z.LoadKN)
		return z
	case agree && !lowest.steady:
		z.LoadKN, z.doubt.LoadKN = (first+last)/2, gapKN/2
	}
	if math.Abs(z.LoadKN) <= notedZeroShare*e.span.LoadKN {
		return z
	}
	notes.add(gaugeZero, Pass, "The lowest reading, %.1f kN, was taken for the load gauge's zero and subtracted. If it was a preload, give the zero as 0.", z.LoadKN)
	if !proven {
		z.preloadKN = max(z.LoadKN, 0)
	}
	if !same || e.first.steady != e.last.steady { // Only one end shows this zero, so the uncertainty covers all of it.
		z.doubt.LoadKN = max(z.doubt.LoadKN, math.Abs(z.LoadKN)/coverageFactor)
	}
	return z
}

// These values recognise a typed log whose row for zero load was left out. They are the project's own choices.
const (
	// leastStepShare is the share of the load's range that the first row and the first step must exceed. A fitter takes
	// about a dozen steps, and much smaller ones would fit any load by chance.
	leastStepShare = 0.04
	// onStepShare is the share of a step within which a row lies on a whole number of steps.
	onStepShare = 0.03
	// sameRatioShare is how closely the ratio of lift to load must agree in the first two rows.
	sameRatioShare = 0.1
)

// lacksZeroRow reports whether a typed log goes in steps from zero, as in 10, 20, 30, 40 bar,
// or its first two rows point at the origin of both gauges.
func (e ends) lacksZeroRow(rows []Sample, loadKN float64) bool {
	stepKN := rows[1].LoadKN - rows[0].LoadKN
	if len(rows) >= loggedFrom || e.first.steady || e.last.steady || min(stepKN, loadKN) <= leastStepShare*e.span.LoadKN {
		return false
	}
	steps := math.Round(loadKN / stepKN)
	onStep := func(i int) bool { return math.Abs(rows[i].LoadKN/stepKN-steps-float64(i)) < onStepShare }
	return steps > 0 && onStep(0) && onStep(2) && onStep(3) ||
		math.Abs(rows[0].LiftMM*rows[1].LoadKN/(rows[0].LoadKN*rows[1].LiftMM)-1) < sameRatioShare
}

// dialZero is what the dial reads at no load. Each end of the run gives a value, and the two check each other.
func (e ends) dialZero(zeroKN float64, notes *findings) (liftMM, doubtMM float64) {
	startMM, startDoubtMM := e.unloadedMM(e.first, e.samples, zeroKN)
	endMM, endDoubtMM := e.unloadedMM(e.last, reversed(e.samples), zeroKN)
	shiftMM := endMM - startMM
	unexplainedMM := max(0, math.Abs(shiftMM)-coverageFactor*(startDoubtMM+endDoubtMM))
	if unexplainedMM > leastLiftMM {
		notes.add(dialShifted, Inconclusive, "The dial came back %+.2f mm from where it started, so its zero is not known. Set it on a firm stand, and repeat the run.", shiftMM)
	} else if unexplainedMM > 2*dialStepMM {
		notes.add(dialShifted, Pass, "The dial came back %+.2f mm from where it started: check that its stand is firm.", shiftMM)
	}
	if endDoubtMM < startDoubtMM {
		startMM, startDoubtMM = endMM, endDoubtMM
	}
	// The true zero may lie anywhere between the two.
	return startMM, startDoubtMM + unexplainedMM/math.Sqrt(3)
}

// unloadedMM follows the first part of the curve back from one end to no load.
func (e ends) unloadedMM(end rest, inwards []Sample, zeroKN float64) (liftMM, doubtMM float64) {
	heldKN := end.LoadKN - zeroKN
	if heldKN <= sameLoadShare*e.span.LoadKN {
		return end.LiftMM, 0
	}
	k := slices.IndexFunc(inwards, func(s Sample) bool { return s.LoadKN > end.LoadKN+firstPartShare*e.span.LoadKN })
	if k <= 0 || heldKN > firstPartShare*(heldKN+e.span.LoadKN) { // The knee may lie on the way, so this end says nothing.
		return end.LiftMM, e.span.LiftMM
	}
	backMM := (inwards[k].LiftMM - end.LiftMM) * heldKN / (inwards[k].LoadKN - end.LoadKN)
	return end.LiftMM - backMM, math.Abs(backMM) / coverageFactor
}
