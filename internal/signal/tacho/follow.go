package tacho

import "math"

const (
	// tolerance is the largest ratio of one pulse's speed to the last that needs no explanation. It is chosen to lie
	// above usual vibration, and well below the ratio of 2 that a lost pulse gives. A shaft that brakes evenly to rest
	// exceeds it on its last pulse.
	tolerance = 1.3
	// lookahead is the number of edges that are examined to explain an irregular one. It leaves room for the false
	// pulses of one repair and for the good ones that confirm it.
	lookahead = 8
	// finePulses is the number of pulses per revolution from which the period is smoothed. Such pulses are taken to be
	// so close that timing jitter outweighs any change of speed between them.
	finePulses = 100
	// repairableRevs is the angle that may be bridged even if more than one pulse is missing from it. The project chose
	// 4°, which is under a fifth of a period of order 16.
	repairableRevs = 1.0 / 90
	// faultCost is the misfit, in pitches, that is charged for each fault that a repair supposes. It is chosen so that
	// the simpler of two repairs wins unless it fits much worse.
	faultCost = 0.25
)

func within(ratio, limit float64) bool { return ratio <= limit && ratio*limit >= 1 }

// These values tell a fault of the pick-up from a stop of the shaft. They are the project's own choices.
const (
	// crowdedPitches is the distance within which a second edge casts doubt on the first. Up to half a pitch, both are
	// nearer to this tooth than to the next.
	crowdedPitches = 0.5
	// steadyIntervals is the number of intervals in a row that must come on time for the shaft to count as turning
	// steadily. Only then is a break in the pulses blamed on the pick-up.
	steadyIntervals = 3
	// resumedEdges is the most edges after a break that do not yet show a fault. They may be the
	// last movements of a shaft that stops.
	resumedEdges = 3
	// brakingRatio is the ratio of the latest period to the usual one from which the shaft is braking. It lies above
	// tolerance, so that vibration does not reach it.
	brakingRatio = 1.5
)

// follow judges the next edge of a turning shaft. It returns the number of edges used, or false to wait for more.
func (w *Wheel) follow(e []int64, final bool) (int, bool) {
	s := &w.State
	if len(e) < 2 && !final {
		return 0, false
	}
	onTime := within(float64(e[0]-s.LastNs)/(s.PeriodNs*s.Layout.Widths[s.Tooth]), tolerance)
	// An edge that another follows at once may be the false one of the two.
	if onTime && (len(e) < 2 || float64(e[1]-e[0]) > crowdedPitches*s.PeriodNs*s.Layout.width(s.Tooth+1)) {
		s.Steady++
		w.advance(e[0], 1)
		return 1, true
	}
	if len(e) < lookahead && !final {
		return 0, false
	}
	e = e[:min(len(e), lookahead)]
	if used, teeth := w.bestRepair(e, onTime); used > 0 {
		return w.repair(e[:used], teeth), true
	}
	if onTime || w.speedChanges(e) {
		if !onTime {
			s.Steady = 0
		}
		w.advance(e[0], 1)
		return 1, true
	}
	braking := s.PeriodNs > brakingRatio*s.UsualNs
	w.unlock(s.Steady >= steadyIntervals && len(e) > resumedEdges && !braking)
	return 0, true
}

// These values bound a repair. They are the project's own choices: a count of teeth that is in doubt must break the
// run, because a wrong count would read as vibration.
const (
	// mostBridgedTeeth is the most teeth that one repair may advance, however fine the wheel is.
	mostBridgedTeeth = 5
	// candidateEdges is the number of edges that are tried as the next true one. So a repair drops up to three.
	candidateEdges = 4
	// mostMissPitches is how far an edge may lie from its tooth. It is then at least twice as far from any other.
	mostMissPitches = 1.0 / 3
	// evenTrainRatio is the largest change of period at the start of an even train that is taken for a change of speed.
	// It lies between tolerance and the ratio of 2 that a lost pulse gives.
	evenTrainRatio = 1.6
	// doubledSpeedShare is the share of their expected time within which four intervals show that the speed has really
	// doubled. An exact doubling gives 0.5, and one false pulse among them gives 0.75.
	doubledSpeedShare = 0.6
)

// bestRepair looks for the edge at which the train goes on as before, a whole number of teeth after the last knot.
// It returns the number of edges up to that one, or 0. If the first is on time, no pulse was lost before it.
func (w *Wheel) bestRepair(e []int64, onTime bool) (used, teeth int) {
	s := &w.State
	if w.evenTrain(e) {
		return 0, 0
	}
	best := math.Inf(1)
	for k := 1; k == 1 || !onTime && (k == 2 || k <= mostBridgedTeeth && s.Layout.span(s.Tooth, k) <= repairableRevs); k++ {
		span := s.Layout.span(s.Tooth, k)
		for j := 0; j < candidateEdges && j+1 < len(e); j++ {
			if k == 1 && j == 0 {
				continue
			}
			across := float64(e[j]-s.LastNs) / span
			after, passed, ok := w.periodAfter(e[j:], s.Tooth+k, across)
			if !ok || !within(across/s.PeriodNs, tolerance) {
				continue
			}
			miss := math.Abs(across/math.Sqrt(s.PeriodNs*after)-1) * span / s.Layout.width(s.Tooth+k-1)
			if cost := miss + faultCost*float64(j+k-1+passed); miss < mostMissPitches && cost < best {
				best, used, teeth = cost, j+1, k
			}
		}
	}
	if teeth == 1 && w.firstEdgeIsTrue(e, used) {
		return 0, 0
	}
	return used, teeth
}

