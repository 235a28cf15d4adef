package ingest

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// findOwnStamps marks the channels that have cells only at their own stamps, and gives them their
// own rates. See [delimited.Presence].
func (f *textFormat) findOwnStamps(clock *textClock) {
	var channels []int
	for i, c := range f.channels {
		if f.clocks[i] == clock && !c.IsTime && !c.IsText {
			channels = append(channels, i)
		}
	}
	hasBlanks := func(i int) bool {
		return len(f.layout.Columns[i].Cells) < len(f.layout.Columns[clock.time.Column].Cells)
	}
	if clock.err != nil || !slices.ContainsFunc(channels, hasBlanks) {
		return
	}
	stream, err := f.dataStream()
	if err != nil {
		return // the failure shows again when the samples are read
	}
	found, whole := f.layout.Survey(stream, clock.time, channels)
	for at, p := range found {
		if p.HasOwnStamps() || p.IsEmpty() && !whole {
			f.ownStamps[channels[at]] = p.Pattern
			f.channels[channels[at]].RateHz = rateOfStamps(p.StampsNs)
		}
	}
}

// skipsBlanks tells whether a pass is to leave out the rows in which its channels have no value.
// A rate_hz that is the rate of the rows says that each row is a sample.
func (f *textFormat) skipsBlanks(req request) bool {
	channel := req.channels[0]
	if _, own := f.ownStamps[channel]; !own || req.rateHz != 0 && sameRate(req.rateHz, f.clocks[channel].rateHz) {
		return false
	}
	for _, i := range req.channels {
		f.warnf("column %q has blank cells between its samples, and was read at its own time stamps", f.channels[i].Name)
	}
	return true
}

// dropBlankRows removes the rows in which no column has a value.
func dropBlankRows(rows *delimited.Rows) {
	rows.Keep(func(row int) bool {
		return slices.ContainsFunc(rows.Values, func(values []float64) bool { return !math.IsNaN(values[row]) })
	})
}
