package alignment

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Survey is what was measured on the real line. Uncertainties are at about 95 %.
type Survey struct {
	Loads   []MeasuredLoad
	Strains []MeasuredStrain
	// Datum lists the bearings whose offsets are taken to be as designed. Loads cannot
	// show a shift or tilt of the whole line, so it needs at least two.
	Datum []int
	// Groups lists sets of bearings that share a rigid foundation, and only rise and tilt together.
	Groups [][]int
}

// MeasuredLoad is the load of the bearing with that index.
type MeasuredLoad struct {
	Bearing               int
	LoadKN, UncertaintyKN float64
}

// MeasuredStrain is the bending strain at the bottom of the shaft, tension positive:
// half of a gauge's reading at the bottom less its reading turned to the top.
type MeasuredStrain struct {
	XMM                                 float64
	Microstrain, UncertaintyMicrostrain float64
}

// Estimated is a value that the measurements may or may not determine.
type Estimated struct {
	Determined         bool
	Value, Uncertainty float64 // meaningless unless Determined
}

// Estimate is the line as the measurements show it, with one entry for each bearing.
type Estimate struct {
	OffsetsMM []Estimated
	LoadsKN   []Estimated
	// Missing is how many more independent measurements would determine every offset.
	Missing int
	// Consistent is false when no offsets explain the measurements within their
	// uncertainty (χ² test at 1 %): a reading, a weight or the datum is wrong.
	Consistent bool
}

// consistentQuantile is the level of the χ² test. It is the project's choice: one sound survey in a hundred is then
// called inconsistent.
const consistentQuantile = 0.99

// Estimate finds the offsets that best explain a survey, by weighted least squares.
// A quantity is determined only if every set of offsets that fits equally well gives it the same value.
func (s *Solution) Estimate(v Survey) (*Estimate, error) {
	n := len(s.ReactionsKN)
	if err := s.inRange(append(slices.Concat(v.Groups...), v.Datum...)); err != nil {
		return nil, err
	}
	if len(slices.Compact(slices.Sorted(slices.Values(v.Datum)))) < 2 {
		return nil, errors.New("the offsets need two bearings as their datum")
	}
	rows, misfits, err := s.observations(v)
	if err != nil {
		return nil, err
	}
	moves := s.moves(func(i int) bool { return !slices.Contains(v.Datum, i) }, v.Groups)
	fit, err := leastSquares(rows, misfits, moves)
	if err != nil {
		return nil, err
	}

	e := &Estimate{Missing: len(fit.blind), Consistent: true}
	if spare := len(rows) - len(fit.seen); spare > 0 {
		e.Consistent = fit.chiSquared <= distuv.ChiSquared{K: float64(spare)}.Quantile(consistentQuantile)
	}
	for i, b := range s.line.Bearings {
		unit := make([]float64, n)
		unit[i] = 1
		e.OffsetsMM = append(e.OffsetsMM, fit.predict(b.OffsetMM, unit))
		e.LoadsKN = append(e.LoadsKN, fit.predict(s.ReactionsKN[i], s.InfluenceKNMM[i]))
	}
	return e, nil
}

func (s *Solution) inRange(bearings []int) error {
	for _, i := range bearings {
		if i < 0 || i >= len(s.ReactionsKN) {
			return fmt.Errorf("the line has no bearing with index %d", i)
		}
	}
	return nil
}

// observations gives each measurement's change per mm of each offset, and its
// difference from the design, both in standard deviations.
func (s *Solution) observations(v Survey) (rows [][]float64, misfits []float64, err error) {
	add := func(row []float64, misfit, uncertainty float64) {
		rows = append(rows, floats.ScaleTo(make([]float64, len(row)), 2/uncertainty, row))
		misfits = append(misfits, 2*misfit/uncertainty)
	}
	for _, m := range v.Loads {
		if err := s.inRange([]int{m.Bearing}); err != nil {
			return nil, nil, err
		}
		if !finite(m.LoadKN, m.UncertaintyKN) || m.UncertaintyKN <= 0 {
			return nil, nil, fmt.Errorf("the load of %q needs a value and an uncertainty above 0", s.line.Bearings[m.Bearing].ID)
		}
		add(s.InfluenceKNMM[m.Bearing], m.LoadKN-s.ReactionsKN[m.Bearing], m.UncertaintyKN)
	}
	for _, m := range v.Strains {
		if err := s.line.holds("the strain gauge", m.XMM); err != nil {
			return nil, nil, err
		}
		if !finite(m.Microstrain, m.UncertaintyMicrostrain) || m.UncertaintyMicrostrain <= 0 {
			return nil, nil, fmt.Errorf("the strain at x = %g mm needs a value and an uncertainty above 0", m.XMM)
		}
		row := make([]float64, len(s.ReactionsKN))
		for i, b := range s.line.Bearings {
			floats.AddScaled(row, max(m.XMM-b.XMM, 0)/1000, s.InfluenceKNMM[i])
		}
		seg := s.line.segmentAt(m.XMM)
		kNm := seg.YoungsModulusGPa * seg.sectionModulusMM3() * 1e-9 // for each microstrain
		add(row, m.Microstrain*kNm-s.station(m.XMM, false).MomentKNm, m.UncertaintyMicrostrain*kNm)
	}
	if len(rows) == 0 {
		return nil, nil, errors.New("there is no measured load or bending strain")
	}
	return rows, misfits, nil
}

