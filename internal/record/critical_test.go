package record

import (
	"slices"
	"testing"
)

func TestALaterFitReplacesAProvisionalOne(t *testing.T) {
	fit := func(second Time, rpm float64, provisional bool) Resonance {
		return Resonance{Time: second * 1e9, Order: 6, Direction: "up", RPM: rpm, Provisional: provisional}
	}
	got := Settled([]Resonance{
		fit(10, 53, true), fit(10, 53.1, false),
		fit(100, 53.2, false), fit(101, 53, true),
		fit(200, 53, true), fit(200, 53.3, true), fit(205, 70, true),
	})
	if want := []Resonance{fit(10, 53.1, false), fit(100, 53.2, false), fit(200, 53.3, true), fit(205, 70, true)}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
