package resample

import (
	"math"
	"math/cmplx"

	"github.com/shaftwatch/shaftwatch/dsp"
)

// Window is the order spectrum of consecutive good cycles. It is valid until the next Add.
type Window struct {
	FromNs, ToNs int64
	RPM          float64
	Astern       bool
	Amplitude    float64 // of the worst cycle
	PeakRPM      float64 // that cycle's speed
	Mean         float64
	TopOrder     float64 // the highest order resolved throughout
	Lines        []Line  // ascending, up to TopOrder
}

// MidNs returns the time halfway through the window.
func (w *Window) MidNs() int64 { return w.FromNs + (w.ToNs-w.FromNs)/2 }

// Line is one order: the signal holds |Phasor|·cos(Order·θ + arg Phasor) at shaft angle θ.
type Line struct {
	Order  float64
	Phasor complex128
}

// Windower joins cycles into windows.
type Windower struct {
	State    WindowerState
	layout   *Layout
	orders   []float64
	cycles   int
	spectrum *dsp.OrderSpectrum
	phasors  []complex128
	window   Window
}

// WindowerState is the window being filled.
type WindowerState struct {
	Wave               []float64
	FromNs             int64
	Turn               float64
	Amplitude, PeakRPM float64
	Mean, TopOrder     float64
}

// NewWindower returns a Windower for ascending orders, none above the layout's top order.
func NewWindower(layout *Layout, orders []float64, cycles int) (*Windower, error) {
	spectrum, err := dsp.NewOrderSpectrum(orders, layout.PerRev, layout.CycleRevs, cycles)
	return &Windower{layout: layout, orders: orders, cycles: cycles, spectrum: spectrum}, err
}

// Add takes the next cycle, and returns the window that it completes, or nil.
func (w *Windower) Add(c *Cycle) *Window {
	st := &w.State
	if c.Fault != "" || !c.Follows {
		st.Wave = st.Wave[:0]
	}
	if c.Fault != "" {
		return nil
	}
	if len(st.Wave) == 0 {
		*st = WindowerState{Wave: st.Wave, FromNs: c.FromNs, Turn: c.Turn, TopOrder: c.TopOrder}
	}
	if w.cycles == 1 {
		st.Wave = append(st.Wave, c.Vibration...) // the spectrum of one cycle cannot take out a drift
	} else {
		st.Wave = append(st.Wave, c.Wave...)
	}
	if c.Amplitude >= st.Amplitude {
		st.Amplitude, st.PeakRPM = c.Amplitude, c.RPM
	}
	st.TopOrder = min(st.TopOrder, c.TopOrder)
	st.Mean += c.Mean / float64(w.cycles)
	if len(st.Wave) < w.cycles*w.layout.PerCycle {
		return nil
	}
	w.phasors = w.spectrum.Analyze(w.phasors[:0], st.Wave)
	st.Wave = st.Wave[:0]
	w.window = Window{
		FromNs: st.FromNs, ToNs: c.ToNs, RPM: float64(w.cycles) * w.layout.rpm(st.FromNs, c.ToNs), Astern: c.Astern,
		Amplitude: st.Amplitude, PeakRPM: st.PeakRPM, Mean: st.Mean, TopOrder: st.TopOrder, Lines: w.window.Lines[:0],
	}
	for i, order := range w.orders {
		if order <= st.TopOrder {
			_, turn := math.Modf(order * st.Turn)
			w.window.Lines = append(w.window.Lines, Line{order, w.phasors[i] * cmplx.Rect(1, -2*math.Pi*turn)})
		}
	}
	return &w.window
}
