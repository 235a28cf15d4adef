package component

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

func TestALimitedOrderDoesNotHideBehindOneThatItCannotBeToldFrom(t *testing.T) {
	w := &resample.Window{Lines: []resample.Line{{Order: 1, Phasor: 0.5}, {Order: 1.99, Phasor: 3i}, {Order: 2}, {Order: 3, Phasor: 7}}}
	for order, want := range map[float64]float64{1: 0.5, 1.99: 3, 2: 3, 3: 7} {
		if got := orderAmplitude(w, order); got != want {
			t.Errorf("order %g reads %g, want %g", order, got, want)
		}
	}
	if got := orderAmplitude(w, 4); !math.IsNaN(got) {
		t.Errorf("an order that is not resolved reads %g", got)
	}
}
