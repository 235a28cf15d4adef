package alignment

import (
	"errors"
	"fmt"
	"math"
)

const (
	gravityMS2 = 9.80665
	poisson    = 0.3
	// sameXMM is the distance below which two positions are one.
	sameXMM = 1e-6
)

// Line is a shaft line in one condition: its offsets and loads are those that apply then.
type Line struct {
	Segments []Segment // from aft to forward
	Loads    []Load
	Bearings []Bearing // in any order, which results keep
	// ShearDeformation selects Timoshenko's beam instead of Euler and Bernoulli's.
	ShearDeformation bool
}

// Segment is a length of shaft with one cross-section.
type Segment struct {
	LengthMM         float64
	OuterDiameterMM  float64
	InnerDiameterMM  float64
	YoungsModulusGPa float64
	DensityKgM3      float64 // 0: weightless
	FluidDensityKgM3 float64 // of the oil or water that buoys it up; 0 in air
}

// Load is a concentrated force and couple.
type Load struct {
	XMM    float64
	DownKN float64
	// MomentKNm is positive when it lifts the shaft aft of XMM and presses it down forward of it.
	MomentKNm float64
}

// Bearing is one support point.
type Bearing struct {
	ID            string
	XMM           float64
	OffsetMM      float64
	StiffnessKNMM float64 // 0: rigid
	ClearanceMM   float64 // lift at which the shaft meets the top shell; 0: it never does
}

func (l Line) lengthMM() float64 {
	var sum float64
	for _, s := range l.Segments {
		sum += s.LengthMM
	}
	return sum
}

// DiameterMM is the outer diameter at xMM; at a step, that aft of it. It is 0 without segments.
func (l Line) DiameterMM(xMM float64) float64 {
	if len(l.Segments) == 0 {
		return 0
	}
	return l.segmentAt(xMM).OuterDiameterMM
}

func (l Line) segmentAt(xMM float64) Segment {
	var end float64
	for _, s := range l.Segments {
		if end += s.LengthMM; xMM <= end+sameXMM {
			return s
		}
	}
	return l.Segments[len(l.Segments)-1]
}

func (l Line) validate() error {
	if len(l.Segments) == 0 {
		return errors.New("the shaft line has no segments")
	}
	for i, s := range l.Segments {
		switch {
		case !finite(s.LengthMM, s.OuterDiameterMM, s.InnerDiameterMM, s.YoungsModulusGPa, s.DensityKgM3, s.FluidDensityKgM3):
			return fmt.Errorf("segment %d has a value that is not a number", i+1)
		case s.LengthMM <= 0 || s.YoungsModulusGPa <= 0:
			return fmt.Errorf("segment %d needs a length and a Young's modulus above 0", i+1)
		case s.InnerDiameterMM < 0 || s.OuterDiameterMM <= s.InnerDiameterMM:
			return fmt.Errorf("segment %d needs an outer diameter above its inner diameter", i+1)
		case s.DensityKgM3 < 0 || s.FluidDensityKgM3 < 0:
			return fmt.Errorf("segment %d has a negative density", i+1)
		}
	}
	for i, p := range l.Loads {
		if !finite(p.DownKN, p.MomentKNm) {
			return fmt.Errorf("load %d has a value that is not a number", i+1)
		}
		if err := l.holds(fmt.Sprintf("load %d", i+1), p.XMM); err != nil {
			return err
		}
	}
	if len(l.Bearings) < 2 {
		return fmt.Errorf("a shaft needs at least two supports, and this has %d", len(l.Bearings))
	}
	for i, b := range l.Bearings {
		if !finite(b.OffsetMM, b.StiffnessKNMM, b.ClearanceMM) || b.StiffnessKNMM < 0 || b.ClearanceMM < 0 {
			return fmt.Errorf("bearing %q needs a finite offset, and a stiffness and clearance that are not negative", b.ID)
		}
		if err := l.holds(fmt.Sprintf("bearing %q", b.ID), b.XMM); err != nil {
			return err
		}
		for _, other := range l.Bearings[:i] {
			if math.Abs(other.XMM-b.XMM) < minSpacingMM {
				return fmt.Errorf("supports %q and %q are both at x = %g mm", other.ID, b.ID, b.XMM)
			}
		}
	}
	return nil
}

// minSpacingMM keeps the equations of two neighbouring supports apart.
const minSpacingMM = 1

func (l Line) holds(what string, xMM float64) error {
	if length := l.lengthMM(); !(xMM >= -sameXMM && xMM <= length+sameXMM) {
		return fmt.Errorf("%s at x = %g mm is off the shaft, which runs from 0 to %g mm", what, xMM, length)
	}
	return nil
}

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

func (s Segment) areaMM2() float64 {
	return math.Pi / 4 * (s.OuterDiameterMM*s.OuterDiameterMM - s.InnerDiameterMM*s.InnerDiameterMM)
}

func (s Segment) inertiaMM4() float64 {
	do, di := s.OuterDiameterMM*s.OuterDiameterMM, s.InnerDiameterMM*s.InnerDiameterMM
	return math.Pi / 64 * (do*do - di*di)
}

// sectionModulusMM3 is the bending moment per unit of stress at the surface.
func (s Segment) sectionModulusMM3() float64 { return 2 * s.inertiaMM4() / s.OuterDiameterMM }

// weightKNMM is net of buoyancy. A bore is plugged, so the whole outline displaces fluid.
func (s Segment) weightKNMM() float64 {
	outlineMM2 := math.Pi / 4 * s.OuterDiameterMM * s.OuterDiameterMM
	return (s.DensityKgM3*s.areaMM2() - s.FluidDensityKgM3*outlineMM2) * gravityMS2 * 1e-12
}

// shearRigidityKN is κGA, with Cowper's κ for a hollow circle.
func (s Segment) shearRigidityKN() float64 {
	m := s.InnerDiameterMM / s.OuterDiameterMM
	c := (1 + m*m) * (1 + m*m)
	kappa := 6 * (1 + poisson) * c / ((7+6*poisson)*c + (20+12*poisson)*m*m)
	return kappa * s.YoungsModulusGPa / (2 * (1 + poisson)) * s.areaMM2()
}
