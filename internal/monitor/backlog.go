package monitor

import "time"

// leastGain is the project's choice. Over the default silence it is 2 %, far more than any clock runs fast.
const leastGain = 100 * time.Millisecond

// backlog follows the messages that waited while the daemon was stopped. The uptime leaves that time out, so
// only the host's clock shows how old they are. That clock may also have been set meanwhile. The data therefore
// counts as old only while it gains on the clock. Its JSON form is a stored format.
type backlog struct {
	Open     bool          `json:"open"`
	Behind   time.Duration `json:"behind_ns"` // the host's clock less the data's; the least while open, and the most since
	OpenedAt time.Duration `json:"opened_at_ns"`
	GainedAt time.Duration `json:"gained_at_ns"`
}

// followBacklog takes the end of a piece. The lag must be up to date.
func (in *input) followBacklog(untilNs int64) {
	b, now := &in.timing.Backlog, in.monitor.uptime
	switch behind := time.Duration(in.monitor.wallNs - untilNs); {
	case !in.timing.Set || behind-in.timing.Lag <= in.patience():
		*b = backlog{Behind: behind}
	case behind-b.Behind > in.patience(), !in.inBacklog() && b.Behind-behind > in.patience():
		*b = backlog{Open: true, Behind: behind, OpenedAt: now, GainedAt: now}
	case !in.inBacklog():
		*b = backlog{Behind: max(b.Behind, behind)}
	case b.Behind-behind >= leastGain:
		b.Behind, b.GainedAt = behind, now
	}
}

func (in *input) inBacklog() bool {
	b := &in.timing.Backlog
	return b.Open && in.monitor.uptime-b.GainedAt <= in.patience()
}

// longBacklog tells whether a backlog has lasted longer than a start may take.
func (in *input) longBacklog() bool {
	return in.inBacklog() && in.monitor.uptime-in.timing.Backlog.OpenedAt > max(startGrace, in.patience())
}

// backlogAge is how old the newest samples were when they came, or 0 outside a backlog.
func (in *input) backlogAge() time.Duration {
	if !in.inBacklog() {
		return 0
	}
	return in.timing.Backlog.Behind
}
