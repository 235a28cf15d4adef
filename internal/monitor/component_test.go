package monitor_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func torqueOf(mean float64, pairs ...float64) waveforms {
	return waveforms{"torque": cosines(mean, pairs...)}
}

func TestGearTorqueAlarmsAfterTheDelayAndClears(t *testing.T) {
	b := newTestBed(t, gensetYAML+"    gears: [{id: gear, section: torque}]", monitor.Options{})
	b.wantReading("gear", "vibratory_torque", math.NaN(), 4.775)
	b.run(6, 600, torqueOf(15, 3, 4.6)).wantActive()
	b.wantReading("gear", "vibratory_torque", 4.6, 4.775)
	b.run(2, 600, torqueOf(15, 3, 5)).wantActive()
	a := b.run(3, 600, torqueOf(15, 3, 5)).wantActive("gear_torque/set/gear")
	if a.Clause != "RINA (as amended to 2015) Pt C Ch 1 Sec 9 3.6.1 a)" || !strings.Contains(a.Message, "above the limit of 4.775 kN·m, at 600.0 rpm") {
		t.Errorf("%s [%s]", a.Message, a.Clause)
	}
	b.run(6, 600, torqueOf(15, 3, 4.7)).wantActive("gear_torque/set/gear") // within the hysteresis
	b.run(5, 600, torqueOf(15, 3, 4)).wantActive()
}

func TestGearTorqueIsReferredThroughTheSpeedRatio(t *testing.T) {
	yaml := gensetYAML + `    gears:
      - {id: wheel, section: torque, speed_ratio: 0.25}
      - {id: rated, section: torque, rated_torque_knm: 40}
      - {id: typed, section: torque, vibratory_torque_knm: 7, source: letter 3}`
	b := newTestBed(t, yaml, monitor.Options{}).run(4, 600, torqueOf(15, 3, 2))
	b.wantReading("wheel", "vibratory_torque", 8, 19.10)
	b.wantReading("rated", "vibratory_torque", 2, 12)
	if r := b.wantReading("typed", "vibratory_torque", 2, 7); r.Clause != "vessel file: letter 3" {
		t.Errorf("a typed limit cites %q", r.Clause)
	}
	slow := strings.Replace(gensetYAML, "kind: intermediate,", "kind: intermediate, speed_ratio: 0.25,", 1)
	b = newTestBed(t, slow+"    gears: [{id: pinion, section: torque, speed_ratio: 1}, {id: wheel, section: torque}]", monitor.Options{}).run(4, 600, torqueOf(60, 3, 8))
	b.wantReading("pinion", "vibratory_torque", 2, 4.775)
	b.wantReading("wheel", "vibratory_torque", 8, 19.10)
}

func TestGearHammering(t *testing.T) {
	const yaml = gensetYAML + "    gears: [{id: gear, section: torque}]\n    barred_ranges: [{from_rpm: 300, to_rpm: 350}]"
	for name, c := range map[string]struct {
		rpm            float64
		torque         waveforms
		percent, limit float64
		note           string
	}{
		"loaded":            {400, torqueOf(3, 3, 2.7), 90, 100, ""},
		"hammering":         {400, torqueOf(2, 3, 3), 150, 100, ""},
		"astern":            {-400, torqueOf(-2, 3, 3), 150, 100, ""},
		"peaks away from 0": {400, torqueOf(2, 1, 1.6, 2, 1), 66, 100, ""}, // the sum spans −1.32 to 2.6
		"unloaded":          {400, torqueOf(0, 3, 0.08), 50.27, 100, ""},   // against 1 % of the rating
		"at 30 %":           {181, torqueOf(2, 3, 3), 150, 100, ""},
		"below 30 %":        {179, torqueOf(2, 3, 3), 150, math.NaN(), "starts at 180 rpm"},
		"in a barred range": {320, torqueOf(2, 3, 3), 150, math.NaN(), "barred range"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newTestBed(t, yaml, monitor.Options{}).run(9, c.rpm, c.torque)
			r := b.wantReading("gear", "torque_reversal", c.percent, c.limit)
			if !strings.HasSuffix(r.Clause, "3.6.1 b)") || !strings.Contains(r.Note, c.note) {
				t.Errorf("clause %q, note %q", r.Clause, r.Note)
			}
			if c.percent > c.limit {
				b.wantActive("gear_hammering/set/gear")
			} else {
				b.wantActive()
			}
		})
	}
}

