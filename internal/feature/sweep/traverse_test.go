package sweep

import (
	"math"
	"testing"
)

func TestAWavesSwingIsNoPassage(t *testing.T) {
	p := Params{RatedRPM: 100, Orders: []float64{6}}
	for seconds, want := range map[float64]int{5: 0, 200: 1} {
		var traverse Traverse
		found := 0
		for i := range 41 {
			rpm := 70 + float64(i)
			r := rpm / 90
			w := Window{TimeS: 1000 + seconds*float64(i)/40, RPM: rpm, DurationS: seconds / 40, MPa: []float64{2 / math.Hypot(1-r*r, 0.1*r)}}
			found += len(traverse.Add(w, p, 1))
		}
		if found += len(traverse.End(p, 1)); found != want {
			t.Errorf("in %g s: %d resonances, want %d", seconds, found, want)
		}
	}
}
