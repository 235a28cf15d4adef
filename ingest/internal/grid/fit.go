package grid

import (
	"math"
	"slices"
)

// fit is one hypothesis about the sampling.
type fit struct {
	rateHz    float64
	scatterNs float64 // of the stamps about the grid, peak to peak
	bandNs    float64 // a larger scatter ends a run
}

// jitter is the share of a period by which even stamps may scatter beyond their rounding.
const jitter = 0.01

// candidates returns the grids that might lie behind the stamps, the plainest first.
func candidates(stampsNs []int64, nominalHz, knownHz float64) []fit {
	if len(stampsNs) < 2 {
		return nil
	}
	steps := make([]int64, len(stampsNs)-1)
	for i := range steps {
		steps[i] = stampsNs[i+1] - stampsNs[i]
	}
	roundingNs := rounding(stampsNs, steps)
	slices.Sort(steps)
	median := float64(steps[(len(steps)-1)/2])

	var fits []fit
	try := func(gapNs, allowedNs float64) {
		if f, ok := fitLine(longestStretch(stampsNs, gapNs), allowedNs, knownHz, nominalHz); ok {
			fits = append(fits, f)
		}
	}
	// With a step of one last digit, a double step is a lost sample unless it keeps recurring.
	if median > 0 && roundingNs >= median/8 {
		try(1.5*median, 0)
	}
	if len(stampsNs) >= 8 || roundingNs < median/8 {
		try(max(1.5*median, median+1.01*roundingNs), roundingNs)
	}
	if nominalHz > 0 && len(stampsNs) >= shortestRun {
		fits = append(fits, fit{nominalHz, roundingNs + 0.5e9/nominalHz, roundingNs + 0.75e9/nominalHz})
	}
	return fits
}

// rounding returns the step to which the stamps were rounded on their way into the file:
// their last decimal, and the precision of a float that they passed through.
func rounding(stampsNs, steps []int64) float64 {
	digit := int64(1e9)
	for _, step := range steps {
		for step%digit != 0 {
			digit /= 10
		}
	}
	largest := max(math.Abs(float64(stampsNs[0])), math.Abs(float64(stampsNs[len(stampsNs)-1])))
	spacing := func(bits int) float64 {
		_, exp := math.Frexp(largest / 1e9)
		return math.Ldexp(1e9, exp-bits)
	}
	notSingle := func(ns int64) bool {
		return math.Abs(float64(float32(float64(ns)/1e9))*1e9-float64(ns)) > float64(digit)
	}
	if single := spacing(24); single > 4*float64(digit) && !slices.ContainsFunc(stampsNs, notSingle) {
		return float64(digit) + single
	}
	return float64(digit) + math.Floor(spacing(53))
}

func longestStretch(stampsNs []int64, gapNs float64) (longest []int64) {
	from := 0
	for i := 1; i <= len(stampsNs); i++ {
		if i == len(stampsNs) || float64(stampsNs[i]-stampsNs[i-1]) > gapNs {
			if i-from > len(longest) {
				longest = stampsNs[from:i]
			}
			from = i
		}
	}
	return longest
}

// fitLine finds the roundest rate that explains the stamps as well as any other does.
func fitLine(stampsNs []int64, roundingNs float64, preferredHz ...float64) (fit, bool) {
	periodNs := slope(stampsNs)
	if !(periodNs >= 1) {
		return fit{}, false
	}
	scatter := func(rateHz float64) float64 {
		_, low, high := stretch(stampsNs, 1e9/rateHz, math.Inf(1))
		return high - low
	}
	best := scatter(1e9 / periodNs)
	if best > 1.1*roundingNs+jitter*periodNs {
		return fit{}, false
	}
	// A logger that adds up its interval in single precision drifts this far from its true rate.
	driftNs := 1 + 1e-7*periodNs*float64(len(stampsNs))
	rates := preferredHz
	for digits := 1; digits <= 9; digits++ {
		rates = append(rates, round(1e9/periodNs, digits), 1e9/round(periodNs, digits))
	}
	for _, rateHz := range append(rates, 1e9/periodNs) {
		if rateHz <= 0 {
			continue
		}
		if s := scatter(rateHz); s <= max(1.02*best, min(roundingNs, 2*best))+driftNs {
			return fit{rateHz, s, max(s, min(roundingNs, 4*s)) + 2*jitter*periodNs + min(roundingNs, periodNs)/8}, true
		}
	}
	return fit{}, false
}

// slope fits the period by least squares. Of equal stamps it takes the first: only that one is on time.
func slope(stampsNs []int64) float64 {
	var n, meanX, meanY, sxx, sxy float64
	for i, ns := range stampsNs {
		if i > 0 && ns == stampsNs[i-1] || i == 0 && len(stampsNs) > 1 && ns == stampsNs[1] {
			continue
		}
		x, y := float64(i), float64(ns-stampsNs[0])
		n++
		dx := x - meanX
		meanX += dx / n
		meanY += (y - meanY) / n
		sxx += dx * (x - meanX)
		sxy += dx * (y - meanY)
	}
	return sxy / sxx
}

func round(v float64, digits int) float64 {
	exp := digits - 1 - int(math.Floor(math.Log10(v)))
	if exp < 0 {
		return math.Round(v/math.Pow10(-exp)) * math.Pow10(-exp)
	}
	return math.Round(v*math.Pow10(exp)) / math.Pow10(exp)
}

// RateOf returns the rate behind a sample interval that a header gives to the nearest lastDigitS.
// Converters run at rates with small prime factors, so 0.000977 s stands for 1,024 Hz.
func RateOf(intervalS, lastDigitS float64) float64 {
	rateHz := 1 / intervalS
	if !(rateHz > 1 && rateHz < 1e9) {
		return rateHz
	}
	if whole := math.Round(rateHz); math.Abs(rateHz/whole-1) < 2e-7 {
		return whole
	}
	best, allowed := rateHz, min(0.51*lastDigitS/intervalS, 0.002)
	for _, odd := range []float64{1, 3, 9, 441} {
		for base := odd; base < 2*rateHz; base *= 5 {
			near := base * math.Exp2(max(math.Round(math.Log2(rateHz/base)), 0))
			if off := math.Abs(near/rateHz - 1); off < allowed {
				best, allowed = near, off
			}
		}
		if best != rateHz {
			break
		}
	}
	return best
}
