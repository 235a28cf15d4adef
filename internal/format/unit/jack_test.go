package unit

import (
	"math"
	"testing"
)

func TestJackGauges(t *testing.T) {
	// On a piston of 100 cm². A psi is 6,894.757 Pa.
	for text, want := range map[string]float64{"bar": 1, "MPa": 10, "psi": 0.06894757, "kgf/cm²": 0.980665, "kN": 1, "t": 9.80665, "tonnes": 9.80665, "mm": 0, "": 0} {
		if got, known := JackKN(text, 10000); known != (want != 0) || math.Abs(got-want) > 1e-7 {
			t.Errorf("JackKN(%q) = %g, %v; want %g", text, got, known, want)
		}
	}
	for text, want := range map[string]float64{"mm": 1, "0.01mm": 0.01, "x 0,01 mm": 0.01, "1/100 mm": 0.01, "µm": 0.001, "0.001 mm": 0.001, "in": 25.4, "0.001in": 0.0254, "bar": 0} {
		if got, known := DialMM(text); known != (want != 0) || math.Abs(got-want) > 1e-12 {
			t.Errorf("DialMM(%q) = %g, %v; want %g", text, got, known, want)
		}
	}
}
