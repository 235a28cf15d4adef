package stamp

import (
	"testing"
	"time"
)

// FuzzParse reads back what the time package writes, and survives any text.
func FuzzParse(f *testing.F) {
	f.Add(uint32(1766311200), "2026-12-21 10:00")
	f.Add(uint32(951782400), "Tue, 29 Feb 2000 12:00:00 AM +1")
	f.Fuzz(func(t *testing.T, unixS uint32, text string) {
		Is([]byte(text))
		at := time.Unix(int64(unixS), 123e6)
		for layout, order := range map[string]Order{
			"2006/1/2 15:04:05.000": DMY, "2.1.2006 15.04.05,000": DMY, "1/2/2006 3:04:05.000 pm": MDY, "20060102T150405.000Z": MDY,
			"Monday, January 2, 2006 15:04:05.000 MST": DMY, "02 Jan 2006 15:04:05.000": MDY,
		} {
			text := at.UTC().Format(layout)
			if ns, form := Parse([]byte(text), order); ns != at.UnixNano() || form != DateTime {
				t.Fatalf("%q gives %d in form %d", text, ns, form)
			}
		}
		text = at.In(time.FixedZone("", -12600)).Format(time.RFC3339Nano)
		if ns, _ := Parse([]byte(text), DMY); ns != at.UnixNano() {
			t.Fatalf("%q gives %d", text, ns)
		}
	})
}

func TestForms(t *testing.T) {
	for text, want := range map[string]struct {
		seconds float64
		form    Form
	}{
		"02/01/70": {86400, Date}, "25:00:01": {90001, Clock}, "1:02:03:500": {3723.5, Clock}, "12:30 AM": {1800, Clock},
		"02:03.5": {123.5, Minutes}, "02:03": {123, TwoPart},
		"30/02/2026": {}, "1.5 20": {}, "1.2.3": {}, "10:61:00": {}, "13:00 PM": {}, "2026-12-21 10:00 CET": {}, "20261221": {},
	} {
		if ns, form := Parse([]byte(text), DMY); form != want.form || float64(ns) != want.seconds*1e9 {
			t.Errorf("%q gives %d ns in form %d, want %v", text, ns, form, want)
		}
	}
}
