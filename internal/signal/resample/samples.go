package resample

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f64"

	"github.com/shaftwatch/shaftwatch/internal/signal/timeline"
)

// Orders are resolved up to this multiple of the rated speed, whatever the sample rate above it.
const resolvedSpeedRatio = 2

// maxSamples bounds the thinned samples that wait for the speed signal.
const maxSamples = 1 << 16

// Samples is a signal in time, thinned to the rate that its orders need. A NaN marks bad data
// and either edge of a gap, so that no filter can reach across unnoticed.
type Samples struct {
	TimesNs []int64
	Values  []float64
	Cursor  int // the last sample at or before the last time asked for

	RateHz  float64
	Raw     []float64 // awaiting the thinning filter
	RawFrom int64     // index of Raw[0] since the last break
}

// thinner is the anti-aliasing filter in front of Samples.
type thinner struct {
	rateHz float64
	factor int
	taps   []float64
}

func (t *thinner) prepare(l *Layout, rateHz float64) {
	if t.rateHz == rateHz {
		return
	}
	pass := shortKernel().pass
	neededHz := l.TopOrder * resolvedSpeedRatio * l.RatedRPM / 60 / pass
	*t = thinner{rateHz: rateHz, factor: max(1, min(int(rateHz/neededHz), 4096)), taps: []float64{1}}
	if t.factor > 1 {
		t.taps = lowPass(pass/float64(t.factor), (1-pass)/float64(t.factor), 80)
	}
}

// usableHz is the highest frequency that comes through at full size.
func (t *thinner) usableHz() float64 {
	if t.factor > 1 {
		return shortKernel().pass * t.rateHz / float64(t.factor)
	}
	return longKernel().pass * t.rateHz
}

func (s *Samples) push(t *thinner, values []float64, clock timeline.Clock) {
	// Only the samples that the filter needs together with the earlier ones are copied.
	waiting := len(s.Raw)
	s.Raw = append(s.Raw, values[:min(len(values), len(t.taps)-1+t.factor)]...)
	rest := s.Raw[s.thin(t, s.Raw, clock):]
	if copied := len(s.Raw) - waiting; copied < len(values) {
		values = values[copied-len(rest):]
		rest = values[s.thin(t, values, clock):]
	}
	s.Raw = append(s.Raw[:0], rest...)
}

// thin filters raw, which begins at RawFrom, and returns how many of its samples are no longer needed.
func (s *Samples) thin(t *thinner, raw []float64, clock timeline.Clock) (used int) {
	for ; used+len(t.taps) <= len(raw); used += t.factor {
		timeNs := clock.TimeNs(s.RawFrom + int64(used+len(t.taps)/2))
		if n := len(s.TimesNs); n == 0 || timeNs > s.TimesNs[n-1] {
			s.TimesNs = append(s.TimesNs, timeNs)
			s.Values = append(s.Values, f64.DotProduct(t.taps, raw[used:]))
		}
	}
	s.RawFrom += int64(used)
	return used
}

// cut ends the samples so far. The signal is known to be missing until untilNs.
func (s *Samples) cut(untilNs int64) {
	s.Raw, s.RawFrom = s.Raw[:0], 0
	if n := len(s.TimesNs); n > 0 && untilNs > s.TimesNs[n-1]+1 {
		s.TimesNs = append(s.TimesNs, s.TimesNs[n-1]+1, untilNs)
	} else if n > 0 {
		s.TimesNs = append(s.TimesNs, s.TimesNs[n-1]+1, s.TimesNs[n-1]+2)
	} else {
		return
	}
	s.Values = append(s.Values, math.NaN(), math.NaN())
}

// seek moves the cursor to a time, and reports whether a later sample has come.
func (s *Samples) seek(timeNs int64) bool {
	for s.Cursor+1 < len(s.TimesNs) && s.TimesNs[s.Cursor+1] <= timeNs {
		s.Cursor++
	}
	return s.Cursor+1 < len(s.TimesNs)
}

// at returns the signal at a time, low-passed for steps of stepNs so that nothing folds into
// the orders. ready is false while the samples needed have yet to come.
func (s *Samples) at(timeNs int64, stepNs float64) (value float64, ready bool) {
	if !s.seek(timeNs) {
		return math.NaN(), false
	}
	i := s.Cursor
	if s.TimesNs[i] > timeNs || math.IsNaN(s.Values[i]+s.Values[i+1]) {
		return math.NaN(), true
	}
	periodNs := float64(s.TimesNs[i+1] - s.TimesNs[i])
	k, stretch := shortKernel(), stepNs/periodNs
	if stretch*samplesPerPeriod*k.pass < 1 { // the top order is too near the sample rate for it
		k = longKernel()
	}
	stretch = max(stretch, 1)
	centre, reach := float64(timeNs-s.TimesNs[i])/periodNs, k.half*stretch
	from, to := int(math.Ceil(centre-reach)), int(centre+reach)+1
	switch {
	case i+from < 0 || reach > maxReach:
		return math.NaN(), true
	case i+to > len(s.Values):
		return math.NaN(), false
	}
	return k.at(s.Values[i+from:i+to], centre-float64(from), stretch), true
}

// maxReach covers the kernel down to the lowest stopping speed, 1/200 of the rated one.
const maxReach = 2048

// trim lets go of the samples that no later time can need, and of the oldest if too many wait.
func (s *Samples) trim() {
	drop := max(s.Cursor-maxReach, len(s.Values)-maxSamples)
	if drop >= maxReach {
		s.TimesNs, s.Values = slices.Delete(s.TimesNs, 0, drop), slices.Delete(s.Values, 0, drop)
		s.Cursor = max(s.Cursor-drop, 0)
	}
}
