package alignment

import (
	"cmp"
	"fmt"
	"slices"
)

// Opening is the line before its couplings are bolted up (Annex 6.2.13, 1.4.1).
type Opening struct {
	Couplings []Coupling
	Supports  []Bearing // temporary ones
	Loads     []Load    // jack-down forces
}

// Coupling is a pair of flanges. A load or support exactly at it belongs to the shaft aft of it.
type Coupling struct {
	ID               string
	XMM              float64
	FlangeDiameterMM float64
}

// SagGap is what the fitter measures between two open flanges.
type SagGap struct {
	ID    string  `json:"id"`
	XMM   float64 `json:"x_mm"`
	SagMM float64 `json:"sag_mm"` // height of the aft flange above the forward one
	GapMM float64 `json:"gap_mm"` // opening at the bottom less opening at the top
}

// SupportLoad is the reaction of one bearing or temporary support.
type SupportLoad struct {
	ID         string  `json:"id"`
	ReactionKN float64 `json:"reaction_kn"`
}

// Open opens all the couplings at once. It returns their sag and gap from aft to
// forward, and the support loads. A negative load means that the shaft would tip
// off that support, so that the figures hold only if it is held down there.
func (l Line) Open(o Opening) ([]SagGap, []SupportLoad, error) {
	l.Bearings = slices.Concat(l.Bearings, o.Supports)
	l.Loads = slices.Concat(l.Loads, o.Loads)
	if err := l.validate(); err != nil {
		return nil, nil, err
	}
	couplings := slices.SortedFunc(slices.Values(o.Couplings), func(a, b Coupling) int { return cmp.Compare(a.XMM, b.XMM) })
	cuts := []float64{0}
	for _, c := range couplings {
		if !(c.XMM > cuts[len(cuts)-1] && c.XMM < l.lengthMM() && c.FlangeDiameterMM > 0) {
			return nil, nil, fmt.Errorf("coupling %q needs a flange diameter, and a position of its own between the shaft's ends", c.ID)
		}
		cuts = append(cuts, c.XMM)
	}
	cuts = append(cuts, l.lengthMM())

	var (
		gaps      []SagGap
		loads     []SupportLoad
		aftFlange Station
	)
	for i, to := range cuts[1:] {
		from := cuts[i]
		piece := l.cut(from, to)
		s, err := piece.Solve()
		if err != nil {
			return nil, nil, fmt.Errorf("with the couplings open, the shaft from %g to %g mm: %w; add a temporary support", from, to, err)
		}
		for k, b := range piece.Bearings {
			loads = append(loads, SupportLoad{b.ID, s.ReactionsKN[k]})
		}
		if i > 0 {
			c, flange := couplings[i-1], s.At(0)
			gaps = append(gaps, SagGap{
				ID: c.ID, XMM: c.XMM,
				SagMM: aftFlange.DeflectionMM - flange.DeflectionMM,
				GapMM: (flange.SlopeMrad - aftFlange.SlopeMrad) / 1000 * c.FlangeDiameterMM,
			})
		}
		aftFlange = s.At(to - from)
	}
	return gaps, loads, nil
}

// cut returns the part of the line between two positions, with x counted from the first.
func (l Line) cut(fromMM, toMM float64) Line {
	piece := Line{ShearDeformation: l.ShearDeformation}
	var start float64
	for _, s := range l.Segments {
		end := start + s.LengthMM
		if s.LengthMM = min(end, toMM) - max(start, fromMM); s.LengthMM > sameXMM {
			piece.Segments = append(piece.Segments, s)
		}
		start = end
	}
	inside := func(x float64) bool { return (fromMM == 0 || x > fromMM+sameXMM) && x <= toMM+sameXMM }
	for _, p := range l.Loads {
		if inside(p.XMM) {
			p.XMM -= fromMM
			piece.Loads = append(piece.Loads, p)
		}
	}
	for _, b := range l.Bearings {
		if inside(b.XMM) {
			b.XMM -= fromMM
			piece.Bearings = append(piece.Bearings, b)
		}
	}
	return piece
}
