package alignment

import (
	"math"
	"testing"
)

func jackLoad(t *testing.T, j *Jack, liftMM float64) float64 {
	t.Helper()
	load, err := j.LoadKN(liftMM)
	if err != nil {
		t.Fatal(err)
	}
	return load
}

func place(t *testing.T, l Line, bearing int, xMM float64) *Jack {
	t.Helper()
	j, err := l.Jack(bearing, xMM)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func TestJackBesideTheMiddleOfTwoSpans(t *testing.T) {
	// Without its middle bearing the shaft is one simple span, with textbook flexibilities.
	const length, a, b = 2 * span, span - 600, span + 600
	const atJack, fromMiddle = a * a * b * b / (3 * ei * length), a * (3*length*length - 4*a*a) / (48 * ei)
	l := uniform(length, 7850, 0, span, length)
	l.Bearings[1].ClearanceMM = 0.6
	j := place(t, l, 1, a)
	near(t, "factor", one(j.CorrectionFactor), atJack/fromMiddle)
	near(t, "clear slope", one(j.ClearSlopeKNMM), 1/atJack)
	near(t, "clear", one(jackLoad(t, j, 0.4)), 10*q*span/8*fromMiddle/atJack+0.4/atJack)
	near(t, "seated", one(jackLoad(t, j, 0.001)), 0.001*j.SeatedSlopeKNMM)
	near(t, "against the top shell", one(jackLoad(t, j, 0.75)-jackLoad(t, j, 0.72)), 0.03*j.SeatedSlopeKNMM)
}

func TestJackOnAShip(t *testing.T) {
	j := place(t, ship(0), 2, 11500)
	near(t, "factor", one(j.CorrectionFactor), 0.9892021)
	near(t, "load", one(jackLoad(t, j, 0.2)), 68.86576+0.2*78.35097)
	if under := place(t, ship(0), 2, 11000); math.Abs(under.CorrectionFactor-1) > 1e-3 {
		t.Errorf("a jack under the bearing has the factor %g", under.CorrectionFactor)
	}
	for _, x := range []float64{15600, 16000, 3000, 25000} {
		if _, err := ship(0).Jack(2, x); err == nil {
			t.Errorf("a jack at %g mm was accepted", x)
		}
	}
}

func TestJackOnTwoBearingsIsALever(t *testing.T) {
	j := place(t, uniform(span, 7850, 0, span), 1, 5000)
	near(t, "factor", one(j.CorrectionFactor), 5000/span)
	near(t, "load", one(jackLoad(t, j, 1)), q*span/2*span/5000)
}

func TestJackUnderAnUnloadedBearing(t *testing.T) {
	l := uniform(2*span, 7850, 0, span, 2*span)
	l.Bearings[1].OffsetMM = -20
	j := place(t, l, 1, span-600)
	near(t, "bearing load", one(j.BearingLoadKN), 0)
	near(t, "jack load", one(jackLoad(t, j, 0.3)), 0.3*j.ClearSlopeKNMM)
}
