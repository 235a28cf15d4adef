// Package whirl finds the natural frequencies of a shaft line in bending. It takes the line's flexibility from the
// alignment's beam, so both calculations rest on the same segments and bearings.
package whirl

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/shaftwatch/shaftwatch/assess/alignment"
)

const (
	// elements is the least number of pieces that the shaft's own mass is cut into. Each piece has two point masses
	// at its Gauss points, which gives the first four modes of a uniform beam within 0.01 %.
	elements = 24
	// siPerUnit turns mm or mrad per kN or kN·m into m or rad per N or N·m.
	siPerUnit = 1e-6
	// leastShare of the largest eigenvalue is rounding error, such as a mass on a rigid bearing makes.
	leastShare = 1e-12
)

// Mass is a point mass on the shaft.
type Mass struct{ XMM, Kg float64 }

// Propeller is a rigid disc. Its figures include the entrained water.
type Propeller struct {
	Mass
	PolarKgM2, DiametralKgM2 float64
}

// Rotor is a shaft line on bearings that are equally stiff in every direction.
type Rotor struct {
	propeller Propeller
	masses    []Mass // the last is the propeller's
	// root times its transpose is the flexibility between the masses' deflections and, last, the propeller's tilt.
	root *mat.Dense
}

// New returns the rotor of a line with more masses and a propeller. The line's loads and offsets play no part.
func New(line alignment.Line, masses []Mass, p Propeller) (*Rotor, error) {
	r := &Rotor{propeller: p, masses: slices.Concat(ownMasses(line), masses, []Mass{p.Mass})}
	flexibility, err := r.flexibility(line)
	if err != nil {
		return nil, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(flexibility, true) {
		return nil, errors.New("the beam's flexibility cannot be solved: check the units of lengths, diameters and stiffnesses")
	}
	r.root = new(mat.Dense)
	eigen.VectorsTo(r.root)
	values := eigen.Values(nil)
	r.root.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(max(0, values[j])) }, r.root)
	return r, nil
}

func ownMasses(line alignment.Line) (masses []Mass) {
	var lengthMM, fromMM float64
	for _, s := range line.Segments {
		lengthMM += s.LengthMM
	}
	for _, s := range line.Segments {
		pieces := math.Ceil(elements * s.LengthMM / lengthMM)
		pieceMM := s.LengthMM / pieces
		kg := s.DensityKgM3 * math.Pi / 4 * (s.OuterDiameterMM*s.OuterDiameterMM - s.InnerDiameterMM*s.InnerDiameterMM) * pieceMM * 1e-9
		for i := 0.5; i < pieces && kg > 0; i++ {
			middleMM, offMM := fromMM+i*pieceMM, pieceMM/math.Sqrt(12)
			masses = append(masses, Mass{middleMM - offMM, kg / 2}, Mass{middleMM + offMM, kg / 2})
		}
		fromMM += s.LengthMM
	}
	return masses
}

// flexibility puts a unit force on each mass of the weightless, straight line in turn, and then a unit couple on the propeller.
func (r *Rotor) flexibility(line alignment.Line) (*mat.SymDense, error) {
	line.Segments, line.Bearings = slices.Clone(line.Segments), slices.Clone(line.Bearings)
	for i := range line.Segments {
		line.Segments[i].DensityKgM3, line.Segments[i].FluidDensityKgM3 = 0, 0
	}
	for i := range line.Bearings {
		line.Bearings[i].OffsetMM = 0
	}
	n := len(r.masses)
	out := mat.NewSymDense(n+1, nil)
	for j := range n + 1 {
		line.Loads = []alignment.Load{{XMM: r.propeller.XMM, MomentKNm: -1}} // it raises the slope
		if j < n {
			line.Loads = []alignment.Load{{XMM: r.masses[j].XMM, DownKN: -1}}
		}
		bent, err := line.Solve()
		if err != nil {
			return nil, err
		}
		for i := j; i < n; i++ {
			out.SetSym(j, i, siPerUnit*bent.At(r.masses[i].XMM).DeflectionMM)
		}
		out.SetSym(j, n, siPerUnit*bent.At(r.propeller.XMM).SlopeMrad)
	}
	return out, nil
}

// FrequenciesHz returns the natural frequencies, ascending, at which the shaft turns spinPerWhirl times in one
// whirl. That is 0 at rest, 1/order for forward whirl at an order of the shaft's speed, and −1/order for backward whirl.
//
// The gyroscopic moment then acts like a change of the propeller's diametral inertia, by −spinPerWhirl times its polar inertia.
func (r *Rotor) FrequenciesHz(spinPerWhirl float64) ([]float64, error) {
	n := len(r.masses)
	inertia := mat.NewDiagDense(n+1, nil)
	for i, m := range r.masses {
		inertia.SetDiag(i, m.Kg)
	}
	inertia.SetDiag(n, r.propeller.DiametralKgM2-spinPerWhirl*r.propeller.PolarKgM2)
	var product mat.Dense
	product.Product(r.root.T(), inertia, r.root)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n+1, product.RawMatrix().Data), false) {
		return nil, errors.New("the whirling frequencies cannot be solved: check the units of masses and inertias")
	}
	// The eigenvalues are 1/ω². A negative one is a mode that this order never catches up with.
	var hz []float64
	values := eigen.Values(nil)
	for _, value := range slices.Backward(values) {
		if value > leastShare*max(values[n], -values[0]) {
			hz = append(hz, 1/(2*math.Pi*math.Sqrt(value)))
		}
	}
	return hz, nil
}
