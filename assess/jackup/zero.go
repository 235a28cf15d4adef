package jackup

import (
	"math"
	"slices"
)

// rest is what the gauges read at one end of a run.
type rest struct {
	Sample
	steady  bool     // the load stayed there for several readings
	inwards []Sample // the run, from this end
}

// These values say whether the load stood still at one end of a run. They are the project's own choices.
const (
	// restBandShare is the share of the load's range within which readings count as the same. It is about what a gauge
	// can be read to.
	restBandShare = 0.005
	// restBandSigmas widens that band for a noisy logger, so that it holds about 99 % of the readings.
	restBandSigmas = 2.5
	// typedRestReadings and loggedRestReadings are the fewest readings that show a rest.
	typedRestReadings  = 3
	loggedRestReadings = 6
	// restDriftShare is the share of the band by which the load may rise from the first third of a rest to the second.
	// More than that is taken for slow pumping.
	restDriftShare = 0.4
)

// restAt takes the readings in order from one end of the run.
func restAt(samples []Sample, spanKN float64) rest {
	r := rest{Sample: samples[0], inwards: samples}
	band, least := restBandShare*spanKN, typedRestReadings
	if len(samples) >= loggedFrom {
		band, least = max(band, restBandSigmas*noiseKN(samples)), loggedRestReadings
	}
	loads := column(despike(samples), loadOf)
	level, n := median(loads[:least]), least/3
	for n < len(loads) && math.Abs(loads[n]-level) <= band {
		n++
	}
	// A slow ramp also stays in the band for a while, and its zero is where it starts.
	if n >= least && median(loads[n/3:n-n/3])-median(loads[:n/3]) < restDriftShare*band {
		still := samples[:n-n/3]
		r.Sample, r.steady = Sample{median(column(still, loadOf)), median(column(still, liftOf))}, true
	}
	return r
}

// medianNormalSigmas is the median size of a normal error, in standard deviations.
const medianNormalSigmas = 0.6745

// noiseKN estimates the standard deviation of a logger's load from its second differences. Their variance is 1 + 4 + 1
// times that of one reading.
func noiseKN(samples []Sample) float64 {
	bends := make([]float64, len(samples)-2)
	for i := range bends {
		bends[i] = math.Abs(samples[i].LoadKN - 2*samples[i+1].LoadKN + samples[i+2].LoadKN)
	}
	return median(bends) / (medianNormalSigmas * math.Sqrt(6))
}

// zeros is what the gauges read with the jack slack, with the doubt about each.
type zeros struct {
	Sample
	doubt Sample
	// preloadKN was subtracted as a zero, but may have been a load on the jack.
	preloadKN float64
}

// ends holds both ends of a run, and the range of each gauge.
type ends struct {
	first, last rest
	span        Sample
}

// These values say which end of a run shows the gauge's zero. They are the project's own choices.
const (
	// sameLoadShare is the share of the load's range within which two readings show the same load. It is a few times
	// the error of a gauge.
	sameLoadShare = 0.03
	// largestZeroShare is the share of the load's range by which a gauge's zero is believed to be off at most. A higher
	// reading may be a load.
	largestZeroShare = 0.15
	// zeroGapRatio is the ratio of the mean of the two ends to their difference below which the gauge is taken to read
	// true. The mean then differs from 0 hardly more than the ends differ from each other.
	zeroGapRatio = 1.5
	// guessedZeroDivisor gives the doubt about a zero that only one end shows. At 95 %, it covers half of the reading.
	guessedZeroDivisor = 4
)

func (e ends) agree() bool {
	return math.Abs(e.first.LoadKN-e.last.LoadKN) < sameLoadShare*e.span.LoadKN
}

// slack picks the end at which the jack was slack, and its load with the doubt about it.
func (e ends) slack() (end rest, loadKN, doubtKN float64) {
	first, last := e.first.LoadKN, e.last.LoadKN
	switch gap := math.Abs(first - last); {
	case e.first.steady && first-last < largestZeroShare*e.span.LoadKN:
		return e.first, first, 0
	case e.last.steady && (last < first || e.agree()):
		return e.last, last, 0
	case e.agree() && math.Abs(first+last)/2 < zeroGapRatio*gap:
		return e.first, 0, gap / 2
	case e.agree():
		return e.first, (first + last) / 2, gap / 2
	case first > 0 && last < 0:
		return e.last, 0, math.Abs(first+last) / guessedZeroDivisor // Friction puts the ends on either side of a true zero.
	case last < first:
		return e.last, last, math.Abs(last) / guessedZeroDivisor
	}
	return e.first, first, math.Abs(first) / guessedZeroDivisor
}

// These values say when a zero may have been a preload. They are the project's own choices.
const (
	// notedZeroShare is the share of the load's range from which a zero is reported. A smaller one is within the
	// default accuracy of the gauge.
	notedZeroShare = 0.01
	// zeroedDialMM is half a division of a usual dial. A first reading within it shows that the dial was zeroed there.
	zeroedDialMM = 0.005
	// frictionShare is the share of the load's range by which the first reading must exceed the last to show friction,
	// and so a load on the jack.
	frictionShare = 0.015
	// slightFrictionShare is the same where it only widens the uncertainty.
	slightFrictionShare = frictionShare / 2
)

