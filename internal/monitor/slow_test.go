package monitor_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// motorYAML has one section of 120 mm, with τ1 = 41.1 MPa at the rated speed. A shaft's keys may be appended.
const motorYAML = `
shafts:
  - id: main
    rated_rpm: %g
    speed: {kind: rpm, column: rpm}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 120,
         material: {tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
`

// played is a recording that has gone through the monitor.
type played struct {
	harness
	cycles []playedCycle // the good ones
}

type playedCycle struct {
	timeS, rpm, stressMPa float64
	monitor.Cycle         // without its samples
}

// play analyses closed-form signals. The stress is a function of the time and the shaft's angle in radians.
func play(t *testing.T, yaml string, lengthS float64, rpm func(s float64) float64, stress func(s, angle float64) float64) *played {
	t.Helper()
	p := new(played)
	v := parseVessel(t, yaml)
	p.harness = newHarness(t, v, monitor.Options{Offline: true, OnCycle: func(c *monitor.Cycle) {
		if c.Fault == "" {
			p.cycles = append(p.cycles, playedCycle{seconds(record.Time(c.MidNs())), c.RPM, c.Amplitude, *c})
		}
	}})
	rateHz, angle := math.Ceil(v.Shafts[0].RatedRPM), 0.0
	for from := 0.0; from < lengthS; from += 0.5 {
		var speeds, stresses []float64
		for i := range int(rateHz / 2) {
			s := from + float64(i)/rateHz
			speeds, stresses = append(speeds, rpm(s)), append(stresses, stress(s, angle))
			angle += (rpm(s) + rpm(s+1/rateHz)) * math.Pi / 60 / rateHz
		}
		for input, values := range [][]float64{speeds, stresses} {
			p.Push(input, ingest.Block{StartNs: epochNs + int64(from*1e9), RateHz: rateHz, Values: values})
		}
	}
	p.finish()
	return p
}

func (p *played) highestMPa() (highest float64) {
	for _, c := range p.cycles {
		highest = max(highest, c.stressMPa)
	}
	return highest
}

func held(rpm float64) func(float64) float64 { return func(float64) float64 { return rpm } }

func sine(hz, s float64) float64 { return math.Sin(2*math.Pi*hz*s + 0.7) }

func TestSlowVibrationCountsInFull(t *testing.T) {
	for _, c := range []struct {
		rpm, hz float64
		keys    string
	}{
		{900, 2.2, "    engine: {strokes: 4}"},
		{900, 1, ""},
		{1200, 5, ""},
		{600, 5.9, "    engine: {strokes: 4}"}, // the worst frequency for a mean over two cycles
		{100, 1.1, "    engine: {strokes: 2}"},
		{600, 0.6, "    one_node_frequency_hz: 1.2"},
		{60, 0.5, "    extra_orders: [0.5]"},
	} {
		p := play(t, fmt.Sprintf(motorYAML, c.rpm)+c.keys, 16/min(c.hz, 2), held(c.rpm), func(s, _ float64) float64 { return 20 + 30*sine(c.hz, s) })
		what := fmt.Sprintf("%g Hz at %g rpm", c.hz, c.rpm)
		wantShare(t, what+", the highest cycle", p.highestMPa(), 30, 0.01)
		wantShare(t, what+", a cycle in the middle", p.cycles[len(p.cycles)/2].stressMPa, 30, 0.01)
	}
}

func TestSlowVibrationAddsToTheOrders(t *testing.T) {
	p := play(t, fmt.Sprintf(motorYAML, 900.0), 8, held(900), func(s, angle float64) float64 { return 20*sine(1.7, s) + 10*math.Sin(6*angle) })
	wantShare(t, "the highest cycle", p.highestMPa(), 30, 0.01)
}

func TestWavesAreNoVibration(t *testing.T) {
	for _, hz := range []float64{0.05, 0.1, 0.2} {
		p := play(t, fmt.Sprintf(motorYAML, 900.0), 25, held(900), func(s, angle float64) float64 { return 30 + 15*sine(hz, s) + 10*math.Sin(3*angle) })
		wantShare(t, fmt.Sprintf("the highest cycle under waves of %g Hz", hz), p.highestMPa(), 10, 0.02)
	}
}

func TestAShortRecordingIsJudgedOnWhatItHolds(t *testing.T) {
	for _, lengthS := range []float64{1, 1.5, 2, 3.5} {
		p := play(t, fmt.Sprintf(motorYAML, 900.0)+"    engine: {strokes: 4}", lengthS, held(900), func(s, _ float64) float64 { return 70 * sine(2.2, s) })
		wantShare(t, fmt.Sprintf("the highest cycle of %g s", lengthS), p.highestMPa(), 70, 0.01)
	}
}

func TestEdgeCyclesBehindAGearDoNotReadHigh(t *testing.T) {
	for _, ratio := range []float64{0.13, 0.15, 0.2, 0.31, 0.38} {
		yaml := fmt.Sprintf(motorYAML+"    propeller: {blades: 4, speed_ratio: %g}", 1000.0, ratio)
		yaml = strings.Replace(yaml, "{id: s,", fmt.Sprintf("{id: s, speed_ratio: %g,", ratio), 1)
		p := play(t, yaml, 3, held(1000), func(_, angle float64) float64 { return 20 + 39.5*math.Sin(4*ratio*angle+1) })
		wantShare(t, fmt.Sprintf("the highest cycle of order %g", 4*ratio), p.highestMPa(), 39.5, 0.003)
	}
}

func TestASlowSwingPastTau2DoesNotWaitForTheBaseline(t *testing.T) {
	// τ2 is 126 MPa at half the rated speed. The first swing that goes out and comes back ends at 5.57 s.
	b := newTestBed(t, `
shafts:
  - id: main
    rated_rpm: 1200
    speed: {kind: rpm, topic: speed}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 120, material: {tensile_mpa: 600}, sensor: {unit: MPa, topic: stress}}
`, monitor.Options{})
	const radPerS = 20 * math.Pi
	signal := waveforms{"stress": func(angle float64) float64 {
		return 20 + 2*math.Sin(angle) + 150*math.Sin(2*math.Pi*2.2*max(0, angle/radPerS-5))
	}}
	b.run(5, 600, signal).wantActive()
	b.run(1.25, 600, signal).wantActive("tau2_exceeded/main/s")
}
