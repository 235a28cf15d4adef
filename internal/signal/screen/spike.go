package screen

import "math"

const (
	longestSpike = 3  // samples; a longer excursion is a burst, and is not repaired
	spikeQuiet   = 8  // samples of calm that must follow a spike
	burstQuiet   = 16 // and a burst
	// fringe is the number of samples on each side of missing data in which a jump is taken for a fault. A radio
	// link garbles samples as it fails and as it returns, and their cycle is lost in any case.
	fringe = 16
)

// excursion examines the jump to sample i. If the signal comes back as abruptly as it left and then goes on as
// before, the samples between are a fault, and their number is returned. An impact rings down and a rise in
// amplitude stays, so for those it returns 0.
func (s *Screen) excursion(i int) (n int, decided bool) {
	activity, jump, calm := s.activity(), s.jump(), s.calm()
	base := s.x[i-1]
	var reach, steepest float64
	for n = 1; n <= min(max(s.block/2, history), 4096); n++ {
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
		// A resolved pulse takes several samples to reach its height.
		if exit <= calm || steepest < 0.7*reach || !s.usable(end) ||
			math.Abs(s.x[end]-base) > min(float64(n+1)*activity+calm, reach/2) {
			continue
		}
		if n <= longestSpike {
			if after := s.largestStep(end+1, spikeQuiet); after <= calm && exit > 2*after && exit >= 0.4*steepest {
				return s.repair(i, n, Spike), true
			}
		} else if last := s.largestStep(end-2, 3); last > jump && last >= steepest/4 && s.largestStep(end+1, burstQuiet) <= calm {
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

// calm is the largest step of a signal that goes on as before.
func (s *Screen) calm() float64 { return max(1.5*s.activity(), s.jump()/4) }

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
