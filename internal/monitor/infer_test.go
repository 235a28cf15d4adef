package monitor_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/feature/infer"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// modelShip has a heavy flange, so that the two shafts carry different torques. Its first mode is at 5.3 Hz.
const modelShip = `shafts:
  - id: main
    rated_rpm: 100
    rated_power_kw: 9000
    engine: {strokes: 2, cylinders: 6}
    propeller: {blades: 4}
    barred_ranges: [{from_rpm: 46, to_rpm: 58}]
    speed: {kind: pulses, pulses_per_rev: 60, column: tacho}
    sections:
      - {id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600}, LINE}
      - {id: tail, kind: propeller, outer_diameter_mm: 560, material: {tensile_mpa: 600}, TAIL}
    model:
      masses:
        - {id: fore, inertia_kgm2: 12000, firing_angles_deg: [0, 240]}
        - {id: middle, inertia_kgm2: 12000, firing_angles_deg: [120, 180]}
        - {id: aft, inertia_kgm2: 16000, firing_angles_deg: [60, 300]}
        - {id: flange, inertia_kgm2: 6000}
        - {id: propeller, inertia_kgm2: 28000, propeller: true}
      springs:
        - {from: fore, to: middle, stiffness_nm_rad: 5e+8}
        - {from: middle, to: aft, stiffness_nm_rad: 5e+8}
        - {from: aft, to: flange, stiffness_nm_rad: 2.8e+7, section: line}
        - {from: flange, to: propeller, stiffness_nm_rad: 6.9e+7, section: tail}
`

// fitted returns modelShip with gauges on the named sections, and more keys.
func fitted(more string, gauged ...string) string {
	text := modelShip
	for _, id := range gauged {
		text = strings.Replace(text, strings.ToUpper(id), "sensor: {unit: MPa}", 1)
	}
	return strings.NewReplacer("LINE", "", "TAIL", "").Replace(text) + more
}

// wantLikeMeasured compares a section's inferred cycles with those of a gauge on the same simulated ship.
func wantLikeMeasured(t *testing.T, inferred, measured *voyage, section string, share float64) {
	t.Helper()
	var peak, truePeak, worst float64
	for _, mpa := range measured.stress[section] {
		truePeak = max(truePeak, mpa)
	}
	for at, mpa := range inferred.stress[section] {
		peak, worst = max(peak, mpa), max(worst, math.Abs(mpa-measured.stress[section][at]))
	}
	t.Logf("%s: peak %.2f, measured %.2f MPa; worst cycle off by %.2f MPa; cycles %v", section, peak, truePeak, worst, inferred.faults[section])
	if !(math.Abs(peak/truePeak-1) <= share) || worst > 3*share*truePeak {
		t.Errorf("%s: peak %.2f against %.2f MPa measured, and a cycle off by %.2f MPa", section, peak, truePeak, worst)
	}
}

func TestStressInferredFromAGauge(t *testing.T) {
	ship := parseVessel(t, fitted("", "line", "tail"))
	for _, programme := range []sim.Programme{sim.From(35).Ramp(70, 150), sim.From(40).Hold(8).Ramp(66, 10).Hold(8)} {
		o := sim.Options{Programme: programme, Damping: 0.02}
		v := newVoyage(t, fitted("", "line"))
		v.sail(ship, o, func(second int) {
			if live := v.Live().Shafts[0].Sections[1]; second == 20 && (live.StressMPa == nil || live.InferredFrom != "line") {
				t.Errorf("live %+v, want a stress inferred from line", live)
			}
			if second == 15 {
				v.resume()
			}
		})
		wantLikeMeasured(t, v, newVoyage(t, fitted("", "line", "tail")).sail(ship, o, nil), "tail", 0.02)
		for _, trend := range all[record.Trend](v) {
			if trend.Inferred != (trend.Section == "tail") {
				t.Fatalf("trend %+v is marked wrongly", trend)
			}
		}
	}
}

func encoderOn(mass string) string {
	return "    encoders: [{id: wheel, kind: pulses, pulses_per_rev: 120, column: wheel, mass: " + mass + "}]\n"
}

func TestStressInferredFromTheFreeEnd(t *testing.T) {
	ship := parseVessel(t, fitted(encoderOn("fore"), "line", "tail"))
	for _, programme := range []sim.Programme{sim.From(46).Ramp(100, 150), sim.From(46).Hold(8).Ramp(66, 10).Hold(8)} {
		o := sim.Options{Programme: programme, Damping: 0.02}
		v, measured := newVoyage(t, fitted(encoderOn("fore"))).sail(ship, o, nil), newVoyage(t, fitted("", "line", "tail")).sail(ship, o, nil)
		if withheld := v.faults["line"][infer.FaultNode]; withheld > 0 {
			t.Errorf("%d cycles withheld", withheld)
		}
		wantLikeMeasured(t, v, measured, "line", 0.03)
		wantLikeMeasured(t, v, measured, "tail", 0.03)
	}
}

