// Package stamp reads dates and clock times as loggers and spreadsheets write them.
package stamp

import (
	"bytes"
	"time"
)

// Form is the kind of a time stamp.
type Form uint8

// The forms.
const (
	None     Form = iota
	Date          // a day alone
	DateTime      // a day and a time of day
	Clock         // h:mm:ss, which wraps after a day
	Minutes       // m:ss.f, which wraps after an hour
	TwoPart       // h:mm or m:ss; read as m:ss
)

// Order is that of a date's fields. A four-digit year or a month's name overrides it.
type Order string

// The orders.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Is reports whether text is a time stamp in some order.
func Is(text []byte) bool {
	_, dayFirst := Parse(text, DMY)
	_, monthFirst := Parse(text, MDY)
	return dayFirst != None || monthFirst != None
}

// Parse returns Unix nanoseconds, or for a clock those since midnight. No zone means UTC.
func Parse(text []byte, order Order) (int64, Form) {
	s := scanner(text)
	if ns, form := s.clock(false); form != None && len(s) == 0 {
		return ns, form
	}
	s = scanner(text)
	dayNs, ok := s.date(order)
	switch {
	case !ok:
		return 0, None
	case len(s) == 0:
		return dayNs, Date
	case !s.skip("T_-, "):
		return 0, None
	}
	if ns, form := s.clock(true); form != None && len(s) == 0 {
		return dayNs + ns, DateTime
	}
	return 0, None
}

type scanner []byte

func (s *scanner) take(set string) bool {
	for i := 0; i < len(set) && len(*s) > 0; i++ {
		if (*s)[0] == set[i] {
			*s = (*s)[1:]
			return true
		}
	}
	return false
}

func (s *scanner) skip(set string) (skipped bool) {
	for s.take(set) {
		skipped = true
	}
	return skipped
}

func (s *scanner) number(most int) (value, digits int) {
	for ; digits < most && digits < len(*s) && (*s)[digits]-'0' <= 9; digits++ {
		value = value*10 + int((*s)[digits]-'0')
	}
	*s = (*s)[digits:]
	return value, digits
}

func (s *scanner) word(w string) bool {
	if len(*s) < len(w) || !bytes.EqualFold((*s)[:len(w)], []byte(w)) {
		return false
	}
	*s = (*s)[len(w):]
	return true
}

// name reads an English name, whole or cut to three letters.
func (s *scanner) name(name string) bool { return s.word(name) || s.word(name[:3]) }

func (s *scanner) atLetter() bool { return len(*s) > 0 && (*s)[0]|0x20-'a' < 26 }

// field is one third of a date. A month's name has no digits.
type field struct{ value, digits int }

func (s *scanner) field() (f field, ok bool) {
	for m := time.January; m <= time.December && s.atLetter(); m++ {
		if s.name(m.String()) {
			return field{int(m), 0}, true
		}
	}
	f.value, f.digits = s.number(8)
	return f, f.digits > 0
}

func (s *scanner) date(order Order) (int64, bool) {
	for d := time.Sunday; d <= time.Saturday && s.atLetter(); d++ {
		if s.name(d.String()) {
			s.skip(", ")
			break
		}
	}
	a, ok := s.field()
	if a.digits == 8 && len(*s) > 0 && ((*s)[0] == 'T' || (*s)[0] == '_' || bytes.IndexByte(*s, ':') > 0) {
		return midnight(field{a.value / 10000, 4}, field{a.value / 100 % 100, 2}, field{a.value % 100, 2})
	}
	if !ok || len(*s) == 0 {
		return 0, false
	}
	mark := (*s)[0]
	ok = s.skip("-/. ")
	b, okB := s.field()
	named := a.digits == 0 || b.digits == 0
	// Without a month's name, both marks must agree: "1.5 20" is two numbers.
	if !ok || !okB || len(*s) == 0 || !named && (mark == ' ' || (*s)[0] != mark) || !s.skip("-/., ") {
		return 0, false
	}
	c, ok := s.field()
	switch {
	case !ok:
		return 0, false
	case a.digits == 4 || order == YMD && c.digits != 4:
		return midnight(a, b, c)
	case a.digits == 0 || order == MDY && b.digits != 0:
		return midnight(c, a, b)
	}
	return midnight(c, b, a)
}

func midnight(year, month, day field) (int64, bool) {
	if year.digits == 2 {
		year = field{1970 + (year.value+30)%100, 4}
	}
	t := time.Date(year.value, time.Month(month.value), day.value, 0, 0, 0, 0, time.UTC)
	ok := year.digits == 4 && year.value >= 1890 && year.value < 2200 && month.digits <= 2 &&
		day.digits > 0 && day.digits <= 2 && int(t.Month()) == month.value && t.Day() == day.value
	return t.UnixNano(), ok
}

// clock reads a time of day. After a date, its fields may be parted by points or by nothing.
func (s *scanner) clock(afterDate bool) (int64, Form) {
	marks, widest := ":", 5
	if afterDate {
		marks, widest = ":.-", 6
	}
	hour, digits := s.number(widest)
	var minute, second int
	form := Clock
	if digits == 6 {
		hour, minute, second = hour/10000, hour/100%100, hour%100
	} else {
		if digits == 0 || !s.take(marks) {
			return 0, None
		}
		if minute, digits = s.number(2); digits == 0 {
			return 0, None
		}
		if !s.take(marks[:min(len(marks), 2)]) {
			form = TwoPart
		} else if second, digits = s.number(2); digits == 0 {
			return 0, None
		}
	}
	fractionNs, hasFraction := s.fraction()
	hour, hasHalf := s.halfDay(hour)
	zoneS := s.zone()
	switch {
	case minute > 59 || second > 60 || hour < 0 || afterDate && (hour > 24 || form == TwoPart && hasFraction):
		return 0, None
	case form == TwoPart && (afterDate || hasHalf):
		form = Clock
	case form == TwoPart:
		hour, minute, second = 0, hour, minute
		if hasFraction {
			form = Minutes
		}
	}
	return (int64(hour)*3600+int64(minute*60+second-zoneS))*1e9 + fractionNs, form
}

func (s *scanner) fraction() (ns int64, ok bool) {
	if len(*s) < 2 || (*s)[1]-'0' > 9 || !s.take(".,:") {
		return 0, false
	}
	value, digits := s.number(9)
	for ; digits < 9; digits++ {
		value *= 10
	}
	s.skip("0123456789")
	return int64(value), true
}

// halfDay applies AM or PM. The hour is negative if it cannot have one.
func (s *scanner) halfDay(hour int) (int, bool) {
	s.skip(" \u202f")
	add := 0
	if s.word("pm") {
		add = 12
	} else if !s.word("am") {
		return hour, false
	}
	if hour > 12 {
		return -1, true
	}
	return hour%12 + add, true
}

func (s *scanner) zone() (eastS int) {
	s.skip(" ")
	_ = s.word("z") || s.word("utc") || s.word("gmt")
	rest, west := *s, len(*s) > 0 && (*s)[0] == '-'
	if !s.take("+-") {
		return 0
	}
	hours, digits := s.number(2)
	s.take(":")
	minutes, _ := s.number(2)
	if digits == 0 || hours > 14 || minutes > 59 {
		*s = rest
		return 0
	}
	if eastS = hours*3600 + minutes*60; west {
		return -eastS
	}
	return eastS
}
