// Package misfire detects a cylinder that has stopped firing. Equal cylinders cancel each other at
// the orders below the firing order; one that drops out leaves its whole share there.
package misfire

import (
	"math"
	"math/cmplx"
	"slices"
	"time"
)

// spanWindows is the number of windows that are averaged with their phases. A misfire keeps its phase to the crank,
// while waves, ice and load steps do not. The project chose three, which weakens those and delays the alarm little.
const spanWindows = 3

// Params says what counts as a misfire. Amplitudes are in the unit of the watched signal.
type Params struct {
	RatedRPM float64
	// RatedMean is the signal's mean at rated torque; 0 if it does not show the load.
	RatedMean float64
	// Given is the baseline, in order of speed. If it is empty, the baseline is learned.
	Given []Point
	// A misfire is a level above Factor times the baseline, and MinRise above it, for Delay.
	Factor, MinRise float64
	Delay           time.Duration
}

// Point is the level of the sound engine at one speed.
type Point struct{ RPM, Level float64 }

// Window is one spectrum of the watched signal.
type Window struct {
	FromNs, ToNs int64
	RPM, Mean    float64
	Phasors      []complex128 // of the low orders
}

// Finding is the state after a window.
type Finding struct {
	Misfiring    bool
	Level, Limit float64
}

// Detector follows one engine.
type Detector struct {
	State    State
	Baseline Baseline
	p        Params
}

// State is what a Detector remembers besides its baseline.
type State struct {
	Recent    [][]complex128
	UntilNs   int64
	Misfiring bool
	// Disputed says that every window since DisputedNs has contradicted Misfiring.
	Disputed   bool
	DisputedNs int64
}

// New returns a Detector that has learned nothing.
func New(p Params) *Detector { return &Detector{p: p} }

// clearShare says where a misfire ends, as a share of the way from the baseline to the limit. It is the project's
// choice, and keeps a level near the limit from switching the alarm on and off.
const clearShare = 0.7

// Add takes the next window. It reports false while there is nothing to judge it by.
func (d *Detector) Add(w Window) (Finding, bool) {
	st := &d.State
	if w.FromNs != st.UntilNs { // phases count from a new start
		st.Recent, st.Disputed = st.Recent[:0], false
	}
	st.UntilNs = w.ToNs
	st.Recent = append(st.Recent[max(0, len(st.Recent)+1-spanWindows):], slices.Clone(w.Phasors))
	if len(st.Recent) < spanWindows {
		return Finding{}, false
	}
	level, least, most := levels(st.Recent)
	at := d.p.cell(w)
	usual, known := d.usual(at, w.RPM)
	if !known {
		d.Baseline.learn(at, level)
		return Finding{}, false
	}
	limit := max(d.p.Factor*usual, usual+d.p.MinRise)
	against := min(level, least) > limit
	if st.Misfiring {
		against = level < usual+clearShare*(limit-usual)
	}
	d.dispute(against, w.ToNs)
	if len(d.p.Given) == 0 && !st.Misfiring && most < limit {
		if own, known := d.Baseline.own(at); known && own > max(d.p.Factor*most, most+d.p.MinRise) {
			d.Baseline.forget(at) // it was learned during a misfire
		}
		d.Baseline.learn(at, level)
	}
	return Finding{st.Misfiring, level, limit}, true
}

func (d *Detector) dispute(against bool, nowNs int64) {
	st := &d.State
	if against && !st.Disputed {
		st.DisputedNs = nowNs
	}
	if st.Disputed = against; against && nowNs-st.DisputedNs >= int64(d.p.Delay) {
		st.Misfiring, st.Disputed = !st.Misfiring, false
	}
}

// usual returns the baseline. A misfiring engine is often slowed to a speed at which it has never run. The nearest
// baseline is then used, so that the misfire is not learned as normal.
func (d *Detector) usual(at Cell, rpm float64) (level float64, known bool) {
	if given := d.p.Given; len(given) > 0 {
		i := slices.IndexFunc(given, func(p Point) bool { return p.RPM >= rpm })
		switch i {
		case -1:
			return given[len(given)-1].Level, true
		case 0:
			return given[0].Level, true
		}
		a, b := given[i-1], given[i]
		return a.Level + (b.Level-a.Level)*(rpm-a.RPM)/(b.RPM-a.RPM), true
	}
	if level, known = d.Baseline.around(at); known || !d.State.Misfiring {
		return level, known
	}
	return d.Baseline.nearest(at), true
}

// levels returns the root sum of squares of the orders: of the windows' mean, and of the least and greatest window.
func levels(windows [][]complex128) (mean, least, most float64) {
	sums := make([]complex128, len(windows[0]))
	least = math.Inf(1)
	for _, phasors := range windows {
		for k, p := range phasors {
			sums[k] += p
		}
		least, most = min(least, rootSum(phasors)), max(most, rootSum(phasors))
	}
	return rootSum(sums) / float64(len(windows)), least, most
}

func rootSum(phasors []complex128) float64 {
	sum := 0.0
	for _, p := range phasors {
		sum += real(p * cmplx.Conj(p))
	}
	return math.Sqrt(sum)
}
