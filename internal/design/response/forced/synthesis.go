package forced

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// peakSteps is the least number of samples in the period of the highest harmonic, for finding a wave's peaks.
const peakSteps = 4

// worker calculates one speed after another. It holds work space.
type worker struct {
	*Solver
	harmonic harmonicSolver
	peaks    *sampler
	phases   *phaser

	// The angles of the bodies for a unit torque.
	byHarmonic [][][]complex128 // by harmonic and driven mass
	byTone     [][]complex128

	// What one probe reads.
	terms     []term
	unit      []complex128   // by driven mass
	engines   [][]complex128 // each engine's series
	lost      [][]complex128 // by cylinder: what its misfiring adds to its engine's series
	sound     []complex128   // an engine's series while one of its cylinders misfires in engines
	high      []float64      // by engine, with all cylinders firing
	low       []float64
	toneSizes []float64 // the amplitude of each tone
	// blades is the worst half range of the blades' tones, and ripples that of the other tones.
	blades, ripples float64
	amplitudes      []float64 // by order
	lastWorst       []int     // by probe
}

func newWorker(s *Solver) *worker {
	bodies, harmonics, engines := len(s.line.swinging), s.sources.Harmonics, len(s.sources.Engines)
	w := &worker{
		Solver:   s,
		harmonic: harmonicSolver{referredLine: s.line, modal: s.modal, sparse: newSymmetric(s.plan)},
		peaks:    newSampler(harmonics, peakSteps), phases: newPhaser(engines, harmonics),
		byTone: vectors(len(s.tones), bodies), unit: make([]complex128, len(s.driven)),
		engines: vectors(engines, harmonics), lost: vectors(len(s.cylinders), harmonics), sound: make([]complex128, harmonics),
		high: make([]float64, engines), low: make([]float64, engines),
		toneSizes: make([]float64, len(s.tones)), amplitudes: make([]float64, len(s.orders)), lastWorst: make([]int, len(s.readers)),
	}
	for range harmonics {
		w.byHarmonic = append(w.byHarmonic, vectors(len(s.driven), bodies))
	}
	return w
}

func radS(order, rpm float64) float64 { return order * rpm * math.Pi / 30 }

func (w *worker) point(load *Load) Point {
	for h, angles := range w.byHarmonic {
		w.harmonic.solve(radS(w.harmonicOrder(h), load.RPM), load, w.driven, angles)
	}
	for i, t := range w.tones {
		w.harmonic.solve(radS(t.Order, load.RPM), load, []int{t.Mass}, w.byTone[i:i+1])
	}
	p := Point{RPM: load.RPM, Firing: make([]Value, len(w.readers))}
	if load.Misfiring != nil {
		p.Misfiring = make([]Value, len(w.readers))
	}
	for i := range w.readers {
		r := &w.readers[i]
		w.readEngines(r, load)
		w.readTones(r, load)
		p.Firing[i] = w.firing(r, load)
		if load.Misfiring != nil {
			p.Misfiring[i] = w.misfiring(r, load, w.lastWorst[i])
			w.lastWorst[i] = p.Misfiring[i].Cylinder
		}
	}
	return p
}

func (w *worker) readEngines(r *reader, load *Load) {
	for h, angles := range w.byHarmonic {
		w.terms = r.terms(w.terms[:0], radS(w.harmonicOrder(h), load.RPM), load)
		for i, mass := range w.driven {
			w.unit[i] = r.read(w.terms, angles[i], mass)
		}
		var change complex128
		if load.Misfiring != nil {
			change = load.Misfiring[h] - load.Firing[h]
		}
		for _, series := range w.engines {
			series[h] = 0
		}
		for i := range w.cylinders {
			c := &w.cylinders[i]
			share := w.unit[c.driven] * c.lag[h]
			w.engines[c.engine][h] += share
			w.lost[i][h] = share * change
		}
		for _, series := range w.engines {
			series[h] *= load.Firing[h]
		}
	}
}

func (w *worker) readTones(r *reader, load *Load) {
	for i, t := range w.tones {
		w.terms = r.terms(w.terms[:0], radS(t.Order, load.RPM), load)
		w.toneSizes[i] = size(r.read(w.terms, w.byTone[i], t.Mass)) * load.TonesNm[i] * w.line.Masses[t.Mass].SpeedRatio
	}
	blades := w.toneSizes[:len(w.sources.Blades)]
	w.blades, w.ripples = w.phases.setBlades(max(w.bladeHarmonic, 1), blades), floats.Sum(w.toneSizes[len(blades):])
}