// independentNorm is the length below which a move is a sum of earlier ones, apart from rounding error.
const independentNorm = 1e-6

// moves returns an orthonormal basis of the offset changes that the free bearings can make.
// A group with one fixed member pivots on it, and one with two is fixed.
func (s *Solution) moves(free func(int) bool, groups [][]int) [][]float64 {
	bearings := s.line.Bearings
	var basis [][]float64
	add := func(members []int, shape func(xMM float64) float64) {
		move := make([]float64, len(bearings))
		for _, i := range members {
			move[i] = shape(bearings[i].XMM)
		}
		for _, b := range basis {
			floats.AddScaled(move, -floats.Dot(move, b), b)
		}
		if norm := floats.Norm(move, 2); norm > independentNorm {
			basis = append(basis, floats.ScaleTo(move, 1/norm, move))
		}
	}
	level := func(float64) float64 { return 1 }
	for _, g := range groups {
		switch fixed := slices.DeleteFunc(slices.Clone(g), free); len(fixed) {
		case 0:
			add(g, level)
			add(g, func(x float64) float64 { return x / 1000 })
		case 1:
			add(g, func(x float64) float64 { return (x - bearings[fixed[0]].XMM) / 1000 })
		}
	}
	grouped := slices.Concat(groups...)
	for i := range bearings {
		if free(i) && !slices.Contains(grouped, i) {
			add([]int{i}, level)
		}
	}
	return basis
}

// offsetFit is a least-squares solution, split by the singular value decomposition.
type offsetFit struct {
	changeMM   []float64
	seen       [][]float64 // independent offset patterns, each one standard deviation long
	blind      [][]float64 // unit patterns that change no measurement
	chiSquared float64
}

func leastSquares(rows [][]float64, misfits []float64, moves [][]float64) (offsetFit, error) {
	// A pattern that must move a kilometre to show in the measurements is only rounding error.
	const blindBelow = 1e-6
	fit := offsetFit{changeMM: make([]float64, len(rows[0]))}
	if len(moves) > 0 {
		a := mat.NewDense(len(rows), len(moves), nil)
		a.Apply(func(r, c int, _ float64) float64 { return floats.Dot(rows[r], moves[c]) }, a)
		var svd mat.SVD
		if !svd.Factorize(a, mat.SVDFull) {
			return fit, errors.New("the offsets could not be estimated from these measurements")
		}
		var u, v mat.Dense
		svd.UTo(&u)
		svd.VTo(&v)
		values := svd.Values(nil)
		for k := range moves {
			pattern := make([]float64, len(fit.changeMM))
			for c, move := range moves {
				floats.AddScaled(pattern, v.At(c, k), move)
			}
			if k >= len(values) || values[k] < blindBelow*max(1, values[0]/1000) {
				fit.blind = append(fit.blind, pattern)
				continue
			}
			floats.Scale(1/values[k], pattern)
			floats.AddScaled(fit.changeMM, floats.Dot(mat.Col(nil, k, &u), misfits), pattern)
			fit.seen = append(fit.seen, pattern)
		}
	}
	for r, row := range rows {
		d := misfits[r] - floats.Dot(row, fit.changeMM)
		fit.chiSquared += d * d
	}
	return fit, nil
}

// blindShare is the share of a quantity's sensitivity that may lie along an unseen pattern through rounding error. With
// more, the survey does not determine the quantity.
const blindShare = 1e-6

// predict estimates a quantity that is design + perMM · (change of offsets).
func (f offsetFit) predict(design float64, perMM []float64) Estimated {
	for _, pattern := range f.blind {
		if math.Abs(floats.Dot(perMM, pattern)) > blindShare*floats.Norm(perMM, 2) {
			return Estimated{}
		}
	}
	var sigma float64
	for _, pattern := range f.seen {
		sigma = math.Hypot(sigma, floats.Dot(perMM, pattern))
	}
	return Estimated{Determined: true, Value: design + floats.Dot(perMM, f.changeMM), Uncertainty: 2 * sigma}
}
