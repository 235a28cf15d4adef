package inspect

import (
	"math"
	"regexp"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
	"github.com/shaftwatch/shaftwatch/internal/signal/bridge"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// A column is taken for pulse times if it has at least leastPulses values, each above the one before, and they
// come at leastPulseHz or faster. A count or an angle rises in far larger steps. These are the project's choice.
const leastPulses, leastPulseHz = 20, 2

// risingNames are those of other quantities that only rise.
var risingNames = regexp.MustCompile(`(?i)angle|deg|rpm|rev|turn|stress|torque|strain|temp|press|lift`)

// Pulses describes a column of pulse times.
type Pulses struct {
	FromS float64 `json:"from_s"`
	ToS   float64 `json:"to_s"`
	// The rates are from one pulse to the next.
	MeanHz    float64 `json:"mean_hz"`
	LowestHz  float64 `json:"lowest_hz"`
	HighestHz float64 `json:"highest_hz"`
}

// pulseTally follows a column for as long as it may hold pulse times.
type pulseTally struct {
	perSecond   float64 // of the column's unit; 0 once it cannot hold times
	within      config.TimeRange
	span        feed.Span
	all         bridge.Average // in seconds
	times, gaps bridge.Average // within the range, in the column's unit
}

func newPulseTally(c ingest.Channel, within config.TimeRange) *pulseTally {
	p := &pulseTally{within: within}
	second, _ := unit.Parse("s")
	switch own, known := unit.Parse(c.Unit); {
	case known && own.Quantity == second.Quantity:
		p.perSecond = second.SI / own.SI
	case c.Unit == "" && !risingNames.MatchString(c.Name):
		p.perSecond = 1
	}
	return p
}

func (p *pulseTally) add(values []float64) {
	for _, v := range values {
		seconds := v / p.perSecond
		switch {
		case p.perSecond == 0:
			return
		case math.IsNaN(v):
			continue
		case math.Abs(seconds) > math.MaxInt64/1e9 || p.all.Count > 0 && seconds <= p.all.Max:
			p.perSecond = 0
			return
		case p.all.Count == 0:
			p.span = feed.Resolve(p.within, int64(seconds*1e9))
		}
		p.all.Add(seconds)
		if ns := int64(seconds * 1e9); ns >= p.span.FromNs && ns < p.span.ToNs {
			if p.times.Count > 0 {
				p.gaps.Add(v - p.times.Max)
			}
			p.times.Add(v)
		}
	}
}

func (p *pulseTally) isPulses() bool {
	return p.perSecond > 0 && p.all.Count >= leastPulses && float64(p.all.Count-1) >= leastPulseHz*(p.all.Max-p.all.Min)
}

// result is nil if the range holds fewer than two pulses.
func (p *pulseTally) result() *Pulses {
	if p.gaps.Count == 0 {
		return nil
	}
	return &Pulses{p.times.Min / p.perSecond, p.times.Max / p.perSecond, p.perSecond / p.gaps.Mean, p.perSecond / p.gaps.Max, p.perSecond / p.gaps.Min}
}