// KR 206.2 allows no chatter from 80 to 110 % of a main engine's speed, which is 480 to 660 rpm here.
func TestUnderKRABarredRangeExcusesNoChatterNearTheRatedSpeed(t *testing.T) {
	yaml := strings.Replace(gensetYAML, "rina", "kr", 1) + `    gears: [{id: gear, section: torque, vibratory_torque_knm: 5}]
    couplings: [{id: rubber, section: torque, vibratory_torque_knm: 4, except_in_barred_range: true}]
    barred_ranges: [{from_rpm: 635, to_rpm: 680}]`
	yaml = strings.NewReplacer("    speed:", "    propeller: {blades: 4, speed_ratio: 0.25}\n    speed:", "kind: intermediate,", "kind: intermediate, speed_ratio: 1,").Replace(yaml)
	for rpm, limits := range map[float64][2]float64{470: {math.NaN(), 4}, 490: {100, 4}, 655: {100, 4}, 665: {math.NaN(), math.NaN()}} {
		b := newTestBed(t, yaml, monitor.Options{}).run(4, rpm, torqueOf(2, 3, 3))
		b.wantReading("gear", "torque_reversal", 150, limits[0])
		b.wantReading("rubber", "vibratory_torque", 3, limits[1])
	}
}

// 8 kN·m at order 3 of 600 rpm (188.5 rad/s) swings 60 kg·m² by 8000/(60·188.5²) rad, which is 0.2150°.
// Order 1.5 swings four times as far for the same torque, and 1.6 cos x + cos 2x spans 3.92.
func TestGeneratorTorqueAndSwing(t *testing.T) {
	const yaml = gensetYAML + `    generators:
      - {id: a, section: torque, pole_pairs: 6, inertia_kgm2: 60, full_load_torque_knm: 10}
      - {id: b, section: torque, pole_pairs: 6, inertia_kgm2: 60, rules: rs}`
	b := newTestBed(t, yaml, monitor.Options{}).run(5, 600, torqueOf(10, 3, 8))
	b.wantReading("a", "vibratory_torque", 8, 25)
	b.wantReading("a", "swing", 0.2150, 0.4167)
	if r := b.wantReading("b", "swing", 0.2150, 0.5833); r.Clause != "RS 2021 Part IX 2.2.3" {
		t.Errorf("RS's swing cites %q", r.Clause)
	}
	b.run(6, 600, torqueOf(10, 1.5, 3.2, 3, 8)).wantActive("rotor_swing/set/a")
	b.wantReading("a", "swing", 0.2150*1.96, 0.4167)
	b.run(6, 600, torqueOf(10, 3, 26)).wantActive("generator_torque/set/a", "rotor_swing/set/a", "rotor_swing/set/b")

	b = newTestBed(t, yaml, monitor.Options{}).run(8, 500, torqueOf(10, 3, 26))
	b.wantActive()
	b.wantReading("a", "vibratory_torque", 26, 60)
	if r := b.wantReading("a", "swing", 1.0062, math.NaN()); !strings.Contains(r.Note, "95 %") {
		t.Errorf("below service speed the note is %q", r.Note)
	}
	a := newTestBed(t, yaml, monitor.Options{}).run(8, 670, torqueOf(10, 6, 26)).wantActive("generator_torque/set/a")
	if !strings.Contains(a.Message, "above the rule's range") {
		t.Errorf("above 110 %% the alarm says %q", a.Message)
	}
}

// A speed that swings by 4 rpm at order 1 of 600 rpm swings the angle by 4/600 rad, which is 0.3820°.
func TestRotorSwingFromAnEncoder(t *testing.T) {
	yaml := gensetYAML[:strings.Index(gensetYAML, "    sections")] + `    encoders: [{id: rotor, kind: rpm, topic: rotor}]
    generators: [{id: a, rules: rs, encoder: rotor, pole_pairs: 7}]`
	b := newTestBed(t, yaml, monitor.Options{}).run(6, 600, waveforms{"rotor": cosines(600, 1, 4)})
	b.wantActive()
	b.wantReading("a", "swing", 0.3820, 0.5)
	b.run(6, 600, waveforms{"rotor": cosines(600, 1, 6)}).wantActive("rotor_swing/set/a")
}

