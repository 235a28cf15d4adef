package monitor

import "time"

const (
	leadEpoch = 30 * time.Second
	// A lead that moves more from one epoch to the next belongs to a backlog or a replay, not to a clock.
	steadyLeadNs = int64(500 * time.Millisecond)
)

// clockLead measures a signal's clock against the uptime. Delay only ever lowers the lead, so the
// promptest message of an epoch gives it.
type clockLead struct {
	Epoch  int64
	Epochs int      // in a row with samples, the present one included
	BestNs [3]int64 // in the present epoch and the two before
}

func (l *clockLead) note(untilNs int64, uptime time.Duration) {
	epoch, leadNs := int64(uptime/leadEpoch), untilNs-int64(uptime)
	switch {
	case l.Epochs > 0 && epoch == l.Epoch:
		l.BestNs[0] = max(l.BestNs[0], leadNs)
	case l.Epochs > 0 && epoch == l.Epoch+1:
		*l = clockLead{epoch, min(l.Epochs+1, len(l.BestNs)), [3]int64{leadNs, l.BestNs[0], l.BestNs[1]}}
	default:
		*l = clockLead{epoch, 1, [3]int64{leadNs}}
	}
}

func (l *clockLead) steady() bool {
	return l.Epochs == len(l.BestNs) && max(l.BestNs[1]-l.BestNs[2], l.BestNs[2]-l.BestNs[1]) <= steadyLeadNs
}

// offClock tells whether a probe's clock has stood apart from the speed's for two epochs. Its
// cycles are then judged at another moment's speed.
func (p *probe) offClock() bool {
	own, speed := &p.input.state.Lead, &p.shaft.pickup.input.state.Lead
	offsetNs := own.BestNs[1] - speed.BestNs[1]
	return own.steady() && speed.steady() && max(offsetNs, -offsetNs) > int64(p.shaft.monitor.vessel.Alarms.Silence/2)
}
