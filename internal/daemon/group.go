package daemon

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/shaftwatch/shaftwatch/ingest/mqtt"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// A transaction writes about 20 pages of the database, however little it holds. So steps wait for each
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
	// wideWindow is a broker's window that is no limit to a group.
	wideWindow = 2 * groupMessages
)

// group is the steps that wait for the next transaction. It decides when that is due.
//
// A broker sends only so many messages before it wants an acknowledgement. If a group filled that
// window, it would hold back the next message, and any alarm in it. So a group waits only while it
// takes up no more than half of the window.
type group struct {
	longest time.Duration // that messages are gathered for
	window  *atomic.Int64 // the broker's, as far as it is known

	steps          []step
	messages       int
	bytes          int
	urgent         bool
	began, heardAt time.Time
}

func (g *group) add(s step, now time.Time) {
	if len(g.steps) == 0 {
		g.began, g.heardAt = now, now
	}
	g.steps, g.urgent = append(g.steps, s), g.urgent || s.urgent()
	for _, m := range s.acks {
		g.messages, g.bytes, g.heardAt = g.messages+1, g.bytes+len(m.Payload), now
	}
}

// urgent tells whether a step must be stored at once. Only periodic results can wait, and messages
// that the broker would deliver again with their own times.
func (s step) urgent() bool {
	return s.checkpoint != nil || s.settings != nil || s.kept != nil || s.onArrival ||
		s.entry != nil && (s.entry.Unjudged || len(s.entry.Commands) > 0) ||
		slices.ContainsFunc(s.acks, func(m mqtt.Message) bool { return m.AtMostOnce }) ||
		slices.ContainsFunc(s.records, func(r record.Record) bool { return !store.Periodic(r.Head().Kind) })
}

// wait returns how much longer the steps may wait. They are due if that is not positive.
func (g *group) wait(now time.Time) time.Duration {
	full := 2*int64(g.messages) > g.window.Load() || g.messages >= groupMessages || g.bytes >= groupBytes || len(g.steps) >= queuedSteps
	if full || g.urgent {
		return 0
	}
	return min(g.heardAt.Add(quietFor).Sub(now), g.began.Add(g.longest).Sub(now))
}

// take empties the group, and returns its steps.
func (g *group) take() []step {
	steps := g.steps
	g.steps, g.messages, g.bytes, g.urgent = nil, 0, 0, false
	return steps
}
