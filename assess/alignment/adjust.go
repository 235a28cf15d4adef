package alignment

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Target is the present load of the bearing with that index, and the band it should be in.
type Target struct {
	Bearing              int
	LoadKN, MinKN, MaxKN float64
}

// Adjustment has one entry for each bearing.
type Adjustment struct {
	RaiseMM      []float64
	LoadChangeKN []float64
}

// ErrNoAdjustment means that the adjustable bearings cannot meet all targets at once.
var ErrNoAdjustment = errors.New("no change of the adjustable bearings brings every load into tolerance")

// Adjust finds the change of the adjustable bearings with the least sum of squares
// that meets every target. Groups are as in [Survey].
func (s *Solution) Adjust(targets []Target, adjustable []int, groups [][]int) (*Adjustment, error) {
	if err := s.inRange(append(slices.Concat(groups...), adjustable...)); err != nil {
		return nil, err
	}
	moves := s.moves(func(i int) bool { return slices.Contains(adjustable, i) }, groups)
	// Each bound is a column (g, h) that asks for g·z ≥ h, z being the amount of each move.
	var bounds [][]float64
	for _, t := range targets {
		if err := s.inRange([]int{t.Bearing}); err != nil {
			return nil, err
		}
		if !finite(t.LoadKN, t.MinKN, t.MaxKN) {
			return nil, errors.New("a target load is not a number")
		}
		var lower, upper []float64
		for _, move := range moves {
			g := floats.Dot(s.InfluenceKNMM[t.Bearing], move)
			lower, upper = append(lower, g), append(upper, -g)
		}
		bounds = append(bounds, append(lower, t.MinKN-t.LoadKN), append(upper, t.LoadKN-t.MaxKN))
	}
	z, ok := leastDistance(bounds, len(moves))
	if !ok {
		return nil, ErrNoAdjustment
	}
	a := &Adjustment{RaiseMM: make([]float64, len(s.ReactionsKN))}
	for k, move := range moves {
		floats.AddScaled(a.RaiseMM, z[k], move)
	}
	a.LoadChangeKN = s.reactionsAfter(a.RaiseMM)
	floats.Sub(a.LoadChangeKN, s.ReactionsKN)
	// slackKN allows for rounding error in a load that lies exactly on its bound.
	const slackKN = 1e-3
	for _, t := range targets {
		if after := t.LoadKN + a.LoadChangeKN[t.Bearing]; after < t.MinKN-slackKN || after > t.MaxKN+slackKN {
			return nil, ErrNoAdjustment
		}
	}
	return a, nil
}

// leastResidual is 1/(1 + |z|²) for a change of offsets of 100 mm. The project takes a larger change for no adjustment,
// because no bearing can be moved so far.
const leastResidual = 1e-4

// leastDistance minimises |z| subject to the bounds, through its dual, a non-negative
// least-squares problem (Lawson and Hanson's LDP).
func leastDistance(bounds [][]float64, n int) (z []float64, ok bool) {
	for _, b := range bounds {
		if norm := floats.Norm(b, 2); norm > 0 {
			floats.Scale(1/norm, b)
		}
	}
	goal := make([]float64, n+1)
	goal[n] = 1
	r := nonNegativeResidual(bounds, goal)
	// r[n] is 1/(1 + |z|²). It is 0 when the bounds contradict each other.
	if r[n] < leastResidual {
		return nil, false
	}
	return floats.ScaleTo(make([]float64, n), -1/r[n], r[:n]), true
}

// roundedZero is the weight below which a column has reached 0, apart from rounding error.
const roundedZero = 1e-14

// nonNegativeResidual returns goal − Σ uⱼ·columnⱼ for the u ≥ 0 that makes it shortest.
func nonNegativeResidual(columns [][]float64, goal []float64) []float64 {
	u := make([]float64, len(columns))
	residual := slices.Clone(goal)
	var active []int
	for range 10 * len(columns) {
		best, gain := -1, 1e-12
		for j, c := range columns {
			if g := floats.Dot(c, residual); g > gain && !slices.Contains(active, j) {
				best, gain = j, g
			}
		}
		if best < 0 || len(active) == len(goal) {
			break
		}
		for active = append(active, best); len(active) > 0; {
			a := mat.NewDense(len(goal), len(active), nil)
			for k, j := range active {
				a.SetCol(k, columns[j])
			}
			var trial mat.VecDense
			if trial.SolveVec(a, mat.NewVecDense(len(goal), goal)) != nil {
				return residual
			}
			step := 1.0 // as far towards the trial as keeps u ≥ 0
			for k, j := range active {
				if t := trial.AtVec(k); t < 0 {
					step = math.Min(step, u[j]/(u[j]-t))
				}
			}
			for k, j := range active {
				u[j] += step * (trial.AtVec(k) - u[j])
			}
			if step == 1 {
				break
			}
			active = slices.DeleteFunc(active, func(j int) bool { return u[j] < roundedZero })
		}
		copy(residual, goal)
		for _, j := range active {
			floats.AddScaled(residual, -u[j], columns[j])
		}
	}
	return residual
}
