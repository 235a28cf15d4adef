package main

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestAShaftWithNoGaugeIsJudgedFromItsEncoders(t *testing.T) {
	const gauge = "sensor: {unit: MPa, topic: demo/main/intermediate, column: stress}"
	const model = `    encoders:
      - {id: free_end, kind: pulses, pulses_per_rev: 120, column: fore, mass: engine}
      - {id: aft, kind: pulses, pulses_per_rev: 120, column: aft, mass: propeller}
    model:
      masses: [{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 30000}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: 1.9e+7, section: intermediate}]
    sections:`
	// Two masses resonate at √(k/Je + k/Jp) = 33.29 rad/s, which is order 6 at 52.98 rpm. The shaft then twists by
	// τ·Wp/k, and the engine takes Jp/(Je + Jp) of that.
	const criticalRPM, stressMPa = 52.98, 60.0
	wantDeg := stressMPa * 1e6 * 0.017892 / 1.9e7 * 3 / 7 * 180 / math.Pi
	for name, measure := range map[string]string{
		"twist":    "twist: {from: free_end, to: aft, stiffness_nm_rad: 1.9e+7}",
		"inferred": "infer_from: free_end",
	} {
		vessel := builtInShipWith(t, gauge, measure, "    sections:", model)
		got := simulateAndAnalyze(t, 0, "-c", vessel, "--programme", "0:53,25:53", "--peak-mpa", "60", "--damping", "0.01", "--fault", "lost_pulses")
		if peak := got.Shafts[0].Encoders[0].Peaks[0]; peak.Order != 6 || math.Abs(peak.AmplitudeDeg/wantDeg-1) > 0.01 || math.Abs(peak.RPM-criticalRPM) > 0.1 {
			t.Errorf("%s: the free end peaks at %+v, want %.3f° of order 6", name, peak, wantDeg)
		}
		if w := got.Shafts[0].Sections[0].Windows[1]; math.Abs(w.Orders["6"]/stressMPa-1) > 0.02 {
			t.Errorf("%s: order 6 is %.2f MPa, want %g", name, w.Orders["6"], stressMPa)
		}
	}
}

func TestRecordedCrankWheelThroughAnalyze(t *testing.T) {
	vessel := tempFile(t, "vessel.yaml", `shafts:
  - id: engine
    rated_rpm: 6000
    engine: {strokes: 4, cylinders: 4}
    window_cycles: 12
    speed: {kind: waveform, pulses_per_rev: 36, column: Channel 0, trigger: {edge: falling}}
    encoders: [{id: crank, kind: waveform, pulses_per_rev: 36, column: Channel 0, trigger: {edge: falling}}]
`)
	for name, doubled := range map[string]int{"4b11-running.csv": 0, "4b11-running-doubled-edge.csv": 2} { // one for each signal
		o := shaftwatch(t, "analyze", "--json", "-c", vessel, testenv.Shared(t, "data/crank-teeth/"+name)).wantStatus(t, 3)
		got := decoded[simulatedTrial](t, o)
		if got.faults("doubled_pulse") != doubled || len(got.Quality) != doubled || len(got.Shafts[0].Encoders[0].Points) != 1 {
			t.Fatalf("%s: %.3000s", name, o.stdout)
		}
		window := got.Shafts[0].Encoders[0].Points[0]
		for _, o := range window.Orders {
			swingRPM := o.AmplitudeDeg * math.Pi / 180 * o.Order * window.RPM
			if slices.Contains([]float64{0.5, 1, 2}, o.Order) {
				t.Logf("%s: order %g is %.2f rpm at %.1f rpm", name, o.Order, swingRPM, window.RPM)
				if math.Round(swingRPM) < 7 || math.Round(swingRPM) > 10 || math.Abs(window.RPM-1420) > 5 {
					t.Error("want 7 to 10 rpm at 1,420 rpm")
				}
			}
		}
	}
}
