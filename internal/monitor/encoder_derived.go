package monitor

import (
	"math"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

// angleOversampling of the shaft's marks at rated speed keeps the loss of differencing an angle under 0.2 %.
const angleOversampling = 4

// derived is a probe whose samples the monitor works out itself, on a grid that the whole shaft shares.
// They are not screened: their sources have been, and a perfectly steady speed is no fault.
type derived struct {
	*probe
	periodNs int64
	lagNs    int64 // from a sample's place on the grid back to its time
	values   []float64
	stretch  derivedState
}

type derivedState struct {
	Open bool
	Next int64
}

func (d *derived) open(sh *shaft, id string, in *input, sink resample.Sink) {
	d.probe = sh.newProbe(probeSpec{Input: Input{Shaft: sh.config.ID, ID: id}, sink: sink})
	d.input = in
	d.periodNs = int64(math.Ceil(60e9 / (sh.config.RatedRPM * float64(angleOversampling*sh.layout.PerRev))))
	buffer(sh.monitor, d.name()+"/derived", &d.stretch)
}

func (d *derived) add(index int64, value float64) {
	if st := &d.stretch; !st.Open || index != st.Next {
		d.flush()
		st.Open, d.state.Clock = true, sequence.Clock{AnchorNs: index*d.periodNs - d.lagNs, PeriodNs: float64(d.periodNs)}
		d.channel.Start(d.state.Clock)
	}
	d.values, d.stretch.Next = append(d.values, value), index+1
}

func (d *derived) flush() {
	if len(d.values) > 0 {
		d.channel.Push(d.values, d.state.Clock)
		d.values = d.values[:0]
	}
}

// restart forgets the samples, whose clock no longer holds.
func (d *derived) restart() {
	d.shaft.pump(false)
	d.channel.Restart()
}
