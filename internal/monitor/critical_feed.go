package monitor

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// A single cycle has no taper, so an order that is none of its harmonics spreads to those within
// leakHarmonics of it by more than a tenth.
const leakHarmonics = 3

// traverseFeed hands some orders of a section's spectra to the search for resonances.
type traverseFeed struct {
	watch    *resonanceWatch
	params   sweep.Params
	traverse sweep.Traverse
	mpa      []float64
}

// listen follows single cycles where it can, since they show a quick passage best. One cycle
// separates only its own harmonics, so the orders around a geared propeller's need whole windows.
func (w *resonanceWatch) listen() error {
	s, sh := w.section, w.section.shaft
	revs, upTo := float64(sh.plan.CycleRevs), 0.0
	between := func(order float64) bool { return math.Mod(order*revs, 1) != 0 }
	if p := sh.config.Propeller; p != nil && between(float64(p.Blades)*p.SpeedRatio) {
		upTo = float64(p.Blades)*p.SpeedRatio + leakHarmonics/revs
		slow := w.feed("windows", true, func(order float64) bool { return order <= upTo })
		s.onWindow = append(s.onWindow, func(window *Window) {
			slow.add(window.FromNs, window.ToNs, window.RPM, window.Astern, len(window.Orders), func(i int) float64 { return window.Orders[i].StressMPa })
		})
	}
	quick := w.feed("cycles", false, func(order float64) bool { return order > upTo && !between(order) })
	if len(quick.params.Orders) == 0 {
		return nil
	}
	windower, err := resample.NewWindower(sh.layout, quick.params.Orders, 1)
	s.onCycle = append(s.onCycle, func(c *Cycle) {
		if window := windower.Add(c.Cycle); window != nil {
			quick.add(c.FromNs, c.ToNs, c.RPM, c.Astern, len(window.Lines), func(i int) float64 { return cmplx.Abs(window.Lines[i].Phasor) })
		}
	})
	return err
}

func (w *resonanceWatch) feed(name string, tapered bool, takes func(order float64) bool) *traverseFeed {
	s, sh := w.section, w.section.shaft
	f := &traverseFeed{watch: w, params: sweep.Params{RatedRPM: sh.config.RatedRPM, Tapered: tapered}}
	f.params.Orders = slices.DeleteFunc(slices.Clone(sh.plan.Orders), func(order float64) bool { return !takes(order) })
	buffer(sh.monitor, s.name()+"/resonances/"+name, &f.traverse)
	s.onEnd = append(s.onEnd, func() { w.publish(f.traverse.End(f.params, w.floorMPa)) })
	s.onPause = append(s.onPause, f.pause)
	return f
}

// pause stores the fits that the end of a recording would give, since no more data may ever come.
// It works on a copy, so that late data gives what it would have given in time.
func (f *traverseFeed) pause() {
	ended := f.traverse
	ended.Told = slices.Clone(ended.Told)
	for _, c := range ended.End(f.params, f.watch.floorMPa) {
		r := f.watch.recordOf(c)
		r.Provisional = true
		f.watch.section.shaft.monitor.emit(r)
	}
}

// add takes a spectrum, in which the first of the orders are resolved.
func (f *traverseFeed) add(fromNs, toNs int64, rpm float64, astern bool, resolved int, mpa func(i int) float64) {
	w := f.watch
	if w.lastNs = fromNs + (toNs-fromNs)/2; astern {
		return
	}
	f.mpa = f.mpa[:0]
	for i := range f.params.Orders {
		if f.mpa = append(f.mpa, math.NaN()); i < resolved {
			f.mpa[i] = mpa(i)
		}
	}
	window := sweep.Window{TimeS: record.Time(w.lastNs).Seconds(), RPM: rpm, DurationS: float64(toNs-fromNs) / 1e9, MPa: f.mpa}
	w.publish(f.traverse.Add(window, f.params, w.floorMPa))
}
