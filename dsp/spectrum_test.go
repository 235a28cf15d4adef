package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/shaftwatch/shaftwatch/dsp"
)

func ExampleOrderSpectrum() {
	// Four turns of a drifting mean, a third order, and a propeller's order behind a gear.
	window := make([]float64, 4*64)
	for i := range window {
		theta := 2 * math.Pi * float64(i) / 64
		window[i] = 30 + 0.2*theta + 12*math.Cos(3*theta+0.5) + 4*math.Cos(1.37*theta-1)
	}
	spectrum, _ := dsp.NewOrderSpectrum([]float64{1.37, 3}, 64, 1, 4)
	for _, phasor := range spectrum.Analyze(nil, window) {
		fmt.Printf("%.4f at %.4f rad\n", cmplx.Abs(phasor), cmplx.Phase(phasor))
	}
	// Output:
	// 4.0000 at -1.0000 rad
	// 12.0000 at 0.5000 rad
}

func TestHarmonicsStayInTheirOwnOrders(t *testing.T) {
	orders, want := []float64{0.5, 1, 1.5, 2}, []complex128{3, 0, 5i, -1}
	for _, cycles := range []int{1, 2, 3, 4, 16, 32} { // the last is large enough for the FFT
		spectrum, err := dsp.NewOrderSpectrum(orders, 32, 2, cycles)
		if err != nil {
			t.Fatal(err)
		}
		window := make([]float64, 64*cycles)
		for i := range window {
			theta := 2 * math.Pi * float64(i) / 32
			window[i] = 100 + 3*math.Cos(theta/2) - 5*math.Sin(1.5*theta) - math.Cos(2*theta)
		}
		for i, got := range spectrum.Analyze(nil, window) {
			if cmplx.Abs(got-want[i]) > 1e-9 {
				t.Errorf("%d cycles, order %g: %.6f, want %v", cycles, orders[i], got, want[i])
			}
		}
	}
}

func TestImpossibleSpectraAreRefused(t *testing.T) {
	for _, order := range []float64{0, -1, 16, math.NaN()} {
		if _, err := dsp.NewOrderSpectrum([]float64{order}, 32, 1, 4); err == nil {
			t.Errorf("order %g was taken", order)
		}
	}
	if _, err := dsp.NewOrderSpectrum([]float64{1}, 32, 1, 0); err == nil {
		t.Error("a window of no cycles was taken")
	}
}
