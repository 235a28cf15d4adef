package dsp_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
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

// analyzed returns the spectrum of a drifting mean, noise, and the given phasor at each order.
func analyzed(t *testing.T, orders []float64, phasors []complex128, cycles int, noise float64) []complex128 {
	t.Helper()
	const perRev = 96
	spectrum, err := dsp.NewOrderSpectrum(orders, perRev, 1, cycles)
	if err != nil {
		t.Fatal(err)
	}
	window, rng := make([]float64, perRev*cycles), rand.New(rand.NewPCG(1, 1))
	for i := range window {
		theta := 2 * math.Pi * float64(i) / perRev
		window[i] = 50 + 0.1*theta + noise*rng.NormFloat64()
		for j, order := range orders {
			window[i] += real(phasors[j] * cmplx.Rect(1, order*theta))
		}
	}
	return spectrum.Analyze(nil, window)
}

func wantPhasors(t *testing.T, orders []float64, got, want []complex128, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b complex128) bool { return cmplx.Abs(a-b) <= tolerance }) {
		t.Errorf("orders %v: %.3f, want %v", orders, got, want)
	}
}

func TestCloseOrdersAreFittedApart(t *testing.T) {
	for _, blade := range []float64{1.8, 1.9, 1.96, 2.04, 2.15} {
		orders := []float64{1, blade, 2, 3, 2 * blade, 4}
		for _, want := range [][]complex128{{0, 10, 0, 0, 0, 0}, {0, 0, 10i, 0, 0, 0}, {3, 10i, -6, 20, 2, 1i}} {
			wantPhasors(t, orders, analyzed(t, orders, want, 4, 0), want, 1e-6)
			// The noise of a lone order is 0.1·√(3/384) = 0.009. The closest fit multiplies it by about six.
			wantPhasors(t, orders, analyzed(t, orders, want, 4, 0.1), want, 0.25)
		}
	}
}

func TestOrdersTooCloseToFitApartAreReportedOnce(t *testing.T) {
	for _, cycles := range []int{2, 4, 32} { // the last is large enough for the FFT
		for _, bins := range []float64{-0.15, -0.04, 0.01, 0.1} {
			apart := bins / float64(cycles)
			orders := []float64{1, 2 + apart, 2, 3, 4.5, 4.5 + apart}
			for _, want := range [][]complex128{{3, 10i, 0, 20, 5, 0}, {3, 0, -10, 20, 0, 5i}} {
				wantPhasors(t, orders, analyzed(t, orders, want, cycles, 0.01), want, 0.1)
			}
		}
	}
}

func TestTheStrongerOfTwoInseparableOrdersGetsTheirSum(t *testing.T) {
	orders := []float64{1.99, 2}
	for phase := 0.0; phase < 2*math.Pi; phase += 0.5 {
		got := analyzed(t, orders, []complex128{10, cmplx.Rect(4, phase)}, 4, 0)
		// By the middle of the window, order 2 has gained 0.01 of two turns.
		if want := cmplx.Abs(10 + cmplx.Rect(4, phase+0.04*math.Pi)); got[1] != 0 || math.Abs(cmplx.Abs(got[0])-want) > 0.02 {
			t.Errorf("phase %g: %.3f, want %.3f at the first order alone", phase, got, want)
		}
	}
}
