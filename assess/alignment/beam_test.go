package alignment

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// A solid steel shaft of 400 mm, in kN and mm.
const (
	span = 6000.0
	ei   = 206 * math.Pi / 64 * 400 * 400 * 400 * 400
	q    = 7850 * 9.80665e-12 * math.Pi / 4 * 400 * 400
)

func uniform(lengthMM, densityKgM3 float64, supportsMM ...float64) Line {
	l := Line{Segments: []Segment{{LengthMM: lengthMM, OuterDiameterMM: 400, YoungsModulusGPa: 206, DensityKgM3: densityKgM3}}}
	for i, x := range supportsMM {
		l.Bearings = append(l.Bearings, Bearing{ID: fmt.Sprint("b", i), XMM: x})
	}
	return l
}

// ship is a stepped, partly hollow and buoyed line with five engine bearings, raised by riseMM.
// Its expected values come from a finite-element model written apart, in NumPy.
func ship(riseMM float64) Line {
	l := Line{
		Segments: []Segment{
			{1500, 520, 0, 206, 7850, 1025}, {5500, 520, 0, 206, 7850, 900}, {8000, 450, 120, 206, 7850, 0},
			{600, 600, 0, 206, 7850, 0}, {4000, 360, 0, 206, 0, 0},
		},
		Loads:    []Load{{700, 130, 0}, {15100, 45, 0}, {16100, 75, 0}, {17100, 75, 0}, {18100, 75, 0}, {19100, 75, 0}},
		Bearings: []Bearing{{ID: "aft", XMM: 1800}, {ID: "forward", XMM: 6200}, {ID: "intermediate", XMM: 11000, OffsetMM: -1.1}},
	}
	for i := range 5 {
		l.Bearings = append(l.Bearings, Bearing{ID: fmt.Sprint("engine", i+1), XMM: 15600 + 1000*float64(i), OffsetMM: -2.1 + riseMM})
	}
	return l
}

func solve(t *testing.T, l Line) *Solution {
	t.Helper()
	s, err := l.Solve()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// near allows 0.001 % of the largest expected value.
func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	tolerance := 1e-5*max(slices.Max(want), -slices.Min(want)) + 1e-9
	if !slices.EqualFunc(got, want, func(g, w float64) bool { return math.Abs(g-w) <= tolerance }) {
		t.Errorf("%s: got %.7g, want %.7g", what, got, want)
	}
}

func one(v float64) []float64 { return []float64{v} }

func TestContinuousSpans(t *testing.T) {
	two := solve(t, uniform(2*span, 7850, 0, span, 2*span))
	near(t, "two spans", two.ReactionsKN, 3*q*span/8, 10*q*span/8, 3*q*span/8)
	middle := two.At(span)
	near(t, "moment", one(middle.MomentKNm), -q*span*span/8/1000)
	near(t, "shear", one(middle.ShearKN), 5*q*span/8)
	near(t, "stress", one(middle.StressMPa), -q*span*span/8*1000/(math.Pi/32*400*400*400))
	near(t, "end slope", one(two.At(0).SlopeMrad), -1000*q*span*span*span/(48*ei))
	near(t, "sag", one(two.At(span/2).DeflectionMM), -q*span*span*span*span/(192*ei))

	three := solve(t, uniform(3*span, 7850, 0, span, 2*span, 3*span))
	near(t, "three spans", three.ReactionsKN, 0.4*q*span, 1.1*q*span, 1.1*q*span, 0.4*q*span)
	near(t, "moment", one(three.At(span).MomentKNm), -q*span*span/10/1000)
}

func TestOverhang(t *testing.T) {
	const a, p = 1500.0, 170.0
	l := uniform(a+span, 0, a, a+span)
	l.Loads = []Load{{XMM: 0, DownKN: p}}
	s := solve(t, l)
	near(t, "reactions", s.ReactionsKN, p*(a+span)/span, -p*a/span)
	near(t, "tip", one(s.At(0).DeflectionMM), -p*a*a*(a+span)/(3*ei))

	l.Loads = []Load{{XMM: 0, MomentKNm: 60}}
	near(t, "a moment that lifts the propeller", solve(t, l).ReactionsKN, -10, 10)
}

