package jacksim

import (
	"flag"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
	"github.com/shaftwatch/shaftwatch/assess/jackup"
)

// anyLine is a propeller shaft and an intermediate shaft on five bearings. The third is jacked.
func anyLine(t *rapid.T) (line alignment.Line, jackXMM float64) {
	between := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
	diameter := between("diameter", 300, 650)
	span := diameter * between("slenderness", 10, 14)
	line.Segments = []alignment.Segment{
		{LengthMM: 1.5 * span, OuterDiameterMM: 1.15 * diameter, YoungsModulusGPa: 206, DensityKgM3: 7850, FluidDensityKgM3: 900},
		{LengthMM: 3 * span, OuterDiameterMM: diameter, InnerDiameterMM: diameter * between("bore", 0, 0.35), YoungsModulusGPa: 206, DensityKgM3: 7850},
	}
	line.Loads = []alignment.Load{{XMM: 0.15 * span, DownKN: 80 * math.Pow(diameter/450, 3)}}
	stiffness := diameter * between("stiffness", 2, 10)
	for i := range 5 {
		line.Bearings = append(line.Bearings, alignment.Bearing{XMM: (0.3 + float64(i)) * span, StiffnessKNMM: stiffness})
	}
	// The offset grows with the shaft's own sag, so that every bearing starts loaded.
	line.Bearings[2].OffsetMM = between("offset", -0.1, 0.2) * math.Pow(diameter/450, 2)
	line.Bearings[2].ClearanceMM = between("clearance", 0.4, 0.9)
	side := rapid.SampledFrom([]float64{-1, 1}).Draw(t, "side")
	return line, line.Bearings[2].XMM + side*diameter*between("distance", 0.6, 1.5)
}

func TestEvaluationRecoversTheReaction(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	var worst float64
	rapid.Check(t, func(t *rapid.T) {
		line, jackXMM := anyLine(t)
		solution, err := line.Solve()
		if err != nil {
			t.Fatal(err)
		}
		jack, err := line.Jack(2, jackXMM)
		if err != nil {
			t.Fatal(err)
		}
		trueKN := solution.ReactionsKN[2]
		p := Typical(rapid.Uint64().Draw(t, "seed"), trueKN)
		p.Friction = rapid.Float64Range(0.02, 0.15).Draw(t, "friction")
		p.MaxLiftMM = rapid.Float64Range(0.4, 0.7).Draw(t, "lift")
		p.Noise.LoadKN = trueKN * rapid.Float64Range(0.001, 0.005).Draw(t, "noise")
		readings, err := Run(jack, p)
		if err != nil {
			t.Fatal(err)
		}
		r := jackup.Evaluate(jackup.Bearing{
			CorrectionFactor: jack.CorrectionFactor, ExpectedLoadKN: trueKN, FactorFromModel: true,
			SeatedSlopeKNMM: jack.SeatedSlopeKNMM, ClearSlopeKNMM: jack.ClearSlopeKNMM,
		}, jackup.Run{Samples: Samples(readings)})
		if r.Verdict != jackup.Pass {
			t.Fatalf("%s: %+v", r.Verdict, r.Findings)
		}
		if worst = max(worst, math.Abs(*r.DeviationPercent)); math.Abs(*r.BearingLoadKN/trueKN-1) > 0.015 {
			t.Fatalf("got %.2f kN, want %.2f; %+v", *r.BearingLoadKN, trueKN, []*jackup.Fit{r.Runs[0].Lifting, r.Runs[0].Lowering})
		}
	})
	t.Logf("largest error: %.2f %%", worst)
}
