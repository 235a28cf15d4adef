package fatigue

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/dsp"
)

// SNCurve gives the cycles to failure at an amplitude S:
// N = KneeCycles·(KneeMPa/S)^slope.
type SNCurve struct {
	KneeMPa        float64
	KneeCycles     float64
	Slope          float64 // at and above the knee
	SlopeBelowKnee float64 // 0 means 2·Slope − 1 (Haibach); +Inf makes the knee an endurance limit
}

// CurveFromLimits is the line through (τ2, 10⁴ cycles) and (τ1, 3·10⁶ cycles).
// It is this project's assumption for a shaft without test data: an indicator,
// not a class result.
func CurveFromLimits(tau1MPa, tau2MPa float64) (SNCurve, error) {
	const tau1Cycles, tau2Cycles = 3e6, 1e4
	if !positive(tau1MPa) || !positive(tau2MPa-tau1MPa) {
		return SNCurve{}, errors.New("an S-N curve from the limits needs 0 < τ1 < τ2")
	}
	slope := math.Log(tau1Cycles/tau2Cycles) / math.Log(tau2MPa/tau1MPa)
	return SNCurve{KneeMPa: tau1MPa, KneeCycles: tau1Cycles, Slope: slope}, nil
}

// Damage is 1/N: the share of the life that one cycle of this amplitude uses,
// and so at most 1.
func (c SNCurve) Damage(amplitudeMPa float64) float64 {
	slope := c.Slope
	if amplitudeMPa < c.KneeMPa {
		slope = cmp.Or(c.SlopeBelowKnee, 2*c.Slope-1)
	}
	return min(1, math.Pow(amplitudeMPa/c.KneeMPa, slope)/c.KneeCycles)
}

// CurveAt gives the S-N curve that applies at a shaft speed.
type CurveAt func(rpm float64) SNCurve

// Miner sums the damage of a stress history in bounded memory. The zero value is
// an unused shaft, and its JSON form is the whole state.
type Miner struct {
	Closed Totals       `json:"closed"`
	Open   dsp.Rainflow `json:"residue"`
}

// Totals is a count of cycles with the damage they did.
type Totals struct {
	Cycles float64 `json:"cycles"`
	Damage float64 `json:"damage"`
	// Histogram holds the occupied bins in ascending order. It is for display:
	// damage comes from the exact ranges.
	Histogram []Bin `json:"histogram"`
}

// Bin holds the cycles with FromMPa ≤ range < ToMPa. Bins are 1 MPa wide up to
// 20 MPa, 5 up to 200, 20 up to 1,000, and double from there.
type Bin struct {
	FromMPa float64 `json:"from_mpa"`
	ToMPa   float64 `json:"to_mpa"`
	Cycles  float64 `json:"cycles"`
	Damage  float64 `json:"damage"`
}

// Push takes the next stress samples, or just their turning points, measured at
// a shaft speed. A cycle is charged on the curve for the speed at which it took
// place, however much later it closes; for the higher one if its ends differ.
func (m *Miner) Push(curve CurveAt, rpm float64, stressMPa ...float64) {
	var buffer [32]dsp.RainflowCycle
	for _, c := range m.Open.PushTagged(buffer[:0], math.Abs(rpm), stressMPa...) {
		m.Closed.add(curve, c)
	}
}

// Totals returns the closed cycles together with the open ranges as half cycles.
func (m *Miner) Totals(curve CurveAt) Totals {
	t := m.Closed
	t.Histogram = slices.Clone(t.Histogram)
	for _, c := range m.Open.Residue(nil) {
		t.add(curve, c)
	}
	return t
}

func (t *Totals) add(curve CurveAt, c dsp.RainflowCycle) {
	damage := c.Count * curve(max(c.Tags[0], c.Tags[1])).Damage(c.Range/2)
	t.Cycles += c.Count
	t.Damage += damage

	from, to := binEdges(c.Range)
	i, found := slices.BinarySearchFunc(t.Histogram, from, func(b Bin, from float64) int { return cmp.Compare(b.FromMPa, from) })
	if !found {
		t.Histogram = slices.Insert(t.Histogram, i, Bin{FromMPa: from, ToMPa: to})
	}
	t.Histogram[i].Cycles += c.Count
	t.Histogram[i].Damage += damage
}

// binEdges returns the bin of the histogram that holds a range. The widths are the project's choice. They serve only
// the display, because damage is counted on the exact ranges.
func binEdges(rangeMPa float64) (from, to float64) {
	var width float64
	switch {
	case rangeMPa < 20:
		width = 1
	case rangeMPa < 200:
		width = 5
	case rangeMPa < 1000:
		width = 20
	default:
		width = 1000 * math.Exp2(math.Floor(math.Log2(rangeMPa/1000)))
	}
	from = width * math.Floor(rangeMPa/width)
	return from, from + width
}
