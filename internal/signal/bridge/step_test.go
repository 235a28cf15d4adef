package bridge

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func TestFindStep(t *testing.T) {
	for name, c := range map[string]struct {
		levels       []float64 // the switching falls inside a slice
		noise, drift float64
		want         float64
		err          error
	}{
		"in and out":       {levels: []float64{0.4, 2.4, 0.4}, noise: 0.01, want: 2},
		"left in":          {levels: []float64{0.4, -1.6}, noise: 0.01, want: -2},
		"no noise":         {levels: []float64{0.4, 2.4, 0.4, 2.4}, want: 2},
		"either arm":       {levels: []float64{0.4, 2.4, 0.4, -1.6, 0.4}, noise: 0.01, want: 2},
		"drifting":         {levels: []float64{0.4, 2.4, 0.4}, noise: 0.003, drift: 0.003, want: 2},
		"never switched":   {levels: []float64{0.4, 0.4}, noise: 0.01, err: ErrNoStep},
		"dead channel":     {levels: []float64{0, 0}, err: ErrNoStep},
		"lost in noise":    {levels: []float64{0.4, 0.43}, noise: 0.01, err: ErrNoStep},
		"a second shunt":   {levels: []float64{0.4, 2.4, 0.4, 1.4}, noise: 0.01, err: ErrUnequalSteps},
		"nothing recorded": {err: ErrNoStep},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		const each = 2795
		record := make([]Average, len(c.levels)*each/100+1)
		for i := range len(c.levels) * each {
			record[i/100].Add(c.levels[i/each] + c.drift*float64(i)/1000 + c.noise*rng.NormFloat64())
		}
		rest, step, err := FindStep(record)
		if !errors.Is(err, c.err) || math.Abs(step-c.want) > 0.002 || err == nil && math.Abs(rest.Mean-0.4) > 0.01 {
			t.Errorf("%s: %.4f at rest, a step of %.4f, and %v", name, rest.Mean, step, err)
		}
	}
}
