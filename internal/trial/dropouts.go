package trial

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/feature/sweep"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// A dropout can have hidden nothing if it keeps within all of these figures, which are the project's choice.
const (
	// The filters spread one bad sample over as many as spoiledCycles. The dropout may last shortDropout beyond those.
	shortDropout, spoiledCycles = time.Second, 4
	// The cycles on both sides are steady, below calmShare of their limit, and within sameSpeedShare of one speed.
	calmShare, sameSpeedShare = 0.7, 0.05
	// All the dropouts together take at most this share of the cycles, and there are at most mostDropouts.
	mostLostShare, mostDropouts = 0.15, 1000
)

// dropout is the time between two good cycles that do not follow each other.
type dropout struct {
	clock     Clock
	from, to  record.Time
	speeds    sweep.Range
	badCycles int64
	calm      bool // it was short, and the cycles on both sides were steady and well under their limit
}

// dropouts finds a section's dropouts.
type dropouts struct {
	found     []dropout
	last      dropout // begins at the end of the last good cycle; zero if the run has had none
	lastCycle time.Duration
}

func (d *dropouts) add(c *monitor.Cycle, clock Clock) {
	if c.Fault != "" {
		if c.Fault != resample.FaultEdge {
			d.last.badCycles++
		}
		return
	}
	_, limitMPa := c.Running.Limit()
	calm, length := !c.Running.Transient && c.Amplitude < calmShare*limitMPa, time.Duration(c.ToNs-c.FromNs)
	if !c.Follows && d.lastCycle > 0 && len(d.found) < mostDropouts {
		gap := d.last
		gap.to, gap.speeds = record.Time(c.FromNs), sweep.Range{FromRPM: min(gap.speeds.FromRPM, c.RPM), ToRPM: max(gap.speeds.ToRPM, c.RPM)}
		gap.calm = gap.calm && calm && gap.to.Sub(gap.from) <= shortDropout+spoiledCycles*max(length, d.lastCycle) &&
			math.Abs(gap.speeds.ToRPM/gap.speeds.FromRPM-1) < sameSpeedShare
		d.found = append(d.found, gap)
	}
	next := &d.last
	next.clock, next.from, next.speeds.FromRPM, next.speeds.ToRPM = clock, record.Time(c.ToNs), c.RPM, c.RPM
	next.badCycles, next.calm, d.lastCycle = 0, calm, length
}

// restart says that what follows is another run.
func (d *dropouts) restart() { d.last, d.lastCycle = dropout{}, 0 }

// harmless tells whether a dropout can have hidden nothing.
func (s *Section) harmless(d dropout) bool {
	return d.calm && float64(s.BadCycles) <= mostLostShare*float64(s.BadCycles+s.Cycles) &&
		!slices.ContainsFunc(s.Criticals, func(c Critical) bool { return s.notable(c) && d.speeds.Holds(c.RPM, c.ReachRPM()) })
}

// harmlessCycles counts the bad cycles in harmless dropouts.
func (s *Section) harmlessCycles() (n int64) {
	for _, d := range s.dropouts.found {
		if s.harmless(d) {
			n += d.badCycles
		}
	}
	return min(n, s.BadCycles)
}

// harmless tells whether some faulty data lay in a harmless dropout of every section that rests on it.
func (r *Result) harmless(q Fault) bool {
	at := slices.IndexFunc(r.Shafts, func(sh *Shaft) bool { return sh.ID == q.Shaft })
	if q.Repaired || at < 0 || !monitor.Dropout(q.Cause) {
		return false
	}
	sh, resting := r.Shafts[at], 0
	shared := q.Signal == monitor.SpeedID || slices.ContainsFunc(sh.config.Encoders, func(e config.Encoder) bool { return e.ID == q.Signal })
	for _, s := range sh.Sections {
		if !shared && s.ID != q.Signal && s.InferredFrom != q.Signal {
			continue
		}
		within := slices.DeleteFunc(slices.Clone(s.dropouts.found), func(d dropout) bool { return d.clock != q.Clock || d.to < q.Time || d.from > q.Until })
		if len(within) == 0 || within[0].from > q.Time || within[len(within)-1].to < q.Until ||
			slices.ContainsFunc(within, func(d dropout) bool { return !s.harmless(d) }) {
			return false
		}
		resting++
	}
	return resting > 0
}
