package monitor_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// softShip has a soft coupling, so its first mode, at 2.35 Hz, is slower than its working cycle of 7.5 Hz.
// The placeholders take the source: an encoder on the engine, or a gauge beside the coupling.
const softShip = `shafts:
  - id: main
    rated_rpm: 900
    engine: {strokes: 4}
    speed: {kind: rpm, column: rpm}
    %s
    sections:
      - {id: fore, kind: intermediate, feature: integral_flange, outer_diameter_mm: 120, material: {tensile_mpa: 600}, %s}
      - {id: aft, kind: intermediate, feature: integral_flange, outer_diameter_mm: 120, material: {tensile_mpa: 600}}
    model:
      masses: [{id: engine, inertia_kgm2: 300}, {id: wheel, inertia_kgm2: 60}, {id: load, inertia_kgm2: 140}]
      springs:
        - {from: engine, to: wheel, stiffness_nm_rad: 3.0e+4, section: fore, component: rubber}
        - {from: wheel, to: load, stiffness_nm_rad: 1.0e+5, section: aft}
    couplings: [{id: rubber, vibratory_torque_knm: 50, max_torque_knm: 90}]
`

// softNmPerMPa is the section modulus of both its shafts.
const softNmPerMPa = math.Pi * 120 * 120 * 120 / 16 / 1000

// softHolzer returns, for a torque of 1 in the aft shaft, the torque in the coupling and the engine's angle.
func softHolzer(hz float64) (coupling, engineRad float64) {
	w2 := math.Pow(2*math.Pi*hz, 2)
	wheel := -1/(w2*140) + 1/1e5
	coupling = 1 - w2*60*wheel
	return coupling, wheel + coupling/3e4
}

// playSoft feeds softShip's source at 900 rpm, and returns the stress of the aft section's good cycles.
func playSoft(t *testing.T, byEncoder bool, source func(s float64) float64) (h harness, aftMPa []float64) {
	t.Helper()
	yaml := fmt.Sprintf(softShip, "", "sensor: {unit: MPa, column: source}")
	if byEncoder {
		yaml = fmt.Sprintf(softShip, "encoders: [{id: free, kind: rpm, column: source, mass: engine}]", "")
	}
	h = playSource(t, yaml, func(c *monitor.Cycle) {
		if c.Section == "aft" && c.Fault == "" {
			aftMPa = append(aftMPa, c.Amplitude)
		}
	}, source)
	return h, aftMPa
}

func playSource(t *testing.T, yaml string, onCycle func(*monitor.Cycle), source func(s float64) float64) harness {
	t.Helper()
	h := newHarness(t, parseVessel(t, yaml), monitor.Options{Offline: true, OnCycle: onCycle})
	const rateHz = 1000
	for from := range 10 {
		speeds, values := make([]float64, rateHz), make([]float64, rateHz)
		for i := range values {
			speeds[i], values[i] = 900, source(float64(from)+float64(i)/rateHz)
		}
		for input, block := range [][]float64{speeds, values} {
			h.Push(input, ingest.Block{StartNs: epochNs + int64(from)*1e9, RateHz: rateHz, Values: block})
		}
	}
	h.finish()
	return h
}

func TestSlowVibrationIsInferredInFull(t *testing.T) {
	// Each tone puts its stress on the aft shaft. 7.5 Hz is order 0.5.
	for _, tones := range []map[float64]float64{{1.1: 30}, {2.35: 30}, {3.3: 30}, {2.35: 25, 7.5: 5}} {
		for _, byEncoder := range []bool{false, true} {
			_, aftMPa := playSoft(t, byEncoder, func(s float64) float64 {
				value := map[bool]float64{false: 20, true: 900}[byEncoder]
				for hz, mpa := range tones {
					coupling, engineRad := softHolzer(hz)
					if byEncoder {
						value += mpa * softNmPerMPa * engineRad * 60 * hz * math.Cos(2*math.Pi*hz*s)
					} else {
						value += mpa * coupling * math.Sin(2*math.Pi*hz*s)
					}
				}
				return value
			})
			what := fmt.Sprintf("%v, by encoder %v", tones, byEncoder)
			if len(aftMPa) < 60 {
				t.Errorf("%s: %d cycles judged, want nearly all 75", what, len(aftMPa))
				continue
			}
			// Within about 2 s of either end, the source's own baseline lacks data. The manual gives this error.
			const endCycles = 18
			wantShare(t, what+", the highest cycle", slices.Max(aftMPa[endCycles:len(aftMPa)-endCycles]), 30, 0.01)
			wantShare(t, what+", with the ends", slices.Max(aftMPa), 30, 0.12)
			if len(tones) == 1 { // two tones add in full only now and then
				wantShare(t, what+", a cycle in the middle", aftMPa[len(aftMPa)/2], 30, 0.01)
			}
		}
	}
}

func worstReading(h harness, quantity string) (worst record.Reading) {
	for _, r := range h.records {
		if reading, ok := r.(record.Reading); ok && reading.Quantity == quantity && reading.Score() > worst.Score() {
			worst = reading
		}
	}
	return worst
}

func TestACouplingWithNoGaugeHasItsTorqueInferred(t *testing.T) {
	const hz, kNm = 15, 60 // order 1, over the limit of 50
	coupling, engineRad := softHolzer(hz)
	h, _ := playSoft(t, true, func(s float64) float64 { return 900 + 1000*kNm/coupling*engineRad*60*hz*math.Cos(2*math.Pi*hz*s) })
	r := worstReading(h, "vibratory_torque")
	if r.Value == nil || !r.Exceeded || r.InferredFrom != "free" {
		t.Fatalf("reading %+v, want an excess that is inferred from free", r)
	}
	wantShare(t, "the vibratory torque", *r.Value, kNm, 0.01)
	if r := worstReading(h, "max_torque"); r.Value != nil {
		t.Errorf("reading %+v, though an encoder gives no mean torque", r)
	}

	h, _ = playSoft(t, false, func(s float64) float64 { return 40 + 25*math.Sin(2*math.Pi*hz*s) })
	if r = worstReading(h, "max_torque"); r.Value == nil {
		t.Fatal("no maximum torque from a gauge")
	}
	wantShare(t, "the maximum torque", *r.Value, 65*softNmPerMPa/1000, 0.01)
}

func TestAnEncoderHasTheMakersLimits(t *testing.T) {
	const limits = `encoders: [{id: free, kind: rpm, column: source, mass: engine, max_amplitude_deg: 0.5,
      orders: [{order: 3, max_amplitude_deg: 0.25}, {order: 14, max_amplitude_deg: 0.1}]}]`
	h := playSource(t, fmt.Sprintf(softShip, limits, ""), nil, func(s float64) float64 {
		return 900 + 0.3*math.Pi/180*60*45*math.Cos(2*math.Pi*45*s) // 0.3° at order 3
	})
	for quantity, exceeded := range map[string]bool{"angular_vibration": false, "order_3": true} {
		r := worstReading(h, quantity)
		if r.Value == nil || r.Exceeded != exceeded {
			t.Fatalf("%s: reading %+v, want exceeded to be %v", quantity, r, exceeded)
		}
		wantShare(t, quantity, *r.Value, 0.3, 0.01)
	}
	if r := worstReading(h, "order_14"); r.Value == nil || *r.Value > 1e-3 {
		t.Errorf("reading %+v, want next to nothing in an order that only the limit asks for", r)
	}
}