// findZeros reads the gauges' zeros off the ends of the run.
func findZeros(samples []Sample, run Run, notes *findings) zeros {
	smooth := despike(samples)
	e := ends{span: Sample{spread(column(smooth, loadOf)), spread(column(smooth, liftOf))}}
	backwards := slices.Clone(samples)
	slices.Reverse(backwards)
	e.first, e.last = restAt(samples, e.span.LoadKN), restAt(backwards, e.span.LoadKN)

	var z zeros
	end, loadKN, doubtKN := e.slack()
	switch {
	case run.ZeroLoadKN != nil:
		z.LoadKN = *run.ZeroLoadKN
	case e.neverSlack(end, loadKN):
		notes.add(gaugeZero, Pass, "The log has no reading with the jack slack (its lowest is %.1f kN), so the load gauge is taken to read true.", loadKN)
	case e.high(loadKN) && !end.steady:
		z.LoadKN = loadKN
		notes.add(gaugeZero, Inconclusive, "The log starts and ends at %.1f kN, which could be the gauge's zero or a load. It was subtracted. Give the gauge's zero: 0 if it reads true.", loadKN)
	default:
		z.LoadKN, z.doubt.LoadKN = loadKN, doubtKN
		if math.Abs(loadKN) > notedZeroShare*e.span.LoadKN {
			notes.add(gaugeZero, Pass, "The lowest reading, %.1f kN, was taken for the load gauge's zero and subtracted. If it was a preload, give the zero as 0.", loadKN)
			// Some fitters zero the dial with the jack already pressing on the shaft.
			if !end.steady && math.Abs(e.first.LiftMM) < zeroedDialMM {
				z.preloadKN = max(loadKN, 0)
				if e.first.LoadKN-e.last.LoadKN > slightFrictionShare*e.span.LoadKN {
					z.doubt.LoadKN = max(doubtKN, z.preloadKN/2)
				}
			}
		}
	}
	if run.ZeroLiftMM != nil {
		z.LiftMM = *run.ZeroLiftMM
	} else {
		z.LiftMM, z.doubt.LiftMM = e.dialZero(end, z.LoadKN, notes)
	}
	return z
}

// high reports whether a reading is more than a gauge's zero is usually off by.
func (e ends) high(loadKN float64) bool { return loadKN > largestZeroShare*(loadKN+e.span.LoadKN) }

// neverSlack reports whether the log shows its lowest reading to be a load, and not the gauge's zero.
func (e ends) neverSlack(end rest, loadKN float64) bool {
	// A slack jack has no friction, so it reads the same before and after.
	rubs := !end.steady && e.first.LoadKN-e.last.LoadKN > frictionShare*e.span.LoadKN
	return loadKN > 0 && (e.high(loadKN) && (rubs || !e.agree()) || e.lacksZeroRow(end.inwards, loadKN))
}

// These values recognise a typed log whose row for zero load was left out. They are the project's own choices.
const (
	// leastStepShare is the share of the load's range that the first step must exceed. A fitter takes about a dozen
	// steps, and much smaller ones would fit any load by chance.
	leastStepShare = 0.04
	// onStepShare is the share of a step within which a row lies on a whole number of steps.
	onStepShare = 0.03
	// leastFirstLoadShare is the share of the load's range that the first row must exceed for its ratio of lift to load
	// to mean anything.
	leastFirstLoadShare = 0.05
	// sameRatioShare is how closely that ratio must agree in the first two rows.
	sameRatioShare = 0.1
)

// lacksZeroRow reports whether a typed log goes in steps from zero, as in 10, 20, 30, 40 bar,
// or its first two rows point at the origin of both gauges.
func (e ends) lacksZeroRow(rows []Sample, loadKN float64) bool {
	stepKN := rows[1].LoadKN - rows[0].LoadKN
	if len(rows) >= loggedFrom || stepKN <= leastStepShare*e.span.LoadKN {
		return false
	}
	steps := math.Round(loadKN / stepKN)
	onStep := func(i int) bool { return math.Abs(rows[i].LoadKN/stepKN-steps-float64(i)) < onStepShare }
	return steps > 0 && onStep(0) && onStep(2) && onStep(3) ||
		loadKN > leastFirstLoadShare*e.span.LoadKN && math.Abs(rows[0].LiftMM*rows[1].LoadKN/(rows[0].LoadKN*rows[1].LiftMM)-1) < sameRatioShare
}

// These values find the dial's zero. They are the project's own choices.
const (
	// firstPartShare is the share of the load's range over which the first slope is measured. It is short enough to
	// stay below the knee of a usual curve.
	firstPartShare = 0.3
	// longestBackShare is the share of the lift's range from which the way back to no load is too long to trust. It
	// then only adds to the doubt.
	longestBackShare = 0.25
	// shiftedDialMM and shiftedDialShare of the lift's range must both be exceeded before a dial that does not return
	// is reported. Friction alone leaves a few divisions.
	shiftedDialMM    = 0.03
	shiftedDialShare = 0.1
)

func (e ends) dialZero(end rest, zeroKN float64, notes *findings) (liftMM, doubtMM float64) {
	if heldKN := end.LoadKN - zeroKN; heldKN > sameLoadShare*e.span.LoadKN {
		// The shaft had already risen: follow the first part of the curve back to no load.
		k := slices.IndexFunc(end.inwards, func(s Sample) bool { return s.LoadKN > end.LoadKN+firstPartShare*e.span.LoadKN })
		if k <= 0 {
			return end.LiftMM, 0
		}
		back := (end.inwards[k].LiftMM - end.LiftMM) * heldKN / (end.inwards[k].LoadKN - end.LoadKN)
		if back >= longestBackShare*e.span.LiftMM {
			return end.LiftMM, back / 2
		}
		return end.LiftMM - back, math.Abs(back) / 2
	}
	if !e.agree() {
		return min(e.first.LiftMM, end.LiftMM), 0
	}
	shift := e.last.LiftMM - e.first.LiftMM
	if math.Abs(shift) > max(shiftedDialMM, shiftedDialShare*e.span.LiftMM) {
		notes.add(dialShifted, Pass, "The dial came back %+.2f mm from where it started: check that its stand is firm.", shift)
	}
	return e.first.LiftMM, math.Abs(shift) / 2
}
