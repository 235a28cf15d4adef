package alignment

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// state is the beam at one cross-section, in kN and mm. A GPa is a kN/mm².
type state struct {
	shear      float64 // sum of the upward forces aft of the section
	moment     float64
	rotation   float64
	deflection float64
}

// advance integrates over h mm of one segment under a downward line load q.
func (s state) advance(seg Segment, h, q float64, withShear bool) state {
	ei := seg.YoungsModulusGPa * seg.inertiaMM4()
	next := state{
		shear:      s.shear - q*h,
		moment:     s.moment + h*(s.shear-q*h/2),
		rotation:   s.rotation + h*(s.moment+h*(s.shear/2-q*h/6))/ei,
		deflection: s.deflection + h*s.rotation + h*h*(s.moment/2+h*(s.shear/6-q*h/24))/ei,
	}
	if withShear {
		next.deflection -= (next.moment - s.moment) / seg.shearRigidityKN()
	}
	return next
}

// loading is everything that acts on the free beam, reactions included.
type loading struct {
	loads  []Load // sorted by x
	weight bool
	start  state
}

func sortedLoads(loads []Load) []Load {
	return slices.SortedStableFunc(slices.Values(loads), func(a, b Load) int { return cmp.Compare(a.XMM, b.XMM) })
}

// march integrates from the aft end to xMM. A load at xMM itself counts if forward is set.
func (l Line) march(c loading, xMM float64, forward bool) state {
	s, loads := c.start, c.loads
	var at, end float64
	for i, seg := range l.Segments {
		end += seg.LengthMM
		stop, last := end, end >= xMM+sameXMM || i == len(l.Segments)-1
		if last {
			stop = xMM
		}
		var q float64
		if c.weight {
			q = seg.weightKNMM()
		}
		for len(loads) > 0 && loads[0].XMM <= stop+sameXMM && (forward || loads[0].XMM < xMM-sameXMM) {
			s = s.advance(seg, loads[0].XMM-at, q, l.ShearDeformation)
			s.shear -= loads[0].DownKN
			s.moment += loads[0].MomentKNm * 1000
			at, loads = loads[0].XMM, loads[1:]
		}
		s, at = s.advance(seg, stop-at, q, l.ShearDeformation), stop
		if last {
			break
		}
	}
	return s
}

// Solution is a solved [Line]. Supports hold the shaft in both directions, so a
// bearing that the shaft would leave has a negative reaction.
type Solution struct {
	// ReactionsKN has one entry for each of the line's bearings.
	ReactionsKN []float64
	// InfluenceKNMM[i][j] is the change of reaction i when bearing j is raised by 1 mm.
	InfluenceKNMM [][]float64

	line    Line
	loading loading
}

// Solve finds the reactions and influence numbers.
//
// The unknowns are the reactions and the aft end's deflection and rotation. The
// equations are one deflection for each bearing, and a free forward end.
func (l Line) Solve() (*Solution, error) {
	if err := l.validate(); err != nil {
		return nil, err
	}
	n, length := len(l.Bearings), l.lengthMM()
	// Forces are scaled by the cantilever's stiffness, so that all terms are near 1.
	unitKN := 1 / l.march(loading{loads: []Load{{DownKN: -1}}}, length, true).deflection
	unitKN = math.Abs(unitKN)
	column := func(c loading) []float64 {
		col := make([]float64, n+2)
		for i, b := range l.Bearings {
			col[i] = l.march(c, b.XMM, true).deflection
		}
		end := l.march(c, length, true)
		col[n], col[n+1] = end.shear/unitKN, end.moment/(unitKN*length)
		return col
	}

	a := mat.NewDense(n+2, n+2, nil)
	rhs := mat.NewDense(n+2, n+1, nil) // a unit offset for each bearing, then the real case
	for j, b := range l.Bearings {
		col := column(loading{loads: []Load{{XMM: b.XMM, DownKN: -unitKN}}})
		if b.StiffnessKNMM > 0 {
			col[j] += unitKN / b.StiffnessKNMM
		}
		a.SetCol(j, col)
		rhs.Set(j, j, 1)
	}
	a.SetCol(n, column(loading{start: state{deflection: 1}}))
	a.SetCol(n+1, column(loading{start: state{rotation: 1 / length}}))
	for i, v := range column(loading{loads: sortedLoads(l.Loads), weight: true}) {
		if i < n {
			v -= l.Bearings[i].OffsetMM
		}
		rhs.Set(i, n, -v)
	}
	var x mat.Dense
	if err := x.Solve(a, rhs); err != nil || !finite(x.RawMatrix().Data...) {
		return nil, errors.New("the beam equations have no stable solution: check the units of lengths, diameters and stiffnesses")
	}

	s := &Solution{line: l, ReactionsKN: make([]float64, n), InfluenceKNMM: make([][]float64, n)}
	loads := slices.Clone(l.Loads)
	for i, b := range l.Bearings {
		s.ReactionsKN[i] = x.At(i, n) * unitKN
		loads = append(loads, Load{XMM: b.XMM, DownKN: -s.ReactionsKN[i]})
		s.InfluenceKNMM[i] = make([]float64, n)
		for j := 0; j < n && n > 2; j++ { // on two bearings they are exactly 0
			s.InfluenceKNMM[i][j] = x.At(i, j) * unitKN
		}
	}
	s.loading = loading{
		loads: sortedLoads(loads), weight: true,
		start: state{deflection: x.At(n, n), rotation: x.At(n+1, n) / length},
	}
	return s, nil
}

// Station is the shaft at one position.
type Station struct {
	XMM          float64 `json:"x_mm"`
	DeflectionMM float64 `json:"deflection_mm"`
	SlopeMrad    float64 `json:"slope_mrad"` // rotation of the cross-section
	MomentKNm    float64 `json:"moment_knm"`
	ShearKN      float64 `json:"shear_kn"`   // sum of the upward forces aft of here
	StressMPa    float64 `json:"stress_mpa"` // nominal bending stress at the bottom, tension positive
}

// At returns the shaft just forward of xMM.
func (s *Solution) At(xMM float64) Station { return s.station(xMM, true) }

func (s *Solution) station(xMM float64, forward bool) Station {
	st := s.line.march(s.loading, xMM, forward)
	side := xMM
	if forward {
		side += 10 * sameXMM
	}
	return Station{
		XMM: xMM, DeflectionMM: st.deflection, SlopeMrad: st.rotation * 1000,
		MomentKNm: st.moment / 1000, ShearKN: st.shear,
		StressMPa: st.moment * 1000 / s.line.segmentAt(side).sectionModulusMM3(),
	}
}

// Stations samples the line at about 200 positions. Every step, load and bearing
// appears twice, from aft and from forward, since shear, moment or stress jumps there.
func (s *Solution) Stations() []Station {
	breaks := []float64{0}
	for _, seg := range s.line.Segments {
		breaks = append(breaks, breaks[len(breaks)-1]+seg.LengthMM)
	}
	stepMM := s.line.lengthMM() / 200
	for _, p := range s.loading.loads {
		breaks = append(breaks, p.XMM)
	}
	slices.Sort(breaks)
	var out []Station
	for i, to := range breaks[1:] {
		from := breaks[i]
		if to-from < 100*sameXMM {
			continue
		}
		parts := math.Ceil((to - from) / stepMM)
		for k := 0.0; k < parts; k++ {
			out = append(out, s.station(from+(to-from)*k/parts, true))
		}
		out = append(out, s.station(to, false))
	}
	return out
}
