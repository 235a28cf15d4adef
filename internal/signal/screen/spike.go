package screen

import "math"

const (
	// longestSpike is the most samples that are repaired. A longer excursion is a burst. It is not repaired, because a
	// curve across it could hide a real peak.
	longestSpike = 3
	// spikeQuiet and burstQuiet are the numbers of calm samples that must follow a spike and a burst. They are chosen
	// to be long enough for the ringing of a real impact to show.
	spikeQuiet = 8
	burstQuiet = 16
	// fringe is the number of samples on each side of missing data in which a jump is taken for a fault. A radio
	// link garbles samples as it fails and as it returns, and their cycle is lost in any case.
	fringe = 16
)

// These values tell a fault from a real impact. They are the project's own choices.
const (
	// longestBurst is the most samples that are searched for the end of a burst. It only bounds the work.
	longestBurst = 4096
	// abruptShare is the share of its height that a fault must cover in one step. A real pulse that the sample rate
	// resolves takes several samples to reach its height.
	abruptShare = 0.7
	// returnedDivisor says how near the signal must come back: to within half of the excursion's height.
	returnedDivisor = 2
	// spikeExitRatio is how many times larger than any step after it the last step of a spike must be. An impact rings
	// down more gradually.
	spikeExitRatio = 2
	// spikeExitShare is the share of its steepest step that the last step of a spike must reach. So a spike may fall in
	// two steps.
	spikeExitShare = 0.4
	// burstExitSteps is the number of last steps of a burst among which one must be a jump. That jump must reach the
	// steepest step over burstExitDivisor, because garbled samples vary in size.
	burstExitSteps   = 3
	burstExitDivisor = 4
)

// excursion examines the jump to sample i. If the signal comes back as abruptly as it left and then goes on as
// before, the samples between are a fault, and their number is returned. An impact rings down and a rise in
// amplitude stays, so for those it returns 0.
func (s *Screen) excursion(i int) (n int, decided bool) {
	activity, jump, calm := s.activity(), s.jump(), s.calm()
	base := s.x[i-1]
	var reach, steepest float64
	for n = 1; n <= min(max(s.block/2, history), longestBurst); n++ {
		end := i + n // the first sample that may be good again
		if end+burstQuiet >= len(s.x) && !s.final {
			return 0, false
		}
		if end >= len(s.x) || math.IsNaN(s.x[end]) {
			if n <= fringe {
				return s.spoil(i, n, Spike), true
			}
			break
		}
		exit := s.stepInto(end)
		reach = max(reach, math.Abs(s.x[end-1]-base))
		steepest = max(steepest, s.stepInto(end-1), exit)
		if exit <= calm || steepest < abruptShare*reach || !s.usable(end) ||
			math.Abs(s.x[end]-base) > min(float64(n+1)*activity+calm, reach/returnedDivisor) {
			continue
		}
		if n <= longestSpike {
			if after := s.largestStep(end+1, spikeQuiet); after <= calm && exit > spikeExitRatio*after && exit >= spikeExitShare*steepest {
				return s.repair(i, n, Spike), true
			}
		} else if last := s.largestStep(end-(burstExitSteps-1), burstExitSteps); last > jump &&
			last >= steepest/burstExitDivisor && s.largestStep(end+1, burstQuiet) <= calm {
			return s.spoil(i, n, s.burstCause(i, n)), true
		}
	}
	return 0, true
}

// settling examines the first samples after missing data, from i. It returns the number before the signal settles.
func (s *Screen) settling(i int) (n int, decided bool) {
	if i+fringe+burstQuiet >= len(s.x) && !s.final {
		return 0, false
	}
	for n = min(fringe, len(s.x)-1-i); n > 0; n-- {
		if s.stepInto(i+n) > s.jump() && s.largestStep(i+n+1, burstQuiet) <= s.calm() {
			return s.spoil(i, n, Spike), true
		}
	}
	return 0, true
}

// calmFactor is how many times the largest recent step a step may be in a signal that goes on as before. It is the
// project's choice, and allows for noise and for a rising amplitude.
const calmFactor = 1.5

// calm is the largest step of a signal that goes on as before.
func (s *Screen) calm() float64 { return max(calmFactor*s.activity(), s.jump()/jumpFactor) }

func (s *Screen) largestStep(from, n int) (step float64) {
	for i := from; i < from+n; i++ {
		step = max(step, s.stepInto(i))
	}
	return step
}

func (s *Screen) burstCause(i, n int) Cause {
	switch {
	case s.largestStep(i+1, n-1) > 0:
		return Spike
	case s.usable(i):
		return Flat
	default:
		return Clipping
	}
}
