package ingest

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// The parts of a title that states a setting. Instruments repeat its value for each channel.
const (
	titleStart  = `(?i)^[\s#%/"]*`
	titleGap    = `[\s:=,;|"]+`
	titleNumber = `([-+]?\d+(?:\.\d+|,\d{1,2})?(?:e[-+]?\d+)?)`
	titleEnd    = `[\s,;|"]*$`
)

var (
	titleRate = regexp.MustCompile(titleStart + `(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency|\.)?)|rate[ _]hz|fs|abtastrate|サンプリング周波数)` +
		`\s*(?:[\[(](k?)(?:hz|s/s)[\])])?` + titleGap + titleNumber + `[\s,;"]*(?:(k?)(?:hz|s/s|sps))?` + titleEnd)
	titleInterval = regexp.MustCompile(titleStart + `(?:sampling|sampl(?:e|ing)[ _]?(?:interval|period)|delta[ _]?t|dt|測定間隔)` +
		`\s*(?:[\[(](\pL+)[\])])?` + titleGap + titleNumber + `[\s,;"]*(\pL*)` + titleEnd)
	// Yokogawa gives the step, and the first sample's time after the trigger, in seconds.
	titleAxis = regexp.MustCompile(titleStart + `h(resolution|offset)` + titleGap + `([-+]?\d(?:[.,]\d+)?e[-+]?\d+|[-+]?\d+(?:\.\d+)?)(?:[\s,;|"]|$)`)

	titleMoment = regexp.MustCompile(titleStart + `(start(?:ed)?(?:[ _]?(?:date|time|date[ /&]?time))?|trigger[ _]?time|test[ _]?date|` +
		`date(?:[ /&]*time)?|time|startzeit|試験日時|開始時刻)` + titleGap + `(\pN.*|\pL{3}.*)`)
	titleCellEnd = regexp.MustCompile(`"?\s*[;|\t]\s*"?|"\s*,\s*"?|,\s*"|"`)
)

// rateInTitles finds a line such as "Sample rate: 2 kHz" or "Sampling,10ms".
func rateInTitles(titles []string) float64 {
	for _, title := range titles {
		var rateHz float64
		if m := titleRate.FindStringSubmatch(title); m != nil {
			if rateHz = titleFloat(m[2]); m[1]+m[3] != "" {
				rateHz *= 1000
			}
		} else if m := titleInterval.FindStringSubmatch(title); m != nil {
			if u, _ := unit.Parse(cmp.Or(m[1], m[3])); u.Quantity == unit.Time {
				rateHz = rateOfSetting(titleFloat(m[2]) * u.SI)
			}
		}
		if plausibleRate(rateHz) {
			return rateHz
		}
	}
	if rateHz := rateOfSetting(axisInTitles(titles, "resolution")); plausibleRate(rateHz) {
		return rateHz
	}
	return 0
}

// rateOfSetting inverts an interval that was set on an instrument, and so is exact.
func rateOfSetting(intervalS float64) float64 { return grid.RateOf(intervalS, 0) }

func titleFloat(text string) float64 {
	v, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // the patterns admit only numbers
	return v
}

func axisInTitles(titles []string, what string) (seconds float64) {
	for _, title := range titles {
		if m := titleAxis.FindStringSubmatch(title); m != nil && strings.EqualFold(m[1], what) {
			return titleFloat(m[2])
		}
	}
	return 0
}

// startInTitles finds a line such as "Start time: 2026-03-14 09:00:00", or a date and a time on a
// line each. It returns Unix nanoseconds, or 0.
func startInTitles(titles []string, order stamp.Order) int64 {
	var dayNs, clockNs int64
	hasClock := false
	for _, title := range titles {
		m := titleMoment.FindStringSubmatch(title)
		if m == nil {
			continue
		}
		switch ns, form := leadingStamp(titleCellEnd.ReplaceAllString(m[2], ", "), order); form {
		case stamp.DateTime:
			return ns
		case stamp.Date:
			dayNs = cmp.Or(dayNs, ns)
		case stamp.Clock:
			if !hasClock {
				clockNs, hasClock = ns, true
			}
		default:
		}
	}
	if dayNs == 0 || !hasClock {
		return 0
	}
	return dayNs + clockNs
}

var withSeconds = regexp.MustCompile(`\d:\d\d:\d\d`)

// leadingStamp reads the longest run of cells at the start of text that is a stamp. A time that is
// given only to the minute is too coarse to join files by, and counts as none.
func leadingStamp(text string, order stamp.Order) (int64, stamp.Form) {
	const longestStamp = 64
	for end := min(len(text), longestStamp); end > 0; end = strings.LastIndexByte(text[:end], ',') {
		part := strings.Trim(text[:end], ", ")
		if ns, form := parseMoment(part, order); form == stamp.Date || form != stamp.None && withSeconds.MatchString(part) {
			return ns, form
		}
	}
	return 0, stamp.None
}

// parseMoment reads one stamp from a header. Where the day and the month could be swapped and the
// user has not said, the day comes first. A wrong guess moves all files of one logger alike.
func parseMoment(text string, order stamp.Order) (int64, stamp.Form) {
	ns, form := stamp.Parse([]byte(text), cmp.Or(order, stamp.DMY))
	if form == stamp.None && order == "" {
		return stamp.Parse([]byte(text), stamp.MDY)
	}
	return ns, form
}

// originOf returns the calendar time of the clock's zero, given the start that the header states.
// A nil clock counts from the first row.
func (f *textFormat) originOf(clock *textClock, startNs int64) int64 {
	const dayNs, slackNs = 86400e9, 2e9
	switch {
	case startNs == 0:
		return 0
	case clock == nil:
		offsetNs, ok := secondsToNs(axisInTitles(f.layout.Titles, "offset"))
		if !ok {
			return 0
		}
		return startNs + offsetNs
	case clock.time.Form == stamp.None || clock.firstNs == 0:
		return startNs
	case math.Abs(float64(startNs%dayNs-clock.firstNs)) <= slackNs: // the column holds the time of day
		return startNs - startNs%dayNs
	}
	return 0
}

// isShiftJIS looks for words that the headers of Japanese loggers hold, in their code page: "unit",
// "number" and "με". Read as Windows-1252, their keys and their units would be lost.
func isShiftJIS(head []byte) bool {
	return slices.ContainsFunc([]string{"\x92\x50\x88\xca", "\x94\xd4\x8d\x86", "\x83\xca\x83\xc3"}, func(word string) bool {
		return bytes.Contains(head, []byte(word))
	})
}
