package torsion_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/torsion"
)

func ExampleSectionModulusMM3() {
	// A bore of half the diameter takes a sixteenth off π·d³/16.
	fmt.Printf("%.0f %.0f\n", torsion.SectionModulusMM3(100, 0), torsion.SectionModulusMM3(100, 50))
	// Output: 196350 184078
}

func ExamplePowerKW() {
	fmt.Printf("%.0f\n", torsion.PowerKW(9.5493, 1000))
	// Output: 1000
}

func TestJudge(t *testing.T) {
	for _, c := range []struct {
		stress, tau1, tau2 float64
		barred             bool
		want               torsion.Standing
	}{
		{60, 60, 100, false, torsion.Within}, {61, 60, 100, false, torsion.OverTau1},
		{100, 60, 100, true, torsion.Transient}, {101, 60, 100, true, torsion.OverTau2},
		{101, 60, 100, false, torsion.OverTau2}, {61, 60, 0, true, torsion.OverTau1},
		{61, 0, 0, false, torsion.Unjudged}, {math.NaN(), 60, 100, false, torsion.Unjudged},
	} {
		fails := c.want == torsion.OverTau1 || c.want == torsion.OverTau2
		if got := torsion.Judge(c.stress, c.tau1, c.tau2, c.barred); got != c.want || got.Fails() != fails {
			t.Errorf("%+v: %d", c, got)
		}
	}
}