func TestADirectCurrentGeneratorHasNoSwing(t *testing.T) {
	genset := strings.Replace(gensetYAML, "kind: intermediate, feature: integral_flange", "kind: generator", 1)
	b := newTestBed(t, genset+"    generators: [{id: a, section: torque, pole_pairs: 0}]", monitor.Options{})
	if b.wantReading("a", "vibratory_torque", math.NaN(), 39.79); len(b.Live().Shafts[0].Readings) != 1 {
		t.Errorf("readings: %+v", b.Live().Shafts[0].Readings)
	}
}

// Makers give the loss as π·ψ/(4π² + ψ²) · T²/C · order · n · π/30, which here is 0.010946 kW·T²·order.
func TestCoupling(t *testing.T) {
	const yaml = gensetYAML + `    barred_ranges: [{from_rpm: 300, to_rpm: 350}]
    couplings:
      - {id: k, section: torque, vibratory_torque_knm: 5, max_torque_knm: 30, except_in_barred_range: true,
         power_loss_kw: 0.5, stiffness_knm_rad: 500, relative_damping: 1.13}
      - {id: strict, section: torque, vibratory_torque_knm: 5}`
	b := newTestBed(t, yaml, monitor.Options{}).run(6, 600, torqueOf(15, 1, 2, 3, 1))
	b.wantActive()
	b.wantReading("k", "vibratory_torque", 3, 5)
	b.wantReading("k", "max_torque", 18, 30)
	b.wantReading("k", "power_loss", 0.07662, 0.5)
	b.run(6, 600, torqueOf(15, 3, 4.5)).wantActive("power_loss/set/k") // 0.665 kW

	b = newTestBed(t, yaml, monitor.Options{}).run(8, 320, torqueOf(-15, 3, 10))
	b.wantActive("coupling_torque/set/strict")
	a := b.run(1.5, 320, torqueOf(-15, 3, 16)).wantActive("coupling_max_torque/set/k", "coupling_torque/set/strict")
	if a.Severity != record.Critical {
		t.Errorf("the greatest torque is a %s", a.Severity)
	}
}

// 4 mrad at order 3 of 600 rpm is 0.754 rad/s, and 2000 N·m·s/rad turns that into 0.5685 kW.
func TestDamper(t *testing.T) {
	const yaml = gensetYAML + `    channels: [{id: ring, kind: vibration, unit: mrad, topic: ring}]
    dampers:
      - {id: d, channel: ring, twist_deg: 0.3, vibratory_torque_knm: 6, stiffness_knm_rad: 1000, power_loss_kw: 1, damping_nms_rad: 2000}`
	twisted := func(mrad float64) waveforms {
		return waveforms{"torque": cosines(15, 3, 1), "ring": cosines(0, 3, mrad)}
	}
	b := newTestBed(t, yaml, monitor.Options{}).run(6, 600, twisted(4))
	b.wantActive()
	b.wantReading("ring", "amplitude", 4, math.NaN())
	b.wantReading("d", "twist", 0.2292, 0.3)
	b.wantReading("d", "vibratory_torque", 4, 6)
	b.wantReading("d", "power_loss", 0.5685, 1)
	b.run(6, 600, twisted(6.5)).wantActive("damper_twist/set/d", "damper_torque/set/d", "power_loss/set/d")
	rng := rand.New(rand.NewPCG(1, 2))
	noise := func(float64) float64 { return 0.01 * rng.NormFloat64() }
	b.run(8, 0, waveforms{"torque": noise, "ring": noise}).wantActive()
}

