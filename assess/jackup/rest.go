package jackup

import (
	"math"
	"slices"
)

// rest is what the gauges read at one end of a run.
type rest struct {
	// slackKN is the load at the very end, and steady says that it stayed there for several readings.
	slackKN float64
	steady  bool
	// Sample is the last state of rest before the jack took the shaft. Its load may be a preload.
	Sample
	// skip is the number of readings at this end that belong to no curve, because the dial was set after them.
	skip int
}

// These values find where the load stood still. They are the project's own choices.
const (
	// restBandShare is the share of the load's range within which readings count as the same. It is about what a gauge
	// can be read to.
	restBandShare = 0.005
	// restBandSigmas widens that band for a noisy logger, so that it holds about 99 % of the readings.
	restBandSigmas = 2.5
	// steadyReadings is the fewest readings that show a rest.
	steadyReadings = 3
	// restReadings is the most readings of a rest that are used. They are the ones next to the run, so it does not
	// matter how long the gauges were logged before it or after it.
	restReadings = 20
	// firstPartShare is the share of the load's range that stays below the knee of a usual curve.
	firstPartShare = 0.3
)

// medianNormalSigmas is the median size of a normal error, in standard deviations.
const medianNormalSigmas = 0.6745

// restBandKN returns the change of load that counts as none.
func restBandKN(samples []Sample, spanKN float64) float64 {
	if len(samples) < loggedFrom {
		return restBandShare * spanKN
	}
	// The variance of a second difference is 1 + 4 + 1 times that of one reading.
	bends := make([]float64, len(samples)-2)
	for i := range bends {
		bends[i] = math.Abs(samples[i].LoadKN - 2*samples[i+1].LoadKN + samples[i+2].LoadKN)
	}
	return max(restBandShare*spanKN, restBandSigmas*median(bends)/(medianNormalSigmas*math.Sqrt(6)))
}

// restAt takes despiked readings in order from one end of a run.
//
// While the jack is slack, the dial may be zeroed, the shaft turned or a shim changed. So the dial's zero is its reading
// next to the run, and the readings beyond belong to no curve.
func restAt(inwards []Sample, spanKN, bandKN float64) rest {
	loads := column(inwards, loadOf)
	if len(loads) >= loggedFrom && spread(loads[1:2*steadyReadings]) <= bandKN {
		loads[0] = loads[2] // The spike filter cannot reach the very first reading.
	}
	to := levelUntil(loads, 0, bandKN)
	r := rest{Sample: inwards[0]}
	r.slackKN, r.steady = restingLoadKN(loads[:to], bandKN)
	if r.LoadKN = r.slackKN; r.slackKN < slices.Min(loads)+firstPartShare*spanKN {
		r.LiftMM, r.skip = settledMM(inwards[:to])
	}
	return r
}

// underPreload returns the rest at the start of a run whose dial was zeroed with the jack already pressing on the shaft.
// That shows as one step of the dial while a low load stands still, which no jack can cause.
func (r rest) underPreload(samples []Sample, spanKN, bandKN float64) rest {
	loads := column(samples, loadOf)
	for from := levelUntil(loads, 0, bandKN); from < len(loads) && loads[from] < r.slackKN+firstPartShare*spanKN; {
		to := levelUntil(loads, from, bandKN)
		lifts := column(samples[from:to], liftOf)
		for i := 1; i < len(lifts) && len(lifts) >= steadyReadings; i++ {
			if math.Abs(lifts[i]-lifts[i-1]) > dialStepMM+spread(lifts[:i])+spread(lifts[i:]) {
				liftMM, skip := settledMM(samples[from:to])
				r.Sample, r.skip = Sample{median(loads[from:to]), liftMM}, from+skip
			}
		}
		from = to
	}
	return r
}

// lastRestAt returns where the load last came to rest at slackKN before the run, or 0. What came earlier was a test of
// the pump, or was read with another zero. A lower rest is never passed over, since it shows that slackKN is a load.
func lastRestAt(loads []float64, slackKN, spanKN, bandKN float64) (start int) {
	for from := 0; from < len(loads) && loads[from] < slackKN+firstPartShare*spanKN; {
		to := levelUntil(loads, from, bandKN)
		levelKN, steady := restingLoadKN(loads[from:to], bandKN)
		if steady && levelKN < slackKN-bandKN {
			return start
		}
		// A level that noise has cut in two is still one rest.
		if steady && math.Abs(levelKN-slackKN) <= bandKN && spread(loads[start:from+1]) > sameLoadShare/2*spanKN {
			start = from
		}
		from = to
	}
	return start
}

// levelUntil returns the index of the first load that leaves the level of loads[from].
func levelUntil(loads []float64, from int, bandKN float64) int {
	to, sumKN := from+1, loads[from]
	for to < len(loads) && math.Abs(loads[to]-sumKN/float64(to-from)) <= bandKN {
		sumKN, to = sumKN+loads[to], to+1
	}
	return to
}

// restingLoadKN returns the load of a level. A slow ramp also stays in the band for a while, but it rises by about two
// bands on the way, and its zero is where it starts. The last third of a steady level may hold the start of one.
func restingLoadKN(level []float64, bandKN float64) (loadKN float64, steady bool) {
	half := len(level) / 2
	if len(level) < steadyReadings || median(level[half:])-median(level[:half]) > bandKN/2 {
		return level[0], false
	}
	return median(level[:len(level)-len(level)/3]), true
}

// settledMM returns where the dial stood at the end of a level, and the index from which it stood there.
func settledMM(level []Sample) (liftMM float64, from int) {
	from = len(level) - 1
	for from > 0 && len(level)-from < restReadings && math.Abs(level[from-1].LiftMM-level[len(level)-1].LiftMM) < dialStepMM {
		from--
	}
	return median(column(level[from:], liftOf)), from
}
