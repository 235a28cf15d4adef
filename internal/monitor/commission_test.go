package monitor_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// berth runs a course a few seconds at a time.
type berth struct {
	*rig
	posts []post
}

func newBerth(t failer, v course) *berth {
	return &berth{newRig(t, v.vessel(t), false), v.posts(tenths)}
}

func (b *berth) until(s float64) *berth {
	b.t.Helper()
	due := slices.IndexFunc(b.posts, func(p post) bool { return p.at.Seconds() > s })
	if due < 0 {
		due = len(b.posts)
	}
	b.send(b.posts[:due]...)
	b.posts = b.posts[due:]
	return b
}

func (b *berth) gauge() record.Signal { return b.Signals("main/line")[1] }

func (b *berth) calibrate(resistorOhm float64) error {
	return b.Apply(record.Command{Calibrate: &record.Calibrating{Signal: "main/line", Span: 5 * time.Second, By: "2/E", ResistorOhm: resistorOhm, GaugeOhm: 350}})
}

func (b *berth) wantRefusal(err error, text string) {
	b.t.Helper()
	if _, refused := errors.AsType[monitor.Refusal](err); !refused || !strings.Contains(err.Error(), text) {
		b.t.Errorf("at %v: got %v, want a refusal with %q", b.now, err, text)
	}
}

func (b *berth) lastKeys() string {
	taken := all[record.Calibration](b)
	return strings.Join(taken[len(taken)-1].Keys, ", ")
}

// humming adds mains hum, whose mean over any whole second is 0.
func humming(level func(s float64) float64) func(s, turns float64) float64 {
	return func(s, _ float64) float64 { return level(s) + 0.002*math.Sin(100*math.Pi*s) }
}

const bridgeSensor = "unit: mV/V, gauge_factor: 2"

// With a gauge factor of 2, 174,650 Ω across 350 Ω gives 0.5005 mV/V. That is 500.5 microstrain of shear.
func TestAZeroAndAShuntGiveKeysThatReadTrue(t *testing.T) {
	volts := humming(through(0, 0.25, 12, 0.25, 12.01, 2.25))
	b := newBerth(t, course{seconds: 20, kind: "pulses", sensor: bridgeSensor, rpm: steady(0), stress: volts})
	b.wantRefusal(b.calibrate(0), "not arriving")
	b.wantRefusal(b.until(3).calibrate(0), "readings are missing")
	b.wantRefusal(b.until(9).calibrate(174650), "no zero")
	must(t, b.calibrate(0))
	if keys := b.lastKeys(); keys != "zero: 0.25" {
		t.Errorf("the zero's keys are %q", keys)
	}
	b.wantRefusal(b.until(11).calibrate(174650), "no clear step")
	b.wantRefusal(b.until(16.9).calibrate(174650), "no clear step") // it was switched in just after the stretch began
	b.restart()
	must(t, b.until(20).calibrate(174650))

	calibrated := bridgeSensor + ", " + b.lastKeys()
	after := newBerth(t, course{seconds: 20, kind: "pulses", sensor: calibrated, rpm: steady(0), stress: volts})
	near(t, "the torque at rest", *after.until(10).gauge().TorqueKNm, 0, 0.1)
	shunted := after.until(20).gauge()
	near(t, "the raw reading", *shunted.Raw, 2.25, 1e-4)
	near(t, "the bridge's output", *shunted.Value, 0.5005, 1e-4)
	shearModulusMPa := 1000 * after.vessel.Shafts[0].Sections[0].Material.ShearModulusGPa
	wantShare(t, "the torque", *shunted.TorqueKNm, 500.5e-6*shearModulusMPa*math.Pi*450*450*450/16/1e6, 1e-3)

	// A later zero must leave the step of 2 V, and so the scale, as it is.
	later := newBerth(t, course{seconds: 9, sensor: calibrated + ", offset: 0.1", rpm: steady(0), stress: humming(steady(0.5))})
	must(t, later.until(9).calibrate(0))
	if keys := later.lastKeys(); keys != "zero: 0.5, offset: 0, shunt: {resistor_ohm: 174650, gauge_ohm: 350, reading: 2.5}" {
		t.Errorf("the keys are %q", keys)
	}
}

func TestNoZeroIsTakenUnderLoad(t *testing.T) {
	b := newBerth(t, course{seconds: 30, rpm: through(0, 40, 10, 40, 16, 0), stress: humming(through(0, 20, 10, 20, 16, 0))})
	b.wantRefusal(b.until(9).calibrate(0), "turning")
	b.wantRefusal(b.until(19).calibrate(0), "at rest for 5 s")
	must(t, b.until(25).calibrate(0))
	b.wantRefusal(b.calibrate(174650), "unit: mV/V")

	// The shunt was switched out a moment too late.
	late := newBerth(t, course{seconds: 9, shaft: twoStroke + ", rated_power_kw: 9000", rpm: steady(0), stress: humming(through(0, 40, 4, 40, 4.01, 0))})
	must(t, late.until(9).calibrate(0))
	if warnings := all[record.Calibration](late)[0].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "moved") {
		t.Errorf("the warnings are %q", warnings)
	}

	railed := newBerth(t, course{seconds: 9, sensor: "unit: MPa, raw_max: 10", rpm: steady(0), stress: func(_, _ float64) float64 { return 10 }})
	railed.wantRefusal(railed.until(9).calibrate(0), "range")
}

