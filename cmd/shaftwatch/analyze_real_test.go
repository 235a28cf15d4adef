package main

import (
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

type realAnalysis struct {
	Verdict string
	Doubts  []string
	Shafts  []struct {
		Sections []struct {
			Windows []struct {
				RPM    float64
				Orders map[string]float64
			}
		}
	}
}

const realSection = "id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 20, material: {steel: carbon, tensile_mpa: 600}"

// A thruster test bench under ice loads, from aksel-ilveskero/Shaftline-Torque-Estimation.
func TestAnalyzeTheThrusterBench(t *testing.T) {
	vessel := tempFile(t, "v.yaml", `shafts: [{id: bench, rated_rpm: 3300, speed: {kind: angle, column: first encoder},
  sections: [{`+realSection+`, sensor: {unit: Nm, column: lower torque sensor}}]}]`)
	r := decoded[realAnalysis](t, shaftwatch(t, "analyze", "-c", vessel, "--json", testenv.Shared(t, "data/thruster-bench/Ice_excitation1.csv")).wantStatus(t, 3))
	windows := r.Shafts[0].Sections[0].Windows
	var rpm, torqueNm float64
	for _, w := range windows {
		rpm += w.RPM / float64(len(windows))
		torqueNm += w.Orders["1"] * math.Pi * 20 * 20 * 20 / 16 / 1000 / float64(len(windows))
		if _, has := w.Orders["10"]; has {
			t.Fatal("order 10 is past the Nyquist frequency")
		}
	}
	t.Logf("%.1f rpm, order 1 %.3f N·m", rpm, torqueNm)
	// NumPy gives 1.90 N·m turn by turn, and 1.731 under a Hann window of four turns.
	if math.Abs(rpm-3228) > 1 || math.Abs(torqueNm/1.731-1) > 0.01 {
		t.Errorf("%.1f rpm and %.3f N·m, want 3228 and 1.731", rpm, torqueNm)
	}
	if len(windows) < 170 || len(r.Doubts) != 1 || !strings.Contains(r.Doubts[0], "sample rate") {
		t.Errorf("%d windows; doubts %q", len(windows), r.Doubts)
	}
}

// The sound of an engine's run-up, from ansys/pyansys-sound, with the order levels published there.
func TestAnalyzeTheEngineRunUp(t *testing.T) {
	vessel := tempFile(t, "v.yaml", `shafts: [{id: car, rated_rpm: 5000, engine: {strokes: 4, cylinders: 4},
  speed: {kind: rpm, column: 2, scale: 4821.42871}, sections: [{`+realSection+`, sensor: {unit: MPa, column: 1, scale: 0.99655211}}]}]`)
	r := decoded[realAnalysis](t, shaftwatch(t, "analyze", "-c", vessel, "--json", testenv.Shared(t, "data/engine-run-up/accel_with_rpm.wav")).wantStatus(t, 0))
	for _, c := range []struct {
		rpm        float64
		order      string
		meanSquare float64
	}{{2031, "2", 4.795e-4}, {2031, "4", 1.878e-4}, {4210, "2", 9.005e-4}, {4210, "4", 6.377e-4}} {
		windows := r.Shafts[0].Sections[0].Windows
		// The level moves by 7 dB within one window's speeds, so it is read between the two around the published one.
		i := 1
		for windows[i].RPM < c.rpm {
			i++
		}
		a, b := windows[i-1], windows[i]
		amplitude := a.Orders[c.order] + (b.Orders[c.order]-a.Orders[c.order])*(c.rpm-a.RPM)/(b.RPM-a.RPM)
		errorDB := 10 * math.Log10(amplitude*amplitude/2/c.meanSquare)
		t.Logf("order %s at %g rpm: %+.2f dB", c.order, c.rpm, errorDB)
		if !(math.Abs(errorDB) <= 1.5) {
			t.Errorf("order %s at %g rpm is off by more than 1.5 dB", c.order, c.rpm)
		}
	}
}