func TestSettledSupport(t *testing.T) {
	const k = 6 * ei / (span * span * span)
	l := uniform(2*span, 7850, 0, span, 2*span)
	l.Bearings[1].OffsetMM = -0.8
	s := solve(t, l)
	near(t, "reactions", s.ReactionsKN, 3*q*span/8+0.4*k, 10*q*span/8-0.8*k, 3*q*span/8+0.4*k)
	near(t, "influence", slices.Concat(s.InfluenceKNMM...), k/4, -k/2, k/4, -k/2, k, -k/2, k/4, -k/2, k/4)

	l.Bearings[1] = Bearing{ID: "spring", XMM: span, StiffnessKNMM: 20}
	near(t, "on a spring", solve(t, l).ReactionsKN[1:2], 10*q*span/8/(1+k/20))
}

func TestShearDeformation(t *testing.T) {
	l := uniform(1000, 0, 0, 1000)
	l.Loads, l.ShearDeformation = []Load{{XMM: 500, DownKN: 100}}, true
	const kga = 7.8 / 8.8 * 206 / 2.6 * math.Pi / 4 * 400 * 400
	near(t, "deflection", one(solve(t, l).At(500).DeflectionMM), -100*(1e9/(48*ei)+1000/(4*kga)))
}

func TestAgainstFiniteElements(t *testing.T) {
	l := ship(0)
	s := solve(t, l)
	near(t, "rigid", s.ReactionsKN, 216.4541, 34.1248, 68.1222, 62.5324, 121.7298, 58.7887, 93.1153, 25.1058)
	near(t, "slope", one(s.At(1800).SlopeMrad), 0.2982463)

	for i := range l.Bearings {
		l.Bearings[i].StiffnessKNMM = 3000
	}
	near(t, "elastic", solve(t, l).ReactionsKN, 215.5947, 36.1941, 65.6491, 73.8079, 100.9066, 79.3181, 78.2624, 30.2402)

	l = ship(0)
	l.Loads, l.ShearDeformation = append(l.Loads, Load{XMM: 700, MomentKNm: 40}), true
	slices.Reverse(l.Bearings)
	near(t, "shear and a moment", solve(t, l).ReactionsKN, 25.9444, 90.2592, 64.3433, 112.9986, 69.0092, 64.3224, 47.7828, 205.3134)
}

func TestStationsShowBothSidesOfABearing(t *testing.T) {
	var shears []float64
	for _, st := range solve(t, uniform(2*span, 7850, 0, span, 2*span)).Stations() {
		if st.XMM == span {
			shears = append(shears, st.ShearKN)
		}
	}
	near(t, "shear", shears, -5*q*span/8, 5*q*span/8)
}

func TestSagAndGap(t *testing.T) {
	// Two weightless shafts meet at x = 7000; only the aft one is bent, by 10 kN on its flange.
	const a, p = 1000.0, 10.0
	l := uniform(14000, 0, 0, span, 8000)
	l.Bearings[2].OffsetMM = -0.5
	open := Opening{Couplings: []Coupling{{"c", 7000, 800}}, Loads: []Load{{XMM: 7000, DownKN: p}}}
	if _, _, err := l.Open(open); err == nil || !strings.Contains(err.Error(), "temporary support") {
		t.Errorf("a shaft on one bearing: %v", err)
	}
	open.Supports = []Bearing{{ID: "prop", XMM: 13000, OffsetMM: -0.5}}
	gaps, loads, err := l.Open(open)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "sag", one(gaps[0].SagMM), 0.5-p*a*a*(a+span)/(3*ei))
	near(t, "gap, open at the bottom", one(gaps[0].GapMM), 800*p*a*(2*span+3*a)/(6*ei))
	near(t, "tipping", one(loads[0].ReactionKN), -p*a/span)
}

func TestUnusableLines(t *testing.T) {
	for want, spoil := range map[string]func(*Line){
		"no segments":    func(l *Line) { l.Segments = nil },
		"two supports":   func(l *Line) { l.Bearings = l.Bearings[:1] },
		"off the shaft":  func(l *Line) { l.Loads[0].XMM = -1 },
		"both at":        func(l *Line) { l.Bearings[1].XMM = 1800 },
		"inner diameter": func(l *Line) { l.Segments[0].InnerDiameterMM = 600 },
		"not a number":   func(l *Line) { l.Loads[0].DownKN = math.NaN() },
	} {
		l := ship(0)
		spoil(&l)
		if _, err := l.Solve(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
