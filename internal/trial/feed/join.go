package feed

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
)

// isDated tells stamps that hold the date from those that count from the start of a recording.
// It draws the line in 1985.
func isDated(ns int64) bool { return ns > 5e17 }

// place finds the calendar time of the cursor's zero, which is 0 for stamps that hold the date.
func (c *cursor) place(channel ingest.Channel) {
	switch {
	case c.stream == nil:
	case isDated(c.block.TimeNs(0)):
		c.hasStart = true
	case isDated(channel.OriginNs):
		c.hasStart, c.originNs = true, channel.OriginNs
	}
}

// join puts the cursors of a new take on one clock, and reports whether that is the clock of the
// take before. A clock starts at the earliest zero of its files, so a lone file keeps its own times.
func (f *Feed) join(before []cursor) (continues bool) {
	// A logger that splits its file starts each part at 0 with a later start time, or lets the time run on.
	f.shiftTo(f.originNs)
	if continues = f.continues(before); !continues {
		f.shiftAs(before)
		continues = f.continues(before)
	}
	if !continues {
		f.originNs = math.MaxInt64
		for _, c := range f.cursors {
			if c.hasStart {
				f.originNs = min(f.originNs, c.originNs)
			}
		}
		f.shiftTo(f.originNs)
	}
	if f.ignoresStarts {
		f.startTogether()
	} else {
		f.describeJoin()
	}
	for i := range f.cursors {
		if c := &f.cursors[i]; c.stream != nil {
			c.firstNs = c.timeNs()
		}
	}
	return continues
}

func (f *Feed) shiftTo(originNs int64) {
	for i := range f.cursors {
		if c := &f.cursors[i]; c.hasStart {
			c.shiftNs = c.originNs - originNs
		}
	}
}

func (f *Feed) shiftAs(before []cursor) {
	for i, c := range f.cursors {
		if at := slices.IndexFunc(before, func(old cursor) bool { return old.input == c.input }); at >= 0 && c.hasStart {
			f.cursors[i].shiftNs = before[at].shiftNs
		}
	}
}

// startOf returns the calendar time of a file's first sample in this take, if the file tells it.
func (f *Feed) startOf(file int) (startNs int64, known bool) {
	startNs = math.MaxInt64
	for _, c := range f.cursors {
		if c.file == file && c.hasStart {
			startNs, known = min(startNs, c.originNs+c.block.TimeNs(0)), true
		}
	}
	return startNs, known
}

// takeFiles lists the files that have samples in this take.
func (f *Feed) takeFiles() (files []int) {
	for _, c := range f.cursors {
		if c.stream != nil && !slices.Contains(files, c.file) {
			files = append(files, c.file)
		}
	}
	return files
}

// startTogether makes the stamps of each dated file count from its first, if the take has several files.
func (f *Feed) startTogether() {
	if len(f.takeFiles()) < 2 {
		return
	}
	for i, c := range f.cursors {
		if startNs, known := f.startOf(c.file); known {
			f.cursors[i].shiftNs = -startNs
		}
	}
}

// describeJoin says how the take's files were laid side by side. The stress at each speed rests on
// that, and only the user can know whether the loggers' clocks agreed.
func (f *Feed) describeJoin() {
	files := f.takeFiles()
	earliest, earliestNs := -1, int64(math.MaxInt64)
	for _, file := range files {
		if startNs, known := f.startOf(file); known && startNs < earliestNs {
			earliest, earliestNs = file, startNs
		}
	}
	for _, file := range files {
		startNs, known := f.startOf(file)
		byHeader := slices.ContainsFunc(f.cursors, func(c cursor) bool { return (c.file == file || c.file == earliest) && c.originNs != 0 })
		switch name := f.files[file].Name(); {
		case earliest < 0 || file == earliest:
		case !known && byHeader:
			f.warnings = append(f.warnings, fmt.Sprintf("%s has a start time, but %s has none; they were taken to start together: "+
				"if they did not, give the signals of the earlier file a delay", f.files[earliest].Name(), name))
		case known && byHeader && startNs-earliestNs >= int64(time.Millisecond):
			f.warnings = append(f.warnings, fmt.Sprintf("%s starts %.3f s after %s by their own start times, and was joined so: "+
				"if they started together and their clocks differ, set recording.start_times to ignore", name, float64(startNs-earliestNs)/1e9, f.files[earliest].Name()))
		}
	}
}

// checkOverlap refuses a finished take in which a signal never met its shaft's speed in another file.
func (f *Feed) checkOverlap() error {
	for _, speed := range f.cursors {
		for _, c := range f.cursors {
			if f.inputs[speed.input].ID != monitor.SpeedID || f.inputs[c.input].Shaft != f.inputs[speed.input].Shaft ||
				c.file == speed.file || !c.started || !speed.started {
				continue
			}
			if c.firstNs-c.delayNs > speed.lastNs-speed.delayNs || c.lastNs-c.delayNs < speed.firstNs-speed.delayNs {
				return fmt.Errorf("the times of the files do not overlap: %s, and %s. Name the files of each run in the same order. "+
					"If these two started together and their clocks differ, set recording.start_times to ignore", f.describeSpan(c), f.describeSpan(speed))
			}
		}
	}
	return nil
}

func (f *Feed) describeSpan(c cursor) string {
	name, fromNs, toNs := f.files[c.file].Name(), c.firstNs-c.shiftNs, c.lastNs-c.shiftNs
	if !c.hasStart {
		return fmt.Sprintf("%s has no start time and runs from %.3f s to %.3f s", name, float64(fromNs)/1e9, float64(toNs)/1e9)
	}
	date := func(ns int64) string { return time.Unix(0, c.originNs+ns).UTC().Format(time.DateTime + ".000") }
	return fmt.Sprintf("%s runs from %s to %s", name, date(fromNs), date(toNs))
}