// With these stiffnesses the flange stands still in the first mode.
func TestStressIsWithheldNearANode(t *testing.T) {
	atNode := strings.NewReplacer("2.8e+7", "4.7e+7", "6.9e+7", "3.1e+7")
	ship := parseVessel(t, atNode.Replace(fitted(encoderOn("flange"), "line")))
	v := newVoyage(t, atNode.Replace(fitted(encoderOn("flange"))))
	v.sail(ship, sim.Options{Programme: sim.From(50).Ramp(56, 40)}, func(second int) {
		if live := v.Live().Shafts[0].Sections[0]; second == 20 && (live.StressMPa != nil || !live.Withheld) {
			t.Errorf("live %+v, want it withheld", live)
		}
	})
	if cycles := v.faults["line"]; cycles[""] > 0 || cycles[infer.FaultNode] < 25 || len(all[record.Trend](v)) > 0 {
		t.Errorf("cycles %v, want all withheld", cycles)
	}
}

// The vessel file's propeller is 10 % too light, which puts its frequency 2.8 % above the ship's.
func TestTheDaemonTunesItsModelToThePassages(t *testing.T) {
	ship := parseVessel(t, fitted(encoderOn("fore"), "line"))
	light := strings.Replace(fitted(encoderOn("fore")), "28000", "25200", 1)
	peakMPa := func(v *voyage) (peak float64) {
		for _, mpa := range v.stress["line"] {
			peak = max(peak, mpa)
		}
		return peak
	}
	o := sim.Options{Programme: sim.From(44).Ramp(62, 60).Ramp(44, 60).Ramp(62, 60).Hold(5).Ramp(44, 60).Ramp(62, 60), Damping: 0.02}
	const learnedS = 245
	run := func(text string) (before, after float64) {
		v := newVoyage(t, strings.NewReplacer("column:", "topic:", "unit: MPa", "unit: MPa, topic: line").Replace(text))
		v.harness = newHarness(t, v.vessel, monitor.Options{OnCycle: v.options.OnCycle})
		v.sail(ship, o, func(second int) {
			if second == learnedS {
				before = peakMPa(v)
				clear(v.stress["line"])
				v.resume()
			}
		})
		return before, peakMPa(v)
	}
	trueBefore, trueAfter := run(fitted("", "line"))
	before, after := run(light)
	if before < 1.1*trueBefore {
		t.Errorf("the untuned model reads %.1f MPa for %.1f, so this test shows nothing", before, trueBefore)
	}
	wantShare(t, "the peak after four passages", after, trueAfter, 0.03)

	// Passages of ten seconds tune it too. They have an error of their own, so the exact model is the reference.
	o.Programme = sim.From(44).Hold(5)
	for range 10 {
		o.Programme = o.Programme.Ramp(62, 10).Hold(5).Ramp(44, 10).Hold(5)
	}
	_, trueQuick := run(fitted("", "line"))
	exactQuick, _ := run(fitted(encoderOn("fore")))
	_, quick := run(light)
	t.Logf("in quick passages, the exact model reads %.1f MPa for %.1f", exactQuick, trueQuick)
	wantShare(t, "the peak of quick passages", quick, exactQuick, 0.02)

	o.Programme = sim.From(44).Ramp(62, 60).Ramp(44, 60).Ramp(62, 60).Hold(70)
	hz := plant.LowestNaturalHz(&ship.Shafts[0])
	before, _ = run(strings.Replace(light, "    model:\n", fmt.Sprintf("    model:\n      measured_hz: [%.3f]\n", hz), 1))
	wantShare(t, "the peak with measured_hz", before, trueBefore, 0.03)
}

// The free end stands nearly still at 44 rpm, where the propeller swings alone on the shaft. The stress is low there.
func TestTheFreeEndIsUsableBelowTheCritical(t *testing.T) {
	ship := parseVessel(t, fitted(encoderOn("fore"), "line"))
	v := newVoyage(t, fitted(encoderOn("fore"))).sail(ship, sim.Options{Programme: sim.From(34).Ramp(50, 100), Damping: 0.02}, nil)
	if cycles := v.faults["line"]; cycles[infer.FaultNode] > 0 || cycles[""] < 60 {
		t.Errorf("cycles %v, want none withheld", cycles)
	}
}

func TestAWithheldTorqueSaysSo(t *testing.T) {
	atNode := strings.NewReplacer("2.8e+7", "4.7e+7, component: joint", "6.9e+7", "3.1e+7")
	const joint = "    couplings: [{id: joint, vibratory_torque_knm: 900}]\n"
	ship := parseVessel(t, atNode.Replace(fitted(encoderOn("flange")+joint, "line")))
	v := newVoyage(t, atNode.Replace(fitted(encoderOn("flange")+joint))).sail(ship, sim.Options{Programme: sim.From(51).Ramp(55, 20)}, nil)
	readings := all[record.Reading](v)
	if len(readings) == 0 || slices.ContainsFunc(readings, func(r record.Reading) bool { return !r.Withheld || r.Value != nil }) {
		t.Errorf("readings %+v, want all withheld", readings)
	}
}
