package ingest

import (
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
)

// labVIEWEpochS is the start of 1904, from which LabVIEW counts its seconds.
const labVIEWEpochS = -2082844800

// isLabVIEWTime reports whether so many seconds are a date from 1999 to 2049 by LabVIEW's count.
// As Unix time they would lie after 2065.
func isLabVIEWTime(seconds float64) bool { return seconds > 3e9 && seconds < 4.6e9 }

func secondsToNs(seconds float64) (int64, bool) {
	whole, fraction := math.Modf(seconds)
	return int64(whole)*1e9 + int64(math.Round(fraction*1e9)), math.Abs(seconds) < delimited.MaxTimeNs/1e9
}

// stampToNs converts a value of a time channel, which may be a date by LabVIEW's count.
func stampToNs(seconds float64) (int64, bool) {
	if isLabVIEWTime(seconds) {
		seconds += labVIEWEpochS
	}
	return secondsToNs(seconds)
}

// rateOfStamps returns the rate of the first stamps, or 0 if they are uneven.
func rateOfStamps(stampsNs []int64) float64 {
	if len(stampsNs) == 0 || !slices.IsSorted(stampsNs) {
		return 0
	}
	var clock grid.Clock
	return clock.Split(nil, stampsNs)[0].RateHz
}

// sameRate allows for a rate that a person has rounded.
func sameRate(aHz, bHz float64) bool { return math.Abs(aHz/bHz-1) <= 0.01 }

// unitlessTimeDoubt is the warning on a time that steps too slowly for seconds to be likely.
func unitlessTimeDoubt(name string, step float64) string {
	return fmt.Sprintf("the time %q has no unit and steps by %.6g; it was read as seconds: if it counts milliseconds, set time_unit to ms", name, step)
}
