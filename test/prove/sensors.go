package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/sim"
)

// mishap is a slip of calibration or a sensor fault. A trial has at most one.
type mishap string

const (
	noMishap     mishap = "none"
	halfScale    mishap = "gauge reads half"
	doubleScale  mishap = "gauge reads double"
	halfSpeed    mishap = "speed reads half"
	clipping     mishap = "clipping"
	shortDropout mishap = "short dropout"
	longDropout  mishap = "long dropout"
	frozen       mishap = "frozen gauge"
	speedDropout mishap = "speed dropout"
	zeroedLoaded mishap = "zeroed under load"
	zeroedLate   mishap = "zeroed while recording"
	spikes       mishap = "spikes"
	badPulses    mishap = "lost and doubled pulses"
	tapeJoint    mishap = "tape joint"
)

// misleads tells whether the mishap leaves no reading that can be trusted.
func (m mishap) misleads() bool {
	return m == halfScale || m == doubleScale || m == halfSpeed || m == clipping
}

// microstrainPerMPa is what a gauge at 45° reads, ε = τ/2G, with G = 81 GPa.
const microstrainPerMPa = 1e6 / (2 * 81e3)

// sensors is how a trial is measured.
type sensors struct {
	dice           dice
	plant          *plant
	mishap         mishap
	teeth          int // 0: the speed comes in rpm
	onEngine       bool
	gain, noiseMPa float64
	railMPa        float64  // where the amplifier clips
	declaresRails  bool     // the vessel file gives raw_min and raw_max
	lost           sim.Span // the data that is missing
}

func drawSensors(d dice, p *plant) *sensors {
	s := &sensors{
		dice: d, plant: p, mishap: noMishap, teeth: pick(d, 0, 24, 30, 60), gain: d.between(0.99, 1.01),
		noiseMPa: d.spread(0.001, 0.006) * p.tau1MPa(p.ratedRPM), declaresRails: d.chance(0.3),
		// Only a plant whose excitation is near the simulator's own has a believable swing at the engine.
		onEngine: d.chance(0.3) && p.vibration < 1.5,
	}
	if d.chance(0.5) {
		s.mishap = pick(d, halfScale, halfScale, doubleScale, halfSpeed, halfSpeed, clipping, clipping, shortDropout, shortDropout, shortDropout,
			longDropout, frozen, speedDropout, zeroedLoaded, zeroedLate, spikes, badPulses, tapeJoint)
	}
	// A generator's load is not known, so nothing in its recording could show that the scale is wrong.
	if p.kind == generatingSet && (s.mishap == halfScale || s.mishap == doubleScale) {
		s.mishap = noMishap
	}
	if s.onEngine || s.mishap == badPulses || s.mishap == tapeJoint || s.teeth > 0 && p.ratedRPM < 300 {
		s.teeth = pick(d, 60, 90)
	}
	return s
}

func speedKeys(teeth int) string {
	if teeth == 0 {
		return "kind: rpm"
	}
	return fmt.Sprintf("kind: pulses, pulses_per_rev: %d", teeth)
}

// actual is what the simulator records with, and declared what the vessel file says.
func (s *sensors) actual() signalKeys { return signalKeys{speedKeys(s.teeth), exactSignals.gauge} }

func (s *sensors) declared() signalKeys {
	keys := signalKeys{speedKeys(s.teeth), "unit: gauge_microstrain"}
	switch {
	case s.mishap == halfScale:
		keys.gauge = "unit: shear_microstrain"
	case s.mishap == halfSpeed:
		keys.speed = speedKeys(2 * s.teeth)
	case s.mishap == clipping && s.declaresRails:
		rail := math.Floor(s.railMPa * s.gain * microstrainPerMPa)
		keys.gauge += fmt.Sprintf(", raw_min: %g, raw_max: %g", -rail, rail)
	}
	return keys
}

// options are the faults that the simulator makes itself.
func (s *sensors) options() sim.Options {
	o := sim.Options{PickUpOnEngine: s.onEngine, Wheel: sim.Wheel{PitchError: 0.002}}
	always := sim.Span{ToS: math.Inf(1)}
	switch s.mishap {
	case spikes:
		from := s.dice.between(5, 20)
		o.Faults = []sim.Fault{{Kind: sim.Spikes, Span: sim.Span{FromS: from, ToS: from + s.dice.between(5, 60)}}}
	case badPulses:
		o.Faults = []sim.Fault{{Kind: pick(s.dice, sim.LostPulses, sim.DoubledPulses), Span: always}}
	case tapeJoint:
		o.Wheel.Joint = s.dice.between(0.6, 1.5)
	}
	return o
}

// spoil turns the true signals into what the logger writes.
func (s *sensors) spoil(r *recording) {
	d, gain := s.dice, s.gain*microstrainPerMPa
	sample := func(timeS float64) int { return min(int(timeS*r.rateHz), len(r.gauge)) }
	switch s.mishap {
	case doubleScale: // shear strain is logged, and taken for a gauge's
		gain *= 2
	case halfSpeed:
		reads := d.between(0.45, 0.55)
		for i := range r.rpm {
			r.rpm[i] *= reads
		}
	case clipping:
		s.railMPa = d.between(0.55, 0.9) * max(slices.Max(r.gauge), -slices.Min(r.gauge))
		for i, v := range r.gauge {
			r.gauge[i] = max(-s.railMPa, min(v, s.railMPa))
		}
	case zeroedLoaded:
		first := r.cycles[len(r.cycles)/10].whole
		shift(r.gauge, -(first.low+first.high)/2)
	case zeroedLate:
		shift(r.gauge[:sample(d.between(2, 5))], pick(d, -1.0, 1)*d.between(10, 40))
	case shortDropout:
		s.lose(r, d.spread(0.02, 0.3), 0.2)
	case longDropout, frozen, speedDropout:
		s.lose(r, d.between(0.03, 0.15)*r.cycles[len(r.cycles)-1].toS, 0.7)
	}
	for i := range r.gauge {
		r.gauge[i] = (r.gauge[i] + s.noiseMPa*d.NormFloat64()) * gain
	}
	from, to := sample(s.lost.FromS), sample(s.lost.ToS)
	switch {
	case s.mishap == frozen:
		fill(r.gauge[from:to], r.gauge[from])
	case s.mishap != speedDropout:
		fill(r.gauge[from:to], math.NaN())
	case r.rpm != nil:
		fill(r.rpm[from:to], math.NaN())
	default:
		r.pulsesNs = slices.DeleteFunc(r.pulsesNs, func(ns int64) bool { return float64(ns) >= 1e9*s.lost.FromS && float64(ns) < 1e9*s.lost.ToS })
	}
}

// lose places a loss of data. With the given chance it hides the cycle that is nearest its limit.
func (s *sensors) lose(r *recording, seconds, chanceOfWorst float64) {
	ofLimit := func(c cycle) float64 { return c.vibration.half() / s.plant.steadyLimitMPa(c.rpm) }
	at := r.cycles[s.dice.IntN(len(r.cycles))]
	if s.dice.chance(chanceOfWorst) {
		at = slices.MaxFunc(r.cycles, func(a, b cycle) int { return cmp.Compare(ofLimit(a), ofLimit(b)) })
	}
	from := max((at.fromS+at.toS-seconds)/2, 0)
	s.lost = sim.Span{FromS: from, ToS: from + seconds}
}

func shift(values []float64, by float64) {
	for i := range values {
		values[i] += by
	}
}

func fill(values []float64, with float64) {
	for i := range values {
		values[i] = with
	}
}
