package record

import (
	"fmt"
	"strconv"
	"time"
)

// Between these, in Unix seconds, no difference of two times overflows.
const earliestS, latestS = -1e9, 8e9

// ParseTime reads one end of a time range: Unix seconds, RFC 3339, or a date in UTC. It never
// returns 0, which leaves that end of a query open.
func ParseTime(text string) (t Time, err error) {
	date, err := time.Parse(time.RFC3339, text)
	if err != nil {
		date, err = time.Parse(time.DateOnly, text)
	}
	if err == nil && date.Unix() > earliestS && date.Unix() < latestS {
		t = Time(date.UnixNano())
	} else if s, err := strconv.ParseFloat(text, 64); err != nil || !(s > earliestS && s < latestS) {
		return 0, fmt.Errorf("is %q; write Unix seconds, or a time such as 2026-03-01T12:00:00Z", text)
	} else if t.UnmarshalJSON([]byte(text)) != nil { // which keeps every digit, but takes no exponent
		t = Time(s * 1e9)
	}
	if t == 0 {
		t = -1
	}
	return t, nil
}

// RFC3339 writes the time in UTC, to the microsecond.
func (t Time) RFC3339() string {
	return time.Unix(0, int64(t)).UTC().Round(time.Microsecond).Format("2006-01-02T15:04:05.000000Z")
}
