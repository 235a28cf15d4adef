package sim

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// The simulated cylinder is a turbocharged diesel. Its figures are typical, and belong to no maker's engine.
const (
	compressionRatio = 14.0
	polytropic       = 1.35
	crankOverRod     = 0.3
	ratedMIPBar      = 20.0 // mean indicated pressure when the fuel is 1
	idleChargeBar    = 1.3  // absolute pressure before compression, with no fuel
	boostBar         = 2.3  // what the turbocharger adds to that when the fuel is 1
	burnFromDeg      = -3.0
	burnDeg          = 55.0
	// reciprocatingBar is the reciprocating mass times crank radius times rated speed squared, over the piston's area.
	reciprocatingBar = 12.0
	// cyclePoints is the number of crank angles at which one working cycle is tabulated.
	cyclePoints = 2048
)

// pistonTravel is the distance from top dead centre, and its first two derivatives by crank angle, in crank radii.
func pistonTravel(rad float64) (s, ds, dds float64) {
	sin, cos := math.Sincos(rad)
	root := math.Sqrt(1 - crankOverRod*crankOverRod*sin*sin)
	s = 1 - cos + (1-root)/crankOverRod
	ds = sin + crankOverRod*sin*cos/root
	dds = cos + crankOverRod*(cos*cos-sin*sin)/root + math.Pow(crankOverRod, 3)*sin*sin*cos*cos/math.Pow(root, 3)
	return s, ds, dds
}

// burnt is the share of the fuel that has burnt at a crank angle: Wiebe's function.
func burnt(rad float64) float64 {
	into := (rad*180/math.Pi - burnFromDeg) / burnDeg
	if into <= 0 {
		return 0
	}
	return 1 - math.Exp(-6.9*into*into)
}

// cylinderSpectra holds one cylinder's torque, as complex amplitudes of the harmonics of the working cycle. The unit is
// the cylinder's mean torque when the fuel is 1, and angles count from its firing top dead centre.
type cylinderSpectra struct {
	compression   []complex128 // for each bar of charge pressure
	combustion    []complex128 // for each unit of fuel
	reciprocating []complex128 // at rated speed
}

var (
	twoStroke  = sync.OnceValue(func() cylinderSpectra { return newCylinderSpectra(1) })
	fourStroke = sync.OnceValue(func() cylinderSpectra { return newCylinderSpectra(2) })
)

// newCylinderSpectra follows the gas from bottom dead centre to bottom dead centre. The first law gives
// d(p·Vⁿ) = (n − 1)·Vⁿ⁻¹·dQ, so the pressure is one part that goes with the charge plus one that goes with the fuel.
func newCylinderSpectra(revs float64) cylinderSpectra {
	const clearance = 2 / (compressionRatio - 1)
	compression, combustion, reciprocating := make([]float64, cyclePoints), make([]float64, cyclePoints), make([]float64, cyclePoints)
	step := 2 * math.Pi * revs / cyclePoints
	var heat, work float64
	for n := -cyclePoints / 2; n < cyclePoints/2; n++ {
		i, rad := (n+cyclePoints)%cyclePoints, float64(n)*step
		s, ds, dds := pistonTravel(rad)
		reciprocating[i] = -reciprocatingBar * dds * ds
		if math.Abs(rad) > math.Pi { // a four-stroke engine is changing its gas
			continue
		}
		volume := clearance + s
		added := math.Pow(volume, polytropic-1) * (burnt(rad+step/2) - burnt(rad-step/2))
		compression[i] = (math.Pow((clearance+2)/volume, polytropic) - 1) * ds
		combustion[i] = (heat + added/2) / math.Pow(volume, polytropic) * ds
		heat, work = heat+added, work+combustion[i]/cyclePoints
	}
	meanBar := ratedMIPBar / (math.Pi * revs) // the work of one stroke, spread over the cycle
	fft := fourier.NewFFT(cyclePoints)
	spectrum := func(torque []float64, unit float64) []complex128 {
		out := fft.Coefficients(nil, torque)
		for i := range out {
			out[i] *= complex(2/(cyclePoints*unit), 0)
		}
		return out
	}
	return cylinderSpectra{spectrum(compression, meanBar), spectrum(combustion, work), spectrum(reciprocating, meanBar)}
}

// firing is the way in which an engine runs.
type firing struct{ astern, cutOut bool }

// engineForces is the vibratory torque of all cylinders as it acts on one mode, in N·m. Each list has the harmonics
// of the working cycle. The whole is idle + fuel·perFuel + (share of rated speed)²·reciprocating.
type engineForces struct{ idle, perFuel, reciprocating []complex128 }

// sumCylinders adds the cylinders up for one mode. strengths are their mean torques when the fuel is 1.
func sumCylinders(one cylinderSpectra, m *masses, shape, strengths []float64, revs float64, f firing) engineForces {
	count := int(topEngineOrder(revs)*revs) + 1
	out := engineForces{make([]complex128, count), make([]complex128, count), make([]complex128, count)}
	for n := 1; n < count; n++ {
		combustion := one.combustion[n]
		if f.astern { // the torque is mirrored about top dead centre, which leaves the other two parts as they are
			combustion = -cmplx.Conj(combustion)
		}
		for c, cyl := range m.cylinders {
			at := cmplx.Rect(strengths[c]*shape[cyl.mass], -float64(n)/revs*cyl.angleDeg*math.Pi/180)
			out.idle[n] += at * idleChargeBar * one.compression[n]
			out.perFuel[n] += at * boostBar * one.compression[n]
			out.reciprocating[n] += at * one.reciprocating[n]
			if c > 0 || !f.cutOut {
				out.perFuel[n] += at * combustion
			}
		}
	}
	return out
}

// topEngineOrder is the highest order that is simulated, which is the highest that the rules ask for.
func topEngineOrder(cycleRevs float64) float64 {
	if cycleRevs == 2 {
		return 12
	}
	return 16
}

// tabulated gives the three parts at each of cyclePoints angles. The first is repeated at the end.
func (e engineForces) tabulated(fft *fourier.FFT) [][3]float64 {
	table := make([][3]float64, cyclePoints+1)
	padded, values := make([]complex128, cyclePoints/2+1), make([]float64, cyclePoints)
	for part, harmonics := range [][]complex128{e.idle, e.perFuel, e.reciprocating} {
		copy(padded, harmonics)
		for i, v := range fft.Sequence(values, padded) {
			table[i][part] = v / 2
		}
	}
	table[cyclePoints] = table[0]
	return table
}
