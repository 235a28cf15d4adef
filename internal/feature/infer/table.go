package infer

import (
	"math"
	"math/cmplx"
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
	// driftLine stands in for line 0, at which a free shaft line has no response that is finite.
	driftLine = 0.01
)

// table holds the transfer at one speed for each line of the spectrum of spanCycles cycles.
type table struct {
	ratio []complex64 // the first is for a steady drift
	doubt []float32
	// most is the amplitude that a line can have at the target, where the sensor is near a node away from any
	// resonance. Elsewhere it is +Inf.
	most []float32
	// hidden is the most that the orders which have a node at the sensor could put on the target.
	hidden float64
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
	out := &table{ratio: make([]complex64, lines), doubt: make([]float32, lines), most: make([]float32, lines)}
	for k := range lines {
		order := max(float64(k), driftLine) / spanCycles / revs
		hz := order * rpm / 60
		transfer := t.p.Transfer(hz, order)
		out.ratio[k], out.doubt[k], out.most[k] = complex64(transfer.Ratio), float32(transfer.Doubt), float32(math.Inf(1))
		if transfer.NearNode && k > 0 && !slices.ContainsFunc(t.p.NaturalHz, func(natural float64) bool { return resonates(hz, natural) }) {
			out.most[k] = float32(t.p.Most(hz, order, rpm))
		}
	}
	for _, order := range t.p.Orders {
		out.hidden = math.Hypot(out.hidden, t.hidden(order, rpm))
	}
	return out
}

func resonates(hz, naturalHz float64) bool { return math.Abs(hz/naturalHz-1) < resonantShare }

// hidden returns the most that an order could put on the target while the sensor stays quiet. A
// mode near the order is taken to resonate, since the model's frequency may be off.
func (t tables) hidden(order, rpm float64) (most float64) {
	hz := order * rpm / 60
	for _, natural := range t.p.NaturalHz {
		if resonates(hz, natural) && t.p.Transfer(natural, order).AtNode {
			most = max(most, t.p.Most(natural, order, rpm))
		}
	}
	if most == 0 && t.p.Transfer(hz, order).AtNode {
		// Away from a resonance, an excitation of unknown size is no reason to withhold.
		if forced := t.p.Most(hz, order, rpm); !math.IsInf(forced, 0) {
			return forced
		}
	}
	return most
}

// apply turns the source's lines into the section's, scaled for the inverse transform of n samples.
// It returns the root sum of squares of the amplitudes in doubt.
func (t *table) apply(lines []complex128, n int) float64 {
	sum := 0.0
	for k, ratio := range t.ratio {
		line := complex(real(lines[k])/float64(n), imag(lines[k])/float64(n))
		lines[k] = line * complex128(ratio)
		doubt := 2 * float64(t.doubt[k]) * math.Sqrt(real(line)*real(line)+imag(line)*imag(line))
		if most := float64(t.most[k]); doubt > most {
			// What the sensor shows there has leaked from a stronger line. The result may be wholly wrong, but no more.
			doubt = min(doubt, max(most, 2*cmplx.Abs(lines[k])))
		}
		sum += doubt * doubt
	}
	clear(lines[len(t.ratio):])
	return math.Sqrt(sum)
}
