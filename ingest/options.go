package ingest

import (
	"fmt"
	"slices"
	"strings"
)

// Options decide what a file leaves ambiguous. The zero value finds everything from the file.
type Options struct {
	Delimiter  string // "comma", "semicolon", "tab", "space" or "pipe"
	Decimal    string // "point" or "comma"
	Encoding   string // of text that is not Unicode, such as "windows-1251"
	HeaderLine int    // the line of the column names, counted from 1
	TimeColumn string // a name, a number counted from 1, or "none"
	TimeUnit   string // of a numeric time column: "s", "ms", "us", "ns", "min", "h" or "d"
	DateOrder  string // "dmy", "mdy" or "ymd"
	Sheet      string // of a workbook
	StartTimes string // "use", or "ignore" to leave every [Channel.OriginNs] at 0
}

var (
	delimiters    = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "space": ' ', "pipe": '|'}
	decimalPoints = map[string]byte{"point": '.', "comma": ','}
)

func (o Options) check() error {
	for _, s := range []struct{ name, value, choices string }{
		{"delimiter", o.Delimiter, "comma, semicolon, tab, space, pipe"},
		{"decimal", o.Decimal, "point, comma"},
		{"time_unit", o.TimeUnit, "s, ms, us, ns, min, h, d"},
		{"date_order", o.DateOrder, "dmy, mdy, ymd"},
		{"start_times", o.StartTimes, "use, ignore"},
	} {
		if s.value != "" && !slices.Contains(strings.Split(s.choices, ", "), s.value) {
			return fmt.Errorf("%s is %q: use one of %s", s.name, s.value, s.choices)
		}
	}
	return nil
}

func (o Options) ignoresTime() bool { return strings.EqualFold(o.TimeColumn, "none") }

// Channel describes one column of a recording or table.
type Channel struct {
	Name string
	Unit string // as the file spells it; empty if it gives none
	// RateHz is the sample rate that the file states, or that a text table's first stamps show.
	// It is 0 where there is none, or where only the blocks can tell.
	RateHz float64
	// IsTimed says that the file gives the samples their times.
	IsTimed bool
	// IsTime marks a column that holds the time of the others.
	IsTime bool
	// IsText marks a column that holds no samples: words, dates, or numbers that cannot be read.
	IsText bool
	// OriginNs is the Unix time at which the channel's own clock reads 0, or 0 if the header does
	// not say. It has no meaning for blocks whose times already hold the date.
	OriginNs int64

	alias       string // a second name, such as CH1 beside Torque
	label, stem string // the name with, and without, any unit or group
	fault       error  // why the numbers cannot be read
}

// Selection asks for one channel's samples.
type Selection struct {
	Channel int // an index into [Recording.Channels]
	// Edges reads the channel as pulse edge times, in seconds unless it has another unit of time.
	Edges bool
	// RateHz times a file that has no time of its own. It must agree with one that has.
	RateHz float64
	// Untimed asks for the values alone, in the file's order. Blocks then carry no time.
	Untimed bool
	// Sentinels are values that stand for a missing sample.
	Sentinels []float64
}
