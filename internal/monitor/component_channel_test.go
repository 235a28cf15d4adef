package monitor_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// channelYAML is a shaft with no section, and one channel on the topic c.
func channelYAML(keys string) string {
	return gensetYAML[:strings.Index(gensetYAML, "    sections")] + "    channels: [{id: c, topic: c, " + keys + "}]\n"
}

func channelOf(mean float64, pairs ...float64) waveforms {
	return waveforms{"c": cosines(mean, pairs...)}
}

func TestVibrationChannelHasOneAlarmForItsAmplitudeAndOrders(t *testing.T) {
	const id = "channel_limit/set/c"
	yaml := channelYAML("kind: vibration, unit: mm, scale: 0.1, max_amplitude: 3, orders: [{order: 3, max_amplitude: 1}, {order: 13.3, max_amplitude: 0.5}]")
	b := newTestBed(t, yaml, monitor.Options{})
	b.rateHz = 1000
	b.run(6, 600, channelOf(70, 1, 15, 3, 9)).wantActive()
	b.wantReading("c", "amplitude", 2.4, 3)
	b.wantReading("c", "order_3", 0.9, 1)
	a := b.run(6, 600, channelOf(70, 13.3, 6)).wantActive(id)
	b.wantReading("c", "order_13.3", 0.6, 0.5)
	if !strings.HasPrefix(a.Message, "The amplitude of order 13.3 of c reached") || a.Clause != "vessel file" {
		t.Errorf("%s [%s]", a.Message, a.Clause)
	}
	b.run(8, 600, channelOf(70, 1, 35)).wantActive(id)
	b.run(5, 600, channelOf(70, 1, 5)).wantActive()
}

func TestVibrationChannelMayBeExcusedInABarredRange(t *testing.T) {
	const barred = "    barred_ranges: [{from_rpm: 300, to_rpm: 350}]"
	newTestBed(t, channelYAML("kind: vibration, unit: mm, max_amplitude: 1")+barred, monitor.Options{}).
		run(7, 320, channelOf(0, 3, 2)).wantActive("channel_limit/set/c")
	b := newTestBed(t, channelYAML("kind: vibration, unit: mm, max_amplitude: 1, except_in_barred_range: true")+barred, monitor.Options{})
	b.run(7, 320, channelOf(0, 3, 2)).wantActive()
	b.run(6, 360, channelOf(0, 3, 2)).wantActive("channel_limit/set/c")
}

func TestAnOrderPastTheSampleRateIsUnresolvedNotZero(t *testing.T) {
	b := newTestBed(t, channelYAML("kind: vibration, unit: mm, max_amplitude: 3, orders: [{order: 1, max_amplitude: 2}, {order: 9, max_amplitude: 1}]"), monitor.Options{})
	b.rateHz = 100
	b.run(6, 600, channelOf(0, 1, 1))
	lost, low, sound := b.wantReading("c", "order_9", math.NaN(), 1), b.wantReading("c", "amplitude", 1, 3), b.wantReading("c", "order_1", 1, 2)
	if !lost.Unresolved || !low.Unresolved || sound.Unresolved {
		t.Errorf("unresolved: order 9 %t, amplitude %t, order 1 %t", lost.Unresolved, low.Unresolved, sound.Unresolved)
	}
}

func TestSternBearingTemperatureIsJudgedAtStandstillToo(t *testing.T) {
	const id = "channel_limit/set/c"
	b := newTestBed(t, channelYAML("kind: stern_bearing_temperature"), monitor.Options{})
	b.rateHz = 4
	b.run(6, 0, channelOf(60)).wantActive()
	b.run(2, 0, channelOf(61)).wantActive()
	a := b.run(2, 0, channelOf(61)).wantActive(id)
	if a.Message != "The value of c reached 61 °C, above the limit of 60 °C." || !strings.HasSuffix(a.Clause, "Guidance D6.2.10-1(2)(b)") {
		t.Errorf("%s [%s]", a.Message, a.Clause)
	}
	b.run(5, 0, channelOf(-200)).wantActive(id, "sensor_fault/set/c")
	b.wantReading("c", "value", math.NaN(), 60)
	b.run(10, 0, channelOf(50)).wantActive()
	b.wantReading("c", "value", 50, 60)
	b.run(7, 0, nil).wantActive("data_gap/set/c")
	b.wantReading("c", "value", math.NaN(), 60)

	newTestBed(t, channelYAML("kind: stern_bearing_temperature, max: 55"), monitor.Options{}).run(6, 600, channelOf(56)).wantActive(id)
}

func TestValueChannelHasALowerLimitToo(t *testing.T) {
	b := newTestBed(t, channelYAML("kind: value, unit: bar, min: 2, max: 6, offset: -1"), monitor.Options{})
	b.run(5, 600, channelOf(3)).wantActive()
	a := b.run(4, 600, channelOf(1)).wantActive("channel_limit/set/c")
	if r := b.wantReading("c", "low_value", 0, 2); !r.Minimum || !r.Exceeded || !strings.Contains(a.Message, "fell to 0 bar, below the limit of 2 bar") {
		t.Errorf("%+v: %s", r, a.Message)
	}
	b.run(5, 600, channelOf(3.05)).wantActive("channel_limit/set/c") // within the hysteresis
	b.run(4, 600, channelOf(4)).wantActive()
	b.run(4, 600, channelOf(8)).wantActive("channel_limit/set/c")
}

func TestSlowChannelOfBareNumbers(t *testing.T) {
	b := newTestBed(t, channelYAML("kind: stern_bearing_temperature, format: number"), monitor.Options{})
	every := func(interval time.Duration, values ...float64) {
		for _, value := range values {
			if err := b.Deliver(monitor.Message{Topic: "c", Payload: fmt.Append(nil, value)}); err != nil {
				t.Fatal(err)
			}
			b.run(interval.Seconds(), 0, nil)
		}
	}
	b.rateHz = 4
	b.run(1, 0, nil)
	every(4*time.Second, 40, 41, 42, 43)
	b.wantActive()
	b.wantReading("c", "value", 43, 60)
	every(4*time.Second, 65)
	b.wantActive("channel_limit/set/c")
	every(30*time.Second, 65)
	every(4*time.Second, 40, 40, 40, 40, 40)
	b.wantActive()
	if q := all[record.Quality](b); len(q) != 1 || q[0].Cause != "gap" || q[0].Until.Sub(q[0].Time) != 30*time.Second {
		t.Errorf("the gap of 30 s is recorded as %+v", q)
	}
}
