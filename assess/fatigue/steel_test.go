package fatigue_test

import (
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
)

// At 32 mm C_D is 0.815, and (920 + 160)/6 is 180.
func soundSteel() fatigue.Steel {
	return fatigue.Steel{
		TensileMPa: 920,
		Tests: []fatigue.TorsionTest{
			{Name: "plain", Concentration: 1, DiameterMM: 32, HighCycleMPa: 300, LowCycleMPa: 430},
			{Name: "notched", Concentration: 1.45, DiameterMM: 32, HighCycleMPa: 200, LowCycleMPa: 345},
		},
		Inclusions: fatigue.Inclusions{
			AFine: new(1.0), AThick: new(0.0), BFine: new(1.5), BThick: new(1.0), CFine: new(0.5),
			CThick: new(0.0), DFine: new(1.0), DThick: new(1.0), DS: new(1.0),
		},
	}
}

func TestSteelLimits(t *testing.T) {
	a, err := fatigue.AcceptSteel(soundSteel())
	if err != nil || a.Failed() || len(a.Missing) > 0 || len(a.Criteria) != 13 {
		t.Fatal(err, a)
	}
	for i, want := range []float64{212.715, 423.532, 146.7, 340} {
		near(t, a.Criteria[i].Name, a.Criteria[i].Limit, want, 1e-3)
	}
}

func TestSteelFailsOrLacksData(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*fatigue.Steel)
		failed  bool
		missing int
	}{
		"weak at high cycles": {func(s *fatigue.Steel) { s.Tests[1].HighCycleMPa = 146 }, true, 0},
		"weak at low cycles":  {func(s *fatigue.Steel) { s.Tests[0].LowCycleMPa = 423 }, true, 0},
		"dirty":               {func(s *fatigue.Steel) { s.Inclusions.BThick = new(1.5) }, true, 0},
		"no notched test":     {func(s *fatigue.Steel) { s.Tests = s.Tests[:1] }, false, 1},
		"no unnotched test":   {func(s *fatigue.Steel) { s.Tests = s.Tests[1:] }, false, 1},
		"no τC1":              {func(s *fatigue.Steel) { s.Tests[0].HighCycleMPa = 0 }, false, 1},
		"unrated":             {func(s *fatigue.Steel) { s.Inclusions = fatigue.Inclusions{} }, false, 9},
	} {
		steel := soundSteel()
		c.change(&steel)
		if a, err := fatigue.AcceptSteel(steel); err != nil || a.Failed() != c.failed || len(a.Missing) != c.missing {
			t.Errorf("%s: %v, %+v", name, err, a)
		}
	}
	if _, err := fatigue.AcceptSteel(fatigue.Steel{TensileMPa: 800}); err == nil {
		t.Error("a steel outside the Annex was judged")
	}
}
