package resample

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const swingChecksPerRev = 16

// watch looks for a large swing in the newest samples. A cycle's own figure needs the next
// cycle for its mean; a swing that goes out and comes back cannot be a change of mean, so it is
// a safe lower bound at once.
func (c *Channel) watch(index int, value float64) {
	run, l := &c.State.Run, c.layout
	if index%l.PerCycle == 0 {
		run.Low, run.High = [2]float64{math.Inf(1), run.Low[0]}, [2]float64{math.Inf(-1), run.High[0]}
	}
	if value < run.Low[0] {
		run.Low[0] = value
	}
	if value > run.High[0] {
		run.High[0] = value
	}
	if index < l.PerCycle || index%(l.PerRev/swingChecksPerRev) != 0 ||
		max(run.High[0], run.High[1])-min(run.Low[0], run.Low[1]) < 2*c.sink.SwingFloor {
		return
	}
	last := len(run.Wave) - 1
	wave := run.Wave[last-l.PerCycle:]
	if floats.HasNaN(wave) {
		return
	}
	top, bottom := floats.MaxIdx(wave), floats.MinIdx(wave)
	amplitude := max(
		wave[top]-max(floats.Min(wave[:top+1]), floats.Min(wave[top:])),
		min(floats.Max(wave[:bottom+1]), floats.Max(wave[bottom:]))-wave[bottom],
	) / 2
	if amplitude > c.sink.SwingFloor {
		c.sink.Swing(run.WaveNs[last], l.rpm(run.WaveNs[last-l.PerCycle], run.WaveNs[last]), amplitude)
	}
}

// watchSlow is watch for a swing that takes longer than a cycle. It does not wait for the baseline.
func (c *Channel) watchSlow(newest *HeldCycle) {
	if c.sink.Swing == nil || newest.PeriodNs == 0 {
		return
	}
	extents, all := c.State.Run.Baseline.Extents, emptySpan()
	for _, e := range extents {
		all = all.join(e.Wave)
	}
	if all.half() <= c.sink.SwingFloor {
		return
	}
	if amplitude := outAndBack(extents, newest.PeriodNs); amplitude > c.sink.SwingFloor {
		c.sink.Swing(newest.ToNs, newest.RPM, amplitude)
	}
}
