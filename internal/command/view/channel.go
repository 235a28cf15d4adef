package view

import (
	"context"
	"math"

	"github.com/shaftwatch/shaftwatch/internal/command/view/series"
	"github.com/shaftwatch/shaftwatch/internal/command/view/spectra"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

const (
	// windowCycles working cycles make the usual window of a spectrum. A quarter of that still keeps the
	// harmonics of the cycle apart.
	windowCycles = 16
	// bandMargin puts the top order at the rated speed a little below the top of a chart in Hz.
	bandMargin = 1.2
	// lowShare of the orders' band is the low band. A flexible coupling puts its modes there.
	lowShare = 0.25
	// The bounds of a window in Hz, in samples. The upper one keeps the work of one answer small at any sample rate.
	leastWindow, mostWindow = 1 << 6, 1 << 19
)

// The bands of a spectrum. One in orders has no whole band, because it ends at the top order.
const (
	lowBand = iota
	ordersBand
	wholeBand
)

// channel is a section's stress or an encoder's angle in one recording.
type channel struct {
	monitor.TracedChannel
	recording *recording
	// overTime has the samples, and overAngle the vibration of each good cycle as it is judged.
	overTime, overAngle *series.Series
	evener              *series.Evener // writes the vibration to overTime, unless the channel is Sampled
	inHz, inOrders      *spectra.Analyser
	faults              []fault
	nextAngle           float64 // where an encoder's last cycle leads
}

// fault is a stretch of working cycles that cannot be judged.
type fault struct {
	FromS float64 `json:"from_s"`
	ToS   float64 `json:"to_s"`
	Cause string  `json:"cause"`
}

func newChannel(r *recording, traced monitor.TracedChannel) *channel {
	c := &channel{TracedChannel: traced, recording: r, overTime: series.New(r.scratch), overAngle: series.New(r.scratch)}
	if !c.Sampled {
		c.evener = series.NewEvener(c.overTime, 60/c.Layout.RatedRPM/float64(c.Layout.PerRev))
	}
	return c
}

func (c *channel) cycle(cycle *resample.Cycle) {
	if cycle.Fault != "" || !cycle.Follows {
		if c.overAngle.Break(); c.evener != nil {
			c.evener.Break()
		}
	}
	if cycle.Fault != "" {
		c.noteFault(cycle)
		return
	}
	// An encoder's cycles each have a level of their own. The step from the last one is spread over this one,
	// because it is no vibration.
	step := 0.0
	if c.Encoder && cycle.Follows {
		step = c.nextAngle - cycle.Vibration[0]
	}
	c.nextAngle = cycle.Vibration[0] + cycle.Rise
	for i, value := range cycle.Vibration {
		value += step * (1 - float64(i)/float64(len(cycle.Vibration)))
		timeS := c.recording.seconds(cycle.TimesNs[i])
		if c.overAngle.Add(timeS, value); c.evener != nil {
			c.evener.Add(timeS, value)
		}
	}
}

func (c *channel) noteFault(cycle *resample.Cycle) {
	f := fault{c.recording.seconds(cycle.FromNs), c.recording.seconds(cycle.ToNs), cycle.Fault}
	switch last := len(c.faults) - 1; {
	case cycle.Fault == resample.FaultEdge:
	case last >= 0 && c.faults[last].ToS == f.FromS && c.faults[last].Cause == f.Cause:
		c.faults[last].ToS = f.ToS
	default:
		c.faults = append(c.faults, f)
	}
}

// faultsIn returns the faults of a stretch. Those that lie closer than gapS are joined, under the first one's cause.
func (c *channel) faultsIn(fromS, toS, gapS float64) []fault {
	found := []fault{}
	for _, f := range c.faults {
		switch last := len(found) - 1; {
		case f.ToS < fromS || f.FromS > toS:
		case last >= 0 && f.FromS-found[last].ToS < gapS && (f.Cause == found[last].Cause || f.ToS-f.FromS < gapS):
			found[last].ToS = f.ToS
		default:
			found = append(found, f)
		}
	}
	return found
}

// close prepares the spectra. overTime is already closed.
func (c *channel) close(ctx context.Context) (err error) {
	c.overAngle.Close()
	l, scratch := c.Layout, c.recording.scratch
	topOrder, topHz := l.TopOrder+0.5, bandMargin*l.TopOrder*l.RatedRPM/60
	c.inOrders, err = spectra.New(ctx, c.overAngle, scratch, spectra.Params{
		Window: windowCycles * l.PerCycle, PerRev: l.PerRev, Tops: []float64{lowBand: lowShare * topOrder, ordersBand: topOrder},
	})
	periodS := c.overTime.UsualPeriodS()
	if err != nil || periodS == 0 {
		return err
	}
	samples := windowCycles * float64(l.CycleRevs) * 60 / l.RatedRPM / periodS
	c.inHz, err = spectra.New(ctx, c.overTime, scratch, spectra.Params{
		Window: int(min(max(math.Exp2(math.Round(math.Log2(samples))), leastWindow), mostWindow)),
		Tops:   []float64{lowBand: lowShare * topHz, ordersBand: topHz, wholeBand: math.Inf(1)},
	})
	return err
}
