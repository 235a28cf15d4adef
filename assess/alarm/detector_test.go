package alarm_test

import (
	"math"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/assess/alarm"
)

func TestLevels(t *testing.T) {
	for _, c := range []struct {
		value, limit float64
		want         alarm.Level
	}{
		{100.1, 100, alarm.Above}, {100, 100, alarm.Near}, {95, 100, alarm.Near}, {94.9, 100, alarm.Below},
		{-9, -10, alarm.Above}, {-10.4, -10, alarm.Near}, {-10.6, -10, alarm.Below}, {math.NaN(), 100, alarm.Near},
	} {
		if got := alarm.LevelOf(c.value, c.limit, 5); got != c.want {
			t.Errorf("%g against %g: level %d, want %d", c.value, c.limit, got, c.want)
		}
	}
}

// Each character is one second: Above, near or below; then whether the alarm is active.
func TestDelays(t *testing.T) {
	levels := map[rune]alarm.Level{'A': alarm.Above, 'n': alarm.Near, '.': alarm.Below}
	for input, want := range map[string]string{
		"AAA...":      "001100",
		"AA..AA..":    "00000000",
		"AA.AA.":      "000011",
		"AAAnnn.A..":  "0011111110",
		"AAA.n.n..":   "001111110",
		"AAnnnnnnnnA": "00000000000",
	} {
		var d alarm.Detector
		got := ""
		for _, level := range input {
			was := d.Active
			if changed := d.Observe(levels[level], time.Second, alarm.Delays{Raise: 3 * time.Second, Clear: 2 * time.Second}); changed != (was != d.Active) {
				t.Errorf("%s: changed is %v", input, changed)
			}
			got += map[bool]string{false: "0", true: "1"}[d.Active]
		}
		if got != want {
			t.Errorf("%s gives %s, want %s", input, got, want)
		}
	}
}
