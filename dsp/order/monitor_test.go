package order_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/dsp/order"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
)

const vesselFile = `shafts:
  - id: main
    rated_rpm: 120
    engine: {strokes: 2, cylinders: 6}
    speed: {kind: rpm, column: rpm}
    sections:
      - {id: s, kind: intermediate, feature: integral_flange, outer_diameter_mm: 450,
         material: {tensile_mpa: 600}, sensor: {unit: MPa, column: stress}}
`

// The samples have noise, and a gap in each input. The start times agree with the rate. If they drift,
// the last digits differ, because the monitor's screen holds samples back while the clock is steered.
func TestTheMonitorGivesTheVerySameFigures(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rpm, stress := sweep(60, 50, 1, func(angle float64) float64 { return sixth(angle) + 0.2*random.NormFloat64() })
	speed, signal := slices.Delete(cut(rpm, rateHz), 20, 21), slices.Delete(cut(stress, rateHz), 40, 41)

	vessel, err := config.Parse("vessel.yaml", []byte(vesselFile))
	if err != nil {
		t.Fatal(err)
	}
	var want order.Result
	m, err := monitor.New(vessel, monitor.Options{
		Offline: true,
		OnCycle: func(c *monitor.Cycle) {
			if c.Fault == "" {
				want.Cycles = append(want.Cycles, order.Cycle{FromNs: c.FromNs, ToNs: c.ToNs, RPM: c.RPM,
					Mean: c.Mean, Amplitude: c.Amplitude, Wave: slices.Clone(c.Wave)})
			}
		},
		OnWindow: func(w *monitor.Window) {
			s := order.Spectrum{FromNs: w.FromNs, ToNs: w.ToNs, RPM: w.RPM, Mean: w.MeanStressMPa}
			for _, o := range w.Orders {
				s.Lines = append(s.Lines, order.Line{Order: o.Order, Amplitude: o.StressMPa, PhaseDeg: o.PhaseDeg})
			}
			want.Spectra = append(want.Spectra, s)
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	for i := range speed {
		for index, input := range m.Inputs() {
			b := signal[i]
			if input.ID == monitor.SpeedID {
				b = speed[i]
			}
			m.Push(index, ingest.Block{StartNs: b.StartNs, RateHz: b.RateHz, Values: slices.Clone(b.Values)})
		}
	}
	m.Finish()
	if len(want.Spectra) < 15 {
		t.Fatalf("the monitor gave only %d spectra", len(want.Spectra))
	}

	c := twoStroke
	c.Orders = []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16} // the monitor's, for a two-stroke engine
	got := trackBlocks(t, c, speed, signal)
	got.Cycles = slices.DeleteFunc(got.Cycles, func(c order.Cycle) bool { return c.Missing })
	if len(got.Cycles) != len(want.Cycles) || len(got.Spectra) != len(want.Spectra) {
		t.Fatalf("%d cycles and %d spectra; the monitor has %d and %d", len(got.Cycles), len(got.Spectra), len(want.Cycles), len(want.Spectra))
	}
	for i, w := range want.Cycles {
		g := got.Cycles[i]
		if g.ResolvedOrder = 0; !reflect.DeepEqual(g, w) {
			t.Fatalf("cycle %d has amplitude %v, and the monitor's has %v", i, g.Amplitude, w.Amplitude)
		}
	}
	if !reflect.DeepEqual(got.Spectra, want.Spectra) {
		t.Errorf("the spectra are\n%v\nand the monitor's are\n%v", got.Spectra, want.Spectra)
	}
}
