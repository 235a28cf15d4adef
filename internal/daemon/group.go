package daemon

import (
	"slices"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// A transaction writes a dozen pages of the database, however little it holds. So steps wait for each
// other, and share one. Their messages are not yet acknowledged, so the broker still has them.
// These limits are the project's choice, from the benchmarks of wear in test/load.
const (
	groupFor = 3 * time.Second
	// The embedded broker has each message on disk, so a longer wait risks nothing.
	embeddedGroupFor = 10 * time.Second
	// A group that has grown this large gains little by waiting longer.
	groupMessages = 128
	groupBytes    = 1 << 20
	// A group ends when no message has come for this long. That is two blocks of an ordinary gateway.
	quietFor = 400 * time.Millisecond

	// A probe lasts long enough to show a window of two groups.
	probeFor      = groupFor * 5 / 2
	probeMessages = 2 * groupMessages
	// Once the window seems to have filled, the next probe waits. The pause grows fourfold each time.
	firstProbePause   = 10 * time.Second
	longestProbePause = 24 * time.Hour
)

// group is the steps that wait for the next transaction. It decides when that is due.
//
// A broker sends only so many messages before it wants an acknowledgement. If a group filled that
// window, it would hold back the next message, and any alarm in it. So a group waits only while it
// takes up no more than half of the window. MQTT 3.1.1 does not tell the window. It is found by a probe,
// which is a group that goes on waiting for as long as messages come.
type group struct {
	longest     time.Duration // that messages are gathered for, except in a probe
	window      int           // the broker's, as far as it is known
	windowGiven bool          // it is known to be safe, and needs no probe

	steps          []step
	messages       int
	bytes          int
	urgent         bool
	began, heardAt time.Time

	probePause time.Duration
	nextProbe  time.Time
	// If the last group was no probe and ended in silence, these are its messages and its end.
	silentAfter int
	silentAt    time.Time
}

func (g *group) add(s step, now time.Time) {
	if len(g.steps) == 0 {
		g.began, g.heardAt = now, now
	}
	g.steps, g.urgent = append(g.steps, s), g.urgent || s.urgent()
	for _, m := range s.acks {
		g.messages, g.bytes, g.heardAt = g.messages+1, g.bytes+len(m.Payload), now
	}
	// Messages that come straight after an acknowledgement were probably waiting for it, so the window is
	// smaller than it seemed. Mosquitto 2.0.11 exceeds its own window while it delivers a backlog.
	if len(s.acks) > 0 && g.silentAfter > 0 {
		if now.Sub(g.silentAt) < quietFor {
			g.filled(g.silentAfter, now)
		}
		g.silentAfter = 0
	}
}

// urgent tells whether a step must be stored at once. Only periodic results can wait, and messages
// that the broker would deliver again.
func (s step) urgent() bool {
	return s.checkpoint != nil || s.settings != nil || s.kept != nil ||
		s.entry != nil && (s.entry.Unjudged || len(s.entry.Commands) > 0) ||
		slices.ContainsFunc(s.acks, func(m mqtt.Message) bool { return m.AtMostOnce }) ||
		slices.ContainsFunc(s.records, func(r record.Record) bool { return !store.Periodic(r.Head().Kind) })
}

func (g *group) beyondHalf() bool { return 2*g.messages > g.window }

func (g *group) probing(now time.Time) bool {
	return g.beyondHalf() && !g.windowGiven && !now.Before(g.nextProbe) && g.window < probeMessages
}

// wait returns how much longer the steps may wait. They are due if that is not positive.
func (g *group) wait(now time.Time) time.Duration {
	longest, full := g.longest, g.beyondHalf() || g.messages >= groupMessages
	if g.probing(now) {
		longest, full = probeFor, g.messages >= probeMessages
	}
	if full || g.urgent || g.bytes >= groupBytes || len(g.steps) >= queuedSteps {
		return 0
	}
	wait, end := g.heardAt.Add(quietFor).Sub(now), g.began.Add(longest)
	// With a window that may be wrong, the time is up only when a message shows that the window is not full.
	if g.windowGiven || !g.heardAt.Before(end) {
		return min(wait, end.Sub(now))
	}
	return wait
}

// take empties the group, and returns its steps.
func (g *group) take(now time.Time) []step {
	switch probe, silent := g.probing(now), now.Sub(g.heardAt) >= quietFor; {
	case probe && silent:
		g.filled(g.messages, now)
	case probe:
		if g.window = max(g.window, g.messages); now.Sub(g.began) >= probeFor {
			g.probePause = 0
		}
	case silent && g.messages > 0 && !g.windowGiven:
		g.silentAfter, g.silentAt = g.messages, now
	}
	steps := g.steps
	g.steps, g.messages, g.bytes, g.urgent = nil, 0, 0, false
	return steps
}

// filled takes a number of messages for the whole window. It may only have been a pause of the
// gateways, so there will be another probe.
func (g *group) filled(messages int, now time.Time) {
	g.probePause = min(max(4*g.probePause, firstProbePause), longestProbePause)
	g.window, g.nextProbe = messages, now.Add(g.probePause)
}
