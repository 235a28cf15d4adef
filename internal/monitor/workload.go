package monitor

import (
	"fmt"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// The work of a message goes with its size, except that a few samples of speed can stand for any
// number of turns. These limits bound that, and are the project's choice.
const (
	// maxMessageSteps of angle take about a second for each section. They allow a message of 18 minutes
	// at a rated speed of 1,800 rpm and 128 steps to a turn.
	maxMessageSteps = 1 << 24
	// maxSpeedPeriod is the longest time between evenly spaced samples of speed or angle.
	maxSpeedPeriod = time.Minute
	// maxDerivedSamples of an encoder are handed on at a time, however long its message is.
	maxDerivedSamples = 1 << 16
)

// affordable refuses a block of the speed signal that could stand for too many turns.
func (p *pickup) affordable(b ingest.Block) error {
	c, perRev := p.shaft.config, float64(p.shaft.layout.PerRev)
	if p.input.Edges {
		if most := maxMessageSteps / perRev * float64(c.Speed.PulsesPerRev) * c.Speed.SpeedRatio; float64(b.Len()) > most {
			return fmt.Errorf("the message holds %d pulses, and the limit for this shaft is %.0f; send shorter messages", b.Len(), most)
		}
		return nil
	}
	return p.shaft.affordableSpan(b)
}

// affordableSpan refuses a block of speed or angle that covers too much time.
func (sh *shaft) affordableSpan(b ingest.Block) error {
	if b.Len() == 0 {
		return nil
	}
	if b.RateHz > 0 && b.RateHz < 1/maxSpeedPeriod.Seconds() {
		return fmt.Errorf("the sample rate %g Hz is too low for a speed; send at least one sample in %.0f s", b.RateHz, maxSpeedPeriod.Seconds())
	}
	spanS := float64(b.TimeNs(b.Len()-1)-b.TimeNs(0)) / 1e9
	if mostS := maxMessageSteps / float64(sh.layout.PerRev) / (resample.MaxSpeedRatio * sh.config.RatedRPM) * 60; spanS > mostS {
		return fmt.Errorf("the message holds %.0f s of speed, and the limit for this shaft is %.0f s; send shorter messages", spanS, mostS)
	}
	return nil
}
