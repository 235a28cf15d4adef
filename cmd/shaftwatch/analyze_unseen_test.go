package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

var unbarredVessel = strings.Replace(sweptVessel, "    barred_ranges: [{from_rpm: 48, to_rpm: 58}]\n", "", 1)

func runs(t *testing.T, programmes ...sim.Programme) (paths []string) {
	t.Helper()
	for _, p := range programmes {
		path, _ := oscillate(t, p)
		paths = append(paths, path)
	}
	return paths
}

// wantDoubt returns the number that pattern's group, if it has one, finds in the doubts.
func wantDoubt(t *testing.T, s swept, pattern string) float64 {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(strings.Join(s.Doubts, "\n"))
	if found == nil {
		t.Fatalf("doubts %q, want %q", s.Doubts, pattern)
	}
	number, _ := strconv.ParseFloat(found[len(found)-1], 64)
	return number
}

// The oscillator settles at 90 MPa, far above τ1, and none of these runs sees it there.
func TestAResonanceThatWasNotSeenInFullDoesNotPass(t *testing.T) {
	var steps []sim.Programme
	for rpm := 39.9; rpm < 66; rpm += 2.9 {
		steps = append(steps, sim.From(rpm).Hold(15))
	}
	tight := strings.Replace(unbarredVessel, "tensile_mpa: 600}", "tensile_mpa: 700, steel: alloy}", 1) // τ1 is 72.6 MPa
	closeTo(t, "between two steps", wantDoubt(t, analyzeSweep(t, tight, 3, runs(t, steps...)...), `missed the peak.*about (\d+) MPa`), resonantMPa, 3)

	fast := runs(t, sim.From(30).Hold(8).Ramp(100, 9).Hold(8))
	closeTo(t, "passed fast", wantDoubt(t, analyzeSweep(t, tight, 3, fast...), `about (\d+) MPa`), resonantMPa, 0.3*resonantMPa)
	// In a barred range its steady height is held to τ2, which four cycles cannot show.
	wide := strings.Replace(sweptVessel, "from_rpm: 48, to_rpm: 58", "from_rpm: 45, to_rpm: 70", 1)
	wantDoubt(t, analyzeSweep(t, wide, 3, fast...), "too fast.*against τ2")

	// At ten times the proper rate the steady height is known to about a fifth. That is enough for a τ1 of 115 MPa, and not for one of 95.
	limited := func(tau1 string) string {
		points := strings.ReplaceAll("[{rpm: 20, tau1_mpa: T}, {rpm: 110, tau1_mpa: T}]", "T", tau1)
		return strings.Replace(unbarredVessel, "material: {", "approved_limits: {source: TVC, points: "+points+"}, material: {", 1)
	}
	quick := runs(t, sim.From(35).Hold(8).Ramp(80, 9).Hold(8))
	analyzeSweep(t, limited("115"), 0, quick...)
	wantDoubt(t, analyzeSweep(t, limited("95"), 3, quick...), "too near τ1")
	analyzeSweep(t, limited("95"), 0, runs(t, sim.From(45).Ramp(61, 60))...)

	around := runs(t, sim.From(36).Ramp(47, 60), sim.From(59).Ramp(75, 60))
	wantDoubt(t, analyzeSweep(t, sweptVessel, 3, around...), "skip 46.* the barred range 48.0 to 58.0")
	wantDoubt(t, analyzeSweep(t, unbarredVessel, 3, around...), "rises towards")
	analyzeSweep(t, sweptVessel, 0, append(around, runs(t, sim.From(42).Hold(8).Ramp(64, 14).Hold(8))...)...)
	analyzeSweep(t, sweptVessel, 0, runs(t, sim.From(40).Hold(20), sim.From(85).Hold(20))...) // spot checks
}

// Every cycle is good and within its limit. The first section would be above τ1 at the peak that the run missed.
// The second has a tenth of its stress.
func TestTheSummaryShowsWhichSectionIsInDoubt(t *testing.T) {
	vessel := unbarredVessel + "      - {id: thick, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600},\n" +
		"         sensor: {unit: MPa, column: stress, scale: 0.1}}\n"
	vessel = strings.Replace(vessel, "tensile_mpa: 600}", "tensile_mpa: 700, steel: alloy}", 1)
	report := filepath.Join(t.TempDir(), "trial.pdf")
	fast := runs(t, sim.From(30).Hold(8).Ramp(100, 9).Hold(8))
	shaftwatch(t, "analyze", "-c", tempFile(t, "v.yaml", vessel), fast[0], "--report", report).wantStatus(t, 3)
	wantInOrder(t, reportText(t, report), "INCONCLUSIVE", "in doubt", "thick", " within ", "What could not be judged", "Plant and sensors")
}