// evenTrain reports whether the next three intervals are alike. After a lost or a false pulse they are not.
func (w *Wheel) evenTrain(e []int64) bool {
	s := &w.State
	if len(e) < 3 {
		return false
	}
	first := float64(e[0]-s.LastNs) / s.Layout.width(s.Tooth)
	second := float64(e[1]-e[0]) / s.Layout.width(s.Tooth+1)
	third := float64(e[2]-e[1]) / s.Layout.width(s.Tooth+2)
	return within(first/s.PeriodNs, evenTrainRatio) && within(second/first, tolerance) && within(third/second, tolerance)
}

// periodAfter returns the period at which the train goes on from e[0], which is the given tooth. It passes over any
// faults there, which are left to the next repair, and returns their number.
func (w *Wheel) periodAfter(e []int64, tooth int, aboutNs float64) (periodNs float64, passed int, ok bool) {
	width := w.State.Layout.width(tooth)
	best := math.Inf(1)
	for i, t := range e[1:] {
		if p := float64(t-e[0]) / width; math.Abs(p-aboutNs) < math.Abs(best-aboutNs) {
			best, passed = p, i
		}
	}
	// The very next pulse may be lost too. Unless the one after is on time, the shaft is slowing down.
	if l := &w.State.Layout; !within(best/aboutNs, tolerance) && len(e) > 2 && within(float64(e[2]-e[1])/l.width(tooth+2)/aboutNs, tolerance) {
		best, passed = float64(e[1]-e[0])/l.span(tooth, 2), 1
	}
	// Skipping edges must not turn a real doubling of speed into a train of false pulses.
	if len(e) > 4 && float64(e[4]-e[0]) < doubledSpeedShare*aboutNs*w.State.Layout.span(tooth, 4) {
		return 0, 0, false
	}
	return best, passed, within(best/aboutNs, tolerance)
}

// firstEdgeIsTrue reports whether e[0] fits the next tooth better than e[used-1] does.
func (w *Wheel) firstEdgeIsTrue(e []int64, used int) bool {
	s := &w.State
	width := s.Layout.width(s.Tooth)
	due := s.PeriodNs * width
	two := float64(e[used]-s.LastNs) / s.Layout.span(s.Tooth, 2)
	if within(two/s.PeriodNs, tolerance) {
		due = (s.PeriodNs + 2*two) / 3 * width // the parabola through the knots on both sides
	}
	first := float64(e[0] - s.LastNs)
	return within(first/(s.PeriodNs*width), tolerance) &&
		math.Abs(first-due) < math.Abs(float64(e[used-1]-s.LastNs)-due)
}

// repair takes the last edge of e as the given number of teeth on, and drops the others.
func (w *Wheel) repair(e []int64, teeth int) int {
	s := &w.State
	cause, to := LostPulse, e[len(e)-1]
	if len(e) > teeth {
		cause = DoubledPulse
	}
	w.report(s.LastNs, to, cause, true)
	w.advance(to, teeth)
	if w.patternAppeared() {
		s.Even = false
		w.unlock(false)
	}
	return len(e)
}

// These are the largest ratios of one period to the last that are taken for a real change of speed.
const (
	// hardChangeRatio is derived from even acceleration. The first two pitches from rest take times in the ratio 1 :
	// (√2 − 1), which is 2.4. The project rounds that up.
	hardChangeRatio = 3.0
	// steadyChangeRatio applies to a steady shaft with a fine wheel. It is chosen below 2, because no shaft halves or
	// doubles a steady speed within one pitch of such a wheel.
	steadyChangeRatio = 1.6
)

// speedChanges reports whether the edges show a shaft that speeds up or slows down hard, with no fault.
func (w *Wheel) speedChanges(e []int64) bool {
	s := &w.State
	if len(e) < 3 {
		return false
	}
	now := float64(e[0]-s.LastNs) / s.Layout.width(s.Tooth)
	next := float64(e[1]-e[0]) / s.Layout.width(s.Tooth+1)
	limit := hardChangeRatio
	if w.perRev >= patternPulses && s.Steady >= steadyIntervals {
		limit = steadyChangeRatio
	}
	if !within(now/s.PeriodNs, limit) {
		return false
	}
	if now > s.PeriodNs {
		return next*tolerance > now
	}
	return next < now*tolerance
}
