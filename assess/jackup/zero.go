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

// restAt takes the readings in order from one end of the run.
func restAt(samples []Sample, spanKN float64) rest {
	r := rest{Sample: samples[0], inwards: samples}
	band, least := 0.005*spanKN, 3
	if len(samples) >= loggedFrom {
		band, least = max(band, 2.5*noiseKN(samples)), 6
	}
	loads := column(despike(samples), loadOf)
	level, n := median(loads[:least]), least/3
	for n < len(loads) && math.Abs(loads[n]-level) <= band {
		n++
	}
	// A slow ramp also stays in the band for a while, and its zero is where it starts.
	if n >= least && median(loads[n/3:n-n/3])-median(loads[:n/3]) < 0.4*band {
		still := samples[:n-n/3]
		r.Sample, r.steady = Sample{median(column(still, loadOf)), median(column(still, liftOf))}, true
	}
	return r
}

// noiseKN is the standard deviation of a logger's load, from its second differences.
func noiseKN(samples []Sample) float64 {
	bends := make([]float64, len(samples)-2)
	for i := range bends {
		bends[i] = math.Abs(samples[i].LoadKN - 2*samples[i+1].LoadKN + samples[i+2].LoadKN)
	}
	return median(bends) / (0.6745 * math.Sqrt(6))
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

func (e ends) agree() bool { return math.Abs(e.first.LoadKN-e.last.LoadKN) < 0.03*e.span.LoadKN }

// slack picks the end at which the jack was slack, and its load with the doubt about it.
func (e ends) slack() (end rest, loadKN, doubtKN float64) {
	first, last := e.first.LoadKN, e.last.LoadKN
	switch gap := math.Abs(first - last); {
	case e.first.steady && first-last < 0.15*e.span.LoadKN:
		return e.first, first, 0
	case e.last.steady && (last < first || e.agree()):
		return e.last, last, 0
	case e.agree() && math.Abs(first+last)/2 < 1.5*gap:
		return e.first, 0, gap / 2 // the reading differs from 0 no more than from itself
	case e.agree():
		return e.first, (first + last) / 2, gap / 2
	case first > 0 && last < 0:
		return e.last, 0, math.Abs(first+last) / 4 // friction, on either side of a true zero
	case last < first:
		return e.last, last, math.Abs(last) / 4
	}
	return e.first, first, math.Abs(first) / 4
}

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
		if math.Abs(loadKN) > 0.01*e.span.LoadKN {
			notes.add(gaugeZero, Pass, "The lowest reading, %.1f kN, was taken for the load gauge's zero and subtracted. If it was a preload, give the zero as 0.", loadKN)
			// Some fitters zero the dial with the jack already pressing on the shaft.
			if !end.steady && math.Abs(e.first.LiftMM) < 0.005 {
				z.preloadKN = max(loadKN, 0)
				if e.first.LoadKN-e.last.LoadKN > 0.0075*e.span.LoadKN { // as friction would leave it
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
func (e ends) high(loadKN float64) bool { return loadKN > 0.15*(loadKN+e.span.LoadKN) }

// neverSlack reports whether the log shows its lowest reading to be a load, and not the gauge's zero.
func (e ends) neverSlack(end rest, loadKN float64) bool {
	// A slack jack has no friction, so it reads the same before and after.
	rubs := !end.steady && e.first.LoadKN-e.last.LoadKN > 0.015*e.span.LoadKN
	return loadKN > 0 && (e.high(loadKN) && (rubs || !e.agree()) || e.lacksZeroRow(end.inwards, loadKN))
}

// lacksZeroRow reports whether a typed log goes in steps from zero, as in 10, 20, 30, 40 bar,
// or its first two rows point at the origin of both gauges.
func (e ends) lacksZeroRow(rows []Sample, loadKN float64) bool {
	stepKN := rows[1].LoadKN - rows[0].LoadKN
	if len(rows) >= loggedFrom || stepKN <= 0.04*e.span.LoadKN {
		return false
	}
	steps := math.Round(loadKN / stepKN)
	onStep := func(i int) bool { return math.Abs(rows[i].LoadKN/stepKN-steps-float64(i)) < 0.03 }
	return steps > 0 && onStep(0) && onStep(2) && onStep(3) ||
		loadKN > 0.05*e.span.LoadKN && math.Abs(rows[0].LiftMM*rows[1].LoadKN/(rows[0].LoadKN*rows[1].LiftMM)-1) < 0.1
}

func (e ends) dialZero(end rest, zeroKN float64, notes *findings) (liftMM, doubtMM float64) {
	if heldKN := end.LoadKN - zeroKN; heldKN > 0.03*e.span.LoadKN {
		// The shaft had already risen: follow the first part of the curve back to no load.
		k := slices.IndexFunc(end.inwards, func(s Sample) bool { return s.LoadKN > end.LoadKN+0.3*e.span.LoadKN })
		if k <= 0 {
			return end.LiftMM, 0
		}
		back := (end.inwards[k].LiftMM - end.LiftMM) * heldKN / (end.inwards[k].LoadKN - end.LoadKN)
		if back >= 0.25*e.span.LiftMM {
			return end.LiftMM, back / 2
		}
		return end.LiftMM - back, math.Abs(back) / 2
	}
	if !e.agree() {
		return min(e.first.LiftMM, end.LiftMM), 0
	}
	shift := e.last.LiftMM - e.first.LiftMM
	if math.Abs(shift) > max(0.03, 0.1*e.span.LiftMM) {
		notes.add(dialShifted, Pass, "The dial came back %+.2f mm from where it started: check that its stand is firm.", shift)
	}
	return e.first.LiftMM, math.Abs(shift) / 2
}
