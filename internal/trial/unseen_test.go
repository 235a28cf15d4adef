package trial

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// At 120 rpm the section has τ1 = 41.2 MPa, and a transient may reach 70 MPa. Its low mode rings for 10 s.
const softLineYAML = `
shafts:
  - id: main
    rated_rpm: 120
    rated_power_kw: 170
    one_node_frequency_hz: 2.2
    speed: {kind: rpm, column: rpm}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 120,
         material: {tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
`

func TestDataThatEndsAboveTau1InALoadStepIsDoubted(t *testing.T) {
	const rateHz, stepS, endS = 120, 20, 28
	v, err := config.Parse("vessel.yaml", []byte(softLineYAML))
	if err != nil {
		t.Fatal(err)
	}
	// The step starts 55 MPa, which lasts or dies away. Ringing at 8 Hz would be gone in 8 s, and at 2 Hz it may not be.
	for _, run := range []struct {
		decayPerS, hz float64
		want          Verdict
	}{{0, 8, Fail}, {0, 2, Inconclusive}, {0.3, 8, Pass}} {
		decayPerS, want := run.decayPerS, run.want
		c, s := newCollector(v), newStore(t)
		m, err := monitor.New(v, monitor.Options{Offline: true, OnCycle: c.cycle, OnWindow: c.window})
		if err != nil {
			t.Fatal(err)
		}
		for second := range endS {
			speeds, stresses := make([]float64, rateHz), make([]float64, rateHz)
			for i := range rateHz {
				timeS, meanMPa, mpa := float64(second)+float64(i)/rateHz, 20.0, 5.0
				if timeS > stepS {
					meanMPa, mpa = 40, 55*math.Exp(-decayPerS*(timeS-stepS))
				}
				speeds[i], stresses[i] = 120, meanMPa+mpa*math.Sin(2*math.Pi*run.hz*timeS)
			}
			for input, values := range [][]float64{speeds, stresses} {
				m.Push(input, ingest.Block{StartNs: int64(at(second)), RateHz: rateHz, Values: values})
			}
		}
		m.Finish()
		direct, err := c.finish(s.Commit(store.Batch{Records: m.Drain()}))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(direct.Close)
		if direct.Verdict != want {
			t.Errorf("a decay of %g/s gives %s, want %s: %q %q", decayPerS, direct.Verdict, want, direct.Failures, direct.Doubts)
		}
		if stored := fromStore(t, v, s, 0, 0, want); want == Inconclusive {
			wantLine(t, direct.Doubts, "a transient had 55.0 MPa")
			wantLine(t, stored.Doubts, "a transient had 55.0 MPa")
		}
	}
}
