package fatigue_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
)

func givenCurve(float64) fatigue.SNCurve {
	return fatigue.SNCurve{KneeMPa: 60, KneeCycles: 3e6, Slope: 5}
}

func TestCurveFromLimitsPassesThroughBoth(t *testing.T) {
	c, err := fatigue.CurveFromLimits(50, 85)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "N at τ1", 1/c.Damage(50), 3e6, 1e-3)
	near(t, "N at τ2", 1/c.Damage(85), 1e4, 1e-6)
	near(t, "N at τ1/1.7", 1/c.Damage(50/1.7)/(3e6*300*300/1.7), 1, 1e-9) // 1.7^m = 300
	if _, err := fatigue.CurveFromLimits(50, 0); err == nil {
		t.Error("a curve without τ2 was accepted")
	}
}

func TestConstantAmplitudeGivesTheClosedForm(t *testing.T) {
	const cycles, perCycle = 500, 64.3
	for amplitude, life := range map[float64]float64{120: 3e6 / 32, 30: 3e6 * 512} {
		var m fatigue.Miner
		for i := range int(cycles * perCycle) {
			m.Push(givenCurve, 50, 40+amplitude*math.Sin(2*math.Pi*float64(i)/perCycle))
		}
		total := m.Totals(givenCurve)
		near(t, "cycles", total.Cycles, cycles, 0.5)
		near(t, "damage over n/N", total.Damage/(cycles/life), 1, 0.02)
	}
}

func TestLateCycleIsChargedAtItsOwnSpeed(t *testing.T) {
	curve := func(rpm float64) fatigue.SNCurve {
		return fatigue.SNCurve{KneeMPa: 1000 / rpm, KneeCycles: 1, Slope: 1}
	}
	var m fatigue.Miner
	m.Push(curve, -50, -100, 20, -20)
	m.Push(curve, 100, 300)
	near(t, "damage", m.Closed.Damage, 1, 1e-12) // amplitude 20 on a knee of 20
}

func TestMinerSurvivesRestarts(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 5))
	var whole, restarted fatigue.Miner
	for range 200 {
		values := make([]float64, rng.IntN(30))
		for i := range values {
			values[i] = math.Exp(3*rng.NormFloat64()) * rng.NormFloat64()
			whole.Push(givenCurve, 50, values[i])
		}
		restarted.Push(givenCurve, 50, values...)
		data, err := json.Marshal(restarted)
		restarted = fatigue.Miner{}
		if err != nil || json.Unmarshal(data, &restarted) != nil {
			t.Fatal(err, string(data))
		}
	}
	total := restarted.Totals(givenCurve)
	if want := whole.Totals(givenCurve); !reflect.DeepEqual(total, want) {
		t.Fatalf("got %+v\nwant %+v", total, want)
	}
	var cycles, edge float64
	for _, b := range total.Histogram {
		if b.FromMPa < edge {
			t.Errorf("bin %+v overlaps the one before", b)
		}
		cycles, edge = cycles+b.Cycles, b.ToMPa
	}
	near(t, "cycles in the histogram", cycles, total.Cycles, 0)
}