// combine returns the worst half range of all sources, given the sum of the engines' own half ranges.
// A tone that drifts against the working cycle meets the engines' peaks in time, so it adds in full.
func (w *worker) combine(engines float64) float64 {
	switch {
	case w.bladeHarmonic > 0:
		return engines + w.phases.gain(w.engines, true) + w.ripples
	case len(w.engines) > 1:
		engines += w.phases.gain(w.engines, false)
	}
	return engines + w.blades + w.ripples
}

// orderAmplitudes returns the amplitude of each order. The sources of one order add in phase.
func (w *worker) orderAmplitudes() []float64 {
	clear(w.amplitudes)
	for _, series := range w.engines {
		for h, c := range series {
			w.amplitudes[w.harmonicAt[h]] += size(c)
		}
	}
	for i, amplitude := range w.toneSizes {
		w.amplitudes[w.toneAt[i]] += amplitude
	}
	return w.amplitudes
}

// widen takes the present state of the engines into a value's extremes. high and low are the engines' together.
func (w *worker) widen(v *Value, r *reader, load *Load, high, low float64) {
	tones, heatW := floats.Sum(w.toneSizes), 0.0
	for i, amplitude := range w.orderAmplitudes() {
		heatW += r.heatW(radS(w.orders[i], load.RPM), amplitude)
		if v.Orders != nil {
			v.Orders[i] = max(v.Orders[i], amplitude)
		}
	}
	v.High, v.Low, v.HeatW = max(v.High, high+tones), min(v.Low, low-tones), max(v.HeatW, heatW)
}

func (w *worker) newValue(r *reader) (v Value) {
	if r.Orders {
		v.Orders = make([]float64, len(w.orders))
	}
	return v
}

func (w *worker) firing(r *reader, load *Load) Value {
	for e, series := range w.engines {
		w.high[e], w.low[e] = w.peaks.extremes(series, 0)
	}
	v, high, low := w.newValue(r), floats.Sum(w.high), floats.Sum(w.low)
	v.Amplitude = w.combine((high - low) / 2)
	if r.Extremes {
		w.widen(&v, r, load, high, low)
	} else if r.Orders {
		copy(v.Orders, w.orderAmplitudes())
	}
	return v
}

// misfiring tries each cylinder. It starts with the likeliest, as the worst so far spares work on the others.
func (w *worker) misfiring(r *reader, load *Load, likeliest int) Value {
	v := w.newValue(r)
	for n := range w.cylinders {
		i := (likeliest + n) % len(w.cylinders)
		e := w.cylinders[i].engine
		series := w.engines[e]
		copy(w.sound, series)
		var changed, whole float64
		for h, lost := range w.lost[i] {
			series[h] += lost
			changed, whole = changed+size(lost), whole+size(series[h])
		}
		othersHigh, othersLow := floats.Sum(w.high)-w.high[e], floats.Sum(w.low)-w.low[e]
		// This engine's half range must exceed floor to matter. It cannot exceed either of two sums of amplitudes.
		floor := v.Amplitude - (othersHigh-othersLow)/2 - w.blades - w.ripples
		if r.Extremes {
			floor = -1
		}
		if min(whole, (w.high[e]-w.low[e])/2+changed) >= floor {
			high, low := w.peaks.extremes(series, floor)
			if (high-low)/2 >= floor {
				w.keepWorst(&v, r, i, w.combine((othersHigh+high-othersLow-low)/2))
			}
			if r.Extremes {
				w.widen(&v, r, load, othersHigh+high, othersLow+low)
			}
		}
		copy(series, w.sound)
	}
	return v
}

// keepWorst prefers the lower number of two equal cylinders, so that the order in which they were tried does not show.
func (w *worker) keepWorst(v *Value, r *reader, cylinder int, amplitude float64) {
	if amplitude < v.Amplitude || amplitude == v.Amplitude && cylinder > v.Cylinder {
		return
	}
	v.Amplitude, v.Cylinder = amplitude, cylinder
	if r.Orders && !r.Extremes {
		copy(v.Orders, w.orderAmplitudes())
	}
}
