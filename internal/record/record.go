// Package record holds the results that leave the monitor. The store keeps each as JSON, so a
// JSON key here is a stored format: add keys, and never rename or remove one.
package record

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"time"
)

// Kind names a record type in the store.
type Kind string

// Head is what the store files a record under.
type Head struct {
	Kind    Kind
	Subject string // the ids it is about, joined by slashes, such as main/intermediate
	Time    Time
}

// Record is one result.
type Record interface {
	Head() Head
	// Points returns its InfluxDB points, without the vessel tag; none if it stays on board.
	Points() []Point
}

// Time is nanoseconds on the data's own clock. In JSON it is seconds, with every digit kept.
type Time int64

// Seconds returns the time in seconds.
func (t Time) Seconds() float64 { return float64(t/1e9) + float64(t%1e9)/1e9 }

// Add returns t + d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t − u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// MarshalJSON writes decimal seconds.
func (t Time) MarshalJSON() ([]byte, error) { return t.Append(nil), nil }

// Append appends decimal seconds to dst.
func (t Time) Append(dst []byte) []byte {
	if t < 0 {
		dst, t = append(dst, '-'), -t
	}
	dst = strconv.AppendInt(dst, int64(t/1e9), 10)
	if t%1e9 == 0 {
		return dst
	}
	point := len(dst)
	dst = strconv.AppendInt(dst, int64(1e9+t%1e9), 10)
	dst[point] = '.'
	return bytes.TrimRight(dst, "0")
}

// UnmarshalJSON reads decimal seconds.
func (t *Time) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	d, err := time.ParseDuration(string(text) + "s")
	if err != nil {
		return fmt.Errorf("%s is not a time in seconds", text)
	}
	*t = Time(d)
	return nil
}

// Optional returns nil for 0 or NaN: the JSON form of a limit that does not exist.
func Optional(value float64) *float64 {
	if value == 0 || math.IsNaN(value) {
		return nil
	}
	return &value
}
