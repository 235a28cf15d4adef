package feed

import (
	"errors"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
)

// ErrCut comes from Next where a stretch of time is left out. What follows is on the same clock.
var ErrCut = errors.New("a stretch of the recording is left out")

// Clock is a stretch of recordings whose times belong together.
type Clock struct {
	// File is the recording that it begins with. Of a take's files, it is one with sampled values.
	File string
	// Its samples have been read from FirstNs to LastNs so far, those that were left out included.
	FirstNs, LastNs int64
}

// Span is a stretch of a clock. It holds FromNs, but not ToNs.
type Span struct{ FromNs, ToNs int64 }

// Resolve places a time range on a clock that begins at firstNs. On a clock that holds the date, a
// time that is too small to be a date counts from the first sample.
func Resolve(r config.TimeRange, firstNs int64) Span {
	place := func(seconds *float64, open int64) int64 {
		if seconds == nil {
			return open
		}
		ns := int64(math.Round(*seconds * 1e9))
		if isDated(firstNs) && !isDated(ns) {
			ns += firstNs
		}
		return ns
	}
	return Span{place(r.FromS, math.MinInt64), place(r.ToS, math.MaxInt64)}
}

// Selection is the part of each clock that is handed out. Its zero value is all of it.
type Selection struct {
	Within  config.TimeRange
	Without []config.TimeRange
}

// Select leaves out the samples that are not in a selection. Call it before the first Next.
func (f *Feed) Select(s Selection) { f.selection = s }

// at tells whether a time is selected, and a later time before which that does not change.
func (s Selection) at(ns, firstNs int64) (selected bool, untilNs int64) {
	within := Resolve(s.Within, firstNs)
	switch {
	case ns < within.FromNs:
		return false, within.FromNs
	case ns >= within.ToNs:
		return false, math.MaxInt64
	}
	untilNs = within.ToNs
	for _, r := range s.Without {
		if out := Resolve(r, firstNs); ns < out.FromNs {
			untilNs = min(untilNs, out.FromNs)
		} else if ns < out.ToNs {
			return false, out.ToNs
		}
	}
	return true, untilNs
}

// Takes returns the files of each take that has yet to be started.
func (f *Feed) Takes() (takes [][]string) {
	for _, t := range f.takes {
		var names []string
		for _, c := range t {
			if name := f.files[c.file].Name(); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		takes = append(takes, names)
	}
	return takes
}

// startClock begins a clock with the take that has just been started.
func (f *Feed) startClock() {
	f.ended, f.clock = f.clock, Clock{}
	started, sampled := false, false
	for _, c := range f.cursors {
		if !sampled {
			f.clock.File, sampled = f.files[c.file].Name(), !f.inputs[c.input].Edges
		}
		if c.stream != nil && (!started || c.eventNs() < f.clock.FirstNs) {
			f.clock.FirstNs, f.clock.LastNs, started = c.eventNs(), c.eventNs(), true
		}
	}
}
