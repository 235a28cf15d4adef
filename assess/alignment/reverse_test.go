package alignment

import (
	"errors"
	"math"
	"slices"
	"testing"
)

var engineGroup = [][]int{{3, 4, 5, 6, 7}}

// asBuilt is the ship with its intermediate bearing 0.3 mm low and its engine 0.1 mm high.
func asBuilt(t *testing.T) *Solution {
	l := ship(0.1)
	l.Bearings[2].OffsetMM -= 0.3
	return solve(t, l)
}

func surveyed(t *testing.T, v Survey, bearings ...int) *Estimate {
	t.Helper()
	for _, i := range bearings {
		v.Loads = append(v.Loads, MeasuredLoad{i, asBuilt(t).ReactionsKN[i], 1})
	}
	v.Datum, v.Groups = []int{0, 1}, engineGroup
	e, err := solve(t, ship(0)).Estimate(v)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func values(estimates []Estimated) []float64 {
	var out []float64
	for _, e := range estimates {
		out = append(out, e.Value)
	}
	return out
}

func TestEstimateRecoversOffsets(t *testing.T) {
	built := []float64{0, 0, -1.4, -2, -2, -2, -2, -2}
	e := surveyed(t, Survey{}, 1, 2, 3, 4)
	near(t, "from loads", values(e.OffsetsMM), built...)
	near(t, "loads", values(e.LoadsKN), asBuilt(t).ReactionsKN...)
	if e.Missing != 0 || !e.Consistent {
		t.Errorf("got %+v", e)
	}

	var gauges Survey
	for _, x := range []float64{8000, 13500} {
		gauges.Strains = append(gauges.Strains, MeasuredStrain{x, asBuilt(t).At(x).StressMPa / 206e3 * 1e6, 2})
	}
	near(t, "with strain gauges", values(surveyed(t, gauges, 3).OffsetsMM), built...)
}

func TestEstimateSaysWhatItCannotKnow(t *testing.T) {
	e := surveyed(t, Survey{}, 2)
	if e.Missing != 2 || e.OffsetsMM[2].Determined || e.LoadsKN[3].Determined || !e.LoadsKN[2].Determined {
		t.Errorf("one load for three unknowns: %+v", e)
	}
	near(t, "uncertainty", one(e.LoadsKN[2].Uncertainty), 1)
	if e = surveyed(t, Survey{Loads: []MeasuredLoad{{0, 260, 1}}}, 1, 2, 3); e.Consistent {
		t.Error("loads that break the equilibrium were called consistent")
	}
}

func TestAdjustFindsTheSmallestChange(t *testing.T) {
	// On two spans the middle load changes by k·(u1 − (u0 + u2)/2).
	const k = 6 * ei / (span * span * span)
	s := solve(t, uniform(2*span, 7850, 0, span, 2*span))
	low := Target{Bearing: 1, LoadKN: 50, MinKN: 56, MaxKN: 80}
	raise := func(adjustable []int, targets ...Target) []float64 {
		t.Helper()
		a, err := s.Adjust(targets, adjustable, nil)
		if err != nil {
			t.Fatal(err)
		}
		return a.RaiseMM
	}
	near(t, "one bearing", raise([]int{1}, low), 0, 6/k, 0)
	near(t, "all bearings", raise([]int{0, 1, 2}, low), -2/k, 4/k, -2/k)
	near(t, "in tolerance", raise([]int{1}, Target{1, 60, 56, 80}), 0, 0, 0)
	for _, adjustable := range [][]int{{0, 1, 2}, nil} {
		if _, err := s.Adjust([]Target{low, {0, 20, 19, 30}}, adjustable, nil); !errors.Is(err, ErrNoAdjustment) {
			t.Errorf("targets that contradict each other: %v", err)
		}
	}
}

func TestAdjustMovesAnEngineAsOne(t *testing.T) {
	design, built := solve(t, ship(0)), asBuilt(t)
	var targets []Target
	for i, want := range design.ReactionsKN {
		targets = append(targets, Target{i, built.ReactionsKN[i], 0.9 * want, 1.1 * want})
	}
	a, err := design.Adjust(targets, []int{2, 3, 4, 5, 6, 7}, engineGroup)
	if err != nil {
		t.Fatal(err)
	}
	l := built.line
	l.Bearings = slices.Clone(l.Bearings)
	for i, u := range a.RaiseMM {
		l.Bearings[i].OffsetMM += u
	}
	for i, load := range solve(t, l).ReactionsKN {
		if math.Abs(load/design.ReactionsKN[i]-1) > 0.1001 {
			t.Errorf("bearing %d ends at %.1f kN, for %.1f", i, load, design.ReactionsKN[i])
		}
	}
	near(t, "a straight bedplate", one(a.RaiseMM[5]), (a.RaiseMM[3]+a.RaiseMM[7])/2)
}
