package monitor

import (
	"math"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// maxEdgeCycles is the most that the filters and the last, partial cycle can hide at one end of a recording.
const maxEdgeCycles = 4

// wearEdge is a recording's latest good cycle. The filters hide a turn or two at each end of a
// recording, which would leave the damage of a minute's run some percent too low. Each end is
// therefore counted as if its nearest cycle went on.
type wearEdge struct {
	Begun        bool
	FromNs, ToNs int64
	RPM          float64
	Turns        []float64
}

func (w *wear) followEdges(c *Cycle, curve fatigue.CurveAt) {
	e := &w.state.Edge
	if !w.section.shaft.monitor.options.Offline || c.Fault == resample.FaultEdge {
		return
	}
	first := !e.Begun
	*e = wearEdge{Begun: true, FromNs: c.FromNs, ToNs: c.ToNs, RPM: c.RPM, Turns: append(e.Turns[:0], c.Turns...)}
	if n := len(e.Turns); n > 1 && n%2 == 1 {
		e.Turns = append(e.Turns, e.Turns[n-2]) // so that peaks and valleys alternate when it repeats
	}
	if first {
		fromNs, _ := w.recorded()
		count := e.turnsIn(c.FromNs - fromNs)
		for i := range count {
			w.life.Push(curve, e.RPM, e.Turns[(maxEdgeCycles*len(e.Turns)-count+i)%len(e.Turns)])
		}
	}
}

func (w *wear) closeEdge() {
	e := &w.state.Edge
	curve, _ := w.curve()
	_, untilNs := w.recorded()
	for i := range e.turnsIn(untilNs - e.ToNs) {
		w.life.Push(curve, e.RPM, e.Turns[i%len(e.Turns)])
		w.state.Untold = true
	}
}

// recorded returns the span that has both speed and stress so far.
func (w *wear) recorded() (fromNs, untilNs int64) {
	speed := &w.section.shaft.pickup.input.state
	if w.section.probe == nil {
		return speed.FirstNs, speed.UntilNs
	}
	stress := &w.section.probe.input.state
	return max(speed.FirstNs, stress.FirstNs), min(speed.UntilNs, stress.UntilNs)
}

// turnsIn is the number of peaks and valleys that a hidden stretch stands for. A longer one is
// no edge, but a stop or a fault.
func (e *wearEdge) turnsIn(hiddenNs int64) int {
	cycles := float64(hiddenNs) / float64(e.ToNs-e.FromNs)
	if !(cycles > 0 && cycles <= maxEdgeCycles) {
		return 0
	}
	return int(math.Round(cycles * float64(len(e.Turns))))
}
