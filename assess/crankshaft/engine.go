package crankshaft

import (
	"errors"
	"math"
	"slices"
)

// Engine is the running gear on one throw, which 2.4.4.1 treats as a beam on the
// centres of its two main bearings. Articulated rods are not modelled.
type Engine struct {
	Strokes           int
	RPM               float64
	BoreMM            float64
	ThrowMM           float64
	RodLengthMM       float64
	OscillatingMassKg float64 // of one cylinder
	// PressureMPa is the pressure across the piston at equal steps of at most 5°
	// over one working cycle, from firing top dead centre, which is not repeated at the end.
	PressureMPa []float64

	SpanMM      float64 // L_3: between the bearing centres
	WebCentreMM float64 // L_1: from each bearing centre to the centre of its web
	// Rods has one entry for an in-line engine and two for a V engine.
	Rods []Rod
	// OilBoreAngleDeg is ψ of Fig. 2.4.4.2: 0 on the side of the pin, 90 in the crank's plane.
	OilBoreAngleDeg float64
}

// Rod is one connecting rod on the crankpin.
type Rod struct {
	PositionMM     float64 // L_2: from the first bearing's centre
	FiringDelayDeg float64 // after the first rod's cylinder
}

// Loads returns the bending loads from gas and inertia forces: those of the worse
// web, and at the oil bore those under the worse rod. It leaves the torques 0,
// since they come from torsional vibration.
func (e Engine) Loads() (Loads, error) {
	if err := e.validate(); err != nil {
		return Loads{}, err
	}
	sin, cos := math.Sincos(e.OilBoreAngleDeg * math.Pi / 180)
	var reactions [2][]float64
	oilMoments := make([][]float64, len(e.Rods))
	for i := range e.PressureMPa {
		var first, second float64
		moments := make([]float64, len(e.Rods))
		for _, rod := range e.Rods {
			radial, tangential := e.pinForces(float64(i)*e.stepDeg() - rod.FiringDelayDeg)
			share := rod.PositionMM / e.SpanMM
			first, second = first+radial*(1-share), second+radial*share
			for j, at := range e.Rods {
				near, far := min(at.PositionMM, rod.PositionMM), max(at.PositionMM, rod.PositionMM)
				moments[j] += (tangential*cos + radial*sin) * near * (1 - far/e.SpanMM) / 1000
			}
		}
		reactions[0], reactions[1] = append(reactions[0], first), append(reactions[1], second)
		for j, m := range moments {
			oilMoments[j] = append(oilMoments[j], m)
		}
	}
	force := largestAmplitude(reactions[:])
	return Loads{WebForceN: force, WebMomentNm: force * e.WebCentreMM / 1000, OilBoreMomentNm: largestAmplitude(oilMoments)}, nil
}

func largestAmplitude(histories [][]float64) (amplitude float64) {
	for _, h := range histories {
		amplitude = max(amplitude, (slices.Max(h)-slices.Min(h))/2)
	}
	return amplitude
}

func (e Engine) stepDeg() float64 { return 180 * float64(e.Strokes) / float64(len(e.PressureMPa)) }

// pinForces gives one cylinder's forces in N, toward the shaft's axis and in the
// sense of rotation. Rotating masses add a constant, which no amplitude sees.
func (e Engine) pinForces(angleDeg float64) (radial, tangential float64) {
	n := len(e.PressureMPa)
	x := angleDeg / e.stepDeg()
	i, part := (int(math.Floor(x))%n+n)%n, x-math.Floor(x)
	pressure := (1-part)*e.PressureMPa[i] + part*e.PressureMPa[(i+1)%n]

	angle, ratio, omega := angleDeg*math.Pi/180, e.ThrowMM/e.RodLengthMM, e.RPM*math.Pi/30
	lean := math.Asin(ratio * math.Sin(angle))
	acceleration := e.ThrowMM / 1000 * omega * omega *
		(math.Cos(angle+lean)/math.Cos(lean) + ratio*math.Pow(math.Cos(angle), 2)/math.Pow(math.Cos(lean), 3))
	rod := (pressure*math.Pi/4*e.BoreMM*e.BoreMM - e.OscillatingMassKg*acceleration) / math.Cos(lean)
	return rod * math.Cos(angle+lean), rod * math.Sin(angle+lean)
}

// These values bound a pressure curve.
const (
	// coarsestStepDeg is the largest step of crank angle that 2.4.3 allows.
	coarsestStepDeg = 5
	// lowestPressureMPa and highestPressureMPa catch a wrong unit. They are the project's own choices: the first is
	// below a vacuum, and the second is several times the firing pressure of a diesel engine.
	lowestPressureMPa  = -0.2
	highestPressureMPa = 100
)

func (e Engine) validate() error {
	var p problems
	p.require(e.Strokes == 2 || e.Strokes == 4, "the engine has %d strokes; it must have 2 or 4", e.Strokes)
	p.positive("speed", e.RPM)
	p.positive("cylinder bore", e.BoreMM)
	p.positive("throw", e.ThrowMM)
	p.notNegative("oscillating mass", e.OscillatingMassKg)
	p.require(e.RodLengthMM > e.ThrowMM, "the connecting rod must be longer than the throw")
	p.require(e.stepDeg() <= coarsestStepDeg, "the pressure curve has %d points; 2.4.3 asks for one at least every 5°, so %d", len(e.PressureMPa), 36*e.Strokes)
	p.require(!slices.ContainsFunc(e.PressureMPa, func(v float64) bool { return !(v > lowestPressureMPa && v < highestPressureMPa) }),
		"the pressure curve leaves the range of −0.2 to 100 MPa, so its unit is wrong")
	p.require(e.WebCentreMM > 0 && e.WebCentreMM < e.SpanMM/2, "the web's centre must lie between the bearing and the middle of the span")
	p.require(len(e.Rods) == 1 || len(e.Rods) == 2, "a crankpin has one or two rods, not %d", len(e.Rods))
	for _, rod := range e.Rods {
		p.require(rod.PositionMM > e.WebCentreMM && rod.PositionMM < e.SpanMM-e.WebCentreMM, "a rod at %g mm is not between the webs", rod.PositionMM)
		p.require(math.Abs(rod.FiringDelayDeg) <= 720, "a firing delay of %g° is more than a working cycle", rod.FiringDelayDeg)
	}
	p.require(math.Abs(e.OilBoreAngleDeg) <= 360, "the oil bore angle of %g° is more than a turn", e.OilBoreAngleDeg)
	return errors.Join(p...)
}
