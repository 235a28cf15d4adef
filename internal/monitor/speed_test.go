package monitor_test

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestASpeedThatReadsFarTooLowHidesNoVibration(t *testing.T) {
	for name, c := range map[string]struct {
		scale, toneMPa, sixthMPa float64
		fault                    bool
	}{
		"rad/s":                {math.Pi / 30, 0, 56, true},
		"four times the teeth": {0.25, 0, 56, true},
		"a tone below τ1":      {1, 30, 3, false},
		"a tone beside orders": {1, 40, 25, false},
	} {
		v := course{seconds: 120, rpm: steady(80), stress: func(s, turns float64) float64 {
			return sixth(steady(c.sixthMPa))(s, turns) + c.toneMPa*math.Sin(2*math.Pi*41*s)
		}}
		vessel := v.vessel(t)
		vessel.Shafts[0].Speed.Scale = c.scale
		r := newRig(t, vessel, true).pushAll(v.posts(tenths))
		if alarms := r.alarms(record.SensorFault); len(alarms) > 1 || len(alarms) == 1 != c.fault || r.hasQuality("vibration_above_orders") != c.fault {
			t.Errorf("%s: %+v", name, alarms)
		}
	}
}

func TestADropoutOfTheSpeedIsNoPassage(t *testing.T) {
	r := analysed(t, course{seconds: 40, rpm: through(0, 80, 15, 80, 15.001, 0, 20, 0, 20.001, 80), stress: sixth(steady(10))})
	if passages := all[record.Passage](r); len(passages) > 0 {
		t.Errorf("passages: %+v", passages)
	}
}

func TestOnePulseATurnTellsAStopFromADeadPickUp(t *testing.T) {
	for name, c := range map[string]struct {
		rpm  func(float64) float64
		dead bool
	}{
		"a stop in 8 s":  {through(0, 40, 20, 40, 28, 0), false},
		"a stop in 9 s":  {through(0, 40, 20, 40, 29, 0), false},
		"a stop in 10 s": {through(0, 40, 20.7, 40, 30.7, 0), false},
		"a dead pick-up": {through(0, 40, 20, 40, 20.001, 0), true},
	} {
		v := course{kind: "pulses", seconds: 90, rpm: c.rpm, stress: sixth(func(s float64) float64 { return c.rpm(s) / 8 })}
		vessel, posts, edge := v.vessel(t), v.posts(tenths), 0
		vessel.Shafts[0].Speed.PulsesPerRev = 1
		for i := range posts {
			posts[i].block.TimesNs = slices.DeleteFunc(slices.Clone(posts[i].block.TimesNs), func(int64) bool { edge++; return edge%teeth != 0 })
		}
		if alarms := all[record.Alarm](newRig(t, vessel, true).pushAll(posts)); len(alarms) > 0 != c.dead {
			t.Errorf("%s: %+v", name, alarms)
		}
	}
}

func TestPulsesThatBeginLateAreAStartOnlyIfTheyBeginSlowly(t *testing.T) {
	for name, c := range map[string]struct {
		rpm func(float64) float64
		gap bool
	}{
		"a start on air":       {through(0, 0, 20, 0, 22, 35), false},
		"a pick-up plugged in": {through(0, 0, 20, 0, 20.001, 35), true},
	} {
		r := analysed(t, course{kind: "pulses", seconds: 60, rpm: c.rpm, stress: sixth(func(s float64) float64 { return c.rpm(s) / 8 })})
		if alarms := all[record.Alarm](r); len(alarms) > 0 != c.gap {
			t.Errorf("%s: %+v", name, alarms)
		}
	}
}

func TestRingingAfterAQuickStopIsNoDeadPickUp(t *testing.T) {
	rpm := through(0, 35, 20, 35, 24, 0)
	analysed(t, course{seconds: 40, rpm: rpm, stress: func(s, turns float64) float64 {
		ringing := 0.0
		if s > 23 {
			ringing = 40 * math.Exp(-0.02*33*(s-23)) * math.Sin(33*(s-23)) // 2 % damping at 5.3 Hz
		}
		return sixth(steady(rpm(s)/8))(s, turns) + ringing
	}}).wantAlarms()
}
