package bridge_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
)

func averageOf(readings ...float64) (a bridge.Average) {
	for _, raw := range readings {
		a.Add(raw)
	}
	return a
}

// The expected output comes from the two voltage dividers of the bridge. 174,650 Ω is the resistor
// that is sold to simulate 1,000 microstrain in one 350 Ω gauge with a gauge factor of 2.
func TestShuntAgreesWithTheCircuit(t *testing.T) {
	const gaugeOhm, resistorOhm = 350.0, 174650.0
	armOhm := 1 / (1/gaugeOhm + 1/resistorOhm)
	want := 1000 * (gaugeOhm/(gaugeOhm+armOhm) - 0.5)
	got := bridge.ShuntMVPerV(resistorOhm, gaugeOhm)
	if math.Abs(got/want-1) > 1e-9 {
		t.Errorf("the output is %v mV/V, want %v", got, want)
	}
	if strain := bridge.GaugeMicrostrain(got, 2); math.Abs(strain-1000.0/4) > 0.3 {
		t.Errorf("each of four gauges stands for %v microstrain, want a quarter of 1,000", strain)
	}
	if up, down := bridge.Scale(0.5, 1, 3), bridge.Scale(0.5, 1, -1); up != 0.25 || down != 0.25 {
		t.Errorf("the scales are %v and %v, want 0.25", up, down)
	}
}

func TestAverageOnALargeOffset(t *testing.T) {
	const offset = 1e9
	merged := averageOf(math.NaN())
	merged.Merge(averageOf(offset+4, offset+7))
	merged.Merge(averageOf(offset+13, math.Inf(1), offset+16))
	for _, a := range []bridge.Average{merged, averageOf(offset+4, math.NaN(), offset+7, offset+13, math.NaN(), offset+16)} {
		if a.Count != 4 || a.Missing != 2 || a.Mean != offset+10 || a.Min != offset+4 || a.Max != offset+16 || math.Abs(a.StdDev()-math.Sqrt(30)) > 1e-6 {
			t.Errorf("got %+v with a standard deviation of %v, want √30", a, a.StdDev())
		}
	}
}

func TestAStepStandsClearOfTheScatter(t *testing.T) {
	rest := averageOf(0.99, 1.01, 1, 1)
	if !bridge.IsStep(rest, averageOf(2.99, 3.01, 3, 3)) {
		t.Error("a clean step is not one")
	}
	if bridge.IsStep(rest, averageOf(1, 1.01, 1.01, 1)) || bridge.IsStep(rest, averageOf(1, 3, 3, 3)) || bridge.IsStep(averageOf(1, 1), averageOf(1, 1)) {
		t.Error("no step, or one within the stretch, passes for a step")
	}
}
