package monitor

import (
	"math"
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/screen"
	"github.com/shaftwatch/shaftwatch/internal/signal/sequence"
)

const faultBeforeFirstCycle = "high_stress_before_the_first_cycle"

// These figures are the project's choice.
const (
	// A swing shows in two blocks in a row, and a single change of load in only one.
	leadInBlockS = 0.25
	// A start is over within leadIn. Earlier signals are the telemetry's business.
	leadIn       = 10 * time.Second
	mostLoudRuns = 64
)

// leadInCheck looks at the samples before a run's first cycle, which no cycle judges. An engine
// passes its first criticals within a turn or two. The samples have no speed and no band limit, so a
// swing above the limit of every speed is recorded as doubtful data, and raises no alarm.
type leadInCheck struct {
	section  *section
	limitMPa float64
	state    leadInState
}

type leadInState struct {
	Index, InBlock         int64 // of the next sample, in its stretch and in its block
	Low, High, EarlierHalf float64
	Loud                   []resample.Fault // not yet passed by a cycle
}

func addLeadInChecks(m *Monitor) error {
	for _, sh := range m.shafts {
		for _, s := range sh.sections {
			if s.config.Sensor == nil {
				continue
			}
			c := &leadInCheck{section: s}
			for condition := range s.curves {
				for percent := range 100 {
					running := s.runningAt(float64(percent)/100*sh.config.RatedRPM, condition)
					running.Transient = true
					_, limitMPa := running.Limit()
					c.limitMPa = max(c.limitMPa, limitMPa)
				}
			}
			buffer(m, s.name()+"/lead-in", &c.state)
			s.probe.onSamples, s.onCycle = c.samples, append(s.onCycle, c.cycle)
			m.onFinish = append(m.onFinish, func() { c.state = leadInState{} })
		}
	}
	return nil
}

// samples takes screened samples, which may be the last of their stretch.
func (c *leadInCheck) samples(values []float64, clock sequence.Clock, ends bool) {
	st := &c.state
	perBlock := max(int64(leadInBlockS*1e9/clock.PeriodNs), 2)
	for len(values) > 0 {
		if st.InBlock == 0 {
			st.Low, st.High = math.Inf(1), math.Inf(-1)
		}
		n := min(int64(len(values)), max(perBlock-st.InBlock, 1))
		low, high := screen.RangeOf(values[:n])
		st.Low, st.High, values = min(st.Low, low), max(st.High, high), values[n:]
		st.Index += n
		if st.InBlock += n; st.InBlock < perBlock {
			break
		}
		half := (st.High - st.Low) / 2
		if min(half, st.EarlierHalf) > c.limitMPa {
			c.loud(clock.TimeNs(max(st.Index-2*perBlock, 0)), clock.TimeNs(st.Index-1))
		}
		st.InBlock, st.EarlierHalf = 0, half
	}
	if ends {
		*st = leadInState{Loud: st.Loud}
	}
}

func (c *leadInCheck) loud(fromNs, toNs int64) {
	st := &c.state
	if n := len(st.Loud); n > 0 && fromNs >= st.Loud[n-1].FromNs && fromNs <= st.Loud[n-1].ToNs {
		st.Loud[n-1].ToNs = toNs
		return
	}
	st.Loud = append(st.Loud[max(0, len(st.Loud)+1-mostLoudRuns):], resample.Fault{FromNs: fromNs, ToNs: toNs, Cause: faultBeforeFirstCycle})
}

func (c *leadInCheck) cycle(cycle *Cycle) {
	c.state.Loud = slices.DeleteFunc(c.state.Loud, func(f resample.Fault) bool {
		if cycle.Fault == "" && !cycle.Follows && !cycle.Standing.Fails() && f.FromNs < cycle.FromNs && f.ToNs > cycle.FromNs-int64(leadIn) {
			f.FromNs, f.ToNs = max(f.FromNs, cycle.FromNs-int64(leadIn)), min(f.ToNs, cycle.FromNs)
			c.section.probe.input.faults.note(f)
		}
		return cycle.Fault != resample.FaultEdge && f.FromNs < cycle.ToNs
	})
}