func TestOverspeed(t *testing.T) {
	torque := torqueOf(15, 3, 1)
	b := newTestBed(t, gensetYAML, monitor.Options{}).run(4, 689, torque)
	b.wantActive()
	if n := len(all[record.Reading](b)) + len(b.Live().Shafts[0].Readings); n != 0 {
		t.Errorf("%d readings of a shaft with no components", n)
	}
	a := b.run(0.75, 692, torque).wantActive("overspeed/set")
	if a.Severity != record.Major || *a.Limit != 690 || a.Clause != "RS 2021 Part IX 2.11.2" {
		t.Errorf("%+v", a.Cause)
	}
	if a = b.run(0.75, 722, torque).wantActive("overspeed/set"); a.Severity != record.Critical || *a.Limit != 720 || b.timesRaised(a.ID()) != 2 {
		t.Errorf("past the device's limit: %+v", a.Cause)
	}
	b.run(5, 600, torque).wantActive()

	genset := strings.Replace(gensetYAML, "kind: intermediate, feature: integral_flange", "kind: generator", 1)
	if a = newTestBed(t, genset, monitor.Options{}).run(3, 692, torque).wantActive("overspeed/set"); !strings.HasSuffix(a.Clause, "2.11.6") {
		t.Errorf("a generating set cites %q", a.Clause)
	}
	newTestBed(t, gensetYAML+"    overspeed_rpm: 650", monitor.Options{}).run(3, 655, torque).wantActive("overspeed/set")
	newTestBed(t, strings.Replace(gensetYAML, "engine: {strokes: 4}", "drive: electric", 1), monitor.Options{}).run(3, 730, torque).wantActive()
}

func TestComponentReadingsAreRecordedOnceAnIntervalKeepingTheWorst(t *testing.T) {
	b := newTestBed(t, gensetYAML+"    trend_interval: 4s\n    couplings: [{id: k, section: torque, vibratory_torque_knm: 5}]", monitor.Options{})
	b.run(6, 600, torqueOf(15, 3, 2)).run(0.5, 600, torqueOf(15, 3, 5.5)).run(7, 600, torqueOf(15, 3, 2)).wantActive()
	var exceeded []bool
	for _, r := range all[record.Reading](b) {
		exceeded = append(exceeded, r.Exceeded)
	}
	if !reflect.DeepEqual(exceeded, []bool{false, true, false}) {
		t.Errorf("exceeded: %v", exceeded)
	}
}

func TestComponentAlarmHoldsThroughSilenceAndRestarts(t *testing.T) {
	const yaml = gensetYAML + "    couplings: [{id: k, section: torque, vibratory_torque_knm: 5}]\n"
	const id = "coupling_torque/set/k"
	b := newTestBed(t, yaml, monitor.Options{}).run(6, 600, torqueOf(15, 3, 6))
	b.run(12, 600, nil).wantActive(id, "data_gap/set/torque")
	b.wantReading("k", "vibratory_torque", math.NaN(), 5)
	b = b.restarted(yaml+"    window_cycles: 8", monitor.Options{}).run(16, 600, torqueOf(15, 3, 6))
	b.wantActive(id)
	if n := b.timesRaised(id); n != 1 {
		t.Errorf("one cause sounded %d times", n)
	}
	b.run(5, 600, torqueOf(15, 3, 2)).wantActive()
}

func TestComponentsCarryOnFromACheckpointUnchanged(t *testing.T) {
	const yaml = gensetYAML + `    gears: [{id: gear, section: torque}]
    channels:
      - {id: axial, kind: vibration, unit: mm, orders: [{order: 3, max_amplitude: 1}], topic: axial}
      - {id: oil, kind: value, unit: bar, min: 0, max: 4, topic: oil}`
	signals := waveforms{"torque": cosines(3, 3, 5), "axial": cosines(0, 3, 2), "oil": cosines(0, 0.01, 5)}
	b := newTestBed(t, yaml, monitor.Options{}).run(2.75, 600, signals)
	restored := b.restarted(yaml, monitor.Options{}).run(6, 600, signals)
	if b.run(6, 600, signals); !reflect.DeepEqual(b.records, restored.records) || b.timesRaised("channel_limit/set/axial") != 1 {
		t.Errorf("%d records without a restart, and %d with one, differ", len(b.records), len(restored.records))
	}
}