// 9,000 kW at 100 rpm is 859.4 kN·m, or 48.03 MPa in this shaft.
func TestADriftingZeroIsTrendedAndThenWarnedOf(t *testing.T) {
	const legS = 45.0
	zerosMPa := []float64{0.5, 4.803, 4.803, 0.5}
	rpm := func(s float64) float64 { return through(0, 0, 4, 30, 10, 30, 14, 0)(math.Mod(s, legS)) }
	b := newBerth(t, course{
		seconds: 4 * legS, rateHz: 200, shaft: twoStroke + ", rated_power_kw: 9000", rpm: rpm,
		stress: func(s, turns float64) float64 {
			return humming(steady(zerosMPa[int(s/legS)]))(s, 0) + rpm(s)/10*(1+math.Cos(12*math.Pi*turns))
		},
	})
	b.until(4 * legS)
	readings := all[record.Standstill](b)
	if len(readings) != len(zerosMPa) {
		t.Fatalf("got %+v", readings)
	}
	for i, r := range readings {
		near(t, "the share of the rated torque", *r.RatedPercent, 100*zerosMPa[i]/48.03, 0.01)
		if r.Drifted != (zerosMPa[i] > 1) {
			t.Errorf("%+v", r)
		}
	}
	b.wantAlarms(change{"raised zero_drift/main/line", 2*legS + 33, 2*legS + 37}, change{"cleared zero_drift/main/line", 3*legS + 33, 3*legS + 37})
}

func TestSignalsShowWhatArrives(t *testing.T) {
	b := newBerth(t, course{seconds: 10, kind: "pulses", sensor: "unit: MPa, zero: 10, scale: 2", rpm: steady(60), stress: sixth(steady(5))})
	signals := b.until(10).Signals("main/line")
	speed, gauge := signals[0], signals[1]
	near(t, "the pulses", float64(*speed.Pulses), 600, 1)
	near(t, "the pulses in a second", *speed.Raw, 60, 1)
	near(t, "the speed", *speed.Value, 60, 0.01)
	near(t, "the raw mean", *gauge.Raw, 30, 0.2)
	near(t, "the scaled mean", *gauge.Value, 40, 0.4)
	near(t, "the rate", *gauge.RateHz, 500, 0.01)
	near(t, "the clock's offset", *gauge.ClockOffsetS, 0, 0.01)
	near(t, "the top of the trace", gauge.Trace[10].Max, 35, 0.01)
	if speed.Trace != nil || gauge.State != record.Receiving || gauge.Cause != nil {
		t.Errorf("%+v", signals)
	}
	b.wait(20 * time.Second)
	if g := b.gauge(); g.State != record.Silent || g.Raw != nil || g.Value != nil || g.TorqueKNm != nil {
		t.Errorf("a silent signal shows %+v", g)
	}
}

func TestAWrongKeyIsNotTakenForADeadGateway(t *testing.T) {
	b := newBerth(t, course{seconds: 35, rpm: steady(60), stress: sixth(steady(5))})
	b.posts = without(b.posts, "stress", 0, 35)
	for s := range 35 {
		if b.until(float64(s)).offer("stress", []byte("{\"t\": 1766311200, \"rate_hz\": 500, \"vals\": [1]}\xff\n")) == nil {
			t.Fatal("the message was taken")
		}
	}
	g, alarm := b.gauge(), b.alarms(record.DataGap)[0]
	if g.State != record.Refused || g.Rejects != 35 || !strings.HasSuffix(g.Start, `"vals": [1]}\xff `) || seconds(g.Time) != 34 {
		t.Errorf("%+v", g)
	}
	if !strings.Contains(alarm.Message, *g.Cause) || strings.Contains(alarm.Action, "power") {
		t.Errorf("%+v", alarm)
	}
}

func TestAGatewayThatComesBackUnreadableIsNoLongerCalledDead(t *testing.T) {
	b := newBerth(t, course{seconds: 15, rpm: steady(60), stress: sixth(steady(5))})
	b.posts = without(b.posts, "stress", 5, 15)
	before := b.until(13).Live().Alarms[0]
	_ = b.offer("stress", []byte("{}")) // It is refused.
	if after := b.until(14).Live().Alarms[0]; !strings.Contains(before.Action, "power") || !strings.Contains(after.Message, "cannot be read") {
		t.Errorf("before: %+v\nafter: %+v", before, after)
	}
}

// Two signals on one topic each skip the other's messages. That is no fault, unless one never finds its key.
func TestAMissingKeyOnASharedTopicIsBlamedOnItsOwnSignal(t *testing.T) {
	h := newHarness(t, parseVessel(t, `shafts: [{id: main, rated_rpm: 100, speed: {kind: rpm, topic: all, payload: {value_path: rpm}}, sections: [
		{id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {steel: carbon, tensile_mpa: 600},
		 sensor: {topic: all, unit: MPa, payload: {value_path: stress}}}]}]`), monitor.Options{})
	h.advance(0)
	must(t, h.offer("all", []byte(`{"t": 1766311200, "rate_hz": 10, "rpm": [0, 0], "strain": [1, 1]}`)))
	if s := h.Signals(""); s[0].State != record.Receiving || s[1].State != record.Refused || !strings.Contains(*s[1].Cause, "stress") {
		t.Errorf("%+v", s)
	}
	must(t, h.offer("all", []byte(`{"t": 1766311200, "rate_hz": 10, "stress": [1, 1]}`)))
	if s := h.Signals(""); s[0].Cause != nil || s[1].State != record.Receiving {
		t.Errorf("%+v", s)
	}
}
