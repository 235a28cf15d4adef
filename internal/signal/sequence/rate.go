package sequence

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest"
)

const (
	// rateSamples give the rate to about 1 % even if each stamp is off by a whole period.
	rateSamples = 200
	// A step this many times the median one has lost a sample, which would make it 2.
	lostSampleSteps = 1.9
)

// RateFinder turns samples with a stamp each into evenly spaced ones. The steering takes up
// what error its estimate of the rate has.
type RateFinder struct {
	RateHz  float64
	TimesNs []int64
	Values  []float64
}

// split yields each sample as a block of one, once the rate is known.
func (f *RateFinder) split(b ingest.Block, givenHz float64, yield func(ingest.Block)) {
	if givenHz > 0 {
		f.RateHz = givenHz
	}
	for i, value := range b.Values {
		if f.RateHz > 0 {
			yield(ingest.Block{StartNs: b.TimesNs[i], RateHz: f.RateHz, Values: []float64{value}})
			continue
		}
		f.TimesNs, f.Values = append(f.TimesNs, b.TimesNs[i]), append(f.Values, value)
		if len(f.Values) == rateSamples {
			held := ingest.Block{TimesNs: f.TimesNs, Values: f.Values}
			if *f = (RateFinder{RateHz: rateOf(held.TimesNs)}); f.RateHz > 0 {
				f.split(held, 0, yield)
			}
		}
	}
}

// rateOf returns the mean rate of the stamps, leaving out gaps; 0 if they do not advance.
func rateOf(timesNs []int64) float64 {
	timesNs = slices.Compact(slices.Sorted(slices.Values(timesNs)))
	if len(timesNs) < rateSamples/4 {
		return 0
	}
	steps := make([]int64, len(timesNs)-1)
	for i := range steps {
		steps[i] = timesNs[i+1] - timesNs[i]
	}
	slices.Sort(steps)
	var sumNs, count float64
	for _, step := range steps {
		if float64(step) < lostSampleSteps*float64(steps[len(steps)/2]) {
			sumNs, count = sumNs+float64(step), count+1
		}
	}
	return 1e9 / math.Round(sumNs/count)
}
