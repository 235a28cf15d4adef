// Package label takes column headings apart into a name and a unit.
package label

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// Fold removes the differences that people do not mean: letter case, and spaces or underscores.
func Fold(name string) string {
	parts := func(r rune) bool { return unicode.IsSpace(r) || r == '_' }
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), parts), " ")
}

// Unbracket returns what stands in the brackets that enclose text, or text itself.
func Unbracket(text string) string {
	if n := len(text); n >= 2 && (text[0] == '[' && text[n-1] == ']' || text[0] == '(' && text[n-1] == ')') {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}

var narrowBrackets = strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]")

// Split returns the name and the unit in "Stress [MPa]", "Stress (MPa)", "stress_MPa" and the like.
// A unit that is a mere suffix stays in the name too, and the stem is the name without it.
func Split(label string) (name, stem, unitText string) {
	label = narrowBrackets.Replace(label)
	if open := strings.LastIndexAny(label, "[("); open > 0 {
		inner := Unbracket(label[open:])
		_, known := unit.Parse(inner)
		if inner != label[open:] && (known || mayBeUnit(inner, label[open])) {
			name = strings.TrimRight(label[:open], " _,/")
			return name, name, inner
		}
	}
	for i, r := range label {
		if i == 0 || !strings.ContainsRune("_ /,", r) {
			continue
		}
		stem, suffix := strings.TrimSuffix(strings.TrimRight(label[:i], "_ /,"), " in"), strings.TrimLeft(label[i:], "_ /,")
		if suffixIsUnit(stem, suffix) {
			return label, stem, suffix
		}
	}
	return label, label, ""
}

// mayBeUnit judges text in brackets that is no known unit. Round brackets also hold remarks such as
// "(aft)", so there it must have one of the marks that join the parts of a unit.
func mayBeUnit(inner string, bracket byte) bool {
	if bracket == '[' {
		return strings.Trim(inner, "0123456789") != ""
	}
	return strings.ContainsAny(inner, "·⋅・*/²µμ") && !strings.Contains(inner, " ")
}

// suffixIsUnit is wary of what may be a plain word or letter, as in "torque_in" and "gauge_v".
func suffixIsUnit(stem, suffix string) bool {
	u, known := unit.Parse(suffix)
	if !known || stem == "" || strings.HasSuffix(Fold(stem), " per") {
		return false
	}
	if u.Quantity == unit.Time && isTimeWord(stem) {
		return true
	}
	return utf8.RuneCountInString(suffix) > 1 && !strings.ContainsAny(suffix[:2], "_ ") &&
		!slices.Contains([]string{"in", "min", "day", "days", "rev", "strain", "ma", "sec", "second", "ft", "tm", "nin", "dan", "mn", "mw"}, strings.ToLower(suffix))
}

// IsTime reports whether a heading is that of a time column.
func IsTime(label string) bool {
	_, stem, _ := Split(label)
	if before, _, found := strings.Cut(stem, "("); found {
		stem = before
	}
	return isTimeWord(stem)
}

var timeWords = strings.Split("t,time,times,timestamp,timestamps,time stamp,time stamps,ts,date,datetime,date time,date/time,date-time,date&time,"+
	"elapsed,elapsed time,time elapsed,relative time,rel time,absolute time,abs time,run time,runtime,test time,"+
	"sample time,time of day,clock,local time,utc,utc time,time utc,timestamp utc,unix time,unixtime,epoch,x value,"+
	"s,sec,secs,seconds,ms,millis,milliseconds,micros,"+
	"zeit,uhrzeit,datum,zeitstempel,tid,tijd,aika,temps,tempo,tiempo,czas,zaman,время,시간,時間,时间,時刻,日時,日付 時間", ",")

func isTimeWord(name string) bool { return slices.Contains(timeWords, Fold(name)) }
