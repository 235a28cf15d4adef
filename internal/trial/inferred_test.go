package trial

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

const freeEndOnly = `shafts:
  - id: main
    rated_rpm: 100
    engine: {strokes: 2, cylinders: 6}
    barred_ranges: [{from_rpm: 48, to_rpm: 60}]
    speed: {kind: pulses, pulses_per_rev: 120, column: tacho}
    encoders: [{id: free_end, mass: engine, kind: pulses, pulses_per_rev: 120, column: free_end}]
    sections: [{id: line, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450, material: {tensile_mpa: 600}}]
    model:
      masses: [{id: engine, inertia_kgm2: 40000}, {id: propeller, inertia_kgm2: 30000}]
      springs: [{from: engine, to: propeller, stiffness_nm_rad: STIFFNESS, section: line}]
`

// The ship's frequency is √(2.055e7 · (1/40000 + 1/30000)) / 2π = 5.510 Hz, and its true peak of 115 MPa is above τ2.
// A model that is 4 % too low infers less than τ2, and stored cycles cannot be inferred again.
func TestAStoredStressFromAMistunedModelIsDoubted(t *testing.T) {
	vessel := func(stiffness string) *config.Vessel {
		v, err := config.Parse("vessel.yaml", []byte(strings.Replace(freeEndOnly, "STIFFNESS", stiffness, 1)))
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	ship, sweep := vessel("2.055e+7"), sim.Options{StartNs: int64(at(0)), Programme: sim.From(47).Ramp(63, 200), PeakMPa: 115, Damping: 0.02, Orders: []float64{6}}
	fromStore(t, ship, storeWatched(t, ship, ship, sweep), 0, 0, Fail)

	written := vessel("1.9e+7")
	r := fromStore(t, written, storeWatched(t, ship, written, sweep), 0, 0, Inconclusive)
	wantLine(t, r.Doubts, "the model misses the measured frequency of order 6")
	wantLine(t, r.Doubts, "above τ2")
	wantLine(t, r.Doubts, "write 5.5")
}

// storeWatched stores what the monitor makes of a ship's run with a vessel file that may differ from the ship.
func storeWatched(t *testing.T, ship, written *config.Vessel, o sim.Options) *store.Store {
	t.Helper()
	m, err := monitor.New(written, monitor.Options{Offline: true})
	if err != nil {
		t.Fatal(err)
	}
	play(t, ship, m, o)
	m.Finish()
	s := newStore(t)
	if err := s.Commit(store.Batch{Records: m.Drain()}); err != nil {
		t.Fatal(err)
	}
	return s
}
