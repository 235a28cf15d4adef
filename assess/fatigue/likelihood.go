package fatigue

import (
	"math"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

// NormalFit is a normal distribution of specimen strength, fitted by maximum
// likelihood. It needs neither equal steps nor an unbroken sequence.
type NormalFit struct {
	Mean, StdDev float64
}

// bracket is what the tests show of one specimen's strength. An unknown side is infinite.
type bracket struct {
	above, below float64
}

// fitNormal returns nil where the likelihood has no maximum: when one strength
// would explain every result, or failures do not grow likelier with the level.
func fitNormal(brackets []bracket) *NormalFit {
	strongest, weakest := math.Inf(-1), math.Inf(1)
	for _, b := range brackets {
		if b.above >= b.below {
			return nil
		}
		strongest, weakest = max(strongest, b.above), min(weakest, b.below)
	}
	if strongest <= weakest {
		return nil
	}
	centre, scale := (strongest+weakest)/2, strongest-weakest
	fitAt := func(x []float64) NormalFit {
		return NormalFit{Mean: centre + scale*x[0], StdDev: scale * math.Exp(x[1])}
	}
	problem := optimize.Problem{Func: func(x []float64) (cost float64) {
		fit := fitAt(x)
		for _, b := range brackets {
			cost -= math.Log(max(fit.probability(b), math.SmallestNonzeroFloat64))
		}
		return cost
	}}
	settings := &optimize.Settings{
		FuncEvaluations: 5000,
		Converger:       &optimize.FunctionConverge{Absolute: 1e-12, Iterations: 30},
	}
	best, err := optimize.Minimize(problem, []float64{0, 0}, settings, &optimize.NelderMead{SimplexSize: 0.5})
	if err != nil || best.Status != optimize.FunctionConvergence {
		return nil
	}
	// A scatter as large as the strength itself is the search running away.
	if fit := fitAt(best.X); fit.StdDev < centre && fit.Mean > 0 {
		return &fit
	}
	return nil
}

func (f NormalFit) probability(b bracket) float64 {
	low, high := (b.above-f.Mean)/f.StdDev, (b.below-f.Mean)/f.StdDev
	if low > 0 { // mirrored, because the lower tail keeps its precision
		low, high = -high, -low
	}
	return distuv.UnitNormal.CDF(high) - distuv.UnitNormal.CDF(low)
}
