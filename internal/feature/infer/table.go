package infer

import (
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	// spanCycles is the number of cycles that are transformed together: the one wanted, and one on each side.
	spanCycles = 3
	// speedStep is the relative change of speed from one table to the next. The project chose it to be small against
	// the width of a resonance, which is about 2 % at 1 % of critical damping.
	speedStep = 0.002
	// resonantShare is how near a natural frequency an order must be to resonate. It is the project's choice. At that
	// distance, a lightly damped mode still magnifies about five times.
	resonantShare = 0.1
)

// table holds the transfer at one speed for each line of the spectrum of spanCycles cycles.
type table struct {
	ratio []complex64
	doubt []float32
	// blind says that an order resonates in a mode that the sensor cannot see. A quiet signal then proves nothing.
	blind bool
}

type tables struct {
	p       Params
	layout  *resample.Layout
	bySpeed map[int]*table
}

func (t tables) at(rpm float64) *table {
	step := int(math.Round(math.Log(rpm) / speedStep))
	if t.bySpeed[step] == nil {
		t.bySpeed[step] = t.build(math.Exp(float64(step) * speedStep))
	}
	return t.bySpeed[step]
}

func (t tables) build(rpm float64) *table {
	revs := float64(t.layout.CycleRevs)
	lines := int(math.Ceil(t.layout.TopOrder*revs))*spanCycles + spanCycles
	out := &table{ratio: make([]complex64, lines), doubt: make([]float32, lines)}
	for k := 1; k < lines; k++ {
		harmonic := float64(k) / spanCycles
		hz := harmonic / revs * rpm / 60
		transfer := t.p.Transfer(hz, max(1, math.Round(harmonic))/revs)
		out.ratio[k], out.doubt[k] = complex64(transfer.Ratio), float32(transfer.Doubt)
		if transfer.NearNode && k%spanCycles == 0 {
			out.blind = out.blind || t.unseenModeNear(hz, harmonic/revs)
		}
	}
	return out
}

func (t tables) unseenModeNear(hz, order float64) bool {
	return slices.ContainsFunc(t.p.NaturalHz, func(natural float64) bool {
		return math.Abs(hz/natural-1) < resonantShare && t.p.Transfer(natural, order).NearNode
	})
}

// apply turns the source's lines into the section's, scaled for the inverse transform of n samples.
// It returns the root sum of squares of the amplitudes in doubt.
func (t *table) apply(lines []complex128, n int) (doubtMPa float64) {
	for k, ratio := range t.ratio {
		line := complex(real(lines[k])/float64(n), imag(lines[k])/float64(n))
		doubt := 2 * float64(t.doubt[k])
		doubtMPa += doubt * doubt * (real(line)*real(line) + imag(line)*imag(line))
		lines[k] = line * complex128(ratio)
	}
	clear(lines[len(t.ratio):])
	return math.Sqrt(doubtMPa)
}
