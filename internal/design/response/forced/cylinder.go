package forced

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Crank is the geometry of one cylinder's crank and connecting rod.
type Crank struct {
	RadiusM, RodM float64
	CycleRevs     int // turns in a working cycle
}

// cycleSamples is the number of samples from which a cycle's harmonics are found. They are a quarter
// of a degree apart on a four-stroke engine, which resolves the steepest rise of pressure.
const cycleSamples = 2880

// travel returns the first two derivatives of the piston's distance from top dead centre,
// s = r(1 − cos φ) + l − √(l² − r²·sin²φ), with respect to the crank angle φ.
func (c Crank) travel(angle float64) (slopeM, curvatureM float64) {
	sin, cos := math.Sincos(angle)
	r, lambda := c.RadiusM, c.RadiusM/c.RodM
	root := math.Sqrt(1 - lambda*lambda*sin*sin)
	slopeM = r * sin * (1 + lambda*cos/root)
	curvatureM = r * (cos + lambda*(cos*cos-sin*sin)/root + math.Pow(lambda/root, 3)*sin*sin*cos*cos)
	return slopeM, curvatureM
}

// analyse returns the mean and the series of a function of the crank angle.
func (c Crank) analyse(harmonics int, of func(angle float64) float64) (mean float64, series []complex128) {
	samples := make([]float64, cycleSamples)
	for i := range samples {
		samples[i] = of(2 * math.Pi * float64(c.CycleRevs*i) / cycleSamples)
	}
	for _, coefficient := range fourier.NewFFT(cycleSamples).Coefficients(nil, samples)[1 : harmonics+1] {
		series = append(series, scaled(coefficient, 2.0/cycleSamples))
	}
	return floats.Sum(samples) / cycleSamples, series
}

// InertiaSeries returns the torque −s′·s″ of a reciprocating mass of 1 kg at 1 rad/s. It goes with the square of speed.
func (c Crank) InertiaSeries(harmonics int) []complex128 {
	_, series := c.analyse(harmonics, func(angle float64) float64 {
		slope, curvature := c.travel(angle)
		return -slope * curvature
	})
	return series
}

// GasLevel is a cylinder's tangential pressure at one load.
type GasLevel struct {
	MIPMPa float64
	// SeriesMPa has the phasor cos − i·sin of each harmonic of the working cycle.
	SeriesMPa []complex128
}

// Tangential analyses a cylinder pressure, given as a function of the crank angle from firing top dead centre.
func (c Crank) Tangential(harmonics int, pressureMPa func(angle float64) float64) GasLevel {
	mean, series := c.analyse(harmonics, func(angle float64) float64 {
		slope, _ := c.travel(angle)
		return pressureMPa(angle) * slope / c.RadiusM
	})
	// The work of a cycle is the mean torque times 2π·CycleRevs, and also the mean indicated pressure times area × 2r.
	return GasLevel{MIPMPa: mean * math.Pi * float64(c.CycleRevs), SeriesMPa: series}
}

// Gas lists two or more levels, by rising pressure.
type Gas []GasLevel

// At returns the series at a mean indicated pressure. It is linear between the levels, and beyond the last two.
func (g Gas) At(mipMPa float64) []complex128 {
	above := slices.IndexFunc(g[1:], func(l GasLevel) bool { return l.MIPMPa >= mipMPa }) + 1
	if above == 0 {
		above = len(g) - 1
	}
	low, high := g[above-1], g[above]
	share := (mipMPa - low.MIPMPa) / (high.MIPMPa - low.MIPMPa)
	series := make([]complex128, len(low.SeriesMPa))
	for h := range series {
		series[h] = low.SeriesMPa[h] + scaled(high.SeriesMPa[h]-low.SeriesMPa[h], share)
	}
	return series
}