func TestADropoutOfAnEncoderPutsItsSectionInDoubt(t *testing.T) {
	vessel := sim.VesselYAML + `      - {id: twisted, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600},
         twist: {from: fore, to: aft, stiffness_nm_rad: 1.9e+7}}
    encoders: [{id: fore, kind: angle, column: fore}, {id: aft, kind: angle, column: aft}]
`
	paths := simulated(t, vessel, sim.Options{Programme: sim.From(85).Hold(120),
		Faults: []sim.Fault{{Kind: sim.Dropout, Signal: "aft", Span: sim.Span{FromS: 60, ToS: 60.3}}}})
	report := filepath.Join(t.TempDir(), "trial.pdf")
	shaftwatch(t, append([]string{"analyze", "-c", tempFile(t, "v.yaml", vessel), "--report", report}, paths...)...).wantStatus(t, 3)
	wantInOrder(t, reportText(t, report), "INCONCLUSIVE", " within ", "twisted", "in doubt", "What could not be judged", "Plant and sensors")
}

func TestARunThatStopsShortSaysSo(t *testing.T) {
	paths, report := runs(t, sim.From(100).Ramp(55.6, 150)), filepath.Join(t.TempDir(), "trial.html")
	for vessel, want := range map[string]string{sweptVessel: "the barred range 48.0", unbarredVessel: "the peak that the stress was still rising towards"} {
		shaftwatch(t, "analyze", "-c", tempFile(t, "v.yaml", vessel), paths[0], "--report", report).wantStatus(t, 0)
		wantInOrder(t, reportText(t, report), "PASS, for part of the speed range only", "did not reach "+want)
	}
}

func TestAGaugeThatGivesOnlyNoiseDoesNotPass(t *testing.T) {
	record := func(stress func(seconds float64) float64) string {
		text, noise := []byte("time,angle,stress\n"), rand.New(rand.NewPCG(1, 2))
		for i := range 60 * 200 {
			now := float64(i) / 200
			text = fmt.Appendf(text, "%.3f,%.3f,%.4f\n", now, 480*now, stress(now)+0.2*noise.NormFloat64())
		}
		return tempFile(t, "run.csv", string(text))
	}
	sixth := func(seconds float64) float64 { return math.Sin(2 * math.Pi * 8 * seconds) }
	dies := record(func(seconds float64) float64 { return min(1, max(0, 30-seconds)) * (30 + 8*sixth(seconds)) })
	closeTo(t, "seconds of noise", wantDoubt(t, analyzeSweep(t, sweptVessel, 3, dies), `([\d.]+) s could not be judged \(only noise`), 27, 3)
	analyzeSweep(t, sweptVessel, 0, record(sixth))                                                             // coupled through a capacitor
	if !analyzeSweep(t, sweptVessel, 0, record(func(float64) float64 { return 30 })).warns("unit and scale") { // loaded, and smooth
		t.Error("no warning of a stress that is next to nothing")
	}
}

const encoderVessel = `shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    barred_ranges: [{from_rpm: 48, to_rpm: 60}]
    speed: {kind: pulses, pulses_per_rev: 120, column: tacho}
    encoders: [{id: free_end, mass: engine, kind: pulses, pulses_per_rev: 120, column: free_end}]
    sections: [{id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600}}]
    model:
      masses: [{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 30000}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: line}]
`

// The frequency is only 4 % off, and the true 115 MPa is above τ2.
func TestAWrongModelIsTunedBeforeStressIsInferred(t *testing.T) {
	paths := simulated(t, strings.Replace(encoderVessel, "1.9e+7", "2.055e+7", 1),
		sim.Options{Programme: sim.From(47).Ramp(63, 200), PeakMPa: 115, Damping: 0.02, Orders: []float64{6}})
	s := analyzeSweep(t, encoderVessel, 1, paths...)
	closeTo(t, "with a tuned model", s.Shafts[0].Sections[0].Criticals[0].StressMPa, 115, 3)
	if !s.warns("measured_hz: [5.5") { // √(2.055e7 · (1/40000 + 1/30000)) / 2π is 5.510 Hz
		t.Errorf("warnings %q, want the frequency to write down", s.Warnings)
	}
}

func TestAPickUpsOwnSwingIsNoCritical(t *testing.T) {
	vessel := strings.Replace(encoderVessel, "material: {tensile_mpa: 600}", "material: {tensile_mpa: 600}, sensor: {unit: MPa}", 1)
	s := analyzeSweep(t, vessel, 0, simulated(t, vessel,
		sim.Options{Programme: sim.From(45).Ramp(62, 150), PeakMPa: 80, Orders: []float64{6}, PickUpOnEngine: true})...)
	section := s.Shafts[0].Sections[0]
	echo := 0.0
	for _, w := range section.Windows {
		echo = max(echo, w.Orders["12"])
	}
	if len(section.Criticals) != 1 || echo < 4 || slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, "calculat") }) {
		t.Errorf("criticals %+v and warnings %q, with %.1f MPa in order 12", section.Criticals, s.Warnings, echo)
	}
}
