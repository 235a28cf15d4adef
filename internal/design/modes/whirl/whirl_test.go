package whirl_test

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/internal/design/modes/whirl"
)

// The shaft of every test is solid steel of 400 mm.
const (
	bendingNm2 = 206e9 * math.Pi * 0.4 * 0.4 * 0.4 * 0.4 / 64
	kgPerM     = 7850 * math.Pi * 0.4 * 0.4 / 4
)

func shaft(lengthM, density float64, bearings ...alignment.Bearing) alignment.Line {
	return alignment.Line{
		Segments: []alignment.Segment{{LengthMM: 1000 * lengthM, OuterDiameterMM: 400, YoungsModulusGPa: 206, DensityKgM3: density}},
		Bearings: bearings,
	}
}

func wantRadPerS(t *testing.T, line alignment.Line, p whirl.Propeller, spinPerWhirl, share float64, want ...float64) []float64 {
	t.Helper()
	rotor, err := whirl.New(line, nil, p)
	if err != nil {
		t.Fatal(err)
	}
	hz, err := rotor.FrequenciesHz(spinPerWhirl)
	if err != nil || len(hz) < len(want) {
		t.Fatalf("frequencies %v and error %v, want %d", hz, err, len(want))
	}
	for i, w := range want {
		if got := 2 * math.Pi * hz[i]; !(math.Abs(got/w-1) < share) {
			t.Errorf("spin %g, mode %d: %.7g rad/s, want %.7g", spinPerWhirl, i+1, got, w)
		}
	}
	return hz
}

func TestUniformBeams(t *testing.T) {
	const span = 8.0
	radPerS := func(root float64) float64 { return root * root / (span * span) * math.Sqrt(bendingNm2/kgPerM) }
	pinned := shaft(span, 7850, alignment.Bearing{XMM: 0, OffsetMM: 2}, alignment.Bearing{XMM: 8000})
	wantRadPerS(t, pinned, whirl.Propeller{}, 0, 1e-4, radPerS(math.Pi), radPerS(2*math.Pi), radPerS(3*math.Pi), radPerS(4*math.Pi))
	// In the second mode of two equal spans, each is clamped at the middle bearing: tan x = tanh x.
	twoSpans := shaft(2*span, 7850, alignment.Bearing{XMM: 0}, alignment.Bearing{XMM: 8000}, alignment.Bearing{XMM: 16000})
	wantRadPerS(t, twoSpans, whirl.Propeller{}, 0, 1e-4, radPerS(math.Pi), radPerS(3.9266023))
}

func TestAMassBetweenSoftBearings(t *testing.T) {
	const span, kg, bearingNPerM = 6.0, 9000.0, 5e8
	line := shaft(span, 0, alignment.Bearing{XMM: 0, StiffnessKNMM: 500}, alignment.Bearing{XMM: 6000, StiffnessKNMM: 500})
	flexibility := span*span*span/(48*bendingNm2) + 1/(2*bearingNPerM)
	wantRadPerS(t, line, whirl.Propeller{Mass: whirl.Mass{XMM: 3000, Kg: kg}}, 0, 1e-8, 1/math.Sqrt(kg*flexibility))
}

// A disc that overhangs a weightless span has a frequency equation that is quadratic in ω².
func TestAnOverhungDiscWhirls(t *testing.T) {
	const overhang, span, kg, polar, diametral = 1.1, 6.0, 18000.0, 30000.0, 17000.0
	const (
		deflection = overhang * overhang * (overhang + span) / (3 * bendingNm2)
		cross      = overhang * (3*overhang + 2*span) / (6 * bendingNm2)
		tilt       = (3*overhang + span) / (3 * bendingNm2)
	)
	line := shaft(overhang+span, 0, alignment.Bearing{XMM: 1100}, alignment.Bearing{XMM: 7100})
	disc := whirl.Propeller{Mass: whirl.Mass{Kg: kg}, PolarKgM2: polar, DiametralKgM2: diametral}
	for _, spin := range []float64{0, 1, -1, 0.25, -0.25} {
		inertia := diametral - spin*polar
		sum, product := deflection*kg+tilt*inertia, kg*inertia*(deflection*tilt-cross*cross)
		root := math.Sqrt(sum*sum - 4*product)
		want := []float64{math.Sqrt(2 / (sum + root))}
		if inertia > 0 {
			want = append(want, math.Sqrt(2/(sum-root)))
		}
		if hz := wantRadPerS(t, line, disc, spin, 1e-8, want...); len(hz) != len(want) {
			t.Errorf("spin %g: frequencies %v, want %d", spin, hz, len(want))
		}
	}
}
